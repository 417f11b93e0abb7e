"""Convert a column's cells to SI numbers. The cells may be numbers with a unit, times, or yes and no."""

import re
from dataclasses import dataclass, field

import numpy as np

from colburn.base.arrays import Array, Mask
from colburn.base.errors import InputError
from colburn.base.findings import Finding
from colburn.base.units import NO_UNIT, Unit, UnitError, parse_unit, require_dimension, unit_or_none
from colburn.base.wording import quoted, toml_string
from colburn.sheets.cells import Duration
from colburn.sheets.table import Column, Table
from colburn.sheets.times import Times, is_time, read_times

_FLAG_VALUES = {
    **dict.fromkeys(("1", "1.0", "y", "yes", "true", "x", "rim"), 1.0),
    **dict.fromkeys(("", "0", "0.0", "n", "no", "false", "-"), 0.0),
}
_NUMERIC_CLOCK_FORMATS = ("hhmm", "hh.mm")  # half past nine as 0930 or as 9.30
_TIME_SAMPLE_CELLS = 20
_ANGULAR_VELOCITY_NAME = re.compile("omega|ω|angular", re.IGNORECASE)


@dataclass(kw_only=True)
class ConvertedColumn:
    """A column's values in SI, and the ``unit`` in which they were written.

    ``row_errors`` says, by row, why a value is NaN. ``times`` is set if the column holds clock times or dates.
    """

    values: Array
    unit: Unit
    row_errors: dict[int, str] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    times: Times | None = None


def convert_column(table: Table, column: Column, stated_unit: str | None, si_unit: str | None) -> ConvertedColumn:
    """Convert a column to SI.

    ``stated_unit`` is the unit that the campaign gives for the column. ``si_unit`` is the SI unit of the input that the
    column is read for; it is None for a helper, which may have any dimension.
    """
    try:
        if si_unit in (None, "s"):
            if stated_unit and stated_unit.lower() in _NUMERIC_CLOCK_FORMATS:
                return _convert_numeric_clock(column, stated_unit.lower())
            if _holds_written_times(column):
                return _convert_times(column, stated_unit, are_durations=si_unit is not None)
            if stated_unit is None and (clock_format := _numeric_clock_format(column)):
                return _convert_numeric_clock(column, clock_format)
        unit = _column_unit(column, stated_unit, si_unit)
    except UnitError as error:
        raise InputError(table.problem(str(error), column=column)) from None
    converted = _convert_numbers(column, unit, stated_unit)
    converted.findings += _unit_warnings(table, column, unit, stated_unit, si_unit)
    return converted


def _unit_warnings(
    table: Table, column: Column, unit: Unit, stated_unit: str | None, si_unit: str | None
) -> list[Finding]:
    """Warn if the column was read in ``unit`` though its header suggests another."""
    place = f"{table.name}: column {quoted(column.label)}"
    header_unit = column.header.unit
    if stated_unit is not None:
        other_units = [text for _, text in column.header.other_splits]
        if not header_unit or any(_is_same_unit(text, parse_unit(stated_unit)) for text in (header_unit, *other_units)):
            return []
        return [_unit_differs(place, stated_unit, header_unit)]
    if si_unit is None and (unused_unit := column.header.unused_unit):
        statement = f"{place} is not converted from {unused_unit}, which may be its unit or a part of its name."
        remedy = f"Set  unit = {toml_string(unused_unit)}  for it under [inputs], or  unit = {toml_string(unit.text)}."
        return [Finding("assumed", "warning", statement, remedy)]
    if si_unit == "rev/s" and _may_be_in_radians(column, unit):
        statement = (
            f"{place} is read as revolutions, though its name is that of an angular velocity. If it is in radians, the "
            "speed is 2π times too high."
        )
        remedy = 'Set its unit under [inputs], as in  unit = "rad/s"  or  unit = "rev/s".'
        return [Finding("assumed", "warning", statement, remedy)]
    return []


def _unit_differs(place: str, stated_unit: str, header_unit: str) -> Finding:
    read_as = f"in {stated_unit}" if stated_unit else "with no unit"
    statement = f"{place} is read {read_as}, as the campaign says, though the sheet says {header_unit}."
    if unit_or_none(header_unit) is None:  # a unit that is not known has to be stated
        return Finding("unit-differs", "note", statement, "Check that they mean the same.")
    return Finding("unit-differs", "warning", statement, "Make them agree.")


def _may_be_in_radians(column: Column, unit: Unit) -> bool:
    """Check for an angular velocity in 1/s, a unit that does not say what is counted."""
    written = parse_unit(unit.text)
    is_per_second = written.scale == 1 and not (written.radian_power or written.revolution_power)
    return is_per_second and _ANGULAR_VELOCITY_NAME.match(column.header.name) is not None


def _convert_numbers(column: Column, unit: Unit, stated_unit: str | None) -> ConvertedColumn:
    """Convert numbers that are written in ``unit``. A cell that has another unit typed in it is an error."""
    numbers = column.numbers
    errors = dict(numbers.row_errors)
    values = unit.to_si(numbers.values)
    for row, cell_unit in numbers.units.items():
        if cell_unit == "%" and not unit.text:
            values[row] /= 100
        elif not _is_same_unit(cell_unit, unit):
            errors[row] = f"{quoted(column.texts[row])} is not in the column's unit, {quoted(unit.text or '-')}."
    is_unit_from_cells = numbers.units and stated_unit is None and column.header.unit is None
    if is_unit_from_cells and unit.is_percent:
        possible_fractions = set(np.flatnonzero(np.abs(numbers.values) <= 1).tolist())
        for row in possible_fractions - numbers.units.keys():
            errors[row] = (
                f"{quoted(column.texts[row])} could be a fraction, or a percentage like the others. "
                "Write it with a % sign."
            )
    values[list(errors)] = np.nan
    return ConvertedColumn(values=values, unit=unit, row_errors=errors)


def _is_same_unit(text: str, unit: Unit) -> bool:
    parsed = unit_or_none(text)
    return parsed is not None and parsed.same_as(unit)


def _column_unit(column: Column, stated_unit: str | None, si_unit: str | None) -> Unit:
    """Return the unit that the campaign states, or else the unit in the sheet."""
    if stated_unit is not None:
        unit = parse_unit(stated_unit)
        if si_unit is None:
            return unit
        return require_dimension(unit, si_unit)
    written_unit = column.unit_text(si_unit)
    try:
        return _parse_written_unit(column, written_unit, si_unit)
    except UnitError as error:
        remedy = 'Put the unit in the header, or set  unit = "..."  for the input'
        if si_unit is None:
            remedy += '; unit = "" takes the numbers as written'
        raise UnitError(f"{error} {remedy}.") from None


def _parse_written_unit(column: Column, written_unit: str | None, si_unit: str | None) -> Unit:
    """Parse the unit in the sheet, and refuse one that could also be a subscript."""
    if written_unit is None:
        if suffix := column.ambiguous_suffix(si_unit):
            raise UnitError(f"{quoted(suffix)} may be a unit or a subscript, so the column's unit is not clear.")
        if si_unit is None:
            return NO_UNIT
        return require_dimension(None, si_unit)
    unit = parse_unit(written_unit)
    if si_unit is not None:
        return require_dimension(unit, si_unit)
    # A helper has no dimension that could confirm a suffix of one letter, such as the "g" of "m_g".
    if column.header.suffix_splits and re.match(r"[^m](/|$)|m$", written_unit) and unit.scale != 1:
        raise UnitError(f"{quoted(written_unit)} may be a unit or a subscript.")
    return unit


def holds_times(column: Column) -> bool:
    """Check whether a column holds clock times or dates, or numbers that its header declares to be clock times."""
    return _numeric_clock_format(column) is not None or _holds_written_times(column)


def _numeric_clock_format(column: Column) -> str | None:
    unit = (column.header.unit or "").lower()
    if unit in _NUMERIC_CLOCK_FORMATS:
        return unit
    return None


def _holds_written_times(column: Column) -> bool:
    """Check whether most of the column's first cells are clock times or dates."""
    if column.parsed_numbers is not None:
        return False
    sample = [text for text in column.first_texts(_TIME_SAMPLE_CELLS) if text]
    return 2 * sum(map(is_time, sample)) > len(sample)


def holds_durations(column: Column) -> bool:
    """Check whether a column's header gives a unit of time, and its cells have a format for elapsed time."""
    unit = unit_or_none(column.unit_text("s") or "")
    if unit is None or not unit.has_dimension_of("s"):
        return False
    return any(isinstance(text, Duration) for text in column.first_texts(_TIME_SAMPLE_CELLS))


def _convert_times(column: Column, stated_unit: str | None, *, are_durations: bool) -> ConvertedColumn:
    """Convert clock times, dates or stopwatch readings to seconds."""
    times = _read_times_in_format(column, stated_unit)
    if are_durations:
        if times.days:
            raise UnitError('these are dates, not durations. Use a formula such as "end - start".')
        require_unambiguous_times(column, times)
    invalid = np.isnan(next(iter(times.seconds().values())))
    errors = {}
    for row in np.flatnonzero(invalid).tolist():
        if text := column.texts[row]:
            errors[row] = f"{quoted(text)} is not a time like the others in the column."
        else:
            errors[row] = "the cell is empty."
    return ConvertedColumn(
        values=np.where(invalid, np.nan, times.clock), unit=parse_unit("s"), row_errors=errors, times=times
    )


def _read_times_in_format(column: Column, stated_unit: str | None) -> Times:
    """Read the times. A format in the campaign or the header, "hh:mm" or "mm:ss", decides what 12:30 means."""
    texts = column.time_stamps
    if texts is None:
        texts = column.texts
    times = read_times(texts)
    format_in_brackets = "".join(re.findall(r"[(\[](\w+:[\w:]+)", column.header.text))
    time_format = (stated_unit or column.header.unit or format_in_brackets).lower()
    if re.match(r"m+(in)?:s", time_format) and not times.days:
        seconds = np.where(_read_as_hours_and_minutes(column.texts, times.clock), times.clock / 60, times.clock)
        return Times(seconds, times.days, has_two_part_time=False)
    if re.match(r"h+:m", time_format) or time_format in _NUMERIC_CLOCK_FORMATS:
        return Times(times.clock, times.days, has_two_part_time=False)
    return times


def _read_as_hours_and_minutes(texts: list[str], seconds: Array) -> Mask:
    """Return which cells of a column in mm:ss were read as hh:mm. A spreadsheet turns a typed 12:30 into 12:30:00."""
    colons = np.array([text.count(":") for text in texts])
    has_fraction = np.array([re.fullmatch(r"\d+:\d+[.,]\d+", text) is not None for text in texts], dtype=bool)
    has_two_parts = (colons == 1) & ~has_fraction  # 12:30.5 is already read as mm:ss
    has_three_parts = colons == 2
    three_part_seconds = seconds[has_three_parts & np.isfinite(seconds)]
    if np.all(three_part_seconds % 60 == 0) and np.any(three_part_seconds >= 3600):
        return has_two_parts | has_three_parts
    return has_two_parts


def clock_from_digits(numbers: Array, clock_format: str) -> Array:
    """Return the seconds since midnight of times typed as 0930 or as 9.30, and NaN for any other number."""
    hhmm = numbers
    if clock_format != "hhmm":
        hhmm = np.round(100 * numbers, 6)
    hours, minutes = np.divmod(hhmm, 100)
    valid = (hhmm == np.round(hhmm)) & (hhmm >= 0) & (hhmm <= 2400) & (minutes < 60)
    return np.where(valid, 3600 * hours + 60 * minutes, np.nan)


def _convert_numeric_clock(column: Column, clock_format: str) -> ConvertedColumn:
    values = clock_from_digits(column.numbers.values, clock_format)
    errors = {
        row: f"{quoted(column.texts[row])} is not a clock time in the form {clock_format}."
        for row in np.flatnonzero(np.isnan(values)).tolist()
    }
    return ConvertedColumn(
        values=values, unit=parse_unit("s"), row_errors=errors, times=Times(values, {}, has_two_part_time=False)
    )


def require_unambiguous_times(column: Column, times: Times) -> None:
    """Refuse times such as 12:30, which could be hh:mm or mm:ss."""
    if not times.has_two_part_time:
        return
    example = next(text for text in column.texts if text.count(":") == 1)
    raise UnitError(
        f"{quoted(example)} could be hours and minutes, or minutes and seconds. "
        'Set  unit = "hh:mm"  or  unit = "mm:ss".'
    )


def convert_flags(column: Column) -> ConvertedColumn:
    """Convert yes and no to 1 and 0. An empty cell means no."""
    if column.parsed_numbers is None:
        values = np.array([_FLAG_VALUES.get(text.lower(), np.nan) for text in column.texts])
    else:
        values = np.nan_to_num(column.parsed_numbers)
    invalid = ~np.isin(values, (0, 1))
    errors = {
        row: f"{quoted(column.texts[row])} is neither yes (1, x) nor no (0, empty)."
        for row in np.flatnonzero(invalid).tolist()
    }
    return ConvertedColumn(values=np.where(invalid, np.nan, values), unit=NO_UNIT, row_errors=errors)
