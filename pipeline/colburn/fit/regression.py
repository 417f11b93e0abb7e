"""Weighted least squares for a power law with errors in all variables.

The model is Nu = offset + C Re^m Pr^n, times a power of each further factor F. It is written about the geometric means
of the runs (subscript 0), because ln C and m would otherwise be almost perfectly correlated::

    f(θ) = offset + exp[θ0 + m ln(Re/Re0) + n ln(Pr/Pr0) + Σ a_k ln(F_k/F_k0)]

In a Wilson plot, resistances b_j X_j are in series with it, and the model is 1/(1/f + Σ b_j X_j). The parameter vector
is θ = (θ0, m, n, the exponents a_k, the coefficients b_j).

The residual r of a run is ln(measured) - ln(model), or measured - model with absolute residuals. The fit minimises
Σ r²/σ², where σ² is the effective variance (Orear, 1982): the variance of r due to the stated random errors of all the
variables. Systematic errors would bias the fit if they were in the weights. They are propagated through the solution.

Every matrix here has one column for each run, so it is the transpose of the matrix in a statistics book.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations_with_replacement

import lmfit
import numpy as np

from colburn.base.arrays import Array

# The relative errors that one source causes in the measured number and in each variable; 0.0 where it causes none.
RelativeErrors = tuple[Array, ...]

# Positions in θ, which are also the rows of the regressors.
INTERCEPT, M_INDEX, N_INDEX, FIRST_FACTOR_INDEX = 0, 1, 2, 3

MAX_CONDITION_NUMBER = 1e12  # of a normal matrix; above it the parameters are not determined
_MAX_CONDITION_NUMBER_AT_SOLUTION = 1e13
_MIN_RELATIVE_SCATTER = 1e-9  # so that exact data still gives an uncertainty above zero
_REWEIGHTING_PASSES = 3
_GAUSS_NEWTON_STEPS = 6
_INITIAL_RESISTANCE_FRACTIONS = (0.1, 0.3, 0.5, 0.7, 0.9)  # of the total resistance


@dataclass(frozen=True, eq=False, kw_only=True)
class ModelEvaluation:
    """The residuals and the derivatives at one θ. With logarithmic residuals, the derivatives are of ln(model)."""

    residuals: Array
    intercept_derivative: Array  # with respect to θ0
    resistance_derivatives: list[Array]  # with respect to each b_j
    variable_derivatives: list[Array]  # with respect to the logarithm of Re, Pr, each factor and each X_j


@dataclass(frozen=True, eq=False, kw_only=True)
class Regression:
    """The data of one least-squares problem."""

    measured: Array
    regressors: Array  # the rows 1, ln(Re/Re0), ln(Pr/Pr0), and ln(F/F0) for each factor
    offset: float
    absolute_residuals: bool
    random_errors: Sequence[RelativeErrors]  # one entry for each independent source
    resistance_terms: Sequence[Array] = ()  # each X_j
    error_rescaling: Array = 1.0  # converts each run's stated error from its reading to its fitted value

    @property
    def is_linear(self) -> bool:
        """Return whether the residuals are a linear function of θ."""
        return not (self.absolute_residuals or self.offset or self.resistance_terms)

    @cached_property
    def residual_scale(self) -> Array:
        """Return the change in a residual per relative change in the measured number."""
        if self.absolute_residuals:
            return self.measured
        return 1.0

    @cached_property
    def _log_measured(self) -> Array:
        return np.log(self.measured)

    def evaluate(self, theta: Array) -> ModelEvaluation:
        """Evaluate the model, 1/[1/(offset + exp(θ · regressors)) + Σ b_j X_j], and its derivatives."""
        first_resistance = len(self.regressors)
        exponents, resistance_coefficients = theta[M_INDEX:first_resistance], theta[first_resistance:]
        log_power_law = theta[:first_resistance] @ self.regressors
        if self.is_linear:
            return ModelEvaluation(
                residuals=self._log_measured - log_power_law,
                intercept_derivative=1.0,
                resistance_derivatives=[],
                variable_derivatives=list(exponents),
            )
        power_law = np.exp(log_power_law)
        correlation = self.offset + power_law
        model = 1 / (1 / correlation + self._series_resistance(resistance_coefficients))
        if self.absolute_residuals:
            residuals = self.measured - model
            total_resistance_derivative = -(model**2)
        else:
            residuals = self._log_measured - np.log(np.maximum(model, 1e-300))
            total_resistance_derivative = -model
        intercept_derivative = -total_resistance_derivative * power_law / correlation**2
        resistance_derivatives = [total_resistance_derivative * term for term in self.resistance_terms]
        variable_derivatives = [intercept_derivative * exponent for exponent in exponents]
        for coefficient, derivative in zip(resistance_coefficients, resistance_derivatives, strict=True):
            variable_derivatives.append(coefficient * derivative)
        return ModelEvaluation(
            residuals=residuals,
            intercept_derivative=intercept_derivative,
            resistance_derivatives=resistance_derivatives,
            variable_derivatives=variable_derivatives,
        )

    def _series_resistance(self, coefficients: Array) -> Array:
        """Return Σ b_j X_j."""
        return sum(coefficient * term for coefficient, term in zip(coefficients, self.resistance_terms, strict=True))

    def jacobian(self, evaluation: ModelEvaluation) -> Array:
        """Return the derivatives of the model with respect to θ, with a row for each parameter."""
        return np.vstack([self.regressors * evaluation.intercept_derivative, *evaluation.resistance_derivatives])

    @cached_property
    def _error_covariances(self) -> dict[tuple[int, int], Array]:
        """Return the covariance of the relative random errors of variables i ≤ j, where 0 is the measured number.

        A pair with no source of error in common has a scalar 0.
        """
        variable_count = len(self.regressors) + len(self.resistance_terms)
        covariances = {}
        for i, j in combinations_with_replacement(range(variable_count), 2):
            covariances[i, j] = sum(
                errors[i] * errors[j] for errors in self.random_errors if np.ndim(errors[i]) and np.ndim(errors[j])
            )
        return covariances

    def effective_variance(self, evaluation: ModelEvaluation) -> Array:
        """Return σ² = Σ_i Σ_j c_i c_j cov_ij for each run, where c_i = ∂r/∂(ln of variable i)."""
        sensitivities = [self.residual_scale * self.error_rescaling]
        sensitivities += [-derivative for derivative in evaluation.variable_derivatives]
        variance: Array = 0.0
        for (i, j), covariance in self._error_covariances.items():
            if np.ndim(covariance):
                multiplicity = 1 if i == j else 2
                variance = variance + multiplicity * sensitivities[i] * sensitivities[j] * covariance
        return variance

    def solve(self, fixed_exponents: Sequence[float | None]) -> "Solution | None":
        """Return the least-squares solution, or None if the runs do not determine it.

        ``fixed_exponents`` has the value of m, n and each factor's exponent, or None for one that is to be fitted.
        """
        solution = self._minimise(fixed_exponents)
        if not self.absolute_residuals:
            return solution
        for _ in range(_REWEIGHTING_PASSES):
            if solution is None or not solution.weighted:
                break
            reweighted = replace(self, error_rescaling=self._rescaling_to_fitted_values(solution))
            solution = reweighted._minimise(fixed_exponents)
        return solution

    def _rescaling_to_fitted_values(self, solution: "Solution") -> Array:
        """Return the factor on each run's stated error that removes its dependence on the run's own deviation.

        If an error is stated as a percentage, a run that reads low gets too much weight, which biases the fit low. So
        the logarithm of the stated errors is regressed on the deviations. If they explain most of it, the stated
        errors are proportional to a power of measured/fitted, and that power is divided out.
        """
        log_deviation = np.log(self.measured / (self.measured - solution.residuals))
        log_error = np.log(self.measured**2 * self._error_covariances[0, 0]) / 2
        log_power_law = np.log(solution.evaluation.intercept_derivative)
        design = np.column_stack([np.ones(len(log_deviation)), log_power_law, log_deviation])
        if not np.isfinite(log_error).all():
            return 1.0
        coefficients = np.linalg.lstsq(design, log_error)[0]
        power = coefficients[-1]
        if np.std(log_error - design @ coefficients) < np.std(power * log_deviation):
            return np.exp(-np.clip(power, 0, 2) * log_deviation)
        return 1.0

    def _fit_logarithms(self, number: Array, fixed_exponents: Sequence[float | None], free: list[int]) -> Array:
        """Return θ0 and the exponents by ordinary least squares on ln(number - offset)."""
        theta = np.zeros(len(self.regressors))
        for index, exponent in enumerate(fixed_exponents, start=M_INDEX):
            if exponent:
                theta[index] = exponent
        above_offset = np.maximum(number - self.offset, 0.02 * number)  # kept positive for the logarithm
        response = np.log(above_offset) - theta @ self.regressors
        normal_matrix = self.regressors[free] @ self.regressors[free].T
        theta[free] = np.linalg.solve(normal_matrix, self.regressors[free] @ response)
        return theta

    def _initial_guess(self, fixed_exponents: Sequence[float | None], free: list[int]) -> Array:
        """Return a starting value of θ. With resistances in series, several sizes are tried and the best is taken."""
        if not self.resistance_terms:
            return self._fit_logarithms(self.measured, fixed_exponents, free)
        guesses = []
        for fraction in _INITIAL_RESISTANCE_FRACTIONS:
            fraction_per_term = fraction / len(self.resistance_terms)
            coefficients = [fraction_per_term / np.max(term * self.measured) for term in self.resistance_terms]
            nusselt = 1 / (1 / self.measured - self._series_resistance(coefficients))
            guesses.append(np.append(self._fit_logarithms(nusselt, fixed_exponents, free), coefficients))
        return min(guesses, key=lambda theta: float(np.std(self.evaluate(theta).residuals)))

    def _can_be_weighted(self, theta: Array) -> bool:
        """Return whether every run has a stated random error. A run with none would outweigh all the others."""
        variance = self.effective_variance(self.evaluate(theta))
        negligible = np.maximum(1e-10 * np.max(variance), (_MIN_RELATIVE_SCATTER * self.residual_scale) ** 2)
        return bool(np.all(variance > negligible))

    def _minimise(self, fixed_exponents: Sequence[float | None]) -> "Solution | None":
        """Minimise Σ r²/σ², or Σ r² if the runs cannot be weighted. Return None if θ is not determined."""
        free = [INTERCEPT]
        free += [index for index, exponent in enumerate(fixed_exponents, start=M_INDEX) if exponent is None]
        if len(self.measured) <= len(free) + len(self.resistance_terms):
            return None
        if np.linalg.cond(self.regressors[free] @ self.regressors[free].T) > MAX_CONDITION_NUMBER:
            return None
        initial_theta = self._initial_guess(fixed_exponents, free)
        free += range(len(self.regressors), len(initial_theta))  # the resistances are always fitted
        weighted = self._can_be_weighted(initial_theta)
        theta = self._levenberg_marquardt(initial_theta, free, weighted)
        if theta is None:
            return None

        evaluation = self.evaluate(theta)
        sigma = np.ones(len(self.measured))
        if weighted:
            sigma = np.sqrt(self.effective_variance(evaluation))
        weighted_jacobian = self.jacobian(evaluation)[free] / sigma
        if not np.isfinite(weighted_jacobian).all():
            return None
        if np.linalg.cond(weighted_jacobian @ weighted_jacobian.T) > _MAX_CONDITION_NUMBER_AT_SOLUTION:
            return None
        return Solution(
            regression=self,
            theta=theta,
            free=free,
            evaluation=evaluation,
            sigma=sigma,
            weighted_jacobian=weighted_jacobian,
            weighted=weighted,
        )

    def _levenberg_marquardt(self, initial_theta: Array, free: list[int], weighted: bool) -> Array | None:
        """Return the θ at which the sum of squares is least, or None if the search fails."""
        # lmfit changes each parameter by a fraction of its size, so one near 0 would never move. All of them are
        # therefore shifted to start at 1.
        shift = initial_theta[free] - 1

        def to_theta(parameters: lmfit.Parameters) -> Array:
            theta = initial_theta.copy()
            theta[free] = np.add(shift, [parameter.value for parameter in parameters.values()])
            return theta

        def weighted_residuals(parameters: lmfit.Parameters) -> Array:
            evaluation = self.evaluate(to_theta(parameters))
            if weighted:
                return evaluation.residuals / np.sqrt(self.effective_variance(evaluation))
            return evaluation.residuals

        start = lmfit.create_params(**{f"theta{index}": 1.0 for index in free})
        try:
            result = lmfit.minimize(weighted_residuals, start, ftol=1e-13, xtol=1e-11, epsfcn=1e-14, calc_covar=False)
        except ValueError:  # lmfit raises this if the model overflows
            return None
        if result.aborted:
            return None
        return to_theta(result.params)


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    """The least-squares estimate of θ, with what is needed to propagate errors through it."""

    regression: Regression
    theta: Array
    free: list[int]  # the positions in θ of the parameters that were fitted
    evaluation: ModelEvaluation
    sigma: Array  # the square root of each run's effective variance, or 1 if the fit is not weighted
    weighted_jacobian: Array  # the rows of the Jacobian for the free parameters, divided by sigma
    weighted: bool

    @property
    def residuals(self) -> Array:
        return self.evaluation.residuals

    @property
    def weighted_residuals(self) -> Array:
        return self.residuals / self.sigma

    @property
    def relative_residuals(self) -> Array:
        """Return each residual as a fraction of the measured number."""
        return self.residuals / self.regression.residual_scale

    @property
    def dof(self) -> int:
        """Return the residual degrees of freedom."""
        return len(self.residuals) - len(self.free)

    def jacobian(self) -> Array:
        """Return the unweighted Jacobian, with a row for every parameter, whether free or fixed."""
        return self.regression.jacobian(self.evaluation)

    @cached_property
    def sensitivity(self) -> Array:
        """Return ∂θ/∂r, the textbook's (JᵀWJ)⁻¹JᵀW with W = 1/σ². The rows of fixed parameters are zero."""
        normal_matrix = self.weighted_jacobian @ self.weighted_jacobian.T
        sensitivity = np.zeros((len(self.theta), len(self.residuals)))
        sensitivity[self.free] = np.linalg.inv(normal_matrix) @ self.weighted_jacobian / self.sigma
        return sensitivity

    @cached_property
    def min_scatter(self) -> float:
        """Return the scatter, in units of sigma, below which the residuals are only rounding error."""
        return float(_MIN_RELATIVE_SCATTER * np.mean(self.regression.residual_scale / self.sigma))

    @cached_property
    def scatter(self) -> float:
        """Return the residual standard deviation in units of sigma, s = √(Σ (r/σ)²/dof)."""
        return max(float(np.sqrt(np.sum(self.weighted_residuals**2) / self.dof)), self.min_scatter)

    def scatter_after_fitting(self, extra_terms: Sequence[Array]) -> tuple[float, int]:
        """Return the scatter and its degrees of freedom when these patterns in the residuals are also fitted."""
        if len(extra_terms) == 0:
            return self.scatter, self.dof
        design = np.vstack([self.weighted_jacobian, np.array(extra_terms) / self.sigma]).T
        norms = np.linalg.norm(design, axis=0)
        design = design[:, norms > 0] / norms[norms > 0]
        residuals = self.weighted_residuals
        coefficients, _, rank, _ = np.linalg.lstsq(design, residuals, rcond=1e-2)
        dof = len(residuals) - int(rank)
        if dof < 1:
            return self.scatter, self.dof
        scatter = float(np.linalg.norm(residuals - design @ coefficients)) / dof**0.5
        return max(scatter, self.min_scatter), dof

    def residual_change(self, errors: RelativeErrors) -> Array:
        """Return the change in each run's residual that one source of error causes."""
        measured_error, *variable_errors = errors
        model_change = sum(map(np.multiply, self.evaluation.variable_derivatives, variable_errors))
        return np.broadcast_to(self.regression.residual_scale * measured_error - model_change, len(self.residuals))

    def random_residual_change(self, errors: RelativeErrors) -> Array:
        """Return that change for a random source, with its error rescaled as it was for the weights."""
        measured_error, *variable_errors = errors
        return self.residual_change((measured_error * self.regression.error_rescaling, *variable_errors))

    def refit(self, regression: Regression, noise: Array) -> Array:
        """Return θ for other data, with ``noise`` added to the residuals, by Gauss-Newton steps from this solution.

        The weights stay the same. The result is NaN if the normal equations are singular.
        """
        theta = self.theta.copy()
        step_count = 1 if regression.is_linear else _GAUSS_NEWTON_STEPS
        for _ in range(step_count):
            evaluation = regression.evaluate(theta)
            jacobian = regression.jacobian(evaluation)[self.free] / self.sigma
            residuals = (evaluation.residuals + noise) / self.sigma
            try:
                theta[self.free] += np.linalg.solve(jacobian @ jacobian.T, jacobian @ residuals)
            except np.linalg.LinAlgError:
                return theta * np.nan
        return theta
