"""Rows of cells, and the parts of them that a user names as a spreadsheet does: B2, A3:F20, Monday!A3:F20."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from colburn.base import limits
from colburn.base.errors import InputError
from colburn.base.wording import quoted
from colburn.sheets.cells import Cell

Grid: TypeAlias = Sequence[tuple[int, list[Cell]]]  # each row with its line, from 1; empty rows may be left out
_CORNER = r"\$?([A-Z]{0,3})\$?(\d{0,9})"
_OPEN = 10**9


def letters(column: int) -> str:
    """A column's name, from its number.

    >>> letters(1), letters(28)
    ('A', 'AB')
    """
    rest, last = divmod(column - 1, 26)
    return (letters(rest) if rest else "") + chr(65 + last)


def _number(name: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(name)))


@dataclass(frozen=True, kw_only=True)
class Area:
    """A rectangle of lines and columns, counted from 1, ends included."""

    top: int = 1
    left: int = 1
    bottom: int = _OPEN
    right: int = _OPEN

    def crop(self, grid: Grid) -> Grid:
        return [(line, cells[self.left - 1 : self.right]) for line, cells in grid if self.top <= line <= self.bottom]


WHOLE = Area()


def parse_area(text: str) -> Area | None:
    """``A3:F20``, or with an end left open: ``A3:F``, ``3:20``, ``20:``."""
    match = re.fullmatch(f"{_CORNER}:{_CORNER}", text.upper().replace(" ", ""), re.ASCII)
    if not match:
        return None
    left, top, right, bottom = match.groups()
    area = Area(top=int(top or 1), left=_number(left) or 1, bottom=int(bottom or _OPEN), right=_number(right) or _OPEN)
    if not 0 < area.top <= area.bottom or area.left > area.right:
        raise InputError(f"the range {quoted(text)} must go from its top left cell to its bottom right.")
    return area


def _worksheet_and_rest(text: str) -> tuple[str | None, str]:
    worksheet, _, rest = text.rpartition("!")
    return worksheet.strip("'") or None, rest


def parse_part(text: str) -> tuple[str | None, Area]:
    """The worksheet and the area in what follows a file's #."""
    worksheet, rest = _worksheet_and_rest(text)
    if area := parse_area(rest):
        return worksheet, area
    return text.strip("'") or None, WHOLE


def parse_address(text: str) -> tuple[str | None, int, int] | None:
    """The worksheet, line and column of ``B2`` or ``Setup!B2``."""
    worksheet, rest = _worksheet_and_rest(text)
    match = re.fullmatch(_CORNER, rest.strip().upper(), re.ASCII)
    return (worksheet, int(match[2]), _number(match[1])) if match and match[1] and int(match[2] or 0) else None


def transposed(grid: Grid, area: Area) -> Grid:
    """The columns of a cropped grid as rows, each with its column's number for a line."""
    rows = {line: cells for line, cells in grid if any(cell != "" for cell in cells)}
    lines = range(area.top, max(rows, default=0) + 1)
    if len(lines) > limits.COLUMNS:
        raise InputError(f"with runs in columns there are {len(lines):,} lines; the limit is {limits.COLUMNS:,}.")
    return [
        (area.left + i, [rows[line][i] if i < len(rows.get(line, ())) else "" for line in lines])
        for i in range(max(map(len, rows.values()), default=0))
    ]
