"""The properties that a campaign works with: built-in, or replaced by the user, and nudged by their errors."""

from collections.abc import Mapping
from dataclasses import dataclass, field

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
FLUID_UNCERTAINTIES = {"density": 0.001, "viscosity": 0.005, "conductivity": 0.01, "specific_heat": 0.002}
OF_THE_FLUID = (*FLUID_UNCERTAINTIES, "expansion")
_STATES_KEPT = 3
_LIGHTEST_LIQUID = 300.0  # kg/m³


@dataclass(frozen=True, kw_only=True)
class Materials:
    """A fluid, and a species that diffuses in air.

    ``constants`` and ``models`` are keyed by ``label``, so each follows its own substance when the fluid or
    species is swapped. ``errors`` may hold "<label> gain" and "<label> shift", by which a value is nudged.
    """

    fluid: str = AIR
    species: str = "naphthalene"
    constants: Mapping[str, Array] = field(default_factory=dict)
    models: Mapping[str, str] = field(default_factory=dict)
    errors: Mapping[str, Array] = field(default_factory=dict)
    _states: list[tuple[str, Array, Array, FluidState]] = field(default_factory=list, repr=False, compare=False)

    def label(self, name: str) -> str:
        """Such as "conductivity of air"."""
        fluid = self.fluid.lower() if self.fluid.istitle() and self.fluid.isalpha() else self.fluid
        return f"{name.replace('_', ' ')} of {fluid if name in OF_THE_FLUID else self.species}"

    def model(self, name: str) -> PropertyModel:
        """The model in use for a property of the species."""
        if not self.has_model(name):
            raise InputError(
                f"[properties] {name}: the {self.label(name)} is not built in, and is never estimated."
                f"{did_you_mean(self.species, SPECIES)} Give it under [properties], in {PROPERTY_UNITS[name]}."
            )
        choices = species_models(self.species)[name]
        return choices[self.models.get(self.label(name), next(iter(choices)))]

    def has_model(self, name: str) -> bool:
        return name in species_models(self.species)

    def knows(self, name: str) -> bool:
        """Whether a property of the species is built in or given."""
        return self.has_model(name) or self.is_constant(name)

    def state(self, temperature: Array, pressure: Array) -> FluidState:
        """CoolProp's values. The last few are kept, since most nudges leave the state as it was."""
        for place, (fluid, kept_temperature, kept_pressure, state) in enumerate(self._states):
            if fluid == self.fluid and _same(kept_temperature, temperature) and _same(kept_pressure, pressure):
                self._states.insert(0, self._states.pop(place))
                return state
        state = fluid_state(self.fluid, temperature, pressure)
        self._states[:] = [(self.fluid, temperature, pressure, state), *self._states[: _STATES_KEPT - 1]]
        return state

    def forget_states(self) -> None:
        """Those of a million runs take over 100 MB."""
        self._states.clear()

    def is_constant(self, name: str) -> bool:
        """Whether the campaign gives this property as a constant."""
        return self.label(name) in self.constants

    @property
    def fluid_is_constant(self) -> bool:
        return all(map(self.is_constant, FLUID_UNCERTAINTIES))

    @property
    def in_coolprop(self) -> bool:
        return coolprop_name(self.fluid) is not None

    @property
    def is_solution(self) -> bool:
        """Whether a stated diffusivity is that in a liquid, and so belongs to the fluid and not to air."""
        return bool(self.constants.get(self.label("diffusivity"), 1.0) < 1e-7)

    def get(self, name: str, temperature: Array, pressure: Array = ATMOSPHERE) -> Array:
        """One of ``PROPERTY_UNITS``, in that unit."""
        label = self.label(name)
        if label in self.constants:
            value: Array = self.constants[label]
        elif name in FLUID_UNCERTAINTIES:
            value = getattr(self.state(temperature, pressure), name)
        elif name == "expansion":
            value = self._expansion(temperature, pressure)
        else:
            value = self.model(name).function(temperature, pressure)
        return self._nudged(label, value)

    def _expansion(self, temperature: Array, pressure: Array) -> Array:
        """β = -(dρ/dT)/ρ at constant pressure."""
        if not self.in_coolprop:
            raise InputError(f"[properties] expansion: natural convection needs that of {self.fluid}, in 1/K.")
        colder, warmer = (fluid_state(self.fluid, temperature + step, pressure).density for step in (-0.1, 0.1))
        return np.log(colder / warmer) / 0.2

    def _nudged(self, label: str, value: Array) -> Array:
        gain, shift = self.errors.get(f"{label} gain", 1.0), self.errors.get(f"{label} shift", 0.0)
        return value if gain == 1 and shift == 0 else value * gain + shift

    def mean_specific_heat(self, one: Array, other: Array, pressure: Array) -> Array:
        """The rise in enthalpy between two temperatures, over their difference."""
        if self.is_constant("specific_heat"):
            return self.get("specific_heat", one, pressure)
        return self._nudged(self.label("specific_heat"), mean_specific_heat(self.fluid, one, other, pressure))

    def is_liquid(self, temperature: Array, pressure: Array) -> Mask:
        """By CoolProp's phase, or by the density where that is a constant."""
        if self.is_constant("density"):
            return np.asarray(self.constants[self.label("density")] > _LIGHTEST_LIQUID)
        return self.state(temperature, pressure).is_liquid

    def vapour_density(self, temperature: Array) -> Array:
        """Density of the saturated vapour as an ideal gas, in kg/m³."""
        molar_mass = self.get("molar_mass", temperature)
        return self.get("vapour_pressure", temperature) * molar_mass / (GAS_CONSTANT * temperature)

    def lewis(self, temperature: Array, pressure: Array) -> Array:
        """Le = α/D."""
        k, density, cp, diffusivity = (
            self.get(name, temperature, pressure)
            for name in ("conductivity", "density", "specific_heat", "diffusivity")
        )
        return k / (density * cp * diffusivity)


def _same(one: Array, other: Array) -> bool:
    return one is other or np.array_equal(one, other)
