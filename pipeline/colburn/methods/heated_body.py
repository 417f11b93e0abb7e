"""A steadily heated body in a stream."""

from dataclasses import replace

import numpy as np

from colburn.base.arrays import Array, Index, Mask
from colburn.base.findings import Finding
from colburn.ingest.requirements import Input, Relation, Requirement, optional, require
from colburn.ingest.steady_state import lasting_changes
from colburn.physics.constants import STEFAN_BOLTZMANN
from colburn.reduce import bias_estimates, flow, geometry, inputs
from colburn.reduce.calculation import Calculation, Preparation, Rig
from colburn.reduce.checks import Checks
from colburn.reduce.inputs import UNHEATED_LENGTH
from colburn.reduce.method import Method
from colburn.uncertainty.quantity import Uncertain

VOLTAGE = Input(
    name="voltage",
    unit="V",
    symbol="V",
    help="Across the heater.",
    aliases=("V", "U", "E", "heater voltage", "volts"),
    high=1e5,
)
CURRENT = Input(
    name="current", unit="A", symbol="I", help="Through the heater.", aliases=("I", "heater current", "amps"), high=1e5
)
RESISTANCE = Input(
    name="resistance",
    unit="ohm",
    symbol="R",
    help="Of the heater, when hot.",
    aliases=("R", "heater resistance"),
    constant=True,
)
LOSS_CONDUCTANCE = Input(
    name="loss_conductance",
    unit="W/K",
    symbol="G",
    help="Heat lost through the supports for each kelvin.",
    aliases=("G",),
    may_equal_low=True,
    constant=True,
)
POSITION = replace(
    inputs.POSITION, low=0.0, may_equal_low=True, help="From the leading edge or stagnation point, for local values."
)
_SAME_SETTING, _STILL_WARMING = 0.02, 0.05
_SAME_WALL = 0.15  # the spread of the temperature difference along a wall that still counts as isothermal


def needs(rig: Rig) -> list[Requirement]:
    coordinates = geometry.coordinates(rig.shape, POSITION)
    starts = [(POSITION, UNHEATED_LENGTH)] if rig.shape.area_behind_start else []
    return [
        require(*geometry.area_alternatives(rig.shape), *(item for item in coordinates if item is geometry.RADIUS)),
        *geometry.dimensions(rig.shape),
        *flow.flow_requirements(rig),
        require(inputs.POWER, (VOLTAGE, CURRENT), (VOLTAGE, RESISTANCE), (CURRENT, RESISTANCE)),
        require(inputs.SURFACE_TEMPERATURE),
        require(inputs.FLUID_TEMPERATURE),
        optional(inputs.PRESSURE),
        inputs.RADIATION,
        optional(LOSS_CONDUCTANCE),
        optional(inputs.PROBE_RECOVERY),
        optional(*starts, *coordinates),
    ]


def relations(rig: Rig) -> list[Relation]:
    on_plate = Relation(
        ("position", "length"), lambda x, length: x <= length * (1 + 1e-9), "{0} is beyond the end of the plate, {1}."
    )
    return [
        Relation(
            ("surface_temperature", "fluid_temperature"),
            np.greater,
            "{0} is not above the fluid temperature, {1}. Are the two columns swapped?",
        ),
        Relation(("position", "unheated_length"), np.greater, "{0} is not beyond the unheated start, {1}."),
        *([on_plate] if rig.shape.leading_edge else []),
    ]


def prepare(scan: Preparation) -> None:
    """A plate under a jet, whose area is not given, is heated as far out as it was scanned."""
    given = scan.calculation({name: quantity.value for name, quantity in scan.inputs.items()})
    if "area" in given or geometry.size(given, scan.rig.shape.area) is not None:
        return
    reach = float(np.nanmax(np.abs(given["radius"])))
    scan.inputs["area"] = Uncertain(np.pi * reach**2)
    message = f"No area is given, so the power is taken to go into the circle scanned, of radius {reach * 1e3:.4g} mm."
    scan.findings.append(Finding("assumed", "note", f"{message} State area if more was heated."))


def compute(work: Calculation) -> None:
    surface, stream = work["surface_temperature"], work["fluid_temperature"]
    area = geometry.area(work)
    if "power" in work:
        heat = work["power"]
    elif "resistance" not in work:
        heat = work.step("power", "P = V I", work["voltage"] * work["current"], "W")
    elif "voltage" in work:
        heat = work.step("power", "P = {V^2}/{R}", work["voltage"] ** 2 / work["resistance"], "W")
    else:
        heat = work.step("power", "P = I^2 R", work["current"] ** 2 * work["resistance"], "W")
    flow.film(work, surface, stream)
    geometry.characteristic_length(work)
    flow.stream_speed(work, stream)
    if "probe_recovery" in work and "speed" in work:
        equation, difference = "ΔT = T_s − T_∞ − ΔT_r", surface - stream - flow.recovery_heating(work)
    else:
        equation, difference = "ΔT = T_s − T_∞", surface - stream
    work.step("temperature_difference", equation, difference, "K", track=True)
    terms = "P"
    if "emissivity" in work:
        walls, symbol = (
            work.first("surroundings_temperature", "fluid_temperature"),
            "T_{sur}" if "surroundings_temperature" in work else "T_∞",
        )
        radiated = work["emissivity"] * STEFAN_BOLTZMANN * area * (np.square(surface**2) - np.square(walls**2))
        heat = heat - work.step("radiation", f"Q_{{rad}} = ε σ A (T_s^4 − {symbol}^4)", radiated, "W")
        terms += " − Q_{rad}"
    if "loss_conductance" in work:
        heat = heat - work.step("conduction_loss", "Q_{loss} = G ΔT", work["loss_conductance"] * difference, "W")
        terms += " − Q_{loss}"
    work.step("h", f"h = {{{terms}}}/{{A ΔT}}", heat / (area * difference), "W/(m² K)")
    flow.heat_groups(work)


def check(checks: Checks) -> None:
    work = checks.rows
    checks.single_phase({name: work[name] for name in ("fluid_temperature", "surface_temperature")})
    checks.require(
        work["h"] > 0,
        ["power", "voltage", "current", "surface_temperature"],
        "radiation and conduction would take all of the heater's power. Check emissivity, loss_conductance and the "
        "area.",
    )
    if "radiation" in work:
        checks.correction(
            "Radiation",
            work["radiation"] / work["power"],
            "the power",
            "Polish the surface, or make sure of the emissivity.",
        )
    if "conduction_loss" in work:
        checks.correction(
            "Conduction loss",
            work["conduction_loss"] / work["power"],
            "the power",
            "Insulate the supports, or calibrate the loss.",
        )
    flow.check_blockage(checks)
    checks.signal("temperature_difference", "The temperature difference", "run hotter, with {} times the difference")
    if not checks.scan:
        _check_warm_up(checks)
    if checks.scan and work.rig.wall == "isothermal":
        difference = work["temperature_difference"]
        spread = np.sqrt(np.maximum(checks.mean(difference**2) / checks.mean(difference) ** 2 - 1, 0)) * 12**0.5
        checks.flag(
            "wall-condition",
            spread > _SAME_WALL,
            spread,
            lambda x: (
                f"The wall is taken as isothermal, but its excess temperature varies by about {x * 100:.0f} % along "
                'it. For an evenly heated foil set  wall = "uniform-flux".'
            ),
        )


def _is_held(values: Array, starts: Index) -> Mask:
    """Whether each stretch stays at one setting from end to end."""
    low, high = np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)
    return high - low <= 2 * _SAME_SETTING * high


def _check_warm_up(checks: Checks) -> None:
    """Rows in a row at one power and speed, over which the temperature keeps moving, were taken too soon."""
    work, count = checks.rows, len(checks.included)
    power, speed, difference = (
        np.broadcast_to(work.get(name, 1.0), count) for name in ("power", "speed", "temperature_difference")
    )
    is_new = ~(np.isclose(power[1:], power[:-1], _SAME_SETTING) & np.isclose(speed[1:], speed[:-1], _SAME_SETTING))
    setting, change = np.cumsum(np.r_[True, is_new]), np.zeros(count)
    runs = np.flatnonzero(checks.included & (np.bincount(setting)[setting] > 2))
    if len(runs):
        _, starts, sizes = np.unique(setting[runs], return_index=True, return_counts=True)
        is_held = _is_held(power[runs], starts) & _is_held(speed[runs], starts)
        mean = np.add.reduceat(difference[runs], starts) / sizes
        change[runs] = np.repeat(is_held * lasting_changes(difference[runs], starts) / mean, sizes)
    checks.flag(
        "not-steady",
        np.abs(change) > _STILL_WARMING,
        change,
        lambda x: (
            f"At one power and speed the temperature difference keeps {'rising' if x > 0 else 'falling'} from row to "
            f"row, by up to {abs(x) * 100:.0f} %, so heat still went into or out of the body. Use only settled rows: "
            'exclude the others, or give the rows of a setting one run name and set  repeats = "last"  under [sheet].'
        ),
    )


METHOD = Method(
    name="heated-body",
    summary="A body is heated steadily in a stream. What the heater gives, less radiation and conduction, leaves by "
    "convection.",
    accepts_shape=lambda shape: shape.is_body,
    requirements=needs,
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
    amount="power",
    natural=True,
    mean_weight="temperature_difference",
)
