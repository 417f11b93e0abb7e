"""The choice of the curve that a prediction uses, from a campaign's fitted or stored curves."""

from collections.abc import Sequence

from colburn.base.errors import InputError
from colburn.base.wording import did_you_mean, join_words, quoted
from colburn.fit.correlation import Correlation
from colburn.fit.curves import Curve, FitResults
from colburn.ingest.name_spellings import matching_group

_MAX_DIGITS = 8  # of a name that is read as the number of a curve
_ROUNDING_MARGIN = 1 + 1e-12  # so that a Re on the border between two regimes belongs to the upper one


def curves_for_prediction(fitted: FitResults) -> list[Curve[Correlation | None]]:
    """Return the fitted curves, or the single-point correlation as the only curve."""
    if fitted.single_point:
        return [Curve(fit=fitted.single_point)]
    return list(fitted.curves)


def select_curves(curves: Sequence[Curve[Correlation | None]], name: str | None) -> list[Curve[Correlation | None]]:
    """Return the curve with this name or number, or all the regimes of the group with this name."""
    names = [curve.name for curve in curves]
    choices = join_words([quoted(curve_name) for curve_name in names], "or")
    if name is None:
        if len({curve.group for curve in curves}) > 1:
            raise InputError(f"the curve is missing. Choose {choices}.", key=("predict", "curve"))
        return list(curves)
    if not curves[0].name:
        raise InputError("this campaign has only one curve, so leave the key out.", key=("predict", "curve"))
    selected = _matching_curves(curves, name)
    if not selected:
        raise InputError(
            f"there is no {quoted(name)}.{did_you_mean(name, names)} Choose {choices}.", key=("predict", "curve")
        )
    return selected


def _matching_curves(curves: Sequence[Curve[Correlation | None]], name: str) -> list[Curve[Correlation | None]]:
    """Try the name as that of a curve, then as that of a group, and then as a number counted from 1."""
    if by_name := [curve for curve in curves if curve.name == name]:
        return by_name
    group = matching_group(name, [curve.group for curve in curves])
    if by_group := [curve for curve in curves if curve.group == group]:
        return by_group
    if name.isdecimal() and len(name) <= _MAX_DIGITS and curves[0].group is None:
        return list(curves[int(name) - 1 : int(name)])
    return []


def curve_for_regime(curves: Sequence[Curve[Correlation | None]], reynolds: float) -> Curve[Correlation | None]:
    """Return the curve whose regime contains this Re, or else the first curve."""
    for curve in curves:
        low, high = curve.regime
        if low <= reynolds * _ROUNDING_MARGIN < high:
            return curve
    return curves[0]
