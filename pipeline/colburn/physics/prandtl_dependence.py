"""What theory says of how Nu varies with Pr on each shape. The analogy's own error is judged by this.

Each function takes Re, and the lowest and highest Pr or Sc between which it is to hold. It gives None where there
is no good account.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from colburn.base.arrays import Array
from colburn.physics.analogies import stanton_von_karman
from colburn.physics.boundary_layers import wall_gradient
from colburn.physics.constants import PLATE_TRANSITION, TUBE_TRANSITION
from colburn.physics.references import REFERENCES


@dataclass(frozen=True)
class Theory:
    """Nu as a function of Pr at one Re, and the Cf that goes with it if there is one."""

    title: str
    nusselt: Callable[[float], Array]
    skin_friction: float | None = None


def by_reference(name: str, reynolds: float) -> Theory:
    reference = REFERENCES[name]
    friction = float(reference.skin_friction(reynolds)) if reference.friction else None
    return Theory(reference.title, lambda pr: float(reference.nusselt(reynolds, pr)), friction)


def _turbulent_stanton(skin_friction: Array, prandtl: float) -> Array:
    """Von Kármán's; beyond Pr 30, where his sublayer is too crude, Petukhov's c/[1 + 12.7 √c (Pr^(2/3) - 1)]."""
    if prandtl <= 30:
        return stanton_von_karman(skin_friction, prandtl)
    c = skin_friction / 2
    return c / (1 + 12.7 * np.sqrt(c) * (prandtl ** (2 / 3) - 1))


def _laminar_plate(reynolds: float, prandtl: float) -> float:
    return 2 * float(wall_gradient(prandtl)) * reynolds**0.5


def on_plate(reynolds: float, low: float, high: float) -> Theory | None:
    """The similarity solution up to the transition, and the local turbulent St integrated over the rest."""
    if reynolds <= PLATE_TRANSITION:
        friction = float(REFERENCES["plate-laminar"].skin_friction(reynolds))
        theory = Theory("the laminar similarity solution", partial(_laminar_plate, reynolds), friction)
        return theory if low >= 0.01 and high <= 1e4 else None

    def nusselt(prandtl: float) -> float:
        local = np.geomspace(PLATE_TRANSITION, reynolds, 200)
        stanton = _turbulent_stanton(2 * 0.0296 * local**-0.2, prandtl)
        return _laminar_plate(PLATE_TRANSITION, prandtl) + prandtl * float(np.trapezoid(stanton, local))

    friction = float(REFERENCES["plate-mixed"].skin_friction(reynolds))
    return (
        Theory("a laminar layer, then von Kármán's turbulent one", nusselt, friction)
        if low >= 0.5 and high <= 1e4
        else None
    )


def on_tripped_plate(reynolds: float, low: float, high: float) -> Theory | None:
    """Turbulent from the leading edge, at any Re."""
    friction = float(REFERENCES["plate-tripped"].skin_friction(reynolds))
    theory = Theory(
        "von Kármán's turbulent layer", lambda pr: _turbulent_stanton(friction, pr) * reynolds * pr, friction
    )
    return theory if low >= 0.5 else None


def on_cylinder(reynolds: float, low: float, high: float) -> Theory:
    return by_reference("churchill-bernstein", reynolds)


def on_sphere(reynolds: float, low: float, high: float) -> Theory:
    return by_reference("ranz-marshall" if reynolds < 200 else "whitaker", reynolds)


def in_tube(reynolds: float, low: float, high: float) -> Theory | None:
    if reynolds < TUBE_TRANSITION or low < 0.3:
        return None
    return by_reference("gnielinski", max(reynolds, 3000))


def on_disk(reynolds: float, low: float, high: float) -> Theory | None:
    return by_reference("disk-laminar", reynolds) if reynolds < 2e5 and low >= 0.5 else None


def under_jet(reynolds: float, low: float, high: float) -> Theory:
    return Theory("Martin's correlation for a jet", lambda prandtl: prandtl**0.42)
