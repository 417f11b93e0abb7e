"""What the naphthalene methods share: the surface's temperature and vapour density."""

from colburn.base.arrays import Array
from colburn.base.findings import Finding
from colburn.ingest.requirements import Relation, Requirement, optional, require
from colburn.physics.species import NAPHTHALENE_MELTS
from colburn.reduce import flow, geometry, inputs
from colburn.reduce.assumptions import NOT_ESTIMATED, Assumption
from colburn.reduce.calculation import Calculation, Rig
from colburn.reduce.checks import Checks

_BEAD = 0.8  # the recovery factor of a bare thermocouple


def relations(rig: Rig) -> list[Relation]:
    melting = [
        Relation((name,), lambda t: t < NAPHTHALENE_MELTS, "naphthalene is not solid at {0}: it melts at 80.2 °C.")
        for name in ("surface_temperature", "fluid_temperature")
    ]
    return [inputs.MASS_IS_LOST, *(melting if rig.species in (None, "naphthalene") else [])]


def conditions(rig: Rig) -> list[Requirement]:
    surface, stream = inputs.SURFACE_TEMPERATURE, inputs.FLUID_TEMPERATURE
    return [
        *flow.flow_requirements(rig),
        require((surface, stream), surface, stream),
        optional(inputs.PRESSURE),
        optional(inputs.PROBE_RECOVERY),
        optional(inputs.VAPOUR_DENSITY),
    ]


def mass_lost(work: Calculation) -> Array:
    if "mass_loss" in work:
        return work["mass_loss"]
    return work.step("mass_loss", "Δm = m_1 − m_2", work["mass_before"] - work["mass_after"], "kg")


def driving_force(work: Calculation) -> Array:
    """Work out the stream, and return the vapour density at the surface less that in the stream, or at the inlet."""
    stream, tube = work.first("fluid_temperature", "surface_temperature"), work.rig.shape.is_passage
    geometry.characteristic_length(work)
    both = "fluid_temperature" in work and "surface_temperature" in work
    if both and not tube:
        flow.film(work, work["surface_temperature"], stream)
    else:
        work.step("property_temperature", "T_∞" if "fluid_temperature" in work else "T_s", stream, "K")
    if tube:
        work.step("bulk_volume_flow", "q_b = {ṁ}/{ρ}", flow.tube_flow(work, stream) / work.property("density"), "m³/s")
    else:
        flow.stream_speed(work, stream)
    if "surface_temperature" not in work:
        _surface_from_air(work, stream)
    surface = work["surface_temperature"]
    work.property("vapour_pressure", surface, "s")
    work.property("molar_mass")
    at_surface = work.materials.vapour_density(surface)
    work.step("surface_vapour_density", "ρ_{v,s} = {p_{sat} M}/{R_u T_s}", at_surface, "kg/m³")
    if "vapour_density" not in work:
        return work.step("driving_force", "Δρ = ρ_{v,s}", at_surface, "kg/m³")
    return work.step("driving_force", "Δρ = ρ_{v,s} − ρ_{v,∞}", at_surface - work["vapour_density"], "kg/m³")


def check(checks: Checks) -> None:
    work = checks.rows
    cause = "the stream is saturated at the surface's temperature, so nothing would sublime. Is the unit right?"
    checks.require(~(work["driving_force"] <= 0), ["vapour_density"], cause)
    if "probe_recovery" in work and "recovery_heating" not in work:
        message = (
            "probe_recovery is not used: it serves only where the surface's temperature follows from the air's and "
            "its speed."
        )
        checks.findings.append(Finding("assumed", "note", message))


def _surface_from_air(work: Calculation, air: Array) -> None:
    """Friction warms the surface and sublimation cools it. A measured temperature has both in it already."""
    density, cp = work.property("density"), work.property("specific_heat")
    recovery = flow.recovery_heating(work) if "speed" in work else 0.0
    per_density = work.property("latent_heat") / (density * cp * work.materials.lewis(air, work["pressure"]) ** (2 / 3))
    cooling: Array = 0.0
    for _ in range(12):  # each pass gains a factor of 80 at room temperature, and of 3 near melting
        cooling = per_density * (
            work.materials.vapour_density(air + recovery - cooling) - work.inputs.get("vapour_density", 0)
        )
    work.step("sublimation_cooling", "ΔT_{sub} = {h_{fg} Δρ}/{ρ c_p Le^{2/3}}", cooling, "K")
    equation = "T_s = T_∞ + ΔT_r − ΔT_{sub}" if "speed" in work else "T_s = T_∞ − ΔT_{sub}"
    work.step("surface_temperature", equation, air + recovery - cooling, "K")


def _inferred_surface(checks: Checks) -> Array | None:
    work = checks.rows
    if "sublimation_cooling" not in work:
        return None
    warmer = work["sublimation_cooling"]
    if "speed" in work and "probe_recovery" not in work:
        warmer = warmer + (1 - _BEAD) * work["speed"] ** 2 / (2 * work["specific_heat"])
    gain = work.materials.vapour_density(work["surface_temperature"] + warmer) - work["surface_vapour_density"]
    return checks.mean(gain / work["driving_force"])


ASSUMPTIONS = (
    Assumption(
        name="inferred surface temperature",
        claim="The surface's temperature is worked out from the air's.",
        basis="If the mount makes good the heat of sublimation, and the thermometer is a bead in the stream",
        remedy="Measure surface_temperature in the naphthalene, or at least state probe_recovery.",
        bias=_inferred_surface,
    ),
    Assumption(
        name="idle loss",
        claim="Nothing is taken to sublime in mounting and measuring.",
        remedy="Make a run with the fan off, and state idle_loss or idle_depth.",
        bias=lambda checks: (
            None if {"idle_loss", "idle_depth", "mass"} & set(checks.readings.chosen) else NOT_ESTIMATED
        ),
    ),
)
