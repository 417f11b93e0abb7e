"""The published correlations with which runs are compared, each with its formula, source and valid range.

For mass transfer, read Sh for Nu and Sc for Pr. Those for natural convection are in buoyancy.py.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import ht
import numpy as np
from numpy.typing import ArrayLike

from colburn.base.arrays import Array, FloatArray, as_numeric
from colburn.physics import forced_convection
from colburn.physics.buoyancy import NATURAL_REFERENCES
from colburn.physics.constants import PLATE_TRANSITION_REYNOLDS, TUBE_TRANSITION_REYNOLDS
from colburn.physics.published_correlation import Reference

_INCROPERA = "Incropera et al., Fundamentals of Heat and Mass Transfer (2007)"


def unheated_start_factor(start_over_position: ArrayLike, turbulent: ArrayLike = False) -> FloatArray:
    """Return the factor by which an unheated starting length ξ multiplies the local Nu of a flat plate.

    The factor is [1 - (ξ/x)^0.75]^(-1/3) in laminar flow and [1 - (ξ/x)^0.9]^(-1/9) in turbulent flow (Incropera et
    al., Fundamentals of Heat and Mass Transfer, 2007). The range is not checked.

    Parameters
    ----------
    start_over_position : array_like
        ξ/x, from 0 to below 1. Both distances are measured from the leading edge. [-]
    turbulent : array_like of bool, default False
        Whether the boundary layer is turbulent.

    Returns
    -------
    ndarray
        The local Nu over that of a plate that is heated from its leading edge. [-]

    Examples
    --------
    >>> round(float(unheated_start_factor(0.5)), 5)
    1.35116
    """
    fraction = np.asarray(start_over_position, dtype=float)
    return np.where(turbulent, (1 - fraction**0.9) ** (-1 / 9), (1 - fraction**0.75) ** (-1 / 3))


def nusselt_whitaker(reynolds: ArrayLike, prandtl: ArrayLike, viscosity_ratio: ArrayLike = 1.0) -> FloatArray:
    """Return the mean Nusselt number of a sphere, Nu = 2 + (0.4 Re^0.5 + 0.06 Re^(2/3)) Pr^0.4 (μ/μs)^0.25.

    Valid for Re from 3.5 to 7.6e4 and Pr from about 0.7 to 380 (Whitaker, 1972). The range is not checked.

    Parameters
    ----------
    reynolds : array_like
        Reynolds number, based on the diameter. [-]
    prandtl : array_like
        Prandtl number, or Schmidt number for mass transfer. [-]
    viscosity_ratio : array_like, default 1
        μ/μs, the viscosity in the free stream over that at the surface. [-]

    Returns
    -------
    ndarray
        Nusselt number, or Sherwood number, based on the diameter. [-]

    Examples
    --------
    >>> round(float(nusselt_whitaker(1e4, 0.71)), 3)
    61.163
    """
    re, pr = as_numeric(reynolds), as_numeric(prandtl)
    return 2 + (0.4 * re**0.5 + 0.06 * re ** (2 / 3)) * pr**0.4 * as_numeric(viscosity_ratio) ** 0.25


def _plate_nusselt(c: float, m: float, laminar_correction: float = 0.0) -> Callable[[Array, Array], Array]:
    """Return the function Nu = (c Re^m - laminar_correction) Pr^(1/3)."""
    return lambda re, pr: (c * re**m - laminar_correction) * np.cbrt(pr)


def _plate_friction(c: float, m: float, laminar_correction: float = 0.0) -> Callable[[Array], Array]:
    """Return the matching function Cf(Re). On an isothermal plate, Cf/2 = j = Nu/(Re Pr^(1/3))."""
    return lambda re: 2 * (c * re**m - laminar_correction) / re


_laminar_plate = partial(
    Reference,
    verified=True,
    shape="plate",
    reynolds=(100.0, PLATE_TRANSITION_REYNOLDS),
    prandtl=(0.6, 50.0),
    schmidt=(0.6, 300.0),
    scatter=0.05,
)
_turbulent_plate = partial(
    Reference,
    source=_INCROPERA,
    verified=True,
    shape="plate",
    reynolds=(PLATE_TRANSITION_REYNOLDS, 1e8),
    prandtl=(0.6, 60.0),
    schmidt=(0.6, 300.0),
    scatter=0.08,
)
_PLATES = {
    "plate-laminar": _laminar_plate(
        title="laminar plate",
        equation="Nu = 0.664 Re^0.5 Pr^(1/3); Cf = 1.328 Re^-0.5",
        source="Pohlhausen (1921); Cf by Blasius (1908)",
        function=_plate_nusselt(0.664, 0.5),
        friction=_plate_friction(0.664, 0.5),
        wall="isothermal",
    ),
    "plate-laminar-flux": _laminar_plate(
        title="laminar plate, uniform flux",
        equation="Nu = 1.5 × 0.453 Re^0.5 Pr^(1/3), based on the mean wall temperature",
        source=_INCROPERA,
        # The local formula is integrated for the mean wall temperature, because that is what a rig measures.
        function=_plate_nusselt(1.5 * 0.453, 0.5),
        wall="uniform-flux",
    ),
    "plate-mixed": _turbulent_plate(
        title="plate with transition",
        equation="Nu = (0.037 Re^0.8 - 871) Pr^(1/3); Cf = 0.074 Re^-0.2 - 1742/Re",
        function=_plate_nusselt(0.037, 0.8, laminar_correction=871),
        friction=_plate_friction(0.037, 0.8, laminar_correction=871),
        scatter=0.15,
    ),
    "plate-tripped": _turbulent_plate(
        title="tripped plate",
        equation="Nu = 0.037 Re^0.8 Pr^(1/3); Cf = 0.074 Re^-0.2",
        function=_plate_nusselt(0.037, 0.8),
        friction=_plate_friction(0.037, 0.8),
        reynolds=(1e4, 1e8),
    ),
    "plate-laminar-local": _laminar_plate(
        title="laminar plate, local",
        equation="Nu_x = 0.332 Re_x^0.5 Pr^(1/3); Cf = 0.664 Re_x^-0.5",
        source="Pohlhausen (1921); Cf by Blasius (1908)",
        function=_plate_nusselt(0.332, 0.5),
        friction=_plate_friction(0.332, 0.5),
        wall="isothermal",
        local=True,
    ),
    "plate-laminar-local-flux": _laminar_plate(
        title="laminar plate, local, uniform flux",
        equation="Nu_x = 0.453 Re_x^0.5 Pr^(1/3)",
        source=_INCROPERA,
        function=_plate_nusselt(0.453, 0.5),
        wall="uniform-flux",
        local=True,
    ),
    "plate-turbulent-local": _turbulent_plate(
        title="turbulent plate, local",
        equation="Nu_x = 0.0296 Re_x^0.8 Pr^(1/3); Cf = 0.0592 Re_x^-0.2",
        function=_plate_nusselt(0.0296, 0.8),
        friction=_plate_friction(0.0296, 0.8),
        wall="isothermal",
        local=True,
    ),
    "plate-turbulent-local-flux": _turbulent_plate(
        title="turbulent plate, local, uniform flux",
        equation="Nu_x = 0.0308 Re_x^0.8 Pr^(1/3)",
        function=_plate_nusselt(0.0308, 0.8),
        wall="uniform-flux",
        local=True,
    ),
}

_CYLINDERS_AND_SPHERES = {
    "churchill-bernstein": Reference(
        title="Churchill-Bernstein",
        equation="Nu = 0.3 + 0.62 Re^0.5 Pr^(1/3) [1 + (0.4/Pr)^(2/3)]^(-1/4) [1 + (Re/282000)^(5/8)]^(4/5)",
        source="Churchill and Bernstein (1977)",
        verified=True,
        shape="cylinder",
        function=ht.Nu_cylinder_Churchill_Bernstein,
        reynolds=(1e-9, 1e7),
        prandtl=(0, np.inf),
        scatter=0.10,
        min_peclet=0.2,
    ),
    "hilpert": Reference(
        title="Hilpert",
        equation=(
            "Nu = C Re^m Pr^(1/3), with (C, m) = (0.989, 0.330) from Re = 0.4, (0.911, 0.385) from 4, "
            "(0.683, 0.466) from 40, (0.193, 0.618) from 4000 and (0.027, 0.805) from 40000"
        ),
        source="Hilpert (1933)",
        verified=True,
        shape="cylinder",
        function=forced_convection.nusselt_hilpert,
        reynolds=(0.4, 4e5),
        prandtl=(0.7, np.inf),
        scatter=0.10,
    ),
    "zukauskas": Reference(
        title="Zukauskas",
        equation=(
            "Nu = C Re^m Pr^n, with (C, m) = (0.75, 0.4) from Re = 1, (0.51, 0.5) above 40, (0.26, 0.6) from 1000 "
            "and (0.076, 0.7) from 2e5; n = 0.37, or 0.36 above Pr = 10"
        ),
        source="Zukauskas (1972)",
        verified=True,
        shape="cylinder",
        function=np.vectorize(ht.Nu_cylinder_Zukauskas, otypes=[float]),
        reynolds=(1, 1e6),
        prandtl=(0.7, 500),
        scatter=0.10,
    ),
    "ranz-marshall": Reference(
        title="Ranz-Marshall",
        equation="Nu = 2 + 0.6 Re^0.5 Pr^(1/3)",
        source="Ranz and Marshall (1952)",
        verified=True,
        shape="sphere",
        function=lambda re, pr: 2 + 0.6 * re**0.5 * np.cbrt(pr),
        reynolds=(0, 200),
        prandtl=(0.6, 400),
        scatter=0.10,
    ),
    "whitaker": Reference(
        title="Whitaker",
        equation="Nu = 2 + (0.4 Re^0.5 + 0.06 Re^(2/3)) Pr^0.4",
        source="Whitaker (1972)",
        verified=True,
        shape="sphere",
        function=nusselt_whitaker,
        reynolds=(3.5, 7.6e4),
        prandtl=(0.6, 380),
        scatter=0.12,
    ),
}


def _broadcast(nusselt: Array, reynolds: Array, prandtl: Array) -> Array:
    """Give a Nu that does not depend on Re or Pr the shape of those arrays. It is NaN where they are not finite."""
    return nusselt + 0 * reynolds * prandtl


_developed_laminar = partial(
    Reference,
    reynolds=(1e-9, TUBE_TRANSITION_REYNOLDS),
    prandtl=(0.0, np.inf),
    scatter=0.05,
    developed=True,
    friction_title="Poiseuille",
    round_only=True,
)


def _laminar_tube(nusselt: float, wall: str) -> Reference:
    return _developed_laminar(
        title=f"developed laminar tube, {wall}",
        equation=f"Nu = {nusselt}; Cf = 16/Re",
        source="Shah and London (1978)",
        verified=True,
        shape="tube",
        function=lambda re, pr: np.full(np.broadcast(re, pr).shape, nusselt),
        friction=lambda re: 16 / re,
        wall=wall,
    )


def _laminar_duct(wall: str) -> Reference:
    uniform_flux = wall == "uniform-flux"
    if uniform_flux:
        equation = "Nu = 8.235 (1 - 2.0421 a + 3.0853 a² - 2.4765 a³ + 1.0578 a⁴ - 0.1861 a⁵)"
    else:
        equation = "Nu = 7.541 (1 - 2.610 a + 4.970 a² - 5.119 a³ + 2.702 a⁴ - 0.548 a⁵)"
    friction_equation = "Cf Re = 24 (1 - 1.3553 a + 1.9467 a² - 1.7012 a³ + 0.9564 a⁴ - 0.2537 a⁵)"

    def nusselt(re: Array, pr: Array, aspect: Array) -> Array:
        return _broadcast(forced_convection.nusselt_laminar_duct(aspect, uniform_flux), re, pr)

    return _developed_laminar(
        title=f"developed laminar duct, {wall}",
        equation=f"{equation}; {friction_equation}, with a = short side/long side",
        source="Shah and London (1978)",
        verified=False,
        shape="duct",
        function=nusselt,
        friction=forced_convection.friction_laminar_duct,
        wall=wall,
        proportions={"aspect": (0, 1)},
    )


def _laminar_annulus(wall: str) -> Reference:
    def nusselt(re: Array, pr: Array, bore: Array) -> Array:
        return _broadcast(forced_convection.nusselt_laminar_annulus(bore, wall == "uniform-flux"), re, pr)

    return _developed_laminar(
        title=f"developed laminar annulus, {wall}",
        equation=(
            "Nu at the inner wall, with the outer wall insulated, is interpolated in a table against a = Di/Do; "
            "Cf Re = 16 (1 - a)²/(1 + a² + (1 - a²)/ln a)"
        ),
        source="Kays and Perkins (1973)",
        verified=False,
        shape="annulus",
        function=nusselt,
        friction=forced_convection.friction_laminar_annulus,
        wall=wall,
        proportions={"bore": (0.05, 0.99)},
    )


def _laminar_tube_entry(wall: str) -> Reference:
    uniform_flux = wall == "uniform-flux"
    if uniform_flux:
        equation = "Nu = [4.364³ + 0.6³ + (1.736 Gz^(1/3) - 0.6)³]^(1/3)"
        source = "Lévêque (1928), blended with the fully developed value"
    else:
        equation = "Nu = 3.66 + 0.0668 Gz/(1 + 0.04 Gz^(2/3))"
        source = "Hausen (1943)"
    return _developed_laminar(
        title=f"laminar tube with its entry length, {wall}",
        equation=f"{equation}, with Gz = Re Pr D/L",
        source=source,
        verified=False,
        shape="tube",
        function=lambda re, pr, diameters: forced_convection.nusselt_laminar_entry(re * pr / diameters, uniform_flux),
        scatter=0.10,
        wall=wall,
        developed=False,
        proportions={"diameters": (1, np.inf)},
    )


_GNIELINSKI = Reference(
    title="Gnielinski",
    equation="Nu = (Cf/2) (Re - 1000) Pr/[1 + 12.7 (Cf/2)^0.5 (Pr^(2/3) - 1)]; Cf = (0.790 ln Re - 1.64)^-2/4",
    source="Gnielinski (1976); Cf by Petukhov (1970)",
    verified=True,
    shape="tube",
    function=forced_convection.nusselt_gnielinski,
    reynolds=(3000, 5e6),
    prandtl=(0.5, 2000),
    scatter=0.08,
    friction=forced_convection.friction_petukhov,
    friction_title="Petukhov",
)
_turbulent_tube = partial(
    Reference, verified=True, shape="tube", reynolds=(1e4, np.inf), prandtl=(0.6, 160.0), scatter=0.12
)
_PASSAGES = {
    "tube-laminar": _laminar_tube(3.66, "isothermal"),
    "tube-laminar-flux": _laminar_tube(4.36, "uniform-flux"),
    "gnielinski": _GNIELINSKI,
    "dittus-boelter": _turbulent_tube(
        title="Dittus-Boelter",
        equation="Nu = 0.023 Re^0.8 Pr^0.4",
        source="Dittus and Boelter (1930)",
        function=ht.turbulent_Dittus_Boelter,
    ),
    "dittus-boelter-cooling": _turbulent_tube(
        title="Dittus-Boelter, cooling",
        equation="Nu = 0.023 Re^0.8 Pr^0.3",
        source="Dittus and Boelter (1930)",
        function=partial(ht.turbulent_Dittus_Boelter, heating=False),
    ),
    "colburn": _turbulent_tube(
        title="Colburn",
        equation="Nu = 0.023 Re^0.8 Pr^(1/3)",
        source="Colburn (1933)",
        function=ht.turbulent_Colburn,
    ),
    "gilliland-sherwood": _turbulent_tube(
        title="Gilliland-Sherwood",
        equation="Sh = 0.023 Re^0.83 Sc^0.44",
        source="Gilliland and Sherwood (1934)",
        function=lambda re, sc: 0.023 * re**0.83 * sc**0.44,
        reynolds=(2000, 35000),
        prandtl=(0.6, 2.5),
    ),
    "duct-laminar": _laminar_duct("isothermal"),
    "annulus-laminar": _laminar_annulus("isothermal"),
    "tube-laminar-entry": _laminar_tube_entry("isothermal"),
    "duct-laminar-flux": _laminar_duct("uniform-flux"),
    "annulus-laminar-flux": _laminar_annulus("uniform-flux"),
    "tube-laminar-entry-flux": _laminar_tube_entry("uniform-flux"),
    "gnielinski-entry": replace(
        _GNIELINSKI,
        title="Gnielinski with the entry length",
        equation="Nu = Nu_Gnielinski [1 + (D/L)^(2/3)]",
        source="Gnielinski (1976)",
        verified=False,
        function=lambda re, pr, diameters: _GNIELINSKI.function(re, pr) * (1 + diameters ** (-2 / 3)),
        friction=None,
        proportions={"diameters": (1, np.inf)},
    ),
    "annulus-turbulent": replace(
        _GNIELINSKI,
        title="Gnielinski, with Petukhov and Roizen's factor for an annulus",
        equation="Nu = Nu_Gnielinski × 0.86 (Di/Do)^-0.16, at the inner wall, with the outer wall insulated",
        source="Gnielinski (1976); Petukhov and Roizen (1964)",
        verified=False,
        shape="annulus",
        function=lambda re, pr, bore: _GNIELINSKI.function(re, pr) * 0.86 * bore**-0.16,
        friction=None,
        scatter=0.12,
        proportions={"bore": (0.07, 1)},
    ),
}

_DISKS_AND_JETS = {
    "levich": Reference(
        title="Levich",
        equation="Sh = 0.620 Re^0.5 Sc^(1/3), based on the radius",
        source="Levich (1962)",
        verified=True,
        shape="disk",
        function=lambda re, sc: 0.620 * re**0.5 * np.cbrt(sc),
        reynolds=(10, 2e5),
        prandtl=(100, np.inf),
        scatter=0.05,
    ),
    "disk-laminar": Reference(
        title="laminar disk",
        equation="Nu = 0.6109 Re^0.5 Pr/(0.5301 + 0.3996 Pr^0.5 + Pr)^(2/3), based on the radius",
        source="Lin and Lin (1987)",
        verified=False,
        shape="disk",
        function=forced_convection.nusselt_laminar_disk,
        reynolds=(10, 2e5),
        prandtl=(0.5, np.inf),
        scatter=0.06,
    ),
    "disk-turbulent": Reference(
        title="Cobb-Saunders",
        equation="Nu = 0.015 Re^0.8 (Pr/0.72)^0.6, based on the radius",
        source="Cobb and Saunders (1956), for air; the exponent of Pr is not theirs",
        verified=False,
        shape="disk",
        function=lambda re, pr: 0.015 * re**0.8 * (pr / 0.72) ** 0.6,
        reynolds=(5e5, 2e6),
        prandtl=(0.6, 2.5),
        scatter=0.15,
    ),
    "round-jet": Reference(
        title="Martin's round jet",
        equation="Nu = 2 Re^0.5 (1 + 0.005 Re^0.55)^0.5 Pr^0.42 (1 - 1.1 D/r)/(r/D + 0.1 (H/D - 6))",
        source="Martin (1977)",
        verified=False,
        shape="jet",
        function=forced_convection.nusselt_round_jet,
        reynolds=(2000, 4e5),
        prandtl=(0.6, 900),
        scatter=0.12,
        proportions={"spacing": (2, 12), "reach": (2.5, 7.5)},
    ),
}

# The order matters: a run is compared with the first entry for its shape whose valid range includes it.
REFERENCES: dict[str, Reference] = _PLATES | _CYLINDERS_AND_SPHERES | _PASSAGES | _DISKS_AND_JETS | NATURAL_REFERENCES
