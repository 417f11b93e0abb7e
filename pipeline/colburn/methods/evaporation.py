"""The evaporation method: h_m from the rate at which a liquid evaporates from a surface, a drop or a wetted tube.

    h_m = ṁ_v / (A Δρ)

The driving force Δρ has two forms, chosen by the campaign's ``driving_force``:

    "mass-fraction":  Δρ = ρ ln[(1 - w_∞)/(1 - w_s)]
    "density":        Δρ = (M/R_u) (p_sat(T_s)/T_s - p_v/T_∞)

w is the mass fraction of the vapour, and ρ the density of dry air at the film temperature. The density form is the
textbook's, for a dilute vapour. The vapour pressure p_v of the free stream comes from its relative humidity, dew point
or vapour density, or from a psychrometer: p_v = p_sat(T_wb) - A_p p (T_∞ - T_wb) (WMO-No. 8).

In a tube the air takes up vapour, so Δρ is the log mean of its values at the inlet and the outlet.

Shared steps: reduce/geometry.py gives A and L_c; reduce/flow.py gives the velocity, the film temperature, the log mean,
Re (or Ra), Sc and Sh. physics/humidity.py evaluates Δρ.
"""

from dataclasses import replace

import numpy as np

from colburn.base.arrays import Array
from colburn.base.errors import InputError
from colburn.base.quantities import Quantity
from colburn.ingest.requirements import Input, Relation, Requirement, optional, require
from colburn.physics.constants import GAS_CONSTANT, MOLAR_MASS_OF_AIR, ZERO_CELSIUS, ConstantName
from colburn.physics.fluids import AIR
from colburn.physics.humidity import (
    evaporation_driving_force,
    mass_fraction,
    psychrometer_coefficient,
)
from colburn.physics.materials import Materials
from colburn.reduce import flow, geometry, inputs, sublimation
from colburn.reduce.assumptions import NOT_ESTIMATED, Assumption
from colburn.reduce.bias_estimates import buoyancy_assumption, relative_density_difference
from colburn.reduce.calculation import Calculation, Preparation, Rig
from colburn.reduce.checks import Checks
from colburn.reduce.draft_hints import (
    DraftHints,
    FileEvidence,
    Hint,
)
from colburn.reduce.method import Method
from colburn.uncertainty.quantity import Source, Uncertain

EVAPORATION_RATE = Input(
    name="evaporation_rate",
    unit="kg/s",
    symbol="ṁ_v",
    help="Mass of liquid that evaporates per unit time.",
    aliases=("m_evap", "evaporation", "rate"),
    high=1e3,
    usual_unit="g/h",
)
RELATIVE_HUMIDITY = Input(
    name="relative_humidity",
    unit="",
    symbol="φ",
    help="Relative humidity of the free stream. In a tube, give it at the inlet.",
    aliases=("RH", "phi", "φ", "humidity", "rel humidity"),
    may_equal_low=True,
    high=1.0,
    usual_unit="%",
)
DEW_POINT = inputs.temperature_input(
    "dew_point",
    symbol="T_{dew}",
    help="Dew point of the air, over liquid water.",
    aliases=("T_dew", "T_dp", "dew point temperature"),
)
WET_BULB_TEMPERATURE = inputs.temperature_input(
    "wet_bulb_temperature",
    symbol="T_{wb}",
    help="Temperature of a ventilated wet bulb in the air stream.",
    aliases=("T_wb", "T_wet", "wet bulb"),
)
PSYCHROMETER_COEFFICIENT = Input(
    name="psychrometer_coefficient",
    unit="1/K",
    symbol="A_p",
    help="Coefficient of the psychrometer. Give it only if the wet bulb is not a standard aspirated one.",
    low=3e-4,
    high=3e-3,
    constant=True,
    opt_in=True,
)
INLET_TEMPERATURE = replace(inputs.INLET_TEMPERATURE, opt_in=True)

_HUMIDITY_INPUTS = ["relative_humidity", "dew_point", "wet_bulb_temperature", "vapour_density"]
_FREEZING_POINT = ZERO_CELSIUS - 1e-9  # [K] with a margin for rounding, so that 0 °C is accepted
_PSYCHROMETER_UNCERTAINTY = 0.05  # relative standard uncertainty of the default coefficient


def _liquid_is_water(rig: Rig) -> bool:
    return rig.species in (None, "water")


def check_materials(materials: Materials) -> None:
    """Refuse a fluid other than air."""
    if materials.fluid != AIR:
        raise InputError(
            f"the built-in properties of {materials.species} are those in air, not in {materials.fluid}.",
            key=("fluid",),
        )


def requirements(rig: Rig) -> list[Requirement]:
    if _liquid_is_water(rig):
        free_stream_vapour = require(
            RELATIVE_HUMIDITY,
            DEW_POINT,
            WET_BULB_TEMPERATURE,
            (WET_BULB_TEMPERATURE, PSYCHROMETER_COEFFICIENT),
            inputs.VAPOUR_DENSITY,
        )
    else:
        free_stream_vapour = optional(replace(inputs.VAPOUR_DENSITY, opt_in=False))
    result = [
        *geometry.area_requirements(rig.shape),
        require(EVAPORATION_RATE, *inputs.MASS_LOSS_ALTERNATIVES),
        *flow.flow_requirements(rig),
        require(inputs.SURFACE_TEMPERATURE),
        require(inputs.FLUID_TEMPERATURE),
        free_stream_vapour,
    ]
    if rig.shape.is_passage:
        result.append(optional(INLET_TEMPERATURE))
    result.append(optional(inputs.PRESSURE))
    return result


def relations(rig: Rig) -> list[Relation]:
    result = [inputs.MASS_IS_LOST]
    above_air = "{0} is above the air temperature, {1}. Are the two swapped?"
    for name in ("dew_point", "wet_bulb_temperature"):
        result.append(Relation((name, "fluid_temperature"), np.less_equal, above_air, unless="inlet_temperature"))
        result.append(Relation((name, "inlet_temperature"), np.less_equal, above_air))
    if _liquid_is_water(rig):
        freezes = "water at {0} would freeze. Check the value and its unit."
        for name in ("surface_temperature", "wet_bulb_temperature"):
            result.append(Relation((name,), lambda temperature: temperature >= _FREEZING_POINT, freezes))
    return result


def prepare(preparation: Preparation) -> None:
    """Add the uncertainty of the default psychrometer coefficient, as a factor of 1 on it."""
    if "wet_bulb_temperature" in preparation.inputs and "psychrometer_coefficient" not in preparation.inputs:
        source = Source("psychrometer coefficient", u=100 * _PSYCHROMETER_UNCERTAINTY, unit="%")
        preparation.inputs["psychrometer_error_factor"] = Uncertain(1.0, {source: _PSYCHROMETER_UNCERTAINTY})


def _psychrometer_vapour_pressure(work: Calculation, dry_bulb: Array) -> Array:
    """Return p_v = p_sat(T_wb) - A_p p (T - T_wb)."""
    wet_bulb = work["wet_bulb_temperature"]
    if "psychrometer_coefficient" not in work:
        default = psychrometer_coefficient(wet_bulb) * work.inputs.get("psychrometer_error_factor", 1.0)
        work.step("psychrometer_coefficient", "A_p = 0.000653 [1 + 0.000944 (T_{wb} − 273.15)]", default, "1/K")
    below_saturation = work["psychrometer_coefficient"] * work["pressure"] * (dry_bulb - wet_bulb)
    return work.property("vapour_pressure", wet_bulb, "wb") - below_saturation


def _free_stream_vapour_pressure(work: Calculation) -> Array:
    """Compute p_v. In a tube the humidity is that of the inlet, so it is converted at the inlet temperature."""
    # A vapour pressure in a column is that of the surface. The copy shares its steps with the calculation.
    if work.materials.has_model("vapour_pressure"):
        work = replace(work, materials=work.materials.without_column("vapour_pressure"))
    if "inlet_temperature" in work:
        air_temperature, subscript = work["inlet_temperature"], "in"
    else:
        air_temperature, subscript = work["fluid_temperature"], "∞"
    air_symbol = f"T_{{{subscript}}}"
    constants: tuple[ConstantName, ...] = ()
    if "relative_humidity" in work:
        expression = f"φ p_{{sat}}({air_symbol})"
        vapour_pressure = work["relative_humidity"] * work.property("vapour_pressure", air_temperature, subscript)
    elif "dew_point" in work:
        expression = "p_{sat}(T_{dew})"
        vapour_pressure = work.materials.get("vapour_pressure", work["dew_point"])
    elif "vapour_density" in work:
        expression = f"{{ρ_{{v,∞}} R_u {air_symbol}}}/{{M}}"
        constants = ("gas_constant",)
        vapour_pressure = work["vapour_density"] * GAS_CONSTANT * air_temperature / work.property("molar_mass")
    elif "wet_bulb_temperature" in work:
        expression = f"p_{{sat}}(T_{{wb}}) − A_p p ({air_symbol} − T_{{wb}})"
        vapour_pressure = _psychrometer_vapour_pressure(work, air_temperature)
    else:
        expression = "0"
        vapour_pressure = 0.0
    return work.step("stream_vapour_pressure", f"p_v = {expression}", vapour_pressure, "Pa", constants=constants)


def _driving_force_at(work: Calculation, vapour_pressure: Array, form: str) -> Array:
    """Return Δρ, in the given form, where the air has this vapour pressure."""
    return evaporation_driving_force(
        work.materials, work["surface_temperature"], work["fluid_temperature"], vapour_pressure, work["pressure"], form
    )


def _record_mass_fraction(work: Calculation, name: str, subscript: str, symbol: str, vapour_pressure: Array) -> None:
    equation = f"w_{subscript} = {{M {symbol}}}/{{M {symbol} + M_{{air}} (p − {symbol})}}"
    value = mass_fraction(vapour_pressure, work["pressure"], work["molar_mass"])
    work.step(name, equation, value, constants=("molar_mass_of_air",))


def driving_force(work: Calculation) -> Array:
    """Compute Δρ, which is the mass flux divided by h_m. In a tube this is its value at the inlet."""
    surface_temperature, fluid_temperature = work["surface_temperature"], work["fluid_temperature"]
    if work.rig.shape.is_passage:
        work.symbol_step("property_temperature", "T_∞", fluid_temperature, "K")
        density_subscript = "film"  # since the other properties are not taken at the film temperature
    else:
        flow.film_temperature(work, surface_temperature, fluid_temperature)
        density_subscript = ""
    saturation_pressure = work.property("vapour_pressure", surface_temperature, "s")
    work.property("molar_mass")
    vapour_pressure = _free_stream_vapour_pressure(work)
    constants: tuple[ConstantName, ...] = ()
    if work.rig.driving_force == "density":
        equation = "Δρ = {M}/{R_u} ({p_{sat}(T_s)}/{T_s} − {p_v}/{T_∞})"
        constants = ("gas_constant",)
    else:
        _record_mass_fraction(work, "surface_mass_fraction", "s", "p_{sat}", saturation_pressure)
        _record_mass_fraction(work, "free-stream_mass_fraction", "∞", "p_v", vapour_pressure)
        work.property("density", (surface_temperature + fluid_temperature) / 2, density_subscript)
        equation = "Δρ = ρ(T_{film}) ln({1 − w_∞}/{1 − w_s})"
    value = _driving_force_at(work, vapour_pressure, work.rig.driving_force)
    return work.step("driving_force", equation, value, "kg/m³", track=True, constants=constants)


def _outlet_driving_force(work: Calculation) -> Array:
    """Compute Δρ at the outlet of a tube, from a mass balance on the vapour."""
    mass_flow = flow.passage_mass_flow(work, work.first_available("inlet_temperature", "fluid_temperature"))
    volume_flow = mass_flow / work.property("density")
    increase = work["evaporation_rate"] / volume_flow * GAS_CONSTANT * work["fluid_temperature"] / work["molar_mass"]
    outlet_vapour_pressure = work["stream_vapour_pressure"] + increase
    equation = "p_{v,out} = p_v + {ṁ_v ρ R_u T_∞}/{ṁ M}"
    work.step("outlet_vapour_pressure", equation, outlet_vapour_pressure, "Pa", constants=("gas_constant",))
    value = _driving_force_at(work, outlet_vapour_pressure, work.rig.driving_force)
    return work.step("outlet_driving_force", "Δρ_{out} = Δρ(p_{v,out})", value, "kg/m³")


def compute(work: Calculation) -> None:
    area = geometry.surface_area(work)
    geometry.compute_characteristic_length(work)
    if "evaporation_rate" not in work:
        mass_loss = work.symbol_step("net_mass_loss", "Δm", sublimation.mass_loss(work), unit="kg", track=True)
        work.step("evaporation_rate", "ṁ_v = {Δm}/{t}", mass_loss / work["duration"], "kg/s")
    difference = driving_force(work)
    if work.rig.shape.is_passage:
        difference = flow.log_mean_driving_force(work, difference, _outlet_driving_force(work))
        equation = "h_m = {ṁ_v}/{A Δρ_m}"
    else:
        flow.compute_free_stream_velocity(work, work["fluid_temperature"])
        equation = "h_m = {ṁ_v}/{A Δρ}"
    work.step("h_m", equation, work["evaporation_rate"] / (area * difference), "m/s")
    flow.compute_mass_transfer_groups(work)


def check(checks: Checks) -> None:
    work = checks.rows
    saturation_pressure = work["vapour_pressure_(s)"]
    species = work.materials.species
    checks.require(
        np.isfinite(saturation_pressure),
        ["surface_temperature"],
        f"{species} is not a liquid at this temperature. Is the unit right?",
    )
    checks.require(
        saturation_pressure < work["pressure"],
        ["surface_temperature", "pressure"],
        f"at this temperature and pressure the {species} would boil. Check both values and their units.",
    )
    checks.require(
        ~(work["stream_vapour_pressure"] < 0),
        _HUMIDITY_INPUTS,
        "the wet bulb is colder than even dry air could make it. Check both thermometers.",
    )
    checks.require(
        work["driving_force"] > 0,
        ["surface_temperature", *_HUMIDITY_INPUTS],
        f"the surface is at or below the dew point of the air, so {species} would condense on it, not evaporate. "
        "Check the surface temperature and the humidity.",
    )
    if work.rig.shape.is_passage:
        checks.require(
            work["outlet_driving_force"] > 0,
            ["evaporation_rate", "mass_loss", "mass_after"],
            "more liquid evaporated than the air could carry, even if it left the tube saturated. Check the flow.",
        )
    flow.check_blockage(checks)
    checks.flag_small_signal(
        "driving_force",
        "The driving force",
        "To reach {target}, make it {factor} times as large, with a warmer surface or drier air.",
    )
    if "net_mass_loss" in work:
        checks.flag_small_signal("net_mass_loss", "The mass loss", "To reach {target}, run {factor} times longer.")


def _relative_density_difference(work: Calculation) -> Array:
    """Return Δρ/ρ between the free stream and the mixture at the surface, from both temperature and vapour."""
    excess_mole_fraction = (work["vapour_pressure_(s)"] - work["stream_vapour_pressure"]) / work["pressure"]
    density_decrease = excess_mole_fraction * (1 - work["molar_mass"] / MOLAR_MASS_OF_AIR)
    return relative_density_difference(work, work["fluid_temperature"], work["surface_temperature"], density_decrease)


def _dilute_vapour_bias(checks: Checks) -> Array | None:
    """Return the bias of h_m from the density form of the driving force, against the mass-fraction form."""
    work = checks.rows
    if work.rig.driving_force != "density":
        return None
    mass_fraction_form = _driving_force_at(work, work["stream_vapour_pressure"], "mass-fraction")
    return checks.run_means(mass_fraction_form / work["driving_force"]) - 1


def _clean_stream_bias(checks: Checks) -> Array | None:
    if set(_HUMIDITY_INPUTS) & set(checks.readings.method_inputs):
        return None
    return NOT_ESTIMATED


_ASSUMPTIONS = (
    buoyancy_assumption(_relative_density_difference),
    Assumption(
        name="dilute vapour",
        claim="The driving force is a difference of vapour densities, as for a dilute vapour at one temperature.",
        basis="Compared with the mass-fraction form of the driving force",
        remedy='Set  driving_force = "mass-fraction".',
        bias=_dilute_vapour_bias,
    ),
    Assumption(
        name="clean stream",
        claim="The free stream is assumed to contain none of the vapour.",
        remedy="In a closed tunnel or a small room, measure the vapour in the air and state vapour_density.",
        bias=_clean_stream_bias,
    ),
)


def _weigh_evidence(evidence: FileEvidence) -> list[Hint]:
    """Recognise a wet specimen, which is weighed as one of naphthalene is."""
    if evidence.has("mass") and evidence.exceeds("surface_temperature", sublimation.HOTTEST_NAPHTHALENE_TEST):
        return [Hint(1.5, "the specimen is too hot for naphthalene")]
    is_weighed = any(map(evidence.has, ("mass", "mass_loss", "mass_before", "evaporation_rate")))
    if is_weighed and (words := evidence.mention("water")):
        return [Hint(1.5, f"the file says {words}")]
    surface, air = evidence.temperatures("surface_temperature"), evidence.temperatures("fluid_temperature")
    if surface and air and (is_weighed or evidence.has("relative_humidity")):
        chill = np.median(air[0]) - np.median(surface[0])
        if 2 < chill < 100:
            return [Hint(1.5, "the surface is colder than the air, as a wet surface would be")]
    return []


METHOD = Method(
    name="evaporation",
    summary=(
        "A liquid evaporates into a stream of air. The evaporation rate and the driving force give the mass-transfer "
        "coefficient."
    ),
    requirements=requirements,
    compute=compute,
    check=check,
    assumptions=_ASSUMPTIONS,
    relations=relations,
    proportional_to="evaporation_rate",
    species="water",
    surface="wetted",
    check_materials=check_materials,
    allows_natural_convection=True,
    prepare=prepare,
    driving_force=driving_force,
    other_quantities=(Quantity("stream_vapour_pressure", "free-stream vapour pressure", "Pa"),),
    draft=DraftHints(
        words="evaporation evaporating evaporated beaker droplet droplets drops wetted drying verdunstung "
        "evaporacion 蒸发",
        weigh_evidence=_weigh_evidence,
        usual_shape="plate",
    ),
)
