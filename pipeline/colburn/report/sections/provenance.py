"""The chapter "Provenance": the files, the software and the campaign from which the results were computed."""

from collections.abc import Iterator

from colburn.base.wording import join_words
from colburn.report.common_blocks import rows_to_show
from colburn.report.document import Block, Code, Heading, Paragraph, Table, Verbatim
from colburn.results.record import AnalysisRecord

_MAX_LISTING_CHARACTERS = 20_000
_MAX_LISTING_LINES = 160


def chapter(record: AnalysisRecord) -> Iterator[Block]:
    provenance = record.provenance
    files = list(provenance.inputs.items())
    if provenance.campaign_file:
        files.insert(0, (provenance.campaign_file, provenance.campaign_sha256))
    row_count = rows_to_show(len(files))
    yield Heading("Provenance")
    if files:
        rows = [[Verbatim(name), Verbatim(digest)] for name, digest in files[:row_count]]
        yield Table(["File", "SHA-256"], rows, "wc", "The files that were read.")
    if len(files) > row_count:
        yield Paragraph("The other files are listed in results.json.", small=True)
    versions = [f"{package} {version}" for package, version in provenance.versions.items()]
    yield Paragraph(f"The results were computed with {join_words(versions)}.")
    yield Paragraph("The campaign was defined as follows:")
    yield Code(_campaign_listing(record))


def _campaign_listing(record: AnalysisRecord) -> str:
    """Return the text of the campaign file, or JSON if there is no file. A long text is shortened."""
    text = record.provenance.campaign_text or record.campaign.model_dump_json(exclude_unset=True, indent=1)
    text = text.strip()
    lines = text[:_MAX_LISTING_CHARACTERS].split("\n")
    listing = "\n".join(lines[:_MAX_LISTING_LINES])
    if len(listing) < len(text):
        listing += "\n... (the rest is not shown)"
    return listing
