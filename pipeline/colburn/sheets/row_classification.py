"""The rules that decide which rows of a table are data, and which are summaries, remarks or stray cells."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from enum import Enum, auto
from functools import cached_property
from itertools import pairwise

from colburn.sheets.cells import Cell, cell_at, cell_text
from colburn.sheets.headers import is_run_column_name, parse_header
from colburn.sheets.layout import Layout, Row
from colburn.sheets.options import SheetOptions
from colburn.sheets.summary_rows import is_near_mean, is_summary_label, is_unlike_runs, matches_column_statistics

_STRAY_CELL_DISTANCE = 20  # lines below the last complete row
_FINAL_ROWS = 4  # among the last complete rows, a summary is looked for even if it has no label
_MAX_SUMMARY_SPACING = 2  # lines between two summary rows that belong together
_SAMPLE_ROWS, _MAX_GROUP_ROWS = 50, 100
_MAX_COMPARED_GROUPS = 30
# As fractions of a column's range: how far from the mean a number may be, if it was rounded or is out of date.
_ROUNDED_MEAN, _OUTDATED_MEAN = 0.01, 0.05


class _Summary(Enum):
    """Whether a row is a summary of the runs above it."""

    NO = auto()
    PROBABLY = auto()  # only its label says so, or only its numbers
    YES = auto()


def classify_rows(layout: Layout, options: SheetOptions) -> None:
    """Divide the body into data and skipped rows.

    An unclear row counts as data, because a run that cannot be read is refused, and so is not lost silently.
    """
    complete_rows = _complete_rows(layout)
    if not complete_rows:
        return
    rules = _RowRules(layout, complete_rows, options)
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


def _find_column(headers: Sequence[str], wanted: str | int | None) -> int | None:
    """Return the index of the column that matches a header or a column number best, if there is one."""
    if wanted is None:
        return None
    if isinstance(wanted, int):
        return wanted - 1
    ranks = [parse_header(header).match_rank(wanted) for header in headers]
    if not any(ranks):
        return None
    return ranks.index(max(ranks))


def _find_name_column(complete_rows: list[Row], group_column: int | None) -> int | None:
    """Return the column that holds the runs' names as text, if there is one."""
    first_row = complete_rows[0]
    column = first_row.label_column
    if column in first_row.text_columns and len(complete_rows) > 1 and column not in complete_rows[1].filled_columns:
        return column  # a name is written only on the first line of its run
    name_counts: Counter[int] = Counter()
    for row in complete_rows:
        is_name = row.label_column == group_column or not is_summary_label(row.label)
        if row.label_column in row.text_columns and is_name:
            name_counts[row.label_column] += 1
    for column, count in name_counts.items():
        if 2 * count > len(complete_rows):
            return column
    return None


class _NameRules:
    """The tests for a row in which a word such as "STD" or "mean" may be the user's name for a group or a run."""

    def __init__(self, layout: Layout, complete_rows: list[Row], options: SheetOptions) -> None:
        self.layout = layout
        self.rows = complete_rows
        headers = options.columns or layout.names
        self.group_column = _find_column(headers, options.group)
        self.run_column = _find_column(headers, options.run)
        if options.run is None:
            self.run_column = next((i for i, header in enumerate(headers) if is_run_column_name(header)), None)
        self.columns = sorted(layout.numeric_columns - {self.group_column, self.run_column})

    @cached_property
    def _name_counts(self) -> dict[int, Counter[Cell]]:
        """Count the names in the group's column, and in each other column that has words in every row."""
        columns = set.intersection(*(set(row.filled_columns) - row.value_columns for row in self.rows))
        if self.group_column is not None:
            columns |= {self.group_column}
        return {column: Counter(cell_at(row.cells, column) for row in self.rows) for column in sorted(columns)}

    @cached_property
    def _repeated_cells(self) -> set[tuple[int, int]]:
        """Return the line and column of each name that is also in the next or previous row, with other numbers."""
        cells = set()
        for upper, lower in pairwise(self.rows):
            if all(cell_at(upper.cells, column) == cell_at(lower.cells, column) for column in self.columns):
                continue
            for column in self._name_counts:
                if cell_at(upper.cells, column) == cell_at(lower.cells, column):
                    cells |= {(upper.line, column), (lower.line, column)}
        return cells

    def may_be_name(self, row: Row, column: int) -> bool:
        """Check whether anything speaks for a word as a name: the run's own name, or that it is used like a group's.

        A word that is written once, or that opens or closes a block of runs, is more likely the label of a summary.
        """
        if self._has_run_name(row):
            return True
        if column not in self._name_counts:
            return False
        label, counts = row.cells[column], self._name_counts[column]
        other_names_repeat = any(count > 1 for name, count in counts.items() if name != label)
        if counts[label] < 2 or not (column == self.group_column or other_names_repeat):
            return False
        if (row.line, column) in self._repeated_cells or self._names_earlier_run(row, column):
            return True
        return not self._borders_a_block(row, column)

    def _borders_a_block(self, row: Row, column: int) -> bool:
        """Check whether the two rows above this one, or the two below it, have the same name."""
        index = bisect_left(self.rows, row.line, key=lambda other: other.line)
        for neighbours in (self.rows[max(index - 2, 0) : index], self.rows[index + 1 : index + 3]):
            names = [cell_at(neighbour.cells, column) for neighbour in neighbours]
            if len(names) == 2 and names[0] == names[1]:
                return True
        return False

    def is_within_group(self, row: Row, column: int) -> bool:
        """Check whether a row has the same name as the run above it and as the row below it."""
        runs = self.layout.data
        if not runs or cell_at(runs[-1].cells, column) != row.cells[column]:
            return False
        below = bisect_right(self.rows, row.line, key=lambda other: other.line)
        return below < len(self.rows) and cell_at(self.rows[below].cells, column) == row.cells[column]

    def _has_run_name(self, row: Row) -> bool:
        if self.run_column not in row.filled_columns:
            return False
        return not is_summary_label(row.cells[self.run_column], certain=False)

    def _names_earlier_run(self, row: Row, column: int) -> bool:
        return any(cell_at(run.cells, column) == row.cells[column] for run in reversed(self.layout.data))

    def judge_by_numbers(self, row: Row, column: int, presumed: _Summary) -> _Summary:
        """Decide by its numbers whether a row is a summary. ``presumed`` is the verdict if its label is no name."""
        if self.is_any_statistic(row):
            return _Summary.YES
        sets_of_runs = self._sets_of_runs(row)
        if presumed is _Summary.NO:
            return _Summary.NO
        if self._is_statistic(row, self._same_place_in_each_group(row, column)):
            return _Summary.PROBABLY
        is_repeated = (row.line, column) in self._repeated_cells
        skipped = self.layout.skipped
        if is_repeated and skipped and cell_at(skipped[-1].cells, column) == row.cells[column]:
            return _Summary.PROBABLY  # one of several summaries that stand together
        is_complete = row.value_columns.issuperset(self.columns)
        is_unlike = is_unlike_runs(row.cells, [run.cells for run in sets_of_runs[0]], self.columns)
        if not is_repeated and (is_unlike or not is_complete):
            return presumed
        if self._names_earlier_run(row, column):
            return _Summary.NO
        # A real group covers a range of conditions, so its runs are not all close to a mean.
        namesakes = [other for other in self._rows_labelled_like(row, column) if other.line >= row.line]
        if len(namesakes) == 1 or is_repeated:
            may_be_mean = all(self._is_near_a_mean(other, sets_of_runs, _OUTDATED_MEAN) for other in namesakes)
        else:
            may_be_mean = self._is_near_a_mean(row, sets_of_runs, _ROUNDED_MEAN)
        return _Summary.PROBABLY if may_be_mean else _Summary.NO

    def _rows_labelled_like(self, row: Row, column: int) -> list[Row]:
        return [other for other in self.rows if cell_at(other.cells, column) == row.cells[column]]

    def _is_near_a_mean(self, row: Row, sets_of_runs: list[list[Row]], tolerance: float) -> bool:
        return any(
            is_near_mean(row.cells, [run.cells for run in runs], self.columns, tolerance) for runs in sets_of_runs
        )

    def is_any_statistic(self, row: Row) -> bool:
        """Check whether a row's numbers are a statistic of all the runs, of the latest ones, or of a group."""
        return any(self._is_statistic(row, runs) for runs in self._sets_of_runs(row))

    def _is_statistic(self, row: Row, runs: list[Row]) -> bool:
        return matches_column_statistics(row.cells, [run.cells for run in runs], self.columns, 1, any_statistic=True)

    def _sets_of_runs(self, row: Row) -> list[list[Row]]:
        """Return the sets of runs that a row could summarise: all of them, the latest ones, and each group."""
        runs = self.layout.data
        if not runs:  # a logger may write its statistics above the readings
            below = [other for other in self.rows if other.line > row.line]
            return [[other for other in below if not any(map(is_summary_label, other.cells))]]
        sets = [runs, _runs_since_skipped_row(self.layout)]
        for column in self._name_counts:
            sets += self._groups(column)
        return sets

    def _groups(self, column: int) -> list[list[Row]]:
        """Divide the runs so far by their names in a column."""
        groups = defaultdict(list)
        for run in self.layout.data:
            groups[cell_at(run.cells, column)].append(run)
        return list(groups.values())[-_MAX_COMPARED_GROUPS:]

    def _same_place_in_each_group(self, row: Row, column: int) -> list[Row]:
        """Return the n-th run of each group, for the n-th row with this label. It may be their mean."""
        place = sum(other.line < row.line for other in self._rows_labelled_like(row, column))
        return [runs[place] for runs in self._groups(column) if place < len(runs)]


def _runs_since_skipped_row(layout: Layout) -> list[Row]:
    start = 0
    if layout.skipped:
        start = layout.skipped[-1].line
    return [run for run in layout.data[-_MAX_GROUP_ROWS:] if run.line > start]


class _RowRules:
    """The tests for rows that are not data. They read the layout's ``data`` and ``skipped`` as those grow."""

    def __init__(self, layout: Layout, complete_rows: list[Row], options: SheetOptions) -> None:
        self.layout = layout
        self.names = _NameRules(layout, complete_rows, options)
        self.numeric_count = len(layout.numeric_columns)
        self.name_column = _find_name_column(complete_rows, self.names.group_column)
        self.complete_lines = {row.line for row in complete_rows}
        self.first_line = complete_rows[0].line
        self.last_line = complete_rows[-1].line
        self.final_rows_start = complete_rows[-_FINAL_ROWS:][0].line
        self.has_run_numbers = self.numeric_count > 2 and bool(layout.names) and is_run_column_name(layout.names[0])

    def detect_summary(self, row: Row, follows_summary: bool) -> _Summary:
        """Decide, from its label, its position and its numbers, whether a row holds a statistic such as the mean."""
        label_columns = [column for column in row.text_columns if is_summary_label(row.cells[column], certain=False)]
        name_column = self._column_of_possible_name(row, label_columns)
        presumed = self._detect_summary_by_label(row, label_columns, follows_summary)
        if name_column is None:
            return presumed
        if self.names.is_within_group(row, name_column):
            return _Summary.NO
        is_group = name_column == self.names.group_column
        if presumed is _Summary.NO and not is_group:
            return _Summary.NO
        if presumed is _Summary.YES and is_group and not follows_summary:
            presumed = _Summary.PROBABLY
        return self.names.judge_by_numbers(row, name_column, presumed)

    def _column_of_possible_name(self, row: Row, label_columns: list[int]) -> int | None:
        """Return the column of a statistic's label that may be a name, if the row is otherwise written like a run."""
        if not label_columns or row.line not in self.complete_lines:
            return None
        runs = self.layout.data[:_SAMPLE_ROWS]
        if runs and all(run.label_column < row.label_column for run in runs):
            return None  # the cell in which the runs begin is empty
        name_columns = [column for column in sorted(label_columns) if self.names.may_be_name(row, column)]
        if any(is_summary_label(row.cells[column]) for column in label_columns if column not in name_columns):
            return None
        if self.names.group_column in name_columns:
            return self.names.group_column
        return next(iter(name_columns), None)

    def _detect_summary_by_label(self, row: Row, label_columns: list[int], follows_summary: bool) -> _Summary:
        """Decide whether a row is a summary, taking the words in ``label_columns`` for the labels of statistics."""
        if not self.layout.data or not row.value_columns:
            return self._detect_summary_above_runs(row, follows_summary)
        lacks_run_name = self._lacks_run_name(row, has_label=bool(label_columns))
        if label_columns and (follows_summary or lacks_run_name):
            return _Summary.YES
        is_marked = bool(label_columns) or lacks_run_name
        return self._detect_summary_by_numbers(row, label_columns, is_marked, follows_summary)

    def _detect_summary_above_runs(self, row: Row, follows_summary: bool) -> _Summary:
        """Judge a row that has no run above it, or no numbers. One that is written like a run may be the first run."""
        if not is_summary_label(row.label):
            return _Summary.NO
        is_like_a_run = row.line in self.complete_lines and row.label_column == self.name_column
        if is_like_a_run and not (follows_summary or self.names.is_any_statistic(row)):
            return _Summary.PROBABLY
        return _Summary.YES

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
        if len(row.value_columns) < min(min_columns, self.numeric_count) and not is_expected:
            return _Summary.NO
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
        columns = sorted(layout.numeric_columns)
        for runs in (layout.data, _runs_since_skipped_row(layout)):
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
        # The times of a log go on without a break after its only channel has stopped.
        continues_table = bool(self.layout.data) and row.line == self.layout.data[-1].line + 1
        return self.numeric_count > 1 and row.line > self.last_line + _STRAY_CELL_DISTANCE and not continues_table
