"""Do the curves' exponents really differ? Welch's test, with the errors that the curves share allowed for."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from colburn.base.findings import Finding
from colburn.base.wording import format_number, format_range
from colburn.fit.fitted_correlation import Fit
from colburn.fit.lack_of_fit import LEVEL


@dataclass(frozen=True, kw_only=True)
class ExponentTest:
    """``chance`` is that of so wide a spread between curves whose true exponent is the same."""

    name: str
    chance: float
    finding: Finding

    def to_dict(self) -> dict[str, Any]:
        return {"exponent": self.name, "p": self.chance, "differ": self.chance < LEVEL}


def compare_exponents(fits: Sequence[Fit], common: Sequence[str]) -> list[ExponentTest]:
    """For curves that were each fitted by themselves."""
    tests = []
    for key in fits[0].varied[1:] if fits else ():
        if len(free := [fit for fit in fits if key not in fit.fixed]) > 1:
            name, values = key.removeprefix("factor "), [float(fit.parameters[key].value) for fit in free]
            chance = _chance(free, key)
            tests.append(ExponentTest(name=name, chance=chance, finding=_finding(name, values, chance, name in common)))
    return tests


def _chance(fits: Sequence[Fit], key: str) -> float:
    exponents, count = [fit.parameters[key] for fit in fits], len(fits)
    sigma = np.sqrt([one.variance("random") for one in exponents])
    sources = dict.fromkeys(
        s for one in exponents for s in one.effects if s.kind == "systematic" and s.scope != "sheet"
    )
    shared = np.array([[one.effects.get(source, 0.0) for source in sources] for one in exponents]).reshape(count, -1)
    sigma = np.hypot(
        sigma, [np.linalg.norm([e for s, e in one.effects.items() if s.scope == "sheet"]) for one in exponents]
    )
    # The common value and each shared error are fitted, the latter with a standard deviation of 1.
    design = np.block(
        [[1 / sigma[:, None], shared / sigma[:, None]], [np.zeros((len(sources), 1)), np.eye(len(sources))]]
    )
    target = np.append([one.value for one in exponents] / sigma, np.zeros(len(sources)))
    squares = np.sum((target - design @ np.linalg.lstsq(design, target)[0]) ** 2)
    weights = sigma**-2 / np.sum(sigma**-2)
    doubt = max(np.sum((1 - weights) ** 2 / [fit.dof for fit in fits]), 1e-9) / (count**2 - 1)
    return float(special.fdtrc(count - 1, 1 / (3 * doubt), squares / (count - 1) / (1 + 2 * (count - 2) * doubt)))


def _finding(name: str, values: list[float], chance: float, is_common: bool) -> Finding:
    what = name if name in ("m", "n") else f"the exponent of {name}"
    found = f"Fitted to each curve by itself, {what} is {format_range(min(values), max(values))}."
    odds = f"p = {format_number(chance, 2)}" if chance >= 1e-4 else "p below 0.0001"
    if chance >= LEVEL:
        cure = "" if is_common else f' They may share one, with  common = ["{name}"]  under [fit].'
        return Finding("exponents-differ", "note", f"{found} These do not differ beyond their errors ({odds}).{cure}")
    cure = " One common value does not describe them all: take it out of common under [fit]." if is_common else ""
    return Finding(
        "exponents-differ", "warning" if is_common else "note", f"{found} These really differ ({odds}).{cure}"
    )
