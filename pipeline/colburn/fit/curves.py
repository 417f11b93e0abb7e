"""The fit stage: part the runs into curves, and fit each by itself or with exponents in common."""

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
from colburn.base.progress import tracked
from colburn.base.wording import join_words, quoted
from colburn.campaign.keys import FitSection
from colburn.fit import diagnostics
from colburn.fit.correlation import Correlation, Transfer
from colburn.fit.exponent_tests import ExponentTest, compare_exponents
from colburn.fit.fitted_correlation import Fit, assemble
from colburn.fit.sample import Sample, choose_runs, take_sample
from colburn.fit.single_point import SinglePointCorrelation, single_point_correlation
from colburn.fit.solver import ENOUGH_SPREAD, NoFit, fixed_exponents, require_enough, solve_together
from colburn.physics.transfer_modes import MOMENTUM
from colburn.reduce.factors import key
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
        The lower limit of Re, which is included, and the upper limit, which is not.
    friction : Fit or None
        The fit of Cf/2, where friction was measured beside heat or mass transfer.
    """

    name: str = ""
    fit: CorrelationT
    transfer: Transfer | None = None
    group: str | None = None
    regime: tuple[float, float] = (0.0, np.inf)
    friction: Fit | None = None
    runs: Index = field(default_factory=lambda: np.arange(0), repr=False)  # empty if read from results.json
    campaign: str = field(default="", repr=False)  # named only where several campaigns are compared

    @property
    def label(self) -> str:
        """The name, after the campaign's name where there is one."""
        return ": ".join(part for part in (self.campaign, self.name) if part)

    def __getitem__(self, key: str) -> Any:
        return {"name": self.name, "fit": self.fit, "transfer": self.transfer}[key]


@dataclass(frozen=True, eq=False, kw_only=True)
class FitResults:
    """A campaign that is not ``divided`` has one curve, with no name. ``anchor`` stands in for a fit at one Re."""

    curves: list[Curve[Fit | None]]
    divided: bool
    findings: list[Finding]
    tests: Sequence[ExponentTest] = ()
    single_point: SinglePointCorrelation | None = None

    @property
    def fits(self) -> list[Fit]:
        return [curve.fit for curve in self.curves if curve.fit]


def fit_curves(reduced: Reduced, options: FitSection) -> FitResults:
    _check_options(options, reduced)
    divided = options.group is not None or bool(options.regimes)
    if why := _cannot_fit(reduced):
        finding = _no_fit(
            why, several=len(reduced.names) > 1 and reduced.mode.prandtl_or_schmidt in (*reduced.runs, "")
        )
        return FitResults(
            curves=[Curve(fit=None)],
            divided=False,
            findings=[finding],
        )
    used, findings = choose_runs(reduced, options)
    curves = _divide(reduced, used, options)
    options = options.model_copy(update={"n": 0.0}) if reduced.abscissa == "Ra" else options
    with np.errstate(all="ignore"):
        samples = [take_sample(reduced, curve.runs, reduced.mode) for curve in curves]
        apart = _fit_all(curves, samples, reduced, options, ())
        fits, about = _fit_all(curves, samples, reduced, options, options.common) if options.common else apart
        curves = [
            replace(curve, fit=fit, friction=_friction(curve, reduced)) for curve, fit in zip(curves, fits, strict=True)
        ]
        tests = compare_exponents([fit for fit in apart[0] if fit], options.common)
    findings += _by_curve(curves, about) + [test.finding for test in tests]
    single = None if divided or fits[0] else single_point_correlation(samples[0], reduced, options)
    return FitResults(curves=curves, divided=divided, findings=findings, tests=tests, single_point=single)


def _cannot_fit(reduced: Reduced) -> str:
    if reduced.abscissa in reduced.runs and (reduced.mode.number in reduced.runs or reduced.calculation.series):
        return ""
    return reduced.why_no_groups


def _no_fit(why: str, *, several: bool) -> Finding:
    message = f"There is no correlation: {why} The runs are reduced as far as they can be."
    return Finding("no-fit", "warning" if several else "note", message)


def _divide(reduced: Reduced, used: Mask, options: FitSection) -> list[Curve]:
    groups = reduced.readings.groups
    codes, names = pd.factorize(np.array(groups, dtype=object)) if groups else (np.zeros(len(used), dtype=int), [None])
    regimes = list(pairwise([0.0, *options.regimes, np.inf]))
    if (count := len(names) * len(regimes)) > limits.CURVES:
        raise InputError(f"[fit] group: there would be {count:,} curves; the limit is {limits.CURVES:,}.")
    regime = np.searchsorted(options.regimes, reduced.values(reduced.abscissa) * (1 + 1e-12), side="right")
    curve = (codes * len(regimes) + regime)[used]
    members = np.split(
        np.flatnonzero(used)[np.argsort(curve, kind="stable")], np.cumsum(np.bincount(curve, minlength=count))[:-1]
    )
    return [
        Curve(fit=None, name=_name(group, ends, reduced.abscissa), group=group, regime=ends, runs=runs)
        for (group, ends), runs in zip(product(names, regimes), members, strict=True)
        if group != ""
    ]


def _name(group: str | None, regime: tuple[float, float], abscissa: str) -> str:
    low, high = regime
    if low and high < np.inf:
        ends = f"{abscissa} {low:g} to {high:g}"
    elif low:
        ends = f"{abscissa} from {low:g}"
    else:
        ends = f"{abscissa} below {high:g}" if high < np.inf else ""
    return ", ".join(filter(None, (group, ends)))


def _common(samples: Sequence[Sample], options: FitSection, names: Sequence[str]) -> list[str]:
    """Those that are free. A common n is, if it is asked for or Pr varies enough within some curve."""
    held = fixed_exponents(options, samples[0])
    varies = options.n == "free" or any(
        len(one.runs) and np.ptp(one.logs[1]) > np.log(ENOUGH_SPREAD) for one in samples
    )
    keys = [name if name in ("m", "n") else key(name) for name in dict.fromkeys(names)]
    return [name for name in keys if held[name] is None and (name != "n" or varies)]


def _fit_all(
    curves: Sequence[Curve], samples: Sequence[Sample], reduced: Reduced, options: FitSection, names: Sequence[str]
) -> tuple[list[Fit | None], list[list[Finding]]]:
    """Each curve's fit and findings. One that cannot be fitted does not stop the others."""
    held, common = fixed_exponents(options, samples[0]), _common(samples, options, names)
    fits: list[Fit | None] = [None] * len(curves)
    findings: list[list[Finding]] = [[] for _ in curves]
    ready = []
    for number, sample in enumerate(samples):
        try:
            require_enough(sample, options, held | dict.fromkeys(common, 0.0))
            ready.append(number)
        except NoFit as why:
            findings[number].append(_no_fit(str(why), several=len(reduced.names) > 1))
    for together in tracked([ready] if common and ready else [[number] for number in ready], "fitting"):
        try:
            solved = solve_together([samples[number] for number in together], options, held, common)
            name = "fit" if common else f"fit {curves[together[0]].name}".strip()
            for number, one, fit in zip(together, solved, assemble(solved, reduced, options, name), strict=True):
                fits[number] = fit
                findings[number] = [found for found in one.findings if fit.has_n]
                findings[number] += diagnostics.examine(fit, one.solution, one.sample, reduced)
        except NoFit as why:
            for number in together:
                findings[number] = [_no_fit(str(why), several=True)]
    return fits, findings


def _friction(curve: Curve, reduced: Reduced) -> Fit | None:
    if reduced.mode is MOMENTUM or "Cf" not in reduced.runs:
        return None
    options, sample = FitSection(), take_sample(reduced, curve.runs, MOMENTUM)
    try:
        require_enough(sample, options, held := fixed_exponents(options, sample))
        return assemble(solve_together([sample], options, held, ()), reduced, options, f"friction {curve.name}")[0]
    except NoFit:
        return None


def _by_curve(curves: Sequence[Curve], findings: Sequence[Sequence[Finding]]) -> list[Finding]:
    """Each finding with its curve's name; one that several have, word for word, is told once."""
    alike: dict[tuple[str, str], tuple[Finding, list[str], list[str]]] = {}
    for curve, found in zip(curves, findings, strict=True):
        for finding in found:
            _, names, runs = alike.setdefault((finding.code, finding.message), (finding, [], []))
            names += [quoted(curve.name)] if curve.name else []
            runs += finding.runs
    return [
        replace(
            finding,
            runs=runs,
            message=f"Curve{'s' * (len(names) > 1)} {join_words(names, max_items=6)}: {finding.message}",
        )
        if names
        else finding
        for finding, names, runs in alike.values()
    ]


def _check_options(options: FitSection, reduced: Reduced) -> None:
    if reduced.mode is MOMENTUM and (options.offset or options.n is not None):
        key = "offset" if options.offset else "n"
        raise InputError(f"[fit] {key}: friction runs are fitted as Cf/2 = C Re^m, with no n or offset.")
    if reduced.abscissa == "Ra" and options.n is not None:
        raise InputError("[fit] n: natural convection is fitted as Nu = offset + C Ra^m, with no n.")


def by_run(fitted: FitResults, count: int, parameter: str, otherwise: float) -> Uncertain:
    """A parameter of each run's own curve."""
    return of_each_run(fitted, count, [fit.parameters[parameter] for fit in fitted.fits], otherwise)


def of_each_run(fitted: FitResults, count: int, by_fit: Sequence[Uncertain], otherwise: float) -> Uncertain:
    """From a value for each fit. The curves' separate scatters become one source, to keep the cost linear."""
    if not fitted.divided:
        return by_fit[0] if by_fit else Uncertain(otherwise)
    values, random = np.full(count, otherwise), np.zeros(count)
    effects: defaultdict[Source, Array] = defaultdict(lambda: np.zeros(count))
    for fit, own in zip(fitted.fits, by_fit, strict=True):
        values[fit.members], random[fit.members] = own.value, np.sqrt(own.variance("random"))
        for source in (source for source in own.effects if source.kind == "systematic"):
            effects[source][fit.members] = own.effects[source]
    return Uncertain(values, {**effects, Source("scatter of the fit", "random", origin="scatter"): random})
