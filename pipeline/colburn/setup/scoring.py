"""How strongly a clue speaks for an input, by its words, its symbol, its unit and its values."""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache

import numpy as np

from colburn.ingest.column_matching import CLOCKS, recognise
from colburn.ingest.requirements import Input
from colburn.setup.candidates import Candidate
from colburn.setup.vocabulary import QUALIFIERS, QUANTITIES, tags_of, words_of


class Strength(IntEnum):
    NONE = 0
    UNIT = 1  # only the unit fits
    SYMBOL = 2  # a letter or a place, with no unit
    LOOSE = 3  # its words, beside others that leave some doubt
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
# Qualifiers that leave some doubt, but do not make it another quantity.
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


def is_a_height_of_liquid(clue: Candidate, item: Input) -> bool:
    return item.name in MANOMETERS and bool(clue.unit_for("m"))


def may_hold(clue: Candidate, item: Input) -> bool:
    """Whether nothing rules it out: its kind of source, its unit or its values."""
    is_channel = clue.source == "channel"
    if ((item.series or item.uses_decrease) and not is_channel) or (is_channel and item.geometry):
        return False
    if is_channel and ((item.constant and not item.absolute) or (item.unit in ("kg", "s") and not item.uses_decrease)):
        return False
    if clue.is_clock:
        return item.unit == "s"
    if clue.unit_for(item.unit):
        values = clue.in_si(item.unit)
        return bool(item.absolute or np.mean(item.admits(values)) >= 0.5)
    is_shown = bool(clue.column.header.unit) or len(clue.column.header.splits) < 2  # k_W_mK has two readings
    has_other_unit = clue.unit is not None and bool(clue.unit.dimension or item.unit) and is_shown
    return not has_other_unit or is_a_height_of_liquid(clue, item)


def _senses(item: Input, context: Context) -> list[frozenset[str]]:
    senses = [tags_of(words) for words in _WORDS.get(item.name, (item.name,))]
    if item.name == "pressure":
        senses.append(frozenset({"pressure", "ambient"}))
    if context.wet and item.name == "surface_temperature":
        senses.append(frozenset({"water", "temperature"}))
    return senses


def _is_another_thing(clue: Candidate, item: Input, context: Context) -> bool:
    tags = clue.tags
    if "derived" in tags or ("apparatus" in tags and item.unit != "K" and item.name not in ("velocity", "rotation")):
        return not tags_of(item.name) & {"apparatus"} and not (item.name.endswith("flow") and "derived" not in tags)
    if item.geometry and "tunnel" in tags and not context.passage:
        return True
    if item.name.startswith("body_") and item.unit != "K" and tags & {"air", "water"}:
        return True
    if item.name == "duration" and clue.is_clock:
        return not {"duration", "exposure", "elapsed", "dauer", "duree"} & set(words_of(clue.name))
    return context.wet and item.name == "fluid_temperature" and "water" in tags


def _harmless(item: Input, context: Context) -> set[str]:
    """Qualifiers that say nothing against it, as in "Air speed" or "Heater voltage"."""
    if item.unit == "K":
        is_surface = "surface" in tags_of(item.name)
        return {"fluid"} if not is_surface or context.wet else set()
    harmless = {"fluid", "surface", "ambient"} if item.name == "pressure" else {"fluid", "surface"}
    return harmless | ({"inner" if context.passage else "outer"} if item.name == "diameter" else set())


def _by_words(clue: Candidate, item: Input, context: Context) -> Strength:
    fits = bool(clue.unit_for(item.unit))
    tags = set(clue.tags)
    if item.unit in _SHOWN_BY_UNIT and fits:
        tags.add(_SHOWN_BY_UNIT[item.unit])
    is_bare_place = not clue.unit and not tags & QUANTITIES and len(words_of(clue.name)) < 3 and clue.source != "cell"
    if item.unit == "K" and is_bare_place:
        tags.add("temperature")  # as in "Hot inlet" or "Ball"
    best = Strength.NONE
    for sense in (sense for sense in _senses(item, context) if sense <= tags):
        others = (tags & QUALIFIERS) - sense - _harmless(item, context)
        other_quantities = (
            (tags & QUANTITIES) - sense - tags_of(item.name) - ({"flow"} if item.unit == "m/s" else set())
        )
        is_symbol = all(len(tag) < 3 for tag in sense)
        if others - _TOLERATED.get(item.name, set()) or (other_quantities and not fits):
            continue
        if is_symbol and not fits and (item.unit or words_of(clue.name)[0] not in sense):
            continue
        if sense == {"flow"} and not tags & clue.tags & {"flow"}:
            continue
        if item.name.endswith("mass_flow") and not fits and "mass" not in tags:
            continue
        best = max(best, Strength.LOOSE if others else Strength.WORDS)
    return min(best, Strength.SYMBOL) if item.unit == "K" and is_bare_place and not fits else best


def _by_name(clue: Candidate, item: Input) -> Strength:
    alone = replace(clue.table, columns=[clue.column])
    if not recognise(alone, item, insist=not item.geometry and clue.source != "cell"):
        return Strength.NONE
    if item.unit and not clue.unit_for(item.unit) and not clue.is_clock:
        if item.name.endswith("mass_flow") and not clue.name.casefold().startswith(("m", "ṁ", "q_m", item.name)):
            return Strength.NONE
        if len(clue.name) == 1:
            return Strength.SYMBOL
    return Strength.LOOSE if "ambient" in clue.tags and item.name == "fluid_temperature" else Strength.NAME


def _by_unit(clue: Candidate, item: Input, context: Context) -> Strength:
    if item.unit not in _TELLING_UNITS or not clue.unit_for(item.unit) or tags_of(item.name) & {"hot", "cold", "steam"}:
        return Strength.NONE
    if (clue.tags & QUALIFIERS) - _harmless(item, context) or item.name in ("wall_shear", "outlet_pressure", *CLOCKS):
        return Strength.NONE
    if clue.source == "cell" and item.unit == "s":
        return Strength.NONE
    return Strength.UNIT


def _has_other_values(clue: Candidate, item: Input) -> bool:
    """A barometer does not read 200 Pa, nor a pitot tube 1 bar."""
    unit = clue.unit_for("Pa")
    if item.unit != "Pa" or not unit or unit.basis:
        return bool(unit and unit.basis and item.name in MANOMETERS)
    is_high = bool(np.median(clue.in_si("Pa")) > _THIN_AIR)
    if item.name == "pressure":
        return not is_high and not clue.tags & {"absolute", "abs", "ambient"}
    return is_high and item.name in MANOMETERS and "loss" not in clue.tags


@lru_cache(maxsize=65536)
def strength(clue: Candidate, item: Input, context: Context) -> Strength:
    if not may_hold(clue, item) or _is_another_thing(clue, item, context) or _has_other_values(clue, item):
        return Strength.NONE
    if item.name in CLOCKS:
        is_named = ("before" if item.name == "start" else "after") in clue.tags and clue.is_clock
        return max(_by_name(clue, item), Strength.WORDS if is_named else Strength.NONE)
    by_words = _by_words(clue, item, context)
    by_name = _by_name(clue, item)
    if by_name and not by_words and clue.tags & {"loss", "section"} and len(clue.name) > 4:
        by_name = Strength.NONE
    return max(by_name, by_words) or _by_unit(clue, item, context)
