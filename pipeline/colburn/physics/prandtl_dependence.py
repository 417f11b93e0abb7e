"""The theoretical dependence of Nu on Pr for each shape, from which the error of the analogy is estimated.

The function for each shape takes Re, and the lowest and highest Pr or Sc at which the theory is needed. It returns
None where no reliable theory is available.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from colburn.base.arrays import Array
from colburn.physics.analogies import stanton_von_karman
from colburn.physics.boundary_layers import wall_gradient
from colburn.physics.constants import PLATE_TRANSITION_REYNOLDS, TUBE_TRANSITION_REYNOLDS
from colburn.physics.references import REFERENCES

_MAX_PRANDTL_VON_KARMAN = 30  # above this, von Kármán's model of the viscous sublayer is too crude
_MAX_PRANDTL_PLATE = 1e4
_MIN_PRANDTL_TURBULENT = 0.5
_MAX_REYNOLDS_RANZ_MARSHALL = 200
_MIN_REYNOLDS_GNIELINSKI = 3000
_DISK_TRANSITION = 2e5


@dataclass(frozen=True)
class Theory:
    """Nu as a function of Pr at one Re, and Cf at that Re if the theory gives it."""

    title: str
    nusselt: Callable[[float], Array]
    skin_friction: float | None = None


def by_reference(name: str, reynolds: float) -> Theory:
    """Return the dependence on Pr that a published correlation gives at this Re."""
    reference = REFERENCES[name]
    skin_friction = None
    if reference.friction:
        skin_friction = float(reference.skin_friction(reynolds))
    return Theory(reference.title, lambda prandtl: float(reference.nusselt(reynolds, prandtl)), skin_friction)


def _turbulent_stanton(skin_friction: Array, prandtl: float) -> Array:
    """Return St by von Kármán's analogy, or at a high Pr by Petukhov's (Cf/2)/[1 + 12.7 √(Cf/2) (Pr^(2/3) - 1)]."""
    if prandtl <= _MAX_PRANDTL_VON_KARMAN:
        return stanton_von_karman(skin_friction, prandtl)
    half_cf = skin_friction / 2
    return half_cf / (1 + 12.7 * np.sqrt(half_cf) * (prandtl ** (2 / 3) - 1))


def _nusselt_laminar_plate(reynolds: float, prandtl: float) -> float:
    """Return the mean Nu = 2 θ'(0) √Re from the similarity solution."""
    return 2 * float(wall_gradient(prandtl)) * reynolds**0.5


def _nusselt_mixed_plate(reynolds: float, prandtl: float) -> float:
    """Return the laminar Nu up to the transition, plus Pr ∫ St dRe_x over the rest, with Cf/2 = 0.0296 Re_x^-0.2."""
    local_reynolds = np.geomspace(PLATE_TRANSITION_REYNOLDS, reynolds, 200)
    stanton = _turbulent_stanton(2 * 0.0296 * local_reynolds**-0.2, prandtl)
    return _nusselt_laminar_plate(PLATE_TRANSITION_REYNOLDS, prandtl) + prandtl * float(
        np.trapezoid(stanton, local_reynolds)
    )


def on_plate(reynolds: float, min_prandtl: float, max_prandtl: float) -> Theory | None:
    """Return the theory for a plate whose boundary layer is laminar up to the transition, and turbulent after it."""
    if reynolds <= PLATE_TRANSITION_REYNOLDS:
        title, nusselt = "the laminar similarity solution", _nusselt_laminar_plate
        reference, lower_limit = REFERENCES["plate-laminar"], 0.01
    else:
        title, nusselt = "a laminar boundary layer, then von Kármán's turbulent one", _nusselt_mixed_plate
        reference, lower_limit = REFERENCES["plate-mixed"], _MIN_PRANDTL_TURBULENT
    if min_prandtl >= lower_limit and max_prandtl <= _MAX_PRANDTL_PLATE:
        return Theory(title, partial(nusselt, reynolds), float(reference.skin_friction(reynolds)))
    return None


def on_tripped_plate(reynolds: float, min_prandtl: float, max_prandtl: float) -> Theory | None:
    """Return the theory for a plate whose boundary layer is turbulent from the leading edge, at any Re."""
    skin_friction = float(REFERENCES["plate-tripped"].skin_friction(reynolds))

    def nusselt(prandtl: float) -> Array:
        return _turbulent_stanton(skin_friction, prandtl) * reynolds * prandtl

    if min_prandtl >= _MIN_PRANDTL_TURBULENT:
        return Theory("von Kármán's turbulent boundary layer", nusselt, skin_friction)
    return None


def on_cylinder(reynolds: float, min_prandtl: float, max_prandtl: float) -> Theory:
    return by_reference("churchill-bernstein", reynolds)


def on_sphere(reynolds: float, min_prandtl: float, max_prandtl: float) -> Theory:
    if reynolds < _MAX_REYNOLDS_RANZ_MARSHALL:
        return by_reference("ranz-marshall", reynolds)
    return by_reference("whitaker", reynolds)


def in_tube(reynolds: float, min_prandtl: float, max_prandtl: float) -> Theory | None:
    if reynolds < TUBE_TRANSITION_REYNOLDS or min_prandtl < 0.3:
        return None
    return by_reference("gnielinski", max(reynolds, _MIN_REYNOLDS_GNIELINSKI))


def on_disk(reynolds: float, min_prandtl: float, max_prandtl: float) -> Theory | None:
    if reynolds < _DISK_TRANSITION and min_prandtl >= 0.5:
        return by_reference("disk-laminar", reynolds)
    return None


def under_jet(reynolds: float, min_prandtl: float, max_prandtl: float) -> Theory:
    """Return only the factor Pr^0.42, since the rest of the correlation cancels in a ratio at equal Re."""
    return Theory("Martin's correlation for a jet", lambda prandtl: prandtl**0.42)
