"""The campaign's fluid and [properties] table as materials, with an error source for each property."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from colburn.base.errors import InputError, Problem
from colburn.base.units import Unit, UnitError, parse_quantity, parse_unit, require_dimension
from colburn.base.wording import did_you_mean, join_words, quoted
from colburn.campaign.keys import FromColumn, PropertyEntry
from colburn.campaign.tolerances import parse_tolerance
from colburn.physics.fluids import coolprop_name, fluid_names, strengths
from colburn.physics.materials import FLUID_UNCERTAINTIES, OF_THE_FLUID, PROPERTY_UNITS, Materials
from colburn.physics.species import OF_A_SPECIES, SPECIES, species_models, species_name
from colburn.uncertainty.quantity import Origin, Source, Uncertain


@dataclass(frozen=True)
class Properties:
    """``stated`` holds, by label, the errors that replace a property's default: on its gain, and on its zero."""

    materials: Materials
    stated: Mapping[str, tuple[Uncertain, Uncertain]]

    def swapped(self, fluid: str | None = None, species: str | None = None) -> "Properties":
        """For another fluid or species. What the user stated stays with the substance that it was stated for."""
        materials = self.materials
        species = species_name(species) if species else materials.species
        return replace(self, materials=replace(materials, fluid=fluid or materials.fluid, species=species))

    def with_table(self, table: Mapping[str, PropertyEntry]) -> "Properties":
        """With a [properties] table applied to this fluid and species."""
        materials, problems = self.materials, []
        constants, models, stated = dict(materials.constants), dict(materials.models), dict(self.stated)
        for name, entry in table.items():
            label = materials.label(name)
            try:
                _require_property(name, materials.species)
                if entry.model is not None:
                    models[label] = _model(entry, list(species_models(materials.species).get(name, ["coolprop"])))
                if entry.value is not None:
                    constants[label] = _constant(entry.value, entry.unit, PROPERTY_UNITS[name])
                if entry.value is not None or entry.is_stated:
                    stated[label] = _errors(label, entry, parse_unit(PROPERTY_UNITS[name]))
            except UnitError as error:
                problems.append(Problem(f"[properties] {name}: {error}"))
        if problems:
            raise InputError(problems)
        return Properties(replace(materials, constants=constants, models=models), stated)

    def errors(self) -> dict[str, Uncertain]:
        """The inputs through which a model is nudged: pass their values to ``Materials.errors``."""
        errors = {}
        for name in [*OF_THE_FLUID, *OF_A_SPECIES]:
            label = self.materials.label(name)
            if label in self.stated:
                errors[f"{label} gain"], errors[f"{label} shift"] = self.stated[label]
            elif default := self.default_uncertainty(name):
                errors[f"{label} gain"] = Uncertain(1.0, {Source(label, origin="property"): default})
        return errors

    def default_uncertainty(self, name: str) -> float:
        if self.materials.has_model(name):
            return self.materials.model(name).uncertainty
        return FLUID_UNCERTAINTIES.get(name, 0.0)


def named_fluid(name: str) -> str:
    """CoolProp's spelling, or a refusal."""
    if known := coolprop_name(name):
        _require_strength(known)
        return known
    if re.search(r"glycol|brine|antifreeze|sea ?water|^(MEG|MPG)\b", name, re.IGNORECASE):
        raise InputError(
            f'fluid: {quoted(name)} needs its kind and strength. Write it as CoolProp does: "INCOMP::MEG-30%" is 30 % '
            "ethylene glycol by mass, MPG is propylene glycol, MNA salt brine and MITSW sea water."
        )
    raise InputError(
        f"CoolProp has no fluid {quoted(name)}.{did_you_mean(name, fluid_names().values())} For another fluid give "
        f"{join_words(list(FLUID_UNCERTAINTIES))} under [properties]."
    )


def _require_strength(fluid: str) -> None:
    """A brine or glycol is a solution, and has no properties without its strength."""
    if (limits := strengths(fluid)) is None:
        return
    name, percent, fraction = re.split(r"-(.*)%|\[(.*)\]|$", fluid)[:3]
    try:
        strength = float(percent) / 100 if percent else float(fraction)
    except (TypeError, ValueError):
        strength = np.nan
    if not limits[0] <= strength <= limits[1]:
        raise InputError(
            f"fluid: {quoted(fluid)} is a solution, and needs a strength from {limits[0] * 100:g} to "
            f'{limits[1] * 100:g} %, as in "{name}-{50 * sum(limits):.0f}%".'
        )


def load_properties(fluid: str, species: str, table: Mapping[str, PropertyEntry]) -> Properties:
    """Check the table and apply it to this fluid and species."""
    all_given = all(name in table and table[name].value is not None for name in FLUID_UNCERTAINTIES)
    fluid = (coolprop_name(fluid) or fluid) if all_given else named_fluid(fluid)
    return Properties(Materials(fluid=fluid, species=species_name(species)), {}).with_table(table)


def _require_property(name: str, species: str) -> None:
    if name not in PROPERTY_UNITS:
        raise UnitError(f"this is not a property.{did_you_mean(name, PROPERTY_UNITS)}")
    if species in SPECIES and name not in (*OF_THE_FLUID, *SPECIES[species]):
        raise UnitError(f"{species} has no such property.")


def _model(entry: PropertyEntry, known: list[str]) -> str:
    if entry.value is not None:
        raise UnitError("give a value or a model, not both.")
    if entry.model not in known:
        raise UnitError(f"there is no model {quoted(entry.model)}. Choose {join_words(known, 'or')}.")
    return entry.model


def _constant(given: str | float, unit_text: str | None, si: str) -> float:
    number, unit = parse_quantity(given)
    value = require_dimension(unit or (parse_unit(unit_text) if unit_text else None), si).to_si(number)
    if not 1e-30 < value < 1e30:
        raise UnitError(f"{quoted(given)} is not a positive number of any possible size.")
    return float(value)


def _errors(label: str, entry: PropertyEntry, unit: Unit) -> tuple[Uncertain, Uncertain]:
    if entry.random is not None:
        raise UnitError("a property's error is the same in every run. Write systematic or accuracy, not random.")
    relative, absolute = 0.0, 0.0
    for given, divisor in ((entry.systematic, 1.0), (entry.accuracy, 3**0.5)):
        if isinstance(given, FromColumn):
            raise UnitError("a property's uncertainty cannot come from a column.")
        if given is not None and (relative or absolute):
            raise UnitError("give systematic or accuracy, not both.")
        if given is not None:
            amount = parse_tolerance(given, unit)
            relative, absolute = float(amount.relative / divisor), float(amount.absolute / divisor)
    # A stated constant is this campaign's own, so its error is not shared with the built-in value's.
    origin: Origin = "property" if entry.value is None else "constant"
    source = Source(label, origin=origin, rectangular=entry.systematic is None)
    return Uncertain(1.0, {source: relative}), Uncertain(0.0, {source: absolute})
