"""The warnings and notes that are not on the first page."""

from collections.abc import Iterator

from colburn.report.common_blocks import notice
from colburn.report.document import Block, Heading, Paragraph
from colburn.report.first_page_selection import _MOST_FINDINGS, _NOTES_IN_FRONT, _WARNINGS_IN_FRONT, _warnings
from colburn.results.record import AnalysisRecord


def further_findings(stages: AnalysisRecord) -> Iterator[Block]:
    """What the first page had no room for."""
    found = _warnings(stages)[_WARNINGS_IN_FRONT:]
    for code in _NOTES_IN_FRONT:
        found += [finding for finding in stages.notes if finding.code == code][_WARNINGS_IN_FRONT:]
    found += [finding for finding in stages.notes if finding.code not in _NOTES_IN_FRONT]
    if found:
        yield Heading("Further findings")
        yield from map(notice, found[:_MOST_FINDINGS])
    if len(found) > _MOST_FINDINGS:
        yield Paragraph(f"The other {len(found) - _MOST_FINDINGS:,} are in results.xlsx and results.json.", small=True)
