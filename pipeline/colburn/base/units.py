"""Units as labs write them, turned into a scale and an offset to SI.

The spelling is taken apart here and pint is asked about one word at a time. Left to itself it would read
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
from typing import Any

from colburn.base import unit_spellings
from colburn.base.arrays import Array
from colburn.base.cache import disk_cached
from colburn.base.wording import quoted


class UnitError(ValueError):
    """A unit or quantity that cannot be read."""


@dataclass(frozen=True)
class Unit:
    """SI value = reading x scale + offset. A difference takes the scale alone.

    A "gauge" pressure still lacks the barometer's. A "standard" or "normal" volume flow stands for a mass flow.
    """

    text: str
    scale: float = 1.0
    offset: float = 0.0
    dimension: frozenset[tuple[str, float]] = frozenset()
    basis: str = ""

    def to_si(self, reading: Array) -> Array:
        return (reading if self.scale == 1 else reading * self.scale) + self.offset

    def from_si(self, value: Array) -> Array:
        return (value - self.offset) / self.scale

    def measures(self, si: str) -> bool:
        """Whether this has the dimension of the unit ``si``."""
        return self.dimension == parse_unit(si).dimension

    def same_as(self, other: "Unit") -> bool:
        scaled_alike = math.isclose(self.scale, other.scale) and math.isclose(self.offset, other.offset)
        return scaled_alike and (self.dimension, self.basis) == (other.dimension, other.basis)

    @property
    def is_percent(self) -> bool:
        return not self.dimension and math.isclose(self.scale, 0.01)

    def show(self, value: Array) -> str:
        """An SI value as the user would write it."""
        return f"{round(float(self.from_si(value)), 12):.6g} {self.text}".strip()


NO_UNIT = Unit("")

_LONGEST = 40
_FACTOR = re.compile(r"(?P<word>[^\W\d]+|%|°|1)(?: ?(?:\^|\*\*) ?\(?(?P<raised>[-+]?\d)\)?|(?P<bare>-?\d))?(?!\d)")
_NUMBER = re.compile(r"\s*([-+]?(?:\d[\d,]*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _ask_pint(name: str) -> list[Any] | None:
    """The scale, offset and dimension of a unit; None if pint has none, or a logarithmic one."""
    known = _registry()
    try:
        unit = known.Unit(name)
        zero, one, two = (float(known.Quantity(x, unit).to_base_units().magnitude) for x in (0.0, 1.0, 2.0))
    except Exception:  # pint raises many kinds for a word that it does not know
        return None
    scale = float(f"{one - zero:.12g}") if zero else one
    return [scale, zero, dict(unit.dimensionality)] if math.isclose(two - one, one - zero) else None


@cache
def _lab_units() -> dict[str, list[Any]]:
    """The everyday units are cached, which spares most runs the half second that pint takes to load."""
    return disk_cached(
        f"pint {version('pint')} {list(unit_spellings.MEANINGS)}",
        lambda: {name: _ask_pint(name) for name in unit_spellings.MEANINGS},
    )


@lru_cache(maxsize=1024)
def _word(word: str) -> Unit:
    word = "degree" if word.casefold() in unit_spellings.ANGLES[:-1] else word
    if word not in unit_spellings.CASE_MATTERS and (meaning := unit_spellings.WORDS.get(word.casefold())):
        found = _lab_units()[meaning]
    elif word in unit_spellings.SYMBOLS or len(word) >= unit_spellings.LONG:
        found = disk_cached(f"pint {version('pint')} {word}", lambda: _ask_pint(word))
    else:
        found = None
    if found is None:
        raise UnitError(word)
    return Unit(word, scale=found[0], offset=found[1], dimension=frozenset(found[2].items()))


def _is_listed(word: str) -> bool:
    return word.casefold() in unit_spellings.WORDS or word in unit_spellings.SYMBOLS


def _unglued(word: str) -> tuple[str, ...]:
    glued = None if _is_listed(word) else unit_spellings.GLUED.fullmatch(word)
    return glued.groups() if glued else (word,)


def _normal(text: str) -> str:
    return unicodedata.normalize("NFKC", re.sub("[º˚∘]", "°", text)).replace("−", "-")


def _without_basis(text: str) -> tuple[str, str]:
    """The plain unit, and what it is counted from: ``barg`` gives ("bar", "gauge")."""
    text = _normal(text)
    for pattern, plain, basis in unit_spellings.STANDARD_FLOWS:
        if match := pattern.fullmatch(text):
            return match.expand(plain), basis
    if not _is_listed(text) and (kind := unit_spellings.PRESSURE_KIND.fullmatch(text)):
        with contextlib.suppress(UnitError):
            if _product(kind["unit"]).dimension == _word("Pa").dimension:
                return kind["unit"], "gauge" if kind["gauge"] else ""
    return text, ""


def _factors(text: str) -> list[tuple[str, int]]:
    """Words and their powers. All that follows a slash divides, as in ``W/m2 K``."""
    for pattern, replacement in unit_spellings.REWRITES:
        text = pattern.sub(replacement, text)
    factors = []
    for place, part in enumerate(text.split("/")):
        if _FACTOR.sub("", part).strip(" ()*·⋅∙×.") or re.search(r"\) ?[\^*]+ ?-?\d", part):
            raise UnitError(text)
        if place and not part.strip():
            raise UnitError(text)
        for match in _FACTOR.finditer(part):
            if match["word"] != "1":
                *first, last = _unglued(match["word"])
                sign, power = -1 if place else 1, int(match["raised"] or match["bare"] or 1)
                factors += [*((word, sign) for word in first), (last, sign * power)]
            elif match[0] != "1":
                raise UnitError(text)
    return factors


@lru_cache(maxsize=4096)
def parse_unit(text: str) -> Unit:
    """Read a unit.

    >>> parse_unit("Deg C").to_si(25.0), round(parse_unit("m3/h").to_si(3600.0), 9)
    (298.15, 1.0)
    """
    text = text.strip()
    if text.casefold() in ("", "-", "–", "—", "1", "dimensionless", "fraction"):
        return NO_UNIT
    try:
        plain, basis = _without_basis(text[:_LONGEST])
        return replace(_product(plain if len(text) <= _LONGEST else ""), text=text, basis=basis)
    except UnitError:
        raise UnitError(f"the unit {quoted(text)} is not known.") from None


def _product(text: str) -> Unit:
    try:
        factors = [(_word(word), power) for word, power in _factors(text)]
        scale = math.prod(unit.scale**power for unit, power in factors)
    except (UnitError, ArithmeticError):
        factors = []
    if not factors or not 0 < scale < math.inf:
        raise UnitError(text)
    if len(factors) > 1 and factors[-1][0].text.casefold() == "vac":
        raise UnitError(text)  # a vacuum, not volts
    dimension: Counter[str] = Counter()
    for unit, power in factors:
        dimension.update({name: exponent * power for name, exponent in unit.dimension})
    offset = factors[0][0].offset if len(factors) == 1 and factors[0][1] == 1 else 0.0
    return Unit(
        text,
        scale=scale,
        offset=offset,
        dimension=frozenset((name, power) for name, power in dimension.items() if power),
    )


def known_unit(text: str) -> Unit | None:
    """The unit, or None if the text is not one."""
    try:
        return parse_unit(text)
    except UnitError:
        return None


def is_lab_unit(text: str) -> bool:
    """Whether the text is made only of everyday units. pint alone takes ``Re``, ``Ts`` and ``U`` for units."""
    try:
        words = [word for word, _ in _factors(_without_basis(text)[0])] if len(text) <= _LONGEST else []
    except UnitError:
        return False
    if len(words) == 2 and text.isalpha():
        return False  # a word such as "Wm" or "Ls" is not two symbols
    return bool(words) and all(
        word.casefold() in unit_spellings.WORDS or word in unit_spellings.EVERYDAY for word in words
    )


def parse_quantity(given: str | float) -> tuple[float, Unit | None]:
    """A number and its unit, if it has one.

    >>> number, unit = parse_quantity("15.8 mm")
    >>> number, unit.scale
    (15.8, 0.001)
    """
    text = str(given).replace("−", "-")
    if clock := re.fullmatch(r"\s*(\d{1,6}):([0-5]\d):([0-5]\d(?:\.\d*)?)\s*", text):
        return 3600 * float(clock[1]) + 60 * float(clock[2]) + float(clock[3]), parse_unit("s")
    match = _NUMBER.fullmatch(text)
    if not match:
        raise UnitError(f'{quoted(given)} is not a number with a unit, such as "15.8 mm".')
    if "," in match[1]:
        raise UnitError(f"{quoted(given)} has a comma. Write a decimal point, and no thousands separator.")
    if not math.isfinite(number := float(match[1])):
        raise UnitError(f"{quoted(given)} is too large.")
    return number, parse_unit(match[2]) if match[2] else None


def require_dimension(unit: Unit | None, si: str) -> Unit:
    """The unit, if it can be converted to ``si``. Only a pure number may go without one."""
    if unit is None:
        if si:
            raise UnitError(f"there is no unit, and none is guessed. It needs one like {si}.")
        return NO_UNIT
    if si == "rev/s" and unit.measures(si) and re.search("rad|deg|°", unit.text):
        return replace(unit, scale=unit.scale / (2 * math.pi))
    if unit.text == "M" and si == "mol/m³":
        return replace(parse_unit("mol/L"), text="M")
    if not unit.measures(si) or (not si and "/" in unit.text):  # g/kg is a ratio, but not the one that is wanted
        wanted = f"a unit like {si}" if si else "a pure number"
        raise UnitError(f"the unit {quoted(unit.text or '-')} has the wrong dimension: {wanted} is needed.")
    return unit


def to_si(given: str | float, si: str) -> float:
    """A quantity such as ``"45 degC"`` in the unit ``si``, whose dimension it must have."""
    number, unit = parse_quantity(given)
    return float(require_dimension(unit, si).to_si(number))
