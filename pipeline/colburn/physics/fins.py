"""A fin of uniform cross-section with a uniform heat transfer coefficient.

θ = T - T∞ is the excess temperature, and θ_b is its value at the base. The fin parameter is m = √(hP/(kA)).
``tip_parameter`` is B = h/(m k) for a tip with convection, and 0 for an insulated tip.
"""

import numpy as np
from scipy import optimize

from colburn.base.arrays import Array

MIN_M_LENGTH, MAX_M_LENGTH = 0.01, 100.0  # the range of mL that the fit searches
_GRID_POINTS = 25


def excess_temperature_ratio(m: Array, position: Array, length: Array, tip_parameter: Array) -> Array:
    """Return θ/θ_b = [cosh m(L - x) + B sinh m(L - x)]/[cosh mL + B sinh mL]."""
    m_to_tip, m_length = m * (length - position), m * length
    numerator = np.cosh(m_to_tip) + tip_parameter * np.sinh(m_to_tip)
    return numerator / (np.cosh(m_length) + tip_parameter * np.sinh(m_length))


def heat_rate_ratio(m: Array, length: Array, tip_parameter: Array) -> Array:
    """Return the heat rate at the base over that of an infinite fin: q/(k A m θ_b) = (tanh mL + B)/(1 + B tanh mL)."""
    return (np.tanh(m * length) + tip_parameter) / (1 + tip_parameter * np.tanh(m * length))


def fit_profile(position: Array, excess_temperature: Array, length: Array, tip_over_m: Array) -> tuple[float, float]:
    """Fit m and θ_b to the measured excess temperatures by least squares. ``tip_over_m`` is B/m.

    The model is linear in θ_b, so only m needs a search: first on a coarse grid, then around the best grid point.
    """

    def profile_shape(log_m: float) -> Array:
        return excess_temperature_ratio(np.exp(log_m), position, length, np.exp(log_m) * tip_over_m)

    def best_base_excess(shape: Array) -> float:
        return float(shape @ excess_temperature / (shape @ shape))

    def sum_of_squares(log_m: float) -> float:
        shape = profile_shape(log_m)
        return float(np.sum((excess_temperature - best_base_excess(shape) * shape) ** 2))

    grid = np.log(np.geomspace(MIN_M_LENGTH, MAX_M_LENGTH, _GRID_POINTS) / float(np.mean(length)))
    best = int(np.argmin([sum_of_squares(log_m) for log_m in grid]))
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    best_log_m = optimize.minimize_scalar(sum_of_squares, bounds=bounds, options={"xatol": 1e-10}).x
    return float(np.exp(best_log_m)), best_base_excess(profile_shape(best_log_m))
