"""The point at which a prediction is made: its values in SI, its fluid, and what can be predicted there."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from colburn.base.arrays import Array
from colburn.base.errors import InputError, Problem
from colburn.base.units import UnitError, to_si
from colburn.base.wording import did_you_mean
from colburn.campaign.keys import OperatingPoint
from colburn.campaign.properties import Properties, load_properties, named_fluid
from colburn.physics.buoyancy import grashof, mixture_contrast
from colburn.physics.constants import ATMOSPHERE, GAS_CONSTANT, ZERO_CELSIUS
from colburn.physics.fluids import AIR, boils, changes_phase
from colburn.physics.materials import Materials
from colburn.physics.species import NAPHTHALENE_MELTS, SPECIES
from colburn.physics.transfer_modes import HEAT, MASS, TransferMode
from colburn.predict.tested_rig import TestedRig
from colburn.reduce.shapes import Shape
from colburn.transfer.by_analogy import prandtl_or_schmidt_of

POINT_UNITS = {
    "velocity": "m/s",
    "rotation": "rev/s",
    "length": "m",
    "fluid_temperature": "K",
    "surface_temperature": "K",
    "inlet_temperature": "K",
    "pressure": "Pa",
    "area": "m²",
    "relative_humidity": "",
    "vapour_density": "kg/m³",
}
_VAPOUR = ("relative_humidity", "vapour_density")


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """``schmidt`` is one that the campaign fixes. ``sides`` are those of heat and mass that have properties here."""

    point: Mapping[str, float]
    shape: Shape
    properties: Properties
    same_fluid: bool
    schmidt: float | None
    flow_area: float | None  # of a passage
    sides: list[TransferMode]

    @property
    def materials(self) -> Materials:
        return self.properties.materials

    @property
    def property_temperature(self) -> float:
        stream = self.point["fluid_temperature"]
        if self.shape.is_passage or "surface_temperature" not in self.point:
            return stream
        return (stream + self.point["surface_temperature"]) / 2

    @property
    def kinematic_viscosity(self) -> float:
        state = self.property_temperature, self.point["pressure"]
        return float(self.materials.get("viscosity", *state) / self.materials.get("density", *state))

    @property
    def gives_off_vapour(self) -> bool:
        """Whether the species, as a solid or a liquid, can stand in air at the surface's temperature."""
        surface = self.point.get("surface_temperature")
        if surface is None or self.schmidt or self.materials.fluid != AIR:
            return False
        if self.materials.species == "naphthalene":
            return surface < NAPHTHALENE_MELTS
        if self.materials.species == "water" and surface < ZERO_CELSIUS:
            return False
        if not (self.materials.knows("vapour_pressure") and self.materials.knows("molar_mass")):
            return False
        return bool(self.materials.get("vapour_pressure", surface) < self.point["pressure"])


def conditions_at(given: OperatingPoint, setup: TestedRig, measured: TransferMode) -> Conditions:
    point = _in_si(given, setup)
    tested = load_properties(setup.fluid, setup.species, setup.properties)
    properties = tested.swapped(given.fluid and named_fluid(given.fluid), given.species).with_table(given.properties)
    materials = properties.materials
    _check_state(materials, point)
    if given.species and materials.fluid != AIR and not materials.is_solution:
        raise InputError(f"[predict] species: its properties are those in air, not in {materials.fluid}.")
    same_fluid = materials.fluid == tested.materials.fluid
    schmidt = setup.transfer.schmidt if same_fluid and not given.species else None
    diffusivity_is_stated = materials.is_solution or (measured is MASS and materials.is_constant("diffusivity"))
    if given.species and not materials.knows("diffusivity"):
        raise InputError(
            f"[predict] species: the {materials.label('diffusivity')} is not built in, and is never estimated."
            f"{did_you_mean(materials.species, SPECIES)} Give it, as in  "
            'properties = { diffusivity = "1.2e-5 m^2/s" }  or with --diffusivity.'
        )
    in_air = materials.fluid == AIR and materials.knows("diffusivity") and not materials.is_solution
    has_mass = in_air or schmidt or (same_fluid and diffusivity_is_stated) or "diffusivity" in given.properties
    shape = setup.form
    section = setup.flow_area_over_length_squared or shape.over_length_squared(shape.flow_area)
    return Conditions(
        point=point,
        shape=shape,
        flow_area=section and section * point["length"] ** 2,
        properties=properties,
        same_fluid=same_fluid,
        schmidt=schmidt,
        sides=[HEAT, MASS] if has_mass else [HEAT],
    )


def _value(key: str, text: str | float) -> float:
    value = to_si(text, POINT_UNITS[key])
    if key in _VAPOUR and not 0 <= value <= 1:
        raise UnitError(f"{text} is negative, or above saturation.")
    if key not in _VAPOUR and not 1e-12 < value < 1e12:
        raise UnitError(f"{text} is not a positive value of any possible size.")
    return value


def _in_si(given: OperatingPoint, setup: TestedRig) -> dict[str, float]:
    point, problems = {"pressure": ATMOSPHERE}, []
    for key in POINT_UNITS:
        try:
            if (text := getattr(given, key)) is not None:
                point[key] = _value(key, text)
        except UnitError as error:
            problems.append(Problem(f"[predict] {key}: {error}"))
    if "relative_humidity" in point and "vapour_density" in point:
        problems.append(Problem("[predict] vapour_density: give this or relative_humidity, not both."))
    if problems:
        raise InputError(problems)
    shape = setup.form
    if shape.buoyant and ("velocity" in point or "surface_temperature" not in point):
        raise InputError("[predict] natural convection needs surface_temperature, and takes no velocity.")
    if "rotation" in point:
        if "velocity" in point or not shape.spins:
            raise InputError("[predict] rotation: it is for a disk, in place of velocity.")
        point["velocity"] = 2 * np.pi * point["rotation"] * point["length"]
    if similar := setup.area_over_length_squared or shape.over_length_squared(shape.area):
        point.setdefault("area", similar * point["length"] ** 2)
    return point


def _check_state(materials: Materials, point: Mapping[str, float]) -> None:
    if materials.fluid_is_constant:
        return
    states = {key: materials.state(point[key], point["pressure"]) for key in point if key.endswith("temperature")}
    for key, state in states.items():
        if boils(materials.fluid, point[key], point["pressure"]):
            raise InputError(f"[predict] {key}: {materials.fluid} would boil at {point[key]:g} K.")
        if not np.isfinite(state.density) or (materials.fluid == AIR and point[key] < 150):
            raise InputError(
                f"[predict] {key}: {materials.fluid} is not usable at {point[key]:g} K and {point['pressure']:g} Pa. "
                "Is the unit right?"
            )
        if changes_phase(state, states["fluid_temperature"]):
            raise InputError(f"[predict] {key}: {materials.fluid} would boil or condense on the surface.")


def stream_vapour(point: Mapping[str, float], materials: Materials) -> Array:
    """The vapour's pressure in the stream; in a passage, at the inlet."""
    air = point.get("inlet_temperature", point["fluid_temperature"])
    if "relative_humidity" in point and materials.species == "water":
        return point["relative_humidity"] * materials.get("vapour_pressure", air)
    return point.get("vapour_density", 0.0) * GAS_CONSTANT * air / materials.get("molar_mass", air)


def driver(at: Conditions, materials: Materials, side: TransferMode) -> Array:
    """Re; or Ra, which for heat is that of a dry surface, and for mass that of the mixture."""
    point, state = at.point, (at.property_temperature, at.point["pressure"])
    kinematic_viscosity = materials.get("viscosity", *state) / materials.get("density", *state)
    if not at.shape.buoyant:
        return point["velocity"] * point["length"] / kinematic_viscosity
    surface, stream = point["surface_temperature"], point["fluid_temperature"]
    if side is MASS:
        contrast = mixture_contrast(materials, surface, stream, stream_vapour(point, materials), point["pressure"])
    else:
        contrast = materials.get("expansion", *state) * (surface - stream)
    return grashof(contrast, point["length"], kinematic_viscosity) * prandtl_or_schmidt_of(materials, side, *state)[0]


def driven_modes(at: Conditions, tested: TransferMode) -> list[TransferMode]:
    """The sides on which buoyancy drives a flow, the tested one first."""
    sides = [side for side in at.sides if (side is HEAT or at.gives_off_vapour) and driver(at, at.materials, side) > 0]
    if not sides:
        raise InputError("[predict] nothing drives natural convection here. Check surface_temperature.")
    return sorted(sides, key=lambda side: side is not tested)
