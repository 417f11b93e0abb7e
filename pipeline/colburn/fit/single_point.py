"""From a test at one Re to a law that holds at that Re, or at any if the campaign holds m."""

from dataclasses import dataclass

import numpy as np

from colburn.campaign.keys import FitSection
from colburn.fit.correlation import Correlation
from colburn.fit.sample import Sample
from colburn.fit.solver import DEFAULT_N, fixed_exponents
from colburn.physics.transfer_modes import MOMENTUM
from colburn.reduce.factors import key
from colburn.reduce.reduction import Reduced
from colburn.uncertainty.propagation import derive
from colburn.uncertainty.quantity import Source, Uncertain

EQUAL = 1.02  # the factor within which two values of Re count as equal


@dataclass(frozen=True, eq=False, kw_only=True)
class SinglePointCorrelation(Correlation):
    """Where m is not held, a usual one serves only to carry the error in Re, and over the last percent or two."""

    at_any_reynolds: bool


def single_point_correlation(sample: Sample, reduced: Reduced, options: FitSection) -> SinglePointCorrelation | None:
    held = fixed_exponents(options, sample)
    if not len(sample.runs) or sample.series or np.min(sample.variables[0].value) <= options.offset:
        return None
    if (held["m"] is None and not sample.is_at_one_speed) or any(held[key(name)] is None for name in sample.factors):
        return None
    usual = {"m": -0.25 if sample.mode is MOMENTUM else 0.6 if reduced.abscissa == "Re" else 0.25, "n": DEFAULT_N}
    exponents = {name: usual[name] if value is None else value for name, value in held.items()}
    each = derive(
        lambda number, *others: np.log(number - options.offset) - np.dot(list(exponents.values()), np.log(others)),
        *sample.variables,
    )
    ranges = [(float(np.min(variable.value)), float(np.max(variable.value))) for variable in sample.variables[1:]]
    return SinglePointCorrelation(
        mode=sample.mode,
        parameters={
            "ln_C": _mean(each),
            "ln_ratio": _mean(derive(np.log, sample.variables[2])).without(lambda source: source.kind == "random"),
            **{name: Uncertain(value) for name, value in exponents.items()},
        },
        fixed=frozenset(exponents),
        offset=options.offset,
        reynolds_range=ranges[0],
        prandtl_or_schmidt_range=ranges[1],
        factor_ranges=dict(zip(sample.factors, ranges[2:], strict=True)),
        built_in=reduced.calculation.rig.built_in,
        abscissa=reduced.abscissa,
        outer=None,
        at_any_reynolds=held["m"] is not None,
    )


def _mean(each: Uncertain) -> Uncertain:
    """Over the runs. Their random part is the stated one, or their scatter if that is larger."""
    count = len(each.value)
    effects = {source: float(np.mean(e)) for source, e in each.effects.items() if source.kind == "systematic"}
    stated, seen = float(np.mean(each.variance("random"))), float(np.var(each.value, ddof=1)) if count > 1 else 0.0
    source = Source("scatter", "random", origin="scatter", dof=count - 1 if seen > stated else np.inf, sample="fit")
    return Uncertain(float(np.mean(each.value)), effects | {source: (max(stated, seen) / count) ** 0.5})
