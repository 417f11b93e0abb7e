"""The array types used throughout. A plain float stands for a value that is the same in every run."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray: TypeAlias = NDArray[np.float64]
Array: TypeAlias = FloatArray | Any  # an array or a float, for internal use; a public function takes ArrayLike
Mask: TypeAlias = NDArray[np.bool_]
Index: TypeAlias = NDArray[np.intp]


@contextmanager
def numpy_defaults() -> Iterator[None]:
    """Use NumPy's default settings, whatever the caller has set: underflow is no error, and numbers print in full."""
    with np.errstate(all="warn", under="ignore"), np.printoptions(legacy=False):
        yield


def as_numeric(value: ArrayLike) -> Array:
    """Convert a list or a tuple to an array of floats. A number, an array or a pandas Series keeps its type."""
    if isinstance(value, Sequence):
        return np.asarray(value, dtype=float)
    return value
