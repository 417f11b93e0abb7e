"""A fluid and a species at one state, as a calculator names them, with the errors of their properties."""

from dataclasses import dataclass, replace

import numpy as np

from colburn.base.errors import InputError
from colburn.campaign.keys import PropertyEntry
from colburn.campaign.properties import Properties, load_properties
from colburn.physics.fluids import AIR
from colburn.physics.transfer_modes import HEAT, MASS
from colburn.transfer.by_analogy import prandtl_or_schmidt_of
from colburn.uncertainty.propagation import Values, propagate
from colburn.uncertainty.quantity import Uncertain


@dataclass(frozen=True)
class Medium:
    properties: Properties
    temperature: float
    pressure: float

    @property
    def has_species(self) -> bool:
        materials = self.properties.materials
        return materials.is_constant("diffusivity") or (materials.fluid == AIR and materials.has_model("diffusivity"))

    def state(self) -> dict[str, Uncertain]:
        """The fluid's properties and Pr; and with a species, its diffusivity and Sc."""

        def model(x: Values) -> Values:
            materials, at = replace(self.properties.materials, errors=x), (self.temperature, self.pressure)
            found = {name: materials.get(name, *at) for name in ("density", "viscosity", "specific_heat")}
            found["Pr"], found["conductivity"] = prandtl_or_schmidt_of(materials, HEAT, *at)
            if self.has_species:
                found["Sc"], found["diffusivity"] = prandtl_or_schmidt_of(materials, MASS, *at)
            return found

        found = propagate(model, self.properties.errors())
        if not all(np.isfinite(quantity.value) for quantity in found.values()):
            raise InputError(
                f"{self.properties.materials.fluid} is not usable at {self.temperature:g} K and {self.pressure:g} Pa. "
                "Is the unit right?"
            )
        return found


def medium(fluid: str, species: str | None, diffusivity: str | None, temperature: float, pressure: float) -> Medium:
    table = {"diffusivity": PropertyEntry.model_validate({"value": diffusivity})} if diffusivity else {}
    found = Medium(load_properties(fluid, species or "naphthalene", table), temperature, pressure)
    if species and not found.has_species:
        raise InputError(f"--species: the diffusivity of {species} in {fluid} is not built in. Give --diffusivity.")
    return found
