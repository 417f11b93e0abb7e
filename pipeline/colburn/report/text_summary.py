"""Summaries of an analysis in lines of plain text, for the terminal, the Python prompt and the lab's overview."""

from collections.abc import Sequence

import numpy as np

from colburn.base.findings import Finding
from colburn.base.quantities import QUANTITIES, Quantity
from colburn.base.stored_summary import StoredSummary, SummaryLine, SummaryWarning
from colburn.base.wording import format_count, format_number, format_range, join_words, printable
from colburn.fit.correlation import Correlation
from colburn.fit.curves import Curve
from colburn.fit.fitted_correlation import Fit
from colburn.predict.prediction import Prediction
from colburn.report import rounding
from colburn.report.duplicate_findings import merge_duplicate_findings
from colburn.report.equations import equation
from colburn.results.record import AnalysisRecord
from colburn.results.recorded_readings import RecordedInput

_MAX_RUNS = 5
_MAX_CURVES = 6
_MAX_PREDICTIONS = 10
_MAX_CELL_RANGES = 6


def one_line(text: Finding | str) -> str:
    """Return the text on one line and without control characters, so that it is safe to print."""
    return printable(" ".join(str(text).split("\n")))


def validity_range(correlation: Correlation) -> str:
    """Return the tested range of each variable, such as "Re 5000 to 40000, Pr 0.707"."""
    ranges = [f"{correlation.abscissa} {format_range(*correlation.reynolds_range)}"]
    if correlation.mode.prandtl_or_schmidt:
        ranges.append(f"{correlation.mode.prandtl_or_schmidt} {format_range(*correlation.prandtl_or_schmidt_range)}")
    for factor, tested_range in correlation.factor_ranges.items():
        if tested_range != (1, 1):
            ranges.append(f"{correlation.factor_label(factor)} {format_range(*tested_range)}")
    return ", ".join(ranges)


def summary_lines(record: AnalysisRecord) -> list[str]:
    """Return the title, the correlations (or the runs, if there is no correlation) and the predictions."""
    title = record.title
    if record.simulated:
        title += " [simulated data]"
    lines = [title]

    fitted_curves = [curve for curve in record.curves if curve.fit]
    for curve in fitted_curves[:_MAX_CURVES]:
        lines += _curve_lines(record, curve)
    if len(fitted_curves) > _MAX_CURVES:
        lines.append("  The other curves are in the report.")
    if not fitted_curves:
        lines += _run_lines(record)

    for prediction in record.predictions[:_MAX_PREDICTIONS]:
        lines.append(f"  prediction {prediction.name}:")
        lines += [f"    {line}" for line in prediction_lines(prediction, ("h", "h_m"))]
    if len(record.predictions) > _MAX_PREDICTIONS:
        lines.append("  The other predictions are in results.xlsx.")
    return [one_line(line) for line in lines]


def _curve_lines(record: AnalysisRecord, curve: Curve[Fit | None]) -> list[str]:
    """Return the fitted and the transferred correlation of a curve, its other resistances and its baseline ratios."""
    assert curve.fit and curve.transfer
    lines = []
    if curve.name:
        lines.append(f" {curve.name}:")
    runs = format_count(curve.fit.runs, "run")
    deviation = rounding.percent(curve.fit.mean_deviation)
    lines += _correlation_lines(curve.fit, f"fitted to {runs}, mean deviation {deviation}")
    lines += _correlation_lines(curve.transfer, f"{record.analogy.target}, by {record.analogy.title}")
    if record.wilson:
        resistance = curve.fit.series_resistances[record.wilson.constant.coefficient.name].estimate()
        value = rounding.with_uncertainty(resistance.value, resistance.u)
        lines.append(f"  other resistances: {value} K/W  (95 %: {rounding.interval(resistance)})")
    if record.baseline:
        enhancements = record.baseline.curve_ratios.get(curve.name, [])  # at the lowest, middle and highest Re
        if len(enhancements) > 1:
            middle = enhancements[1]
            ratios = [
                f"{name} {rounding.with_uncertainty(ratio.value, ratio.u)}" for name, ratio in middle.ratios.items()
            ]
            lines.append(f"  at {record.abscissa} {format_number(middle.reynolds)}: {', '.join(ratios)}")
    return lines


def _correlation_lines(correlation: Correlation, origin: str) -> list[str]:
    """Return the equation, its origin and range, and the 95 % intervals of the parameters that are not fixed."""
    lines = [f"  {equation(correlation).text}", f"    {origin}; {validity_range(correlation)}"]
    intervals = []
    for name, estimate in correlation.estimates_by_label.items():
        if estimate and not estimate.held:
            intervals.append(f"{name} {rounding.interval(estimate)}")
    if intervals:
        lines.append(f"    95 %: {', '.join(intervals)}")
    return lines


def _run_lines(record: AnalysisRecord) -> list[str]:
    """Return the measured and the transferred value of the first few runs."""
    runs = record.runs
    names = [name for name in (record.result_name, record.analogy.result_name) if name]
    lines = []
    for run in np.flatnonzero(runs.included)[:_MAX_RUNS]:
        quantities = {name: runs.results[name].at(run) for name in names}
        results = [
            _format_result(record.quantities[name], float(value.value), float(value.u))
            for name, value in quantities.items()
        ]
        lines.append(f"  run {runs.names[run]}: {', '.join(results)}")
    if runs.included.sum() > _MAX_RUNS:
        lines.append("  The other runs are in runs.csv.")
    return lines


def _format_result(quantity: Quantity, value: float, u: float) -> str:
    """Format a result as "name = value ± u unit", in SI."""
    return f"{quantity.name} = {rounding.with_uncertainty(value, u)} {quantity.unit}".rstrip()


def prediction_lines(prediction: Prediction, names: tuple[str, ...] = ()) -> list[str]:
    """Return a line for each result of a prediction, or only for the results with these ``names``."""
    lines = []
    for name, estimate in prediction.results.items():
        if not names or name in names:
            result = _format_result(QUANTITIES[name], estimate.value, estimate.u)
            lines.append(f"{result}  (95 %: {rounding.interval(estimate)})")
    return lines


def finding_lines(findings: Sequence[Finding]) -> list[str]:
    """Return a line for each warning or note, with duplicates merged."""
    return [one_line(finding) for finding in merge_duplicate_findings(findings)]


def reading_lines(record: AnalysisRecord) -> list[str]:
    """Return lines that say how each sheet was read, and where each input came from."""
    readings, runs = record.readings, record.runs
    lines = [f"  {sheet.description}" for sheet in readings.sheets]
    lines += [f"  {reading.name}: {_describe_reading(reading)}" for reading in readings.inputs.values()]
    totals = f"  {format_count(len(runs.names), 'run')}, {len(runs.exclusion_reasons)} excluded"
    if record.simulated:
        totals += "; simulated data"
    lines.append(totals)
    return [one_line(line) for line in lines]


def _describe_reading(reading: RecordedInput) -> str:
    """Return an input's source, its cells in the first sheet, the unit it was read in, and its first value in SI."""
    parts = [reading.source_description]
    if reading.cell_ranges:
        parts.append(f"cells {join_words(reading.cell_ranges, max_items=_MAX_CELL_RANGES)}")
    if reading.is_clock_time:
        parts.append("read as clock times")
    elif reading.unit.text:
        parts.append(f"read in {reading.unit.text}")
    else:
        parts.append("no unit")
    parts.append(f"first {reading.first_value:.6g} {reading.si_unit}".strip())
    return "; ".join(parts)


def stored_summary_of(record: AnalysisRecord) -> StoredSummary:
    """Return the correlations and the warnings that manifest.json stores for the lab's overview."""
    lines = []
    for curve in record.curves:
        if curve.fit:
            fit_equation = equation(curve.fit)
            line = SummaryLine(
                name=curve.name,
                text=fit_equation.text,
                notation=fit_equation.notation,
                validity=validity_range(curve.fit),
            )
            lines.append(line)
    warnings = []
    for finding in record.findings:
        if finding.severity == "warning":
            warnings.append(SummaryWarning(code=finding.code, text=finding.text))
    return StoredSummary(title=record.title, simulated=record.simulated, lines=lines, warnings=warnings)
