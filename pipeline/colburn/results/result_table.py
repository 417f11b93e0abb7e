"""A table of results, which knows the quantity in each of its columns."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from colburn.base.arrays import Array, Mask
from colburn.base.quantities import Quantity
from colburn.uncertainty.quantity import Uncertain


@dataclass(eq=False)
class ResultTable:
    """Columns of equal length, by name.

    ``quantities`` has an entry for each column that holds one of Colburn's quantities or its uncertainty. A column of
    the user's own, such as a factor, has none, whatever its name is.
    """

    columns: dict[str, Array] = field(default_factory=dict)
    quantities: dict[str, Quantity] = field(default_factory=dict)

    def add(self, quantity: Quantity, values: Array) -> None:
        self.columns[quantity.name] = values
        self.quantities[quantity.name] = quantity

    def add_with_uncertainty(self, quantity: Quantity, result: Uncertain, valid: Mask) -> None:
        """Add the columns ``name`` and ``u_name``, unless the result has no value in any valid row."""
        has_value = valid & np.isfinite(result.value)
        if not has_value.any():
            return
        uncertainty = Quantity(f"u_{quantity.name}", f"standard uncertainty of the {quantity.label}", quantity.unit)
        self.add(quantity, np.where(has_value, result.value, np.nan))
        self.add(uncertainty, np.where(has_value, np.sqrt(result.variance()), np.nan))

    def unit_of(self, name: str) -> str:
        """Return the SI unit of a column, or "" if it has none."""
        if name in self.quantities:
            return self.quantities[name].unit
        return ""

    def to_frame(self, *, copy: bool) -> pd.DataFrame:
        """Return the columns as a data frame. One that the user may change must be a ``copy``."""
        return pd.DataFrame(self.columns, copy=copy)
