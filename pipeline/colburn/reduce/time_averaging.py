"""Time averages for a mass-loss run whose logged conditions drift, and the loss from a logged balance or total."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.integrate import cumulative_trapezoid

from colburn.base.arrays import Array
from colburn.base.findings import Finding
from colburn.ingest.log_channels import time_weights
from colburn.ingest.log_files import refuse_run
from colburn.ingest.running_totals import describe_reset, false_reading_warnings, find_false_readings, running_median
from colburn.reduce.calculation import Calculation, Preparation, Step
from colburn.uncertainty.autocorrelation import estimate_noise
from colburn.uncertainty.propagation import propagate_function
from colburn.uncertainty.quantity import Source, Uncertain

_LARGE_SLOPE_CHANGE = 0.15  # relative; above this, a run gets the warning not-steady
_MIN_SAMPLES_FOR_CURVATURE = 6
_SIGNIFICANT_CURVATURE = 3  # standard uncertainties
_LARGE_LACK_OF_FIT = 0.025  # as a fraction of the rise; a parabola with the large change of slope deviates by this
_NOISE_MULTIPLE = 4
_DURATION_TOLERANCE = 0.02  # the fraction by which a log may differ from the stated duration without a note
_UNSTEADY_REMEDY = "Check that the specimen was not disturbed, or set window under [log]."
_NEWTON_ITERATIONS = 4
_TEMPERATURE_STEP = 0.01  # K, for the numerical derivative

DrivingForce = Callable[[Calculation], Array]


def average_logs(prepared: Preparation, driving_force: DrivingForce) -> None:
    """Turn the logs into the inputs that a steady run, weighed before and after, would have."""
    if "mass" in prepared.inputs:
        _mass_loss_from_balance(prepared, driving_force)
    for name in prepared.readings.method_inputs:
        if name != "duration" and prepared.readings.inputs[name].is_rise:
            _loss_from_running_total(prepared, name, driving_force)
    _set_effective_temperature(prepared, driving_force)


def _mass_loss_from_balance(prepared: Preparation, driving_force: DrivingForce) -> None:
    """Replace the logged input ``mass`` by the inputs ``mass_loss`` and ``duration``."""
    readings, rows = prepared.readings, prepared.readings.rows
    loss, u_loss, duration, slope_change = np.full((4, len(rows.names)), np.nan)
    false_times = {}
    for run, log in readings.logs.items():
        measured = log.measured_blocks(readings.inputs["mass"].logged_sources)
        time, mass = log.time[log.window], readings.inputs_over_window(run)["mass"][measured]
        is_false = find_false_readings(time[measured], mass)
        false_times[run] = time[measured[is_false]]
        measured, mass = measured[~is_false], mass[~is_false]
        if reset := describe_reset("mass", time[measured], mass):
            refuse_run(rows, run, log, reset)
        duration[run] = np.ptp(time)
        exposure = _exposure_of_run(prepared, run, driving_force)[measured]
        loss[run], u_loss[run], slope_change[run] = _fit_mass_loss(exposure, mass)
    readings.refuse(
        ~(loss > 0)[rows.run_of_row],
        ["mass"],
        lambda _: "the balance does not fall during the run. Is it the right channel?",
    )

    noise = Source("mass", "random", "run", unit="kg")
    prepared.inputs["mass_loss"] = _with_fitted_value(prepared.inputs.pop("mass"), loss, u_loss, noise)
    prepared.inputs["duration"] = Uncertain(duration)
    prepared.steps += [
        Step("mass_loss", "Δm", "kg", loss, is_symbol_only=True),
        Step("duration", "t", "s", duration, is_symbol_only=True),
    ]
    prepared.remarks.append(
        "The mass loss is from a straight line fitted to the balance's readings against the time integral of the "
        "driving force."
    )
    prepared.findings += false_reading_warnings("mass", false_times, rows)
    _warn_of_unsteady_loss(prepared, slope_change)


def _with_fitted_value(reading: Uncertain, fitted: Array, u_scatter: Array, noise: Source) -> Uncertain:
    """Replace the change from the first sample to the last by a fitted change, and scale its systematic errors.

    The random uncertainty is the larger of the stated one and that from the scatter about the line.
    """
    u_random = np.maximum(u_scatter, np.sqrt(reading.variance("random")))
    scale = np.divide(fitted, reading.value, out=np.ones(np.shape(fitted)), where=reading.value != 0)
    systematic = {source: error * scale for source, error in reading.components.items() if source.kind != "random"}
    return Uncertain(fitted, systematic).with_errors({replace(noise, u=u_random): u_random})


def _loss_from_running_total(prepared: Preparation, name: str, driving_force: DrivingForce) -> None:
    """Replace the rise of a running total by the loss in the stated duration, at the rate that the log shows."""
    readings, rows = prepared.readings, prepared.readings.rows
    reading, duration = readings.inputs[name], prepared.inputs["duration"]
    rise, u_rise, span = np.full((3, len(rows)), np.nan)
    is_unsteady, is_scaled = np.zeros((2, len(rows.names)), dtype=bool)
    for run, total in reading.totals.items():
        log, run_rows = readings.logs[run], rows.rows_by_run[run]
        span[run_rows] = logged_time = np.ptp(log.time[log.window])
        stated_time = np.broadcast_to(duration.value, len(rows))[run_rows[0]]
        is_scaled[run] = abs(logged_time - stated_time) > _DURATION_TOLERANCE * stated_time
        exposure = _exposure_of_run(prepared, run, driving_force)[total.blocks]
        fits = [_fit_rise(exposure, values) for values in total.values.T]
        rise[run_rows], u_rise[run_rows] = np.transpose([(fit.rise, fit.u) for fit in fits])
        is_unsteady[run] = _fit_rise(exposure, total.values.mean(axis=1)).is_unsteady
        if is_scaled[run] and is_unsteady[run]:
            cause = (
                f"the log of {name} lasts {logged_time:g} s but the duration is {stated_time:g} s, and the rate of "
                "loss changes. Set window under [log] to the start and end of the run, or correct the duration."
            )
            refuse_run(rows, run, log, cause)

    noise = Source(name, "random", "point" if reading.entry.at else "run", unit=reading.si_unit)
    fitted = _with_fitted_value(reading.quantity, rise, u_rise, noise)
    # The error of the stated duration cancels in the rate of loss, which the logger's clock has timed.
    reading.quantity = prepared.inputs[name] = propagate_function(lambda x, t: x * t / span, fitted, duration)
    prepared.remarks.append(
        f"The {name.replace('_', ' ')} is from the rise of a logged running total, scaled to the duration of the run."
    )
    if runs := rows.names_of(is_scaled & ~rows.excluded):
        statement = f"The log of {name} is shorter or longer than the duration, so its rise is scaled."
        remedy = "Check the duration, and the window under [log]."
        prepared.findings.append(Finding("assumed", "note", statement, remedy, runs=runs))
    if runs := rows.names_of(is_unsteady & ~rows.excluded):
        statement = f"The rise of {name} per unit of driving force changes during the log, so h_m is a time average."
        prepared.findings.append(Finding("not-steady", "warning", statement, _UNSTEADY_REMEDY, runs=runs))


@dataclass(frozen=True)
class _Rise:
    """The rise of a running total over a window, its standard uncertainty, and whether its rate changes."""

    rise: float
    u: float
    is_unsteady: bool


def _fit_rise(exposure: Array, total: Array) -> _Rise:
    """Return the rise of a straight line through a total, which averages out the noise.

    If noise cannot explain how that differs from the rise between the smoothed ends, the latter is used.
    """
    with np.errstate(all="ignore"):  # a point that does not sublime has no relative change of slope
        rise, u_rise, _ = _fit_mass_loss(exposure, -total)
    residuals = total - np.mean(total) - rise * (exposure - exposure.mean())
    noise = np.std(np.diff(residuals))  # of the difference between two samples
    steps = np.abs(np.diff(total))
    if 0 < np.count_nonzero(steps) < len(steps) / 2:  # the last digit changes only now and then
        noise = max(noise, np.median(steps[steps > 0]) / 2)
    smoothed = running_median(residuals)
    lack_of_fit = np.abs(smoothed).max()
    is_unsteady = lack_of_fit > max(_NOISE_MULTIPLE * noise, _LARGE_LACK_OF_FIT * abs(rise))
    between_ends = rise + (smoothed[-1] - smoothed[0]) / np.ptp(exposure)
    if abs(between_ends - rise) > _NOISE_MULTIPLE * noise:
        return _Rise(between_ends, max(u_rise, noise), is_unsteady)
    return _Rise(float(rise), u_rise, is_unsteady)


def _exposure_of_run(prepared: Preparation, run: int, driving_force: DrivingForce) -> Array:
    log = prepared.readings.logs[run]
    time = log.time[log.window]
    force = driving_force(prepared.calculation(prepared.readings.inputs_over_window(run)))
    return _scaled_exposure(time, np.broadcast_to(force, len(time)))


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
        prepared.findings.append(
            Finding("not-steady", "warning", statement, _UNSTEADY_REMEDY, runs=rows.names_of(unsteady))
        )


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
