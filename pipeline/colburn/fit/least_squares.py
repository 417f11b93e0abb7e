"""Solve a regression: choose its starting values and its weights, and check that the runs determine the minimum."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from colburn.base.arrays import Array
from colburn.fit.minimisation import Objective, minimise
from colburn.fit.regression import INTERCEPT, M_INDEX, MAX_CONDITION_NUMBER, MIN_RELATIVE_SCATTER, Regression, Solution
from colburn.fit.sample import Sample

_MAX_CONDITION_NUMBER_AT_SOLUTION = 1e13
_REWEIGHTING_PASSES = 3
_INITIAL_RESISTANCE_FRACTIONS = (0.1, 0.3, 0.5, 0.7, 0.9)  # of the total resistance


def solve(regression: Regression, sample: Sample, fixed_exponents: Sequence[float | None]) -> Solution | None:
    """Return the least-squares solution, or None if the runs do not determine it.

    ``fixed_exponents`` has the value of m, n and each factor's exponent, or None for one that is to be fitted.
    """
    solution = _solve_once(regression, sample, fixed_exponents)
    if not regression.absolute_residuals:
        return solution
    for _ in range(_REWEIGHTING_PASSES):
        if solution is None or not solution.weighted:
            break
        reweighted = replace(regression, error_rescaling=_rescaling_to_fitted_values(regression, solution))
        solution = _solve_once(reweighted, sample, fixed_exponents)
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


def _solve_once(regression: Regression, sample: Sample, fixed_exponents: Sequence[float | None]) -> Solution | None:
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
    objective = Objective(regression=regression, sample=sample, start=initial_theta, free=free, weighted=weighted)
    solutions = solve_objectives([objective])
    if solutions is None:
        return None
    return solutions[0]


def solve_objectives(objectives: Sequence[Objective]) -> list[Solution] | None:
    """Return each curve's solution at the least sum of squares of all of them, or None if one is not determined."""
    minimum = minimise(objectives)
    if minimum is None:
        return None
    result, thetas = minimum
    solutions = []
    for objective, theta in zip(objectives, thetas, strict=True):
        regression = objective.regression
        evaluation = regression.evaluate(theta)
        sigma = np.ones(len(regression.measured))
        if objective.weighted:
            sigma = np.sqrt(regression.effective_variance(evaluation))
        weighted_jacobian = regression.jacobian(evaluation)[objective.free] / sigma
        if not np.isfinite(weighted_jacobian).all():
            return None
        if np.linalg.cond(weighted_jacobian @ weighted_jacobian.T) > _MAX_CONDITION_NUMBER_AT_SOLUTION:
            return None
        solution = Solution(
            regression=regression,
            theta=theta,
            free=objective.free,
            evaluation=evaluation,
            sigma=sigma,
            weighted_jacobian=weighted_jacobian,
            weighted=objective.weighted,
            minimizer_result=result,
        )
        solutions.append(solution)
    return solutions
