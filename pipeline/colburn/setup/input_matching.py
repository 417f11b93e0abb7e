"""Match each requirement of a rig with the columns, channels or cells that score highest for it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from colburn.ingest.column_matching import START_AND_END
from colburn.ingest.requirements import Input, Requirement
from colburn.setup import value_guesses
from colburn.setup.candidates import Candidate
from colburn.setup.scoring import Context, Strength, strength

_REASONS = {
    Strength.UNIT: "only its unit matches this input",
    Strength.SYMBOL: "only its short header matches this input, and it has no unit",
}


@dataclass(frozen=True, kw_only=True)
class Match:
    """``guess`` is the reason for an unsure match. Of ``alternate`` gauges, the first that is filled counts."""

    candidates: list[Candidate]
    strength: Strength
    guess: str = ""
    alternate: bool = False


@dataclass(kw_only=True)
class Matching:
    """The alternative chosen for each requirement, and the matches of its inputs. An optional one may have none."""

    requirements: list[Requirement]
    alternatives: list[tuple[Input, ...]] = field(default_factory=list)
    found: dict[str, Match] = field(default_factory=dict)
    tied: set[str] = field(default_factory=set)  # inputs for which several columns speak equally

    @property
    def used(self) -> list[Candidate]:
        return [candidate for match in self.found.values() for candidate in match.candidates]

    def has(self, spec: Input) -> bool:
        return spec.name in self.found or (spec.name == "duration" and START_AND_END.keys() <= self.found.keys())


def _take_turns(candidates: list[Candidate]) -> bool:
    """Whether these are gauges for several ranges, of which one is read in each run."""
    if len({len(candidate.column.numbers.values) for candidate in candidates}) > 1:
        return False
    filled = np.sum([np.isfinite(candidate.column.numbers.values) for candidate in candidates], axis=0)
    return bool(np.mean(filled == 1) > 0.8)


def _best(spec: Input, scored: dict[Candidate, Strength]) -> Match | None:
    """The strongest candidate, or several that belong together. None if there is a tie."""
    top = max(scored.values())
    candidates = [candidate for candidate, one in scored.items() if one == top]
    candidates = [candidate for candidate in candidates if candidate.source != "cell"] or candidates
    guess = _REASONS.get(top, "")
    if spec.name == "dynamic_pressure" and not all("dynamic" in candidate.tags for candidate in candidates):
        guess = "it is assumed to be the reading of a pitot-static tube"
    gauges = [candidate for candidate in scored if candidate.source == "column"]
    if len(gauges) > 1 and _take_turns(gauges):
        return Match(candidates=gauges, strength=top, guess=guess, alternate=True)
    if len(candidates) == 1:
        kin = [
            candidate
            for candidate in scored
            if (candidate.family, candidate.source) == (candidates[0].family, candidates[0].source)
        ]
        is_numbered = spec.unit == "K" and all(
            candidate.name != candidate.family and candidate.name[-1].isdigit() for candidate in kin
        )
        return Match(
            candidates=kin if is_numbered and candidates[0].source != "cell" else candidates, strength=top, guess=guess
        )
    if len({candidate.source for candidate in candidates}) > 1 or candidates[0].source == "cell":
        return None
    if spec.unit != "K":
        return None
    candidates = [candidate for candidate in candidates if "mean" not in candidate.tags] or candidates
    if len({candidate.family for candidate in candidates}) == 1:
        return Match(candidates=candidates, strength=top)
    if "surface" in candidates[0].tags:
        return Match(
            candidates=candidates, strength=top, guess="these are all surface temperatures, so their mean is used"
        )
    return None


def _offers(matching: Matching, specs: list[Input], candidates: list[Candidate], context: Context) -> dict[str, Match]:
    """For each input its best match, among the candidates that do not speak more strongly for another."""
    needed = {
        spec.name
        for requirement in matching.requirements
        if requirement.level != "optional"
        for spec in requirement.inputs
    }
    scores = {candidate: {spec: strength(candidate, spec, context) for spec in specs} for candidate in candidates}
    offers = {}
    for spec in specs:
        scored = {
            candidate: row[spec] for candidate, row in scores.items() if row[spec] and row[spec] == max(row.values())
        }
        if spec.name not in needed and spec.name not in ("pressure", "body_conductivity"):
            scored = {candidate: one for candidate, one in scored.items() if one > Strength.SYMBOL}
        if scored and (match := _best(spec, scored)):
            offers[spec.name] = match
        elif scored and max(scored.values()) > Strength.UNIT:
            matching.tied.add(spec.name)
    if "darcy_factor" in needed and any("friction" in candidate.tags for candidate in candidates):
        matching.tied.add("darcy_factor")  # or Fanning's, which only the user knows
    taken = [candidate for match in offers.values() for candidate in match.candidates]
    spare = [candidate for candidate in candidates if candidate not in taken]
    known = {name: match.candidates for name, match in offers.items()}
    guesses = value_guesses.weighings(needed, {*known, *matching.tied}, spare)
    if not any(name.endswith("temperature") for name in matching.tied):
        guesses |= value_guesses.temperatures(needed, known, spare)
    for name, (found, reason) in guesses.items():
        in_order = sorted(found, key=lambda candidate: candidate.column.number)
        offers[name] = Match(candidates=in_order, strength=Strength.SYMBOL, guess=reason)
    return offers


def _best_alternative(
    requirement: Requirement, matching: Matching, offers: dict[str, Match], planned: set[Input]
) -> tuple[Input, ...]:
    """Return the alternative that lacks least. A missing constant, which can be typed, is better than a missing column.

    The inputs that are ``planned`` for other requirements will be there, whether or not they were found.
    """
    is_timed = START_AND_END.keys() <= offers.keys()

    def merit(alternative: tuple[Input, ...]) -> tuple[bool, bool, int, bool, int]:
        found = [spec for spec in alternative if spec.name in offers or (spec.name == "duration" and is_timed)]
        lacking = [spec for spec in alternative if spec not in found and not (spec.geometry and spec in planned)]
        telling = [spec for spec in found if not spec.geometry] or (found if alternative[0].geometry else [])
        is_sure = all(not offers[spec.name].guess for spec in found if spec.name in offers)
        if not telling:
            is_worked_out = alternative[0].name in ("perimeter", "section_area")  # a diameter is easier to give
            return False, alternative[0].name in matching.tied, -is_worked_out, False, 0
        return True, not lacking, -sum(not spec.constant for spec in lacking), is_sure, len(found) * bool(lacking)

    alternative = max(requirement.alternatives, key=merit)
    if offers and requirement.level != "optional" and not merit(alternative)[0]:  # then ask for no more than is needed
        alternative = next((other for other in requirement.alternatives if other == alternative[:1]), alternative)
    return () if requirement.level == "optional" and not all(merit(alternative)[:2]) else alternative


def match(requirements: Sequence[Requirement], candidates: list[Candidate], context: Context) -> Matching:
    """The mandatory requirements choose first, and no candidate serves two inputs."""
    ranks = {"required": 0, "wanted": 1, "optional": 2}
    matching = Matching(requirements=list(requirements))
    specs = list(dict.fromkeys(spec for requirement in requirements for spec in requirement.inputs))
    if any(spec.name == "duration" for spec in specs):
        specs += START_AND_END.values()
    offers = _offers(matching, specs, candidates, context)
    if START_AND_END.keys() <= offers.keys() and "duration" in offers and offers["duration"].guess:
        del offers["duration"]
    alternatives: dict[Requirement, tuple[Input, ...]] = {}
    for requirement in sorted(requirements, key=lambda requirement: ranks[requirement.level]):
        used = set(matching.used)
        free = {
            name: offer for name, offer in offers.items() if not used.intersection(offer.candidates)
        } | matching.found
        alternatives[requirement] = _best_alternative(
            requirement, matching, free, {spec for alternative in alternatives.values() for spec in alternative}
        )
        for spec in alternatives[requirement]:
            if spec.name in free and not set(matching.used).intersection(free[spec.name].candidates):
                matching.found[spec.name] = free[spec.name]
            elif spec.name == "duration" and spec.name not in free and START_AND_END.keys() <= free.keys():
                matching.found |= {name: free[name] for name in START_AND_END}
    matching.alternatives = [alternatives[requirement] for requirement in requirements]
    return matching
