"""Radians and revolutions in a formula. They differ by 2π, and no dimension tells them apart.

Each value is given a power of the radian. It is 1 for a value in rad/s and 0 for one in rpm. The constant pi has the
power 1, since multiplying by 2π turns revolutions into radians. So ``omega / 3`` is in radians, and
``omega / (2 * pi)`` is in revolutions.
"""

import ast
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from colburn.base.arrays import Array
from colburn.base.findings import Finding
from colburn.base.units import Unit, parse_unit
from colburn.base.wording import quoted
from colburn.ingest.input_plan import InputPlan
from colburn.ingest.input_reading import Reading

_MULTIPLES_OF_PI = np.pi * np.array([1, 2, 1 / 30])  # the last converts rpm to rad/s
_ROUNDED_PI, _ROUGH_PI = 1e-3, 0.02  # relative; the first admits 3.14 and 0.159, and the second 6.3 and 0.16
# Earlier releases took these words for 2π radians each, so a campaign's formula may be written for that.
_FORMERLY_RADIANS = re.compile(r"(?:revolution|cycle|circle)s?|turns")
_STATE_RESULT_UNIT = 'State the unit of the formula\'s result, with  unit = "rad/s"  or  unit = "rev/s".'


@dataclass(frozen=True)
class _Angle:
    """How a value depends on angles."""

    radian_power: float = 0  # NaN for a sum of radians and revolutions
    has_angle_unit: bool = False  # whether it comes from a reading in radians or degrees
    may_hide_pi: bool = False  # whether it has a factor such as 18.85, which may be a ratio or a multiple of π
    is_number: bool = False  # whether it is only a number, which can be added to either kind
    coefficient: float = 1  # the product of its other numbers, which may come to π, as 22 / 7 does
    has_ratio_for_pi: bool = False  # whether such a product was taken for π, though it may be a gear ratio


@dataclass(frozen=True)
class AngleConversion:
    """The unit of a formula's result, and the factor by which an operand is multiplied first, if any."""

    result_unit: Unit
    operand_scales: Mapping[str, float] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    def scaled(self, values: Mapping[str, Array]) -> dict[str, Array]:
        return {**values, **{name: values[name] * scale for name, scale in self.operand_scales.items()}}


def convert_angles(name: str, unit: Unit, plan: InputPlan, readings: Mapping[str, Reading]) -> AngleConversion:
    """Decide how the formula of an input counts angles. ``unit`` is the stated or the SI unit of its result."""
    spec = plan.specs.get(name)
    wants_revolutions = spec is not None and spec.unit == "rev/s" and not unit.radian_power
    operands = [readings[operand] for operand in plan.formulas[name].names]
    spelt_out = [reading for reading in operands if not reading.spec and _FORMERLY_RADIANS.search(reading.unit.text)]
    if not (wants_revolutions or spelt_out):
        return AngleConversion(unit)
    angle = _AngleTracer(plan, readings).of_expression(plan.formulas[name].tree)
    if spelt_out and not _is_written_for_revolutions(angle, unit, wants_revolutions=wants_revolutions):
        has_length = any(operand.unit.has_dimension_of("m") for operand in operands)
        is_rim_speed = has_length and unit.has_dimension_of("m/s") and angle.radian_power == 0  # as in omega * r
        expects_radians = is_rim_speed or angle.radian_power < unit.radian_power
        return _convert_spelt_out_revolutions(name, unit, spelt_out, expects_radians=expects_radians)
    is_from_speed = wants_revolutions and any(operand.unit.has_dimension_of("m/s") for operand in operands)
    if is_from_speed and angle.radian_power == 0 and not angle.may_hide_pi and plan.entries[name].unit is None:
        statement = (
            f"The result of the formula for {name} is taken to be in rev/s. If it is a rim speed over a radius, it is "
            "in rad/s, and the speed is 2π times too high."
        )
        return AngleConversion(unit, findings=[Finding("assumed", "warning", statement, _STATE_RESULT_UNIT)])
    if wants_revolutions:
        return _convert_to_revolutions(name, unit, angle, is_unit_stated=plan.entries[name].unit is not None)
    return AngleConversion(unit)


def _convert_to_revolutions(name: str, unit: Unit, angle: _Angle, *, is_unit_stated: bool) -> AngleConversion:
    """Convert a rate of rotation that comes out in rad/s, and warn of one that may."""
    is_mixed = math.isnan(angle.radian_power) and angle.has_angle_unit
    if angle.radian_power == 0 and angle.has_angle_unit and angle.has_ratio_for_pi and not is_unit_stated:
        statement = (
            f"The numbers in the formula for {name} seem to divide by 2π, so its result is taken to be in rev/s. If "
            "they are only a gear ratio, the speed is 2π times too high."
        )
        return AngleConversion(unit, findings=[Finding("assumed", "warning", statement, _STATE_RESULT_UNIT)])
    if angle.radian_power != 1 and not is_mixed:
        return AngleConversion(unit)
    is_from_radians = angle.has_angle_unit and not is_mixed
    if is_from_radians and not is_unit_stated:
        statement = f"The formula for {name} uses an angle in radians, so its result is taken to be in rad/s."
        finding = Finding("assumed", "note", statement, _STATE_RESULT_UNIT)
        if angle.may_hide_pi:
            statement += " If a number in it already divides by 2π, the speed is 2π times too low."
            finding = Finding("assumed", "warning", statement, _STATE_RESULT_UNIT)
        return AngleConversion(parse_unit("rad/s"), findings=[finding])
    if is_unit_stated and (angle.may_hide_pi or not is_from_radians):
        return AngleConversion(unit)
    statement = (
        f"The result of the formula for {name} is read in {unit.text}, but it seems to count radians. If it does, the "
        "speed is 2π times too high."
    )
    remedy = _STATE_RESULT_UNIT
    if is_unit_stated:
        remedy = "Divide the formula by (2 * pi)."
    elif is_mixed:
        remedy = f"In a sum, divide each term that is in rad/s by (2 * pi). {_STATE_RESULT_UNIT}"
    return AngleConversion(unit, findings=[Finding("assumed", "warning", statement, remedy)])


def _is_written_for_revolutions(angle: _Angle, unit: Unit, *, wants_revolutions: bool) -> bool:
    """Check whether a formula can be right only if its operands count revolutions."""
    if wants_revolutions:
        return angle.radian_power == 0 and not angle.may_hide_pi
    return angle.radian_power == 1 and (unit.radian_power == 1 or unit.has_dimension_of("m/s"))


def _convert_spelt_out_revolutions(
    name: str, unit: Unit, helpers: list[Reading], *, expects_radians: bool
) -> AngleConversion:
    """Give helpers in revolutions/min to a formula in radians if it is written for those, and warn in any case."""
    scales, findings = {}, []
    for helper in helpers:
        counted = "revolutions, as rpm does"
        if expects_radians:
            counted = "radians, because the formula seems to be written for them"
            scales[helper.name] = math.tau**helper.unit.revolution_power
        statement = (
            f"In the formula for {name}, {helper.name} ({helper.unit.text}) counts {counted}. If the formula expects "
            "otherwise, its result is wrong by a factor of 2π."
        )
        short_unit = quoted(_FORMERLY_RADIANS.sub("rev", helper.unit.text))
        remedy = f"Write the formula for revolutions, and set  unit = {short_unit}  for {helper.name}."
        findings.append(Finding("assumed", "warning", statement, remedy))
    return AngleConversion(unit, scales, findings)


@dataclass
class _AngleTracer:
    """Follows angles through a formula, and through the formulas of the helpers that it uses."""

    plan: InputPlan
    readings: Mapping[str, Reading]
    _known: dict[str, _Angle] = field(default_factory=dict)

    def of_expression(self, node: ast.expr) -> _Angle:
        match node:
            case ast.Constant(value=number):
                return _of_number(float(str(number)))
            case ast.Name(id="pi"):
                return _Angle(radian_power=1)
            case ast.Name(id=name):
                if name not in self._known:
                    self._known[name] = self._of_reading(self.readings[name])
                return self._known[name]
            case ast.UnaryOp(operand=operand) | ast.Call(func=ast.Name(id="abs"), args=[operand]):
                return self.of_expression(operand)
            case ast.Call(func=ast.Name(id="sqrt"), args=[operand]):
                return _raised(self.of_expression(operand), 0.5)
            case ast.BinOp(left=left, op=ast.Pow(), right=right):
                return _raised(self.of_expression(left), _exponent(right))
            case ast.BinOp(left=left, op=operator, right=right):
                return _combined(self.of_expression(left), operator, self.of_expression(right))
        return _Angle()  # exp and log

    def _of_reading(self, reading: Reading) -> _Angle:
        if reading.entry.formula and not reading.spec:
            angle = self.of_expression(self.plan.formulas[reading.name].tree)
            is_surely_radians = angle.radian_power == 1 and angle.has_angle_unit and not angle.may_hide_pi
            if reading.entry.unit is None or is_surely_radians:
                return angle
        if not reading.unit.text and reading.columns and reading.columns[0][0].header.unit_hint == "rad":
            return _Angle(radian_power=1, has_angle_unit=True)
        powers = {unit.radian_power for unit in reading.units}
        if len(powers) > 1:
            return _Angle(radian_power=math.nan, has_angle_unit=True)
        if reading.unit.radian_power:
            return _Angle(radian_power=reading.unit.radian_power, has_angle_unit=True)
        values = np.unique(reading.quantity.value)
        if len(values) == 1 and not reading.unit.text:
            return _of_number(float(values[0]))
        return _Angle()


def _of_number(number: float) -> _Angle:
    size = abs(number)
    if power := _power_of_pi(size, _ROUNDED_PI):
        return _Angle(radian_power=power)
    has_many_digits = size != float(f"{size:.2g}") and not size.is_integer()
    may_hide_pi = has_many_digits or _power_of_pi(size, _ROUGH_PI) != 0
    return _Angle(may_hide_pi=may_hide_pi, is_number=True, coefficient=size)


def _power_of_pi(size: float, tolerance: float) -> int:
    """Return 1 for a multiple of π in digits, such as 6.283, -1 for the reciprocal of one, and 0 for other numbers."""
    if np.isclose(size, _MULTIPLES_OF_PI, rtol=tolerance).any():
        return 1
    if np.isclose(size, 1 / _MULTIPLES_OF_PI, rtol=tolerance).any():
        return -1
    return 0


def _exponent(node: ast.expr) -> float:
    """Return an exponent that is written as a number, and NaN for any other."""
    try:
        return float(ast.literal_eval(node))
    except (ValueError, OverflowError):
        return math.nan


def _raised(base: _Angle, exponent: float) -> _Angle:
    if base.radian_power == 0:
        return base
    return replace(base, radian_power=base.radian_power * exponent)


def _combined(left: _Angle, operator: ast.operator, right: _Angle) -> _Angle:
    """Return the angle of a product, a quotient, a sum or a difference."""
    coefficient = 1.0
    if isinstance(operator, ast.Mult):
        power = left.radian_power + right.radian_power
        coefficient = left.coefficient * right.coefficient
    elif isinstance(operator, ast.Div):
        power = left.radian_power - right.radian_power
        coefficient = left.coefficient / (right.coefficient or 1)
    elif left.is_number:
        return right
    elif right.is_number:
        return left
    elif left.radian_power == right.radian_power:
        power = left.radian_power
    else:
        power = math.nan
    power_of_pi = _power_of_pi(coefficient, _ROUNDED_PI)
    if power_of_pi:
        power += power_of_pi
        coefficient = 1.0
    return _Angle(
        radian_power=power,
        coefficient=coefficient,
        has_angle_unit=left.has_angle_unit or right.has_angle_unit,
        has_ratio_for_pi=bool(power_of_pi) or left.has_ratio_for_pi or right.has_ratio_for_pi,
        may_hide_pi=left.may_hide_pi or right.may_hide_pi,
        is_number=left.is_number and right.is_number and not power,
    )
