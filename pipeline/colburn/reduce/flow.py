"""The flow: the velocity past a body or through a passage, and the dimensionless groups Re, Pr, Sc, Nu and Sh."""

from dataclasses import replace

import numpy as np

from colburn.base.arrays import Array
from colburn.ingest.requirements import Input, Requirement, optional, require
from colburn.physics.constants import ATMOSPHERE
from colburn.physics.convection import NATURAL
from colburn.physics.materials import Materials
from colburn.reduce import geometry, natural_convection
from colburn.reduce.calculation import Calculation, Rig
from colburn.reduce.checks import Checks
from colburn.reduce.inputs import dimension_input, temperature_input
from colburn.reduce.shape_definition import SizeFormula

VELOCITY = Input(
    name="velocity",
    unit="m/s",
    symbol="U",
    help="Velocity of the free stream. In a tube, the mean velocity.",
    aliases=("U", "V", "speed", "air speed", "air velocity", "wind speed", "flow velocity", "U_inf", "vel"),
    may_equal_low=True,
    high=3000.0,
    constant_within_run=True,
)
DYNAMIC_PRESSURE = Input(
    name="dynamic_pressure",
    unit="Pa",
    symbol="Δp",
    help="Dynamic pressure, measured with a pitot-static tube.",
    aliases=("p_dyn", "q_dyn", "pitot", "dp", "Δp", "delta p"),
    may_equal_low=True,
    high=1e7,
    constant_within_run=True,
)
ROTATION = Input(
    name="rotation",
    unit="rev/s",
    symbol="f",
    help="Rate of rotation of a disk, such as 600 rpm or 62.8 rad/s.",
    aliases=("rpm", "rotation rate", "rotation speed", "speed", "omega", "ω", "N"),
    may_equal_low=True,
    high=1e5,
    constant_within_run=True,
    usual_unit="rpm",
)
MASS_FLOW = Input(
    name="mass_flow",
    unit="kg/s",
    symbol="ṁ",
    help="Mass flow rate through the tube.",
    aliases=("mdot", "m_dot", "ṁ", "q_m", "mass flow rate", "flow", "flow rate"),
    high=1e5,
    constant_within_run=True,
)
VOLUME_FLOW = Input(
    name="volume_flow",
    unit="m³/s",
    symbol="q_V",
    help="Volume flow rate through the tube.",
    aliases=("Q", "q_v", "Vdot", "V_dot", "flow", "flow rate", "volume flow rate", "volumetric flow"),
    high=1e3,
    constant_within_run=True,
    usual_unit="L/min",
)
FLOW_TEMPERATURE = temperature_input(
    "flow_temperature",
    symbol="T_{flow}",
    help="Temperature at the flow meter. The default is the inlet temperature for a volume flow, and the bulk "
    "temperature for a velocity.",
    aliases=("T_flow",),
)
TUNNEL_AREA = replace(
    dimension_input(
        "tunnel_area",
        symbol="A_t",
        help="Cross-sectional area of the wind tunnel, used to correct for blockage.",
        unit="m²",
        usual_unit="m^2",
    ),
    geometry=False,
)
FRONTAL_AREA = replace(
    dimension_input(
        "frontal_area", symbol="A_f", help="Area that the body blocks in the wind tunnel.", unit="m²", usual_unit="cm^2"
    ),
    geometry=False,
)


def flow_requirements(rig: Rig, level: str = "wanted") -> list[Requirement]:
    """Return the inputs that give the flow. ``level`` applies to a body; the flow in a passage is always required."""
    shape = rig.shape
    if shape.flow_area:
        return [_passage_flow_requirement(shape.flow_area)]
    if shape.convection is NATURAL:
        return []
    if shape.spins:
        return [require((ROTATION, *shape.characteristic_length.inputs), level=level)]
    blockage_alternatives: list[tuple[Input, ...]] = [(TUNNEL_AREA, FRONTAL_AREA)]
    if shape.frontal_area:
        blockage_alternatives.append((TUNNEL_AREA, *shape.frontal_area.inputs))
    return [require(VELOCITY, DYNAMIC_PRESSURE, level=level), optional(*blockage_alternatives)]


def _passage_flow_requirement(flow_area: SizeFormula) -> Requirement:
    """Require a mass flow, a volume flow, or a velocity with the dimensions that give the flow area."""
    velocity = replace(VELOCITY, may_equal_low=False)
    by_velocity = [(velocity, *dimensions) for dimensions in geometry.size_alternatives(flow_area)]
    by_velocity_and_temperature = [(*specs, FLOW_TEMPERATURE) for specs in by_velocity]
    return require(MASS_FLOW, (VOLUME_FLOW, FLOW_TEMPERATURE), VOLUME_FLOW, *by_velocity_and_temperature, *by_velocity)


def compute_free_stream_velocity(work: Calculation, stream_temperature: Array) -> None:
    """Compute the free-stream velocity U [m/s], if the inputs give it, and correct it for tunnel blockage.

    For a rotating disk, U is the velocity of the rim.
    """
    if "rotation" in work:
        work.step("speed", "U = 2 π f L_c", 2 * np.pi * work["rotation"] * work["characteristic_length"], "m/s")
    elif "velocity" in work:
        work.symbol_step("speed", "U", work["velocity"], "m/s")
    elif "dynamic_pressure" in work:
        density = work.property("density", stream_temperature, "∞")
        work.step("speed", "U = ({2 Δp}/{ρ(T_∞)})^{1/2}", np.sqrt(2 * work["dynamic_pressure"] / density), "m/s")
    else:
        return
    if "tunnel_area" in work:
        _correct_for_blockage(work)


def _correct_for_blockage(work: Calculation) -> None:
    """Multiply U by 1 + β/4, where β is the frontal area over the tunnel area.

    This approximation is valid for a blockage of a few percent.
    """
    geometry.compute_size(work, "frontal_area", "A_f", work.rig.shape.frontal_area, "m²")
    uncorrected = work.steps.pop("speed")
    work.steps["open_tunnel_speed"] = replace(uncorrected, name="open_tunnel_speed")
    blockage = work.step("blockage", "β = {A_f}/{A_t}", work["frontal_area"] / work["tunnel_area"])
    work.step("speed", "U ← U (1 + β/4)", uncorrected.value * (1 + blockage / 4), "m/s")


def check_blockage(checks: Checks) -> None:
    """Refuse a body whose frontal area fills the tunnel."""
    if "blockage" in checks.rows:
        checks.require(
            checks.rows["blockage"] < 1, ["tunnel_area"], "the body is larger than the tunnel. Is the unit right?"
        )


def standard_density(work: Calculation, name: str, materials: Materials) -> Array:
    """Return the density [kg/m³] of the gas at 1 atm and at the standard temperature of the volume flow ``name``.

    A constant density under [properties] is for the conditions of the runs, so CoolProp's is used if there is one.
    """
    if materials.in_coolprop:
        materials = replace(materials, constants={})
    density = materials.get("density", work[f"{name}_standard_temperature"], ATMOSPHERE)
    return work.symbol_step(f"{name}_standard_density", "ρ_{std}", density, "kg/m³")


def passage_mass_flow(work: Calculation, inlet_temperature: Array) -> Array:
    """Return the mass flow ṁ [kg/s] through a passage, and compute the mean velocity U = ṁ/(ρ A_c) [m/s]."""
    geometry.compute_size(work, "open_area", "A_c", work.rig.shape.flow_area, "m²", all_passages=True)
    density_symbol, density = _density_at_flow_meter(work, inlet_temperature)
    if "volume_flow" in work:
        work.step("mass_flow", f"ṁ = {density_symbol} q_V", density * work["volume_flow"], "kg/s")
    elif "velocity" in work:
        work.step("mass_flow", f"ṁ = {density_symbol} U A_c", density * work["velocity"] * work["open_area"], "kg/s")
    if "open_area" in work:
        work.step("speed", "U = {ṁ}/{ρ A_c}", work["mass_flow"] / (work.property("density") * work["open_area"]), "m/s")
    return work["mass_flow"]


def _density_at_flow_meter(work: Calculation, inlet_temperature: Array) -> tuple[str, Array]:
    """Return the symbol and the value of the density that turns a measured volume flow or velocity into ṁ."""
    if "volume_flow_standard_temperature" in work:
        return "ρ_{std}", standard_density(work, "volume_flow", work.materials)
    if "flow_temperature" in work:
        return "ρ(T_{flow})", work.property("density", work["flow_temperature"], "flow")
    if "volume_flow" in work:
        return "ρ(T_{in})", work.property("density", inlet_temperature, "in")
    return "ρ", work.property("density")


def film_temperature(work: Calculation, surface_temperature: Array, stream_temperature: Array) -> Array:
    """Return the film temperature (T_s + T_∞)/2 [K], and make it the temperature at which properties are evaluated."""
    return work.step(
        "property_temperature", "T_{film} = {T_s + T_∞}/{2}", (surface_temperature + stream_temperature) / 2, "K"
    )


def recovery_temperature_rise(work: Calculation) -> Array:
    """Return ΔT_r = (r − r_p) U²/(2 c_p) [K], the adiabatic wall temperature minus the air thermometer's reading.

    r is the recovery factor of the wall, and r_p that of the thermometer. r_p is 1 unless the user gives it.
    """
    compute_reynolds(work)
    specific_heat = work.property("specific_heat")
    prandtl = work.property("viscosity") * specific_heat / work.property("conductivity")
    is_turbulent: Array = False
    if "Re" in work:
        is_turbulent = work["Re"] > (work.rig.shape.transition_reynolds or np.inf)
    exponent = np.where(is_turbulent, 1 / 3, 1 / 2)
    wall_recovery = work.step("recovery_factor", 'r = Pr^{1/2} "laminar", Pr^{1/3} "turbulent"', prandtl**exponent)
    if "probe_recovery" in work:
        probe_recovery, equation = work["probe_recovery"], "ΔT_r = {(r − r_p) U^2}/{2 c_p}"
    else:
        probe_recovery, equation = 1.0, "ΔT_r = {(r − 1) U^2}/{2 c_p}"
    rise = (wall_recovery - probe_recovery) * work["speed"] ** 2 / (2 * specific_heat)
    return work.step("recovery_heating", equation, rise, "K")


def compute_reynolds(work: Calculation) -> None:
    """Compute the Reynolds number Re = ρ U L_c/μ, if the velocity and the characteristic length are known.

    ρ is the density [kg/m³], U the velocity [m/s], L_c the characteristic length [m] and μ the viscosity [Pa s].
    """
    if "speed" in work and "characteristic_length" in work:
        density = work.property("density")
        viscosity = work.property("viscosity")
        work.step("Re", "Re = {ρ U L_c}/{μ}", density * work["speed"] * work["characteristic_length"] / viscosity)


def compute_heat_transfer_groups(work: Calculation) -> None:
    """Compute Re (or Ra), Pr = μ c_p/k and Nu = h L_c/k, as far as the inputs allow.

    h is the heat-transfer coefficient [W/(m² K)], L_c the characteristic length [m], k the conductivity of the fluid
    [W/(m K)] and c_p its specific heat [J/(kg K)].
    """
    compute_reynolds(work)
    conductivity = work.property("conductivity")
    viscosity = work.property("viscosity")
    specific_heat = work.property("specific_heat")
    work.step("Pr", "Pr = {μ c_p}/{k}", viscosity * specific_heat / conductivity)
    if "characteristic_length" in work and "h" in work:
        work.step("Nu", "Nu = {h L_c}/{k}", work["h"] * work["characteristic_length"] / conductivity)
    if work.rig.shape.convection is NATURAL:
        natural_convection.compute_heat_transfer_rayleigh(work)


def compute_mass_transfer_groups(work: Calculation) -> None:
    """Compute Re (or Ra), Sc = μ/(ρ D_AB) and Sh = h_m L_c/D_AB, as far as the inputs allow.

    h_m is the mass-transfer coefficient [m/s], L_c the characteristic length [m] and D_AB the diffusivity of the
    species in the fluid [m²/s]. For a cylinder in cross flow L_c is the diameter D, so Sh = h_m D/D_AB.
    """
    compute_reynolds(work)
    diffusivity = work.property("diffusivity")
    viscosity = work.property("viscosity")
    density = work.property("density")
    work.step("Sc", "Sc = {μ}/{ρ D_{AB}}", viscosity / (density * diffusivity))
    if "characteristic_length" in work:
        work.step("Sh", "Sh = {h_m L_c}/{D_{AB}}", work["h_m"] * work["characteristic_length"] / diffusivity)
    if work.rig.shape.convection is NATURAL:
        natural_convection.compute_mass_transfer_rayleigh(work)


def log_mean_driving_force(work: Calculation, inlet: Array, outlet: Array) -> Array:
    """Return the log mean [kg/m³] of the differences in vapour density at the inlet and the outlet of a passage."""
    return work.step("mean_driving_force", "Δρ_m = {Δρ − Δρ_{out}}/{ln(Δρ/Δρ_{out})}", log_mean(inlet, outlet), "kg/m³")


def log_mean(first: Array, second: Array) -> Array:
    """Return the logarithmic mean (first − second)/ln(first/second). It stays accurate when the two are nearly equal.

    >>> round(float(log_mean(np.float64(20.0), np.float64(10.0))), 4)
    14.427
    """
    relative_difference = first / second - 1
    are_equal = relative_difference == 0
    log_ratio = np.log1p(np.where(are_equal, 1.0, relative_difference))
    return second * np.where(are_equal, 1.0, relative_difference / log_ratio)
