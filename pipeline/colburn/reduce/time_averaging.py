"""A run whose conditions drift while mass is being lost."""

from collections.abc import Callable

import numpy as np
from scipy.integrate import cumulative_trapezoid

from colburn.base.arrays import Array
from colburn.base.findings import Finding
from colburn.ingest.log_channels import time_weights
from colburn.reduce.calculation import Calculation, Preparation, Step
from colburn.uncertainty.autocorrelation import noise_of
from colburn.uncertainty.propagation import derive
from colburn.uncertainty.quantity import Source, Uncertain

_UNEVEN = 0.15


def average(logs: Preparation, driving_force: Callable[[Calculation], Array]) -> None:
    """Turn logs into the inputs of a run that was weighed before and after."""
    if "mass" in logs.inputs:
        _weigh(logs, driving_force)
    _average_driving_force(logs, driving_force)


def _weigh(logs: Preparation, driving_force: Callable[[Calculation], Array]) -> None:
    """A balance's reading falls in a straight line against the time integral of the driving force, however that
    changes. The loss is that line's fall, and its uncertainty comes from the scatter about it."""
    rows = logs.readings.rows
    loss, noise, duration, bend = np.full((4, len(rows.names)), np.nan)
    for run, log in logs.readings.logs.items():
        history, time = logs.readings.history(run), log.time[log.window]
        force = np.broadcast_to(driving_force(logs.calculation(history)), len(time))
        exposure = cumulative_trapezoid(force, time, initial=0)
        along = (
            (exposure - exposure.mean()) / exposure[-1] if np.all(force > 0) else (time - time.mean()) / np.ptp(time)
        )
        weights = -along / (along @ along)
        loss[run], duration[run] = weights @ history["mass"], np.ptp(time)
        residuals = history["mass"] - np.mean(history["mass"]) + loss[run] * along
        noise[run], bend[run] = noise_of(residuals).u(weights), _change_of_slope(along, residuals) / loss[run]
    logs.readings.refuse(
        ~(loss > 0)[rows.run_of_row],
        ["mass"],
        lambda _: "the balance does not fall during the run. Is it the right channel?",
    )
    balance = logs.inputs.pop("mass")
    stated = np.sqrt(balance.variance("random"))
    gain = balance.without(lambda source: source.kind == "random").mapped(lambda fall: fall * loss / balance.value)
    logs.inputs["mass_loss"] = gain.plus({Source("mass", "random", "run"): np.maximum(noise, stated)})
    logs.inputs["duration"] = Uncertain(duration)
    logs.steps += [Step("mass_loss", "Δm", "kg", loss), Step("duration", "t", "s", duration)]
    logs.remarks.append(
        "The loss is from a straight line through the balance's readings against the time integral of the "
        "driving force."
    )
    if (uneven := (np.abs(bend) > _UNEVEN) & ~rows.excluded).any():
        message = (
            f"The loss for each unit of driving force changes by up to {np.abs(bend[uneven]).max() * 100:.0f} "
            "% along the "
            "log, so h_m is a mean. Check that the balance was not disturbed, or set window under [log]."
        )
        logs.findings.append(Finding("not-steady", "warning", message, runs=rows.named(uneven)))


def _change_of_slope(along: Array, residuals: Array) -> float:
    """From the first half to the second, by a parabola; 0 if noise could account for it."""
    if len(along) < 6:
        return 0.0
    weights = np.linalg.pinv(np.vander(along, 3))[0]
    rest = residuals - np.polyval(np.polyfit(along, residuals, 2), along)
    return float(weights @ residuals) if abs(weights @ residuals) > 3 * noise_of(rest).u(weights) else 0.0


def _average_driving_force(logs: Preparation, driving_force: Callable[[Calculation], Array]) -> None:
    """The loss follows the mean of the driving force, which is more than the driving force at the mean temperature.

    So the temperature is moved from its mean to the one that gives the mean driving force.
    """
    rows = logs.readings.rows
    name = "surface_temperature" if "surface_temperature" in logs.inputs else "fluid_temperature"
    shifts = np.zeros(len(rows.names))
    for run, log in logs.readings.logs.items():
        history, weights = logs.readings.history(run), time_weights(log.time[log.window])
        wanted = np.average(np.broadcast_to(driving_force(logs.calculation(history)), len(weights)), weights=weights)
        means = {key: np.broadcast_to(x.value, len(rows))[rows.first_row[run]] for key, x in logs.inputs.items()}
        for _ in range(4):  # Newton's method
            nearby = means | {name: means[name] + shifts[run] + np.array([0, 0.01])}
            here, above = driving_force(logs.calculation(nearby))
            shifts[run] += 0.01 * (wanted - here) / (above - here) if above != here else 0
    logs.inputs[name] = derive(np.add, logs.inputs[name], np.nan_to_num(shifts)[rows.run_of_row])
    logs.remarks.append(
        f"The {name.replace('_', ' ')} is that which gives the mean of the driving force over each log."
    )
