"""The transfer coefficient from a profile measured near a wall."""

import numpy as np
from numpy.polynomial import Polynomial

from colburn.base.arrays import Array

# The fraction of the change from wall to stream that a viscous sublayer holds. In air, y+ = 5 is at about 0.2; at a
# higher Pr or Sc it is beyond.
_SUBLAYER = 0.2
# The distance at which 90 % of the change is reached, over that for 50 %, is 2.2 in a laminar layer, 3.3 on an
# exponential, and above 5 in a turbulent layer.
_TURBULENT = 4.3
_NO_SUBLAYER = (
    "the points do not reach the viscous sublayer, where the profile is straight, so they do not show its gradient at "
    "the wall. Measure within the first fifth of the change from wall to stream, and give the value at the wall"
)


def coefficient_from_profile(
    distance: Array, values: Array, free_stream: float, transport: float, wall: float | None = None
) -> float:
    """h from temperatures near a wall (Fourier), or h_m from concentrations (Fick).

    The coefficient is -transport (d value/dy) / (wall - free_stream) at y = 0, where ``transport`` is the
    conductivity or the diffusivity. In a laminar layer the gradient is that of a polynomial, of degree 3 at most,
    through the inner half. In a turbulent one it is that of a straight line through the viscous sublayer, and
    points that do not reach that are refused. ``wall`` is extrapolated if it is not given.

    >>> y = np.array([0.0, 1e-4, 2e-4, 3e-4])
    >>> round(coefficient_from_profile(y, 350 - 5e4 * y, free_stream=300, transport=0.03), 6)
    30.0
    """
    return transport * relative_gradient(distance, values, free_stream, wall)[0]


def relative_gradient(
    distance: Array,
    values: Array,
    free_stream: float,
    wall: float | None = None,
    noise: float = 0.0,
    offset: float = 0.0,
) -> tuple[float, float]:
    """-(d value/dy)/(wall - free_stream) at the wall, in 1/m, and its standard uncertainty; NaN if none can be found.

    That holds the points' scatter, or their stated ``noise`` if it is larger; the doubt about the curve, as the change
    that one more term makes; and a shared ``offset`` in the distances.
    """
    distance, values = np.asarray(distance, dtype=float), np.asarray(values, dtype=float)
    if wall is not None:
        distance, values = np.append(0.0, distance[distance != 0]), np.append(wall, values[distance != 0])
    if len(np.unique(distance)) < 2 or distance.min() < 0 or not np.isfinite(distance + values).all():
        raise ValueError("a profile needs finite values at two or more distances from the wall, none negative")
    order = np.argsort(distance)
    distance, excess = distance[order], values[order] - free_stream
    curve = _curve_at_wall(distance, excess) if excess[0] else Polynomial([0.0])
    difference = curve(0.0) if wall is None else excess[0]
    if not -curve.deriv()(0.0) * difference > 0:
        raise ValueError("the profile does not move from the wall's value towards the free stream's")
    used = distance <= curve.domain[1]
    u = _uncertainty(distance[used], excess[used], curve.degree(), wall is not None, noise, offset)
    return float(-curve.deriv()(0.0) / difference), u


def _uncertainty(distance: Array, excess: Array, degree: int, at_wall: bool, noise: float, offset: float) -> float:
    """Of the gradient through these points. The first may be the wall's own value, which no offset moves."""

    def gradient(y: Array, x: Array, degree: int) -> float:
        curve = Polynomial.fit(y, x, degree)
        return float(-curve.deriv()(0.0) / (x[0] if at_wall else curve(0.0)))

    places, value = len(np.unique(distance)), gradient(distance, excess, degree)
    if places == 2 and not noise:
        return np.nan
    dof = len(distance) - degree - 1
    residuals = excess - Polynomial.fit(distance, excess, degree)(distance)
    scatter = max(float(np.linalg.norm(residuals)) / dof**0.5 if dof else 0.0, noise)
    some = np.arange(0, len(distance), 1 + len(distance) // 200)
    step = 1e-6 * abs(excess[0])
    response = [
        (gradient(distance, excess + step * (np.arange(len(excess)) == i), degree) - value) / step for i in some
    ]
    of_points = scatter * np.sqrt(np.mean(np.square(response)) * len(distance))
    other = degree + 1 if places > degree + 1 else max(degree - 1, 1)
    shifted = distance + offset * (np.arange(len(distance)) >= at_wall)
    changes = gradient(distance, excess, other) - value, gradient(shifted, excess, degree) - value
    return float(np.linalg.norm([of_points, *changes]))


def _curve_at_wall(distance: Array, excess: Array) -> Polynomial:
    def nearest(count: int, degree: int) -> Polynomial:
        return Polynomial.fit(distance[:count], excess[:count], min(degree, len(np.unique(distance[:count])) - 1))

    def count_within(fraction: float, at_wall: float) -> int:
        return int(np.sum(np.maximum.accumulate(1 - excess / at_wall) <= fraction))

    inner = max(count_within(0.5, excess[0]), 3)
    polynomial = nearest(inner, 2 if len(np.unique(distance[:inner])) < 5 else 3)
    at_wall = excess[0] if distance[0] == 0 else polynomial(0.0)
    sublayer = count_within(_SUBLAYER, at_wall)
    places = len(np.unique(distance[:sublayer]))
    bend = _bend(nearest(sublayer, 1), nearest(sublayer, 2)) if places > 2 else np.inf
    if _is_turbulent(distance, 1 - excess / at_wall):
        # Without the wall's own value, only their straightness shows that the points lie in the sublayer.
        if places < 2 or (distance[0] > 0 and bend > 0.15):
            raise ValueError(_NO_SUBLAYER)
        return nearest(sublayer, 1)
    return nearest(sublayer, 1) if places > 3 and bend < 0.06 else polynomial


def _bend(line: Polynomial, parabola: Polynomial) -> float:
    """By what fraction the gradient at the wall depends on which of the two is taken."""
    return float(abs(parabola.deriv()(0.0) / line.deriv()(0.0) - 1)) if line.deriv()(0.0) else np.inf


def _is_turbulent(distance: Array, fraction: Array) -> bool:
    """Whether the outer part of the layer is too flat for a laminar one."""
    rising = np.maximum.accumulate(fraction)
    if rising[-1] < 0.4:
        return False
    outer = min(rising[-1], 0.9)
    # For a profile that ends sooner, the limit falls as the ratio does on an exponential.
    limit = _TURBULENT * (np.log1p(-outer) / np.log1p(-outer / 1.8)) / (np.log(0.1) / np.log(0.5))
    far, near = np.interp([outer, outer / 1.8], rising, distance)
    return bool(far > limit * near)
