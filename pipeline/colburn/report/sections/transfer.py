"""The transfer by analogy."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from colburn import plots
from colburn.base.us_units import shown_unit
from colburn.base.wording import format_number, format_range
from colburn.physics.analogies import ANALOGIES, PRANDTL_RANGE, SCHMIDT_RANGE
from colburn.physics.boundary_layers import boundary_layer
from colburn.physics.transfer_modes import HEAT, MOMENTUM
from colburn.plots.marks import MOST_CURVES
from colburn.report import rounding
from colburn.report.common_blocks import LONGEST_TABLE
from colburn.report.correlation_tables import _table_of, carried_to, curves_to_list
from colburn.report.document import Block, Cell, Heading, Math, Paragraph, Table
from colburn.report.figures import Figures
from colburn.report.run_tables import run_table
from colburn.results.record import AnalysisRecord, AnalysisResult, record_of


def _four_analogies(result: AnalysisResult, figures: Figures) -> Iterator[Block]:
    stages = record_of(result)
    runs, side = stages.transferred.runs, stages.transferred.target.mode
    friction, reynolds, ratio = (
        float(runs[name].at(stages.typical_run).value) for name in ("Cf", "Re", side.prandtl_or_schmidt)
    )
    rows: list[list[Cell]] = []
    for analogy in ANALOGIES.values():
        low, high = analogy.prandtl if side is HEAT else analogy.schmidt
        valid = f"{side.prandtl_or_schmidt} {low:g} to {high:g}{', turbulent' if analogy.turbulent_only else ''}"
        value = rounding.number(float(analogy.stanton(friction, ratio)) * reynolds * ratio)
        rows.append(
            [
                analogy.title,
                Math(analogy.equation.replace("Pr", side.prandtl_or_schmidt)),
                valid + ("" if 0.97 * low <= ratio <= high else " (outside)"),
                value,
            ]
        )
    caption = (
        f"The four analogies for run {stages.reduced.names[stages.typical_run]}, at Re {format_number(reynolds)} and "
        f"{side.prandtl_or_schmidt} {format_number(ratio)}, with c = Cf/2."
    )
    yield Table(["Analogy", "Relation", "Range", side.number], rows, "lwlr", caption)
    if stages.fit:
        yield figures.add(
            "analogies", "The four analogies applied to the fitted friction law.", partial(plots.analogies, result)
        )


def _laminar_layers(result: AnalysisResult, figures: Figures) -> Iterator[Block]:
    stages = record_of(result)
    ratios = stages.typical_prandtl_and_schmidt
    if (
        stages.rig.shape.leading_edge
        and stages.has_reynolds
        and stages.rig.shape.is_laminar(stages.reduced.values("Re")[stages.typical_run])
        and 0.01 <= min(ratios) <= max(ratios) <= 1e4
    ):
        layer = boundary_layer(*ratios)
        velocity, heat, mass = (
            f"{profile.thickness:.3g}" for profile in (layer.velocity, layer.temperature, layer.concentration)
        )
        caption = (
            f"The laminar layers on an isothermal plate, from theory. Dots mark the 99 % thicknesses: η is {velocity} "
            f"for velocity, {heat} for temperature and {mass} for concentration."
        )
        yield figures.add("boundary-layers", caption, partial(plots.boundary_layer, result))


def transfer(result: AnalysisResult, figures: Figures) -> Iterator[Block]:
    stages = record_of(result)
    counterpart, measured = stages.transferred, stages.reduced.mode
    side = counterpart.target.mode
    if not stages.reduced.has_coefficient:
        return
    yield Heading("Transfer by analogy")
    holds = (
        ""
        if measured is MOMENTUM
        else " It holds at equal {}, shape and wall condition, for Pr {:g} to {:g} and Sc {:g} to {:g}.".format(
            stages.reduced.abscissa, *PRANDTL_RANGE, *SCHMIDT_RANGE
        )
    )
    at = ""
    if "target_temperature" in counterpart.runs:
        temperatures = np.broadcast_to(counterpart.runs["target_temperature"].value, len(stages.reduced.names))[
            stages.reduced.included
        ]
        unit = shown_unit("K", stages.units, "temperature")
        temperatures = unit.from_si(temperatures)
        at = f", at {format_range(temperatures.min(), temperatures.max(), 5)} {unit.text}"
    implied = ["Cf_implied" if "Cf" in stages.reduced.runs else "Cf"] if measured.prandtl_or_schmidt else []
    friction = " Cf is twice j, the skin friction that the runs imply." if implied and implied[0] in result.runs else ""
    yield Paragraph(
        f"The runs are carried over to {counterpart.target.title}{at}, by {counterpart.rule.title}.{holds}{friction}"
    )
    names = [side.prandtl_or_schmidt, "Le", side.number, side.coefficient, *implied]
    yield from run_table(result, names, {}, "The counterpart of each run. None of these values was measured.")
    yield from several_counterparts(stages)
    if stages.has_reynolds:
        yield figures.add(
            "transfer",
            "The transferred runs and correlation. Bars and bands hold the measurement's uncertainty, not the "
            "analogy's error.",
            partial(plots.transfer, result),
        )
    if measured is MOMENTUM:
        yield from _four_analogies(result, figures)
    if counterpart.errors:
        yield Heading("The analogy's own error", 2)
        yield Paragraph(
            "The exponent of Pr and Sc is a convention. The error that it makes is apart from the measurement's "
            "uncertainty."
        )
        rows = [
            [
                format_number(e.reynolds) if e.reynolds else "any",
                e.basis,
                "–" if e.n is None else f"{e.n:.3f}",
                rounding.percent(e.error, signed=True),
                rounding.percent(1 / (1 + e.error) - 1, signed=True),
            ]
            for e in counterpart.errors
        ]
        yield Table(
            [stages.reduced.abscissa, "Theory", "Effective n", "Error of the analogy", "The value would move by"],
            rows,
            "rwrrr",
            f"How far the transferred {side.number} and {side.coefficient} would move with theory's exponent.",
        )
    yield from _laminar_layers(result, figures)


def several_counterparts(stages: AnalysisRecord) -> Iterator[Block]:
    if stages.fitted.divided and stages.fitted.fits:
        curves, rest = curves_to_list(stages, LONGEST_TABLE, MOST_CURVES)
        yield _table_of(curves, "transfer", f"The curves' counterparts, not measured, {carried_to(stages)}.{rest}")
