"""Formulas for forced convection, which the reference correlations and the bias estimates use.

In a duct or an annulus, Re and Nu are based on the hydraulic diameter. Cf is the Fanning friction factor.
"""

import ht
import numpy as np
from numpy.polynomial.polynomial import polyval

from colburn.base.arrays import Array

# Hilpert's C and m in five ranges of Re, and the values of Re that separate the ranges.
_HILPERT_REYNOLDS = (4, 40, 4e3, 4e4)
_HILPERT_C = np.array([0.989, 0.911, 0.683, 0.193, 0.027])
_HILPERT_M = np.array([0.330, 0.385, 0.466, 0.618, 0.805])

# Nu at the inner wall of an annulus with an insulated outer wall, against Di/Do (Kays and Perkins, 1973).
_ANNULUS_ISOTHERMAL = {0.05: 17.46, 0.1: 11.56, 0.25: 7.37, 0.5: 5.74, 1.0: 4.86}
_ANNULUS_UNIFORM_FLUX = {0.05: 17.81, 0.1: 11.91, 0.2: 8.499, 0.4: 6.583, 0.6: 5.912, 0.8: 5.58, 1.0: 5.385}


def nusselt_hilpert(reynolds: Array, prandtl: Array) -> Array:
    """Return the mean Nu = C Re^m Pr^(1/3) of a cylinder in cross flow, with C and m from Hilpert (1933)."""
    row = np.searchsorted(_HILPERT_REYNOLDS, reynolds, side="right")
    return _HILPERT_C[row] * reynolds ** _HILPERT_M[row] * np.cbrt(prandtl)


def friction_petukhov(reynolds: Array) -> Array:
    """Return Cf = (0.790 ln Re - 1.64)^-2/4 for turbulent flow in a smooth tube (Petukhov, 1970)."""
    return (0.790 * np.log(reynolds) - 1.64) ** -2 / 4


def nusselt_gnielinski(reynolds: Array, prandtl: Array) -> Array:
    """Return Nu = (Cf/2) (Re - 1000) Pr/[1 + 12.7 (Cf/2)^0.5 (Pr^(2/3) - 1)] in a smooth tube (Gnielinski, 1976)."""
    darcy_factor = 4 * friction_petukhov(reynolds)
    return ht.turbulent_Gnielinski(reynolds, prandtl, fd=darcy_factor)


def nusselt_laminar_entry(graetz: Array, uniform_flux: bool = False) -> Array:
    """Return the mean Nu in the thermal entry region of a laminar tube flow, with Gz = Re Pr D/L.

    The velocity profile is fully developed. For an isothermal wall, Nu = 3.66 + 0.0668 Gz/(1 + 0.04 Gz^(2/3)) (Hausen,
    1943), which is 11 % above the exact solution at Gz = 1000. For a uniform flux, Nu is based on the mean wall
    temperature, and blends the fully developed value, 4.364, with the solution of Lévêque (1928), 1.736 Gz^(1/3).

    >>> round(float(nusselt_laminar_entry(100.0)), 2)
    7.25
    """
    if uniform_flux:
        return np.cbrt(4.364**3 + 0.6**3 + (1.736 * np.cbrt(graetz) - 0.6) ** 3)
    return 3.66 + 0.0668 * graetz / (1 + 0.04 * graetz ** (2 / 3))


def turbulent_entry_factor(length_over_diameter: Array) -> Array:
    """Return the mean Nu over the fully developed Nu for turbulent flow in a tube: 1 + 1.4 D/L.

    It applies to a gas with a fully developed velocity profile. A sharp inlet gives more, and a liquid gives less.
    It has not been verified against a source.
    """
    return 1 + 1.4 / length_over_diameter


def nusselt_laminar_duct(aspect: Array, uniform_flux: bool = False) -> Array:
    """Return Nu for fully developed laminar flow in a rectangular duct (Shah and London, 1978).

    ``aspect`` is the short side over the long side.

    >>> round(float(nusselt_laminar_duct(1.0)), 2), round(float(nusselt_laminar_duct(1.0, True)), 2)
    (2.98, 3.61)
    """
    if uniform_flux:
        return 8.235 * polyval(aspect, [1, -2.0421, 3.0853, -2.4765, 1.0578, -0.1861])
    return 7.541 * polyval(aspect, [1, -2.610, 4.970, -5.119, 2.702, -0.548])


def friction_laminar_duct(reynolds: Array, aspect: Array) -> Array:
    """Return Cf for fully developed laminar flow in a rectangular duct (Shah and London, 1978)."""
    return 24 * polyval(aspect, [1, -1.3553, 1.9467, -1.7012, 0.9564, -0.2537]) / reynolds


def nusselt_laminar_annulus(bore: Array, uniform_flux: bool = False) -> Array:
    """Return Nu at the inner wall for fully developed laminar flow in an annulus, where ``bore`` is Di/Do.

    The table is interpolated linearly in Do/Di. The minus signs put that in the rising order that NumPy needs.
    """
    table = _ANNULUS_UNIFORM_FLUX if uniform_flux else _ANNULUS_ISOTHERMAL
    return np.interp(-1 / np.asarray(bore), -1 / np.array(list(table)), list(table.values()))


def friction_laminar_annulus(reynolds: Array, bore: Array) -> Array:
    """Return Cf from the exact solution, Cf Re = 16 (1 - a)²/(1 + a² + (1 - a²)/ln a), with a = ``bore`` = Di/Do."""
    return 16 * (1 - bore) ** 2 / (1 + bore**2 + (1 - bore**2) / np.log(bore)) / reynolds


def nusselt_laminar_disk(reynolds: Array, prandtl: Array) -> Array:
    """Return Nu of a rotating disk in laminar flow, with Re and Nu based on the radius (Lin and Lin, 1987).

    The formula is a fit to the similarity solution. It is up to 4 % too high, near Pr = 10.
    """
    return 0.6109 * reynolds**0.5 * prandtl / (0.5301 + 0.3996 * prandtl**0.5 + prandtl) ** (2 / 3)


def nusselt_round_jet(reynolds: Array, prandtl: Array, spacing: Array, reach: Array) -> Array:
    """Return the mean Nu within a radius r under a round impinging jet (Martin, 1977).

    Nu = G F Pr^0.42, with G = (1 - 1.1 D/r)/(r/D + 0.1 (H/D - 6)) and F = 2 Re^0.5 (1 + 0.005 Re^0.55)^0.5.
    D is the nozzle diameter, H is its distance from the surface, ``spacing`` is H/D and ``reach`` is r/D.
    """
    geometry_factor = (1 - 1.1 / reach) / (reach + 0.1 * (spacing - 6))
    return geometry_factor * 2 * np.sqrt(reynolds * (1 + 0.005 * reynolds**0.55)) * prandtl**0.42
