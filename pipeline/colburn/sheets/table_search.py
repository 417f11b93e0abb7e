"""Find the table in a grid of cells: its names and its units.

A header is text that stands above numbers. A file may have several such places, in a logger's preamble for one;
the table is the one with most of the names that are looked for, and then the one with most numbers.
"""

import contextlib
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from colburn.base.errors import InputError, Problem
from colburn.sheets.cells import Cell, read_numbers
from colburn.sheets.grid import WHOLE, Area, Grid, transposed
from colburn.sheets.headers import unit_share
from colburn.sheets.layout import COMMENT, Layout, Row, sort_rows
from colburn.sheets.options import SheetOptions

Wanted = Callable[[str], bool]


def find_layout(grid: Sequence[tuple[int, list[Cell]]], wanted: Wanted, header_row: int | None) -> Layout | None:
    """The table among rows of (line number, cells), or None if there are no numbers."""
    rows = _rows(grid)
    table = _likeliest(rows, wanted) if header_row is None else _from_header_row(rows, wanted, header_row)
    if table and table.data:
        table.preamble = [row for row in rows if row.line < table.data[0].line]
    return table


def _likeliest(rows: list[Row], wanted: Wanted) -> Layout | None:
    tables = _tables(rows, wanted)
    if not tables:
        return None
    table = max(tables, key=lambda table: (bool(table.data), table.hits, table.size))
    for other in tables:
        if other is not table and other.data and other.header and table.header and other.hits >= max(table.hits, 2):
            lines = sorted([table.header.line, other.header.line])
            raise InputError(
                Problem(
                    f"there are two tables, with different headers or units on lines {lines[0]} and {lines[1]}. "
                    "Put them in two files, or choose one with header_row under [sheet].",
                    line=lines[1],
                )
            )
    start = table.body[0].line
    table.unread = [row for other in tables if other is not table for row in other.data if row.line > start]
    return table


def _rows(grid: Sequence[tuple[int, list[Cell]]]) -> list[Row]:
    rows, gap = [], False
    for line, cells in grid:
        row = Row(line, cells, after_gap=gap)
        gap = not row.filled
        if row.filled:
            row.comment = isinstance(row.label, str) and COMMENT.match(row.label) is not None
            row.comment &= not (row.label == "#" and len(row.filled) > 1 and len(row.texts) == len(row.filled) - 1)
            rows.append(row)
    numbered = [row for row in rows if row.comment and row.values and re.fullmatch(r"# ?\w?\d+\w?", str(row.label))]
    if 2 * len(numbered) > sum(bool(row.values) for row in rows):  # runs called #1, #2, ...
        for row in numbered:
            row.comment = False
    return rows


def _headings(rows: list[Row]) -> set[int]:
    """The lines with text above most of the next row's numbers."""
    headings, below = set(), frozenset[int]()
    for row in reversed(rows):
        above = len(row.texts & below)
        if (
            above
            and above > len(row.values & below)
            and (2 * above > len(below) or (2 * above == len(below) and not row.values))
        ):
            headings.add(row.line)
        elif row.values and not row.comment:
            below = row.values
    return headings


def _tables(rows: list[Row], wanted: Wanted) -> list[Layout]:
    headings = _headings(rows)
    blocks: list[tuple[list[Row], list[Row]]] = [([], [])]  # the rows above the first number, and the rest
    for row in rows:
        top, body = blocks[-1]
        if body and row.line in headings and not (row.comment and blocks[-1][0]):
            above: list[Row] = []
            while not body[-1].values and unit_share(body[-1].words) >= 0.5:
                above.insert(0, body.pop())
            blocks.append(([*above, row], []))
        else:
            (body if body or (row.values and not row.comment and row.line not in headings) else top).append(row)
    tables: list[Layout] = []
    for top, body in blocks:
        if not body:
            continue
        table = _table(top, body, [row for row in top if row.line in headings], rows, wanted)
        same = next((t for t in tables if t.header and (t.identity, t.units) == (table.identity, table.units)), None)
        last = tables[-1] if tables else None
        if same and same.names == table.names:
            same.body += table.body
        elif (
            last
            and not table.hits
            and table.numeric == last.numeric
            and len(top) <= 2
            and (not top[0].after_gap or len(table.identity) < len(last.identity))
            and last.hits
        ):
            last.body += top + body  # not a header after all, but words among the runs
        else:
            tables.append(table)
    for table in tables:
        sort_rows(table)
    return tables


def _table(top: list[Row], body: list[Row], headings: list[Row], rows: list[Row], wanted: Wanted) -> Layout:
    if not headings and len(body) > 1 and body[0].texts & body[1].values and len(body[0].filled) >= len(body[1].values):
        top, headings, body = [*top, body[0]], [body[0]], body[1:]  # mostly numbers for names: Time, 101, 102
    elif len(body) > 2 and _is_top_of_matrix(body[0], body[1]):
        top, headings, body = [*top, body[0]], [body[0]], body[1:]
    if not headings:
        return Layout(header=None, names=[], units=[], hits=0, body=body)
    cover = {row.line: len(body[0].values.intersection(row.filled)) for row in headings}
    header = max(
        headings,
        key=lambda row: (
            cover[row.line] >= 0.75 * max(cover.values()),
            unit_share(row.words) < 0.7,
            sum(map(wanted, row.words)),
            cover[row.line],
            not row.comment,
            row.line,
        ),
    )
    return _under(header, top, body, rows, wanted)


def _is_top_of_matrix(row: Row, below: Row) -> bool:
    """Rising or falling numbers over all but the first of the next row's, with no number in the corner."""
    if len(row.values) < 4 or row.values != below.values - {min(below.values, default=0)}:
        return False
    steps = np.diff(read_numbers([row.cells[i] for i in sorted(row.values)], ".").values)
    return bool((steps > 0).all() or (steps < 0).all())


def _under(header: Row, top: list[Row], body: list[Row], rows: list[Row], wanted: Wanted) -> Layout:
    """The table with this header, which is one of ``top``."""
    place = top.index(header)
    above, below = top[max(place - 1, 0) : place], top[place + 1 :]
    units_row = next((row for row in below[:4] + above if unit_share(row.words) >= 0.5), None)
    units = list(units_row.words) if units_row else []
    for row in rows[: rows.index(header)][-50:] if not units else ():
        if len(row.filled) > 1 and re.fullmatch(r"(?i)(y_)?units?(_label)?:?", row.words[0]):
            units = row.words
    if units and re.match(r"(?i)(y_)?unit", units[0]):
        units = ["", *units[1:]]
    names = list(header.words)
    for row in above if not header.after_gap and len(above) and len(above[0].filled) > 1 else ():
        if row is not units_row and not row.comment:  # a name in a cell merged over both rows of the header
            names = [name or upper for name, upper in zip(names, row.words + [""] * len(names), strict=False)]
    extra = [row for row in below if row is not units_row]
    lower = [row for row in extra if not (row.values or row.comment) and 2 * len(row.texts) > len(header.filled)]
    return Layout(
        header=header,
        names=names,
        units=units,
        hits=sum(map(wanted, names)),
        body=[row for row in extra if row not in lower] + body,
        above=[row for row in _groups_above(top[: place + 1]) if row is not units_row],
        below=lower,
    )


def _groups_above(rows: list[Row]) -> list[Row]:
    """The rows of words that stand right above the last, up to a gap or a title."""
    groups: list[Row] = []
    for row, below in reversed(list(pairwise(rows[-4:]))):
        if below.after_gap or row.values or row.comment or row.filled == [0]:
            break
        groups.insert(0, row)
    return groups


def _from_header_row(rows: list[Row], wanted: Wanted, header_row: int) -> Layout | None:
    if header_row == 0:
        first = next((i for i, row in enumerate(rows) if row.values and not row.comment), len(rows))
        table = Layout(header=None, names=[], units=[], hits=0, body=rows[first:])
        sort_rows(table)
        return table if table.body else None
    place = next((i for i, row in enumerate(rows) if row.line == header_row), None)
    if place is None:
        raise InputError(Problem("[sheet] header_row points here, but the line is empty.", line=header_row))
    headings = _headings(rows)
    later = [
        i
        for i in range(place + 1, len(rows))
        if rows[i].values and not rows[i].comment and rows[i].line not in headings
    ]
    first = later[0] if later else len(rows)
    header = rows[place]
    end = next(
        (
            i
            for i in range(first, len(rows))
            if rows[i].line in headings
            and rows[i].words != header.words
            and (rows[i].after_gap or any(map(wanted, rows[i].words)))
        ),
        len(rows),
    )
    body = [row for row in rows[first:end] if row.words != header.words]
    table = _under(header, rows[max(place - 1, 0) : first], body, rows, wanted)
    sort_rows(table)
    table.unread = [row for row in rows[end:] if row.values]
    return table


_LONGEST_SIDEWAYS = 300  # lines, beyond which runs are not looked for in the columns unless that is asked for


@dataclass(frozen=True, kw_only=True)
class Finder:
    wanted: Wanted
    options: SheetOptions
    area: Area = WHOLE

    def __call__(self, grid: Grid) -> Layout | None:
        grid = grid if self.area is WHOLE else self.area.crop(grid)
        if self.options.runs == "columns":
            return self._sideways(grid)
        layout = find_layout(grid, self.wanted, self.options.header_row)
        is_settled = self.options.runs or self.options.header_row is not None or self.options.columns
        if is_settled or (layout and layout.hits > 1) or not grid or grid[-1][0] - self.area.top > _LONGEST_SIDEWAYS:
            return layout
        with contextlib.suppress(InputError):
            other = self._sideways(grid)
            if other and len(other.data) > 1 and sum(self._is_wanted(other, i) for i in other.numeric) > 1:
                return other
        return layout

    def _is_wanted(self, layout: Layout, column: int) -> bool:
        return column < len(layout.names) and self.wanted(layout.names[column])

    def _sideways(self, grid: Grid) -> Layout | None:
        turned = transposed(grid, self.area)
        layout = find_layout(turned, self.wanted, self.options.header_row)
        if self.options.runs and self.options.header_row is None and turned and not (layout and layout.header):
            layout = find_layout(turned, self.wanted, turned[0][0])
        if layout:
            layout.sideways = True
        return layout
