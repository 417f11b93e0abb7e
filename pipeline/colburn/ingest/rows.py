"""The rows of all of a campaign's sheets, the runs that they belong to, and the problems found in them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

import numpy as np

from colburn.base.arrays import Index, Mask
from colburn.base.errors import Problem
from colburn.base.wording import format_count, join_words, toml_string
from colburn.ingest.stable_names import StableNames
from colburn.sheets.table import Column, Table

MAX_LISTED_PROBLEMS = 1000  # of one kind in one column

Cause = Callable[[int], str]  # returns the reason why the row or line with this index is refused


@dataclass(eq=False, kw_only=True)
class Rows:
    """The mapping between the lines of the sheets, the rows of readings, and the runs.

    A line is a line of data in a sheet. Lines are counted from 0 through all the sheets. A row is one value of each
    input: a run, or one point of a run in a scan. A line is one row, unless it holds several points or is one of the
    repeated readings that are combined into a row. A campaign with no sheet has rows but no ``tables``.
    """

    tables: list[Table]
    names: list[str]  # of the runs
    stable_names: StableNames
    is_numbered: Mask  # the runs that no column names, and that are numbered 1, 2, ... through all the sheets
    run_of_line: Index
    is_scan: bool = False  # the rows are the points of a scan
    points_per_line: int = 1  # more than 1 if each column of an input is one point of a scan
    repeats: str | None = None  # how repeated readings are combined: "mean" or "last"
    exclusion_reasons: dict[int, str] = field(default_factory=dict)  # for each excluded run, why it is excluded
    filled_names: list[str | int] = field(default_factory=list)  # those under [sheet] fill
    filled_columns: set[Column] = field(default_factory=set)
    input_of_column: dict[Column, str] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    unusable_logs: dict[str, str] = field(default_factory=dict)  # the SHA-256 of each log that gave a run no readings

    def __post_init__(self) -> None:
        self.sheet_starts = np.cumsum([0, *map(len, self.tables)])  # each sheet's first line, then the number of lines
        lines = self.first_line if self.repeats else np.arange(len(self.run_of_line))
        self.line_of_row: Index = np.repeat(lines, self.points_per_line)
        self.run_of_row: Index = self.run_of_line[self.line_of_row]
        self.unusable: Mask = np.zeros(len(self), dtype=bool)  # the rows that have been refused

    def __len__(self) -> int:
        return len(self.run_of_row)

    @cached_property
    def first_line(self) -> Index:
        """Return the index of each run's first line."""
        return np.unique(self.run_of_line, return_index=True)[1]

    @cached_property
    def first_row(self) -> Index:
        """Return the index of each run's first row."""
        if not self.is_scan:
            return self.run_of_row
        return np.unique(self.run_of_row, return_index=True)[1]

    @cached_property
    def rows_by_run(self) -> list[Index]:
        """Return the indices of each run's rows."""
        return indices_by_run(self.run_of_row)

    @property
    def excluded(self) -> Mask:
        """Return which runs are excluded."""
        mask = np.zeros(len(self.names), dtype=bool)
        mask[list(self.exclusion_reasons)] = True
        return mask

    @cached_property
    def sheet_of_row(self) -> Index:
        """Return the index of each row's sheet."""
        return self._sheet_of_lines(self.line_of_row)

    def sheet_of(self, rows: Index) -> Index:
        """Return the index of the sheet that each of these rows is in."""
        return self._sheet_of_lines(self.line_of_row[rows])

    def _sheet_of_lines(self, lines: Index) -> Index:
        return np.searchsorted(self.sheet_starts, lines, side="right") - 1

    def names_of(self, runs: Mask) -> list[str]:
        """Return the names of the selected runs."""
        return [self.names[run] for run in np.flatnonzero(runs).tolist()]

    def refuse(self, rows: Sequence[int] | Index, cause: Cause, columns: Sequence[str] = ()) -> None:
        """Mark rows as unusable, and record a problem for each one whose run is not excluded.

        ``columns`` has, for each sheet, the label of the column at fault.
        """
        rows = np.asarray(rows, dtype=np.intp)
        self.unusable[rows] = True
        self._record_problems(self.line_of_row[rows], lambda i: cause(int(rows[i])), columns)

    def refuse_lines(self, lines: Sequence[int] | Index, cause: Cause, columns: Sequence[str] = ()) -> None:
        """Mark the rows that come from these lines as unusable, and record problems as ``refuse`` does."""
        lines = np.asarray(lines, dtype=np.intp)
        if not len(lines):
            return
        if self.repeats:
            self.unusable |= np.isin(self.line_of_row, self.first_line[self.run_of_line[lines]])
        else:
            self.unusable |= np.isin(self.line_of_row, lines)
        self._record_problems(lines, lambda i: cause(int(lines[i])), columns)

    def _record_problems(self, lines: Index, cause: Callable[[int], str], columns: Sequence[str]) -> None:
        """Record a problem for each line of an included run. ``cause`` takes an index into ``lines``."""
        included = np.flatnonzero(~self.excluded[self.run_of_line[lines]]).tolist()
        listed, unlisted = included[:MAX_LISTED_PROBLEMS], included[MAX_LISTED_PROBLEMS:]
        self.problems += [self._problem(lines[i], cause(i), columns) for i in listed]
        if unlisted:
            summary = f"from this line on, the same problem occurs in {format_count(len(unlisted), 'more row')}."
            self.problems.append(self._problem(lines[unlisted[0]], summary, columns))

    def _problem(self, line: int, cause: str, columns: Sequence[str]) -> Problem:
        cause += self.exclusion_hint(self.run_of_line[line])
        if not self.tables:
            return Problem(cause)
        sheet = int(self._sheet_of_lines(np.asarray(line)))
        column = columns[sheet] if columns else None
        return self.tables[sheet].problem(cause, line - self.sheet_starts[sheet], column)

    def fill_hint(self, line: int, columns: Sequence[Column]) -> str:
        """Return a sentence, after a space, on [sheet] fill if a line's cell is empty and one above it is not.

        ``columns`` has one column for each sheet.
        """
        sheet = int(self._sheet_of_lines(np.asarray(line)))
        column, row = columns[sheet], line - self.sheet_starts[sheet]
        if column.texts[row] or not any(islice(column.texts, row)):
            return ""
        if column in self.filled_columns:
            return " The value above is not repeated here, because a line between them has numbers but was not read."
        names = dict.fromkeys(
            [*self.filled_names, self.input_of_column.get(column, column.header.text or column.number)]
        )
        listed = ", ".join(toml_string(name) if isinstance(name, str) else str(name) for name in names)
        return f" If it is the same as the value above, set  fill = [{listed}]  under [sheet]."

    def exclusion_hint(self, *runs: int) -> str:
        """Return sentences, after a space, that say how to exclude these runs; or "" if that is not possible."""
        keys = [toml_string(name) for name in map(self.stable_names.name_of, runs) if name]
        if len(self.names) < 2 or not keys:
            return ""
        if len(keys) == 1:
            return f' To leave this run out, add  {keys[0]} = "reason"  under [exclude].'
        return (
            f' To leave a run out, add a line such as  {keys[0]} = "reason"  under [exclude]. The names to use are '
            f"{join_words(keys)}."
        )


def indices_by_run(runs: Index) -> list[Index]:
    """Return, for each run, the indices at which it occurs in ``runs``."""
    return np.split(np.argsort(runs, kind="stable"), np.cumsum(np.bincount(runs))[:-1])


def first_in_each_run(indices: Index, runs: Index) -> Index:
    """Return the first of these rows or lines in each run. ``runs`` gives the run of every row or line."""
    return indices[np.unique(runs[indices], return_index=True)[1]]
