"""Stated uncertainties, such as "0.2 % + 0.01 V", as error sources."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from colburn.base.arrays import Array
from colburn.base.units import Unit, UnitError, parse_quantity, require_dimension
from colburn.base.wording import quoted
from colburn.campaign.keys import FromColumn, Uncertainties


@dataclass(frozen=True)
class Tolerance:
    """A fraction of the reading, plus an absolute part in SI."""

    relative: Array = 0.0
    absolute: Array = 0.0

    def of(self, reading: Array) -> Array:
        """A pure gain error keeps the reading's sign, so that it cancels properly between shared inputs."""
        if not np.any(self.absolute):
            return self.relative * reading
        return self.relative * np.abs(reading) + self.absolute if np.any(self.relative) else self.absolute


def tolerance_in(number: Array, given: Unit | None, unit: Unit) -> Tolerance:
    """A number with the unit ``given``, as the uncertainty of an input that is read in ``unit``."""
    if given and given.is_percent and not unit.is_percent:
        return Tolerance(relative=number * given.scale)
    if given is None and (unit.dimension or unit.is_percent) and np.any(number):
        raise UnitError(f'there is no unit. Write an amount like "0.1 {unit.text}" or "1 %".')
    if given and given.dimension != unit.dimension:
        require_dimension(given, unit.text)
    return Tolerance(absolute=number * (given or unit).scale)


def parse_tolerance(stated: str | float, unit: Unit) -> Tolerance:
    """Read a sum of percentages and absolute amounts.

    >>> from colburn.base.units import parse_unit
    >>> parse_tolerance("2 % + 0.5 degC", parse_unit("degC"))
    Tolerance(relative=0.02, absolute=0.5)
    """
    text = re.sub(r"±|\+/?-|\b(of )?(the )?(reading|rdg)\b", "", str(stated)).strip()
    if text.startswith("(") and text.endswith(")"):
        text = text[1:-1]
    terms = []
    for term in re.split(r"(?<!\d[eE])\+", text):
        number, given = parse_quantity(term)
        if number < 0:
            raise UnitError(f"{quoted(stated)} is negative.")
        terms.append(tolerance_in(number, given, unit))
    return Tolerance(sum(term.relative for term in terms), sum(term.absolute for term in terms))


def standard_uncertainties(
    stated: Uncertainties, unit: Unit, reading: Array, from_column: Callable[[FromColumn, Unit], Tolerance]
) -> tuple[Array | None, Array | None]:
    """The random and the systematic standard uncertainty in SI, each None if it is not stated.

    ``reading`` is the value in SI, measured from the zero of its own unit.
    """

    def size(key: str) -> Array | None:
        given = getattr(stated, key)
        if given is None:
            return None
        try:
            return (from_column if isinstance(given, FromColumn) else parse_tolerance)(given, unit).of(reading)
        except UnitError as error:
            raise UnitError(f"{key}: {error}") from None

    random, systematic, limit = size("random"), size("systematic"), size("accuracy")
    if limit is not None:
        systematic = limit / 3**0.5 if systematic is None else np.hypot(systematic, limit / 3**0.5)
    return random, systematic


def describe(stated: Uncertainties, key: str) -> str:
    """An amount as the campaign gives it."""
    given = getattr(stated, key)
    return "" if given is None else f"column {given.column}" if isinstance(given, FromColumn) else str(given)
