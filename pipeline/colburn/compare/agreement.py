"""Test the analogy: compare the j factors of two campaigns over the range of Re that they have in common."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from colburn.base.arrays import Array
from colburn.base.quantities import QUANTITIES
from colburn.base.wording import format_number, format_range
from colburn.fit.correlation import Correlation
from colburn.fit.curves import Curve
from colburn.physics.analogies import j_factor
from colburn.uncertainty.propagation import propagate_function
from colburn.uncertainty.quantity import Estimate, Source, Uncertain

_INCONCLUSIVE_FACTOR = 1.25  # if the interval's upper limit exceeds the ratio by this factor, agreement shows nothing
_MIN_PRANDTL_FACTOR = 1.2  # the two campaigns' Pr or Sc must differ by more than this factor for n to be measured
_LEVEL_AT_ENDS = 0.995  # the coverage probability at the ends of the common range


def curve_to_compare(campaign: str, name: str, fit: Correlation) -> Curve[Correlation]:
    """Return a curve whose errors are independent of those of other campaigns.

    The errors of built-in properties and of named instruments stay correlated between campaigns.
    """

    def within_campaign(source: Source) -> Source:
        if source.origin in ("property", "instrument"):
            return source
        return replace(source, sample_name=f"{campaign} {source.sample_name}")

    parameters = {}
    for key, parameter in fit.parameters.items():
        effects = {within_campaign(source): effect for source, effect in parameter.components.items()}
        parameters[key] = Uncertain(parameter.value, effects)
    return Curve(campaign=campaign, name=name, fit=replace(fit, parameters=parameters))


def mean_prandtl_or_schmidt(fit: Correlation) -> Uncertain:
    """Return the geometric mean Pr or Sc of the fitted runs."""
    return propagate_function(np.exp, fit.parameters["ln_ratio"])


def j_at(fit: Correlation, reynolds: Array, offset: float, factors: Mapping[str, Array]) -> Uncertain:
    """Return the quantity that the analogy leaves unchanged: j_H, j_m or Cf/2.

    j = (Nu - offset) / (Re Pr^(1/3)). In natural convection the quantity is Nu - offset or Sh - offset, at equal Ra.
    """
    prandtl_or_schmidt = mean_prandtl_or_schmidt(fit)
    number = fit.value_with_uncertainty(reynolds, prandtl_or_schmidt, factors)
    if not fit.mode.prandtl_or_schmidt:
        return number
    if not fit.convection.has_j_factor:
        return propagate_function(np.subtract, number, offset)
    return propagate_function(
        lambda nusselt, prandtl: j_factor(nusselt - offset, reynolds, prandtl), number, prandtl_or_schmidt
    )


def common_offset(curves: Iterable[Curve[Correlation]]) -> float:
    """Return the largest offset. An offset belongs to the shape, so one that any campaign states applies to all."""
    return max(curve.fit.offset for curve in curves)


def common_factors(curves: Iterable[Curve[Correlation]]) -> dict[str, Array]:
    """Return the value of each factor at which the curves are compared.

    That is the middle of its range in the first curve that has it. Built-in factors are 1, as in mass transfer.
    """
    factors: dict[str, Array] = {}
    for curve in curves:
        factors = curve.fit.factor_values(dict.fromkeys(curve.fit.built_in_factors, 1.0)) | factors
    return factors


def compared_symbol(fit: Correlation) -> str:
    """Return the symbol of the quantity that is compared: j_H, j_m or Cf/2, or in natural convection Nu or Sh."""
    if fit.convection.has_j_factor and fit.mode.j_factor:
        return QUANTITIES[fit.mode.j_factor].symbol
    return fit.number


@dataclass(frozen=True, kw_only=True)
class Agreement:
    """The comparison of two curves.

    ``ratios`` holds the first curve's j over the second's, by Re, at both ends and the middle of the common range.
    ``ratio_name`` names that ratio, as in "j_H / j_m". ``n`` is the exponent of Pr and Sc that the two curves imply.
    """

    names: tuple[str, str]
    ratio_name: str
    ratios: dict[float, Estimate]
    n: Estimate | None
    verdict: str
    statement: str

    def to_dict(self) -> dict[str, Any]:
        reynolds_range = middle_ratio = None
        if self.ratios:
            points = list(self.ratios)
            reynolds_range = [points[0], points[-1]]
            middle_ratio = self.ratios[points[len(points) // 2]].to_dict()
        return {
            "campaigns": list(self.names),
            "quotient": self.ratio_name,
            "reynolds": reynolds_range,
            "ratio": middle_ratio,
            "ratios": [{"Re": reynolds} | ratio.to_dict() for reynolds, ratio in self.ratios.items()],
            "n": self.n.to_dict() if self.n else None,
            "verdict": self.verdict,
            "statement": self.statement,
        }


def assess_agreement(first: Curve[Correlation], second: Curve[Correlation]) -> Agreement:
    """Test whether the ratio of two curves' j factors is 1.

    The ratio is tested at 95 % in the middle of the common range, and at 99.5 % at its ends.
    """
    names = first.label, second.label
    quotient = f"{compared_symbol(first.fit)} / {compared_symbol(second.fit)}"
    abscissa = first.fit.abscissa
    low = max(first.fit.reynolds_range[0], second.fit.reynolds_range[0])
    high = min(first.fit.reynolds_range[1], second.fit.reynolds_range[1])
    if low > high:
        return Agreement(
            names=names,
            ratio_name=quotient,
            ratios={},
            n=None,
            verdict="no common range",
            statement=f"The campaigns have no {abscissa} in common, so they cannot test the analogy.",
        )

    offset, factors = common_offset([first, second]), common_factors([first, second])
    points = np.geomspace(low, high, 3)
    first_j, second_j = j_at(first.fit, points, offset, factors), j_at(second.fit, points, offset, factors)
    j_ratio = propagate_function(np.divide, first_j, second_j)
    ratios = {reynolds: j_ratio.at(index) for index, reynolds in enumerate(points.tolist())}
    lowest, middle, highest = points.tolist()
    middle_ratio = ratios[middle].estimate(positive=True)
    end_ratios = [ratios[reynolds].estimate(positive=True, level=_LEVEL_AT_ENDS) for reynolds in (lowest, highest)]
    verdict = _verdict(middle_ratio, end_ratios)

    ratio_text = _describe_ratio(quotient, middle_ratio, f"{abscissa} {format_number(middle)}", offset)
    range_text = f"{abscissa} {format_range(low, high)}"
    return Agreement(
        names=names,
        ratio_name=quotient,
        ratios={reynolds: ratio.estimate(positive=True) for reynolds, ratio in ratios.items()},
        n=_measured_exponent(first.fit, second.fit, ratios[middle]),
        verdict=verdict,
        statement=_statement(verdict, first.fit, second.fit, ratio_text, range_text, end_ratios),
    )


def _verdict(middle_ratio: Estimate, end_ratios: list[Estimate]) -> str:
    if not all(ratio.interval[0] <= 1 <= ratio.interval[1] for ratio in (middle_ratio, *end_ratios)):
        return "does not hold"
    if middle_ratio.interval[1] / middle_ratio.value > _INCONCLUSIVE_FACTOR:
        return "inconclusive"
    return "holds"


def _measured_exponent(first: Correlation, second: Correlation, j_ratio: Uncertain) -> Estimate | None:
    """Compute n = 1/3 + ln(j₁/j₂) / ln(Pr₁/Pr₂), or return None if the two values of Pr or Sc are too close.

    The 1/3 is the exponent that j already contains. It is left out at equal Ra, where Nu and Sh are compared directly.
    """
    if not (first.mode.prandtl_or_schmidt and second.mode.prandtl_or_schmidt):
        return None
    first_prandtl, second_prandtl = mean_prandtl_or_schmidt(first), mean_prandtl_or_schmidt(second)
    differ_enough = abs(np.log(first_prandtl.value / second_prandtl.value)) > np.log(_MIN_PRANDTL_FACTOR)
    if not differ_enough:
        return None

    def exponent(ratio: Array, prandtl_1: Array, prandtl_2: Array) -> Array:
        return first.convection.analogy_n + np.log(ratio) / np.log(prandtl_1 / prandtl_2)

    return propagate_function(exponent, j_ratio, first_prandtl, second_prandtl).estimate()


def _describe_ratio(quotient: str, ratio: Estimate, point_text: str, offset: float) -> str:
    text = f"{quotient} is {ratio.value:.3f} (95 %: {ratio.interval[0]:.3f} to {ratio.interval[1]:.3f}) at {point_text}"
    if offset:
        text += f", with the offset of {offset:g} subtracted"
    return text


def _statement(
    verdict: str, first: Correlation, second: Correlation, ratio_text: str, range_text: str, end_ratios: list[Estimate]
) -> str:
    """Return the verdict as a sentence, with the ratios that support it."""
    if verdict == "inconclusive":
        return f"The uncertainty is too large for a conclusion: {ratio_text}."
    if first.mode is second.mode:
        subject, holds, fails = "The two campaigns", "agree", "do not agree"
    else:
        subject, holds, fails = f"The {first.convection.analogy}", "holds", "does not hold"
    if verdict == "holds":
        return f"{subject} {holds} within the uncertainty over {range_text}: {ratio_text}."
    end_values = " and ".join(f"{ratio.value:.3f}" for ratio in end_ratios)
    return f"{subject} {fails} within the uncertainty: {ratio_text}, and {end_values} at the ends of {range_text}."
