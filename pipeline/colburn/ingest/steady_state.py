"""Finding the steady part of a logged channel, the uncertainty of its mean, and trends in a series of readings."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from colburn.base.arrays import Array, Index
from colburn.uncertainty.autocorrelation import estimate_noise

_MAX_BLOCKS = 2000

# The search for the steady window.
_MIN_SAMPLES_TO_SEARCH = 12
_MIN_WINDOW_FRACTION = 0.25  # of the log
_MIN_WINDOW_SAMPLES = 6
_MIN_COMMON_WINDOW_SAMPLES = 4
_EARLIEST_END_FRACTION = 0.6  # of the log
_TRIAL_BOUNDARIES = 41
_EARLY_END_PENALTY = 2
_SMOOTHING_INTERVALS = 40  # the moving average spans the log's length divided by this
_TRANSIENT_THRESHOLD = 9.0  # standard deviations of the steady part

# With fewer samples than the search needs, the first must differ from the later half by more than both of these.
_SETTLING_OVER_SCATTER = 6  # standard deviations of the later half
_SETTLING_OVER_TOLERANCE = 25  # negligible changes; more than the flicker of a display in whole degrees

# A second steady level must differ from the window's level by more than each of these.
_LEVEL_GAP_OVER_ITS_NOISE = 30  # standard deviations of the second level
_LEVEL_GAP_OVER_WINDOW_NOISE = 10  # standard deviations of the window
_MIN_RELATIVE_LEVEL_GAP = 0.002

# A smooth change during a run.
_MIN_SAMPLES_FOR_SMOOTH_TREND = 21
_SETTLING_TIMES = np.geomspace(0.01, 0.3, 12)  # trial time constants, as fractions of the window
_MIN_VARIANCE_REDUCTION = 10

# A trend is monotonic if its rank correlation r is nearly perfect, or if z = r sqrt(n - 1) is significant.
_MONOTONIC_CORRELATION = 0.99
_MONOTONIC_Z = 2.5


def block_starts(sample_count: int) -> Index:
    """Return the first sample of each block into which a long log is averaged. A short log has one sample a block."""
    block_count = min(sample_count, _MAX_BLOCKS)
    return np.unique(np.linspace(0, sample_count, block_count + 1).astype(np.intp))[:-1]


def block_means(values: Array, starts: Index) -> Array:
    """Return the mean of each block of samples."""
    return np.add.reduceat(values, starts) / np.diff(starts, append=len(values))


def steady_window(channels: list[Array], tolerances: list[float]) -> slice:
    """Return the interval in which all the channels are steady. It is at least a quarter of the log long.

    A value of NaN is a sample that was not taken. ``tolerances`` holds the negligible change of each channel.
    """
    windows = list(map(_steady_window_of_samples, channels, tolerances))
    stop = min(window.stop for window in windows)
    min_length = max(int(_MIN_WINDOW_FRACTION * len(channels[0])), _MIN_COMMON_WINDOW_SAMPLES)
    latest_start = max(stop - min_length, 0)
    start = min(max(window.start for window in windows), latest_start)
    return slice(start, stop)


def _steady_window_of_samples(values: Array, tolerance: float) -> slice:
    """Return the steady interval of a channel that may have gaps. A gap at an end does not shorten it."""
    samples = np.flatnonzero(~np.isnan(values))
    window = _steady_window_of_channel(values[samples])
    if len(samples) > 2 and settling_change(values[samples], tolerance):
        window = slice(len(samples) // 2, len(samples))
    boundaries = np.concatenate([[0], samples[1:], [len(values)]])
    return slice(int(boundaries[window.start]), int(boundaries[window.stop]))


def settling_change(values: Array, tolerance: float) -> float:
    """Return the change from the first of a few samples to their later half, or 0 if it is small or may be noise.

    A few samples of a warm-up scatter widely about a straight line, so its slope does not show the warm-up.
    """
    if not 1 < len(values) < _MIN_SAMPLES_TO_SEARCH:
        return 0.0
    later = values[len(values) // 2 :]
    change = float(later.mean() - values[0])
    if abs(change) > max(_SETTLING_OVER_SCATTER * later.std(), _SETTLING_OVER_TOLERANCE * tolerance):
        return change
    return 0.0


def _steady_window_of_channel(values: Array) -> slice:
    """Return the steady interval of one channel, by a two-sided marginal standard error rule (MSER).

    The rule minimises variance / length^1.5, which favours long windows. It cuts where a transient becomes as small
    as the noise, so a further third of the window is cut to remove the tail of the transient.
    """
    count = len(values)
    steps = np.abs(np.diff(values))
    if count < _MIN_SAMPLES_TO_SEARCH or not np.any(steps > 0):
        return slice(0, count)

    starts, stops = _trial_windows(count)
    lengths = stops - starts
    centred = values - np.median(values[count // 2 :])
    sums = np.concatenate([[0], np.cumsum(centred)])
    squares = np.concatenate([[0], np.cumsum(centred**2)])
    variances = (squares[stops] - squares[starts]) / lengths - ((sums[stops] - sums[starts]) / lengths) ** 2
    resolution_variance = steps[steps > 0].min() ** 2 / 12
    round_off_variance = 1e-12 * squares[-1] / count
    variances = np.maximum(variances, 0) + resolution_variance + round_off_variance

    # The end is cut only if that is clearly better, as when the heater was switched off before the logger.
    best = np.argmin(variances / lengths**1.5 * np.where(stops < count, _EARLY_END_PENALTY, 1))
    start, stop = int(starts[best]), int(stops[best])
    if not _has_transient_outside(values, slice(start, stop)):
        return slice(0, count)
    if start > 0:
        start += (stop - start) // 3
    return slice(start, stop)


def _trial_windows(count: int) -> tuple[Index, Index]:
    """Return the starts and stops of the windows that are tried in a log of ``count`` samples."""
    boundaries = np.unique(np.linspace(0, count, _TRIAL_BOUNDARIES).astype(int))
    starts, stops = (grid.ravel() for grid in np.meshgrid(boundaries, boundaries))
    is_long_enough = stops - starts >= max(_MIN_WINDOW_FRACTION * count, _MIN_WINDOW_SAMPLES)
    allowed = is_long_enough & (stops >= _EARLIEST_END_FRACTION * count)
    return starts[allowed], stops[allowed]


def _has_transient_outside(values: Array, window: slice) -> bool:
    """Return whether the log outside a window differs from it by more than noise.

    Slow noise has quiet intervals, which must not be mistaken for the only steady part of the log.
    """
    width = max(len(values) // _SMOOTHING_INTERVALS, 1)
    smoothed = uniform_filter1d(values, width, mode="nearest")
    inside = smoothed[window][width:-width]
    return bool(np.abs(smoothed - inside.mean()).max() > _TRANSIENT_THRESHOLD * inside.std())


def has_other_steady_level(values: Array, window: slice) -> bool:
    """Return whether the log is also steady at a level that may be the run: a higher one, or one that lasts longer."""
    inside = values[window]
    level, noise = np.mean(inside), np.std(inside)
    min_length = max(len(values) // 6, _MIN_WINDOW_SAMPLES)
    for outside in (values[: window.start], values[window.stop :]):
        for length in (min_length, max(len(inside), min_length)):
            stride = max(length // 8, 1)
            for start in range(0, len(outside) - length + 1, stride):
                interval = outside[start : start + length]
                gap = np.mean(interval) - level
                min_gap = max(
                    _LEVEL_GAP_OVER_ITS_NOISE * np.std(interval),
                    _LEVEL_GAP_OVER_WINDOW_NOISE * noise,
                    _MIN_RELATIVE_LEVEL_GAP * abs(level),
                )
                if abs(gap) > min_gap and (gap > 0 or length > min_length):
                    return True
    return False


@dataclass(frozen=True, kw_only=True)
class WindowStatistics:
    """The uncertainty of a channel's mean over a window, and its drift."""

    u_mean: float  # the standard uncertainty of the mean
    drift: float = 0.0  # the change of a fitted straight line from the first sample to the last
    u_drift: float = 0.0  # the standard uncertainty of the drift
    is_too_short: bool = False  # the window is too short to estimate the correlation time of the noise


def window_statistics(time: Array, values: Array, *, may_change: bool = False) -> WindowStatistics:
    """Compute the drift and the uncertainties from the scatter about a straight line, allowing for autocorrelation.

    If the quantity ``may_change`` during the run, a smooth trend that is much larger than the remaining scatter is
    not counted as noise.
    """
    count = len(values)
    if count < 3 or time[-1] == time[0]:
        return WindowStatistics(u_mean=float(np.ptp(values)) / 2)
    scaled_time = (time - time.mean()) / (time[-1] - time[0])
    slope_weights = scaled_time / (scaled_time @ scaled_time)
    drift = slope_weights @ values
    residuals = values - np.mean(values) - drift * scaled_time
    if may_change and count >= _MIN_SAMPLES_FOR_SMOOTH_TREND:
        residuals = _without_smooth_trend(scaled_time, residuals)
    noise = estimate_noise(residuals)
    return WindowStatistics(
        u_mean=noise.u(np.full(count, 1 / count)),
        drift=float(drift),
        u_drift=noise.u(slope_weights),
        is_too_short=noise.log_is_too_short,
    )


def _without_smooth_trend(scaled_time: Array, residuals: Array) -> Array:
    """Subtract a cubic and an exponential decay from the start, if that leaves under a tenth of the variance."""
    remainders = []
    for settling_time in _SETTLING_TIMES:
        decay = np.exp((scaled_time[0] - scaled_time) / settling_time)
        design_matrix = np.column_stack([np.vander(scaled_time, 4), decay])
        coefficients = np.linalg.lstsq(design_matrix, residuals)[0]
        remainders.append(residuals - design_matrix @ coefficients)
    smallest = min(remainders, key=np.var)
    if np.var(smallest) < np.var(residuals) / _MIN_VARIANCE_REDUCTION:
        return smallest
    return residuals


def monotonic_changes(values: Array, starts: Index) -> Array:
    """Return the change of each segment of readings from first to last, or 0 unless its trend is monotonic.

    A segment goes from one of ``starts`` to the next. The change is that of a fitted straight line. The trend is
    judged by the correlation between the order of the readings and their ranks.

    >>> monotonic_changes(np.array([1.0, 2, 3, 5, 4, 5]), np.array([0, 3])).tolist()
    [2.0, 0.0]
    """
    lengths = np.diff(starts, append=len(values))
    segment_of_value = np.repeat(np.arange(len(starts)), lengths)

    def segment_sums(terms: Array) -> Array:
        return np.add.reduceat(terms, starts)

    def centred(terms: Array) -> Array:
        return terms - (segment_sums(terms) / lengths)[segment_of_value]

    ascending = np.lexsort((values, segment_of_value))
    ranks = np.empty(len(values))
    ranks[ascending] = np.cumsum(np.diff(values[ascending], prepend=np.nan) != 0)
    ranks = centred(ranks)
    order = centred(np.arange(len(values), dtype=float))
    with np.errstate(all="ignore"):
        correlation = np.abs(segment_sums(order * ranks)) / np.sqrt(segment_sums(order**2) * segment_sums(ranks**2))
        slope = segment_sums(order * centred(values)) / segment_sums(order**2)
    is_significant = correlation * np.sqrt(lengths - 1) > _MONOTONIC_Z
    is_monotonic = (lengths > 2) & ((correlation > _MONOTONIC_CORRELATION) | is_significant)
    return np.where(is_monotonic, slope * (lengths - 1), 0.0)


def monotonic_change(values: Array) -> float:
    """Return the change of a series of readings from first to last, or 0 unless its trend is monotonic."""
    if len(values) <= 2:
        return 0.0
    return float(monotonic_changes(values, np.array([0]))[0])
