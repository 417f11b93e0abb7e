"""A sheet or log after it has been read: named columns, and the line of the file that each row came from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from colburn.base.arrays import Array, Index
from colburn.base.errors import InputError, Problem
from colburn.base.findings import Finding
from colburn.base.units import Unit, unit_or_none
from colburn.base.wording import did_you_mean, format_count, join_words, quoted
from colburn.sheets.cells import Cell, ColumnNumbers, cell_text, read_numbers, without_overloads
from colburn.sheets.grid import WHOLE_SHEET, CellRange, column_letters
from colburn.sheets.headers import Header, is_unit_suffix, parse_header

_FIRST_CELLS_OF_FRAME = 100


@dataclass(eq=False, kw_only=True)
class Column:
    """One column. Its cells are loaded only when they are needed, because a log may have millions."""

    number: int  # from 1
    header: Header
    load_cells: Callable[[], Sequence[Cell]]  # returns the cells as written
    decimal: str | None = "."  # the file's decimal mark, or None if it is ambiguous
    decimal_stated: bool = False  # whether the user stated that mark
    parsed_numbers: Array | None = None  # the numbers, if pandas has already read them
    time_stamps: Array | None = None  # clock times as bytes, if pandas has already read them
    first_cells: Sequence[Cell] = ()  # those that are available without loading

    @property
    def label(self) -> str:
        """Return the column's name in messages."""
        return self.header.text or str(self.number)

    @cached_property
    def cells(self) -> Sequence[Cell]:
        return self.load_cells()

    @cached_property
    def texts(self) -> list[str]:
        return [cell if type(cell) is str else cell_text(cell) for cell in self.cells]

    def slice_rows(self, rows: slice) -> "Column":
        """Return the column with only these rows."""
        column = replace(self, load_cells=lambda: self.cells[rows], first_cells=self.first_cells[rows.start :])
        if self.parsed_numbers is not None:
            column.parsed_numbers = self.parsed_numbers[rows]
        if self.time_stamps is not None:
            column.time_stamps = self.time_stamps[rows]
        return column

    def first_texts(self, count: int) -> list[str]:
        """Return the first cells as written, if possible without loading the whole column."""
        cells = self.first_cells
        if len(cells) < count:
            cells = self.cells
        return [cell_text(cell) for cell in cells[:count]]

    @cached_property
    def numbers(self) -> ColumnNumbers:
        if self.parsed_numbers is None:
            return read_numbers(self.cells, self.decimal, decimal_stated=self.decimal_stated)
        return without_overloads(ColumnNumbers(self.parsed_numbers, {}, {}))

    def unit_text(self, si_unit: str | None = None) -> str | None:
        """Return the unit in the header or the cells.

        If ``si_unit`` is given, a suffix, a unit hint or a less usual unit counts only if it has the same dimension.
        """
        text = self._usual_unit_text(si_unit)
        if si_unit is None or not self.header.other_splits or _has_dimension(text, si_unit):
            return text
        return next((unit for _, unit in self.header.other_splits if _has_dimension(unit, si_unit)), text)

    def _usual_unit_text(self, si_unit: str | None) -> str | None:
        if self.header.unit is not None:
            return self.header.unit
        if self.numbers.units:
            return next(iter(self.numbers.units.values()))
        units = self._suffix_units()
        if si_unit is None:
            if not units:
                return None
            if units[-1].offset:  # T_w_C is in degrees Celsius, not in watts per degree
                return units[-1].text
            return units[0].text
        if self.header.unit_hint:
            hint = unit_or_none(self.header.unit_hint)
            if hint:
                units.append(hint)
        return next((unit.text for unit in units if unit.has_dimension_of(si_unit)), None)

    def _suffix_units(self) -> list[Unit]:
        """Return the units that the end of the header may stand for, the longest first."""
        units = []
        for stem, suffix in self.header.suffix_splits:
            unit = unit_or_none(suffix)
            if unit and is_unit_suffix(stem, suffix):
                units.append(unit)
        return units

    def ambiguous_suffix(self, si_unit: str | None) -> str | None:
        """Return a suffix of the header that may be a subscript, but would change the numbers if it were a unit."""
        for stem, suffix in reversed(self.header.suffix_splits):
            unit = unit_or_none(suffix)
            if not unit or is_unit_suffix(stem, suffix):
                continue
            if si_unit is None and (unit.scale != 1 or unit.offset):
                return suffix
            if si_unit is not None and unit.has_dimension_of(si_unit):
                return suffix
            return None
        return None


def _has_dimension(unit_text: str | None, si_unit: str) -> bool:
    if unit_text is None:
        return False
    unit = unit_or_none(unit_text)
    return unit is not None and unit.has_dimension_of(si_unit)


def _empty_cell(worksheet: str | None, line: int, column: int) -> Cell:
    return ""


@dataclass(eq=False, kw_only=True)
class Table:
    """A sheet or log as named columns."""

    label: str  # the file, with its worksheet or cell range, as messages name it
    name: str  # the same, as results name it
    columns: list[Column]
    lines: Index  # the line number of each row; with runs in columns, the column number of each run
    header_line: int | None = None
    file: str = ""  # the name without a worksheet or cell range
    worksheet_or_range: str = ""  # as the campaign writes it after the #
    sha256: str = ""
    cell_range: CellRange = WHOLE_SHEET
    runs_in_columns: bool = False  # whether the sheet has a column for each run, and was transposed
    cell: Callable[[str | None, int, int], Cell] = _empty_cell  # any cell of the file, by worksheet, line and column
    titles: list[str] = field(default_factory=list)  # the worksheet's name, and the text above the data
    file_format: str = ""  # in words: the worksheet, or the encoding, delimiter and decimal mark
    format_keys: str = ""  # in words: the keys of [sheet] that can correct how a file of this kind is read
    simulated: bool = False
    # A message for each row that has too many or too few cells.
    misaligned_rows: dict[int, str] = field(default_factory=dict)
    hidden_rows: list[int] = field(default_factory=list)  # the indices of the rows that the workbook hides
    findings: list[Finding] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.lines)

    def problem(self, cause: str, row: int | None = None, column: Column | str | None = None) -> Problem:
        """Return a problem located at a row, or else at the header. ``column`` may be given by its label."""
        line = self.header_line
        if row is not None:
            line = int(self.lines[row])
        if isinstance(column, Column):
            column = column.label
        if self.runs_in_columns:
            return self._transposed_problem(cause, line, column)
        return Problem(cause, self.label, line=line, column=column)

    def _transposed_problem(self, cause: str, sheet_column: int | None, label: str | None) -> Problem:
        """Locate a problem in the sheet as the user sees it, where a run is a column and a quantity is a line."""
        sheet_lines = [self.cell_range.top + column.number - 1 for column in self.columns if column.label == label]
        if label:
            cause = f"{label}: {cause}"
        column_name = None
        if sheet_column:
            column_name = column_letters(sheet_column)
        return Problem(cause, self.label, min(sheet_lines, default=None), column_name)

    def slice_rows(self, rows: slice) -> "Table":
        """Return the table with only these rows."""
        start, stop, _ = rows.indices(len(self))
        if stop - start == len(self):
            return self
        columns = [column.slice_rows(rows) for column in self.columns]
        messages = {row - start: message for row, message in self.misaligned_rows.items() if start <= row < stop}
        hidden_rows = [row - start for row in self.hidden_rows if start <= row < stop]
        return replace(self, columns=columns, lines=self.lines[rows], misaligned_rows=messages, hidden_rows=hidden_rows)

    def column_range(self, column: Column) -> str:
        """Return the cell range of a column's data, such as B8:B14."""
        first_and_last = dict.fromkeys(self.lines[[0, -1]].tolist())
        if self.runs_in_columns:
            sheet_line = self.cell_range.top + column.number - 1
            return ":".join(f"{column_letters(sheet_column)}{sheet_line}" for sheet_column in first_and_last)
        column_name = column_letters(self.cell_range.left + column.number - 1)
        return ":".join(f"{column_name}{line}" for line in first_and_last)

    def matching_columns(self, name: str | int) -> list[Column]:
        """Return the columns that match a name or a column number best. An exact spelling wins over a similar one.

        A column that the releases found by this name wins over one that they did not.
        """
        if isinstance(name, int) and name <= len(self.columns):
            return [self.columns[name - 1]]
        ranks = [column.header.as_released.match_rank(str(name)) for column in self.columns]
        if not any(ranks):
            ranks = [column.header.match_rank(str(name)) for column in self.columns]
        best_rank = max(ranks, default=0)
        if best_rank == 0:
            return []
        return [column for column, rank in zip(self.columns, ranks, strict=True) if rank == best_rank]

    def column(self, name: str | int, si_unit: str | None = None) -> Column:
        """Return the one column with this name, or refuse. Among several, the dimension of ``si_unit`` may decide."""
        candidates = self.matching_columns(name)
        if len(candidates) > 1 and si_unit is not None:
            candidates = [column for column in candidates if _may_have_dimension(column, si_unit)] or candidates
        if len(candidates) == 1:
            return candidates[0]
        if candidates:
            numbers = join_words([str(column.number) for column in candidates])
            cause = (
                f"{quoted(name)} matches columns {numbers}. Give the number of the right one, as in  column = "
                f"{candidates[0].number}."
            )
        else:
            suggestion = did_you_mean(str(name), (column.header.name for column in self.columns))
            cause = f"there is no column {quoted(name)}.{suggestion} {self.columns_message}"
        raise InputError(self.problem(cause))

    @property
    def description(self) -> str:
        """Return a line of text that says how the file was read."""
        first, last = self.lines[[0, -1]].tolist()
        if self.runs_in_columns:
            runs = f"{format_count(len(self), 'run')} in columns {column_letters(first)} to {column_letters(last)}"
            return f"{self.label}: {self.file_format}; {runs}"
        header = "no header"
        if self.header_line:
            header = f"header on line {self.header_line}"
        rows = f"{format_count(len(self), 'row')} on lines {first} to {last}"
        return f"{self.label}: {self.file_format}; {header}; {rows}"

    @property
    def columns_message(self) -> str:
        """Return sentences that list the columns, and say what to do if they were read wrongly."""
        names = [quoted(column.header.text, 30) for column in self.columns if column.header.text]
        if not names:
            return "No header was found. Name the columns with  columns = [...]  under [sheet], or set header_row."
        message = f"The columns are {join_words(names, max_items=15)}."
        if self.format_keys:
            message += f" If they are misread, set {self.format_keys} under [sheet]."
        return message


def _may_have_dimension(column: Column, si_unit: str) -> bool:
    """Check that the header does not state a known unit of another dimension."""
    if not column.header.unit:
        return True
    unit = unit_or_none(column.header.unit)
    return unit is None or _has_dimension(column.unit_text(si_unit), si_unit)


def table_from_frame(frame: pd.DataFrame) -> Table:
    """Return a data frame as a table. Its rows count as lines from 1."""
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    if frame.empty:
        raise InputError(Problem("there are no runs.", "data frame"))
    columns = [_column_from_series(i + 1, str(name), frame.iloc[:, i]) for i, name in enumerate(frame.columns)]
    return Table(label="data frame", name="data frame", columns=columns, lines=np.arange(1, len(frame) + 1))


def _column_from_series(number: int, name: str, series: pd.Series) -> Column:
    if series.dtype.kind == "m":  # time differences
        series = series.dt.total_seconds()
        name = f"{parse_header(name).name} [s]"
    header = parse_header(name)
    if series.dtype.kind not in "iuf":  # neither integers nor floats
        return Column(number=number, header=header, load_cells=lambda: [_to_cell(value) for value in series])
    values = series.to_numpy(dtype=float, na_value=np.nan)
    first_cells = values[:_FIRST_CELLS_OF_FRAME].tolist()
    return Column(
        number=number, header=header, load_cells=values.tolist, parsed_numbers=values, first_cells=first_cells
    )


def _to_cell(value: object) -> Cell:
    if pd.isna(value) is True:  # for a list in a cell, isna returns an array
        return ""
    if isinstance(value, float):
        return value
    return str(value).strip()
