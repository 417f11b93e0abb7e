"""What the outputs in a folder were made from, and whether any of that has changed since.

Files are compared by their content, never by their dates. Each function named ``..._change`` returns a clause that says
what has changed, such as "configs/rod.toml has changed", or an empty string if nothing has.

``make`` loads this module to see which outputs are out of date, so it uses the standard library only.
"""

import hashlib
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from colburn.base import output_manifest
from colburn.base.files import matching_files, path_for_message, relative_path, sha256, unmatched_similar_files

Sources = dict[str, Any]

COMPUTING_LIBRARIES = ("numpy", "scipy", "pandas", "pandera", "lmfit", "CoolProp", "ht", "pint")
# ht computes with fluids, and the others read the numbers from sheets.
_SUPPORTING_LIBRARIES = ("fluids", "charset-normalizer", "openpyxl", "python-calamine", "xlrd")
RESULT_FILES = ("results.json", "runs.csv")  # the outputs that a prediction or a comparison reads
_NO_RECORD = "there is no record of what the outputs were made from"
_DAMAGED_RECORD_ERRORS = (OSError, LookupError, TypeError, AttributeError, ValueError)


@cache
def _code_digest() -> str:
    """Return one digest of Colburn's source files and templates."""
    package = Path(__file__).parent.parent
    files = sorted(path for path in package.rglob("*") if path.suffix in (".py", ".html", ".typ"))
    return hashlib.sha256("".join(map(sha256, files)).encode("ascii")).hexdigest()


@cache
def library_version(name: str) -> str:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return "not installed"


def _software() -> Sources:
    libraries = {name: library_version(name) for name in (*COMPUTING_LIBRARIES, *_SUPPORTING_LIBRARIES)}
    return {"code": _code_digest(), "libraries": libraries}


def _digest_if_readable(path: Path) -> str | None:
    try:
        return sha256(path)
    except OSError:
        return None


def unmatched_names(campaign_folder: Path, patterns: Iterable[str]) -> list[str]:
    """Return the files that these globs only just miss, by their paths from the campaign file."""
    names = set()
    for pattern in patterns:
        for path in unmatched_similar_files(campaign_folder, pattern):
            names.add(relative_path(path, campaign_folder))
    return sorted(names)


def campaign_sources(
    folder: Path,
    *,
    campaign: Path | None,
    campaign_digest: str,
    patterns: Iterable[str],
    file_digests: Mapping[str, str],
    unmatched: Iterable[str],
    trials: int | None,
    stated_trials: int | None,
) -> Sources:
    """Return what the outputs of a campaign depend on, for the manifest in ``folder``.

    ``campaign`` is None for a campaign that has no file. ``trials`` is the number of Monte Carlo trials that were made,
    and ``stated_trials`` is the number that the campaign itself asks for.
    """
    location = None
    if campaign:
        location = {"campaign": relative_path(campaign, folder), "outputs": relative_path(folder, campaign.parent)}
    return {
        "campaign": campaign_digest,
        "location": location,
        "patterns": list(patterns),
        "files": dict(file_digests),
        "unmatched": list(unmatched),
        "trials": trials,
        "stated_trials": stated_trials,
    } | _software()


def comparison_sources(campaign_folders: Iterable[Path]) -> Sources:
    """Return what the outputs of a comparison depend on. The order of the campaigns decides which ratio is formed."""
    compared = []
    for folder in campaign_folders:
        compared.append({"name": folder.name} | {name: _digest_if_readable(folder / name) for name in RESULT_FILES})
    return {"compared": compared} | _software()


def recorded_campaign(folder: Path) -> Path | None:
    """Return the campaign file that these outputs were made from, even if it no longer exists.

    Return None if that was not recorded, or if the outputs have been moved away from their campaign.
    """
    try:
        location = output_manifest.stored_sources(folder)["location"]
        campaign = _without_dots(folder.absolute() / location["campaign"])
        if _without_dots(campaign.parent / location["outputs"]) == _without_dots(folder.absolute()):
            return campaign
    except _DAMAGED_RECORD_ERRORS:
        pass
    return None


def _without_dots(path: Path) -> Path:
    return Path(os.path.normpath(path))


def has_no_campaign_file(folder: Path) -> bool:
    """Return whether these outputs were made in Python, from a campaign that was given as a mapping."""
    return output_manifest.stored_sources(folder).get("campaign") == ""


def has_trials(folder: Path, requested_trials: int | None) -> bool:
    """Return whether the outputs have the Monte Carlo check that is requested, or else the campaign's own."""
    sources = output_manifest.stored_sources(folder)
    return bool(sources.get("trials") == (requested_trials or sources.get("stated_trials")))


def campaign_change(campaign: Path, folder: Path, outputs: Collection[str] | None = None) -> str:
    """Say why a campaign's outputs are out of date. All of them are checked, unless ``outputs`` names some."""
    if not campaign.is_file():
        return f"the campaign {path_for_message(campaign)} does not exist"
    sources = output_manifest.stored_sources(folder)
    try:
        return (
            _other_campaign(campaign, folder)
            or _input_change(campaign, sources)
            or _software_change(sources)
            or _name_change(campaign, sources)
            or _unmatched_file_change(campaign.parent, sources)
            or output_change(folder, outputs)
        )
    except _DAMAGED_RECORD_ERRORS:
        return _NO_RECORD


def comparison_change(campaign_folders: Sequence[Path], folder: Path) -> str:
    """Say why the outputs of a comparison no longer match the stored results of these campaigns."""
    sources = output_manifest.stored_sources(folder)
    try:
        if change := _software_change(sources):
            return change
    except _DAMAGED_RECORD_ERRORS:
        return _NO_RECORD
    if sources != comparison_sources(campaign_folders):
        return "the list of its campaigns, or one of their results, has changed"
    return output_change(folder)


def output_change(folder: Path, outputs: Collection[str] | None = None) -> str:
    """Say which output was edited or removed. All of them are checked, unless ``outputs`` names some."""
    for name, digest in output_manifest.stored_digests(folder).items():
        if outputs is None or name in outputs:
            change = _file_change(folder / name, digest)
            if change:
                return change
    return ""


def _file_change(path: Path, recorded_digest: str) -> str:
    digest = _digest_if_readable(path)
    if digest == recorded_digest:
        return ""
    if digest:
        return f"{path_for_message(path)} has changed"
    if os.path.lexists(path):
        return f"{path_for_message(path)} cannot be read"
    return f"{path_for_message(path)} is missing"


def _other_campaign(campaign: Path, folder: Path) -> str:
    """Two campaign files of one name, in different folders, are written to the same output folder."""
    recorded = recorded_campaign(folder)
    if recorded and recorded.is_file() and not recorded.samefile(campaign):
        return f"the outputs were made from {path_for_message(recorded)}, and not from {path_for_message(campaign)}"
    return ""


def _input_change(campaign: Path, sources: Sources) -> str:
    if change := _file_change(campaign, sources["campaign"]):
        return change
    for name, digest in sources["files"].items():
        if change := _file_change(campaign.parent / name, digest):
            return change
    return _added_file(campaign.parent, sources)


def _added_file(campaign_folder: Path, sources: Sources) -> str:
    """A link to a file that was read is not read again, so it is no new file."""
    unread = []
    for pattern in sources["patterns"]:
        matches = matching_files(campaign_folder, pattern)
        unread += [path for path in matches if relative_path(path, campaign_folder) not in sources["files"]]
    if not unread:
        return ""
    real_paths = {os.path.realpath(campaign_folder / name) for name in sources["files"]}
    for path in unread:
        if os.path.realpath(path) not in real_paths:
            return f"{path_for_message(path)} was added"
    return ""


def _software_change(sources: Sources) -> str:
    present = _software()
    if sources["code"] != present["code"]:
        return "Colburn itself has changed"
    for name, version in present["libraries"].items():
        if sources["libraries"][name] != version:
            return f"the library {name} has changed from version {sources['libraries'][name]} to {version}"
    return ""


def _name_change(campaign: Path, sources: Sources) -> str:
    """A report gives the name of its campaign file, so it must be made again even if its folder was renamed too."""
    recorded_name = Path(sources["location"]["campaign"]).name
    if recorded_name != campaign.name:
        return f"the campaign was renamed from {recorded_name}"
    return ""


def _unmatched_file_change(campaign_folder: Path, sources: Sources) -> str:
    """The report names each sheet that a glob only just misses, so it depends on which of them exist."""
    recorded, present = set(sources["unmatched"]), set(unmatched_names(campaign_folder, sources["patterns"]))
    if added := present - recorded:
        return f"{path_for_message(campaign_folder / min(added))} was added"
    if removed := recorded - present:
        return f"{path_for_message(campaign_folder / min(removed))} was removed"
    return ""
