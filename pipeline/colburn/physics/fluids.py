"""Fluid properties from CoolProp, which is imported only when the cached tables cannot answer."""

import re
from functools import cache, partial
from importlib.metadata import version
from typing import Any, NamedTuple

import numpy as np

from colburn.base.arrays import Array, Mask
from colburn.base.cache import disk_cached
from colburn.physics.interpolation import StateTable

AIR = "Air"
TRIPLE_POINT_OF_WATER = 273.16
_COLDEST_WATER = 272.85  # K: an ice bath, read by a sensor that is up to 0.3 K low
_LIQUID, _SUPERCRITICAL, _GAS = 1.0, 2.0, 3.0
_PHASES = {0: _LIQUID, 1: _SUPERCRITICAL, 2: _GAS, 3: _SUPERCRITICAL, 5: _GAS}  # by CoolProp's index


class FluidState(NamedTuple):
    """Properties in SI, NaN where CoolProp has none. ``phase`` is 1 for liquid, 2 supercritical, 3 gas."""

    density: Array
    viscosity: Array
    conductivity: Array
    specific_heat: Array
    phase: Array

    @property
    def is_liquid(self) -> Mask:
        return np.abs(self.phase - _LIQUID) < 0.5

    @property
    def is_gas(self) -> Mask:
        return np.abs(self.phase - _GAS) < 0.5


def _coolprop() -> Any:
    from CoolProp import CoolProp

    return CoolProp


@cache
def _release() -> str:
    return f"CoolProp {version('CoolProp')}"


def _list_fluids() -> dict[str, str]:
    def listed(parameter: str) -> list[str]:
        return _coolprop().get_global_param_string(parameter).split(",")

    names: dict[str, str] = {}
    for name in listed("FluidsList"):
        aliases = _coolprop().get_fluid_param_string(name, "aliases").split(",")
        names |= {alias.casefold(): name for alias in aliases if len(alias) > 1 and alias[0].isalpha()}
    liquids = [
        f"INCOMP::{name}" for name in listed("incompressible_list_pure") + listed("incompressible_list_solution")
    ]
    return names | {name.casefold(): name for name in listed("FluidsList") + liquids}


@cache
def fluid_names() -> dict[str, str]:
    """CoolProp's name for each name or alias in lower case."""
    return disk_cached(f"{_release()} names", _list_fluids)


def coolprop_name(name: str) -> str | None:
    """CoolProp's spelling of a fluid, or None. A solution keeps its strength, as in ``INCOMP::MEG-30%``."""
    name = name.strip()
    if name.casefold() == "air":
        return AIR
    solution = re.fullmatch(r"(INCOMP::\w+)(-[\d.]+%|\[[\d.]+\])", name, re.IGNORECASE)
    known = fluid_names().get((solution[1] if solution else name).casefold())
    return known and known + (solution[2] if solution else "")


def _ask(outputs: list[str], first: str, firsts: Array, second: str, seconds: Array, fluid: str) -> Array:
    """CoolProp's answers as (outputs, n). It raises if every state fails, and gives inf if some do."""
    try:
        answers = _coolprop().PropsSI(outputs, first, np.array(firsts), second, np.array(seconds), fluid)
        answers = np.reshape(answers, (len(firsts), len(outputs))).T
    except ValueError:
        return np.full((len(outputs), len(firsts)), np.nan)
    return np.where(np.isfinite(answers), answers, np.nan)


def _exact_state(fluid: str, temperature: Array, pressure: Array) -> Array:
    if fluid.startswith("INCOMP::"):
        answers = _ask(["D", "V", "L", "C"], "T", temperature, "P", pressure, fluid)
        return np.vstack([np.where(answers > 0, answers, np.nan), np.where(answers[0] > 0, _LIQUID, np.nan)])
    answers = _ask(["D", "V", "L", "C", "Phase"], "T", temperature, "P", pressure, fluid)
    answers[4] = [_PHASES.get(index, np.nan) for index in answers[4].tolist()]
    lowest, highest = (_coolprop().PropsSI(limit, fluid) for limit in ("Tmin", "Tmax"))
    # CoolProp extrapolates past these limits without a word.
    return np.where((temperature >= lowest - 1e-9) & (temperature <= highest) & (answers > 0), answers, np.nan)


@cache
def _table(fluid: str) -> StateTable:
    return StateTable(f"{_release()} state {fluid}", partial(_exact_state, fluid), len(FluidState._fields))


def fluid_state(fluid: str, temperature: Array, pressure: Array = 101325.0) -> FluidState:
    """Density, viscosity, conductivity and specific heat of a CoolProp fluid, named in any letter case.

    >>> round(float(fluid_state("air", 298.15).conductivity), 7)
    0.0262469
    """
    name = coolprop_name(fluid)
    if name is None:
        raise ValueError(f"CoolProp has no fluid {fluid!r}")
    return FluidState(*_table(name)(_known_temperature(name, temperature), pressure))


def _known_temperature(fluid: str, temperature: Array) -> Array:
    """CoolProp's water begins at the triple point, 0.01 °C. Water from an ice bath is liquid all the same."""
    if fluid != "Water":
        return temperature
    iced = (np.asarray(temperature) >= _COLDEST_WATER) & (np.asarray(temperature) < TRIPLE_POINT_OF_WATER)
    return np.where(iced, TRIPLE_POINT_OF_WATER, temperature)


def _exact_enthalpy(fluid: str, temperature: Array, pressure: Array) -> Array:
    return _ask(["H"], "T", temperature, "P", pressure, fluid) + 1e6  # off zero, for the table's relative tolerance


@cache
def _enthalpy_table(fluid: str) -> StateTable:
    return StateTable(f"{_release()} enthalpy {fluid}", partial(_exact_enthalpy, fluid), 1)


def mean_specific_heat(fluid: str, one: Array, other: Array, pressure: Array) -> Array:
    """The rise in enthalpy between two temperatures at one pressure, over their difference, in J/(kg K)."""
    one, other = _known_temperature(fluid, one), _known_temperature(fluid, other)
    table = _enthalpy_table(fluid)
    return (table(other, pressure)[0] - table(one, pressure)[0]) / (other - one)


def strengths(fluid: str) -> tuple[float, float] | None:
    """The least and greatest fraction for which CoolProp has a brine or glycol; None for any other fluid."""
    if not fluid.startswith("INCOMP::"):
        return None
    name = re.split(r"[-\[]", fluid)[0]

    def ask() -> list[float] | None:
        solutions = _coolprop().get_global_param_string("incompressible_list_solution").split(",")
        if name.removeprefix("INCOMP::") not in solutions:
            return None
        return [_coolprop().PropsSI(limit, name) for limit in ("fraction_min", "fraction_max")]

    found = disk_cached(f"{_release()} strengths {name}", ask)
    return found and (found[0], found[1])


def boils(fluid: str, temperature: Array, pressure: Array) -> Mask:
    """Where one of CoolProp's incompressible liquids is above its boiling point, as far as CoolProp has that."""
    temperature, pressure = np.broadcast_arrays(temperature, pressure)
    if not fluid.startswith("INCOMP::"):
        return np.zeros(temperature.shape, dtype=bool)
    (saturation,) = _ask(["P"], "T", temperature.ravel(), "Q", np.zeros(temperature.size), fluid)
    return saturation.reshape(temperature.shape) > pressure


def changes_phase(one: FluidState, other: FluidState) -> Mask:
    """Where one state is liquid and the other gas."""
    return np.abs(one.phase - other.phase) > 1.5


def _exact_saturation(fluid: str, temperature: Array, _: Array) -> Array:
    pressure, liquid = _ask(["P", "H"], "T", temperature, "Q", np.zeros(len(temperature)), fluid)
    (vapour,) = _ask(["H"], "T", temperature, "Q", np.ones(len(temperature)), fluid)
    is_liquid = temperature >= _coolprop().PropsSI("Tmin", fluid) - 1e-9
    return np.where(is_liquid, [pressure, vapour - liquid], np.nan)


@cache
def _saturation_table(fluid: str) -> StateTable:
    return StateTable(f"{_release()} saturation {fluid}", partial(_exact_saturation, fluid), 2)


def saturation(fluid: str, temperature: Array) -> Array:
    """Saturation pressure (Pa) and latent heat (J/kg) of a pure liquid; NaN where it is frozen or supercritical."""
    return _saturation_table(fluid)(temperature, 101325.0)


def saturation_temperature(fluid: str, pressure: Array) -> Array:
    distinct, which = np.unique(pressure, return_inverse=True)
    (found,) = _ask(["T"], "P", distinct, "Q", np.ones(len(distinct)), fluid)
    return found[which].reshape(np.shape(pressure))


def molar_mass(fluid: str) -> float:
    return disk_cached(f"{_release()} molar mass {fluid}", lambda: _coolprop().PropsSI("M", fluid))


def pure_fluid(name: str) -> str | None:
    """CoolProp's spelling of a pure substance, or None."""
    known = coolprop_name(name) or coolprop_name(name.replace("-", ""))
    return known if known and known != AIR and "::" not in known else None


def water_saturation(temperature: Array) -> tuple[Array, Array]:
    """Saturation pressure (Pa) and latent heat (J/kg) of liquid water.

    Below the triple point, where a dew point may lie, the Clausius-Clapeyron equation carries the curve on
    over supercooled water, with the latent heat linear in temperature.
    """
    above = np.maximum(temperature, TRIPLE_POINT_OF_WATER)
    pressure, latent_heat = saturation("Water", above)
    gas_constant, heat_capacity_gap = 461.52, 2360.0  # J/(kg K): of the vapour; liquid less vapour
    with np.errstate(all="ignore"):
        exponent = (latent_heat + heat_capacity_gap * above) * (1 / above - 1 / temperature)
        exponent = (exponent + heat_capacity_gap * np.log(above / temperature)) / gas_constant
        return pressure * np.exp(exponent), latent_heat + heat_capacity_gap * (above - temperature)
