"""The errors that a campaign states for an input, as sources."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from colburn.base.arrays import Array
from colburn.base.units import Unit, UnitError
from colburn.base.wording import quoted
from colburn.campaign.keys import FromColumn, InputEntry
from colburn.campaign.tolerances import Tolerance, parse_tolerance, standard_uncertainties, tolerance_in
from colburn.ingest.column_values import pick, read_cells
from colburn.ingest.input_reading import Reading
from colburn.ingest.rows import Rows
from colburn.uncertainty.quantity import Scope, Source


def with_instrument(entry: InputEntry, entries: Mapping[str, InputEntry]) -> InputEntry:
    """An entry that only names its instrument takes that instrument's error from the entry that states it."""
    if not entry.instrument or entry.is_calibrated:
        return entry
    stated = {(e.systematic, e.accuracy) for e in entries.values() if e.instrument == entry.instrument} - {(None, None)}
    if len(stated) != 1:
        raise UnitError(f"give the systematic error or accuracy of the instrument {quoted(entry.instrument)} here.")
    return entry.model_copy(update=dict(zip(("systematic", "accuracy"), stated.pop(), strict=True)))


def stated_errors(reading: Reading, rows: Rows) -> dict[Source, Array]:
    entry = reading.entry
    size = reading.quantity.value - reading.of_units(rows, [unit.offset for unit in reading.units])

    def uncertainties(size: Array) -> tuple[Array | None, Array | None]:
        return standard_uncertainties(entry, reading.unit, size, lambda given, unit: _from_column(rows, given, unit))

    random, systematic = uncertainties(size)
    errors = _random(reading, rows, random)
    if systematic is not None:
        offset = uncertainties(0 * size)[1] if reading.spec and reading.spec.uses_decrease else None
        errors |= _systematic(reading, systematic if offset is None else systematic - offset)
    if entry.per_sheet is not None:
        errors |= _per_sheet(rows, reading.name, parse_tolerance(entry.per_sheet, reading.unit).of(size))
    return errors


def _random(reading: Reading, rows: Rows, stated: Array | None) -> dict[Source, Array]:
    """The noise of a log or of repeats and a stated random error describe the same thing, so the larger counts."""
    if stated is None and reading.noise is None:
        return {}
    size = np.abs(0.0 if stated is None else stated) / np.sqrt(reading.sensors)
    size = size if reading.noise is None else np.maximum(size, reading.noise)
    source = Source(reading.name, "random", _scope(reading, rows), rough=bool(rows.repeats and reading.columns))
    return {source: np.broadcast_to(size, np.broadcast_shapes(np.shape(size), (len(rows),)))}


def _systematic(reading: Reading, size: Array) -> dict[Source, Array]:
    entry = reading.entry
    source = Source(
        entry.instrument or reading.name,
        origin="instrument" if entry.instrument else "input",
        rectangular=entry.systematic is None,
    )
    if entry.sensors == "shared":
        return {source: size}
    return {replace(source, part=i, sample=reading.name): size * share for i, share in enumerate(reading.shares)}


def _per_sheet(rows: Rows, name: str, size: Array) -> dict[Source, Array]:
    """An error for each sheet. Where each holds only one run, that is a random error."""
    name = f"{name}, from sheet to sheet"
    if len(rows.tables) < 2:
        return {Source(name): size}
    if len(rows.tables) == len(rows.names):
        return {Source(name, "random", "run"): size * np.ones(len(rows))}
    return {Source(name, scope="sheet", part=part): size * (rows.sheet == part) for part in range(len(rows.tables))}


def _scope(reading: Reading, rows: Rows) -> Scope:
    """In a scan, what is the same at all of a run's points was read once, and so has one random error."""
    value = reading.quantity.value
    if not rows.scanned or np.ndim(value) == 0:
        return "run"
    varies = not np.array_equal(value, value[rows.first_row][rows.run_of_row], equal_nan=True)
    return "point" if varies or reading.entry.at or (reading.spec and reading.spec.pointwise) else "run"


def _from_column(rows: Rows, given: FromColumn, unit: Unit) -> Tolerance:
    """A column of uncertainties, which without a unit of its own has the input's."""
    if not rows.tables:
        raise UnitError("there is no sheet to read the column from.")
    columns = [table.column(given.column) for table in rows.tables]
    has_its_own = all(column.unit_text(unit.text) or column.unit_text("") for column in columns)
    cells = read_cells(rows, columns, unit.text if given.unit is None and not has_its_own else given.unit, None)
    amounts = []
    for own, values in zip(cells.units, np.split(cells.values, rows.starts[1:-1]), strict=True):
        amount = tolerance_in(own.from_si(values), own, unit)
        amounts.append(np.broadcast_arrays(amount.relative, amount.absolute))
    relative, absolute = (pick(rows, part, cells.blank(rows)) for part in np.concatenate(amounts, axis=1))
    cells.require(rows, relative.used)
    amount = Tolerance(np.repeat(relative.values, rows.points), np.repeat(absolute.values, rows.points))
    negative = np.flatnonzero(amount.relative + amount.absolute < 0)
    rows.refuse(negative, lambda _: "an uncertainty cannot be negative.", [column.label for column in columns])
    return amount
