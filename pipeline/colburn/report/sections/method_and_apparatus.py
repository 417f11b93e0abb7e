"""The chapter "Method and apparatus": the rig, the equations, the inputs, the properties and the instruments."""

from collections.abc import Iterator

from colburn.base.wording import join_words
from colburn.campaign.instruments_file import Instrument
from colburn.campaign.tolerances import describe_tolerance
from colburn.report.document import Block, Cell, Heading, Math, Paragraph, Table, Verbatim
from colburn.report.equations import transfer_equation
from colburn.results.record import AnalysisRecord
from colburn.results.recorded_properties import RecordedProperty
from colburn.results.recorded_readings import RecordedInput

# How each kind of error of an instrument is written, by its key in the instruments file.
_INSTRUMENT_ERROR_FORMATS = {"accuracy": "±{} limit", "systematic": "{} systematic", "random": "{} random"}


def chapter(record: AnalysisRecord) -> Iterator[Block]:
    yield Heading("Method and apparatus")
    method = record.method
    sentences = [method.summary, f"Shape: {method.shape}.", *method.rig_description, *method.remarks]
    sentences += _describe_scan_mean(record)
    yield Paragraph(" ".join(sentences))
    yield _equation_table(record)
    yield from _inputs_section(record)
    yield from _properties_section(record)
    yield from _instruments_section(record)


def _describe_scan_mean(record: AnalysisRecord) -> list[str]:
    """Return sentences on how the local values of a run are averaged, if there are any."""
    scan = record.scan
    if scan is None or scan.fitted_profile:
        return []
    if scan.mean_is_weighted:
        sentences = [
            "For each run, h is the mean heat flux divided by the mean temperature difference, both averaged over the "
            "scanned area."
        ]
    else:
        sentences = ["The result of each run is the mean of its points over the scanned area."]
    if scan.mean_is_extrapolated:
        sentences.append("It is then extended to the whole surface by extrapolating the profile beyond the scan.")
    return sentences


def _equation_table(record: AnalysisRecord) -> Table:
    steps = [step for step in record.worked_example.steps if not step.is_symbol_only]
    rows: list[list[Cell]] = [[step.quantity.label, Math(step.equation)] for step in steps]
    if record.has_coefficient:
        rows.append([f"transfer by {record.analogy.title}", Math(transfer_equation(record))])
    return Table(["Quantity", "Equation"], rows, "lw", "The equations that were applied. No other correction was made.")


def _inputs_section(record: AnalysisRecord) -> Iterator[Block]:
    yield Heading("Inputs and their uncertainties", level=2)
    rows = [_input_row(reading) for reading in record.readings.inputs.values()]
    caption = (
        "The inputs and their standard uncertainties. A value marked as a limit is the half-width of a rectangular "
        "distribution. Inputs with the same instrument (in brackets) share its error. A dash means that no "
        "uncertainty is stated."
    )
    yield Table(["Input", "Symbol", "Source", "Random", "Systematic"], rows, "llwll", caption)


def _input_row(reading: RecordedInput) -> list[Cell]:
    details = [
        Verbatim(reading.source_description),
        Verbatim(_random_error(reading)),
        Verbatim(_systematic_error(reading)),
    ]
    if reading.spec:
        return [reading.spec.name_in_words, Math(reading.spec.symbol), *details]
    return [Verbatim(reading.name), "", *details]  # a name that the user chose, such as a helper or a factor


def _random_error(reading: RecordedInput) -> str:
    if stated := describe_tolerance(reading.entry, "random"):
        return stated
    if reading.entry.channel:
        return "from the log"
    if reading.has_measured_scatter:
        return "from the repeats"
    return "–"


def _systematic_error(reading: RecordedInput) -> str:
    entry = reading.entry
    parts = []
    if stated := describe_tolerance(entry, "systematic"):
        parts.append(stated)
    if entry.accuracy is not None:
        parts.append(f"±{describe_tolerance(entry, 'accuracy')} limit")
    if entry.instrument:
        parts.append(f"({entry.instrument})")
    if entry.per_sheet is not None:
        parts.append(f"{entry.per_sheet} for each sheet")
    return " ".join(parts) or "–"


def _properties_section(record: AnalysisRecord) -> Iterator[Block]:
    used = record.properties
    if not used:
        return
    rows: list[list[Cell]] = [
        [entry.label, Math(entry.symbol), _property_source(entry), _property_uncertainty(entry)] for entry in used
    ]
    caption = (
        "The physical properties. Where the campaign states no uncertainty, Colburn's default is used, which is based "
        "on judgement."
    )
    yield Heading("Properties", level=2)
    yield Table(["Property", "Symbol", "Source", "Standard uncertainty"], rows, "llwl", caption)

    if titles := list(dict.fromkeys(entry.model for entry in used if entry.model and not entry.is_verified)):
        noun = "publications" if len(titles) > 1 else "publication"
        yield Paragraph(f"The coefficients of {join_words(titles)} were not checked against the original {noun}.")


def _property_source(entry: RecordedProperty) -> str:
    if entry.column is not None:
        return Verbatim(f"column {entry.column}, for each run")
    if entry.model is None:
        return Verbatim(f"{entry.stated_value}, given in the campaign")
    if entry.temperature_range:
        low, high = entry.temperature_range
        return f"{entry.model}, {low:g} to {high:g} K"
    return entry.model


def _property_uncertainty(entry: RecordedProperty) -> str:
    if entry.column is not None:
        return "see the inputs"
    if stated := entry.stated_uncertainty:
        if systematic := describe_tolerance(stated, "systematic"):
            return systematic
        if stated.accuracy is not None:
            return f"±{describe_tolerance(stated, 'accuracy')} limit"
        return "not stated"
    if entry.default_uncertainty:
        return f"{entry.default_uncertainty * 100:g} %"
    return "neglected"


def _instruments_section(record: AnalysisRecord) -> Iterator[Block]:
    rows = []
    for name, instrument in record.instruments.items():
        cells = [
            "; ".join(text for text in (name, instrument.description, instrument.notes) if text),
            ", ".join(record.inputs_by_instrument[name]).replace("_", " "),
            _instrument_errors(instrument),
            instrument.serial,
            instrument.certificate,
            instrument.due,
        ]
        rows.append([Verbatim(cell or "–") for cell in cells])
    if rows:
        yield Heading("Instruments used", level=2)
        header = ["Instrument", "Measures", "Stated uncertainty", "Serial number", "Certificate", "Calibration due"]
        yield Table(header, rows, "wwwlll", "The instruments, as listed in the laboratory's instruments file.")


def _instrument_errors(instrument: Instrument) -> str:
    errors = []
    for key, template in _INSTRUMENT_ERROR_FORMATS.items():
        if tolerance := describe_tolerance(instrument, key):
            errors.append(template.format(tolerance.lstrip("± ")))
    return "; ".join(errors)
