"""Score how well a candidate matches an input, by its words, its symbol, its unit and its values."""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache

import numpy as np

from colburn.ingest.column_matching import START_AND_END, best_matching_columns
from colburn.ingest.requirements import Input
from colburn.setup.candidates import Candidate
from colburn.setup.vocabulary import QUALIFIERS, QUANTITIES, tags_of, words_of


class Strength(IntEnum):
    NONE = 0
    UNIT = 1  # only the unit fits
    SYMBOL = 2  # a letter or a place, with no unit
    LOOSE = 3  # its words, beside others that make it less certain
    WORDS = 4
    NAME = 5  # the input's own name, or a usual one


@dataclass(frozen=True, kw_only=True)
class Context:
    """What changes the meaning of a word: water is the surface of a ``wet`` rig, and a ``passage`` has a bore."""

    wet: bool = False
    passage: bool = False


# The words that name an input, where they are other than those of its own name.
_WORDS = {
    "body_temperature": ("surface temperature",),
    "pressure": ("pressure baro", "pressure absolute", "pressure abs", "pressure static"),
    "dynamic_pressure": ("pressure dynamic", "manometer", "pressure loss", "pressure velocity"),
    "pressure_drop": ("pressure loss", "manometer"),
    "mass_loss": ("mass loss", "mass sublimed", "mass evaporated"),
    "volume_flow": ("flow",),
    "hot_volume_flow": ("hot flow",),
    "cold_volume_flow": ("cold flow",),
    "mass_flow": ("flow",),
    "hot_mass_flow": ("hot flow",),
    "cold_mass_flow": ("cold flow",),
    "hot_temperature": ("steam temperature",),
    "relative_humidity": ("humidity",),
    "wet_bulb_temperature": ("wet bulb temperature",),
    "dew_point": ("dew",),
    "body_mass": ("mass",),
    "body_density": ("density",),
    "body_conductivity": ("conductivity", "k"),
    "body_specific_heat": ("specific heat", "heat capacity", "cp", "c"),
    "wall_shear": ("shear",),
    "j_heat": ("j", "colburn"),
    "reynolds": ("reynolds", "re"),
    "nusselt": ("nusselt", "nu"),
    "sherwood": ("sherwood", "sh"),
    "prandtl": ("prandtl", "pr"),
    "schmidt": ("schmidt", "sc"),
    "darcy_factor": ("darcy",),
    "fanning_factor": ("fanning",),
}
# Qualifiers that make it less certain, but do not make it another quantity.
_TOLERATED = {
    "fluid_temperature": {"ambient", "inlet"},
    "surface_temperature": {"hot", "outer"},
    "body_temperature": {"hot", "inner"},
    "wall_temperature": {"inlet", "outlet", "inner", "hot"},
    "inlet_temperature": {"cold", "hot"},
    "outlet_temperature": {"cold", "hot"},
    "relative_humidity": {"ambient", "inlet"},
    "velocity": {"inlet"},
    "power": {"inlet"},
    "volume_flow": {"cold", "hot"},
    "mass_flow": {"cold", "hot"},
}
_SHOWN_BY_UNIT = {"K": "temperature", "Pa": "pressure", "kg": "mass", "m³/s": "flow", "kg/s": "flow"}
_TELLING_UNITS = {"m/s", "V", "A", "W", "ohm", "Pa", "m³/s", "kg/s", "rev/s", "N", "s", "mol/m³", "W/(m K)", "J/(kg K)"}
_THIN_AIR = 5e4  # Pa: a barometer reads more, and a pitot tube less
MANOMETERS = ("dynamic_pressure", "pressure_drop")


def is_a_height_of_liquid(candidate: Candidate, spec: Input) -> bool:
    return spec.name in MANOMETERS and bool(candidate.unit_for("m"))


def may_hold(candidate: Candidate, spec: Input) -> bool:
    """Whether nothing rules it out: its kind of source, its unit or its values."""
    is_channel = candidate.source == "channel"
    if ((spec.series or spec.uses_decrease) and not is_channel) or (is_channel and spec.geometry):
        return False
    if is_channel and ((spec.constant and not spec.absolute) or (spec.unit in ("kg", "s") and not spec.uses_decrease)):
        return False
    if candidate.is_clock:
        return spec.unit == "s"
    if candidate.unit_for(spec.unit):
        values = candidate.in_si(spec.unit)
        return bool(spec.absolute or np.mean(spec.within_bounds(values)) >= 0.5)
    is_shown = (
        bool(candidate.column.header.unit) or len(candidate.column.header.suffix_splits) < 2
    )  # k_W_mK has two readings
    has_other_unit = candidate.unit is not None and bool(candidate.unit.dimension or spec.unit) and is_shown
    return not has_other_unit or is_a_height_of_liquid(candidate, spec)


def _senses(spec: Input, context: Context) -> list[frozenset[str]]:
    senses = [tags_of(words) for words in _WORDS.get(spec.name, (spec.name,))]
    if spec.name == "pressure":
        senses.append(frozenset({"pressure", "ambient"}))
    if context.wet and spec.name == "surface_temperature":
        senses.append(frozenset({"water", "temperature"}))
    return senses


def _is_another_thing(candidate: Candidate, spec: Input, context: Context) -> bool:
    tags = candidate.tags
    if "derived" in tags or ("apparatus" in tags and spec.unit != "K" and spec.name not in ("velocity", "rotation")):
        return not tags_of(spec.name) & {"apparatus"} and not (spec.name.endswith("flow") and "derived" not in tags)
    if spec.geometry and "tunnel" in tags and not context.passage:
        return True
    if spec.name.startswith("body_") and spec.unit != "K" and tags & {"air", "water"}:
        return True
    if spec.name == "duration" and candidate.is_clock:
        return not {"duration", "exposure", "elapsed", "dauer", "duree"} & set(words_of(candidate.name))
    return context.wet and spec.name == "fluid_temperature" and "water" in tags


def _harmless(spec: Input, context: Context) -> set[str]:
    """Qualifiers that say nothing against it, as in "Air speed" or "Heater voltage"."""
    if spec.unit == "K":
        is_surface = "surface" in tags_of(spec.name)
        return {"fluid"} if not is_surface or context.wet else set()
    harmless = {"fluid", "surface", "ambient"} if spec.name == "pressure" else {"fluid", "surface"}
    return harmless | ({"inner" if context.passage else "outer"} if spec.name == "diameter" else set())


def _by_words(candidate: Candidate, spec: Input, context: Context) -> Strength:
    fits = bool(candidate.unit_for(spec.unit))
    tags = set(candidate.tags)
    if spec.unit in _SHOWN_BY_UNIT and fits:
        tags.add(_SHOWN_BY_UNIT[spec.unit])
    is_bare_place = (
        not candidate.unit
        and not tags & QUANTITIES
        and len(words_of(candidate.name)) < 3
        and candidate.source != "cell"
    )
    if spec.unit == "K" and is_bare_place:
        tags.add("temperature")  # as in "Hot inlet" or "Ball"
    best = Strength.NONE
    for sense in (sense for sense in _senses(spec, context) if sense <= tags):
        others = (tags & QUALIFIERS) - sense - _harmless(spec, context)
        other_quantities = (
            (tags & QUANTITIES) - sense - tags_of(spec.name) - ({"flow"} if spec.unit == "m/s" else set())
        )
        is_symbol = all(len(tag) < 3 for tag in sense)
        if others - _TOLERATED.get(spec.name, set()) or (other_quantities and not fits):
            continue
        if is_symbol and not fits and (spec.unit or words_of(candidate.name)[0] not in sense):
            continue
        if sense == {"flow"} and not tags & candidate.tags & {"flow"}:
            continue
        if spec.name.endswith("mass_flow") and not fits and "mass" not in tags:
            continue
        best = max(best, Strength.LOOSE if others else Strength.WORDS)
    return min(best, Strength.SYMBOL) if spec.unit == "K" and is_bare_place and not fits else best


def _by_name(candidate: Candidate, spec: Input) -> Strength:
    alone = replace(candidate.table, columns=[candidate.column])
    if not best_matching_columns(alone, spec, is_expected=not spec.geometry and candidate.source != "cell"):
        return Strength.NONE
    if spec.unit and not candidate.unit_for(spec.unit) and not candidate.is_clock:
        if spec.name.endswith("mass_flow") and not candidate.name.casefold().startswith(("m", "ṁ", "q_m", spec.name)):
            return Strength.NONE
        if len(candidate.name) == 1:
            return Strength.SYMBOL
    return Strength.LOOSE if "ambient" in candidate.tags and spec.name == "fluid_temperature" else Strength.NAME


def _by_unit(candidate: Candidate, spec: Input, context: Context) -> Strength:
    if (
        spec.unit not in _TELLING_UNITS
        or not candidate.unit_for(spec.unit)
        or tags_of(spec.name) & {"hot", "cold", "steam"}
    ):
        return Strength.NONE
    if (candidate.tags & QUALIFIERS) - _harmless(spec, context) or spec.name in (
        "wall_shear",
        "outlet_pressure",
        *START_AND_END,
    ):
        return Strength.NONE
    if candidate.source == "cell" and spec.unit == "s":
        return Strength.NONE
    return Strength.UNIT


def _has_other_values(candidate: Candidate, spec: Input) -> bool:
    """A barometer does not read 200 Pa, nor a pitot tube 1 bar."""
    unit = candidate.unit_for("Pa")
    if spec.unit != "Pa" or not unit or unit.basis:
        return bool(unit and unit.basis and spec.name in MANOMETERS)
    is_high = bool(np.median(candidate.in_si("Pa")) > _THIN_AIR)
    if spec.name == "pressure":
        return not is_high and not candidate.tags & {"absolute", "abs", "ambient"}
    return is_high and spec.name in MANOMETERS and "loss" not in candidate.tags


@lru_cache(maxsize=65536)
def strength(candidate: Candidate, spec: Input, context: Context) -> Strength:
    if (
        not may_hold(candidate, spec)
        or _is_another_thing(candidate, spec, context)
        or _has_other_values(candidate, spec)
    ):
        return Strength.NONE
    if spec.name in START_AND_END:
        is_named = ("before" if spec.name == "start" else "after") in candidate.tags and candidate.is_clock
        return max(_by_name(candidate, spec), Strength.WORDS if is_named else Strength.NONE)
    by_words = _by_words(candidate, spec, context)
    by_name = _by_name(candidate, spec)
    if by_name and not by_words and candidate.tags & {"loss", "section"} and len(candidate.name) > 4:
        by_name = Strength.NONE
    return max(by_name, by_words) or _by_unit(candidate, spec, context)
