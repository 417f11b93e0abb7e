"""The first page, which must not mislead a reader who stops there. It answers four questions."""

from collections.abc import Iterator

import numpy as np

from colburn import plots
from colburn.base.us_units import UnitSystem, shown_unit
from colburn.base.wording import format_count, format_range, join_words
from colburn.fit.correlation import Correlation
from colburn.plots.marks import MOST_CURVES, WORST_CURVES
from colburn.plots.style import MOST_POINTS
from colburn.reduce.assumptions import BiasEstimate
from colburn.report import rounding, text_summary
from colburn.report.common_blocks import SIMULATED, estimate_cells, notice
from colburn.report.correlation_tables import _estimates, _table_of, carried_to, curves_to_list, ratios
from colburn.report.document import Block, Cell, Display, Heading, Math, Notice, Paragraph, Steps, Table, Verbatim
from colburn.report.equations import equation, general_form
from colburn.report.figures import Figures
from colburn.report.first_page_selection import _RUNS_IN_FRONT, _WARNINGS_IN_FRONT, _behind, _in_front, _warnings
from colburn.report.quantities import converted, heading, unit_of
from colburn.results.record import AnalysisRecord, AnalysisResult, record_of
from colburn.uncertainty.quantity import Uncertain


def _question(text: str) -> Heading:
    return Heading(text, 2, listed=False)


def _notes(stages: AnalysisRecord, code: str) -> Iterator[Block]:
    yield from [notice(finding) for finding in stages.notes if finding.code == code][:_WARNINGS_IN_FRONT]


def _area_scanned(stages: AnalysisRecord) -> Iterator[Block]:
    reduced = stages.reduced
    if (scan := reduced.scan) and scan.local and stages.rig.scan_mean == "scanned":
        scanned = scan.position[scan.counted & reduced.included[scan.run_of_row]]
        if scan.coordinate == "angle":
            places, unit = np.degrees(scanned), "°"
        else:
            shown = shown_unit("mm", stages.units)
            places, unit = shown.from_si(1e3 * scanned), f" {shown.text}"
        yield Paragraph(
            f"Each run is the mean over the area scanned, at {scan.coordinate} "
            f"{format_range(places.min(), places.max(), 4)}{unit}. {reduced.abscissa} is based on the shape's length."
        )


def _runs_alone(stages: AnalysisRecord) -> Table:
    counterpart, reduced = stages.transferred, stages.reduced
    names = [name for name in (reduced.measured, counterpart.headline) if name]
    runs, rows = np.flatnonzero(reduced.included), []
    for run in runs[:_RUNS_IN_FRONT]:
        cells: list[Cell] = [Verbatim(reduced.names[run])]
        for name in names:
            estimate = counterpart.runs[name].at(run).estimate(positive=True)
            cells += estimate_cells(converted(estimate, unit_of(name, stages.units)))
        rows.append(cells)
    header = [cell for name in names for cell in (heading(name, stages.units), "95 % interval")]
    caption = f"The measured {reduced.mode.name}{' transfer' if reduced.mode.prandtl_or_schmidt else ''}"
    if counterpart.headline:
        caption += f", and its counterpart {carried_to(stages)}"
    rest = " The other runs follow under Results." if len(runs) > _RUNS_IN_FRONT else ""
    return Table(["Run", *header], rows, "l" + "rr" * len(names), f"{caption}.{rest}")


def _found(stages: AnalysisRecord) -> Iterator[Block]:
    yield _question("What was found")
    yield from _area_scanned(stages)
    if stages.fit and stages.transfer:
        yield from one_law(stages, stages.fit, stages.transfer)
    elif stages.fitted.fits:
        yield from several_laws(stages)
    else:
        yield _runs_alone(stages)
    yield from ratios(stages, slice(1, 2), MOST_CURVES)
    yield from _notes(stages, "no-fit")


def _percentages(fractions: list[float]) -> str:
    return " to ".join(dict.fromkeys(rounding.percent(end) for end in (min(fractions), max(fractions))))


def _how_sure(stages: AnalysisRecord) -> Iterator[Block]:
    yield _question("How sure it is")
    if stages.fit and stages.transfer:
        yield from certainty(stages.fit, stages.transfer)
    elif fits := stages.fitted.fits:
        middles = [fit.predict(fit.centre[0]) for fit in fits]
        yield Paragraph(
            f"In the middle of a curve's range, the standard uncertainty of {fits[0].number} is "
            f"{_percentages([middle.u / middle.value for middle in middles])}. The runs lie "
            f"{_percentages([fit.mean_deviation for fit in fits])} from their curve on average. C and m are "
            "correlated, so a line is known better than they suggest."
        )
    else:
        reduced = stages.reduced
        measured = stages.transferred.runs[reduced.measured].at(reduced.included)
        relative = np.atleast_1d(measured.u / measured.value)
        if relative.max() > 1e-8:
            size = _percentages([relative.min(), relative.max()])
            yield Paragraph(f"The standard uncertainty of {reduced.measured}, which follows the ±, is {size}.")
        else:
            yield Paragraph(f"Nothing that {reduced.measured} depends on has an uncertainty, so none can be given.")
    yield from resistances(stages)
    yield from _notes(stages, "uncertainty-missing")


def _biases(stages: AnalysisRecord) -> Iterator[Block]:
    warnings = _warnings(stages)
    yield _question("What could bias it")
    yield from map(notice, warnings[:_WARNINGS_IN_FRONT])
    if rest := warnings[_WARNINGS_IN_FRONT:]:
        codes = join_words(list(dict.fromkeys(finding.code for finding in rest)))
        yield Paragraph(f"Further findings has {format_count(len(rest), 'more warning')}: {codes}.")
    yield from _notes(stages, "analogy-error")
    yield from largest(stages, warned=bool(warnings))


def _next_steps(stages: AnalysisRecord) -> Iterator[Block]:
    steps = []
    if count := len(_warnings(stages)):
        which, them = ("the warning", "it") if count == 1 else (f"the {count} warnings", "them")
        steps.append(f"Warnings. Settle {which} above before the result is used, or quote {them} with it.")
    yield _question("What to do next")
    yield Steps([*steps, *cures(stages), f"Instruments. {stages.budgets.advice}"])


def first_page(result: AnalysisResult, figures: Figures) -> Iterator[Block]:
    stages = record_of(result)
    yield from [SIMULATED] if stages.simulated else []
    for answer in (_found, _how_sure, _biases, _next_steps):
        yield from answer(stages)
    if stages.has_reynolds:
        caption = f"The runs{' and the fit' if stages.fitted.fits else ''}."
        caption += " Bars, where drawn, are ±2 standard uncertainties, shared errors included."
        if len(stages.reduced.names) > MOST_POINTS:
            caption += f" This and later figures show a random {MOST_POINTS:,} of the runs."
        if len(stages.curves) > MOST_CURVES:
            caption += f" The {WORST_CURVES} curves that most need a look are named."
        yield figures.add("fit", caption, lambda ax: plots.fit(result, ax))


def _named(name: str, after: str = "") -> Cell:
    return Math(name, after) if len(name) == 1 else f"{name} {after}".strip()


def _parameters(fit: Correlation, carried: Correlation) -> Table:
    """The counterpart's parameters are listed apart only where they differ."""
    own, other = ({name: estimate_cells(one) for name, one in _estimates(law).items()} for law in (fit, carried))
    rows: list[list[Cell]] = []
    for name in own | other:
        if own.get(name) == other.get(name):
            rows.append([_named(name), *own[name]])
        else:
            rows += [
                [_named(name, f"in {law.number}"), *cells[name]]
                for law, cells in ((fit, own), (carried, other))
                if name in cells
            ]
    caption = "The parameters, each with its standard uncertainty u."
    return Table(["Parameter", "Value ± u", "95 % interval"], rows, "lrr", caption)


def one_law(stages: AnalysisRecord, fit: Correlation, carried: Correlation) -> Iterator[Block]:
    excluded = len(stages.readings.rows.reasons)
    others = f" ({excluded} more excluded)" if excluded else ""
    yield Paragraph(
        f"Fitted to {format_count(int(stages.in_fit.sum()), 'run')}{others}, and valid for "
        f"{text_summary.validity(fit)}:"
    )
    yield Display(Math(equation(fit).notation))
    yield Paragraph(f"Its counterpart, not measured, {carried_to(stages)}; {text_summary.validity(carried)}:")
    yield Display(Math(equation(carried).notation))


def certainty(fit: Correlation, carried: Correlation) -> Iterator[Block]:
    middle = fit.predict(fit.centre[0])
    yield Paragraph(
        f"At {fit.abscissa} {rounding.number(fit.centre[0], 3)}, in the middle of the range, {fit.number} is "
        f"{rounding.with_u(middle.value, middle.u)}, and lies within {rounding.interval(middle)} at 95 %. C and m are "
        "correlated, so the line is known better than they suggest, and the equations carry extra digits to "
        "reproduce it."
    )
    yield _parameters(fit, carried)


def several_laws(stages: AnalysisRecord) -> Iterator[Block]:
    fit, exponents = stages.fitted.fits[0], [float(one.parameters["m"].value) for one in stages.fitted.fits]
    curves, rest = curves_to_list(stages, MOST_CURVES, WORST_CURVES)
    spread = f", in which m is {format_range(min(exponents), max(exponents))}" if rest else ""
    yield Paragraph(f"The runs make {format_count(len(stages.curves), 'curve')} of this form{spread}:")
    yield Display(Math(general_form(fit)))
    yield _table_of(curves, "fit", f"The curves, each parameter with its standard uncertainty.{rest}")


def largest(stages: AnalysisRecord, *, warned: bool) -> Iterator[Block]:
    for price in _in_front(stages):
        yield Notice(f"Assumption, {price.name}.", f"{price.claim} The result may be {_size(price)}.", severe=False)
    told = [] if warned else ["No check gave a warning."]
    behind = _behind(stages)
    if priced := [price for price in behind if price.bias is not None]:
        dearest = max(priced, key=lambda price: price.size)
        told.append(f"The largest bias estimated for any other assumption is {dearest.text}.")
    if unpriced := len(behind) - len(priced):
        told.append(f"The runs cannot show the bias of {format_count(unpriced, 'assumption')}; see Other assumptions.")
    if told:
        yield Paragraph(" ".join(told))


def _size(price: BiasEstimate) -> str:
    return "up to " + price.text.replace("either way", "off, either way")


def cures(stages: AnalysisRecord) -> list[str]:
    return [f"{price.name[0].upper()}{price.name[1:]}. {price.remedy}" for price in _in_front(stages)]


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
