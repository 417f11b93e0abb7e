"""The rules by which a cell's number format changes what the cell shows: a percentage, a date, a time or a duration."""

import datetime
import re
from functools import lru_cache

from colburn.sheets.cells import Cell, Duration, Percent
from colburn.sheets.times import DAY

# A workbook stores a date or a time as a number of days since its epoch.
EPOCH = datetime.datetime(1899, 12, 30)
MAC_EPOCH = datetime.datetime(1904, 1, 1)
_MAX_DURATION_DAYS = 366  # a larger number in a time format is a date
_DATE_LIMIT_DAYS = 2e6  # and from here on it is only a number
_MILLISECONDS_PER_DAY = 86_400_000
_MAX_STOPWATCH_MINUTES = 9999

# A file names a built-in format only by its number (ECMA-376, part 1, 18.8.30). Those from 27 to 36 and from 50 to 58
# are East Asian, and those from 59 are Thai. Their codes depend on the language, so one of the same kind stands here.
_BUILT_IN_IDS_BY_FORMAT = {
    "0%": (9, 10, 67, 68),
    "y-m-d": (*range(14, 18), 22, *range(27, 32), 36, *range(50, 59), *range(71, 75), 77, 81),
    "h:mm:ss": (*range(18, 22), *range(32, 36), 75, 76),
    "mm:ss": (45, 47, 78, 80),
    "[h]:mm:ss": (46, 79),
}
_FIRST_CUSTOM_ID = 164
BUILT_IN_FORMATS = dict.fromkeys(range(_FIRST_CUSTOM_ID), "General") | {
    format_id: code for code, format_ids in _BUILT_IN_IDS_BY_FORMAT.items() for format_id in format_ids
}

_THAI_CODES = str.maketrans("วดปชนท", "dmyhms")
_SECTION = re.compile(r'(?:"[^"]*"|[\\_*].|\[[^\]]*\]|[^;])+')
# Quoted or escaped text, colours and locales in brackets, "General", and an exponent.
_NOT_FORMAT_CODES = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|e[-+]')
# The first pattern that is found in a format's codes gives its kind.
_KIND_BY_CODES = {
    r"^[^a-z]*[0#?]": "number",  # the letters in 0.0 m/s are a unit
    r"[dy]|mmm(?!m*\])": "date",
    r"\[h": "elapsed hours",
    r"\[[ms]": "elapsed minutes",
    r"h|am?/p": "clock",
    r"s": "stopwatch",
    r"^\W*(?:m+|g*e+|b+)\b": "date",  # only a month, or the year of an era
}


@lru_cache(maxsize=1024)
def _format_kind(number_format: str) -> str:
    """Classify a number format by its first section that shows the number. That is the one for positive numbers."""
    for section in _SECTION.findall(number_format.lower().translate(_THAI_CODES)):
        codes = _NOT_FORMAT_CODES.sub("", section)
        if "%" in codes:
            return "fraction"  # shown multiplied by 100
        if "%" in section:
            return "percent"  # the % sign is only text after the number
        if "general" in section:
            return "number"
        for pattern, kind in _KIND_BY_CODES.items():
            if re.search(pattern, codes):
                return kind
    return "number"


def apply_number_format(number: float, number_format: str, epoch: datetime.datetime = EPOCH) -> Cell:
    """Return a stored number as the percentage, time or date that its format shows, or else unchanged.

    >>> apply_number_format(0.02, "0%"), apply_number_format(1.5, "h:mm"), apply_number_format(90 / 86400, "mm:ss")
    (2.0, '36:00:00', '1:30.000')
    >>> apply_number_format(46027.5, "d/m/yy h:mm"), apply_number_format(1 / 16, "[mm]")
    ('2026-01-05 12:00:00', '90:00.000')
    """
    kind = _format_kind(number_format)
    if kind == "fraction":
        return Percent(f"{100 * number:.14g}")
    if kind == "percent":
        return Percent(number)
    if kind == "number" or not 0 <= number < _DATE_LIMIT_DAYS:
        return number
    if number > _MAX_DURATION_DAYS:
        return str(epoch + datetime.timedelta(milliseconds=round(number * _MILLISECONDS_PER_DAY)))
    text = format_duration(number * DAY, stopwatch=kind in ("stopwatch", "elapsed minutes"))
    if kind in ("elapsed hours", "elapsed minutes"):
        return Duration(text)
    return text


def format_duration(seconds: float, *, stopwatch: bool = False) -> str:
    """Format seconds as h:mm:ss, or for a stopwatch as m:ss.sss."""
    minutes, seconds = divmod(round(seconds, 3), 60)
    if stopwatch and minutes <= _MAX_STOPWATCH_MINUTES:
        return f"{minutes:.0f}:{seconds:06.3f}"
    return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")


def format_iso_date(iso_date: str) -> str:
    """Return an ISO 8601 date or time as a cell's text. A date alone is at midnight."""
    if ":" in iso_date:
        return iso_date.replace("T", " ").strip()
    return f"{iso_date} 00:00:00"
