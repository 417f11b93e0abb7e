"""Which jobs read the outputs of which others, and so in which order they must be run."""

import fnmatch
import os
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from colburn.base import staleness
from colburn.base.errors import InputError
from colburn.base.files import relative_path
from colburn.lab.job_list import Job


class JobGraph:
    """Jobs, each with its prerequisites: the members of a comparison, or the campaigns whose outputs it reads."""

    def __init__(self, jobs: Sequence[Job]) -> None:
        self.jobs = jobs
        campaigns = [job for job in jobs if not job.is_comparison]
        writers = {_real_name(job.folder / name): job for job in campaigns for name in staleness.TABLE_FILES}
        self.prerequisites = {job: list(job.members) for job in jobs}
        for job in campaigns:
            self.prerequisites[job] = _campaigns_read_by(job, writers)

    def with_prerequisites(self, jobs: Iterable[Job]) -> list[Job]:
        """Return these jobs, and all that they depend on."""
        selected = set(jobs)
        while added := {other for job in selected for other in self.prerequisites[job]} - selected:
            selected |= added
        return [job for job in self.jobs if job in selected]

    def jobs_to_run(self, jobs: Sequence[Job], stale: Collection[Job], trials: int | None) -> list[Job]:
        """Return those of the jobs that are ``stale``, were run with another --monte-carlo, or depend on such a job."""
        wanted = set(stale)
        wanted.update(job for job in jobs if not job.is_comparison and not staleness.has_trials(job.folder, trials))
        while added := {job for job in jobs if wanted.intersection(self.prerequisites[job])} - wanted:
            wanted |= added
        return [job for job in jobs if job in wanted and not job.missing_members]

    def stages(self, jobs: Iterable[Job]) -> Iterator[list[Job]]:
        """Yield groups of jobs that can run at the same time, each after its prerequisites.

        Campaigns that read each other's outputs have no such order. They are run one by one, as they are listed.
        """
        waiting = dict.fromkeys(jobs)
        while waiting:
            ready = [job for job in waiting if waiting.keys().isdisjoint(self.prerequisites[job])]
            stage = ready or [next(iter(waiting))]
            yield stage
            for job in stage:
                del waiting[job]


def _real_name(path: Path) -> str:
    """Return one spelling for a path or glob. It is relative, as the lab's own path may have the signs of a glob."""
    return relative_path(Path(os.path.realpath(path)), Path.cwd())


def _campaigns_read_by(job: Job, writers: Mapping[str, Job]) -> list[Job]:
    """Return the other campaigns whose outputs match this one's paths and globs, even if they do not exist yet."""
    names = []
    for pattern in _file_patterns(job):
        without_worksheet = pattern.rpartition("#")[0]
        for file_pattern in filter(None, (pattern, without_worksheet)):
            glob = _real_name(job.path.parent / file_pattern.replace("\\", "/"))
            matches = fnmatch.filter(writers, glob) or fnmatch.filter(writers, glob.replace("[", "[[]"))
            # In fnmatch, a single * also matches a slash.
            names += [name for name in matches if "**" in glob or name.count("/") == glob.count("/")]
    return list(dict.fromkeys(writers[name] for name in names if writers[name] != job))


def _file_patterns(job: Job) -> list[str]:
    """Return the paths and globs of a campaign. The manifest is asked first, so that an idle run loads no library."""
    patterns = staleness.recorded_patterns(job.path, job.folder)
    if patterns is None:
        from colburn.campaign.loading import load_campaign

        try:
            patterns = list(load_campaign(job.path).campaign.data or ())
        except InputError:  # the run of the campaign will report that
            return []
    return [pattern for pattern in patterns if "\0" not in pattern]
