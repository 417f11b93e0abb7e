"""The method, the inputs, the properties and the instruments."""

from collections.abc import Iterator

from colburn.base.wording import join_words
from colburn.campaign.instruments_file import Instrument
from colburn.campaign.properties import Properties
from colburn.campaign.tolerances import describe
from colburn.physics.materials import OF_THE_FLUID
from colburn.physics.species import CONFIRMED
from colburn.physics.transfer_modes import HEAT, MASS
from colburn.reduce.calculation import PROPERTY_SYMBOLS, Step
from colburn.report.document import Block, Cell, Heading, Math, Paragraph, Table, Verbatim
from colburn.report.equations import transfer_equation
from colburn.report.quantities import label_of
from colburn.results.record import AnalysisRecord


def _is_equation(step: Step) -> bool:
    return any(mark in step.equation for mark in "=←") or step.equation.startswith("{")


def _property_row(stages: AnalysisRecord, properties: Properties, name: str) -> list[Cell]:
    materials = properties.materials
    label, entry = materials.label(name), stages.file.campaign.properties.get(name)
    if label in materials.constants and entry:
        source: str = Verbatim(f"{entry.value} {entry.unit or ''}".strip() + ", given in the campaign")
    elif name in OF_THE_FLUID:
        source = "CoolProp"
    else:
        model = materials.model(name)
        low, high = model.temperatures
        source = model.title + (f", {low:g} to {high:g} K" if low else "")
    if label in properties.stated and entry:
        u = (
            describe(entry, "systematic")
            or (entry.accuracy is not None and f"±{describe(entry, 'accuracy')} limit")
            or "not stated"
        )
    else:
        u = f"{default * 100:g} %" if (default := properties.default_uncertainty(name)) else "neglected"
    return [label, Math(PROPERTY_SYMBOLS[name]), source, u]


def method(stages: AnalysisRecord) -> Iterator[Block]:
    work, rig, counterpart = stages.reduced.calculation, stages.rig, stages.transferred
    yield Heading("Method")
    wall = f" Wall: {rig.wall}." if stages.reduced.mode is HEAT else ""
    fluid = f" Fluid: {stages.properties.materials.fluid}." if work.properties_used else ""
    if rig.streams:
        streams = [f"{name} stream {own}" for name, own in rig.streams.items() if f"{name}_duty" in work]
        wall, fluid = (
            "",
            f" {join_words(streams).capitalize()}; "
            f"{rig.exchanger.arrangement if len(streams) > 1 else 'the hot side condenses'}.",
        )
    scan = (
        ["A run's result is the mean of its points over the area scanned."]
        if stages.reduced.scan and stages.reduced.scan.local
        else []
    )
    if scan and stages.method.mean_weight:
        scan = ["A run's h is its mean heat flux over its mean temperature difference, both over the area scanned."]
    if scan and rig.scan_mean == "whole":
        scan.append("It is then extended to the whole surface, with the profile going on as the scan ends.")
    yield Paragraph(
        " ".join([f"{stages.method.summary} Shape: {rig.shape.name}.{wall}{fluid}", *stages.reduced.remarks, *scan])
    )
    rows: list[list[Cell]] = [
        [label_of(step.name), Math(step.equation)] for step in work.steps.values() if _is_equation(step)
    ]
    if stages.reduced.has_coefficient:
        rows.append([f"counterpart, by {counterpart.rule.title}", Math(transfer_equation(stages))])
    yield Table(["Quantity", "Relation"], rows, "lw", "The relations that were applied. No other correction was made.")
    yield from _inputs(stages)
    yield from _properties(stages)


def _inputs(stages: AnalysisRecord) -> Iterator[Block]:
    yield Heading("Inputs and instruments", 2)
    rows: list[list[Cell]] = []
    for reading in stages.readings.inputs.values():
        entry = reading.entry
        shared = [
            describe(entry, "systematic"),
            entry.accuracy is not None and f"±{describe(entry, 'accuracy')} limit",
            entry.instrument and f"({entry.instrument})",
            entry.per_sheet is not None and f"{entry.per_sheet} for each sheet",
        ]
        measured = "from the log" if entry.channel else "from the repeats" if reading.noise is not None else "–"
        random = describe(entry, "random") or measured
        rows.append(
            [
                label_of(reading.name) if reading.spec else Verbatim(reading.name),
                Math(reading.spec.symbol) if reading.spec else "",
                Verbatim(reading.source),
                Verbatim(random),
                Verbatim(" ".join(text for text in shared if text) or "–"),
            ]
        )
    caption = (
        "The inputs and their errors. Amounts are standard uncertainties, but for a limit, which counts as "
        "rectangular. Inputs that name one instrument, in brackets, share its error. A dash means that none is stated."
    )
    yield Table(["Input", "Symbol", "Source", "Random", "Systematic"], rows, "llwll", caption)


def _unchecked(used: list[tuple[Properties, str]]) -> list[str]:
    """The titles of the models in use whose coefficients were not seen where they were first printed."""
    models = [
        properties.materials.model(name)
        for properties, name in used
        if name not in OF_THE_FLUID and not properties.materials.is_constant(name)
    ]
    return list(dict.fromkeys(model.title for model in models if model.standing != CONFIRMED))


def _properties(stages: AnalysisRecord) -> Iterator[Block]:
    work, rig, counterpart = stages.reduced.calculation, stages.rig, stages.transferred
    used = [(stages.properties, name) for name in work.properties_used]
    used += [
        (stages.properties.swapped(fluid=own), "specific_heat")
        for name, own in rig.streams.items()
        if f"{name}_duty" in work
    ]
    if "target_temperature" in counterpart.runs:
        needed = (
            ("density", "viscosity", "diffusivity")
            if counterpart.target.mode is MASS
            else ("viscosity", "conductivity", "specific_heat")
        )
        used += [(counterpart.target.properties, name) for name in needed]
    if not used:
        return
    rows = {properties.materials.label(name): _property_row(stages, properties, name) for properties, name in used}
    caption = "The properties. Where the campaign states no uncertainty, it is Colburn's default, which is a judgement."
    yield Heading("Properties", 2)
    yield Table(["Property", "Symbol", "Source", "Standard uncertainty"], list(rows.values()), "llwl", caption)
    if titles := _unchecked(used):
        original = f"the original publication{'s' * (len(titles) > 1)}"
        yield Paragraph(f"The coefficients of {join_words(titles)} were not checked against {original}.")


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
