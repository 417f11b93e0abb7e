"""Solve the regression of one curve: the starting values, the choice of weights, and the minimisation."""

from collections.abc import Sequence
from dataclasses import replace

import lmfit
import numpy as np

from colburn.base.arrays import Array
from colburn.fit.regression import INTERCEPT, M_INDEX, MAX_CONDITION_NUMBER, MIN_RELATIVE_SCATTER, Regression, Solution

_MAX_CONDITION_NUMBER_AT_SOLUTION = 1e13
_REWEIGHTING_PASSES = 3
_INITIAL_RESISTANCE_FRACTIONS = (0.1, 0.3, 0.5, 0.7, 0.9)  # of the total resistance


def solve(regression: Regression, fixed_exponents: Sequence[float | None]) -> Solution | None:
    """Return the least-squares solution, or None if the runs do not determine it.

    ``fixed_exponents`` has the value of m, n and each factor's exponent, or None for one that is to be fitted.
    """
    solution = _minimise(regression, fixed_exponents)
    if not regression.absolute_residuals:
        return solution
    for _ in range(_REWEIGHTING_PASSES):
        if solution is None or not solution.weighted:
            break
        reweighted = replace(regression, error_rescaling=_rescaling_to_fitted_values(regression, solution))
        solution = _minimise(reweighted, fixed_exponents)
    return solution


def _rescaling_to_fitted_values(regression: Regression, solution: Solution) -> Array:
    """Return the factor on each run's stated error that removes its dependence on the run's own deviation.

    If an error is stated as a percentage, a run that reads low gets too much weight, which biases the fit low. So
    the logarithm of the stated errors is regressed on the deviations. If they explain most of it, the stated
    errors are proportional to a power of measured/fitted, and that power is divided out.
    """
    log_deviation = np.log(regression.measured / (regression.measured - solution.residuals))
    log_error = np.log(regression.measured**2 * regression.error_covariances[0, 0]) / 2
    log_power_law = np.log(solution.evaluation.intercept_derivative)
    design = np.column_stack([np.ones(len(log_deviation)), log_power_law, log_deviation])
    if not np.isfinite(log_error).all():
        return 1.0
    coefficients = np.linalg.lstsq(design, log_error)[0]
    power = coefficients[-1]
    if np.std(log_error - design @ coefficients) < np.std(power * log_deviation):
        return np.exp(-np.clip(power, 0, 2) * log_deviation)
    return 1.0


def _fit_logarithms(
    regression: Regression, number: Array, fixed_exponents: Sequence[float | None], free: list[int]
) -> Array:
    """Return θ0 and the exponents by ordinary least squares on ln(number - offset)."""
    theta = np.zeros(len(regression.regressors))
    for index, exponent in enumerate(fixed_exponents, start=M_INDEX):
        if exponent:
            theta[index] = exponent
    above_offset = np.maximum(number - regression.offset, 0.02 * number)  # kept positive for the logarithm
    response = np.log(above_offset) - theta @ regression.regressors
    normal_matrix = regression.regressors[free] @ regression.regressors[free].T
    theta[free] = np.linalg.solve(normal_matrix, regression.regressors[free] @ response)
    return theta


def _initial_guess(regression: Regression, fixed_exponents: Sequence[float | None], free: list[int]) -> Array:
    """Return a starting value of θ. With resistances in series, several sizes are tried and the best is taken."""
    if not regression.resistance_terms:
        return _fit_logarithms(regression, regression.measured, fixed_exponents, free)
    guesses = []
    for fraction in _INITIAL_RESISTANCE_FRACTIONS:
        fraction_per_term = fraction / len(regression.resistance_terms)
        coefficients = [fraction_per_term / np.max(term * regression.measured) for term in regression.resistance_terms]
        nusselt = 1 / (1 / regression.measured - regression.series_resistance(coefficients))
        guesses.append(np.append(_fit_logarithms(regression, nusselt, fixed_exponents, free), coefficients))
    return min(guesses, key=lambda theta: float(np.std(regression.evaluate(theta).residuals)))


def _can_be_weighted(regression: Regression, theta: Array) -> bool:
    """Return whether every run has a stated random error. A run with none would outweigh all the others."""
    variance = regression.effective_variance(regression.evaluate(theta))
    negligible = np.maximum(1e-10 * np.max(variance), (MIN_RELATIVE_SCATTER * regression.residual_scale) ** 2)
    return bool(np.all(variance > negligible))


def _minimise(regression: Regression, fixed_exponents: Sequence[float | None]) -> Solution | None:
    """Minimise Σ r²/σ², or Σ r² if the runs cannot be weighted. Return None if θ is not determined."""
    free = [INTERCEPT]
    free += [index for index, exponent in enumerate(fixed_exponents, start=M_INDEX) if exponent is None]
    if len(regression.measured) <= len(free) + len(regression.resistance_terms):
        return None
    if np.linalg.cond(regression.regressors[free] @ regression.regressors[free].T) > MAX_CONDITION_NUMBER:
        return None
    initial_theta = _initial_guess(regression, fixed_exponents, free)
    free += range(len(regression.regressors), len(initial_theta))  # the resistances are always fitted
    weighted = _can_be_weighted(regression, initial_theta)
    theta = _levenberg_marquardt(regression, initial_theta, free, weighted)
    if theta is None:
        return None

    evaluation = regression.evaluate(theta)
    sigma = np.ones(len(regression.measured))
    if weighted:
        sigma = np.sqrt(regression.effective_variance(evaluation))
    weighted_jacobian = regression.jacobian(evaluation)[free] / sigma
    if not np.isfinite(weighted_jacobian).all():
        return None
    if np.linalg.cond(weighted_jacobian @ weighted_jacobian.T) > _MAX_CONDITION_NUMBER_AT_SOLUTION:
        return None
    return Solution(
        regression=regression,
        theta=theta,
        free=free,
        evaluation=evaluation,
        sigma=sigma,
        weighted_jacobian=weighted_jacobian,
        weighted=weighted,
    )


def _levenberg_marquardt(regression: Regression, initial_theta: Array, free: list[int], weighted: bool) -> Array | None:
    """Return the θ at which the sum of squares is least, or None if the search fails."""
    # lmfit changes each parameter by a fraction of its size, so one near 0 would never move. All of them are
    # therefore shifted to start at 1.
    shift = initial_theta[free] - 1

    def to_theta(parameters: lmfit.Parameters) -> Array:
        theta = initial_theta.copy()
        theta[free] = np.add(shift, [parameter.value for parameter in parameters.values()])
        return theta

    def weighted_residuals(parameters: lmfit.Parameters) -> Array:
        evaluation = regression.evaluate(to_theta(parameters))
        if weighted:
            return evaluation.residuals / np.sqrt(regression.effective_variance(evaluation))
        return evaluation.residuals

    start = lmfit.create_params(**{f"theta{index}": 1.0 for index in free})
    try:
        result = lmfit.minimize(weighted_residuals, start, ftol=1e-13, xtol=1e-11, epsfcn=1e-14, calc_covar=False)
    except ValueError:  # lmfit raises this if the model overflows
        return None
    if result.aborted:
        return None
    return to_theta(result.params)
