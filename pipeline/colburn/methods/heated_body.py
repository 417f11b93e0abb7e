"""The heated-body method: h from a steady energy balance on an electrically heated body.

    h = (P - Q_rad - Q_loss) / (A ΔT)
    P = V I = V²/R = I² R
    ΔT = T_s - T_∞ - ΔT_r
    Q_rad = ε σ A (T_s⁴ - T_sur⁴)
    Q_loss = G ΔT

Q_rad is 0 unless emissivity is given, Q_loss is 0 unless loss_conductance is given, and the frictional heating ΔT_r is
0 unless probe_recovery is given. In a scan, the mean h is the heat flux divided by the area mean of ΔT.

Shared steps: reduce/geometry.py gives A and L_c; reduce/flow.py gives the velocity, ΔT_r, the film temperature,
Re (or Ra), Pr and Nu; reduce/scan_means.py gives the mean of a scan.
"""

from dataclasses import replace

import numpy as np

from colburn.base.arrays import Array, Index, Mask
from colburn.base.findings import Finding
from colburn.ingest.requirements import Input, Relation, Requirement, optional, require
from colburn.ingest.steady_state import monotonic_changes
from colburn.physics.constants import STEFAN_BOLTZMANN
from colburn.reduce import bias_estimates, flow, geometry, inputs
from colburn.reduce.calculation import Calculation, Preparation, Rig
from colburn.reduce.checks import Checks
from colburn.reduce.draft_hints import (
    WALL_KEY,
    DraftHints,
    FileEvidence,
    Hint,
    moves_away_from_fluid,
)
from colburn.reduce.inputs import UNHEATED_LENGTH
from colburn.reduce.method import Method
from colburn.uncertainty.quantity import Uncertain

VOLTAGE = Input(
    name="voltage",
    unit="V",
    symbol="V",
    help="Voltage across the heater.",
    aliases=("V", "U", "E", "heater voltage", "volts"),
    opt_in_aliases=("volts",),
    high=1e5,
)
CURRENT = Input(
    name="current",
    unit="A",
    symbol="I",
    help="Current through the heater.",
    aliases=("I", "heater current", "amps"),
    opt_in_aliases=("amps",),
    high=1e5,
)
RESISTANCE = Input(
    name="resistance",
    label="heater resistance",
    unit="ohm",
    symbol="R",
    help="Electrical resistance of the heater when it is hot.",
    aliases=("R", "heater resistance"),
    constant=True,
)
LOSS_CONDUCTANCE = Input(
    name="loss_conductance",
    unit="W/K",
    symbol="G",
    help="Heat lost through the supports, per kelvin of temperature difference.",
    aliases=("G",),
    may_equal_low=True,
    constant=True,
)
POSITION = replace(
    inputs.POSITION,
    low=0.0,
    may_equal_low=True,
    help="Distance from the leading edge or the stagnation point, for local values.",
)

_ROUNDING_MARGIN = 1 + 1e-9
_SETTING_TOLERANCE = 0.02  # relative change in power or velocity that still counts as the same setting
_MIN_ROWS_FOR_DRIFT = 3
_DRIFT_LIMIT = 0.05  # relative drift of ΔT at one setting that still counts as steady
_ISOTHERMAL_LIMIT = 0.15  # relative variation of ΔT along a wall that still counts as isothermal
_RANGE_OVER_DEVIATION = 12**0.5  # of a quantity that varies linearly


def requirements(rig: Rig) -> list[Requirement]:
    coordinates = geometry.scan_coordinates(rig.shape, POSITION)
    radius = [spec for spec in coordinates if spec is geometry.RADIUS]  # a radial scan can give the area: see prepare
    scan_alternatives: list[Input | tuple[Input, ...]] = list(coordinates)
    if rig.shape.area_after_unheated_start:
        scan_alternatives.insert(0, (POSITION, UNHEATED_LENGTH))
    return [
        require(*geometry.area_alternatives(rig.shape), *radius),
        *geometry.dimension_requirements(rig.shape),
        *flow.flow_requirements(rig),
        require(inputs.POWER, (VOLTAGE, CURRENT), (VOLTAGE, RESISTANCE), (CURRENT, RESISTANCE)),
        require(inputs.SURFACE_TEMPERATURE),
        require(inputs.FLUID_TEMPERATURE),
        optional(inputs.PRESSURE),
        inputs.RADIATION_REQUIREMENT,
        optional(LOSS_CONDUCTANCE),
        optional(inputs.PROBE_RECOVERY),
        optional(*scan_alternatives),
    ]


def relations(rig: Rig) -> list[Relation]:
    result = [
        Relation(
            ("surface_temperature", "fluid_temperature"),
            np.greater,
            "{0} is not above the fluid temperature, {1}. Are the two columns swapped?",
        ),
        Relation(
            ("position", "unheated_length"), np.greater, "{0} is not beyond the unheated start, which ends at {1}."
        ),
    ]
    if rig.shape.leading_edge:
        result.append(
            Relation(
                ("position", "length"),
                lambda position, length: position <= length * _ROUNDING_MARGIN,
                "{0} is beyond the end of the plate, which is at {1}.",
            )
        )
    return result


def prepare(preparation: Preparation) -> None:
    """Take the scanned circle as the heated area of a plate under a jet, if no area is given."""
    work = preparation.calculation({name: quantity.value for name, quantity in preparation.inputs.items()})
    if "area" in work or geometry.evaluate_size(work, preparation.rig.shape.area) is not None:
        return
    radius = float(np.nanmax(np.abs(work["radius"])))
    preparation.inputs["area"] = Uncertain(np.pi * radius**2)
    statement = (
        f"No area is given, so the heated area is assumed to be the circle scanned, of radius {radius * 1e3:.4g} mm."
    )
    preparation.findings.append(Finding("assumed", "note", statement, "State area if more was heated."))


def _heater_power(work: Calculation) -> Array:
    if "power" in work:
        return work["power"]
    if "resistance" not in work:
        return work.step("power", "P = V I", work["voltage"] * work["current"], "W")
    if "voltage" in work:
        return work.step("power", "P = {V^2}/{R}", work["voltage"] ** 2 / work["resistance"], "W")
    return work.step("power", "P = I^2 R", work["current"] ** 2 * work["resistance"], "W")


def _temperature_difference(work: Calculation) -> Array:
    difference = work["surface_temperature"] - work["fluid_temperature"]
    equation = "ΔT = T_s − T_∞"
    if "probe_recovery" in work and "speed" in work:
        difference = difference - flow.recovery_temperature_rise(work)
        equation += " − ΔT_r"
    return work.step("temperature_difference", equation, difference, "K", track=True)


def _radiation_loss(work: Calculation) -> Array:
    if "surroundings_temperature" in work:
        surroundings, symbol = work["surroundings_temperature"], "T_{sur}"
    else:
        surroundings, symbol = work["fluid_temperature"], "T_∞"
    fourth_power_difference = np.square(work["surface_temperature"] ** 2) - np.square(surroundings**2)
    loss = work["emissivity"] * STEFAN_BOLTZMANN * work["area"] * fourth_power_difference
    equation = f"Q_{{rad}} = ε σ A (T_s^4 − {symbol}^4)"
    return work.step("radiation_loss", equation, loss, "W", constants=("stefan_boltzmann",))


def compute(work: Calculation) -> None:
    area = geometry.surface_area(work)
    power = _heater_power(work)
    flow.film_temperature(work, work["surface_temperature"], work["fluid_temperature"])
    geometry.compute_characteristic_length(work)
    flow.compute_free_stream_velocity(work, work["fluid_temperature"])
    difference = _temperature_difference(work)
    convected, numerator = power, "P"
    if "emissivity" in work:
        convected = convected - _radiation_loss(work)
        numerator += " − Q_{rad}"
    if "loss_conductance" in work:
        conduction_loss = work.step("conduction_loss", "Q_{loss} = G ΔT", work["loss_conductance"] * difference, "W")
        convected = convected - conduction_loss
        numerator += " − Q_{loss}"
    work.step("h", f"h = {{{numerator}}}/{{A ΔT}}", convected / (area * difference), "W/(m² K)")
    flow.compute_heat_transfer_groups(work)


def check(checks: Checks) -> None:
    work = checks.rows
    checks.require_single_phase({name: work[name] for name in ("fluid_temperature", "surface_temperature")})
    checks.require(
        work["h"] > 0,
        ["power", "voltage", "current", "surface_temperature"],
        "radiation and conduction would take all of the heater's power. Check emissivity, loss_conductance and the "
        "area.",
    )
    if "radiation_loss" in work:
        checks.flag_large_correction(
            "Radiation",
            work["radiation_loss"] / work["power"],
            "the power",
            "Polish the surface, or verify the emissivity.",
        )
    if "conduction_loss" in work:
        checks.flag_large_correction(
            "Conduction loss",
            work["conduction_loss"] / work["power"],
            "the power",
            "Insulate the supports, or calibrate the loss.",
        )
    flow.check_blockage(checks)
    checks.flag_small_signal(
        "temperature_difference",
        "The temperature difference",
        "To reach {target}, run hotter, with {factor} times the difference.",
    )
    if not checks.scan:
        _check_steady(checks)
    elif work.rig.wall == "isothermal":
        variation = _variation_along_wall(checks)
        remedy = 'For a uniformly heated foil, set  wall = "uniform-flux".'
        checks.flag("wall-condition", variation > _ISOTHERMAL_LIMIT, variation, _describe_variation, remedy)


def _variation_along_wall(checks: Checks) -> Array:
    """Estimate the range of ΔT over each run's scan, as a fraction of its mean, from its standard deviation."""
    difference = checks.rows["temperature_difference"]
    relative_variance = np.maximum(checks.run_means(difference**2) / checks.run_means(difference) ** 2 - 1, 0)
    return np.sqrt(relative_variance) * _RANGE_OVER_DEVIATION


def _describe_variation(variation: float) -> str:
    return (
        f"The wall is assumed to be isothermal, but its excess temperature varies by about {variation * 100:.0f} % "
        "along it."
    )


def _is_constant(values: Array, starts: Index) -> Mask:
    """Return whether the values stay at one setting throughout each group of rows. ``starts`` has each first row."""
    low, high = np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)
    return high - low <= 2 * _SETTING_TOLERANCE * high


def _check_steady(checks: Checks) -> None:
    """Warn of rows that were taken while the body was still warming or cooling. The last at each setting may stay."""
    drift, is_last = _drift_at_constant_setting(checks)
    drifting = np.abs(drift) > _DRIFT_LIMIT
    remedy = (
        'Use only steady rows: give the rows of each setting one run name and set  repeats = "last"  under [sheet], or '
        f"exclude the others.{checks.exclusion_hint(drifting & ~is_last)}"
    )
    checks.flag("not-steady", drifting, drift, _describe_drift, remedy)


def _drift_at_constant_setting(checks: Checks) -> tuple[Array, Mask]:
    """Return, for each run, the relative drift of ΔT over the consecutive runs at its power and velocity.

    A drift shows that the readings were taken before the body had reached a steady state. The mask marks the last
    run at each setting.
    """
    work, count = checks.rows, len(checks.included)
    power = np.broadcast_to(work["power"], count)
    velocity = np.broadcast_to(work.get("speed", 1.0), count)
    difference = np.broadcast_to(work["temperature_difference"], count)
    same_power = np.isclose(power[1:], power[:-1], _SETTING_TOLERANCE)
    same_velocity = np.isclose(velocity[1:], velocity[:-1], _SETTING_TOLERANCE)
    setting_number = np.cumsum(np.r_[True, ~(same_power & same_velocity)])
    rows_at_setting = np.bincount(setting_number)[setting_number]
    runs = np.flatnonzero(checks.included & (rows_at_setting >= _MIN_ROWS_FOR_DRIFT))
    drift, is_last = np.zeros(count), np.zeros(count, dtype=bool)
    if len(runs):
        _, starts, sizes = np.unique(setting_number[runs], return_index=True, return_counts=True)
        is_constant = _is_constant(power[runs], starts) & _is_constant(velocity[runs], starts)
        mean_difference = np.add.reduceat(difference[runs], starts) / sizes
        relative_change = monotonic_changes(difference[runs], starts) / mean_difference
        drift[runs] = np.repeat(np.where(is_constant, relative_change, 0.0), sizes)
        is_last[runs[starts + sizes - 1]] = True
    return drift, is_last


def _describe_drift(drift: float) -> str:
    direction = "rising" if drift > 0 else "falling"
    return (
        f"At constant power and velocity the temperature difference keeps {direction} from row to row, by up to "
        f"{abs(drift) * 100:.0f} %, so the body had not reached a steady state."
    )


def _weigh_evidence(evidence: FileEvidence) -> list[Hint]:
    if moves_away_from_fluid(evidence, "surface_temperature"):
        return [Hint(1.5, "in the log, the body's temperature moves away from that of the fluid")]
    return []


METHOD = Method(
    name="heated-body",
    summary=(
        "A body is heated steadily in a stream. The heater's power, less the radiation and conduction losses, is the "
        "heat transferred by convection."
    ),
    accepts_shape=lambda shape: shape.is_body,
    requirements=requirements,
    compute=compute,
    check=check,
    assumptions=(
        bias_estimates.RADIATION,
        bias_estimates.SUPPORTS,
        bias_estimates.END_FACES,
        bias_estimates.FRICTIONAL_HEATING,
        bias_estimates.BUOYANCY,
    ),
    relations=relations,
    prepare=prepare,
    proportional_to="power",
    allows_natural_convection=True,
    mean_weight="temperature_difference",
    draft=DraftHints(weigh_evidence=_weigh_evidence, is_most_common=True, keys=(WALL_KEY,)),
)
