"""The command that says what to expect of a test before it is run."""

import json
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

from colburn.base.errors import InputError
from colburn.cli.calculator_io import Humidity, Pressure, answer, in_si
from colburn.cli.terminal import AsJson, say

if TYPE_CHECKING:
    from colburn.predict.reference_estimate import Estimated

Size = Annotated[str | None, Option(help='Such as "20 mm".')]
_SIZES = ("length", "diameter", "width", "height", "inner_diameter", "outer_diameter")
_POINT = ("velocity", "rotation", "fluid_temperature", "surface_temperature", "pressure", "species", "area")
_SHOWN_IN = {"area": "m²", "depth_rate": "um/h", "time_to_lose_mass": "min", "time_to_lose_depth": "min"}


def estimate(
    body: Annotated[
        str | None, Argument(metavar="SHAPE", help="plate, cylinder, sphere, disk, tube, duct or annulus.")
    ] = None,
    shape: Annotated[str | None, Option(hidden=True)] = None,
    fluid_temperature: Annotated[
        str, Option("--fluid-temperature", "--temperature", help="In a tube, the mean bulk.")
    ] = "",
    velocity: Annotated[str | None, Option("--velocity", "--speed", help='Such as "12 m/s".')] = None,
    rotation: Annotated[str | None, Option(help='Of a disk, such as "600 rpm".')] = None,
    natural: Annotated[
        Literal["horizontal", "vertical"] | None, Option(help="In a still fluid: how the body stands.")
    ] = None,
    length: Annotated[str | None, Option(help="Along the flow on a plate; along the axis otherwise.")] = None,
    diameter: Size = None,
    width: Size = None,
    height: Size = None,
    inner_diameter: Size = None,
    outer_diameter: Size = None,
    area: Annotated[str | None, Option(help="The active surface. Default: from the dimensions.")] = None,
    surface_temperature: Annotated[str | None, Option(help="For the rates. Default: the fluid's.")] = None,
    pressure: Pressure = "101325 Pa",
    fluid: Annotated[str, Option(help="Any CoolProp name.")] = "air",
    species: Annotated[str | None, Option(help="Default: naphthalene, in air.")] = None,
    diffusivity: Annotated[str | None, Option(help="Of a species that is not built in.")] = None,
    relative_humidity: Humidity = None,
    vapour_density: Annotated[str | None, Option(help='In the stream, such as "0.1 g/m3".')] = None,
    wall: Annotated[Literal["isothermal", "uniform-flux"], Option(help="For heat.")] = "isothermal",
    reference: Annotated[str | None, Option(help="A correlation's name. Default: by shape and Re.")] = None,
    mass_loss: Annotated[
        str | None, Option("--mass-loss", "--mass", help='Give the time to lose, say, "100 mg".')
    ] = None,
    depth: Annotated[str | None, Option(help='Give the time to lose a mean depth, such as "50 um".')] = None,
    as_json: AsJson = False,
) -> None:
    """Cf, h, h_m, the rates and a run's time from the published correlations, with no campaign."""
    given = {name: value for name, value in locals().items() if value is not None}
    from colburn.campaign.keys import Campaign
    from colburn.campaign.loading import validated
    from colburn.predict import reference_estimate

    sizes = _sizes(shape := body or shape or "", given)
    if not fluid_temperature:
        raise InputError('Give --fluid-temperature, such as "22 degC".')
    keys = {"method": "reduced", "shape": shape, "fluid": fluid, "wall": wall, "fit": {"reference": reference}}
    campaign = validated(Campaign, keys | ({"convection": "natural", "orientation": natural} if natural else {}))
    point = {key: given[key] for key in (*_POINT, "relative_humidity", "vapour_density") if key in given}
    point.setdefault("surface_temperature", fluid_temperature)
    point |= {"properties": {"diffusivity": diffusivity}} if diffusivity else {}
    try:
        found = reference_estimate.estimate(campaign, sizes, point)
    except InputError as error:
        raise InputError(str(error).replace("[predict] ", "").replace("[fit] ", "--")) from None
    if surface_temperature is None:
        for name in ("heat_flux", "heat_rate"):
            found.values.pop(name, None)
    _add_time(found.values, "mass", mass_loss and in_si("mass-loss", mass_loss, "kg"))
    _add_time(found.values, "depth", depth and in_si("depth", depth, "m"))
    _tell(found, as_json)


def _sizes(name: str, given: dict[str, str]) -> dict[str, float]:
    from colburn.base.wording import join_words
    from colburn.reduce.shapes import SHAPES

    known = [name for name, shape in SHAPES.items() if shape.is_known]
    if name not in known:
        raise InputError(f"Name the shape: {join_words(known, 'or')}.")
    sizes = {key: in_si(key.replace("_", "-"), given[key], "m") for key in _SIZES if key in given}
    own = [item.name for item in SHAPES[name].dimensions if item.name in _SIZES]
    for key, size in sizes.items():
        if key not in own:
            raise InputError(f"--{key.replace('_', '-')}: a {name} is described by {join_words(own)}.")
        if not 1e-9 < size < 1e4:
            raise InputError(f"--{key.replace('_', '-')}: {given[key]} is not a possible size.")
    return sizes


def _add_time(values: dict[str, float], what: str, amount: float | str | None) -> None:
    if amount is None:
        return
    if not isinstance(amount, float) or amount <= 0:
        raise InputError(f"The {what} to lose must be above 0.")
    if not values.get(f"{what}_rate", 0) > 0:
        lacking = "all the dimensions, or --area" if what == "mass" else "naphthalene"
        raise InputError(f"The time to lose a {what} needs {lacking}, and a surface that gives off vapour into air.")
    values[f"time_to_lose_{what}"] = amount / values[f"{what}_rate"]


def _tell(found: "Estimated", as_json: bool) -> None:
    from colburn.predict.prediction import UNITS

    sources = {
        number: {"name": (number == "Cf" and one.friction_title) or one.title, "scatter": one.scatter}
        for number, one in found.references.items()
    }
    if as_json:
        findings = [finding.to_dict() for finding in found.findings]
        say(json.dumps({**found.values, "references": sources, "findings": findings}, indent=1))
    else:
        answer(
            {name: (value, (UNITS | _SHOWN_IN).get(name, "")) for name, value in found.values.items()},
            as_json,
            digits=3,
        )
        for number, one in found.references.items():
            say(
                f"{number} is by {sources[number]['name']}, about which sound tests scatter by "
                f"{one.scatter * 100:.0f} %."
            )
    say(map(str, found.findings), error=True)
