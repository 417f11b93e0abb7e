"""The time that passes between two columns of clock times."""

import numpy as np

from colburn.base.arrays import Array
from colburn.base.errors import InputError
from colburn.base.findings import Finding
from colburn.base.wording import format_number, quoted
from colburn.ingest.input_reading import Reading
from colburn.ingest.rows import Rows
from colburn.sheets.conversion import clock_from_digits
from colburn.sheets.times import DAY, TimeError, agreed

_LONGEST_OVERNIGHT = 18 * 3600.0
_TWELVE_HOUR_SLIP = 12 * 3600.0  # what 12:30 to 1:30 on a twelve-hour clock would exceed


def elapsed(end: Reading, start: Reading, rows: Rows, date_order: str | None) -> tuple[Array, list[Finding]]:
    if any(bool(late.days) != bool(early.days) for late, early in zip(end.times, start.times, strict=True)):
        raise TimeError(f"of {start.name} and {end.name}, one has dates and the other has none.")
    parts = []
    for sheet, (late, early) in enumerate(zip(end.times, start.times, strict=True)):
        ends, starts = late.seconds(date_order), early.seconds(date_order)
        last, first = (np.asarray(one.lines)[rows.sheet == sheet] - rows.starts[sheet] for one in (end, start))
        parts.append(agreed([ends[order][last] - starts[order][first] for order in ends if order in starts]))
    seconds = np.concatenate(parts)
    dated = np.array([bool(times.days) for times in end.times])[rows.sheet]
    overnight = ~dated & (seconds < 0) & (seconds + DAY <= _LONGEST_OVERNIGHT)
    seconds[overnight] += DAY
    cause = f"this is before {start.name}. Are the two swapped? For a run of over 18 hours, add the dates."
    rows.refuse(np.flatnonzero(seconds < 0), lambda _: cause, end.labels())
    findings = []
    if overnight.any():
        longest = seconds[overnight].max()
        message = (
            f"{end.name} is earlier than {start.name}, which is taken as a run across midnight, of up to "
            f"{format_number(longest / 3600)} h. Use a 24-hour clock if it was not."
        )
        runs = rows.named(np.bincount(rows.run_of_row, overnight) > 0)
        findings.append(Finding("assumed", "warning" if longest > _TWELVE_HOUR_SLIP else "note", message, runs=runs))
    return np.where(seconds < 0, np.nan, seconds), findings


def require_no_typed_clocks(end: Reading, start: Reading, rows: Rows, result_unit: str | None) -> None:
    """Refuse two columns of bare numbers that could all be clock times, typed as 0930 or 9.30."""
    if not all(one.columns and not one.unit.text and one.entry.unit is None for one in (end, start)):
        return
    texts = [text for one in (start, end) for sheet in one.columns for text in sheet[0].first_texts(200)]
    if result_unit and not any(len(text) == 4 and text.startswith("0") and text.isdigit() for text in texts):
        return
    values = np.concatenate([end.quantity.value, start.quantity.value])
    for form in ("hh.mm", "hhmm"):
        if np.isfinite(clock_from_digits(values[np.isfinite(values)], form)).all():
            first, last = (one.quantity.value[:1] for one in (start, end))
            minutes = (clock_from_digits(last, form) - clock_from_digits(first, form)).item() % DAY / 60
            cause = (
                f"{quoted(texts[0])} to {quoted(end.columns[0][0].first_texts(1)[0])} could be clock times, "
                f"{minutes:g} "
                f'min apart, or numbers {(last - first).item():g} apart. Set  unit = "{form}"  on both {start.name} '
                f'and {end.name}, or a unit of time such as "s".'
            )
            raise InputError(rows.tables[0].problem(cause, 0, start.columns[0][0]))
