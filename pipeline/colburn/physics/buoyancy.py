"""Natural convection: what drives it, and the published correlations against Ra."""

from collections.abc import Callable

import ht
import numpy as np

from colburn.base.arrays import Array
from colburn.physics.constants import GRAVITY, MOLAR_MASS_OF_AIR
from colburn.physics.materials import Materials
from colburn.physics.published_correlation import Reference


def grashof(contrast: Array, length: Array, kinematic_viscosity: Array) -> Array:
    """Gr = g |Δρ/ρ| L³/ν². For heat, Δρ/ρ is β ΔT."""
    return GRAVITY * np.abs(contrast) * length**3 / kinematic_viscosity**2


def mixture_contrast(materials: Materials, surface: Array, stream: Array, vapour: Array, pressure: Array) -> Array:
    """Δρ/ρ between a stream that holds this pressure of vapour and a saturated surface. It is positive if the mixture
    at the surface is the lighter, and rises."""
    heavier = materials.get("molar_mass", surface) / MOLAR_MASS_OF_AIR - 1
    at_surface = (1 + heavier * materials.get("vapour_pressure", surface) / pressure) / surface
    in_stream = (1 + heavier * vapour / pressure) / stream
    return 2 * (in_stream - at_surface) / (in_stream + at_surface)


def _by_rayleigh(function: Callable[[float, float], float]) -> Callable[[Array, Array], Array]:
    """From one of ht's functions of Pr and Gr."""
    return lambda rayleigh, prandtl: np.vectorize(function, otypes=[float])(prandtl, rayleigh / prandtl)


def _churchill_chu(title: str, shape: str, function: Callable[..., float], low: float, high: float) -> Reference:
    return Reference(
        title=title,
        shape=shape,
        function=_by_rayleigh(function),
        reynolds=(low, high),
        prandtl=(0.0, np.inf),
        scatter=0.10,
    )


def _level_plate(title: str, function: Callable[[Array, Array], Array], low: float, high: float) -> Reference:
    """Only the user knows which way the plate faces, so these serve only when they are named."""
    return Reference(
        title=title,
        shape="still level plate",
        function=function,
        reynolds=(low, high),
        prandtl=(0.7, np.inf),
        scatter=0.15,
        by_name_only=True,
    )


NATURAL_REFERENCES = {
    "churchill-chu-cylinder": _churchill_chu(
        "Churchill-Chu, horizontal cylinder", "still cylinder", ht.Nu_horizontal_cylinder_Churchill_Chu, 1e-5, 1e12
    ),
    "churchill-chu-plate": _churchill_chu(
        "Churchill-Chu, vertical plate", "still wall", ht.Nu_vertical_plate_Churchill, 0.1, 1e12
    ),
    "popiel-churchill": Reference(
        title="Popiel-Churchill, vertical cylinder",
        shape="still column",
        function=lambda ra, pr, diameters: np.vectorize(ht.Nu_vertical_cylinder_Popiel_Churchill, otypes=[float])(
            pr, ra / pr, diameters, 1.0
        ),
        reynolds=(1e2, 1e12),
        prandtl=(0.01, 100),
        scatter=0.12,
        proportions={"diameters": (0, np.inf)},
    ),
    "churchill-sphere": _churchill_chu("Churchill, sphere", "still sphere", ht.Nu_sphere_Churchill, 1e-9, 1e13),
    "plate-plume": _level_plate(
        "Lloyd-Moran, warm face up or cold face down",
        lambda ra, pr: np.where(ra < 1e7, 0.54 * ra**0.25, 0.15 * np.cbrt(ra)),
        1e4,
        1e11,
    ),
    "plate-blanket": _level_plate("McAdams, warm face down or cold face up", lambda ra, pr: 0.27 * ra**0.25, 1e5, 1e10),
}
