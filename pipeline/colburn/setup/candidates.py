"""Candidates for inputs: the columns, channels and cells of a file, with their words, units and values."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from colburn.base.arrays import Array
from colburn.base.errors import InputError
from colburn.base.units import Unit, unit_or_none
from colburn.base.wording import quoted
from colburn.setup.vocabulary import QUANTITIES, tags_of_header
from colburn.sheets.cells import CellKind, cell_kind
from colburn.sheets.conversion import holds_times
from colburn.sheets.grid import column_letters
from colburn.sheets.headers import is_unit_suffix
from colburn.sheets.single_cells import read_single_cell
from colburn.sheets.table import Column, Table

_MOST_COLUMNS = 200
_LINES_SEARCHED, _COLUMNS_SEARCHED = 80, 30  # for constants


@dataclass(frozen=True, eq=False, kw_only=True)
class Candidate:
    """``source`` is the key by which a campaign takes it, "column", "channel" or "cell", and ``key`` is its value."""

    source: str
    key: str | int
    column: Column
    table: Table

    @cached_property
    def name(self) -> str:
        """The header or label, less its unit."""
        header = self.column.header
        stems = [stem for stem, tail in header.suffix_splits if unit_or_none(tail) and is_unit_suffix(stem, tail)]
        return stems[-1] if stems else header.name

    @cached_property
    def unit(self) -> Unit | None:
        """The unit that is shown without ambiguity."""
        text = self.column.unit_text()
        return unit_or_none(text) if text else None

    def unit_for(self, si: str) -> Unit | None:
        """The unit, if it is one for such an input."""
        text = self.column.unit_text(si)
        unit = unit_or_none(text) if text else None
        if si != "s" and self.is_clock:
            return None
        if si == "s" and self.unit and not self.unit.has_dimension_of(si):  # the end of U_m_s
            return None
        return unit if unit and (unit.has_dimension_of(si) or (unit.text, si) == ("M", "mol/m³")) else None

    @cached_property
    def tags(self) -> frozenset[str]:
        whole = max((self.name, *self.column.header.other_names), key=len) if self.is_fragment else self.name
        return tags_of_header(whole, is_temperature=bool(self.unit_for("K")))

    @property
    def is_fragment(self) -> bool:
        """Whether the name is only one row of a header of several, such as "in" below "Air temperature"."""
        return len(self.name) < 7 and any(other.endswith(self.name) for other in self.column.header.other_names)

    @cached_property
    def is_temperature(self) -> bool:
        if self.unit_for("K"):
            return True
        has_other_unit = self.unit is not None and self.column.header.unit is not None
        return not has_other_unit and self.tags & QUANTITIES == {"temperature"} and not self.is_clock

    @cached_property
    def is_clock(self) -> bool:
        return holds_times(self.column)

    @cached_property
    def values(self) -> Array:
        """The numbers as written, less the gaps."""
        numbers = self.column.numbers.values
        return numbers[np.isfinite(numbers)]

    def in_si(self, si: str) -> Array:
        """The values in SI, or as written if there is no unit."""
        unit = self.unit_for(si)
        return unit.to_si(self.values) if unit else self.values

    @property
    def family(self) -> str:
        """What TC1 and TC2, or "Wall A" and "Wall B", have in common."""
        return re.sub(r"\d+|(?<=\w\w\w)[ _-][A-Z]$|[\W_]+", "", self.name)

    @property
    def label(self) -> str:
        if self.source == "cell":
            return f"cell {self.key}, {quoted(self.name, 40)}"
        return quoted(self.column.header.text, 40) if self.column.header.text else f"column {self.column.number}"

    @property
    def described(self) -> str:
        """With its unit and first values."""
        unit = self.column.unit_text() or "no unit"
        first = ", ".join(quoted(text or "-", 12)[1:-1] for text in self.column.first_texts(3))
        return f"{self.label} ({quoted(unit, 20)[1:-1]}: {first})"


def key_of(column: Column, tables: list[Table]) -> str | int:
    """The header, if it means this column alone in each of the tables, and else its number."""
    text = column.header.text
    if not text or re.search(r"^\?|=\s*['\"]?\?|[\ud800-\udfff]", text):  # it would pass for a place to fill in
        return column.number
    is_alone = tables[0].matching_columns(text) == [column] and all(
        len(table.matching_columns(text)) == 1 for table in tables
    )
    return text if is_alone else column.number


def columns_of(tables: list[Table], source: str = "column") -> list[Candidate]:
    """The first table's columns of numbers or times."""
    candidates = [
        Candidate(source=source, key=key_of(column, tables), column=column, table=tables[0])
        for column in tables[0].columns[:_MOST_COLUMNS]
    ]
    return [candidate for candidate in candidates if candidate.is_clock or len(candidate.values)]


def _cell(table: Table, address: str) -> Candidate | None:
    try:
        alone = read_single_cell(table, address)
    except InputError:
        return None
    (column,) = alone.columns
    column = replace(column, header=replace(column.header, text=column.header.name))
    candidate = Candidate(source="cell", key=address, column=column, table=alone)
    return candidate if candidate.name and len(candidate.values) and not candidate.is_clock else None


def _is_in_table(table: Table, line: int, number: int) -> bool:
    """Whether a cell is among the runs. A column with no header may hold constants that stand beside them."""
    first, last = table.lines[[0, -1]].tolist()
    if table.runs_in_columns:
        return (
            first <= number <= last
            and sum(cell_kind(table.cell(None, line, i)) is CellKind.VALUE for i in (first, last)) > 1
        )
    if not (table.header_line or first) <= line <= last + 1:
        return False
    index = number - table.cell_range.left
    if not 0 <= index < len(table.columns):
        return False
    is_set_apart = any(not any(column.first_texts(5)) and not column.header.text for column in table.columns[1:index])
    return not is_set_apart or table.columns[index].first_texts(len(table) if len(table) < 50 else 50).count("") == 0


def cells_of(tables: list[Table], worksheet: str | None = None) -> list[Candidate]:
    """The labelled numbers around a table, or on another worksheet, that each of the tables has in the same place."""
    table, candidates = tables[0], []
    for line in range(1, _LINES_SEARCHED):
        for number in range(1, _COLUMNS_SEARCHED):
            cell = table.cell(worksheet, line, number)
            if not re.search(r"\d", str(cell)) or (not worksheet and _is_in_table(table, line, number)):
                continue
            address = f"{worksheet}!" * bool(worksheet) + f"{column_letters(number)}{line}"
            candidate = _cell(table, address)
            if candidate and all(
                (twin := _cell(other, address)) and twin.name == candidate.name for other in tables[1:]
            ):
                candidates.append(candidate)
    return candidates
