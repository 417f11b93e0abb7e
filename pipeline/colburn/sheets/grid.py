"""Rows of cells, and the spreadsheet notation for a cell or a cell range: B2, A3:F20, Monday!A3:F20."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from colburn.base import limits
from colburn.base.errors import InputError
from colburn.base.wording import quoted
from colburn.sheets.cells import Cell, cell_at

Grid: TypeAlias = Sequence[tuple[int, list[Cell]]]  # each row with its line number; empty rows may be left out

_ADDRESS = r"\$?([A-Z]{0,3})\$?(\d{0,9})"  # the column's letters and the line number, either of which may be absent
_UNBOUNDED = 10**9


def column_letters(column: int) -> str:
    """Return a column's letters, from its number.

    >>> column_letters(1), column_letters(28)
    ('A', 'AB')
    """
    leading, last = divmod(column - 1, 26)
    last_letter = chr(ord("A") + last)
    if leading:
        return column_letters(leading) + last_letter
    return last_letter


def _column_number(name: str) -> int:
    """Return a column's number, from its letters. Return 0 if there are no letters."""
    number = 0
    for letter in name:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


@dataclass(frozen=True, kw_only=True)
class CellRange:
    """A rectangle of cells. Lines and columns are counted from 1, and both ends are included."""

    top: int = 1
    left: int = 1
    bottom: int = _UNBOUNDED
    right: int = _UNBOUNDED

    def crop(self, grid: Grid) -> Grid:
        return [(line, cells[self.left - 1 : self.right]) for line, cells in grid if self.top <= line <= self.bottom]


WHOLE_SHEET = CellRange()


def _parse_cell_range(text: str) -> CellRange | None:
    """Parse ``A3:F20``, or a range with an open end: ``A3:F``, ``3:20``, ``20:``. Return None for other text."""
    match = re.fullmatch(f"{_ADDRESS}:{_ADDRESS}", text.upper().replace(" ", ""), re.ASCII)
    if not match:
        return None
    left, top, right, bottom = match.groups()
    cell_range = CellRange(
        top=int(top or 1),
        left=_column_number(left) or 1,
        bottom=int(bottom or _UNBOUNDED),
        right=_column_number(right) or _UNBOUNDED,
    )
    if not 0 < cell_range.top <= cell_range.bottom or cell_range.left > cell_range.right:
        raise InputError(f"the range {quoted(text)} must go from its top left cell to its bottom right cell.")
    return cell_range


def _split_worksheet(text: str) -> tuple[str | None, str]:
    """Split ``Monday!B2`` into the worksheet, if there is one, and the cells."""
    worksheet, _, cells = text.rpartition("!")
    return worksheet.strip("'") or None, cells


def parse_worksheet_and_range(text: str) -> tuple[str | None, CellRange]:
    """Return the worksheet and the cell range that are named after the # of a file name."""
    worksheet, cells = _split_worksheet(text)
    if cell_range := _parse_cell_range(cells):
        return worksheet, cell_range
    return text.strip("'") or None, WHOLE_SHEET


def parse_address(text: str) -> tuple[str | None, int, int] | None:
    """Return the worksheet, line and column of ``B2`` or ``Setup!B2``. Return None for other text."""
    worksheet, address = _split_worksheet(text)
    match = re.fullmatch(_ADDRESS, address.strip().upper(), re.ASCII)
    if not match:
        return None
    column, line = _column_number(match[1]), int(match[2] or 0)
    if column == 0 or line == 0:
        return None
    return worksheet, line, column


def transpose(grid: Grid, cell_range: CellRange) -> Grid:
    """Turn the columns of a grid, already cropped to the range, into rows. Column numbers become line numbers."""
    filled_rows = {line: cells for line, cells in grid if any(cell != "" for cell in cells)}
    lines = range(cell_range.top, max(filled_rows, default=0) + 1)
    if len(lines) > limits.COLUMNS:
        raise InputError(f"with runs in columns there are {len(lines):,} lines; the limit is {limits.COLUMNS:,}.")
    rows = [filled_rows.get(line, []) for line in lines]
    transposed = []
    for index in range(max(map(len, filled_rows.values()), default=0)):
        transposed.append((cell_range.left + index, [cell_at(cells, index) for cells in rows]))
    return transposed
