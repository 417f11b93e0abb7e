"""Tables with one row for each run. A table that is too long is shortened, and one that is too wide is split."""

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from colburn.base.arrays import Array, Index
from colburn.base.quantities import Quantity
from colburn.report import rounding
from colburn.report.common_blocks import rows_to_show
from colburn.report.document import Block, Cell, Math, Table, Verbatim
from colburn.report.quantity_cells import quantity_heading, report_unit
from colburn.results.frames import curve_of_each_run
from colburn.results.priority import runs_by_priority
from colburn.results.record import AnalysisRecord, RecordedRuns

_SUMMARY_QUANTILES = {"minimum": 0.0, "median": 0.5, "maximum": 1.0}
# Widths in characters.
_PAGE_WIDTH = 132
_MAX_CELL_WIDTH = 30
_CELL_PADDING = 2

_Column = tuple[Cell, list[str], list[str]]


def run_table(
    record: AnalysisRecord, names: Sequence[str], deviations: Mapping[str, Array], caption: str
) -> Iterator[Block]:
    """Yield a table of the results with these ``names``, followed by ``deviations`` in per cent under their headings.

    A result that the runs do not have is left out.
    """
    runs = record.runs
    quantities = [record.quantities[name] for name in names if runs.has_value(name)]
    shown = np.arange(len(runs.names))
    is_shortened = rows_to_show(len(shown)) < len(shown)
    if is_shortened:
        shown = runs_by_priority(record, rows_to_show(len(shown)))
        caption += (
            f" The table gives the range of all {len(runs.names):,} runs, and the {len(shown)} that should be checked "
            "first. All are in runs.csv."
        )

    # Each column has its heading, its cells for the summary of all the runs, and its cells for the runs that are shown.
    columns: list[_Column] = [("Run", list(_SUMMARY_QUANTILES), [_run_label(runs, run) for run in shown.tolist()])]
    if record.is_divided:
        curve_names = [name or "–" for name in curve_of_each_run(record)[shown]]
        columns.append(("Curve", [""] * len(_SUMMARY_QUANTILES), curve_names))
    text_columns = len(columns)
    columns += [_result_column(record, quantity, shown) for quantity in quantities]
    for heading, values in deviations.items():
        summary = [rounding.percent(value, signed=True) for value in _quantiles(values[runs.included])]
        columns.append((heading, summary, [rounding.percent(value, signed=True) for value in values[shown].tolist()]))

    header, summaries, cells = zip(*columns, strict=True)
    rows = list(zip(*cells, strict=True))
    if is_shortened:
        rows = [*zip(*summaries, strict=True), *rows]
    yield from split_to_page_width(header, rows, caption, text_columns=text_columns)


def _run_label(runs: RecordedRuns, run: int) -> Verbatim:
    if run in runs.exclusion_reasons:
        return Verbatim(f"{runs.names[run]} (excluded)")
    return Verbatim(runs.names[run])


def _quantiles(values: Array) -> list[float]:
    """Return the minimum, the median and the maximum of the values that are known."""
    return pd.Series(values).quantile(list(_SUMMARY_QUANTILES.values())).tolist()


def _result_column(record: AnalysisRecord, quantity: Quantity, shown: Index) -> _Column:
    runs = record.runs
    heading = quantity_heading(quantity, record.units, unit_below=True)
    if quantity.name == "Cf_implied" and "Cf" in runs.measured:
        heading = Math(quantity.symbol, "implied")
    scale = report_unit(quantity, record.units).scale
    values = np.where(runs.valid, runs.values(quantity.name), np.nan) / scale
    uncertainties = np.broadcast_to(runs.results[quantity.name].at(shown).u, len(shown)) / scale
    summary = [rounding.number(value) for value in _quantiles(values[runs.included])]
    return heading, summary, list(map(rounding.with_uncertainty, values[shown].tolist(), uncertainties.tolist()))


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
