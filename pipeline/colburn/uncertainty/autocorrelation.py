"""The noise of a time series whose samples are not independent.

It is taken as white noise plus noise that forgets its past with one time constant. A log shows neither the time
constant nor the share exactly, so every pair on a grid counts by how well it explains the residuals' cosine spectrum.
"""

from dataclasses import dataclass

import numpy as np
from scipy.fft import dct

from colburn.base.arrays import Array

_FITTED = 2  # the lowest frequencies, which a mean and a trend have taken out of the residuals
_FEWEST = 8  # samples, below which only white noise can be made out
_SHARES = np.append(0, np.geomspace(0.05, 1e4, 24))  # the slow variance over the white
_LONGEST, _DOUBTFUL = 0.1, 0.068  # time constants, as fractions of the log: the most that it can show, and nearly that


@dataclass(frozen=True)
class Noise:
    """``spectrum`` is the variance of each cosine component. If ``is_too_slow``, the log may hide slower noise."""

    spectrum: Array
    is_too_slow: bool = False

    def u(self, weights: Array) -> float:
        """The standard uncertainty of a weighted sum of the samples, such as a mean or a slope."""
        return float(np.sqrt(dct(weights, norm="ortho") ** 2 @ self.spectrum))


def _spectra(frequency: Array, count: int, time_constants: Array) -> Array:
    """Relative to the white noise, by time constant, share and frequency. A frequency counts half waves in the log."""
    memory = np.exp(-1 / time_constants)[:, None, None]
    slow = (1 - memory**2) / (1 + memory**2 - 2 * memory * np.cos(np.pi * frequency / count))
    return 1 + _SHARES[:, None] * slow


def noise_of(residuals: Array) -> Noise:
    """From what is left of a series once two parameters have been fitted to it."""
    count = len(residuals)
    power = dct(residuals, norm="ortho") ** 2
    if count < _FEWEST or not power[_FITTED:].sum() > 0:
        return Noise(np.full(count, np.sum(residuals**2) / max(count - _FITTED, 1)))
    edges = np.unique(np.geomspace(_FITTED, count, 40).round().astype(int))
    frequency = np.append(np.arange(_FITTED), (edges[:-1] + edges[1:] - 1) / 2)
    time_constants = np.geomspace(0.3, _LONGEST * count, 30)
    spectra = _spectra(frequency, count, time_constants)
    seen, dof = spectra[..., _FITTED:], count - _FITTED
    squares = np.sum(np.add.reduceat(power, edges[:-1]) / seen, axis=-1)
    likelihood = -(np.log(seen) @ np.diff(edges) + dof * np.log(squares)) / 2
    weights = np.exp(likelihood - likelihood.max())
    weights[:, 0] *= len(_SHARES) - 1  # beforehand, white noise alone is as likely as all the rest
    weights /= weights.sum()
    spectrum = np.tensordot(weights * squares / (dof - 2), spectra)
    time_constant = np.exp(weights.sum(axis=1) @ np.log(time_constants))
    is_too_slow = time_constant > _DOUBTFUL * count and weights[:, 0].sum() < 0.1
    return Noise(np.interp(np.arange(count), frequency, spectrum), bool(is_too_slow))
