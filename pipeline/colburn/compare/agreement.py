"""Does the analogy hold? The j factors of separate campaigns, over the Re that they have in common."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from colburn.base.arrays import Array
from colburn.base.wording import format_number, format_range
from colburn.fit.correlation import Correlation
from colburn.fit.curves import Curve
from colburn.physics.analogies import j_factor
from colburn.uncertainty.propagation import derive
from colburn.uncertainty.quantity import Estimate, Source, Uncertain

_TOO_WIDE = 1.25  # the factor on the ratio beyond which agreement shows nothing
_LEAST_SPREAD = 1.2  # of Pr and Sc, for an exponent to be measured


def curve_to_compare(campaign: str, name: str, fit: Correlation) -> Curve[Correlation]:
    """Make a campaign's errors independent of other campaigns', except for built-in properties and instruments."""

    def own(source: Source) -> Source:
        if source.origin in ("property", "instrument"):
            return source
        return replace(source, sample=f"{campaign} {source.sample}")

    parameters = {
        key: Uncertain(q.value, {own(s): e for s, e in q.effects.items()}) for key, q in fit.parameters.items()
    }
    return Curve(campaign=campaign, name=name, fit=replace(fit, parameters=parameters))


def mean_prandtl_or_schmidt(fit: Correlation) -> Uncertain:
    """Return the geometric mean Pr or Sc of the fitted runs."""
    return derive(np.exp, fit.parameters["ln_ratio"])


def j_at(fit: Correlation, reynolds: Array, offset: float, factors: Mapping[str, Array]) -> Uncertain:
    """Return j_H, j_m or Cf/2 of the part above the offset, which the analogy leaves unchanged."""
    prandtl_or_schmidt = mean_prandtl_or_schmidt(fit)
    number = fit.at(reynolds, prandtl_or_schmidt, factors)
    if not fit.mode.prandtl_or_schmidt:
        return number
    if fit.abscissa == "Ra":
        return derive(np.subtract, number, offset)
    return derive(lambda number, prandtl: j_factor(number - offset, reynolds, prandtl), number, prandtl_or_schmidt)


def common_offset(campaigns: Iterable[Curve[Correlation]]) -> float:
    """An offset belongs to the shape, so one that any campaign states holds for them all."""
    return max(campaign.fit.offset for campaign in campaigns)


def common_factors(campaigns: Iterable[Curve[Correlation]]) -> dict[str, Array]:
    """Each factor at the middle of the first range that has it; the built-in ones at 1, as on the mass side."""
    factors: dict[str, Array] = {}
    for law in (campaign.fit for campaign in campaigns):
        factors = law.factors_at(dict.fromkeys(law.built_in, 1.0)) | factors
    return factors


def j_name(law: Correlation) -> str:
    """What is compared: at equal Ra, the numbers themselves."""
    side = law.mode
    if law.abscissa == "Ra":
        return side.number
    return {"j_heat": "j_H", "j_mass": "j_m"}.get(side.j, "Cf/2")


@dataclass(frozen=True, kw_only=True)
class Agreement:
    """``ratios`` are the first campaign's j over the second's, at the ends and the middle of the common Re."""

    names: tuple[str, str]
    quotient: str
    ratios: dict[float, Estimate]
    n: Estimate | None
    verdict: str
    statement: str

    def to_dict(self) -> dict[str, Any]:
        places = list(self.ratios)
        return {
            "campaigns": list(self.names),
            "quotient": self.quotient,
            "reynolds": [places[0], places[-1]] if places else None,
            "ratio": self.ratios[places[len(places) // 2]].to_dict() if places else None,
            "ratios": [{"Re": reynolds} | ratio.to_dict() for reynolds, ratio in self.ratios.items()],
            "n": self.n and self.n.to_dict(),
            "verdict": self.verdict,
            "statement": self.statement,
        }


def agreement(one: Curve[Correlation], other: Curve[Correlation]) -> Agreement:
    """The ratio is tested at 95 % in the middle of the common range, and at 99.5 % at its ends."""
    names, quotient = (one.label, other.label), f"{j_name(one.fit)} / {j_name(other.fit)}"
    axis = one.fit.abscissa
    low, high = max(t.fit.reynolds_range[0] for t in (one, other)), min(t.fit.reynolds_range[1] for t in (one, other))
    if low > high:
        return Agreement(
            names=names,
            quotient=quotient,
            ratios={},
            n=None,
            verdict="no common range",
            statement=f"The campaigns have no {axis} in common, so they say nothing about the analogy.",
        )
    offset, factors = common_offset([one, other]), common_factors([one, other])
    places = np.geomspace(low, high, 3).tolist()
    ratios = {
        reynolds: derive(
            np.divide, j_at(one.fit, reynolds, offset, factors), j_at(other.fit, reynolds, offset, factors)
        )
        for reynolds in places
    }
    middle = ratios[places[1]].estimate(positive=True)
    strict = [ratios[reynolds].estimate(positive=True, level=0.995) for reynolds in (places[0], places[2])]
    n = None
    if (
        one.fit.mode.prandtl_or_schmidt
        and other.fit.mode.prandtl_or_schmidt
        and abs(np.log(mean_prandtl_or_schmidt(one.fit).value / mean_prandtl_or_schmidt(other.fit).value))
        > np.log(_LEAST_SPREAD)
    ):
        n = derive(
            lambda ratio, first, second: (1 / 3 if axis == "Re" else 0) + np.log(ratio) / np.log(first / second),
            ratios[places[1]],
            mean_prandtl_or_schmidt(one.fit),
            mean_prandtl_or_schmidt(other.fit),
        ).estimate()
    found = (
        f"{quotient} is {middle.value:.3f} (95 %: {middle.interval[0]:.3f} to {middle.interval[1]:.3f}) at {axis} "
        f"{format_number(places[1])}"
    )
    found += f", with the offset of {offset:g} taken off" if offset else ""
    same_side = one.fit.mode is other.fit.mode
    subject = (
        "The two campaigns"
        if same_side
        else "The Chilton-Colburn analogy"
        if axis == "Re"
        else "The analogy at equal Ra"
    )
    if not all(ratio.interval[0] <= 1 <= ratio.interval[1] for ratio in (middle, *strict)):
        ends = " and ".join(f"{ratio.value:.3f}" for ratio in strict)
        verdict, statement = (
            "does not hold",
            f"{subject} {'do not agree' if same_side else 'does not hold'} within the uncertainty: {found}, and "
            f"{ends} at the ends of {axis} {format_range(low, high)}.",
        )
    elif middle.interval[1] / middle.value > _TOO_WIDE:
        verdict, statement = "inconclusive", f"The uncertainty is too large to tell: {found}."
    else:
        verdict, statement = (
            "holds",
            f"{subject} {'agree' if same_side else 'holds'} within the uncertainty over {axis} "
            f"{format_range(low, high)}: {found}.",
        )
    return Agreement(
        names=names,
        quotient=quotient,
        ratios={reynolds: ratio.estimate(positive=True) for reynolds, ratio in ratios.items()},
        n=n,
        verdict=verdict,
        statement=statement,
    )
