"""The fitted correlation, and the propagation of each source of error from the runs to its parameters.

The stated random errors set the relative weights of the runs, and the observed scatter sets their scale. Each
systematic error is propagated separately, and keeps its name for the uncertainty budget.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import lmfit
import numpy as np
from scipy import special

from colburn.base.arrays import Array, FloatArray, Index
from colburn.campaign.keys import FitSection
from colburn.fit.correlation import Correlation
from colburn.fit.regression import M_INDEX, N_INDEX
from colburn.fit.sample import Sample
from colburn.fit.solver import CurveSolution, NoFitError
from colburn.reduce.factors import factor_key
from colburn.reduce.reduction import Reduced
from colburn.uncertainty.propagation import propagate_function
from colburn.uncertainty.quantity import MonteCarloDraw, Source, Uncertain, all_linearised

# If so small a χ² has a lower probability than this, the stated errors are used in place of the scatter.
_SMALL_SCATTER_P_VALUE = 0.01
_UNEXPLAINED = Source("scatter", "random", origin="scatter")  # the part of the scatter that no stated error explains
_PARTS_PER_CURVE = 1000  # each curve has its own range of Source.part, so that its random errors stay independent


@dataclass(frozen=True, eq=False, kw_only=True)
class Fit(Correlation):
    """A correlation that was fitted to the runs by weighted least squares, with errors in all variables.

    It has the methods of `Correlation`.

    Attributes
    ----------
    number, C, m, n, factors, offset, covariance, reynolds_range
        As in `Correlation`.
    runs : int
        The number of fitted runs.
    deviations : ndarray
        measured/fitted - 1 for each fitted run. [-]
    mean_deviation, largest_deviation : float
        The mean and the largest of the absolute deviations. [-]
    run_scatter : ndarray
        The relative standard deviation of each run about the correlation. [-]
    dof : float
        The degrees of freedom of that scatter. It is infinite if the stated random errors were used in its place.
    scatter_ratio : float or None
        The observed scatter over that which the stated random errors predict, or None if the fit is not weighted. [-]
    residuals : {"log", "absolute"}
        Whether the squared residuals of ln Nu or of Nu were minimised.
    minimizer_result : lmfit.minimizer.MinimizerResult
        lmfit's own result, for ``lmfit.fit_report``. Its parameters are ``ln_C``, ``m``, ``n``, and ``factor_1``,
        ``factor_2`` and so on, with the factor's name in ``user_data``. Its errors come from the scatter alone, and
        leave out every systematic error.
    """

    run_indices: Index  # the positions of the fitted runs among all the runs
    deviations: FloatArray
    run_scatter: FloatArray
    dof: float
    scatter_ratio: float | None
    residuals: str
    minimizer_result: lmfit.minimizer.MinimizerResult
    scatter_name: str  # the Source.sample_name of the errors that were estimated from this fit's scatter
    series_resistances: Mapping[str, Uncertain]  # in a Wilson plot, the coefficient of each resistance in series

    @property
    def runs(self) -> int:
        """Return the number of fitted runs.

        Returns
        -------
        int
        """
        return len(self.deviations)

    @property
    def mean_deviation(self) -> float:
        """Return the mean of ``abs(measured/fitted - 1)`` over the fitted runs.

        Returns
        -------
        float
            A fraction. [-]
        """
        return float(np.mean(np.abs(self.deviations)))

    @property
    def largest_deviation(self) -> float:
        """Return the largest ``abs(measured/fitted - 1)`` among the fitted runs.

        Returns
        -------
        float
            A fraction. [-]
        """
        return float(np.max(np.abs(self.deviations)))

    def linearised(self) -> Self:
        return replace(super().linearised(), series_resistances=all_linearised(self.series_resistances))

    def to_dict(self) -> dict[str, Any]:
        """Return the fit as plain data, in the form that results.json has.

        Returns
        -------
        dict
            The keys of `Correlation.to_dict`, and "runs", "residuals", "deviation" and "scatter_over_stated".
        """
        return super().to_dict() | {
            "runs": self.runs,
            "residuals": self.residuals,
            "deviation": {"mean": self.mean_deviation, "largest": self.largest_deviation},
            "scatter_over_stated": self.scatter_ratio,
        }

    def __repr__(self) -> str:
        return f"Fit({self.number}, C={self.C}, m={self.m}, n={self.n}, runs={self.runs})"


@dataclass(frozen=True, kw_only=True)
class _Scatter:
    """The residual standard deviation on which the random uncertainty is based."""

    scale: float  # in units of Solution.sigma
    dof: float
    observed_over_stated: float | None  # None if the fit is not weighted
    name: str  # distinguishes it from the scatter of other fits


def build_fits(curves: Sequence[CurveSolution], reduced: Reduced, options: FitSection, scatter_name: str) -> list[Fit]:
    """Return the Fit of each of some curves that were solved together, and so have one pooled scatter."""
    scatter = _pooled_scatter(curves, scatter_name)
    common_errors = {}
    if curves[0].common_indices:
        common_errors = _errors_of_common_exponents(curves, scatter)
    fits = []
    for index, curve in enumerate(curves):
        errors = _errors_of_theta(curve, scatter, first_part=_PARTS_PER_CURVE * index)
        for source, error in common_errors.items():
            errors[source] = errors.get(source, 0.0) + curve.theta_derivative @ error
        refit = None  # with common exponents, a Monte Carlo trial uses the linearised errors
        if not curve.common_indices:
            refit = partial(_refit_trial, curve, scatter, options)
        theta = Uncertain(curve.solution.theta, errors, refit)
        fits.append(_make_fit(curve, theta, scatter, reduced, options))
    return fits


def _pooled_scatter(curves: Sequence[CurveSolution], name: str) -> _Scatter:
    """Return s = √(χ²/dof) over all the curves, or the stated errors if s is implausibly small for them.

    An error that is stated for each sheet is propagated separately. It is fitted out of the residuals here, so that it
    is not counted twice.
    """
    chi_squared = 0.0
    dof = -len(curves[0].common_indices)
    for curve in curves:
        systematic_errors = curve.sample.relative_errors("systematic")
        sheet_terms = [
            curve.solution.residual_change(errors)
            for source, errors in systematic_errors.items()
            if source.scope == "sheet"
        ]
        curve_scatter, curve_dof = curve.solution.scatter_after_fitting(sheet_terms)
        chi_squared += curve_scatter**2 * curve_dof
        dof += curve_dof
    if dof < 1:
        raise NoFitError("there are too few runs to give the common exponents an uncertainty.", "Add runs.")
    observed = (chi_squared / dof) ** 0.5
    if not curves[0].solution.weighted:
        return _Scatter(scale=observed, dof=dof, observed_over_stated=None, name=name)
    if special.chdtr(dof, chi_squared) < _SMALL_SCATTER_P_VALUE:
        return _Scatter(scale=1.0, dof=np.inf, observed_over_stated=observed, name=name)
    return _Scatter(scale=observed, dof=dof, observed_over_stated=observed, name=name)


def _random_residual_errors(curve: CurveSolution, scatter: _Scatter) -> dict[Source, Array]:
    """Divide each run's scatter among the stated random errors, one for each name, and what they cannot explain."""
    solution = curve.solution
    if not solution.weighted:
        return {_UNEXPLAINED: solution.sigma * scatter.scale}
    errors_by_source = {_UNEXPLAINED: solution.sigma * np.sqrt(max(scatter.scale**2 - 1, 0))}
    for source, relative_errors in curve.sample.relative_errors("random").items():
        error = solution.random_residual_change(relative_errors) * min(scatter.scale, 1)
        named = Source(source.name, "random", u=source.u, unit=source.unit)
        errors_by_source[named] = np.hypot(errors_by_source.get(named, 0.0), error)
    return errors_by_source


def _propagate_covariance(sensitivity: Array, residual_errors: Array) -> Array:
    """Return S diag(u²) Sᵀ, the covariance of the parameters for independent errors u in the residuals."""
    return (sensitivity * residual_errors) @ (sensitivity * residual_errors).T


def _principal_components(
    covariances: Mapping[Source, Array], scatter: _Scatter, first_part: int
) -> dict[Source, Array]:
    """Express each covariance matrix as independent sources of error, one along each of its eigenvectors."""
    components = {}
    for random_source, covariance in covariances.items():
        affected = np.flatnonzero(np.diag(covariance) > 0)
        variances, eigenvectors = np.linalg.eigh(covariance[np.ix_(affected, affected)])
        for part in np.flatnonzero(variances > 0).tolist():
            source = replace(random_source, part=first_part + part, dof=scatter.dof, sample_name=scatter.name)
            components[source] = np.zeros(len(covariance))
            components[source][affected] = eigenvectors[:, part] * np.sqrt(variances[part])
    return components


def _errors_of_theta(curve: CurveSolution, scatter: _Scatter, first_part: int) -> dict[Source, Array]:
    """Return the error that each source causes in a curve's θ, while any common exponents stay fixed."""
    solution = curve.solution
    systematic = {
        source: solution.sensitivity @ solution.residual_change(errors)
        for source, errors in curve.sample.relative_errors("systematic").items()
    }
    covariances = {
        source: _propagate_covariance(solution.sensitivity, errors)
        for source, errors in _random_residual_errors(curve, scatter).items()
    }
    return systematic | _principal_components(covariances, scatter, first_part)


def _errors_of_common_exponents(curves: Sequence[CurveSolution], scatter: _Scatter) -> dict[Source, Array]:
    """Return the error that each source causes in the common exponents, through the runs of all the curves."""
    systematic: defaultdict[Source, Array] = defaultdict(float)
    covariances: defaultdict[Source, Array] = defaultdict(float)
    for curve in curves:
        for source, errors in curve.sample.relative_errors("systematic").items():
            systematic[source] += curve.common_sensitivity @ curve.solution.residual_change(errors)
        for source, residual_errors in _random_residual_errors(curve, scatter).items():
            covariances[source] += _propagate_covariance(curve.common_sensitivity, residual_errors)
    return {**systematic, **_principal_components(covariances, scatter, _PARTS_PER_CURVE * len(curves))}


def _refit_trial(curve: CurveSolution, scatter: _Scatter, options: FitSection, draw: MonteCarloDraw) -> Array:
    """Return θ in one Monte Carlo trial.

    The stated random errors are drawn as far as they explain the scatter. The rest is added to the residuals as noise.
    """
    solution, sample = curve.solution, curve.sample
    explained_scale = 0.0
    if solution.weighted:
        explained_scale = min(scatter.scale, 1)
    scaled_draw = draw.with_random_scaled(explained_scale)
    regression = sample.regression_of([scaled_draw.value_of(variable) for variable in sample.variables], options)
    unexplained_scale = np.sqrt(scatter.scale**2 - explained_scale**2)
    noise = solution.sigma * unexplained_scale * draw.rng.standard_normal(len(sample.run_indices))
    return solution.refit(regression, noise)


def _log_mean_prandtl_or_schmidt(sample: Sample) -> Uncertain:
    """Return the logarithm of the geometric mean Pr or Sc, with its systematic errors."""
    mean_errors = {}
    for source, errors in sample.relative_errors("systematic").items():
        if np.ndim(errors[N_INDEX]):
            mean_errors[source] = np.mean(errors[N_INDEX])
    return Uncertain(sample.log_means[1], mean_errors)


def _make_fit(curve: CurveSolution, theta: Uncertain, scatter: _Scatter, reduced: Reduced, options: FitSection) -> Fit:
    """Convert the centred parameter vector θ to the named parameters of a Fit."""
    solution, sample = curve.solution, curve.sample
    exponent_names = ["m", "n", *map(factor_key, sample.factor_names)]
    parameters = {"ln_C": theta.map_linear(sample.log_c)}
    fixed = set()
    for index, name in enumerate(exponent_names, start=M_INDEX):
        if index in solution.free or index in curve.common_indices:
            parameters[name] = theta.at(index)
        else:
            parameters[name] = Uncertain(solution.theta[index])
            fixed.add(name)
    parameters["ln_ratio"] = _log_mean_prandtl_or_schmidt(sample)

    resistances = {}
    first_resistance = M_INDEX + len(exponent_names)
    for index, name in enumerate(sample.resistance_names):
        resistances[name] = propagate_function(
            np.divide, theta.at(first_resistance + index), sample.resistance_scales[index]
        )

    if solution.regression.absolute_residuals:
        fitted = sample.measured - solution.residuals
        run_scatter = scatter.scale * solution.sigma / fitted
    else:
        fitted = sample.measured / np.exp(solution.residuals)
        run_scatter = scatter.scale * solution.sigma
    reynolds_range, prandtl_or_schmidt_range, *factor_ranges = sample.ranges()
    return Fit(
        mode=sample.mode,
        parameters=parameters,
        fixed=frozenset(fixed),
        offset=options.offset,
        reynolds_range=reynolds_range,
        prandtl_or_schmidt_range=prandtl_or_schmidt_range,
        factor_ranges=dict(zip(sample.factor_names, factor_ranges, strict=True)),
        built_in_factors=reduced.calculation.rig.built_in_factors.intersection(sample.factor_names),
        convection=reduced.convection,
        run_indices=sample.run_indices,
        deviations=sample.measured / fitted - 1,
        run_scatter=run_scatter,
        dof=scatter.dof,
        scatter_ratio=scatter.observed_over_stated,
        residuals=options.residuals,
        minimizer_result=solution.minimizer_result,
        scatter_name=scatter.name,
        series_resistances=resistances,
    )
