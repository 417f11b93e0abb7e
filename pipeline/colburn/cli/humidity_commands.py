"""Commands on moist air and wet surfaces, which need no campaign."""

from typing import Annotated, Literal

from typer import Option

from colburn.base.errors import InputError
from colburn.cli.calculator_io import Humidity, Pressure, answer, in_si, refusing
from colburn.cli.terminal import AsJson

DrivingForce = Annotated[Literal["mass-fraction", "density"], Option(help="The form of the driving force.")]


def wet_bulb(
    dry: Annotated[str, Option(help='The air\'s temperature, such as "45 degC".')],
    wet: Annotated[str | None, Option(help="The wet bulb's.")] = None,
    relative_humidity: Humidity = None,
    pressure: Pressure = "101325 Pa",
    driving_force: DrivingForce = "mass-fraction",
    as_json: AsJson = False,
) -> None:
    """Relative humidity from the dry and wet bulb, or the wet bulb from the humidity."""
    from colburn.physics import humidity

    air, total = in_si("dry", dry, "K"), in_si("pressure", pressure, "Pa")
    with refusing():
        if wet is not None and relative_humidity is None:
            bulb = in_si("wet", wet, "K")
            fraction = humidity.relative_humidity(air, bulb, total, driving_force=driving_force)
        elif wet is None and relative_humidity is not None:
            fraction = in_si("relative-humidity", relative_humidity, "")
            bulb = float(humidity.wet_bulb_temperature(air, fraction, total, driving_force=driving_force))
        else:
            raise InputError("Give either --wet or --relative-humidity.")
    values = {
        "dry_bulb_temperature": (air, "°C"),
        "wet_bulb_temperature": (bulb, "°C"),
        "relative_humidity": (fraction, "%"),
    }
    answer(
        values
        | {"relative_humidity_by_psychrometric_tables": (humidity.psychrometric_humidity(air, bulb, total), "%")},
        as_json,
    )


def wet_surface(
    air: Annotated[str, Option("--air", "--air-temperature", "--fluid-temperature", help='Such as "40 degC".')],
    relative_humidity: Humidity = None,
    h: Annotated[
        str | None, Option("--h", help='Such as "25 W/m2K". Without it, only the temperature is found.')
    ] = None,
    added_heat: Annotated[str | None, Option(help='Heat put into the surface, such as "500 W/m2".')] = None,
    emissivity: str = "0",
    surroundings: Annotated[
        str | None, Option("--surroundings", "--surroundings-temperature", help="Default: the air's temperature.")
    ] = None,
    surface: Annotated[
        str | None,
        Option("--surface", "--surface-temperature", help="Hold this temperature, and find the heat needed."),
    ] = None,
    pressure: Pressure = "101325 Pa",
    driving_force: DrivingForce = "mass-fraction",
    as_json: AsJson = False,
) -> None:
    """The steady temperature and evaporation of a wet surface, or the heat needed to hold a temperature."""
    from colburn.physics import humidity

    if relative_humidity is None:
        raise InputError('Give --relative-humidity, such as "20 %".')
    if surface and added_heat:
        raise InputError("Give --surface or --added-heat, not both: each follows from the other.")
    if h is None and (surface or added_heat or in_si("emissivity", emissivity, "")):
        raise InputError("With radiation, added heat or a held temperature, h does not cancel. Give --h.")
    with refusing():
        found = humidity.wet_surface(
            in_si("air", air, "K"),
            in_si("relative-humidity", relative_humidity, ""),
            in_si("h", h, "W/(m² K)") if h else 1.0,
            added_heat=in_si("added-heat", added_heat, "W/m²") if added_heat else 0.0,
            emissivity=in_si("emissivity", emissivity, ""),
            surroundings_temperature=in_si("surroundings", surroundings, "K") if surroundings else None,
            surface_temperature=in_si("surface", surface, "K") if surface else None,
            pressure=in_si("pressure", pressure, "Pa"),
            driving_force=driving_force,
        )
    units = {
        "evaporation_flux": "kg/(m² s)",
        "h_m": "m/s",
        "added_heat": "W/m²",
        "convection": "W/m²",
        "radiation": "W/m²",
    }
    answer(
        {"surface_temperature": (found.temperature, "°C")}
        | {name: (getattr(found, name), unit) for name, unit in units.items() if h},
        as_json,
    )
