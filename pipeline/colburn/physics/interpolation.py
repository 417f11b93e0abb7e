"""Interpolation tables for a slow function of temperature and pressure.

The plane of temperature and log pressure is divided into cells. Each cell has its own Chebyshev polynomial, which is
fitted when it is first needed and then cached. The grid is fixed, so a value depends only on its own temperature and
pressure, and not on the other runs or on the state of the cache.

Each polynomial is checked against the function. Where it misses the tolerance, as it does across a phase boundary or
near a critical point, the function itself is evaluated.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from colburn.base.arrays import Array, Index
from colburn.base.cache import disk_cached

StateFunction = Callable[[Array, Array], Array]

TOLERANCE = 5e-8  # relative
_GRID_ORIGIN = 273.16  # K; with a cell border at the triple point, the cell of cold water contains no ice
_CELL_WIDTH = 16.0  # K
_CELLS_PER_OCTAVE = 2  # an octave is a doubling of the pressure
_DEGREES = 8, 6  # of the polynomials, in temperature and in the logarithm of pressure
_CELL_ID_STRIDE = 1024  # cell (i, j) has the id 1024 i + j
_BLOCK_SIZE = 8192  # states are evaluated in blocks that fit in the processor's cache
_ALL = slice(None)


class StateTable:
    """A fast substitute for ``exact_function``.

    That function maps n temperatures and n pressures to an array of shape (output_count, n), with NaN where it fails.
    """

    def __init__(self, cache_key: str, exact_function: StateFunction, output_count: int) -> None:
        self._cache_key = f"{cache_key} {TOLERANCE} {_GRID_ORIGIN} {_CELL_WIDTH} {_CELLS_PER_OCTAVE} {_DEGREES}"
        self._exact_function = exact_function
        self._output_count = output_count
        self._coefficients_by_cell: dict[tuple[int, int], Array | None] = {}

    def __call__(self, temperature: Array, pressure: Array) -> Array:
        shape = np.broadcast_shapes(np.shape(temperature), np.shape(pressure))
        temperature = np.broadcast_to(temperature, shape).ravel()
        single_pressure = np.ndim(pressure) == 0  # this usual case is evaluated faster
        if not single_pressure:
            pressure = np.broadcast_to(pressure, shape).ravel()
        result = np.empty((self._output_count, len(temperature)))
        for start in range(0, len(temperature), _BLOCK_SIZE):
            block = slice(start, start + _BLOCK_SIZE)
            block_pressure = np.atleast_1d(pressure) if single_pressure else pressure[block]
            self._fill_block(result[:, block], temperature[block], block_pressure)
        return result.reshape(self._output_count, *shape)

    def _fill_block(self, result: Array, temperature: Array, pressure: Array) -> None:
        """Write the values into ``result``, one cell at a time. ``pressure`` may have a single element."""
        with np.errstate(all="ignore"):
            # The coordinates on the grid, in units of one cell.
            x = (temperature - _GRID_ORIGIN) / _CELL_WIDTH
            y = np.log2(pressure) * _CELLS_PER_OCTAVE
            cell_ids = np.floor(x) * _CELL_ID_STRIDE + np.floor(y)
            on_grid = (temperature > 0) & (temperature < 1e4) & (pressure >= 1) & (pressure < 1e10)
            cell_ids[~on_grid] = np.inf
        for cell_id, rows in _rows_by_cell(cell_ids):
            if cell_id == np.inf:
                result[:, rows] = np.nan
                continue
            i, j = divmod(int(cell_id), _CELL_ID_STRIDE)
            pressure_rows = _ALL if len(pressure) == 1 else rows
            coefficients = self._coefficients(i, j)
            if coefficients is None:
                values = self._exact_function(*np.broadcast_arrays(temperature[rows], pressure[pressure_rows]))
            else:
                values = _evaluate_polynomials(coefficients, 2 * (x[rows] - i) - 1, 2 * (y[pressure_rows] - j) - 1)
            for output, output_values in zip(result, values, strict=True):
                output[rows] = output_values

    def _coefficients(self, i: int, j: int) -> Array | None:
        """Return the Chebyshev coefficients of a cell, or None if it cannot be interpolated."""
        if (i, j) not in self._coefficients_by_cell:
            coefficients: Array = disk_cached(f"{self._cache_key} {i} {j}", lambda: self._fit_cell(i, j))
            if coefficients is not None:
                coefficients = np.array(coefficients)
            self._coefficients_by_cell[i, j] = coefficients
        return self._coefficients_by_cell[i, j]

    def _fit_cell(self, i: int, j: int) -> list[object] | None:
        """Fit the polynomials of a cell, and return their coefficients if they meet the tolerance.

        They pass through the Chebyshev extrema, which include the borders, so that neighbouring cells agree there.
        They are checked at the points between those.
        """
        x_nodes, y_nodes = (chebyshev.chebpts2(2 * degree + 1) for degree in _DEGREES)
        x, y = (grid.ravel() for grid in np.meshgrid(x_nodes, y_nodes, indexing="ij"))
        temperature = _GRID_ORIGIN + _CELL_WIDTH * (i + (x + 1) / 2)
        pressure = 2 ** ((j + (y + 1) / 2) / _CELLS_PER_OCTAVE)
        exact_values = self._exact_function(temperature, pressure)
        if not np.isfinite(exact_values).all():
            return None
        inverse_x = np.linalg.inv(chebyshev.chebvander(x_nodes[::2], _DEGREES[0]))
        inverse_y = np.linalg.inv(chebyshev.chebvander(y_nodes[::2], _DEGREES[1]))
        values_at_extrema = exact_values.reshape(-1, len(x_nodes), len(y_nodes))[:, ::2, ::2]
        coefficients = inverse_x @ values_at_extrema @ inverse_y.T
        if not np.allclose(_evaluate_polynomials(coefficients, x, y), exact_values, rtol=TOLERANCE, atol=0):
            return None
        return coefficients.tolist()


def _rows_by_cell(cell_ids: Array) -> list[tuple[float, Index | slice]]:
    """Return each distinct cell id with the rows that lie in that cell."""
    if cell_ids.min() == cell_ids.max():
        return [(cell_ids[0], _ALL)]
    return [(cell_id, np.flatnonzero(cell_ids == cell_id)) for cell_id in np.unique(cell_ids)]


def _evaluate_polynomials(coefficients: Array, x: Array, y: Array) -> Array:
    """Return Σ c_kl T_k(x) T_l(y) for each output, where x and y run from -1 to 1 across the cell."""
    basis_x = chebyshev.chebvander(x, _DEGREES[0]).T
    basis_y = chebyshev.chebvander(y, _DEGREES[1]).T
    if len(y) == 1:
        return (coefficients @ basis_y[:, 0]) @ basis_x
    return np.stack([np.sum((matrix.T @ basis_x) * basis_y, axis=0) for matrix in coefficients])
