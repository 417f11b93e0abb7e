"""``colburn run``: the campaigns that are named, or all that is stale in the lab."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from colburn.base.errors import InputError
from colburn.base.files import matching_files, shown_name
from colburn.base.wording import join_words
from colburn.cli.job_runner import Outcome, make
from colburn.cli.terminal import FAILED, REFUSED, WARNED, attempt, say, showing_progress, worst
from colburn.export import output_folder
from colburn.lab import job_list, overview
from colburn.lab.job_list import Job
from colburn.lab.status import JobFailure, JobStatus, job_statuses, passed_over, table


@dataclass(frozen=True, kw_only=True)
class Options:
    out: Path
    strict: bool
    trials: int | None
    force: bool
    processes: int | None


def run_named(paths: Sequence[Path], options: Options) -> int:
    """Make each in turn, stale or not. An overview that is there is kept true."""
    if len({path.stem for path in paths}) < len({path.resolve() for path in paths}):
        raise InputError("Two campaign files have the same name, and would be written to the same folder.")
    jobs = [Job(path=path, folder=options.out / path.stem) for path in paths]
    neighbours = [other for home in {path.parent for path in paths} for other in matching_files(home, "*.toml")]
    stems = {path.stem for path in paths}
    outcomes = _clashing(jobs, [*(other for other in neighbours if other.stem not in stems), *paths], options.out)
    for job in jobs:
        if job not in outcomes:
            with showing_progress(job.name):
                outcomes[job] = make(job, options.trials)
            outcomes[job].tell()
    statuses = [outcome.status for outcome in outcomes.values()]
    if options.strict and any(outcome.has_warnings for outcome in outcomes.values()):
        statuses.append(WARNED)
    if job_list.CONFIGS.is_dir() and overview.exists(options.out):
        statuses.append(attempt(lambda: _update_overview(options.out, outcomes)))
    return worst(statuses)


def _jobs(out: Path, only: Sequence[str]) -> tuple[list[Job], list[Job]]:
    """All the lab's jobs, and those that are asked for."""
    jobs = job_list.lab_jobs(out)
    if not job_list.CONFIGS.is_dir():
        raise InputError(
            "There is no folder configs/ here. Go to the lab's folder, name a campaign file, or start one with  "
            "colburn new."
        )
    return jobs, job_list.chosen(jobs, only) if only else jobs


def names_a_source_file(only: Sequence[str], out: Path) -> bool:
    """Return whether ``--only`` holds just the path of the makefile or of a file in configs/, and no job's name.

    Under ``make -B``, the Makefile of an existing lab may try to remake these files, as in
    ``run --only=Makefile --force``. There is nothing to do for them, and a refusal would make ``make`` fail.
    """
    if len(only) != 1:
        return False
    name = only[0]
    jobs = job_list.lab_jobs(out)
    if any(job.name == name for job in jobs):
        return False
    if name in job_list.MAKEFILE_NAMES:
        return Path(name).is_file()
    return any(job.path == Path(name) for job in jobs)


def list_stale(only: Sequence[str], options: Options) -> int:
    _, wanted = _jobs(options.out, only)
    say(job.name for job in _due(wanted, options))
    return 0


def _due(jobs: Sequence[Job], options: Options) -> list[Job]:
    if options.force or options.trials:
        return [job for job in jobs if not job.gone]
    return job_list.stale(jobs)


def run_lab(only: Sequence[str], options: Options) -> int:
    """Make what is stale, write the overview, and end with the table."""
    jobs, wanted = _jobs(options.out, only)
    if not jobs:
        say("There is no campaign in configs/ yet. Start one with  colburn new.")
        return 0
    statuses = [attempt(partial(output_folder.restore, job.folder)) for job in wanted]
    say((passed_over(job) for job in wanted if job.gone), error=True)
    outcomes = _clashing(wanted, [job.path for job in jobs], options.out)
    if due := [job for job in _due(wanted, options) if job not in outcomes]:
        _make_all(due, outcomes, options)
    statuses += [outcome.status for outcome in outcomes.values()]

    if outcomes:
        say("")
    statuses.append(attempt(lambda: _update_overview(options.out, outcomes, tell=True)))
    found = _survey(wanted, outcomes, {})
    say(table(found))
    if options.strict and any(one.headline and one.headline.warnings for one in found if not one.job.is_comparison):
        statuses.append(WARNED)
    return worst(statuses)


def _clashing(jobs: Sequence[Job], paths: Sequence[Path], out: Path) -> dict[Job, Outcome]:
    """Tell of names that are alike, and give the refusals."""
    clashes, refused = job_list.clashes(paths, out), {}
    for job in (job for job in jobs if job.path in clashes):
        clash = clashes[job.path]
        say(clash.message if clash.fatal else f"warning: {clash.message}", error=True)
        if clash.fatal:
            refused[job] = Outcome(status=REFUSED, message=clash.message)
    return refused


def _make_all(due: Sequence[Job], outcomes: dict[Job, Outcome], options: Options) -> None:
    """The campaigns side by side, and then the comparisons. Each outcome is told as it comes, and recorded."""
    from colburn.cli.progress_line import showing_progress_line
    from colburn.lab.workers import Workers, cores

    campaigns = [job for job in due if not job.is_comparison]
    comparisons = [job for job in due if job.is_comparison]
    count = min(options.processes or cores(), max(len(campaigns), len(comparisons)))
    work = partial(make, trials=options.trials)
    with (
        showing_progress_line(len(due)) as tally,
        Workers(work, count, lambda job, text: tally.doing(job.name, text)) as team,
    ):

        def record(job: Job, outcome: Outcome | None) -> None:
            outcomes[job] = outcome or _died(job)
            with tally.finishing(job.name):
                outcomes[job].tell()

        for job, outcome in team.results(campaigns):
            record(job, outcome)
        for job in comparisons:
            if lacking := [one.name for one in job.members if one in outcomes and outcomes[one].status]:
                message = f"{shown_name(job.path)} is passed over, since {join_words(lacking)} gave no result."
                record(job, Outcome(message=message))
        for job, outcome in team.results([job for job in comparisons if job not in outcomes]):
            record(job, outcome)


def _died(job: Job) -> Outcome:
    message = (
        f"{shown_name(job.path)}: the process that was working on it was stopped, perhaps for lack of memory. "
        "Earlier outputs are kept. Try  colburn run --jobs 1."
    )
    attempt(partial(output_folder.restore, job.folder))
    return Outcome(status=FAILED, message=message)


def _survey(jobs: Sequence[Job], outcomes: Mapping[Job, Outcome], earlier: Mapping[str, JobFailure]) -> list[JobStatus]:
    """An earlier setback stands until the job is tried again, or is found to be up to date."""
    stale = job_list.stale(jobs)
    latest = {os.path.realpath(job.path): outcome for job, outcome in outcomes.items()}
    setbacks = {}
    for job in jobs:
        if outcome := latest.get(os.path.realpath(job.path)):
            setback = outcome.setback
        else:
            setback = earlier.get(job.path.name) if job in stale else None
        if setback:
            setbacks[job.path.name] = setback
    return job_statuses(jobs, stale, setbacks)


def _update_overview(out: Path, outcomes: Mapping[Job, Outcome], *, tell: bool = False) -> None:
    page = overview.update(out, partial(_survey, job_list.lab_jobs(out), outcomes))
    if page and tell:
        say(f"overview: {shown_name(page)}")
