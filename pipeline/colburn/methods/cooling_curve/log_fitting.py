"""From the log of each run to the part of it that decays, and its fit."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from colburn.base.arrays import Array
from colburn.base.errors import Problem
from colburn.base.findings import Finding
from colburn.base.wording import join_words
from colburn.methods.cooling_curve import decay
from colburn.methods.cooling_curve.decay import FEWEST_SAMPLES, Decay, TemperatureHistory
from colburn.reduce.calculation import Preparation
from colburn.uncertainty.propagation import Values

_UNEVEN, _MISFIT = 0.10, 0.05


@dataclass(frozen=True)
class FittedLog:
    """``part`` is the place of the fitted samples in the run's window."""

    part: slice
    decay: Decay


def curve_of(logs: Preparation, values: Values, run: int, radiation: Array) -> TemperatureHistory:
    """One run's series, out of inputs that hold those of all runs, or one number for each."""
    log, count = logs.readings.logs[run], len(logs.readings.rows)
    time = log.time[log.window]

    def series(name: str) -> Array:
        if np.ndim(values[name]) == 2:
            return values[name][: len(time), run]
        return np.full(len(time), np.broadcast_to(values[name], count)[run])

    return TemperatureHistory(
        time=time,
        body=series("body_temperature"),
        stream=series("fluid_temperature"),
        walls=series("surroundings_temperature" if "surroundings_temperature" in values else "fluid_temperature"),
        radiation=np.broadcast_to(radiation, count)[run],
    )


def _fit(curve: TemperatureHistory, settling: float) -> FittedLog | None:
    excess = curve.body - curve.stream
    if len(excess) < FEWEST_SAMPLES or not np.ptp(excess) > 0:
        return None
    start, guess = decay.find_start(curve.time, excess)
    settled = int(np.searchsorted(curve.time, curve.time[start] + settling))
    part = slice(max(start, min(settled, (start + len(excess)) // 2, len(excess) - FEWEST_SAMPLES)), None)
    fit = decay.fit_decay(curve[part], guess)
    falls = fit.rate * np.ptp(fit.curve.time) > 1e-3
    return FittedLog(part, fit) if falls and (fit.rate > 3 * fit.u or decay.misfit(fit)) else None


def fit_curves(logs: Preparation, values: Values, radiation: Array, settling: Array) -> dict[int, FittedLog]:
    """Fit each sound run, from ``settling`` seconds after the end of any flat start. Refuse those that do not decay."""
    rows, fits = logs.readings.rows, {}
    for run, log in logs.readings.logs.items():
        if rows.unusable[run]:
            continue
        if fit := _fit(curve_of(logs, values, run, radiation), np.broadcast_to(settling, len(rows))[run]):
            fits[run] = fit
            continue
        rows.unusable[run] = True
        cause = (
            f"the body does not approach the fluid temperature over {FEWEST_SAMPLES} or more samples. Check "
            "fluid_temperature and the channel. If the log holds a reheating or a second curve, set window under [log]."
        )
        rows.problems += [] if run in rows.reasons else [Problem(cause + rows.way_out(run), log.label)]
    return fits


def _unevenness(fit: Decay) -> str:
    """How a log departs from its balance, if it does. A break would hide in the thirds' noise."""
    pieces = decay.thirds(fit)
    # Each third has its own mean temperature, and so its own share of radiation.
    rates = [piece.rate + fit.curve.radiative_rate - piece.curve.radiative_rate for piece in pieces]
    for (one, first), (other, second) in combinations(zip(rates, pieces, strict=True), 2):
        if abs(one - other) > _UNEVEN * fit.rate and abs(one - other) > 3 * np.hypot(first.u, second.u):
            return (
                f"h by thirds of the log is {join_words([f'{rate / fit.rate:.2f}' for rate in rates])} times "
                "its overall "
                "value"
            )
    misfit = decay.misfit(fit)
    return f"the log leaves the fit by {misfit * 100:.0f} % of the initial difference" if misfit > _MISFIT else ""


def not_exponential(fits: Mapping[str, Decay]) -> list[Finding]:
    uneven = {name: how for name, fit in fits.items() if (how := _unevenness(fit))}
    if not uneven:
        return []
    name, how = next(iter(uneven.items()))
    message = (
        f"The curve does not follow one h: in run {name}, {how}. Check the fluid temperature and that nothing was "
        "disturbed, or set window under [log]."
    )
    return [Finding("not-exponential", "warning", message, runs=list(uneven))]
