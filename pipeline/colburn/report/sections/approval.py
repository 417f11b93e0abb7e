"""The chapter "Approval": the conditions of use of the report, and the lines for the signatures."""

from collections.abc import Iterator

from colburn.report.document import Block, Heading, Paragraph, Signatures, Verbatim
from colburn.results.record import AnalysisRecord


def chapter(record: AnalysisRecord) -> Iterator[Block]:
    report = record.campaign.report
    yield Heading("Approval")
    yield Paragraph(
        "The results relate only to the item tested, under the conditions stated. This report may be reproduced only "
        "in full."
    )
    yield Signatures([_signature_label("Tested by", report.operator), _signature_label("Approved by", report.approver)])


def _signature_label(role: str, name: str | None) -> Verbatim:
    signer = f"{role} {name or ''}".strip()
    return Verbatim(f"{signer}: signature and date")
