"""Parsing of units as labs write them, into a scale and an offset that convert to SI.

This module splits a unit into words, and passes one word at a time to pint. Given the whole text, pint would read
``C`` as a coulomb, ``cfm`` as a length, ``W/mK`` as watts per millikelvin and ``rpm`` in radians.
"""

import contextlib
import math
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from importlib.metadata import version
from typing import Any, NamedTuple

from colburn.base import unit_spellings
from colburn.base.arrays import Array
from colburn.base.cache import disk_cached
from colburn.base.wording import quoted


class UnitError(ValueError):
    """A unit or quantity that cannot be read."""


@dataclass(frozen=True)
class Unit:
    """A unit, with its conversion: SI value = reading × scale + offset. A difference is converted by the scale alone.

    ``text`` is the unit as it was written. ``dimension`` holds each base dimension with its power. ``basis`` is
    "gauge" for a pressure to which the barometric pressure must still be added, "standard" or "normal" for a volume
    flow at reference conditions, which represents a mass flow, and otherwise empty.

    An angle has no dimension, and its SI value counts either radians or revolutions. ``radian_power`` is 1 for rad/s
    and for deg/s, and ``revolution_power`` is 1 for rpm and for Hz.
    """

    text: str
    scale: float = 1.0
    offset: float = 0.0
    dimension: frozenset[tuple[str, float]] = frozenset()
    basis: str = ""
    radian_power: int = 0
    revolution_power: int = 0

    def to_si(self, reading: Array) -> Array:
        if self.scale == 1:
            return reading + self.offset
        return reading * self.scale + self.offset

    def from_si(self, value: Array) -> Array:
        return (value - self.offset) / self.scale

    def has_dimension_of(self, si: str) -> bool:
        """Check whether this unit has the same dimension as the unit ``si``."""
        return self.dimension == parse_unit(si).dimension

    def same_as(self, other: "Unit") -> bool:
        """Check whether two units differ at most in their spelling."""
        same_conversion = math.isclose(self.scale_for(other), other.scale) and math.isclose(self.offset, other.offset)
        return same_conversion and (self.dimension, self.basis) == (other.dimension, other.basis)

    def scale_for(self, other: "Unit") -> float:
        """Return this unit's scale, counting an angle in radians or in revolutions as ``other`` does."""
        if self.radian_power + self.revolution_power != other.radian_power + other.revolution_power:
            return self.scale
        return self.scale * math.tau ** (other.radian_power - self.radian_power)

    @property
    def si_text(self) -> str:
        """Return the SI unit of the same dimension: one that has a name, such as "V", or else as in "m s^-1"."""
        if len(self.dimension) > 1:
            for name in _NAMED_SI_UNITS:
                if self.has_dimension_of(name):
                    return name
        powers = dict(self.dimension)
        factors = []
        for dimension, symbol in _SI_BASE_UNITS.items():
            if powers.get(dimension) == 1:
                factors.append(symbol)
            elif dimension in powers:
                factors.append(f"{symbol}^{powers[dimension]:g}")
        return " ".join(factors)

    @property
    def is_percent(self) -> bool:
        return not self.dimension and math.isclose(self.scale, 0.01)

    def format_value(self, value: Array) -> str:
        """Format an SI value in this unit, as the user would write it."""
        return f"{round(float(self.from_si(value)), 12):.6g} {self.text}".strip()


NO_UNIT = Unit("")

_NAMED_SI_UNITS = ("N", "Pa", "J", "W", "V", "ohm")
_SI_BASE_UNITS = {
    "[mass]": "kg",
    "[length]": "m",
    "[time]": "s",
    "[current]": "A",
    "[temperature]": "K",
    "[substance]": "mol",
    "[luminosity]": "cd",
}
_MAX_UNIT_LENGTH = 40  # characters
_DIMENSIONLESS_SPELLINGS = ("", "-", "–", "—", "1", "dimensionless", "fraction")
# A word with its power, which is written as in m^2 and m**2 ("raised") or as in m2 ("bare").
_FACTOR = re.compile(r"(?P<word>[^\W\d]+|%|°|1)(?: ?(?:\^|\*\*) ?\(?(?P<raised>[-+]?\d)\)?|(?P<bare>-?\d))?(?!\d)")
_FACTOR_SEPARATORS = " ()*·⋅∙×."
_POWER_OF_BRACKET = re.compile(r"\) ?[\^*]+ ?-?\d")
_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:\d[\d,]*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
_HOURS_MINUTES_SECONDS = re.compile(r"\s*(\d{1,6}):([0-5]\d):([0-5]\d(?:\.\d*)?)\s*")


class _Factor(NamedTuple):
    """One word of a compound unit, with its power: ``W/m2`` has ("W", 1) and ("m", -2)."""

    word: str
    power: int


@cache
def _pint_registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _pint_conversion(name: str) -> list[Any] | None:
    """Return the scale, offset and dimension of a unit, or None if pint does not know it or it is logarithmic."""
    pint_units = _pint_registry()
    try:
        unit = pint_units.Unit(name)
        si_values = [float(pint_units.Quantity(reading, unit).to_base_units().magnitude) for reading in (0.0, 1.0, 2.0)]
    except Exception:  # pint raises many kinds of exception for a word that it does not know
        return None
    at_zero, at_one, at_two = si_values
    is_linear = math.isclose(at_two - at_one, at_one - at_zero)
    if not is_linear:
        return None
    scale = at_one
    if at_zero:
        scale = float(f"{at_one - at_zero:.12g}")  # removes the rounding error of the subtraction
    return [scale, at_zero, dict(unit.dimensionality)]


@cache
def _common_conversions() -> dict[str, list[Any]]:
    """Return the conversions of the common units. Their disk cache saves the half second that pint takes to load."""
    names = list(unit_spellings.SPELLINGS_BY_PINT_UNIT)
    return disk_cached(f"pint {version('pint')} {names}", lambda: {name: _pint_conversion(name) for name in names})


@lru_cache(maxsize=1024)
def _parse_word(word: str) -> Unit:
    """Return the unit that a single word names."""
    if unit_spellings.REVOLUTION_SPELLING.fullmatch(word):
        return Unit(word, revolution_power=1)  # pint would count 2π for each
    if word.casefold() in unit_spellings.DEGREE_SPELLINGS:
        word = "degree"
    elif word.casefold() in unit_spellings.RADIAN_SPELLINGS:
        word = "rad"
    pint_name = unit_spellings.PINT_UNIT_BY_SPELLING.get(word.casefold())
    if pint_name and word not in unit_spellings.CASE_SENSITIVE_SYMBOLS:
        conversion = _common_conversions()[pint_name]
    elif word in unit_spellings.SYMBOLS or len(word) >= unit_spellings.MIN_FULL_NAME_LENGTH:
        conversion = disk_cached(f"pint {version('pint')} {word}", lambda: _pint_conversion(word))
    else:
        conversion = None
    if conversion is None:
        raise UnitError(word)
    scale, offset, dimension = conversion
    return Unit(
        word,
        scale=scale,
        offset=offset,
        dimension=frozenset(dimension.items()),
        radian_power=int(not dimension and unit_spellings.PINT_ANGLE.fullmatch(word) is not None),
        revolution_power=int(pint_name in unit_spellings.PINT_UNITS_OF_REVOLUTIONS),
    )


def _is_listed_spelling(word: str) -> bool:
    return word.casefold() in unit_spellings.PINT_UNIT_BY_SPELLING or word in unit_spellings.SYMBOLS


def _split_joined_symbols(word: str) -> tuple[str, ...]:
    """Split two symbols that are written as one word, such as ``Wm``. Return any other word alone."""
    if _is_listed_spelling(word):
        return (word,)
    if match := unit_spellings.JOINED_SYMBOLS.fullmatch(word):
        return match.groups()
    return (word,)


def _normalise_characters(text: str) -> str:
    """Replace superscripts, and characters that look like a degree sign or a minus sign, by their plain forms."""
    return unicodedata.normalize("NFKC", re.sub("[º˚∘]", "°", text)).replace("−", "-")


def _split_basis(text: str) -> tuple[str, str]:
    """Split a unit into the plain unit and its basis: ``barg`` gives ("bar", "gauge")."""
    text = _normalise_characters(text)
    for pattern, plain_unit, basis in unit_spellings.STANDARD_FLOWS:
        if match := pattern.fullmatch(text):
            return match.expand(plain_unit), basis
    if _is_listed_spelling(text):
        return text, ""
    match = unit_spellings.PRESSURE_SUFFIX.fullmatch(text)
    if not match or not _is_pressure_unit(match["unit"]):
        return text, ""
    if match["gauge"]:
        return match["unit"], "gauge"
    return match["unit"], ""


def _is_pressure_unit(text: str) -> bool:
    try:
        return _parse_product(text).dimension == _parse_word("Pa").dimension
    except UnitError:
        return False


def _split_factors(text: str) -> list[_Factor]:
    """Split a unit into words and their powers. Everything after a slash is in the denominator, as in ``W/m2 K``."""
    for pattern, replacement in unit_spellings.REWRITES:
        text = pattern.sub(replacement, text)
    numerator, *denominators = text.split("/")
    factors = _factors_of_part(numerator, sign=1)
    for denominator in denominators:
        if not denominator.strip():
            raise UnitError(text)
        factors += _factors_of_part(denominator, sign=-1)
    return factors


def _factors_of_part(part: str, sign: int) -> list[_Factor]:
    """Return the factors of a numerator (``sign`` 1) or of a denominator (``sign`` -1)."""
    unrecognised = _FACTOR.sub("", part).strip(_FACTOR_SEPARATORS)
    if unrecognised or _POWER_OF_BRACKET.search(part):
        raise UnitError(part)
    factors = []
    for match in _FACTOR.finditer(part):
        if match[0] == "1":  # as in 1/min
            continue
        if match["word"] == "1":  # a number, such as 10
            raise UnitError(part)
        # In joined symbols, such as Wm-2, the power belongs to the last symbol.
        *leading_words, last_word = _split_joined_symbols(match["word"])
        power = int(match["raised"] or match["bare"] or 1)
        factors += [_Factor(word, sign) for word in leading_words]
        factors.append(_Factor(last_word, sign * power))
    return factors


@lru_cache(maxsize=4096)
def parse_unit(text: str) -> Unit:
    """Parse a unit, or raise ``UnitError``.

    >>> parse_unit("Deg C").to_si(25.0), round(parse_unit("m3/h").to_si(3600.0), 9)
    (298.15, 1.0)
    """
    text = text.strip()
    if text.casefold() in _DIMENSIONLESS_SPELLINGS:
        return NO_UNIT
    if len(text) <= _MAX_UNIT_LENGTH:
        with contextlib.suppress(UnitError):
            plain_unit, basis = _split_basis(text)
            return replace(_parse_product(plain_unit), text=text, basis=basis)
    raise UnitError(f"the unit {quoted(text)} is not known.")


def _parse_product(text: str) -> Unit:
    """Parse a product of powers of units, such as ``W/m2 K``."""
    try:
        factors = [(_parse_word(word), power) for word, power in _split_factors(text)]
        scale = math.prod(unit.scale**power for unit, power in factors)
    except ArithmeticError:
        raise UnitError(text) from None
    if not factors or not 0 < scale < math.inf:
        raise UnitError(text)
    last_unit, last_power = factors[-1]
    if len(factors) > 1 and last_unit.text.casefold() == "vac":
        raise UnitError(text)  # "inHg vac" is a vacuum, not volts AC
    powers: Counter[str] = Counter()
    for unit, power in factors:
        powers.update({name: exponent * power for name, exponent in unit.dimension})
    dimension = frozenset((name, power) for name, power in powers.items() if power)
    # Only a unit that stands alone keeps its offset. In W/(m °C), °C is a temperature difference.
    offset = 0.0
    if len(factors) == 1 and last_power == 1:
        offset = last_unit.offset
    return Unit(
        text,
        scale=scale,
        offset=offset,
        dimension=dimension,
        radian_power=sum(unit.radian_power * power for unit, power in factors),
        revolution_power=sum(unit.revolution_power * power for unit, power in factors),
    )


def unit_or_none(text: str) -> Unit | None:
    """Parse a unit, or return None if the text is not a unit."""
    try:
        return parse_unit(text)
    except UnitError:
        return None


def is_lab_unit(text: str) -> bool:
    """Check whether the text consists only of common units. pint alone reads ``Re``, ``Ts`` and ``U`` as units."""
    words = _words(text)
    if len(words) == 2 and text.isalpha():
        return False  # a word such as "Wm" or "Ls" is not two symbols
    return bool(words) and all(map(_is_common_unit, words))


def is_listed_unit(text: str) -> bool:
    """Check for a unit of known symbols and usual names. Unlike a common unit, it may also be some other word."""
    words = _words(text)
    return bool(words) and all(map(_is_listed_word, words)) and unit_or_none(text) is not None


def _words(text: str) -> list[str]:
    """Return the words of a unit, or none if the text is not written like a unit."""
    if len(text) > _MAX_UNIT_LENGTH:
        return []
    try:
        plain_unit, _ = _split_basis(text)
        return [factor.word for factor in _split_factors(plain_unit)]
    except UnitError:
        return []


def _is_listed_word(word: str) -> bool:
    if _is_listed_spelling(word) or word.casefold() in (*unit_spellings.ANGLES, *unit_spellings.RADIAN_SPELLINGS):
        return True
    return bool(unit_spellings.USUAL_FULL_NAME.fullmatch(word) or unit_spellings.REVOLUTION_SPELLING.fullmatch(word))


def _is_common_unit(word: str) -> bool:
    return word.casefold() in unit_spellings.PINT_UNIT_BY_SPELLING or word in unit_spellings.COMMON_SYMBOLS


def parse_quantity(quantity: str | float) -> tuple[float, Unit | None]:
    """Split a quantity into its number and its unit, which is None if it has none. ``h:mm:ss`` gives seconds.

    >>> number, unit = parse_quantity("15.8 mm")
    >>> number, unit.scale
    (15.8, 0.001)
    """
    text = str(quantity).replace("−", "-")
    if duration := _HOURS_MINUTES_SECONDS.fullmatch(text):
        hours, minutes, seconds = map(float, duration.groups())
        return 3600 * hours + 60 * minutes + seconds, parse_unit("s")
    match = _NUMBER_AND_UNIT.fullmatch(text)
    if not match:
        raise UnitError(f'{quoted(quantity)} is not a number with a unit, such as "15.8 mm".')
    number_text, unit_text = match.groups()
    if "," in number_text:
        raise UnitError(f"{quoted(quantity)} has a comma. Write a decimal point, and no thousands separator.")
    number = float(number_text)
    if not math.isfinite(number):
        raise UnitError(f"{quoted(quantity)} is too large.")
    if not unit_text:
        return number, None
    return number, parse_unit(unit_text)


def require_dimension(unit: Unit | None, si: str) -> Unit:
    """Return the unit if it can be converted to ``si``, or raise ``UnitError``. Only a pure number may have no unit."""
    if unit is None:
        if si:
            raise UnitError(f"there is no unit, and Colburn does not guess one. Add a unit like {si}.")
        return NO_UNIT
    if unit.text == "M" and si == "mol/m³":
        return replace(parse_unit("mol/L"), text="M")  # molar, not metres
    is_unwanted_ratio = not si and "/" in unit.text  # g/kg is dimensionless, but is not the fraction that is wanted
    if unit.has_dimension_of(si) and not is_unwanted_ratio:
        return _with_angle_of(unit, parse_unit(si))
    expected = f"a unit like {si}" if si else "a pure number"
    raise UnitError(f"the unit {quoted(unit.text or '-')} has the wrong dimension: {expected} is needed.")


def _with_angle_of(unit: Unit, si: Unit) -> Unit:
    """Return the unit such that it converts an angle to radians or to revolutions, whichever ``si`` counts."""
    if not (si.radian_power or si.revolution_power):
        return unit
    return replace(unit, scale=unit.scale_for(si), radian_power=si.radian_power, revolution_power=si.revolution_power)


def to_si(quantity: str | float, si: str) -> float:
    """Convert a quantity such as ``"45 degC"`` to the unit ``si``, whose dimension it must have."""
    number, unit = parse_quantity(quantity)
    return float(require_dimension(unit, si).to_si(number))
