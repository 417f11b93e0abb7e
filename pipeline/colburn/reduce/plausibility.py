"""A warning for a result that no shape could give in this fluid and flow, with the wrong unit that may explain it."""

from collections.abc import Mapping

import numpy as np

from colburn.base.arrays import Array, Mask
from colburn.base.units import parse_unit
from colburn.base.wording import format_number, join_words
from colburn.physics.convection import NATURAL
from colburn.physics.transfer_modes import HEAT, TransferMode
from colburn.reduce.calculation import Calculation
from colburn.reduce.checks import Checks
from colburn.reduce.inputs import SIDES
from colburn.reduce.shape_definition import Shape

# A result is implausible if it is this many times above the highest, or below the lowest, value for a smooth surface.
_MARGIN_ABOVE = 5.0
_MARGIN_BELOW = 8.0
_LOG_TOLERANCE = 1e-6  # for rounding errors in a factor that should be 1
_NEAR_FACTOR = (
    2  # another unit is suggested if it brings the result within this factor of the range for smooth surfaces
)
_LOWEST_PASSAGE_NUSSELT = 3.0

# What is assumed where the campaign gives no length or no velocity.
_LENGTH_RANGE = (3e-3, 3.0)  # m
_HIGHEST_VELOCITY = {"gas": 100.0, "liquid": 5.0}  # m/s
_BUOYANT_VELOCITY = {"gas": 0.5, "liquid": 0.05}  # m/s, which natural convection may add

_COMMON_UNITS = (
    *("um", "mm", "cm", "in", "m"),
    *("mm^2", "cm^2", "m^2"),
    *("mg", "g", "kg"),
    *("s", "min", "h"),
    *("mW", "W", "kW", "mV", "V", "mA", "A"),
    *("cm/s", "m/s", "ft/min"),
    *("g/h", "g/min", "g/s", "kg/h", "kg/s"),
    *("L/h", "L/min", "m^3/h", "L/s", "m^3/s"),
    *("g/cm^3", "kg/m^3"),
    *("J/(kg K)", "kJ/(kg K)"),
    *("mmol/L", "mol/L"),
)


def _highest_nusselt(reynolds: Array, prandtl_or_schmidt: Array) -> Array:
    """Return roughly the highest Nu or Sh of a smooth body or passage, in laminar or turbulent flow."""
    return 2 + np.maximum(0.7 * reynolds**0.5, 0.04 * reynolds**0.8) * np.cbrt(prandtl_or_schmidt)


def _lowest_nusselt(reynolds: Array, prandtl_or_schmidt: Array, shape: Shape) -> Array:
    """Return roughly the lowest Nu or Sh of a body or passage."""
    if shape.is_passage:
        return _LOWEST_PASSAGE_NUSSELT
    return np.maximum(0.5 * reynolds**0.5 * np.cbrt(prandtl_or_schmidt), 0.3)


def _velocity_range(work: Calculation) -> tuple[Array, Array]:
    """Return the lowest and the highest velocity [m/s] that the fluid may have, with natural convection included."""
    phase = "gas"
    if np.any(work.materials.is_liquid(work["property_temperature"], work["pressure"])):
        phase = "liquid"
    if "speed" in work:
        return work["speed"], work["speed"] + _BUOYANT_VELOCITY[phase]
    if work.rig.shape.convection is NATURAL:
        return 0.0, _BUOYANT_VELOCITY[phase]
    return 0.0, _HIGHEST_VELOCITY[phase] + _BUOYANT_VELOCITY[phase]


def _result_and_limits(work: Calculation, mode: TransferMode) -> tuple[Array, Array, Array]:
    """Return each row's result, and the lowest and highest values that a smooth surface could give.

    The result is Nu/L_c = h/k or Sh/L_c = h_m/D_AB, which is known even if L_c is not. For runs that are given as
    dimensionless groups, it is Nu or Sh.
    """
    prandtl_or_schmidt, shape = work[mode.prandtl_or_schmidt], work.rig.shape
    if "property_temperature" not in work:
        lowest = _lowest_nusselt(work["Re"], prandtl_or_schmidt, shape)
        return work[mode.number], lowest, _highest_nusselt(work["Re"], prandtl_or_schmidt)

    slowest, fastest = _velocity_range(work)
    shortest, longest = (work.get("characteristic_length", length) for length in _LENGTH_RANGE)
    state = work["property_temperature"], work["pressure"]
    density_over_viscosity = work.materials.get("density", *state) / work.materials.get("viscosity", *state)
    lowest = _lowest_nusselt(density_over_viscosity * longest * slowest, prandtl_or_schmidt, shape) / longest
    highest = _highest_nusselt(density_over_viscosity * shortest * fastest, prandtl_or_schmidt) / shortest
    if mode is HEAT:
        return work["h"] / work["conductivity"], lowest, highest
    return work["h_m"] / work["diffusivity"], lowest, highest


def _factor_outside_range(work: Calculation, mode: TransferMode, margin_above: float, margin_below: float) -> Array:
    """Return the result over the nearer limit of the plausible range, widened by these margins. It is 1 inside it."""
    result, lowest, highest = _result_and_limits(work, mode)
    return np.maximum(result / (margin_above * highest), 1) * np.minimum(result * margin_below / lowest, 1)


def flag_implausible(checks: Checks) -> None:
    """Add the warning ``implausible`` for runs whose result is far outside what any smooth surface could give."""
    work, mode = checks.rows, checks.mode
    if mode.prandtl_or_schmidt not in work or checks.result_name not in (mode.coefficient, mode.number):
        return
    if "Re" not in work.steps and "property_temperature" not in work.steps:
        return
    log_factor = np.log(checks.run_means(_factor_outside_range(work, mode, _MARGIN_ABOVE, _MARGIN_BELOW)))
    implausible = (np.abs(log_factor) > _LOG_TOLERANCE) & checks.included
    if not implausible.any():
        return
    is_too_high = bool(np.mean(np.broadcast_to(log_factor, len(implausible))[implausible]) > 0)
    not_suspected = {*checks.inputs_in("K", "Pa"), SIDES.name}
    suspects = [name for name in checks.readings.method_inputs if name not in not_suspected]
    better_units = {name: _most_plausible_unit(checks, name, implausible) for name in suspects}
    statement = _describe_result(checks, implausible, is_too_high)
    checks.flag("implausible", implausible, 0.0, lambda _: statement, _advice(checks, better_units, is_too_high))


def _most_plausible_unit(checks: Checks, name: str, runs: Mask) -> str | None:
    """Return the unit of this input that brings the runs nearest to the plausible range, or None if none is near."""
    work, stated_unit = checks.rows, checks.readings.inputs[name].unit
    if name not in work.inputs:
        return None
    log_distances = {}
    for unit in map(parse_unit, _COMMON_UNITS):
        if unit.dimension != stated_unit.dimension:
            continue
        rescaled = work.inputs[name] * unit.scale / stated_unit.scale
        trial = Calculation(inputs={**work.inputs, name: rescaled}, rig=work.rig, materials=work.materials)
        checks.compute(trial)
        factor = np.broadcast_to(checks.run_means(_factor_outside_range(trial, checks.mode, 1.0, 1.0)), len(runs))
        log_distances[unit.text] = np.nan_to_num(np.abs(np.log(factor[runs])).max(), nan=np.inf)
    near_units = [text for text, distance in log_distances.items() if distance < np.log(_NEAR_FACTOR)]
    return min(near_units, key=log_distances.__getitem__, default=None)


def _describe_result(checks: Checks, runs: Mask, is_too_high: bool) -> str:
    """Return the sentence that gives the most extreme result among these runs."""
    work, name = checks.rows, checks.mode.coefficient
    if name not in work:
        name = checks.mode.number
    values = np.broadcast_to(checks.result.value, len(runs))[runs]
    if is_too_high:
        extreme, direction = values.max(), "above"
    else:
        extreme, direction = values.min(), "below"
    quantity = f"{format_number(extreme, 2)} {work.steps[name].unit}".rstrip()
    return f"{name} reaches {quantity}, far {direction} what this fluid and flow allow on any shape."


def _advice(checks: Checks, better_units: Mapping[str, str | None], is_too_high: bool) -> str:
    """Return the sentences that name the inputs to check, with the unit of each that would explain the result."""
    sentences = [f"Check {join_words(list(better_units))}."]
    unit_mistakes = [
        f"{name} were in {unit}, not {checks.readings.inputs[name].unit.text}"
        for name, unit in better_units.items()
        if unit is not None
    ]
    if unit_mistakes:
        sentences.append(f"It would be plausible if {join_words(unit_mistakes, 'or', max_items=4)}.")
    if "area" in better_units and is_too_high:
        sentences.append("The area must be the active surface, not a cross-section.")
    return " ".join(sentences)
