"""The stream: its speed past a body or through a tube, and the groups that follow."""

from dataclasses import replace

import numpy as np

from colburn.base.arrays import Array
from colburn.ingest.requirements import Input, Requirement, optional, require
from colburn.physics.constants import ATMOSPHERE
from colburn.physics.materials import Materials
from colburn.reduce import geometry, natural_convection
from colburn.reduce.calculation import Calculation, Rig
from colburn.reduce.checks import Checks
from colburn.reduce.inputs import dimension, temperature

VELOCITY = Input(
    name="velocity",
    unit="m/s",
    symbol="U",
    help="Of the free stream; in a tube, the mean.",
    aliases=("U", "V", "speed", "air speed", "air velocity", "wind speed", "flow velocity", "U_inf", "vel"),
    may_equal_low=True,
    high=3000.0,
    constant_within_run=True,
)
DYNAMIC_PRESSURE = Input(
    name="dynamic_pressure",
    unit="Pa",
    symbol="Δp",
    help="From a pitot-static tube.",
    aliases=("p_dyn", "q_dyn", "pitot", "dp", "Δp", "delta p"),
    may_equal_low=True,
    high=1e7,
    constant_within_run=True,
)
ROTATION = Input(
    name="rotation",
    unit="rev/s",
    symbol="f",
    help="Of a disk, such as 600 rpm or 62.8 rad/s.",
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
    help="Through the tube.",
    aliases=("mdot", "m_dot", "ṁ", "q_m", "mass flow rate", "flow", "flow rate"),
    high=1e5,
    constant_within_run=True,
)
VOLUME_FLOW = Input(
    name="volume_flow",
    unit="m³/s",
    symbol="q_V",
    help="Through the tube.",
    aliases=("Q", "q_v", "Vdot", "V_dot", "flow", "flow rate", "volume flow rate", "volumetric flow"),
    high=1e3,
    constant_within_run=True,
    usual_unit="L/min",
)
FLOW_TEMPERATURE = temperature(
    "flow_temperature",
    symbol="T_{flow}",
    help="Where the flow is metered. Default: the inlet for a volume flow, the bulk for a speed.",
    aliases=("T_flow",),
)
TUNNEL_AREA = replace(
    dimension(
        "tunnel_area",
        symbol="A_t",
        help="Cross-section of the tunnel, to correct for blockage.",
        unit="m²",
        usual_unit="m^2",
    ),
    geometry=False,
)
FRONTAL_AREA = replace(
    dimension("frontal_area", symbol="A_f", help="The area that the body blocks.", unit="m²", usual_unit="cm^2"),
    geometry=False,
)


def flow_requirements(rig: Rig, level: str = "wanted") -> list[Requirement]:
    shape = rig.shape
    if shape.flow_area:
        speeds = [(replace(VELOCITY, may_equal_low=False), *way) for way in geometry.alternatives(shape.flow_area)]
        metered = [(*speed, FLOW_TEMPERATURE) for speed in speeds]
        return [require(MASS_FLOW, (VOLUME_FLOW, FLOW_TEMPERATURE), VOLUME_FLOW, *metered, *speeds)]
    if shape.buoyant:
        return []
    if shape.spins:
        return [require((ROTATION, *shape.characteristic_length.inputs), level=level)]
    frontal_areas = [(FRONTAL_AREA,), *([shape.frontal_area.inputs] if shape.frontal_area else [])]
    return [require(VELOCITY, DYNAMIC_PRESSURE, level=level), optional(*((TUNNEL_AREA, *way) for way in frontal_areas))]


def stream_speed(work: Calculation, stream_temperature: Array) -> None:
    """The speed past a body, if it is known."""
    if "rotation" in work:
        speed = work.step("speed", "U = 2 π f L_c", 2 * np.pi * work["rotation"] * work["characteristic_length"], "m/s")
    elif "velocity" in work:
        speed = work.step("speed", "U", work["velocity"], "m/s")
    elif "dynamic_pressure" in work:
        density = work.property("density", stream_temperature, "∞")
        speed = work.step(
            "speed", "U = ({2 Δp}/{ρ(T_∞)})^{1/2}", np.sqrt(2 * work["dynamic_pressure"] / density), "m/s"
        )
    else:
        return
    if "tunnel_area" in work:
        geometry.note_size(work, "frontal_area", "A_f", work.rig.shape.frontal_area, "m²")
        work.steps["open_tunnel_speed"] = replace(work.steps.pop("speed"), name="open_tunnel_speed")
        blockage = work.step("blockage", "β = {A_f}/{A_t}", work["frontal_area"] / work["tunnel_area"])
        work.step("speed", "U ← U (1 + β/4)", speed * (1 + blockage / 4), "m/s")


def check_blockage(checks: Checks) -> None:
    if "blockage" in checks.rows:
        checks.require(
            checks.rows["blockage"] < 1, ["tunnel_area"], "the body is larger than the tunnel. Is the unit right?"
        )


def standard_density(work: Calculation, name: str, materials: Materials) -> Array:
    """That of the gas at 1 atm and at the standard temperature of this flow. A constant is for the runs' own state."""
    if materials.in_coolprop:
        materials = replace(materials, constants={})
    density = materials.get("density", work[f"{name}_standard_temperature"], ATMOSPHERE)
    return work.step(f"{name}_standard_density", "ρ_{std}", density, "kg/m³")


def tube_flow(work: Calculation, inlet_temperature: Array) -> Array:
    """The mass flow through a tube. Also notes the mean speed at the bulk temperature."""
    geometry.note_size(work, "open_area", "A_c", work.rig.shape.flow_area, "m²", of_all=True)
    if "volume_flow_standard_temperature" in work:
        metered, density = "ρ_{std}", standard_density(work, "volume_flow", work.materials)
    elif "flow_temperature" in work:
        metered, density = "ρ(T_{flow})", work.property("density", work["flow_temperature"], "flow")
    elif "volume_flow" in work:
        metered, density = "ρ(T_{in})", work.property("density", inlet_temperature, "in")
    else:
        metered, density = "ρ", work.property("density")
    if "volume_flow" in work:
        work.step("mass_flow", f"ṁ = {metered} q_V", density * work["volume_flow"], "kg/s")
    elif "velocity" in work:
        work.step("mass_flow", f"ṁ = {metered} U A_c", density * work["velocity"] * work["open_area"], "kg/s")
    if "open_area" in work:
        work.step("speed", "U = {ṁ}/{ρ A_c}", work["mass_flow"] / (work.property("density") * work["open_area"]), "m/s")
    return work["mass_flow"]


def film(work: Calculation, surface: Array, stream: Array) -> Array:
    return work.step("property_temperature", "T_{film} = {T_s + T_∞}/{2}", (surface + stream) / 2, "K")


def recovery_heating(work: Calculation) -> Array:
    """How much warmer than its thermometer the stream leaves a wall that exchanges no heat with it."""
    reynolds(work)
    cp = work.property("specific_heat")
    prandtl = work.property("viscosity") * cp / work.property("conductivity")
    turbulent = work["Re"] > (work.rig.shape.transition or np.inf) if "Re" in work else False
    factor = work.step(
        "recovery_factor", 'r = Pr^{1/2} "laminar", Pr^{1/3} "turbulent"', prandtl ** np.where(turbulent, 1 / 3, 1 / 2)
    )
    probe = work.inputs.get("probe_recovery", 1.0)
    equation = f"ΔT_r = {{(r − {'r_p' if 'probe_recovery' in work else 1}) U^2}}/{{2 c_p}}"
    return work.step("recovery_heating", equation, (factor - probe) * work["speed"] ** 2 / (2 * cp), "K")


def reynolds(work: Calculation) -> None:
    if "speed" in work and "characteristic_length" in work:
        value = work.property("density") * work["speed"] * work["characteristic_length"] / work.property("viscosity")
        work.step("Re", "Re = {ρ U L_c}/{μ}", value)


def heat_groups(work: Calculation) -> None:
    """Re or Ra, Pr and Nu, as far as the inputs allow."""
    reynolds(work)
    conductivity = work.property("conductivity")
    work.step("Pr", "Pr = {μ c_p}/{k}", work.property("viscosity") * work.property("specific_heat") / conductivity)
    if "characteristic_length" in work and "h" in work:
        work.step("Nu", "Nu = {h L_c}/{k}", work["h"] * work["characteristic_length"] / conductivity)
    if work.rig.shape.buoyant:
        natural_convection.by_heat(work)


def mass_groups(work: Calculation) -> None:
    """Re or Ra, Sc and Sh, as far as the inputs allow."""
    reynolds(work)
    diffusivity = work.property("diffusivity")
    work.step("Sc", "Sc = {μ}/{ρ D_{AB}}", work.property("viscosity") / (work.property("density") * diffusivity))
    if "characteristic_length" in work:
        work.step("Sh", "Sh = {h_m L_c}/{D_{AB}}", work["h_m"] * work["characteristic_length"] / diffusivity)
    if work.rig.shape.buoyant:
        natural_convection.by_vapour(work)


def mean_driving_force(work: Calculation, inlet: Array, outlet: Array) -> Array:
    return work.step("mean_driving_force", "Δρ_m = {Δρ − Δρ_{out}}/{ln(Δρ/Δρ_{out})}", log_mean(inlet, outlet), "kg/m³")


def log_mean(one: Array, other: Array) -> Array:
    """(one - other)/ln(one/other), which stays exact as the two meet.

    >>> round(float(log_mean(np.float64(20.0), np.float64(10.0))), 4)
    14.427
    """
    excess = one / other - 1
    return other * np.where(excess == 0, 1.0, excess / np.log1p(np.where(excess == 0, 1.0, excess)))
