"""Commands on boundary layers: their theory, and a profile that was measured in one."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from colburn.base.errors import InputError
from colburn.cli.calculator_io import Pressure, answer, in_si, refusing
from colburn.cli.terminal import AsJson, say

if TYPE_CHECKING:
    from colburn.uncertainty.propagation import Values
    from colburn.uncertainty.quantity import Uncertain

Fluid = Annotated[str, Option(help="Any CoolProp name.")]
Species = Annotated[str | None, Option(help="Default: naphthalene, in air.")]
Temperature = Annotated[
    str | None, Option("--temperature", "--fluid-temperature", help='At which properties are taken, such as "25 degC".')
]
_UNITS = {"wall_shear": "Pa", "Cf": "", "h": "W/(m² K)", "h_m": "m/s"}


def _positive(option: str, text: str, unit: str) -> float:
    if not 1e-15 < (value := in_si(option, text, unit)) < 1e15:
        raise InputError(f"--{option}: {text} is not a positive value of any possible size.")
    return value


def _state(
    fluid: str, species: str | None, diffusivity: str | None, temperature: str, pressure: str
) -> "dict[str, Uncertain]":
    from colburn.predict.mixture import medium

    at = _positive("temperature", temperature, "K"), _positive("pressure", pressure, "Pa")
    return medium(fluid, species, diffusivity, *at).state()


def boundary_layer(
    prandtl: Annotated[float | None, Option(help="Default: the fluid's, or 0.707.")] = None,
    schmidt: Annotated[float | None, Option(help="Default: the species', or 2.28.")] = None,
    m: Annotated[float, Option("--m", help="U ~ x^m: 0 on a plate, 1 at a stagnation line.")] = 0.0,
    as_json: AsJson = False,
    velocity: Annotated[str | None, Option("--velocity", "--speed", help="Of the stream at that position.")] = None,
    position: Annotated[str | None, Option(help="From the leading edge, for the thicknesses in metres.")] = None,
    fluid: Fluid = "air",
    species: Species = None,
    diffusivity: Annotated[str | None, Option(help="Of a species that is not built in.")] = None,
    temperature: Temperature = None,
    pressure: Pressure = "101325 Pa",
) -> None:
    """Wall gradients and 99 % thicknesses of the laminar layers: in the similarity variable, and in metres."""
    from colburn.physics import boundary_layers
    from colburn.physics.constants import PLATE_TRANSITION

    if (velocity is None) != (position is None):
        raise InputError("Thicknesses in metres need both --velocity and --position.")
    state = {}
    if velocity or temperature or species or diffusivity or fluid != "air":
        state = {
            key: float(x.value)
            for key, x in _state(fluid, species, diffusivity, temperature or "25 degC", pressure).items()
        }
        say([] if temperature else ["No --temperature is given, so 25 °C is taken."], error=True)
    ratios = (
        state.get("Pr", 0.707) if prandtl is None else prandtl,
        state.get("Sc", 2.28) if schmidt is None else schmidt,
    )
    with refusing():
        layer = boundary_layers.boundary_layer(*ratios, m)
    values = {
        f"{name}_{key}": (getattr(profile, key), "")
        for key in ("wall_gradient", "thickness")
        for name, profile in vars(layer).items()
    }
    values |= {name: (ratio, "") for name, ratio in layer.ratios.items()}
    values |= {"Pr": (ratios[0], ""), "Sc": (ratios[1], "")} if state else {}
    if velocity and position:
        x = _positive("position", position, "m")
        reynolds = state["density"] * _positive("velocity", velocity, "m/s") * x / state["viscosity"]
        values["Re_x"] = reynolds, ""
        for name, profile in vars(layer).items():
            values[f"{name}_layer"] = profile.thickness * x / math.sqrt(reynolds), "mm"
        if not 100 <= reynolds <= PLATE_TRANSITION:
            say(
                f"warning: Re_x is {reynolds:.3g}. A thin laminar layer needs 100 to {PLATE_TRANSITION:.3g}, "
                "so these do not hold.",
                error=True,
            )
    if state and schmidt is None and "Sc" not in state:
        values = {name: value for name, value in values.items() if name != "Sc" and "concentration" not in name}
    answer(values, as_json)


def _by_friction(x: "Values") -> "Values":
    """Newton's law at the wall, and then the Chilton-Colburn analogy. ``gradient`` is du/dy over the stream's speed."""
    speed = x["speed"]
    out = {"wall_shear": x["viscosity"] * x["gradient"] * speed}
    half = out["wall_shear"] / (x["density"] * speed**2)
    out |= {"Cf": 2 * half, "h": half * x["density"] * speed * x["specific_heat"] / x["Pr"] ** (2 / 3)}
    return out | ({"h_m": half * speed / x["Sc"] ** (2 / 3)} if "Sc" in x else {})


def profile(
    sheet: Annotated[
        Path,
        Argument(help="The distance from the wall, and a temperature, concentration or velocity.", readable=False),
    ],
    free_stream: Annotated[str, Option(help='The value far from the wall, such as "20 degC", "0 g/m3" or "5 m/s".')],
    transport: Annotated[
        str | None, Option("--conductivity", "--diffusivity", help="The fluid's, at the wall; or give --temperature.")
    ] = None,
    wall: Annotated[str | None, Option(help="The value at the wall. Default: extrapolated; for a velocity, 0.")] = None,
    distance: Annotated[str | None, Option(help="The column of distances. Default: the first.")] = None,
    value: Annotated[str | None, Option(help="The column of values. Default: the second.")] = None,
    as_json: AsJson = False,
    fluid: Fluid = "air",
    species: Species = None,
    temperature: Temperature = None,
    pressure: Pressure = "101325 Pa",
    noise: Annotated[str | None, Option(help="Standard uncertainty of each value. Default: their scatter.")] = None,
    offset: Annotated[str | None, Option(help="Standard uncertainty of where the wall is.")] = None,
) -> None:
    """h, h_m or the wall shear from a profile measured near a wall, each with its standard uncertainty u."""
    from colburn.ingest.profile_sheet import read_profile
    from colburn.physics.wall_profiles import relative_gradient
    from colburn.uncertainty.propagation import derive, propagate
    from colburn.uncertainty.quantity import Source, Uncertain

    distances, values, si = read_profile(sheet, distance or 1, value or 2)
    stream, at_wall = in_si("free-stream", free_stream, si), in_si("wall", wall, si) if wall else None
    stated = _amount("noise", noise, si), _amount("offset", offset, "m")
    with refusing():
        slope, u = relative_gradient(
            distances, values, stream, 0.0 if si == "m/s" and at_wall is None else at_wall, *stated
        )
    gradient = Uncertain(slope, {Source("profile"): u})
    found: dict[str, Any]
    if si == "m/s":
        if not temperature:
            raise InputError("A velocity profile needs --temperature, and --fluid if that is not air.")
        state = _state(fluid, species, transport, temperature, pressure)
        found = propagate(
            _by_friction, state | {"gradient": gradient, "speed": Uncertain(abs(stream - (at_wall or 0)))}
        )
        say(
            "h and h_m are by the Chilton-Colburn analogy, which needs a wall with no pressure gradient "
            "along it, or turbulent flow.",
            error=True,
        )
    else:
        name, option, unit = ("h", "conductivity", "W/(m K)") if si == "K" else ("h_m", "diffusivity", "m²/s")
        state = _state(fluid, species, None, temperature, pressure) if temperature and not transport else {}
        if not transport and option not in state:
            raise InputError(f"Give --{option}, or --temperature for a built-in one.")
        found = {
            name: derive(
                lambda a, b: a * b, gradient, _positive(option, transport, unit) if transport else state[option]
            )
        }
    told: dict[str, tuple[Any, str]] = {}
    for name, quantity in found.items():
        told |= {
            name: (quantity.value, _UNITS[name]),
            f"u_{name}": (quantity.u if math.isfinite(u) else u, _UNITS[name]),
        }
    answer(told, as_json, digits=4)


def _amount(option: str, text: str | None, si: str) -> float:
    from colburn.base.units import UnitError, parse_unit
    from colburn.campaign.tolerances import parse_tolerance

    try:
        amount = parse_tolerance(text, parse_unit(si)) if text else None
    except UnitError as error:
        raise InputError(f"--{option}: {error}") from None
    if amount and amount.relative:
        raise InputError(f"--{option}: give it in the unit of the reading, not in percent.")
    return float(amount.absolute) if amount else 0.0
