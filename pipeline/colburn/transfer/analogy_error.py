"""The analogy's own error: what theory says the exponent of Pr really is, and how much that matters."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from colburn.base.findings import Finding
from colburn.base.wording import format_range
from colburn.physics.prandtl_dependence import Theory
from colburn.physics.transfer_modes import MOMENTUM, TransferMode
from colburn.reduce.assumptions import BiasEstimate
from colburn.reduce.shapes import Shape
from colburn.transfer.target import AnalogyRule

_UNKNOWN_SHAPE = (0.3, 0.4)
_LARGE = 0.10


@dataclass(frozen=True)
class AnalogyError:
    """At one Re: the effective exponent, and the transferred value over the one that exponent gives, less 1."""

    reynolds: float | None
    basis: str
    n: float | None
    error: float

    def to_dict(self) -> dict[str, Any]:
        return {
            "Re": self.reynolds,
            "basis": self.basis,
            "effective_n": self.n,
            "error": self.error,
            "shift": 1 / (1 + self.error) - 1,
        }


def _places(tested: tuple[float, float] | None) -> list[float | None]:
    if tested is None:
        return [None]
    return np.unique(np.geomspace(*tested, 3)).tolist() if tested[0] < tested[1] else [tested[0]]


def _by_theory(theory: Theory, rule: AnalogyRule, reynolds: float, given: float, wanted: float) -> AnalogyError:
    truth, n = theory.nusselt(wanted), None
    if rule.measured is MOMENTUM:
        carried = rule.transfer(theory.skin_friction, reynolds, given, wanted)
    else:
        start = theory.nusselt(given)
        carried = rule.transfer(start, reynolds, given, wanted)
        if min(start, truth) > rule.offset:
            n = float(np.log((truth - rule.offset) / (start - rule.offset)) / np.log(wanted / given))
    return AnalogyError(reynolds=reynolds, basis=theory.title, n=n, error=float(carried / truth - 1))


def analogy_errors(
    shape: Shape, rule: AnalogyRule, tested: tuple[float, float] | None, given: float, wanted: float
) -> list[AnalogyError]:
    """At the ends and the middle of the range of Re. Where there is no theory, the ends of a range of n."""
    friction = rule.measured is MOMENTUM
    wanted = wanted if abs(np.log(wanted / given)) > 1e-4 else given * 1.0001
    low, high = (wanted, wanted) if friction else sorted([given, wanted])
    errors = []
    for reynolds in _places(tested):
        theory = shape.theory(reynolds, low, high) if reynolds else None
        if reynolds and theory and (theory.skin_friction or not friction):
            errors.append(_by_theory(theory, rule, reynolds, given, wanted))
        elif rule.n is not None and not (friction and shape.is_passage):
            basis, ends = "the usual range for any shape", _UNKNOWN_SHAPE
            if reynolds and shape.is_laminar_passage(reynolds):
                basis, ends = "developed and developing laminar flow", (0.0, 1 / 3)
            errors += [
                AnalogyError(reynolds=None, basis=basis, n=n, error=float((wanted / given) ** (rule.n.value - n) - 1))
                for n in ends
            ]
    return list(dict.fromkeys(errors))


def error_finding(errors: list[AnalogyError], rule: AnalogyRule, side: TransferMode) -> list[Finding]:
    if not errors:
        return []
    low, high = min(e.error for e in errors), max(e.error for e in errors)
    digits = 0 if max(-low, high) > 0.05 else 1
    ends = list(dict.fromkeys(f"{abs(x) * 100:.{digits}f}" for x in sorted([low, high], key=abs)))
    size = (
        f"{' to '.join(ends)} % too {'high' if high > 0 else 'low'}"
        if low * high >= 0
        else f"from {-low * 100:.{digits}f} % too low to {high * 100:.{digits}f} % too high"
    )
    size = "right within 0.1 %" if max(-low, high) < 0.001 else size
    exponents = [e.n for e in errors if e.n is not None]
    bases = " and ".join(dict.fromkeys(e.basis for e in errors))
    theory = f"By {bases}" + (
        f" the effective n is {format_range(min(exponents), max(exponents))}, so" if exponents else ","
    )
    large = max(-low, high) >= _LARGE
    cure = " Set n under [transfer], or quote this shift." if exponents else " Compare the other analogies."
    message = (
        f"{theory} the {side.number} and {side.coefficient} given by {rule.title} are {size}. This is not in the "
        f"intervals.{cure if large else ''}"
    )
    return [Finding("analogy-error", "warning" if large else "note", message)]


def exponent_bias(errors: list[AnalogyError], findings: list[Finding]) -> BiasEstimate:
    """The analogy's error among the other assumptions. It is a bias of the transferred values alone."""
    return BiasEstimate(
        name="transfer exponent",
        claim="The analogy gives the true effect of Pr and Sc on the transferred values.",
        basis=f"By {' and '.join(dict.fromkeys(error.basis for error in errors))}" if errors else "",
        remedy="Set n under [transfer], or quote the shift.",
        bias=max((error.error for error in errors), key=abs, default=None),
        sign_unknown=len({error.error > 0 for error in errors}) > 1,
        finding=findings[0] if findings else None,
    )
