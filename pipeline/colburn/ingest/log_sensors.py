"""The channels of a log as sensors: which of them are valid during a run, and their mean at each sample."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from colburn.base.arrays import Array, Index, Mask
from colburn.base.errors import InputError, Problem
from colburn.base.findings import Finding
from colburn.base.units import Unit
from colburn.base.wording import quoted
from colburn.ingest import log_gaps, sensor_faults
from colburn.ingest.log_time import TimedTable, window_advice
from colburn.sheets.conversion import convert_column
from colburn.sheets.table import Column

# A smaller change of a channel does not matter.
_TEMPERATURE_TOLERANCE = 0.1  # K
_RELATIVE_TOLERANCE = 0.005  # for other quantities


@dataclass(frozen=True, eq=False, kw_only=True)
class Channel:
    """One column of a log. It is converted once, however many runs the log holds."""

    column: Column
    unit: Unit  # in which it was logged
    values: Array  # in SI, for each sample; NaN where there is no reading
    is_sampled: Mask  # false where the cell is empty
    time: Array  # s, of each sample
    unreadable: Index  # the samples whose cells hold something that is not a reading
    causes: Mapping[int, str]  # why a cell is unreadable, by row of the table
    findings: list[Finding]

    @cached_property
    def interval(self) -> float:
        """Return the usual time between the samples that were taken, in s."""
        return log_gaps.sampling_interval(self.time[self.is_sampled])


@dataclass(frozen=True, kw_only=True)
class SensorGroup:
    """The channels that are averaged for an input, or the one channel of a point of a scan."""

    name: str  # of the input
    channels: Sequence[Channel]
    is_fitted: bool  # a curve is fitted to the samples, so the values in the gaps are not used


@dataclass(frozen=True, kw_only=True)
class SensorMean:
    """The mean of an input's valid channels, at each sample of a window."""

    channels: list[Channel]
    values: Array  # gaps are filled by interpolation
    is_sampled: Mask  # which of the values were measured
    findings: list[Finding]


@dataclass(frozen=True)
class _Fault:
    """Why a channel cannot be used in a window."""

    problem: Problem
    description: str = "is open (disconnected) or jumps"
    remedy: str = "Name another channel, or set window under [log] to a part without this line."
    is_gap: bool = False


def read_channel(log: TimedTable, column: Column, stated_unit: str | None, si_unit: str | None) -> Channel:
    """Convert a column of a log to SI, and tell its empty cells from its unreadable ones."""
    converted = convert_column(log.table, column, stated_unit, si_unit)
    is_empty = log_gaps.empty_cells(column, converted)
    has_error = np.zeros(len(is_empty), dtype=bool)
    has_error[list(converted.row_errors)] = True
    is_sampled = ~log.at_samples(is_empty)
    return Channel(
        column=column,
        unit=converted.unit,
        values=log.at_samples(converted.values),
        is_sampled=is_sampled,
        time=log.time,
        unreadable=np.flatnonzero(log.at_samples(has_error & ~is_empty)),
        causes=converted.row_errors,
        findings=converted.findings,
    )


def negligible_change(unit: Unit, level: float) -> float:
    """Return the largest change, in SI, that does not matter in a channel that reads this level."""
    if unit.has_dimension_of("K"):
        return _TEMPERATURE_TOLERANCE
    return _RELATIVE_TOLERANCE * abs(level)


def average_sensors(
    log: TimedTable, group: SensorGroup, samples: slice, *, all_groups: Sequence[SensorGroup], exclusion_hint: str
) -> SensorMean:
    """Return the mean of those channels of a group that are valid within ``samples``. Raise InputError if none is.

    A refusal of a gap advises a window that suits ``all_groups``.
    """
    name, channels = group.name, group.channels
    findings = [finding for channel in channels for finding in channel.findings]
    valid: dict[Channel, Array] = {}
    faults = []
    for channel in channels:
        fault = _find_unreadable_cell(log, channel, samples)
        fault = fault or _gap_fault(log, channel, samples, group.is_fitted) or _find_spike(log, channel, samples)
        if fault:
            faults.append(fault)
        else:
            valid[channel] = log_gaps.interpolate_gaps(
                log.time[samples], channel.values[samples], channel.is_sampled[samples]
            )
    if valid and channels[-1].unit.has_dimension_of("K"):
        faults += _remove_loose_sensors(log, valid, samples)
        findings += _outlying_sensor_findings(name, valid)
    if not valid:
        if any(fault.is_gap for fault in faults) and (window := _window_without_gaps(log, all_groups, samples)):
            remedy = f"Name another channel, or use only the part that was logged, {window_advice(*window)}"
            faults = [replace(fault, remedy=remedy) if fault.is_gap else fault for fault in faults]
        raise InputError(_without_valid_channel(name, fault, exclusion_hint) for fault in faults)
    findings += [_faulty_channel_warning(name, fault) for fault in faults]
    findings += [_gap_note(channel) for channel in valid if not channel.is_sampled[samples].all()]
    return SensorMean(
        channels=list(valid),
        values=sum(valid.values()) / len(valid),
        is_sampled=log_gaps.shared_samples([channel.is_sampled[samples] for channel in valid]),
        findings=findings,
    )


def _find_unreadable_cell(log: TimedTable, channel: Channel, samples: slice) -> _Fault | None:
    first, stop = np.searchsorted(channel.unreadable, [samples.start, samples.stop])
    if first == stop:
        return None
    sample = int(channel.unreadable[first])
    cause = channel.causes[int(log.rows[sample])]
    if channel.column.decimal is None:
        cause += log.options_hint
    return _Fault(log.problem(cause, sample, channel.column))


def _find_gap(log: TimedTable, channel: Channel, samples: slice, is_fitted: bool) -> log_gaps.Gap | None:
    values, is_sampled = channel.values[samples], channel.is_sampled[samples]
    if is_sampled.all():
        return None
    tolerance = np.inf
    if np.isfinite(values).any():
        tolerance = negligible_change(channel.unit, float(np.nanmean(values)))
    return log_gaps.find_long_gap(
        log.time[samples], values, is_sampled, interval=channel.interval, tolerance=tolerance, is_fitted=is_fitted
    )


def _gap_fault(log: TimedTable, channel: Channel, samples: slice, is_fitted: bool) -> _Fault | None:
    gap = _find_gap(log, channel, samples, is_fitted)
    if gap is None:
        return None
    cause = f"the cells are empty from {gap.start:.10g} s to {gap.end:.10g} s. This gap is too long."
    remedy = "Name another channel, or give the value in the campaign file or the sheet of runs."
    problem = log.problem(cause, samples.start + gap.first_sample, channel.column)
    return _Fault(problem, "has a long gap", remedy, is_gap=True)


def _window_without_gaps(log: TimedTable, groups: Sequence[SensorGroup], samples: slice) -> tuple[float, float] | None:
    """Return the start and end [s] of a part of ``samples`` in which each group has a channel without a long gap."""
    for group in groups:
        gaps = [_find_gap(log, channel, samples, group.is_fitted) for channel in group.channels]
        if all(gaps):
            start, end = max((gap.longest_part for gap in gaps if gap), key=np.ptp)
            if end == start:
                return None
            # A gap that did no harm may matter in the shorter window.
            return _window_without_gaps(log, groups, log.samples_between(start, end))
    return log.time[samples.start], log.time[samples.stop - 1]


def _find_spike(log: TimedTable, channel: Channel, samples: slice) -> _Fault | None:
    if not channel.unit.has_dimension_of("K"):
        return None
    values, is_sampled = channel.values[samples], channel.is_sampled[samples]
    spike = sensor_faults.find_spike(values[is_sampled])
    if spike is None:
        return None
    cause = f"the reading is faulty: it jumps by over {sensor_faults.MAX_JUMP:g} K and back."
    return _Fault(log.problem(cause, samples.start + np.flatnonzero(is_sampled)[spike], channel.column))


def _remove_loose_sensors(log: TimedTable, valid: dict[Channel, Array], samples: slice) -> list[_Fault]:
    """Remove from ``valid`` each thermocouple that jumps while the others do not, and return a fault for each."""
    is_shared = log_gaps.shared_samples([channel.is_sampled[samples] for channel in valid])
    compared = valid
    if not is_shared.all():
        compared = {channel: values[is_shared] for channel, values in valid.items()}
    faults = []
    for channel in list(valid):
        other_sensors = [compared[other] for other in valid if other is not channel]
        jump = sensor_faults.find_lone_jump(compared[channel], other_sensors)
        if jump is not None:
            del valid[channel]
            cause = "the reading is faulty: it jumps while the other sensors do not."
            faults.append(_Fault(log.problem(cause, samples.start + np.flatnonzero(is_shared)[jump], channel.column)))
    return faults


def _outlying_sensor_findings(name: str, valid: Mapping[Channel, Array]) -> list[Finding]:
    deviations = sensor_faults.outlier_deviations([values.mean() for values in valid.values()])
    return [
        sensor_faults.outlier_finding(channel.column.label, name, deviation)
        for channel, deviation in zip(valid, deviations, strict=True)
        if deviation
    ]


def _without_valid_channel(name: str, fault: _Fault, exclusion_hint: str) -> Problem:
    reason = f"{fault.problem.reason} No valid channel is left for {name}. {fault.remedy}{exclusion_hint}"
    return replace(fault.problem, reason=reason)


def _faulty_channel_warning(name: str, fault: _Fault) -> Finding:
    statement = f"Channel {quoted(fault.problem.column)} {fault.description}, and is left out of the mean for {name}."
    return Finding("bad-channel", "warning", statement, "Repair it, or remove it from the list.")


def _gap_note(channel: Channel) -> Finding:
    statement = f"Channel {quoted(channel.column.label)} has empty cells. Its other samples are used."
    return Finding("log-gap", "note", statement)
