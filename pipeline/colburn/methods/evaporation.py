"""A liquid evaporating from a surface, a drop or a wetted tube."""

from dataclasses import replace

import numpy as np

from colburn.base.arrays import Array
from colburn.ingest.requirements import Input, Relation, Requirement, optional, require
from colburn.physics.constants import GAS_CONSTANT, MOLAR_MASS_OF_AIR, ZERO_CELSIUS
from colburn.physics.humidity import (
    mass_fraction,
    psychrometer_coefficient,
    vapour_difference,
)
from colburn.reduce import flow, geometry, inputs, sublimation
from colburn.reduce.assumptions import NOT_ESTIMATED, Assumption
from colburn.reduce.bias_estimates import buoyancy, density_contrast
from colburn.reduce.calculation import Calculation, Preparation, Rig
from colburn.reduce.checks import Checks
from colburn.reduce.method import Method
from colburn.uncertainty.quantity import Source, Uncertain

RATE = Input(
    name="evaporation_rate",
    unit="kg/s",
    symbol="ṁ_v",
    help="Mass evaporated in unit time.",
    aliases=("m_evap", "evaporation", "rate"),
    high=1e3,
    usual_unit="g/h",
)
HUMIDITY = Input(
    name="relative_humidity",
    unit="",
    symbol="φ",
    help="Of the stream; in a tube, at the inlet.",
    aliases=("RH", "phi", "φ", "humidity", "rel humidity"),
    may_equal_low=True,
    high=1.0,
    usual_unit="%",
)
DEW_POINT = inputs.temperature(
    "dew_point",
    symbol="T_{dew}",
    help="Of the stream, over liquid water.",
    aliases=("T_dew", "T_dp", "dew point temperature"),
)
WET_BULB = inputs.temperature(
    "wet_bulb_temperature",
    symbol="T_{wb}",
    help="Of a ventilated wet bulb in the stream.",
    aliases=("T_wb", "T_wet", "wet bulb"),
)
PSYCHROMETER = Input(
    name="psychrometer_coefficient",
    unit="1/K",
    symbol="A_p",
    help="Of the wet bulb, if it is not a usual aspirated one.",
    low=3e-4,
    high=3e-3,
    constant=True,
    opt_in=True,
)
INLET = replace(inputs.INLET_TEMPERATURE, opt_in=True)
_HUMIDITIES = ["relative_humidity", "dew_point", "wet_bulb_temperature", "vapour_density"]
_FREEZING = ZERO_CELSIUS - 1e-9


def needs(rig: Rig) -> list[Requirement]:
    humidity = require(HUMIDITY, DEW_POINT, WET_BULB, (WET_BULB, PSYCHROMETER), inputs.VAPOUR_DENSITY)
    return [
        *geometry.surface(rig.shape),
        require(RATE, *inputs.WEIGHINGS),
        *flow.flow_requirements(rig),
        require(inputs.SURFACE_TEMPERATURE),
        require(inputs.FLUID_TEMPERATURE),
        humidity if rig.species in (None, "water") else optional(replace(inputs.VAPOUR_DENSITY, opt_in=False)),
        *([optional(INLET)] if rig.shape.is_passage else []),
        optional(inputs.PRESSURE),
    ]


def relations(rig: Rig) -> list[Relation]:
    return [
        inputs.MASS_IS_LOST,
        *(
            Relation(
                inputs=(name, air),
                holds=np.less_equal,
                cause="{0} is above the air temperature, {1}. Are the two swapped?",
                unless=unless,
            )
            for name in ("dew_point", "wet_bulb_temperature")
            for air, unless in (("fluid_temperature", "inlet_temperature"), ("inlet_temperature", ""))
        ),
        *(
            Relation((name,), lambda t: t >= _FREEZING, "water at {0} would freeze.")
            for name in ("surface_temperature", "wet_bulb_temperature")
            if rig.species in (None, "water")
        ),
    ]


def prepare(given: Preparation) -> None:
    """The usual coefficient of a psychrometer has an error of its own."""
    if "wet_bulb_temperature" in given.inputs and "psychrometer_coefficient" not in given.inputs:
        given.inputs["psychrometer_error"] = Uncertain(1.0, {Source("psychrometer coefficient"): 0.05})


def _by_psychrometer(work: Calculation, dry: Array, symbol: str) -> tuple[str, Array]:
    wet = work["wet_bulb_temperature"]
    if "psychrometer_coefficient" not in work:
        usual = psychrometer_coefficient(wet) * work.inputs.get("psychrometer_error", 1.0)
        work.step("psychrometer_coefficient", "A_p = 0.000653 [1 + 0.000944 (T_{wb} − 273.15)]", usual, "1/K")
    depression = work["psychrometer_coefficient"] * work["pressure"] * (dry - wet)
    return f"p_{{sat}}(T_{{wb}}) − A_p p ({symbol} − T_{{wb}})", work.property(
        "vapour_pressure", wet, "wb"
    ) - depression


def _stream_vapour(work: Calculation) -> Array:
    """The vapour's pressure in the stream. In a tube the humidity is the inlet's, and is read at its temperature."""
    air, place = (work["inlet_temperature"], "in") if "inlet_temperature" in work else (work["fluid_temperature"], "∞")
    if "relative_humidity" in work:
        equation = f"φ p_{{sat}}(T_{{{place}}})"
        pressure = work["relative_humidity"] * work.property("vapour_pressure", air, place)
    elif "dew_point" in work:
        equation, pressure = "p_{sat}(T_{dew})", work.materials.get("vapour_pressure", work["dew_point"])
    elif "vapour_density" in work:
        equation = f"{{ρ_{{v,∞}} R_u T_{{{place}}}}}/{{M}}"
        pressure = work["vapour_density"] * GAS_CONSTANT * air / work.property("molar_mass")
    elif "wet_bulb_temperature" in work:
        equation, pressure = _by_psychrometer(work, air, f"T_{{{place}}}")
    else:
        equation, pressure = "0", 0.0
    return work.step("stream_vapour_pressure", f"p_v = {equation}", pressure, "Pa")


def _force_at(work: Calculation, vapour: Array) -> Array:
    surface, stream = work["surface_temperature"], work["fluid_temperature"]
    return vapour_difference(work.materials, surface, stream, vapour, work["pressure"], work.rig.driving_force)


def driving_force(work: Calculation) -> Array:
    """The flux over h_m; in a tube, at the inlet."""
    surface, stream = work["surface_temperature"], work["fluid_temperature"]
    if work.rig.shape.is_passage:
        work.step("property_temperature", "T_∞", stream, "K")
    else:
        flow.film(work, surface, stream)
    saturated, molar_mass = work.property("vapour_pressure", surface, "s"), work.property("molar_mass")
    vapour = _stream_vapour(work)
    if work.rig.driving_force == "density":
        equation = "Δρ = {M}/{R_u} ({p_{sat}(T_s)}/{T_s} − {p_v}/{T_∞})"
    else:
        for name, place, symbol, partial in (("surface", "s", "p_{sat}", saturated), ("stream", "∞", "p_v", vapour)):
            fraction = f"w_{place} = {{M {symbol}}}/{{M {symbol} + M_{{air}} (p − {symbol})}}"
            work.step(f"{name}_mass_fraction", fraction, mass_fraction(partial, work["pressure"], molar_mass))
        work.property("density", (surface + stream) / 2, "film" if work.rig.shape.is_passage else "")
        equation = "Δρ = ρ(T_{film}) ln({1 − w_∞}/{1 − w_s})"
    return work.step("driving_force", equation, _force_at(work, vapour), "kg/m³", track=True)


def _outlet_driving_force(work: Calculation) -> Array:
    stream = work["fluid_temperature"]
    volume_flow = flow.tube_flow(work, work.first("inlet_temperature", "fluid_temperature")) / work.property("density")
    gained = work["evaporation_rate"] / volume_flow * GAS_CONSTANT * stream / work["molar_mass"]
    outlet = work["stream_vapour_pressure"] + gained
    work.step("outlet_vapour_pressure", "p_{v,out} = p_v + {ṁ_v ρ R_u T_∞}/{ṁ M}", outlet, "Pa")
    return work.step("outlet_driving_force", "Δρ_{out} = Δρ(p_{v,out})", _force_at(work, outlet), "kg/m³")


def compute(work: Calculation) -> None:
    area = geometry.area(work)
    geometry.characteristic_length(work)
    if "evaporation_rate" not in work:
        lost = work.step("net_loss", "Δm", sublimation.mass_lost(work), unit="kg", track=True)
        work.step("evaporation_rate", "ṁ_v = {Δm}/{t}", lost / work["duration"], "kg/s")
    force, symbol = driving_force(work), "Δρ"
    if work.rig.shape.is_passage:
        force, symbol = flow.mean_driving_force(work, force, _outlet_driving_force(work)), "Δρ_m"
    else:
        flow.stream_speed(work, work["fluid_temperature"])
    work.step("h_m", f"h_m = {{ṁ_v}}/{{A {symbol}}}", work["evaporation_rate"] / (area * force), "m/s")
    flow.mass_groups(work)


def check(checks: Checks) -> None:
    work = checks.rows
    saturated, vapour = work["vapour_pressure_(s)"], work["stream_vapour_pressure"]
    species = work.materials.species
    checks.require(
        np.isfinite(saturated), ["surface_temperature"], f"{species} is not a liquid here. Is the unit right?"
    )
    checks.require(
        saturated < work["pressure"],
        ["surface_temperature", "pressure"],
        f"at this temperature and pressure the {species} would boil.",
    )
    checks.require(~(vapour < 0), _HUMIDITIES, "the wet bulb is colder than even dry air could make it.")
    checks.require(
        work["driving_force"] > 0,
        ["surface_temperature", *_HUMIDITIES],
        f"the surface is at or below the stream's dew point, so {species} would condense on it, not evaporate.",
    )
    if work.rig.shape.is_passage:
        checks.require(
            work["outlet_driving_force"] > 0,
            ["evaporation_rate", "mass_loss", "mass_after"],
            "more evaporated than the air could carry even if it left saturated. Check the flow.",
        )
    flow.check_blockage(checks)
    checks.signal("driving_force", "The driving force", "make it {} times as large, with a warmer surface or drier air")
    if "net_loss" in work:
        checks.signal("net_loss", "The mass loss", "run {} times longer")


def _contrast(work: Calculation) -> Array:
    excess = (work["vapour_pressure_(s)"] - work["stream_vapour_pressure"]) / work["pressure"]
    lighter = excess * (1 - work["molar_mass"] / MOLAR_MASS_OF_AIR)
    return density_contrast(work, work["fluid_temperature"], work["surface_temperature"], lighter)


def _blowing(checks: Checks) -> Array | None:
    work = checks.rows
    if work.rig.driving_force != "density":
        return None
    state = work["surface_temperature"], work["fluid_temperature"], work["stream_vapour_pressure"], work["pressure"]
    return checks.mean(vapour_difference(work.materials, *state, "mass-fraction") / work["driving_force"]) - 1


_DILUTE = Assumption(
    name="dilute vapour",
    claim="The driving force is a difference of densities, as for a dilute vapour at one temperature.",
    basis="Set against the mass-fraction form",
    remedy='Set  driving_force = "mass-fraction".',
    bias=_blowing,
)
_CLEAN_STREAM = Assumption(
    name="clean stream",
    claim="The stream is taken to bring none of the vapour with it.",
    remedy="In a closed tunnel or a small room, measure it and state vapour_density.",
    bias=lambda checks: None if set(_HUMIDITIES) & set(checks.readings.chosen) else NOT_ESTIMATED,
)

METHOD = Method(
    name="evaporation",
    summary=(
        "A liquid evaporates into a stream of air. The rate and the driving force give the mass-transfer coefficient."
    ),
    requirements=needs,
    compute=compute,
    check=check,
    assumptions=(buoyancy(_contrast), _DILUTE, _CLEAN_STREAM),
    relations=relations,
    amount="evaporation_rate",
    species="water",
    natural=True,
    prepare=prepare,
    driving_force=driving_force,
)
