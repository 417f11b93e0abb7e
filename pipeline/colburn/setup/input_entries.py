"""The lines of [inputs], from a method's needs and what was found for them."""

from typing import Any

import numpy as np

from colburn.ingest.column_matching import CLOCKS
from colburn.ingest.requirements import Input, Requirement
from colburn.setup.candidates import Candidate
from colburn.setup.draft import OPEN, Entry
from colburn.setup.input_matching import Matching
from colburn.setup.scoring import Context, may_hold, strength
from colburn.setup.survey import Survey
from colburn.setup.value_guesses import unit_of_temperatures
from colburn.setup.vocabulary import QUANTITIES, tags_of


def usual_unit(item: Input) -> str:
    return item.usual_unit or item.unit.replace("²", "^2").replace("³", "^3")


def blank_header(item: Input) -> str:
    return f"{item.name} [{usual_unit(item)}]" if usual_unit(item) else item.name


def candidates(item: Input, spare: list[Candidate]) -> list[Candidate]:
    """The unused columns and cells that could hold an input, the likeliest first."""

    def is_possible(clue: Candidate) -> bool:
        if clue.unit_for(item.unit) or strength(clue, item, Context()):
            return True
        names_another = bool((clue.tags & QUANTITIES) - tags_of(item.name)) or clue.is_clock
        is_constant = item.constant or item.name in ("prandtl", "schmidt")
        return not names_another and clue.source != "cell" and not (is_constant and np.ptp(clue.values))

    possible = [clue for clue in spare if may_hold(clue, item) and is_possible(clue)]
    if item.name.endswith("_factor"):
        possible = [clue for clue in possible if "friction" in clue.tags] or possible
    return sorted(possible, key=lambda clue: (-strength(clue, item, Context()), not clue.unit_for(item.unit)))


def keys_for(item: Input, clues: list[Candidate], survey: Survey) -> dict[str, Any]:
    """The keys that take an input from these clues. A unit that they do not show is left open."""
    first = clues[0]
    keys: dict[str, Any] = {first.source: [clue.key for clue in clues] if len(clues) > 1 else first.key}
    if first.source == "cell" and not survey.sheets:  # a campaign can name the cells of a sheet, and not of a log
        keys = {"value": float(first.values[0])} | ({"unit": first.unit.text} if first.unit else {})
    has_unit = all(clue.unit_for(item.unit) or clue.is_clock for clue in clues)
    is_fraction_or_percent = item.usual_unit == "%" and not has_unit
    if (item.unit and not has_unit) or is_fraction_or_percent:
        keys["unit"] = OPEN
    return keys


def open_entry(item: Input, one: Requirement, survey: Survey, *, active: bool = True) -> Entry:
    """An input that was not found. With no sheet yet, it is a column of the blank one."""
    keys: dict[str, Any]
    if item.series:
        keys = {"channel": OPEN} if survey.log else {"channel": OPEN, "unit": usual_unit(item)}
    elif not item.constant and not survey.tables:
        keys = {} if active else {"column": blank_header(item)}
    elif item.constant or not (found := candidates(item, survey.clues)):
        keys = {"value": f"{OPEN} {usual_unit(item)}".strip()}
    else:
        keys = {found[0].source: OPEN}
    return Entry(item=item, keys=keys, need=one, active=active)


def _found_entry(item: Input, one: Requirement, matching: Matching, survey: Survey, *, guessing: bool) -> Entry:
    found = matching.found[item.name]
    if found.guess and not guessing:
        return open_entry(item, one, survey, active=one.level != "optional")
    keys = keys_for(item, found.clues, survey) | ({"combine": "first"} if found.alternate else {})
    guesses = {found.clues[0].source: found.guess} if found.guess else {}
    return Entry(item=item, keys=keys, need=one, clues=found.clues, guesses=guesses)


def _guess_temperature_units(entries: list[Entry]) -> None:
    bare = [entry for entry in entries if entry.item.unit == "K" and entry.clues and entry.keys.get("unit") == OPEN]
    if bare and (unit := unit_of_temperatures([clue for entry in bare for clue in entry.clues])):
        for entry in bare:
            entry.keys["unit"] = unit
            entry.guesses["unit"] = f"the file shows no unit, and the values suit {unit}"


def _along_the_body(entries: list[Entry]) -> list[Entry]:
    """Where a position is needed and there is none, the members of a list stand at positions of their own."""
    lacking = [entry for entry in entries if entry.item.coordinate and entry.active and not entry.clues]
    lists = [entry for entry in entries if len(entry.clues) > 2 and "combine" not in entry.keys]
    if not (lacking and lists):
        return entries
    lists[0].keys["at"] = OPEN
    return [entry for entry in entries if entry is not lacking[0]]


def entries_for(matching: Matching, survey: Survey, *, guessing: bool) -> list[Entry]:
    """The required inputs first. Without ``guessing``, what would be a guess is left open."""
    entries: dict[str, Entry] = {}
    pairs = sorted(zip(matching.needs, matching.ways, strict=True), key=lambda pair: pair[0].level == "optional")
    for one, way in pairs:
        for item in (item for item in way or one.alternatives[0] if item.name not in entries):
            if item.name in matching.found and way:
                entries[item.name] = _found_entry(item, one, matching, survey, guessing=guessing)
            elif way and matching.has(item):
                entries |= {name: _found_entry(CLOCKS[name], one, matching, survey, guessing=True) for name in CLOCKS}
                entries[item.name] = Entry(item=item, keys={"formula": "end - start"}, need=one)
            else:
                entries[item.name] = open_entry(item, one, survey, active=bool(way))
    listed = sorted(entries.values(), key=lambda entry: not entry.active)
    spare = [clue for clue in survey.clues if all(clue not in entry.clues for entry in listed)]
    for entry in listed:
        is_placeholder = OPEN in (entry.keys.get("column"), entry.keys.get("channel"), entry.keys.get("cell"))
        if is_placeholder and not entry.item.series and not candidates(entry.item, spare):
            entry.keys = {"value": f"{OPEN} {usual_unit(entry.item)}".strip()}
    if guessing:
        _guess_temperature_units(listed)
    return _along_the_body(listed)
