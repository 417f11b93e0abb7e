"""Interpolation of a slow function of temperature and pressure, on tiles that check their own accuracy.

The tiles lie on a fixed grid, so a value depends on its own state alone: not on the other runs, and not on
whether the tile came from the cache. A tile that misses the tolerance, as one does across a phase boundary or
near a critical point, is never used; its states go to the function itself.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from colburn.base.arrays import Array
from colburn.base.cache import disk_cached

Exact = Callable[[Array, Array], Array]

TOLERANCE = 5e-8
_ORIGIN, _WIDTH = 273.16, 16.0  # K; an edge at water's triple point keeps cold water inside a tile
_TILES_PER_OCTAVE = 2  # of pressure
_DEGREES = 8, 6  # in temperature and in the logarithm of pressure
_STRIDE = 1024
_BLOCK = 8192  # states at a time, so that the work stays in the processor's cache


class StateTable:
    """``exact`` maps n temperatures and n pressures to an (outputs, n) array, with NaN where it fails."""

    def __init__(self, key: str, exact: Exact, outputs: int) -> None:
        self._key = f"{key} {TOLERANCE} {_ORIGIN} {_WIDTH} {_TILES_PER_OCTAVE} {_DEGREES}"
        self._exact = exact
        self._outputs = outputs
        self._tiles: dict[tuple[int, int], Array | None] = {}

    def __call__(self, temperature: Array, pressure: Array) -> Array:
        shape = np.broadcast_shapes(np.shape(temperature), np.shape(pressure))
        one_pressure = np.ndim(pressure) == 0
        temperature = np.broadcast_to(temperature, shape).ravel()
        pressure = np.atleast_1d(pressure) if one_pressure else np.broadcast_to(pressure, shape).ravel()
        result = np.empty((self._outputs, len(temperature)))
        for start in range(0, len(temperature), _BLOCK):
            block = slice(start, start + _BLOCK)
            self._fill(result[:, block], temperature[block], pressure if one_pressure else pressure[block])
        return result.reshape(self._outputs, *shape)

    def _fill(self, result: Array, temperature: Array, pressure: Array) -> None:
        with np.errstate(all="ignore"):
            x, y = (temperature - _ORIGIN) / _WIDTH, np.log2(pressure) * _TILES_PER_OCTAVE
            keys = np.floor(x) * _STRIDE + np.floor(y)
            keys[~((temperature > 0) & (temperature < 1e4) & (pressure >= 1) & (pressure < 1e10))] = np.inf
        distinct = keys[:1] if keys.min() == keys.max() else np.unique(keys)
        for key in distinct:
            rows = slice(None) if len(distinct) == 1 else np.flatnonzero(keys == key)
            if key == np.inf:
                result[:, rows] = np.nan
                continue
            i, j = divmod(int(key), _STRIDE)
            pressure_rows = slice(None) if len(pressure) == 1 else rows
            if (tile := self._tile(i, j)) is None:
                values = self._exact(*np.broadcast_arrays(temperature[rows], pressure[pressure_rows]))
            else:
                values = _evaluate(tile, 2 * (x[rows] - i) - 1, 2 * (y[pressure_rows] - j) - 1)
            for output, found in zip(result, values, strict=True):
                output[rows] = found

    def _tile(self, i: int, j: int) -> Array | None:
        if (i, j) not in self._tiles:
            stored = disk_cached(f"{self._key} {i} {j}", lambda: self._build(i, j))
            self._tiles[i, j] = None if stored is None else np.array(stored)
        return self._tiles[i, j]

    def _build(self, i: int, j: int) -> list[object] | None:
        """Fit at Chebyshev extrema, which make neighbours meet, and check half-way between all of them."""
        nodes = [chebyshev.chebpts2(2 * degree + 1) for degree in _DEGREES]
        x, y = (grid.ravel() for grid in np.meshgrid(*nodes, indexing="ij"))
        exact = self._exact(_ORIGIN + _WIDTH * (i + (x + 1) / 2), 2 ** ((j + (y + 1) / 2) / _TILES_PER_OCTAVE))
        if not np.isfinite(exact).all():
            return None
        by_x, by_y = (np.linalg.inv(chebyshev.chebvander(n[::2], d)) for n, d in zip(nodes, _DEGREES, strict=True))
        tile = by_x @ exact.reshape(-1, len(nodes[0]), len(nodes[1]))[:, ::2, ::2] @ by_y.T
        return tile.tolist() if np.allclose(_evaluate(tile, x, y), exact, rtol=TOLERANCE, atol=0) else None


def _evaluate(tile: Array, x: Array, y: Array) -> Array:
    by_x, by_y = chebyshev.chebvander(x, _DEGREES[0]).T, chebyshev.chebvander(y, _DEGREES[1]).T
    if len(y) == 1:
        return (tile @ by_y[:, 0]) @ by_x
    return np.stack([np.sum((coefficients.T @ by_x) * by_y, axis=0) for coefficients in tile])
