"""Build the entries of [inputs] from a method's requirements and the candidates that were matched to them."""

from typing import Any

import numpy as np

from colburn.ingest.column_matching import START_AND_END
from colburn.ingest.requirements import Input, Requirement
from colburn.setup.candidates import Candidate
from colburn.setup.draft import OPEN, Entry
from colburn.setup.input_matching import Matching
from colburn.setup.scoring import Context, may_hold, strength
from colburn.setup.survey import Survey
from colburn.setup.value_guesses import unit_of_temperatures
from colburn.setup.vocabulary import QUANTITIES, tags_of


def usual_unit(spec: Input) -> str:
    return spec.usual_unit or spec.unit.replace("²", "^2").replace("³", "^3")


def blank_header(spec: Input) -> str:
    return f"{spec.name} [{usual_unit(spec)}]" if usual_unit(spec) else spec.name


def possible_sources(spec: Input, spare: list[Candidate]) -> list[Candidate]:
    """The unused columns and cells that could hold an input, the likeliest first."""

    def is_possible(candidate: Candidate) -> bool:
        if candidate.unit_for(spec.unit) or strength(candidate, spec, Context()):
            return True
        names_another = bool((candidate.tags & QUANTITIES) - tags_of(spec.name)) or candidate.is_clock
        is_constant = spec.constant or spec.name in ("prandtl", "schmidt")
        return not names_another and candidate.source != "cell" and not (is_constant and np.ptp(candidate.values))

    possible = [candidate for candidate in spare if may_hold(candidate, spec) and is_possible(candidate)]
    if spec.name.endswith("_factor"):
        possible = [candidate for candidate in possible if "friction" in candidate.tags] or possible
    return sorted(
        possible, key=lambda candidate: (-strength(candidate, spec, Context()), not candidate.unit_for(spec.unit))
    )


def keys_for(spec: Input, candidates: list[Candidate], survey: Survey) -> dict[str, Any]:
    """The keys that take an input from these candidates. A unit that they do not show is left open."""
    first = candidates[0]
    keys: dict[str, Any] = {
        first.source: [candidate.key for candidate in candidates] if len(candidates) > 1 else first.key
    }
    if first.source == "cell" and not survey.sheets:  # a campaign can name the cells of a sheet, and not of a log
        keys = {"value": float(first.values[0])} | ({"unit": first.unit.text} if first.unit else {})
    has_unit = all(candidate.unit_for(spec.unit) or candidate.is_clock for candidate in candidates)
    is_fraction_or_percent = spec.usual_unit == "%" and not has_unit
    if (spec.unit and not has_unit) or is_fraction_or_percent:
        keys["unit"] = OPEN
    return keys


def open_entry(spec: Input, requirement: Requirement, survey: Survey, *, active: bool = True) -> Entry:
    """An input that was not found. With no sheet yet, it is a column of the blank one."""
    keys: dict[str, Any]
    if spec.series:
        keys = {"channel": OPEN} if survey.log else {"channel": OPEN, "unit": usual_unit(spec)}
    elif not spec.constant and not survey.tables:
        keys = {} if active else {"column": blank_header(spec)}
    elif spec.constant or not (found := possible_sources(spec, survey.candidates)):
        keys = {"value": f"{OPEN} {usual_unit(spec)}".strip()}
    else:
        keys = {found[0].source: OPEN}
    return Entry(spec=spec, keys=keys, requirement=requirement, active=active)


def _found_entry(spec: Input, requirement: Requirement, matching: Matching, survey: Survey, *, guessing: bool) -> Entry:
    found = matching.found[spec.name]
    if found.guess and not guessing:
        return open_entry(spec, requirement, survey, active=requirement.level != "optional")
    keys = keys_for(spec, found.candidates, survey) | ({"combine": "first"} if found.alternate else {})
    guesses = {found.candidates[0].source: found.guess} if found.guess else {}
    return Entry(spec=spec, keys=keys, requirement=requirement, candidates=found.candidates, guesses=guesses)


def _guess_temperature_units(entries: list[Entry]) -> None:
    bare = [
        entry for entry in entries if entry.spec.unit == "K" and entry.candidates and entry.keys.get("unit") == OPEN
    ]
    if bare and (unit := unit_of_temperatures([candidate for entry in bare for candidate in entry.candidates])):
        for entry in bare:
            entry.keys["unit"] = unit
            entry.guesses["unit"] = f"the file shows no unit, and the values are plausible in {unit}"


def _along_the_body(entries: list[Entry]) -> list[Entry]:
    """Where a position is needed and there is none, the members of a list stand at positions of their own."""
    lacking = [entry for entry in entries if entry.spec.coordinate and entry.active and not entry.candidates]
    lists = [entry for entry in entries if len(entry.candidates) > 2 and "combine" not in entry.keys]
    if not (lacking and lists):
        return entries
    lists[0].keys["at"] = OPEN
    return [entry for entry in entries if entry is not lacking[0]]


def entries_for(matching: Matching, survey: Survey, *, guessing: bool) -> list[Entry]:
    """The required inputs first. Without ``guessing``, what would be a guess is left open."""
    entries: dict[str, Entry] = {}
    pairs = sorted(
        zip(matching.requirements, matching.alternatives, strict=True), key=lambda pair: pair[0].level == "optional"
    )
    for requirement, alternative in pairs:
        for spec in (spec for spec in alternative or requirement.alternatives[0] if spec.name not in entries):
            if spec.name in matching.found and alternative:
                entries[spec.name] = _found_entry(spec, requirement, matching, survey, guessing=guessing)
            elif alternative and matching.has(spec):
                entries |= {
                    name: _found_entry(START_AND_END[name], requirement, matching, survey, guessing=True)
                    for name in START_AND_END
                }
                entries[spec.name] = Entry(spec=spec, keys={"formula": "end - start"}, requirement=requirement)
            else:
                entries[spec.name] = open_entry(spec, requirement, survey, active=bool(alternative))
    listed = sorted(entries.values(), key=lambda entry: not entry.active)
    spare = [candidate for candidate in survey.candidates if all(candidate not in entry.candidates for entry in listed)]
    for entry in listed:
        is_placeholder = OPEN in (entry.keys.get("column"), entry.keys.get("channel"), entry.keys.get("cell"))
        if is_placeholder and not entry.spec.series and not possible_sources(entry.spec, spare):
            entry.keys = {"value": f"{OPEN} {usual_unit(entry.spec)}".strip()}
    if guessing:
        _guess_temperature_units(listed)
    return _along_the_body(listed)
