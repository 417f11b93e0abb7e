"""Divide each run and each curve by a baseline at equal Re. An error that the two share cancels in the ratio.

The baseline is a group of the campaign's own runs, or a published correlation.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from colburn.base.arrays import Array, Mask
from colburn.base.errors import InputError
from colburn.base.findings import Finding
from colburn.base.wording import did_you_mean, format_range, join_words, quoted
from colburn.compare.literature import run_proportions
from colburn.fit.curves import Curve, FitResults
from colburn.fit.fitted_correlation import Fit
from colburn.ingest.name_spellings import matching_group
from colburn.physics.published_correlation import Reference
from colburn.physics.references import REFERENCES
from colburn.physics.transfer_modes import HEAT, MASS, MOMENTUM, TransferMode
from colburn.reduce.factors import factor_key
from colburn.reduce.reduction import Reduced
from colburn.reduce.reference_choice import ReferenceChoice, default_references, named_reference
from colburn.uncertainty.propagation import propagate_function
from colburn.uncertainty.quantity import Estimate, Source, Uncertain

# Gives a baseline's Nu, Sh or Cf from Re, from Pr or Sc, and from the built-in factors.
BaselineFunction = Callable[[Uncertain, Uncertain, Mapping[str, Any]], Uncertain]
_RANGE_MARGIN = 1.10  # a run within this factor of the baseline's range of Re does not count as extrapolated


@dataclass(frozen=True)
class Enhancement:
    """The ratios of one curve to the baseline at one Re."""

    reynolds: float
    ratios: dict[str, Estimate]

    def to_dict(self) -> dict[str, Any]:
        return {"Re": self.reynolds} | {name: ratio.to_dict() for name, ratio in self.ratios.items()}


@dataclass(frozen=True, eq=False, kw_only=True)
class Baseline:
    """The campaign compared with its baseline.

    ``is_baseline_run`` marks the baseline's own runs. ``run_ratios`` holds the ratios of all the runs, by name.
    ``curve_ratios`` holds, for each other curve, its ratios at both ends and at the middle of the common range of Re.
    """

    title: str
    is_baseline_run: Mask
    run_ratios: dict[str, Uncertain]
    curve_ratios: dict[str, list[Enhancement]]
    findings: list[Finding]


@dataclass(frozen=True, eq=False, kw_only=True)
class _BaselineModel:
    """The baseline's correlation for each transfer mode.

    ``reynolds_range`` is NaN for a group that has no fit. ``covered`` is true for the runs within the valid range.
    """

    title: str
    functions: dict[TransferMode, BaselineFunction]
    reynolds_range: tuple[float, float]
    covered: Mask


def compare_with_baseline(name: str, reduced: Reduced, fitted: FitResults) -> Baseline:
    """Compute the ratios of the runs and curves to the group or reference correlation called ``name``."""
    if not {reduced.abscissa, reduced.mode.number} <= reduced.runs.keys():
        statement, remedy = reduced.missing_groups
        raise InputError(
            f"the runs are compared at equal {reduced.abscissa}. {statement} {remedy}", key=("fit", "baseline")
        )
    modes = [reduced.mode]
    if "Cf" in reduced.runs and reduced.mode is not MOMENTUM:
        modes.append(MOMENTUM)

    groups = reduced.readings.groups or []
    name = matching_group(name, [curve.group for curve in fitted.curves])
    baseline_curves = [curve for curve in fitted.curves if curve.group == name]
    reference_name = name.strip().lower().replace(" ", "-").replace("_", "-")
    if baseline_curves:
        model = _model_from_group(name, baseline_curves, reduced, modes)
        is_baseline = np.array([group == name for group in groups])
    elif reference_name in REFERENCES:
        model = _model_from_reference(reference_name, reduced, modes)
        is_baseline = np.zeros(len(reduced.names), dtype=bool)
    else:
        raise _unknown_baseline_error(name, list(dict.fromkeys(groups)))

    return Baseline(
        title=model.title,
        is_baseline_run=is_baseline,
        run_ratios=_run_ratios(model, reduced, fitted, modes),
        curve_ratios={
            curve.name: _enhancements(curve, model) for curve in fitted.curves if curve not in baseline_curves
        },
        findings=_range_warnings(model, reduced),
    )


def _unknown_baseline_error(name: str, groups: list[str]) -> InputError:
    hint = did_you_mean(name, [*groups, *REFERENCES])
    if groups and not hint:
        hint = f" The groups are {join_words([quoted(group) for group in groups])}."
    return InputError(f"{quoted(name)} is neither a group nor a reference correlation.{hint}", key=("fit", "baseline"))


def _fit_for_mode(curve: Curve[Fit | None], mode: TransferMode) -> Fit | None:
    if curve.fit and curve.fit.mode is mode:
        return curve.fit
    if mode is MOMENTUM:
        return curve.friction
    return None


def _evaluate_fit(
    fit: Fit, reynolds: Uncertain, prandtl_or_schmidt: Uncertain, factors: Mapping[str, Any]
) -> Uncertain:
    """Return Nu, Sh or Cf. A friction correlation gives Cf/2, so its value is doubled."""
    value = fit.value_with_uncertainty(reynolds, prandtl_or_schmidt, factors)
    if fit.mode is MOMENTUM:
        return value.map_linear(lambda half_cf: 2 * half_cf)
    return value


def _evaluate_group(
    curves: list[Curve[Fit | None]],
    mode: TransferMode,
    reynolds: Uncertain,
    prandtl_or_schmidt: Uncertain,
    factors: Mapping[str, Any],
) -> Uncertain:
    """Return Nu, Sh or Cf from the curve whose flow regime contains each Re, and NaN where there is none."""
    values = Uncertain(np.nan)
    for curve in curves:
        if fit := _fit_for_mode(curve, mode):
            in_regime = (reynolds.value >= curve.regime[0]) & (reynolds.value < curve.regime[1])
            curve_values = _evaluate_fit(fit, reynolds, prandtl_or_schmidt, factors)
            values = propagate_function(partial(np.where, in_regime), curve_values, values)
    return values


def _model_from_group(
    name: str, curves: list[Curve[Fit | None]], reduced: Reduced, modes: list[TransferMode]
) -> _BaselineModel:
    range_ends: list[float] = []
    for curve in curves:
        if curve.fit:
            range_ends += curve.fit.reynolds_range
    low, high = min(range_ends, default=np.nan), max(range_ends, default=np.nan)
    reynolds = reduced.runs[reduced.abscissa].value
    return _BaselineModel(
        title=f"the group {quoted(name)}",
        functions={mode: partial(_evaluate_group, curves, mode) for mode in modes},
        reynolds_range=(low, high),
        covered=(reynolds >= low / _RANGE_MARGIN) & (reynolds <= high * _RANGE_MARGIN),
    )


def _evaluate_reference(
    correlation: Callable[..., Array], reynolds: Uncertain, prandtl_or_schmidt: Uncertain, _factors: Mapping[str, Any]
) -> Uncertain:
    """Return the value of a published correlation, and NaN where it is not positive."""

    def positive_or_nan(*arguments: Array) -> Array:
        value = correlation(*arguments)
        return np.where(value > 0, value, np.nan)

    return propagate_function(positive_or_nan, reynolds, prandtl_or_schmidt)


def _model_from_reference(name: str, reduced: Reduced, modes: list[TransferMode]) -> _BaselineModel:
    """Return a published correlation as the baseline, at the median proportions of the runs."""
    rig = reduced.calculation.rig
    proportions = run_proportions(reduced)
    reference = named_reference(name, rig, reduced.mode, "baseline")
    if not reference.proportions.keys() <= proportions.keys():
        raise InputError(f"{reference.title} needs all the dimensions of the shape.", key=("fit", "baseline"))
    medians = {proportion: float(np.nanmedian(values)) for proportion, values in proportions.items()}

    title = reference.title
    correlations: dict[TransferMode, Callable[..., Array]] = {reduced.mode: partial(reference.nusselt, **medians)}
    if MOMENTUM in modes and reference.friction:
        correlations[MOMENTUM] = lambda reynolds, _: reference.skin_friction(reynolds, **medians)
    elif MOMENTUM in modes:
        smooth = ReferenceChoice(references=default_references(rig, MOMENTUM), mode=MOMENTUM, proportions=medians)
        correlations[MOMENTUM] = partial(_smooth_wall_friction, smooth)
        title += f", with the friction of a smooth {rig.shape.name}"
    return _BaselineModel(
        title=title,
        functions={mode: partial(_evaluate_reference, correlation) for mode, correlation in correlations.items()},
        reynolds_range=(0, np.inf),
        covered=_runs_covered(reference, reduced, medians),
    )


def _smooth_wall_friction(choice: ReferenceChoice, reynolds: Array, prandtl_or_schmidt: Array) -> Array:
    skin_friction, _ = choice.evaluate(reynolds, prandtl_or_schmidt)
    return skin_friction.reshape(np.shape(reynolds))


def _runs_covered(reference: Reference, reduced: Reduced, proportions: Mapping[str, float]) -> Mask:
    """Return which runs lie within the published range of a correlation."""
    prandtl = schmidt = None
    if reduced.mode is HEAT:
        prandtl = reduced.values(reduced.mode.prandtl_or_schmidt)
    elif reduced.mode is MASS:
        schmidt = reduced.values(reduced.mode.prandtl_or_schmidt)
    return reference.covers(reduced.values(reduced.abscissa), prandtl, schmidt, **proportions)


def _ratios_to_baseline(
    model: _BaselineModel,
    values: Mapping[TransferMode, Uncertain],
    reynolds: Uncertain,
    prandtl_or_schmidt: Uncertain,
    factors: Mapping[str, Any],
) -> dict[str, Uncertain]:
    """Compute Nu/Nu₀ (or Sh/Sh₀) and Cf/Cf₀. With both, add the performance factor (Nu/Nu₀)/(Cf/Cf₀)^(1/3)."""
    ratios = {}
    for mode, value in values.items():
        baseline_value = model.functions[mode](reynolds, prandtl_or_schmidt, factors)
        ratios[f"{mode.number}_ratio"] = propagate_function(np.divide, value, baseline_value)
    if len(ratios) == 2:
        transfer_ratio, friction_ratio = ratios.values()
        ratios["performance"] = propagate_function(_performance_factor, transfer_ratio, friction_ratio)
    return ratios


def _performance_factor(transfer_ratio: Array, friction_ratio: Array) -> Array:
    return transfer_ratio / np.cbrt(friction_ratio)


def _run_ratios(
    model: _BaselineModel, reduced: Reduced, fitted: FitResults, modes: list[TransferMode]
) -> dict[str, Uncertain]:
    factors = {factor: reduced.runs[factor_key(factor)] for factor in reduced.calculation.rig.built_in_factors}
    measured = {mode: _add_unexplained_scatter(reduced, fitted, mode) for mode in modes}
    prandtl_or_schmidt = reduced.runs.get(reduced.mode.prandtl_or_schmidt) or Uncertain(1.0)
    return _ratios_to_baseline(model, measured, reduced.runs[reduced.abscissa], prandtl_or_schmidt, factors)


def _add_unexplained_scatter(reduced: Reduced, fitted: FitResults, mode: TransferMode) -> Uncertain:
    """Return the runs' values, with the scatter about their curves that their stated random errors do not explain.

    With r = observed scatter / stated random uncertainty, that part is the observed scatter times √(1 - 1/r²).
    """
    measured = reduced.runs[mode.number]
    relative_scatter = np.zeros(len(reduced.names))
    for curve in fitted.curves:
        fit = _fit_for_mode(curve, mode)
        if not fit:
            continue
        unexplained_fraction = 1.0
        if fit.scatter_ratio is not None:
            unexplained_fraction = np.sqrt(max(1 - fit.scatter_ratio**-2, 0))
        relative_scatter[fit.run_indices] = fit.run_scatter * unexplained_fraction
    source = Source(f"scatter of {mode.number}", "random", "run", "scatter")
    return measured.with_errors({source: relative_scatter * measured.value})


def _enhancements(curve: Curve[Fit | None], model: _BaselineModel) -> list[Enhancement]:
    """Compute a curve's ratios at both ends and the middle of the range of Re that it shares with the baseline."""
    if curve.fit is None:
        return []
    low = max(model.reynolds_range[0], curve.fit.reynolds_range[0])
    high = min(model.reynolds_range[1], curve.fit.reynolds_range[1])
    if not low <= high:  # also true for NaN, where the baseline has no fit
        return []
    factors = {name: value for name, value in curve.fit.factor_values().items() if name in curve.fit.built_in_factors}
    prandtl_or_schmidt = propagate_function(np.exp, curve.fit.parameters["ln_ratio"])

    enhancements = []
    for reynolds in np.geomspace(low, high, 3).tolist():
        point = Uncertain(reynolds), prandtl_or_schmidt, factors
        values = {}
        for mode in model.functions:
            if fit := _fit_for_mode(curve, mode):
                values[mode] = _evaluate_fit(fit, *point)
        ratios = _ratios_to_baseline(model, values, *point)
        estimates = {name: ratio.estimate(positive=True) for name, ratio in ratios.items() if np.isfinite(ratio.value)}
        if estimates:
            enhancements.append(Enhancement(reynolds, estimates))
    return enhancements


def _range_warnings(model: _BaselineModel, reduced: Reduced) -> list[Finding]:
    """Return a warning if the baseline has no correlation, or if it is used outside its range."""
    if not np.isfinite(model.reynolds_range[0]):
        statement = f"The baseline, {model.title}, has no correlation, so there are no ratios to it."
        return [Finding("no-fit", "warning", statement, "Add runs to that group, or choose another baseline.")]
    is_outside = reduced.included & ~model.covered
    if not is_outside.any():
        return []
    reynolds = reduced.values(reduced.abscissa)[is_outside]
    statement = (
        f"The baseline, {model.title}, is used outside its range, at {reduced.abscissa} "
        f"{format_range(reynolds.min(), reynolds.max())}. The ratios there assume that its correlation still applies."
    )
    remedy = "Use a baseline that covers these runs."
    return [Finding("extrapolation", "warning", statement, remedy, runs=reduced.names_of(is_outside))]
