"""The command ``estimate``: what the published correlations predict for a test, before it is run."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

from colburn.base.errors import InputError, Problem
from colburn.cli.calculator_io import (
    Diffusivity,
    Fluid,
    Humidity,
    Pressure,
    Species,
    option_in_si,
    optional_in_si,
    print_values,
)
from colburn.cli.terminal import AsJson, print_lines

if TYPE_CHECKING:
    from colburn.physics.published_correlation import Reference
    from colburn.predict.reference_estimate import ReferenceEstimate

Dimension = Annotated[str | None, Option(help='A dimension of the shape, such as "20 mm".')]
_DISPLAY_UNITS = {"area": "m²", "depth_rate": "um/h", "time_to_lose_mass": "min", "time_to_lose_depth": "min"}
_MIN_DIMENSION, _MAX_DIMENSION = 1e-9, 1e4  # m


def estimate(
    body: Annotated[
        str | None, Argument(metavar="SHAPE", help="plate, cylinder, sphere, disk, tube, duct or annulus.")
    ] = None,
    shape: Annotated[str | None, Option(hidden=True)] = None,
    fluid_temperature: Annotated[
        str,
        Option(
            "--fluid-temperature",
            "--temperature",
            help="The temperature of the fluid. In a tube, give the mean bulk temperature.",
        ),
    ] = "",
    velocity: Annotated[str | None, Option("--velocity", "--speed", help='The velocity, such as "12 m/s".')] = None,
    rotation: Annotated[str | None, Option(help='The rotational speed of a disk, such as "600 rpm".')] = None,
    natural: Annotated[
        Literal["horizontal", "vertical"] | None, Option(help="For natural convection, the orientation of the body.")
    ] = None,
    length: Annotated[
        str | None, Option(help="The length along the flow for a plate, and along the axis for other shapes.")
    ] = None,
    diameter: Dimension = None,
    width: Dimension = None,
    height: Dimension = None,
    inner_diameter: Dimension = None,
    outer_diameter: Dimension = None,
    area: Annotated[
        str | None, Option(help="The area that transfers heat or mass. Default: computed from the dimensions.")
    ] = None,
    surface_temperature: Annotated[
        str | None, Option(help="The temperature of the surface, for the rates. Default: that of the fluid.")
    ] = None,
    pressure: Pressure = "101325 Pa",
    fluid: Fluid = "air",
    species: Species = None,
    diffusivity: Diffusivity = None,
    relative_humidity: Humidity = None,
    vapour_density: Annotated[
        str | None, Option(help='The vapour density in the free stream, such as "0.1 g/m3".')
    ] = None,
    wall: Annotated[
        Literal["isothermal", "uniform-flux"], Option(help="The wall condition for heat transfer.")
    ] = "isothermal",
    reference: Annotated[
        str | None, Option(help="The name of a published correlation. Default: chosen by the shape and Re.")
    ] = None,
    mass_loss: Annotated[
        str | None, Option("--mass-loss", "--mass", help='Also show the time to lose this mass, such as "100 mg".')
    ] = None,
    depth: Annotated[str | None, Option(help='Also show the time to lose this mean depth, such as "50 um".')] = None,
    as_json: AsJson = False,
) -> None:
    """Estimate Cf, h, h_m, the rates and the duration of a run from published correlations.

    No campaign is needed.
    """
    from colburn.campaign.keys import Campaign
    from colburn.campaign.loading import validate_keys
    from colburn.predict import reference_estimate

    shape = body or shape or ""
    dimension_options = {
        "length": length,
        "diameter": diameter,
        "width": width,
        "height": height,
        "inner_diameter": inner_diameter,
        "outer_diameter": outer_diameter,
    }
    dimensions = _dimensions_in_si(shape, dimension_options)
    if not fluid_temperature:
        raise InputError('Give --fluid-temperature, such as "22 degC".')

    keys = {"method": "", "shape": shape, "fluid": fluid, "wall": wall, "fit": {"reference": reference}}
    if natural:
        keys |= {"convection": "natural", "orientation": natural}
    campaign = validate_keys(Campaign, keys)

    point_options = {
        "velocity": velocity,
        "rotation": rotation,
        "fluid_temperature": fluid_temperature,
        "surface_temperature": surface_temperature,
        "pressure": pressure,
        "species": species,
        "area": area,
        "relative_humidity": relative_humidity,
        "vapour_density": vapour_density,
    }
    point: dict[str, object] = {key: text for key, text in point_options.items() if text is not None}
    point.setdefault("surface_temperature", fluid_temperature)
    if diffusivity:
        point["properties"] = {"diffusivity": diffusivity}

    try:
        estimated = reference_estimate.estimate_from_references(campaign, dimensions, point)
    except InputError as error:
        options = {key: key.replace("_", "-") for key in (*point_options, "diffusivity", "reference", "fluid")}
        options["convection"] = "natural"
        if surface_temperature is None and not natural:
            options["surface_temperature"] = "fluid-temperature"  # which gave its value
        raise InputError(_about_option(problem, options) for problem in error.problems) from None
    if surface_temperature is None:
        for name in ("heat_flux", "heat_rate"):
            estimated.values.pop(name, None)
    if mass_loss is not None:
        _add_time_to_lose(estimated.values, "mass", optional_in_si("mass-loss", mass_loss, "kg"))
    if depth is not None:
        _add_time_to_lose(estimated.values, "depth", optional_in_si("depth", depth, "m"))

    if as_json:
        _print_json(estimated)
    else:
        _print_table(estimated)
    print_lines(estimated.findings, error=True)


def _about_option(problem: Problem, option_by_key: Mapping[str, str]) -> Problem:
    """Name the option that the user gave, in place of the key of a campaign file that it stands for."""
    if problem.key and (option := option_by_key.get(str(problem.key[-1]))):
        return Problem(f"--{option}: {problem.reason}")
    if problem.key[:1] == ("predict",):
        return Problem(problem.reason)
    return problem


def _dimensions_in_si(shape_name: str, options: Mapping[str, str | None]) -> dict[str, float]:
    """Convert the dimensions that were given to metres, and check that the shape has each of them."""
    from colburn.base.wording import join_words
    from colburn.reduce.shapes import SHAPES

    shape_names = [name for name, shape in SHAPES.items() if shape.has_references]
    if shape_name not in shape_names:
        raise InputError(f"Name the shape: {join_words(shape_names, 'or')}.")
    dimensions = {}
    for name, text in options.items():
        if text is not None:
            dimensions[name] = option_in_si(name.replace("_", "-"), text, "m")
    accepted = [spec.name for spec in SHAPES[shape_name].dimensions if spec.name in options]
    for name, size in dimensions.items():
        option = name.replace("_", "-")
        if name not in accepted:
            raise InputError(f"--{option}: a {shape_name} is described by {join_words(accepted)}.")
        if not _MIN_DIMENSION < size < _MAX_DIMENSION:
            raise InputError(f"--{option}: {options[name]} is not a possible size.")
    return dimensions


def _add_time_to_lose(values: dict[str, float], quantity: Literal["mass", "depth"], loss: float | None) -> None:
    """Add the time in which the surface loses this mass or depth: the loss divided by its rate."""
    if loss is None or loss <= 0:
        raise InputError(f"The {quantity} to lose must be above 0.")
    rate = values.get(f"{quantity}_rate", 0)
    if not rate > 0:
        required = "all the dimensions, or --area" if quantity == "mass" else "naphthalene"
        raise InputError(
            f"The time to lose a {quantity} needs {required}, and a surface that releases vapour into air."
        )
    values[f"time_to_lose_{quantity}"] = loss / rate


def _reference_title(symbol: str, reference: "Reference") -> str:
    if symbol == "Cf" and reference.friction_title:
        return reference.friction_title
    return reference.title


def _print_json(estimated: "ReferenceEstimate") -> None:
    references = {
        symbol: {"name": _reference_title(symbol, reference), "scatter": reference.scatter}
        for symbol, reference in estimated.references.items()
    }
    findings = [finding.to_dict() for finding in estimated.findings]
    print_lines(json.dumps({**estimated.values, "references": references, "findings": findings}, indent=1))


def _print_table(estimated: "ReferenceEstimate") -> None:
    from colburn.base.quantities import QUANTITIES

    units = {name: quantity.unit for name, quantity in QUANTITIES.items()} | _DISPLAY_UNITS
    values = {name: (value, units.get(name, "")) for name, value in estimated.values.items()}
    print_values(values, as_json=False, digits=3)
    for symbol, reference in estimated.references.items():
        print_lines(
            f"{symbol} is from {_reference_title(symbol, reference)}. Careful experiments scatter about it by "
            f"{reference.scatter * 100:.0f} %."
        )
