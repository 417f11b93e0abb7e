"""Tables with one row for each run. A table that is too long is shortened, and one that is too wide is split."""

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from colburn.base.quantities import Quantity
from colburn.base.us_units import UnitSystem
from colburn.report import rounding
from colburn.report.common_blocks import rows_to_show
from colburn.report.document import Block, Cell, Math, Table, Verbatim
from colburn.report.quantity_cells import quantity_heading, report_unit
from colburn.results.priority import runs_by_priority
from colburn.results.record import AnalysisResult, record_of

_SUMMARY_QUANTILES = {"minimum": 0.0, "median": 0.5, "maximum": 1.0}
# Widths in characters.
_PAGE_WIDTH = 132
_MAX_CELL_WIDTH = 30
_CELL_PADDING = 2


def run_table(
    result: AnalysisResult, names: Sequence[str], deviations: Mapping[str, str], caption: str
) -> Iterator[Block]:
    """Yield a table of the results with these ``names``, followed by deviations in per cent.

    ``deviations`` maps a column of fractions to its heading. Columns that the runs do not have are left out.
    """
    record, runs = record_of(result), result.runs
    scales = {name: report_unit(record.quantities[name], record.units).scale for name in names if name in runs}
    deviations = {name: heading for name, heading in deviations.items() if name in runs}
    text_headings = ["Run"]
    if record.fitted.is_divided:
        text_headings.append("Curve")

    rows = []
    shown_runs = runs
    row_count = rows_to_show(len(runs))
    if row_count < len(runs):
        shown_runs = runs.iloc[runs_by_priority(record, row_count)]
        rows = _summary_rows(runs, scales, list(deviations), has_curve_column=record.fitted.is_divided)
        caption += (
            f" The table gives the range of all {len(runs):,} runs, and the {len(shown_runs)} that should be checked "
            "first. All are in runs.csv."
        )
    for run in shown_runs.to_dict("records"):
        label = run["run"]
        if run["excluded"]:
            label += " (excluded)"
        cells: list[str] = [Verbatim(label)]
        if record.fitted.is_divided:
            cells.append(run["curve"] or "–")
        for name, scale in scales.items():
            cells.append(rounding.with_uncertainty(run[name] / scale, run[f"u_{name}"] / scale))
        cells += [rounding.percent(run[name], signed=True) for name in deviations]
        rows.append(cells)

    result_headings = [_result_heading(record.quantities[name], record.units) for name in scales]
    header = [*text_headings, *result_headings, *deviations.values()]
    yield from split_to_page_width(header, rows, caption, text_columns=len(text_headings))


def _result_heading(quantity: Quantity, system: UnitSystem) -> Cell:
    if quantity.name == "Cf_implied":
        return Math("C_f", "implied")
    return quantity_heading(quantity, system, unit_below=True)


def _summary_rows(
    runs: pd.DataFrame, scales: Mapping[str, float], deviations: Sequence[str], *, has_curve_column: bool
) -> list[list[str]]:
    """Return rows with the minimum, the median and the maximum of each column, over the runs that are included."""
    included = (runs["excluded"] == "").to_numpy()
    levels = list(_SUMMARY_QUANTILES.values())
    quantiles = {name: runs[name][included].quantile(levels) for name in (*scales, *deviations)}
    rows = []
    for label, level in _SUMMARY_QUANTILES.items():
        cells = [label]
        if has_curve_column:
            cells.append("")
        cells += [rounding.number(quantiles[name][level] / scale) for name, scale in scales.items()]
        cells += [rounding.percent(quantiles[name][level], signed=True) for name in deviations]
        rows.append(cells)
    return rows


def split_to_page_width(
    header: Sequence[Cell], rows: Sequence[Sequence[str]], caption: str, text_columns: int = 1
) -> Iterator[Table]:
    """Yield a table in as many parts as the page width requires. Every part repeats the first column.

    The first ``text_columns`` columns are aligned left, and the others right.
    """
    lengths = [[_longest_word_length(heading) for heading in header]]
    for row in rows:
        lengths.append([len(cell) for cell in row])
    widths = np.minimum(np.max(lengths, axis=0), _MAX_CELL_WIDTH) + _CELL_PADDING
    part_count = max(int(np.ceil(widths[1:].sum() / (_PAGE_WIDTH - widths[0]))), 1)
    align = ("l" * text_columns).ljust(len(header), "r")
    for part_columns in np.array_split(np.arange(1, len(header)), part_count):
        columns = [0, *part_columns]
        part_rows = []
        for row in rows:
            part_rows.append([row[i] for i in columns])
        yield Table([header[i] for i in columns], part_rows, "".join(align[i] for i in columns), caption)
        caption = "Further columns of the previous table."


def _longest_word_length(heading: Cell) -> int:
    """Return the length of the longest word in a heading. A unit in brackets counts as one word."""
    text = heading.suffix if isinstance(heading, Math) else heading
    words = re.findall(r"\[.*?\]|\S+", text)
    return max(map(len, words), default=0)
