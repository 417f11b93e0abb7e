"""The correction factor F on the counterflow LMTD, for shell-and-tube and crossflow exchangers.

F is computed from the effectiveness-NTU relations. ε is the effectiveness, and C_r = C_min/C_max the capacity ratio.
"""

import numpy as np
from scipy import special

from colburn.base.arrays import Array

_MAX_NTU = 60.0  # above which the outlet temperatures no longer depend on UA
_EXTRA_SERIES_TERMS = 20  # beyond 2 NTU
_MAX_ITERATIONS = 20
_RELATIVE_STEP = 1e-6  # in NTU, for the numerical derivative
_RELATIVE_TOLERANCE = 1e-9


def _counterflow_ntu(effectiveness: Array, capacity_ratio: Array) -> Array:
    """Return NTU = ln[(1 - ε C_r)/(1 - ε)]/(1 - C_r), in a form that is also valid at C_r = 1."""
    ntu_at_equal_capacities = effectiveness / (1 - effectiveness)
    return ntu_at_equal_capacities / special.exprel(np.log1p(ntu_at_equal_capacities * (1 - capacity_ratio)))


def _shell_and_tube_ntu(effectiveness: Array, capacity_ratio: Array) -> Array:
    """Return the NTU for one shell pass and an even number of tube passes.

    NTU = ln[(E + 1)/(E - 1)]/√(1 + C_r²), with E = (2/ε - 1 - C_r)/√(1 + C_r²).
    """
    root = np.sqrt(1 + capacity_ratio**2)
    e = (2 / effectiveness - 1 - capacity_ratio) / root
    return np.where(e > 1, np.log((e + 1) / (e - 1)) / root, np.nan)


def _crossflow_effectiveness(ntu: Array, capacity_ratio: Array) -> Array:
    """Return ε for crossflow with both streams unmixed, by Mason's series.

    ε = Σ P(n, NTU) P(n, C_r NTU)/(C_r NTU), for n = 1, 2, ..., with P the regularised lower incomplete gamma function.
    """
    orders = range(1, int(2 * np.nanmax(ntu, initial=0)) + _EXTRA_SERIES_TERMS)
    series = sum(special.gammainc(n, ntu) * special.gammainc(n, capacity_ratio * ntu) for n in orders)
    return series / (capacity_ratio * ntu)


def _crossflow_ntu(effectiveness: Array, capacity_ratio: Array) -> Array:
    """Solve for the NTU of crossflow by Newton's method, starting from that of counterflow, which is the lowest."""
    ntu = _counterflow_ntu(effectiveness, capacity_ratio)
    for _ in range(_MAX_ITERATIONS):
        ntu = np.where(ntu < _MAX_NTU, ntu, np.nan)
        current = _crossflow_effectiveness(ntu, capacity_ratio)
        perturbed = _crossflow_effectiveness(ntu * (1 + _RELATIVE_STEP), capacity_ratio)
        derivative = (perturbed - current) / (ntu * _RELATIVE_STEP)
        step = (effectiveness - current) / derivative
        ntu = ntu + step
        if not np.any(np.abs(step) > _RELATIVE_TOLERANCE * ntu):
            break
    return ntu


_NTU_FUNCTIONS = {"shell-and-tube": _shell_and_tube_ntu, "crossflow": _crossflow_ntu}


def correction_factor(arrangement: str, hot_in: Array, hot_out: Array, cold_in: Array, cold_out: Array) -> Array:
    """Return F for "shell-and-tube" or "crossflow", or NaN where no such exchanger could give these temperatures.

    F is the NTU that counterflow needs for these temperatures, divided by the NTU that this arrangement needs.
    """
    hot_drop = np.subtract(hot_in, hot_out)
    cold_rise = np.subtract(cold_out, cold_in)
    larger_change = np.maximum(hot_drop, cold_rise)  # that of the stream with C_min
    effectiveness = larger_change / (hot_in - cold_in)
    capacity_ratio = np.minimum(hot_drop, cold_rise) / larger_change
    arrangement_ntu = _NTU_FUNCTIONS[arrangement]
    with np.errstate(all="ignore"):
        return _counterflow_ntu(effectiveness, capacity_ratio) / arrangement_ntu(effectiveness, capacity_ratio)
