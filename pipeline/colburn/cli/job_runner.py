"""Run one campaign or comparison. Its messages are collected, so that those of parallel jobs are not mixed."""

from dataclasses import dataclass, field
from pathlib import Path

from colburn.base import progress, staleness
from colburn.base.errors import InputError, Problem
from colburn.base.files import path_for_message
from colburn.base.findings import Finding
from colburn.cli.terminal import EXIT_FAILED, EXIT_REFUSED, describe_failure, print_lines
from colburn.export import output_folder
from colburn.lab.job_list import Job
from colburn.lab.status import JobFailure, State
from colburn.lab.stored_results import remedy_for_input

# The state of a job that gave no report, by its exit status.
_FAILURE_STATES: dict[int, State] = {0: "skipped", EXIT_REFUSED: "refused", EXIT_FAILED: "failed"}


@dataclass(kw_only=True)
class JobOutcome:
    """The exit status of a job, and the text to print about it.

    ``summary`` goes to standard output, and ``remarks`` to standard error. ``message`` says why there is no report.
    """

    status: int = 0
    message: str = ""
    summary: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    has_warnings: bool = False
    report: Path | None = None

    @property
    def failure(self) -> JobFailure | None:
        if not self.message:
            return None
        return JobFailure(state=_FAILURE_STATES[self.status], message=self.message)

    def print(self) -> None:
        print_lines(self.summary)
        print_lines((f"  {line}" for line in self.remarks), error=True)
        if self.message:
            print_lines(self.message, error=True)
        if self.report:
            print_lines(f"  report: {path_for_message(self.report)}")


def run_job(job: Job, trials: int | None = None) -> JobOutcome:
    """Run a job and write its outputs. An error is returned in the outcome. ``trials`` is for Monte Carlo."""
    remarks: list[str] = []
    token = progress.warning_listener.set(remarks.append)
    try:
        output_folder.restore(job.folder)
        outcome = _run_comparison(job) if job.is_comparison else _run_campaign(job, trials)
    except Exception as error:
        status, message = describe_failure(error)
        outcome = JobOutcome(status=status, message=message)
    finally:
        progress.warning_listener.reset(token)
    outcome.remarks += remarks
    return outcome


def _run_campaign(job: Job, trials: int | None) -> JobOutcome:
    from colburn.analysis import analyse
    from colburn.report.text_summary import finding_lines, summary_lines
    from colburn.results.record import record_of

    result = analyse(job.path, monte_carlo=trials)
    report = result.write(job.folder)
    findings = list(result.findings)
    if stale := staleness.stale_input(job.path, job.folder):
        statement = f"This result is out of date, because {stale.clause}."
        findings.insert(0, Finding("out-of-date", "warning", statement, remedy_for_input(stale)))
    return JobOutcome(
        summary=summary_lines(record_of(result)),
        remarks=finding_lines(findings),
        has_warnings=any(finding.severity == "warning" for finding in findings),
        report=report,
    )


def _run_comparison(job: Job) -> JobOutcome:
    from colburn.export import outputs, results_json
    from colburn.report.comparison import comparison_lines
    from colburn.results.campaign_comparison import check_campaign_count

    if job.read_error:
        raise InputError(Problem(f"this file cannot be read: {job.read_error}.", path_for_message(job.path)))
    folders = [member.folder for member in job.members]
    sources = staleness.comparison_sources(folders)
    try:
        check_campaign_count(len(folders))
        comparison = results_json.read_comparison(folders)
    except InputError as error:
        raise InputError(_with_file(problem, job.path) for problem in error.problems) from None
    return JobOutcome(
        summary=comparison_lines(comparison),
        remarks=comparison.warnings,
        report=outputs.write_comparison(comparison, job.folder, sources),
    )


def _with_file(problem: Problem, path: Path) -> Problem:
    """Return the problem, located in ``path`` if it names no file of its own."""
    if problem.file:
        return problem
    return Problem(problem.reason, path_for_message(path), key=problem.key)
