"""A worksheet of any file format, and the rules by which a cell's number format changes what the cell shows."""

import datetime
import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from colburn.base import limits
from colburn.base.errors import InputError
from colburn.sheets.cells import Cell, Percent
from colburn.sheets.grid import CellRange, Grid
from colburn.sheets.times import DAY

# A workbook stores a date or a time as a number of days since its epoch.
EPOCH = datetime.datetime(1899, 12, 30)
_MAX_DURATION_DAYS = 366  # a larger number in a time format is a date
_DATE_LIMIT_DAYS = 2e6  # and from here on it is only a number
_MILLISECONDS_PER_DAY = 86_400_000
# Quoted or escaped text, colours and locales in brackets, "General", and an exponent.
_NOT_FORMAT_CODES = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|e[-+]')


@dataclass(kw_only=True)
class Worksheet:
    """The cells of one worksheet, by line and column from 1.

    Only filled cells are kept, so a single cell far from the others costs nothing.
    """

    rows: defaultdict[int, dict[int, Cell]] = field(default_factory=lambda: defaultdict(dict))
    merged_ranges: list[CellRange] = field(default_factory=list)
    hidden_lines: set[int] = field(default_factory=set)
    has_values_only: bool = False  # its error cells, hidden rows and percentages could not be read

    def cell(self, line: int, column: int) -> Cell:
        return self.rows.get(line, {}).get(column, "")

    def fill_merged_cells(self) -> None:
        """Copy a merged cell to each of its lines that has numbers. A number fills all its columns, text the first."""
        for merged in self.merged_ranges:
            value = self.cell(merged.top, merged.left)
            if value == "" or merged.bottom - merged.top > limits.WORKBOOK_CELLS:
                continue
            last_column = min(merged.right, limits.COLUMNS)
            if isinstance(value, str):
                last_column = merged.left
            for line in range(merged.top, merged.bottom + 1):
                row = self.rows.get(line, {})
                if any(not isinstance(cell, str) for cell in row.values()):
                    row.update(dict.fromkeys(range(merged.left, last_column + 1), value))

    def grid(self, cell_range: CellRange) -> Grid:
        """Return the lines of a cell range, from column A on. One empty line stands for each gap."""
        widths = {}
        for line, row in sorted(self.rows.items()):
            if cell_range.top <= line <= cell_range.bottom:
                widths[line] = max((column for column in row if column <= cell_range.right), default=0)
        column_count, cell_count = max(widths.values(), default=0), sum(widths.values())
        if column_count > limits.COLUMNS or cell_count > limits.WORKBOOK_CELLS:
            raise InputError(
                f"the worksheet spans {column_count:,} columns and {cell_count:,} cells; the limits are "
                f"{limits.COLUMNS:,} and {limits.WORKBOOK_CELLS:,}. Name the table's range, as in book.xlsx#A1:F20."
            )
        grid: list[tuple[int, list[Cell]]] = []
        for line, width in widths.items():
            if grid and grid[-1][0] < line - 1:
                grid.append((line - 1, []))
            row = self.rows[line]
            grid.append((line, [row.get(column, "") for column in range(1, width + 1)]))
        return grid


@dataclass(frozen=True)
class WorkbookFile:
    """An open workbook of any file format. ``is_visible`` has an entry for each worksheet's name, in order."""

    is_visible: Mapping[str, bool]
    read_worksheet: Callable[[str], Worksheet]


def check_unpacked_size(size: int) -> None:
    """Refuse a workbook whose compressed content has too many bytes."""
    if size > limits.WORKBOOK_UNPACKED_BYTES:
        raise InputError(f"the workbook unpacks to {size:,} bytes; the limit is {limits.WORKBOOK_UNPACKED_BYTES:,}.")


@lru_cache(maxsize=1024)
def _format_kind(number_format: str) -> str:
    """Classify a number format by its first section, which is for positive numbers."""
    section = number_format.partition(";")[0].lower()
    codes = _NOT_FORMAT_CODES.sub("", section)
    if "%" in codes:
        return "fraction"  # shown multiplied by 100
    if "%" in section:
        return "percent"  # the % sign is only text after the number
    if re.search("[dy]|mmm", codes):
        return "date"
    if "h" in codes:
        return "clock"
    if "s" in codes:
        return "stopwatch"
    return "number"


def apply_number_format(number: float, number_format: str, epoch: datetime.datetime = EPOCH) -> Cell:
    """Return a stored number as the percentage, time or date that its format shows, or else unchanged.

    >>> apply_number_format(0.02, "0%"), apply_number_format(1.5, "h:mm"), apply_number_format(90 / 86400, "mm:ss")
    (2.0, '36:00:00', '1:30.000')
    >>> apply_number_format(46027.5, "d/m/yy h:mm")
    '2026-01-05 12:00:00'
    """
    kind = _format_kind(number_format)
    if kind == "fraction":
        return Percent(f"{100 * number:.14g}")
    if kind == "percent":
        return Percent(number)
    if kind == "number" or not 0 <= number < _DATE_LIMIT_DAYS:
        return number
    if number > _MAX_DURATION_DAYS:
        return str(epoch + datetime.timedelta(milliseconds=round(number * _MILLISECONDS_PER_DAY)))
    return format_duration(number * DAY, stopwatch=kind == "stopwatch")


def format_duration(seconds: float, *, stopwatch: bool = False) -> str:
    """Format seconds as h:mm:ss, or for a stopwatch as m:ss.sss."""
    minutes, seconds = divmod(round(seconds, 3), 60)
    if stopwatch:
        return f"{minutes:.0f}:{seconds:06.3f}"
    return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
