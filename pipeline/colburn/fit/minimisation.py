"""The minimisation of the sum of squares by lmfit, for one curve or for several that have exponents in common.

lmfit holds the parameters as they are reported: ``ln_C``, ``m``, ``n``, the exponents ``factor_1``, ``factor_2`` and so
on, and in a Wilson plot the coefficient of each resistance in SI. The regression is written in the centred parameters
θ, which are a linear function of these. The search is by the Levenberg-Marquardt method.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import lmfit
import numpy as np

from colburn.base.arrays import Array
from colburn.fit.regression import FIRST_FACTOR_INDEX, INTERCEPT, ModelEvaluation, Regression
from colburn.fit.sample import Sample

_WEIGHT_STEP = 1e-7  # in θ, for the numerical derivative of the weights
_COST_TOLERANCE, _STEP_TOLERANCE = 1e-13, 1e-11  # relative changes at which the search ends
_MAX_OPERATIONS = 1e8  # in one step of the search, which takes about runs × parameters²


@dataclass(frozen=True, eq=False, kw_only=True)
class Objective:
    """The weighted residuals r/σ of one curve, as a function of θ.

    The effective variance σ² depends on θ. During one minimisation it does not follow a change in the common
    exponents; the caller repeats the minimisation with new weights until these exponents no longer change.
    """

    regression: Regression
    sample: Sample
    start: Array  # the θ from which the search begins
    free: list[int]  # the positions in θ of the parameters that are fitted to this curve alone
    weighted: bool
    common: Sequence[int] = ()  # the positions in θ of the exponents that are fitted to all the curves
    theta_derivative: Array = None  # ∂θ/∂(common exponents), when the curve's free parameters are refitted

    def _weights(self, theta: Array, evaluation: ModelEvaluation | None = None) -> Array:
        """Return 1/σ for each run. ``evaluation`` is that at this θ, if it is already known."""
        if not self.weighted:
            return 1.0
        if self.common:
            common_change = (theta - self.start)[list(self.common)]
            evaluation = self.regression.evaluate(theta - self.theta_derivative @ common_change)
        return 1 / np.sqrt(self.regression.effective_variance(evaluation or self.regression.evaluate(theta)))

    def residuals(self, theta: Array) -> Array:
        evaluation = self.regression.evaluate(theta)
        return evaluation.residuals * self._weights(theta, evaluation)

    def jacobian(self, theta: Array) -> Array:
        """Return ∂(r/σ)/∂θ, with a row for each parameter. The rows of fixed parameters leave out the change in σ."""
        evaluation = self.regression.evaluate(theta)
        weights = self._weights(theta, evaluation)
        jacobian = self.regression.jacobian(evaluation)
        jacobian *= -weights
        for index in (*self.free, *self.common):
            if self.weighted and not (index == INTERCEPT and self.regression.is_linear):
                stepped = theta.copy()
                stepped[index] += _WEIGHT_STEP
                jacobian[index] += evaluation.residuals * (self._weights(stepped) - weights) / _WEIGHT_STEP
        return jacobian


@dataclass(frozen=True, kw_only=True)
class _Link:
    """The relation between one curve's θ and the lmfit parameters that vary it: θ = constant + matrix · values."""

    names: list[str]
    constant: Array
    matrix: Array

    def theta(self, parameters: lmfit.Parameters) -> Array:
        return self.constant + self.matrix @ [parameters[name].value for name in self.names]


def minimise(objectives: Sequence[Objective]) -> tuple[lmfit.minimizer.MinimizerResult, list[Array]] | None:
    """Minimise Σ (r/σ)² over the runs of all the curves. Return lmfit's result and each θ, or None if that fails."""
    start, links = _make_parameters(objectives)
    curves = list(zip(objectives, links, strict=True))
    row_by_name = {name: row for row, name in enumerate(name for name in start if start[name].vary)}

    def residuals(parameters: lmfit.Parameters) -> Array:
        return np.concatenate([objective.residuals(link.theta(parameters)) for objective, link in curves])

    def jacobian(parameters: lmfit.Parameters) -> Array:
        blocks = []
        for objective, link in curves:
            block = np.zeros((len(row_by_name), len(objective.regression.measured)))
            rows = [row_by_name[name] for name in link.names]
            block[rows] = link.matrix.T @ objective.jacobian(link.theta(parameters))
            blocks.append(block)
        return np.hstack(blocks).T

    try:
        result = lmfit.minimize(residuals, start, Dfun=jacobian, ftol=_COST_TOLERANCE, xtol=_STEP_TOLERANCE)
    except ValueError:  # lmfit raises this if the model overflows
        return None
    if result.aborted:
        return None
    del result.call_kws["Dfun"]  # it holds all the data, and cannot be pickled
    return result, [link.theta(result.params) for link in links]


def _parameter_names(sample: Sample) -> list[str]:
    """Return lmfit's name for each element of θ. A factor is numbered, because the user's name may be any text."""
    factors = [f"factor_{number}" for number in range(1, len(sample.factor_names) + 1)]
    return ["ln_C", "m", "n", *factors, *sample.resistance_names]


def _is_shared(index: int, objectives: Sequence[Objective]) -> bool:
    """Return whether an element of θ has one value in all the curves."""
    first = objectives[0]
    if len(objectives) == 1 or index in first.common:
        return True
    return all(index not in other.free and other.start[index] == first.start[index] for other in objectives)


def _is_too_large_to_vary_all(objectives: Sequence[Objective]) -> bool:
    run_count = sum(len(objective.regression.measured) for objective in objectives)
    parameter_count = sum(len(objective.free) for objective in objectives)
    return len(objectives) > 1 and run_count * parameter_count**2 > _MAX_OPERATIONS


def _make_parameters(objectives: Sequence[Objective]) -> tuple[lmfit.Parameters, list[_Link]]:
    """Return the parameters at their starting values, and their link to each curve.

    A parameter that belongs to one of several curves has that curve's number in its name, as in ``ln_C_curve_2``.
    ``user_data`` holds the name of the factor, or else the name of that curve.

    With very many curves, lmfit varies only the common exponents. Each curve's own parameters then follow from these
    (variable projection: Golub and Pereyra, 1973), which leads to the same minimum.
    """
    base_names = _parameter_names(objectives[0].sample)
    factor_by_index = dict(enumerate(objectives[0].sample.factor_names, start=FIRST_FACTOR_INDEX))
    is_shared = [_is_shared(index, objectives) for index in range(len(base_names))]
    varies_only_common = _is_too_large_to_vary_all(objectives)
    parameters, links = lmfit.Parameters(), []
    for number, objective in enumerate(objectives, start=1):
        if varies_only_common:
            varied, matrix = list(objective.common), objective.theta_derivative
        else:
            varied = [*objective.free, *objective.common]
            matrix = objective.sample.centring[:, varied]
        values = objective.sample.uncentred(objective.start)
        names = []
        for index, name in enumerate(base_names):
            user_name = factor_by_index.get(index)
            if not is_shared[index]:
                name = f"{name}_curve_{number}"
                user_name = user_name or objective.sample.curve_name
            parameters[name] = lmfit.Parameter(name, float(values[index]), vary=index in varied, user_data=user_name)
            names.append(name)
        constant = objective.start - matrix @ values[varied]
        links.append(_Link(names=[names[index] for index in varied], constant=constant, matrix=matrix))
    return parameters, links
