"""The operating point of a prediction: its values in SI, its fluid, its Re or Ra, and the transfer modes possible."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from colburn.base.arrays import Array
from colburn.base.errors import InputError, Problem
from colburn.base.findings import Finding
from colburn.base.units import UnitError, to_si
from colburn.base.wording import did_you_mean, join_words
from colburn.campaign.keys import OperatingPoint
from colburn.campaign.properties import Properties, coolprop_fluid, gives_whole_fluid, load_properties
from colburn.physics.buoyancy import grashof, mixture_density_difference
from colburn.physics.constants import ATMOSPHERE, GAS_CONSTANT, ZERO_CELSIUS
from colburn.physics.convection import FORCED, NATURAL
from colburn.physics.fluids import AIR, boils, changes_phase, coolprop_name
from colburn.physics.materials import FLUID_UNCERTAINTIES, PROPERTY_UNITS, Materials
from colburn.physics.species import NAPHTHALENE_MELTING_POINT, SPECIES
from colburn.physics.transfer_modes import HEAT, MASS, TransferMode
from colburn.predict.tested_rig import TestedRig
from colburn.reduce.shape_definition import Shape
from colburn.transfer.by_analogy import transport_properties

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
_VAPOUR_KEYS = ("relative_humidity", "vapour_density")
_SMALLEST_VALUE, _LARGEST_VALUE = 1e-12, 1e12  # in SI, of any other key
_LOWEST_AIR_TEMPERATURE = 150  # [K] a lower value is probably in °C


class NoPrediction(InputError):
    """The test gives no correlation, or no value of a property, that is valid at this operating point.

    ``statement`` says why, and ``remedy`` what to do. ``topic`` is that of the warning.
    """

    def __init__(self, statement: str, remedy: str, topic: tuple[str, ...] = ()) -> None:
        super().__init__(f"{statement} {remedy}", key=("predict",))
        self.statement, self.remedy, self.topic = statement, remedy, topic

    def as_warning(self, name: str) -> Finding:
        """Return the warning that the prediction with this name is not made."""
        statement = f"This prediction is not made. {self.statement}"
        return Finding("assumed", "warning", statement, self.remedy, prediction=name, topic=self.topic)


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """An operating point that has been checked, with the shape and the properties that apply there."""

    point: Mapping[str, float]  # in SI, by the keys of POINT_UNITS
    shape: Shape
    properties: Properties
    same_fluid: bool  # as in the test
    fixed_schmidt: float | None  # the Sc that the campaign states under [transfer], if it applies here
    flow_area: float | None  # of a passage
    modes: list[TransferMode]  # of heat and mass transfer, those that can be predicted here

    @property
    def materials(self) -> Materials:
        return self.properties.materials

    @property
    def property_temperature(self) -> float:
        """Return the film temperature. In a passage, or with no surface temperature, return the fluid's."""
        fluid_temperature = self.point["fluid_temperature"]
        if self.shape.is_passage or "surface_temperature" not in self.point:
            return fluid_temperature
        return (fluid_temperature + self.point["surface_temperature"]) / 2

    @property
    def state(self) -> tuple[float, float]:
        """Return the temperature and the pressure at which the properties are taken."""
        return self.property_temperature, self.point["pressure"]

    @property
    def kinematic_viscosity(self) -> float:
        return float(self.materials.get("viscosity", *self.state) / self.materials.get("density", *self.state))

    @property
    def gives_off_vapour(self) -> bool:
        """Return whether the surface can sublime or evaporate into air, without melting, freezing or boiling."""
        surface_temperature = self.point.get("surface_temperature")
        if surface_temperature is None or self.fixed_schmidt or self.materials.fluid != AIR:
            return False
        if self.materials.species == "naphthalene":
            return surface_temperature < NAPHTHALENE_MELTING_POINT
        if self.materials.species == "water" and surface_temperature < ZERO_CELSIUS:
            return False
        if not (self.materials.has_property("vapour_pressure") and self.materials.has_property("molar_mass")):
            return False
        return bool(self.materials.get("vapour_pressure", surface_temperature) < self.point["pressure"])


def conditions_at(request: OperatingPoint, rig: TestedRig, measured_mode: TransferMode) -> Conditions:
    """Convert a requested operating point to SI, check it, and find its properties and its transfer modes."""
    point = _point_in_si(request, rig)
    test_properties = load_properties(rig.fluid, rig.species, rig.properties)
    properties = _requested_properties(request, test_properties)
    materials = properties.materials
    same_fluid = materials.fluid == test_properties.materials.fluid
    shape = rig.shape_variant
    _require_values_in_place_of_columns(materials, _needed_properties(materials, point, shape, same_fluid))
    _check_fluid_state(materials, point)
    if request.species:
        _check_species(materials)
    fixed_schmidt = None
    if same_fluid and not request.species:
        fixed_schmidt = rig.transfer.schmidt
    modes = [HEAT]
    if fixed_schmidt or "diffusivity" in request.properties or _has_diffusivity(materials, same_fluid, measured_mode):
        modes.append(MASS)
    flow_area = None
    if flow_area_ratio := rig.flow_area_over_length_squared or shape.over_length_squared(shape.flow_area):
        flow_area = flow_area_ratio * point["length"] ** 2
    return Conditions(
        point=point,
        shape=shape,
        flow_area=flow_area,
        properties=properties,
        same_fluid=same_fluid,
        fixed_schmidt=fixed_schmidt,
        modes=modes,
    )


def _requested_fluid(request: OperatingPoint, tested: Materials) -> str | None:
    """Return the fluid that a request names. CoolProp need not know it if the test or the request describes it."""
    if not request.fluid or request.fluid.casefold() == tested.fluid.casefold():
        return None
    if gives_whole_fluid(request.properties) and not coolprop_name(request.fluid):
        return request.fluid
    remedy = f"For another fluid give {join_words(list(FLUID_UNCERTAINTIES))} as properties of a [[predict]] table."
    return coolprop_fluid(request.fluid, key=("predict", "fluid"), remedy=remedy)


def _needed_properties(materials: Materials, point: Mapping[str, float], shape: Shape, same_fluid: bool) -> list[str]:
    """Return the properties that a prediction uses, if they are available."""
    names = list(FLUID_UNCERTAINTIES)
    if shape.convection is NATURAL:
        names.append("expansion")
    if same_fluid or materials.fluid == AIR:
        names.append("diffusivity")
    if materials.fluid == AIR and "surface_temperature" in point:
        names += ["vapour_pressure", "molar_mass"]
    return names


def _require_values_in_place_of_columns(materials: Materials, needed: list[str]) -> None:
    """Check that the request gives its own value for each needed property that the test read from a column."""
    missing = [name for name in needed if materials.is_from_column(name)]
    if not missing:
        return
    labels = join_words([materials.label(name) for name in missing])
    statement = f"The sheet gives the {labels} for each run, but there is no value for this operating point."
    entries = ", ".join(f'{name} = "... {PROPERTY_UNITS[name]}"' for name in missing)
    remedy = f"In a [[predict]] table, give the value at its temperature:  properties = {{ {entries} }}."
    raise NoPrediction(statement, remedy, topic=("property from a column", *missing))


def _requested_properties(request: OperatingPoint, test_properties: Properties) -> Properties:
    """Return the properties of the test, with the fluid, the species and the values that the request gives."""
    for name, entry in request.properties.items():
        if entry.column is not None:
            raise InputError(
                "a prediction has no sheet to read a column from. Give the value at this operating point.",
                key=("predict", "properties", name),
            )
    fluid = _requested_fluid(request, test_properties.materials)
    try:
        return test_properties.for_substance(fluid, request.species).with_table(request.properties)
    except InputError as error:
        raise InputError(replace(problem, key=("predict", *problem.key)) for problem in error.problems) from None


def _has_diffusivity(materials: Materials, same_fluid: bool, measured_mode: TransferMode) -> bool:
    """Return whether a diffusivity applies in this fluid: one in air, or one stated for the fluid of the test."""
    if materials.is_solution:
        return same_fluid
    if materials.fluid == AIR and materials.has_property("diffusivity"):
        return True
    return same_fluid and measured_mode is MASS and materials.is_stated("diffusivity")


def _check_species(materials: Materials) -> None:
    """Check that a species which the prediction names has properties in its fluid."""
    if materials.fluid != AIR and not materials.is_solution:
        raise InputError(f"its properties are those in air, not in {materials.fluid}.", key=("predict", "species"))
    if not materials.has_property("diffusivity"):
        raise InputError(
            f"the {materials.label('diffusivity')} is not built in, and is never estimated."
            f"{did_you_mean(materials.species, SPECIES)} Give it, as in  "
            'properties = { diffusivity = "1.2e-5 m^2/s" }  or with --diffusivity.',
            key=("predict", "species"),
        )


def _value_in_si(key: str, text: str | float) -> float:
    value = to_si(text, POINT_UNITS[key])
    if key in _VAPOUR_KEYS:
        if not 0 <= value <= 1:
            raise UnitError(f"{text} is negative, or above saturation.")
    elif not _SMALLEST_VALUE < value < _LARGEST_VALUE:
        raise UnitError(f"{text} is not possible. It must be positive, and of a realistic size.")
    return value


def _point_in_si(request: OperatingPoint, rig: TestedRig) -> dict[str, float]:
    """Return the values of the request in SI, with the defaults for the pressure and the area."""
    point = {"pressure": ATMOSPHERE}
    problems = []
    for key in POINT_UNITS:
        text = getattr(request, key)
        if text is None:
            continue
        try:
            point[key] = _value_in_si(key, text)
        except UnitError as error:
            problems.append(Problem(f"{error}", key=("predict", key)))
    if "relative_humidity" in point and "vapour_density" in point:
        problems.append(Problem("give this or relative_humidity, not both.", key=("predict", "vapour_density")))
    if problems:
        raise InputError(problems)
    shape = rig.shape_variant
    if shape.convection is NATURAL and ("velocity" in point or "surface_temperature" not in point):
        key = "velocity" if "velocity" in point else "surface_temperature"
        raise InputError("natural convection needs surface_temperature, and takes no velocity.", key=("predict", key))
    if "rotation" in point:
        if "velocity" in point or not shape.spins:
            raise InputError("give it only for a disk, and then leave out velocity.", key=("predict", "rotation"))
        point["velocity"] = 2 * np.pi * point["rotation"] * point["length"]
    # By default the body is geometrically similar to the tested one.
    if area_ratio := rig.area_over_length_squared or shape.over_length_squared(shape.area):
        point.setdefault("area", area_ratio * point["length"] ** 2)
    return point


def _check_fluid_state(materials: Materials, point: Mapping[str, float]) -> None:
    """Check that the fluid has properties, and is in the same phase, at every temperature of the point."""
    if materials.fluid_is_stated:
        return
    fluid, pressure = materials.fluid, point["pressure"]
    states = {key: materials.state(point[key], pressure) for key in point if POINT_UNITS[key] == "K"}
    for key, state in states.items():
        temperature = point[key]
        if boils(fluid, temperature, pressure):
            raise InputError(f"{fluid} would boil at {temperature:g} K.", key=("predict", key))
        if not np.isfinite(state.density) or (fluid == AIR and temperature < _LOWEST_AIR_TEMPERATURE):
            raise InputError(
                f"{fluid} is not usable at {temperature:g} K and {pressure:g} Pa. Is the unit right?",
                key=("predict", key),
            )
        if changes_phase(state, states["fluid_temperature"]):
            raise InputError(f"{fluid} would boil or condense on the surface.", key=("predict", key))


def free_stream_vapour_pressure(point: Mapping[str, float], materials: Materials) -> Array:
    """Return the partial pressure of the vapour in the free stream, or at the inlet of a passage."""
    air_temperature = point.get("inlet_temperature", point["fluid_temperature"])
    if "relative_humidity" in point and materials.species == "water":
        return point["relative_humidity"] * materials.get("vapour_pressure", air_temperature)
    molar_mass = materials.get("molar_mass", air_temperature)
    return point.get("vapour_density", 0.0) * GAS_CONSTANT * air_temperature / molar_mass


def reynolds_or_rayleigh(conditions: Conditions, materials: Materials, mode: TransferMode) -> Array:
    """Return Re = U L/ν in forced convection, and Ra = Gr Pr (or Gr Sc) in natural convection.

    For heat transfer Gr is that of a dry surface. For mass transfer it is based on the density of the mixture.
    """
    point, state = conditions.point, conditions.state
    kinematic_viscosity = materials.get("viscosity", *state) / materials.get("density", *state)
    if conditions.shape.convection is FORCED:
        return point["velocity"] * point["length"] / kinematic_viscosity
    surface_temperature, fluid_temperature = point["surface_temperature"], point["fluid_temperature"]
    if mode is MASS:
        vapour_pressure = free_stream_vapour_pressure(point, materials)
        relative_density_difference = mixture_density_difference(
            materials, surface_temperature, fluid_temperature, vapour_pressure, point["pressure"]
        )
    else:
        relative_density_difference = materials.get("expansion", *state) * (surface_temperature - fluid_temperature)
    grashof_number = grashof(relative_density_difference, point["length"], kinematic_viscosity)
    prandtl_or_schmidt, _ = transport_properties(materials, mode, *state)
    return grashof_number * prandtl_or_schmidt


def buoyancy_driven_modes(conditions: Conditions, measured_mode: TransferMode) -> list[TransferMode]:
    """Return the transfer modes whose Ra is above 0, with the measured mode first."""
    modes = []
    for mode in conditions.modes:
        is_possible = mode is HEAT or conditions.gives_off_vapour
        if is_possible and reynolds_or_rayleigh(conditions, conditions.materials, mode) > 0:
            modes.append(mode)
    if not modes:
        raise InputError(
            "nothing drives natural convection here: there is no density difference. Check this temperature.",
            key=("predict", "surface_temperature"),
        )
    return sorted(modes, key=lambda mode: mode is not measured_mode)
