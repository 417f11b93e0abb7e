"""The Monte Carlo check of a campaign's linear uncertainties."""

from dataclasses import dataclass

import numpy as np

from colburn.base.findings import Finding
from colburn.base.wording import join_words
from colburn.campaign.keys import MonteCarloSection
from colburn.fit.curves import FitResults
from colburn.reduce.reduction import Reduced
from colburn.transfer.by_analogy import TransferResults
from colburn.uncertainty import monte_carlo
from colburn.uncertainty.propagation import derive


@dataclass(frozen=True)
class Simulation:
    options: MonteCarloSection
    trials: list[monte_carlo.Trial]
    findings: list[Finding]


def simulate(
    options: MonteCarloSection, reduced: Reduced, fitted: FitResults, counterpart: TransferResults
) -> Simulation:
    """Simulate the least certain run and the fit. Positive quantities are compared on the scale of their intervals."""
    measured = counterpart.runs[reduced.measured]
    with np.errstate(all="ignore"):
        worst = int(np.argmax(np.where(reduced.included, measured.u / measured.value, -1)))
    quantities = {
        f"{name} of run {reduced.names[worst]}": counterpart.runs[name].at(worst)
        for name in (reduced.measured, counterpart.headline)
        if name
    }
    for curve, carried in zip(fitted.curves[:8], counterpart.correlations, strict=False):
        of = f", {curve.name}" if curve.name else ""
        for name in (name for name in curve.fit.varied if name not in curve.fit.fixed) if curve.fit else ():
            assert curve.fit
            quantities[name.replace("ln_C", "ln C").replace("factor", "exponent of", 1) + of] = curve.fit.parameters[
                name
            ]
        for law in filter(None, (curve.fit, carried)):
            quantities[f"ln {law.number} at mid-range{of}"] = derive(np.log, law.at(*law.centre))
    quantities = {name: quantity for name, quantity in quantities.items() if quantity.u > 1e-9 * abs(quantity.value)}
    trials = monte_carlo.simulate(quantities, reduced.readings.rows.run_of_row, options.trials, options.seed)
    findings = []
    if apart := [trial for trial in trials if not trial.agrees]:
        ratio = max((trial.simulated.u / trial.linear.u for trial in apart), key=lambda x: abs(x - 1))
        failed = max(trial.failed for trial in apart)
        message = (
            "The simulation disagrees with the linear result for "
            f"{join_words([trial.quantity for trial in apart])}: its "
            f"spread is up to {ratio:.2f} times as large"
        )
        message += f", and {failed * 100:.0f} % of the trials were impossible" if failed >= 0.005 else ""
        findings.append(
            Finding("nonlinear", "warning", f"{message}. Quote the simulated interval, and reduce the largest error.")
        )
    return Simulation(options, trials, findings)
