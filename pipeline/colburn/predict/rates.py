"""The fluxes, rates, drag and pressure drop of a prediction, computed from its coefficients."""

import numpy as np
from scipy import special

from colburn.base.arrays import Array
from colburn.physics.constants import GAS_CONSTANT
from colburn.physics.humidity import evaporation_driving_force
from colburn.physics.materials import Materials
from colburn.predict.operating_point import Conditions, free_stream_vapour_pressure
from colburn.predict.tested_rig import TestedRig
from colburn.uncertainty.propagation import Values

_RATE_OF_FLUX = {"heat_flux": "heat_rate", "mass_flux": "mass_rate", "molar_flux": "molar_rate"}
_SLOPE_ITERATIONS = 4
_SMALLEST_HALF_NTU = 1e-9  # which avoids 0/0


def fluxes_and_rates(
    coefficients: Values, conditions: Conditions, materials: Materials, rig: TestedRig
) -> dict[str, Array]:
    """Return the mean fluxes if there is a surface temperature, and the rates and the drag if there is an area."""
    point = conditions.point
    fluxes = {}
    if "surface_temperature" in point and "h" in coefficients:
        fluxes["heat_flux"] = _heat_flux(coefficients["h"], conditions, materials, rig)
    if conditions.gives_off_vapour and "h_m" in coefficients:
        fluxes["mass_flux"] = _mass_flux(coefficients["h_m"], conditions, materials, rig)
        fluxes["molar_flux"] = fluxes["mass_flux"] / materials.get("molar_mass", point["fluid_temperature"])
    if "area" not in point:
        return fluxes
    results = fluxes | {_RATE_OF_FLUX[name]: flux * point["area"] for name, flux in fluxes.items()}
    if "wall_shear" in coefficients:
        results["drag"] = _drag(coefficients["wall_shear"], conditions, rig)
        if conditions.flow_area:
            results["pressure_drop"] = results["drag"] / conditions.flow_area
    return results


def _ntu(coefficient: Array, conditions: Conditions) -> Array:
    """Return NTU = coefficient × A/(U A_c), for h_m or for h/(ρ c_p). It is 0 unless both areas are known."""
    point = conditions.point
    if not (conditions.flow_area and "area" in point):
        return 0.0
    return coefficient * point["area"] / (point["velocity"] * conditions.flow_area)


def _heat_flux(h: Array, conditions: Conditions, materials: Materials, rig: TestedRig) -> Array:
    """Return the mean heat flux, h (T_s - T_∞).

    In a passage the fluid temperature is the mean bulk temperature. If the wall is isothermal, the LMTD is that
    difference times tanh(NTU/2)/(NTU/2).
    """
    point = conditions.point
    flux = h * (point["surface_temperature"] - point["fluid_temperature"])
    if not (conditions.flow_area and rig.wall == "isothermal"):
        return flux
    state = point["fluid_temperature"], point["pressure"]
    volumetric_heat_capacity = materials.get("density", *state) * materials.get("specific_heat", *state)
    half_ntu = np.maximum(_ntu(h / volumetric_heat_capacity, conditions) / 2, _SMALLEST_HALF_NTU)
    return flux * np.tanh(half_ntu) / half_ntu


def _mass_flux(h_m: Array, conditions: Conditions, materials: Materials, rig: TestedRig) -> Array:
    """Return the mean mass flux, h_m Δρ. A subliming solid always uses the density form of Δρ."""
    is_solid = materials.species == "naphthalene" or (rig.sublimes and materials.species == rig.species)
    form = "density" if is_solid else rig.driving_force
    return h_m * _mean_driving_force(h_m, conditions, materials, form)


def _mean_driving_force(h_m: Array, conditions: Conditions, materials: Materials, form: str) -> Array:
    """Return the mean Δρ. In a passage the air takes up vapour, so it is Δρ_in [1 - exp(-s NTU)]/(s NTU).

    The slope s is the decrease in Δρ per unit of vapour density gained. It is 1 in the density form. In the
    mass-fraction form it is near 1, and is found by iteration.
    """
    point = conditions.point
    fluid_temperature = point["fluid_temperature"]

    def driving_force(vapour_pressure: Array) -> Array:
        return evaporation_driving_force(
            materials, point["surface_temperature"], fluid_temperature, vapour_pressure, point["pressure"], form
        )

    inlet_vapour_pressure = free_stream_vapour_pressure(point, materials)
    at_inlet = driving_force(inlet_vapour_pressure)
    ntu = _ntu(h_m, conditions)
    slope = 1.0
    if ntu and at_inlet:
        molar_mass = materials.get("molar_mass", fluid_temperature)
        for _ in range(_SLOPE_ITERATIONS):
            density_gain = at_inlet * ntu * special.exprel(-slope * ntu)
            at_outlet = driving_force(
                inlet_vapour_pressure + density_gain * GAS_CONSTANT * fluid_temperature / molar_mass
            )
            slope = (at_inlet - at_outlet) / density_gain
    return at_inlet * special.exprel(-slope * ntu)


def _drag(wall_shear: Array, conditions: Conditions, rig: TestedRig) -> Array:
    """Return the friction force, τ A.

    In a passage the shear acts on every wall, whether or not it transfers heat or mass, so the force is 4 τ (L/D) A_c.
    The tested L/D is scaled by the requested area over that of a geometrically similar passage.
    """
    area = conditions.point["area"]
    similar_area = (rig.area_over_length_squared or 0) * conditions.point["length"] ** 2
    if conditions.flow_area and rig.length_over_diameter and similar_area:
        return 4 * wall_shear * rig.length_over_diameter * area / similar_area * conditions.flow_area
    return wall_shear * area
