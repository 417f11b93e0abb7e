"""The least-squares fit of a body's energy balance to its temperature history, and tests for lack of fit.

    dT/dt = -b_c (T - T_∞(t)) - r (T⁴ - T_sur⁴)

The fit is to T itself, not to ln(T - T_∞), so noise may cross T_∞ and the body may warm. The fitted decay rate is
b = b_c + b_r, where b_r is the linearised radiation at the mean temperature of the history. With no radiation and a
constant T_∞, the solution is T - T_∞ = θ_0 exp(-b t).
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special
from scipy.linalg.lapack import dtbtrs
from scipy.ndimage import uniform_filter1d
from scipy.optimize import least_squares

from colburn.base.arrays import Array, Index
from colburn.physics.radiation import linearised_radiation_factor
from colburn.uncertainty.autocorrelation import estimate_noise

MIN_SAMPLES = 5

_SERIES_LIMIT = 1e-3  # below this |z|, (exprel(z) - 1)/z loses digits, so its Taylor series is used
_MAX_ITERATIONS = 100
_RATE_TOLERANCE = 1e-11  # relative
_TEMPERATURE_TOLERANCE = 1e-9  # [K]
_EARLY_FALL, _LATE_FALL = 0.15, 0.6  # fractions of the whole fall, whose times give a first estimate of the rate
_NOISE_MULTIPLE = 4  # standard deviations of the noise, within which a deviation from the fit is ignored
_USEFUL_TIME_CONSTANTS = 3  # after which a history is mostly noise
_TRIAL_LAGS = np.geomspace(0.01, 0.7, 20)  # time constants of the sensor, as fractions of that of the body


@dataclass(frozen=True, kw_only=True)
class TemperatureHistory:
    """The temperatures of the body, the fluid and the surroundings, all at the same times."""

    time: Array
    body: Array
    fluid: Array
    surroundings: Array
    radiation_factor: float = 0.0  # r = ε σ A/(F m c), where F corrects for internal conduction and is 1 without it

    @property
    def radiative_rate(self) -> float:
        """Return b_r, the part of the decay rate that radiation causes at the mean temperature."""
        return float(
            self.radiation_factor * linearised_radiation_factor(np.mean(self.body), np.mean(self.surroundings))
        )

    def __getitem__(self, samples: slice | Index) -> "TemperatureHistory":
        return replace(
            self,
            time=self.time[samples],
            body=self.body[samples],
            fluid=self.fluid[samples],
            surroundings=self.surroundings[samples],
        )


@dataclass(frozen=True, kw_only=True)
class DecayFit:
    """The energy balance fitted to one temperature history."""

    history: TemperatureHistory
    rate: float  # b [1/s]
    fitted: Array  # the body's temperature at each time
    jacobian: Array  # two columns: the derivatives of ``fitted`` by the initial temperature and by the rate

    @property
    def residuals(self) -> Array:
        return self.history.body - self.fitted

    @property
    def initial_difference(self) -> float:
        """Return θ_0, the fitted temperature minus that of the fluid at the first sample."""
        return self.fitted[0] - self.history.fluid[0]

    @cached_property
    def rate_uncertainty(self) -> float:
        """Return the standard uncertainty of the rate, from the residuals and their autocorrelation."""
        return estimate_noise(self.residuals).u(np.linalg.pinv(self.jacobian)[1])


def _integrate_first_order(time: Array, rate: float, forcing: Array) -> Array:
    """Solve dx/dt = -rate x + forcing from x(0) = 0, for each column of ``forcing``.

    The solution is exact if the forcing is linear between samples.
    """
    time_step = np.diff(time)[:, None]
    z = -rate * time_step
    # The weights of the forcing at the start and at the end of a step add up to exprel(z) = (exp(z) - 1)/z.
    total_weight = special.exprel(z)
    closed_form = (total_weight - 1) / np.where(z == 0, 1, z)
    taylor_series = 1 / 2 + z / 6 + z**2 / 24 + z**3 / 120
    end_weight = np.where(np.abs(z) > _SERIES_LIMIT, closed_form, taylor_series)
    increments = time_step * ((total_weight - end_weight) * forcing[:-1] + end_weight * forcing[1:])
    # x[i + 1] - exp(z) x[i] = increments[i] is a bidiagonal system, which LAPACK solves for all samples at once.
    diagonals = np.array([np.ones(len(time)), np.append(-np.exp(z), 0)])
    right_hand_side = np.vstack([np.zeros(forcing.shape[1]), increments])
    return dtbtrs(diagonals, right_hand_side, uplo="L")[0]


def fit_decay(history: TemperatureHistory, rate: float, first_guess: Array | None = None) -> DecayFit:
    """Fit the initial temperature and the decay rate by the Gauss-Newton method, from a rate that is already close.

    The radiation is not linear in T, so it is evaluated on the curve of the previous iteration. The first iteration
    uses ``first_guess``, or else the measured temperatures. The rate is NaN if the problem is singular.
    """
    time = history.time - history.time[0]
    reference = np.mean(history.fluid)  # the integration is of T - reference
    radiative_rate = history.radiative_rate
    fitted = history.body if first_guess is None else first_guess
    for _ in range(_MAX_ITERATIONS):
        radiation = history.radiation_factor * (np.square(fitted**2) - np.square(history.surroundings**2))
        convective_rate = rate - radiative_rate
        forcing = convective_rate * (history.fluid - reference) + radiative_rate * (fitted - reference) - radiation
        forced_response, derivative_by_rate = _integrate_first_order(
            time, rate, np.column_stack([forcing, history.fluid - fitted])
        ).T
        jacobian = np.column_stack([np.exp(-rate * time), derivative_by_rate])
        try:
            initial_excess, rate_step = np.linalg.solve(
                jacobian.T @ jacobian, jacobian.T @ (history.body - reference - forced_response)
            )
        except np.linalg.LinAlgError:
            return DecayFit(history=history, rate=np.nan, fitted=fitted, jacobian=jacobian)
        # One step may about halve or double the rate. The margin lets it move away from 0.
        margin = 0.1 / time[-1]
        rate_step = np.clip(rate_step, -abs(rate) / 2 - margin, abs(rate) + margin)
        rate = float(rate + rate_step)
        previous = fitted
        fitted = reference + forced_response + jacobian @ [initial_excess, rate_step]
        if abs(rate_step) > _RATE_TOLERANCE * abs(rate):
            continue
        if not np.abs(fitted - previous).max() > _TEMPERATURE_TOLERANCE:  # also stops on NaN
            break
    return DecayFit(history=history, rate=rate, fitted=fitted, jacobian=jacobian)


def find_start(time: Array, excess: Array) -> tuple[int, float]:
    """Return the sample at which the decay begins, after any heating or plateau, and a first estimate of its rate.

    From the peak of the excess temperature T - T_∞ onwards, a plateau followed by an exponential is fitted. In that fit
    the time runs from 0 to 1, and the excess temperature is divided by its peak value.
    """
    smoothed = np.abs(uniform_filter1d(excess, max(len(time) // 100, 1), mode="nearest"))
    latest_start = len(time) - MIN_SAMPLES
    peak = min(int(np.argmax(smoothed)), latest_start)
    peak_excess = smoothed[peak] or 1
    duration = time[-1] - time[peak]
    scaled_time = (time[peak:] - time[peak]) / duration
    scaled_excess = excess[peak:] / peak_excess
    time_step = scaled_time[1]

    fall = 1 - smoothed[peak:] / peak_excess
    whole_fall = fall.max()
    early_time = scaled_time[np.argmax(fall >= _EARLY_FALL * whole_fall)]
    late_time = scaled_time[np.argmax(fall >= _LATE_FALL * whole_fall)]
    log_ratio = np.log((1 - _EARLY_FALL * whole_fall) / (1 - _LATE_FALL * whole_fall))
    # The small numbers keep the starting point strictly inside the bounds of the fit.
    rate_guess = log_ratio / max(late_time - early_time, time_step, 1e-6) + 1e-6
    delay_guess = np.clip(early_time - 0.2 * (late_time - early_time), 1e-9, 0.9)

    def residuals(parameters: Array) -> Array:
        amplitude, rate, delay = parameters
        return amplitude * np.exp(-rate * np.maximum(scaled_time - delay, 0)) - scaled_excess

    _, scaled_rate, delay = least_squares(
        residuals, [np.sign(scaled_excess[0]), rate_guess, delay_guess], bounds=([-np.inf, 0, 0], [np.inf, np.inf, 1])
    ).x
    # A sample that is within 5 % of a time step before the end of the plateau counts as the first of the decay.
    start = peak + int(np.searchsorted(scaled_time, delay - 0.05 * time_step))
    return min(start, latest_start), float(scaled_rate / duration)


def lack_of_fit(fit: DecayFit) -> float:
    """Return the largest moving average of the residuals as a fraction of θ_0, or 0 if noise could explain it."""
    residuals = fit.residuals
    largest = np.abs(uniform_filter1d(residuals, max(len(residuals) // 50, 3))).max()
    noise = np.std(np.diff(residuals)) / 2**0.5
    if largest > _NOISE_MULTIPLE * noise:
        return float(largest / abs(fit.initial_difference))
    return 0.0


def fit_thirds(fit: DecayFit) -> list[DecayFit]:
    """Fit each third of the first three time constants separately. Return no fits if there are too few samples."""
    time = fit.history.time
    end = int(np.searchsorted(time, time[0] + _USEFUL_TIME_CONSTANTS / fit.rate))
    if end < 3 * MIN_SAMPLES:
        return []
    return [fit_decay(fit.history[samples], fit.rate) for samples in np.array_split(np.arange(end), 3)]


def sensor_lag_bias(fit: DecayFit) -> float:
    """Return the relative error that the lag of the sensor causes in the rate, or 0 if the history shows no lag.

    A sensor that lags adds a second, faster exponential of the opposite sign, and lowers the fitted rate. That
    exponential must at least halve the standard deviation of the residuals.
    """
    time = fit.history.time - fit.history.time[0]
    residuals = fit.residuals
    solutions, remaining_scatter = [], []
    for lag in _TRIAL_LAGS / fit.rate:
        design = np.column_stack([fit.jacobian, np.exp(-time / lag)])
        solution = np.linalg.lstsq(design, residuals)[0]
        solutions.append(solution)
        remaining_scatter.append(np.std(residuals - design @ solution))
    best = int(np.argmin(remaining_scatter))
    _, rate_change, amplitude = solutions[best]
    has_opposite_sign = amplitude * fit.initial_difference < 0
    is_within_trial_range = best < len(_TRIAL_LAGS) - 1
    explains_residuals = remaining_scatter[best] < np.std(residuals) / 2
    if has_opposite_sign and rate_change > 0 and is_within_trial_range and explains_residuals:
        return float(fit.rate / (fit.rate + rate_change) - 1)
    return 0.0
