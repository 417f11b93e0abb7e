"""Natural convection: Gr and Ra of each run, and what they assume."""

import numpy as np

from colburn.base.arrays import Array
from colburn.physics.buoyancy import grashof, mixture_contrast
from colburn.physics.constants import GAS_CONSTANT
from colburn.reduce.assumptions import NOT_ESTIMATED, Assumption
from colburn.reduce.calculation import Calculation
from colburn.reduce.checks import Checks

_USUAL_M = 0.25


def _wall(work: Calculation) -> Array:
    return work.first("surface_temperature", "body_temperature")


def _rayleigh(work: Calculation, contrast: Array, symbol: str, ratio: str) -> None:
    if "characteristic_length" in work:
        kinematic_viscosity = work.property("viscosity") / work.property("density")
        value = grashof(contrast, work["characteristic_length"], kinematic_viscosity)
        work.step("Gr", f"Gr = {{g {symbol} L_c^3 ρ^2}}/{{μ^2}}", value)
        work.step("Ra", f"Ra = Gr {ratio}", value * work[ratio])


def by_heat(work: Calculation) -> None:
    _rayleigh(work, work.property("expansion") * (_wall(work) - work["fluid_temperature"]), "β (T_s − T_∞)", "Pr")


def _contrast(work: Calculation, surface: Array) -> Array:
    stream = work.first("fluid_temperature", "surface_temperature")
    vapour = work.get("vapour_density", 0.0) * GAS_CONSTANT * stream / work["molar_mass"]
    return mixture_contrast(
        work.materials, surface, stream, work.get("stream_vapour_pressure", vapour), work["pressure"]
    )


def by_vapour(work: Calculation) -> None:
    """A surface's temperature that was only inferred from the air's adds nothing to the buoyancy."""
    contrast = _contrast(work, work.inputs.get("surface_temperature", work.get("fluid_temperature", np.nan)))
    work.step("density_contrast", "δ = {ρ_∞ − ρ_s}/{ρ}", contrast)
    _rayleigh(work, contrast, "δ", "Sc")


def _linear_density(checks: Checks) -> Array | None:
    work = checks.rows
    if "expansion" not in work:
        return None
    if not work.materials.in_coolprop:
        return NOT_ESTIMATED
    stream, wall = work["fluid_temperature"], _wall(work)
    outer, inner = (work.materials.state(t, work["pressure"]).density for t in (stream, wall))
    true, used = 2 * (outer - inner) / (outer + inner), work["expansion"] * (wall - stream)
    return checks.mean(np.abs(true / used) ** _USUAL_M) - 1


def _one_temperature(checks: Checks) -> Array | None:
    work = checks.rows
    if "density_contrast" not in work or {"surface_temperature", "fluid_temperature"} <= set(checks.readings.chosen):
        return None
    cooler = work.first("fluid_temperature", "surface_temperature") - 0.1
    return checks.mean(np.abs(_contrast(work, cooler) / work["density_contrast"]) ** _USUAL_M) - 1


ASSUMPTIONS = (
    Assumption(
        name="still surroundings",
        claim="The fluid is taken to be at rest far from the body, and at one temperature.",
        remedy="Screen the rig from draughts, and read the fluid's temperature level with the body.",
    ),
    Assumption(
        name="linear density",
        claim="The density is taken to change in step with the temperature, by β at the film temperature.",
        basis="Set against the densities at the wall and in the stream",
        remedy="Keep the temperature difference smaller; in water, stay well above 4 °C.",
        bias=_linear_density,
    ),
    Assumption(
        name="one temperature",
        claim="The surface and the air are taken to be equally warm, so that the vapour alone drives the flow.",
        basis="If the surface is 0.1 K the cooler",
        remedy="Measure both surface_temperature and fluid_temperature, with one instrument.",
        bias=_one_temperature,
    ),
)
