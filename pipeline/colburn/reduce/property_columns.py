"""Properties that the sheet gives for each run. The ingest stage reads each of them like an input of the method."""

from dataclasses import replace

import numpy as np

from colburn.base.arrays import Array
from colburn.base.errors import InputError, KeyPath, Problem
from colburn.base.wording import format_number
from colburn.campaign.keys import Campaign, InputEntry
from colburn.campaign.properties import LARGEST_VALUE
from colburn.ingest.requirements import Input
from colburn.physics.fluids import AIR
from colburn.physics.materials import FLUID_UNCERTAINTIES, PROPERTY_UNITS, Materials
from colburn.reduce.assumptions import NOT_ESTIMATED, Assumption
from colburn.reduce.calculation import PROPERTY_SYMBOLS
from colburn.reduce.checks import Checks

_UNUSUAL_FACTOR = 5.0  # between a column and the built-in value; a solution or an impurity changes a property by less


def _input_name(name: str, campaign: Campaign) -> str:
    """Return the name under which a property's column is read: its own, unless [inputs] has a helper of that name."""
    if name in campaign.inputs:
        return f"{name} (property)"
    return name


def _entries(campaign: Campaign) -> dict[str, InputEntry]:
    entries = {}
    for name, entry in campaign.properties.items():
        if entry.column is not None and name in PROPERTY_UNITS:
            entries[name] = InputEntry.model_validate(entry.model_dump(exclude={"value", "model"}))
    return entries


def input_specs(campaign: Campaign) -> dict[str, Input]:
    """Return the specification of each property that comes from a column, by the name of the property."""
    return {
        name: Input(
            name=_input_name(name, campaign),
            unit=PROPERTY_UNITS[name],
            symbol=PROPERTY_SYMBOLS[name],
            label=name.replace("_", " "),
            help=f"The {name.replace('_', ' ')} in each run.",
            high=LARGEST_VALUE,
        )
        for name in _entries(campaign)
    }


def input_entries(campaign: Campaign) -> dict[str, InputEntry]:
    """Return the entry that each property from a column would have under [inputs]."""
    return {_input_name(name, campaign): entry for name, entry in _entries(campaign).items()}


def with_property_keys(error: InputError, campaign: Campaign) -> InputError:
    """Return the error with each problem of such an input moved to the key that the user wrote."""
    keys: dict[KeyPath, KeyPath] = {
        ("inputs", _input_name(name, campaign)): ("properties", name) for name in _entries(campaign)
    }

    def move(problem: Problem) -> Problem:
        if problem.key[:2] not in keys:
            return problem
        return replace(problem, key=(*keys[problem.key[:2]], *problem.key[2:]))

    return InputError(map(move, error.problems))


def _has_built_in_value(materials: Materials, name: str) -> bool:
    if name in FLUID_UNCERTAINTIES:
        return materials.in_coolprop
    return materials.has_model(name) and materials.fluid == AIR


def flag_unusual_values(checks: Checks) -> None:
    """Warn of each column that is so far from the built-in values that its unit, or the substance, may be wrong."""
    work, materials = checks.rows, checks.rows.materials
    for name, temperature in work.properties_used.items():
        if not (materials.is_from_column(name) and _has_built_in_value(materials, name)):
            continue
        built_in = materials.without_column(name).get(name, temperature, work["pressure"])
        log_ratio = np.log(checks.run_means(materials.get(name, temperature) / built_in))

        def statement(largest: float, label: str = materials.label(name)) -> str:
            return f"The {label} in the sheet is {format_number(np.exp(largest), 2)} times the built-in value."

        remedy = "Check the unit of the column, and that the campaign names the right fluid and species."
        checks.flag("unusual-value", np.abs(log_ratio) > np.log(_UNUSUAL_FACTOR), log_ratio, statement, remedy)


def _one_value_bias(checks: Checks) -> Array | None:
    work = checks.rows
    if any(map(work.materials.is_from_column, work.properties_used)):
        return NOT_ESTIMATED
    return None


ONE_VALUE_FOR_EACH_RUN = Assumption(
    name="properties from the sheet",
    claim="A property that is read from a column is assumed to be valid at every temperature and pressure of its run.",
    remedy="Give its value at the temperature for properties that the worked example shows.",
    bias=_one_value_bias,
)
