"""Natural convection: the density difference that drives it, and the published correlations of Nu against Ra."""

from collections.abc import Callable

import ht
import numpy as np

from colburn.base.arrays import Array
from colburn.physics.constants import GRAVITY, MOLAR_MASS_OF_AIR
from colburn.physics.materials import Materials
from colburn.physics.published_correlation import Reference


def grashof(relative_density_difference: Array, length: Array, kinematic_viscosity: Array) -> Array:
    """Return Gr = g |Δρ/ρ| L³/ν². For heat transfer, Δρ/ρ = β ΔT."""
    return GRAVITY * np.abs(relative_density_difference) * length**3 / kinematic_viscosity**2


def mixture_density_difference(
    materials: Materials,
    surface_temperature: Array,
    fluid_temperature: Array,
    partial_pressure: Array,
    pressure: Array,
) -> Array:
    """Return Δρ/ρ between ambient air with this partial pressure of vapour and saturated air at the surface.

    It is positive if the mixture at the surface is lighter, and so rises. For ideal gases at one total pressure,
    ρ ∝ [1 + (M/M_air - 1) p_v/p]/T.
    """
    molar_mass_excess = materials.get("molar_mass", surface_temperature) / MOLAR_MASS_OF_AIR - 1
    saturation_pressure = materials.get("vapour_pressure", surface_temperature)
    at_surface = (1 + molar_mass_excess * saturation_pressure / pressure) / surface_temperature
    ambient = (1 + molar_mass_excess * partial_pressure / pressure) / fluid_temperature
    return 2 * (ambient - at_surface) / (ambient + at_surface)


def _as_function_of_rayleigh(ht_function: Callable[[float, float], float]) -> Callable[[Array, Array], Array]:
    """Convert a scalar function Nu(Pr, Gr) of the ht library to a function Nu(Ra, Pr) of arrays."""

    def nusselt(rayleigh: Array, prandtl: Array) -> Array:
        return np.vectorize(ht_function, otypes=[float])(prandtl, rayleigh / prandtl)

    return nusselt


def _nusselt_vertical_cylinder(rayleigh: Array, prandtl: Array, diameters: Array) -> Array:
    """Return Nu based on the height, where ``diameters`` is L/D."""
    nusselt = np.vectorize(ht.Nu_vertical_cylinder_Popiel_Churchill, otypes=[float])
    return nusselt(Pr=prandtl, Gr=rayleigh / prandtl, L=diameters, D=1.0)


# Here the field ``reynolds`` holds the range of Ra.
NATURAL_REFERENCES = {
    "churchill-chu-cylinder": Reference(
        title="Churchill-Chu, horizontal cylinder",
        equation="Nu = {0.60 + 0.387 Ra^(1/6)/[1 + (0.559/Pr)^(9/16)]^(8/27)}², based on the diameter",
        source="Churchill and Chu (1975)",
        verified=True,
        shape="horizontal cylinder in natural convection",
        function=_as_function_of_rayleigh(ht.Nu_horizontal_cylinder_Churchill_Chu),
        reynolds=(1e-5, 1e12),
        prandtl=(0.0, np.inf),
        scatter=0.10,
    ),
    "churchill-chu-plate": Reference(
        title="Churchill-Chu, vertical plate",
        equation="Nu = {0.825 + 0.387 Ra^(1/6)/[1 + (0.492/Pr)^(9/16)]^(8/27)}², based on the height",
        source="Churchill and Chu (1975)",
        verified=True,
        shape="vertical plate in natural convection",
        function=_as_function_of_rayleigh(ht.Nu_vertical_plate_Churchill),
        reynolds=(0.1, 1e12),
        prandtl=(0.0, np.inf),
        scatter=0.10,
    ),
    "popiel-churchill": Reference(
        title="Popiel-Churchill, vertical cylinder",
        equation=(
            "Nu = Nu_plate [1 + B (32^0.5 Gr^-0.25 L/D)^C], based on the height, with Nu_plate by Churchill-Chu, "
            "B = 0.0571322 + 0.20305 Pr^-0.43 and C = 0.9165 - 0.0043 Pr^0.5 + 0.01333 ln Pr + 0.0004809/Pr"
        ),
        source="Popiel, Wojtkowiak and Bober (2007)",
        verified=True,
        shape="vertical cylinder in natural convection",
        function=_nusselt_vertical_cylinder,
        reynolds=(1e2, 1e12),
        prandtl=(0.01, 100),
        scatter=0.12,
        proportions={"diameters": (0, np.inf)},
    ),
    "churchill-sphere": Reference(
        title="Churchill, sphere",
        equation=(
            "Nu = 2 + 0.589 Ra^0.25 F^(-4/9) (1 + 7.44e-8 Ra F^(-16/9))^(1/12), based on the diameter, "
            "with F = 1 + (0.469/Pr)^(9/16)"
        ),
        source="Churchill, in the Heat Exchanger Design Handbook (1987)",
        verified=True,
        shape="sphere in natural convection",
        function=_as_function_of_rayleigh(ht.Nu_sphere_Churchill),
        reynolds=(1e-9, 1e13),
        prandtl=(0.0, np.inf),
        scatter=0.10,
    ),
    # Only the user knows which way a horizontal plate faces, so these two are never chosen automatically.
    "plate-plume": Reference(
        title="Lloyd-Moran, warm face up or cold face down",
        equation="Nu = 0.54 Ra^0.25 below Ra = 1e7, and 0.15 Ra^(1/3) from there, based on area/perimeter",
        source="Lloyd and Moran (1974)",
        verified=False,
        shape="horizontal plate in natural convection",
        function=lambda ra, pr: np.where(ra < 1e7, 0.54 * ra**0.25, 0.15 * np.cbrt(ra)),
        reynolds=(1e4, 1e11),
        prandtl=(0.7, np.inf),
        scatter=0.15,
        by_name_only=True,
    ),
    "plate-blanket": Reference(
        title="McAdams, warm face down or cold face up",
        equation="Nu = 0.27 Ra^0.25, based on area/perimeter",
        source="McAdams (1954)",
        verified=False,
        shape="horizontal plate in natural convection",
        function=lambda ra, pr: 0.27 * ra**0.25,
        reynolds=(1e5, 1e10),
        prandtl=(0.7, np.inf),
        scatter=0.15,
        by_name_only=True,
    ),
}
