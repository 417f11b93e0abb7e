"""A campaign's laws, fitted now or stored, and which of them serves a prediction."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from colburn.base.errors import InputError
from colburn.base.wording import did_you_mean, join_words, quoted
from colburn.fit.correlation import Correlation
from colburn.fit.curves import FitResults


@dataclass(frozen=True, eq=False, kw_only=True)
class Law:
    name: str = ""
    group: str | None = None
    regime: tuple[float, float] = (0.0, np.inf)
    fit: Correlation | None


def laws_of(fitted: FitResults) -> list[Law]:
    if fitted.single_point:
        return [Law(fit=fitted.single_point)]
    return [Law(name=curve.name, group=curve.group, regime=curve.regime, fit=curve.fit) for curve in fitted.curves]


def candidates(laws: Sequence[Law], curve: str | None) -> list[Law]:
    """The laws of the curve or group that is named. They differ only in their regime."""
    names = join_words([quoted(law.name) for law in laws], "or")
    if curve is None:
        if len({law.group for law in laws}) > 1:
            raise InputError(f"[predict] curve is missing. Choose {names}.")
        return list(laws)
    found = [law for law in laws if law.name == curve] or [law for law in laws if law.group == curve]
    if not found and curve.isdecimal() and len(curve) < 9 and laws[0].group is None:
        found = list(laws[int(curve) - 1 : int(curve)])
    if not laws[0].name:
        raise InputError("[predict] curve: this campaign has only one, so leave the key out.")
    if not found:
        raise InputError(
            f"[predict] curve: there is no {quoted(curve)}.{did_you_mean(curve, [law.name for law in laws])} "
            f"Choose {names}."
        )
    return found


def in_regime(laws: Sequence[Law], reynolds: float) -> Law:
    return next((law for law in laws if law.regime[0] <= reynolds * (1 + 1e-12) < law.regime[1]), laws[0])
