"""What the outputs in a folder were made from, and whether any of that has changed since.

Files are compared by their content, never by their dates. Each function named ``..._change`` returns a clause that says
what has changed, such as "configs/rod.toml has changed", or an empty string if nothing has.

``make`` loads this module to see which outputs are out of date, so it uses the standard library only.
"""

import hashlib
import os
from collections import deque
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from colburn.base import output_manifest, output_origin
from colburn.base.files import matching_files, path_for_message, relative_path, sha256, unmatched_similar_files
from colburn.base.output_origin import DAMAGED_RECORD_ERRORS

Sources = dict[str, Any]

COMPUTING_LIBRARIES = ("numpy", "scipy", "pandas", "pandera", "lmfit", "CoolProp", "ht", "pint")
# ht computes with fluids, and the others read the numbers from sheets.
_SUPPORTING_LIBRARIES = ("fluids", "charset-normalizer", "openpyxl", "python-calamine", "xlrd")
RESULT_FILES = ("results.json", "runs.csv")  # the outputs that a prediction or a comparison reads
TABLE_FILES = ("runs.csv", "local.csv", "results.xlsx")  # the outputs that another campaign can read
_NO_RECORD = "there is no record of what the outputs were made from"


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


def is_absolute(pattern: str) -> bool:
    """Return whether a path or glob names the same files wherever the campaign is."""
    return bool(Path(pattern.replace("\\", "/")).root)


def unmatched_names(campaign_folder: Path, patterns: Iterable[str]) -> list[str]:
    """Return the files that these globs only just miss. Only an absolute glob gives absolute paths."""
    names = set()
    for pattern in patterns:
        for path in unmatched_similar_files(campaign_folder, pattern):
            if is_absolute(pattern):
                names.add(path.as_posix())
            else:
                names.add(relative_path(path, campaign_folder))
    return sorted(names)


def campaign_sources(
    folder: Path,
    *,
    campaign: Path | None,
    campaign_folder: Path,
    campaign_digest: str,
    patterns: Iterable[str],
    file_digests: Mapping[str, str],
    unmatched: Iterable[str],
    trials: int | None,
    stated_trials: int | None,
) -> Sources:
    """Return what the outputs of a campaign depend on, for the manifest in ``folder``.

    ``campaign`` is None for a campaign that has no file. Relative paths begin in ``campaign_folder``. ``trials`` is the
    number of Monte Carlo trials that were made, and ``stated_trials`` is the number that the campaign itself asks for.
    """
    return {
        "campaign": campaign_digest,
        "location": output_origin.location_record(folder, campaign, campaign_folder),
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


def recorded_patterns(campaign: Path, folder: Path) -> list[str] | None:
    """Return the paths and globs of a campaign's sheets and logs, or None if it has changed since it was run."""
    sources = output_manifest.stored_sources(folder)
    try:
        if _file_change(campaign, sources["campaign"]):
            return None
        return [str(pattern) for pattern in sources["patterns"]]
    except DAMAGED_RECORD_ERRORS:
        return None


def has_trials(folder: Path, requested_trials: int | None) -> bool:
    """Return whether the outputs have the Monte Carlo check that is requested, or else the campaign's own."""
    sources = output_manifest.stored_sources(folder)
    return bool(sources.get("trials") == (requested_trials or sources.get("stated_trials")))


def campaign_change(campaign: Path | None, folder: Path, outputs: Collection[str] | None = None) -> str:
    """Say why a campaign's outputs are out of date. All of them are checked, unless ``outputs`` names some.

    ``campaign`` is None if the outputs belong to no campaign file.
    """
    if change := _own_change(campaign, folder, outputs):
        return change
    if stale := stale_input(campaign, folder):
        return stale.clause
    return ""


def _own_change(campaign: Path | None, folder: Path, outputs: Collection[str] | None) -> str:
    if campaign is None:
        return _change_without_campaign(folder, outputs)
    if not campaign.is_file():
        return f"the campaign {path_for_message(campaign)} does not exist"
    sources = output_manifest.stored_sources(folder)
    try:
        return (
            _other_campaign(campaign, folder)
            or _file_change(campaign, sources["campaign"])
            or _input_change(campaign.parent, sources)
            or _software_change(sources)
            or _name_change(campaign, sources)
            or _unmatched_file_change(campaign.parent, sources)
            or output_change(folder, outputs)
        )
    except DAMAGED_RECORD_ERRORS:
        return _NO_RECORD


def _change_without_campaign(folder: Path, outputs: Collection[str] | None) -> str:
    """Check outputs that were copied, or made from a mapping. If none of their inputs is found, only an edit shows."""
    working_folder = output_origin.recorded_working_folder(folder)
    if working_folder and any(map(os.path.lexists, _input_files(None, folder))):
        try:
            return _input_change(working_folder, output_manifest.stored_sources(folder)) or output_change(
                folder, outputs
            )
        except DAMAGED_RECORD_ERRORS:
            return _NO_RECORD
    # A copy is often sent without its other files.
    return output_change(folder, outputs or ["results.json"])


def _input_files(campaign: Path | None, folder: Path) -> list[Path]:
    """Return the sheets, logs and instruments file that these outputs were made from, if their place is known."""
    campaign_folder = campaign.parent if campaign else output_origin.recorded_working_folder(folder)
    if campaign_folder is None:
        return []
    try:
        return [campaign_folder / name for name in output_manifest.stored_sources(folder)["files"]]
    except DAMAGED_RECORD_ERRORS:
        return []


@dataclass(frozen=True)
class StaleInput:
    """An input of one campaign that is an out-of-date output of another ``campaign``."""

    path: Path
    campaign: Path | None
    change: str

    @property
    def clause(self) -> str:
        return f"it depends on {path_for_message(self.path)}, which is out of date: {self.change}"


def stale_input(campaign: Path | None, folder: Path) -> StaleInput | None:
    """Return the nearest out-of-date output from which these outputs were made, directly or through others."""
    seen = {os.path.realpath(folder)}  # campaigns may read each other's outputs in a circle
    waiting = deque(_input_files(campaign, folder))
    while waiting:
        path = _as_output(waiting.popleft())
        if path is None or os.path.realpath(path.parent) in seen:
            continue
        seen.add(os.path.realpath(path.parent))
        its_campaign = output_origin.campaign_of(path.parent)
        if change := _own_change(its_campaign, path.parent, [path.name]):
            return StaleInput(path, its_campaign, change)
        waiting += _input_files(its_campaign, path.parent)
    return None


def _as_output(path: Path) -> Path | None:
    """Return the output of Colburn that this file is or links to, or None if it is none."""
    if os.path.islink(path):  # noqa: PTH114  never raises, whatever the name
        path = Path(os.path.realpath(path))
    if path.name in TABLE_FILES and path.name in output_manifest.output_names(path.parent):
        return path
    return None


def comparison_change(campaign_folders: Sequence[Path], folder: Path) -> str:
    """Say why the outputs of a comparison no longer match the stored results of these campaigns."""
    sources = output_manifest.stored_sources(folder)
    try:
        if change := _software_change(sources):
            return change
    except DAMAGED_RECORD_ERRORS:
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
    recorded = output_origin.recorded_campaign(folder)
    if recorded and recorded.is_file() and not recorded.samefile(campaign):
        return f"the outputs were made from {path_for_message(recorded)}, and not from {path_for_message(campaign)}"
    return ""


def _input_change(campaign_folder: Path, sources: Sources) -> str:
    for name, digest in sources["files"].items():
        if change := _file_change(campaign_folder / name, digest):
            return change
    return _added_file(campaign_folder, sources)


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
