"""The chapter "Worked example for run ...": every step of the calculation for one typical run."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from colburn.base.quantities import QUANTITIES
from colburn.base.us_units import UnitSystem
from colburn.physics.constants import FARADAY, GAS_CONSTANT, GRAVITY, MOLAR_MASS_OF_AIR, STEFAN_BOLTZMANN, ConstantName
from colburn.physics.transfer_modes import HEAT
from colburn.reduce.calculation import PROPERTY_SYMBOLS
from colburn.report import rounding
from colburn.report.document import Block, Cell, Heading, Math, Table, Verbatim
from colburn.report.equations import transfer_equation
from colburn.report.quantity_cells import report_unit
from colburn.results.record import AnalysisRecord
from colburn.results.worked_example import WorkedExample, WorkedStep

_DIGITS = 6
# How the caption gives each physical constant: its name, its value and its unit.
_CONSTANTS: dict[ConstantName, tuple[str, str, str]] = {
    "stefan_boltzmann": ("Stefan-Boltzmann constant", rounding.number(STEFAN_BOLTZMANN, 7), "W/(m² K⁴)"),
    "gravity": ("acceleration of gravity", rounding.number(GRAVITY, 6), "m/s²"),
    "faraday": ("Faraday constant", rounding.number(FARADAY, 7), "C/mol"),
    "gas_constant": ("molar gas constant", rounding.number(GAS_CONSTANT, 7), "J/(mol K)"),
    "molar_mass_of_air": ("molar mass of air", rounding.number(MOLAR_MASS_OF_AIR * 1e3, 5), "g/mol"),
}


def chapter(record: AnalysisRecord) -> Iterator[Block]:
    example = record.worked_example
    input_symbols = {step.equation for step in example.inputs}
    steps = [*example.inputs, *(step for step in example.steps if step.equation not in input_symbols)]
    steps += _wilson_steps(record)
    if record.has_coefficient:
        steps += _target_property_steps(example) + _transfer_steps(record)

    if record.units == "US":
        value_headings, align = ["SI value", "Unit", "US value", "Unit"], "lwrlrl"
    else:
        value_headings, align = ["Value", "Unit"], "lwrl"
    rows = [_row(step, record.units) for step in steps]
    yield Heading(Verbatim(f"Worked example for run {record.runs.names[example.run]}"))
    yield Table(["Quantity", "Equation", *value_headings], rows, align, _caption(record))


def _row(step: WorkedStep, system: UnitSystem) -> list[Cell]:
    """Return a step with its value in SI, as the equations need, and then in US units if the report uses them."""
    cells: list[Cell] = [step.quantity.label, Math(step.equation)]
    systems: list[UnitSystem] = ["SI", system]
    for shown_system in dict.fromkeys(systems):
        unit = report_unit(step.quantity, shown_system)
        cells += [rounding.number(float(unit.from_si(step.value)), _DIGITS), Verbatim(unit.text.replace("ohm", "Ω"))]
    return cells


def _caption(record: AnalysisRecord) -> str:
    example, scan = record.worked_example, record.scan
    sentences = ["The calculation in SI units, with enough digits to check it on a calculator."]
    if scan and example.position is not None:
        position = _format_position(example.position, scan.points.coordinate)
        sentences.append(
            f"It is for the point at {position}. The dimensionless groups are based on the characteristic length."
        )
    for name, (label, value, unit) in _CONSTANTS.items():
        if name in example.constants:
            sentences.append(f"The {label} is {value} {unit}.")
    return " ".join(sentences)


def _format_position(position: float, coordinate: str) -> str:
    if coordinate == "angle":
        return f"{np.degrees(position):.4g}°"
    return f"{position * 1e3:.4g} mm"


def _result_step(example: WorkedExample, name: str, equation: str, label_suffix: str = "") -> WorkedStep:
    quantity = QUANTITIES[name]
    return WorkedStep(replace(quantity, label=quantity.label + label_suffix), equation, example.results[name])


def _wilson_steps(record: AnalysisRecord) -> list[WorkedStep]:
    """Return the steps in which the resistances fitted by a Wilson plot are subtracted, if there are any."""
    if record.wilson is None:
        return []
    terms = [resistance.dimensionless_term for resistance in record.wilson.resistances]
    return [
        _result_step(record.worked_example, "Nu", " − ".join(["1/Nu = 1/Nu_o", *terms])),
        _result_step(record.worked_example, "h", "h = {Nu k}/{L_c}"),
    ]


def _target_property_steps(example: WorkedExample) -> list[WorkedStep]:
    """Return the properties that the transfer needs, each labelled with its temperature."""
    steps = []
    for step in example.target_properties:
        temperature = rounding.number(example.results["target_temperature"], _DIGITS)[:6]  # such as 295.15
        quantity = replace(step.quantity, label=f"{step.quantity.label} at {temperature} K")
        steps.append(replace(step, quantity=quantity))
    return steps


def _transfer_steps(record: AnalysisRecord) -> list[WorkedStep]:
    """Return the steps for Pr or Sc, for Nu or Sh (or else Le), and for the transferred h or h_m."""
    mode, example = record.analogy.mode, record.worked_example
    if "target_temperature" not in example.results:
        definition = mode.prandtl_or_schmidt  # the campaign states its value
    elif mode is HEAT:
        definition = "Pr = {μ c_p}/{k}"
    else:
        definition = "Sc = {μ}/{ρ D_{AB}}"
    steps = [_result_step(example, mode.prandtl_or_schmidt, definition)]

    analogy = transfer_equation(record, example.run)
    if mode.number in example.results:
        steps.append(_result_step(example, mode.number, analogy, ", by analogy"))
        transport_property = "conductivity" if mode is HEAT else "diffusivity"
        coefficient_equation = f"{mode.coefficient} = {{{mode.number} {PROPERTY_SYMBOLS[transport_property]}}}/{{L_c}}"
    else:
        coefficient_equation = analogy
        if "Le" in example.results:
            steps.append(_result_step(example, "Le", "Le = {Sc}/{Pr}"))
    if mode.coefficient in example.results:
        steps.append(_result_step(example, mode.coefficient, coefficient_equation, ", by analogy"))
    return steps
