"""Guess inputs and units from the values alone, for columns whose headers do not identify them."""

from collections.abc import Collection, Mapping
from itertools import pairwise

import numpy as np

from colburn.setup.candidates import Candidate
from colburn.setup.log_detection import swing
from colburn.setup.vocabulary import QUALIFIERS

Guesses = dict[str, tuple[list[Candidate], str]]  # for an input, its columns and the reason
_MOVES = 3.0  # K, by which a body's temperature must change in a log

# The temperatures of a kind of rig, from the coldest up, and the reason to give for each.
_ORDERS = (
    {"inlet_temperature": "the coldest", "outlet_temperature": "the middle", "wall_temperature": "the warmest"},
    {"fluid_temperature": "the colder", "surface_temperature": "the warmer"},
)


def _level(candidate: Candidate) -> float:
    """The usual value in °C, or as written."""
    return float(np.median(candidate.in_si("K"))) - (273.15 if candidate.unit_for("K") else 0.0)


def _are_alike(candidates: list[Candidate]) -> bool:
    return len({(candidate.family, candidate.source) for candidate in candidates}) == 1 and (
        len(candidates) == 1 or candidates[0].source != "cell"
    )


def _split(candidates: list[Candidate], count: int) -> list[list[Candidate]]:
    """The columns in this many groups, from the coldest up, if the gaps between the groups are plain."""
    candidates = sorted(candidates, key=_level)
    gaps = np.diff([_level(candidate) for candidate in candidates])
    if len(candidates) < count:
        return []
    order = np.argsort(-gaps)
    least_cut = gaps[order[count - 2]]
    if least_cut < 1 or (len(candidates) > count and gaps[order[count - 1]] > 0.6 * least_cut):
        return []
    edges = [0, *sorted((order[: count - 1] + 1).tolist()), len(candidates)]
    groups = [candidates[start:stop] for start, stop in pairwise(edges)]
    is_tight = _level(groups[0][-1]) - _level(groups[0][0]) < 0.15 * least_cut
    is_few = all(len(group) <= 2 for group in groups[:-1])  # a stream has a probe or two; only a surface has many
    return groups if is_tight and is_few and all(map(_are_alike, groups)) else []


def _in_order(order: Mapping[str, str], known: Mapping[str, list[Candidate]], free: list[Candidate]) -> Guesses:
    names = list(order)
    lacking = [name for name in names if name not in known]
    if len(lacking) == len(names):
        groups = dict(zip(names, _split(free, len(names)), strict=False))
    elif len(lacking) == 1 and _are_alike(free):
        groups = {lacking[0]: free} if _lies_right(names, lacking[0], known, free) else {}
    else:
        groups = {}
    return {name: (group, f"it is {order[name]} of the temperatures") for name, group in groups.items()}


def _lies_right(names: list[str], name: str, known: Mapping[str, list[Candidate]], free: list[Candidate]) -> bool:
    """Whether all the free columns are well clear of each known temperature, and on the expected side of it."""
    for other in (other for other in names if other != name):
        side = 1 if names.index(name) > names.index(other) else -1
        distances = [side * (_level(candidate) - _level(known[other][0])) for candidate in free]
        if min(distances) <= (0.3 * max(distances) if len(names) == 2 else 0):
            return False
    return True


def _in_a_log(body: str, known: Collection[str], free: list[Candidate]) -> Guesses:
    most = max(map(swing, free))
    moving = [candidate for candidate in free if swing(candidate) > max(_MOVES, most / 2)]
    steady = [candidate for candidate in free if swing(candidate) < max(most / 4, _MOVES / 2)]
    guesses = {}
    if moving and body not in known and _are_alike(moving):
        guesses[body] = (moving, "it changes most during the log")
    if len(steady) == 1 and "fluid_temperature" not in known and (guesses or body in known):
        guesses["fluid_temperature"] = (steady, "it stays steady during the log")
    return guesses


def temperatures(wanted: Collection[str], known: Mapping[str, list[Candidate]], spare: list[Candidate]) -> Guesses:
    """``wanted`` names the inputs of the rig, and ``known`` has those that were found by their names."""
    free = [
        candidate for candidate in spare if candidate.is_temperature and not candidate.tags & (QUALIFIERS | {"derived"})
    ]
    free = [candidate for candidate in free if candidate.source != "cell"] or free
    free = [candidate for candidate in free if "mean" not in candidate.tags] or free
    if not free:
        return {}
    body = next((name for name in ("body_temperature", "surface_temperature") if name in wanted), None)
    if body and all(candidate.source == "channel" for candidate in free) and (guesses := _in_a_log(body, known, free)):
        return guesses
    is_weighed = "mass_loss" in wanted
    if not is_weighed and (order := next((order for order in _ORDERS if order.keys() <= set(wanted)), None)):
        return _in_order(order, known, free)
    is_only = len(free) == 1 and not any(candidates[0].is_temperature for candidates in known.values())
    if is_only and "fluid_temperature" in wanted and not {"relative_humidity", "body_temperature"} & set(wanted):
        return {"fluid_temperature": (free, "it is the only temperature")}
    return {}


def weighings(wanted: Collection[str], known: Collection[str], spare: list[Candidate]) -> Guesses:
    """Two columns of masses, of which one is always a little less, are the weighings before and after."""
    masses = [candidate for candidate in spare if candidate.unit_for("kg") and candidate.source == "column"]
    if "mass_before" not in wanted or {"mass_before", "mass_after"} & set(known) or len(masses) != 2:
        return {}
    after, before = sorted(masses, key=lambda candidate: np.median(candidate.in_si("kg")))
    if len(after.values) != len(before.values):
        return {}
    ratios = after.in_si("kg") / np.maximum(before.in_si("kg"), 1e-12)
    if not np.all((ratios > 0.5) & (ratios < 1)):
        return {}
    return {"mass_before": ([before], "it is the larger mass"), "mass_after": ([after], "it is the smaller mass")}


def unit_of_temperatures(candidates: list[Candidate]) -> str | None:
    """The unit of temperatures that show none, if the coldest is a room's or a tap's in only that unit."""
    coldest = min(float(np.median(candidate.values)) for candidate in candidates)
    if 5 <= coldest <= 34:
        return "degC"
    return "K" if 278 <= coldest <= 308 and len(candidates) > 1 else None
