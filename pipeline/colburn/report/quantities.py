"""A result's heading and its figures, in the report's units."""

import re

import numpy as np

from colburn.base.typesetting import SYMBOLS
from colburn.base.units import Unit
from colburn.base.us_units import UnitSystem, shown_unit
from colburn.predict.prediction import UNITS
from colburn.report.document import Cell, Math, Verbatim
from colburn.uncertainty.quantity import Estimate

_IN_WORDS = ("_flux", "_rate", "drag", "_drop", "duty", "performance", "effectiveness", "efficiency", "_balance")
_NAMES = {
    "h": "heat-transfer coefficient",
    "h_m": "mass-transfer coefficient",
    "Re": "Reynolds number",
    "Gr": "Grashof number",
    "Ra": "Rayleigh number",
    "UA": "overall conductance",
    "U": "overall coefficient",
    "NTU": "transfer units",
    "mL": "fin length, dimensionless",
    "resistance": "conductance at Nu = 1",
    "Pr": "Prandtl number",
    "Sc": "Schmidt number",
    "Nu": "Nusselt number",
    "Sh": "Sherwood number",
    "Cf": "skin-friction coefficient",
    "Bi": "Biot number",
    **{
        name: f"{name.capitalize()} number"
        for name in ("reynolds", "rayleigh", "prandtl", "schmidt", "nusselt", "sherwood")
    },
    "property_temperature": "temperature for properties",
}


def unit_of(name: str, system: UnitSystem) -> Unit:
    return shown_unit(UNITS.get(name, ""), system, name)


def heading(name: str, system: UnitSystem, *, stacked: bool = False) -> Cell:
    """A result's symbol, with its unit beside it or ``stacked`` below it."""
    unit = unit_of(name, system).text
    bracketed = Verbatim("\n" * stacked + f"[{unit}]" if unit else "")
    if name == "Ra_counterpart":
        return "Ra of the counterpart"
    if name.endswith(_IN_WORDS):
        return Verbatim(f"{name.replace('_', ' ')} {bracketed}".strip())
    return Math((SYMBOLS | {"mL": "m L"}).get(name, name), bracketed)


def converted(estimate: Estimate, unit: Unit) -> Estimate:
    low, high = unit.from_si(np.array(estimate.interval))
    return Estimate(unit.from_si(estimate.value), estimate.u / unit.scale, (low, high))


def label_of(name: str) -> str:
    return _NAMES.get(name) or re.sub(r"_\(.*", "", name).replace("_", " ")
