"""What a reduction neglects, and the price of each neglect, estimated from the campaign's own runs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from colburn.base.arrays import Array, Mask
from colburn.base.findings import Finding
from colburn.base.wording import format_number
from colburn.reduce.checks import Checks

_WORTH_A_WARNING = 0.02
NOT_ESTIMATED = np.nan


@dataclass(frozen=True, kw_only=True)
class WarningThreshold:
    """A finding with a threshold of its own, which stands in place of the warning ``assumption``.

    ``measure`` gives a number for each run, and ``text`` has a place for the largest.
    """

    code: str
    measure: Callable[[Checks], Array]
    limit: float
    text: str


@dataclass(frozen=True, kw_only=True)
class Assumption:
    """``bias`` gives, for each run, the result over the truth, less 1, if the ``claim`` is false as ``basis`` says.

    It gives NOT_PRICED where the runs cannot show that, and None where the assumption is not made. ``either_way``
    marks a bias whose sign is not known.
    """

    name: str
    claim: str
    remedy: str
    basis: str = ""
    bias: Callable[[Checks], Array | None] = lambda checks: NOT_ESTIMATED
    sign_unknown: bool = False
    threshold: WarningThreshold | None = None


@dataclass(frozen=True, kw_only=True)
class BiasEstimate:
    """An assumption's largest ``bias`` over the runs, with its sign, and the finding that tells of it, if any."""

    name: str
    claim: str
    remedy: str
    basis: str
    bias: float | None
    sign_unknown: bool = False
    finding: Finding | None = None

    @property
    def size(self) -> float:
        return abs(self.bias or 0.0)

    @property
    def direction(self) -> str | None:
        if not self.bias:
            return None
        if self.sign_unknown:
            return "either way"
        return "too high" if self.bias > 0 else "too low"

    @property
    def text(self) -> str:
        """Such as "26 % too high"."""
        if self.bias is None:
            return "not priced"
        if self.size < 0.001:
            return "under 0.1 %"
        return f"{format_number(100 * self.size, 2)} % {self.direction}"

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "bias": None if self.bias is None else self.size,
            "direction": self.direction,
            "claim": self.claim,
            "basis": self.basis,
            "cure": self.remedy,
            "finding": self.finding and self.finding.code,
        }


def estimate_biases(assumptions: Sequence[Assumption], checks: Checks) -> list[BiasEstimate]:
    """The prices of the assumptions that this campaign makes."""
    biases = [(assumption, assumption.bias(checks)) for assumption in assumptions]
    return [_price(assumption, bias, checks) for assumption, bias in biases if bias is not None]


def _price(assumption: Assumption, bias: Array, checks: Checks) -> BiasEstimate:
    bias = np.where(checks.included, bias, np.nan)
    price = BiasEstimate(
        name=assumption.name,
        claim=assumption.claim,
        remedy=assumption.remedy,
        basis=assumption.basis,
        bias=float(bias[np.nanargmax(np.abs(bias))]) if np.isfinite(bias).any() else None,
        sign_unknown=assumption.sign_unknown,
    )
    code, opening, runs = _concern(assumption, bias, checks)
    if not runs.any():
        return price
    cost = f" {price.basis}, the result is up to {price.text.replace('either way', 'off')}." if price.bias else ""
    named = [] if runs.sum() == checks.included.sum() and code == "assumption" else checks.readings.rows.named(runs)
    return replace(price, finding=Finding(code, "warning", f"{opening}{cost} {price.remedy}", runs=named))


def _concern(assumption: Assumption, bias: Array, checks: Checks) -> tuple[str, str, Mask]:
    """The code and first sentence of the warning, and the runs that call for it."""
    if alarm := assumption.threshold:
        measure = np.where(checks.included, alarm.measure(checks), np.nan)
        runs = np.isfinite(measure) & (measure > alarm.limit)
        return alarm.code, alarm.text.format(format_number(measure[runs].max(initial=0), 2)), runs
    result = checks.result
    opening = f"{assumption.name.capitalize()}: {assumption.claim[0].lower()}{assumption.claim[1:]}"
    return "assumption", opening, np.abs(bias) > np.maximum(_WORTH_A_WARNING, result.u / result.value)
