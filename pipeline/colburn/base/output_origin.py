"""Find the campaign from which the outputs in a folder were made.

``make`` loads this module to see which outputs are out of date, so it uses the standard library only.
"""

import json
import os
from pathlib import Path

from colburn.base import output_manifest
from colburn.base.files import relative_path

CONFIGS = Path("configs")
PROCESSED = Path("data/processed")
DAMAGED_RECORD_ERRORS = (OSError, LookupError, TypeError, AttributeError, ValueError, RecursionError)


def location_record(folder: Path, campaign: Path | None, campaign_folder: Path) -> dict[str, str]:
    """Return the ways from the outputs to their campaign and back. They stay true when the whole lab is moved."""
    way_back = {"outputs": relative_path(folder, campaign_folder)}
    if campaign is None:
        return {"working_folder": relative_path(campaign_folder, folder)} | way_back
    return {"campaign": relative_path(campaign, folder)} | way_back


def recorded_campaign(folder: Path) -> Path | None:
    """Return the campaign file that these outputs were made from, even if it no longer exists.

    Return None if that was not recorded, or if the outputs have been moved away from their campaign.
    """
    campaign = _recorded_path(folder, "campaign")
    if campaign and _leads_back(campaign.parent, folder):
        return campaign
    return None


def recorded_working_folder(folder: Path) -> Path | None:
    """Return the folder in which the paths of a campaign began, if it was given in Python as a mapping."""
    working_folder = _recorded_path(folder, "working_folder")
    if working_folder and _leads_back(working_folder, folder):
        return working_folder
    return None


def _recorded_path(folder: Path, key: str) -> Path | None:
    try:
        return normalised(folder / output_manifest.stored_sources(folder)["location"][key])
    except DAMAGED_RECORD_ERRORS:
        return None


def _leads_back(campaign_folder: Path, folder: Path) -> bool:
    try:
        way_back = output_manifest.stored_sources(folder)["location"]["outputs"]
        return normalised(campaign_folder / way_back) == normalised(folder)
    except DAMAGED_RECORD_ERRORS:
        return False


def normalised(path: Path) -> Path:
    """Return the absolute path without any ``..``. Links are not followed."""
    return Path(os.path.normpath(path.absolute()))


def campaign_of(folder: Path) -> Path | None:
    """Return the campaign file, present or deleted, to which an output folder belongs."""
    campaign_in_lab = _campaign_in_lab(folder)
    if campaign_in_lab and os.path.isfile(campaign_in_lab):  # noqa: PTH113  never raises, whatever the name
        return campaign_in_lab
    if recorded := recorded_campaign(folder):
        return recorded
    if campaign_in_lab and campaign_in_lab.name == _campaign_file_name(folder):
        return campaign_in_lab
    return None


def _campaign_in_lab(folder: Path) -> Path | None:
    """Return configs/NAME.toml for the folder data/processed/NAME of any lab."""
    folder = normalised(folder)
    if folder.parent.parts[-2:] != PROCESSED.parts:
        return None
    configs = folder.parents[2] / CONFIGS
    if not configs.is_dir():
        return None
    return configs / f"{folder.name}.toml"


def _campaign_file_name(folder: Path) -> str:
    """Return the name that results.json gives. The releases stored it there, and not in the manifest."""
    try:
        return str(json.loads((folder / "results.json").read_bytes())["provenance"]["campaign"]["path"])
    except DAMAGED_RECORD_ERRORS:
        return ""
