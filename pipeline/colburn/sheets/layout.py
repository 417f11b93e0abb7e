"""The position of a table in a grid of cells, and the rules that decide which of its rows are data."""

import re
from collections import Counter
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property

from colburn.sheets.cells import Cell, CellKind, cell_kind, cell_text
from colburn.sheets.headers import is_run_column_name, normalise_name
from colburn.sheets.summary_rows import is_summary_label, matches_column_statistics

COMMENT_SIGN = re.compile(r"(?:#(?![\w/]+[!?]$|N/A$)|//)[#/\s]*")  # "#" or "//", but not an error such as #REF!

_STRAY_CELL_DISTANCE = 20  # lines below the last complete row
_FINAL_ROWS = 4  # among the last complete rows, a summary is looked for even if it has no label
_MAX_SUMMARY_SPACING = 2  # lines between two summary rows that belong together
_SAMPLE_ROWS, _MAX_GROUP_ROWS = 50, 100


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


class _Summary(Enum):
    """Whether a row is a summary of the runs above it."""

    NO = auto()
    PROBABLY = auto()  # only its label says so, or only its numbers
    YES = auto()


def classify_rows(layout: Layout) -> None:
    """Divide the body into data and skipped rows.

    An unclear row counts as data, because a run that cannot be read is refused, and so is not lost silently.
    """
    complete_rows = _complete_rows(layout)
    if not complete_rows:
        return
    rules = _RowRules(layout, complete_rows)
    summary_above: Row | None = None
    for row in layout.body:
        if row.is_comment:
            if len(row.value_columns) > 1:
                layout.skipped.append(row)
            continue
        follows_summary = summary_above is not None and row.line - summary_above.line <= _MAX_SUMMARY_SPACING
        summary = rules.detect_summary(row, follows_summary)
        summary_above = None if summary is _Summary.NO else row
        if summary is _Summary.NO and not rules.is_remark(row) and not rules.is_leftover(row):
            layout.data.append(row)
        elif layout.data or re.search(r"\d", "".join(row.texts)):  # otherwise it is a further row of the header
            layout.skipped.append(row)
        if summary is _Summary.PROBABLY:
            layout.possible_runs.append(row)


def _complete_rows(layout: Layout) -> list[Row]:
    """Return the rows with a value in most numeric columns, or if there are none, those with any value."""
    numeric = layout.numeric_columns
    rows = [row for row in layout.body if row.may_be_data]
    return [row for row in rows if 2 * len(row.value_columns & numeric) > len(numeric)] or rows


def _find_name_column(complete_rows: list[Row]) -> int | None:
    """Return the column that holds the runs' names as text, if there is one."""
    first_row = complete_rows[0]
    column = first_row.label_column
    if column in first_row.text_columns and len(complete_rows) > 1 and column not in complete_rows[1].filled_columns:
        return column  # a name is written only on the first line of its run
    name_counts: Counter[int] = Counter()
    for row in complete_rows:
        if row.label_column in row.text_columns and not is_summary_label(row.label):
            name_counts[row.label_column] += 1
    for column, count in name_counts.items():
        if 2 * count > len(complete_rows):
            return column
    return None


class _RowRules:
    """The tests for rows that are not data. They read the layout's ``data`` and ``skipped`` as those grow."""

    def __init__(self, layout: Layout, complete_rows: list[Row]) -> None:
        self.layout = layout
        self.numeric_count = len(layout.numeric_columns)
        self.name_column = _find_name_column(complete_rows)
        self.complete_lines = {row.line for row in complete_rows}
        self.first_line = complete_rows[0].line
        self.last_line = complete_rows[-1].line
        self.final_rows_start = complete_rows[-_FINAL_ROWS:][0].line
        self.has_run_numbers = self.numeric_count > 2 and bool(layout.names) and is_run_column_name(layout.names[0])

    def detect_summary(self, row: Row, follows_summary: bool) -> _Summary:
        """Decide, from its label, its position and its numbers, whether a row holds a statistic such as the mean."""
        if not self.layout.data or not row.value_columns:
            return _Summary.YES if is_summary_label(row.label) else _Summary.NO
        label_columns = [column for column in row.text_columns if is_summary_label(row.cells[column], certain=False)]
        lacks_run_name = self._lacks_run_name(row, has_label=bool(label_columns))
        if label_columns and (follows_summary or lacks_run_name):
            return _Summary.YES
        is_marked = bool(label_columns) or lacks_run_name
        return self._detect_summary_by_numbers(row, label_columns, is_marked, follows_summary)

    def _detect_summary_by_numbers(
        self, row: Row, label_columns: list[int], is_marked: bool, follows_summary: bool
    ) -> _Summary:
        """Compare a row with the statistics of the runs. ``is_marked`` means a statistic's label, or no run name."""
        is_expected = is_marked or follows_summary
        is_near_end = row.line >= self.final_rows_start
        if not (is_expected or is_near_end):
            return _Summary.NO
        # The less else points to a summary, the more columns must match.
        if is_marked:
            min_columns = 1
        elif row.after_gap or follows_summary:
            min_columns = 2
        else:
            min_columns = 3
        if self._matches_statistics(row, min_columns, any_statistic=is_expected):
            return _Summary.YES if is_expected else _Summary.PROBABLY
        has_final_label = is_near_end and row.label_column in label_columns
        if has_final_label and (row.after_gap or re.match("(?i)mean|av", str(row.label))):
            return _Summary.PROBABLY
        if is_summary_label(row.label):
            return _Summary.PROBABLY
        return _Summary.NO

    def _lacks_run_name(self, row: Row, *, has_label: bool) -> bool:
        """Check whether the column in which the runs begin is empty in this row, or holds text in place of a number."""
        data = self.layout.data
        column = data[0].filled_columns[0]
        if column in row.filled_columns:
            return column in row.text_columns and column != self.name_column
        return has_label or all(column in run.filled_columns for run in data[:_SAMPLE_ROWS])

    def _matches_statistics(self, row: Row, min_columns: int, *, any_statistic: bool) -> bool:
        """Check the row against all the runs above it, and against the runs since the last skipped row."""
        layout = self.layout
        group_start = 0
        if layout.skipped:
            group_start = layout.skipped[-1].line
        last_group = [run for run in layout.data[-_MAX_GROUP_ROWS:] if run.line > group_start]
        columns = sorted(layout.numeric_columns)
        for runs in (layout.data, last_group):
            rows_above = [run.cells for run in runs]
            if matches_column_statistics(row.cells, rows_above, columns, min_columns, any_statistic=any_statistic):
                return True
        return False

    def is_remark(self, row: Row) -> bool:
        """Check for a remark, or a line such as "Operator: ..." or "Diameter, 15.8"."""
        if row.filled_columns[0] not in row.text_columns:
            return not row.value_columns and 2 * len(row.filled_columns) <= self.numeric_count
        label = cell_text(row.label)
        is_between_runs = self.first_line < row.line < self.last_line
        if label.endswith(":") and not is_between_runs:
            return True
        if row.line in self.complete_lines:
            return False
        if row.label_column == self.name_column:
            if len(label.split()) > 2 or label.endswith(":"):
                return True
            return not is_between_runs and (row.after_gap or not self.layout.data)
        if not is_between_runs:
            return True
        if row.value_columns:
            return not re.search(r"\d", label)
        return 2 * len(row.filled_columns) <= self.numeric_count + 1

    def is_leftover(self, row: Row) -> bool:
        """Check for a single cell below the table: the number of a run that was not made, or a cell far away."""
        if len(row.filled_columns) != 1 or row.line <= self.last_line:
            return False
        if self.has_run_numbers and row.label_column == 0:
            return True
        return self.numeric_count > 1 and row.line > self.last_line + _STRAY_CELL_DISTANCE
