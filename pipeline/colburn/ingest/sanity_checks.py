"""Checks for readings that can be used but look like a mistake: a wrong unit, a drift, a missing uncertainty."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from colburn.base.arrays import Array
from colburn.base.findings import Finding, Severity
from colburn.base.units import Unit
from colburn.base.wording import format_number, format_range, join_words
from colburn.campaign.keys import Campaign
from colburn.ingest.column_values import SelectedValues
from colburn.ingest.input_plan import InputPlan
from colburn.ingest.input_reading import Reading
from colburn.ingest.reference_conditions import reference_input_for
from colburn.ingest.rows import Rows, first_in_each_run, indices_by_run
from colburn.ingest.steady_state import monotonic_change
from colburn.physics.constants import ZERO_CELSIUS

_MIN_AIR_PRESSURE, _MAX_AIR_PRESSURE = 5e4, 5e6  # Pa; the usual range in a laboratory
_MIN_ROOM_KELVIN, _MAX_ROOM_KELVIN = 273, 325  # a fluid temperature in °C in this range is probably in kelvin
_MAX_TEMPERATURE_DIFFERENCE = 200.0  # K; a larger value is an absolute temperature, or has had 273 added by mistake
_SAME_VALUE_TOLERANCE = 0.05  # a formula's result within this fraction of a helper's value is the same quantity
_SMALLEST_USUAL_PERCENTAGE = 0.01  # as a fraction
_MAX_COMMON_SCALE = 1e3  # a factor up to this, or down to its inverse, may be in a formula for other reasons
_MAX_SETTING_DEVIATION = 0.15  # the fraction by which a repeated reading of a setting may differ from its run's mean
_MAX_DRIFT_OF_REPEATS = 1.0  # K
_MAX_INPUTS_SHOWN = 40

_NUMBER_IN_FORMULA = re.compile(r"(?<![\w.])\d+\.?\d*(?:[eE][-+]?\d+)?")
# Each is a different prime divided by 10, so that no product of their powers is exactly 1.
_BASE_UNIT_FACTORS = {
    "[length]": 1.1,
    "[mass]": 1.3,
    "[time]": 1.7,
    "[temperature]": 1.9,
    "[current]": 2.3,
    "[substance]": 2.9,
    "[luminosity]": 3.1,
}
_KELVIN_CONSTANT = re.compile(r"\b2[789]\d\b")  # such as 273 or 293, which shows that a formula expects kelvin
_NAME_OF_A_DIFFERENCE = re.compile(r"\bd_?T|Δ|(?i:delta|diff|rise|excess|drop|above|superheat|depression)")


class _LikelyMistake(NamedTuple):
    """The sentences that explain an unusual value: a fact, and what to do."""

    explanation: str
    remedy: str


def check_unusual_values(readings: Mapping[str, Reading], plan: InputPlan, fluid: str) -> Iterator[Finding]:
    """Report values that are possible, but are more likely to be in another unit."""
    for name, reading in readings.items():
        if reading.spec is None:
            continue
        values = np.ravel(reading.quantity.value)
        values = values[np.isfinite(values)]
        if not len(values):
            continue
        operands = [readings[operand] for operand in plan.formula_inputs(name)]
        mistake = _explain_unusual_value(reading, values, operands, fluid)
        if mistake:
            low, high = float(reading.unit.from_si(values.min())), float(reading.unit.from_si(values.max()))
            statement = f"{name} is {format_range(low, high, 4)} {reading.unit.text}, which is unusual."
            yield Finding("unusual-value", "warning", f"{statement} {mistake.explanation}", mistake.remedy)
    yield from _check_celsius_in_formulas(readings, plan)
    yield from _check_double_conversions(readings, plan)


def _explain_unusual_value(
    reading: Reading, values: Array, operands: list[Reading], fluid: str
) -> _LikelyMistake | None:
    """Return the likely mistake behind an unusual value, or None if the value is usual.

    ``operands`` are the inputs that the reading's formula uses.
    """
    unit, low, high = reading.unit, values.min(), values.max()
    if reading.name == "pressure" and fluid == "Air" and not _MIN_AIR_PRESSURE <= low <= high <= _MAX_AIR_PRESSURE:
        return _LikelyMistake(
            "It was read as an absolute pressure.",
            "Check that it is not a gauge pressure. It must be the absolute pressure.",
        )
    is_fluid_in_celsius = reading.name in ("fluid_temperature", "inlet_temperature") and unit.offset == ZERO_CELSIUS
    if is_fluid_in_celsius and _MIN_ROOM_KELVIN <= low - ZERO_CELSIUS <= _MAX_ROOM_KELVIN:
        return _LikelyMistake("It would be a room temperature in another unit.", "Is it in kelvin?")
    if unit.has_dimension_of("K") and _is_far_from_celsius_operand(values, operands):
        return _LikelyMistake(
            "A temperature in °C is converted to kelvin before a formula uses it.",
            "Give a temperature difference in K, and give the result no unit.",
        )
    if reference_input_for(reading.spec) and not unit.basis:
        helper = _find_gauge_or_standard_helper(values, operands)
        if helper:
            return _explain_lost_reference(helper)
    if unit.is_percent and 0 < high <= _SMALLEST_USUAL_PERCENTAGE:
        return _LikelyMistake(
            "A spreadsheet stores a cell that is formatted as a percentage as a fraction.", "Is it a fraction?"
        )
    return None


def _is_far_from_celsius_operand(values: Array, operands: list[Reading]) -> bool:
    """Return whether a formula's temperature differs from one of its inputs in °C or °F by more than 200 K.

    That happens when 273 is added by mistake.
    """
    return any(
        abs(np.mean(values) - np.nanmean(operand.quantity.value)) > _MAX_TEMPERATURE_DIFFERENCE
        for operand in operands
        if _is_celsius_or_fahrenheit(operand)
    )


def _find_gauge_or_standard_helper(values: Array, operands: list[Reading]) -> Reading | None:
    """Return a helper that is a gauge pressure or a standard flow, and that the formula leaves nearly unchanged."""
    for operand in operands:
        if operand.spec or not operand.unit.basis:
            continue
        if np.isclose(np.mean(values), np.nanmean(operand.quantity.value), rtol=_SAME_VALUE_TOLERANCE, atol=0):
            return operand
    return None


def _explain_lost_reference(helper: Reading) -> _LikelyMistake:
    if helper.unit.basis == "gauge":
        kind, unit_text = "gauge pressure", "Pa(g)"
    else:
        kind, unit_text = "standard flow", "Sm3/s"
    return _LikelyMistake(
        f"It is computed from {helper.name}, which is in {helper.unit.text}.",
        f'If the result is still a {kind}, set  unit = "{unit_text}".',
    )


def _is_celsius_or_fahrenheit(reading: Reading) -> bool:
    """Return whether a reading is a temperature on a scale whose zero is not absolute zero."""
    return bool(reading.unit.offset) and reading.unit.has_dimension_of("K")


def _check_double_conversions(readings: Mapping[str, Reading], plan: InputPlan) -> Iterator[Finding]:
    """Report each formula that converts a helper's unit, although the helper has been converted to SI already."""
    for name, formula in plan.formulas.items():
        if name not in readings:
            continue
        for operand in formula.names:
            helper = readings[operand]
            if helper.spec is None and _seems_converted_twice(helper.unit, readings[name]):
                statement = (
                    f"{helper.name} is in {helper.unit.text}, and is converted to SI before formulas use it, but the "
                    f"formula for {name} seems to convert it again."
                )
                remedy = f'To use its numbers as written, set  unit = ""  for {helper.name}.'
                yield Finding("unusual-value", "warning", statement, remedy)


def _seems_converted_twice(helper_unit: Unit, result: Reading) -> bool:
    """Return whether a formula gives its result the helper's unit, or contains that unit's conversion factor."""
    scale = helper_unit.scale
    if not helper_unit.dimension or scale == 1:
        return False
    if result.unit.dimension == helper_unit.dimension and np.isclose(result.unit.scale, scale, atol=0):
        return True
    if 1 / _MAX_COMMON_SCALE <= scale <= _MAX_COMMON_SCALE:
        return False
    numbers = [float(number) for number in _NUMBER_IN_FORMULA.findall(result.entry.formula or "")]
    return bool(np.isclose(numbers, [[scale], [1 / scale]], rtol=1e-3, atol=0).any())


def _evaluate_perturbed(
    name: str, readings: Mapping[str, Reading], plan: InputPlan, perturbations: Mapping[str, float]
) -> Array:
    """Evaluate an input's formula at the means of the measured inputs, with a perturbation added to some of them."""
    values: dict[str, Array] = {}
    for input_name, reading in readings.items():
        if input_name in plan.formulas:
            values[input_name] = reading.unit.to_si(plan.formulas[input_name](values))
        else:
            values[input_name] = np.float64(np.nanmean(reading.quantity.value)) + perturbations.get(input_name, 0.0)
    return values[name]


def _measured_inputs(readings: Mapping[str, Reading], plan: InputPlan) -> list[Reading]:
    """Return the readings that are not computed from a formula."""
    return [reading for name, reading in readings.items() if name not in plan.formulas]


def _check_celsius_in_formulas(readings: Mapping[str, Reading], plan: InputPlan) -> Iterator[Finding]:
    """Report each helper in °C or °F that may be a temperature difference, since formulas receive it in kelvin."""
    measured = _measured_inputs(readings, plan)
    helpers = [reading for reading in measured if _is_celsius_or_fahrenheit(reading) and not reading.spec]
    if not helpers:
        return
    absolute_temperatures = [
        reading.name
        for reading in measured
        if reading.unit.has_dimension_of("K") and np.nanmean(reading.quantity.value) > _MAX_TEMPERATURE_DIFFERENCE
    ]
    for helper in helpers:
        severity = _celsius_helper_severity(helper, readings, plan, absolute_temperatures)
        if severity:
            statement = (
                f"{helper.name} is a temperature in {helper.unit.text}, so formulas receive it in kelvin, with "
                f"{helper.unit.offset:.2f} added."
            )
            remedy = 'If it is a difference, set  unit = "K"  or "delta_degF".'
            yield Finding("unusual-value", severity, statement, remedy)


def _celsius_helper_severity(
    helper: Reading, readings: Mapping[str, Reading], plan: InputPlan, absolute_temperatures: list[str]
) -> Severity | None:
    """Return how likely it is that the conversion of a helper to kelvin is a mistake; None if it does no harm.

    It does no harm if adding 1 K to all the absolute temperatures leaves each formula's result unchanged, or adds 1 K
    to a result that is a temperature. A formula that is linear in the helper was probably written for °C.
    """
    if _NAME_OF_A_DIFFERENCE.search(" ".join([helper.name, *helper.column_labels()])):
        return "warning"
    severity: Severity | None = None
    for name in plan.method_inputs:
        if name not in plan.formulas:
            continue
        low, middle, high = (
            _evaluate_perturbed(name, readings, plan, {helper.name: step}) for step in (-1.0, 0.0, 1.0)
        )
        zero_shift_effect = (
            _evaluate_perturbed(name, readings, plan, dict.fromkeys(absolute_temperatures, 1.0)) - middle
        )
        if readings[name].unit.has_dimension_of("K"):
            zero_shift_effect -= 1.0
        sensitivity = abs(high - middle)
        if high != middle and abs(zero_shift_effect) > 0.1 * sensitivity:
            is_linear = abs(high - 2 * middle + low) < 1e-6 * sensitivity
            if is_linear and not _KELVIN_CONSTANT.search(readings[name].entry.formula or ""):
                return "warning"
            severity = "note"
    return severity


def check_factors_dimensionless(
    readings: Mapping[str, Reading], plan: InputPlan, factors: Sequence[str]
) -> Iterator[Finding]:
    """Report each factor whose formula is not dimensionless, so that its value changes with the base units."""
    for name in factors:
        if name not in plan.formulas:
            continue
        perturbations = {
            reading.name: (_scale_in_other_base_units(reading.unit) - 1) * np.nanmean(reading.quantity.value)
            for reading in _measured_inputs(readings, plan)
        }
        in_other_units = _evaluate_perturbed(name, readings, plan, perturbations)
        in_si = _evaluate_perturbed(name, readings, plan, {})
        if not np.isclose(in_other_units, in_si, atol=0):
            statement = (
                f"The formula for the factor {name} does not seem to be dimensionless, so C would depend on the units."
            )
            yield Finding("unusual-value", "warning", statement, "Divide it by an input of the same kind.")


def _scale_in_other_base_units(unit: Unit) -> float:
    """Return the factor by which a value changes if each base unit is rescaled by its own arbitrary factor."""
    return math.prod(_BASE_UNIT_FACTORS.get(dimension, 1.0) ** power for dimension, power in unit.dimension)


def check_missing_uncertainties(campaign: Campaign, plan: InputPlan, readings: Mapping[str, Reading]) -> list[Finding]:
    """Return a note on the inputs that have no calibration error.

    A random error is no substitute, because it averages out over the runs.
    """
    uncalibrated: dict[str, list[str]] = {}  # for each input, the uncalibrated measurements that it depends on
    for name, reading in readings.items():
        uncalibrated[name] = []
        if not _lacks_calibration_error(reading, campaign):
            continue
        operands = plan.formula_inputs(name)
        if operands:
            uncalibrated[name] = _distinct_names(operands, uncalibrated)
        elif not reading.times:
            uncalibrated[name] = [name]
    names = _distinct_names(plan.method_inputs, uncalibrated)
    names += [
        name for name, entry in campaign.properties.items() if entry.value is not None and not entry.has_uncertainty
    ]
    if not names:
        return []
    statement = (
        f"No calibration error is stated for {join_words(names, max_items=_MAX_INPUTS_SHOWN)}. It is not included in "
        "the stated uncertainty, which may be much too small."
    )
    remedy = "Add accuracy or systematic to each; random does not cover it."
    return [Finding("uncertainty-missing", "note", statement, remedy)]


def _distinct_names(inputs: Sequence[str], names_by_input: Mapping[str, list[str]]) -> list[str]:
    """Join the lists of names of these inputs, keeping each name once."""
    return list(dict.fromkeys(name for input_name in inputs for name in names_by_input[input_name]))


def _lacks_calibration_error(reading: Reading, campaign: Campaign) -> bool:
    """Return whether a reading states no calibration error, and is neither exact, a default nor a constant zero."""
    if reading.entry.has_systematic_uncertainty or (reading.spec and reading.spec.exact):
        return False
    if reading.entry.value is None:
        return True
    return reading.name in campaign.inputs and bool(np.any(reading.quantity.value))


def check_repeats(reading: Reading, rows: Rows, selections: list[SelectedValues]) -> list[Finding]:
    """Refuse repeated readings that were taken at different settings, and report temperatures that drift."""
    deviations = np.mean([np.asarray(selection.deviations) for selection in selections], axis=0)
    if reading.spec and reading.spec.constant_within_run:
        run_means = selections[0].values[rows.run_of_line]
        lines = np.flatnonzero(np.abs(deviations) > _MAX_SETTING_DEVIATION * run_means)
        cause = (
            "this value differs too much from the other readings of its run to be averaged with them. With repeats, "
            "all rows with the same run name are one run; without run names, each file is one run. Name the column "
            'of run names with  run = "..."  under [sheet].'
        )
        rows.refuse_lines(first_in_each_run(lines, rows.run_of_line), lambda _: cause, reading.column_labels())
    if reading.unit.has_dimension_of("K"):
        return _check_drift_of_repeats(reading.name, rows, deviations)
    return []


def _check_drift_of_repeats(name: str, rows: Rows, deviations: Array) -> list[Finding]:
    changes = []
    for lines in indices_by_run(rows.run_of_line):
        in_run = deviations[lines]
        changes.append(abs(monotonic_change(in_run[np.isfinite(in_run)])))
    drifts = np.array(changes) * ~rows.excluded
    is_drifting = drifts > _MAX_DRIFT_OF_REPEATS
    if not is_drifting.any():
        return []
    statement = f"{name} drifts by up to {format_number(drifts.max(), 2)} K over the readings that are averaged."
    remedy = 'Wait longer, or set  repeats = "last"  under [sheet].'
    return [Finding("not-steady", "warning", statement, remedy, runs=rows.names_of(is_drifting))]
