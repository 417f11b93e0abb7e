"""The uncertainty of the results, taken apart: budgets, and what to improve first."""

from dataclasses import dataclass, replace

import numpy as np

from colburn.fit.curves import FitResults
from colburn.reduce.reduction import Reduced
from colburn.transfer.by_analogy import TransferResults
from colburn.uncertainty.budget import Budget, budget

_CURVES = 4  # that have a budget of their own


@dataclass(frozen=True)
class Budgets:
    """Of the measured coefficient, the fit's parameters, its middle, and the transferred value."""

    budgets: list[Budget]
    advice: str

    def source_names(self, least: float = 0.0) -> list[str]:
        """The sources with at least this share somewhere, each once, the largest first."""
        names = dict.fromkeys(share.source for one in self.budgets for share in one.shares)
        largest = {name: max(one.share_of(name) for one in self.budgets) for name in names}
        return sorted((name for name in names if largest[name] >= least), key=lambda name: -round(largest[name], 4))


def budgets(reduced: Reduced, fitted: FitResults, counterpart: TransferResults) -> Budgets:
    def of_runs(name: str, label: str) -> list[Budget]:
        quantity = counterpart.runs[name]
        runs = reduced.included & np.isfinite(quantity.value)
        return [budget(label, quantity if runs.all() else quantity.at(runs))] if runs.any() else []

    found = of_runs(reduced.measured, reduced.measured)
    main = found[0]
    for curve in [curve for curve in fitted.curves if curve.fit and fitted.divided][:_CURVES]:
        assert curve.fit
        found.append(main := budget(f"{curve.fit.number}, {curve.name}", curve.fit.at(*curve.fit.centre)))
    for fit in [] if fitted.divided else fitted.fits:
        found.append(replace(budget("C", fit.parameters["ln_C"], relative=False), relative=True))
        found += [
            budget(name.replace("factor", "exponent of", 1), fit.parameters[name], relative=False)
            for name in fit.varied[1:]
            if name not in fit.fixed
        ]
        found.append(main := budget(f"{fit.number} at mid-range", fit.at(*fit.centre)))
    if counterpart.headline:
        found += of_runs(counterpart.headline, f"transferred {counterpart.headline}")
    return Budgets([one for one in found if one.shares], _advice(main))


def _advice(main: Budget) -> str:
    shares = main.shares
    if not (own := [share for share in shares if share.origin in ("input", "instrument")]):
        return "No instrument has a stated uncertainty, so the budget cannot say which to improve. State them first."
    best = own[0]
    how = "calibrate it" if best.kind == "systematic" else "average it longer or add runs"
    advice = (
        f"Improve {best.source} first: its {best.kind} error is {best.share * 100:.0f} % of the variance of "
        f"{main.quantity}, so {how}"
    )
    if shares[0] is best:
        return f"{advice}."
    first = "scatter that no stated error explains" if shares[0].origin == "scatter" else f"the {shares[0].source}"
    return f"{advice}. A larger share, {shares[0].share * 100:.0f} %, comes from {first}."
