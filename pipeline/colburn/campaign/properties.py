"""The campaign's fluid, species and [properties] table, with an error source for each property."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from colburn.base.arrays import Array
from colburn.base.errors import InputError, KeyPath, Problem
from colburn.base.units import Unit, UnitError, parse_quantity, parse_unit, require_dimension
from colburn.base.wording import did_you_mean, join_words, quoted
from colburn.campaign.keys import FromColumn, PropertyEntry
from colburn.campaign.tolerances import Tolerance, parse_tolerance
from colburn.physics.fluids import concentration_range, coolprop_name, fluid_names
from colburn.physics.materials import FLUID_PROPERTIES, FLUID_UNCERTAINTIES, PROPERTY_UNITS, Materials
from colburn.physics.species import SPECIES, SPECIES_PROPERTIES, species_models, species_name
from colburn.uncertainty.quantity import RECTANGULAR_DIVISOR, Origin, Source, Uncertain

_SOLUTION_NAME = re.compile(r"glycol|brine|antifreeze|sea ?water|^(MEG|MPG)\b", re.IGNORECASE)
_OTHER_FLUID_REMEDY = f"For another fluid give {join_words(list(FLUID_UNCERTAINTIES))} under [properties]."
_SMALLEST_VALUE, LARGEST_VALUE = 1e-30, 1e30  # of any property, in SI


@dataclass(frozen=True)
class Properties:
    """The property models of a fluid and a species, with their uncertainties.

    A property's error is modelled as value × gain + shift. ``stated_errors`` holds the gain and the shift of each
    property, by its label, for which the user's statement replaces the default uncertainty.
    """

    materials: Materials
    stated_errors: Mapping[str, tuple[Uncertain, Uncertain]]

    def for_substance(self, fluid: str | None = None, species: str | None = None) -> "Properties":
        """Return the properties of another fluid or species. Stated values stay with their own substance."""
        materials = self.materials
        species = species_name(species) if species else materials.species
        return replace(self, materials=replace(materials, fluid=fluid or materials.fluid, species=species))

    def with_table(self, table: Mapping[str, PropertyEntry]) -> "Properties":
        """Return these properties with a [properties] table applied to this fluid and species."""
        properties, problems = self, []
        for name, entry in table.items():
            try:
                properties = properties._with_entry(name, entry)
            except UnitError as error:
                problems.append(Problem(str(error), key=("properties", name)))
        if problems:
            raise InputError(problems)
        return properties

    def _with_entry(self, name: str, entry: PropertyEntry) -> "Properties":
        materials, label = self.materials, self.materials.label(name)
        _require_property(name, materials.species)
        _require_one_source(entry)
        if entry.column is not None:  # its uncertainty is read with its values
            constants, columns = {**materials.constants, label: np.nan}, {**materials.columns, label: name}
            return replace(self, materials=replace(materials, constants=constants, columns=columns))
        if entry.model is not None:
            models = {**materials.models, label: _chosen_model(name, entry.model, materials)}
            materials = replace(materials.without_column(name), models=models)
        if entry.value is not None:
            constants = {**materials.constants, label: _constant_in_si(entry.value, entry.unit, PROPERTY_UNITS[name])}
            materials = replace(materials.without_column(name), constants=constants)
        stated_errors = dict(self.stated_errors)
        if entry.value is not None or entry.has_uncertainty:
            stated_errors[label] = _gain_and_shift(label, entry, PROPERTY_UNITS[name])
        return Properties(materials, stated_errors)

    def with_input_names(self, names: Mapping[str, str]) -> "Properties":
        """Return the properties in which each column is read under these names, given by the name of the property."""
        columns = {self.materials.label(name): input_name for name, input_name in names.items()}
        return replace(self, materials=replace(self.materials, columns=columns))

    def with_run_values(self, inputs: Mapping[str, Array]) -> "Properties":
        """Return the properties in which each one from a column has its values among these inputs."""
        return replace(self, materials=self.materials.with_run_values(inputs))

    def errors(self) -> dict[str, Uncertain]:
        """Return the gain and shift of each property, as inputs for ``propagate``.

        Pass their values to ``Materials.errors`` to perturb the property models.
        """
        errors = {}
        for name in [*FLUID_PROPERTIES, *SPECIES_PROPERTIES]:
            label = self.materials.label(name)
            if label in self.stated_errors:
                errors[f"{label} gain"], errors[f"{label} shift"] = self.stated_errors[label]
            elif default := self.default_uncertainty(name):
                source = Source(label, origin="property", u=100 * default, unit="%")
                errors[f"{label} gain"] = Uncertain(1.0, {source: default})
        return errors

    def default_uncertainty(self, name: str) -> float:
        """Return the relative standard uncertainty that a property has if the user states none."""
        if self.materials.is_from_column(name):
            return 0.0
        if self.materials.has_model(name):
            return self.materials.model(name).uncertainty
        return FLUID_UNCERTAINTIES.get(name, 0.0)


def coolprop_fluid(name: str, key: KeyPath = ("fluid",), remedy: str = _OTHER_FLUID_REMEDY) -> str:
    """Return CoolProp's spelling of a fluid's name. If CoolProp does not have it, refuse the key that gave it."""
    if fluid := coolprop_name(name):
        _require_concentration(fluid, key)
        return fluid
    if _SOLUTION_NAME.search(name):
        raise InputError(
            f"{quoted(name)} is a solution, and needs its type and concentration. Write it as CoolProp does: "
            '"INCOMP::MEG-30%" is 30 % ethylene glycol by mass. MPG is propylene glycol, MNA is salt brine and MITSW '
            "is sea water.",
            key=key,
        )
    hint = did_you_mean(name, fluid_names().values())
    raise InputError(f"CoolProp has no fluid {quoted(name)}.{hint} {remedy}", key=key)


def _require_concentration(fluid: str, key: KeyPath) -> None:
    """Refuse a brine or glycol whose concentration is missing, or is outside the range that CoolProp covers."""
    allowed_range = concentration_range(fluid)
    if allowed_range is None:
        return
    lowest, highest = allowed_range
    name, percent, fraction = re.split(r"-(.*)%|\[(.*)\]|$", fluid)[:3]  # as in MEG-30% or MEG[0.3]
    try:
        concentration = float(percent) / 100 if percent else float(fraction)
    except (TypeError, ValueError):
        concentration = np.nan
    if not lowest <= concentration <= highest:
        middle_percent = 50 * (lowest + highest)
        raise InputError(
            f"{quoted(fluid)} is a solution, and needs a concentration from {lowest * 100:g} to "
            f'{highest * 100:g} %, as in "{name}-{middle_percent:.0f}%".',
            key=key,
        )


def gives_whole_fluid(table: Mapping[str, PropertyEntry]) -> bool:
    """Return whether a table gives the density, viscosity, conductivity and specific heat."""
    stated = {name for name, entry in table.items() if entry.value is not None or entry.column is not None}
    return stated.issuperset(FLUID_UNCERTAINTIES)


def load_properties(fluid: str, species: str, table: Mapping[str, PropertyEntry]) -> Properties:
    """Check a [properties] table, and apply it to this fluid and species.

    The fluid may have any name if the table gives a value or a column for each of its properties.
    """
    if not gives_whole_fluid(table):
        fluid = coolprop_fluid(fluid)
    elif coolprop_spelling := coolprop_name(fluid):
        fluid = coolprop_spelling
    return Properties(Materials(fluid=fluid, species=species_name(species)), {}).with_table(table)


def _require_property(name: str, species: str) -> None:
    if name not in PROPERTY_UNITS:
        raise UnitError(f"this is not a property.{did_you_mean(name, PROPERTY_UNITS)}")
    if species in SPECIES and name not in (*FLUID_PROPERTIES, *SPECIES[species]):
        raise UnitError(f"{species} has no such property.")


def _require_one_source(entry: PropertyEntry) -> None:
    keys = [key for key in ("value", "column", "model") if getattr(entry, key) is not None]
    if len(keys) > 1:
        raise UnitError(f"give a {keys[0]} or a {keys[1]}, not both.")


def _chosen_model(name: str, model: str, materials: Materials) -> str:
    is_built_in = materials.has_model(name) or (name in FLUID_PROPERTIES and materials.in_coolprop)
    available_models = list(species_models(materials.species).get(name, ["coolprop"]))
    if not is_built_in and (materials.is_from_column(name) or model not in available_models):
        raise UnitError(f"the {materials.label(name)} is not built in. Give its value in place of the model.")
    if model not in available_models:
        raise UnitError(f"there is no model {quoted(model)}. Choose {join_words(available_models, 'or')}.")
    return model


def _constant_in_si(quantity: str | float, unit_text: str | None, si: str) -> float:
    """Convert a stated property to SI. ``unit_text`` applies if the quantity has no unit of its own."""
    number, unit = parse_quantity(quantity)
    if unit is None and unit_text:
        unit = parse_unit(unit_text)
    value = require_dimension(unit, si).to_si(number)
    if not _SMALLEST_VALUE < value < LARGEST_VALUE:
        raise UnitError(f"{quoted(quantity)} must be a positive number of a physically possible size.")
    return float(value)


def _gain_and_shift(label: str, entry: PropertyEntry, si_unit: str) -> tuple[Uncertain, Uncertain]:
    """Return a property's gain and shift, which hold the relative and the absolute part of one error source."""
    uncertainty = _standard_uncertainty(entry, parse_unit(si_unit))
    # A stated constant belongs to this campaign alone, so its error is not correlated with that of the built-in value.
    origin: Origin = "property" if entry.value is None else "constant"
    source = Source(label, origin=origin, rectangular=entry.systematic is None)
    # The sum of a relative and an absolute part has one size only if the property has one value.
    if not uncertainty.absolute:
        source = replace(source, u=100 * uncertainty.relative, unit="%")
    elif entry.value is not None:
        source = replace(
            source, u=uncertainty.at_reading(_constant_in_si(entry.value, entry.unit, si_unit)), unit=si_unit
        )
    elif not uncertainty.relative:
        source = replace(source, u=uncertainty.absolute, unit=si_unit)
    return Uncertain(1.0, {source: uncertainty.relative}), Uncertain(0.0, {source: uncertainty.absolute})


def _standard_uncertainty(entry: PropertyEntry, unit: Unit) -> Tolerance:
    """Return the standard uncertainty that ``systematic`` or ``accuracy`` states for a property."""
    if entry.random is not None:
        raise UnitError(
            "unless a property comes from a column, its error is the same in every run. Write systematic or accuracy, "
            "not random."
        )
    uncertainty = Tolerance()
    for stated, divisor in ((entry.systematic, 1.0), (entry.accuracy, RECTANGULAR_DIVISOR)):
        if stated is None:
            continue
        if isinstance(stated, FromColumn):
            raise UnitError("a property's uncertainty cannot come from a column unless its values do. Give one number.")
        if uncertainty.relative or uncertainty.absolute:
            raise UnitError("give systematic or accuracy, not both.")
        tolerance = parse_tolerance(stated, unit)
        uncertainty = Tolerance(float(tolerance.relative / divisor), float(tolerance.absolute / divisor))
    return uncertainty
