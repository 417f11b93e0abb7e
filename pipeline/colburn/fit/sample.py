"""Selection of the runs that go into a fit, and of the variables of the regression."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from colburn.base.arrays import Array, Index, Mask
from colburn.base.findings import Finding
from colburn.base.wording import format_count
from colburn.campaign.keys import FitSection
from colburn.fit.regression import FIRST_FACTOR_INDEX, INTERCEPT, M_INDEX, Regression, RelativeErrors
from colburn.physics.convection import FORCED, Convection
from colburn.physics.transfer_modes import MOMENTUM, TransferMode
from colburn.reduce.calculation import OVERALL_NUSSELT
from colburn.reduce.factors import factor_key
from colburn.reduce.reduction import Reduced
from colburn.uncertainty.quantity import Kind, Source, Uncertain

MIN_VARIATION = 1.05  # a variable whose highest value is less than this times its lowest counts as constant
ROUNDING_MARGIN = 1e-12  # relative; a value that differs from a limit only by rounding counts as equal to it


@dataclass(frozen=True, eq=False, kw_only=True)
class Sample:
    """The values and the errors of the variables of a regression, in the runs of one curve."""

    curve_name: str
    mode: TransferMode
    convection: Convection
    run_indices: Index
    variables: list[Uncertain]  # the measured number, Re, Pr or Sc, each factor, and each resistance term
    factor_names: tuple[str, ...]
    resistance_names: tuple[str, ...]  # of the resistances in series, in a Wilson plot
    flow_settings: Array  # each run's velocity, or what represents it
    sheet_indices: Index

    @property
    def measured(self) -> Array:
        return self.variables[0].value

    @property
    def reynolds(self) -> Array:
        return self.variables[1].value

    @property
    def prandtl_or_schmidt(self) -> Uncertain:
        return self.variables[2]

    @property
    def _first_resistance(self) -> int:
        """Return the position in ``variables`` of the first resistance term."""
        return FIRST_FACTOR_INDEX + len(self.factor_names)

    @cached_property
    def _relative_errors(self) -> dict[Source, RelativeErrors]:
        errors = {}
        for variable in self.variables:
            for source in variable.components:
                if source not in errors:
                    errors[source] = tuple(_relative_error(affected, source) for affected in self.variables)
        return errors

    def relative_errors(self, kind: Kind) -> dict[Source, RelativeErrors]:
        """Return the relative errors of the variables for each random source, or for each systematic source."""
        return {source: errors for source, errors in self._relative_errors.items() if source.kind == kind}

    @cached_property
    def logarithms(self) -> Array:
        """Return the rows ln Re, ln Pr and the logarithm of each factor."""
        return np.log([variable.value for variable in self.variables[1 : self._first_resistance]])

    @cached_property
    def log_means(self) -> Array:
        """Return ln Re0, ln Pr0 and so on: the logarithms of the geometric means, on which the fit is centred."""
        return self.logarithms.mean(axis=1)

    def ranges(self) -> list[tuple[float, float]]:
        """Return the lowest and highest value of Re, of Pr or Sc, and of each factor."""
        variables = self.variables[1 : self._first_resistance]
        return [(float(np.min(variable.value)), float(np.max(variable.value))) for variable in variables]

    def log_c(self, theta: Array) -> Array:
        """Return ln C = θ0 - m ln Re0 - n ln Pr0 - ..., from the centred parameters."""
        return theta[0] - theta[1 : self._first_resistance] @ self.log_means

    @property
    def is_at_one_speed(self) -> bool:
        """Return whether the velocities are nearly equal, or Re varies by little more than its random error."""
        log_reynolds = self.logarithms[0]
        variation = min(self.flow_settings.max() / self.flow_settings.min(), np.exp(np.ptp(log_reynolds)))
        reynolds_variance = sum(errors[1] ** 2 for errors in self.relative_errors("random").values())
        reynolds_error = np.mean(np.sqrt(reynolds_variance))
        return bool(variation < MIN_VARIATION or np.std(log_reynolds) < 1.5 * reynolds_error)

    @cached_property
    def resistance_scales(self) -> list[float]:
        """Return the divisor of each resistance term that makes its coefficient a fraction of the total resistance."""
        return [float(np.mean(term.value * self.measured)) for term in self.variables[self._first_resistance :]]

    @cached_property
    def centring(self) -> Array:
        """Return the matrix that gives θ from ln C, the exponents, and the coefficients of the resistances in SI."""
        matrix = np.diag([*np.ones(self._first_resistance), *self.resistance_scales])
        matrix[INTERCEPT, M_INDEX : self._first_resistance] = self.log_means
        return matrix

    def uncentred(self, theta: Array) -> Array:
        """Return ln C, the exponents, and the coefficients of the resistances in SI."""
        values = theta / np.diag(self.centring)
        values[INTERCEPT] = self.log_c(theta)
        return values

    def regression(self, options: FitSection) -> Regression:
        """Return the regression of the measured values, with their stated random errors."""
        values = [variable.value for variable in self.variables]
        return self.regression_of(values, options, list(self.relative_errors("random").values()))

    def regression_of(
        self, values: Sequence[Array], options: FitSection, random_errors: Sequence[RelativeErrors] = ()
    ) -> Regression:
        """Return the regression of any values of the variables, centred and scaled like the measured values."""
        measured = values[0]
        centred_logarithms = np.log(values[1 : self._first_resistance]) - self.log_means[:, None]
        terms = values[self._first_resistance :]
        return Regression(
            measured=measured,
            regressors=np.vstack([np.ones(len(measured)), centred_logarithms]),
            resistance_terms=[term / scale for term, scale in zip(terms, self.resistance_scales, strict=True)],
            offset=options.offset,
            absolute_residuals=options.residuals == "absolute",
            random_errors=random_errors,
        )


def _relative_error(variable: Uncertain, source: Source) -> Array:
    """Return the relative error that a source causes in each run, or 0.0 if it does not affect the variable."""
    if source not in variable.components:
        return 0.0
    error = variable.components[source]
    relative = (error / variable.value).astype(error.dtype, copy=False)
    if source.from_few_readings:
        # An error that is estimated from a few readings is pooled over the runs. Otherwise a run whose readings
        # happen to agree would outweigh the others.
        pooled = np.sqrt(np.mean(relative**2))
        return np.full(len(relative), np.copysign(pooled, relative.sum()))
    return relative


def choose_runs(reduced: Reduced, options: FitSection) -> tuple[Mask, list[Finding]]:
    """Return which runs to fit, and a note for each reason to leave some out."""
    reynolds = reduced.values(reduced.abscissa)
    low, high = options.reynolds or (0, np.inf)
    without_flow = reduced.included & (reynolds == 0)
    beyond_limits = (reynolds < low * (1 - ROUNDING_MARGIN)) | (reynolds > high * (1 + ROUNDING_MARGIN))
    out_of_range = reduced.included & ~without_flow & beyond_limits

    findings = []
    if without_flow.any() and reduced.convection is FORCED:
        reason = "At zero speed there is no forced convection"
        findings.append(_not_fitted_note(reduced, without_flow, reason, remedy=reduced.natural_convection_hint))
    elif without_flow.any():
        findings.append(_not_fitted_note(reduced, without_flow, "Ra is 0"))
    if out_of_range.any():
        findings.append(_not_fitted_note(reduced, out_of_range, f"{reduced.abscissa} is outside {low:g} to {high:g}"))
    return reduced.included & ~without_flow & ~out_of_range, findings


def _not_fitted_note(reduced: Reduced, left_out: Mask, reason: str, remedy: str = "") -> Finding:
    statement = f"{reason}, so the fit leaves out {format_count(int(left_out.sum()), 'run')}."
    return Finding("not-fitted", "note", statement, remedy, runs=reduced.names_of(left_out))


def take_sample(reduced: Reduced, curve_name: str, run_indices: Index, mode: TransferMode) -> Sample:
    """Return the sample of these runs, for the campaign's own transfer mode or for friction measured with it."""
    run_count = len(reduced.names)
    selection = slice(None) if len(run_indices) == run_count else run_indices  # a slice makes no copy

    def select_values(values: Array) -> Array:
        return np.broadcast_to(values, run_count)[selection]

    def select(quantity: Uncertain) -> Uncertain:
        """Return the quantity in these runs, without the sources of error that do not affect them."""
        selected = quantity.map_linear(select_values)
        effects = {source: effect for source, effect in selected.components.items() if effect.any()}
        return Uncertain(selected.value, effects, selected.recompute)

    factor_names: tuple[str, ...] = ()
    resistance_names: tuple[str, ...] = ()
    if mode is reduced.mode:
        factor_names = reduced.calculation.rig.factors
        resistance_names = tuple(resistance.coefficient.name for resistance in reduced.calculation.series_resistances)

    measured_name = OVERALL_NUSSELT if resistance_names else mode.number
    measured = select(reduced.runs[measured_name])
    if mode is MOMENTUM:
        measured = measured.map_linear(lambda cf: cf / 2)
    reynolds = select(reduced.runs[reduced.abscissa])
    prandtl_or_schmidt = select(reduced.runs.get(mode.prandtl_or_schmidt) or Uncertain(1.0))
    factors = [select(reduced.runs[factor_key(name)]) for name in factor_names]
    resistance_terms = [select(reduced.runs[name]) for name in resistance_names]
    flow_settings = reynolds.value
    if reduced.flow_setting is not None:
        flow_settings = select_values(reduced.flow_setting)
    return Sample(
        curve_name=curve_name,
        mode=mode,
        convection=reduced.convection,
        run_indices=run_indices,
        variables=[measured, reynolds, prandtl_or_schmidt, *factors, *resistance_terms],
        factor_names=factor_names,
        resistance_names=resistance_names,
        flow_settings=flow_settings,
        sheet_indices=reduced.sheets[selection],
    )
