"""Logged inputs that accumulate during a run, such as the mass lost so far. Their rise is used, and not their mean."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy.ndimage import median_filter

from colburn.base.arrays import Array, Index, Mask
from colburn.base.findings import Finding
from colburn.base.units import Unit
from colburn.base.wording import join_words
from colburn.ingest.input_plan import InputPlan
from colburn.ingest.input_reading import Reading, RunningTotal
from colburn.ingest.log_channels import Log
from colburn.ingest.log_files import refuse_run
from colburn.ingest.log_time import window_advice
from colburn.ingest.rows import Rows
from colburn.ingest.stated_uncertainties import stated_errors
from colburn.ingest.steady_state import window_statistics
from colburn.uncertainty.propagation import propagate, propagate_function
from colburn.uncertainty.quantity import Uncertain

_SIGNIFICANT_TREND = 3.5  # standard uncertainties
_MAX_DRIFT_AT_REST = 0.1  # as a fraction of the difference between the readings before and after the run
_MAX_CHANGE_OF_CORRECTION = 0.1  # the fraction by which logged conditions may change a weighing that they correct

# A reading is false if it is further from its neighbours than both of these.
_FALSE_OVER_LARGE_STEP = 4  # a large step is the 90th percentile, without the trend
_FALSE_OVER_CHANGE = 0.02  # as a fraction of the whole change
_MIN_SAMPLES_TO_SMOOTH = 5
_FALSE_READINGS_SHOWN = 4

# A step is a reset if it exceeds both of these.
_RESET_OVER_USUAL_STEP = 10
_RESET_OVER_CHANGE = 0.05  # as a fraction of the change in all the other steps
_MAX_STEP_OF_LAST_DIGIT = 0.6  # as a fraction of the whole change
_MIN_SIMILAR_STEP = 0.3  # as a fraction of the largest step
_SMOOTHING_SAMPLES = 9


@dataclass(frozen=True, kw_only=True)
class TotalReader:
    """Reads running totals from the logs, directly or through formulas. Problems are recorded in ``rows.problems``."""

    plan: InputPlan
    rows: Rows
    logs: Mapping[int, Log]  # by run
    readings: Mapping[str, Reading]  # those that have been read so far

    def read_rise(self, reading: Reading) -> list[Finding]:
        """Replace the mean of a reading by its rise over each run's window, if it is a running total."""
        if not self._may_be_total(reading):
            return []
        totals = {run: self._total_in_run(reading, run) for run in self.logs}
        if not any(np.ptp(total.values, axis=0).any() for total in totals.values()):
            statement = f"The log of {reading.name} does not change, so its value is taken as that of the whole run."
            remedy = "If it should rise during the run, check the channel."
            return [Finding("assumed", "warning", statement, remedy)]

        scale = np.full(len(self.rows), np.nan)  # from the measured part of a window to all of it
        false_times = {}
        for run, total in totals.items():
            log = self.logs[run]
            is_false = find_false_readings(total.time, total.values)
            false_times[run] = total.time[is_false]
            totals[run] = total = RunningTotal(
                blocks=total.blocks[~is_false], time=total.time[~is_false], values=total.values[~is_false]
            )
            if cause := _fault_of_total(reading, total):
                refuse_run(self.rows, run, log, cause)
            else:
                scale[self.rows.rows_by_run[run]] = np.ptp(log.time[log.window]) / np.ptp(total.time)
                reading.totals[run] = total
        first, last = (self._value_at_end(reading, totals, end) for end in (0, -1))
        reading.quantity = propagate_function(lambda start, stop: (stop - start) * scale, first, last)
        reading.u_mean, reading.is_rise = None, True
        return false_reading_warnings(reading.name, false_times, self.rows)

    def refuse_drift_at_rest(self) -> None:
        """Refuse a reading before or after the run if its log changes as the specimen would during the run."""
        at_rest = [reading for reading in self.readings.values() if reading.spec and reading.spec.read_at_rest]
        for pair in combinations(at_rest, 2):
            if pair[0].si_unit != pair[1].si_unit:
                continue
            difference = np.abs(pair[0].value_by_row(len(self.rows)) - pair[1].value_by_row(len(self.rows)))
            for reading in pair:
                if self._may_be_total(reading):
                    self._refuse_drift(reading, _MAX_DRIFT_AT_REST * difference)

    def _refuse_drift(self, reading: Reading, tolerance: Array) -> None:
        replacement = 'For a logged balance, give only  mass = { channel = "..." }  and no weighings or duration.'
        if reading.si_unit != "kg":
            replacement = "Give the change that the gauge shows as depth, in place of the two heights."
        for run, log in self.logs.items():
            total = self._total_in_run(reading, run)
            if abs(_significant_change(total)) > np.mean(tolerance[self.rows.rows_by_run[run]]):
                cause = f"{reading.name} changes during the log, so its mean is not a reading at rest. {replacement}"
                refuse_run(self.rows, run, log, cause)

    def _may_be_total(self, reading: Reading) -> bool:
        """Return whether logged channels give the amount itself, and not its rate or a correction to it."""
        if not reading.logged_sources:
            return False
        logged_units = [self.readings[name].unit for name in reading.logged_sources]
        if reading.entry.channel or any(unit.has_dimension_of(reading.si_unit) for unit in logged_units):
            return True
        operands = [self.readings[name] for name in self._operands(reading.name)]
        is_rate_times_time = any(operand.name == "duration" or _is_fixed(operand, "s") for operand in operands)
        amount_units = [unit for unit in logged_units if not _is_rate_or_temperature(unit)]
        if is_rate_times_time or not amount_units:
            return False
        has_weighing = any(_is_fixed(operand, reading.si_unit) for operand in operands)
        if has_weighing and all(map(_may_be_condition, amount_units)):
            return any(_changes_more_than_correction(self._total_in_run(reading, run)) for run in self.logs)
        return True

    def _operands(self, name: str) -> set[str]:
        direct = self.plan.formula_inputs(name)
        return set(direct).union(*map(self._operands, direct))

    def _total_in_run(self, reading: Reading, run: int) -> RunningTotal:
        log = self.logs[run]
        measured = log.measured_blocks(reading.logged_sources)
        values = self._time_series(reading, run, measured)
        return RunningTotal(blocks=measured, time=log.time[log.window][measured], values=values)

    def _time_series(self, reading: Reading, run: int, blocks: Index) -> Array:
        """Return an input with a row for each block and a column for each point. Either axis may have a length of 1."""
        rows, log = self.rows.rows_by_run[run], self.logs[run]
        if not reading.logged_sources:
            values = reading.value_by_row(len(self.rows))[rows]
            if np.ptp(values) == 0:
                values = values[:1]
            return values[None, :]
        if reading.entry.channel:
            trace = log.traces[reading.name]
            if not trace.point_traces:
                return trace.values[log.window][blocks, None]
            points = np.column_stack([point.values[log.window][blocks] for point in trace.point_traces])
            return points[:, rows % self.rows.points_per_line]
        formula = self.plan.formulas[reading.name]
        operands = {name: self._time_series(self.readings[name], run, blocks) for name in formula.names}
        with np.errstate(all="ignore"):
            return reading.unit.to_si(formula(operands))

    def _value_at_end(self, reading: Reading, totals: Mapping[int, RunningTotal], end: int) -> Uncertain:
        """Return an input at the first or the last sample of each run, with the errors of its formula's inputs.

        An error that is the same at both ends, such as that of the zero, then cancels in the rise.
        """
        if reading.entry.channel:
            values = np.full(len(self.rows), np.nan)
            for run, total in totals.items():
                values[self.rows.rows_by_run[run]] = self._time_series(reading, run, total.blocks[[end]])[0]
            return Uncertain(values)
        formula = self.plan.formulas[reading.name]
        operands = {name: self._operand_at_end(self.readings[name], totals, end) for name in formula.names}
        return propagate(lambda values: {"result": reading.unit.to_si(formula(values))}, operands)["result"]

    def _operand_at_end(self, reading: Reading, totals: Mapping[int, RunningTotal], end: int) -> Uncertain:
        if not reading.logged_sources:
            return reading.quantity
        quantity = self._value_at_end(reading, totals, end)
        errors = stated_errors(replace(reading, quantity=quantity, u_mean=None), self.rows)
        if end == 0:  # a random error is counted once, and must not cancel
            errors = {source: error for source, error in errors.items() if source.kind != "random"}
        return quantity.with_errors(errors)


def _is_fixed(operand: Reading, si_unit: str) -> bool:
    """Return whether an operand is a quantity of this kind that is not logged."""
    return not operand.logged_sources and operand.unit.has_dimension_of(si_unit)


def _is_rate_or_temperature(unit: Unit) -> bool:
    """Return whether a channel in this unit cannot accumulate. A frequency can, as that of a quartz balance does."""
    is_rate = ("[time]", -1) in unit.dimension and not unit.has_dimension_of("1/s")
    return is_rate or unit.has_dimension_of("K")


def _may_be_condition(unit: Unit) -> bool:
    """Return whether a unit may be that of a condition of the test, such as the humidity or the pressure."""
    return unit.is_percent or unit.has_dimension_of("Pa") or unit.has_dimension_of("1/s")


def _changes_more_than_correction(total: RunningTotal) -> bool:
    smoothed = running_median(total.values.mean(axis=1))
    change = _significant_change(replace(total, values=smoothed[:, None]))
    return bool(abs(change) > _MAX_CHANGE_OF_CORRECTION * abs(smoothed.mean()))


def running_median(values: Array) -> Array:
    """Return the running median of three values, with Tukey's end-point rule. It removes a single false value.

    >>> running_median(np.array([9.0, 1, 1, 7, 1, 1, 2, 3, 4])).tolist()
    [1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 2.0, 3.0, 4.0]
    """
    if len(values) < _MIN_SAMPLES_TO_SMOOTH:
        return values
    smoothed = median_filter(values, 3, mode="nearest")
    for end, second, third in ((0, 1, 2), (-1, -2, -3)):
        smoothed[end] = np.median([values[end], smoothed[second], 3 * smoothed[second] - 2 * smoothed[third]])
    return smoothed


def find_false_readings(time: Array, values: Array) -> Mask:
    """Return which samples of a total or a balance hold a single false reading, at any of their points."""
    return np.any([_is_false_reading(time, point) for point in values.reshape(len(time), -1).T], axis=0)


def false_reading_warnings(name: str, times_by_run: Mapping[int, Array], rows: Rows) -> list[Finding]:
    """Return a warning if a false reading was left out of a run that is not excluded."""
    runs = [run for run, times in times_by_run.items() if len(times) and not rows.excluded[run]]
    if not runs:
        return []
    places = [f"{time:.6g} s in run {rows.names[run]}" for run in runs for time in times_by_run[run]]
    statement = (
        f"A reading of {name} that is far from those next to it is left out, at "
        f"{join_words(places, max_items=_FALSE_READINGS_SHOWN)}."
    )
    remedy = "Check it in the log. If it is false, set window under [log] to a part without it."
    return [Finding("bad-channel", "warning", statement, remedy, runs=[rows.names[run] for run in runs])]


def _is_false_reading(time: Array, values: Array) -> Mask:
    steps, intervals = np.diff(values), np.diff(time)
    is_timed = intervals > 0
    is_moving = np.abs(steps) > 1e-12 * np.abs(values).max()  # by more than round-off
    if not (is_moving.any() and is_timed.any()):
        return np.zeros(len(values), dtype=bool)
    detrended = values - np.median(steps[is_timed] / intervals[is_timed]) * time
    excess = np.abs(np.diff(detrended))
    if is_moving.mean() < 0.5:  # a coarse balance stands still between the steps of its last digit
        excess = excess[is_moving]
    large_step = np.quantile(excess, 0.9, method="lower")
    change = np.ptp(running_median(values))
    half_step = change / len(steps) / 2  # between a few samples, the rate may really change by this much
    limit = max(_FALSE_OVER_LARGE_STEP * large_step, _FALSE_OVER_CHANGE * change, half_step)
    return np.abs(detrended - running_median(detrended)) > limit


def _significant_change(total: RunningTotal) -> float:
    """Return the change of a straight line through the mean of the points, or 0 if noise could explain it."""
    values = total.values.mean(axis=1)
    steps = np.diff(values)
    if np.all(steps >= 0) or np.all(steps <= 0):
        return float(values[-1] - values[0])
    statistics = window_statistics(total.time, values, may_change=True)
    if abs(statistics.drift) > _SIGNIFICANT_TREND * statistics.u_drift:
        return statistics.drift
    return 0.0


def _fault_of_total(reading: Reading, total: RunningTotal) -> str:
    """Return why a running total cannot be used, or "" if it can."""
    name = reading.name
    if not np.isfinite(total.values).all():
        return f"the formula of {name} gives no finite number in some part of the log."
    if reset := describe_reset(name, total.time, total.values.mean(axis=1)):
        return reset
    change = _significant_change(total)
    if change < 0:
        return (
            f"{name} falls during the run, but a running total must rise. If the sign is reversed, write  "
            f'reading = {{ channel = "..." }}  and  {name} = {{ formula = "-reading" }}  under [inputs].'
        )
    if change == 0:
        return (
            f"{name} does not rise during the run by more than its noise. A log of it must be a running total. If it "
            "is the value for the whole run, give it as a constant or in a column of the sheet."
        )
    return ""


def _are_steps_of_last_digit(values: Array, sum_of_jumps: float) -> bool:
    """Return whether the jumps are those of a coarse balance: they recur, follow the trend, and none is most of it."""
    smoothed = median_filter(values, _SMOOTHING_SAMPLES, mode="nearest")
    change = smoothed[-1] - smoothed[0]
    jumps = np.abs(smoothed[2:] - smoothed[:-2])  # a jump within a block of samples takes two steps
    similar_jumps = np.flatnonzero(jumps >= _MIN_SIMILAR_STEP * jumps.max())
    recur = np.ptp(similar_jumps) > _SMOOTHING_SAMPLES
    return bool(recur and sum_of_jumps * change > 0 and jumps.max() < _MAX_STEP_OF_LAST_DIGIT * abs(change))


def describe_reset(name: str, time: Array, values: Array) -> str:
    """Return the cause for refusing a total that jumps and stays at its new level, or "" if it does not."""
    steps = np.diff(median_filter(values, 3, mode="nearest"))  # a single false reading is no reset
    intervals = np.diff(time)
    is_timed = intervals > 0
    if np.count_nonzero(steps) < 4 or not is_timed.any():
        return ""
    excess = steps - np.median(steps[is_timed] / intervals[is_timed]) * intervals
    usual_step = max(np.quantile(np.abs(excess), 0.75), np.median(np.abs(steps[steps != 0])) / 3)
    is_jump = np.abs(excess) > _RESET_OVER_USUAL_STEP * usual_step
    if not abs(excess[is_jump].sum()) > _RESET_OVER_CHANGE * abs(steps[~is_jump].sum()):
        return ""
    if _are_steps_of_last_digit(values, excess[is_jump].sum()):
        return ""
    jumps = np.flatnonzero(is_jump)
    starts, ends = time[np.append(0, jumps + 1)], time[np.append(jumps, len(time) - 1)]
    longest = np.argmax(ends - starts)
    return (
        f"{name} jumps after {time[jumps[0]]:.10g} s, as when a balance is tared again or a total is reset. Use the "
        f"longest part without a jump, {window_advice(starts[longest], ends[longest])}"
    )
