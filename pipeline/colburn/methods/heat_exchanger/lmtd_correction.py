"""The factor F on the log-mean temperature difference of counterflow, for other arrangements."""

import numpy as np
from scipy import special

from colburn.base.arrays import Array

_MOST_UNITS = 60.0  # transfer units, beyond which an exchanger's outlets say nothing of UA


def _counterflow_units(effectiveness: Array, ratio: Array) -> Array:
    """NTU = ln[(1 - ε Cr)/(1 - ε)]/(1 - Cr), in a form that holds at Cr = 1."""
    odds = effectiveness / (1 - effectiveness)
    return odds / special.exprel(np.log1p(odds * (1 - ratio)))


def _shell_units(effectiveness: Array, ratio: Array) -> Array:
    """One shell pass, and an even number of tube passes."""
    root = np.sqrt(1 + ratio**2)
    e = (2 / effectiveness - 1 - ratio) / root
    return np.where(e > 1, np.log((e + 1) / (e - 1)) / root, np.nan)


def _crossflow_effectiveness(units: Array, ratio: Array) -> Array:
    """Both streams unmixed, by Mason's series of incomplete gamma functions."""
    terms = range(1, int(2 * np.nanmax(units, initial=0)) + 20)
    return sum(special.gammainc(n, units) * special.gammainc(n, ratio * units) for n in terms) / (ratio * units)


def _crossflow_units(effectiveness: Array, ratio: Array) -> Array:
    """Newton's method from counterflow, which needs the fewest."""
    units = _counterflow_units(effectiveness, ratio)
    for _ in range(20):
        units = np.where(units < _MOST_UNITS, units, np.nan)
        reached = _crossflow_effectiveness(units, ratio)
        slope = (_crossflow_effectiveness(units * (1 + 1e-6), ratio) - reached) / (units * 1e-6)
        step = (effectiveness - reached) / slope
        units = units + step
        if not np.any(np.abs(step) > 1e-9 * units):
            break
    return units


def correction_factor(arrangement: str, hot_in: Array, hot_out: Array, cold_in: Array, cold_out: Array) -> Array:
    """F for "shell-and-tube" or "crossflow"; NaN where no such exchanger could give these temperatures.

    It is the number of transfer units that counterflow needs for them, over the number that this arrangement needs.
    """
    fall, rise = np.subtract(hot_in, hot_out), np.subtract(cold_out, cold_in)
    larger = np.maximum(fall, rise)
    effectiveness, ratio = larger / (hot_in - cold_in), np.minimum(fall, rise) / larger
    needed = {"shell-and-tube": _shell_units, "crossflow": _crossflow_units}[arrangement]
    with np.errstate(all="ignore"):
        return _counterflow_units(effectiveness, ratio) / needed(effectiveness, ratio)
