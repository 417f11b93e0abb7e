"""The releases of Colburn, each of which finds columns in more ways than the one before.

A new way must not change what an older campaign gives. So a campaign is read by the rules of the oldest release under
which it has all its inputs, and a column that only a later release would find gets a note or a warning.
"""

import re
from enum import IntEnum

from colburn.campaign.keys import Campaign, FromColumn, InputEntry, PropertyEntry, SheetSection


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

# Units that the first release refused wherever they stood, such as psf, barg, "kPa abs" and scfm.
_REFUSED_UNITS = (
    r"ata|psf|mils?|mPas|ft ?(?:H2O|w\.?[cg]\.?)|(?:k[gp]/cm|lbs?/(?:in|ft))\^?[2²]|scf[mh]|sccm|Nm\^?[3³]/\w+"
    r"|(?!(?:bara|psia|psid)\b)(?:[hkM]?Pa|m?bar|psi|atm|torr)[ _,(-]*(?:g|gauge|gage|a|abs\.?|absolute|d|diff\.?)\)?"
)
_REFUSED_UNIT = re.compile(rf"(?<![^\W\d])(?:{_REFUSED_UNITS})$", re.IGNORECASE)
# In a header it saw these only in square brackets, and the quotients in round brackets too.
_UNSEEN_UNIT = re.compile(
    rf"[ ,/_(](?:{_REFUSED_UNITS}|thou|grams?|amperes?|km|kΩ|[uμµ](?:A|Pa))\)?$"
    r"|[ ,/_](?:km[/_]h|kgf[/_]cm\^?[2²]|lbf[/_](?:in|ft)\^?[2²])$",
    re.IGNORECASE,
)


def ends_in_unit_of_second_release(text: str) -> bool:
    """Return whether a unit, or a number with its unit, is one that the first release refused."""
    return _REFUSED_UNIT.search(text) is not None


def first_release_missed_unit(header: str) -> bool:
    """Return whether the first release took the unit at the end of a header for a part of the name."""
    return _UNSEEN_UNIT.search(header) is not None


def releases_to_try(campaign: Campaign, first_with_rig: Release) -> list[Release]:
    """Return the releases that know the campaign's method, shape, keys and units, the oldest first."""
    if _uses_unreleased_key(campaign):
        return [Release.CURRENT]
    oldest = first_with_rig
    if _uses_key_of_second_release(campaign) or _uses_unit_of_second_release(campaign):
        oldest = max(oldest, Release.SECOND)
    return [release for release in Release if release >= oldest]


def _sheet_sections(campaign: Campaign) -> list[SheetSection]:
    if campaign.log:
        return [campaign.sheet, campaign.log.sheet]
    return [campaign.sheet]


def _uses_unreleased_key(campaign: Campaign) -> bool:
    """Return whether a campaign has a key, or a form of a key's value, that every release refused."""
    if any(sheet.ignore or sheet.fill or sheet.date_order == "year-first" for sheet in _sheet_sections(campaign)):
        return True
    if campaign.log and isinstance(campaign.log.file, list):
        return True
    if isinstance(campaign.exchanger.arrangement, FromColumn):
        return True
    return any(entry.column is not None for entry in campaign.properties.values())


def _uses_unit_of_second_release(campaign: Campaign) -> bool:
    entries: list[InputEntry | PropertyEntry] = [*campaign.inputs.values(), *campaign.properties.values()]
    texts = []
    for entry in entries:
        texts += [entry.value, entry.unit, entry.random, entry.systematic, entry.accuracy]
    return any(isinstance(text, str) and ends_in_unit_of_second_release(text) for text in texts)


def _uses_key_of_second_release(campaign: Campaign) -> bool:
    sections = [
        ("campaign", campaign),
        ("fit", campaign.fit),
        ("report", campaign.report),
        *(("sheet", sheet) for sheet in _sheet_sections(campaign)),
        *(("inputs", entry) for entry in campaign.inputs.values()),
        *(("predict", point) for point in campaign.predict),
    ]
    if any("#" in path for path in campaign.data or ()):  # a worksheet or a cell range
        return True
    if campaign.log and any(isinstance(limit, FromColumn) for limit in campaign.log.window or ()):
        return True
    return any(section.model_fields_set & _KEYS_ADDED_IN_SECOND_RELEASE[name] for name, section in sections)
