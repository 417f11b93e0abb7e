"""One worksheet of any format, and a stored number as the text or number that its format shows."""

import datetime
import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from colburn.base import limits
from colburn.base.errors import InputError
from colburn.sheets.cells import Cell, Percent
from colburn.sheets.grid import Area, Grid

EPOCH = datetime.datetime(1899, 12, 30)
_LONGEST_DURATION = 366  # days; a larger number in a time's format is a date


@dataclass(kw_only=True)
class Worksheet:
    """Only filled cells are kept, by line and column from 1, so a stray one far away costs nothing."""

    rows: defaultdict[int, dict[int, Cell]] = field(default_factory=lambda: defaultdict(dict))
    merged: list[Area] = field(default_factory=list)
    hidden: set[int] = field(default_factory=set)
    doubt: str = ""  # what could not be seen of it

    def cell(self, line: int, column: int) -> Cell:
        return self.rows.get(line, {}).get(column, "")

    def spread_merged(self) -> None:
        """A merged number holds for all its cells, and a merged text for all its lines that have numbers."""
        for area in self.merged:
            if (value := self.cell(area.top, area.left)) == "" or area.bottom - area.top > limits.WORKBOOK_CELLS:
                continue
            right = area.left if isinstance(value, str) else min(area.right, limits.COLUMNS)
            for line in range(area.top, area.bottom + 1):
                row = self.rows.get(line, {})
                if any(not isinstance(cell, str) for cell in row.values()):
                    row.update(dict.fromkeys(range(area.left, right + 1), value))

    def grid(self, area: Area) -> Grid:
        """The lines of an area, from column A on. One empty line stands for each gap."""
        widths = {
            line: max((column for column in row if column <= area.right), default=0)
            for line, row in sorted(self.rows.items())
            if area.top <= line <= area.bottom
        }
        widest = max(widths.values(), default=0)
        if widest > limits.COLUMNS or sum(widths.values()) > limits.WORKBOOK_CELLS:
            raise InputError(
                f"the worksheet spans {widest:,} columns and {sum(widths.values()):,} cells; the limits are "
                f"{limits.COLUMNS:,} and {limits.WORKBOOK_CELLS:,}. Name the table's range, as in book.xlsx#A1:F20."
            )
        grid: list[tuple[int, list[Cell]]] = []
        for line, width in widths.items():
            grid += [(line - 1, [])] if grid and grid[-1][0] < line - 1 else []
            grid.append((line, [self.rows[line].get(i + 1, "") for i in range(width)]))
        return grid


@dataclass(frozen=True)
class Book:
    """``visible`` has each worksheet's name, in order."""

    visible: Mapping[str, bool]
    read: Callable[[str], Worksheet]


def require_size(unpacked: int) -> None:
    if unpacked > limits.WORKBOOK_UNPACKED_BYTES:
        raise InputError(f"it unpacks to {unpacked:,} bytes; the limit is {limits.WORKBOOK_UNPACKED_BYTES:,}.")


@lru_cache(maxsize=1024)
def _kind(number_format: str) -> str:
    first = number_format.partition(";")[0].lower()
    codes = re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|e[-+]', "", first)
    if "%" in first:
        return "fraction" if "%" in codes else "percent"
    if re.search("[dy]|mmm", codes):
        return "date"
    return "clock" if "h" in codes else "stopwatch" if "s" in codes else "number"


def shown(number: float, number_format: str, epoch: datetime.datetime = EPOCH) -> Cell:
    """A stored number in its format.

    >>> shown(0.02, "0%"), shown(1.5, "h:mm"), shown(90 / 86400, "mm:ss"), shown(46027.5, "d/m/yy h:mm")
    (2.0, '36:00:00', '1:30.000', '2026-01-05 12:00:00')
    """
    kind = _kind(number_format)
    if kind in ("fraction", "percent"):
        return Percent(f"{100 * number:.14g}" if kind == "fraction" else number)
    if kind == "number" or not 0 <= number < 2e6:
        return number
    if number > _LONGEST_DURATION:
        return str(epoch + datetime.timedelta(milliseconds=round(number * 86_400_000)))
    return duration(number * 86400, stopwatch=kind == "stopwatch")


def duration(seconds: float, *, stopwatch: bool = False) -> str:
    minutes, seconds = divmod(round(seconds, 3), 60)
    if stopwatch:
        return f"{minutes:.0f}:{seconds:06.3f}"
    return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
