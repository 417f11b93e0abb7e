"""One input as it was read: its values, its units and where it came from."""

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

_MAX_LABELS_SHOWN = 8


@dataclass(frozen=True, eq=False, kw_only=True)
class RunningTotal:
    """The measured samples of an input that accumulates during one run."""

    blocks: Index  # of the log, counted from the start of the run's window
    time: Array  # s
    values: Array  # in SI, with one column, or with a column for each point of a scan


@dataclass(eq=False, kw_only=True)
class Reading:
    """The values of one input in SI, with their errors and their origin."""

    name: str
    entry: InputEntry  # what the campaign says about it
    spec: Input | None  # None for a helper, which is an input that only the user's formulas or factors use
    quantity: Uncertain  # a scalar, a value for each row, or time series with the shape (samples, runs)
    units: list[Unit]  # the units in which it was written: one for each sheet or log, or a single one
    columns: list[list[Column]] = field(default_factory=list)  # for each sheet, the columns that were read
    sensor_values: list[Array] = field(default_factory=list)  # the values of each column that is averaged, in SI
    times: list[Times] = field(default_factory=list)  # for each sheet, the clock times if the column holds them
    lines: Index | None = None  # the line that each row's value came from
    sensor_count: Array = 1  # the number of sensors that are averaged
    sensor_weights: list[Array] = field(default_factory=lambda: [1.0])  # the weight of each sensor in each row
    u_mean: Array | None = None  # the standard uncertainty of a mean over a log or over repeated readings
    logged_sources: list[str] = field(default_factory=list)  # the inputs that are channels, and give it its values
    is_rise: bool = False  # ``quantity`` is the rise of a logged running total
    totals: dict[int, RunningTotal] = field(default_factory=dict)  # that total in each valid run

    @property
    def unit(self) -> Unit:
        """Return the unit of the first sheet or log."""
        return self.units[0]

    @property
    def si_unit(self) -> str:
        """Return the unit of ``quantity``."""
        if self.spec:
            return self.spec.unit
        return self.unit.si_text

    def value_by_row(self, row_count: int) -> Array:
        """Return one value for each row. A time series is represented by its mean."""
        values = self.quantity.value
        if np.ndim(values) == 2:
            with np.errstate(invalid="ignore"):  # an excluded run may have no samples
                values = np.nansum(values, axis=0) / np.sum(~np.isnan(values), axis=0)
        return np.broadcast_to(values, row_count)

    @property
    def source_description(self) -> str:
        """Describe in words where the values come from."""
        entry = self.entry
        if isinstance(entry.value, str):
            return f"{entry.value} {entry.unit or ''}".strip()
        if entry.value is not None:
            return f"{entry.value:g} {entry.unit or ''}".strip()
        if entry.formula:
            return _with_unit(entry.formula, entry.unit)
        if entry.cell:
            return _with_unit(f"cell {entry.cell}", self.unit.text)
        if entry.channel:
            return self._describe_sensors("channel", [str(channel) for channel in entry.channel])
        if self.columns:
            return self._describe_sensors("column", [column.label for column in self.columns[0]])
        return join_words([str(position) for position in entry.at or ()])

    def _describe_sensors(self, kind: str, labels: list[str]) -> str:
        """Describe the columns or channels, with their unit unless the header shows it."""
        if len(labels) == 1:
            description = f"{kind} {join_words(labels)}"
        elif self.entry.at:
            description = f"points in {kind}s {join_words(labels)}"
        else:
            description = f"{self.entry.combine} of {kind}s {join_words(labels)}"
        if self.times or self.unit.text in labels[0]:
            return description
        return _with_unit(description, self.unit.text)

    def column_labels(self, sensor: int | None = None) -> list[str]:
        """Return, for each sheet, the label of one sensor's column, or the labels of all the columns in one text."""
        if sensor is not None and len(self.sensor_values) > 1:
            return [columns[sensor].label for columns in self.columns]
        labels = []
        for columns in self.columns:
            labels.append(", ".join(column.label for column in columns[:_MAX_LABELS_SHOWN]))
        return labels

    @property
    def has_unit_per_sheet(self) -> bool:
        """Return whether the values come from the sheets, each of which may use another unit."""
        return bool(self.columns or self.entry.cell)

    def unit_at(self, rows: Rows, row: int) -> Unit:
        """Return the unit in which a row's value was written."""
        if self.has_unit_per_sheet:
            return self.units[int(rows.sheet_of_row[row])]
        return self.unit

    def expand_to_rows(self, rows: Rows, value_per_unit: list[float] | list[bool]) -> Array:
        """Convert a value for each of ``units`` to a value for each row, or to a scalar if all are the same."""
        if self.has_unit_per_sheet and len(set(value_per_unit)) > 1:
            return np.array(value_per_unit)[rows.sheet_of_row]
        return value_per_unit[0]


def _with_unit(description: str, unit_text: str | None) -> str:
    if not unit_text:
        return description
    return f"{description}, in {unit_text}"
