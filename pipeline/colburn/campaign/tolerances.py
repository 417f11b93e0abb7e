"""Parsing of stated tolerances, such as "0.2 % + 0.01 V", and their conversion to standard uncertainties."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from colburn.base.arrays import Array
from colburn.base.errors import InputError
from colburn.base.units import Unit, UnitError, parse_quantity, require_dimension
from colburn.base.wording import quoted
from colburn.campaign.keys import FromColumn, Uncertainties
from colburn.uncertainty.quantity import RECTANGULAR_DIVISOR


@dataclass(frozen=True)
class Tolerance:
    """A fraction of the reading, plus an absolute part in SI."""

    relative: Array = 0.0
    absolute: Array = 0.0

    def at_reading(self, reading: Array) -> Array:
        """Return the size of the tolerance at a reading.

        A purely relative tolerance keeps the sign of the reading, so that a gain error cancels correctly between
        inputs that share an instrument.
        """
        if not np.any(self.absolute):
            return self.relative * reading
        if not np.any(self.relative):
            return self.absolute
        return self.relative * np.abs(reading) + self.absolute


def tolerance_from_number(number: Array, stated_unit: Unit | None, input_unit: Unit) -> Tolerance:
    """Convert a number in ``stated_unit`` to the tolerance of an input that is read in ``input_unit``.

    A percentage is relative to the reading, unless the input is itself a percentage.
    """
    if stated_unit is None:
        if (input_unit.dimension or input_unit.is_percent) and np.any(number):
            raise UnitError(f'there is no unit. Write the uncertainty like "0.1 {input_unit.text}" or "1 %".')
        return Tolerance(absolute=number * input_unit.scale)
    if stated_unit.is_percent and not input_unit.is_percent:
        return Tolerance(relative=number * stated_unit.scale)
    if stated_unit.dimension != input_unit.dimension:
        require_dimension(stated_unit, input_unit.text)
    return Tolerance(absolute=number * stated_unit.scale_for(input_unit))


def parse_tolerance(stated: str | float, unit: Unit) -> Tolerance:
    """Parse a sum of percentages and absolute terms, for an input that is read in ``unit``.

    >>> from colburn.base.units import parse_unit
    >>> parse_tolerance("2 % + 0.5 degC", parse_unit("degC"))
    Tolerance(relative=0.02, absolute=0.5)
    """
    text = re.sub(r"±|\+/?-|\b(of )?(the )?(reading|rdg)\b", "", str(stated)).strip()
    if text.startswith("(") and text.endswith(")"):
        text = text[1:-1]
    terms = []
    for term in re.split(r"(?<!\d[eE])\+", text):  # at each +, except that of an exponent
        number, stated_unit = parse_quantity(term)
        if number < 0:
            raise UnitError(f"{quoted(stated)} is negative.")
        terms.append(tolerance_from_number(number, stated_unit, unit))
    return Tolerance(sum(term.relative for term in terms), sum(term.absolute for term in terms))


def standard_uncertainties(
    name: str, stated: Uncertainties, unit: Unit, reading: Array, from_column: Callable[[FromColumn, Unit], Tolerance]
) -> tuple[Array | None, Array | None]:
    """Return an input's random and systematic standard uncertainty in SI. Each is None if it is not stated.

    ``reading`` is the value in SI, measured from the zero of its own unit. An ``accuracy`` is the half-width a of a
    rectangular distribution, so u = a/√3 (JCGM 100, 4.3.7). It is added to ``systematic`` in quadrature.
    """

    def evaluate(key: str) -> Array | None:
        tolerance = getattr(stated, key)
        if tolerance is None:
            return None
        try:
            if isinstance(tolerance, FromColumn):
                return from_column(tolerance, unit).at_reading(reading)
            return parse_tolerance(tolerance, unit).at_reading(reading)
        except UnitError as error:
            raise InputError(str(error), key=("inputs", name, key)) from None

    random, systematic, half_width = evaluate("random"), evaluate("systematic"), evaluate("accuracy")
    if half_width is None:
        return random, systematic
    from_accuracy = half_width / RECTANGULAR_DIVISOR
    if systematic is None:
        return random, from_accuracy
    return random, np.hypot(systematic, from_accuracy)


def describe_tolerance(stated: Uncertainties, key: str) -> str:
    """Return a tolerance as the campaign file states it, or "" if it is not stated."""
    tolerance = getattr(stated, key)
    if tolerance is None:
        return ""
    if isinstance(tolerance, FromColumn):
        return f"column {tolerance.column}"
    return str(tolerance)
