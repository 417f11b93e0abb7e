"""The position of a table in a grid of cells, with the role of each of its rows."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

from colburn.sheets.cells import Cell, CellKind, cell_kind, cell_text
from colburn.sheets.headers import normalise_name

COMMENT_SIGN = re.compile(r"(?:#(?![\w/]+[!?]$|N/A$)|//)[#/\s]*")  # "#" or "//", but not an error such as #REF!


@dataclass
class Row:
    """A row of the grid, with the indices of its columns by what they hold.

    ``value_columns`` hold a number or a time, ``text_columns`` hold words, and ``filled_columns`` are all that are not
    empty. ``after_gap`` is true if the row above is empty.
    """

    line: int
    cells: list[Cell]
    after_gap: bool = False
    is_comment: bool = False

    def __post_init__(self) -> None:
        kinds = [cell_kind(cell) for cell in self.cells]
        self.value_columns = frozenset(i for i, kind in enumerate(kinds) if kind is CellKind.VALUE)
        self.text_columns = frozenset(i for i, kind in enumerate(kinds) if kind is CellKind.TEXT)
        self.filled_columns = [i for i, kind in enumerate(kinds) if kind is not CellKind.EMPTY]

    @cached_property
    def texts(self) -> list[str]:
        """Return the cells as text, without a comment sign."""
        texts = [cell_text(cell) for cell in self.cells]
        if self.is_comment:
            texts[self.label_column] = COMMENT_SIGN.sub("", texts[self.label_column], count=1)
        return texts

    @property
    def label_column(self) -> int:
        return self.filled_columns[0]

    @property
    def label(self) -> Cell:
        """Return the first cell that is not empty."""
        return self.cells[self.filled_columns[0]]

    @property
    def may_be_data(self) -> bool:
        return bool(self.value_columns) and not self.is_comment


@dataclass(kw_only=True)
class Layout:
    """One table in a grid, with the role of each row."""

    header: Row | None  # the main row of the header
    names: list[str]
    units: list[str]
    wanted_count: int  # how many of the names are wanted
    body: list[Row] = field(default_factory=list)  # all rows below the header
    data: list[Row] = field(default_factory=list)
    skipped: list[Row] = field(default_factory=list)  # rows of the body that are not data, and are reported
    possible_runs: list[Row] = field(default_factory=list)  # skipped rows that could be runs after all
    other_table_rows: list[Row] = field(default_factory=list)  # the data of other tables below this one
    preamble: list[Row] = field(default_factory=list)  # all rows above the data
    upper_header_rows: list[Row] = field(default_factory=list)
    lower_header_rows: list[Row] = field(default_factory=list)
    is_transposed: bool = False  # if so, a line here is a column of the sheet

    @cached_property
    def numeric_columns(self) -> frozenset[int]:
        """Return the columns that hold a value in at least half of the rows."""
        rows = [row for row in self.body if row.may_be_data]
        rows = [row for row in rows if len(row.filled_columns) > 1] or rows
        counts = Counter(column for row in rows for column in row.value_columns)
        return frozenset(column for column, count in counts.items() if 2 * count >= len(rows))

    @property
    def value_count(self) -> int:
        return sum(len(row.value_columns) for row in self.data)

    @property
    def usual_cell_count(self) -> int:
        """Return the most common number of cells in a row of data."""
        return Counter(len(row.cells) for row in self.data).most_common(1)[0][0]

    @property
    def normalised_names(self) -> list[str]:
        return [normalise_name(name) for name in self.names if name]
