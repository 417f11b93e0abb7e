"""The rows of all of a campaign's sheets, the runs that they belong to, and the faults found in them."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from colburn.base.arrays import Index, Mask
from colburn.base.errors import Problem
from colburn.base.wording import format_count
from colburn.sheets.table import Table

_LISTED = 1000  # faults of one kind in one column; the rest are counted


@dataclass(eq=False, kw_only=True)
class Rows:
    """A row is a run, or one point of a run if ``scanned``. With no sheet there are rows but no ``tables``.

    Lines are counted from 0 through the data of all the tables. A line is one row, unless it holds several
    ``points``, or is one of the ``repeats`` that make a row.
    """

    tables: list[Table]
    names: list[str]
    run_of_line: Index
    scanned: bool = False
    points: int = 1
    repeats: str | None = None
    reasons: dict[int, str] = field(default_factory=dict)  # why a run is excluded
    problems: list[Problem] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.starts = np.cumsum([0, *map(len, self.tables)])
        lines = self.first_line if self.repeats else np.arange(len(self.run_of_line))
        self.line_of_row: Index = np.repeat(lines, self.points)
        self.run_of_row: Index = self.run_of_line[self.line_of_row]
        self.unusable: Mask = np.zeros(len(self), dtype=bool)

    def __len__(self) -> int:
        return len(self.run_of_row)

    @cached_property
    def first_line(self) -> Index:
        """Of each run."""
        return np.unique(self.run_of_line, return_index=True)[1]

    @cached_property
    def first_row(self) -> Index:
        """Of each run."""
        return np.unique(self.run_of_row, return_index=True)[1] if self.scanned else self.run_of_row

    @cached_property
    def members(self) -> list[Index]:
        """The rows of each run."""
        return np.split(np.argsort(self.run_of_row, kind="stable"), np.cumsum(np.bincount(self.run_of_row))[:-1])

    @property
    def excluded(self) -> Mask:
        """Of each run."""
        mask = np.zeros(len(self.names), dtype=bool)
        mask[list(self.reasons)] = True
        return mask

    def table_of(self, rows: Index) -> Index:
        return self._table_of_line(self.line_of_row[rows])

    def _table_of_line(self, lines: Index) -> Index:
        return np.searchsorted(self.starts, lines, side="right") - 1

    @cached_property
    def sheet(self) -> Index:
        """Of each row."""
        return self._table_of_line(self.line_of_row)

    def named(self, runs: Mask) -> list[str]:
        return [self.names[run] for run in np.flatnonzero(runs).tolist()]

    def refuse(self, rows: Sequence[int] | Index, cause: Callable[[int], str], columns: Sequence[str] = ()) -> None:
        """Mark rows as unusable, with a problem for each unless excluded. ``columns`` has a label for each sheet."""
        rows = np.asarray(rows, dtype=np.intp)
        self.unusable[rows] = True
        self._tell(self.line_of_row[rows], lambda place: cause(int(rows[place])), columns)

    def refuse_lines(
        self, lines: Sequence[int] | Index, cause: Callable[[int], str], columns: Sequence[str] = ()
    ) -> None:
        """The same for all the rows that come from these lines."""
        lines = np.asarray(lines, dtype=np.intp)
        if len(lines):
            self.unusable |= np.isin(
                self.line_of_row, self.first_line[self.run_of_line[lines]] if self.repeats else lines
            )
            self._tell(lines, lambda place: cause(int(lines[place])), columns)

    def _tell(self, lines: Index, cause: Callable[[int], str], columns: Sequence[str]) -> None:
        places = np.flatnonzero(~self.excluded[self.run_of_line[lines]]).tolist()
        self.problems += [self._problem(lines[place], cause(place), columns) for place in places[:_LISTED]]
        if rest := places[_LISTED:]:
            text = f"from here on, {format_count(len(rest), 'more row')} like those above."
            self.problems.append(self._problem(lines[rest[0]], text, columns))

    def _problem(self, line: int, cause: str, columns: Sequence[str]) -> Problem:
        cause += self.way_out(self.run_of_line[line])
        if not self.tables:
            return Problem(cause)
        sheet = int(self._table_of_line(np.asarray(line)))
        return self.tables[sheet].problem(cause, line - self.starts[sheet], columns[sheet] if columns else None)

    def way_out(self, run: int) -> str:
        name = self.names[run]
        key = name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else json.dumps(name[:80], ensure_ascii=False)
        return (
            f' To leave this run out, add  {key} = "reason"  under [exclude].' if len(self.names) > 1 and name else ""
        )
