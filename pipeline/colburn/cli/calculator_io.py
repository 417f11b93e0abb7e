"""What the calculators share: reading a quantity from an option, and printing the answer."""

import json
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Annotated, Any

from typer import Option

from colburn.base.errors import InputError
from colburn.cli.terminal import say

Humidity = Annotated[str | None, Option("--relative-humidity", "--humidity", "--rh", help='Such as "20 %" or 0.2.')]
Pressure = Annotated[str, Option(help="Absolute.")]


def in_si(option: str, text: str, unit: str) -> float:
    from colburn.base.units import UnitError, to_si

    try:
        return to_si(text, unit)
    except UnitError as error:
        raise InputError(f"--{option}: {error}") from None


@contextmanager
def refusing() -> Iterator[None]:
    """The physics raises ValueError for a state that cannot be."""
    try:
        yield
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"Refused: {str(error).rstrip('.')}{'' if str(error).endswith('?') else '.'}") from None


def _label(name: str) -> str:
    """Words are parted, and symbols such as h_m are left whole."""
    return name if min(map(len, name.split("_"))) == 1 else name.replace("_", " ")


def answer(values: Mapping[str, tuple[Any, str]], as_json: bool, digits: int = 6) -> None:
    """``values`` holds each number in SI, and the unit in which a person is told it, with four digits at most."""
    from colburn.base.units import parse_unit

    numbers = {name: float(value) if math.isfinite(value) else None for name, (value, _) in values.items()}
    if as_json:
        return say(json.dumps(numbers, indent=1))
    width = max(map(len, values))
    for name, (value, unit) in values.items():
        shown = (
            "none"
            if numbers[name] is None
            else f"{round(float(parse_unit(unit).from_si(value)), 12):.{min(digits, 4) if unit else digits}g} {unit}"
        )
        say(f"{_label(name):{width}}  {shown}".rstrip())
    return None
