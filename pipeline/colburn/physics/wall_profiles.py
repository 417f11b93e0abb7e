"""The heat or mass transfer coefficient from a profile that was measured near a wall.

The excess is the measured value minus the free-stream value. The fraction of the change is 1 - excess/wall excess,
which rises from 0 at the wall to 1 in the free stream.
"""

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from colburn.base.arrays import Array

# The fraction of the change that occurs within the viscous sublayer. In air, y+ = 5 is at about 0.2. At a higher Pr or
# Sc the fraction is larger.
_SUBLAYER_FRACTION = 0.2
# The distance at which 90 % of the change is reached, over the distance for 50 %, is 2.2 in a laminar boundary layer,
# 3.3 for an exponential profile, and above 5 in a turbulent boundary layer.
_TURBULENT_DISTANCE_RATIO = 4.3
_MIN_FRACTION_FOR_TURBULENCE_TEST = 0.4
# Limits on the result of _nonlinearity, for points in a viscous sublayer and for a straight line in laminar flow.
_MAX_NONLINEARITY_TURBULENT = 0.15
_MAX_NONLINEARITY_LAMINAR = 0.06
_MAX_PERTURBED_POINTS = 200
_NO_SUBLAYER_MESSAGE = (
    "the points do not reach the viscous sublayer, where the profile is straight, so they do not show its gradient at "
    "the wall. Measure within the first fifth of the change from wall to free stream, and give the value at the wall"
)


def coefficient_from_profile(
    distance: ArrayLike, values: ArrayLike, free_stream: float, transport: float, wall: float | None = None
) -> float:
    """Return h from temperatures near a wall (Fourier's law), or h_m from concentrations (Fick's law).

    The coefficient is -transport (d value/dy)/(wall - free_stream), at y = 0. In a laminar boundary layer, the gradient
    is that of a polynomial of degree 3 at most, fitted to the inner half of the change from wall to free stream. In a
    turbulent one, it is that of a straight line through the viscous sublayer.

    Parameters
    ----------
    distance : array_like
        Distance y of each point from the wall. [m]
    values : array_like
        Temperature [K] or concentration [kg/m³] at each point.
    free_stream : float
        The value in the free stream, in the same unit.
    transport : float
        Thermal conductivity [W/(m K)] for temperatures, or diffusivity [m²/s] for concentrations.
    wall : float, optional
        The value at the wall, in the same unit as ``values``. By default it is extrapolated.

    Returns
    -------
    float
        Heat transfer coefficient h [W/(m² K)], or mass transfer coefficient h_m [m/s].

    Raises
    ------
    ValueError
        If there are fewer than two different distances, a distance is negative, or a value is not finite. Also if the
        profile does not tend towards the free stream, or is turbulent and does not reach the viscous sublayer.

    Examples
    --------
    >>> y = np.array([0.0, 1e-4, 2e-4, 3e-4])
    >>> round(coefficient_from_profile(y, 350 - 5e4 * y, free_stream=300, transport=0.03), 6)
    30.0
    """
    gradient, _ = relative_gradient(distance, values, free_stream, wall)
    return transport * gradient


def relative_gradient(
    distance: Array,
    values: Array,
    free_stream: float,
    wall: float | None = None,
    noise: float = 0.0,
    offset: float = 0.0,
) -> tuple[float, float]:
    """Return -(d value/dy)/(wall - free_stream) at the wall, in 1/m, and its standard uncertainty.

    ``noise`` is the stated random error of each value, and ``offset`` is a systematic error in the distances. The
    uncertainty is NaN if it cannot be estimated.
    """
    distance, values = np.asarray(distance, dtype=float), np.asarray(values, dtype=float)
    if wall is not None:
        off_wall = distance != 0
        distance, values = np.append(0.0, distance[off_wall]), np.append(wall, values[off_wall])
    if _count_distinct(distance) < 2 or distance.min() < 0 or not np.isfinite(distance + values).all():
        raise ValueError("a profile needs finite values at two or more distances from the wall, none negative")
    order = np.argsort(distance)
    distance, excess = distance[order], values[order] - free_stream
    polynomial = Polynomial([0.0])
    if excess[0] != 0:
        polynomial = _fit_near_wall(distance, excess)
    wall_excess = polynomial(0.0) if wall is None else excess[0]
    if not -_slope_at_wall(polynomial) * wall_excess > 0:
        raise ValueError("the profile does not move from the wall's value towards the free stream's")
    fitted = distance <= polynomial.domain[1]
    u = _gradient_uncertainty(distance[fitted], excess[fitted], polynomial.degree(), wall is not None, noise, offset)
    return float(-_slope_at_wall(polynomial) / wall_excess), u


def _count_distinct(distance: Array) -> int:
    return len(np.unique(distance))


def _slope_at_wall(polynomial: Polynomial) -> Array:
    return polynomial.deriv()(0.0)


def _gradient_uncertainty(
    distance: Array, excess: Array, degree: int, first_is_wall: bool, noise: float, offset: float
) -> float:
    """Return the standard uncertainty of the relative gradient, as the root sum of squares of three parts.

    The random part comes from the scatter of the points, or from the stated noise if that is larger. The part due to
    the model is the change when the polynomial has one more term, or one less if the points allow no more. The last
    part is the change when the distances are shifted by ``offset``. A value that was given for the wall is not shifted.
    """

    def fit_gradient(distance: Array, excess: Array, degree: int) -> float:
        polynomial = Polynomial.fit(distance, excess, degree)
        if first_is_wall:
            return float(-_slope_at_wall(polynomial) / excess[0])
        return float(-_slope_at_wall(polynomial) / polynomial(0.0))

    count, distinct_count = len(distance), _count_distinct(distance)
    gradient = fit_gradient(distance, excess, degree)
    if distinct_count == 2 and not noise:
        return np.nan

    dof = count - degree - 1
    scatter = 0.0
    if dof:
        residuals = excess - Polynomial.fit(distance, excess, degree)(distance)
        scatter = float(np.linalg.norm(residuals)) / dof**0.5
    step = 1e-6 * abs(excess[0])
    sensitivities = []
    for point in range(0, count, 1 + count // _MAX_PERTURBED_POINTS):
        perturbed = excess.copy()
        perturbed[point] += step
        sensitivities.append((fit_gradient(distance, perturbed, degree) - gradient) / step)
    random_part = max(scatter, noise) * np.sqrt(np.mean(np.square(sensitivities)) * count)

    other_degree = degree + 1
    if distinct_count <= other_degree:
        other_degree = max(degree - 1, 1)
    model_part = fit_gradient(distance, excess, other_degree) - gradient

    shifted = distance + offset
    if first_is_wall:
        shifted[0] = distance[0]
    offset_part = fit_gradient(shifted, excess, degree) - gradient
    return float(np.linalg.norm([random_part, model_part, offset_part]))


def _fit_near_wall(distance: Array, excess: Array) -> Polynomial:
    """Choose the points and the degree of the polynomial that gives the gradient at the wall, and fit it."""

    def fit_nearest(count: int, max_degree: int) -> Polynomial:
        degree = min(max_degree, _count_distinct(distance[:count]) - 1)
        return Polynomial.fit(distance[:count], excess[:count], degree)

    def count_within(fraction: float, wall_excess: float) -> int:
        return int(np.sum(np.maximum.accumulate(1 - excess / wall_excess) <= fraction))

    inner_count = max(count_within(0.5, excess[0]), 3)
    if _count_distinct(distance[:inner_count]) < 5:
        polynomial = fit_nearest(inner_count, 2)
    else:
        polynomial = fit_nearest(inner_count, 3)
    wall_excess = excess[0] if distance[0] == 0 else polynomial(0.0)

    sublayer_count = count_within(_SUBLAYER_FRACTION, wall_excess)
    distinct_in_sublayer = _count_distinct(distance[:sublayer_count])
    nonlinearity = np.inf
    if distinct_in_sublayer > 2:
        nonlinearity = _nonlinearity(fit_nearest(sublayer_count, 1), fit_nearest(sublayer_count, 2))

    if _is_turbulent(distance, 1 - excess / wall_excess):
        # Without a value at the wall, only a straight profile shows that the points lie in the sublayer.
        if distinct_in_sublayer < 2 or (distance[0] > 0 and nonlinearity > _MAX_NONLINEARITY_TURBULENT):
            raise ValueError(_NO_SUBLAYER_MESSAGE)
        return fit_nearest(sublayer_count, 1)
    if distinct_in_sublayer > 3 and nonlinearity < _MAX_NONLINEARITY_LAMINAR:
        return fit_nearest(sublayer_count, 1)
    return polynomial


def _nonlinearity(line: Polynomial, parabola: Polynomial) -> float:
    """Return the relative difference between the slopes at the wall of two fits to the same points."""
    if _slope_at_wall(line) == 0:
        return np.inf
    return float(abs(_slope_at_wall(parabola) / _slope_at_wall(line) - 1))


def _is_turbulent(distance: Array, fraction_of_change: Array) -> bool:
    """Return whether the outer part of the profile is too flat for a laminar boundary layer."""
    monotonic = np.maximum.accumulate(fraction_of_change)
    if monotonic[-1] < _MIN_FRACTION_FOR_TURBULENCE_TEST:
        return False
    outer_fraction = min(monotonic[-1], 0.9)
    inner_fraction = outer_fraction / 1.8  # 0.5 for a complete profile
    # If the profile ends before 90 %, the limit is reduced as the ratio of distances is for an exponential profile.
    exponential_ratio = np.log1p(-outer_fraction) / np.log1p(-inner_fraction)
    limit = _TURBULENT_DISTANCE_RATIO * exponential_ratio / (np.log(0.1) / np.log(0.5))
    outer_distance, inner_distance = np.interp([outer_fraction, inner_fraction], monotonic, distance)
    return bool(outer_distance > limit * inner_distance)
