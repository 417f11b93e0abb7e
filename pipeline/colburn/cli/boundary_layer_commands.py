"""The commands ``boundary-layer``, for the laminar similarity solution, and ``profile``, for a measured profile."""

import math
import operator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from colburn.base.errors import InputError
from colburn.base.quantities import QUANTITIES
from colburn.cli.calculator_io import (
    Diffusivity,
    DisplayValues,
    Fluid,
    Pressure,
    Species,
    option_in_si,
    optional_in_si,
    print_values,
    refusing_impossible_states,
)
from colburn.cli.terminal import AsJson, print_lines

if TYPE_CHECKING:
    from colburn.physics.boundary_layers import BoundaryLayer
    from colburn.uncertainty.propagation import Values
    from colburn.uncertainty.quantity import Uncertain

Temperature = Annotated[
    str | None,
    Option("--temperature", "--fluid-temperature", help='The temperature for the properties, such as "25 degC".'),
]
_DEFAULT_PRANDTL, _DEFAULT_SCHMIDT = 0.707, 2.28  # air, and naphthalene in air
_MASS_TRANSFER_VALUES = (
    *("Sc", "concentration_wall_gradient", "concentration_thickness", "concentration_layer"),
    *("velocity_to_concentration", "temperature_to_concentration"),
)
_MIN_REYNOLDS = 100  # below this Re_x, the boundary layer is not thin
_SMALLEST_VALUE, _LARGEST_VALUE = 1e-15, 1e15  # in SI


def _positive_in_si(option: str, text: str, si_unit: str) -> float:
    value = option_in_si(option, text, si_unit)
    if not _SMALLEST_VALUE < value < _LARGEST_VALUE:
        raise InputError(f"--{option}: {text} is not possible. Give a positive value of a realistic size.")
    return value


def _fluid_properties(
    fluid: str, species: str | None, diffusivity: str | None, temperature: str, pressure: str
) -> "dict[str, Uncertain]":
    """Return the fluid's properties and Pr. Where a species has a diffusivity in it, also return that and Sc."""
    from colburn.predict.mixture import load_mixture

    temperature_si = _positive_in_si("temperature", temperature, "K")
    pressure_si = _positive_in_si("pressure", pressure, "Pa")
    return load_mixture(fluid, species, diffusivity, temperature_si, pressure_si).evaluate_properties()


def _property_values(
    fluid: str, species: str | None, diffusivity: str | None, temperature: str | None, pressure: str
) -> dict[str, float]:
    """Return the fluid's properties without uncertainties. Without a temperature, use 25 °C and tell the user."""
    properties = _fluid_properties(fluid, species, diffusivity, temperature or "25 degC", pressure)
    if not temperature:
        print_lines("No --temperature is given, so 25 °C is used.", error=True)
    return {name: float(quantity.value) for name, quantity in properties.items()}


def boundary_layer(
    prandtl: Annotated[float | None, Option(help="The Prandtl number. Default: that of the fluid, or 0.707.")] = None,
    schmidt: Annotated[float | None, Option(help="The Schmidt number. Default: that of the species, or 2.28.")] = None,
    m: Annotated[
        float, Option("--m", help="The exponent in the free-stream velocity U ~ x^m: 0 on a plate, 1 at stagnation.")
    ] = 0.0,
    as_json: AsJson = False,
    velocity: Annotated[
        str | None, Option("--velocity", "--speed", help="The free-stream velocity at --position.")
    ] = None,
    position: Annotated[
        str | None, Option(help="The distance from the leading edge. It is needed for the thicknesses in metres.")
    ] = None,
    fluid: Fluid = "air",
    species: Species = None,
    diffusivity: Diffusivity = None,
    temperature: Temperature = None,
    pressure: Pressure = "101325 Pa",
) -> None:
    """Compute the wall gradients and 99 % thicknesses of laminar boundary layers.

    They are given in the similarity variable. With --velocity and --position, the thicknesses are also given in metres.
    """
    from colburn.physics import boundary_layers

    if (velocity is None) != (position is None):
        raise InputError("Thicknesses in metres need both --velocity and --position.")
    properties = {}
    if velocity or temperature or species or diffusivity or fluid != "air":
        properties = _property_values(fluid, species, diffusivity, temperature, pressure)
    has_no_species = bool(properties) and schmidt is None and "Sc" not in properties
    if prandtl is None:
        prandtl = properties.get("Pr", _DEFAULT_PRANDTL)
    if schmidt is None:
        schmidt = properties.get("Sc", _DEFAULT_SCHMIDT)

    with refusing_impossible_states():
        solution = boundary_layers.boundary_layer(prandtl, schmidt, m)
    values = _similarity_values(solution)
    if properties:
        values |= {"Pr": (prandtl, ""), "Sc": (schmidt, "")}
    if velocity and position:
        values |= _thicknesses(solution, properties, velocity, position)
    if has_no_species:
        values = _without_mass_transfer(values)
    print_values(values, as_json)


def _similarity_values(solution: "BoundaryLayer") -> DisplayValues:
    """Return the wall gradient and thickness of each boundary layer in η, and the ratios of the thicknesses."""
    values: DisplayValues = {}
    for name, layer in vars(solution).items():
        values[f"{name}_wall_gradient"] = layer.wall_gradient, ""
    for name, layer in vars(solution).items():
        values[f"{name}_thickness"] = layer.thickness, ""
    for name, ratio in solution.ratios.items():
        values[name] = ratio, ""
    return values


def _thicknesses(
    solution: "BoundaryLayer", properties: dict[str, float], velocity: str, position: str
) -> DisplayValues:
    """Compute Re_x = ρ U x/μ and each thickness δ = η₉₉ x/√Re_x. Warn if the layer is not thin and laminar."""
    from colburn.physics.constants import PLATE_TRANSITION_REYNOLDS

    distance = _positive_in_si("position", position, "m")
    reynolds = properties["density"] * _positive_in_si("velocity", velocity, "m/s") * distance / properties["viscosity"]
    values: DisplayValues = {"Re_x": (reynolds, "")}
    for name, layer in vars(solution).items():
        values[f"{name}_layer"] = layer.thickness * distance / math.sqrt(reynolds), "mm"
    if not _MIN_REYNOLDS <= reynolds <= PLATE_TRANSITION_REYNOLDS:
        print_lines(
            f"warning: Re_x is {reynolds:.3g}. A thin laminar boundary layer needs {_MIN_REYNOLDS} to "
            f"{PLATE_TRANSITION_REYNOLDS:.3g}, so these results do not hold.",
            error=True,
        )
    return values


def _without_mass_transfer(values: DisplayValues) -> DisplayValues:
    return {name: value for name, value in values.items() if name not in _MASS_TRANSFER_VALUES}


def profile(
    sheet: Annotated[
        Path,
        Argument(
            help="A sheet with the distance from the wall, and a temperature, concentration or velocity.",
            readable=False,
        ),
    ],
    free_stream: Annotated[str, Option(help='The value far from the wall, such as "20 degC", "0 g/m3" or "5 m/s".')],
    transport: Annotated[
        str | None,
        Option(
            "--conductivity",
            "--diffusivity",
            help="The conductivity or diffusivity at the wall. For a built-in value, give --temperature instead.",
        ),
    ] = None,
    wall: Annotated[
        str | None, Option(help="The value at the wall. Default: extrapolated from the profile, or 0 for a velocity.")
    ] = None,
    distance: Annotated[str | None, Option(help="The column of distances. Default: the first.")] = None,
    value: Annotated[str | None, Option(help="The column of values. Default: the second.")] = None,
    as_json: AsJson = False,
    fluid: Fluid = "air",
    species: Species = None,
    temperature: Temperature = None,
    pressure: Pressure = "101325 Pa",
    noise: Annotated[
        str | None, Option(help="The standard uncertainty of each value. Default: the scatter of the values.")
    ] = None,
    offset: Annotated[str | None, Option(help="The standard uncertainty of the position of the wall.")] = None,
) -> None:
    """Compute h, h_m or the wall shear stress from a profile measured near a wall.

    Each result is given with its standard uncertainty u.
    """
    from colburn.ingest.profile_sheet import read_profile
    from colburn.physics.wall_profiles import relative_gradient
    from colburn.uncertainty.propagation import propagate
    from colburn.uncertainty.quantity import Source, Uncertain

    distances, readings, si_unit = read_profile(sheet, distance or 1, value or 2)
    is_velocity = si_unit == "m/s"
    free_stream_value = option_in_si("free-stream", free_stream, si_unit)
    wall_value = optional_in_si("wall", wall, si_unit)
    if is_velocity and wall_value is None:
        wall_value = 0.0
    u_reading = _uncertainty_in_si("noise", noise, si_unit)
    u_position = _uncertainty_in_si("offset", offset, "m")
    with refusing_impossible_states():
        slope, u_slope = relative_gradient(distances, readings, free_stream_value, wall_value, u_reading, u_position)
    gradient = Uncertain(slope, {Source("profile"): u_slope})

    if is_velocity:
        if not temperature:
            raise InputError("A velocity profile needs --temperature, and --fluid if the fluid is not air.")
        properties = _fluid_properties(fluid, species, transport, temperature, pressure)
        velocity = Uncertain(abs(free_stream_value - (wall_value or 0)))
        results = propagate(_from_velocity_gradient, properties | {"gradient": gradient, "velocity": velocity})
        print_lines(
            "h and h_m come from the Chilton-Colburn analogy. It needs turbulent flow, or no pressure gradient along "
            "the wall.",
            error=True,
        )
    else:
        properties = {}
        if temperature and not transport:
            properties = _fluid_properties(fluid, species, None, temperature, pressure)
        results = _from_scalar_gradient(gradient, si_unit, transport, properties)
    print_values(_with_uncertainties(results, has_uncertainty=math.isfinite(u_slope)), as_json, digits=4)


def _from_velocity_gradient(inputs: "Values") -> "Values":
    """Compute the wall shear stress by Newton's law, and then h and h_m by the Chilton-Colburn analogy.

    τ = μ du/dy, Cf/2 = τ/(ρ U²), h = (Cf/2) ρ U c_p/Pr^(2/3) and h_m = (Cf/2) U/Sc^(2/3). The input ``gradient`` is
    (du/dy)/U at the wall.
    """
    velocity = inputs["velocity"]
    wall_shear = inputs["viscosity"] * inputs["gradient"] * velocity
    half_cf = wall_shear / (inputs["density"] * velocity**2)
    results = {
        "wall_shear": wall_shear,
        "Cf": 2 * half_cf,
        "h": half_cf * inputs["density"] * velocity * inputs["specific_heat"] / inputs["Pr"] ** (2 / 3),
    }
    if "Sc" in inputs:
        results["h_m"] = half_cf * velocity / inputs["Sc"] ** (2 / 3)
    return results


def _from_scalar_gradient(
    gradient: "Uncertain", profile_unit: str, transport: str | None, properties: "dict[str, Uncertain]"
) -> "dict[str, Uncertain]":
    """Compute h = -k (dT/dy)/(T_s - T∞) by Fourier's law, or h_m = -D (dc/dy)/(c_s - c∞) by Fick's law.

    ``transport`` is the user's k or D. Without it, the value comes from ``properties``.
    """
    from colburn.uncertainty.propagation import propagate_function

    if profile_unit == "K":
        coefficient, property_name, si_unit = "h", "conductivity", "W/(m K)"
    else:
        coefficient, property_name, si_unit = "h_m", "diffusivity", "m²/s"
    if transport:
        return {
            coefficient: propagate_function(operator.mul, gradient, _positive_in_si(property_name, transport, si_unit))
        }
    if property_name not in properties:
        raise InputError(f"Give --{property_name}, or give --temperature to use a built-in value.")
    return {coefficient: propagate_function(operator.mul, gradient, properties[property_name])}


def _with_uncertainties(results: "dict[str, Uncertain]", *, has_uncertainty: bool) -> DisplayValues:
    """Return each result followed by its standard uncertainty, which is NaN if the gradient has none."""
    values: DisplayValues = {}
    for name, quantity in results.items():
        uncertainty = quantity.u if has_uncertainty else math.nan
        values[name] = quantity.value, QUANTITIES[name].unit
        values[f"u_{name}"] = uncertainty, QUANTITIES[name].unit
    return values


def _uncertainty_in_si(option: str, text: str | None, si_unit: str) -> float:
    """Convert a stated uncertainty, such as "0.1 K", to SI. It is 0 if the option is absent."""
    from colburn.base.units import UnitError, parse_unit
    from colburn.campaign.tolerances import parse_tolerance

    if not text:
        return 0.0
    try:
        tolerance = parse_tolerance(text, parse_unit(si_unit))
    except UnitError as error:
        raise InputError(f"--{option}: {error}") from None
    if tolerance.relative:
        raise InputError(f"--{option}: give it in the unit of the reading, not in percent.")
    return float(tolerance.absolute)
