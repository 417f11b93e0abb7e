"""The parts of a report that only some rigs have: resistances in series, and a profile fitted along a fin."""

from collections.abc import Iterator
from functools import partial

from colburn import plots
from colburn.base.us_units import UnitSystem, shown_unit
from colburn.plots.local_values import RUNS_NAMED
from colburn.plots.marks import MOST_CURVES, WORST_CURVES
from colburn.report.blocks import SOME_RUNS, estimate_cells
from colburn.report.correlation_blocks import curves_to_list
from colburn.report.document import Block, Cell, Display, Heading, Math, Paragraph, Table, Verbatim
from colburn.report.figures import Figures
from colburn.report.quantities import converted
from colburn.results.record import AnalysisRecord, AnalysisResult, record_of
from colburn.uncertainty.quantity import Uncertain


def _in_series(name: str, size: Uncertain, system: UnitSystem) -> list[Cell]:
    if name != "resistance":
        return [Math("b", "of the other stream [SI]"), *estimate_cells(size.estimate())]
    unit = shown_unit("K/W", system)
    label = Math("R", Verbatim(f"the constant resistance [{unit.text}]"))
    return [label, *estimate_cells(converted(size.estimate(), unit))]


def resistances(stages: AnalysisRecord) -> Iterator[Block]:
    curves, rest = curves_to_list(stages, MOST_CURVES, WORST_CURVES)
    divided = stages.fitted.divided
    rows = [
        [*[Verbatim(curve.name)] * divided, *_in_series(name, size, stages.units)]
        for curve in curves
        if curve.fit
        for name, size in curve.fit.series.items()
    ]
    if rows:
        header = [*["Curve"] * divided, "Parameter", "Value ± u", "95 % interval"]
        yield Table(header, rows, "l" * divided + "lrr", f"What is in series with the tested side.{rest}")


def wilson(result: AnalysisResult, figures: Figures) -> Iterator[Block]:
    stages = record_of(result)
    if not (series := stages.reduced.calculation.series):
        return
    other = " + {b}/{k (ṁ/μ)^{0.8} Pr^{1/3}}" * ("other_stream" in series)
    yield Paragraph("The correlation and the other resistances come from one regression on the logarithm of UA:")
    yield Display(Math(f"{{1}}/{{UA}} = {{1}}/{{h A}} + R{other}"))
    yield Paragraph(
        "Each run's h and Nu are what is left once the fitted resistances are taken off. They are not new "
        "measurements, and fitting them again would give error bars that are far too small. The deviations from the "
        "fit are those of UA."
    )
    caption = "The Wilson plot. Bars, where drawn, are ±2 standard deviations of the scatter."
    yield figures.add("wilson", caption, partial(plots.wilson, result))


def fin(result: AnalysisResult, figures: Figures) -> Iterator[Block]:
    some = SOME_RUNS if record_of(result).reduced.included.sum() > RUNS_NAMED else ""
    caption = f"The temperatures read, and the profiles fitted to them.{some}"
    drawn = figures.add("fin-profile", caption, partial(plots.fin_profile, result))
    yield Heading("Temperatures along the fin", 2)
    yield Paragraph(f"{figures.cited([drawn])} shows them. Every point is in local.csv, beside its fitted temperature.")
    yield drawn
