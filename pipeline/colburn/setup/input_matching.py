"""Give each need of a rig the columns, channels or cells that speak best for it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from colburn.ingest.column_matching import CLOCKS
from colburn.ingest.requirements import Input, Requirement
from colburn.setup import value_guesses
from colburn.setup.candidates import Candidate
from colburn.setup.scoring import Context, Strength, strength

_REASONS = {Strength.UNIT: "only its unit speaks for it", Strength.SYMBOL: "its name is short, and it has no unit"}


@dataclass(frozen=True, kw_only=True)
class Match:
    """``guess`` is the reason for an unsure match. Of ``alternate`` gauges, the first that is filled counts."""

    clues: list[Candidate]
    strength: Strength
    guess: str = ""
    alternate: bool = False


@dataclass(kw_only=True)
class Matching:
    """The way that is taken for each need, and what was found for its inputs. An optional need may have no way."""

    needs: list[Requirement]
    ways: list[tuple[Input, ...]] = field(default_factory=list)
    found: dict[str, Match] = field(default_factory=dict)
    tied: set[str] = field(default_factory=set)  # inputs for which several columns speak equally

    @property
    def used(self) -> list[Candidate]:
        return [clue for match in self.found.values() for clue in match.clues]

    def has(self, item: Input) -> bool:
        return item.name in self.found or (item.name == "duration" and CLOCKS.keys() <= self.found.keys())


def _take_turns(clues: list[Candidate]) -> bool:
    """Whether these are gauges for several ranges, of which one is read in each run."""
    if len({len(clue.column.numbers.values) for clue in clues}) > 1:
        return False
    filled = np.sum([np.isfinite(clue.column.numbers.values) for clue in clues], axis=0)
    return bool(np.mean(filled == 1) > 0.8)


def _best(item: Input, scored: dict[Candidate, Strength]) -> Match | None:
    """The strongest clue, or several that belong together. None if there is a tie."""
    top = max(scored.values())
    clues = [clue for clue, one in scored.items() if one == top]
    clues = [clue for clue in clues if clue.source != "cell"] or clues
    guess = _REASONS.get(top, "")
    if item.name == "dynamic_pressure" and not all("dynamic" in clue.tags for clue in clues):
        guess = "it is taken to be the reading of a pitot-static tube"
    gauges = [clue for clue in scored if clue.source == "column"]
    if len(gauges) > 1 and _take_turns(gauges):
        return Match(clues=gauges, strength=top, guess=guess, alternate=True)
    if len(clues) == 1:
        kin = [clue for clue in scored if (clue.family, clue.source) == (clues[0].family, clues[0].source)]
        is_numbered = item.unit == "K" and all(clue.name != clue.family and clue.name[-1].isdigit() for clue in kin)
        return Match(clues=kin if is_numbered and clues[0].source != "cell" else clues, strength=top, guess=guess)
    if len({clue.source for clue in clues}) > 1 or clues[0].source == "cell":
        return None
    if item.unit != "K":
        return None
    clues = [clue for clue in clues if "mean" not in clue.tags] or clues
    if len({clue.family for clue in clues}) == 1:
        return Match(clues=clues, strength=top)
    if "surface" in clues[0].tags:
        return Match(clues=clues, strength=top, guess="each is a temperature of the surface, so their mean is taken")
    return None


def _offers(matching: Matching, items: list[Input], clues: list[Candidate], context: Context) -> dict[str, Match]:
    """For each input its best match, among the clues that do not speak more strongly for another."""
    needed = {item.name for one in matching.needs if one.level != "optional" for item in one.inputs}
    scores = {clue: {item: strength(clue, item, context) for item in items} for clue in clues}
    offers = {}
    for item in items:
        scored = {clue: row[item] for clue, row in scores.items() if row[item] and row[item] == max(row.values())}
        if item.name not in needed and item.name not in ("pressure", "body_conductivity"):
            scored = {clue: one for clue, one in scored.items() if one > Strength.SYMBOL}
        if scored and (match := _best(item, scored)):
            offers[item.name] = match
        elif scored and max(scored.values()) > Strength.UNIT:
            matching.tied.add(item.name)
    if "darcy_factor" in needed and any("friction" in clue.tags for clue in clues):
        matching.tied.add("darcy_factor")  # or Fanning's, which only the user knows
    taken = [clue for match in offers.values() for clue in match.clues]
    spare = [clue for clue in clues if clue not in taken]
    known = {name: match.clues for name, match in offers.items()}
    guesses = value_guesses.weighings(needed, {*known, *matching.tied}, spare)
    if not any(name.endswith("temperature") for name in matching.tied):
        guesses |= value_guesses.temperatures(needed, known, spare)
    for name, (found, reason) in guesses.items():
        in_order = sorted(found, key=lambda clue: clue.column.number)
        offers[name] = Match(clues=in_order, strength=Strength.SYMBOL, guess=reason)
    return offers


def _way(one: Requirement, matching: Matching, offers: dict[str, Match], planned: set[Input]) -> tuple[Input, ...]:
    """The way that lacks least. It is better to lack a constant, which can be typed, than a column.

    The inputs that are ``planned`` for other needs will be there, whether or not they were found.
    """
    is_timed = CLOCKS.keys() <= offers.keys()

    def merit(way: tuple[Input, ...]) -> tuple[bool, bool, int, bool, int]:
        found = [item for item in way if item.name in offers or (item.name == "duration" and is_timed)]
        lacking = [item for item in way if item not in found and not (item.geometry and item in planned)]
        telling = [item for item in found if not item.geometry] or (found if way[0].geometry else [])
        is_sure = all(not offers[item.name].guess for item in found if item.name in offers)
        if not telling:
            is_worked_out = way[0].name in ("perimeter", "section_area")  # a diameter is easier to give
            return False, way[0].name in matching.tied, -is_worked_out, False, 0
        return True, not lacking, -sum(not item.constant for item in lacking), is_sure, len(found) * bool(lacking)

    way = max(one.alternatives, key=merit)
    if offers and one.level != "optional" and not merit(way)[0]:  # then ask for no more than is needed
        way = next((other for other in one.alternatives if other == way[:1]), way)
    return () if one.level == "optional" and not all(merit(way)[:2]) else way


def match(needs: Sequence[Requirement], clues: list[Candidate], context: Context) -> Matching:
    """The required needs choose first, and no clue serves two inputs."""
    ranks = {"required": 0, "wanted": 1, "optional": 2}
    matching = Matching(needs=list(needs))
    items = list(dict.fromkeys(item for one in needs for item in one.inputs))
    if any(item.name == "duration" for item in items):
        items += CLOCKS.values()
    offers = _offers(matching, items, clues, context)
    if CLOCKS.keys() <= offers.keys() and "duration" in offers and offers["duration"].guess:
        del offers["duration"]
    ways: dict[Requirement, tuple[Input, ...]] = {}
    for one in sorted(needs, key=lambda one: ranks[one.level]):
        used = set(matching.used)
        free = {name: offer for name, offer in offers.items() if not used.intersection(offer.clues)} | matching.found
        ways[one] = _way(one, matching, free, {item for way in ways.values() for item in way})
        for item in ways[one]:
            if item.name in free and not set(matching.used).intersection(free[item.name].clues):
                matching.found[item.name] = free[item.name]
            elif item.name == "duration" and item.name not in free and CLOCKS.keys() <= free.keys():
                matching.found |= {name: free[name] for name in CLOCKS}
    matching.ways = [ways[one] for one in needs]
    return matching
