"""Make one campaign or comparison, and keep what there is to say of it, so that jobs side by side do not mix."""

from dataclasses import dataclass, field
from pathlib import Path

from colburn.base import progress
from colburn.base.errors import InputError, Problem
from colburn.base.files import shown_name
from colburn.cli.terminal import FAILED, REFUSED, explained, say
from colburn.export import output_folder
from colburn.lab.job_list import Job
from colburn.lab.status import JobFailure, State

_STATES: dict[int, State] = {0: "passed over", REFUSED: "refused", FAILED: "failed"}


@dataclass(kw_only=True)
class Outcome:
    """``summary`` is for standard output, and ``remarks`` and the ``message`` of a failure for standard error."""

    status: int = 0
    message: str = ""
    summary: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    has_warnings: bool = False
    report: Path | None = None

    @property
    def setback(self) -> JobFailure | None:
        return JobFailure(state=_STATES[self.status], message=self.message) if self.message else None

    def tell(self) -> None:
        say(self.summary)
        say((f"  {line}" for line in self.remarks), error=True)
        if self.message:
            say(self.message, error=True)
        if self.report:
            say(f"  report: {shown_name(self.report)}")


def make(job: Job, trials: int | None = None) -> Outcome:
    outcome, remarks = Outcome(), list[str]()
    token = progress.remark_listener.set(remarks.append)
    try:
        output_folder.restore(job.folder)
        outcome = _comparison(job) if job.is_comparison else _campaign(job, trials)
    except Exception as error:
        outcome.status, outcome.message = explained(error)
    finally:
        progress.remark_listener.reset(token)
    outcome.remarks += remarks
    return outcome


def _campaign(job: Job, trials: int | None) -> Outcome:
    from colburn.analysis import analyse
    from colburn.report.text_summary import finding_lines, summary_lines
    from colburn.results.record import record_of

    result = analyse(job.path, monte_carlo=trials)
    return Outcome(
        summary=summary_lines(record_of(result)),
        remarks=finding_lines(result.findings),
        has_warnings=any(finding.severity == "warning" for finding in result.findings),
        report=result.write(job.folder),
    )


def _comparison(job: Job) -> Outcome:
    from colburn.export import outputs, results_json
    from colburn.report.comparison import comparison_lines

    if job.unreadable:
        raise InputError(Problem(f"cannot be read: {job.unreadable}.", shown_name(job.path)))
    try:
        found = results_json.compare([member.folder for member in job.members])
    except InputError as error:
        place = shown_name(job.path)
        raise InputError(one if one.file else Problem(one.cause, place) for one in error.problems) from None
    return Outcome(
        summary=comparison_lines(found), remarks=found.cautions, report=outputs.write_comparison(found, job.folder)
    )
