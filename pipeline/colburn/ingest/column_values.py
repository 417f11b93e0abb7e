"""Reading an input's columns, and reducing their cells to one value for each row."""

from dataclasses import dataclass, field

import numpy as np

from colburn.base.arrays import Array, Index, Mask
from colburn.base.errors import InputError
from colburn.base.findings import Finding
from colburn.base.units import Unit
from colburn.ingest.rows import Rows
from colburn.sheets.cells import CellKind, cell_kind, is_blank
from colburn.sheets.conversion import convert_column, convert_flags
from colburn.sheets.table import Column
from colburn.sheets.times import Times


@dataclass(kw_only=True)
class Cells:
    """The cells of one column from each sheet, joined end to end and converted to SI."""

    columns: list[Column]  # one for each sheet
    values: Array  # one for each line, NaN if the cell cannot be read
    causes: dict[int, str]  # for each line that cannot be read, the reason
    units: list[Unit]  # one for each sheet
    times: list[Times]  # one for each sheet whose column holds clock times
    findings: list[Finding] = field(default_factory=list)

    def text_at(self, rows: Rows, line: int) -> str:
        """Return the text of the cell on a line."""
        sheet = int(np.searchsorted(rows.sheet_starts, line, side="right")) - 1
        return self.columns[sheet].texts[line - rows.sheet_starts[sheet]]

    def blank_lines(self, rows: Rows, *, or_out_of_range: bool = False) -> Mask:
        """Return the lines on which no reading was taken.

        With ``or_out_of_range``, a mark such as "OL" counts as blank. A spreadsheet's error such as "#REF!" does not.
        """
        blank = np.zeros(len(self.values), dtype=bool)
        for line in self.causes:
            text = self.text_at(rows, line)
            is_out_of_range = or_out_of_range and cell_kind(text) is CellKind.MISSING and not text.startswith("#")
            blank[line] = is_blank(text) or is_out_of_range
        return blank

    def refuse_unreadable(self, rows: Rows, used_lines: Mask) -> None:
        """Refuse each line that is used and cannot be read."""
        unreadable = [line for line in sorted(self.causes) if used_lines[line]]
        labels = [column.label for column in self.columns]
        rows.refuse_lines(unreadable, lambda line: self.causes[line] + rows.fill_hint(line, self.columns), labels)


def read_cells(
    rows: Rows, columns: list[Column], stated_unit: str | None, si_unit: str | None, is_flag: bool = False
) -> Cells:
    """Read one column from each sheet. ``stated_unit`` is the unit that the campaign gives, if any."""
    converted_columns, problems = [], []
    causes: dict[int, str] = {}
    for table, first_line, column in zip(rows.tables, rows.sheet_starts.tolist(), columns, strict=False):
        try:
            converted = convert_flags(column) if is_flag else convert_column(table, column, stated_unit, si_unit)
        except InputError as error:
            problems += error.problems
            continue
        converted_columns.append(converted)
        causes |= {
            first_line + row: cause for row, cause in converted.row_errors.items() if row not in table.misaligned_rows
        }
    if problems:
        raise InputError(problems)
    return Cells(
        columns=columns,
        values=np.concatenate([converted.values for converted in converted_columns]),
        causes=causes,
        units=[converted.unit for converted in converted_columns],
        times=[converted.times for converted in converted_columns if converted.times],
        findings=[finding for converted in converted_columns for finding in converted.findings],
    )


@dataclass(kw_only=True)
class SelectedValues:
    """One value for each line, or for each run if its lines are repeated readings."""

    values: Array
    source_lines: Index  # the line that each value came from
    used_lines: Mask  # the lines whose cells must be readable
    deviations: Array | None = None  # for a mean of repeated readings, each line's deviation from its run's mean


def select_values(rows: Rows, values: Array, blank: Mask) -> SelectedValues:
    """Return one value for each line of a sheet or scan, or one for each run of repeated readings."""
    run_of_line, lines = rows.run_of_line, np.arange(len(values))
    if not (rows.repeats or (rows.is_scan and blank.any())):
        return SelectedValues(values=values, source_lines=lines, used_lines=np.ones(len(values), dtype=bool))

    filled_count = np.bincount(run_of_line, ~blank)
    if not rows.repeats:  # the conditions of a scan may be written on its first line only
        is_on_first_line_only = (filled_count == 1) & ~blank[rows.first_line]
        source_lines = np.where(is_on_first_line_only[run_of_line], rows.first_line[run_of_line], lines)
        return SelectedValues(values=values[source_lines], source_lines=source_lines, used_lines=source_lines == lines)

    last_filled = rows.first_line.copy()
    np.maximum.at(last_filled, run_of_line[~blank], lines[~blank])
    is_last_filled = last_filled[run_of_line] == lines
    if rows.repeats == "last":
        return SelectedValues(values=values[last_filled], source_lines=last_filled, used_lines=is_last_filled)

    with np.errstate(all="ignore"):
        means = np.bincount(run_of_line, np.where(blank, 0, values)) / filled_count
    return SelectedValues(
        values=means,
        source_lines=last_filled,
        used_lines=~blank | is_last_filled,
        deviations=np.where(blank, np.nan, values - means[run_of_line]),
    )


def standard_error_of_mean(rows: Rows, deviations: list[Array]) -> Array:
    """Compute the standard uncertainty of each run's mean over its n repeats: u = sqrt(Σ d² / (n (n - 1))).

    ``deviations`` has an array for each column of the input. A line's deviation d is its mean over those columns.
    """
    filled_columns = np.sum(np.isfinite(deviations), axis=0)
    line_deviations = np.nansum(deviations, axis=0) / np.maximum(filled_columns, 1)
    repeat_count = np.bincount(rows.run_of_line, filled_columns > 0)
    sum_of_squares = np.bincount(rows.run_of_line, line_deviations**2)
    return np.sqrt(sum_of_squares / np.maximum(repeat_count * (repeat_count - 1), 1))


def first_filled(rows: Rows, cells_by_column: list[Cells]) -> tuple[Array, Mask, Index]:
    """Return each line's value from the first column that has one, the lines with none, and that column's index."""
    blank = np.array([cells.blank_lines(rows, or_out_of_range=True) for cells in cells_by_column])
    values = np.array([cells.values for cells in cells_by_column])
    column_of_line = np.argmin(blank, axis=0)
    lines = np.arange(len(column_of_line))
    return values[column_of_line, lines], np.asarray(blank.all(axis=0)), column_of_line
