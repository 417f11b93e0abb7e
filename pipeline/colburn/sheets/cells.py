"""Classify cells and read their numbers. A cell is a float if a workbook stores a number in it, and otherwise text."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import lru_cache

import numpy as np

from colburn.base.arrays import Array
from colburn.base.unit_spellings import ANGLES
from colburn.base.units import is_lab_unit
from colburn.base.wording import quoted
from colburn.sheets.times import is_time

Cell = str | float

UNCALCULATED = "#UNCALCULATED!"  # stands for a workbook's formula that has no stored result

_FULL_WIDTH_TO_ASCII = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_TO_ASCII = str.maketrans(_FULL_WIDTH_TO_ASCII | dict.fromkeys(map(ord, "−–‐‑"), ord("-")))
_THOUSANDS_SEPARATORS = " \u00a0\u202f\u2009'’"  # besides the point and the comma
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?"
    rf"(?P<digits>[.,]?[0-9](?:[0-9.,]|[{_THOUSANDS_SEPARATORS}](?=[0-9]{{3}}))*)"
    r"(?P<exponent>[eE][-+]?[0-9]{1,3})?"
    r"\s*(?P<unit>(?:[^\W\d]|[%°])[^#]{0,19})?"
    r"(?:\s+#.*)?"  # a comment
)
_DIGITS_BY_DECIMAL_MARK = {
    decimal: re.compile(
        rf"[0-9]*[{decimal}]?[0-9]*"
        rf"|[1-9][0-9]{{0,2}}(?P<separator>[{thousands}{_THOUSANDS_SEPARATORS}])[0-9]{{3}}"
        rf"((?P=separator)[0-9]{{3}})*([{decimal}][0-9]*)?"
    )
    for decimal, thousands in ((".", ","), (",", "."))
}
_NUMBER_LENGTH_LIMIT = 80  # characters
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_BLANK = re.compile(r"[-–—_/\\]*|n/?a", re.IGNORECASE)
_MISSING_VALUE = re.compile(
    r"[-–—?*.#/]+|[-+]?(n/?a|nan|inf(inity)?|null|none|ol|ovld|over(load|flow|range)?|open|err(or)?)|#[\w/]+[!?]|#n/a",
    re.IGNORECASE,
)
# Instruments write a huge number, or one of these codes, in place of a reading.
_OVERLOAD = 1e30
_NO_READING_CODES = (-999.0, -999.9, -999.99, -7999.0, -9999.0, -9999.9, -99999.0)
_OUTLIER_FACTOR = 100


class Percent(float):
    """The number in a workbook's cell that is shown as a percentage: 2.0 for 2 %."""


class Duration(str):
    """The text of a workbook's cell in a format for elapsed time, such as [mm]. It is not a time of day."""


class CellKind(Enum):
    """What a cell holds."""

    EMPTY = 0
    VALUE = 1  # a number, date or time
    MISSING = 2  # a marker for a missing value, such as "n/a" or "#DIV/0!"
    TEXT = 3


@dataclass(frozen=True)
class _WrittenNumber:
    """A number in text. ``by_decimal_mark`` holds its value for each decimal mark with which the text is valid."""

    by_decimal_mark: dict[str, float]
    unit: str

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.by_decimal_mark.values())) > 1


@lru_cache(maxsize=65536)
def _parse_number(text: str) -> _WrittenNumber | None:
    """Return the number and its unit, or None if the text is not a number."""
    if len(text) >= _NUMBER_LENGTH_LIMIT:
        return None
    match = _NUMBER.fullmatch(text.translate(_TO_ASCII).strip())
    if not match:
        return None
    sign, digits, exponent, unit = match.groups(default="")
    unit = unit.strip()
    if unit and not (is_lab_unit(unit) or unit in ANGLES):
        return None
    by_decimal_mark = {}
    for decimal, pattern in _DIGITS_BY_DECIMAL_MARK.items():
        valid = pattern.fullmatch(digits)
        if not valid:
            continue
        ungrouped = digits
        if separator := valid["separator"]:
            if exponent:  # a number with an exponent has no thousands separators
                continue
            ungrouped = digits.replace(separator, "")
        by_decimal_mark[decimal] = float(sign + ungrouped.replace(",", ".") + exponent)
    if not by_decimal_mark:
        return None
    return _WrittenNumber(by_decimal_mark, unit)


def cell_kind(cell: Cell) -> CellKind:
    if not isinstance(cell, str):
        return CellKind.VALUE
    if not cell:
        return CellKind.EMPTY
    if _parse_number(cell) or is_time(cell):
        return CellKind.VALUE
    if _MISSING_VALUE.fullmatch(cell):
        return CellKind.MISSING
    return CellKind.TEXT


def is_plain_number(cell: Cell) -> bool:
    """Check for a number with no unit, whether it is stored as a number or as text."""
    if not isinstance(cell, str):
        return True
    number = _parse_number(cell)
    return number is not None and not number.unit


def unescape(text: str) -> str:
    """Replace the escapes of an .xlsx file by their characters: _x000D_ is a carriage return, _x005F_ an underscore."""
    if "_x" not in text:
        return text
    code_units = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)
    return code_units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")  # one character may take two


def is_blank(cell: Cell) -> bool:
    """Check whether a cell is empty, or holds only a dash or "n/a" for a reading that was not taken."""
    return isinstance(cell, str) and _BLANK.fullmatch(cell) is not None


def cell_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Percent):
        return f"{cell:.15g}%"
    if math.isnan(cell):
        return ""
    return f"{cell:.15g}"


def cell_at(cells: Sequence[Cell], index: int) -> Cell:
    """Return one cell of a row, or an empty cell if the row is too short."""
    return cells[index] if index < len(cells) else ""


def required_decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """Return the decimal marks that some cell requires: "0,5" requires a comma, but "1,234" is valid with either."""
    marks: set[str] = set()
    for cell in cells:
        if not isinstance(cell, str):
            continue
        number = _parse_number(cell)
        if number and len(number.by_decimal_mark) == 1:
            marks.update(number.by_decimal_mark)
    return marks


@dataclass(frozen=True)
class ColumnNumbers:
    """A column's numbers as written.

    ``row_errors`` says, by row, why a value is NaN. ``units`` holds, by row, any unit that is typed in the cell.
    """

    values: Array
    row_errors: dict[int, str]
    units: dict[int, str]


def read_numbers(cells: Sequence[Cell], decimal: str | None, *, decimal_stated: bool = False) -> ColumnNumbers:
    """Read a column's numbers.

    ``decimal`` is the file's decimal mark, if known. Unless the user stated it, the column's own cells overrule it.
    """
    remedy = 'Set  decimal = "."  or  decimal = ","  under [sheet].'
    if not decimal_stated:
        marks = required_decimal_marks(cells)
        if len(marks) > 1:
            decimal = None
            remedy = "The column has both decimal points and decimal commas. Type all its numbers with the same mark."
        elif marks:
            decimal = marks.pop()
    values = np.full(len(cells), np.nan)
    errors, units, read_as_thousands = {}, {}, {}
    for row, cell in enumerate(cells):
        if not isinstance(cell, str):
            values[row] = cell
            if isinstance(cell, Percent):
                units[row] = "%"
            continue
        number = _parse_number(cell)
        if number is None:
            errors[row] = _not_a_number_message(cell)
        elif decimal_stated and decimal not in number.by_decimal_mark:
            errors[row] = f"{quoted(cell)} is not a number with {quoted(decimal)} as its decimal mark. Type it so."
        elif decimal is None and number.is_ambiguous:
            errors[row] = _ambiguous_number_message(cell, number, remedy)
        else:
            values[row] = _value_with_decimal_mark(number, decimal)
            if number.unit:
                units[row] = number.unit
            if not decimal_stated and number.is_ambiguous and str(decimal) not in cell:
                read_as_thousands[row] = number
    for row in _outlying_rows(values, list(read_as_thousands)):
        remedy = (
            f"Type it with {quoted(decimal)} as its decimal mark, like the others, and with no thousands separator."
        )
        errors[row] = _ambiguous_number_message(str(cells[row]), read_as_thousands[row], remedy)
        values[row] = np.nan
    return without_overloads(ColumnNumbers(values, errors, units))


def _value_with_decimal_mark(number: _WrittenNumber, decimal: str | None) -> float:
    """Return the number's value with this decimal mark, or with the other if the text is not valid with this one."""
    if decimal in number.by_decimal_mark:
        return number.by_decimal_mark[decimal]
    return next(iter(number.by_decimal_mark.values()))


def _outlying_rows(values: Array, suspect_rows: list[int]) -> list[int]:
    """Return the suspect rows whose values are far larger than all others.

    "1,234" among 1.1 and 1.3 is more likely a typing mistake than a number above a thousand.
    """
    if not suspect_rows:
        return []
    other_magnitudes = np.abs(np.delete(values, suspect_rows))
    if not np.any(other_magnitudes > 0):
        return []
    return [row for row in suspect_rows if abs(values[row]) > _OUTLIER_FACTOR * np.nanmax(other_magnitudes)]


def _not_a_number_message(cell: str) -> str:
    if not cell:
        return "the cell is empty. Fill it in."
    if cell == UNCALCULATED:
        return "the cell's formula was never calculated. Open the workbook in a spreadsheet program, and save it."
    if cell.startswith("#") and _MISSING_VALUE.fullmatch(cell):
        return f"{quoted(cell)} is a spreadsheet's error, not a number. Correct the cell."
    return f"{quoted(cell)} is not a number. Type the reading as a number."


def _ambiguous_number_message(cell: str, number: _WrittenNumber, remedy: str) -> str:
    small, large = sorted(number.by_decimal_mark.values(), key=abs)
    return f"{quoted(cell)} could be {small:g} or {large:g}. {remedy}"


def without_overloads(numbers: ColumnNumbers) -> ColumnNumbers:
    """Replace the codes that instruments write in place of a reading by NaN, and record the cause of each NaN."""
    values = numbers.values
    highest_code = max(_NO_READING_CODES)
    if values.min(initial=0) > highest_code and values.max(initial=0) < _OVERLOAD:
        return numbers
    invalid = ~(np.abs(values) < _OVERLOAD)
    low_rows = np.flatnonzero(values <= highest_code)
    invalid[low_rows] |= np.isin(values[low_rows], _NO_READING_CODES)
    if not invalid.any():
        return numbers
    errors = {}
    for row, value in zip(np.flatnonzero(invalid).tolist(), values[invalid].tolist(), strict=True):
        if math.isnan(value):
            errors[row] = "there is no number."
        else:
            errors[row] = f"{value:G} is an overload code or an open-sensor code, not a reading."
    return ColumnNumbers(np.where(invalid, np.nan, values), errors | numbers.row_errors, numbers.units)
