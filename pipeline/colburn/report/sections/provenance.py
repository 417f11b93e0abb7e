"""The files and the software that gave the results."""

from collections.abc import Iterator

from colburn.base.wording import join_words
from colburn.report.common_blocks import shown_rows
from colburn.report.document import Block, Code, Heading, Paragraph, Table, Verbatim
from colburn.results import traceability
from colburn.results.record import AnalysisRecord

_LONGEST_CAMPAIGN, _MOST_LINES = 20_000, 160


def provenance(stages: AnalysisRecord) -> Iterator[Block]:
    found = traceability.provenance(stages)
    files = [
        [Verbatim(file["path"]), Verbatim(file["sha256"])]
        for file in filter(None, [found["campaign"], *found["inputs"]])
    ]
    shown = len(shown_rows(len(files)))
    yield Heading("Provenance")
    if files:
        yield Table(["File", "SHA-256"], files[:shown], "wc", "The files that were read.")
    if len(files) > shown:
        yield Paragraph("The other files are listed in results.json.", small=True)
    yield Paragraph(
        "Computed with " + join_words([f"{name} {version}" for name, version in found["versions"].items()]) + "."
    )
    text = stages.file.text or stages.file.campaign.model_dump_json(exclude_unset=True, indent=1)
    yield Paragraph("The campaign:")
    listed = "\n".join(text.strip()[:_LONGEST_CAMPAIGN].split("\n")[:_MOST_LINES])
    yield Code(listed + ("\n... (cut short)" if len(listed) < len(text.strip()) else ""))
