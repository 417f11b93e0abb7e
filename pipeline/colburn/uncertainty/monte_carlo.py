"""Propagation of distributions by the Monte Carlo method (JCGM 101), as a check on the linear propagation.

Each trial draws every source of error at random, and repeats the whole calculation.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from colburn.base.arrays import FloatArray, Index
from colburn.base.progress import with_progress
from colburn.uncertainty.quantity import Estimate, MonteCarloDraw, Uncertain

_NORMAL_COVERAGE_FACTOR = 1.959964  # for a coverage probability of 95 %

# The linear result is accepted if the simulation meets all three of these limits.
_MAX_RELATIVE_U_DIFFERENCE = 0.10  # between the simulated and the linear standard uncertainty
_MAX_INTERVAL_SHIFT = 0.25  # of the middle of the coverage interval, in standard uncertainties
_MAX_FAILED_FRACTION = 0.01  # of the trials, which fail if they give an impossible state
# The first two limits grow by these numbers over √trials, to allow for the simulation's own sampling error.
_U_SAMPLING_ALLOWANCE = 1.5
_SHIFT_SAMPLING_ALLOWANCE = 4


@dataclass(frozen=True, kw_only=True)
class MonteCarloComparison:
    """The linear and the simulated estimate of one quantity, and the fraction of the trials that gave no value."""

    quantity: str
    linear: Estimate
    simulated: Estimate
    failed_fraction: float
    agrees: bool


def compare_with_simulation(
    quantities: Mapping[str, Uncertain], run_of_row: Index, trials: int, seed: int
) -> list[MonteCarloComparison]:
    """Simulate each scalar quantity, and compare the result with that of the linear propagation."""
    rng = np.random.default_rng(seed)
    samples = np.empty((trials, len(quantities)))
    with np.errstate(all="ignore"):
        for trial in with_progress(range(trials), "Monte Carlo trial"):
            draw = MonteCarloDraw(rng, run_of_row)
            samples[trial] = [draw.value_of(quantity) for quantity in quantities.values()]
    return [
        _compare(name, quantity, simulated_values)
        for (name, quantity), simulated_values in zip(quantities.items(), samples.T, strict=True)
    ]


def _compare(name: str, quantity: Uncertain, simulated_values: FloatArray) -> MonteCarloComparison:
    """Compare one quantity's simulated values with its linear estimate.

    The simulated interval is the probabilistically symmetric 95 % coverage interval. The simulation does not allow for
    finite degrees of freedom, so that interval is widened about the median by k/1.96, as the linear one is.
    """
    trials = len(simulated_values)
    valid_values = simulated_values[np.isfinite(simulated_values)]
    failed_fraction = 1 - len(valid_values) / trials
    low = median = high = u = np.nan
    if len(valid_values) > 1:
        low, median, high = np.quantile(valid_values, [0.025, 0.5, 0.975])
        u = float(np.std(valid_values, ddof=1))
    widening = float(quantity.coverage_factor()) / _NORMAL_COVERAGE_FACTOR
    interval = float(median - widening * (median - low)), float(median + widening * (high - median))

    linear = quantity.estimate()
    u_tolerance = (_MAX_RELATIVE_U_DIFFERENCE + _U_SAMPLING_ALLOWANCE / trials**0.5) * linear.u
    shift_tolerance = (_MAX_INTERVAL_SHIFT + _SHIFT_SAMPLING_ALLOWANCE / trials**0.5) * linear.u
    agrees = (
        abs(u - linear.u) <= u_tolerance
        and abs((low + high) / 2 - linear.value) <= shift_tolerance
        and failed_fraction < _MAX_FAILED_FRACTION
    )
    return MonteCarloComparison(
        quantity=name,
        linear=linear,
        simulated=Estimate(float(median), u, interval),
        failed_fraction=failed_fraction,
        agrees=bool(agrees),
    )
