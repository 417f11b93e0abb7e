"""The further dimensionless factors of a correlation: the user's helpers, and ratios of the wall to the stream."""

from collections.abc import Collection

import numpy as np

from colburn.base.arrays import Array
from colburn.base.errors import InputError
from colburn.ingest.readings import Readings
from colburn.physics.materials import Materials
from colburn.reduce.calculation import Calculation

BUILT_IN = {"viscosity_ratio": "μ/μ_w", "prandtl_ratio": "Pr/Pr_w", "temperature_ratio": "T_w/T"}
WALLS = ("wall_temperature", "surface_temperature", "body_temperature")


def key(name: str) -> str:
    """A factor's name among the results, where it can be taken for nothing else."""
    return f"factor {name}"


def built_in(name: str, materials: Materials, stream: Array, wall: Array, pressure: Array) -> Array:
    def prandtl(temperature: Array) -> Array:
        viscosity, cp, k = (
            materials.get(one, temperature, pressure) for one in ("viscosity", "specific_heat", "conductivity")
        )
        return viscosity * cp / k

    if name == "temperature_ratio":
        return wall / stream
    if name == "prandtl_ratio":
        return prandtl(stream) / prandtl(wall)
    return materials.get("viscosity", stream, pressure) / materials.get("viscosity", wall, pressure)


def of_the_wall(work: Calculation, name: str) -> Array | None:
    """A built-in factor of each row. It is 1 on the mass side, and None where no wall's temperature is known."""
    if "h_m" in work or "Sh" in work:
        return 1.0
    if not any(wall in work for wall in WALLS):
        return None
    stream = work["property_temperature" if work.rig.shape.is_passage else "fluid_temperature"]
    return built_in(name, work.materials, stream, work.first(*WALLS), work["pressure"])


def note_factors(work: Calculation, names: Collection[str]) -> None:
    for name in names:
        if key(name) in work.inputs:
            work.tracked.add(key(name))
        elif (value := of_the_wall(work, name)) is None:
            raise InputError(
                f"[fit] factors: these runs have no wall temperature to give {name}. List it under [inputs]."
            )
        else:
            work.step(key(name), BUILT_IN[name], value, track=True)


def require_usable(readings: Readings, name: str) -> None:
    reading = readings.inputs[name]
    if reading.unit.dimension:
        raise InputError(
            f"[fit] factors: {name} is in {reading.unit.text}, but a factor must be dimensionless. Divide it by a "
            "quantity of the same kind, in a formula."
        )
    values = np.broadcast_to(reading.quantity.value, len(readings.rows))
    cause = (
        "a factor is raised to a power, so it must be above 0, but this is {}. For a plain case, use group under [fit]."
    )
    readings.refuse(~(values > 0), [name], lambda row: cause.format(readings.shown(name, row)))
