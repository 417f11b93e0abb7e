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
from dataclasses import dataclass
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
MIN_RELATIVE_SCATTER = 1e-9  # so that exact data still gives an uncertainty above zero
_GAUSS_NEWTON_STEPS = 6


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
        model = 1 / (1 / correlation + self.series_resistance(resistance_coefficients))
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

    def series_resistance(self, coefficients: Array) -> Array:
        """Return Σ b_j X_j."""
        return sum(coefficient * term for coefficient, term in zip(coefficients, self.resistance_terms, strict=True))

    def jacobian(self, evaluation: ModelEvaluation) -> Array:
        """Return the derivatives of the model with respect to θ, with a row for each parameter."""
        return np.vstack([self.regressors * evaluation.intercept_derivative, *evaluation.resistance_derivatives])

    @cached_property
    def error_covariances(self) -> dict[tuple[int, int], Array]:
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
        for (i, j), covariance in self.error_covariances.items():
            if np.ndim(covariance):
                multiplicity = 1 if i == j else 2
                variance = variance + multiplicity * sensitivities[i] * sensitivities[j] * covariance
        return variance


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
    minimizer_result: lmfit.minimizer.MinimizerResult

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
        return float(MIN_RELATIVE_SCATTER * np.mean(self.regression.residual_scale / self.sigma))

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
