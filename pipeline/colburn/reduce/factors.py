"""Additional dimensionless factors in a correlation: the user's own, and built-in ratios such as μ/μ_w."""

from collections.abc import Collection

import numpy as np

from colburn.base.arrays import Array
from colburn.base.errors import InputError
from colburn.ingest.input_reading import Reading
from colburn.ingest.name_clashes import listed_factor_warning
from colburn.physics.materials import Materials
from colburn.reduce.calculation import Calculation
from colburn.reduce.checks import Checks

BUILT_IN_FACTORS = {"viscosity_ratio": "μ/μ_w", "prandtl_ratio": "Pr/Pr_w", "temperature_ratio": "T_w/T"}
WALL_TEMPERATURE_INPUTS = ("wall_temperature", "surface_temperature", "body_temperature")
_PROPERTIES_OF_FACTOR = {
    "viscosity_ratio": ("viscosity",),
    "prandtl_ratio": ("viscosity", "specific_heat", "conductivity"),
}
_ROUNDING_ERROR = 1e-9  # relative


def factor_key(name: str) -> str:
    """Return the name under which a factor is stored among the results. The prefix avoids clashes with other names."""
    return f"factor {name}"


def _prandtl(materials: Materials, temperature: Array, pressure: Array) -> Array:
    viscosity = materials.get("viscosity", temperature, pressure)
    specific_heat = materials.get("specific_heat", temperature, pressure)
    return viscosity * specific_heat / materials.get("conductivity", temperature, pressure)


def built_in_factor(
    name: str, materials: Materials, stream_temperature: Array, wall_temperature: Array, pressure: Array
) -> Array:
    """Return the built-in factor T_w/T, Pr/Pr_w or μ/μ_w, from the temperatures [K] of the stream and the wall."""
    if name == "temperature_ratio":
        return wall_temperature / stream_temperature
    if name == "prandtl_ratio":
        return _prandtl(materials, stream_temperature, pressure) / _prandtl(materials, wall_temperature, pressure)
    return materials.get("viscosity", stream_temperature, pressure) / materials.get(
        "viscosity", wall_temperature, pressure
    )


def built_in_factor_of_rows(work: Calculation, name: str) -> Array | None:
    """Return a built-in factor for each row. It is 1 in mass transfer, and None if no wall temperature is known."""
    if "h_m" in work or "Sh" in work:
        return 1.0
    if not any(wall_input in work for wall_input in WALL_TEMPERATURE_INPUTS):
        return None
    # In a passage, the property temperature is the mean bulk temperature.
    stream_temperature = work["property_temperature"] if work.rig.shape.is_passage else work["fluid_temperature"]
    wall_temperature = work.first_available(*WALL_TEMPERATURE_INPUTS)
    return built_in_factor(name, work.materials, stream_temperature, wall_temperature, work["pressure"])


def _require_properties_at_wall(factor: str, materials: Materials) -> None:
    """Refuse a ratio of a property in the stream and at the wall, if a column gives only one value for each run."""
    for name in filter(materials.is_from_column, _PROPERTIES_OF_FACTOR.get(factor, ())):
        raise InputError(
            f"{factor} needs the {materials.label(name)} at the wall too, but its column has one value for each run. "
            f'Put the ratio in a column of the sheet, and add  {factor} = {{ column = "..." }}  under [inputs].',
            key=("fit", "factors"),
        )


def compute_factors(work: Calculation, names: Collection[str]) -> None:
    """Compute the built-in factors among these names, and have the uncertainty of every factor propagated."""
    for name in names:
        if factor_key(name) in work.inputs:
            work.tracked.add(factor_key(name))
            continue
        value = built_in_factor_of_rows(work, name)
        if value is None:
            raise InputError(
                f"these runs have no wall temperature to give {name}. List it under [inputs].", key=("fit", "factors")
            )
        if "h_m" not in work and "Sh" not in work:
            _require_properties_at_wall(name, work.materials)
        work.symbol_step(factor_key(name), BUILT_IN_FACTORS[name], value, track=True)


def flag_ambiguous_factors(checks: Checks) -> None:
    """Warn of each listed factor that is also an input, if the result differs from that at the input's default."""
    work, result_name = checks.rows, checks.result_name
    for name in checks.readings.ambiguous_factors:
        reading = checks.readings.inputs[name]
        assert reading.spec and reading.spec.default is not None
        inputs = {**work.inputs, name: reading.spec.default}
        at_default = Calculation(inputs=inputs, rig=work.rig, materials=work.materials)
        checks.compute(at_default)
        ratios = checks.run_means(work[result_name]) / checks.run_means(at_default[result_name])
        change = float(np.max(np.where(checks.included, np.abs(ratios - 1), 0)))
        if change > _ROUNDING_ERROR:
            checks.findings.append(listed_factor_warning(reading, reading.spec, result_name, change))


def require_dimensionless(reading: Reading) -> None:
    """Refuse a user's factor that has a dimension."""
    if reading.unit.dimension:
        raise InputError(
            f"{reading.name} is in {reading.unit.text}, but a factor must be dimensionless. Divide it by a quantity of "
            "the same kind, in a formula.",
            key=("fit", "factors"),
        )
