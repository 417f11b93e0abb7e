"""The noise of a time series whose samples are autocorrelated.

The noise is modelled as white noise plus first-order autoregressive noise, AR(1), with one time constant. A log does
not determine the time constant or the ratio of the two variances exactly. So the model is averaged over a grid of both,
and each grid point is weighted by its likelihood, given the discrete cosine transform (DCT) of the residuals.
"""

from dataclasses import dataclass

import numpy as np
from scipy.fft import dct

from colburn.base.arrays import Array

_FITTED_PARAMETERS = 2  # a mean and a trend, which have removed the two lowest frequencies from the residuals
_MIN_SAMPLES = 8  # with fewer, only white noise can be estimated
_FREQUENCY_BAND_EDGES = 40  # at most; they are spaced logarithmically

# The grid of models.
_VARIANCE_RATIOS = np.append(0, np.geomspace(0.05, 1e4, 24))  # autocorrelated variance over white variance
_TIME_CONSTANT_COUNT = 30
_SHORTEST_TIME_CONSTANT = 0.3  # in sampling intervals
_LONGEST_TIME_CONSTANT = 0.1  # as a fraction of the log's duration: the longest that a log can show

# The log is too short if the time constant is near the longest, and white noise alone is improbable.
_SUSPECT_TIME_CONSTANT = 0.068  # as a fraction of the log's duration
_IMPROBABLE_WHITE_NOISE = 0.1


@dataclass(frozen=True)
class Noise:
    """The variance of each cosine component of the noise, and whether the log is too short to show slower noise."""

    spectrum: Array
    log_is_too_short: bool = False

    def u(self, weights: Array) -> float:
        """Compute the standard uncertainty of a weighted sum of the samples, such as a mean or a slope.

        u² = Σ W_k² S_k, where W is the DCT of the weights and S is the spectrum.
        """
        return float(np.sqrt(dct(weights, norm="ortho") ** 2 @ self.spectrum))


def _model_spectra(frequencies: Array, sample_count: int, time_constants: Array) -> Array:
    """Compute the spectrum of each model on the grid, relative to its white noise.

    S = 1 + r (1 - φ²)/(1 + φ² - 2φ cos(πk/N)), where r is the variance ratio and φ = exp(-1/τ) is the lag-1
    autocorrelation. The frequency k counts half periods in the N samples. The axes of the result are τ, r and k.
    """
    phi = np.exp(-1 / time_constants)[:, None, None]
    autoregressive = (1 - phi**2) / (1 + phi**2 - 2 * phi * np.cos(np.pi * frequencies / sample_count))
    return 1 + _VARIANCE_RATIOS[:, None] * autoregressive


def _posterior_probabilities(log_likelihood: Array) -> Array:
    """Return the probability of each model. In the prior, white noise alone is as probable as all the others."""
    probabilities = np.exp(log_likelihood - log_likelihood.max())
    probabilities[:, 0] *= len(_VARIANCE_RATIOS) - 1
    probabilities /= probabilities.sum()
    return probabilities


def estimate_noise(residuals: Array) -> Noise:
    """Estimate the noise of a time series from its residuals, after two parameters have been fitted to it."""
    sample_count = len(residuals)
    dof = sample_count - _FITTED_PARAMETERS
    power = dct(residuals, norm="ortho") ** 2
    if sample_count < _MIN_SAMPLES or not power[_FITTED_PARAMETERS:].sum() > 0:
        white_variance = np.sum(residuals**2) / max(dof, 1)
        return Noise(np.full(sample_count, white_variance))

    band_edges = np.unique(np.geomspace(_FITTED_PARAMETERS, sample_count, _FREQUENCY_BAND_EDGES).round().astype(int))
    band_centres = (band_edges[:-1] + band_edges[1:] - 1) / 2
    band_power = np.add.reduceat(power, band_edges[:-1])
    frequencies = np.append(np.arange(_FITTED_PARAMETERS), band_centres)
    time_constants = np.geomspace(_SHORTEST_TIME_CONSTANT, _LONGEST_TIME_CONSTANT * sample_count, _TIME_CONSTANT_COUNT)
    spectra = _model_spectra(frequencies, sample_count, time_constants)

    band_spectra = spectra[..., _FITTED_PARAMETERS:]
    sums_of_squares = np.sum(band_power / band_spectra, axis=-1)
    log_likelihood = -(np.log(band_spectra) @ np.diff(band_edges) + dof * np.log(sums_of_squares)) / 2
    probabilities = _posterior_probabilities(log_likelihood)
    # For each model, the expected variance of the white noise is its sum of squares over (dof - 2).
    mean_spectrum = np.tensordot(probabilities * sums_of_squares / (dof - 2), spectra)

    mean_time_constant = np.exp(probabilities.sum(axis=1) @ np.log(time_constants))
    white_noise_probability = probabilities[:, 0].sum()
    log_is_too_short = (
        mean_time_constant > _SUSPECT_TIME_CONSTANT * sample_count and white_noise_probability < _IMPROBABLE_WHITE_NOISE
    )
    return Noise(np.interp(np.arange(sample_count), frequencies, mean_spectrum), bool(log_is_too_short))
