"""Water vapour in air: the driving force for evaporation, the wet-bulb thermometer and the wet surface."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from colburn.base.arrays import Array, FloatArray, as_numeric
from colburn.physics.constants import ATMOSPHERE, GAS_CONSTANT, MOLAR_MASS_OF_AIR, STEFAN_BOLTZMANN, ZERO_CELSIUS
from colburn.physics.materials import Materials

MOIST_AIR = Materials(species="water")
_MAX_RELATIVE_HUMIDITY = 1 + 1e-9  # allows for rounding
_MAX_TEMPERATURE = 640.0  # K, just below the critical point of water
_BISECTION_STEPS = 48

# The constants with which psychrometric tables are computed.
_MOLAR_MASS_RATIO = 0.621945  # water over dry air
_CP_AIR, _CP_VAPOUR, _CP_LIQUID = 1006.0, 1860.0, 4186.0  # J/(kg K)
_LATENT_HEAT_AT_ZERO_CELSIUS = 2501e3  # J/kg


def mass_fraction(partial_pressure: Array, pressure: Array, molar_mass: Array) -> Array:
    """Return the mass fraction of a vapour in air, w = p_v M/(p_v M + (p - p_v) M_air), or NaN where p_v ≥ p."""
    vapour_term = np.where(partial_pressure < pressure, partial_pressure * molar_mass, np.nan)
    return vapour_term / (vapour_term + (pressure - partial_pressure) * MOLAR_MASS_OF_AIR)


def evaporation_driving_force(
    materials: Materials,
    surface_temperature: Array,
    air_temperature: Array,
    partial_pressure: Array,
    pressure: Array,
    form: str,
) -> Array:
    """Return the driving force (mass flux over h_m, in kg/m³) between a saturated surface and the free stream.

    The "mass-fraction" form is ρ ln((1 - w∞)/(1 - w_s)), with ρ of dry air at the film temperature.
    The "density" form is ρ_v,s - ρ_v,∞.
    """
    molar_mass = materials.get("molar_mass", surface_temperature)
    if form == "density":
        free_stream_density = partial_pressure * molar_mass / (GAS_CONSTANT * air_temperature)
        return materials.vapour_density(surface_temperature) - free_stream_density
    surface_fraction = mass_fraction(materials.get("vapour_pressure", surface_temperature), pressure, molar_mass)
    free_stream_fraction = mass_fraction(partial_pressure, pressure, molar_mass)
    density = materials.get("density", (surface_temperature + air_temperature) / 2, pressure)
    return density * np.log((1 - free_stream_fraction) / (1 - surface_fraction))


def _h_over_h_m(materials: Materials, film_temperature: Array, pressure: Array, n: float = 1 / 3) -> Array:
    """Return h/h_m = ρ cp Le^(1-n), by the heat and mass transfer analogy."""
    density = materials.get("density", film_temperature, pressure)
    specific_heat = materials.get("specific_heat", film_temperature, pressure)
    return density * specific_heat * materials.lewis(film_temperature, pressure) ** (1 - n)


def wet_bulb_partial_pressure(materials: Materials, dry: Array, wet: Array, pressure: Array, form: str) -> Array:
    """Return the partial pressure of vapour in the free stream, from the energy balance h (T∞ - Ts) = flux h_fg.

    It is negative if the wet bulb is colder than it would be in dry air.
    """
    film_temperature = (dry + wet) / 2
    molar_mass = materials.get("molar_mass", wet)
    driving_force = _h_over_h_m(materials, film_temperature, pressure) * (dry - wet) / materials.get("latent_heat", wet)
    if form == "density":
        return (materials.vapour_density(wet) - driving_force) * GAS_CONSTANT * dry / molar_mass
    surface_fraction = mass_fraction(materials.get("vapour_pressure", wet), pressure, molar_mass)
    density = materials.get("density", film_temperature, pressure)
    fraction = 1 - (1 - surface_fraction) * np.exp(driving_force / density)
    return pressure * fraction / (fraction + (1 - fraction) * molar_mass / MOLAR_MASS_OF_AIR)


def psychrometer_coefficient(wet: Array) -> Array:
    """Return A in p_v = p_sat(Tw) - A p (T - Tw), in 1/K, for a real aspirated psychrometer.

    A real wet bulb also gains heat by radiation and conduction, so it reads higher than the ideal one. The formula is
    Ferrel's (see WMO-No. 8), and is accurate to about 5 %.
    """
    return 6.53e-4 * (1 + 0.000944 * (wet - ZERO_CELSIUS))


def _saturation_pressure(temperature: Array) -> Array:
    return MOIST_AIR.get("vapour_pressure", temperature)


def _raise_if_any(condition: Array, message: str) -> None:
    if np.any(condition):
        raise ValueError(message)


def _check_air(temperature: Array, pressure: Array, humidity: Array = 0.0) -> None:
    """Raise ValueError if the air cannot be in this state. A test of the form ``~(valid)`` also refuses NaN."""
    _raise_if_any(~(np.asarray(humidity) >= 0), "the relative humidity is negative")
    _raise_if_any(np.asarray(humidity) > _MAX_RELATIVE_HUMIDITY, "the relative humidity is above 100 %")
    _raise_if_any(~(np.asarray(pressure) > 1000), "the pressure must be absolute, and above 1 kPa")
    in_range = (np.asarray(temperature) > 200) & (temperature < _MAX_TEMPERATURE)
    _raise_if_any(~in_range, "the air must be between 200 K and 640 K")
    _raise_if_any(
        humidity * _saturation_pressure(temperature) >= pressure,
        "at this temperature and humidity the pressure of the vapour alone would exceed the total pressure",
    )


def _check_surface(temperature: Array, pressure: Array) -> None:
    """Raise ValueError if water at this temperature would freeze or boil."""
    _raise_if_any(np.asarray(temperature) < ZERO_CELSIUS, "the wet surface is below 0 °C and would freeze")
    _raise_if_any(~(_saturation_pressure(temperature) < pressure), "the wet surface would boil")


def relative_humidity(
    dry: ArrayLike, wet: ArrayLike, pressure: ArrayLike = ATMOSPHERE, *, driving_force: str = "mass-fraction"
) -> FloatArray:
    """Return the relative humidity of air from its dry-bulb and wet-bulb temperatures.

    Solves the energy balance of an ideal wet bulb, h (T∞ - Ts) = flux h_fg, with h/h_m = ρ cp Le^(2/3) (Chilton and
    Colburn, 1934).

    Parameters
    ----------
    dry, wet : array_like
        Dry-bulb and wet-bulb temperatures. The dry bulb must be between 200 and 640. [K]
    pressure : array_like, default 101325
        Absolute pressure, above 1000. [Pa]
    driving_force : {"mass-fraction", "density"}
        The form of the evaporation rate. "mass-fraction" is flux = ρ h_m ln((1 - w∞)/(1 - w_s)). "density" is the
        textbook form for low rates, flux = h_m (ρ_v,s - ρ_v,∞).

    Returns
    -------
    ndarray
        Relative humidity, from 0 to 1. [-]

    Raises
    ------
    ValueError
        If the dry bulb or the pressure is outside its range. Also if the wet bulb is above the dry bulb, would freeze
        or boil, or is colder than it would be in dry air.

    Examples
    --------
    >>> round(float(relative_humidity(318.15, 298.15)), 3)
    0.207
    """
    dry, wet, pressure = as_numeric(dry), as_numeric(wet), as_numeric(pressure)
    _check_air(dry, pressure)
    _raise_if_any(np.asarray(wet) > np.asarray(dry), "the wet bulb is above the dry bulb. Are they swapped?")
    _check_surface(wet, pressure)
    partial_pressure = wet_bulb_partial_pressure(MOIST_AIR, dry, wet, pressure, driving_force)
    _raise_if_any(
        partial_pressure < -1e-6,
        "the wet bulb is colder than even dry air could make it: the humidity would be negative",
    )
    return np.maximum(partial_pressure, 0) / _saturation_pressure(dry)


def psychrometric_humidity(dry: ArrayLike, wet: ArrayLike, pressure: ArrayLike = ATMOSPHERE) -> FloatArray:
    """Return the relative humidity that psychrometric tables give, which assume adiabatic saturation (Le = 1).

    With temperatures in °C, the humidity ratio is (ASHRAE Handbook: Fundamentals, 2017)::

        W = [(2501 - 2.326 t_wet) W_sat(t_wet) - 1.006 (t_dry - t_wet)]/(2501 + 1.86 t_dry - 4.186 t_wet)

    The arguments are not checked.

    Parameters
    ----------
    dry, wet : array_like
        Dry-bulb and wet-bulb temperatures. [K]
    pressure : array_like, default 101325
        Absolute pressure. [Pa]

    Returns
    -------
    ndarray
        Relative humidity as a fraction, or NaN where it would be negative. [-]

    Examples
    --------
    >>> round(float(psychrometric_humidity(318.15, 298.15)), 2)
    0.19
    """
    dry_celsius, wet_celsius = as_numeric(dry) - ZERO_CELSIUS, as_numeric(wet) - ZERO_CELSIUS
    total_pressure = as_numeric(pressure)
    saturation_pressure = _saturation_pressure(as_numeric(wet))
    latent_heat = _LATENT_HEAT_AT_ZERO_CELSIUS - (_CP_LIQUID - _CP_VAPOUR) * wet_celsius
    latent_term = latent_heat * _MOLAR_MASS_RATIO * saturation_pressure / (total_pressure - saturation_pressure)
    sensible_term = _CP_AIR * (dry_celsius - wet_celsius)
    vapour_enthalpy_rise = _LATENT_HEAT_AT_ZERO_CELSIUS + _CP_VAPOUR * dry_celsius - _CP_LIQUID * wet_celsius
    humidity_ratio = (latent_term - sensible_term) / vapour_enthalpy_rise
    partial_pressure = total_pressure * humidity_ratio / (_MOLAR_MASS_RATIO + humidity_ratio)
    humidity = partial_pressure / _saturation_pressure(as_numeric(dry))
    return np.where(humidity >= 0, humidity, np.nan)


@dataclass(frozen=True, kw_only=True)
class WetSurface:
    """A wet surface in steady state. Heat fluxes are positive towards the surface.

    Attributes
    ----------
    temperature : ndarray
        Surface temperature. [K]
    evaporation_flux : ndarray
        Mass flux of water that leaves the surface. It is negative for condensation. [kg/(m² s)]
    h_m : ndarray
        Mass transfer coefficient. [m/s]
    added_heat : ndarray
        Heat flux from a heater or another source. [W/m²]
    convection : ndarray
        Heat flux from the air, h (T∞ - Ts). [W/m²]
    radiation : ndarray
        Net heat flux from the surroundings, εσ(Tsur⁴ - Ts⁴). [W/m²]
    """

    temperature: FloatArray
    evaporation_flux: FloatArray
    h_m: FloatArray
    added_heat: FloatArray
    convection: FloatArray
    radiation: FloatArray


@dataclass(frozen=True, kw_only=True)
class _SurfaceBalance:
    """The energy balance of a wet surface. The fields are the arguments of `wet_surface`."""

    air_temperature: Array
    relative_humidity: Array
    h: Array
    emissivity: Array
    surroundings_temperature: Array
    pressure: Array
    driving_force: str

    def check(self) -> None:
        """Raise ValueError if these conditions are impossible."""
        _check_air(self.air_temperature, self.pressure, self.relative_humidity)
        _raise_if_any(~(np.asarray(self.h) > 0), "h must be positive")
        emissivity = np.asarray(self.emissivity)
        _raise_if_any((emissivity < 0) | (emissivity > 1), "the emissivity must be between 0 and 1")
        _raise_if_any(np.asarray(self.surroundings_temperature) <= 0, "the surroundings must be above absolute zero")

    @cached_property
    def partial_pressure(self) -> Array:
        return self.relative_humidity * _saturation_pressure(self.air_temperature)

    def at_temperature(self, temperature: Array) -> WetSurface:
        """Return the surface at this temperature, with the added heat that is needed to keep it there."""
        h_m = self.h / _h_over_h_m(MOIST_AIR, (temperature + self.air_temperature) / 2, self.pressure)
        flux = h_m * evaporation_driving_force(
            MOIST_AIR, temperature, self.air_temperature, self.partial_pressure, self.pressure, self.driving_force
        )
        convection = self.h * (self.air_temperature - temperature)
        radiation = self.emissivity * STEFAN_BOLTZMANN * (self.surroundings_temperature**4 - temperature**4)
        return WetSurface(
            temperature=temperature,
            evaporation_flux=flux,
            h_m=h_m,
            added_heat=flux * MOIST_AIR.get("latent_heat", temperature) - convection - radiation,
            convection=convection,
            radiation=radiation,
        )

    def with_added_heat(self, added_heat: Array) -> WetSurface:
        """Return the surface at the temperature, between freezing and boiling, at which this heat balances it."""

        def heat_deficit(temperature: Array) -> Array:
            return self.at_temperature(temperature).added_heat - added_heat

        freezing = np.asarray(ZERO_CELSIUS)
        boiling = _bisect(lambda t: _saturation_pressure(t) - self.pressure, freezing, _MAX_TEMPERATURE) - 1e-6
        _raise_if_any(heat_deficit(freezing) > 0, "the wet surface would cool below 0 °C and freeze")
        _raise_if_any(heat_deficit(boiling) < 0, "the wet surface would boil")
        surface = self.at_temperature(_bisect(heat_deficit, freezing, boiling))
        return replace(surface, added_heat=added_heat)


def wet_surface(
    air_temperature: ArrayLike,
    relative_humidity: ArrayLike,
    h: ArrayLike,
    *,
    added_heat: ArrayLike = 0.0,
    emissivity: ArrayLike = 0.0,
    surroundings_temperature: ArrayLike | None = None,
    surface_temperature: ArrayLike | None = None,
    pressure: ArrayLike = ATMOSPHERE,
    driving_force: str = "mass-fraction",
) -> WetSurface:
    """Return the steady temperature of a wet surface in air, or the heat that keeps it at a given temperature.

    Solves the energy balance h (T∞ - Ts) + q = flux h_fg + εσ(Ts⁴ - Tsur⁴), with h/h_m = ρ cp Le^(2/3) (Chilton and
    Colburn, 1934). The unknown is Ts, or q if ``surface_temperature`` is given.

    Parameters
    ----------
    air_temperature : array_like
        Free-stream temperature T∞, between 200 and 640. [K]
    relative_humidity : array_like
        Relative humidity of the free stream, from 0 to 1. [-]
    h : array_like
        Heat transfer coefficient, above 0. [W/(m² K)]
    added_heat : array_like, default 0
        Heat flux q that is supplied to the surface. It is ignored if ``surface_temperature`` is given. [W/m²]
    emissivity : array_like, default 0
        Emissivity ε of the surface, from 0 to 1. [-]
    surroundings_temperature : array_like, optional
        Temperature Tsur of the surroundings, above 0. The default is the air temperature. [K]
    surface_temperature : array_like, optional
        Surface temperature Ts, if it is known. [K]
    pressure : array_like, default 101325
        Absolute pressure, above 1000. [Pa]
    driving_force : {"mass-fraction", "density"}
        The form of the evaporation rate, as in `relative_humidity`.

    Returns
    -------
    WetSurface
        The temperature, the evaporation flux, h_m and each heat flux.

    Raises
    ------
    ValueError
        If an argument is outside its range, the pressure of the vapour would exceed the total pressure, or the surface
        would freeze or boil.

    Examples
    --------
    >>> surface = wet_surface(313.15, 0.2, 25.0, added_heat=500.0, emissivity=0.95)
    >>> round(float(surface.temperature) - 273.15, 2)
    27.21
    """
    if surroundings_temperature is None:
        surroundings_temperature = air_temperature
    balance = _SurfaceBalance(
        air_temperature=as_numeric(air_temperature),
        relative_humidity=as_numeric(relative_humidity),
        h=as_numeric(h),
        emissivity=as_numeric(emissivity),
        surroundings_temperature=as_numeric(surroundings_temperature),
        pressure=as_numeric(pressure),
        driving_force=driving_force,
    )
    balance.check()
    if surface_temperature is None:
        return balance.with_added_heat(as_numeric(added_heat))
    temperature = np.asarray(surface_temperature, dtype=float)
    _check_surface(temperature, balance.pressure)
    return balance.at_temperature(temperature)


def wet_bulb_temperature(
    dry: ArrayLike,
    relative_humidity: ArrayLike,
    pressure: ArrayLike = ATMOSPHERE,
    *,
    driving_force: str = "mass-fraction",
) -> FloatArray:
    """Return the wet-bulb temperature of air from its dry-bulb temperature and relative humidity.

    An ideal wet bulb is a wet surface with no added heat and no radiation, so that h (T∞ - Ts) = flux h_fg. With
    h/h_m = ρ cp Le^(2/3) (Chilton and Colburn, 1934), h cancels.

    Parameters
    ----------
    dry : array_like
        Dry-bulb temperature, between 200 and 640. [K]
    relative_humidity : array_like
        Relative humidity, from 0 to 1. [-]
    pressure : array_like, default 101325
        Absolute pressure, above 1000. [Pa]
    driving_force : {"mass-fraction", "density"}
        The form of the evaporation rate, as in `relative_humidity`.

    Returns
    -------
    ndarray
        Wet-bulb temperature. [K]

    Raises
    ------
    ValueError
        If an argument is outside its range, the pressure of the vapour would exceed the total pressure, or the wet
        bulb would freeze or boil.

    Examples
    --------
    >>> round(float(wet_bulb_temperature(313.15, 0.2)) - 273.15, 2)
    21.56
    """
    return wet_surface(dry, relative_humidity, h=1.0, pressure=pressure, driving_force=driving_force).temperature


def _bisect(increasing_function: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """Return the root between ``low`` and ``high``, separately for each element of the arrays."""
    for _ in range(_BISECTION_STEPS):
        middle = (low + high) / 2
        above_root = increasing_function(middle) > 0
        low, high = np.where(above_root, low, middle), np.where(above_root, middle, high)
    return (low + high) / 2
