"""One column's cells as SI numbers: its unit, and the kinds of cell that are not plain numbers."""

import re
from dataclasses import dataclass, field

import numpy as np

from colburn.base.arrays import Array
from colburn.base.errors import InputError
from colburn.base.findings import Finding
from colburn.base.units import NO_UNIT, Unit, UnitError, known_unit, parse_unit, require_dimension
from colburn.base.wording import quoted
from colburn.sheets.table import Column, Table
from colburn.sheets.times import Times, is_time, read_times

_YES = {"1", "1.0", "y", "yes", "true", "x", "rim"}
_NO = {"", "0", "0.0", "n", "no", "false", "-"}
_TYPED_CLOCKS = ("hhmm", "hh.mm")
_TWO_PARTS = 'could be hours and minutes, or minutes and seconds. Set  unit = "hh:mm"  or  unit = "mm:ss".'


@dataclass(kw_only=True)
class Converted:
    """``values`` are in SI, and NaN in the rows for which ``causes`` has a reason."""

    values: Array
    unit: Unit
    causes: dict[int, str] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    times: Times | None = None


def convert(table: Table, column: Column, stated: str | None, si: str | None) -> Converted:
    """``stated`` is the campaign's unit for the column, and ``si`` the input's; a helper has none."""
    try:
        if si in (None, "s") and stated and stated.lower() in _TYPED_CLOCKS:
            return _typed_clock(column, stated.lower())
        if si in (None, "s") and holds_times(column):
            return _times(column, stated, elapsed=si is not None)
        unit, findings = _unit(table, column, stated, si)
    except UnitError as error:
        raise InputError(table.problem(str(error), column=column)) from None
    numbers = column.numbers
    causes = dict(numbers.causes)
    values = unit.to_si(numbers.values)
    for row, text in numbers.units.items():
        if text == "%" and not unit.text:
            values[row] /= 100
        elif not (typed := known_unit(text)) or not typed.same_as(unit):
            causes[row] = f"{quoted(column.texts[row])} is not in the column's unit, {quoted(unit.text or '-')}."
    if numbers.units and unit.is_percent and stated is None and column.header.unit is None:
        for row in set(np.flatnonzero(np.abs(numbers.values) <= 1).tolist()) - numbers.units.keys():
            causes[row] = (
                f"{quoted(column.texts[row])} could be a fraction, or a percentage like the others. Add its %."
            )
    values[list(causes)] = np.nan
    return Converted(values=values, unit=unit, causes=causes, findings=findings)


def holds_times(column: Column) -> bool:
    if column.parsed is not None:
        return False
    sample = [text for text in column.first_texts(20) if text]
    return 2 * sum(map(is_time, sample)) > len(sample)


def _unit(table: Table, column: Column, stated: str | None, si: str | None) -> tuple[Unit, list[Finding]]:
    written = column.unit_text(si)
    if stated is not None:
        unit, findings = parse_unit(stated), []
        if column.header.unit and not ((other := known_unit(column.header.unit)) and other.same_as(unit)):
            message = (
                f"{table.name}: column {quoted(column.label)} is read in {stated}, as the campaign says, though the "
                f"sheet says {column.header.unit}. Make them agree."
            )
            findings.append(Finding("unit-differs", "warning", message))
        return unit if si is None else require_dimension(unit, si), findings
    try:
        if written is None and (suffix := column.doubtful_suffix(si)):
            raise UnitError(f"{quoted(suffix)} may be a unit or a subscript, so there is no unit beyond doubt.")
        if si is not None:
            return require_dimension(None if written is None else parse_unit(written), si), []
        unit = NO_UNIT if written is None else parse_unit(written)
        if written and column.header.splits and re.match(r"[^m](/|$)|m$", written) and unit.scale != 1:
            raise UnitError(f"{quoted(written)} may be a unit or a subscript.")
    except UnitError as error:
        plain = '; unit = "" takes the numbers as written' if si is None else ""
        raise UnitError(f'{error} Put the unit in the header, or set  unit = "..."  for the input{plain}.') from None
    return unit, []


def _times(column: Column, stated: str | None, elapsed: bool) -> Converted:
    times = read_times(column.texts if column.stamps is None else column.stamps)
    form = (stated or column.header.unit or "".join(re.findall(r"[(\[](\w+:[\w:]+)", column.header.text))).lower()
    values = times.clock
    if re.match(r"m+(in)?:s", form) and not times.days:
        values = np.where(_taken_for_hours(column.texts, values), values / 60, values)
        times = Times(values, times.days, False)
    elif re.match(r"h+:m", form):
        times = Times(values, times.days, False)
    if elapsed and times.days:
        raise UnitError('these are dates, not durations. Use a formula such as "end - start".')
    if elapsed:
        require_unambiguous(column, times)
    bad = np.isnan(next(iter(times.seconds().values())))
    causes = {
        row: f"{quoted(column.texts[row])} is not a time like those around it."
        if column.texts[row]
        else "the cell is empty."
        for row in np.flatnonzero(bad).tolist()
    }
    return Converted(values=np.where(bad, np.nan, values), unit=parse_unit("s"), causes=causes, times=times)


def _taken_for_hours(texts: list[str], seconds: Array) -> Array:
    """Which cells of a column in mm:ss were read as hh:mm. A spreadsheet makes 12:30:00 of the 12:30 that is typed."""
    parts = np.array([0 if re.fullmatch(r"\d+:\d+[.,]\d+", text) else text.count(":") + 1 for text in texts])
    whole = seconds[(parts == 3) & np.isfinite(seconds)]
    return (parts == 2) | ((parts == 3) & bool(np.all(whole % 60 == 0) and np.any(whole >= 3600)))


def clock_from_digits(numbers: Array, form: str) -> Array:
    """Seconds since midnight of times typed as 0930 or as 9.30; NaN where a number is no such time."""
    digits = numbers if form == "hhmm" else np.round(100 * numbers, 6)
    hours, minutes = np.divmod(digits, 100)
    return np.where(
        (digits == np.round(digits)) & (digits >= 0) & (digits <= 2400) & (minutes < 60),
        3600 * hours + 60 * minutes,
        np.nan,
    )


def _typed_clock(column: Column, form: str) -> Converted:
    values = clock_from_digits(column.numbers.values, form)
    causes = {
        row: f"{quoted(column.texts[row])} is not a clock time in the form {form}."
        for row in np.flatnonzero(np.isnan(values)).tolist()
    }
    return Converted(values=values, unit=parse_unit("s"), causes=causes, times=Times(values, {}, False))


def require_unambiguous(column: Column, times: Times) -> None:
    if times.two_part:
        raise UnitError(f"{quoted(next(text for text in column.texts if text.count(':') == 1))} {_TWO_PARTS}")


def convert_flags(column: Column) -> Converted:
    """Yes or no, as 1 or 0. An empty cell is no."""
    if column.parsed is not None:
        values = np.nan_to_num(column.parsed)
    else:
        values = np.array(
            [1.0 if (word := text.lower()) in _YES else 0.0 if word in _NO else np.nan for text in column.texts]
        )
    bad = ~np.isin(values, (0, 1))
    causes = {
        row: f"{quoted(column.texts[row])} is neither yes (1, x) nor no (0, empty)."
        for row in np.flatnonzero(bad).tolist()
    }
    return Converted(values=np.where(bad, np.nan, values), unit=NO_UNIT, causes=causes)
