"""What a lab has to make: a job for each campaign and each comparison in configs/, and whether it is done."""

import os
import re
import tempfile
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from colburn.base import interrupts, limits, output_manifest
from colburn.base.errors import InputError, Problem
from colburn.base.files import matching_files, shown_name
from colburn.base.wording import did_you_mean, join_words, quoted

CONFIGS = Path("configs")
MAKEFILE_NAMES = ("Makefile", "makefile", "GNUmakefile")


@dataclass(frozen=True, kw_only=True)
class Job:
    """A campaign file or a .compare file, and the folder of its outputs.

    A comparison has the campaigns that it lists as ``members``. It is passed over if any is ``gone``.
    """

    path: Path
    folder: Path
    is_comparison: bool = False
    members: tuple["Job", ...] = ()
    gone: tuple[str, ...] = ()
    unreadable: str = ""

    @property
    def name(self) -> str:
        return self.path.stem

    def is_current(self) -> bool:
        """For a comparison, whether it was made from its campaigns' results as they now stand."""
        if self.is_comparison:
            return output_manifest.is_comparison_current([member.folder for member in self.members], self.folder)
        return output_manifest.is_current(self.path, self.folder)


def campaign_files() -> list[Path]:
    return [path for path in matching_files(CONFIGS, "*.toml") if not _is_instruments_file(path)]


def _is_instruments_file(path: Path) -> bool:
    """Some keep it beside their campaigns."""
    try:
        return path.stem.lower() == "instruments" and not re.search(rb"method\W*=", path.read_bytes())
    except OSError:
        return False


def lab_jobs(out: Path) -> list[Job]:
    """The campaigns, then the comparisons."""
    campaigns = [Job(path=path, folder=out / path.stem) for path in campaign_files()]
    by_name = {job.name: job for job in campaigns}
    return campaigns + [_comparison(path, out, by_name) for path in matching_files(CONFIGS, "*.compare")]


def _comparison(path: Path, out: Path, campaigns: dict[str, Job]) -> Job:
    try:
        with path.open("rb") as file:
            data = file.read(limits.CAMPAIGN_BYTES)
    except OSError as error:
        return Job(path=path, folder=out / path.stem, is_comparison=True, unreadable=error.strerror or str(error))
    encoding = "utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    names = [name for line in data.decode(encoding, "replace").splitlines() for name in _names_in(line, campaigns)]
    return Job(
        path=path,
        folder=out / path.stem,
        is_comparison=True,
        members=tuple(campaigns[name] for name in dict.fromkeys(names) if name in campaigns),
        gone=tuple(name for name in names if name not in campaigns),
    )


def _names_in(line: str, known: Collection[str]) -> list[str]:
    """A name may hold spaces or a #, so the line is first tried whole."""
    uncommented = line.partition("#")[0].strip()
    for name in (line.strip(), uncommented):
        if name in known:
            return [name]
    words = uncommented.split()
    return words if not words or any(word in known for word in words) else [uncommented]


def chosen(jobs: Sequence[Job], names: Sequence[str]) -> list[Job]:
    """The jobs of these names, and the campaigns that they compare."""
    known = [job.name for job in jobs]
    if unknown := [name for name in names if name not in known]:
        raise InputError(
            Problem(f"There is no campaign or comparison {quoted(name)} in configs/.{did_you_mean(name, known)}")
            for name in unknown
        )
    needed = {member for job in jobs if job.name in names for member in job.members}
    return [job for job in jobs if job.name in names or job in needed]


def stale(jobs: Sequence[Job]) -> list[Job]:
    """Those that have to be made. A comparison has to be if one of its campaigns has."""
    found: list[Job] = []
    for job in jobs:
        if not job.gone and (any(member in found for member in job.members) or not job.is_current()):
            found.append(job)
    return found


@dataclass(frozen=True, kw_only=True)
class Clash:
    """Files whose names are alike. It is ``fatal`` where their outputs would share a folder."""

    message: str
    fatal: bool


def clashes(paths: Iterable[Path], out: Path) -> dict[Path, Clash]:
    alike = defaultdict(list)
    for path in {os.path.realpath(path): path for path in paths}.values():
        alike[unicodedata.normalize("NFC", path.stem).casefold()].append(path)
    found = {}
    for group in (group for group in alike.values() if len(group) > 1):
        for path in group:
            found[path] = _clash(path, [other for other in group if other != path], out)
    return found


def _clash(path: Path, others: Sequence[Path], out: Path) -> Clash:
    start = f"{shown_name(path)}: its name"
    named = join_words([shown_name(other) for other in others])
    if any(other.stem == path.stem for other in others):
        is_first_served = path.suffix == ".toml" and all(other.suffix == ".compare" for other in others)
        message = f"{start} is also that of {named}, and they cannot share a folder. Rename one."
        return Clash(message=message, fatal=not is_first_served)
    differs = f"{start} differs from that of {named} only in letter case"
    if any(are_one_folder(out, path.stem, other.stem) for other in others):
        return Clash(message=f"{differs}, and here they would be written to the same folder. Rename one.", fatal=True)
    return Clash(message=f"{differs}. On Windows or macOS they would share a folder, so rename one.", fatal=False)


def are_one_folder(out: Path, first: str, second: str) -> bool:
    """Whether the file system takes two names for one. Where neither is there yet, it is tried."""
    if (out / first).exists() and (out / second).exists():
        return (out / first).samefile(out / second)
    if (out / first).exists() or (out / second).exists():
        return False
    nearest = next(folder for folder in (out.absolute(), *out.absolute().parents) if folder.is_dir())
    try:
        with interrupts.deferred(), tempfile.TemporaryDirectory(prefix=".colburn-trial-", dir=nearest) as trial:
            Path(trial, first).mkdir()
            return Path(trial, second).exists()
    except OSError:  # nothing can be written here, which the run itself will tell
        return False
