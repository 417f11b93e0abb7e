"""The status of each job of a lab, read from its stored outputs, and the table that shows it in the terminal."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from colburn.base import output_manifest
from colburn.base.files import path_for_message
from colburn.base.stored_summary import StoredSummary
from colburn.base.wording import join_words, quoted
from colburn.lab.job_list import Job

State = Literal["up to date", "out of date", "not yet run", "skipped", "refused", "failed"]
_MAX_ROWS_PER_JOB = 4
_MAX_COLUMN_WIDTH = 60  # characters; a longer cell is shown whole, but does not widen its column


@dataclass(frozen=True, kw_only=True)
class JobFailure:
    """Why the last attempt at a job gave no report. The overview page stores these fields by name."""

    state: State
    message: str


@dataclass(frozen=True, kw_only=True)
class JobStatus:
    """The state of a job, and the names of its output files.

    Only a job that is up to date has a ``summary``, so that an earlier result is never shown as the present one.
    ``message`` says why the job gave no report, and ``change`` says what has made its outputs out of date.
    """

    job: Job
    state: State
    message: str = ""
    change: str = ""
    summary: StoredSummary | None = None
    outputs: Sequence[str] = ()

    @property
    def has_report(self) -> bool:
        return "report.html" in self.outputs and (self.job.folder / "report.html").is_file()


def missing_members_message(job: Job) -> str:
    names = join_words([quoted(name) for name in job.missing_members])
    return f"{path_for_message(job.path)} names a campaign that is not in configs/: {names}. The comparison is skipped."


def job_statuses(jobs: Sequence[Job], stale: Mapping[Job, str], failures: Mapping[str, JobFailure]) -> list[JobStatus]:
    """Return the status of each job. The keys of ``failures`` are the names of the jobs' files."""
    return [_job_status(job, stale.get(job, ""), failures.get(job.path.name)) for job in jobs]


def _job_status(job: Job, change: str, failure: JobFailure | None) -> JobStatus:
    outputs = output_manifest.output_names(job.folder)
    if job.is_comparison != ("comparison.json" in outputs):  # the folder belongs to another job with the same name
        outputs = []
    if job.missing_members:
        return JobStatus(job=job, state="skipped", message=missing_members_message(job), outputs=outputs)
    if failure:
        return JobStatus(job=job, state=failure.state, message=failure.message, outputs=outputs)
    if change and outputs:
        return JobStatus(job=job, state="out of date", change=change, outputs=outputs)
    if change:
        return JobStatus(job=job, state="not yet run", outputs=outputs)
    summary = StoredSummary.from_dict(output_manifest.stored_summary(job.folder))
    return JobStatus(job=job, state="up to date", summary=summary, outputs=outputs)


def other_output_folders(out: Path, jobs: Sequence[Job]) -> list[str]:
    """Return the names of the folders in ``out`` that hold Colburn's outputs, but belong to none of these jobs."""
    job_names = {job.name.casefold() for job in jobs}
    folders = [folder for folder in out.glob("*") if folder.name.casefold() not in job_names]
    return sorted(folder.name for folder in folders if output_manifest.output_names(folder))


def status_table(statuses: Sequence[JobStatus]) -> list[str]:
    """Return the lines of a table with a row for each job, and one more row for each further curve."""
    rows = [["campaign", "correlation", "warnings", "report"]]
    for status in statuses:
        rows += _job_rows(status)
    return _align_columns(rows)


def _job_rows(status: JobStatus) -> list[list[str]]:
    first_result, *further_results = _result_texts(status)
    name, warning_count, report = status.job.name, "-", "-"
    if status.summary:
        warning_count = str(len(status.summary.warnings))
        if status.summary.simulated:
            name += " [simulated]"
    if status.state == "up to date":
        report = path_for_message(status.job.folder / "report.html")
    return [[name, first_result, warning_count, report], *(["", result, "", ""] for result in further_results)]


def _result_texts(status: JobStatus) -> list[str]:
    """Return the job's correlations or verdicts, or its state if it has no present result."""
    if not status.summary:
        return [status.state]
    lines = status.summary.lines
    show_names = len(lines) > 1 or not status.job.is_comparison
    texts = []
    for line in lines:
        if line.name and show_names:
            texts.append(f"{line.name}: {line.text}")
        else:
            texts.append(line.text)
    if len(texts) > _MAX_ROWS_PER_JOB:
        shown_count = _MAX_ROWS_PER_JOB - 1
        return [*texts[:shown_count], f"... and {len(texts) - shown_count} more"]
    return texts or ["no correlation"]


def _align_columns(rows: list[list[str]]) -> list[str]:
    padded_columns = []
    for column in zip(*rows, strict=True):
        cells = [" ".join(cell.split()) for cell in column]
        width = max(len(cell) for cell in cells if len(cell) <= _MAX_COLUMN_WIDTH)
        padded_columns.append([cell.ljust(width) for cell in cells])
    return ["  ".join(row).rstrip() for row in zip(*padded_columns, strict=True)]
