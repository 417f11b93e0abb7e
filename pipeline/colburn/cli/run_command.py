"""The work of ``colburn run``: run the named campaign files, or all the jobs of the lab that are out of date."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path

from colburn.base.errors import InputError, Problem
from colburn.base.files import matching_files, path_for_message
from colburn.base.output_origin import CONFIGS, PROCESSED
from colburn.base.wording import join_words
from colburn.cli.job_runner import JobOutcome, run_job
from colburn.cli.terminal import (
    EXIT_FAILED,
    EXIT_REFUSED,
    EXIT_WARNED,
    print_lines,
    run_reporting_errors,
    showing_progress,
    worst_status,
)
from colburn.export import output_folder
from colburn.lab import job_list, makefile, overview
from colburn.lab.job_graph import JobGraph
from colburn.lab.job_list import Job
from colburn.lab.status import JobFailure, JobStatus, job_statuses, missing_members_message, status_table


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """The options of the command. ``trials`` is --monte-carlo, and ``processes`` is --jobs."""

    out: Path
    strict: bool
    trials: int | None
    force: bool
    processes: int | None


def run_files(paths: Sequence[Path], options: RunOptions) -> int:
    """Run each campaign file in turn, even if it is up to date. Update the overview page if there is one."""
    if len({path.stem for path in paths}) < len({path.resolve() for path in paths}):
        raise InputError("Two campaign files have the same name, and would be written to the same folder.")
    jobs = [Job(path=path, folder=options.out / path.stem) for path in paths]
    outcomes = _report_name_conflicts(jobs, [*_neighbouring_campaigns(paths), *paths], options.out)
    for job in chain.from_iterable(JobGraph(jobs).stages(jobs)):
        if job not in outcomes:
            with showing_progress(job.name):
                outcomes[job] = run_job(job, options.trials)
            outcomes[job].print()

    exit_statuses = [outcome.status for outcome in outcomes.values()]
    if options.strict and any(outcome.has_warnings for outcome in outcomes.values()):
        exit_statuses.append(EXIT_WARNED)
    exit_statuses.append(refresh_overview(options.out, outcomes))
    # The Makefile of release 0.1.0 runs campaigns in this way. It never passes on an unknown target.
    if _is_run_by_make() and (advice := makefile.update_advice()):
        print_lines(f"note: {advice}", error=True)
    return worst_status(exit_statuses)


def _neighbouring_campaigns(paths: Sequence[Path]) -> list[Path]:
    """Return the campaign files with other names in the same folders."""
    names = {path.stem for path in paths}
    neighbours = []
    for folder in {path.parent for path in paths}:
        neighbours += [path for path in matching_files(folder, "*.toml") if path.stem not in names]
    return neighbours


def _find_jobs(out: Path, only: Sequence[str]) -> tuple[JobGraph, list[Job]]:
    """Return all the jobs of the lab, and the jobs that ``--only`` selects, with their prerequisites."""
    jobs = job_list.lab_jobs(out)
    if not CONFIGS.is_dir():
        raise InputError(
            "There is no folder configs/ here. Go to the lab's folder, name a campaign file, or start one with  "
            "colburn new."
        )
    graph = JobGraph(jobs)
    if not only:
        return graph, jobs
    try:
        return graph, graph.with_prerequisites(job_list.select_jobs(jobs, only))
    except InputError as error:
        raise InputError([*error.problems, *map(Problem, _advice_for_unknown_target())]) from None


def _is_run_by_make() -> bool:
    return "MAKELEVEL" in os.environ


def _advice_for_unknown_target() -> list[str]:
    """make passes on any target that it does not know as the name of a campaign."""
    if advice := makefile.update_advice():
        return [advice]
    if _is_run_by_make():
        return ["To list the other targets, run  make help"]
    return []


def names_a_source_file(only: Sequence[str], out: Path) -> bool:
    """Return whether ``--only`` holds just the path of the makefile or of a file in configs/, and no job's name.

    Under ``make -B``, the Makefile of release f36ca7d tries to remake these files, as in
    ``run --only=Makefile --force``. There is nothing to do for them, and a refusal would make ``make`` fail.
    """
    if len(only) != 1:
        return False
    name = only[0]
    jobs = job_list.lab_jobs(out)
    if any(job.name == name for job in jobs):
        return False
    if name in makefile.NAMES:
        return Path(name).is_file()
    return any(job.path == Path(name) for job in jobs)


def list_jobs_to_run(only: Sequence[str], options: RunOptions) -> int:
    """Print the names of the jobs that a run would do, for ``--dry-run``."""
    graph, selected = _find_jobs(options.out, only)
    print_lines(job.name for job in _jobs_to_run(graph, selected, job_list.stale_jobs(selected), options))
    return 0


def _jobs_to_run(graph: JobGraph, jobs: Sequence[Job], stale: Collection[Job], options: RunOptions) -> list[Job]:
    if options.force:
        stale = jobs
    return graph.jobs_to_run(jobs, stale, options.trials)


def run_lab(only: Sequence[str], options: RunOptions) -> int:
    """Run the jobs that are out of date, write the overview page, and print the table of statuses."""
    try:
        graph, selected = _find_jobs(options.out, only)
    except InputError:
        refresh_overview(options.out, {})  # the campaign that was asked for may have been renamed or deleted
        raise
    jobs = graph.jobs
    if not jobs:
        print_lines("There is no campaign in configs/. Start one with  colburn new.")
        return refresh_overview(options.out, {})
    exit_statuses = [run_reporting_errors(partial(output_folder.restore, job.folder)) for job in selected]
    print_lines((missing_members_message(job) for job in selected if job.missing_members), error=True)
    outcomes = _report_name_conflicts(selected, [job.path for job in jobs], options.out)
    stale = job_list.stale_jobs(jobs)
    unchanged_stale = None
    if pending := [job for job in _jobs_to_run(graph, selected, stale, options) if job not in outcomes]:
        _run_in_parallel(graph, pending, outcomes, options)
    else:
        unchanged_stale = stale  # so that an idle run reads each file only once
    exit_statuses += [outcome.status for outcome in outcomes.values()]

    if outcomes:
        print_lines("")
    get_statuses = partial(_present_statuses, jobs, outcomes, unchanged_stale)
    exit_statuses.append(run_reporting_errors(partial(_write_overview, options.out, get_statuses)))
    statuses = _present_statuses(selected, outcomes, unchanged_stale, {})
    print_lines(status_table(statuses))
    has_new_warnings = any(outcome.has_warnings for outcome in outcomes.values())
    if options.strict and (has_new_warnings or _any_campaign_has_warnings(statuses)):
        exit_statuses.append(EXIT_WARNED)
    return worst_status(exit_statuses)


def _any_campaign_has_warnings(statuses: Sequence[JobStatus]) -> bool:
    campaigns = [status for status in statuses if not status.job.is_comparison]
    return any(status.summary and status.summary.warnings for status in campaigns)


def _report_name_conflicts(jobs: Sequence[Job], paths: Sequence[Path], out: Path) -> dict[Job, JobOutcome]:
    """Print a message for each job whose name conflicts with one of ``paths``. Return the jobs that are refused."""
    conflicts = job_list.name_conflicts(paths, out)
    refused = {}
    for job in jobs:
        conflict = conflicts.get(job.path)
        if conflict is None:
            continue
        if conflict.fatal:
            print_lines(conflict.message, error=True)
            refused[job] = JobOutcome(status=EXIT_REFUSED, message=conflict.message)
        else:
            print_lines(f"warning: {conflict.message}", error=True)
    return refused


def _run_in_parallel(
    graph: JobGraph, jobs: Sequence[Job], outcomes: dict[Job, JobOutcome], options: RunOptions
) -> None:
    """Run each job after its prerequisites. Print each outcome when it arrives, and add it to ``outcomes``."""
    from colburn.cli.progress_line import showing_progress_line
    from colburn.lab.workers import Workers, core_count

    stages = list(graph.stages(jobs))
    worker_count = min(_process_count(options.processes, core_count()), max(map(len, stages)))
    with showing_progress_line(len(jobs)) as progress_line:

        def show_activity(job: Job, activity: str) -> None:
            progress_line.set_activity(job.name, activity)

        def record(job: Job, outcome: JobOutcome | None) -> None:
            outcomes[job] = outcome or _recover_from_dead_worker(job)
            with progress_line.finishing(job.name):
                outcomes[job].print()

        with Workers(partial(run_job, trials=options.trials), worker_count, show_activity) as workers:
            for stage in stages:
                for job in stage:
                    if skipped := _skip_after_failure(job, graph.prerequisites[job], outcomes):
                        record(job, skipped)
                for job, outcome in workers.results([job for job in stage if job not in outcomes]):
                    record(job, outcome)


def _process_count(requested: int | None, cores: int) -> int:
    """Return the number of processes for --jobs. More than one per core would only use up the memory.

    Two are always allowed, since the work is then kept apart from the process that reports on it.
    """
    if requested is None:
        return cores
    return min(requested, max(cores, 2))


def _skip_after_failure(
    job: Job, prerequisites: Sequence[Job], outcomes: Mapping[Job, JobOutcome]
) -> JobOutcome | None:
    failed = [other.name for other in prerequisites if other in outcomes and outcomes[other].failure]
    if not failed:
        return None
    return JobOutcome(message=f"{path_for_message(job.path)} is skipped, because {join_words(failed)} gave no result.")


def _recover_from_dead_worker(job: Job) -> JobOutcome:
    """Restore the earlier outputs of a job whose worker process died, and return its failure."""
    message = (
        f"{path_for_message(job.path)}: the process that was running it was stopped, perhaps for lack of memory. "
        "Earlier outputs are kept. Try  colburn run --jobs 1."
    )
    run_reporting_errors(partial(output_folder.restore, job.folder))
    return JobOutcome(status=EXIT_FAILED, message=message)


def _present_statuses(
    jobs: Sequence[Job],
    outcomes: Mapping[Job, JobOutcome],
    stale: Mapping[Job, str] | None,
    earlier_failures: Mapping[str, JobFailure],
) -> list[JobStatus]:
    """Return the status of each job. An earlier failure remains until the job is run again or is up to date.

    If ``stale`` is None, the files are read to find the jobs that are out of date.
    """
    if stale is None:
        stale = job_list.stale_jobs(jobs)
    outcome_by_path = {os.path.realpath(job.path): outcome for job, outcome in outcomes.items()}
    failures = {}
    for job in jobs:
        failure = None
        if outcome := outcome_by_path.get(os.path.realpath(job.path)) or _skip_after_failure(
            job, job.members, outcomes
        ):
            failure = outcome.failure
        elif job in stale:
            failure = earlier_failures.get(job.path.name)
        if failure:
            failures[job.path.name] = failure
    return job_statuses(jobs, stale, failures)


def _write_overview(out: Path, get_statuses: overview.StatusFunction) -> None:
    if page := overview.update(out, get_statuses):
        print_lines(f"overview: {path_for_message(page)}")


def refresh_overview(out: Path, outcomes: Mapping[Job, JobOutcome]) -> int:
    """Bring this lab's overview page up to date, if it has one, and return an exit status."""

    def refresh() -> None:
        is_in_a_lab = CONFIGS.is_dir() or out == PROCESSED
        if is_in_a_lab and overview.exists(out):
            overview.update(out, partial(_present_statuses, job_list.lab_jobs(out), outcomes, None))

    return run_reporting_errors(refresh)
