"""A campaign's curves, fitted now or stored, and which of them serves a prediction."""

from collections.abc import Sequence

from colburn.base.errors import InputError
from colburn.base.wording import did_you_mean, join_words, quoted
from colburn.fit.correlation import Correlation
from colburn.fit.curves import Curve, FitResults


def curves_for_prediction(fitted: FitResults) -> list[Curve[Correlation | None]]:
    if fitted.single_point:
        return [Curve(fit=fitted.single_point)]
    return list(fitted.curves)


def candidates(curves: Sequence[Curve[Correlation | None]], curve: str | None) -> list[Curve[Correlation | None]]:
    """The curves of the curve or group that is named. They differ only in their regime."""
    names = join_words([quoted(law.name) for law in curves], "or")
    if curve is None:
        if len({law.group for law in curves}) > 1:
            raise InputError(f"[predict] curve is missing. Choose {names}.")
        return list(curves)
    found = [law for law in curves if law.name == curve] or [law for law in curves if law.group == curve]
    if not found and curve.isdecimal() and len(curve) < 9 and curves[0].group is None:
        found = list(curves[int(curve) - 1 : int(curve)])
    if not curves[0].name:
        raise InputError("[predict] curve: this campaign has only one, so leave the key out.")
    if not found:
        raise InputError(
            f"[predict] curve: there is no {quoted(curve)}.{did_you_mean(curve, [law.name for law in curves])} "
            f"Choose {names}."
        )
    return found


def in_regime(curves: Sequence[Curve[Correlation | None]], reynolds: float) -> Curve[Correlation | None]:
    return next((law for law in curves if law.regime[0] <= reynolds * (1 + 1e-12) < law.regime[1]), curves[0])
