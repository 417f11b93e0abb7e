"""The result in a few lines of plain text, for a terminal or a prompt."""

from collections.abc import Sequence

import numpy as np

from colburn.base.findings import Finding
from colburn.base.stored_summary import StoredSummary, SummaryLine, SummaryWarning
from colburn.base.wording import format_count, format_number, format_range, join_words, printable
from colburn.fit.correlation import Correlation
from colburn.ingest.input_reading import Reading
from colburn.ingest.rows import Rows
from colburn.predict.prediction import UNITS, Prediction
from colburn.report import rounding
from colburn.report.duplicate_findings import merge_duplicate_findings
from colburn.report.equations import equation
from colburn.results.record import AnalysisRecord

_RUNS_SHOWN, _CURVES_SHOWN, _PREDICTIONS_SHOWN = 5, 6, 10


def one_line(text: Finding | str) -> str:
    return printable(" ".join(str(text).split("\n")))


def validity(law: Correlation) -> str:
    ranges = [f"{law.abscissa} {format_range(*law.reynolds_range)}"]
    ranges += (
        [f"{law.mode.prandtl_or_schmidt} {format_range(*law.prandtl_or_schmidt_range)}"]
        if law.mode.prandtl_or_schmidt
        else []
    )
    ranges += [f"{name} {format_range(*ends)}" for name, ends in law.factor_ranges.items() if ends != (1, 1)]
    return ", ".join(ranges)


def _law(law: Correlation, origin: str) -> list[str]:
    estimates = {"C": law.C, "m": law.m, "n": law.n} | law.factors
    intervals = [f"{name} {rounding.interval(e)}" for name, e in estimates.items() if e and not e.held]
    lines = [f"  {equation(law).text}", f"    {origin}; {validity(law)}"]
    return lines + ([f"    95 %: {', '.join(intervals)}"] if intervals else [])


def prediction_lines(prediction: Prediction, names: tuple[str, ...] = ()) -> list[str]:
    return [
        f"{name} = {rounding.with_u(e.value, e.u)} {UNITS.get(name, '')}".rstrip() + f"  (95 %: {rounding.interval(e)})"
        for name, e in prediction.results.items()
        if name in names or not names
    ]


def summary_lines(stages: AnalysisRecord) -> list[str]:
    counterpart, reduced = stages.transferred, stages.reduced
    lines = [stages.title + (" [simulated data]" if stages.simulated else "")]
    for curve in [curve for curve in stages.curves if curve.fit][:_CURVES_SHOWN]:
        assert curve.fit and curve.transfer
        origin = (
            f"fitted to {format_count(curve.fit.runs, 'run')}, mean deviation "
            f"{rounding.percent(curve.fit.mean_deviation)}"
        )
        lines += [f" {curve.name}:"] if curve.name else []
        lines += _law(curve.fit, origin) + _law(
            curve.transfer, f"{counterpart.target.title}, by {counterpart.rule.title}"
        )
        if curve.fit.series:
            rest = curve.fit.series["resistance"].estimate()
            lines.append(
                f"  other resistances: {rounding.with_u(rest.value, rest.u)} K/W  (95 %: {rounding.interval(rest)})"
            )
        for found in stages.baseline.curves.get(curve.name, [])[1:2] if stages.baseline else ():
            told = [f"{name} {rounding.with_u(ratio.value, ratio.u)}" for name, ratio in found.ratios.items()]
            lines.append(f"  at {reduced.abscissa} {format_number(found.reynolds)}: {', '.join(told)}")
    if len(stages.fitted.fits) > _CURVES_SHOWN:
        lines.append("  ... and the other curves in the report")
    if not stages.fitted.fits:
        names = [name for name in (reduced.measured, counterpart.headline) if name]
        for run in np.flatnonzero(reduced.included)[:_RUNS_SHOWN]:
            results = {name: counterpart.runs[name].at(run) for name in names}
            shown = [
                f"{name} = {rounding.with_u(float(q.value), float(q.u))} {UNITS.get(name, '')}".rstrip()
                for name, q in results.items()
            ]
            lines.append(f"  run {reduced.names[run]}: {', '.join(shown)}")
        if reduced.included.sum() > _RUNS_SHOWN:
            lines.append("  ... and the other runs in runs.csv")
    for prediction in stages.predictions[:_PREDICTIONS_SHOWN]:
        lines += [
            f"  prediction {prediction.name}:",
            *(f"    {line}" for line in prediction_lines(prediction, ("h", "h_m"))),
        ]
    if len(stages.predictions) > _PREDICTIONS_SHOWN:
        lines.append("  ... and the other predictions in results.xlsx")
    return [one_line(line) for line in lines]


def finding_lines(findings: Sequence[Finding]) -> list[str]:
    return [one_line(finding) for finding in merge_duplicate_findings(findings)]


def _origin(reading: Reading, rows: Rows) -> str:
    """Its source, its cells in the first sheet, the unit understood, and its first value in SI."""
    told = [reading.source]
    if reading.columns:
        told.append(
            f"cells {join_words([rows.tables[0].cells_of(column) for column in reading.columns[0]], max_items=6)}"
        )
    told.append(
        "read as clock times" if reading.times else f"read in {reading.unit.text}" if reading.unit.text else "no unit"
    )
    si = reading.spec.unit if reading.spec else "in SI" if reading.unit.text else ""
    return "; ".join([*told, f"first {np.ravel(reading.quantity.value)[0]:.6g} {si}".strip()])


def reading_lines(stages: AnalysisRecord) -> list[str]:
    """How each sheet was read, and where each input came from."""
    rows = stages.readings.rows
    lines = [f"  {table.description}" for table in rows.tables]
    lines += [f"  {reading.name}: {_origin(reading, rows)}" for reading in stages.readings.inputs.values()]
    lines.append(
        f"  {format_count(len(rows.names), 'run')}, {len(rows.reasons)} "
        f"excluded{'; simulated data' if stages.simulated else ''}"
    )
    return [one_line(line) for line in lines]


def stored_summary_of(stages: AnalysisRecord) -> StoredSummary:
    lines = []
    for curve in stages.curves:
        if curve.fit:
            law = equation(curve.fit)
            lines.append(
                SummaryLine(name=curve.name, text=law.text, notation=law.notation, validity=validity(curve.fit))
            )
    warnings = [
        SummaryWarning(code=found.code, text=found.text) for found in stages.findings if found.severity == "warning"
    ]
    return StoredSummary(title=stages.title, simulated=stages.simulated, lines=lines, warnings=warnings)
