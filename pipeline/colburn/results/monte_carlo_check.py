"""The Monte Carlo check of a campaign's linearly propagated uncertainties."""

from dataclasses import dataclass

import numpy as np

from colburn.base import limits
from colburn.base.errors import InputError
from colburn.base.findings import Finding
from colburn.base.wording import join_words
from colburn.campaign.keys import MonteCarloSection
from colburn.fit.curves import FitResults
from colburn.ingest.readings import Readings
from colburn.reduce.reduction import Reduced
from colburn.transfer.by_analogy import TransferResults
from colburn.uncertainty.monte_carlo import MonteCarloComparison, compare_with_simulation
from colburn.uncertainty.propagation import propagate_function
from colburn.uncertainty.quantity import Uncertain

_MAX_CURVES = 8  # that are simulated
_NEGLIGIBLE_RELATIVE_U = 1e-9  # a quantity with less uncertainty is exact, and is not simulated
_MIN_REPORTED_FAILED_FRACTION = 0.005  # a smaller fraction would be printed as 0 %


@dataclass(frozen=True)
class MonteCarloCheck:
    """The settings of the simulation, its comparison with the linear result for each quantity, and any warning."""

    options: MonteCarloSection
    comparisons: list[MonteCarloComparison]
    findings: list[Finding]


def run_monte_carlo_check(
    options: MonteCarloSection, reduced: Reduced, fitted: FitResults, transferred: TransferResults
) -> MonteCarloCheck:
    """Simulate the least certain run and the fitted correlations, and warn if the linear result disagrees."""
    _require_within_limit(options.trials, reduced.readings)
    candidates = _least_certain_run_quantities(reduced, transferred) | _correlation_quantities(fitted, transferred)
    quantities = {
        name: quantity
        for name, quantity in candidates.items()
        if quantity.u > _NEGLIGIBLE_RELATIVE_U * abs(quantity.value)
    }
    results = compare_with_simulation(quantities, reduced.readings.rows.run_of_row, options.trials, options.seed)
    findings = []
    if disagreements := [result for result in results if not result.agrees]:
        findings.append(_disagreement_warning(disagreements))
    return MonteCarloCheck(options, results, findings)


def _require_within_limit(trials: int, readings: Readings) -> None:
    """Refuse a simulation that would take many hours. Each trial repeats every row, and every fit to a log."""
    size = len(readings.rows)
    if any(np.ndim(reading.quantity.value) == 2 for reading in readings.inputs.values()):
        size += sum(len(log.time[log.window]) for log in readings.logs.values())
    if trials * size > limits.SIMULATED_READINGS:
        allowed = limits.SIMULATED_READINGS // size
        raise InputError(
            f"{trials:,} Monte Carlo trials of {size:,} readings are too many; the limit is "
            f"{limits.SIMULATED_READINGS:,} simulated readings. Use at most {allowed} trials.",
            key=("monte_carlo", "trials"),
        )


def _least_certain_run_quantities(reduced: Reduced, transferred: TransferResults) -> dict[str, Uncertain]:
    """Return the measured and the transferred value of the run that has the largest relative uncertainty."""
    measured = transferred.runs[reduced.result_name]
    with np.errstate(all="ignore"):
        run = int(np.argmax(np.where(reduced.included, measured.u / measured.value, -1)))
    return {
        f"{name} of run {reduced.names[run]}": transferred.runs[name].at(run)
        for name in (reduced.result_name, transferred.result_name)
        if name
    }


def _correlation_quantities(fitted: FitResults, transferred: TransferResults) -> dict[str, Uncertain]:
    """Return each curve's fitted parameters, and its fitted and transferred values in the middle of its range.

    C and those values are compared as logarithms, because their coverage intervals are computed for the logarithm.
    """
    quantities = {}
    for curve, transferred_correlation in zip(fitted.curves[:_MAX_CURVES], transferred.correlations, strict=False):
        curve_suffix = f", {curve.name}" if curve.name else ""
        if curve.fit:
            for name in curve.fit.parameter_names:
                if name not in curve.fit.fixed:
                    quantities[curve.fit.parameter_labels[name] + curve_suffix] = curve.fit.parameters[name]
        for correlation in (curve.fit, transferred_correlation):
            if correlation:
                mid_range_value = correlation.value_with_uncertainty(*correlation.midpoint)
                quantities[f"ln {correlation.number} at mid-range{curve_suffix}"] = propagate_function(
                    np.log, mid_range_value
                )
    return quantities


def _disagreement_warning(disagreements: list[MonteCarloComparison]) -> Finding:
    u_ratios = [result.simulated.u / result.linear.u for result in disagreements]
    worst_ratio = max(u_ratios, key=lambda ratio: abs(ratio - 1))
    failed_fraction = max(result.failed_fraction for result in disagreements)
    names = join_words([result.quantity for result in disagreements])
    statement = (
        f"The Monte Carlo simulation disagrees with the linear result for {names}: its standard uncertainty is up to "
        f"{worst_ratio:.2f} times as large"
    )
    if failed_fraction >= _MIN_REPORTED_FAILED_FRACTION:
        statement += f", and {failed_fraction * 100:.0f} % of the trials gave an impossible state"
    remedy = "Report the simulated interval, and reduce the largest uncertainty."
    return Finding("nonlinear", "warning", f"{statement}.", remedy)
