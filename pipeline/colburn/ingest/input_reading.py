"""One input as it was read."""

from dataclasses import dataclass, field

import numpy as np

from colburn.base.arrays import Array, Index
from colburn.base.units import Unit
from colburn.base.wording import join_words
from colburn.campaign.keys import InputEntry
from colburn.ingest.requirements import Input
from colburn.ingest.rows import Rows
from colburn.sheets.table import Column
from colburn.sheets.times import Times
from colburn.uncertainty.quantity import Uncertain


@dataclass(eq=False, kw_only=True)
class Reading:
    """``columns`` and ``units`` have an entry for each sheet; ``parts`` holds, in SI, each column of a mean.
    A series has the shape (samples, runs)."""

    name: str
    entry: InputEntry
    spec: Input | None
    quantity: Uncertain
    units: list[Unit]
    columns: list[list[Column]] = field(default_factory=list)
    parts: list[Array] = field(default_factory=list)
    times: list[Times] = field(default_factory=list)
    lines: Index | None = None  # from which each row's value came
    sensors: Array = 1  # how many are averaged
    shares: list[Array] = field(default_factory=lambda: [1.0])  # the weight of each sensor in each row
    noise: Array | None = None  # the standard uncertainty of a mean over a log or over repeats

    @property
    def unit(self) -> Unit:
        return self.units[0]

    @property
    def source(self) -> str:
        """Where it comes from, in words."""
        entry = self.entry
        if entry.value is not None:
            return f"{entry.value if isinstance(entry.value, str) else f'{entry.value:g}'} {entry.unit or ''}".strip()
        if entry.formula:
            return f"{entry.formula}{f', in {entry.unit}' if entry.unit else ''}"
        if entry.cell:
            return f"cell {entry.cell}{f', in {self.unit.text}' if self.unit.text else ''}"
        if not (entry.channel or self.columns):
            return join_words([str(place) for place in entry.at or ()])
        names = [str(name) for name in entry.channel] if entry.channel else [column.label for column in self.columns[0]]
        kind = "channel" if entry.channel else "column"
        unit = f", in {self.unit.text}" if self.unit.text not in names[0] and not self.times else ""
        how = "points in" if entry.at else f"{entry.combine} of"
        return (f"{how} {kind}s " if len(names) > 1 else f"{kind} ") + join_words(names) + unit

    def labels(self, part: int | None = None) -> list[str]:
        if part is not None and len(self.parts) > 1:
            return [sheet[part].label for sheet in self.columns]
        return [", ".join(column.label for column in sheet[:8]) for sheet in self.columns]

    def unit_at(self, rows: Rows, row: int) -> Unit:
        return self.units[int(rows.sheet[row])] if self.is_by_sheet else self.unit

    @property
    def is_by_sheet(self) -> bool:
        return bool(self.columns or self.entry.cell)

    def of_units(self, rows: Rows, values: list[float] | list[bool]) -> Array:
        """Something that each unit has, for each row; a scalar if they all agree."""
        return np.array(values)[rows.sheet] if self.is_by_sheet and len(set(values)) > 1 else values[0]
