"""The chapter "Worked example for run ...": every step of the calculation for one typical run."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from colburn.base.arrays import Array
from colburn.base.quantities import QUANTITIES
from colburn.base.us_units import UnitSystem, display_unit
from colburn.physics.materials import PROPERTY_UNITS
from colburn.physics.transfer_modes import HEAT, MASS
from colburn.reduce.calculation import PROPERTY_SYMBOLS
from colburn.report import rounding
from colburn.report.document import Block, Cell, Heading, Math, Table, Verbatim
from colburn.report.equations import transfer_equation
from colburn.results.record import AnalysisRecord
from colburn.uncertainty.quantity import Uncertain

_DIGITS = 6
# The caption gives the value of a physical constant if an equation contains its symbol.
_CONSTANT_BY_SYMBOL = {
    "σ": "The Stefan-Boltzmann constant is 5.670374 × 10⁻⁸ W/(m² K⁴).",
    "g ": "The acceleration of gravity is 9.80665 m/s².",
    "z F": "The Faraday constant is 96485.33 C/mol.",
    "R_u": "The molar gas constant is 8.314463 J/(mol K).",
    "M_{air}": "The molar mass of air is 28.966 g/mol.",
}


@dataclass(frozen=True)
class _Example:
    """The run that is worked through, or in a scan one point of that run.

    ``index`` is its position in the arrays of the calculation and of the ``results``.
    """

    index: int
    results: Mapping[str, Uncertain]
    system: UnitSystem

    def value(self, values: Array) -> float:
        """Return this example's element of an array. A scalar is the same for all runs."""
        if np.ndim(values):
            return float(values[self.index])
        return float(values)

    def cells(self, values: Array, unit: str = "", is_temperature: bool = False) -> list[str]:
        """Return the value and its unit in SI, as the equations need, and then in US units if the report uses them."""
        value = self.value(values)
        cells = [rounding.number(value, _DIGITS), Verbatim(unit)]
        if self.system == "US":
            us_unit = display_unit(unit, "US", is_temperature=is_temperature)
            cells += [rounding.number(float(us_unit.from_si(value)), _DIGITS), Verbatim(us_unit.text)]
        return cells

    def result_cells(self, name: str, unit: str = "") -> list[str]:
        return self.cells(self.results[name].value, unit)


def chapter(record: AnalysisRecord) -> Iterator[Block]:
    example = _choose_example(record)
    rows = _reduction_rows(record, example) + _wilson_rows(record, example)
    if record.reduced.has_coefficient:
        rows += _target_property_rows(record, example) + _transfer_rows(record, example)
    if record.units == "US":
        value_headings, align = ["SI value", "Unit", "US value", "Unit"], "lwrlrl"
    else:
        value_headings, align = ["Value", "Unit"], "lwrl"
    yield Heading(Verbatim(f"Worked example for run {record.reduced.names[record.typical_run]}"))
    yield Table(["Quantity", "Equation", *value_headings], rows, align, _caption(record, example))


def _choose_example(record: AnalysisRecord) -> _Example:
    """Return the typical run, or in a scan its middle point."""
    scan = record.reduced.scan
    if not scan:
        return _Example(record.typical_run, record.transferred.runs, record.units)
    points = record.readings.rows.rows_by_run[record.typical_run]
    points = points[scan.in_mean[points]]
    return _Example(int(points[len(points) // 2]), record.transferred.points, record.units)


def _caption(record: AnalysisRecord, example: _Example) -> str:
    sentences = ["The calculation in SI units, with enough digits to check it on a calculator."]
    if scan := record.reduced.scan:
        position = _format_position(scan.position[example.index], scan.coordinate)
        sentences.append(
            f"It is for the point at {position}. The dimensionless groups are based on the characteristic length."
        )
    steps = record.reduced.calculation.steps.values()
    for symbol, sentence in _CONSTANT_BY_SYMBOL.items():
        if any(symbol in step.equation for step in steps):
            sentences.append(sentence)
    return " ".join(sentences)


def _format_position(position: float, coordinate: str) -> str:
    if coordinate == "angle":
        return f"{np.degrees(position):.4g}°"
    return f"{position * 1e3:.4g} mm"


def _reduction_rows(record: AnalysisRecord, example: _Example) -> list[list[Cell]]:
    """Return a row for each input, and for each step of the calculation that does not merely repeat an input."""
    work = record.reduced.calculation
    rows: list[list[Cell]] = []
    input_symbols = set()
    for name in record.readings.method_inputs:
        reading = record.readings.inputs[name]
        spec = reading.spec
        if spec and not (spec.series or spec.flag):
            cells = example.cells(work.inputs[reading.name], spec.unit.replace("ohm", "Ω"), spec.is_temperature)
            rows.append([spec.name_in_words, Math(spec.symbol), *cells])
            input_symbols.add(spec.symbol)
    for step in work.steps.values():
        if step.equation not in input_symbols:
            quantity = step.quantity(record.quantities)
            cells = example.cells(step.value, step.unit, quantity.is_temperature)
            rows.append([quantity.label, Math(step.equation), *cells])
    return rows


def _wilson_rows(record: AnalysisRecord, example: _Example) -> list[list[Cell]]:
    """Return the rows in which the resistances fitted by a Wilson plot are subtracted, if there are any."""
    if record.wilson is None:
        return []
    terms = [resistance.dimensionless_term for resistance in record.wilson.resistances]
    equation = " − ".join(["1/Nu = 1/Nu_o", *terms])
    return [
        [QUANTITIES["Nu"].label, Math(equation), *example.result_cells("Nu")],
        [QUANTITIES["h"].label, Math("h = {Nu k}/{L_c}"), *example.result_cells("h", QUANTITIES["h"].unit)],
    ]


def _target_property_rows(record: AnalysisRecord, example: _Example) -> list[list[Cell]]:
    """Return a row for each property that the transfer needs and that the reduction has not already shown."""
    if "target_temperature" not in example.results:
        return []
    work, target = record.reduced.calculation, record.transferred.target
    materials = target.properties.materials
    temperature = example.results["target_temperature"].value
    temperature_text = rounding.number(example.value(temperature), _DIGITS)[:6]  # such as 295.15
    at_test_pressure = target.same_fluid and "pressure" in work
    at_test_state = at_test_pressure and target.temperature is None
    if target.mode is MASS:
        names = ("density", "viscosity", "diffusivity")
    else:
        names = ("viscosity", "specific_heat", "conductivity")

    rows: list[list[Cell]] = []
    for name in names:
        if at_test_state and name in work:
            continue
        if at_test_pressure:
            value = materials.get(name, temperature, work["pressure"])
        else:
            value = materials.get(name, temperature)
        label = f"{materials.label(name)} at {temperature_text} K"
        rows.append([label, Math(PROPERTY_SYMBOLS[name]), *example.cells(value, PROPERTY_UNITS[name])])
    return rows


def _transfer_rows(record: AnalysisRecord, example: _Example) -> list[list[Cell]]:
    """Return the rows for Pr or Sc, for Nu or Sh (or else Le), and for the transferred h or h_m."""
    mode, results = record.transferred.target.mode, example.results
    if "target_temperature" not in results:
        definition = mode.prandtl_or_schmidt  # the campaign states its value
    elif mode is HEAT:
        definition = "Pr = {μ c_p}/{k}"
    else:
        definition = "Sc = {μ}/{ρ D_{AB}}"
    rows: list[list[Cell]] = [
        [QUANTITIES[mode.prandtl_or_schmidt].label, Math(definition), *example.result_cells(mode.prandtl_or_schmidt)]
    ]

    analogy = transfer_equation(record, record.typical_run)
    if mode.number in results:
        rows.append([f"{QUANTITIES[mode.number].label}, by analogy", Math(analogy), *example.result_cells(mode.number)])
        transport_property = "conductivity" if mode is HEAT else "diffusivity"
        coefficient_equation = f"{mode.coefficient} = {{{mode.number} {PROPERTY_SYMBOLS[transport_property]}}}/{{L_c}}"
    else:
        coefficient_equation = analogy
        if "Le" in results:
            rows.append(["Lewis number", Math("Le = {Sc}/{Pr}"), *example.result_cells("Le")])

    if mode.coefficient in results:
        cells = example.result_cells(mode.coefficient, QUANTITIES[mode.coefficient].unit)
        rows.append([f"{QUANTITIES[mode.coefficient].label}, by analogy", Math(coefficient_equation), *cells])
    return rows
