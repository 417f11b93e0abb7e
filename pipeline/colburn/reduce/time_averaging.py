"""Time averages for a mass-loss run whose logged conditions drift, and the mass loss from a logged balance."""

from collections.abc import Callable

import numpy as np
from scipy.integrate import cumulative_trapezoid

from colburn.base.arrays import Array
from colburn.base.findings import Finding
from colburn.ingest.log_channels import time_weights
from colburn.reduce.calculation import Calculation, Preparation, Step
from colburn.uncertainty.autocorrelation import estimate_noise
from colburn.uncertainty.propagation import propagate_function
from colburn.uncertainty.quantity import Source, Uncertain

_LARGE_SLOPE_CHANGE = 0.15  # relative; above this, a run gets the warning not-steady
_MIN_SAMPLES_FOR_CURVATURE = 6
_SIGNIFICANT_CURVATURE = 3  # standard uncertainties
_NEWTON_ITERATIONS = 4
_TEMPERATURE_STEP = 0.01  # K, for the numerical derivative

DrivingForce = Callable[[Calculation], Array]


def average_logs(prepared: Preparation, driving_force: DrivingForce) -> None:
    """Turn the logs into the inputs that a steady run, weighed before and after, would have."""
    if "mass" in prepared.inputs:
        _mass_loss_from_balance(prepared, driving_force)
    _set_effective_temperature(prepared, driving_force)


def _mass_loss_from_balance(prepared: Preparation, driving_force: DrivingForce) -> None:
    """Replace the logged input ``mass`` by the inputs ``mass_loss`` and ``duration``."""
    readings, rows = prepared.readings, prepared.readings.rows
    loss, u_loss, duration, slope_change = np.full((4, len(rows.names)), np.nan)
    for run, log in readings.logs.items():
        history, time = readings.inputs_over_window(run), log.time[log.window]
        force = np.broadcast_to(driving_force(prepared.calculation(history)), len(time))
        measured = log.measured_blocks(readings.inputs["mass"].logged_sources)
        duration[run] = np.ptp(time)
        loss[run], u_loss[run], slope_change[run] = _fit_mass_loss(
            _scaled_exposure(time, force)[measured], history["mass"][measured]
        )
    readings.refuse(
        ~(loss > 0)[rows.run_of_row],
        ["mass"],
        lambda _: "the balance does not fall during the run. Is it the right channel?",
    )

    # The systematic errors of the balance are scaled to the fitted loss. The random uncertainty is the larger of the
    # stated one and that from the scatter about the line.
    balance = prepared.inputs.pop("mass")
    u_stated = np.sqrt(balance.variance("random"))
    systematic_only = balance.without_sources(lambda source: source.kind == "random")
    fitted_loss = systematic_only.map_linear(lambda decrease: decrease * loss / balance.value)
    u_random = np.maximum(u_loss, u_stated)
    noise = Source("mass", "random", "run", u=u_random, unit="kg")
    prepared.inputs["mass_loss"] = fitted_loss.with_errors({noise: u_random})
    prepared.inputs["duration"] = Uncertain(duration)
    prepared.steps += [
        Step("mass_loss", "Δm", "kg", loss, is_symbol_only=True),
        Step("duration", "t", "s", duration, is_symbol_only=True),
    ]
    prepared.remarks.append(
        "The mass loss is from a straight line fitted to the balance's readings against the time integral of the "
        "driving force."
    )
    _warn_of_unsteady_loss(prepared, slope_change)


def _scaled_exposure(time: Array, force: Array) -> Array:
    """Return the time integral of the driving force, scaled to a range of 1 and a mean of 0.

    If the driving force is not always positive, time itself is used.
    """
    if not np.all(force > 0):
        return (time - time.mean()) / np.ptp(time)
    exposure = cumulative_trapezoid(force, time, initial=0)
    return (exposure - exposure.mean()) / exposure[-1]


def _fit_mass_loss(exposure: Array, mass: Array) -> tuple[Array, float, Array]:
    """Return the mass loss [kg], its standard uncertainty from the scatter, and the relative change in the slope.

    At a constant h_m the mass falls linearly with the time integral of the driving force, however that force varies.
    The loss is the fall of the least-squares line.
    """
    exposure = exposure - exposure.mean()
    weights = -exposure / (exposure @ exposure)
    loss = weights @ mass
    residuals = mass - np.mean(mass) + loss * exposure
    return loss, estimate_noise(residuals).u(weights), _change_of_slope(exposure, residuals) / loss


def _change_of_slope(exposure: Array, residuals: Array) -> float:
    """Return the change in slope from the first half of a log to the second, or 0 if noise could explain it.

    That change is the quadratic coefficient of a parabola fitted to the residuals.
    """
    if len(exposure) < _MIN_SAMPLES_FOR_CURVATURE:
        return 0.0
    weights = np.linalg.pinv(np.vander(exposure, 3))[0]
    change = float(weights @ residuals)
    parabola_residuals = residuals - np.polyval(np.polyfit(exposure, residuals, 2), exposure)
    if abs(change) > _SIGNIFICANT_CURVATURE * estimate_noise(parabola_residuals).u(weights):
        return change
    return 0.0


def _warn_of_unsteady_loss(prepared: Preparation, slope_change: Array) -> None:
    rows = prepared.readings.rows
    unsteady = (np.abs(slope_change) > _LARGE_SLOPE_CHANGE) & ~rows.excluded
    if unsteady.any():
        largest = np.abs(slope_change[unsteady]).max()
        statement = (
            f"The rate of mass loss per unit of driving force changes by up to {largest * 100:.0f} % during the log, "
            "so h_m is a time average."
        )
        remedy = "Check that the balance was not disturbed, or set window under [log]."
        prepared.findings.append(Finding("not-steady", "warning", statement, remedy, runs=rows.names_of(unsteady)))


def _set_effective_temperature(prepared: Preparation, driving_force: DrivingForce) -> None:
    """Replace each run's mean temperature by the temperature that gives the time mean of the driving force.

    The mass loss follows the mean of the driving force, which is larger than the driving force at the mean temperature.
    """
    readings, rows = prepared.readings, prepared.readings.rows
    name = "fluid_temperature"
    if "surface_temperature" in prepared.inputs:
        name = "surface_temperature"
    shifts = np.zeros(len(rows.names))
    for run, log in readings.logs.items():
        history, weights = readings.inputs_over_window(run), time_weights(log.time[log.window])
        force = np.broadcast_to(driving_force(prepared.calculation(history)), len(weights))
        mean_force = np.average(force, weights=weights)
        row = rows.first_row[run]
        means = {key: np.broadcast_to(quantity.value, len(rows))[row] for key, quantity in prepared.inputs.items()}
        for _ in range(_NEWTON_ITERATIONS):
            temperatures = means[name] + shifts[run] + np.array([0, _TEMPERATURE_STEP])
            trial_force, stepped_force = driving_force(prepared.calculation(means | {name: temperatures}))
            if stepped_force != trial_force:
                shifts[run] += _TEMPERATURE_STEP * (mean_force - trial_force) / (stepped_force - trial_force)
    prepared.inputs[name] = propagate_function(np.add, prepared.inputs[name], np.nan_to_num(shifts)[rows.run_of_row])
    prepared.remarks.append(
        f"The {name.replace('_', ' ')} of each run is the value that gives the time mean of the driving force over "
        "its log."
    )
