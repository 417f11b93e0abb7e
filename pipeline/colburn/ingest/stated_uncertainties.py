"""Converting the uncertainties that a campaign states for an input to error sources."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from colburn.base.arrays import Array
from colburn.base.units import Unit, UnitError
from colburn.base.wording import quoted
from colburn.campaign.keys import FromColumn, InputEntry
from colburn.campaign.tolerances import Tolerance, parse_tolerance, standard_uncertainties, tolerance_from_number
from colburn.ingest.column_values import read_cells, select_values
from colburn.ingest.input_reading import Reading
from colburn.ingest.rows import Rows
from colburn.sheets.table import Column
from colburn.uncertainty.quantity import Scope, Source


def with_instrument_error(entry: InputEntry, entries: Mapping[str, InputEntry]) -> InputEntry:
    """Return the entry with its instrument's error, copied from another entry if this one does not state it."""
    if not entry.instrument or entry.has_systematic_uncertainty:
        return entry
    stated = {(other.systematic, other.accuracy) for other in entries.values() if other.instrument == entry.instrument}
    stated.discard((None, None))
    if len(stated) != 1:
        raise UnitError(f"give the systematic error or accuracy of the instrument {quoted(entry.instrument)} here.")
    systematic, accuracy = stated.pop()
    return entry.model_copy(update={"systematic": systematic, "accuracy": accuracy})


def stated_errors(reading: Reading, rows: Rows) -> dict[Source, Array]:
    """Return the standard uncertainty, in SI, that each error source contributes to a reading."""
    entry = reading.entry
    # A tolerance in percent refers to the reading, counted from the zero of its own unit.
    magnitude = reading.quantity.value - reading.expand_to_rows(rows, [unit.offset for unit in reading.units])
    read_tolerance = partial(_tolerance_from_column, rows)

    random, systematic = standard_uncertainties(reading.name, entry, reading.unit, magnitude, read_tolerance)
    errors = _random_errors(reading, rows, random)
    if systematic is not None:
        is_difference = reading.is_rise or (reading.spec and reading.spec.uses_decrease)
        if is_difference:  # a zero error cancels in the difference of two readings
            _, zero_error = standard_uncertainties(reading.name, entry, reading.unit, 0 * magnitude, read_tolerance)
            assert zero_error is not None
            systematic = systematic - zero_error
        errors |= _systematic_errors(reading, systematic)
    if entry.per_sheet is not None:
        errors |= _per_sheet_errors(rows, reading, parse_tolerance(entry.per_sheet, reading.unit).at_reading(magnitude))
    return errors


def _random_errors(reading: Reading, rows: Rows, stated: Array | None) -> dict[Source, Array]:
    """Return the random error of a reading: the stated one divided by sqrt(number of sensors), or the measured one.

    The scatter of a log or of repeated readings describes the same error as the stated value, so the larger is used.
    """
    if stated is None and reading.u_mean is None:
        return {}
    if stated is None:
        stated = 0.0
    uncertainty = np.abs(stated) / np.sqrt(reading.sensor_count)
    if reading.u_mean is not None:
        uncertainty = np.maximum(uncertainty, reading.u_mean)
    is_from_repeats = bool(rows.repeats and reading.columns)
    scope = _random_error_scope(reading, rows)
    source = Source(
        reading.name, "random", scope, from_few_readings=is_from_repeats, u=uncertainty, unit=reading.si_unit
    )
    shape = np.broadcast_shapes(np.shape(uncertainty), (len(rows),))
    return {source: np.broadcast_to(uncertainty, shape)}


def _systematic_errors(reading: Reading, uncertainty: Array) -> dict[Source, Array]:
    """Return one systematic error for all of a reading's sensors, or one for each sensor if they are independent."""
    entry = reading.entry
    is_rectangular = entry.systematic is None  # only an accuracy, which is a limit, is stated
    source = Source(reading.name, rectangular=is_rectangular, u=uncertainty, unit=reading.si_unit)
    if entry.instrument:
        source = replace(source, name=entry.instrument, origin="instrument")
    if entry.sensors == "shared":
        return {source: uncertainty}
    return {
        replace(source, part=sensor, sample_name=reading.name): uncertainty * weight
        for sensor, weight in enumerate(reading.sensor_weights)
    }


def _per_sheet_errors(rows: Rows, reading: Reading, uncertainty: Array) -> dict[Source, Array]:
    """Return an independent error for each sheet. If each sheet holds only one run, that is a random error."""
    source = Source(f"{reading.name}, from sheet to sheet", u=uncertainty, unit=reading.si_unit)
    sheet_count = len(rows.tables)
    if sheet_count < 2:
        return {source: uncertainty}
    if sheet_count == len(rows.names):
        return {replace(source, kind="random", scope="run"): uncertainty * np.ones(len(rows))}
    return {
        replace(source, scope="sheet", part=sheet): uncertainty * (rows.sheet_of_row == sheet)
        for sheet in range(sheet_count)
    }


def _random_error_scope(reading: Reading, rows: Rows) -> Scope:
    """Return whether a reading has one random error for each run, or one for each point of a scan.

    A value that is the same at all the points of a run was read once, and so has one random error.
    """
    values = reading.quantity.value
    if not rows.is_scan or np.ndim(values) == 0:
        return "run"
    varies_within_run = not np.array_equal(values, values[rows.first_row][rows.run_of_row], equal_nan=True)
    if varies_within_run or reading.entry.at or (reading.spec and reading.spec.pointwise):
        return "point"
    return "run"


def _less_usual_unit(columns: list[Column], input_unit: Unit) -> str | None:
    """Return a unit such as that of "u (kN)", which only the input's dimension shows to be one, if all sheets agree."""
    units = {column.unit_text(input_unit.text) for column in columns}
    if len(units) > 1:
        return None
    return units.pop()


def _tolerance_from_column(rows: Rows, stated: FromColumn, input_unit: Unit) -> Tolerance:
    """Read a column of uncertainties. If it has no unit of its own, it has the input's unit."""
    if not rows.tables:
        raise UnitError("there is no sheet to read the column from.")
    columns = [table.column(stated.column) for table in rows.tables]
    headers_have_units = all(column.unit_text(input_unit.text) or column.unit_text("") for column in columns)
    unit_text = stated.unit
    if unit_text is None and not headers_have_units:
        unit_text = input_unit.text
    elif unit_text is None and not any(column.unit_text() for column in columns):
        unit_text = _less_usual_unit(columns, input_unit)
    cells = read_cells(rows, columns, unit_text, None)

    terms_by_sheet = []
    for column_unit, values in zip(cells.units, np.split(cells.values, rows.sheet_starts[1:-1]), strict=True):
        in_sheet = tolerance_from_number(column_unit.from_si(values), column_unit, input_unit)
        terms_by_sheet.append(np.broadcast_arrays(in_sheet.relative, in_sheet.absolute))
    relative_by_line, absolute_by_line = np.concatenate(terms_by_sheet, axis=1)
    blank = cells.blank_lines(rows)
    relative = select_values(rows, relative_by_line, blank)
    absolute = select_values(rows, absolute_by_line, blank)
    cells.refuse_unreadable(rows, relative.used_lines)

    tolerance = Tolerance(
        np.repeat(relative.values, rows.points_per_line), np.repeat(absolute.values, rows.points_per_line)
    )
    negative = np.flatnonzero(tolerance.relative + tolerance.absolute < 0)
    rows.refuse(negative, lambda _: "an uncertainty cannot be negative.", [column.label for column in columns])
    return tolerance
