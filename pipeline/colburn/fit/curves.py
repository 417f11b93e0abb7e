"""The fit stage: divides the runs into curves, and fits each one separately or with common exponents."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise, product
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd

from colburn.base import limits
from colburn.base.arrays import Array, Index, Mask
from colburn.base.errors import InputError
from colburn.base.findings import Finding
from colburn.base.progress import with_progress
from colburn.campaign.keys import FitSection
from colburn.fit.correlation import Correlation, Transfer
from colburn.fit.diagnostics import diagnose
from colburn.fit.exponent_tests import ExponentTest, compare_exponents
from colburn.fit.fitted_correlation import Fit, build_fits
from colburn.fit.sample import ROUNDING_MARGIN, Sample, choose_runs, take_sample
from colburn.fit.single_point import SinglePointCorrelation, single_point_correlation
from colburn.fit.solver import MIN_PRANDTL_VARIATION, NoFitError, check_can_be_fitted, fixed_exponents, solve_together
from colburn.physics.convection import NATURAL
from colburn.physics.transfer_modes import MOMENTUM
from colburn.reduce.factors import factor_key
from colburn.reduce.reduction import Reduced
from colburn.uncertainty.quantity import Source, Uncertain

CorrelationT = TypeVar("CorrelationT", bound=Correlation | None, covariant=True)


@dataclass(frozen=True, eq=False, kw_only=True)
class Curve(Generic[CorrelationT]):
    """The runs of one group in one flow regime, with their correlations.

    ``name``, ``fit`` and ``transfer`` can be read as attributes or by key, as in ``curve["name"]``.

    Attributes
    ----------
    name : str
        The group and the regime in words. It is empty if the campaign has only one curve.
    fit : Fit or None
        The fitted correlation, or None if the runs give none.
    transfer : Transfer or None
        That correlation transferred by the analogy.
    group : str or None
        The value of the ``[fit] group`` column in these runs.
    regime : tuple of float
        The lower limit of Re, which is included, and the upper limit, which is not. [-]
    friction : Fit or None
        The fit of Cf/2, where friction was measured beside heat or mass transfer.
    """

    name: str = ""
    fit: CorrelationT
    transfer: Transfer | None = None
    group: str | None = None
    regime: tuple[float, float] = (0.0, np.inf)
    friction: Fit | None = None
    run_indices: Index = field(default_factory=lambda: np.arange(0), repr=False)  # empty if read from results.json
    campaign: str = field(default="", repr=False)  # named only where several campaigns are compared

    @property
    def label(self) -> str:
        """Return the curve's name, after that of its campaign if several are compared.

        Returns
        -------
        str
            Such as "ribbed-ducts: smooth", or only "smooth".
        """
        return ": ".join(part for part in (self.campaign, self.name) if part)

    def __getitem__(self, key: str) -> Any:
        """Return the attribute "name", "fit" or "transfer". Any other key raises KeyError."""
        return {"name": self.name, "fit": self.fit, "transfer": self.transfer}[key]


@dataclass(frozen=True, eq=False, kw_only=True)
class FitResults:
    """The curves of a campaign, with their fits and the findings about them."""

    curves: list[Curve[Fit | None]]
    is_divided: bool  # whether the campaign has groups or regimes; if not, it has one curve, with no name
    findings: list[Finding]
    exponent_tests: Sequence[ExponentTest] = ()
    single_point: SinglePointCorrelation | None = None  # allows predictions where the runs give no fit

    @property
    def fits(self) -> list[Fit]:
        return [curve.fit for curve in self.curves if curve.fit]


def fit_curves(reduced: Reduced, options: FitSection) -> FitResults:
    """Divide the runs into curves, fit each one, and test whether their exponents differ."""
    _check_options(options, reduced)
    if not _has_dimensionless_numbers(reduced):
        return FitResults(curves=[Curve(fit=None)], is_divided=False, findings=[_missing_numbers_finding(reduced)])
    is_divided = options.group is not None or bool(options.regimes)
    selected, findings = choose_runs(reduced, options)
    curves = _divide_into_curves(reduced, selected, options)
    if not reduced.convection.has_n:
        options = options.model_copy(update={"n": 0.0})
    with np.errstate(all="ignore"):
        samples = [take_sample(reduced, curve.name, curve.run_indices, reduced.mode) for curve in curves]
        common_keys = [_exponent_key(name) for name in dict.fromkeys(options.common)]
        separate_fits, findings_by_curve = _fit_samples(curves, samples, reduced, options, ())
        fits = separate_fits
        if options.common:
            fits, findings_by_curve = _fit_samples(curves, samples, reduced, options, common_keys)
        curves = [
            replace(curve, fit=fit, friction=_fit_friction(curve, reduced))
            for curve, fit in zip(curves, fits, strict=True)
        ]
        tests = compare_exponents([fit for fit in separate_fits if fit], common_keys)
    findings += _check_common_names(options, reduced)
    findings += _merge_findings(curves, findings_by_curve)
    findings += [test.finding for test in tests]
    single_point = None
    if not is_divided and fits[0] is None:
        single_point = single_point_correlation(samples[0], reduced, options)
    return FitResults(
        curves=curves, is_divided=is_divided, findings=findings, exponent_tests=tests, single_point=single_point
    )


def _check_options(options: FitSection, reduced: Reduced) -> None:
    """Refuse the keys under [fit] that do not apply to this kind of correlation."""
    if reduced.mode is MOMENTUM and (options.offset or options.n is not None):
        key = "offset" if options.offset else "n"
        raise InputError("friction runs are fitted as Cf/2 = C Re^m, with no n or offset.", key=("fit", key))
    if NATURAL.abscissa in reduced.runs and options.n is not None:
        raise InputError("natural convection is fitted as Nu = offset + C Ra^m, with no n.", key=("fit", "n"))


def _has_dimensionless_numbers(reduced: Reduced) -> bool:
    """Return whether the runs have Re or Ra, and a number to fit against it."""
    has_number = reduced.mode.number in reduced.runs or bool(reduced.calculation.series_resistances)
    return has_number and reduced.abscissa in reduced.runs


def _missing_numbers_finding(reduced: Reduced) -> Finding:
    prandtl_or_schmidt = reduced.mode.prandtl_or_schmidt
    has_properties = not prandtl_or_schmidt or prandtl_or_schmidt in reduced.runs
    return _no_fit_finding(*reduced.missing_groups, fit_was_expected=len(reduced.names) > 1 and has_properties)


def _no_fit_finding(reason: str, remedy: str, *, fit_was_expected: bool) -> Finding:
    statement = f"There is no correlation: {reason} The runs are reduced as far as possible."
    if fit_was_expected:
        return Finding("no-fit", "warning", statement, remedy)
    return Finding("no-fit", "note", statement, remedy)


def _divide_into_curves(reduced: Reduced, selected: Mask, options: FitSection) -> list[Curve[Fit | None]]:
    """Return a curve, not yet fitted, for each combination of a group and a regime. A blank group has none."""
    if reduced.readings.groups:
        group_of_run, groups = pd.factorize(np.array(reduced.readings.groups, dtype=object))
    else:
        group_of_run, groups = np.zeros(len(selected), dtype=int), [None]
    regimes = list(pairwise([0.0, *options.regimes, np.inf]))
    curve_count = len(groups) * len(regimes)
    if curve_count > limits.CURVES:
        raise InputError(
            f"there would be {curve_count:,} curves; the limit is {limits.CURVES:,}.", key=("fit", "group")
        )
    reynolds = reduced.values(reduced.abscissa) * (1 + ROUNDING_MARGIN)
    regime_of_run = np.searchsorted(options.regimes, reynolds, side="right")
    curve_of_run = (group_of_run * len(regimes) + regime_of_run)[selected]
    sorted_runs = np.flatnonzero(selected)[np.argsort(curve_of_run, kind="stable")]
    run_counts = np.bincount(curve_of_run, minlength=curve_count)
    runs_by_curve = np.split(sorted_runs, np.cumsum(run_counts)[:-1])

    curves: list[Curve[Fit | None]] = []
    for (group, regime), run_indices in zip(product(groups, regimes), runs_by_curve, strict=True):
        if group != "":
            name = _curve_name(group, regime, reduced.abscissa)
            curves.append(Curve(fit=None, name=name, group=group, regime=regime, run_indices=run_indices))
    return curves


def _curve_name(group: str | None, regime: tuple[float, float], abscissa: str) -> str:
    parts = []
    if group:
        parts.append(group)
    low, high = regime
    if low and high < np.inf:
        parts.append(f"{abscissa} {low:g} to {high:g}")
    elif low:
        parts.append(f"{abscissa} from {low:g}")
    elif high < np.inf:
        parts.append(f"{abscissa} below {high:g}")
    return ", ".join(parts)


def _prandtl_varies(sample: Sample) -> bool:
    return len(sample.run_indices) > 0 and np.ptp(sample.logarithms[1]) > np.log(MIN_PRANDTL_VARIATION)


def _exponent_key(name: str) -> str:
    """Return the key of the exponent that a name under [fit] common means."""
    if name in ("m", "n"):
        return name
    return factor_key(name)


def _check_common_names(options: FitSection, reduced: Reduced) -> list[Finding]:
    """Warn if m or n under [fit] common is also the name of a factor."""
    variables = {"m": reduced.abscissa, "n": reduced.mode.prandtl_or_schmidt or "Pr"}
    findings = []
    for name, variable in variables.items():
        if name in options.common and name in options.factors:
            statement = (
                f"The name {name} has two meanings: the exponent of {variable}, and a factor. The curves were asked to "
                f"share {name}, which is taken as the exponent of {variable}. They do not share the factor's exponent."
            )
            remedy = (
                f'Rename the factor: write  {name}_factor = {{ column = "..." }}  under [inputs], and use that name in '
                "factors and, if the curves share its exponent, in common."
            )
            findings.append(Finding("ambiguous-name", "warning", statement, remedy))
    return findings


def _free_common_exponents(samples: Sequence[Sample], options: FitSection, keys: Sequence[str]) -> list[str]:
    """Return those of the common exponents that are to be fitted.

    A common n is fitted if the campaign asks for a free n, or if Pr varies enough within some curve.
    """
    fixed = fixed_exponents(options, samples[0])
    n_can_be_fitted = options.n == "free" or any(_prandtl_varies(sample) for sample in samples)
    return [key for key in keys if fixed[key] is None and (key != "n" or n_can_be_fitted)]


def _fit_samples(
    curves: Sequence[Curve[Fit | None]],
    samples: Sequence[Sample],
    reduced: Reduced,
    options: FitSection,
    common_keys: Sequence[str],
) -> tuple[list[Fit | None], list[list[Finding]]]:
    """Return the fit and the findings of each curve. A curve that cannot be fitted does not stop the others."""
    fixed = fixed_exponents(options, samples[0])
    common = _free_common_exponents(samples, options, common_keys)
    fits: list[Fit | None] = [None] * len(curves)
    findings: list[list[Finding]] = [[] for _ in curves]
    fittable = []
    for index, sample in enumerate(samples):
        try:
            # A curve does not have to determine the common exponents by itself, so they count as fixed here.
            check_can_be_fitted(sample, options, fixed | dict.fromkeys(common, 0.0))
            fittable.append(index)
        except NoFitError as error:
            findings[index] = [_no_fit_finding(error.reason, error.remedy, fit_was_expected=len(reduced.names) > 1)]

    batches = [[index] for index in fittable]  # the curves of a batch are solved together
    if common and fittable:
        batches = [fittable]
    for batch in with_progress(batches, "fitting"):
        scatter_name = "fit"
        if not common:
            scatter_name = f"fit {curves[batch[0]].name}".strip()
        try:
            solutions = solve_together([samples[index] for index in batch], options, fixed, common)
            batch_fits = build_fits(solutions, reduced, options, scatter_name)
        except NoFitError as error:
            for index in batch:
                findings[index] = [_no_fit_finding(error.reason, error.remedy, fit_was_expected=True)]
            continue
        for index, solved, fit in zip(batch, solutions, batch_fits, strict=True):
            fits[index] = fit
            if fit.has_n:
                findings[index] += solved.findings  # these say why n is fixed
            findings[index] += diagnose(fit, solved.solution, solved.sample, reduced)
    return fits, findings


def _fit_friction(curve: Curve[Fit | None], reduced: Reduced) -> Fit | None:
    """Fit Cf/2 = C Re^m, if friction was measured together with heat or mass transfer."""
    if reduced.mode is MOMENTUM or "Cf" not in reduced.runs:
        return None
    options = FitSection()
    sample = take_sample(reduced, curve.name, curve.run_indices, MOMENTUM)
    fixed = fixed_exponents(options, sample)
    try:
        check_can_be_fitted(sample, options, fixed)
        solutions = solve_together([sample], options, fixed, ())
        return build_fits(solutions, reduced, options, f"friction {curve.name}")[0]
    except NoFitError:
        return None


def _merge_findings(
    curves: Sequence[Curve[Fit | None]], findings_by_curve: Sequence[Sequence[Finding]]
) -> list[Finding]:
    """Give each finding the name of its curve. Findings with identical wording become one, which names each curve."""
    occurrences: defaultdict[tuple[str, str], list[tuple[Curve[Fit | None], Finding]]] = defaultdict(list)
    for curve, findings in zip(curves, findings_by_curve, strict=True):
        for finding in findings:
            occurrences[finding.code, finding.message].append((curve, finding))
    return [_merge_identical(identical) for identical in occurrences.values()]


def _merge_identical(occurrences: Sequence[tuple[Curve[Fit | None], Finding]]) -> Finding:
    _, first = occurrences[0]
    names = [curve.name for curve, _ in occurrences if curve.name]
    if not names:
        return first
    runs: list[str] = []
    for _, finding in occurrences:
        runs += finding.runs
    return replace(first, runs=runs, curves=names)


def parameter_by_run(fitted: FitResults, run_count: int, parameter: str, default: float) -> Uncertain:
    """Return, for each run, a parameter of the fit to which it belongs, or the default if it belongs to none."""
    return expand_to_runs(fitted, run_count, [fit.parameters[parameter] for fit in fitted.fits], default)


def expand_to_runs(fitted: FitResults, run_count: int, value_by_fit: Sequence[Uncertain], default: float) -> Uncertain:
    """Give each run the value of its own fit. In a campaign without groups or regimes, the result is a scalar.

    The random errors of all the curves become one source, so that the cost grows only linearly with their number.
    """
    if not fitted.is_divided:
        if value_by_fit:
            return value_by_fit[0]
        return Uncertain(default)
    values = np.full(run_count, default)
    random_errors = np.zeros(run_count)
    systematic_errors: defaultdict[Source, Array] = defaultdict(lambda: np.zeros(run_count))
    for fit, quantity in zip(fitted.fits, value_by_fit, strict=True):
        values[fit.run_indices] = quantity.value
        random_errors[fit.run_indices] = np.sqrt(quantity.variance("random"))
        for source, effect in quantity.components.items():
            if source.kind == "systematic":
                systematic_errors[source][fit.run_indices] = effect
    scatter_source = Source("scatter of the fit", "random", origin="scatter")
    return Uncertain(values, {**systematic_errors, scatter_source: random_errors})
