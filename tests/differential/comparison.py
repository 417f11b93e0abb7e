"""Comparing today's outcomes with those of the releases."""

from collections import Counter
from dataclasses import dataclass, field
from math import inf, isnan

from tests.differential.corrections import CORRECTIONS, FIRST, RELEASES

TOLERANCE = 1e-5  # relative; it leaves room for rounding and for where an iteration stops
SMALLEST_SCALE = {
    "deviation": 1.0,
    "/m/interval": 1.0,
    "covariance": 1e-3,
    "": 1e-12,
}  # by a part of the path; such values may be near 0


@dataclass
class Comparison:
    breaks: dict[str, str] = field(default_factory=dict)  # for each case that breaks the promise, how
    corrections: Counter = field(default_factory=Counter)  # how many cases each correction has changed


def relative_change(path, released, present):
    if released is None or released == present:
        return 0.0  # where a release gave no result, there may be one now
    if not all(isinstance(value, int | float) for value in (released, present)):
        return inf
    if isnan(released) or isnan(present):
        return 0.0 if isnan(released) else inf
    smallest = next(scale for part, scale in SMALLEST_SCALE.items() if part in path)
    return abs(present - released) / max(abs(released), abs(present), smallest)


def differences(release, released, present, campaign):
    """Return a description of each difference that no correction covers, and the corrections that cover the others."""
    if "error" in present:
        return present["error"].splitlines()[:1], set()
    corrections = [one for one in CORRECTIONS if campaign and release in one.releases and one.concerns(campaign)]
    unexplained, used = [], set()
    for path, value in released["values"].items():
        present_value = present["values"].get(path)
        change = relative_change(path, value, present_value)
        if change <= TOLERANCE:
            continue
        covering = {correction.name for correction in corrections if correction.covers(path, change)}
        used |= covering
        if not covering:
            unexplained.append(f"{path} was {value!r}, and is {present_value!r}")
    return unexplained, used


def binding_releases(name, released, campaign):
    """Return the releases that accepted a case. Where both did and they differ, the first one's reading stands."""
    accepting = [release for release in RELEASES if "values" in released[release][name]]
    if len(accepting) == len(RELEASES):
        first, second = (released[release][name] for release in RELEASES)
        unexplained, _ = differences(FIRST, first, second, campaign)
        only_one_has_a_fit = ("/fit/number" in first["values"]) != ("/fit/number" in second["values"])
        if unexplained or only_one_has_a_fit:
            return [FIRST]
    return accepting


def compare(released, present, campaigns):
    """Compare the outcomes of one version, by case, with those of each release."""
    comparison = Comparison()
    for name, outcome in present.items():
        corrected = set()
        for release in binding_releases(name, released, campaigns.get(name)):
            unexplained, used = differences(release, released[release][name], outcome, campaigns.get(name))
            corrected |= used
            if unexplained:
                comparison.breaks.setdefault(name, f"against {release}: {'; '.join(unexplained[:3])}")
        comparison.corrections.update(corrected)
    return comparison
