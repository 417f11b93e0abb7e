"""The properties of a campaign's fluid and diffusing species: built in or given by the user, with their errors."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from colburn.base.arrays import Array, Mask
from colburn.base.errors import InputError
from colburn.base.wording import did_you_mean
from colburn.physics.constants import ATMOSPHERE, GAS_CONSTANT
from colburn.physics.fluids import AIR, FluidState, coolprop_name, fluid_state, mean_specific_heat
from colburn.physics.species import SPECIES, PropertyModel, species_models

PROPERTY_UNITS = {
    "density": "kg/m³",
    "viscosity": "Pa s",
    "conductivity": "W/(m K)",
    "specific_heat": "J/(kg K)",
    "expansion": "1/K",
    "diffusivity": "m²/s",
    "vapour_pressure": "Pa",
    "latent_heat": "J/kg",
    "molar_mass": "kg/mol",
    "solid_density": "kg/m³",
}
# The default relative standard uncertainties of CoolProp's values.
FLUID_UNCERTAINTIES = {"density": 0.001, "viscosity": 0.005, "conductivity": 0.01, "specific_heat": 0.002}
FLUID_PROPERTIES = (*FLUID_UNCERTAINTIES, "expansion")
_STATE_CACHE_SIZE = 3
_MIN_LIQUID_DENSITY = 300.0  # kg/m³
_MAX_DIFFUSIVITY_IN_LIQUID = 1e-7  # m²/s
_EXPANSION_STEP = 0.1  # K, to each side, for the derivative of the density


@dataclass(frozen=True, kw_only=True)
class Materials:
    """A fluid, and a species that diffuses in air.

    ``constants`` holds the values that the user gives, and ``models`` the names of the models that the user chooses.
    Their keys come from `label`, which names the substance, so an entry is not applied to another fluid or species.

    ``columns`` has the name of the input that holds each property which the sheet gives for every run. The entry of
    such a property in ``constants`` is NaN until `with_run_values` sets it.

    ``errors`` perturbs the properties for the propagation of uncertainty. A property is multiplied by the entry
    "<label> gain", and the entry "<label> shift" is added to it.
    """

    fluid: str = AIR
    species: str = "naphthalene"
    constants: Mapping[str, Array] = field(default_factory=dict)
    models: Mapping[str, str] = field(default_factory=dict)
    columns: Mapping[str, str] = field(default_factory=dict)
    errors: Mapping[str, Array] = field(default_factory=dict)
    # Fluid, temperature, pressure and state, with the most recently used first.
    _states: list[tuple[str, Array, Array, FluidState]] = field(default_factory=list, repr=False, compare=False)

    @property
    def fluid_label(self) -> str:
        """Return the fluid's name as it is written in a sentence."""
        if self.fluid.istitle() and self.fluid.isalpha():
            return self.fluid.lower()
        return self.fluid  # a formula or a code, such as CO2 or R134a

    def label(self, name: str) -> str:
        """Return the name of a property with that of its substance, such as "conductivity of air"."""
        substance = self.fluid_label if name in FLUID_PROPERTIES else self.species
        return f"{name.replace('_', ' ')} of {substance}"

    def model(self, name: str) -> PropertyModel:
        """Return the model in use for a property of the species, or raise InputError if there is none."""
        if not self.has_model(name):
            raise InputError(
                f"the {self.label(name)} is not built in, and is never estimated."
                f"{did_you_mean(self.species, SPECIES)} Give it under [properties], in {PROPERTY_UNITS[name]}.",
                key=("properties", name),
            )
        choices = species_models(self.species)[name]
        default = next(iter(choices))
        return choices[self.models.get(self.label(name), default)]

    def has_model(self, name: str) -> bool:
        return name in species_models(self.species)

    def has_property(self, name: str) -> bool:
        """Return whether a property of the species is built in or given by the user."""
        return self.has_model(name) or self.is_stated(name)

    def state(self, temperature: Array, pressure: Array) -> FluidState:
        """Return CoolProp's values. The last few are cached, since most perturbations do not change the state."""
        for index, (fluid, cached_temperature, cached_pressure, state) in enumerate(self._states):
            if fluid == self.fluid and _equal(cached_temperature, temperature) and _equal(cached_pressure, pressure):
                self._states.insert(0, self._states.pop(index))
                return state
        state = fluid_state(self.fluid, temperature, pressure)
        self._states[:] = [(self.fluid, temperature, pressure, state), *self._states[: _STATE_CACHE_SIZE - 1]]
        return state

    def clear_state_cache(self) -> None:
        """Empty the cache of states, which takes over 100 MB for a million runs."""
        self._states.clear()

    def is_stated(self, name: str) -> bool:
        """Return whether the campaign gives the value of this property, as a constant or in a column."""
        return self.label(name) in self.constants

    def is_from_column(self, name: str) -> bool:
        """Return whether the sheet gives this property for each run."""
        return self.label(name) in self.columns

    def is_constant(self, name: str) -> bool:
        """Return whether the campaign gives this property as a constant."""
        return self.is_stated(name) and not self.is_from_column(name)

    def with_run_values(self, inputs: Mapping[str, Array]) -> "Materials":
        """Return the materials in which each property from a column has its values among these inputs."""
        values = {label: inputs[name] for label, name in self.columns.items() if name in inputs}
        if not values:
            return self
        return replace(self, constants={**self.constants, **values})

    def without_column(self, name: str) -> "Materials":
        """Return the materials in which this property, if it came from a column, is the built-in one again."""
        if not self.is_from_column(name):
            return self
        constants, columns = dict(self.constants), dict(self.columns)
        del constants[self.label(name)], columns[self.label(name)]
        return replace(self, constants=constants, columns=columns)

    @property
    def fluid_is_stated(self) -> bool:
        """Return whether the campaign gives the density, viscosity, conductivity and specific heat."""
        return all(self.is_stated(name) for name in FLUID_UNCERTAINTIES)

    @property
    def in_coolprop(self) -> bool:
        return coolprop_name(self.fluid) is not None

    @property
    def is_solution(self) -> bool:
        """Return whether the stated diffusivity is so low that it is for diffusion in a liquid, and not in air."""
        return _median(self.constants.get(self.label("diffusivity"), np.inf)) < _MAX_DIFFUSIVITY_IN_LIQUID

    def get(self, name: str, temperature: Array, pressure: Array = ATMOSPHERE) -> Array:
        """Return one of the properties in ``PROPERTY_UNITS``, in the unit given there."""
        label = self.label(name)
        if label in self.constants:
            value: Array = self.constants[label]
        elif name in FLUID_UNCERTAINTIES:
            value = getattr(self.state(temperature, pressure), name)
        elif name == "expansion":
            value = self._expansion_coefficient(temperature, pressure)
        else:
            value = self.model(name).function(temperature, pressure)
        return self._perturb(label, value)

    def _expansion_coefficient(self, temperature: Array, pressure: Array) -> Array:
        """Return β = -d(ln ρ)/dT at constant pressure, by a central difference."""
        if not self.in_coolprop:
            raise InputError(
                f"natural convection needs the thermal expansion coefficient of {self.fluid}. Give it in 1/K.",
                key=("properties", "expansion"),
            )
        colder = fluid_state(self.fluid, temperature - _EXPANSION_STEP, pressure)
        warmer = fluid_state(self.fluid, temperature + _EXPANSION_STEP, pressure)
        return np.log(colder.density / warmer.density) / (2 * _EXPANSION_STEP)

    def _perturb(self, label: str, value: Array) -> Array:
        factor = self.errors.get(f"{label} gain", 1.0)
        shift = self.errors.get(f"{label} shift", 0.0)
        if factor == 1 and shift == 0:
            return value
        return value * factor + shift

    def mean_specific_heat(self, start_temperature: Array, end_temperature: Array, pressure: Array) -> Array:
        """Return the change in enthalpy over the change in temperature, in J/(kg K)."""
        if self.is_stated("specific_heat"):
            return self.get("specific_heat", start_temperature, pressure)
        specific_heat = mean_specific_heat(self.fluid, start_temperature, end_temperature, pressure)
        return self._perturb(self.label("specific_heat"), specific_heat)

    def is_liquid(self, temperature: Array, pressure: Array) -> Mask:
        """Return where the fluid is a liquid, judged by its density if that is stated, or else by CoolProp."""
        if self.is_stated("density"):
            return np.asarray(_median(self.constants[self.label("density")]) > _MIN_LIQUID_DENSITY)
        return self.state(temperature, pressure).is_liquid

    def vapour_density(self, temperature: Array) -> Array:
        """Return the density of the saturated vapour as an ideal gas, p_sat M/(R T), in kg/m³."""
        molar_mass = self.get("molar_mass", temperature)
        return self.get("vapour_pressure", temperature) * molar_mass / (GAS_CONSTANT * temperature)

    def lewis(self, temperature: Array, pressure: Array) -> Array:
        """Return the Lewis number, Le = α/D = k/(ρ cp D)."""
        conductivity = self.get("conductivity", temperature, pressure)
        density = self.get("density", temperature, pressure)
        specific_heat = self.get("specific_heat", temperature, pressure)
        diffusivity = self.get("diffusivity", temperature, pressure)
        return conductivity / (density * specific_heat * diffusivity)


def _median(values: Array) -> float:
    """Return the median of the values that are known, or NaN. A faulty cell in an excluded run does not change it."""
    known = np.extract(~np.isnan(values), values)
    if not known.size:
        return np.nan
    return float(np.median(known))


def _equal(first: Array, second: Array) -> bool:
    return first is second or np.array_equal(first, second)
