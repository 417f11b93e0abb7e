"""Where each of a lab's jobs stands, from what is stored, and that as a short table."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from colburn.base import output_manifest
from colburn.base.files import shown_name
from colburn.base.stored_summary import StoredSummary
from colburn.base.wording import join_words, quoted
from colburn.lab.job_list import Job

State = Literal["up to date", "out of date", "not yet run", "passed over", "refused", "failed"]
_LINES_SHOWN, _ALIGNED_UP_TO = 4, 60


@dataclass(frozen=True, kw_only=True)
class JobFailure:
    """Why the last attempt at a job gave no report."""

    state: State
    message: str


@dataclass(frozen=True, kw_only=True)
class JobStatus:
    """Only a job that is up to date has a ``headline``: an earlier result must not pass for the present one."""

    job: Job
    state: State
    message: str = ""
    headline: StoredSummary | None = None
    outputs: Sequence[str] = ()

    @property
    def has_report(self) -> bool:
        return "report.html" in self.outputs and (self.job.folder / "report.html").is_file()


def passed_over(job: Job) -> str:
    names = join_words([quoted(name) for name in job.gone])
    return f"{shown_name(job.path)} names a campaign that is not in configs/: {names}. It is passed over."


def job_statuses(jobs: Sequence[Job], stale: Collection[Job], setbacks: Mapping[str, JobFailure]) -> list[JobStatus]:
    """``setbacks`` go by the name of the job's file."""
    return [_standing(job, job in stale, setbacks.get(job.path.name)) for job in jobs]


def _standing(job: Job, is_stale: bool, setback: JobFailure | None) -> JobStatus:
    outputs = output_manifest.outputs(job.folder)
    if job.is_comparison != ("comparison.json" in outputs):  # the folder is a namesake's
        outputs = []
    if job.gone:
        return JobStatus(job=job, state="passed over", message=passed_over(job), outputs=outputs)
    if setback:
        return JobStatus(job=job, state=setback.state, message=setback.message, outputs=outputs)
    if is_stale:
        return JobStatus(job=job, state="out of date" if outputs else "not yet run", outputs=outputs)
    headline = StoredSummary.from_dict(output_manifest.headline(job.folder))
    return JobStatus(job=job, state="up to date", headline=headline, outputs=outputs)


def table(found: Sequence[JobStatus]) -> list[str]:
    """A row for each job, and one more for each further curve."""
    rows = [["campaign", "correlation", "warnings", "report"]]
    for standing in found:
        first, *others = _results(standing)
        name, warnings, report = standing.job.name, "-", "-"
        if standing.headline:
            name += " [simulated]" if standing.headline.simulated else ""
            warnings = str(len(standing.headline.warnings))
        if standing.state == "up to date":
            report = shown_name(standing.job.folder / "report.html")
        rows += [[name, first, warnings, report], *(["", other, "", ""] for other in others)]
    rows = [[" ".join(cell.split()) for cell in row] for row in rows]
    widths = [max(len(cell) for cell in column if len(cell) <= _ALIGNED_UP_TO) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _results(standing: JobStatus) -> list[str]:
    if not standing.headline:
        return [standing.state]
    lines = standing.headline.lines
    is_named = len(lines) > 1 or not standing.job.is_comparison
    texts = [f"{line.name}: {line.text}" if line.name and is_named else line.text for line in lines]
    if len(texts) > _LINES_SHOWN:
        return [*texts[: _LINES_SHOWN - 1], f"... and {len(texts) - _LINES_SHOWN + 1} more"]
    return texts or ["no correlation"]
