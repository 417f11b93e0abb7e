"""The commands ``wet-bulb`` and ``wet-surface``, for moist air and wet surfaces. They need no campaign."""

from typing import Annotated, Literal

from typer import Option

from colburn.base.errors import InputError
from colburn.cli.calculator_io import (
    DisplayValues,
    Humidity,
    Pressure,
    option_in_si,
    optional_in_si,
    print_values,
    refusing_impossible_states,
)
from colburn.cli.terminal import AsJson

DrivingForce = Annotated[
    Literal["mass-fraction", "density"], Option(help="The form of the driving force for evaporation.")
]


def wet_bulb(
    dry: Annotated[str, Option(help='The dry-bulb temperature of the air, such as "45 degC".')],
    wet: Annotated[str | None, Option(help="The wet-bulb temperature.")] = None,
    relative_humidity: Humidity = None,
    pressure: Pressure = "101325 Pa",
    driving_force: DrivingForce = "mass-fraction",
    as_json: AsJson = False,
) -> None:
    """Compute the relative humidity or the wet-bulb temperature of air.

    Give --dry, and either --wet or --relative-humidity. The other one is computed.
    """
    from colburn.physics import humidity

    dry_si = option_in_si("dry", dry, "K")
    pressure_si = option_in_si("pressure", pressure, "Pa")
    with refusing_impossible_states():
        if wet is not None and relative_humidity is None:
            wet_si = option_in_si("wet", wet, "K")
            humidity_si = float(humidity.relative_humidity(dry_si, wet_si, pressure_si, driving_force=driving_force))
        elif wet is None and relative_humidity is not None:
            humidity_si = option_in_si("relative-humidity", relative_humidity, "")
            wet_si = float(humidity.wet_bulb_temperature(dry_si, humidity_si, pressure_si, driving_force=driving_force))
        else:
            raise InputError("Give either --wet or --relative-humidity.")
    tabulated_humidity = humidity.psychrometric_humidity(dry_si, wet_si, pressure_si)
    values: DisplayValues = {
        "dry_bulb_temperature": (dry_si, "°C"),
        "wet_bulb_temperature": (wet_si, "°C"),
        "relative_humidity": (humidity_si, "%"),
        "relative_humidity_by_psychrometric_tables": (tabulated_humidity, "%"),
    }
    print_values(values, as_json)


def wet_surface(
    air: Annotated[
        str,
        Option(
            "--air", "--air-temperature", "--fluid-temperature", help='The temperature of the air, such as "40 degC".'
        ),
    ],
    relative_humidity: Humidity = None,
    h: Annotated[
        str | None,
        Option(
            "--h", help='The heat-transfer coefficient, such as "25 W/m2K". Without it, only the temperature is found.'
        ),
    ] = None,
    added_heat: Annotated[str | None, Option(help='The heat flux supplied to the surface, such as "500 W/m2".')] = None,
    emissivity: Annotated[str, Option(help="The emissivity of the surface. With 0 there is no radiation.")] = "0",
    surroundings: Annotated[
        str | None,
        Option(
            "--surroundings",
            "--surroundings-temperature",
            help="The temperature of the surroundings, for radiation. Default: that of the air.",
        ),
    ] = None,
    surface: Annotated[
        str | None,
        Option("--surface", "--surface-temperature", help="Fix the surface temperature, and find the heat needed."),
    ] = None,
    pressure: Pressure = "101325 Pa",
    driving_force: DrivingForce = "mass-fraction",
    as_json: AsJson = False,
) -> None:
    """Compute the steady temperature and the evaporation of a wet surface.

    With --surface, compute the heat that is needed to keep the surface at that temperature.
    """
    from colburn.physics import humidity

    if relative_humidity is None:
        raise InputError('Give --relative-humidity, such as "20 %".')
    if surface and added_heat:
        raise InputError("Give --surface or --added-heat, not both: each follows from the other.")
    if h is None and (surface or added_heat or option_in_si("emissivity", emissivity, "")):
        raise InputError(
            "With radiation, added heat or a fixed surface temperature, the result depends on h. Give --h."
        )
    with refusing_impossible_states():
        air_si = option_in_si("air", air, "K")
        humidity_si = option_in_si("relative-humidity", relative_humidity, "")
        h_si = 1.0  # without --h, it cancels from the energy balance, so any value gives the same temperature
        if h:
            h_si = option_in_si("h", h, "W/(m² K)")
        added_heat_si = 0.0
        if added_heat:
            added_heat_si = option_in_si("added-heat", added_heat, "W/m²")
        balance = humidity.wet_surface(
            air_si,
            humidity_si,
            h_si,
            added_heat=added_heat_si,
            emissivity=option_in_si("emissivity", emissivity, ""),
            surroundings_temperature=optional_in_si("surroundings", surroundings, "K"),
            surface_temperature=optional_in_si("surface", surface, "K"),
            pressure=option_in_si("pressure", pressure, "Pa"),
            driving_force=driving_force,
        )
    values: DisplayValues = {"surface_temperature": (balance.temperature, "°C")}
    if h:
        values |= {
            "evaporation_flux": (balance.evaporation_flux, "kg/(m² s)"),
            "h_m": (balance.h_m, "m/s"),
            "added_heat": (balance.added_heat, "W/m²"),
            "convection": (balance.convection, "W/m²"),
            "radiation": (balance.radiation, "W/m²"),
        }
    print_values(values, as_json)
