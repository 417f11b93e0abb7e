"""The assumptions of a reduction, and the bias that each may cause, estimated from the campaign's own runs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from colburn.base.arrays import Array, Mask
from colburn.base.findings import Finding
from colburn.base.wording import format_number
from colburn.reduce.checks import Checks

NOT_ESTIMATED = np.nan
_WARNING_BIAS = 0.02  # a bias gets a warning if it exceeds both this and the run's relative standard uncertainty
_NEGLIGIBLE_BIAS = 0.001


@dataclass(frozen=True, kw_only=True)
class WarningThreshold:
    """A warning with its own code and criterion, which replaces the general warning ``assumption``.

    ``criterion`` gives a number for each run, such as Gr/Re². Runs in which it exceeds ``limit`` get the warning.
    ``statement`` has a placeholder {} for the largest of those numbers.
    """

    code: str
    criterion: Callable[[Checks], Array]
    limit: float
    statement: str


@dataclass(frozen=True, kw_only=True)
class Assumption:
    """Something that the reduction assumes, with a function that estimates the bias if it is false.

    Attributes
    ----------
    claim
        A sentence that says what is assumed.
    remedy
        A sentence that says how to remove the bias.
    basis
        How the bias is estimated, as the opening of a sentence that continues ", the result is up to 5 % too high."
    bias
        Returns result/true value − 1 for each run. It returns NOT_ESTIMATED if the runs do not allow an estimate,
        and None if the campaign does not make this assumption.
    sign_unknown
        Whether only the magnitude of the bias is known.
    suggests_exclusion
        Whether the remedy is to leave runs out, so that a warning must give their keys for [exclude].
    """

    name: str
    claim: str
    remedy: str
    basis: str = ""
    bias: Callable[[Checks], Array | None] = lambda checks: NOT_ESTIMATED
    sign_unknown: bool = False
    suggests_exclusion: bool = False
    threshold: WarningThreshold | None = None


@dataclass(frozen=True, kw_only=True)
class BiasEstimate:
    """An assumption with its estimated bias, and the finding that reports it, if there is one.

    ``bias`` is the relative bias of largest magnitude among the runs, with its sign, or None if it is not estimated.
    """

    name: str
    claim: str
    remedy: str
    basis: str
    bias: float | None
    sign_unknown: bool = False
    finding: Finding | None = None

    @property
    def magnitude(self) -> float:
        """The absolute value of the bias, or 0 if it is not estimated."""
        return abs(self.bias or 0.0)

    @property
    def direction(self) -> str | None:
        if not self.bias:
            return None
        if self.sign_unknown:
            return "either way"
        if self.bias > 0:
            return "too high"
        return "too low"

    @property
    def size_text(self) -> str:
        """The magnitude of the bias as a percentage, such as "26 %"."""
        return f"{format_number(100 * self.magnitude, 2)} %"

    @property
    def text(self) -> str:
        """The bias in words, such as "26 % too high"."""
        if self.bias is None:
            return "not estimated"
        if self.magnitude < _NEGLIGIBLE_BIAS:
            return "under 0.1 %"
        return f"{self.size_text} {self.direction}"

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "bias": None if self.bias is None else self.magnitude,
            "direction": self.direction,
            "claim": self.claim,
            "basis": self.basis,
            "cure": self.remedy,
            "finding": self.finding.code if self.finding else None,
        }


def estimate_biases(assumptions: Sequence[Assumption], checks: Checks) -> list[BiasEstimate]:
    """Estimate the bias of each assumption that this campaign makes."""
    biases = [(assumption, assumption.bias(checks)) for assumption in assumptions]
    return [_summarise(assumption, bias, checks) for assumption, bias in biases if bias is not None]


def _summarise(assumption: Assumption, run_bias: Array, checks: Checks) -> BiasEstimate:
    """Return the largest bias among the included runs, with a warning if one is due."""
    run_bias = np.where(checks.included, run_bias, np.nan)
    largest = None
    if np.isfinite(run_bias).any():
        largest = float(run_bias[np.nanargmax(np.abs(run_bias))])
    estimate = BiasEstimate(
        name=assumption.name,
        claim=assumption.claim,
        remedy=assumption.remedy,
        basis=assumption.basis,
        bias=largest,
        sign_unknown=assumption.sign_unknown,
    )
    if assumption.threshold:
        return replace(estimate, finding=_threshold_warning(assumption, assumption.threshold, estimate, checks))
    return replace(estimate, finding=_general_warning(assumption, run_bias, estimate, checks))


def _remedy(assumption: Assumption, runs: Mask, checks: Checks) -> str:
    if assumption.suggests_exclusion:
        return assumption.remedy + checks.exclusion_hint(runs)
    return assumption.remedy


def _threshold_warning(
    assumption: Assumption, threshold: WarningThreshold, estimate: BiasEstimate, checks: Checks
) -> Finding | None:
    """Return the assumption's own warning if an included run exceeds its limit."""
    values = np.where(checks.included, threshold.criterion(checks), np.nan)
    runs = np.isfinite(values) & (values > threshold.limit)
    if not runs.any():
        return None
    detected = threshold.statement.format(format_number(values[runs].max(initial=0), 2))
    remedy = _remedy(assumption, runs, checks)
    return _warning(threshold.code, detected, estimate, remedy, checks.readings.rows.names_of(runs))


def _general_warning(assumption: Assumption, run_bias: Array, estimate: BiasEstimate, checks: Checks) -> Finding | None:
    """Return the warning ``assumption`` if a run's bias is large. It lists the runs, unless it applies to all."""
    relative_uncertainty = checks.result.u / checks.result.value
    runs = np.abs(run_bias) > np.maximum(_WARNING_BIAS, relative_uncertainty)
    if not runs.any():
        return None
    run_names = []
    if runs.sum() != checks.included.sum():
        run_names = checks.readings.rows.names_of(runs)
    detected = f"{estimate.name.capitalize()}: {estimate.claim[0].lower()}{estimate.claim[1:]}"
    return _warning("assumption", detected, estimate, _remedy(assumption, runs, checks), run_names)


def _warning(code: str, detected: str, estimate: BiasEstimate, remedy: str, runs: list[str]) -> Finding:
    """Return a warning that states what was detected and, if there is an estimate, the bias that it causes."""
    statement = detected
    if estimate.bias:
        statement = f"{detected} {_describe_bias(estimate)}"
    return Finding(code, "warning", statement, remedy, runs=runs)


def _describe_bias(estimate: BiasEstimate) -> str:
    """Return a sentence that gives the estimated bias and its basis."""
    if estimate.magnitude < _NEGLIGIBLE_BIAS:
        return f"{estimate.basis}, the bias is {estimate.text}."
    if estimate.sign_unknown:
        return f"{estimate.basis}, the result is up to {estimate.size_text} too high or too low."
    return f"{estimate.basis}, the result is up to {estimate.text}."
