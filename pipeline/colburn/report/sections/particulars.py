"""The particulars of the test."""

from collections.abc import Iterator

from colburn.report.document import Block, Heading, Table, Verbatim
from colburn.results.record import AnalysisRecord

_PARTICULARS = {
    "number": "Report number",
    "laboratory": "Laboratory",
    "customer": "Customer",
    "item": "Test item",
    "received": "Item received",
    "tested": "Date of test",
    "operator": "Operator",
    "issued": "Date of issue",
    "notes": "Remarks",
}


def particulars(stages: AnalysisRecord) -> Iterator[Block]:
    report = stages.file.campaign.report
    if rows := [[label, Verbatim(text)] for key, label in _PARTICULARS.items() if (text := getattr(report, key))]:
        yield Heading("Particulars")
        yield Table([], rows, "lw")
