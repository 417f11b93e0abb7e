"""How the results were got: method, instruments, properties and provenance."""

from collections.abc import Iterator

from colburn.base.wording import join_words
from colburn.campaign.properties import Properties
from colburn.campaign.tolerances import describe
from colburn.physics.materials import OF_THE_FLUID
from colburn.physics.species import CONFIRMED
from colburn.physics.transfer_modes import HEAT, MASS
from colburn.reduce.calculation import PROPERTY_SYMBOLS, Step
from colburn.report.blocks import shown_rows
from colburn.report.document import Block, Cell, Code, Heading, Math, Paragraph, Table, Verbatim
from colburn.report.worked_run import label_of, transfer_equation
from colburn.results import traceability
from colburn.results.record import AnalysisRecord

_LONGEST_CAMPAIGN, _MOST_LINES = 20_000, 160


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


def provenance(stages: AnalysisRecord) -> Iterator[Block]:
    found = traceability.provenance(stages)
    files = [
        [Verbatim(file["path"]), Verbatim(file["sha256"])]
        for file in filter(None, [found["campaign"], *found["inputs"]])
    ]
    shown = len(shown_rows(len(files)))
    yield Heading("Provenance")
    if files:
        yield Table(["File", "SHA-256"], files[:shown], "wc", "The files that were read.")
    if len(files) > shown:
        yield Paragraph("The other files are listed in results.json.", small=True)
    yield Paragraph(
        "Computed with " + join_words([f"{name} {version}" for name, version in found["versions"].items()]) + "."
    )
    text = stages.file.text or stages.file.campaign.model_dump_json(exclude_unset=True, indent=1)
    yield Paragraph("The campaign:")
    listed = "\n".join(text.strip()[:_LONGEST_CAMPAIGN].split("\n")[:_MOST_LINES])
    yield Code(listed + ("\n... (cut short)" if len(listed) < len(text.strip()) else ""))
