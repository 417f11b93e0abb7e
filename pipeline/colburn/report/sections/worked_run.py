"""One run worked through, step by step."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from colburn.base.arrays import Array
from colburn.base.us_units import shown_unit
from colburn.physics.materials import PROPERTY_UNITS
from colburn.physics.transfer_modes import HEAT, MASS
from colburn.predict.prediction import UNITS
from colburn.reduce.calculation import PROPERTY_SYMBOLS
from colburn.report import rounding
from colburn.report.document import Block, Cell, Heading, Math, Table, Verbatim
from colburn.report.equations import transfer_equation
from colburn.report.quantities import label_of
from colburn.results.record import AnalysisRecord
from colburn.uncertainty.quantity import Uncertain


def worked_run(stages: AnalysisRecord) -> Iterator[Block]:
    reduced, rows, counterpart, run = stages.reduced, stages.readings.rows, stages.transferred, stages.typical_run
    row, results, where = run, counterpart.runs, ""
    if reduced.scan:
        points = rows.members[run][reduced.scan.counted[rows.members[run]]]
        row, results = int(points[len(points) // 2]), counterpart.points
        at = reduced.scan.position[row]
        place = f"{np.degrees(at):.4g}°" if reduced.scan.coordinate == "angle" else f"{at * 1e3:.4g} mm"
        where = f" This is its point at {place}, with the groups based on the shape's length."

    def shown(value: Array, unit: str, name: str = "") -> list[str]:
        """In SI, in which the relations hold, and beside that in US units if the report is in those."""
        number = float(value[row] if np.ndim(value) else value)
        cells = [rounding.number(number, 6), Verbatim(unit)]
        if stages.units == "US":
            other = shown_unit(unit, "US", name)
            cells += [rounding.number(float(other.from_si(number)), 6), Verbatim(other.text)]
        return cells

    work = reduced.calculation
    given = [stages.readings.inputs[name] for name in stages.readings.chosen]
    body: list[list[Cell]] = [
        [label_of(r.name), Math(r.spec.symbol), *shown(work.inputs[r.name], r.spec.unit.replace("ohm", "Ω"), r.name)]
        for r in given
        if r.spec and not (r.spec.series or r.spec.flag)
    ]
    seen = {cells[1] for cells in body}
    body += [
        [label_of(step.name), Math(step.equation), *shown(step.value, step.unit, step.name)]
        for step in work.steps.values()
        if Math(step.equation) not in seen
    ]
    if work.series and "h" in results:
        left = "1/Nu = 1/Nu_o − R G" + " − b X" * (len(work.series) > 1)
        body.append([label_of("Nu"), Math(left), *shown(results["Nu"].value, "")])
        body.append([label_of("h"), Math("h = {Nu k}/{L_c}"), *shown(results["h"].value, UNITS["h"])])
    if reduced.has_coefficient:
        body += _counterpart_rows(stages, results, shown)
    yield Heading(Verbatim(f"Run {reduced.names[run]}, step by step"))
    constants = {
        "σ": "The Stefan-Boltzmann constant is 5.670374 × 10⁻⁸ W/(m² K⁴).",
        "g ": "The acceleration of gravity is 9.80665 m/s².",
        "z F": "The Faraday constant is 96485.33 C/mol.",
        "R_u": "The molar gas constant is 8.314463 J/(mol K).",
        "M_{air}": "The molar mass of air is 28.966 g/mol.",
    }
    told = [text for sign, text in constants.items() if any(sign in step.equation for step in work.steps.values())]
    caption = " ".join([f"The relations in SI, with digits enough to follow on a calculator.{where}", *told])
    values = ["SI value", "Unit", "US value", "Unit"] if stages.units == "US" else ["Value", "Unit"]
    yield Table(["Quantity", "Relation", *values], body, "lw" + "rl" * (len(values) // 2), caption)


def _counterpart_rows(
    stages: AnalysisRecord, results: Mapping[str, Uncertain], shown: Callable[[Array, str], list[str]]
) -> list[list[Cell]]:
    work, counterpart = stages.reduced.calculation, stages.transferred
    body: list[list[Cell]] = []
    side, target = counterpart.target.mode, counterpart.target
    transport = "conductivity" if side is HEAT else "diffusivity"
    if "target_temperature" in results:
        temperature = results["target_temperature"].value
        own = target.same_fluid and "pressure" in work
        for name in (
            ("density", "viscosity", "diffusivity") if side is MASS else ("viscosity", "specific_heat", "conductivity")
        ):
            if not (own and target.temperature is None and name in work):
                value = target.properties.materials.get(name, temperature, *([work["pressure"]] if own else []))
                state = f"{target.properties.materials.label(name)} at {shown(temperature, '')[0][:6]} K"
                body.append([state, Math(PROPERTY_SYMBOLS[name]), *shown(value, PROPERTY_UNITS[name])])
    defined = "Pr = {μ c_p}/{k}" if side is HEAT else "Sc = {μ}/{ρ D_{AB}}"
    body.append(
        [
            label_of(side.prandtl_or_schmidt),
            Math(defined if "target_temperature" in results else side.prandtl_or_schmidt),
            *shown(results[side.prandtl_or_schmidt].value, ""),
        ]
    )
    if side.number in results:
        body.append(
            [
                f"{label_of(side.number)}, by analogy",
                Math(transfer_equation(stages, stages.typical_run)),
                *shown(results[side.number].value, ""),
            ]
        )
        equation = f"{side.coefficient} = {{{side.number} {PROPERTY_SYMBOLS[transport]}}}/{{L_c}}"
    else:
        equation = transfer_equation(stages, stages.typical_run)
        body += [["Lewis number", Math("Le = {Sc}/{Pr}"), *shown(results["Le"].value, "")]] if "Le" in results else []
    if side.coefficient in results:
        body.append(
            [
                f"{label_of(side.coefficient)}, by analogy",
                Math(equation),
                *shown(results[side.coefficient].value, UNITS[side.coefficient]),
            ]
        )
    return body
