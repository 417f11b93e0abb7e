"""Possible causes of curvature on logarithmic axes. Each is fitted, and those that remove it are reported."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import special
from scipy.optimize import minimize_scalar

from colburn.base.arrays import Array, Index
from colburn.base.findings import Finding
from colburn.base.wording import format_number, quoted
from colburn.fit.correlation import Correlation
from colburn.fit.regression import M_INDEX, N_INDEX, Solution
from colburn.fit.sample import Sample
from colburn.physics.convection import FORCED
from colburn.reduce import factors
from colburn.reduce.calculation import Calculation
from colburn.reduce.reduction import Reduced

_MAX_RUNS = 2000  # with more, evenly spaced runs are selected
_MIN_DISTINCT_REYNOLDS_FOR_BREAK = 6
_BREAK_GRID_POINTS = 200
_MIN_LOG_RANGE_OF_FACTOR = 0.01
_MAX_PLAUSIBLE_EXPONENT = 2
_MIN_RUNS_PER_FACTOR_VALUE = 3


@dataclass(frozen=True, kw_only=True)
class _LogLinearModel:
    """A weighted linear regression of ln(measured - offset) on ln Re and other regressors."""

    measured: Array
    reynolds: Array
    other_regressors: Array  # the intercept, and the variables with a free exponent other than Re
    fixed_terms: Array  # the sum of exponent × logarithm over Pr and the factors whose exponents are fixed
    weights: Array  # the inverse of each run's relative standard deviation
    offset: float
    loss: Array = 0.0  # a correction that is subtracted from the measured number
    added_terms: tuple[Array, ...] = ()

    def with_term(self, term: Array) -> "_LogLinearModel":
        return replace(self, added_terms=(*self.added_terms, term))

    def fit(self) -> tuple[float, Array]:
        """Return the weighted residual sum of squares, and the coefficients of the added terms."""
        power_law = self.measured - self.loss - self.offset
        # These weights keep the residuals relative to the measured values, so that all the models can be compared.
        weights = self.weights * power_law / self.measured
        design = np.vstack([*self.added_terms, np.log(self.reynolds), self.other_regressors]) * weights
        response = (np.log(power_law) - self.fixed_terms) * weights
        if not np.isfinite(design + response).all():
            return np.inf, np.zeros(len(self.added_terms))
        coefficients = np.linalg.lstsq(design.T, response)[0]
        return float(np.sum((response - coefficients @ design) ** 2)), coefficients[: len(self.added_terms)]

    def sum_of_squares(self) -> float:
        return self.fit()[0]


@dataclass(frozen=True)
class _Cause:
    """A possible cause in words, the model that is corrected for it, and what the operator would do about it."""

    description: str
    model: _LogLinearModel
    remedy: str


def explain_curvature(
    curvature: float, fit: Correlation, solution: Solution, sample: Sample, reduced: Reduced
) -> Finding:
    """Return the finding about a significant curvature, with the causes that would remove it."""
    selection = slice(None, None, 1 + len(sample.run_indices) // _MAX_RUNS)
    model = _log_linear_model(solution, sample, selection)
    causes = []
    if not sample.resistance_names:
        causes = list(_possible_causes(model, sample.run_indices[selection], fit, reduced))
    mid_range = fit.value_with_uncertainty(*fit.midpoint)
    return _curvature_finding(curvature, float(mid_range.u / mid_range.value), _sufficient_causes(model, causes))


def _curvature_finding(curvature: float, relative_uncertainty: float, causes: list[_Cause]) -> Finding:
    is_slight = abs(curvature) < relative_uncertainty / 2
    percentage = format_number(abs(curvature) * 100, 2)
    statement = f"The runs curve away from a single power law, by {percentage} % in the middle of their range"
    if is_slight:
        statement += (
            f", which is far less than the fit's uncertainty of ±{format_number(200 * relative_uncertainty, 2)} %"
        )
    descriptions = "; ".join(cause.description for cause in causes)
    remedy = " ".join(dict.fromkeys(cause.remedy for cause in causes))
    if len(causes) > 1:
        statement += f". The data cannot distinguish these causes, each of which explains it: {descriptions}."
    elif causes:
        statement += f". Only one of the causes tried explains it: {descriptions}."
    else:
        statement += (
            ". No break in slope, offset, constant loss, zero error in the speed or further factor "
            "explains it by itself."
        )
        remedy = "Look at the plot of the residuals. To fit a narrower range, set reynolds under [fit]."
    if is_slight:
        return Finding("curvature", "note", statement, remedy)
    return Finding("curvature", "warning", statement, remedy)


def _log_linear_model(solution: Solution, sample: Sample, selection: slice) -> _LogLinearModel:
    regressors = solution.regression.regressors[:, selection]
    free = [index for index in solution.free if index != M_INDEX and index < len(regressors)]
    fixed = [index for index in range(N_INDEX, len(regressors)) if index not in free]
    return _LogLinearModel(
        measured=sample.measured[selection],
        reynolds=sample.reynolds[selection],
        other_regressors=regressors[free],
        fixed_terms=solution.theta[fixed] @ regressors[fixed],
        weights=(solution.regression.residual_scale / solution.sigma)[selection],
        offset=solution.regression.offset,
    )


def _sufficient_causes(model: _LogLinearModel, causes: list[_Cause]) -> list[_Cause]:
    """Return the causes that leave no curvature and fit about as well as the best model, with the best one first.

    A cause is rejected by an F-test at 1 % if another model, or a further term in (ln Re)², fits significantly better.
    """
    quadratic_term = np.log(model.reynolds) ** 2
    dof = max(len(quadratic_term) - len(model.other_regressors) - 2, 1)
    best = min([model.with_term(quadratic_term).sum_of_squares(), *(cause.model.sum_of_squares() for cause in causes)])
    residual_variance = max(best / dof, 1e-8 * np.mean(model.weights**2))  # the lower limit is for exact data
    critical_difference = special.fdtri(1, dof, 0.99) * residual_variance
    sufficient = []
    for cause in causes:
        with_quadratic = cause.model.with_term(quadratic_term).sum_of_squares()
        if cause.model.sum_of_squares() - min(best, with_quadratic) < critical_difference:
            sufficient.append(cause)
    return sorted(sufficient, key=lambda cause: cause.model.sum_of_squares())


def _possible_causes(
    model: _LogLinearModel, run_indices: Index, fit: Correlation, reduced: Reduced
) -> Iterator[_Cause]:
    """Yield each cause that applies to this rig and has a plausible fitted value."""
    work = reduced.calculation

    def in_selected_runs(values: Array) -> Array:
        return reduced.run_means(values)[run_indices]

    yield from _try_break(model, fit.abscissa)
    if fit.mode.prandtl_or_schmidt:
        yield from _try_offset(model)
    if reduced.method.proportional_to:
        measured_quantity = in_selected_runs(work[reduced.method.proportional_to])
        unit = _measured_quantity_unit(work, reduced.method.proportional_to)
        yield from _try_constant_loss(model, measured_quantity, fit.mode.name, unit)
    if "speed" in work:
        yield from _try_zero_error(model, in_selected_runs(work["speed"]), "the speed, which reads {} m/s")
    elif fit.convection is FORCED:
        yield from _try_zero_error(model, model.reynolds, "the speed, which makes Re {}")
    if "n" in fit.fixed and fit.has_n:
        name = fit.mode.prandtl_or_schmidt
        yield from _try_missing_factor(model, name, reduced.values(name)[run_indices], "n")
    if not fit.built_in_factors:
        viscosity_ratio = factors.built_in_factor_of_rows(work, "viscosity_ratio")
        if viscosity_ratio is not None:
            yield from _try_missing_factor(model, "viscosity_ratio", in_selected_runs(viscosity_ratio), "factors")
    for label, values in _unused_dimensionless_columns(reduced):
        yield from _try_missing_factor(model, f"the column {quoted(label)}", values[run_indices], "factors")


def _best_value(corrected_model: Callable[[float], _LogLinearModel], low: float, high: float) -> float | None:
    """Return the size of a correction that gives the least sum of squares, or None if it is at one of its limits."""
    best = minimize_scalar(
        lambda value: corrected_model(value).sum_of_squares(),
        bounds=(low, high),
        method="bounded",
        options={"xatol": 1e-5 * (high - low)},
    ).x
    if 0.003 < (best - low) / (high - low) < 0.997:
        return float(best)
    return None


def _try_break(model: _LogLinearModel, abscissa: str) -> Iterator[_Cause]:
    """Fit two power laws that meet at a breakpoint, by segmented regression."""
    log_reynolds, distinct = np.log(model.reynolds), np.log(np.unique(model.reynolds))
    if len(distinct) < _MIN_DISTINCT_REYNOLDS_FOR_BREAK:
        return

    def with_break(log_breakpoint: float) -> _LogLinearModel:
        return model.with_term(np.maximum(log_reynolds - log_breakpoint, 0))

    candidates = np.linspace(distinct[1], distinct[-2], _BREAK_GRID_POINTS)[1:-1]
    best = min(candidates, key=lambda candidate: with_break(candidate).sum_of_squares())
    reynolds = format_number(np.exp(best), 2)
    remedy = f"For a break in slope, set  regimes = [{reynolds}]  under [fit]."
    yield _Cause(f"a break in slope at {abscissa} {reynolds}", with_break(best), remedy)


def _fit_loss(model: _LogLinearModel, effect_per_unit: Array) -> float | None:
    """Fit a constant loss, each unit of which adds ``effect_per_unit`` to the measured number."""
    largest = 0.95 * np.min((model.measured - model.offset) / effect_per_unit)
    return _best_value(lambda loss: replace(model, loss=loss * effect_per_unit), 0, largest)


def _try_offset(model: _LogLinearModel) -> Iterator[_Cause]:
    increase = _fit_loss(model, 1.0)
    if increase:
        description = f"an offset of {format_number(model.offset + increase, 2)}"
        yield _Cause(description, replace(model, loss=increase), "For an offset, set offset under [fit].")


def _try_constant_loss(model: _LogLinearModel, measured_quantity: Array, mode_name: str, unit: str) -> Iterator[_Cause]:
    effect_per_unit = model.measured / np.abs(measured_quantity)
    loss = _fit_loss(model, effect_per_unit)
    if loss:
        description = f"a constant {mode_name} loss of {format_number(loss, 2)} {unit}"
        remedy = "For a loss, measure it and state it under [inputs]."
        yield _Cause(description, replace(model, loss=loss * effect_per_unit), remedy)


def _measured_quantity_unit(work: Calculation, name: str) -> str:
    """Return the unit of the measured quantity to which the method's result is proportional."""
    step = work.steps.get(name)
    if step:
        return step.unit
    if name == "power":
        return "W"
    return "kg/s"


def _try_zero_error(model: _LogLinearModel, velocity: Array, template: str) -> Iterator[_Cause]:
    """Fit a constant error in the velocity. ``template`` describes it, with {} for its size."""

    def corrected(zero_error: float) -> _LogLinearModel:
        return replace(model, reynolds=model.reynolds * (1 - zero_error / velocity))

    zero_error = _best_value(corrected, -velocity.min(), 0.8 * velocity.min())
    if zero_error:
        direction = "high" if zero_error > 0 else "low"
        description = f"a zero error in {template.format(format_number(abs(zero_error), 2))} too {direction}"
        yield _Cause(description, corrected(zero_error), "For a zero error, check the instrument with no flow.")


def _try_missing_factor(model: _LogLinearModel, name: str, values: Array, fit_key: str) -> Iterator[_Cause]:
    """Fit a further power of a variable. ``fit_key`` is the key under [fit] that would add it to the correlation."""
    if not np.all(values > 0):
        return
    logarithms = np.log(values)
    if np.ptp(logarithms) > _MIN_LOG_RANGE_OF_FACTOR:
        extended = model.with_term(logarithms)
        _, (exponent,) = extended.fit()
        if abs(exponent) < _MAX_PLAUSIBLE_EXPONENT:
            yield _missing_factor_cause(name, exponent, fit_key, extended)


def _missing_factor_cause(name: str, exponent: float, fit_key: str, model: _LogLinearModel) -> _Cause:
    """Word the cause. A further power of Pr or Sc adds to the fixed n, and does not replace it."""
    if fit_key != "n":
        description = f"a missing factor, {name} to the power {format_number(exponent, 2)}"
        return _Cause(description, model, "For a missing factor, add it to factors under [fit].")
    direction = "higher" if exponent > 0 else "lower"
    description = f"an exponent of {name} that is {format_number(abs(exponent), 2)} {direction} than the fixed n"
    return _Cause(description, model, f"For another exponent of {name}, set n under [fit].")


def _unused_dimensionless_columns(reduced: Reduced) -> Iterator[tuple[str, Array]]:
    """Yield the label and values of each unused column with no unit and few distinct values, like a geometric ratio."""
    rows = reduced.readings.rows
    if len(rows.tables) != 1 or len(rows.tables[0]) > _MAX_RUNS:
        return
    used_columns = set()
    for reading in reduced.readings.inputs.values():
        for sheet_columns in reading.columns:
            used_columns.update(sheet_columns)
    for column in rows.tables[0].columns:
        if column in used_columns or column.header.unit:
            continue
        values = column.numbers.values[rows.first_line]
        if _MIN_RUNS_PER_FACTOR_VALUE * len(np.unique(values)) <= len(values):
            yield column.label, values
