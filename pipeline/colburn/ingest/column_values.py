"""From an input's columns to one value for each row: which cells count, and how they are put together."""

from dataclasses import dataclass, field

import numpy as np

from colburn.base.arrays import Array, Index, Mask
from colburn.base.errors import InputError
from colburn.base.findings import Finding
from colburn.base.units import Unit
from colburn.ingest.rows import Rows
from colburn.sheets.cells import Kind, is_blank, kind_of
from colburn.sheets.conversion import convert, convert_flags
from colburn.sheets.table import Column
from colburn.sheets.times import Times


@dataclass(kw_only=True)
class Cells:
    """One column of each sheet, end to end, in SI. ``causes`` says why a line has NaN."""

    columns: list[Column]
    values: Array
    causes: dict[int, str]
    units: list[Unit]
    times: list[Times]
    findings: list[Finding] = field(default_factory=list)

    def cell(self, rows: Rows, line: int) -> str:
        sheet = int(np.searchsorted(rows.starts, line, side="right")) - 1
        return self.columns[sheet].texts[line - rows.starts[sheet]]

    def blank(self, rows: Rows, *, or_out_of_range: bool = False) -> Mask:
        """The lines at which no reading was taken."""
        blank = np.zeros(len(self.values), dtype=bool)
        for line in self.causes:
            text = self.cell(rows, line)
            is_marked = or_out_of_range and kind_of(text) is Kind.MISSING and not text.startswith("#")
            blank[line] = is_blank(text) or is_marked
        return blank

    def require(self, rows: Rows, lines: Mask | bool = True) -> None:
        """Refuse those of these lines that cannot be read."""
        needed = np.broadcast_to(lines, len(self.values))
        unread = [line for line in sorted(self.causes) if needed[line]]
        rows.refuse_lines(unread, self.causes.__getitem__, [column.label for column in self.columns])


def read_cells(rows: Rows, columns: list[Column], stated: str | None, si: str | None, flag: bool = False) -> Cells:
    read, problems = [], []
    causes: dict[int, str] = {}
    for table, start, column in zip(rows.tables, rows.starts.tolist(), columns, strict=False):
        try:
            read.append(converted := convert_flags(column) if flag else convert(table, column, stated, si))
            causes |= {start + row: cause for row, cause in converted.causes.items() if row not in table.faults}
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    return Cells(
        columns=columns,
        values=np.concatenate([one.values for one in read]),
        causes=causes,
        units=[one.unit for one in read],
        times=[one.times for one in read if one.times],
        findings=[finding for one in read for finding in one.findings],
    )


@dataclass(kw_only=True)
class Picked:
    """A value for each row, and the line that it came from. ``used`` marks the lines whose cells count.

    For a mean of repeats, ``deviations`` has each line's from its run's mean.
    """

    values: Array
    lines: Index
    used: Mask
    deviations: Array | None = None


def pick(rows: Rows, values: Array, blank: Mask) -> Picked:
    """One value for each line of a plain sheet or scan, or for each run of ``repeats``."""
    run, lines = rows.run_of_line, np.arange(len(values))
    if not (rows.repeats or (rows.scanned and blank.any())):
        return Picked(values=values, lines=lines, used=np.ones(len(values), dtype=bool))
    filled = np.bincount(run, ~blank)
    if not rows.repeats:  # a scan's conditions may stand on its first line alone
        source = np.where(((filled == 1) & ~blank[rows.first_line])[run], rows.first_line[run], lines)
        return Picked(values=values[source], lines=source, used=source == lines)
    last = rows.first_line.copy()
    np.maximum.at(last, run[~blank], lines[~blank])
    if rows.repeats == "last":
        return Picked(values=values[last], lines=last, used=last[run] == lines)
    with np.errstate(all="ignore"):
        means = np.bincount(run, np.where(blank, 0, values)) / filled
    deviations = np.where(blank, np.nan, values - means[run])
    return Picked(values=means, lines=last, used=~blank | (last[run] == lines), deviations=deviations)


def scatter_of_mean(rows: Rows, deviations: list[Array]) -> Array:
    """The standard uncertainty of each run's mean over its repeats, and over the columns of a list."""
    taken = np.sum(np.isfinite(deviations), axis=0)
    count = np.bincount(rows.run_of_line, taken > 0)
    squares = np.bincount(rows.run_of_line, (np.nansum(deviations, axis=0) / np.maximum(taken, 1)) ** 2)
    return np.sqrt(squares / np.maximum(count * (count - 1), 1))


def first_filled(rows: Rows, parts: list[Cells]) -> tuple[Array, Mask, Index]:
    """Each line's value from the first column that has one, the lines that have none, and which column it is."""
    blanks = np.array([part.blank(rows, or_out_of_range=True) for part in parts])
    which = np.argmin(blanks, axis=0)
    return (
        np.array([part.values for part in parts])[which, np.arange(len(which))],
        np.asarray(blanks.all(axis=0)),
        which,
    )
