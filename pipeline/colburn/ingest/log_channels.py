"""Reading a data logger's file: each input's channels as a time series, with their mean over the run's window."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from colburn.base.arrays import Array, Index
from colburn.base.errors import InputError, Problem
from colburn.base.files import FileLocation
from colburn.base.findings import Finding, Severity
from colburn.base.units import Unit
from colburn.base.wording import format_number, join_words, quoted
from colburn.campaign.keys import InputEntry, LogSection
from colburn.ingest import sensor_faults
from colburn.ingest.log_time import TimedTable, TimePoint, with_time_axis
from colburn.ingest.requirements import Input
from colburn.ingest.steady_state import (
    WindowStatistics,
    block_means,
    block_starts,
    has_other_steady_level,
    steady_window,
    window_statistics,
)
from colburn.sheets.conversion import ConvertedColumn, convert_column
from colburn.sheets.reader import read_table
from colburn.sheets.table import Column, Table

# A drift is reported if it exceeds the tolerance and is statistically significant.
_TEMPERATURE_DRIFT_TOLERANCE = 0.1  # K
_RELATIVE_DRIFT_TOLERANCE = 0.005  # for other quantities
_SIGNIFICANT_DRIFT = 3.5  # standard uncertainties
_NEGLIGIBLE_NOISE_RATIO = 20  # an uncertainty this many times smaller than the drift tolerance does not matter
_MIN_READABLE_FRACTION = 0.99  # of a channel's samples, for its gaps to be interpolated in the search for a window
_DRIFTS_SHOWN = 4


@dataclass(kw_only=True)
class Trace:
    """The time series of one input in one run's log."""

    values: Array  # in SI; a long log is averaged into blocks
    unit: Unit  # in which it was logged
    mean: float = np.nan  # over the window
    u_mean: float = 0.0  # the standard uncertainty of the mean
    sensor_count: int = 1  # the number of channels that are averaged
    drift: float = 0.0  # across the window, in SI; zero unless it is large enough to report
    fitted: Array | None = None  # the fitted curve over the window, set by a method that fits one
    point_traces: list["Trace"] = field(default_factory=list)  # one for each channel, if they are points of a scan


@dataclass(kw_only=True)
class Log:
    """What is kept of one run's log. The first six fields are those of the table that was read."""

    label: str
    name: str
    file: str
    worksheet_or_range: str
    sha256: str
    simulated: bool
    time: Array  # s, for each block of samples
    window: slice  # the blocks that belong to the run
    traces: dict[str, Trace]  # by input
    findings: list[Finding] = field(default_factory=list)

    @property
    def identity(self) -> tuple[str, str, float]:
        """Return a key that two runs have in common only if they use the same samples."""
        return self.sha256, self.worksheet_or_range, float(self.time[self.window][0])


@dataclass(frozen=True, kw_only=True)
class LogReader:
    """Reads the logs of one campaign."""

    section: LogSection
    entries: Mapping[str, InputEntry]  # the inputs that are channels
    specs: Mapping[str, Input]
    folder: Path
    uses_whole_log: bool  # unless a window is given, all of the log is used, and not only its steady part
    fits_curve: bool  # the method fits a curve to the log, and does not use its mean

    # It is kept because one log may hold many runs.
    _last_opened: dict[FileLocation, TimedTable] = field(default_factory=dict)

    def read(self, place: FileLocation, window_bounds: Sequence[TimePoint]) -> Log:
        """Read one run's log. ``window_bounds`` holds the start and the end of the run, if the campaign gives them."""
        if place not in self._last_opened:
            self._last_opened.clear()
            self._last_opened[place] = self._open(place)
        timed_table = self._last_opened[place]
        samples = timed_table.window(window_bounds)
        if self.uses_whole_log or window_bounds:
            return self._read_samples(timed_table, samples, find_steady_window=False)
        try:
            return self._read_samples(timed_table, samples, find_steady_window=True)
        except InputError:
            steady_samples = self._steady_window_despite_gaps(timed_table)
            if steady_samples is None:
                raise
            return self._read_samples(timed_table, steady_samples, find_steady_window=False)

    def _all_channels(self) -> list[str | int]:
        return [channel for entry in self.entries.values() for channel in entry.channel or ()]

    def _open(self, place: FileLocation) -> TimedTable:
        headers = [header for header in (*self._all_channels(), self.section.time.column) if isinstance(header, str)]
        table = read_table(place, self.section.sheet.options, headers, self.folder)
        findings = list(table.findings)
        last_row = len(table) - 1
        if last_row in table.misaligned_rows:
            table = table.slice_rows(slice(0, last_row))
            statement = f"{table.name}: the last line is incomplete, and is left out."
            findings.append(Finding("rows-skipped", "note", statement))
        if table.misaligned_rows:
            raise InputError(table.problem(cause, row) for row, cause in table.misaligned_rows.items())
        timed_table = with_time_axis(table, self.section)
        return replace(timed_table, findings=findings + timed_table.findings)

    def _steady_window_despite_gaps(self, timed_table: TimedTable) -> slice | None:
        """Return the steady samples of a log with a few unreadable cells, which do no harm outside the window."""
        sample_count = len(timed_table.time)
        starts = block_starts(sample_count)
        interpolated_channels = []
        for channel in self._all_channels():
            for column in timed_table.table.matching_columns(channel):
                values = column.numbers.values[:sample_count]
                readable = np.flatnonzero(np.isfinite(values))
                if len(readable) > _MIN_READABLE_FRACTION * sample_count:
                    interpolated = np.interp(np.arange(sample_count), readable, values[readable])
                    interpolated_channels.append(block_means(interpolated, starts))
        if not interpolated_channels:
            return None
        blocks = steady_window(interpolated_channels)
        boundaries = np.append(starts, sample_count)
        return slice(int(boundaries[blocks.start]), int(boundaries[blocks.stop]))

    def _read_samples(self, timed_table: TimedTable, samples: slice, *, find_steady_window: bool) -> Log:
        """Read all the inputs, and average them over ``samples`` or over the steady window that is found."""
        table, sample_count = timed_table.table, len(timed_table.time)
        findings = list(timed_table.findings)
        # No block crosses an end of the window.
        segments = pairwise([0, samples.start, samples.stop, sample_count])
        starts = np.concatenate([start + block_starts(stop - start) for start, stop in segments])

        traces, problems = {}, []
        for name in self.entries:
            try:
                traces[name] = self._read_trace(table, name, samples, starts, findings)
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(problems)

        if find_steady_window:
            window = steady_window([trace.values for trace in traces.values()])
            findings += _several_levels_warnings(traces, window)
        else:
            window = slice(*np.searchsorted(starts, [samples.start, samples.stop]).tolist())
        log = Log(
            label=table.label,
            name=table.name,
            file=table.file,
            worksheet_or_range=table.worksheet_or_range,
            sha256=table.sha256,
            simulated=table.simulated,
            time=block_means(timed_table.time, starts),
            window=window,
            traces=traces,
            findings=findings,
        )
        block_sizes = np.diff(starts, append=sample_count)[window]
        for name, trace in traces.items():
            statistics = self._set_mean(log, trace, block_sizes)
            if _is_drifting(trace, statistics) and not self.uses_whole_log:
                trace.drift = statistics.drift
            else:
                log.findings += self._check_length(name, trace, statistics)
            for point_trace in trace.point_traces:
                self._set_mean(log, point_trace, block_sizes)
        return log

    def _read_trace(self, table: Table, name: str, samples: slice, starts: Index, findings: list[Finding]) -> Trace:
        """Return an input's time series in blocks, and add to ``findings`` what is found about its channels."""
        entry = self.entries[name]
        channels = entry.channel or []
        if not entry.at:
            return self._average_channels(table, name, channels, samples, starts, findings)
        points = [self._average_channels(table, name, [channel], samples, starts, findings) for channel in channels]
        return replace(points[0], values=np.mean([point.values for point in points], axis=0), point_traces=points)

    def _average_channels(
        self,
        table: Table,
        name: str,
        channels: Sequence[str | int],
        samples: slice,
        starts: Index,
        findings: list[Finding],
    ) -> Trace:
        """Return the mean of those channels that are valid within ``samples``. Raise InputError if none is."""
        si_unit = self.specs[name].unit if name in self.specs else None
        valid: dict[Column, Array] = {}
        faults: list[Problem] = []
        for channel in channels:
            column = table.column(channel, si_unit)
            converted = convert_column(table, column, self.entries[name].unit, si_unit)
            unit = converted.unit
            findings += converted.findings
            fault = _find_channel_fault(table, column, converted, samples)
            if fault:
                faults.append(fault)
            else:
                valid[column] = converted.values
        if unit.has_dimension_of("K"):
            faults += _remove_loose_sensors(table, valid, samples)
            findings += _outlying_sensor_findings(name, valid, samples)
        if not valid:
            remedy = f"No valid channel is left for {name}. Name another, set window under [log], or exclude the run."
            raise InputError(replace(fault, reason=f"{fault.reason} {remedy}") for fault in faults)
        findings += [_faulty_channel_warning(name, fault) for fault in faults]
        mean = sum(valid.values()) / len(valid)
        return Trace(values=block_means(mean, starts), unit=unit, sensor_count=len(valid))

    def _set_mean(self, log: Log, trace: Trace, block_sizes: Array) -> WindowStatistics:
        """Set a trace's mean over the window and the uncertainty of that mean, and return the window's statistics."""
        time, values = log.time[log.window], trace.values[log.window]
        statistics = window_statistics(time, values, may_change=self.uses_whole_log)
        weights = time_weights(time) if self.uses_whole_log else block_sizes
        trace.mean = float(np.average(values, weights=weights))
        trace.u_mean = statistics.u_mean
        return statistics

    def _check_length(self, name: str, trace: Trace, statistics: WindowStatistics) -> list[Finding]:
        """Return a note if a trace is too short for the uncertainty of its mean to be reliable."""
        is_fitted = self.fits_curve or (name in self.specs and self.specs[name].uses_decrease)
        noise_matters = statistics.u_mean > _drift_tolerance(trace) / _NEGLIGIBLE_NOISE_RATIO
        if statistics.is_too_short and noise_matters and not is_fitted:
            statement = (
                f"The log of {name} is too short to show how slowly it fluctuates, so its mean may be less certain "
                "than stated."
            )
            remedy = "Log for longer: twenty times as long as one fluctuation lasts."
            return [Finding("short-log", "note", statement, remedy)]
        return []


def _drift_tolerance(trace: Trace) -> float:
    if trace.unit.has_dimension_of("K"):
        return _TEMPERATURE_DRIFT_TOLERANCE
    return _RELATIVE_DRIFT_TOLERANCE * abs(trace.mean)


def _is_drifting(trace: Trace, statistics: WindowStatistics) -> bool:
    return abs(statistics.drift) > max(_drift_tolerance(trace), _SIGNIFICANT_DRIFT * statistics.u_drift)


def _find_channel_fault(table: Table, column: Column, converted: ConvertedColumn, samples: slice) -> Problem | None:
    """Return a channel's first unreadable cell within ``samples``, or else its first temperature spike."""
    unreadable = [row for row in converted.row_errors if samples.start <= row < samples.stop]
    if unreadable:
        first = min(unreadable)
        return table.problem(converted.row_errors[first], first, column)
    if converted.unit.has_dimension_of("K"):
        spike = sensor_faults.find_spike(converted.values[samples])
        if spike is not None:
            cause = f"the reading is faulty: it jumps by over {sensor_faults.MAX_JUMP:g} K and back."
            return table.problem(cause, samples.start + spike, column)
    return None


def _remove_loose_sensors(table: Table, valid: dict[Column, Array], samples: slice) -> list[Problem]:
    """Remove from ``valid`` each thermocouple that jumps while the others do not, and return a problem for each."""
    faults = []
    for column in list(valid):
        other_sensors = [values[samples] for other, values in valid.items() if other is not column]
        jump = sensor_faults.find_lone_jump(valid[column][samples], other_sensors)
        if jump is not None:
            del valid[column]
            cause = "the reading is faulty: it jumps while the other sensors do not."
            faults.append(table.problem(cause, samples.start + jump, column))
    return faults


def _outlying_sensor_findings(name: str, valid: Mapping[Column, Array], samples: slice) -> list[Finding]:
    deviations = sensor_faults.outlier_deviations([values[samples].mean() for values in valid.values()])
    return [
        sensor_faults.outlier_finding(column.label, name, deviation)
        for column, deviation in zip(valid, deviations, strict=True)
        if deviation
    ]


def _faulty_channel_warning(name: str, fault: Problem) -> Finding:
    statement = (
        f"Channel {quoted(fault.column)} is open (disconnected) or jumps, and is left out of the mean for {name}."
    )
    return Finding("bad-channel", "warning", statement, "Repair it, or remove it from the list.")


def _several_levels_warnings(traces: Mapping[str, Trace], window: slice) -> list[Finding]:
    warnings = []
    for name, trace in traces.items():
        if has_other_steady_level(trace.values, window):
            statement = (
                f"The log of {name} is steady at more than one level, and another level is higher or lasts longer "
                "than the one that was averaged."
            )
            remedy = "Look at the plot of the log, and set window under [log]."
            warnings.append(Finding("several-levels", "warning", statement, remedy))
    return warnings


def time_weights(time: Array) -> Array:
    """Return the weights of the trapezoidal rule, for a mean over time. A tiny term keeps their sum above zero."""
    return np.gradient(time) * np.r_[0.5, np.ones(len(time) - 2), 0.5] + 1e-12


def merge_log_findings(logs: Mapping[str, Log]) -> list[Finding]:
    """Return the findings of the logs, which are given by run name, each once with all the runs that have it.

    All the drifts become one warning, which lists the first few.
    """
    runs_by_finding: dict[tuple[str, Severity, str, str], list[str]] = {}
    for run, log in logs.items():
        for finding in log.findings:
            content = finding.code, finding.severity, finding.statement, finding.remedy
            runs_by_finding.setdefault(content, []).append(run)
    merged = [Finding(*content, runs=runs) for content, runs in runs_by_finding.items()]
    return merged + _drift_warnings(logs)


def _drift_warnings(logs: Mapping[str, Log]) -> list[Finding]:
    drifts, runs = [], []
    for run, log in logs.items():
        for name, trace in log.traces.items():
            if trace.drift:
                size = f"{format_number(trace.drift / trace.unit.scale)} {trace.unit.text}".strip()
                drifts.append(f"{name} drifts by {size} in run {run}")
                runs.append(run)
    if not drifts:
        return []
    statement = f"Across the averaging window {join_words(drifts, max_items=_DRIFTS_SHOWN)}."
    remedy = "Wait longer, or set window under [log]."
    return [Finding("not-steady", "warning", statement, remedy, runs=list(dict.fromkeys(runs)))]
