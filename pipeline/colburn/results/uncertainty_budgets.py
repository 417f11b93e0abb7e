"""The uncertainty budgets of a campaign's main results, and advice on which measurement to improve first."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from colburn.base.arrays import Mask
from colburn.fit.curves import FitResults
from colburn.fit.fitted_correlation import Fit
from colburn.reduce.reduction import Reduced
from colburn.transfer.by_analogy import TransferResults
from colburn.uncertainty.budget import Budget, compute_budget
from colburn.uncertainty.quantity import Source, Uncertain

_MAX_CURVES = 4  # that get a budget of their own

_BudgetFunction = Callable[..., Budget]


@dataclass(frozen=True)
class Budgets:
    """The budgets of the measured coefficient, the fit's parameters, its mid-range value and the transferred value."""

    budgets: list[Budget]
    advice: str

    def source_names(self, min_share: float = 0.0) -> list[str]:
        """Return the sources that have at least this fraction of the variance in some budget, the largest first."""
        largest_shares: dict[str, float] = {}
        for budget in self.budgets:
            for entry in budget.entries:
                if entry.source not in largest_shares:
                    largest_shares[entry.source] = max(other.share_of(entry.source) for other in self.budgets)
        names = [name for name, share in largest_shares.items() if share >= min_share]
        return sorted(names, key=lambda name: -round(largest_shares[name], 4))


def compute_budgets(reduced: Reduced, fitted: FitResults, transferred: TransferResults) -> Budgets:
    """Compute the budgets. The advice is about the last mid-range value, or the measured one if there is no fit."""
    budget_of = partial(compute_budget, u_of_source=cache(partial(_own_uncertainty, reduced)))
    measured = transferred.runs[reduced.result_name]
    budgets = _budget_over_runs(budget_of, reduced.result_name, measured, reduced.included)
    budgets += _fit_budgets(budget_of, fitted)
    advice = _improvement_advice(budgets[-1])
    if name := transferred.result_name:
        budgets += _budget_over_runs(budget_of, f"transferred {name}", transferred.runs[name], reduced.included)
    return Budgets([budget for budget in budgets if budget.entries], advice)


def _own_uncertainty(reduced: Reduced, source: Source) -> float | None:
    """Return one value for a source's own standard uncertainty, or None if an instrument's differs between inputs."""
    included_rows = reduced.included[reduced.readings.rows.run_of_row]
    if source.origin == "instrument":
        sizes = set()
        for reading in reduced.readings.inputs.values():
            for other in reading.quantity.components:
                if (other.name, other.origin) == (source.name, source.origin):
                    sizes.add((f"{_rms_uncertainty(included_rows, other):.6g}", other.unit))
        if len(sizes) > 1:
            return None
    return _rms_uncertainty(included_rows, source)


def _rms_uncertainty(included_rows: Mask, source: Source) -> float | None:
    """Return a source's own standard uncertainty, as the root mean square over the readings of the included runs."""
    if source.u is None:
        return None
    values = np.asarray(source.u)
    if values.ndim:
        values = values[..., included_rows]
    return float(np.sqrt(np.nanmean(values**2)))


def _budget_over_runs(budget_of: _BudgetFunction, label: str, quantity: Uncertain, included: Mask) -> list[Budget]:
    """Return a list with the budget of a quantity over the included runs. It is empty if none of them has a value."""
    has_value = included & np.isfinite(quantity.value)
    if not has_value.any():
        return []
    if not has_value.all():
        quantity = quantity.at(has_value)
    return [budget_of(label, quantity)]


def _fit_budgets(budget_of: _BudgetFunction, fitted: FitResults) -> list[Budget]:
    """Return the budgets of a single fit's parameters and mid-range value, or of several curves' mid-range values."""
    budgets = []
    if fitted.is_divided:
        named_fits = [(curve.name, curve.fit) for curve in fitted.curves if curve.fit]
        for name, fit in named_fits[:_MAX_CURVES]:
            budgets.append(budget_of(f"{fit.number}, {name}", fit.value_with_uncertainty(*fit.midpoint)))
    else:
        for fit in fitted.fits:
            budgets += _parameter_budgets(budget_of, fit)
            budgets.append(budget_of(f"{fit.number} at mid-range", fit.value_with_uncertainty(*fit.midpoint)))
    return budgets


def _parameter_budgets(budget_of: _BudgetFunction, fit: Fit) -> list[Budget]:
    """Return the budgets of C and of each fitted exponent."""
    # The absolute uncertainty of ln C is the relative uncertainty of C.
    ln_c_budget = budget_of("C", fit.parameters["ln_C"], relative=False)
    budgets = [replace(ln_c_budget, relative=True)]
    for name in fit.parameter_names[1:]:
        if name not in fit.fixed:
            budgets.append(budget_of(fit.parameter_labels[name], fit.parameters[name], relative=False))
    return budgets


def _improvement_advice(budget: Budget) -> str:
    """Name the input or instrument that contributes most to the variance, and say how to reduce its contribution."""
    measurements = [entry for entry in budget.entries if entry.origin in ("input", "instrument")]
    if not measurements:
        return (
            "No instrument has a stated uncertainty, so the budget cannot say which to improve. State their "
            "uncertainties."
        )
    largest_measurement, largest_overall = measurements[0], budget.entries[0]
    remedy = "average it longer or add runs"
    if largest_measurement.kind == "systematic":
        remedy = "calibrate it"
    advice = (
        f"Improve {largest_measurement.source} first: its {largest_measurement.kind} error is "
        f"{largest_measurement.share * 100:.0f} % of the variance of {budget.quantity}, so {remedy}."
    )
    if largest_overall is largest_measurement:
        return advice
    cause = f"the {largest_overall.source}"
    if largest_overall.origin == "scatter":
        cause = "scatter that no stated error explains"
    return f"{advice} A larger part, {largest_overall.share * 100:.0f} %, comes from {cause}."
