"""A prediction's fluxes and rates, from its coefficients."""

import numpy as np
from scipy import special

from colburn.base.arrays import Array
from colburn.physics.constants import GAS_CONSTANT
from colburn.physics.humidity import vapour_difference
from colburn.physics.materials import Materials
from colburn.predict.operating_point import Conditions, stream_vapour
from colburn.predict.tested_rig import TestedRig
from colburn.uncertainty.propagation import Values


def _transfer_units(conductance: Array, at: Conditions) -> Array:
    """NTU: a coefficient in m/s, times the area, over the volume flow. It is 0 where the stream does not change."""
    if not (at.flow_area and "area" in at.point):
        return 0.0
    return conductance * at.point["area"] / (at.point["velocity"] * at.flow_area)


def _mean_driving_force(h_m: Array, at: Conditions, materials: Materials, form: str) -> Array:
    """In a passage the stream fills with vapour: the mean is the inlet's times (1 - exp(-s NTU))/(s NTU).

    s is the fall in the driving force for the vapour taken up. It is 1 in the density form, and near 1 in the other.
    """
    stream, surface, pressure = (at.point[key] for key in ("fluid_temperature", "surface_temperature", "pressure"))
    vapour, units = stream_vapour(at.point, materials), _transfer_units(h_m, at)
    inlet = vapour_difference(materials, surface, stream, vapour, pressure, form)
    slope = 1.0
    for _ in range(4 if units and inlet else 0):
        taken_up = inlet * units * special.exprel(-slope * units)
        leaving = vapour + taken_up * GAS_CONSTANT * stream / materials.get("molar_mass", stream)
        slope = (inlet - vapour_difference(materials, surface, stream, leaving, pressure, form)) / taken_up
    return inlet * special.exprel(-slope * units)


def rates(coefficients: Values, at: Conditions, materials: Materials, setup: TestedRig) -> dict[str, Array]:
    """The mean fluxes, where there is a surface temperature, and the rates, where there is an area too."""
    point, out = at.point, {}
    stream, surface, pressure = point["fluid_temperature"], point.get("surface_temperature"), point["pressure"]
    if surface is not None and "h" in coefficients:
        out["heat_flux"] = coefficients["h"] * (surface - stream)
    if surface is not None and "h" in coefficients and at.flow_area and setup.wall == "isothermal":
        # The log mean of the difference, over that at the mean bulk temperature, is tanh(NTU/2)/(NTU/2).
        heat_capacity = materials.get("density", stream, pressure) * materials.get("specific_heat", stream, pressure)
        half = np.maximum(_transfer_units(coefficients["h"] / heat_capacity, at) / 2, 1e-9)
        out["heat_flux"] = out["heat_flux"] * np.tanh(half) / half
    if at.gives_off_vapour and "h_m" in coefficients:
        is_solid = materials.species == "naphthalene" or (setup.sublimes and materials.species == setup.species)
        form = "density" if is_solid else setup.driving_force
        out["mass_flux"] = coefficients["h_m"] * _mean_driving_force(coefficients["h_m"], at, materials, form)
        out["molar_flux"] = out["mass_flux"] / materials.get("molar_mass", stream)
    if "area" in point:
        out |= {key.replace("flux", "rate"): flux * point["area"] for key, flux in out.items()}
    if "area" in point and "wall_shear" in coefficients:
        out["drag"] = coefficients["wall_shear"] * point["area"]
    if "drag" in out and at.flow_area:
        tested = (setup.area_over_length_squared or 0) * point["length"] ** 2
        if setup.length_over_diameter and tested:  # the shear acts on all the walls, active or not
            out["drag"] = (
                4 * coefficients["wall_shear"] * setup.length_over_diameter * point["area"] / tested * at.flow_area
            )
        out["pressure_drop"] = out["drag"] / at.flow_area
    return out
