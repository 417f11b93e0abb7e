"""Read clock times and dates as seconds.

Texts that differ only in their digits are read together, so a million time stamps cost a few array operations.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from colburn.base.arrays import Array, Mask

DAY = 86400.0  # seconds

_MIN_LENGTH, _MAX_LENGTH = 4, 48  # characters
_NARROW_SPACE = "\u202f"  # some programs write it before AM and PM
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH_NAME = rf"(?:{'|'.join(_MONTHS)})[a-z]*\.?"
_WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +"
_NUMERIC_DATE = (
    r"(?P<date_1>\d{1,4})(?P<separator>[-/.年년]) ?"
    r"(?P<date_2>\d\d?)(?:(?P=separator)|[月월]) ?"
    r"(?P<date_3>\d{4}|\d\d?)[日일.]?"
)
_DATE_WITH_MONTH_NAME = (
    rf"(?:(?P<day>\d\d?)\.?[- ]?(?P<month>{_MONTH_NAME})"
    rf"|(?P<month_before_day>{_MONTH_NAME})[- ](?P<day_after_month>\d\d?))"
    r",?[- ]?(?P<year>\d{4}|\d\d)"
)
_CLOCK_TIME = (
    r"(?:^|,? +|[T_])(?P<hour>\d{1,4}):(?P<minute>\d\d)(?::(?P<second>\d\d))?(?:[.,:](?P<fraction>\d+))?"
    r" ?(?:(?P<am_pm>[ap])\.?m\.?)?"
    r" ?(?:z|utc|gmt|(?P<zone_sign>[-+])(?P<zone_hour>\d\d):?(?P<zone_minute>\d\d))?"
)
_TIME_STAMP = re.compile(
    rf"(?:{_WEEKDAY})?(?:{_NUMERIC_DATE}|{_DATE_WITH_MONTH_NAME})?(?:{_CLOCK_TIME})?", re.IGNORECASE | re.ASCII
)
_DATE_FIELDS = ("date_1", "date_2", "date_3", "day", "day_after_month", "year")
_YEAR_MONTH_DAY_FIELDS = {
    "year-first": ("date_1", "date_2", "date_3"),
    "day-first": ("date_3", "date_2", "date_1"),
    "month-first": ("date_3", "date_1", "date_2"),
}
_DATE_ORDERS = tuple(_YEAR_MONTH_DAY_FIELDS)


class AmbiguousTimeError(ValueError):
    """Times that can be read in more than one way."""


def is_time(text: str) -> bool:
    """Check whether a text is a clock time, a date, or both."""
    return _match_time(text) is not None


def _match_time(text: str) -> re.Match[str] | None:
    if not _MIN_LENGTH <= len(text) <= _MAX_LENGTH:
        return None
    return _TIME_STAMP.fullmatch(text.replace(_NARROW_SPACE, " "))


@dataclass(frozen=True)
class Times:
    """A column of clock times, with their dates if they have any."""

    clock: Array  # seconds since midnight; NaN where a text is not a time
    days: dict[str, Array]  # days since 1970, for each date order that fits the most dates; empty without dates
    has_two_part_time: bool  # whether some text is like "12:30", which a clock and a stopwatch both show

    def seconds(self, date_order: str | None = None) -> dict[str, Array]:
        """Return the times in seconds for the given date order, or else for each that is possible."""
        if not self.days:
            return {"": self.clock}
        if date_order in self.days:
            return {date_order: DAY * self.days[date_order] + self.clock}
        return {order: DAY * days + self.clock for order, days in self.days.items()}


def unambiguous_elapsed_time(elapsed_by_order: Sequence[Array], section: str = "sheet") -> Array:
    """Return the elapsed times if they are the same for every order of day and month, and otherwise refuse them.

    ``section`` is the table of the campaign file in which the user can state that order.
    """
    if not elapsed_by_order:
        raise AmbiguousTimeError("the dates do not all have the same order of day and month. Write them in one way.")
    first, *others = elapsed_by_order
    if all(np.array_equal(other, first) or np.allclose(other, first, rtol=0, equal_nan=True) for other in others):
        return first
    raise AmbiguousTimeError(
        'the elapsed time depends on the order of day and month. Set  date_order = "day-first", '
        f'"month-first" or "year-first"  under [{section}].'
    )


def read_times(texts: Sequence[str] | Array) -> Times:
    """Read "13:46:59", "3/04/2023 13:46:59:479", "2021-06-18T21:00Z", "18 Jun 2021 9:00 PM" and similar texts."""
    if isinstance(texts, np.ndarray):
        strings = texts
    else:
        strings = np.array([text[: _MAX_LENGTH + 1] or " " for text in texts], dtype=str)
    digits, templates = _split_digits_and_templates(strings)
    clock = np.full(len(strings), np.nan)
    days = {order: clock.copy() for order in _DATE_ORDERS}
    has_dates = has_two_part_time = False
    for match, rows in _match_templates(templates, strings.dtype):
        fields = _numeric_fields(match, digits, rows)
        clock[rows] = _seconds_since_midnight(match, fields)
        if match["date_1"] or match["year"]:
            has_dates = True
            for order, days_of_rows in _days_by_order(match, fields).items():
                days[order][rows] = days_of_rows
        elif not (match["second"] or match["fraction"] or match["am_pm"]):
            has_two_part_time = True
    if not has_dates:
        return Times(clock, {}, has_two_part_time)
    return Times(clock, _orders_with_most_valid_dates(days), has_two_part_time)


def _split_digits_and_templates(strings: Array) -> tuple[Array, Array]:
    """Return two matrices with a row for each text and a column for each character.

    The first holds the value of each digit, and 0 elsewhere. The second holds the character codes of the text's
    template, which is the text with every digit replaced by "0".
    """
    code_type = np.uint8 if strings.dtype.kind == "S" else np.uint32
    codes: Array = strings.view(code_type).reshape(len(strings), strings.itemsize // code_type().itemsize)
    digits = codes - code_type(ord("0"))  # a code below "0" wraps round to a large number
    digits *= digits < 10
    return digits, codes - digits


def _match_templates(template_codes: Array, string_type: np.dtype) -> Iterator[tuple[re.Match[str], slice | Mask]]:
    """Yield the match of each distinct template that is a time, with the rows that have that template."""
    templates = template_codes.view(string_type).ravel()
    if len(templates) and not (template_codes[1:] != template_codes[:-1]).any():  # the usual case, with no sorting
        if match := _match_time(_template_text(templates[0].item())):
            yield match, slice(None)
        return
    distinct_templates, template_of_row = np.unique(templates, return_inverse=True)
    for index, template in enumerate(distinct_templates.tolist()):
        if match := _match_time(_template_text(template)):
            yield match, template_of_row == index


def _template_text(template: str | bytes) -> str:
    if isinstance(template, bytes):
        return template.decode("latin-1").rstrip()
    return template


def _numeric_fields(match: re.Match[str], digits: Array, rows: slice | Mask) -> dict[str, Array]:
    """Return the values, in these rows, of each number in the template: the hours, the minutes and so on."""
    fields = {}
    for name, text in match.groupdict().items():
        if text and text.isdigit():
            start, end = match.span(name)
            fields[name] = _digits_to_numbers(digits[rows, start:end])
    return fields


def _digits_to_numbers(digits: Array) -> Array:
    numbers = digits[:, 0].astype(float)
    for position in range(1, digits.shape[1]):
        numbers *= 10
        numbers += digits[:, position]
    return numbers


def _seconds_since_midnight(match: re.Match[str], fields: dict[str, Array]) -> Array:
    """Return the clock times in seconds, in UTC if a time zone is given. An invalid time is NaN."""
    if not match["hour"]:
        return np.nan  # a date alone is not a time
    hour, minute, second = fields["hour"], fields["minute"], fields.get("second", 0.0)
    if match["fraction"] and not match["second"]:  # a stopwatch's mm:ss.s
        hour, minute, second = hour // 60, hour % 60, minute
    if match["am_pm"]:
        hour = hour % 12
        if match["am_pm"] in "pP":
            hour += 12
    fraction: Array = 0.0
    if match["fraction"]:
        fraction = fields["fraction"] / 10.0 ** len(match["fraction"])
    zone_offset: Array = 0.0
    if match["zone_sign"]:
        zone_offset = 3600 * fields["zone_hour"] + 60 * fields["zone_minute"]
        if match["zone_sign"] == "-":
            zone_offset = -zone_offset
    valid = (minute < 60) & (second < 61)  # 60 is a leap second
    return np.where(valid, 3600 * hour + 60 * minute + second + fraction - zone_offset, np.nan)


def _days_by_order(match: re.Match[str], fields: dict[str, Array]) -> dict[str, Array]:
    """Return the dates as days since 1970, for each date order.

    A log's date seldom changes, so consecutive rows with the same date are converted only once.
    """
    date_fields = {name: fields[name] for name in _DATE_FIELDS if name in fields}
    date_changes = np.any([values[1:] != values[:-1] for values in date_fields.values()], axis=0)
    starts = np.flatnonzero(np.r_[True, date_changes])
    repeats = np.diff(starts, append=len(date_changes) + 1)
    fields_at_starts: dict[str, Array] = {name: values[starts] for name, values in date_fields.items()}
    days_by_order = {}
    for order in _DATE_ORDERS:
        days = np.broadcast_to(_days_since_1970(match, fields_at_starts, order), len(starts))
        days_by_order[order] = np.repeat(days, repeats)
    return days_by_order


def _days_since_1970(match: re.Match[str], fields: dict[str, Array], order: str) -> Array:
    """Convert dates that are read in one date order, unless their own form shows another. An invalid date is NaN."""
    if match["month"]:
        return _days_from_date(fields["year"], _month_number(match["month"]), fields["day"])
    if match["month_before_day"]:
        return _days_from_date(fields["year"], _month_number(match["month_before_day"]), fields["day_after_month"])
    if len(match["date_1"]) > 2:
        order = "year-first"
    elif match["separator"] == ".":
        order = "day-first"
    elif order == "year-first" and (len(match["date_3"]) > 2 or len(match["date_1"]) < 2):
        return np.nan
    year, month, day = (fields[name] for name in _YEAR_MONTH_DAY_FIELDS[order])
    return _days_from_date(year, month, day)


def _month_number(name: str) -> int:
    return _MONTHS.index(name[:3].lower()) + 1


def _days_from_date(year: Array, month: Array, day: Array) -> Array:
    full_year = np.where(year < 100, year + 2000, year)
    months_since_1970 = ((full_year - 1970) * 12 + month - 1).astype("int64").astype("datetime64[M]")
    month_start = months_since_1970.astype("datetime64[D]").astype(float)
    next_month_start = (months_since_1970 + 1).astype("datetime64[D]").astype(float)
    valid = (month >= 1) & (month <= 12) & (day >= 1) & (day <= next_month_start - month_start)
    return np.where(valid, month_start + day - 1, np.nan)


def _orders_with_most_valid_dates(days_by_order: dict[str, Array]) -> dict[str, Array]:
    valid_counts = {order: np.isfinite(days).sum() for order, days in days_by_order.items()}
    most_valid = max(valid_counts.values())
    return {order: days for order, days in days_by_order.items() if valid_counts[order] == most_valid}
