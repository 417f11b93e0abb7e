"""Find the stored result that a command names, and warn if it is out of date."""

import os
from dataclasses import dataclass
from pathlib import Path

from colburn.base import staleness
from colburn.base.errors import InputError
from colburn.base.findings import Finding
from colburn.base.wording import did_you_mean, quoted
from colburn.lab.job_list import CONFIGS, PROCESSED, campaign_files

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

    A campaign's outputs are looked for in data/processed/, and then in ``out``.
    """
    is_campaign_file = argument.suffix == ".toml"
    if _is_file(argument / _FILE_NAME):
        return _checked(argument)
    if argument.name == _FILE_NAME:
        return _checked(argument.parent)
    if not is_campaign_file and argument.parent not in (Path(), CONFIGS):
        return ResultsFile(argument, None)

    name = argument.name.removesuffix(".toml")
    for folder in (PROCESSED / name, out / name):
        if not _is_file(folder / _FILE_NAME):
            continue
        if is_campaign_file and _is_file(argument):
            return _checked(folder, argument)
        return _checked(folder)
    campaign_names = [path.stem for path in campaign_files()]
    if name in campaign_names or (is_campaign_file and _is_file(argument)):
        raise InputError(f"The campaign {quoted(name)} has no result yet. Run it first.")
    if _is_file(argument):
        return ResultsFile(argument, None)
    raise InputError(f"There is no campaign or stored result {quoted(argument)}.{did_you_mean(name, campaign_names)}")


def _checked(folder: Path, campaign: Path | None = None) -> ResultsFile:
    """Compare the results in an output folder with their campaign.

    Results that were copied from elsewhere have no campaign to match, so only an edit of the file can be detected.
    """
    path = folder / _FILE_NAME
    campaign = campaign or _campaign_of(folder)
    if campaign:
        change = staleness.campaign_change(campaign, folder, staleness.RESULT_FILES)
    else:
        change = staleness.output_change(folder, [_FILE_NAME])
    if not change:
        return ResultsFile(path, None)
    remedy = ""
    if campaign and _is_file(campaign):
        remedy = "Run the campaign again, and then repeat this command."
    statement = f"The stored result of {quoted(folder.resolve().name)} is out of date, because {change}."
    return ResultsFile(path, Finding("out-of-date", "warning", statement, remedy))


def _campaign_of(folder: Path) -> Path | None:
    """Return the campaign file, present or deleted, to which an output folder belongs."""
    campaign_in_lab = _campaign_in_lab(folder)
    if campaign_in_lab and _is_file(campaign_in_lab):
        return campaign_in_lab
    if staleness.has_no_campaign_file(folder):
        return None
    return staleness.recorded_campaign(folder) or campaign_in_lab


def _campaign_in_lab(folder: Path) -> Path | None:
    """Return configs/NAME.toml for the folder data/processed/NAME of any lab."""
    folder = Path(os.path.normpath(folder.absolute()))
    if folder.parent.parts[-2:] != PROCESSED.parts:
        return None
    configs = folder.parents[2] / CONFIGS
    if not configs.is_dir():
        return None
    return configs / f"{folder.name}.toml"
