"""The properties of a fluid and a diffusing species at one state, with their uncertainties, for the calculators."""

from dataclasses import dataclass, replace

import numpy as np

from colburn.base.errors import InputError
from colburn.campaign.keys import PropertyEntry
from colburn.campaign.properties import Properties, load_properties
from colburn.physics.fluids import AIR
from colburn.physics.transfer_modes import HEAT, MASS
from colburn.transfer.by_analogy import transport_properties
from colburn.uncertainty.propagation import Values, propagate
from colburn.uncertainty.quantity import Uncertain


@dataclass(frozen=True)
class Mixture:
    """A fluid, and a species that diffuses in it, at one temperature [K] and pressure [Pa]."""

    properties: Properties
    temperature: float
    pressure: float

    @property
    def has_diffusivity(self) -> bool:
        """Return whether the diffusivity is stated, or is built in for this fluid."""
        materials = self.properties.materials
        return materials.is_stated("diffusivity") or (materials.fluid == AIR and materials.has_model("diffusivity"))

    def evaluate_properties(self) -> dict[str, Uncertain]:
        """Return the properties of the fluid and Pr, and also the diffusivity and Sc if they are known."""
        state = self.temperature, self.pressure

        def model(errors: Values) -> Values:
            materials = replace(self.properties.materials, errors=errors)
            values = {name: materials.get(name, *state) for name in ("density", "viscosity", "specific_heat")}
            values["Pr"], values["conductivity"] = transport_properties(materials, HEAT, *state)
            if self.has_diffusivity:
                values["Sc"], values["diffusivity"] = transport_properties(materials, MASS, *state)
            return values

        results = propagate(model, self.properties.errors())
        if not all(np.isfinite(quantity.value) for quantity in results.values()):
            raise InputError(
                f"{self.properties.materials.fluid} is not usable at {self.temperature:g} K and {self.pressure:g} Pa: "
                "its properties are not known there. Is the unit right?"
            )
        return results


def load_mixture(
    fluid: str, species: str | None, diffusivity: str | None, temperature: float, pressure: float
) -> Mixture:
    """Return the mixture that a calculator's options describe. ``diffusivity`` is a value with its unit."""
    stated = {}
    if diffusivity:
        stated["diffusivity"] = PropertyEntry.model_validate({"value": diffusivity})
    mixture = Mixture(load_properties(fluid, species or "naphthalene", stated), temperature, pressure)
    if species and not mixture.has_diffusivity:
        raise InputError(f"--species: the diffusivity of {species} in {fluid} is not built in. Give --diffusivity.")
    return mixture
