"""Parsing of dates as people write them. An ambiguous date is kept as a range of days, so that nothing is guessed."""

import calendar
import contextlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_SHORT_MONTHS = [name[:3] for name in _MONTHS]
_MONTH = rf"(?<![a-z])(?P<month>{'|'.join([*_MONTHS, 'sept', *_SHORT_MONTHS])})(?![a-z])\.?"
_DAY = r"(?<!\d)(?P<day>\d{1,2})(?:st|nd|rd|th)?"
_YEAR = r"(?<!\d)(?P<year>\d{4})(?!\d)"
_DAYS_BEFORE = r"(?:\d{1,2}(?:st|nd|rd|th)?\s*(?:[-–,&]|to|and)\s*)*"
_TIME = re.compile(r"t?(?<!\d)\d{1,2}:\d\d(:\d\d(\.\d+)?)?(z|[+-]\d\d:\d\d)?")
_DATE_FORMATS = [
    re.compile(pattern)
    for pattern in (
        rf"{_YEAR}[-/.](?P<month>\d{{1,2}})[-/.]{_DAY}(?!\d)",  # 2026-03-04
        rf"{_DAY}(?P<mark>[-/.])(?P<day_or_month>\d{{1,2}})(?P=mark){_YEAR}",  # 04/03/2026 or 03/04/2026
        rf"{_DAY}[-. ]*(?:of )?{_MONTH}[-, ]*{_YEAR}",  # 4th of March 2026
        rf"{_MONTH} *{_DAYS_BEFORE}{_DAY}[, ]+{_YEAR}",  # March 3-4, 2026
        rf"{_MONTH}[-, ]*{_YEAR}",  # March 2026
        rf"(?<![\d/.-]){_YEAR}-(?P<month>\d\d)(?![\d/.-])",  # 2026-03
        rf"(?<![\d/.-])(?P<month>\d{{1,2}})/{_YEAR}",  # 03/2026
    )
]
_MAX_TEXT_LENGTH = 500  # characters
_PARSED_MARK = "\0"  # replaces each date in the text once it has been parsed


@dataclass(frozen=True, kw_only=True)
class DateRange:
    """The earliest and the latest day that a written date could mean. They are equal if it is not ambiguous."""

    earliest: date
    latest: date


def parse_last_date(text: str) -> DateRange | None:
    """Return the last date in a text, or None if any part of the text cannot be read.

    >>> str(parse_last_date("3 to 5 March 2026").earliest), parse_last_date("spring 2026")
    ('2026-03-05', None)
    >>> day = parse_last_date("03/04/2026")
    >>> str(day.earliest), str(day.latest)
    ('2026-03-04', '2026-04-03')
    """
    remaining = _TIME.sub(" ", " ".join(text.lower().split())[:_MAX_TEXT_LENGTH])
    ranges = []
    for date_format in _DATE_FORMATS:
        for match in date_format.finditer(remaining):
            possible_dates = list(_possible_dates(match.groupdict()))
            if not possible_dates:
                return None
            ranges.append(DateRange(earliest=min(possible_dates), latest=max(possible_dates)))
        remaining = date_format.sub(_PARSED_MARK, remaining)
    if not ranges or _has_unparsed_date(remaining):
        return None
    return DateRange(earliest=max(day.earliest for day in ranges), latest=max(day.latest for day in ranges))


def _has_unparsed_date(remaining: str) -> bool:
    """Check whether part of a date is left over. Only the start of a range may be, like the 3 of "3 to 5 March"."""
    before, _, after = remaining.rpartition(_PARSED_MARK)
    return bool(re.search(r"\d{3}|\d[/.]\d+[/.]\d", before) or re.search(rf"\d|{_MONTH}", after))


def _possible_dates(fields: dict[str, str]) -> Iterator[date]:
    """Yield each real date that the matched fields could mean."""
    year = int(fields["year"])
    for month, day in _possible_months_and_days(fields, year):
        with contextlib.suppress(ValueError):
            yield date(year, month, day)


def _possible_months_and_days(fields: dict[str, str], year: int) -> list[tuple[int, int]]:
    """Return each (month, day) that the fields could mean. A month with no day gives its first and its last day."""
    if "day_or_month" in fields:
        first, second = int(fields["day"]), int(fields["day_or_month"])
        return [(first, second), (second, first)]
    month = _month_number(fields["month"])
    if "day" in fields:
        return [(month, int(fields["day"]))]
    if not 1 <= month <= 12:
        return []
    _, days_in_month = calendar.monthrange(year, month)
    return [(month, 1), (month, days_in_month)]


def _month_number(text: str) -> int:
    if text.isdigit():
        return int(text)
    return _SHORT_MONTHS.index(text[:3]) + 1
