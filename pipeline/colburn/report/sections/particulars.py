"""The chapter "Particulars": the details of the test that the campaign gives under [report]."""

from collections.abc import Iterator

from colburn.report.document import Block, Heading, Table, Verbatim
from colburn.results.record import AnalysisRecord

_LABEL_BY_KEY = {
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


def chapter(record: AnalysisRecord) -> Iterator[Block]:
    rows = []
    for key, label in _LABEL_BY_KEY.items():
        if text := getattr(record.campaign.report, key):
            rows.append([label, Verbatim(text)])
    if rows:
        yield Heading("Particulars")
        yield Table([], rows, "lw")
