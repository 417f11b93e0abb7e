"""Logger files, one for each run: their channels as steady means, or as whole series."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from colburn.base.arrays import Array
from colburn.base.errors import InputError, Problem
from colburn.base.files import Place
from colburn.base.findings import Finding
from colburn.base.units import Unit
from colburn.base.wording import format_number, join_words, quoted
from colburn.campaign.keys import InputEntry, LogSection
from colburn.ingest import sensor_faults
from colburn.ingest.log_time import Moment, Timed, timed
from colburn.ingest.requirements import Input
from colburn.ingest.steady_state import average, block_means, block_starts, rival_level, steady_window
from colburn.sheets.conversion import convert
from colburn.sheets.reader import read_table
from colburn.sheets.table import Column, Table

_DRIFT_IN_KELVIN, _DRIFT, _SIGNIFICANT = 0.1, 0.005, 3.5


@dataclass(kw_only=True)
class Trace:
    """One input over one run's log, in SI, averaged into blocks. ``mean`` and ``u`` are those of the window."""

    values: Array
    unit: Unit
    mean: float = np.nan
    u: float = 0.0
    sensors: int = 1
    points: list["Trace"] = field(default_factory=list)  # each channel by itself, where they are ``at`` places


@dataclass(kw_only=True)
class Log:
    """What is kept of one file. ``fitted`` is set by a method that fits a curve to it."""

    label: str
    name: str
    file: str
    sha256: str
    simulated: bool
    time: Array
    window: slice
    traces: dict[str, Trace]
    findings: list[Finding] = field(default_factory=list)
    fitted: Array | None = None

    @property
    def identity(self) -> tuple[str, str, float]:
        """What two runs have in common only if they use the same samples."""
        return self.sha256, self.name.removeprefix(self.file), float(self.time[self.window][0])


@dataclass(frozen=True, kw_only=True)
class LogReader:
    """``whole`` uses all of the log unless a window is given."""

    section: LogSection
    entries: Mapping[str, InputEntry]
    known: Mapping[str, Input]
    folder: Path
    whole: bool
    is_curve: bool  # whether the method fits the log, and has no use for its mean

    _last: dict[Place, Timed] = field(default_factory=dict)  # since one log may hold many runs

    def read(self, place: Place, ends: Sequence[Moment]) -> Log:
        if place not in self._last:
            self._last.clear()
            self._last[place] = self._open(place)
        log = self._last[place]
        part, search = log.window(ends), not (self.whole or ends)
        try:
            return self._averaged(log.table, log.time, part, log.findings, search=search)
        except InputError:
            if not search or (steady := self._window_despite_gaps(log.table, len(log.time))) is None:
                raise
            return self._averaged(log.table, log.time, steady, log.findings, search=False)

    def _open(self, place: Place) -> Timed:
        names = [name for entry in self.entries.values() for name in entry.channel or ()] + [self.section.time.column]
        table = read_table(
            place, self.section.sheet.options, [one for one in names if isinstance(one, str)], self.folder
        )
        findings = list(table.findings)
        if len(table) - 1 in table.faults:
            table = table.rows(slice(0, len(table) - 1))
            findings.append(
                Finding("rows-skipped", "note", f"{table.name}: the last line is cut short, and is left out.")
            )
        if table.faults:
            raise InputError(table.problem(cause, row) for row, cause in table.faults.items())
        log = timed(table, self.section)
        return replace(log, findings=findings + log.findings)

    def _window_despite_gaps(self, table: Table, end: int) -> slice | None:
        """The steady window of a log with a few unreadable cells, which do no harm if they lie outside it."""
        channels, starts = [], block_starts(end)
        for name in (name for entry in self.entries.values() for name in entry.channel or ()):
            for column in table.matches(name):
                read = np.flatnonzero(np.isfinite(values := column.numbers.values[:end]))
                channels += (
                    [block_means(np.interp(np.arange(end), read, values[read]), starts)]
                    if len(read) > 0.99 * end
                    else []
                )
        window = steady_window(channels) if channels else None
        return window and slice(*np.append(starts, end)[[window.start, window.stop]].tolist())

    def _averaged(self, table: Table, time: Array, part: slice, found: list[Finding], *, search: bool) -> Log:
        problems, traces, findings, end = [], {}, list(found), len(time)
        edges = pairwise([0, part.start, part.stop, end])
        starts = np.concatenate([first + block_starts(last - first) for first, last in edges])
        for name, entry in self.entries.items():
            try:
                members = [[one] for one in entry.channel or ()] if entry.at else [entry.channel or []]
                read = [self._channel(table, name, channels, part, findings) for channels in members]
                own = [Trace(values=block_means(x, starts), unit=unit, sensors=count) for x, unit, count in read]
                mean = np.mean([trace.values for trace in own], axis=0)
                traces[name] = replace(own[0], values=mean, points=own if entry.at else [])
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(problems)
        window = slice(*np.searchsorted(starts, [part.start, part.stop]).tolist())
        if search:
            window = steady_window([trace.values for trace in traces.values()])
            for name, trace in traces.items():
                if rival_level(trace.values, window) is not None:
                    message = (
                        f"The log of {name} settles at more than one level, and the one averaged is not both the "
                        "highest and the longest. Look at the trace, and set window under [log]."
                    )
                    findings.append(Finding("several-levels", "warning", message))
        log = Log(
            label=table.label,
            name=table.name,
            file=table.file,
            sha256=table.sha256,
            simulated=table.simulated,
            time=block_means(time, starts),
            window=window,
            traces=traces,
            findings=findings,
        )
        for name, trace in traces.items():
            for one in (trace, *trace.points):
                findings = self._average(log, name, one, np.diff(starts, append=end)[window])
                log.findings += findings if one is trace else []
        return log

    def _channel(
        self, table: Table, name: str, channels: Sequence[str | int], part: slice, findings: list[Finding]
    ) -> tuple[Array, Unit, int]:
        """The mean of an input's sound channels."""
        item, entry = self.known.get(name), self.entries[name]
        sound: dict[Column, Array] = {}
        faults: list[Problem] = []
        for wanted in channels:
            column = table.column(wanted, item.unit if item else None)
            converted = convert(table, column, entry.unit, item.unit if item else None)
            unit, inside = converted.unit, converted.values[part]
            findings += converted.findings
            if rows := [row for row in converted.causes if part.start <= row < part.stop]:
                faults.append(table.problem(converted.causes[min(rows)], min(rows), column))
            elif unit.measures("K") and (row := sensor_faults.spike(inside)):
                cause = f"the reading is wild: it jumps by over {sensor_faults.JUMP:g} K and back."
                faults.append(table.problem(cause, part.start + row, column))
            else:
                sound[column] = converted.values
        if unit.measures("K"):
            for column in list(sound):
                others = [values[part] for other, values in sound.items() if other is not column]
                if row := sensor_faults.lone_step(sound[column][part], others):
                    del sound[column]
                    faults.append(table.problem("the reading is wild: it jumps alone.", part.start + row, column))
            distances = sensor_faults.distance_from_others([values[part].mean() for values in sound.values()])
            findings += [
                sensor_faults.doubt(column.label, name, far)
                for column, far in zip(sound, distances, strict=True)
                if far
            ]
        if not sound:
            cure = " No sound channel is left for {}. Name another, set window under [log], or exclude the run."
            raise InputError(Problem(f.cause + cure.format(name), f.file, line=f.line, column=f.column) for f in faults)
        for fault in faults:
            findings.append(
                Finding(
                    "bad-channel",
                    "warning",
                    f"Channel {quoted(fault.column)} is open or wild, and is left out of the mean for {name}. Repair "
                    "it, or take it off the list.",
                )
            )
        return sum(sound.values()) / len(sound), unit, len(sound)

    def _average(self, log: Log, name: str, trace: Trace, samples: Array) -> list[Finding]:
        time, values = log.time[log.window], trace.values[log.window]
        steady = average(time, values, may_change=self.whole)
        trace.mean = float(np.average(values, weights=time_weights(time) if self.whole else samples))
        trace.u = steady.u
        matters = _DRIFT_IN_KELVIN if trace.unit.measures("K") else _DRIFT * abs(trace.mean)
        if not self.whole and abs(steady.drift) > max(matters, _SIGNIFICANT * steady.u_drift):
            drift = f"{format_number(steady.drift / trace.unit.scale)} {trace.unit.text}".strip()
            return [Finding("not-steady", "warning", f"{name} drifts by {drift}")]
        is_fitted = self.is_curve or (name in self.known and self.known[name].uses_decrease)
        if steady.is_too_short and steady.u > matters / 20 and not is_fitted:
            message = (
                f"The log of {name} is too short to tell how slow its noise is, so its mean may be less certain than "
                "stated. Log for longer: twenty times as long as a swing lasts."
            )
            return [Finding("short-log", "note", message)]
        return []


def time_weights(time: Array) -> Array:
    """The trapezoid rule's, for a mean over time."""
    return np.gradient(time) * np.r_[0.5, np.ones(len(time) - 2), 0.5] + 1e-12


def merged_findings(logs: Mapping[str, Log]) -> list[Finding]:
    """The logs' findings, one for all the runs that share it. Of several drifts, the first few are told."""
    runs: dict[tuple[str, str, str], list[str]] = {}
    drifts: dict[str, list[str]] = {}
    for run, log in logs.items():
        for finding in log.findings:
            if finding.code == "not-steady":
                drifts.setdefault(run, []).append(finding.message)
            else:
                runs.setdefault((finding.code, finding.severity, finding.message), []).append(run)
    merged = [Finding(code, severity, message, runs=names) for (code, severity, message), names in runs.items()]  # type: ignore[arg-type]
    if drifts:
        told = join_words([f"{text} in run {run}" for run, texts in drifts.items() for text in texts], max_items=4)
        merged.append(
            Finding(
                "not-steady",
                "warning",
                f"Across the averaging window {told}. Wait longer, or set window under [log].",
                runs=list(drifts),
            )
        )
    return merged
