"""What a cell holds, and its number. A workbook gives floats; everything else is text."""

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

_PLAIN = str.maketrans({code + 0xFEE0: code for code in range(0x21, 0x7F)} | dict.fromkeys(map(ord, "−–‐‑"), ord("-")))
_GAP = " \u00a0\u202f\u2009'’"
_NUMERAL = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<digits>[.,]?[0-9](?:[0-9.,]|[{_GAP}](?=[0-9]{{3}}))*)(?P<exponent>[eE][-+]?[0-9]{{1,3}})?"
    r"\s*(?P<unit>(?:[^\W\d]|[%°])[^#]{0,19})?(?:\s+#.*)?"
)
_SPELLINGS = {
    point: re.compile(
        rf"[0-9]*[{point}]?[0-9]*|[1-9][0-9]{{0,2}}([{group}{_GAP}])[0-9]{{3}}(\1[0-9]{{3}})*([{point}][0-9]*)?"
    )
    for point, group in (".,", ",.")
}
_BLANK = re.compile(r"[-–—_/\\]*|n/?a", re.IGNORECASE)
_MISSING = re.compile(
    r"[-–—?*.#/]+|[-+]?(n/?a|nan|inf(inity)?|null|none|ol|ovld|over(load|flow|range)?|open|err(or)?)|#[\w/]+[!?]|#n/a",
    re.IGNORECASE,
)
UNCALCULATED = "#UNCALCULATED!"
_OVERLOAD = 1e30
_SENTINELS = (-999.0, -999.9, -999.99, -7999.0, -9999.0, -9999.9, -99999.0)


class Percent(float):
    """The number in a workbook's cell that is shown as a percentage: 2.0 for 2 %."""


class Kind(Enum):
    EMPTY = 0
    VALUE = 1  # a number, date or time
    MISSING = 2  # a mark that stands for one
    TEXT = 3


@dataclass(frozen=True)
class _Numeral:
    """The number with each decimal mark under which the text is well formed."""

    readings: dict[str, float]
    unit: str

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.readings.values())) > 1


@lru_cache(maxsize=65536)
def _numeral(text: str) -> _Numeral | None:
    match = _NUMERAL.fullmatch(text.translate(_PLAIN).strip()) if len(text) < 80 else None
    if not match or (match["unit"] and not (is_lab_unit(match["unit"].strip()) or match["unit"].strip() in ANGLES)):
        return None
    readings = {}
    for point, spelling in _SPELLINGS.items():
        if (written := spelling.fullmatch(match["digits"])) and not (written[1] and match["exponent"]):
            digits = match["digits"].replace(written[1], "") if written[1] else match["digits"]
            readings[point] = float(match["sign"] + digits.replace(",", ".") + (match["exponent"] or ""))
    return _Numeral(readings, (match["unit"] or "").strip()) if readings else None


def kind_of(cell: Cell) -> Kind:
    if not isinstance(cell, str):
        return Kind.VALUE
    if not cell:
        return Kind.EMPTY
    if _numeral(cell) or is_time(cell):
        return Kind.VALUE
    return Kind.MISSING if _MISSING.fullmatch(cell) else Kind.TEXT


def is_blank(cell: Cell) -> bool:
    """Whether a cell is empty, or has only a dash or the like for a reading that was not taken."""
    return isinstance(cell, str) and _BLANK.fullmatch(cell) is not None


def text_of(cell: Cell) -> str:
    if isinstance(cell, Percent):
        return f"{cell:.15g}%"
    return cell if isinstance(cell, str) else "" if math.isnan(cell) else f"{cell:.15g}"


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that some cell can only be read with: "0,5" shows a comma, "1,234" shows nothing."""
    numerals = (_numeral(cell) for cell in cells if isinstance(cell, str))
    return {next(iter(numeral.readings)) for numeral in numerals if numeral and len(numeral.readings) == 1}


@dataclass(frozen=True)
class Numbers:
    """A column's numbers, NaN where ``causes`` says why not, and the unit typed in each row that has one."""

    values: Array
    causes: dict[int, str]
    units: dict[int, str]


def read_numbers(cells: Sequence[Cell], decimal: str | None, *, stated: bool = False) -> Numbers:
    """``decimal`` is the file's mark, if known. Unless it was ``stated``, the column's own evidence comes first."""
    own = decimal_marks(cells)
    if own and not stated:
        decimal = own.pop() if len(own) == 1 else None
    values = np.full(len(cells), np.nan)
    causes, units, grouped = {}, {}, {}
    for row, cell in enumerate(cells):
        if not isinstance(cell, str):
            values[row] = cell
            if isinstance(cell, Percent):
                units[row] = "%"
        elif (numeral := _numeral(cell)) is None:
            causes[row] = _no_number(cell)
        elif stated and decimal not in numeral.readings:
            causes[row] = f"{quoted(cell)} is not a number with {quoted(decimal)} as its decimal mark."
        elif numeral.is_ambiguous and decimal is None:
            causes[row] = _ambiguous(cell, numeral)
        else:
            values[row] = numeral.readings.get(decimal or "", next(iter(numeral.readings.values())))
            if numeral.unit:
                units[row] = numeral.unit
            if numeral.is_ambiguous and str(decimal) not in cell and not stated:
                grouped[row] = numeral
    # "1,234" among 1.1 and 1.3 is more likely a slip of the hand than a thousand.
    others = np.abs(np.delete(values, list(grouped)))
    for row, numeral in grouped.items() if np.any(others > 0) else ():
        if abs(values[row]) > 100 * np.nanmax(others):
            causes[row], values[row] = _ambiguous(str(cells[row]), numeral), np.nan
    return without_overloads(Numbers(values, causes, units))


def _no_number(cell: str) -> str:
    if cell == UNCALCULATED:
        return "the cell's formula was never calculated. Open the workbook in a spreadsheet program, and save it."
    if cell.startswith("#") and _MISSING.fullmatch(cell):
        return f"{quoted(cell)} is a spreadsheet's error, not a number. Mend the cell."
    return f"{quoted(cell)} is not a number. Type the reading as one." if cell else "the cell is empty. Fill it in."


def _ambiguous(cell: str, numeral: _Numeral) -> str:
    small, large = sorted(numeral.readings.values(), key=abs)
    return f'{quoted(cell)} could be {small:g} or {large:g}. Set  decimal = "."  or  decimal = ","  under [sheet].'


def without_overloads(numbers: Numbers) -> Numbers:
    """Take out what instruments write in place of a reading."""
    values = numbers.values
    if values.min(initial=0) > max(_SENTINELS) and values.max(initial=0) < _OVERLOAD:
        return numbers
    bad = ~(np.abs(values) < _OVERLOAD)
    low = np.flatnonzero(values <= max(_SENTINELS))
    bad[low] |= np.isin(values[low], _SENTINELS)
    if not bad.any():
        return numbers
    causes = {
        row: "there is no number."
        if math.isnan(value)
        else f"{value:G} is an overload or open-sensor mark, not a reading."
        for row, value in zip(np.flatnonzero(bad).tolist(), values[bad].tolist(), strict=True)
    }
    return Numbers(np.where(bad, np.nan, values), causes | numbers.causes, numbers.units)
