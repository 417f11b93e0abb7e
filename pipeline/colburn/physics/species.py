"""The built-in properties of species that diffuse in air: naphthalene, water, and CoolProp's other pure liquids."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from colburn.base.arrays import Array
from colburn.physics.constants import ATMOSPHERE
from colburn.physics.fluids import molar_mass, pure_fluid, saturation, water_saturation

NAPHTHALENE_MELTING_POINT = 353.37  # K
_PASCALS_PER_MMHG = 133.322387
VERIFIED = "verified against textbooks or secondary sources"
NOT_VERIFIED = "its values agree with independent data; its formula is not verified against a source"


@dataclass(frozen=True, kw_only=True)
class PropertyModel:
    """A property as a function of temperature (K) and pressure (Pa)."""

    function: Callable[[Array, Array], Array]
    title: str
    uncertainty: float = 0.0  # relative standard uncertainty
    temperature_range: tuple[float, float] = (0.0, np.inf)  # the valid range, in K
    verification: str = VERIFIED  # how the formula was checked


def vapour_pressure_ambrose(temperature: Array, _pressure: Array = ATMOSPHERE) -> Array:
    """Return the vapour pressure of solid naphthalene in Pa, from 230 to 344 K (Ambrose, Lawrenson and Sprake, 1975).

    T log10(p) is a series of Chebyshev polynomials in x, which runs from -1 to 1 over that range.

    >>> round(float(vapour_pressure_ambrose(298.15)), 4)
    11.2184
    """
    x = (2 * temperature - 574) / 114
    series = 301.6247 / 2 + 791.4937 * x - 8.2536 * (2 * x**2 - 1) + 0.4043 * (4 * x**3 - 3 * x)
    return 10 ** (series / temperature)


def _vapour_pressure_sogin(temperature: Array, _pressure: Array) -> Array:
    """Return the vapour pressure of solid naphthalene in Pa (Sogin, 1958)."""
    return np.exp(31.23252 - 8587.36 / temperature)


def _vapour_pressure_sherwood_bryant(temperature: Array, _pressure: Array) -> Array:
    """Return the vapour pressure of solid naphthalene in Pa (Sherwood and Bryant, 1957)."""
    return _PASCALS_PER_MMHG * 10 ** (11.55 - 3765 / temperature)


def _diffusivity_goldstein_cho(temperature: Array, pressure: Array) -> Array:
    """Return the diffusivity of naphthalene in air, in m²/s (Goldstein and Cho, 1995)."""
    return 0.0681e-4 * 1.013e5 / pressure * (temperature / 298.16) ** 1.93


def _diffusivity_cho(temperature: Array, pressure: Array) -> Array:
    """Return the diffusivity of naphthalene in air, in m²/s (Cho, Irvine and Karni, 1992)."""
    return 8.1771e-11 * ATMOSPHERE / pressure * temperature**1.983


def _diffusivity_textbook(_temperature: Array, pressure: Array) -> Array:
    """Return the diffusivity of naphthalene in air that textbook tables give near 300 K, in m²/s."""
    return 0.62e-5 * ATMOSPHERE / pressure


def _diffusivity_marrero_mason(temperature: Array, pressure: Array) -> Array:
    """Return the diffusivity of water vapour in air, in m²/s (Marrero and Mason, 1972)."""
    return 1.87e-10 * ATMOSPHERE / pressure * temperature**2.072


def _constant_model(value: float, title: str, uncertainty: float = 0.0) -> dict[str, PropertyModel]:
    """Return the only model of a property that does not depend on temperature or pressure."""
    return {"default": PropertyModel(function=lambda t, p: value, title=title, uncertainty=uncertainty)}


# For each species and property, the models by name. The first is the default.
SPECIES: Mapping[str, Mapping[str, Mapping[str, PropertyModel]]] = {
    "naphthalene": {
        "vapour_pressure": {
            "ambrose": PropertyModel(
                function=vapour_pressure_ambrose,
                title="Ambrose",
                uncertainty=0.02,
                temperature_range=(230, 344),
                verification=NOT_VERIFIED,
            ),
            "sogin": PropertyModel(
                function=_vapour_pressure_sogin,
                title="Sogin",
                uncertainty=0.02,
                temperature_range=(230, 344),
            ),
            "sherwood-bryant": PropertyModel(
                function=_vapour_pressure_sherwood_bryant,
                title="Sherwood-Bryant",
                uncertainty=0.02,
                temperature_range=(230, 344),
                verification=NOT_VERIFIED,
            ),
        },
        "diffusivity": {
            "goldstein-cho": PropertyModel(
                function=_diffusivity_goldstein_cho,
                title="Goldstein-Cho",
                uncertainty=0.025,
                temperature_range=(288, 310),
                verification=NOT_VERIFIED,
            ),
            "cho": PropertyModel(
                function=_diffusivity_cho,
                title="Cho",
                uncertainty=0.025,
                temperature_range=(288, 310),
                verification=NOT_VERIFIED,
            ),
            "textbook": PropertyModel(
                function=_diffusivity_textbook,
                title="textbook tables",
                uncertainty=0.05,
                temperature_range=(295, 305),
            ),
        },
        "latent_heat": _constant_model(566e3, "566 kJ/kg"),
        "molar_mass": _constant_model(128.17e-3, "128.17 g/mol"),
        "solid_density": _constant_model(1145.0, "1145 kg/m³", 0.013),
    },
    "water": {
        "vapour_pressure": {"coolprop": PropertyModel(function=lambda t, p: water_saturation(t)[0], title="CoolProp")},
        "diffusivity": {
            "marrero-mason": PropertyModel(
                function=_diffusivity_marrero_mason,
                title="Marrero-Mason",
                uncertainty=0.03,
                temperature_range=(282, 450),
            )
        },
        "latent_heat": {"coolprop": PropertyModel(function=lambda t, p: water_saturation(t)[1], title="CoolProp")},
        "molar_mass": _constant_model(18.015e-3, "18.015 g/mol"),
    },
}


SPECIES_PROPERTIES = ("vapour_pressure", "diffusivity", "latent_heat", "molar_mass", "solid_density")


def species_name(name: str) -> str:
    """Return the standard spelling of a species, so that "H2O" becomes "water"."""
    if name in SPECIES:
        return name
    return (pure_fluid(name) or name).lower()


@cache
def species_models(name: str) -> Mapping[str, Mapping[str, PropertyModel]]:
    """Return the built-in models of a species. Only naphthalene and water have a model of the diffusivity."""
    if name in SPECIES:
        return SPECIES[name]
    liquid = pure_fluid(name)
    if liquid is None:
        return {}
    pressure = PropertyModel(function=lambda t, p: saturation(liquid, t)[0], title="CoolProp", uncertainty=0.005)
    latent_heat = PropertyModel(function=lambda t, p: saturation(liquid, t)[1], title="CoolProp")
    return {
        "vapour_pressure": {"coolprop": pressure},
        "latent_heat": {"coolprop": latent_heat},
        "molar_mass": _constant_model(molar_mass(liquid), "CoolProp"),
    }
