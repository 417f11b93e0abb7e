"""Natural convection: the Grashof and Rayleigh numbers of each run, and the assumptions behind them."""

import numpy as np

from colburn.base.arrays import Array
from colburn.physics.buoyancy import grashof, mixture_density_difference
from colburn.physics.constants import GAS_CONSTANT
from colburn.physics.convection import NATURAL
from colburn.reduce.assumptions import NOT_ESTIMATED, Assumption
from colburn.reduce.calculation import Calculation
from colburn.reduce.checks import Checks

_TRIAL_SURFACE_COOLING = 0.1  # K


def _surface_temperature(work: Calculation) -> Array:
    return work.first_available("surface_temperature", "body_temperature")


def _compute_rayleigh(work: Calculation, density_difference: Array, symbol: str, prandtl_or_schmidt: str) -> None:
    """Compute Gr = g |Δρ/ρ| L_c³/ν² and Ra = Gr Pr (or Gr Sc). ``symbol`` stands for Δρ/ρ in the printed equation."""
    if "characteristic_length" in work:
        kinematic_viscosity = work.property("viscosity") / work.property("density")
        grashof_number = grashof(density_difference, work["characteristic_length"], kinematic_viscosity)
        work.step("Gr", f"Gr = {{g {symbol} L_c^3 ρ^2}}/{{μ^2}}", grashof_number, constants=("gravity",))
        work.step("Ra", f"Ra = Gr {prandtl_or_schmidt}", grashof_number * work[prandtl_or_schmidt])


def compute_heat_transfer_rayleigh(work: Calculation) -> None:
    """Compute Gr and Ra for heat transfer, where Δρ/ρ = β (T_s − T_∞)."""
    density_difference = work.property("expansion") * (_surface_temperature(work) - work["fluid_temperature"])
    _compute_rayleigh(work, density_difference, "β (T_s − T_∞)", "Pr")


def _mixture_density_difference(work: Calculation, surface_temperature: Array) -> Array:
    """Return (ρ_∞ − ρ_s)/ρ between the surrounding air and the saturated air at the surface."""
    stream_temperature = work.first_available("fluid_temperature", "surface_temperature")
    ideal_gas_pressure = work.get("vapour_density", 0.0) * GAS_CONSTANT * stream_temperature / work["molar_mass"]
    vapour_pressure = work.get("stream_vapour_pressure", ideal_gas_pressure)
    return mixture_density_difference(
        work.materials, surface_temperature, stream_temperature, vapour_pressure, work["pressure"]
    )


def compute_mass_transfer_rayleigh(work: Calculation) -> None:
    """Compute Gr and Ra for mass transfer, from the densities of the mixture of air and vapour.

    Only a measured surface temperature contributes to the buoyancy; one inferred from the air temperature does not.
    """
    air_temperature = work.get("fluid_temperature", np.nan)
    density_difference = _mixture_density_difference(work, work.inputs.get("surface_temperature", air_temperature))
    work.step("density_contrast", "δ = {ρ_∞ − ρ_s}/{ρ}", density_difference)
    _compute_rayleigh(work, density_difference, "δ", "Sc")


def _linear_density_bias(checks: Checks) -> Array | None:
    """Compare β (T_s − T_∞) with the true Δρ/ρ."""
    work = checks.rows
    if "expansion" not in work.steps:
        return None
    if not work.materials.in_coolprop:
        return NOT_ESTIMATED
    stream_temperature, surface_temperature = work["fluid_temperature"], _surface_temperature(work)
    stream_density = work.materials.state(stream_temperature, work["pressure"]).density
    surface_density = work.materials.state(surface_temperature, work["pressure"]).density
    true_difference = 2 * (stream_density - surface_density) / (stream_density + surface_density)
    linear_difference = work["expansion"] * (surface_temperature - stream_temperature)
    return checks.run_means(np.abs(true_difference / linear_difference) ** NATURAL.typical_m) - 1


def _equal_temperatures_bias(checks: Checks) -> Array | None:
    """Estimate the effect of a slightly cooler surface, where only one of the two temperatures is measured."""
    work = checks.rows
    both_measured = {"surface_temperature", "fluid_temperature"} <= set(checks.readings.method_inputs)
    if "density_contrast" not in work or both_measured:
        return None
    cooler_surface = work.first_available("fluid_temperature", "surface_temperature") - _TRIAL_SURFACE_COOLING
    rayleigh_ratio = np.abs(_mixture_density_difference(work, cooler_surface) / work["density_contrast"])
    return checks.run_means(rayleigh_ratio**NATURAL.typical_m) - 1


ASSUMPTIONS = (
    Assumption(
        name="still surroundings",
        claim="The fluid far from the body is assumed to be at rest and at a uniform temperature.",
        remedy="Shield the rig from draughts, and measure the fluid temperature at the height of the body.",
    ),
    Assumption(
        name="linear density",
        claim="The density is assumed to change linearly with temperature, with β at the film temperature.",
        basis="Compared with the true densities at the wall and far from it",
        remedy="Use a smaller temperature difference. In water, stay well above 4 °C.",
        bias=_linear_density_bias,
    ),
    Assumption(
        name="one temperature",
        claim="The surface and the air are assumed to have the same temperature, so only the vapour drives the flow.",
        basis=f"If the surface is {_TRIAL_SURFACE_COOLING} K cooler than the air",
        remedy="Measure both surface_temperature and fluid_temperature, with the same instrument.",
        bias=_equal_temperatures_bias,
    ),
)
