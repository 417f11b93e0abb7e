"""Published correlations, each with its range and scatter as data. Sh and Sc may stand for Nu and Pr."""

from dataclasses import replace

import ht
import numpy as np

from colburn.base.arrays import Array
from colburn.physics import forced_convection
from colburn.physics.buoyancy import NATURAL_REFERENCES
from colburn.physics.constants import PLATE_TRANSITION, TUBE_TRANSITION
from colburn.physics.forced_convection import nusselt_laminar_entry
from colburn.physics.published_correlation import Reference


def unheated_start_factor(start_over_position: Array, turbulent: Array = False) -> Array:
    """The factor on a plate's local Nu where heating starts at ξ, for ξ/x < 1.

    Laminar [1 - (ξ/x)^0.75]^(-1/3); turbulent [1 - (ξ/x)^0.9]^(-1/9).

    >>> round(float(unheated_start_factor(0.5)), 5)
    1.35116
    """
    ratio = np.asarray(start_over_position, dtype=float)
    return np.where(turbulent, (1 - ratio**0.9) ** (-1 / 9), (1 - ratio**0.75) ** (-1 / 3))


def nusselt_whitaker(reynolds: Array, prandtl: Array, viscosity_ratio: Array = 1.0) -> Array:
    """A sphere: Nu = 2 + (0.4 Re^0.5 + 0.06 Re^(2/3)) Pr^0.4 (μ/μs)^0.25, for Re 3.5-7.6e4.

    >>> round(float(nusselt_whitaker(1e4, 0.71)), 3)
    61.163
    """
    return 2 + (0.4 * reynolds**0.5 + 0.06 * reynolds ** (2 / 3)) * prandtl**0.4 * viscosity_ratio**0.25


def _hilpert(reynolds: Array, prandtl: Array) -> Array:
    band = np.searchsorted([4, 40, 4e3, 4e4], reynolds, side="right")
    c, m = np.array([0.989, 0.911, 0.683, 0.193, 0.027]), np.array([0.330, 0.385, 0.466, 0.618, 0.805])
    return c[band] * reynolds ** m[band] * np.cbrt(prandtl)


def _smooth_tube_friction(reynolds: Array) -> Array:
    return (0.790 * np.log(reynolds) - 1.64) ** -2 / 4


def _gnielinski(reynolds: Array, prandtl: Array) -> Array:
    return ht.turbulent_Gnielinski(reynolds, prandtl, fd=4 * _smooth_tube_friction(reynolds))


def _plate(title: str, c: float, m: float, wall: str | None, *, local: bool, lost: float = 0.0) -> Reference:
    """Nu = (c Re^m - lost) Pr^(1/3). On an isothermal plate Cf/2 = j."""
    laminar = m == 0.5
    return Reference(
        title=title,
        shape="plate",
        function=lambda re, pr: (c * re**m - lost) * np.cbrt(pr),
        reynolds=(100.0, PLATE_TRANSITION) if laminar else (PLATE_TRANSITION if local or lost else 1e4, 1e8),
        prandtl=(0.6, 50.0 if laminar else 60.0),
        scatter=0.05 if laminar else 0.15 if lost else 0.08,
        friction=None if wall == "uniform-flux" else lambda re: 2 * (c * re**m - lost) / re,
        wall=wall,
        local=local,
        schmidt=(0.6, 300.0),
    )


def _laminar_tube(value: float, wall: str) -> Reference:
    return Reference(
        title=f"developed laminar tube, {wall}",
        shape="tube",
        function=lambda re, pr: np.full(np.broadcast(re, pr).shape, value),
        reynolds=(1e-9, TUBE_TRANSITION),
        prandtl=(0.0, np.inf),
        scatter=0.05,
        friction=lambda re: 16 / re,
        wall=wall,
        developed=True,
        friction_title="Poiseuille",
        round_only=True,
    )


def _laminar_passages(wall: str) -> dict[str, Reference]:
    """A duct, an annulus, and a tube with its entry length, for one condition of the wall."""
    tube, flux = _laminar_tube(0, wall), wall == "uniform-flux"
    suffix = "-flux" if flux else ""
    return {
        f"duct-laminar{suffix}": replace(
            tube,
            title=f"developed laminar duct, {wall}",
            shape="duct",
            function=lambda re, pr, aspect: forced_convection.nusselt_laminar_duct(aspect, flux) + 0 * re * pr,
            friction=forced_convection.friction_laminar_duct,
            proportions={"aspect": (0, 1)},
        ),
        f"annulus-laminar{suffix}": replace(
            tube,
            title=f"developed laminar annulus, {wall}",
            shape="annulus",
            function=lambda re, pr, bore: forced_convection.nusselt_laminar_annulus(bore, flux) + 0 * re * pr,
            friction=forced_convection.friction_laminar_annulus,
            proportions={"bore": (0.05, 0.99)},
        ),
        f"tube-laminar-entry{suffix}": replace(
            tube,
            title=f"laminar tube with its entry length, {wall}",
            function=lambda re, pr, diameters: nusselt_laminar_entry(re * pr / diameters, flux),
            friction=None,
            scatter=0.10,
            developed=False,
            proportions={"diameters": (1, np.inf)},
        ),
    }


_GASES_AND_LIQUIDS = (0.6, 160.0)
# For a shape, the first entry that covers a run is its reference.
REFERENCES: dict[str, Reference] = {
    "plate-laminar": _plate("laminar plate", 0.664, 0.5, "isothermal", local=False),
    # The local 0.453 integrated for Nu based on the mean wall temperature, which is what a rig measures.
    "plate-laminar-flux": _plate("laminar plate, uniform flux", 1.5 * 0.453, 0.5, "uniform-flux", local=False),
    "plate-mixed": _plate("plate with transition", 0.037, 0.8, None, local=False, lost=871),
    "plate-tripped": _plate("tripped plate", 0.037, 0.8, None, local=False),
    "plate-laminar-local": _plate("laminar plate, local", 0.332, 0.5, "isothermal", local=True),
    "plate-laminar-local-flux": _plate("laminar plate, local, uniform flux", 0.453, 0.5, "uniform-flux", local=True),
    "plate-turbulent-local": _plate("turbulent plate, local", 0.0296, 0.8, "isothermal", local=True),
    "plate-turbulent-local-flux": _plate(
        "turbulent plate, local, uniform flux", 0.0308, 0.8, "uniform-flux", local=True
    ),
    "churchill-bernstein": Reference(
        title="Churchill-Bernstein",
        shape="cylinder",
        function=ht.Nu_cylinder_Churchill_Bernstein,
        reynolds=(1e-9, 1e7),
        prandtl=(0, np.inf),
        scatter=0.10,
        least_peclet=0.2,
    ),
    "hilpert": Reference(
        title="Hilpert", shape="cylinder", function=_hilpert, reynolds=(0.4, 4e5), prandtl=(0.7, np.inf), scatter=0.10
    ),
    "zukauskas": Reference(
        title="Zukauskas",
        shape="cylinder",
        function=np.vectorize(ht.Nu_cylinder_Zukauskas, otypes=[float]),
        reynolds=(1, 1e6),
        prandtl=(0.7, 500),
        scatter=0.10,
    ),
    "ranz-marshall": Reference(
        title="Ranz-Marshall",
        shape="sphere",
        function=lambda re, pr: 2 + 0.6 * re**0.5 * np.cbrt(pr),
        reynolds=(0, 200),
        prandtl=(0.6, 400),
        scatter=0.10,
    ),
    "whitaker": Reference(
        title="Whitaker",
        shape="sphere",
        function=nusselt_whitaker,
        reynolds=(3.5, 7.6e4),
        prandtl=(0.6, 380),
        scatter=0.12,
    ),
    "tube-laminar": _laminar_tube(3.66, "isothermal"),
    "tube-laminar-flux": _laminar_tube(4.36, "uniform-flux"),
    "gnielinski": Reference(
        title="Gnielinski",
        shape="tube",
        function=_gnielinski,
        reynolds=(3000, 5e6),
        prandtl=(0.5, 2000),
        scatter=0.08,
        friction=_smooth_tube_friction,
        friction_title="Petukhov",
    ),
    "dittus-boelter": Reference(
        title="Dittus-Boelter",
        shape="tube",
        function=ht.turbulent_Dittus_Boelter,
        reynolds=(1e4, np.inf),
        prandtl=_GASES_AND_LIQUIDS,
        scatter=0.12,
    ),
    "dittus-boelter-cooling": Reference(
        title="Dittus-Boelter, cooling",
        shape="tube",
        function=lambda re, pr: ht.turbulent_Dittus_Boelter(re, pr, heating=False),
        reynolds=(1e4, np.inf),
        prandtl=_GASES_AND_LIQUIDS,
        scatter=0.12,
    ),
    "colburn": Reference(
        title="Colburn",
        shape="tube",
        function=ht.turbulent_Colburn,
        reynolds=(1e4, np.inf),
        prandtl=_GASES_AND_LIQUIDS,
        scatter=0.12,
    ),
    "gilliland-sherwood": Reference(
        title="Gilliland-Sherwood",
        shape="tube",
        function=lambda re, sc: 0.023 * re**0.83 * sc**0.44,
        reynolds=(2000, 35000),
        prandtl=(0.6, 2.5),
        scatter=0.12,
    ),
}
REFERENCES |= _laminar_passages("isothermal") | _laminar_passages("uniform-flux")
REFERENCES |= {
    "gnielinski-entry": replace(
        REFERENCES["gnielinski"],
        title="Gnielinski with the entry length",
        function=lambda re, pr, diameters: _gnielinski(re, pr) * (1 + diameters ** (-2 / 3)),
        friction=None,
        proportions={"diameters": (1, np.inf)},
    ),
    "annulus-turbulent": replace(
        REFERENCES["gnielinski"],
        title="Gnielinski, with Petukhov and Roizen's factor for an annulus",
        shape="annulus",
        function=lambda re, pr, bore: _gnielinski(re, pr) * 0.86 * bore**-0.16,
        friction=None,
        scatter=0.12,
        proportions={"bore": (0.07, 1)},
    ),
    "levich": Reference(
        title="Levich",
        shape="disk",
        function=lambda re, sc: 0.620 * re**0.5 * np.cbrt(sc),
        reynolds=(10, 2e5),
        prandtl=(100, np.inf),
        scatter=0.05,
    ),
    "disk-laminar": Reference(
        title="laminar disk",
        shape="disk",
        function=forced_convection.nusselt_laminar_disk,
        reynolds=(10, 2e5),
        prandtl=(0.5, np.inf),
        scatter=0.06,
    ),
    "disk-turbulent": Reference(
        title="Cobb-Saunders",
        shape="disk",
        function=lambda re, pr: 0.015 * re**0.8 * (pr / 0.72) ** 0.6,
        reynolds=(5e5, 2e6),
        prandtl=(0.6, 2.5),
        scatter=0.15,
    ),
    "round-jet": Reference(
        title="Martin's round jet",
        shape="jet",
        function=forced_convection.nusselt_round_jet,
        reynolds=(2000, 4e5),
        prandtl=(0.6, 900),
        scatter=0.12,
        proportions={"spacing": (2, 12), "reach": (2.5, 7.5)},
    ),
}
REFERENCES |= NATURAL_REFERENCES
