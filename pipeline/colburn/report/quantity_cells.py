"""The headings and units with which the report's tables show a quantity."""

import numpy as np

from colburn.base.quantities import Quantity
from colburn.base.units import Unit
from colburn.base.us_units import UnitSystem, display_unit
from colburn.report.document import Cell, Math, Verbatim
from colburn.uncertainty.quantity import Estimate


def report_unit(quantity: Quantity, system: UnitSystem) -> Unit:
    """Return the unit in which the report shows a result."""
    return display_unit(quantity.unit, system, is_temperature=quantity.is_temperature)


def quantity_heading(quantity: Quantity, system: UnitSystem, *, unit_below: bool = False) -> Cell:
    """Return a result's symbol and unit, for a row or a column of a table."""
    unit = report_unit(quantity, system).text
    if not unit:
        suffix = ""
    elif unit_below:
        suffix = f"\n[{unit}]"
    else:
        suffix = f"[{unit}]"

    if not quantity.symbol:
        return Verbatim(f"{quantity.label} {suffix}".strip())
    return Math(quantity.symbol, Verbatim(suffix))


def convert_estimate(estimate: Estimate, unit: Unit) -> Estimate:
    """Convert an estimate from SI to the given unit."""
    low, high = unit.from_si(np.array(estimate.interval))
    return Estimate(unit.from_si(estimate.value), estimate.u / unit.scale, (low, high))
