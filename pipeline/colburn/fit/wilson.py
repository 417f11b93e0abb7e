"""After a fit with resistances in series, as in a Wilson plot: each run's own h, and whether they were separated."""

from dataclasses import replace

import numpy as np

from colburn.base.findings import Finding
from colburn.base.wording import format_number, format_range, quoted
from colburn.fit.curves import FitResults, of_each_run
from colburn.fit.fitted_correlation import Fit
from colburn.reduce.calculation import OVERALL
from colburn.reduce.reduction import Reduced
from colburn.uncertainty.propagation import Values, propagate

_NARROW = 2.0  # the ratio of highest to lowest Re below which m and the resistances stand in for each other
_VAGUE = 0.15  # the standard uncertainty of the law, or of a share of the whole resistance, that says too little


def remove_series_resistances(reduced: Reduced, fitted: FitResults) -> Reduced:
    """With the Nu and h that are left in each run once the fitted resistances are taken off. They are for the tables
    and figures, and are never fitted again."""
    series = reduced.calculation.series
    if not (series and fitted.fits):
        return reduced
    count = len(reduced.names)
    sizes = {
        f"size of {name}": of_each_run(fitted, count, [fit.series[name] for fit in fitted.fits], np.nan)
        for name in series
    }

    def model(x: Values) -> Values:
        own = 1 / x[OVERALL] - sum(x[f"size of {name}"] * x[name] for name in series)
        nusselt = np.where(own > 0, 1 / own, np.nan)
        return {"Nu": nusselt, "h": nusselt * x["U"] / x[OVERALL]}

    findings = [
        replace(finding, message=f"Curve {quoted(curve.name)}: {finding.message}") if curve.name else finding
        for curve in fitted.curves
        if curve.fit
        for finding in (_negative(curve.fit), _not_separated(curve.fit, reduced))
        if finding
    ]
    found = propagate(model, reduced.runs | sizes)
    return replace(reduced, runs=reduced.runs | found, findings=reduced.findings + findings)


def _negative(fit: Fit) -> Finding | None:
    for name, size in fit.series.items():
        if (estimate := size.estimate()).value < 0:
            what = (
                f"remaining resistance, {format_number(estimate.value, 2)} K/W,"
                if name == "resistance"
                else "other stream's resistance"
            )
            why = (
                "Its interval takes in 0, so it may only be too small to find."
                if estimate.interval[1] > 0
                else "The tested side does not follow one power law here, or the other side is not as stated."
            )
            message = f"The {what} is negative, which no resistance can be. {why} Do not publish this C and m."
            return Finding("negative-resistance", "warning", message)
    return None


def _not_separated(fit: Fit, reduced: Reduced) -> Finding | None:
    line, (low, high) = fit.at(*fit.centre), fit.reynolds_range
    shares = [
        size.u * np.mean((reduced.values(name) * reduced.values(OVERALL))[fit.members])
        for name, size in fit.series.items()
    ]
    if line.u / line.value > _VAGUE or ("m" not in fit.fixed and high / low < _NARROW):
        message = (
            f"The range of the flows, Re {format_range(low, high)}, cannot separate the tested side from the other "
            f"resistances: its Nu is uncertain by {format_number(float(100 * line.u / line.value), 2)} %, and the "
            "intervals are "
            "rough. Widen the range, lower the other resistances, or hold m under [fit]."
        )
    elif max(shares) > _VAGUE:
        message = (
            "The range of the other stream's flow cannot separate its resistance from the constant one. Vary it, or "
            'set  other = "constant"  under [exchanger].'
        )
    else:
        return None
    return Finding("collinear", "warning", message)
