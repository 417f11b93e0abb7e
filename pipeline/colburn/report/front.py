"""What a test report has besides its results: an identifier, the particulars of the test, and signatures."""

import hashlib
from collections.abc import Iterator

import numpy as np

from colburn.report.document import Block, Heading, Paragraph, Signatures, Table, Verbatim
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


def identifier(stages: AnalysisRecord) -> str:
    """The campaign's own number, or a digest of what went in."""
    if number := stages.file.campaign.report.number:
        return " ".join(number.split())[:80]
    digest = hashlib.sha256((stages.file.campaign.model_dump_json() + "".join(stages.files.values())).encode())
    for reading in stages.readings.inputs.values() if not stages.readings.files else ():
        digest.update(np.asarray(reading.quantity.value).tobytes())
    return digest.hexdigest()[:10].upper()


def particulars(stages: AnalysisRecord) -> Iterator[Block]:
    report = stages.file.campaign.report
    if rows := [[label, Verbatim(text)] for key, label in _PARTICULARS.items() if (text := getattr(report, key))]:
        yield Heading("Particulars")
        yield Table([], rows, "lw")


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
