"""The instruments that the test used, as the lab's file has them."""

from collections.abc import Iterator

from colburn.campaign.instruments_file import Instrument
from colburn.campaign.tolerances import describe
from colburn.report.document import Block, Heading, Table, Verbatim
from colburn.results.record import AnalysisRecord


def _errors(instrument: Instrument) -> str:
    forms = {"accuracy": "±{} limit", "systematic": "{} systematic", "random": "{} random"}
    stated = [
        form.format(describe(instrument, key).lstrip("± ")) for key, form in forms.items() if describe(instrument, key)
    ]
    return "; ".join(stated)


def used(stages: AnalysisRecord) -> Iterator[Block]:
    rows = []
    for name, instrument in stages.instruments.used.items():
        cells = [
            "; ".join(text for text in (name, instrument.description, instrument.notes) if text),
            ", ".join(stages.instruments.inputs[name]).replace("_", " "),
            _errors(instrument),
            instrument.serial,
            instrument.certificate,
            instrument.due,
        ]
        rows.append([Verbatim(cell or "–") for cell in cells])
    if rows:
        yield Heading("Instruments used", 2)
        header = ["Instrument", "Measures", "Error on file", "Serial number", "Certificate", "Due"]
        yield Table(header, rows, "wwwlll", "The instruments, as the laboratory's file has them.")
