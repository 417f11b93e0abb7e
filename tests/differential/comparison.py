"""Comparing today's outcomes with those of the releases."""

from collections import Counter
from dataclasses import dataclass, field
from math import inf, isnan, log

from tests.differential.corrections import CORRECTIONS, FIRST, RELEASES

FOR_RELEASES = "-for-releases"  # ends the name of the copy of a campaign that the releases read rightly
TOLERANCE = 1e-5  # relative; it leaves room for rounding and for where an iteration stops
SMALLEST_SCALE = {
    "deviation": 1.0,
    "/m/interval": 1.0,
    "covariance": 1e-3,
    "/runs/u_St": 1e-8,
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
    change = abs(present - released) / max(abs(released), abs(present), smallest)
    if "/C/interval" in path and released > 0:  # it is computed for ln C, so a very wide one magnifies the rounding
        return change / max(1.0, abs(log(released)))
    return change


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


def name_for_releases(name, campaign):
    """Return the case whose outcome in the releases is the right one for this case."""
    if campaign and campaign.misread:
        return name + FOR_RELEASES
    return name


def binding_releases(name, released, campaign):
    """Return the releases that accepted a case. Where both did and they differ, the first one's reading stands."""
    accepting = [release for release in RELEASES if "values" in released[release][name]]
    if len(accepting) == len(RELEASES):
        first, second = (released[release][name] for release in RELEASES)
        unexplained, _ = differences(FIRST, first, second, campaign)
        # With such headers the first release did not find the flow, and went on without a fit.
        has_no_flow = campaign and "later header style" in campaign.features and "/fit/number" not in first["values"]
        if unexplained or has_no_flow:
            return [FIRST]
    return accepting


def compare(released, present, campaigns):
    """Compare the outcomes of one version, by case, with those of each release."""
    comparison = Comparison()
    for name, outcome in present.items():
        if name.endswith(FOR_RELEASES):
            continue
        campaign, corrected = campaigns.get(name), set()
        released_name = name_for_releases(name, campaign)
        for release in binding_releases(released_name, released, campaign):
            unexplained, used = differences(release, released[release][released_name], outcome, campaign)
            corrected |= used | (campaign.misread if campaign else set())
            if unexplained:
                comparison.breaks.setdefault(name, f"against {release}: {'; '.join(unexplained[:3])}")
        comparison.corrections.update(corrected)
    return comparison
