"""Checks on thermocouples whose readings are averaged.

A sensor whose reading jumps is faulty. One that only differs from the others may be right, and is kept.
"""

from collections.abc import Sequence

import numpy as np

from colburn.base.arrays import Array
from colburn.base.findings import Finding, Severity
from colburn.base.wording import quoted

MAX_JUMP = 10.0  # K from one sample to the next; a thermocouple in good contact never changes by more
_LONE_JUMP_RATIO = 10  # a sensor jumps alone if it changes by this many times as much as any other
_NOTE_DEVIATION = 10.0  # K from the median of the sensors
_WARNING_DEVIATION = 20.0  # K
_OUTLIER_RATIO = 8  # an outlier deviates by this many times the median absolute deviation
_MIN_SENSORS = 3


def find_spike(temperatures: Array) -> int | None:
    """Return the index of the first sample that jumps and immediately jumps back, or None."""
    if np.ptp(temperatures) <= MAX_JUMP:
        return None
    steps = np.diff(temperatures)
    jumps = np.flatnonzero(np.abs(steps[:-1]) > MAX_JUMP)
    jumps_back = (np.abs(steps[jumps + 1]) > MAX_JUMP) & (steps[jumps] * steps[jumps + 1] < 0)
    spikes = jumps[jumps_back]
    if not len(spikes):
        return None
    return int(spikes[0]) + 1


def find_lone_jump(temperatures: Array, other_sensors: Sequence[Array]) -> int | None:
    """Return the index of the first sample that jumps while no other sensor does, as when a sensor comes loose."""
    if not other_sensors or np.ptp(temperatures) <= MAX_JUMP:
        return None
    jumps = np.flatnonzero(np.abs(np.diff(temperatures)) > MAX_JUMP)
    jump_sizes = np.abs(temperatures[jumps + 1] - temperatures[jumps])
    largest_other_steps = np.max([np.abs(other[jumps + 1] - other[jumps]) for other in other_sensors], axis=0)
    lone_jumps = jumps[largest_other_steps < jump_sizes / _LONE_JUMP_RATIO]
    if not len(lone_jumps):
        return None
    return int(lone_jumps[0]) + 1


def outlier_deviations(temperatures: Array) -> Array:
    """Return each sensor's deviation from the median of three or more sensors if it is an outlier, and otherwise 0."""
    temperatures = np.asarray(temperatures)
    if len(temperatures) < _MIN_SENSORS:
        return np.zeros(temperatures.shape)
    deviations = np.abs(temperatures - np.median(temperatures, axis=0))
    median_deviation = np.sort(deviations, axis=0)[len(temperatures) // 2]
    return np.where(deviations > np.maximum(_NOTE_DEVIATION, _OUTLIER_RATIO * median_deviation), deviations, 0)


def outlier_finding(sensor_label: str, input_name: str, deviation: float) -> Finding:
    """Return the note or warning about a sensor that reads far from the others."""
    severity: Severity
    if deviation > _WARNING_DEVIATION:
        severity, limit = "warning", _WARNING_DEVIATION
    else:
        severity, limit = "note", _NOTE_DEVIATION
    statement = (
        f"{quoted(sensor_label)} differs by over {limit:g} K from the other sensors of {input_name}. It is kept in the "
        "mean, because the surface may really differ there."
    )
    return Finding("bad-channel", severity, statement, "If the sensor is loose, remove it from the list.")
