"""Find the stored result that a command names, and warn if it is out of date."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from colburn.base import staleness
from colburn.base.errors import InputError
from colburn.base.files import path_for_message
from colburn.base.findings import Finding
from colburn.base.output_origin import CONFIGS, PROCESSED, campaign_of, normalised, recorded_working_folder
from colburn.base.wording import did_you_mean, quoted
from colburn.lab.job_list import campaign_files

_FILE_NAME = "results.json"


@dataclass(frozen=True)
class ResultsFile:
    """The path of a results.json, with a warning if it is out of date."""

    path: Path
    warning: Finding | None


def _is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113  never raises, whatever the name


def find_results(argument: Path, out: Path = PROCESSED) -> ResultsFile:
    """Return the results for a campaign's name, a campaign file, an output folder or the path of a results.json.

    A campaign's outputs are looked for in data/processed/, and in ``out``. Those that are up to date are preferred.
    """
    is_campaign_file = argument.suffix == ".toml"
    if _is_file(argument / _FILE_NAME):
        return _checked(argument, campaign_of(argument))
    if argument.name == _FILE_NAME:
        return _checked(argument.parent, campaign_of(argument.parent))
    if not is_campaign_file and argument.parent not in (Path(), CONFIGS):
        return ResultsFile(argument, None)

    name = argument.name.removesuffix(".toml")
    if folders := [folder for folder in (PROCESSED / name, out / name) if _is_file(folder / _FILE_NAME)]:
        if is_campaign_file and _is_file(argument):
            return _prefer_up_to_date(folders, argument)
        return _prefer_up_to_date(folders, campaign_of(folders[0]))
    campaign_names = [path.stem for path in campaign_files()]
    if name in campaign_names or (is_campaign_file and _is_file(argument)):
        raise InputError(f"The campaign {quoted(name)} has no result yet. Run it first.")
    if _is_file(argument):
        return ResultsFile(argument, None)
    raise InputError(f"There is no campaign or stored result {quoted(argument)}.{did_you_mean(name, campaign_names)}")


def _prefer_up_to_date(folders: Sequence[Path], campaign: Path | None) -> ResultsFile:
    """Return the first of a campaign's results that is up to date, or else the first."""
    first = _checked(folders[0], campaign)
    if first.warning and campaign:
        last = _checked(folders[-1], campaign)
        if not last.warning:
            return last
    return first


def _checked(folder: Path, campaign: Path | None) -> ResultsFile:
    """Compare the results in an output folder with what they were made from."""
    path = folder / _FILE_NAME
    change = staleness.campaign_change(campaign, folder, staleness.RESULT_FILES)
    if not change:
        return ResultsFile(path, None)
    remedy = _remedy(folder, campaign)
    stale = staleness.stale_input(campaign, folder)
    if stale and change == stale.clause:
        remedy = remedy_for_input(stale)
    statement = f"The stored result of {quoted(folder.resolve().name)} is out of date, because {change}."
    return ResultsFile(path, Finding("out-of-date", "warning", statement, remedy))


def remedy_for_input(stale: staleness.StaleInput) -> str:
    """Say what to do about a result that was made from an out-of-date output of another campaign."""
    if stale.campaign and not _is_file(stale.campaign):
        return "Restore that campaign. Or copy the file to data/raw/, and read the copy in its place."
    return (
        f"Bring {path_for_message(stale.path.parent)} up to date, and then each result that is made from it. For the "
        "campaigns in configs/,  colburn run  does both."
    )


def _remedy(folder: Path, campaign: Path | None) -> str:
    """Say how to write these outputs again. A run writes only to a folder that has the name of its campaign."""
    if campaign is None and recorded_working_folder(folder) is None:
        return ""
    if campaign and not _is_file(campaign):
        return ""
    folder = normalised(folder)
    if campaign is None or folder.name != campaign.stem:
        action = f'Repeat the analysis in Python, write it to "{path_for_message(folder)}" again'
    elif folder.parent in (normalised(PROCESSED), normalised(campaign).parent.parent / PROCESSED):
        action = "Run the campaign again"
    else:
        action = f'Run the campaign again with --out "{path_for_message(folder.parent)}"'
    return f"{action}, and then repeat this command."
