"""The chapter "Further warnings and notes": those that are not on the first page."""

from collections.abc import Iterator

from colburn.report.common_blocks import finding_notice
from colburn.report.document import Block, Heading, Paragraph
from colburn.report.first_page_selection import remaining_findings
from colburn.results.record import AnalysisRecord

_MAX_FINDINGS = 60


def chapter(record: AnalysisRecord) -> Iterator[Block]:
    findings = remaining_findings(record)
    if not findings:
        return
    yield Heading("Further warnings and notes")
    yield from map(finding_notice, findings[:_MAX_FINDINGS])
    if len(findings) > _MAX_FINDINGS:
        omitted_count = len(findings) - _MAX_FINDINGS
        yield Paragraph(f"The other {omitted_count:,} are in results.xlsx and results.json.", small=True)
