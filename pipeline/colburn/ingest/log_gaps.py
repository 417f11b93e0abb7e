"""The empty cells of a log. Each is a sample that was not taken, and only a long gap makes a channel unusable."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from colburn.base.arrays import Array, Index, Mask
from colburn.sheets.cells import cell_text, is_blank
from colburn.sheets.conversion import ConvertedColumn
from colburn.sheets.table import Column

MAX_GAP_FRACTION = 0.25  # of the window
_HARMLESS_GAP = 2.5  # sampling intervals; one missed sample is never too long
_MAX_END_GAP_FRACTION = 0.5  # of the window, even if only one sample is missed
_MIN_SHARED_FRACTION = 0.5  # of the slowest channel's samples, for only the shared ones to be used


@dataclass(frozen=True, kw_only=True)
class Gap:
    """An interval in which a channel has no samples."""

    first_sample: int  # the first that is missing, counted from the start of the window
    start: float  # s
    end: float  # s
    longest_part: tuple[float, float]  # s; the longest interval of the window that has no such gap


def empty_cells(column: Column, converted: ConvertedColumn) -> Mask:
    """Return which cells of a column hold no reading: those that are empty, or hold only a dash or "n/a"."""
    is_empty = np.zeros(len(converted.values), dtype=bool)
    for row in converted.row_errors:
        cell = column.cells[row]
        is_empty[row] = cell == "" or is_blank(cell_text(cell))
    return is_empty


def interpolate_gaps(time: Array, values: Array, is_sampled: Mask) -> Array:
    """Fill each gap linearly in time. A gap at an end takes the value of the nearest sample."""
    if is_sampled.all():
        return values
    return np.where(is_sampled, values, np.interp(time, time[is_sampled], values[is_sampled]))


def shared_samples(masks: Sequence[Mask]) -> Mask:
    """Return the samples at which a combination of channels counts as measured.

    They are those that all the channels have. If the channels are read in turn, they are those of the slowest.
    """
    slowest = min(masks, key=np.count_nonzero)
    shared = np.logical_and.reduce(masks)
    if np.count_nonzero(shared) > _MIN_SHARED_FRACTION * np.count_nonzero(slowest):
        return np.asarray(shared)
    return slowest


def sampling_interval(sample_times: Array) -> float:
    """Return the usual time between a channel's samples, or 0 if it has fewer than two."""
    if len(sample_times) < 2:
        return 0.0
    return float(np.median(np.diff(sample_times)))


def find_long_gap(
    time: Array, values: Array, is_sampled: Mask, *, interval: float, tolerance: float, is_fitted: bool
) -> Gap | None:
    """Return the first gap that is long enough to matter, or None.

    The channel's own sampling ``interval`` is no gap. A longer time matters if it is over a quarter of the window, or
    if the channel changes so much around it that the mean over the window could be wrong by more than ``tolerance``.
    If a curve ``is_fitted`` to the samples, nothing is interpolated, and only a long gap at an end matters.
    """
    samples = np.flatnonzero(is_sampled)
    min_samples = 2 if is_fitted or not interval else 1
    if len(samples) < min_samples:
        return Gap(first_sample=int(np.argmin(is_sampled)), start=time[0], end=time[-1], longest_part=(0, 0))
    edges = np.concatenate([time[:1], time[samples], time[-1:]])
    neighbours = np.concatenate([[-1], samples, [len(time)]])
    lengths, duration = np.diff(edges), time[-1] - time[0]
    matters = lengths > MAX_GAP_FRACTION * duration
    if is_fitted:
        matters[1:-1] = False
    else:
        matters |= _error_of_integral(edges, values[samples]) > tolerance * duration
    interval = max(interval, sampling_interval(time[samples]))
    is_unusual = lengths > _HARMLESS_GAP * interval
    is_unusual[[0, -1]] |= lengths[[0, -1]] > max(interval, _MAX_END_GAP_FRACTION * duration)
    gaps = np.flatnonzero((np.diff(neighbours) > 1) & is_unusual & matters)
    if not len(gaps):
        return None
    first = gaps[0]
    return Gap(
        first_sample=int(neighbours[first]) + 1,
        start=edges[first],
        end=edges[first + 1],
        longest_part=_longest_part(edges, gaps),
    )


def _error_of_integral(edges: Array, values: Array) -> Array:
    """Estimate the error that interpolation over each interval could cause in the time integral of a channel.

    The change over the interval is compared with the change over an equal time before it, and after it. It is the same
    if the channel is steady or follows a straight line. ``edges`` holds the times of the samples, between the two ends
    of the window.
    """
    times, starts, ends = edges[1:-1], edges[:-1], edges[1:]
    lengths = ends - starts

    def slope(start: Array, end: Array) -> Array:
        with np.errstate(all="ignore"):
            return (np.interp(end, times, values) - np.interp(start, times, values)) / (end - start)

    across = slope(starts, ends)
    before = slope(np.maximum(starts - lengths, edges[0]), starts)
    after = slope(ends, np.minimum(ends + lengths, edges[-1]))
    return np.fmax(np.abs(across - before), np.abs(across - after)) * lengths**2 / 2


def _longest_part(edges: Array, gaps: Index) -> tuple[float, float]:
    starts, ends = edges[np.append(0, gaps + 1)], edges[np.append(gaps, len(edges) - 1)]
    longest = np.argmax(ends - starts)
    return starts[longest], ends[longest]
