"""Formulas for forced convection that the published correlations and the bias estimates use."""

import numpy as np
from numpy.polynomial.polynomial import polyval

from colburn.base.arrays import Array


def nusselt_laminar_entry(graetz: Array, uniform_flux: bool = False) -> Array:
    """Mean Nu of a laminar tube whose velocity is developed, with Gz = Re Pr D/L.

    Isothermal wall, by Hausen: 3.66 + 0.0668 Gz/(1 + 0.04 Gz^(2/3)). Uniform flux, on the mean wall temperature:
    the developed 4.364 joined to Lévêque's 1.736 Gz^(1/3). Hausen's is 11 % above the exact solution at Gz 1000.

    >>> round(float(nusselt_laminar_entry(100.0)), 2)
    7.25
    """
    if uniform_flux:
        return np.cbrt(4.364**3 + 0.6**3 + (1.736 * np.cbrt(graetz) - 0.6) ** 3)
    return 3.66 + 0.0668 * graetz / (1 + 0.04 * graetz ** (2 / 3))


def turbulent_entry_factor(diameters: Array) -> Array:
    """Mean Nu over the developed one, in a turbulent tube this many diameters long: 1 + 1.4 D/L.

    It is for a gas whose velocity is developed. A sharp inlet gives more, and a liquid less.
    """
    return 1 + 1.4 / diameters


# Inner over outer diameter, and Nu of the inner wall with the outer insulated, as Kays and Perkins give it.
_BORES = (0.05, 0.1, 0.25, 0.5, 1.0), (0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 1.0)
_ANNULUS = (17.46, 11.56, 7.37, 5.74, 4.86), (17.81, 11.91, 8.499, 6.583, 5.912, 5.58, 5.385)


def nusselt_laminar_duct(aspect: Array, uniform_flux: bool = False) -> Array:
    """Developed flow in a rectangle, with its short side over its long one, by Shah and London's polynomials.

    >>> round(float(nusselt_laminar_duct(1.0)), 2), round(float(nusselt_laminar_duct(1.0, True)), 2)
    (2.98, 3.61)
    """
    if uniform_flux:
        return 8.235 * polyval(aspect, [1, -2.0421, 3.0853, -2.4765, 1.0578, -0.1861])
    return 7.541 * polyval(aspect, [1, -2.610, 4.970, -5.119, 2.702, -0.548])


def friction_laminar_duct(reynolds: Array, aspect: Array) -> Array:
    return 24 * polyval(aspect, [1, -1.3553, 1.9467, -1.7012, 0.9564, -0.2537]) / reynolds


def nusselt_laminar_annulus(bore: Array, uniform_flux: bool = False) -> Array:
    """Developed flow, with the inner diameter over the outer; interpolated in its inverse."""
    return np.interp(-1 / np.asarray(bore), -1 / np.array(_BORES[uniform_flux]), _ANNULUS[uniform_flux])


def friction_laminar_annulus(reynolds: Array, bore: Array) -> Array:
    """The exact solution: Cf Re = 16 (1 - a)²/(1 + a² + (1 - a²)/ln a)."""
    return 16 * (1 - bore) ** 2 / (1 + bore**2 + (1 - bore**2) / np.log(bore)) / reynolds


def nusselt_laminar_disk(reynolds: Array, prandtl: Array) -> Array:
    """Lin and Lin's fit to the similarity solution, on the radius. It is up to 4 % high, near Pr 10."""
    return 0.6109 * reynolds**0.5 * prandtl / (0.5301 + 0.3996 * prandtl**0.5 + prandtl) ** (2 / 3)


def nusselt_round_jet(reynolds: Array, prandtl: Array, spacing: Array, reach: Array) -> Array:
    """Martin's mean out to ``reach`` nozzle diameters, for a nozzle that is ``spacing`` diameters away.

    Nu = G F Pr^0.42, with G = (1 - 1.1 D/r)/(r/D + 0.1 (H/D - 6)) and F = 2 Re^0.5 (1 + 0.005 Re^0.55)^0.5.
    """
    of_the_shape = (1 - 1.1 / reach) / (reach + 0.1 * (spacing - 6))
    return of_the_shape * 2 * np.sqrt(reynolds * (1 + 0.005 * reynolds**0.55)) * prandtl**0.42
