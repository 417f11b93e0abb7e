"""What the naphthalene methods share: the mass loss, the surface temperature and the driving force for sublimation."""

from colburn.base.arrays import Array, Mask
from colburn.base.errors import InputError
from colburn.base.findings import Finding
from colburn.ingest.requirements import Relation, Requirement, optional, require
from colburn.physics.materials import Materials
from colburn.physics.species import NAPHTHALENE_MELTING_POINT
from colburn.reduce import flow, geometry, inputs
from colburn.reduce.assumptions import NOT_ESTIMATED, Assumption
from colburn.reduce.calculation import Calculation, Rig
from colburn.reduce.checks import Checks
from colburn.reduce.draft_hints import RULED_OUT, DraftHints, FileEvidence, Hint

HOTTEST_NAPHTHALENE_TEST = 343.0  # K; it melts at 353 K
_BEAD_RECOVERY_FACTOR = 0.8  # of a bare thermocouple bead
# Each iteration divides the error in the cooling by 80 at room temperature, and by 3 near the melting point.
_COOLING_ITERATIONS = 12


def _is_solid(temperature: Array) -> Mask:
    return temperature < NAPHTHALENE_MELTING_POINT


def require_solid(materials: Materials, method_for_liquids: str) -> None:
    """Refuse a species whose built-in vapour pressure is that of the liquid, and name the method to use for it."""
    is_liquid = materials.species != "naphthalene" and materials.has_model("vapour_pressure")
    if is_liquid and not materials.is_stated("vapour_pressure"):
        raise InputError(
            f"the built-in vapour pressure of {materials.species} is that of the liquid. Use  method = "
            f'"{method_for_liquids}", or give that of the solid under [properties].',
            key=("species",),
        )


def relations(rig: Rig) -> list[Relation]:
    """Return the conditions on the inputs: mass must be lost, and naphthalene must be below its melting point."""
    if rig.species not in (None, "naphthalene"):
        return [inputs.MASS_IS_LOST]
    below_melting_point = [
        Relation((name,), _is_solid, "naphthalene is not solid at {0}: it melts at 80.2 °C.")
        for name in ("surface_temperature", "fluid_temperature")
    ]
    return [inputs.MASS_IS_LOST, *below_melting_point]


def air_requirements(rig: Rig) -> list[Requirement]:
    """Return the inputs that describe the flow and the state of the air. One of the two temperatures is enough."""
    surface, fluid = inputs.SURFACE_TEMPERATURE, inputs.FLUID_TEMPERATURE
    return [
        *flow.flow_requirements(rig),
        require((surface, fluid), surface, fluid),
        optional(inputs.PRESSURE),
        optional(inputs.PROBE_RECOVERY),
        optional(inputs.VAPOUR_DENSITY),
    ]


def mass_loss(work: Calculation) -> Array:
    """Return the mass loss Δm [kg]: the user's value, or else the mass before minus the mass after."""
    if "mass_loss" in work:
        return work["mass_loss"]
    return work.step("mass_loss", "Δm = m_1 − m_2", work["mass_before"] - work["mass_after"], "kg")


def driving_force(work: Calculation) -> Array:
    """Return the driving force Δρ = ρ_v,s − ρ_v,∞ [kg/m³], by which the mass flux is divided to give h_m.

    The vapour at the surface is a saturated ideal gas: ρ_v,s = p_sat(T_s) M/(R_u T_s). ρ_v,∞ is the vapour density in
    the free stream or at the inlet, and is 0 unless the user gives it.

    The characteristic length and the velocity are computed first, because the surface temperature may depend on them.
    """
    air_temperature = work.first_available("fluid_temperature", "surface_temperature")
    geometry.compute_characteristic_length(work)
    _set_property_temperature(work, air_temperature)
    if work.rig.shape.is_passage:
        mass_flow = flow.passage_mass_flow(work, air_temperature)
        work.step("bulk_volume_flow", "q_b = {ṁ}/{ρ}", mass_flow / work.property("density"), "m³/s")
    else:
        flow.compute_free_stream_velocity(work, air_temperature)
    if "surface_temperature" not in work:
        _infer_surface_temperature(work, air_temperature)
    at_surface = _surface_vapour_density(work)
    if "vapour_density" not in work:
        return work.step("driving_force", "Δρ = ρ_{v,s}", at_surface, "kg/m³")
    return work.step("driving_force", "Δρ = ρ_{v,s} − ρ_{v,∞}", at_surface - work["vapour_density"], "kg/m³")


def _set_property_temperature(work: Calculation, air_temperature: Array) -> None:
    """Use the film temperature for a body with both temperatures measured, and the air temperature otherwise."""
    if "fluid_temperature" not in work:
        work.symbol_step("property_temperature", "T_s", air_temperature, "K")
    elif "surface_temperature" in work and work.rig.shape.is_body:
        flow.film_temperature(work, work["surface_temperature"], air_temperature)
    else:
        work.symbol_step("property_temperature", "T_∞", air_temperature, "K")


def _surface_vapour_density(work: Calculation) -> Array:
    """Return ρ_v,s = p_sat M/(R_u T_s) [kg/m³]."""
    surface_temperature = work["surface_temperature"]
    # p_sat and M are recorded as steps so that the report shows them.
    work.property("vapour_pressure", surface_temperature, "s")
    work.property("molar_mass")
    vapour_density = work.materials.vapour_density(surface_temperature)
    equation = "ρ_{v,s} = {p_{sat} M}/{R_u T_s}"
    return work.step("surface_vapour_density", equation, vapour_density, "kg/m³", constants=("gas_constant",))


def _infer_surface_temperature(work: Calculation, air_temperature: Array) -> None:
    """Compute T_s = T_∞ + ΔT_r − ΔT_sub [K]: friction warms the surface, and sublimation cools it.

    ΔT_sub = h_fg Δρ/(ρ c_p Le^(2/3)) depends on T_s through Δρ, so it is found by iteration. A measured surface
    temperature already includes both effects.
    """
    density, specific_heat = work.property("density"), work.property("specific_heat")
    if "speed" in work:
        recovery_rise, equation = flow.recovery_temperature_rise(work), "T_s = T_∞ + ΔT_r − ΔT_{sub}"
    else:
        recovery_rise, equation = 0.0, "T_s = T_∞ − ΔT_{sub}"
    latent_heat = work.property("latent_heat")
    lewis = work.materials.lewis(air_temperature, work["pressure"])
    cooling_per_driving_force = latent_heat / (density * specific_heat * lewis ** (2 / 3))
    in_free_stream = work.inputs.get("vapour_density", 0)
    cooling: Array = 0.0
    for _ in range(_COOLING_ITERATIONS):
        at_surface = work.materials.vapour_density(air_temperature + recovery_rise - cooling)
        cooling = cooling_per_driving_force * (at_surface - in_free_stream)
    work.step("sublimation_cooling", "ΔT_{sub} = {h_{fg} Δρ}/{ρ c_p Le^{2/3}}", cooling, "K")
    work.step("surface_temperature", equation, air_temperature + recovery_rise - cooling, "K")


def check(checks: Checks) -> None:
    """Refuse runs that have no driving force, and add a note if probe_recovery is given but not used."""
    work = checks.rows
    cause = "the stream is saturated at the surface's temperature, so nothing would sublime. Is the unit right?"
    checks.require(~(work["driving_force"] <= 0), ["vapour_density"], cause)
    if "probe_recovery" in work and "recovery_heating" not in work:
        statement = (
            "The recovery factor of the thermometer is not used. It is needed only when the surface temperature is "
            "calculated from the air temperature and the velocity."
        )
        checks.findings.append(Finding("assumed", "note", statement, "You may remove probe_recovery."))


def _inferred_surface_temperature_bias(checks: Checks) -> Array | None:
    """Estimate the rise in the driving force if sublimation does not cool the surface and the thermometer is a bead."""
    work = checks.rows
    if "sublimation_cooling" not in work:
        return None
    temperature_rise = work["sublimation_cooling"]
    if "speed" in work and "probe_recovery" not in work:
        thermometer_error = (1 - _BEAD_RECOVERY_FACTOR) * work["speed"] ** 2 / (2 * work["specific_heat"])
        temperature_rise = temperature_rise + thermometer_error
    at_warmer_surface = work.materials.vapour_density(work["surface_temperature"] + temperature_rise)
    return checks.run_means((at_warmer_surface - work["surface_vapour_density"]) / work["driving_force"])


def _idle_loss_bias(checks: Checks) -> Array | None:
    """Return None if the idle loss is given, or if a logged balance makes it irrelevant."""
    if {"idle_loss", "idle_depth", "mass"} & set(checks.readings.method_inputs):
        return None
    return NOT_ESTIMATED


ASSUMPTIONS = (
    Assumption(
        name="inferred surface temperature",
        claim="The surface temperature is calculated from the air temperature.",
        basis="If the mount supplies the heat of sublimation, and the thermometer is a bead in the flow",
        remedy="Measure surface_temperature in the naphthalene, or at least state probe_recovery.",
        bias=_inferred_surface_temperature_bias,
    ),
    Assumption(
        name="idle loss",
        claim="It is assumed that nothing sublimes while the specimen is mounted and measured.",
        remedy="Make a run with the fan off, and state idle_loss or idle_depth.",
        bias=_idle_loss_bias,
    ),
)


def _weigh_evidence(evidence: FileEvidence) -> list[Hint]:
    """Rule out a specimen that is too hot to be naphthalene."""
    name = "surface_temperature" if evidence.has("surface_temperature") else "fluid_temperature"
    if evidence.exceeds(name, HOTTEST_NAPHTHALENE_TEST):
        return [RULED_OUT]
    return []


DRAFT_HINTS = DraftHints(
    words="naphthalene napthalene naphthalin naphtalene naftaleno naftalina sublimation 萘",
    weigh_evidence=_weigh_evidence,
)
