"""The time that passes between two columns of clock times."""

import numpy as np

from colburn.base.arrays import Array, Index, Mask
from colburn.base.errors import InputError
from colburn.base.findings import Finding, Severity
from colburn.base.wording import format_number, quoted
from colburn.ingest.input_reading import Reading
from colburn.ingest.rows import Rows
from colburn.sheets.conversion import clock_from_digits
from colburn.sheets.times import DAY, AmbiguousTimeError, unambiguous_elapsed_time

_HOUR = 3600.0  # s
_LONGEST_OVERNIGHT_RUN = 18 * _HOUR
_HALF_DAY = 12 * _HOUR  # 12:30 to 1:30 on a 12-hour clock looks like an overnight run that is longer than this
_CELLS_INSPECTED = 200
_FIRST_DATE, _LAST_DATE = 25_569, 73_051  # the years 1970 and 2100, in a spreadsheet's days
_LONGEST_RUN_DAYS = 10


def elapsed_seconds(end: Reading, start: Reading, rows: Rows, date_order: str | None) -> tuple[Array, list[Finding]]:
    """Return the seconds from start to end in each row, and a finding if any run is taken to cross midnight."""
    for end_times, start_times in zip(end.times, start.times, strict=True):
        if bool(end_times.days) != bool(start_times.days):
            raise AmbiguousTimeError(
                f"only one of {start.name} and {end.name} has dates. Give dates in both, or in neither."
            )
    seconds = np.concatenate(
        [_differences_in_sheet(end, start, rows, sheet, date_order) for sheet in range(len(end.times))]
    )
    has_dates = np.array([bool(times.days) for times in end.times])[rows.sheet_of_row]
    is_overnight = ~has_dates & (seconds < 0) & (seconds + DAY <= _LONGEST_OVERNIGHT_RUN)
    seconds[is_overnight] += DAY
    cause = (
        f"this time is before {start.name}. Check whether the two are swapped. For a run of over 18 hours, add the "
        "dates."
    )
    rows.refuse(np.flatnonzero(seconds < 0), lambda _: cause, end.column_labels())
    findings = []
    if is_overnight.any():
        findings.append(_overnight_finding(end, start, rows, is_overnight, seconds[is_overnight].max()))
    return np.where(seconds < 0, np.nan, seconds), findings


def _differences_in_sheet(end: Reading, start: Reading, rows: Rows, sheet: int, date_order: str | None) -> Array:
    """Return end - start for the rows of one sheet. Every possible order of day and month must give the same."""
    end_seconds = end.times[sheet].seconds(date_order)
    start_seconds = start.times[sheet].seconds(date_order)
    end_lines = _lines_in_sheet(end, rows, sheet)
    start_lines = _lines_in_sheet(start, rows, sheet)
    orders = [order for order in end_seconds if order in start_seconds]
    return unambiguous_elapsed_time(
        [end_seconds[order][end_lines] - start_seconds[order][start_lines] for order in orders]
    )


def _lines_in_sheet(reading: Reading, rows: Rows, sheet: int) -> Index:
    """Return the lines of one sheet from which a reading's values came, counted from that sheet's first line."""
    return np.asarray(reading.lines)[rows.sheet_of_row == sheet] - rows.sheet_starts[sheet]


def _overnight_finding(end: Reading, start: Reading, rows: Rows, is_overnight: Mask, longest: float) -> Finding:
    statement = (
        f"{end.name} is earlier than {start.name}, so the run is assumed to cross midnight and to last up to "
        f"{format_number(longest / _HOUR)} h."
    )
    remedy = "If it did not, write the times with a 24-hour clock."
    severity: Severity = "warning" if longest > _HALF_DAY else "note"
    return Finding(
        "assumed", severity, statement, remedy, runs=rows.names_of(np.bincount(rows.run_of_row, is_overnight) > 0)
    )


def refuse_possible_clock_times(end: Reading, start: Reading, rows: Rows, result_unit: str | None) -> None:
    """Refuse two columns of numbers without a unit if all could be clock times, typed as 0930 or 9.30."""
    if not _are_columns_without_unit(end, start):
        return
    texts = []
    for columns in (*start.columns, *end.columns):
        texts += columns[0].first_texts(_CELLS_INSPECTED)
    if result_unit and not any(map(_is_hhmm_with_leading_zero, texts)):
        return

    values = np.concatenate([end.quantity.value, start.quantity.value])
    for clock_format in ("hh.mm", "hhmm"):
        if not np.isfinite(clock_from_digits(values[np.isfinite(values)], clock_format)).all():
            continue
        first_start, first_end = start.quantity.value[:1], end.quantity.value[:1]
        seconds = clock_from_digits(first_end, clock_format) - clock_from_digits(first_start, clock_format)
        minutes = seconds.item() % DAY / 60
        end_text = end.columns[0][0].first_texts(1)[0]
        cause = (
            f"{quoted(texts[0])} to {quoted(end_text)} could be clock times, {minutes:g} min apart, or numbers "
            f'{(first_end - first_start).item():g} apart. Set  unit = "{clock_format}"  on both {start.name} and '
            f'{end.name}, or a unit of time such as "s".'
        )
        raise InputError(rows.tables[0].problem(cause, 0, start.columns[0][0]))


def refuse_possible_days(end: Reading, start: Reading, rows: Rows) -> None:
    """Refuse to take end - start for seconds if the two look like a spreadsheet's dates or times without their format.

    A spreadsheet stores both in days: 46027.375 is 9:00 on 5 January 2026, and 0.375 is 9:00.
    """
    if not _are_columns_without_unit(end, start):
        return
    is_read = np.isfinite(end.quantity.value - start.quantity.value)
    starts, ends = start.quantity.value[is_read], end.quantity.value[is_read]
    if not is_read.any() or np.abs(ends - starts).max() >= _LONGEST_RUN_DAYS:
        return
    are_dates = starts.min() > _FIRST_DATE and ends.max() < _LAST_DATE
    are_times = starts.min() >= 0 and starts.max() < 1 and np.abs(ends - starts).max() < 1
    if are_dates or are_times:
        cause = (
            f"{starts[0]:.10g} to {ends[0]:.10g} could be days, in which a spreadsheet stores dates and times, or "
            f'seconds. Set  unit = "day"  or  unit = "s"  on both {start.name} and {end.name}.'
        )
        raise InputError(rows.tables[0].problem(cause, 0, start.columns[0][0]))


def _are_columns_without_unit(*readings: Reading) -> bool:
    return all(reading.columns and not reading.unit.text and reading.entry.unit is None for reading in readings)


def _is_hhmm_with_leading_zero(text: str) -> bool:
    return len(text) == len("hhmm") and text.startswith("0") and text.isdigit()
