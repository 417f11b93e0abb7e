"""A table as it lies in a grid of cells, and which of its rows are data."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

from colburn.sheets.cells import Cell, Kind, kind_of, text_of
from colburn.sheets.headers import RUN_NAMES, loosely
from colburn.sheets.summary_rows import is_summary_label, sums_up

_FAR_BELOW = 20  # lines
COMMENT = re.compile(r"(?:#(?![\w/]+[!?]$|N/A$)|//)[#/\s]*")


@dataclass
class Row:
    """A row that is not blank. ``values`` and ``texts`` are the columns that hold a number or time, and words."""

    line: int
    cells: list[Cell]
    after_gap: bool = False
    comment: bool = False

    def __post_init__(self) -> None:
        kinds = [kind_of(cell) for cell in self.cells]
        self.values = frozenset(i for i, kind in enumerate(kinds) if kind is Kind.VALUE)
        self.texts = frozenset(i for i, kind in enumerate(kinds) if kind is Kind.TEXT)
        self.filled = [i for i, kind in enumerate(kinds) if kind is not Kind.EMPTY]

    @cached_property
    def words(self) -> list[str]:
        words = [text_of(cell) for cell in self.cells]
        if self.comment:
            words[self.filled[0]] = COMMENT.sub("", words[self.filled[0]], count=1)
        return words

    @property
    def label(self) -> Cell:
        return self.cells[self.filled[0]]


@dataclass(kw_only=True)
class Layout:
    """One table. ``skipped`` are rows below its header that hold something but are not data."""

    header: Row | None
    names: list[str]
    units: list[str]
    hits: int
    body: list[Row] = field(default_factory=list)
    data: list[Row] = field(default_factory=list)
    skipped: list[Row] = field(default_factory=list)
    unread: list[Row] = field(default_factory=list)  # the data of other tables below this one
    doubtful: list[Row] = field(default_factory=list)  # those of the skipped that may be runs
    preamble: list[Row] = field(default_factory=list)
    above: list[Row] = field(default_factory=list)  # further rows of the header
    below: list[Row] = field(default_factory=list)
    sideways: bool = False  # whether the grid was transposed, so that a line here is a column of the sheet

    @cached_property
    def numeric(self) -> frozenset[int]:
        """The columns that hold a value in most rows."""
        rows = [row for row in self.body if row.values and not row.comment]
        rows = [row for row in rows if len(row.filled) > 1] or rows
        counts = Counter(column for row in rows for column in row.values)
        return frozenset(column for column, count in counts.items() if 2 * count >= len(rows))

    @property
    def size(self) -> int:
        return sum(len(row.values) for row in self.data)

    @property
    def identity(self) -> list[str]:
        return [loosely(name) for name in self.names if name]


def sort_rows(table: Layout) -> None:
    """Part the body into data and the rest. In doubt a row is data, since a run that cannot be read is refused."""
    numeric = table.numeric
    full = [row for row in table.body if not row.comment and 2 * len(row.values & numeric) > len(numeric)]
    if not full:
        full = [row for row in table.body if not row.comment and row.values]
    if not full:
        return
    named = Counter(row.filled[0] for row in full if row.filled[0] in row.texts and not is_summary_label(row.label))
    name_column = next((column for column, count in named.items() if 2 * count > len(full)), None)
    first = full[0].filled[0]
    if first in full[0].texts and len(full) > 1 and first not in full[1].filled:
        name_column = first  # a name stands only on the first line of its run
    numbered = len(numeric) > 2 and bool(table.names) and loosely(table.names[0]) in map(loosely, RUN_NAMES)
    full_lines, closed = {row.line for row in full}, -2
    for row in table.body:
        if row.comment:
            table.skipped += [row] if len(row.values) > 1 else []
            continue
        summary = _is_summary(
            row, table, name_column, row.line - closed <= 2, last=row.line >= full[max(len(full) - 4, 0)].line
        )
        closed = row.line if summary else -2
        outside = not full[0].line < row.line < full[-1].line
        aside = not summary and _is_aside(row, numeric, name_column, outside, row.line in full_lines, bool(table.data))
        aside |= numbered and row.filled == [0] and row.line > full[-1].line  # a line prepared for a run to come
        aside |= len(row.filled) == 1 < len(numeric) and row.line > full[-1].line + _FAR_BELOW  # a stray cell
        if (aside or summary) and not table.data and not re.search(r"\d", "".join(row.words)):
            continue  # more of the header
        (table.skipped if summary or aside else table.data).append(row)


def _is_summary(row: Row, table: Layout, name_column: int | None, after_summary: bool, last: bool) -> bool:
    """A row that is one by its label alone, or by its numbers alone, is also noted as doubtful."""
    if not table.data or not row.values:
        return is_summary_label(row.label)
    labels = [column for column in row.texts if is_summary_label(row.cells[column], certain=False)]
    first = table.data[0].filled[0]
    is_usually_filled = bool(labels) or all(first in above.filled for above in table.data[:50])
    unnamed = (first not in row.filled and is_usually_filled) or (first in row.texts and first != name_column)
    if labels and (after_summary or unnamed):
        return True
    marked = bool(labels or unnamed or after_summary)
    if not (last or marked):
        return False
    since = table.skipped[-1].line if table.skipped else 0
    groups = table.data, [above for above in table.data[-100:] if above.line > since]
    least = 1 if labels or unnamed else 2 if row.after_gap or after_summary else 3
    adds_up = any(
        sums_up(row.cells, [above.cells for above in group], sorted(table.numeric), least, marked) for group in groups
    )
    closes = last and row.filled[0] in labels and bool(row.after_gap or re.match("(?i)mean|av", str(row.label)))
    summary = adds_up or closes or is_summary_label(row.label)
    table.doubtful += [row] if summary and not (adds_up and marked) else []
    return summary


def _is_aside(
    row: Row, numeric: frozenset[int], name_column: int | None, outside: bool, full: bool, begun: bool
) -> bool:
    """A remark, or a line such as "Operator: ..." or "Diameter, 15.8"."""
    label = text_of(row.label)
    if row.filled[0] not in row.texts:
        return not row.values and 2 * len(row.filled) <= len(numeric)
    if label.endswith(":") and outside:
        return True
    if row.filled[0] == name_column:
        return not full and (
            len(label.split()) > 2 or label.endswith(":") or (outside and (row.after_gap or not begun))
        )
    if row.values:
        return not full and (outside or not re.search(r"\d", label))
    return outside or 2 * len(row.filled) <= len(numeric) + 1
