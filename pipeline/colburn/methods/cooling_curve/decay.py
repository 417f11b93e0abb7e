"""Fit a body's heat balance to its log: dT/dt = -b_c (T - T∞(t)) - r (T⁴ - Tsur⁴).

The fit is to T itself, so noise may cross T∞ and the body may warm. The rate that is fitted is b = b_c + b_r, with b_r
the radiation's part at the curve's mean temperature: with no radiation and a steady stream, T - T∞ = θ0 exp(-b t).
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special
from scipy.linalg.lapack import dtbtrs
from scipy.ndimage import uniform_filter1d
from scipy.optimize import least_squares

from colburn.base.arrays import Array, Index
from colburn.physics.radiation import radiation_slope
from colburn.uncertainty.autocorrelation import noise_of

FEWEST_SAMPLES = 5


@dataclass(frozen=True, kw_only=True)
class TemperatureHistory:
    """Series over the same times. ``radiation`` is r = εσA/(mc)."""

    time: Array
    body: Array
    stream: Array
    walls: Array
    radiation: float = 0.0

    @property
    def radiative_rate(self) -> float:
        return float(self.radiation * radiation_slope(np.mean(self.body), np.mean(self.walls)))

    def __getitem__(self, part: slice | Index) -> "TemperatureHistory":
        return replace(
            self, time=self.time[part], body=self.body[part], stream=self.stream[part], walls=self.walls[part]
        )


@dataclass(frozen=True, kw_only=True)
class Decay:
    """A fitted curve. ``changes`` has the change in ``fitted`` with its first temperature, and with the rate."""

    curve: TemperatureHistory
    rate: float
    fitted: Array
    changes: Array

    @property
    def residuals(self) -> Array:
        return self.curve.body - self.fitted

    @cached_property
    def u(self) -> float:
        """The standard uncertainty of the rate, from the residuals, allowing for slow noise."""
        return noise_of(self.residuals).u(np.linalg.pinv(self.changes)[1])


def _response(time: Array, rate: float, forcing: Array) -> Array:
    """x(t) from x(0) = 0 and dx/dt = -rate x + forcing, for each column; exact for straight lines between samples."""
    step = np.diff(time)[:, None]
    z = -rate * step
    whole = special.exprel(z)
    late = np.where(np.abs(z) > 1e-3, (whole - 1) / np.where(z == 0, 1, z), 1 / 2 + z / 6 + z**2 / 24 + z**3 / 120)
    gained = np.vstack([np.zeros(forcing.shape[1]), step * ((whole - late) * forcing[:-1] + late * forcing[1:])])
    # x[i + 1] - exp(z) x[i] = gained[i + 1], solved for all the samples at once.
    return dtbtrs(np.array([np.ones(len(time)), np.append(-np.exp(z), 0)]), gained, uplo="L")[0]


def fit_decay(curve: TemperatureHistory, rate: float, guess: Array | None = None) -> Decay:
    """Gauss-Newton from a rate that is already close. What is not linear in T is taken from the last pass's curve."""
    time, level = curve.time - curve.time[0], np.mean(curve.stream)
    radiative = curve.radiative_rate
    fitted = curve.body if guess is None else guess
    for _ in range(100):
        radiated = curve.radiation * (np.square(fitted**2) - np.square(curve.walls**2))
        forcing = (rate - radiative) * (curve.stream - level) + radiative * (fitted - level) - radiated
        forced, by_rate = _response(time, rate, np.column_stack([forcing, curve.stream - fitted])).T
        changes = np.column_stack([np.exp(-rate * time), by_rate])
        try:
            first, change = np.linalg.solve(changes.T @ changes, changes.T @ (curve.body - level - forced))
        except np.linalg.LinAlgError:
            return Decay(curve=curve, rate=np.nan, fitted=fitted, changes=changes)
        change = np.clip(change, -abs(rate) / 2 - 0.1 / time[-1], abs(rate) + 0.1 / time[-1])
        rate, last, fitted = float(rate + change), fitted, level + forced + changes @ [first, change]
        if not (abs(change) > 1e-11 * abs(rate) or np.abs(fitted - last).max() > 1e-9):
            break
    return Decay(curve=curve, rate=rate, fitted=fitted, changes=changes)


def find_start(time: Array, excess: Array) -> tuple[int, float]:
    """The sample at which the decay begins, after any heating or flat stretch, and a first guess at its rate."""
    smooth = np.abs(uniform_filter1d(excess, max(len(time) // 100, 1), mode="nearest"))
    peak = min(int(np.argmax(smooth)), len(time) - FEWEST_SAMPLES)
    length = time[-1] - time[peak]
    along, scaled = (time[peak:] - time[peak]) / length, excess[peak:] / (smooth[peak] or 1)
    fallen = 1 - smooth[peak:] / (smooth[peak] or 1)
    early, late = (along[np.argmax(fallen >= part * fallen.max())] for part in (0.15, 0.6))
    guess = np.log((1 - 0.15 * fallen.max()) / (1 - 0.6 * fallen.max())) / max(late - early, along[1], 1e-6)
    knee = least_squares(
        lambda p: p[0] * np.exp(-p[1] * np.maximum(along - p[2], 0)) - scaled,
        [np.sign(scaled[0]), guess + 1e-6, np.clip(early - 0.2 * (late - early), 1e-9, 0.9)],
        bounds=([-np.inf, 0, 0], [np.inf, np.inf, 1]),
    ).x
    start = peak + int(np.searchsorted(along, knee[2] - 0.05 * along[1]))
    return min(start, len(time) - FEWEST_SAMPLES), float(knee[1] / length)


def misfit(fit: Decay) -> float:
    """The largest lasting departure from the curve, as a fraction of θ0; 0 if noise could account for it."""
    largest = np.abs(uniform_filter1d(fit.residuals, max(len(fit.fitted) // 50, 3))).max()
    is_real = largest > 4 * np.std(np.diff(fit.residuals)) / 2**0.5
    return float(largest / abs(fit.fitted[0] - fit.curve.stream[0])) if is_real else 0.0


def thirds(fit: Decay) -> list[Decay]:
    """Fits to the thirds of the curve's first three time constants, beyond which there is mostly noise."""
    end = int(np.searchsorted(fit.curve.time, fit.curve.time[0] + 3 / fit.rate))
    parts = np.array_split(np.arange(end), 3) if end >= 3 * FEWEST_SAMPLES else []
    return [fit_decay(fit.curve[part], fit.rate) for part in parts]


def lag_bias(fit: Decay) -> float:
    """By what fraction a sensor's lag has lowered the rate; 0 if the log shows no lag.

    A sensor that lags adds a second, faster exponential of the opposite sign. It must explain most of the misfit.
    """
    time = fit.curve.time - fit.curve.time[0]
    tries = []
    for lag in np.geomspace(0.01, 0.7, 20) / fit.rate:
        design = np.column_stack([fit.changes, np.exp(-time / lag)])
        solution = np.linalg.lstsq(design, fit.residuals)[0]
        tries.append((np.std(fit.residuals - design @ solution), *solution[1:]))
    best = int(np.argmin([one[0] for one in tries]))
    rest, change, size = tries[best]
    is_lag = size * (fit.fitted[0] - fit.curve.stream[0]) < 0 < change and best < len(tries) - 1
    return float(fit.rate / (fit.rate + change) - 1) if is_lag and rest < np.std(fit.residuals) / 2 else 0.0


_LARGEST_EIGENVALUE = {1: np.pi / 2, 2: 2.404825557695773, 3: np.pi}  # where h is infinite


def biot_from_eigenvalue(eigenvalue: Array, dimensions: int) -> Array:
    """hR/k of a body that decays at the rate ζ²α/R²; NaN where no h is large enough. R is a slab's half thickness.

    Slab: ζ tan ζ. Cylinder: ζ J1(ζ)/J0(ζ). Sphere: 1 - ζ cot ζ. All three are ζ J_(d/2)(ζ)/J_(d/2-1)(ζ).

    >>> round(float(biot_from_eigenvalue(np.pi / 2, 3)), 6)
    1.0
    """
    biot = eigenvalue * special.jv(dimensions / 2, eigenvalue) / special.jv(dimensions / 2 - 1, eigenvalue)
    return np.where(eigenvalue < _LARGEST_EIGENVALUE[dimensions], biot, np.nan)
