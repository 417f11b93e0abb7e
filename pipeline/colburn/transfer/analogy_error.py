"""The error of the analogy itself: the exponent of Pr that theory gives, and its effect on the transferred values."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from colburn.base.arrays import Array
from colburn.base.findings import Finding
from colburn.base.wording import format_range
from colburn.physics.prandtl_dependence import Theory
from colburn.physics.transfer_modes import MOMENTUM, TransferMode
from colburn.reduce.assumptions import BiasEstimate
from colburn.reduce.shape_definition import Shape
from colburn.transfer.target import AnalogyRule

# The range of the exponent n, where no theory gives it.
_USUAL_EXPONENTS = (0.3, 0.4)
_LAMINAR_PASSAGE_EXPONENTS = (0.0, 1 / 3)  # of fully developed and of developing flow

# Relative errors of the transferred values.
_LARGE_ERROR = 0.10  # from here on the finding is a warning, not a note
_WHOLE_PERCENT_ERROR = 0.05  # above this, the percentage is printed without a decimal
_NEGLIGIBLE_ERROR = 0.001


@dataclass(frozen=True)
class AnalogyError:
    """The error of the analogy at one Re."""

    reynolds: float | None  # None if the estimate is for any Re
    basis: str  # the theory, or the range of exponents, with which the analogy is compared
    n: float | None  # the effective exponent, which would make the analogy exact; None if there is none
    error: float  # transferred value/value by that basis − 1

    def to_dict(self) -> dict[str, Any]:
        return {
            "Re": self.reynolds,
            "basis": self.basis,
            "effective_n": self.n,
            "error": self.error,
            "shift": 1 / (1 + self.error) - 1,
        }


def analogy_errors(
    shape: Shape,
    rule: AnalogyRule,
    reynolds_range: tuple[float, float] | None,
    measured_pr_or_sc: float,
    target_pr_or_sc: float,
) -> list[AnalogyError]:
    """Return the error of the analogy at the ends and the middle of the tested range of Re.

    Where there is no theory for the shape, return the errors at the two ends of a range of n.
    """
    from_friction = rule.measured is MOMENTUM
    if not abs(np.log(target_pr_or_sc / measured_pr_or_sc)) > 1e-4:  # the effective exponent needs two different values
        target_pr_or_sc = measured_pr_or_sc * 1.0001
    if from_friction:
        low = high = target_pr_or_sc
    else:
        low, high = sorted([measured_pr_or_sc, target_pr_or_sc])
    errors = []
    for reynolds in _sample_reynolds(reynolds_range):
        theory = None
        if reynolds:
            theory = shape.prandtl_theory(reynolds, low, high)
        if reynolds and theory and (theory.skin_friction or not from_friction):
            errors.append(_error_by_theory(theory, rule, reynolds, measured_pr_or_sc, target_pr_or_sc))
        elif rule.n is not None and not (from_friction and shape.is_passage):
            errors += _errors_by_exponent_range(shape, rule.n.value, reynolds, target_pr_or_sc / measured_pr_or_sc)
    return list(dict.fromkeys(errors))


def _sample_reynolds(reynolds_range: tuple[float, float] | None) -> list[float | None]:
    """Return the ends and the geometric middle of a range of Re, or [None] if there is no Re."""
    if reynolds_range is None:
        return [None]
    low, high = reynolds_range
    if low < high:
        return np.unique(np.geomspace(low, high, 3)).tolist()
    return [low]


def _error_by_theory(
    theory: Theory, rule: AnalogyRule, reynolds: float, measured_pr_or_sc: float, target_pr_or_sc: float
) -> AnalogyError:
    """Apply the analogy to the theory's value for the measured mode, and compare with its value for the target.

    The effective exponent is n = ln[(Nu − offset)/(Sh − offset)]/ln(Pr/Sc).
    """
    at_target = theory.nusselt(target_pr_or_sc)
    effective_n = None
    if rule.measured is MOMENTUM:
        transferred = rule.transfer(theory.skin_friction, reynolds, measured_pr_or_sc, target_pr_or_sc)
    else:
        at_measured = theory.nusselt(measured_pr_or_sc)
        transferred = rule.transfer(at_measured, reynolds, measured_pr_or_sc, target_pr_or_sc)
        if min(at_measured, at_target) > rule.offset:
            log_ratio = np.log((at_target - rule.offset) / (at_measured - rule.offset))
            effective_n = float(log_ratio / np.log(target_pr_or_sc / measured_pr_or_sc))
    return AnalogyError(reynolds=reynolds, basis=theory.title, n=effective_n, error=float(transferred / at_target - 1))


def _errors_by_exponent_range(
    shape: Shape, used_n: Array, reynolds: float | None, target_over_measured: float
) -> list[AnalogyError]:
    """Return the error (Pr/Sc)^(used n − n) − 1 for the lowest and the highest likely exponent n."""
    if reynolds and shape.is_laminar_passage(reynolds):
        basis, exponents = "developed and developing laminar flow", _LAMINAR_PASSAGE_EXPONENTS
    else:
        basis, exponents = "the usual range for any shape", _USUAL_EXPONENTS
    return [
        AnalogyError(reynolds=None, basis=basis, n=n, error=float(target_over_measured ** (used_n - n) - 1))
        for n in exponents
    ]


def analogy_error_findings(errors: list[AnalogyError], rule: AnalogyRule, target_mode: TransferMode) -> list[Finding]:
    """Return the finding ``analogy-error``, or nothing if no error was estimated. It is a warning for a large error."""
    if not errors:
        return []
    low = min(estimate.error for estimate in errors)
    high = max(estimate.error for estimate in errors)
    exponents = [estimate.n for estimate in errors if estimate.n is not None]
    if exponents:
        opening = f"{_describe_basis(errors)}, the effective n is {format_range(min(exponents), max(exponents))}, so"
    else:
        opening = f"{_describe_basis(errors)},"
    statement = (
        f"{opening} the {target_mode.number} and {target_mode.coefficient} given by {rule.title} are "
        f"{_describe_errors(low, high)}. This is not included in the stated uncertainty."
    )
    topic = target_mode.name, rule.analogy, _describe_basis(errors), _direction(low, high)
    if max(-low, high) >= _LARGE_ERROR:
        return [Finding("analogy-error", "warning", statement, _remedy(errors, rule), topic=topic)]
    return [Finding("analogy-error", "note", statement, topic=topic)]


def _remedy(errors: list[AnalogyError], rule: AnalogyRule) -> str:
    """Advise a key under [transfer] that this rule accepts: n is not for the analogies that only friction has."""
    has_exponents = any(estimate.n is not None for estimate in errors)
    if rule.measured is not MOMENTUM or (has_exponents and rule.analogy in ("chilton-colburn", "power-law")):
        return "Set n under [transfer], or report this error with the result."
    return "Compare the other analogies: under [transfer], set analogy and leave out n."


def _describe_basis(errors: list[AnalogyError]) -> str:
    """Return the opening of a sentence, such as "Based on Gnielinski", or "" if there are no errors."""
    if not errors:
        return ""
    return "Based on " + " and ".join(dict.fromkeys(estimate.basis for estimate in errors))


def _direction(low: float, high: float) -> Literal["negligible", "either way", "too high", "too low"]:
    """Return the direction of a range of relative errors."""
    if max(-low, high) < _NEGLIGIBLE_ERROR:
        return "negligible"
    if not low * high >= 0:
        return "either way"
    if high > 0:
        return "too high"
    return "too low"


def _describe_errors(low: float, high: float) -> str:
    """Return a range of relative errors in words, such as "15 to 33 % too high"."""
    direction = _direction(low, high)
    if direction == "negligible":
        return "correct within 0.1 %"
    decimals = 1
    if max(-low, high) > _WHOLE_PERCENT_ERROR:
        decimals = 0
    if direction == "either way":
        return f"from {-low * 100:.{decimals}f} % too low to {high * 100:.{decimals}f} % too high"
    percentages = [f"{abs(error) * 100:.{decimals}f}" for error in sorted([low, high], key=abs)]
    return f"{' to '.join(dict.fromkeys(percentages))} % {direction}"


def exponent_bias(errors: list[AnalogyError], rule: AnalogyRule, findings: list[Finding]) -> BiasEstimate:
    """Return the analogy's error as an entry for the list of assumptions. It biases only the transferred values."""
    is_too_high = [estimate.error > 0 for estimate in errors]
    return BiasEstimate(
        name="transfer exponent",
        claim="The analogy is assumed to give the true effect of Pr and Sc on the transferred values.",
        basis=_describe_basis(errors),
        remedy=_remedy(errors, rule),
        bias=max((estimate.error for estimate in errors), key=abs, default=None),
        sign_unknown=any(is_too_high) and not all(is_too_high),
        finding=next(iter(findings), None),
    )
