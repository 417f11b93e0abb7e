"""Fluid properties from CoolProp. It is slow to import, so it is imported only if the cached tables are not enough."""

import re
from functools import cache, partial
from importlib.metadata import version
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from colburn.base.arrays import Array, FloatArray, Mask, as_numeric
from colburn.base.cache import disk_cached
from colburn.physics.constants import ATMOSPHERE
from colburn.physics.interpolation import StateTable

AIR = "Air"
TRIPLE_POINT_OF_WATER = 273.16
_COLDEST_WATER = 272.85  # K: an ice bath, read by a sensor that is up to 0.3 K too low
_WATER_VAPOUR_GAS_CONSTANT = 461.52  # J/(kg K)
_WATER_SPECIFIC_HEAT_DIFFERENCE = 2360.0  # J/(kg K): that of the liquid minus that of the vapour
_ENTHALPY_OFFSET = 1e6  # J/kg; keeps the enthalpy away from zero, because the table's tolerance is relative

_INCOMPRESSIBLE = "INCOMP::"  # the prefix of CoolProp's incompressible liquids
_LIQUID, _SUPERCRITICAL, _GAS = 1.0, 2.0, 3.0
_PHASE_BY_COOLPROP_INDEX = {0: _LIQUID, 1: _SUPERCRITICAL, 2: _GAS, 3: _SUPERCRITICAL, 5: _GAS}


class FluidState(NamedTuple):
    """The properties of a fluid at given temperatures and pressures. A value is NaN where CoolProp has none.

    Attributes
    ----------
    density : ndarray
        Density. [kg/m³]
    viscosity : ndarray
        Dynamic viscosity. [Pa s]
    conductivity : ndarray
        Thermal conductivity. [W/(m K)]
    specific_heat : ndarray
        Specific heat at constant pressure. [J/(kg K)]
    phase : ndarray
        1 for a liquid, 2 for a supercritical fluid and 3 for a gas, to within the error of interpolation.
    """

    density: FloatArray
    viscosity: FloatArray
    conductivity: FloatArray
    specific_heat: FloatArray
    phase: FloatArray

    @property
    def is_liquid(self) -> Mask:
        """Return whether the fluid is a liquid.

        Returns
        -------
        ndarray of bool
            One value for each state. It is False where the phase is unknown.
        """
        return np.abs(self.phase - _LIQUID) < 0.5

    @property
    def is_gas(self) -> Mask:
        """Return whether the fluid is a gas.

        Returns
        -------
        ndarray of bool
            One value for each state. It is False where the phase is unknown.
        """
        return np.abs(self.phase - _GAS) < 0.5


def _coolprop() -> Any:
    from CoolProp import CoolProp

    return CoolProp


@cache
def _cache_prefix() -> str:
    """Return the start of every cache key, so that values from another version of CoolProp are not reused."""
    return f"CoolProp {version('CoolProp')}"


def _coolprop_list(parameter: str) -> list[str]:
    return _coolprop().get_global_param_string(parameter).split(",")


def _query_fluid_names() -> dict[str, str]:
    pure_fluids = _coolprop_list("FluidsList")
    liquids = _coolprop_list("incompressible_list_pure") + _coolprop_list("incompressible_list_solution")
    names: dict[str, str] = {}
    for name in pure_fluids:
        for alias in _coolprop().get_fluid_param_string(name, "aliases").split(","):
            if len(alias) > 1 and alias[0].isalpha():
                names[alias.casefold()] = name
    for name in pure_fluids + [_INCOMPRESSIBLE + liquid for liquid in liquids]:
        names[name.casefold()] = name
    return names


@cache
def fluid_names() -> dict[str, str]:
    """Return a mapping from each name or alias, in lower case, to CoolProp's name of the fluid."""
    return disk_cached(f"{_cache_prefix()} names", _query_fluid_names)


def coolprop_name(name: str) -> str | None:
    """Return CoolProp's spelling of a fluid, or None. A solution keeps its concentration: ``INCOMP::MEG-30%``."""
    name = name.strip()
    if name.casefold() == "air":
        return AIR
    concentration = ""
    solution = re.fullmatch(r"(INCOMP::\w+)(-[\d.]+%|\[[\d.]+\])", name, re.IGNORECASE)
    if solution:
        name, concentration = solution.groups()
    spelling = fluid_names().get(name.casefold())
    if spelling is None:
        return None
    return spelling + concentration


def _query_coolprop(
    outputs: list[str], first_input: str, first_values: Array, second_input: str, second_values: Array, fluid: str
) -> Array:
    """Return the values of PropsSI, with a row for each output and a column for each state, and NaN where it fails.

    CoolProp itself raises an error if every state fails, and returns inf if only some do.
    """
    count = len(first_values)
    try:
        values = _coolprop().PropsSI(
            outputs, first_input, np.array(first_values), second_input, np.array(second_values), fluid
        )
        values = np.reshape(values, (count, len(outputs))).T
    except ValueError:
        return np.full((len(outputs), count), np.nan)
    return np.where(np.isfinite(values), values, np.nan)


def _exact_state(fluid: str, temperature: Array, pressure: Array) -> Array:
    """Return the fields of FluidState as rows, directly from CoolProp."""
    if fluid.startswith(_INCOMPRESSIBLE):
        values = _query_coolprop(["D", "V", "L", "C"], "T", temperature, "P", pressure, fluid)
        phase = np.where(values[0] > 0, _LIQUID, np.nan)
        return np.vstack([np.where(values > 0, values, np.nan), phase])
    values = _query_coolprop(["D", "V", "L", "C", "Phase"], "T", temperature, "P", pressure, fluid)
    values[4] = [_PHASE_BY_COOLPROP_INDEX.get(index, np.nan) for index in values[4].tolist()]
    # CoolProp extrapolates beyond these limits without a warning.
    lowest, highest = _coolprop().PropsSI("Tmin", fluid), _coolprop().PropsSI("Tmax", fluid)
    in_range = (temperature >= lowest - 1e-9) & (temperature <= highest)
    return np.where(in_range & (values > 0), values, np.nan)


@cache
def _state_table(fluid: str) -> StateTable:
    return StateTable(f"{_cache_prefix()} state {fluid}", partial(_exact_state, fluid), len(FluidState._fields))


def fluid_state(fluid: str, temperature: ArrayLike, pressure: ArrayLike = ATMOSPHERE) -> FluidState:
    """Return the density, viscosity, thermal conductivity and specific heat of a fluid.

    The values are those of CoolProp (Bell et al., 2014), interpolated to within one part in a million. Water down to
    272.85 K is given the properties of the liquid at its triple point, so that an ice bath is accepted.

    Parameters
    ----------
    fluid : str
        A name or alias that CoolProp knows, in upper or lower case, such as "air", "water" or "INCOMP::MEG-30%".
    temperature : array_like
        Temperature. [K]
    pressure : array_like, default 101325
        Absolute pressure. [Pa]

    Returns
    -------
    FluidState
        The properties in SI units. They are NaN where the state is outside CoolProp's range.

    Raises
    ------
    ValueError
        If CoolProp does not know the fluid.

    Examples
    --------
    >>> round(float(fluid_state("air", 298.15).conductivity), 7)
    0.0262469
    """
    name = coolprop_name(fluid)
    if name is None:
        raise ValueError(f"CoolProp has no fluid {fluid!r}")
    return FluidState(*_state_table(name)(_clip_ice_bath(name, as_numeric(temperature)), as_numeric(pressure)))


def _clip_ice_bath(fluid: str, temperature: Array) -> Array:
    """Raise the temperature of water in an ice bath to the triple point, 0.01 °C, where CoolProp's range begins."""
    if fluid != "Water":
        return temperature
    is_ice_bath = (np.asarray(temperature) >= _COLDEST_WATER) & (np.asarray(temperature) < TRIPLE_POINT_OF_WATER)
    return np.where(is_ice_bath, TRIPLE_POINT_OF_WATER, temperature)


def _exact_enthalpy(fluid: str, temperature: Array, pressure: Array) -> Array:
    return _query_coolprop(["H"], "T", temperature, "P", pressure, fluid) + _ENTHALPY_OFFSET


@cache
def _enthalpy_table(fluid: str) -> StateTable:
    return StateTable(f"{_cache_prefix()} enthalpy {fluid}", partial(_exact_enthalpy, fluid), 1)


def mean_specific_heat(fluid: str, start_temperature: Array, end_temperature: Array, pressure: Array) -> Array:
    """Return the change in enthalpy over the change in temperature, at constant pressure, in J/(kg K)."""
    start, end = _clip_ice_bath(fluid, start_temperature), _clip_ice_bath(fluid, end_temperature)
    enthalpy = _enthalpy_table(fluid)
    return (enthalpy(end, pressure)[0] - enthalpy(start, pressure)[0]) / (end - start)


def concentration_range(fluid: str) -> tuple[float, float] | None:
    """Return CoolProp's range of concentration for a brine or glycol, as fractions, or None for any other fluid."""
    if not fluid.startswith(_INCOMPRESSIBLE):
        return None
    name = re.split(r"[-\[]", fluid)[0]

    def query_limits() -> list[float] | None:
        if name.removeprefix(_INCOMPRESSIBLE) not in _coolprop_list("incompressible_list_solution"):
            return None
        return [_coolprop().PropsSI(limit, name) for limit in ("fraction_min", "fraction_max")]

    limits = disk_cached(f"{_cache_prefix()} concentration range {name}", query_limits)
    if limits is None:
        return None
    return limits[0], limits[1]


def boils(fluid: str, temperature: Array, pressure: Array) -> Mask:
    """Return where an incompressible liquid is above its boiling point, if CoolProp has its vapour pressure."""
    temperature, pressure = np.broadcast_arrays(temperature, pressure)
    if not fluid.startswith(_INCOMPRESSIBLE):
        return np.zeros(temperature.shape, dtype=bool)
    (vapour_pressure,) = _query_coolprop(["P"], "T", temperature.ravel(), "Q", np.zeros(temperature.size), fluid)
    return vapour_pressure.reshape(temperature.shape) > pressure


def changes_phase(first: FluidState, second: FluidState) -> Mask:
    """Return where one state is a liquid and the other is a gas."""
    return np.abs(first.phase - second.phase) > 1.5


def _exact_saturation(fluid: str, temperature: Array, _pressure: Array) -> Array:
    """Return the saturation pressure and the latent heat as rows, directly from CoolProp. Q is the vapour quality."""
    count = len(temperature)
    pressure, liquid_enthalpy = _query_coolprop(["P", "H"], "T", temperature, "Q", np.zeros(count), fluid)
    (vapour_enthalpy,) = _query_coolprop(["H"], "T", temperature, "Q", np.ones(count), fluid)
    is_liquid = temperature >= _coolprop().PropsSI("Tmin", fluid) - 1e-9
    return np.where(is_liquid, [pressure, vapour_enthalpy - liquid_enthalpy], np.nan)


@cache
def _saturation_table(fluid: str) -> StateTable:
    return StateTable(f"{_cache_prefix()} saturation {fluid}", partial(_exact_saturation, fluid), 2)


def saturation(fluid: str, temperature: Array) -> Array:
    """Return a pure liquid's saturation pressure (Pa) and latent heat (J/kg), or NaN if frozen or supercritical."""
    return _saturation_table(fluid)(temperature, ATMOSPHERE)  # the table needs a pressure, which has no effect


def saturation_temperature(fluid: str, pressure: Array) -> Array:
    distinct_pressures, inverse = np.unique(pressure, return_inverse=True)
    (temperatures,) = _query_coolprop(["T"], "P", distinct_pressures, "Q", np.ones(len(distinct_pressures)), fluid)
    return temperatures[inverse].reshape(np.shape(pressure))


def molar_mass(fluid: str) -> float:
    return disk_cached(f"{_cache_prefix()} molar mass {fluid}", lambda: _coolprop().PropsSI("M", fluid))


def pure_fluid(name: str) -> str | None:
    """Return CoolProp's spelling of a pure substance, or None if the name is not that of one."""
    spelling = coolprop_name(name) or coolprop_name(name.replace("-", ""))
    if spelling is None or spelling == AIR or "::" in spelling:
        return None
    return spelling


def water_saturation(temperature: Array) -> tuple[Array, Array]:
    """Return the saturation pressure (Pa) and latent heat (J/kg) of liquid water.

    A dew point may lie below the triple point. There the curve is extended over supercooled water by integrating the
    Clausius-Clapeyron equation, d(ln p)/dT = h_fg/(R T²), with h_fg linear in temperature.
    """
    clipped = np.maximum(temperature, TRIPLE_POINT_OF_WATER)
    pressure, latent_heat = saturation("Water", clipped)
    delta_cp = _WATER_SPECIFIC_HEAT_DIFFERENCE
    with np.errstate(all="ignore"):
        inverse_term = (latent_heat + delta_cp * clipped) * (1 / clipped - 1 / temperature)
        log_pressure_ratio = (inverse_term + delta_cp * np.log(clipped / temperature)) / _WATER_VAPOUR_GAS_CONSTANT
        return pressure * np.exp(log_pressure_ratio), latent_heat + delta_cp * (clipped - temperature)
