"""US customary units for a report's tables and axes. Nothing is computed or stored in them."""

from typing import Literal

from colburn.base.units import Unit

UnitSystem = Literal["SI", "US"]

# Exact by definition. The Btu is that of the International Table.
_FOOT = 0.3048  # m
_POUND = 0.45359237  # kg
_HOUR = 3600.0  # s
_BTU = 1055.05585262  # J
_RANKINE = 5 / 9  # K
_STANDARD_GRAVITY = 9.80665  # m/s²
_POUND_FORCE = _POUND * _STANDARD_GRAVITY  # N
_POUND_MOLE = 1000 * _POUND  # mol
_BTU_PER_HOUR = _BTU / _HOUR  # W
_FAHRENHEIT = Unit("°F", _RANKINE, 459.67 * _RANKINE)

# For each SI unit, the US unit that replaces it.
_US = {
    "mm": Unit("in", 25.4),
    "m": Unit("ft", _FOOT),
    "1/m": Unit("1/ft", 1 / _FOOT),
    "m²": Unit("ft²", _FOOT**2),
    "m³": Unit("ft³", _FOOT**3),
    "m/s": Unit("ft/s", _FOOT),
    "m²/s": Unit("ft²/s", _FOOT**2),
    "m³/s": Unit("ft³/min", _FOOT**3 / 60),
    "kg": Unit("lb", _POUND),
    "kg/s": Unit("lb/h", _POUND / _HOUR),
    "kg/m³": Unit("lb/ft³", _POUND / _FOOT**3),
    "kg/(m² s)": Unit("lb/(h ft²)", _POUND / _HOUR / _FOOT**2),
    "kg/mol": Unit("lb/lbmol", _POUND / _POUND_MOLE),
    "mol/s": Unit("lbmol/h", _POUND_MOLE / _HOUR),
    "mol/m³": Unit("lbmol/ft³", _POUND_MOLE / _FOOT**3),
    "mol/(m² s)": Unit("lbmol/(h ft²)", _POUND_MOLE / _HOUR / _FOOT**2),
    "N": Unit("lbf", _POUND_FORCE),
    "Pa": Unit("psi", _POUND_FORCE / (_FOOT / 12) ** 2),
    "Pa s": Unit("lb/(ft h)", _POUND / _FOOT / _HOUR),
    "K": Unit("°R", _RANKINE),
    "1/K": Unit("1/°R", 1 / _RANKINE),
    "J/K": Unit("Btu/°F", _BTU / _RANKINE),
    "J/kg": Unit("Btu/lb", _BTU / _POUND),
    "J/(kg K)": Unit("Btu/(lb °F)", _BTU / _POUND / _RANKINE),
    "W": Unit("Btu/h", _BTU_PER_HOUR),
    "W/K": Unit("Btu/(h °F)", _BTU_PER_HOUR / _RANKINE),
    "K/W": Unit("h °F/Btu", _RANKINE / _BTU_PER_HOUR),
    "W/m²": Unit("Btu/(h ft²)", _BTU_PER_HOUR / _FOOT**2),
    "W/(m K)": Unit("Btu/(h ft °F)", _BTU_PER_HOUR / _FOOT / _RANKINE),
    "W/(m² K)": Unit("Btu/(h ft² °F)", _BTU_PER_HOUR / _FOOT**2 / _RANKINE),
}


def display_unit(si: str, system: UnitSystem, *, is_temperature: bool = False) -> Unit:
    """Return the unit in which to show a value whose SI unit is ``si``.

    Units such as seconds and volts are the same in both systems. A temperature is shown in °F. Any other value in
    kelvin is shown in °R, which is correct for a temperature and for a difference.

    >>> display_unit("K", "US", is_temperature=True).format_value(373.15)
    '212 °F'
    >>> display_unit("K", "US").format_value(10)
    '18 °R'
    """
    if system == "SI":
        return Unit(si)
    if is_temperature:
        return _FAHRENHEIT
    return _US.get(si, Unit(si))
