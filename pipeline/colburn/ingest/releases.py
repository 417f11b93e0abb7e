"""The releases of Colburn, each of which finds columns in more ways than the one before.

A new way must not change what an older campaign gives. So a campaign is read by the rules of the oldest release under
which it has all its inputs, and a column that only a later release would find gets a note.
"""

from enum import IntEnum

from colburn.campaign.keys import Campaign


class Release(IntEnum):
    """A release, as a set of rules for finding columns. Each has the rules of those before it."""

    FIRST = 1  # a header is a name or an alias, followed at most by a unit
    SECOND = 2  # opt-in inputs and aliases; a name that is a part of a header, or is put together from its parts
    CURRENT = 3  # a label joined with a symbol; less usual units in a header; elapsed times under "time"


_KEYS_ADDED_IN_SECOND_RELEASE = {
    "campaign": {"species", "convection", "orientation", "tip", "instruments", "scan_mean", "exchanger"},
    "inputs": {"cell", "combine", "at", "sensors", "per_sheet"},
    "sheet": {"runs", "repeats"},
    "fit": {"factors", "group", "regimes", "common", "baseline"},
    "predict": {"rotation", "properties", "inlet_temperature", "curve", "factors"},
    "report": {"units"},
}


def releases_to_try(campaign: Campaign, first_with_rig: Release) -> list[Release]:
    """Return the releases that know the campaign's method, shape and keys, the oldest first."""
    oldest = first_with_rig
    if _uses_key_of_second_release(campaign):
        oldest = max(oldest, Release.SECOND)
    return [release for release in Release if release >= oldest]


def _uses_key_of_second_release(campaign: Campaign) -> bool:
    sections = [
        ("campaign", campaign),
        ("sheet", campaign.sheet),
        ("fit", campaign.fit),
        ("report", campaign.report),
        *(("inputs", entry) for entry in campaign.inputs.values()),
        *(("predict", point) for point in campaign.predict),
    ]
    if any("#" in path for path in campaign.data or ()):  # a worksheet or a cell range
        return True
    return any(section.model_fields_set & _KEYS_ADDED_IN_SECOND_RELEASE[name] for name, section in sections)
