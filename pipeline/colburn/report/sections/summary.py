"""The first page: results, uncertainty, possible systematic errors and recommendations.

It must not mislead a reader who reads nothing else, and it must fit on one page.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from colburn import plots
from colburn.base.quantities import Quantity
from colburn.base.us_units import UnitSystem, display_unit
from colburn.base.wording import format_count, format_number, format_range, join_words
from colburn.fit.correlation import Correlation
from colburn.plots.marks import MAX_NAMED_CURVES, PRIORITY_CURVE_COUNT
from colburn.plots.style import MAX_PLOTTED_POINTS
from colburn.reduce.assumptions import BiasEstimate
from colburn.report import rounding
from colburn.report.common_blocks import SIMULATED_NOTICE, estimate_cells, finding_notice
from colburn.report.correlation_tables import (
    baseline_ratio_table,
    curve_table,
    curves_to_list,
    describe_transfer,
    parameter_estimates,
)
from colburn.report.document import (
    Block,
    Cell,
    DisplayedEquation,
    Heading,
    Math,
    Notice,
    NumberedList,
    Paragraph,
    Table,
    Verbatim,
)
from colburn.report.equations import equation, general_form
from colburn.report.figures import Figures
from colburn.report.first_page_selection import (
    MAX_FIRST_PAGE_FINDINGS,
    first_page_assumptions,
    first_page_notes,
    merged_warnings,
    remaining_assumptions,
)
from colburn.report.quantity_cells import convert_estimate, quantity_heading, report_unit
from colburn.report.text_summary import validity_range
from colburn.results.record import AnalysisRecord
from colburn.uncertainty.quantity import Uncertain

_MAX_RUNS = 8


def first_page(record: AnalysisRecord, figures: Figures) -> Iterator[Block]:
    if record.simulated:
        yield SIMULATED_NOTICE
    yield from _results(record)
    yield from _uncertainty(record)
    yield from _systematic_errors(record)
    yield from _recommendations(record)
    if record.has_reynolds:
        yield figures.add("fit", _figure_caption(record), partial(plots.fit, record))


def _heading(text: str) -> Heading:
    return Heading(text, level=2, numbered=False)


def _results(record: AnalysisRecord) -> Iterator[Block]:
    yield _heading("Results")
    yield from _scanned_area(record)
    if record.fit and record.transfer:
        yield from _single_correlation(record, record.fit, record.transfer)
    elif record.fits:
        yield from _several_correlations(record)
    else:
        yield _table_of_runs(record)
    yield from baseline_ratio_table(record, middle_only=True, max_rows=MAX_NAMED_CURVES)
    yield from map(finding_notice, first_page_notes(record, "no-fit"))


def _scanned_area(record: AnalysisRecord) -> Iterator[Block]:
    """Yield a statement of the area that was scanned, if the results are means over only that area."""
    if record.scan is None or record.scan.fitted_profile or record.scan.mean_is_extrapolated:
        return
    scan = record.scan.points
    positions = scan.position[scan.in_mean & record.runs.included[scan.run_of_row]]
    if scan.coordinate == "angle":
        positions, unit_text = np.degrees(positions), "°"
    else:
        unit = display_unit("mm", record.units)
        positions, unit_text = unit.from_si(1e3 * positions), f" {unit.text}"
    yield Paragraph(
        f"Each result is the mean over the scanned area, at {scan.coordinate} "
        f"{format_range(positions.min(), positions.max(), 4)}{unit_text}. "
        f"{record.abscissa} is based on the characteristic length."
    )


def _single_correlation(record: AnalysisRecord, fit: Correlation, transferred: Correlation) -> Iterator[Block]:
    runs = format_count(int(record.runs.in_fit.sum()), "run")
    if excluded_count := len(record.runs.exclusion_reasons):
        runs += f" ({excluded_count} more excluded)"
    yield Paragraph(f"The correlation is fitted to {runs}, and is valid for {validity_range(fit)}:")
    yield DisplayedEquation(Math(equation(fit).notation))
    yield Paragraph(
        f"The next correlation is not measured, but transferred {describe_transfer(record)}. "
        f"It applies to {validity_range(transferred)}:"
    )
    yield DisplayedEquation(Math(equation(transferred).notation))


def _several_correlations(record: AnalysisRecord) -> Iterator[Block]:
    curves, selection_note = curves_to_list(record, MAX_NAMED_CURVES, PRIORITY_CURVE_COUNT)
    text = f"The runs give {format_count(len(record.curves), 'curve')} of this form"
    if len(curves) < len(record.curves):
        exponents = [float(fit.parameters["m"].value) for fit in record.fits]
        text += f", in which m is {format_range(min(exponents), max(exponents))}"
    yield Paragraph(f"{text}:")
    yield DisplayedEquation(Math(general_form(record.fits[0])))
    caption = f"Parameters of the curves, with their standard uncertainties.{selection_note}"
    yield curve_table({curve.name: curve.fit for curve in curves}, caption)


def _table_of_runs(record: AnalysisRecord) -> Table:
    """Return the measured and the transferred value of the first few runs, for a campaign without a correlation."""
    names = [name for name in (record.result_name, record.analogy.result_name) if name]
    header: list[Cell] = ["Run"]
    for name in names:
        header += [quantity_heading(record.quantities[name], record.units), "95 % interval"]

    runs = np.flatnonzero(record.runs.included)
    rows = []
    for run in runs[:_MAX_RUNS]:
        cells: list[Cell] = [Verbatim(record.runs.names[run])]
        for name in names:
            estimate = record.runs.results[name].at(run).estimate(positive=True)
            cells += estimate_cells(convert_estimate(estimate, report_unit(record.quantities[name], record.units)))
        rows.append(cells)

    caption = f"Measured {record.mode.name}"
    if record.mode.prandtl_or_schmidt:
        caption += " transfer"
    if record.analogy.result_name:
        caption += f", and the value transferred {describe_transfer(record)}"
    caption += "."
    if len(runs) > _MAX_RUNS:
        caption += ' The other runs are under "Results of each run".'
    return Table(header, rows, "l" + "rr" * len(names), caption)


def _uncertainty(record: AnalysisRecord) -> Iterator[Block]:
    yield _heading("Uncertainty")
    if record.fit and record.transfer:
        yield _uncertainty_of_correlation(record.fit)
        yield _parameter_table(record.fit, record.transfer)
    elif record.fits:
        yield _uncertainty_of_curves(record)
    else:
        yield _uncertainty_of_runs(record)
    yield from _resistance_table(record)
    yield from map(finding_notice, first_page_notes(record, "uncertainty-missing"))


def _uncertainty_of_correlation(fit: Correlation) -> Paragraph:
    reynolds = fit.midpoint[0]
    middle = fit.predict(reynolds)
    return Paragraph(
        f"At {fit.abscissa} {rounding.number(reynolds, 3)}, in the middle of the range, {fit.number} is "
        f"{rounding.with_uncertainty(middle.value, middle.u)} (95 % interval: {rounding.interval(middle)}). "
        "C and m are correlated, so the line is less uncertain than their separate uncertainties suggest. The "
        "equations have extra digits to reproduce the line."
    )


def _uncertainty_of_curves(record: AnalysisRecord) -> Paragraph:
    fits = record.fits
    middles = [fit.predict(fit.midpoint[0]) for fit in fits]
    uncertainties = [middle.u / middle.value for middle in middles]
    deviations = [fit.mean_deviation for fit in fits]
    return Paragraph(
        f"In the middle of a curve's range, the standard uncertainty of {fits[0].number} is "
        f"{_percent_range(min(uncertainties), max(uncertainties))}. The runs deviate from their curve by "
        f"{_percent_range(min(deviations), max(deviations))} on average. C and m are correlated, so a curve is less "
        "uncertain than their separate uncertainties suggest."
    )


def _uncertainty_of_runs(record: AnalysisRecord) -> Paragraph:
    name = record.result_name
    measured = record.runs.results[name].at(record.runs.included)
    relative_u = np.atleast_1d(measured.u / measured.value)
    if relative_u.max() > rounding.NEGLIGIBLE_UNCERTAINTY:
        size = _percent_range(relative_u.min(), relative_u.max())
        return Paragraph(f"The standard uncertainty of {name}, shown after the ± sign, is {size}.")
    return Paragraph(f"No uncertainty can be given for {name}, because none is stated for the values it depends on.")


def _percent_range(low: float, high: float) -> str:
    """Format two fractions as "low % to high %", or as one percentage if they round to the same."""
    low_text, high_text = rounding.percent(low), rounding.percent(high)
    if low_text == high_text:
        return low_text
    return f"{low_text} to {high_text}"


def _parameter_table(fit: Correlation, transferred: Correlation) -> Table:
    """Return the parameters of both correlations. One that is the same in both has a single row."""
    fit_cells = {name: estimate_cells(value) for name, value in parameter_estimates(fit).items()}
    transferred_cells = {name: estimate_cells(value) for name, value in parameter_estimates(transferred).items()}
    rows: list[list[Cell]] = []
    for name in fit_cells | transferred_cells:
        if fit_cells.get(name) == transferred_cells.get(name):
            rows.append([_parameter_label(name), *fit_cells[name]])
            continue
        if name in fit_cells:
            rows.append([_parameter_label(name, f"in {fit.number}"), *fit_cells[name]])
        if name in transferred_cells:
            rows.append([_parameter_label(name, f"in {transferred.number}"), *transferred_cells[name]])
    caption = "Parameters of the correlations, each with its standard uncertainty u."
    return Table(["Parameter", "Value ± u", "95 % interval"], rows, "lrr", caption)


def _parameter_label(name: str, suffix: str = "") -> Cell:
    """Return C, m or n as a symbol, and any other parameter in words."""
    if len(name) == 1:
        return Math(name, suffix)
    return f"{name} {suffix}".strip()


def _resistance_table(record: AnalysisRecord) -> Iterator[Block]:
    """Yield the thermal resistances that a Wilson plot separates from that of the tested side, if there are any."""
    if record.wilson is None:
        return
    curves, selection_note = curves_to_list(record, MAX_NAMED_CURVES, PRIORITY_CURVE_COUNT)
    rows = []
    for curve in curves:
        if not curve.fit:
            continue
        for resistance in record.wilson.resistances:
            coefficient = resistance.coefficient
            cells = _resistance_cells(coefficient, curve.fit.series_resistances[coefficient.name], record.units)
            if record.is_divided:
                cells.insert(0, Verbatim(curve.name))
            rows.append(cells)
    if not rows:
        return
    header, align = ["Parameter", "Value ± u", "95 % interval"], "lrr"
    if record.is_divided:
        header, align = ["Curve", *header], "llrr"
    yield Table(header, rows, align, f"Wall, fouling and other-side thermal resistance.{selection_note}")


def _resistance_cells(coefficient: Quantity, value: Uncertain, system: UnitSystem) -> list[Cell]:
    unit = report_unit(coefficient, system)
    label = Math(coefficient.symbol, Verbatim(f"{coefficient.label} [{unit.text}]"))
    return [label, *estimate_cells(convert_estimate(value.estimate(), unit))]


def _systematic_errors(record: AnalysisRecord) -> Iterator[Block]:
    yield _heading("Possible systematic errors")
    warnings = merged_warnings(record)
    yield from map(finding_notice, warnings[:MAX_FIRST_PAGE_FINDINGS])
    if later_warnings := warnings[MAX_FIRST_PAGE_FINDINGS:]:
        count = format_count(len(later_warnings), "more warning")
        codes = join_words(list(dict.fromkeys(warning.code for warning in later_warnings)))
        yield Paragraph(f'See "Further warnings and notes" for {count}: {codes}.')
    yield from map(finding_notice, first_page_notes(record, "analogy-error"))
    yield from map(_assumption_notice, first_page_assumptions(record))

    sentences = []
    if not warnings:
        sentences.append("No check gave a warning.")
    sentences += _summarise_other_assumptions(remaining_assumptions(record))
    if sentences:
        yield Paragraph(" ".join(sentences))


def _assumption_notice(bias: BiasEstimate) -> Notice:
    direction = "too high or too low" if bias.sign_unknown else bias.direction
    text = f"{bias.claim} The result may be up to {format_number(100 * bias.magnitude, 2)} % {direction}."
    return Notice(f"Assumption, {bias.name}.", text, severe=False)


def _summarise_other_assumptions(assumptions: list[BiasEstimate]) -> list[str]:
    """Return sentences that give the largest estimated bias, and the number of biases that were not estimated."""
    sentences = []
    estimated = [assumption for assumption in assumptions if assumption.bias is not None]
    if estimated:
        largest = max(estimated, key=lambda assumption: assumption.magnitude)
        sentences.append(f"The largest estimated bias from any other assumption is {largest.text}.")
    if not_estimated_count := len(assumptions) - len(estimated):
        count = format_count(not_estimated_count, "assumption")
        sentences.append(f'The effect of {count} could not be estimated; see "Other assumptions".')
    return sentences


def _recommendations(record: AnalysisRecord) -> Iterator[Block]:
    items = []
    warning_count = len(merged_warnings(record))
    if warning_count == 1:
        items.append("Warnings. Resolve the warning above before the result is used, or quote it with the result.")
    elif warning_count > 1:
        items.append(
            f"Warnings. Resolve the {warning_count} warnings above before the result is used, or quote them with the "
            "result."
        )
    for bias in first_page_assumptions(record):
        items.append(f"{bias.name[0].upper()}{bias.name[1:]}. {bias.remedy}")
    items.append(f"Instruments. {record.budgets.advice}")
    yield _heading("Recommendations")
    yield NumberedList(items)


def _figure_caption(record: AnalysisRecord) -> str:
    caption = "The runs and the fit." if record.fits else "The runs."
    caption += " Error bars, where drawn, are ±2 standard uncertainties, including systematic errors."
    if len(record.runs.names) > MAX_PLOTTED_POINTS:
        caption += f" This and later figures show a random sample of {MAX_PLOTTED_POINTS:,} runs."
    if len(record.curves) > MAX_NAMED_CURVES:
        caption += f" The legend names the {PRIORITY_CURVE_COUNT} curves that should be checked first."
    return caption
