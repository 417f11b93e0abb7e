"""The steady part of a logged channel, its mean, and how far that can be trusted."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from colburn.base.arrays import Array, Index
from colburn.uncertainty.autocorrelation import noise_of

_BLOCKS = 2000
_TRANSIENT = 9.0  # standard deviations of the steady part
_SHORTEST, _EARLIEST_END, _GRID = 0.25, 0.6, 41


def block_starts(samples: int) -> Index:
    """Where the blocks begin into which a long log is averaged. A short one has a block for each sample."""
    return np.unique(np.linspace(0, samples, min(samples, _BLOCKS) + 1).astype(np.intp))[:-1]


def block_means(values: Array, starts: Index) -> Array:
    return np.add.reduceat(values, starts) / np.diff(starts, append=len(values))


def steady_window(channels: list[Array]) -> slice:
    """The stretch in which all the channels have settled, at least a quarter of the log long."""
    count = len(channels[0])
    windows = [_settled(values) for values in channels]
    stop = min(stop for _, stop in windows)
    start = min(max(start for start, _ in windows), max(stop - max(int(_SHORTEST * count), 4), 0))
    return slice(start, stop)


def _settled(values: Array) -> tuple[int, int]:
    """A two-sided marginal-standard-error rule: least variance over length^1.5, which favours long windows.

    The rule cuts where a transient sinks into the noise, so a third more is cut to be rid of its tail.
    """
    count = len(values)
    steps = np.abs(np.diff(values))
    if count < 12 or not np.any(steps > 0):
        return 0, count
    centred = values - np.median(values[count // 2 :])
    sums, squares = (np.concatenate([[0], np.cumsum(centred**power)]) for power in (1, 2))
    marks = np.unique(np.linspace(0, count, _GRID).astype(int))
    start, stop = (grid.ravel() for grid in np.meshgrid(marks, marks))
    allowed = (stop - start >= max(_SHORTEST * count, 6)) & (stop >= _EARLIEST_END * count)
    start, stop = start[allowed], stop[allowed]
    length = stop - start
    variance = (squares[stop] - squares[start]) / length - ((sums[stop] - sums[start]) / length) ** 2
    variance = np.maximum(variance, 0) + steps[steps > 0].min() ** 2 / 12 + 1e-12 * squares[-1] / count
    # The end is cut only for a clear gain, as when the heater was switched off before the logger.
    best = np.argmin(variance / length**1.5 * np.where(stop < count, 2, 1))
    if not _stands_out(values, slice(start[best], stop[best])):
        return 0, count
    return int(start[best] + (length[best] // 3 if start[best] else 0)), int(stop[best])


def _stands_out(values: Array, window: slice) -> bool:
    """Whether the log outside the window is more than its noise. Slow noise has quiet spells, which are no steadier."""
    size = max(len(values) // 40, 1)
    smooth = uniform_filter1d(values, size, mode="nearest")
    inside = smooth[window][size:-size]
    return bool(np.abs(smooth - inside.mean()).max() > _TRANSIENT * inside.std())


def rival_level(values: Array, window: slice) -> float | None:
    """The level of another settled stretch, if it is higher or longer than the window and so may be the run."""
    inside, shortest = values[window], max(len(values) // 6, 6)
    level, noise = np.mean(inside), np.std(inside)
    for outside in (values[: window.start], values[window.stop :]):
        for size in (shortest, max(len(inside), shortest)):
            for first in range(0, len(outside) - size + 1, max(size // 8, 1)):
                stretch = outside[first : first + size]
                gap = np.mean(stretch) - level
                settled = abs(gap) > max(30 * np.std(stretch), 10 * noise, 0.002 * abs(level))
                if settled and (gap > 0 or size > shortest):
                    return float(np.mean(stretch))
    return None


@dataclass(frozen=True, kw_only=True)
class Average:
    """A mean's standard uncertainty, and the change of a straight line from first sample to last."""

    u: float
    drift: float = 0.0
    u_drift: float = 0.0
    is_too_short: bool = False


def average(time: Array, values: Array, *, may_change: bool = False) -> Average:
    """Both uncertainties come from the scatter about the line, allowing for slow noise.

    If the quantity ``may_change`` during the run, a smooth course that stands well above the rest is no noise.
    """
    count = len(values)
    if count < 3 or time[-1] == time[0]:
        return Average(u=float(np.ptp(values)) / 2)
    along = (time - time.mean()) / (time[-1] - time[0])
    slope = along / (along @ along)
    residuals = values - np.mean(values) - (slope @ values) * along
    if may_change and count > 20:
        residuals = _less_smooth_course(along, residuals)
    noise = noise_of(residuals)
    return Average(
        u=noise.u(np.full(count, 1 / count)),
        drift=float(slope @ values),
        u_drift=noise.u(slope),
        is_too_short=noise.is_too_slow,
    )


def _less_smooth_course(along: Array, residuals: Array) -> Array:
    """Take out a cubic, with a settling from the start, if that leaves under a tenth of the variance."""
    rests = []
    for settling in np.geomspace(0.01, 0.3, 12):
        course = np.column_stack([np.vander(along, 4), np.exp((along[0] - along) / settling)])
        rests.append(residuals - course @ np.linalg.lstsq(course, residuals)[0])
    rest = min(rests, key=np.var)
    return rest if np.var(rest) < np.var(residuals) / 10 else residuals


def lasting_changes(values: Array, starts: Index) -> Array:
    """How far each stretch of readings moves from first to last; 0 unless it keeps moving one way.

    A stretch goes from its start to the next.

    >>> lasting_changes(np.array([1.0, 2, 3, 5, 4, 5]), np.array([0, 3])).tolist()
    [2.0, 0.0]
    """
    sizes = np.diff(starts, append=len(values))
    stretch = np.repeat(np.arange(len(starts)), sizes)

    def total(terms: Array) -> Array:
        return np.add.reduceat(terms, starts)

    def centred(terms: Array) -> Array:
        return terms - (total(terms) / sizes)[stretch]

    rising, ranks = np.lexsort((values, stretch)), np.empty(len(values))
    ranks[rising] = np.cumsum(np.diff(values[rising], prepend=np.nan) != 0)
    order, ranks = centred(np.arange(len(values), dtype=float)), centred(ranks)
    with np.errstate(all="ignore"):
        agreement = np.abs(total(order * ranks)) / np.sqrt(total(order**2) * total(ranks**2))
        slope = total(order * centred(values)) / total(order**2)
    is_lasting = (sizes > 2) & ((agreement > 0.99) | (agreement * np.sqrt(sizes - 1) > 2.5))
    return np.where(is_lasting, slope * (sizes - 1), 0.0)


def lasting_change(values: Array) -> float:
    """The same for one stretch."""
    return float(lasting_changes(values, np.array([0]))[0]) if len(values) > 2 else 0.0
