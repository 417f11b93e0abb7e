"""The signatures."""

from collections.abc import Iterator

from colburn.report.document import Block, Heading, Paragraph, Signatures, Verbatim
from colburn.results.record import AnalysisRecord


def closing(stages: AnalysisRecord) -> Iterator[Block]:
    report = stages.file.campaign.report
    yield Heading("Approval")
    yield Paragraph(
        "The results relate only to the item tested, under the conditions stated. Reproduce this report only in full."
    )
    roles = {"Tested by": report.operator, "Approved by": report.approver}
    yield Signatures(
        [Verbatim(f"{role} {name or ''}".strip() + ": signature and date") for role, name in roles.items()]
    )
