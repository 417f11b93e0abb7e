"""Reading a data logger's file: each input's channels as a time series, with their mean over the run's window."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from colburn.base.arrays import Array, Index, Mask
from colburn.base.errors import InputError
from colburn.base.files import FileLocation
from colburn.base.findings import Finding, Severity
from colburn.base.units import Unit
from colburn.base.wording import format_number, join_words
from colburn.campaign.keys import InputEntry, LogSection
from colburn.ingest.log_gaps import interpolate_gaps, shared_samples
from colburn.ingest.log_sensors import (
    Channel,
    SensorGroup,
    SensorMean,
    average_sensors,
    negligible_change,
    read_channel,
)
from colburn.ingest.log_time import TimedTable, TimePoint, hint_added, with_time_axis
from colburn.ingest.requirements import Input
from colburn.ingest.steady_state import (
    WindowStatistics,
    block_means,
    block_starts,
    has_other_steady_level,
    settling_change,
    steady_window,
    window_statistics,
)
from colburn.sheets.reader import read_table

_SIGNIFICANT_DRIFT = 3.5  # standard uncertainties
_NEGLIGIBLE_NOISE_RATIO = 20  # an uncertainty this many times smaller than a negligible change does not matter
_MIN_READABLE_FRACTION = 0.99  # of a channel's samples, for it to count as complete in the search for a window
_DRIFTS_SHOWN = 4


@dataclass(kw_only=True)
class Trace:
    """The time series of one input in one run's log."""

    values: Array  # in SI; a long log is averaged into blocks, and gaps are filled by interpolation
    is_sampled: Mask  # which of the values were measured
    has_gaps: bool  # some of its samples were not taken
    whole_values: Array  # over the whole file, for plots; all the runs of a file share this array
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
    whole_time: Array  # s, for the traces' whole_values
    window: slice  # the blocks that belong to the run
    traces: dict[str, Trace]  # by input
    findings: list[Finding] = field(default_factory=list)

    @property
    def identity(self) -> tuple[str, str, float]:
        """Return a key that two runs have in common only if they use the same samples."""
        return self.sha256, self.worksheet_or_range, float(self.time[self.window][0])

    def measured_blocks(self, names: Collection[str]) -> Index:
        """Return the blocks of the window, counted from its start, in which these inputs were measured."""
        return np.flatnonzero(shared_samples([self.traces[name].is_sampled[self.window] for name in names]))


@dataclass(frozen=True, kw_only=True)
class LogFile:
    """A log with its channels in SI. The work on the whole file is done once, however many runs it holds."""

    log: TimedTable
    channels: dict[str, list[Channel]]  # by input
    _whole_values: dict[tuple[Channel, ...], Array] = field(default_factory=dict)

    @cached_property
    def starts(self) -> Index:
        """Return the first sample of each block of the whole file."""
        return block_starts(len(self.log.time))

    @cached_property
    def whole_time(self) -> Array:
        return block_means(self.log.time, self.starts)

    def samples_of(self, blocks: slice) -> slice:
        """Return the samples that make up these blocks of the whole file."""
        boundaries = np.append(self.starts, len(self.log.time))
        return slice(int(boundaries[blocks.start]), int(boundaries[blocks.stop]))

    def whole_values(self, *channels: Channel) -> Array:
        """Return the mean of channels in each block of the whole file. It is NaN beyond the last or first sample."""
        if channels not in self._whole_values:
            if len(channels) > 1:
                means = np.mean([self.whole_values(channel) for channel in channels], axis=0)
            else:
                means = _means_of_readable(channels[0].values, self.starts)
                known = ~np.isnan(means)
                means = np.interp(self.whole_time, self.whole_time[known], means[known], np.nan, np.nan)
            self._whole_values[channels] = means
        return self._whole_values[channels]

    def has_gaps(self, samples: slice) -> dict[str, list[bool]]:
        """Return whether each channel of each input has an empty cell within ``samples``."""
        return {
            name: [not channel.is_sampled[samples].all() for channel in channels]
            for name, channels in self.channels.items()
        }

    def steady_samples(self, *, with_slow_channels: bool) -> slice | None:
        """Return the samples in which the channels are steady. A few unreadable cells do no harm outside them."""
        sample_count = len(self.log.time)
        series = []
        for channels in self.channels.values():
            for channel in channels:
                is_readable = np.isfinite(channel.values)
                if is_readable.sum() > _MIN_READABLE_FRACTION * sample_count:
                    filled = interpolate_gaps(np.arange(sample_count), channel.values, is_readable)
                    series.append((block_means(filled, self.starts), channel.unit))
                elif with_slow_channels and is_readable.sum() > _MIN_READABLE_FRACTION * channel.is_sampled.sum():
                    series.append((_means_of_readable(channel.values, self.starts), channel.unit))
        if not series:
            return None
        return self.samples_of(_steady_window(series))


@dataclass(frozen=True, kw_only=True)
class LogReader:
    """Reads the logs of one campaign."""

    section: LogSection
    entries: Mapping[str, InputEntry]  # the inputs that are channels
    specs: Mapping[str, Input]
    folder: Path
    uses_whole_log: bool  # unless a window is given, all of the log is used, and not only its steady part
    fits_curve: bool  # the method fits a curve to the log, and uses the mean of no channel
    fitted_inputs: Collection[str]  # a curve is fitted to them, or to a formula of them
    options_hint: str  # a sentence to follow advice about [sheet], if that table does not apply to the logs

    def open(self, place: FileLocation) -> LogFile:
        """Read a log, and convert the channels of all the inputs."""
        log = self._read_table(place)
        channels, problems = {}, []
        for name, entry in self.entries.items():
            si_unit = self.specs[name].unit if name in self.specs else None
            try:
                columns = [log.column(channel, si_unit) for channel in entry.channel or ()]
                channels[name] = [read_channel(log, column, entry.unit, si_unit) for column in columns]
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(problems)
        return LogFile(log=log, channels=channels)

    def read(self, file: LogFile, window_bounds: Sequence[TimePoint], exclusion_hint: str) -> Log:
        """Read one run's log. ``window_bounds`` holds the start and the end of the run, if the campaign gives them."""
        samples = file.log.window(window_bounds, exclusion_hint)
        if self.uses_whole_log or window_bounds:
            return self._read_samples(file, samples, exclusion_hint)
        if any(map(all, file.has_gaps(samples).values())):  # some input has no complete channel
            steady = file.steady_samples(with_slow_channels=False)
            if steady and not any(map(any, file.has_gaps(steady).values())):
                return self._read_samples(file, steady, exclusion_hint)
        try:
            return self._read_steady_part(file, exclusion_hint)
        except InputError:
            steady = file.steady_samples(with_slow_channels=True)
            if steady is None:
                raise
            return self._read_samples(file, steady, exclusion_hint)

    def _read_table(self, place: FileLocation) -> TimedTable:
        channels = [channel for entry in self.entries.values() for channel in entry.channel or ()]
        headers = [header for header in (*channels, self.section.time.column) if isinstance(header, str)]
        with hint_added(self.options_hint):
            table = read_table(place, self.section.sheet.options, headers, self.folder)
        findings = list(table.findings)
        last_row = len(table) - 1
        if last_row in table.misaligned_rows:
            table = table.slice_rows(slice(0, last_row))
            statement = f"{table.name}: the last line is incomplete, and is left out."
            findings.append(Finding("rows-skipped", "note", statement))
        if table.misaligned_rows:
            raise InputError(table.problem(cause, row) for row, cause in table.misaligned_rows.items())
        log = with_time_axis(table, self.section, self.options_hint)
        return replace(log, findings=findings + log.findings)

    def _read_steady_part(self, file: LogFile, exclusion_hint: str) -> Log:
        """Find the window in which all the inputs are steady, and average them over it."""
        sample_count = len(file.log.time)
        log = self._read_traces(file, slice(0, sample_count), exclusion_hint)
        traces = log.traces.values()
        log.window = _steady_window(
            [(np.where(trace.is_sampled, trace.values, np.nan), trace.unit) for trace in traces]
        )
        # A slow channel needs a sample in the window.
        last_samples = [np.flatnonzero(trace.is_sampled[: log.window.stop]).max(initial=0) for trace in traces]
        log.window = slice(int(min(log.window.start, *last_samples)), log.window.stop)
        warnings = _several_levels_warnings(log.traces, log.window)
        if any(trace.has_gaps for trace in traces):  # a gap matters more in a shorter window
            log = self._read_samples(file, file.samples_of(log.window), exclusion_hint)
        else:
            self._set_means(log, np.diff(file.starts, append=sample_count)[log.window])
        log.findings += warnings
        return log

    def _read_samples(self, file: LogFile, samples: slice, exclusion_hint: str) -> Log:
        """Read all the inputs, and average them over ``samples``."""
        log = self._read_traces(file, samples, exclusion_hint)
        sample_count = samples.stop - samples.start
        self._set_means(log, np.diff(block_starts(sample_count), append=sample_count))
        return log

    def _read_traces(self, file: LogFile, samples: slice, exclusion_hint: str) -> Log:
        """Return the time series of all the inputs within ``samples``."""
        table = file.log.table
        starts = block_starts(samples.stop - samples.start)
        traces, problems, findings = {}, [], list(file.log.findings)
        groups = self._sensor_groups(file)
        for name, channels in file.channels.items():
            is_scan = bool(self.entries[name].at)
            try:
                means = [
                    average_sensors(file.log, group, samples, all_groups=groups, exclusion_hint=exclusion_hint)
                    for group in groups
                    if group.name == name
                ]
            except InputError as error:
                problems += error.problems
                continue
            findings += [finding for mean in means for finding in mean.findings]
            points = [_as_trace(file, mean, samples, starts) for mean in means]
            traces[name] = _mean_of_points(points, file.whole_values(*channels)) if is_scan else points[0]
        if problems:
            raise InputError(problems)
        return Log(
            label=table.label,
            name=table.name,
            file=table.file,
            worksheet_or_range=table.worksheet_or_range,
            sha256=table.sha256,
            simulated=table.simulated,
            time=block_means(file.log.time[samples], starts),
            whole_time=file.whole_time,
            window=slice(0, len(starts)),
            traces=traces,
            findings=findings,
        )

    def _sensor_groups(self, file: LogFile) -> list[SensorGroup]:
        groups = []
        for name, channels in file.channels.items():
            is_fitted = name in self.fitted_inputs
            if self.entries[name].at:
                groups += [SensorGroup(name=name, channels=[channel], is_fitted=is_fitted) for channel in channels]
            else:
                groups.append(SensorGroup(name=name, channels=channels, is_fitted=is_fitted))
        return groups

    def _set_means(self, log: Log, block_sizes: Array) -> None:
        """Set each trace's mean over the window, and note a drift or a log that is too short."""
        for name, trace in log.traces.items():
            statistics = self._set_mean(log, trace, block_sizes)
            if not self.uses_whole_log:
                trace.drift = _significant_drift(trace, log.window, statistics)
            if not trace.drift and not self.fits_curve and name not in self.fitted_inputs:
                log.findings += _check_length(name, trace, statistics)
            for point_trace in trace.point_traces:
                self._set_mean(log, point_trace, block_sizes)

    def _set_mean(self, log: Log, trace: Trace, block_sizes: Array) -> WindowStatistics:
        """Set a trace's mean over the window and the uncertainty of that mean, and return the window's statistics.

        Only the measured values count in the uncertainty.
        """
        time, values, is_sampled = log.time[log.window], trace.values[log.window], trace.is_sampled[log.window]
        statistics = window_statistics(time[is_sampled], values[is_sampled], may_change=self.uses_whole_log)
        if self.uses_whole_log:
            trace.mean = float(np.average(values, weights=time_weights(time)))
        elif np.isnan(trace.mean):
            trace.mean = float(np.average(values, weights=block_sizes))
        trace.u_mean = statistics.u_mean
        return statistics


def _steady_window(series: Sequence[tuple[Array, Unit]]) -> slice:
    """Return the blocks in which all these series, each with the unit that it was logged in, are steady."""
    tolerances = [negligible_change(unit, float(np.nanmean(values))) for values, unit in series]
    return steady_window([values for values, _ in series], tolerances)


def _means_of_readable(values: Array, starts: Index) -> Array:
    """Return the mean of the readings in each block, or NaN for a block that has none."""
    is_readable = np.isfinite(values)
    if is_readable.all():
        return block_means(values, starts)
    with np.errstate(invalid="ignore"):
        return block_means(np.where(is_readable, values, 0), starts) / block_means(is_readable.astype(float), starts)


def _as_trace(file: LogFile, mean: SensorMean, samples: slice, starts: Index) -> Trace:
    """Average an input into blocks. If it has gaps, also set its mean, since the blocks hold interpolated values."""
    trace = Trace(
        values=block_means(mean.values, starts),
        is_sampled=np.logical_or.reduceat(mean.is_sampled, starts),
        has_gaps=not mean.is_sampled.all(),
        whole_values=file.whole_values(*mean.channels),
        unit=mean.channels[-1].unit,
        sensor_count=len(mean.channels),
    )
    if trace.has_gaps:
        trace.mean = float(np.mean(mean.values[mean.is_sampled]))
    return trace


def _mean_of_points(points: list[Trace], whole_values: Array) -> Trace:
    """Return the trace of an input for which each channel is one point of a scan."""
    return Trace(
        values=np.mean([point.values for point in points], axis=0),
        is_sampled=shared_samples([point.is_sampled for point in points]),
        has_gaps=any(point.has_gaps for point in points),
        whole_values=whole_values,
        unit=points[0].unit,
        point_traces=points,
    )


def _check_length(name: str, trace: Trace, statistics: WindowStatistics) -> list[Finding]:
    """Return a note if a trace is too short for the uncertainty of its mean to be reliable."""
    noise_matters = statistics.u_mean > negligible_change(trace.unit, trace.mean) / _NEGLIGIBLE_NOISE_RATIO
    if not (statistics.is_too_short and noise_matters):
        return []
    statement = (
        f"The log of {name} is too short to show how slowly it fluctuates, so its mean may be less certain than stated."
    )
    remedy = "Log for longer: twenty times as long as one fluctuation lasts."
    return [Finding("short-log", "note", statement, remedy)]


def _significant_drift(trace: Trace, window: slice, statistics: WindowStatistics) -> float:
    """Return the change of a trace across the window, or 0 if it is negligible or may be noise."""
    tolerance = negligible_change(trace.unit, trace.mean)
    if abs(statistics.drift) > max(tolerance, _SIGNIFICANT_DRIFT * statistics.u_drift):
        return statistics.drift
    values = trace.values[window][trace.is_sampled[window]]
    return settling_change(values, tolerance) or -settling_change(values[::-1], tolerance)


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
    merged = [Finding(*content, runs=list(dict.fromkeys(runs))) for content, runs in runs_by_finding.items()]
    return merged + _drift_warnings(logs)


def _drift_warnings(logs: Mapping[str, Log]) -> list[Finding]:
    drifts, runs, has_amount = [], [], False
    for run, log in logs.items():
        for name, trace in log.traces.items():
            if trace.drift:
                size = f"{format_number(trace.drift / trace.unit.scale)} {trace.unit.text}".strip()
                drifts.append(f"{name} drifts by {size} in run {run}")
                runs.append(run)
                has_amount |= any(map(trace.unit.has_dimension_of, ("kg", "m^3")))
    if not drifts:
        return []
    statement = f"Across the averaging window {join_words(drifts, max_items=_DRIFTS_SHOWN)}."
    remedy = "Wait longer, or set window under [log]."
    if has_amount:
        remedy += (
            " The mean of a running total is not the amount lost or collected. Give a logged loss as mass_loss with a "
            "duration, in place of a rate, and give a collected amount in the sheet."
        )
    return [Finding("not-steady", "warning", statement, remedy, runs=list(dict.fromkeys(runs)))]
