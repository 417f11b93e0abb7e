"""The chapter "Method and apparatus": the rig, the equations, the inputs, the properties and the instruments."""

from collections.abc import Iterator

from colburn.base.wording import join_words
from colburn.campaign.instruments_file import Instrument
from colburn.campaign.properties import Properties
from colburn.campaign.tolerances import describe_tolerance
from colburn.ingest.input_reading import Reading
from colburn.physics.materials import FLUID_PROPERTIES
from colburn.physics.species import VERIFIED
from colburn.physics.transfer_modes import HEAT, MASS
from colburn.reduce.calculation import PROPERTY_SYMBOLS, Step
from colburn.report.document import Block, Cell, Heading, Math, Paragraph, Table, Verbatim
from colburn.report.equations import transfer_equation
from colburn.results.record import AnalysisRecord

# How each kind of error of an instrument is written, by its key in the instruments file.
_INSTRUMENT_ERROR_FORMATS = {"accuracy": "±{} limit", "systematic": "{} systematic", "random": "{} random"}


def chapter(record: AnalysisRecord) -> Iterator[Block]:
    yield Heading("Method and apparatus")
    sentences = [record.method.summary, *_describe_rig(record), *record.reduced.remarks, *_describe_scan_mean(record)]
    yield Paragraph(" ".join(sentences))
    yield _equation_table(record)
    yield from _inputs_section(record)
    yield from _properties_section(record)
    yield from _instruments_section(record)


def _describe_rig(record: AnalysisRecord) -> list[str]:
    """Return sentences on the shape, and on the wall and the fluid or on the streams of a heat exchanger."""
    rig = record.rig
    sentences = [f"Shape: {rig.shape.name}."]
    if record.method.describe_rig:
        return [*sentences, record.method.describe_rig(record.reduced.calculation)]
    if record.reduced.mode is HEAT:
        sentences.append(f"Wall: {rig.wall}.")
    if record.reduced.calculation.properties_used:
        sentences.append(f"Fluid: {record.properties.materials.fluid}.")
    return sentences


def _describe_scan_mean(record: AnalysisRecord) -> list[str]:
    """Return sentences on how the local values of a run are averaged, if there are any."""
    scan = record.reduced.scan
    if not (scan and scan.has_local_coefficients):
        return []
    if record.method.mean_weight:
        sentences = [
            "For each run, h is the mean heat flux divided by the mean temperature difference, both averaged over the "
            "scanned area."
        ]
    else:
        sentences = ["The result of each run is the mean of its points over the scanned area."]
    if record.rig.scan_mean == "whole":
        sentences.append("It is then extended to the whole surface by extrapolating the profile beyond the scan.")
    return sentences


def _equation_table(record: AnalysisRecord) -> Table:
    steps = record.reduced.calculation.steps.values()
    rows: list[list[Cell]] = [
        [step.quantity(record.quantities).label, Math(step.equation)] for step in steps if _is_equation(step)
    ]
    if record.reduced.has_coefficient:
        rows.append([f"transfer by {record.transferred.rule.title}", Math(transfer_equation(record))])
    return Table(["Quantity", "Equation"], rows, "lw", "The equations that were applied. No other correction was made.")


def _is_equation(step: Step) -> bool:
    """Check whether a step computes something. Some steps only give a symbol to a value."""
    return "=" in step.equation or "←" in step.equation or step.equation.startswith("{")


def _inputs_section(record: AnalysisRecord) -> Iterator[Block]:
    yield Heading("Inputs and their uncertainties", level=2)
    rows = [_input_row(reading) for reading in record.readings.inputs.values()]
    caption = (
        "The inputs and their standard uncertainties. A value marked as a limit is the half-width of a rectangular "
        "distribution. Inputs with the same instrument (in brackets) share its error. A dash means that no "
        "uncertainty is stated."
    )
    yield Table(["Input", "Symbol", "Source", "Random", "Systematic"], rows, "llwll", caption)


def _input_row(reading: Reading) -> list[Cell]:
    details = [
        Verbatim(reading.source_description),
        Verbatim(_random_error(reading)),
        Verbatim(_systematic_error(reading)),
    ]
    if reading.spec:
        return [reading.spec.name_in_words, Math(reading.spec.symbol), *details]
    return [Verbatim(reading.name), "", *details]  # a name that the user chose, such as a helper or a factor


def _random_error(reading: Reading) -> str:
    if stated := describe_tolerance(reading.entry, "random"):
        return stated
    if reading.entry.channel:
        return "from the log"
    if reading.u_mean is not None:
        return "from the repeats"
    return "–"


def _systematic_error(reading: Reading) -> str:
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
    used = _properties_used(record)
    if not used:
        return
    # A property that was used more than once has one row.
    rows = {properties.materials.label(name): _property_row(record, properties, name) for properties, name in used}
    caption = (
        "The physical properties. Where the campaign states no uncertainty, Colburn's default is used, which is based "
        "on judgement."
    )
    yield Heading("Properties", level=2)
    yield Table(["Property", "Symbol", "Source", "Standard uncertainty"], list(rows.values()), "llwl", caption)
    if titles := _unverified_models(used):
        noun = "publications" if len(titles) > 1 else "publication"
        yield Paragraph(f"The coefficients of {join_words(titles)} were not checked against the original {noun}.")


def _properties_used(record: AnalysisRecord) -> list[tuple[Properties, str]]:
    """Return the source and the name of each property that the reduction and the transfer used."""
    used = [(record.properties, name) for name in record.reduced.calculation.properties_used]
    for fluid, name in record.reduced.calculation.other_fluid_properties:
        used.append((record.properties.for_substance(fluid=fluid), name))
    if "target_temperature" in record.transferred.runs:
        target = record.transferred.target
        if target.mode is MASS:
            names = ("density", "viscosity", "diffusivity")
        else:
            names = ("viscosity", "conductivity", "specific_heat")
        used += [(target.properties, name) for name in names]
    return used


def _property_row(record: AnalysisRecord, properties: Properties, name: str) -> list[Cell]:
    return [
        properties.materials.label(name),
        Math(PROPERTY_SYMBOLS[name]),
        _property_source(record, properties, name),
        _property_uncertainty(record, properties, name),
    ]


def _property_source(record: AnalysisRecord, properties: Properties, name: str) -> str:
    materials = properties.materials
    entry = record.file.campaign.properties.get(name)
    if entry and materials.label(name) in materials.constants:
        value = f"{entry.value} {entry.unit or ''}".strip()
        return Verbatim(f"{value}, given in the campaign")
    if name in FLUID_PROPERTIES:
        return "CoolProp"
    model = materials.model(name)
    low, high = model.temperature_range
    if low:
        return f"{model.title}, {low:g} to {high:g} K"
    return model.title


def _property_uncertainty(record: AnalysisRecord, properties: Properties, name: str) -> str:
    entry = record.file.campaign.properties.get(name)
    if entry and properties.materials.label(name) in properties.stated_errors:
        if stated := describe_tolerance(entry, "systematic"):
            return stated
        if entry.accuracy is not None:
            return f"±{describe_tolerance(entry, 'accuracy')} limit"
        return "not stated"
    if default := properties.default_uncertainty(name):
        return f"{default * 100:g} %"
    return "neglected"


def _unverified_models(used: list[tuple[Properties, str]]) -> list[str]:
    """Return the titles of the property models whose coefficients were not verified against the original source."""
    titles = []
    for properties, name in used:
        if name in FLUID_PROPERTIES or properties.materials.is_constant(name):
            continue
        model = properties.materials.model(name)
        if model.verification != VERIFIED and model.title not in titles:
            titles.append(model.title)
    return titles


def _instruments_section(record: AnalysisRecord) -> Iterator[Block]:
    rows = []
    for name, instrument in record.instruments.used.items():
        cells = [
            "; ".join(text for text in (name, instrument.description, instrument.notes) if text),
            ", ".join(record.instruments.inputs[name]).replace("_", " "),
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
