"""The labels, symbols and units with which the report shows each quantity."""

import re

import numpy as np

from colburn.base.typesetting import SYMBOLS
from colburn.base.units import Unit
from colburn.base.us_units import UnitSystem, display_unit
from colburn.predict.prediction import RESULT_UNITS
from colburn.report.document import Cell, Math, Verbatim
from colburn.uncertainty.quantity import Estimate

# A result whose name has one of these endings is headed by its name in words, not by a symbol.
_ENDINGS_WITHOUT_SYMBOL = (
    "_flux",
    "_rate",
    "drag",
    "_drop",
    "duty",
    "performance",
    "effectiveness",
    "efficiency",
    "_balance",
)
_SYMBOLS = SYMBOLS | {"mL": "m L"}
# The labels of the inputs and calculation steps whose names do not explain themselves.
_LABELS = {
    "h": "heat-transfer coefficient",
    "h_m": "mass-transfer coefficient",
    "Re": "Reynolds number",
    "Gr": "Grashof number",
    "Ra": "Rayleigh number",
    "UA": "overall conductance",
    "U": "overall heat-transfer coefficient",
    "NTU": "number of transfer units",
    "mL": "dimensionless fin length",
    "Pr": "Prandtl number",
    "Sc": "Schmidt number",
    "Nu": "Nusselt number",
    "Sh": "Sherwood number",
    "Cf": "skin-friction coefficient",
    "Bi": "Biot number",
    "reynolds": "Reynolds number",
    "rayleigh": "Rayleigh number",
    "prandtl": "Prandtl number",
    "schmidt": "Schmidt number",
    "nusselt": "Nusselt number",
    "sherwood": "Sherwood number",
    "property_temperature": "temperature for properties",
    "speed": "velocity",
    "open_tunnel_speed": "velocity without blockage",
    "open_area": "flow area",
    "wall_shear": "wall shear stress",
    "stream_vapour_pressure": "free-stream vapour pressure",
    "density_contrast": "relative density difference",
    "net_depth": "net sublimation depth",
    "duty": "heat duty",
    "hot_duty": "hot-side duty",
    "cold_duty": "cold-side duty",
    "energy_balance": "energy balance ratio",
    "hot_temperature": "saturation temperature",
    "other_stream": "other-side resistance term",
    "overall Nu": "overall Nusselt number",
    "base_excess": "excess temperature at the base",
    "tip_ratio": "tip parameter",
    "efficiency": "fin efficiency",
    "resistance": "conductance at Nu = 1",
}
_INPUT_LABELS = {"resistance": "heater resistance"}  # inputs whose name a step of another method also has


def input_label(name: str) -> str:
    """Return the name of an input in words."""
    return _INPUT_LABELS.get(name) or quantity_label(name)


def quantity_label(name: str) -> str:
    """Return the name of a result or a calculation step in words."""
    if name in _LABELS:
        return _LABELS[name]
    return re.sub(r"_\(.*", "", name).replace("_", " ")


def report_unit(name: str, system: UnitSystem) -> Unit:
    """Return the unit in which the report shows a result."""
    return display_unit(RESULT_UNITS.get(name, ""), system, name)


def quantity_heading(name: str, system: UnitSystem, *, unit_below: bool = False) -> Cell:
    """Return a result's symbol and unit, for a row or a column of a table."""
    if name == "Ra_counterpart":
        return "Ra for the transferred result"
    unit = report_unit(name, system).text
    if not unit:
        suffix = ""
    elif unit_below:
        suffix = f"\n[{unit}]"
    else:
        suffix = f"[{unit}]"
    if name.endswith(_ENDINGS_WITHOUT_SYMBOL):
        return Verbatim(f"{name.replace('_', ' ')} {suffix}".strip())
    return Math(_SYMBOLS.get(name, name), Verbatim(suffix))


def convert_estimate(estimate: Estimate, unit: Unit) -> Estimate:
    """Convert an estimate from SI to the given unit."""
    low, high = unit.from_si(np.array(estimate.interval))
    return Estimate(unit.from_si(estimate.value), estimate.u / unit.scale, (low, high))
