"""A correlation from runs at a single Re. It is valid only at that Re, unless the campaign fixes m."""

from dataclasses import dataclass

import numpy as np

from colburn.base.arrays import Array
from colburn.campaign.keys import FitSection
from colburn.fit.correlation import Correlation
from colburn.fit.sample import Sample
from colburn.fit.solver import DEFAULT_N, FixedExponents, fixed_exponents
from colburn.physics.transfer_modes import MOMENTUM
from colburn.reduce.factors import factor_key
from colburn.reduce.reduction import Reduced
from colburn.uncertainty.propagation import propagate_function
from colburn.uncertainty.quantity import Source, Uncertain

EQUAL_REYNOLDS_RATIO = 1.02  # two values of Re count as equal if their ratio is within this factor
_TYPICAL_M_FRICTION = -0.25


@dataclass(frozen=True, eq=False, kw_only=True)
class SinglePointCorrelation(Correlation):
    """A correlation with assumed exponents, of which only C comes from the runs.

    If the campaign does not fix m, a typical value is used. It only propagates the uncertainty of Re, and corrects for
    a difference in Re of up to 2 %.
    """

    at_any_reynolds: bool  # whether the campaign fixes m


def single_point_correlation(sample: Sample, reduced: Reduced, options: FitSection) -> SinglePointCorrelation | None:
    """Return the correlation whose ln C is the mean of ln(Nu - offset) - m ln Re - n ln Pr - ..., if there is one."""
    fixed = fixed_exponents(options, sample)
    if not _has_single_point(sample, options, fixed):
        return None
    typical = {"m": _typical_m(sample), "n": DEFAULT_N}
    exponents = {}
    for name, value in fixed.items():
        exponents[name] = typical[name] if value is None else value

    def log_c(number: Array, *variables: Array) -> Array:
        return np.log(number - options.offset) - np.dot(list(exponents.values()), np.log(variables))

    mean_log_c = _mean_over_runs(propagate_function(log_c, *sample.variables))
    mean_log_prandtl = _mean_over_runs(propagate_function(np.log, sample.prandtl_or_schmidt))
    reynolds_range, prandtl_or_schmidt_range, *factor_ranges = sample.ranges()
    return SinglePointCorrelation(
        mode=sample.mode,
        parameters={
            "ln_C": mean_log_c,
            "ln_ratio": mean_log_prandtl.without_sources(lambda source: source.kind == "random"),
            **{name: Uncertain(value) for name, value in exponents.items()},
        },
        fixed=frozenset(exponents),
        offset=options.offset,
        reynolds_range=reynolds_range,
        prandtl_or_schmidt_range=prandtl_or_schmidt_range,
        factor_ranges=dict(zip(sample.factor_names, factor_ranges, strict=True)),
        built_in_factors=reduced.calculation.rig.built_in_factors,
        convection=reduced.convection,
        at_any_reynolds=fixed["m"] is not None,
    )


def _has_single_point(sample: Sample, options: FitSection, fixed: FixedExponents) -> bool:
    """Return whether the runs give C without a fit of any exponent or resistance."""
    if len(sample.run_indices) == 0 or sample.resistance_names or np.min(sample.measured) <= options.offset:
        return False
    if fixed["m"] is None and not sample.is_at_one_speed:
        return False
    return all(fixed[factor_key(name)] is not None for name in sample.factor_names)


def _typical_m(sample: Sample) -> float:
    if sample.mode is MOMENTUM:
        return _TYPICAL_M_FRICTION
    return sample.convection.typical_m


def _mean_over_runs(quantity: Uncertain) -> Uncertain:
    """Return the mean. Its random uncertainty comes from the stated errors, or from the scatter if that is larger."""
    count = len(quantity.value)
    effects = {
        source: float(np.mean(effect)) for source, effect in quantity.components.items() if source.kind == "systematic"
    }
    variance, dof = float(np.mean(quantity.variance("random"))), np.inf
    if count > 1:
        observed_variance = float(np.var(quantity.value, ddof=1))
        if observed_variance > variance:
            variance, dof = observed_variance, count - 1
    effects[Source("scatter", "random", origin="scatter", dof=dof, sample_name="fit")] = (variance / count) ** 0.5
    return Uncertain(float(np.mean(quantity.value)), effects)
