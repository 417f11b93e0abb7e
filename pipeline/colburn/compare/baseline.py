"""Each run and curve over a baseline at equal Re. An error that the two share cancels in the ratio."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from colburn.base.arrays import Array, Mask
from colburn.base.errors import InputError
from colburn.base.findings import Finding
from colburn.base.wording import did_you_mean, format_range, join_words, quoted
from colburn.compare.literature import proportions_of
from colburn.fit.curves import Curve, FitResults
from colburn.fit.fitted_correlation import Fit
from colburn.physics.references import REFERENCES
from colburn.physics.transfer_modes import HEAT, MASS, MOMENTUM, TransferMode
from colburn.reduce.factors import key
from colburn.reduce.reduction import Reduced
from colburn.reduce.reference_choice import ReferenceChoice, named_reference, usual_references
from colburn.uncertainty.propagation import derive
from colburn.uncertainty.quantity import Estimate, Source, Uncertain

# A baseline's Nu, Sh or Cf, from Re, Pr or Sc, and the built-in factors.
BaselineFunction = Callable[[Uncertain, Uncertain, Mapping[str, Any]], Uncertain]
_NEAR = 1.10  # the factor on a baseline's range within which it is not extrapolated


@dataclass(frozen=True)
class Enhancement:
    """One curve's ratios at one Re."""

    reynolds: float
    ratios: dict[str, Estimate]

    def to_dict(self) -> dict[str, Any]:
        return {"Re": self.reynolds} | {name: ratio.to_dict() for name, ratio in self.ratios.items()}


@dataclass(frozen=True, eq=False, kw_only=True)
class Baseline:
    """``plain`` marks the baseline's own runs. ``curves`` has, for each other curve, its ends and its middle."""

    title: str
    plain: Mask
    runs: dict[str, Uncertain]
    curves: dict[str, list[Enhancement]]
    findings: list[Finding]


def _fit_of(curve: Curve, side: TransferMode) -> Fit | None:
    return curve.fit if curve.fit and curve.fit.mode is side else curve.friction if side is MOMENTUM else None


def _number(fit: Fit, reynolds: Uncertain, ratio: Uncertain, factors: Mapping[str, Any]) -> Uncertain:
    """Nu, Sh or Cf. A friction law gives Cf/2."""
    value = fit.at(reynolds, ratio, factors)
    return value.mapped(lambda half: 2 * half) if fit.mode is MOMENTUM else value


def _of_group(
    curves: list[Curve], side: TransferMode, reynolds: Uncertain, ratio: Uncertain, factors: Mapping[str, Any]
) -> Uncertain:
    found = Uncertain(np.nan)
    for curve in curves:
        if fit := _fit_of(curve, side):
            inside = (reynolds.value >= curve.regime[0]) & (reynolds.value < curve.regime[1])
            found = derive(partial(np.where, inside), _number(fit, reynolds, ratio, factors), found)
    return found


def _reference_laws(
    name: str, reduced: Reduced, sides: list[TransferMode]
) -> tuple[dict[TransferMode, BaselineFunction], str, Mask]:
    rig, proportions = reduced.calculation.rig, proportions_of(reduced)
    reference = named_reference(name, rig, reduced.mode, "baseline")
    if not reference.proportions.keys() <= proportions.keys():
        raise InputError(f"[fit] baseline: {reference.title} needs all the dimensions of the shape.")
    sizes, title = {key: float(np.nanmedian(value)) for key, value in proportions.items()}, reference.title
    functions: dict[TransferMode, Callable[..., Array]] = {reduced.mode: partial(reference.nusselt, **sizes)}
    if MOMENTUM in sides and reference.friction:
        functions[MOMENTUM] = lambda reynolds, ratio: reference.skin_friction(reynolds, **sizes)
    elif MOMENTUM in sides:
        smooth = ReferenceChoice(references=usual_references(rig, MOMENTUM), mode=MOMENTUM, proportions=sizes)
        functions[MOMENTUM] = lambda reynolds, ratio: smooth.evaluate(reynolds, ratio)[0].reshape(np.shape(reynolds))
        title += f", with the friction of a smooth {rig.shape.name}"
    ratio = reduced.values(reduced.mode.prandtl_or_schmidt) if reduced.mode.prandtl_or_schmidt else None
    numbers = ratio if reduced.mode is HEAT else None, ratio if reduced.mode is MASS else None
    covered = reference.covers(reduced.values(reduced.abscissa), *numbers, **sizes)
    return {side: partial(_of_reference, function) for side, function in functions.items()}, title, covered


def _of_reference(
    function: Callable[..., Array], reynolds: Uncertain, ratio: Uncertain, _: Mapping[str, Any]
) -> Uncertain:
    return derive(lambda *point: np.where((value := function(*point)) > 0, value, np.nan), reynolds, ratio)


def _ratios(
    laws: Mapping[TransferMode, BaselineFunction], own: Mapping[TransferMode, Uncertain], *point: Any
) -> dict[str, Uncertain]:
    ratios = {f"{side.number}_ratio": derive(np.divide, value, laws[side](*point)) for side, value in own.items()}
    if len(ratios) == 2:
        ratios["performance"] = derive(lambda gain, friction: gain / np.cbrt(friction), *ratios.values())
    return ratios


def _with_scatter(reduced: Reduced, fitted: FitResults, side: TransferMode) -> Uncertain:
    """The runs' values, with any scatter about their curves that their stated random errors do not explain."""
    measured, seen = reduced.runs[side.number], np.zeros(len(reduced.names))
    for fit in filter(None, (_fit_of(curve, side) for curve in fitted.curves)):
        unexplained = 1 if fit.scatter_ratio is None else np.sqrt(max(1 - fit.scatter_ratio**-2, 0))
        seen[fit.members] = fit.run_scatter * unexplained
    return measured.plus({Source(f"scatter of {side.number}", "random", "run", "scatter"): seen * measured.value})


def _enhancements(
    curve: Curve, laws: Mapping[TransferMode, BaselineFunction], tested: tuple[float, float]
) -> list[Enhancement]:
    if curve.fit is None:
        return []
    low, high = max(tested[0], curve.fit.reynolds_range[0]), min(tested[1], curve.fit.reynolds_range[1])
    found = []
    for reynolds in np.geomspace(low, high, 3).tolist() if low <= high else ():
        factors = {name: value for name, value in curve.fit.factors_at().items() if name in curve.fit.built_in}
        point = Uncertain(reynolds), derive(np.exp, curve.fit.parameters["ln_ratio"]), factors
        own = {side: _number(fit, *point) for side in laws if (fit := _fit_of(curve, side))}
        ratios = {
            name: x.estimate(positive=True) for name, x in _ratios(laws, own, *point).items() if np.isfinite(x.value)
        }
        found += [Enhancement(reynolds, ratios)] if ratios else []
    return found


def compare_with_baseline(name: str, reduced: Reduced, fitted: FitResults) -> Baseline:
    groups, count = reduced.readings.groups or [], len(reduced.names)
    if not {reduced.abscissa, reduced.mode.number} <= reduced.runs.keys():
        raise InputError(
            f"[fit] baseline: the runs are compared at equal {reduced.abscissa}, but {reduced.why_no_groups}"
        )
    sides = list(dict.fromkeys([reduced.mode, *([MOMENTUM] if "Cf" in reduced.runs else [])]))
    reynolds, own = reduced.runs[reduced.abscissa], [curve for curve in fitted.curves if curve.group == name]
    laws: dict[TransferMode, BaselineFunction]
    if own:
        laws, title = {side: partial(_of_group, own, side) for side in sides}, f"the group {quoted(name)}"
        ends = [end for curve in own if curve.fit for end in curve.fit.reynolds_range] or [np.nan]
        tested = min(ends), max(ends)
        covered = (reynolds.value >= tested[0] / _NEAR) & (reynolds.value <= tested[1] * _NEAR)
    elif (spelled := name.strip().lower().replace(" ", "-").replace("_", "-")) in REFERENCES:
        (laws, title, covered), tested = _reference_laws(spelled, reduced, sides), (0, np.inf)
    else:
        known = f" The groups are {join_words([quoted(one) for one in dict.fromkeys(groups)])}." if groups else ""
        hint = did_you_mean(name, [*dict.fromkeys(groups), *REFERENCES]) or known
        raise InputError(f"[fit] baseline: {quoted(name)} is neither a group nor a reference correlation.{hint}")
    factors = {factor: reduced.runs[key(factor)] for factor in reduced.calculation.rig.built_in}
    measured = {side: _with_scatter(reduced, fitted, side) for side in sides}
    runs = _ratios(
        laws, measured, reynolds, reduced.runs.get(reduced.mode.prandtl_or_schmidt) or Uncertain(1.0), factors
    )
    return Baseline(
        title=title,
        plain=np.array([group == name for group in groups]) if own else np.zeros(count, dtype=bool),
        runs=runs,
        curves={curve.name: _enhancements(curve, laws, tested) for curve in fitted.curves if curve not in own},
        findings=_extrapolated(reduced, title, reduced.included & ~covered, has_law=np.isfinite(tested[0])),
    )


def _extrapolated(reduced: Reduced, title: str, outside: Mask, *, has_law: bool) -> list[Finding]:
    if not has_law:
        return [
            Finding("no-fit", "warning", f"The baseline, {title}, has no correlation, so there are no ratios to it.")
        ]
    if not outside.any():
        return []
    reynolds = reduced.values(reduced.abscissa)[outside]
    message = (
        f"The baseline, {title}, is used outside its range, at {reduced.abscissa} "
        f"{format_range(reynolds.min(), reynolds.max())}. "
        "The ratios there assume that it goes on unchanged."
    )
    return [Finding("extrapolation", "warning", message, runs=reduced.named(outside))]
