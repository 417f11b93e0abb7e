"""The physical properties that an analysis used, each with its source and its uncertainty."""

from collections.abc import Mapping
from dataclasses import dataclass

from colburn.campaign.keys import PropertyEntry
from colburn.campaign.properties import Properties
from colburn.physics.materials import FLUID_PROPERTIES
from colburn.physics.species import VERIFIED
from colburn.reduce.calculation import PROPERTY_SYMBOLS, Calculation
from colburn.transfer.by_analogy import TransferResults
from colburn.transfer.target import TRANSPORT_PROPERTIES


@dataclass(frozen=True, kw_only=True)
class RecordedProperty:
    """One property of one substance."""

    label: str  # such as "conductivity of air"
    symbol: str
    stated_value: str | None  # as the campaign gives it
    column: str | int | None  # that holds its value in each run, as the campaign names it
    model: str | None  # the title of the built-in model, if there is no stated value
    temperature_range: tuple[float, float] | None  # in which that model is valid [K]
    is_verified: bool  # false for a model whose coefficients were not checked against its publication
    stated_uncertainty: PropertyEntry | None  # the campaign's entry, if it replaces the default uncertainty
    default_uncertainty: float  # relative


def record_properties(
    work: Calculation, properties: Properties, transferred: TransferResults, stated: Mapping[str, PropertyEntry]
) -> list[RecordedProperty]:
    """Return each property that the reduction or the transfer used, once."""
    used = [(properties, name) for name in work.properties_used]
    used += [(properties.for_substance(fluid=fluid), name) for fluid, name in work.other_fluid_properties]
    if "target_temperature" in transferred.runs:
        target = transferred.target
        used += [(target.properties, name) for name in TRANSPORT_PROPERTIES[target.mode]]
    recorded = [_record_property(source, name, stated.get(name)) for source, name in used]
    return list({entry.label: entry for entry in recorded}.values())


def _record_property(properties: Properties, name: str, entry: PropertyEntry | None) -> RecordedProperty:
    materials = properties.materials
    label = materials.label(name)
    stated_value = column = model = temperature_range = None
    is_verified = True
    if entry and materials.is_from_column(name):
        column = entry.column
    elif entry and materials.is_constant(name):
        stated_value = f"{entry.value} {entry.unit or ''}".strip()
    elif name in FLUID_PROPERTIES:
        model = "CoolProp"
    else:
        built_in = materials.model(name)
        model, is_verified = built_in.title, built_in.verification == VERIFIED
        if built_in.temperature_range[0]:
            temperature_range = built_in.temperature_range
    return RecordedProperty(
        label=label,
        symbol=PROPERTY_SYMBOLS[name],
        stated_value=stated_value,
        column=column,
        model=model,
        temperature_range=temperature_range,
        is_verified=is_verified,
        stated_uncertainty=entry if label in properties.stated_errors else None,
        default_uncertainty=properties.default_uncertainty(name),
    )
