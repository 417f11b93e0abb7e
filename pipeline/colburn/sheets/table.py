"""A sheet or log, once read: named columns whose rows know their line."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from colburn.base.arrays import Array, Index
from colburn.base.errors import InputError, Problem
from colburn.base.findings import Finding
from colburn.base.units import known_unit
from colburn.base.wording import did_you_mean, format_count, join_words, quoted
from colburn.sheets.cells import Cell, Numbers, read_numbers, text_of, without_overloads
from colburn.sheets.grid import WHOLE, Area, letters
from colburn.sheets.headers import Header, is_unit_suffix, parse_header


@dataclass(eq=False, kw_only=True)
class Column:
    """``load`` gives the cells as written. A fast reader may have ``parsed`` their numbers, or kept ``stamps``."""

    number: int
    header: Header
    load: Callable[[], Sequence[Cell]]
    decimal: str | None = "."
    decimal_stated: bool = False
    parsed: Array | None = None
    stamps: Array | None = None
    first_cells: Sequence[Cell] = ()

    @property
    def label(self) -> str:
        return self.header.text or str(self.number)

    @cached_property
    def cells(self) -> Sequence[Cell]:
        return self.load()

    @cached_property
    def texts(self) -> list[str]:
        return [cell if type(cell) is str else text_of(cell) for cell in self.cells]

    def rows(self, part: slice) -> "Column":
        parsed, stamps = (None if values is None else values[part] for values in (self.parsed, self.stamps))
        return replace(
            self,
            load=lambda: self.cells[part],
            parsed=parsed,
            stamps=stamps,
            first_cells=self.first_cells[part.start :],
        )

    def first_texts(self, count: int) -> list[str]:
        """The first cells as written, without loading a long column for their sake."""
        return list(map(text_of, (self.first_cells if len(self.first_cells) >= count else self.cells)[:count]))

    @cached_property
    def numbers(self) -> Numbers:
        if self.parsed is None:
            return read_numbers(self.cells, self.decimal, stated=self.decimal_stated)
        return without_overloads(Numbers(self.parsed, {}, {}))

    def unit_text(self, si: str | None = None) -> str | None:
        """The unit in the header or the cells. A suffix or a hint counts only if it has the dimension of ``si``."""
        if self.header.unit is not None:
            return self.header.unit
        if self.numbers.units:
            return next(iter(self.numbers.units.values()))
        units = [unit for stem, tail in self.header.splits if (unit := known_unit(tail)) and is_unit_suffix(stem, tail)]
        if si is None and units and units[-1].offset:  # T_w_C is in Celsius, not in watts per degree
            return units[-1].text
        if si is not None and self.header.hinted and (hinted := known_unit(self.header.hinted)):
            units.append(hinted)
        return next((unit.text for unit in units if si is None or unit.measures(si)), None)

    def doubtful_suffix(self, si: str | None) -> str | None:
        """An end of the header that may be a unit, and would then change the numbers, or may be a subscript."""
        for stem, tail in reversed(self.header.splits):
            if (unit := known_unit(tail)) and not is_unit_suffix(stem, tail):
                matters = unit.scale != 1 or unit.offset if si is None else unit.measures(si)
                return tail if matters else None
        return None


@dataclass(eq=False, kw_only=True)
class Table:
    """``label`` names the place in messages, and ``name`` in results. ``faults`` are rows whose cells are astray.

    ``cell`` gives any cell of the file, by worksheet, line and column. In a ``sideways`` table the runs stand in
    columns, whose numbers are then the ``lines``.
    """

    label: str
    name: str
    columns: list[Column]
    lines: Index
    header_line: int | None = None
    file: str = ""  # the name without its place
    sha256: str = ""
    area: Area = WHOLE
    sideways: bool = False
    cell: Callable[[str | None, int, int], Cell] = lambda worksheet, line, column: ""
    titles: list[str] = field(default_factory=list)  # the words above the header, and the worksheet's name
    form: str = ""
    simulated: bool = False
    faults: dict[int, str] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.lines)

    def problem(self, cause: str, row: int | None = None, column: Column | str | None = None) -> Problem:
        """``column`` may be given by its label."""
        line = self.header_line if row is None else int(self.lines[row])
        label = column.label if isinstance(column, Column) else column
        if not self.sideways:
            return Problem(cause, self.label, line=line, column=label)
        across = next((self.area.top + one.number - 1 for one in self.columns if one.label == label), None)
        return Problem(f"{label}: {cause}" if label else cause, self.label, across, letters(line) if line else None)

    def rows(self, part: slice) -> "Table":
        """The table with only these rows."""
        start, stop, _ = part.indices(len(self))
        if stop - start == len(self):
            return self
        columns = [column.rows(part) for column in self.columns]
        faults = {row - start: cause for row, cause in self.faults.items() if start <= row < stop}
        return replace(self, columns=columns, lines=self.lines[part], faults=faults)

    def cells_of(self, column: Column) -> str:
        """Such as B8:B14."""
        ends = dict.fromkeys(self.lines[[0, -1]].tolist())
        if self.sideways:
            return ":".join(f"{letters(end)}{self.area.top + column.number - 1}" for end in ends)
        return ":".join(f"{letters(self.area.left + column.number - 1)}{end}" for end in ends)

    def matches(self, name: str | int) -> list[Column]:
        """The columns that match best. An exact spelling wins over a loose one."""
        if isinstance(name, int) and name <= len(self.columns):
            return [self.columns[name - 1]]
        ranks = [column.header.rank(str(name)) for column in self.columns]
        return [column for column, rank in zip(self.columns, ranks, strict=True) if rank and rank == max(ranks)]

    def column(self, name: str | int, si: str | None = None) -> Column:
        """The one column of this name, or a refusal. Among namesakes, the dimension of ``si`` may decide."""
        found = self.matches(name)
        if len(found) > 1 and si is not None:
            units = [known_unit(column.header.unit) if column.header.unit else None for column in found]
            found = [
                column for column, unit in zip(found, units, strict=True) if not unit or unit.measures(si)
            ] or found
        if len(found) == 1:
            return found[0]
        if found:
            numbers = join_words([str(column.number) for column in found])
            cause = (
                f"{quoted(name)} fits columns {numbers}. Give the number of the right one, as in  column = "
                f"{found[0].number}."
            )
        else:
            cause = (
                f"there is no column {quoted(name)}.{did_you_mean(str(name), (c.header.name for c in self.columns))} "
                f"{self.contents}"
            )
        raise InputError(self.problem(cause))

    @property
    def description(self) -> str:
        """How the file was read."""
        if self.sideways:
            first, last = (letters(int(line)) for line in self.lines[[0, -1]])
            return f"{self.label}: {self.form}; {format_count(len(self), 'run')} in columns {first} to {last}"
        header = f"header on line {self.header_line}" if self.header_line else "no header"
        return (
            f"{self.label}: {self.form}; {header}; {format_count(len(self), 'row')} on lines {self.lines[0]} to "
            f"{self.lines[-1]}"
        )

    @property
    def contents(self) -> str:
        names = [quoted(column.header.text, 30) for column in self.columns if column.header.text]
        if not names:
            return "No header was found: name the columns with columns under [sheet], or set header_row."
        return (
            f"The columns are {join_words(names, max_items=15)}. If they are misread, set header_row, delimiter "
            "or encoding "
            "under [sheet]."
        )


def table_from_frame(frame: pd.DataFrame) -> Table:
    """A data frame as a sheet. Its rows count as lines from 1."""
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    if frame.empty:
        raise InputError(Problem("there are no runs.", "data frame"))
    columns = [_frame_column(i + 1, str(name), frame.iloc[:, i]) for i, name in enumerate(frame.columns)]
    return Table(label="data frame", name="data frame", columns=columns, lines=np.arange(1, len(frame) + 1))


def _frame_column(number: int, name: str, series: pd.Series) -> Column:
    if series.dtype.kind == "m":
        series, name = series.dt.total_seconds(), f"{parse_header(name).name} [s]"
    if series.dtype.kind in "iuf":
        values = series.to_numpy(dtype=float, na_value=np.nan)
        return Column(
            number=number,
            header=parse_header(name),
            load=values.tolist,
            parsed=values,
            first_cells=values[:100].tolist(),
        )

    def cells() -> list[Cell]:
        return [
            "" if pd.isna(cell) is True else cell if isinstance(cell, float) else str(cell).strip() for cell in series
        ]

    return Column(number=number, header=parse_header(name), load=cells)
