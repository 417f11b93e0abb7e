"""Similarity solutions for laminar boundary layers on a flat plate or a wedge.

The free-stream velocity is U ~ x^m, and the similarity variable is η = y (U/νx)^0.5.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import cumulative_simpson, solve_bvp
from scipy.interpolate import CubicHermiteSpline

from colburn.base.arrays import Array, FloatArray

_ETA_MAX = 16.0  # beyond this η the velocity equals that of the free stream to rounding error, and f is linear
_GRID_POINTS = 4001
_EDGE_VALUE = 0.99  # the value of a profile that defines the thickness of its boundary layer


@dataclass(frozen=True)
class Profile:
    """A dimensionless profile that rises from 0 at the wall to 1 in the free stream.

    Call it with values of η to interpolate it.

    Attributes
    ----------
    eta : ndarray
        Similarity variable, η = y (U/νx)^0.5. [-]
    values : ndarray
        u/U, (T - Ts)/(T∞ - Ts) or the same ratio of concentrations, at each η. [-]
    wall_gradient : float
        Derivative of the profile with respect to η at the wall. [-]
    thickness : float
        The η at which the profile reaches 0.99. [-]
    """

    eta: FloatArray
    values: FloatArray
    wall_gradient: float
    thickness: float

    def __call__(self, eta: ArrayLike) -> FloatArray:
        """Return the profile at any η, by linear interpolation.

        Parameters
        ----------
        eta : array_like
            Similarity variable. [-]

        Returns
        -------
        ndarray
            Values from 0 to 1. [-]
        """
        return np.interp(np.asarray(eta, dtype=float), self.eta, self.values)


@dataclass(frozen=True)
class BoundaryLayer:
    """The velocity, thermal and concentration boundary layers of one laminar flow.

    Attributes
    ----------
    velocity : Profile
        Its wall gradient is f''(0) = (Cf/2) √Re_x.
    temperature : Profile
        Its wall gradient is θ'(0) = Nu_x/√Re_x.
    concentration : Profile
        Its wall gradient is Sh_x/√Re_x.
    """

    velocity: Profile
    temperature: Profile
    concentration: Profile

    @property
    def ratios(self) -> dict[str, float]:
        """Return the ratios of the three thicknesses.

        Returns
        -------
        dict of str to float
            "velocity_to_temperature" is δ/δt, "velocity_to_concentration" is δ/δc, and
            "temperature_to_concentration" is δt/δc. They are roughly the cube roots of Pr, Sc and Le. [-]
        """
        return {
            "velocity_to_temperature": self.velocity.thickness / self.temperature.thickness,
            "velocity_to_concentration": self.velocity.thickness / self.concentration.thickness,
            "temperature_to_concentration": self.temperature.thickness / self.concentration.thickness,
        }


@lru_cache(maxsize=32)
def _solve_falkner_skan(m: float) -> tuple[Array, Array]:
    """Solve f''' + (m+1)/2 f f'' + m (1 - f'²) = 0. Return η, and an array with the rows ∫f dη, f, f' and f''."""
    if not -0.09 <= m <= 4:
        raise ValueError(f"the wedge exponent {m:g} is outside -0.09 (where the flow separates) to 4")

    def derivatives(_eta: Array, state: Array) -> Array:
        _, f, velocity, shear = state
        return np.array([f, velocity, shear, -(m + 1) / 2 * f * shear - m * (1 - velocity**2)])

    def boundary_conditions(wall: Array, edge: Array) -> Array:
        """Return the residuals of ∫f = f = f' = 0 at the wall, and of f' = 1 in the free stream."""
        return np.array([wall[0], wall[1], wall[2], edge[2] - 1])

    mesh = np.linspace(0, _ETA_MAX, 200)
    decay = np.exp(-mesh)
    initial_guess = np.array([mesh**2 / 2 - mesh + 1 - decay, mesh - 1 + decay, 1 - decay, decay])
    solution = solve_bvp(derivatives, boundary_conditions, mesh, initial_guess, tol=1e-9, max_nodes=50_000)
    if not solution.success:
        raise ValueError(f"no attached boundary layer was found for the wedge exponent {m:g}")
    eta = np.linspace(0, _ETA_MAX, _GRID_POINTS)
    return eta, solution.sol(eta)


def _make_profile(eta: Array, values: Array, gradients: Array) -> Profile:
    """Return the profile, with its thickness interpolated between the two grid points on either side of the edge."""
    first_outside = int(np.argmax(values >= _EDGE_VALUE))
    bracket = slice(first_outside - 1, first_outside + 1)
    thickness = CubicHermiteSpline(values[bracket], eta[bracket], 1 / gradients[bracket])(_EDGE_VALUE)
    return Profile(eta=eta, values=values, wall_gradient=float(gradients[0]), thickness=float(thickness))


def _solve_energy_equation(prandtl: float, m: float) -> Profile:
    """Solve θ'' + Pr (m+1)/2 f θ' = 0, which is also the species equation if Sc is given for Pr.

    One integration gives θ' ∝ exp(-Pr (m+1)/2 ∫f dη). The second is numerical.
    """
    if not 1e-3 <= prandtl <= 1e5:
        raise ValueError(f"Pr or Sc of {prandtl:g} is outside 0.001 to 100000")
    flow_eta, (f_integral, f, *_) = _solve_falkner_skan(m)
    decay_rate = prandtl * (m + 1) / 2
    # The grid extends far from the wall for a low Pr, and is finest at the wall for a high Pr.
    eta = (_ETA_MAX + (60 / decay_rate) ** 0.5) * np.linspace(0, 1, _GRID_POINTS) ** 2
    inner_integral = CubicHermiteSpline(flow_eta, f_integral, f)(np.minimum(eta, _ETA_MAX))
    outer_distance = np.maximum(eta - _ETA_MAX, 0)  # there f' = 1, so ∫f is a quadratic
    gradients = np.exp(-decay_rate * (inner_integral + f[-1] * outer_distance + outer_distance**2 / 2))
    values = cumulative_simpson(gradients, x=eta, initial=0)
    return _make_profile(eta, values / values[-1], gradients / values[-1])


def boundary_layer(prandtl: float, schmidt: float, m: float = 0.0) -> BoundaryLayer:
    """Return the laminar velocity, temperature and concentration profiles on an isothermal plate or wedge.

    Solves the similarity equations for a free-stream velocity U ~ x^m, with η = y (U/νx)^0.5 and f' = u/U::

        f''' + (m+1)/2 f f'' + m (1 - f'²) = 0      (Falkner and Skan, 1931; for m = 0, Blasius, 1908)
        θ'' + Pr (m+1)/2 f θ' = 0                   (for m = 0, Pohlhausen, 1921)

    The species equation is the second one with Sc for Pr.

    Parameters
    ----------
    prandtl, schmidt : float
        Prandtl and Schmidt numbers, from 0.001 to 100000. [-]
    m : float, default 0
        Wedge exponent, from -0.09 to 4. It is 0 on a flat plate and 1 at a stagnation line. [-]

    Returns
    -------
    BoundaryLayer
        The three profiles, each with its wall gradient and thickness.

    Raises
    ------
    ValueError
        If an argument is outside its range, or no attached boundary layer is found.

    Examples
    --------
    >>> layer = boundary_layer(0.7, 2.28)
    >>> round(layer.velocity.wall_gradient, 6), round(layer.concentration.wall_gradient, 6)
    (0.332057, 0.441701)
    """
    eta, (_, _, velocity, shear) = _solve_falkner_skan(float(m))
    return BoundaryLayer(
        velocity=_make_profile(eta.copy(), velocity.copy(), shear),  # the solution is cached, so the caller gets copies
        temperature=_solve_energy_equation(prandtl, m),
        concentration=_solve_energy_equation(schmidt, m),
    )


def wall_gradient(prandtl: ArrayLike, m: float = 0.0) -> FloatArray:
    """Return θ'(0) = Nu_x/√Re_x, or Sh_x/√Re_x, for a laminar boundary layer on an isothermal plate or wedge.

    `boundary_layer` gives the equations and their sources.

    Parameters
    ----------
    prandtl : array_like
        Prandtl number, or Schmidt number, from 0.001 to 100000. [-]
    m : float, default 0
        Wedge exponent in U ~ x^m, from -0.09 to 4. It is 0 on a flat plate and 1 at a stagnation line. [-]

    Returns
    -------
    ndarray
        The dimensionless gradient at the wall, for each Pr or Sc. [-]

    Raises
    ------
    ValueError
        If an argument is outside its range, or no attached boundary layer is found.

    Examples
    --------
    >>> wall_gradient([0.01, 1000.0]).round(5).tolist()
    [0.05159, 3.38709]
    """

    def gradient_at(pr: float) -> float:
        return _solve_energy_equation(pr, float(m)).wall_gradient

    return np.vectorize(gradient_at, otypes=[float])(prandtl)
