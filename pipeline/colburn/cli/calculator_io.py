"""Input and output of the commands that need no campaign: reading a quantity from an option, and printing values."""

import json
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Annotated, Any

from typer import Option

from colburn.base.errors import InputError
from colburn.cli.terminal import print_lines

Humidity = Annotated[
    str | None,
    Option(
        "--relative-humidity", "--humidity", "--rh", help='The relative humidity of the air, such as "20 %" or 0.2.'
    ),
]
Pressure = Annotated[str, Option(help="The absolute pressure.")]
Fluid = Annotated[str, Option(help="The fluid, by any name that CoolProp knows.")]
Species = Annotated[str | None, Option(help="The species that is transferred. Default: naphthalene, in air.")]
Diffusivity = Annotated[str | None, Option(help="The diffusivity of a species that is not built in.")]

# By name, a value in SI and the unit in which it is displayed.
DisplayValues = dict[str, tuple[Any, str]]

_MAX_DIGITS_WITH_UNIT = 4
_DECIMALS_KEPT = 12  # rounding to this many removes the residue of a conversion, as from 273.15 K to 0 °C


def option_in_si(option: str, text: str, si_unit: str) -> float:
    """Convert the text of an option, such as "20 mm", to SI. A refusal names the option."""
    from colburn.base.units import UnitError, to_si

    try:
        return to_si(text, si_unit)
    except UnitError as error:
        raise InputError(f"--{option}: {error}") from None


def optional_in_si(option: str, text: str | None, si_unit: str) -> float | None:
    """Convert the text of an option to SI, or return None if the option is absent or empty."""
    if not text:
        return None
    return option_in_si(option, text, si_unit)


@contextmanager
def refusing_impossible_states() -> Iterator[None]:
    """Turn the ValueError that a physics function raises for an impossible state into a refusal."""
    try:
        yield
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"Refused: {error}") from None


def _label(name: str) -> str:
    """Replace the underscores between words by spaces, but leave a symbol such as h_m as it is."""
    if min(len(part) for part in name.split("_")) == 1:
        return name
    return name.replace("_", " ")


def _format_value(value: Any, unit: str, digits: int) -> str:
    from colburn.base.units import parse_unit

    if not math.isfinite(value):
        return "none"
    if unit:
        digits = min(digits, _MAX_DIGITS_WITH_UNIT)
    converted = round(float(parse_unit(unit).from_si(value)), _DECIMALS_KEPT)
    return f"{converted:.{digits}g} {unit}"


def print_values(values: Mapping[str, tuple[Any, str]], as_json: bool, digits: int = 6) -> None:
    """Print values as JSON in SI, or as a table in their display units. A value with a unit has at most 4 digits."""
    if as_json:
        numbers: dict[str, float | None] = dict.fromkeys(values)
        for name, (value, _) in values.items():
            if math.isfinite(value):
                numbers[name] = float(value)
        print_lines(json.dumps(numbers, indent=1))
        return
    width = max(len(name) for name in values)
    for name, (value, unit) in values.items():
        print_lines(f"{_label(name):{width}}  {_format_value(value, unit, digits)}".rstrip())
