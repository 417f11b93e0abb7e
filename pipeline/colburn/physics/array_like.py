"""Conversion of the arguments of public functions, so that a list works wherever an array does."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from colburn.base.arrays import Array


def as_numeric(value: ArrayLike) -> Array:
    """Convert a list or a tuple to an array of floats. A number, an array or a pandas Series keeps its type."""
    if isinstance(value, Sequence):
        return np.asarray(value, dtype=float)
    return value
