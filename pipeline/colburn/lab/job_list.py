"""The jobs of a lab: one for each campaign and each comparison in configs/.

This module also finds the jobs that are out of date, and the jobs whose names conflict.
"""

import codecs
import os
import re
import tempfile
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from colburn.base import interrupts, limits, staleness, windows_files
from colburn.base.errors import InputError, Problem
from colburn.base.files import matching_files, path_for_message
from colburn.base.output_origin import CONFIGS
from colburn.base.wording import did_you_mean, join_words, quoted


@dataclass(frozen=True, kw_only=True)
class Job:
    """A campaign file or a .compare file, and the folder of its outputs.

    The last three fields are for comparisons. ``members`` are the campaigns that the file lists. ``missing_members``
    are the listed names that are not in configs/; if there are any, the comparison is skipped. ``read_error`` says why
    the file could not be read.
    """

    path: Path
    folder: Path
    is_comparison: bool = False
    members: tuple["Job", ...] = ()
    missing_members: tuple[str, ...] = ()
    read_error: str = ""

    @property
    def name(self) -> str:
        return self.path.stem


def campaign_files() -> list[Path]:
    return [path for path in matching_files(CONFIGS, "*.toml") if not _is_instruments_file(path)]


def _is_instruments_file(path: Path) -> bool:
    """Return whether this is the instruments file, which some labs keep among their campaign files."""
    try:
        return path.stem.lower() == "instruments" and not re.search(rb"method\W*=", path.read_bytes())
    except OSError:
        return False


def lab_jobs(out: Path) -> list[Job]:
    """Return all the jobs of the lab: first the campaigns, then the comparisons."""
    campaigns = [Job(path=path, folder=out / path.stem) for path in campaign_files()]
    by_name = {job.name: job for job in campaigns}
    return campaigns + [_read_comparison(path, out, by_name) for path in matching_files(CONFIGS, "*.compare")]


def _read_comparison(path: Path, out: Path, campaigns: dict[str, Job]) -> Job:
    try:
        windows_files.require_usable(path)
        with path.open("rb") as file:
            content = file.read(limits.CAMPAIGN_BYTES + 1)
    except OSError as error:
        return Job(path=path, folder=out / path.stem, is_comparison=True, read_error=error.strerror or str(error))
    if len(content) > limits.CAMPAIGN_BYTES:
        cause = f"it is larger than the limit of {limits.CAMPAIGN_BYTES:,} bytes"
        return Job(path=path, folder=out / path.stem, is_comparison=True, read_error=cause)
    encoding = "utf-8-sig"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    names = []
    for line in content.decode(encoding, "replace").splitlines():
        names += _names_in_line(line, campaigns)
    return Job(
        path=path,
        folder=out / path.stem,
        is_comparison=True,
        members=tuple(campaigns[name] for name in dict.fromkeys(names) if name in campaigns),
        missing_members=tuple(name for name in names if name not in campaigns),
    )


def _names_in_line(line: str, campaign_names: Collection[str]) -> list[str]:
    """Return the names on one line of a .compare file. A name may hold spaces or #, so try the whole line first."""
    uncommented = line.partition("#")[0].strip()
    for name in (line.strip(), uncommented):
        if name in campaign_names:
            return [name]
    words = uncommented.split()
    if not words or any(word in campaign_names for word in words):
        return words
    return [uncommented]


def select_jobs(jobs: Sequence[Job], names: Sequence[str]) -> list[Job]:
    """Return the jobs with these names."""
    job_names = [job.name for job in jobs]
    if unknown := [name for name in names if name not in job_names]:
        raise InputError(
            Problem(f"There is no campaign or comparison {quoted(name)} in configs/.{did_you_mean(name, job_names)}")
            for name in unknown
        )
    return [job for job in jobs if job.name in names]


def stale_jobs(jobs: Sequence[Job]) -> dict[Job, str]:
    """Return the jobs that are out of date, each with what has changed. The campaigns must come first in ``jobs``."""
    stale: dict[Job, str] = {}
    for job in jobs:
        if change := _change(job, stale):
            stale[job] = change
    return stale


def _change(job: Job, stale_campaigns: Collection[Job]) -> str:
    if not job.is_comparison:
        return staleness.campaign_change(job.path, job.folder)
    if job.missing_members:
        return f"the campaign {quoted(job.missing_members[0])} does not exist"
    for member in job.members:
        if member in stale_campaigns:
            return f"its campaign {quoted(member.name)} is out of date"
    return staleness.comparison_change([member.folder for member in job.members], job.folder)


@dataclass(frozen=True, kw_only=True)
class NameConflict:
    """A file's name equals that of another, apart from letter case. It is ``fatal`` if the job must not be run."""

    message: str
    fatal: bool


def name_conflicts(paths: Iterable[Path], out: Path) -> dict[Path, NameConflict]:
    """Return the conflict of each file whose outputs could share a folder with those of another."""
    distinct_files = {os.path.realpath(path): path for path in paths}
    by_folded_name = defaultdict(list)
    for path in distinct_files.values():
        by_folded_name[unicodedata.normalize("NFC", path.stem).casefold()].append(path)
    conflicts = {}
    for group in by_folded_name.values():
        if len(group) == 1:
            continue
        for path in group:
            conflicts[path] = _name_conflict(path, [other for other in group if other != path], out)
    return conflicts


def _name_conflict(path: Path, others: Sequence[Path], out: Path) -> NameConflict:
    other_names = join_words([path_for_message(other) for other in others])
    if any(other.stem == path.stem for other in others):
        # A campaign keeps the folder if only comparisons compete for it.
        has_priority = path.suffix == ".toml" and all(other.suffix == ".compare" for other in others)
        message = f"{path_for_message(path)}: its name is also that of {other_names}, and they cannot share a folder."
        return NameConflict(message=f"{message} Rename one.", fatal=not has_priority)
    opening = f"{path_for_message(path)}: its name differs from that of {other_names} only in letter case"
    if any(are_same_folder(out, path.stem, other.stem) for other in others):
        message = f"{opening}, and here they would be written to the same folder. Rename one."
        return NameConflict(message=message, fatal=True)
    message = f"{opening}. On Windows or macOS they would share a folder, so rename one."
    return NameConflict(message=message, fatal=False)


def are_same_folder(out: Path, first: str, second: str) -> bool:
    """Return whether the file system treats two names in ``out`` as the same folder.

    If neither exists yet, the names are tested in a temporary folder.
    """
    if (out / first).exists() and (out / second).exists():
        return (out / first).samefile(out / second)
    if (out / first).exists() or (out / second).exists():
        return False
    nearest_existing = next(folder for folder in (out.absolute(), *out.absolute().parents) if folder.is_dir())
    try:
        with (
            interrupts.deferred(),
            tempfile.TemporaryDirectory(prefix=".colburn-trial-", dir=nearest_existing) as probe,
        ):
            Path(probe, first).mkdir()
            return Path(probe, second).exists()
    except OSError:  # the folder is not writable; the run itself will report that
        return False
