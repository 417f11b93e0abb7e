"""The last steps of a Wilson plot: the h of each run, and checks that the fit has separated the resistances."""

from dataclasses import dataclass, replace

import numpy as np

from colburn.base.arrays import Array
from colburn.base.findings import Finding
from colburn.base.wording import format_number, format_range
from colburn.fit.curves import FitResults, expand_to_runs
from colburn.fit.fitted_correlation import Fit
from colburn.reduce.calculation import OVERALL_NUSSELT, SeriesResistance
from colburn.reduce.factors import factor_key
from colburn.reduce.reduction import Reduced
from colburn.uncertainty.propagation import Values, propagate
from colburn.uncertainty.quantity import Estimate

_MIN_REYNOLDS_VARIATION = 2.0  # highest over lowest Re; with less, m and the resistances are collinear
_MAX_RELATIVE_UNCERTAINTY = 0.15  # of Nu, or of one resistance as a fraction of the total


@dataclass(frozen=True, kw_only=True)
class WilsonPlot:
    """The resistances in series, and the coordinates of each fitted run in K/W. Any other run has NaN."""

    resistances: list[SeriesResistance]
    tested_side: Array  # 1/(h A), from the fitted correlation
    overall: Array  # 1/(UA), without the resistances that are not constant
    u_overall: Array  # the standard deviation of the scatter of 1/(UA)

    @property
    def constant(self) -> SeriesResistance:
        """Return the resistance at which the line meets the axis."""
        return next(resistance for resistance in self.resistances if resistance.is_constant)


def wilson_plot(reduced: Reduced, fitted: FitResults) -> WilsonPlot | None:
    """Return the Wilson plot of the runs, or None if no resistances were fitted."""
    resistances = reduced.calculation.series_resistances
    if not (resistances and fitted.fits):
        return None
    tested_side, overall, u_overall = np.full((3, len(reduced.names)), np.nan)
    for fit in fitted.fits:
        runs = fit.run_indices
        conductance = reduced.values("UA")[runs] / reduced.values(OVERALL_NUSSELT)[runs]  # h A/Nu
        factors = {name: reduced.values(factor_key(name))[runs] for name in fit.factor_ranges}
        nusselt = fit.value(reduced.values("Re")[runs], reduced.values("Pr")[runs], factors)
        tested_side[runs] = 1 / (nusselt * conductance)
        overall[runs] = 1 / reduced.values("UA")[runs]
        u_overall[runs] = overall[runs] * fit.run_scatter
        for resistance in resistances:
            if not resistance.is_constant:
                name = resistance.coefficient.name
                overall[runs] -= fit.series_resistances[name].value * reduced.values(name)[runs] / conductance
    return WilsonPlot(resistances=resistances, tested_side=tested_side, overall=overall, u_overall=u_overall)


def remove_series_resistances(reduced: Reduced, fitted: FitResults) -> Reduced:
    """Add each run's Nu and h on the tested side, from 1/Nu = 1/Nu_overall - Σ b_j X_j with the fitted b_j.

    These values are for the tables and figures. They are not new measurements, and are never fitted again.
    """
    resistance_names = [resistance.coefficient.name for resistance in reduced.calculation.series_resistances]
    if not (resistance_names and fitted.fits):
        return reduced
    coefficients = {}
    for name in resistance_names:
        value_by_fit = [fit.series_resistances[name] for fit in fitted.fits]
        coefficients[f"coefficient of {name}"] = expand_to_runs(fitted, len(reduced.names), value_by_fit, np.nan)

    def model(values: Values) -> Values:
        series_resistance = sum(values[f"coefficient of {name}"] * values[name] for name in resistance_names)
        tested_resistance = 1 / values[OVERALL_NUSSELT] - series_resistance
        nusselt = np.where(tested_resistance > 0, 1 / tested_resistance, np.nan)
        return {"Nu": nusselt, "h": nusselt * values["U"] / values[OVERALL_NUSSELT]}

    findings = []
    for curve in fitted.curves:
        if curve.fit is None:
            continue
        for finding in _check_signs(curve.fit, reduced) + _check_separation(curve.fit, reduced):
            if curve.name:
                finding = replace(finding, curves=[curve.name])
            findings.append(finding)
    tested_side = propagate(model, reduced.runs | coefficients)
    return replace(reduced, runs=reduced.runs | tested_side, findings=reduced.findings + findings)


def _check_signs(fit: Fit, reduced: Reduced) -> list[Finding]:
    """Warn of the first fitted resistance that is negative."""
    for resistance in reduced.calculation.series_resistances:
        estimate = fit.series_resistances[resistance.coefficient.name].estimate()
        if estimate.value < 0:
            return [_negative_resistance_warning(resistance, estimate)]
    return []


def _negative_resistance_warning(resistance: SeriesResistance, estimate: Estimate) -> Finding:
    subject = resistance.description
    if resistance.is_constant:
        subject += f", {format_number(estimate.value, 2)} {resistance.coefficient.unit},"
    remedy = "Do not publish this C and m."
    if estimate.interval[1] > 0:
        explanation = "Its interval includes 0, so it may only be too small to measure."
    else:
        explanation = (
            "The tested side does not follow one power law here, or the other side does not behave as assumed."
        )
        remedy += " Check the key other under [exchanger]."
    statement = f"{subject} is negative, which is impossible. {explanation}"
    return Finding("negative-resistance", "warning", statement, remedy)


def _check_separation(fit: Fit, reduced: Reduced) -> list[Finding]:
    """Warn if the flow rates vary too little to separate the resistances from each other."""
    nusselt = fit.value_with_uncertainty(*fit.midpoint)
    low, high = fit.reynolds_range
    range_is_too_narrow = "m" not in fit.fixed and high / low < _MIN_REYNOLDS_VARIATION
    if nusselt.u / nusselt.value > _MAX_RELATIVE_UNCERTAINTY or range_is_too_narrow:
        statement = (
            f"The range of flow rates, Re {format_range(low, high)}, cannot separate the tested side from the other "
            f"resistances: its Nu is uncertain by {format_number(float(100 * nusselt.u / nusselt.value), 2)} %, and "
            "the intervals are approximate."
        )
        remedy = "Widen the range, lower the other resistances, or give m a fixed value under [fit]."
        return [Finding("collinear", "warning", statement, remedy)]

    relative_uncertainties = []
    for name, coefficient in fit.series_resistances.items():
        term_over_total_resistance = (reduced.values(name) * reduced.values(OVERALL_NUSSELT))[fit.run_indices]
        relative_uncertainties.append(coefficient.u * np.mean(term_over_total_resistance))
    if max(relative_uncertainties) > _MAX_RELATIVE_UNCERTAINTY:
        statement = "The range of the other stream's flow rate cannot separate its resistance from the constant one."
        remedy = 'Vary that flow rate more, or set  other = "constant"  under [exchanger].'
        return [Finding("collinear", "warning", statement, remedy)]
    return []
