"""Write and remove index.html, the overview page of all the campaigns in a lab.

The page ends with two HTML comments. The first stores the failures of jobs, so that later runs can still show them.
The second is a SHA-256 checksum, which shows whether the user has edited the page.
"""

import base64
import hashlib
import json
import os
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any
from urllib.parse import quote

from colburn.base import windows_files
from colburn.base.files import path_for_message
from colburn.base.progress import warn_user
from colburn.base.wording import format_count, printable
from colburn.export.folder_lock import LOCK_FILE_NAME, lock_folder
from colburn.export.output_folder import keep_edited_output
from colburn.export.staging import write_and_sync
from colburn.lab.status import JobFailure, JobStatus, other_output_folders
from colburn.report.notation import typeset

PAGE_NAME = "index.html"
_TEMPORARY_NAME = ".colburn-index"
_GENERATOR_TAG = b'<meta name="generator" content="colburn overview">'
_PAGE_PARTS = re.compile(
    rb"(?P<body>.*<!-- (?P<failures>[\w+/=]*) -->\n)<!-- (?P<checksum>[0-9a-f]{64}) -->\n", re.DOTALL
)
_MAX_CORRELATIONS_SHOWN = 8

# Gives the status of every job, from the failures that the previous page stored.
StatusFunction = Callable[[Mapping[str, JobFailure]], Sequence[JobStatus]]


@dataclass(frozen=True, kw_only=True)
class _ExistingPage:
    content: bytes
    failures: dict[str, JobFailure]
    is_from_colburn: bool
    is_edited: bool


def _read_page(out: Path) -> _ExistingPage | None:
    path = out / PAGE_NAME
    if not os.path.lexists(path):
        return None
    content = path.read_bytes() if path.is_file() else b""
    parts = _PAGE_PARTS.fullmatch(content)
    if not parts or _checksum(parts["body"]) != parts["checksum"]:
        return _ExistingPage(content=content, failures={}, is_from_colburn=_GENERATOR_TAG in content, is_edited=True)
    failures = _decode_failures(parts["failures"])
    return _ExistingPage(content=content, failures=failures, is_from_colburn=True, is_edited=False)


def _checksum(body: bytes) -> bytes:
    return hashlib.sha256(body).hexdigest().encode("ascii")


def _encode_failures(statuses: Sequence[JobStatus]) -> bytes:
    failures = {}
    for status in statuses:
        if status.message and not status.job.missing_members:
            failures[status.job.path.name] = asdict(JobFailure(state=status.state, message=status.message))
    return base64.b64encode(json.dumps(failures).encode())


def _decode_failures(encoded: bytes) -> dict[str, JobFailure]:
    failures = {}
    for file_name, fields in json.loads(base64.b64decode(encoded)).items():
        if fields["state"] == "passed over":  # the name of this state in the pages of an earlier release
            fields["state"] = "skipped"
        failures[file_name] = JobFailure(**fields)
    return failures


def _has_working_files(out: Path) -> bool:
    """Return whether a lock or a temporary page is present, as after a run that was killed."""
    return (out / LOCK_FILE_NAME).exists() or (out / _TEMPORARY_NAME).exists()


def exists(out: Path) -> bool:
    """Return whether the folder has an overview page that Colburn wrote."""
    existing = _read_page(out)
    return existing is not None and existing.is_from_colburn


def update(out: Path, get_statuses: StatusFunction) -> Path | None:
    """Write the page if it has changed, and return its path. Return None if index.html is the user's own file."""
    path, temporary = out / PAGE_NAME, out / _TEMPORARY_NAME
    existing = _read_page(out)
    if existing and not existing.is_from_colburn:
        warn_user(
            f"{path_for_message(path)}: Colburn did not write this file. To get the overview of the lab, move the file."
        )
        return None
    if (
        existing
        and not _has_working_files(out)
        and existing.content == render_page(out, get_statuses(existing.failures))
    ):
        return path
    with lock_folder(out):
        existing = _read_page(out)  # another run may have written it while this one waited for the lock
        earlier_failures = existing.failures if existing else {}
        try:
            write_and_sync(temporary, [render_page(out, get_statuses(earlier_failures))])
            if existing and existing.is_edited:
                keep_edited_output(path)
            windows_files.replace(temporary, path)
        finally:
            temporary.unlink(missing_ok=True)
    return path


def remove(out: Path) -> None:
    """Remove the page. An edited page is kept under another name, and the user's own index.html is not touched."""
    if not (exists(out) or _has_working_files(out)):
        return
    with lock_folder(out):
        (out / _TEMPORARY_NAME).unlink(missing_ok=True)
        existing = _read_page(out)
        if existing and existing.is_from_colburn:
            if existing.is_edited:
                keep_edited_output(out / PAGE_NAME)
            else:
                windows_files.remove(out / PAGE_NAME)


def render_page(out: Path, statuses: Sequence[JobStatus]) -> bytes:
    """Return the HTML of the page, followed by the stored failures and the checksum."""
    import jinja2

    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = environment.from_string((files("colburn.lab") / "overview.html").read_text(encoding="utf-8"))
    html = template.render(
        totals=_totals_sentence(statuses),
        entries=[_template_entry(status) for status in statuses],
        other_folders=other_output_folders(out, [status.job for status in statuses]),
    )
    body = b"%b\n<!-- %b -->\n" % (printable(html).encode("utf-8"), _encode_failures(statuses))
    return b"%b<!-- %b -->\n" % (body, _checksum(body))


def _totals_sentence(statuses: Sequence[JobStatus]) -> str:
    """Return a sentence such as "3 campaigns and 1 comparison: 3 up to date, 1 refused."."""
    comparison_count = sum(status.job.is_comparison for status in statuses)
    sentence = format_count(len(statuses) - comparison_count, "campaign")
    if comparison_count:
        sentence += f" and {format_count(comparison_count, 'comparison')}"
    if state_counts := Counter(status.state for status in statuses):
        sentence += ": " + ", ".join(f"{count} {state}" for state, count in state_counts.items())
    return f"{sentence}."


def _template_entry(status: JobStatus) -> dict[str, Any]:
    """Return the values that overview.html needs for one job."""
    lines = status.summary.lines if status.summary else []
    return {
        "status": status,
        "summary": status.summary,
        "folder": quote(os.fsencode(status.job.name)),
        "thumbnail": _thumbnail(status),
        "lines": [(line, _mathml(line.notation)) for line in lines[:_MAX_CORRELATIONS_SHOWN]],
        "omitted_count": max(len(lines) - _MAX_CORRELATIONS_SHOWN, 0),
    }


def _thumbnail(status: JobStatus) -> str | None:
    """Return the figure of the fit, or else the first figure. A job with no present result has none."""
    if not status.summary:
        return None
    figures = [name for name in status.outputs if name.endswith(".svg")]
    if "figures/fit.svg" in figures:
        return "figures/fit.svg"
    return next(iter(figures), None)


def _mathml(notation: str) -> str:
    """Return an equation as MathML, or an empty string if the page must show its plain text."""
    if not notation:
        return ""
    try:
        return typeset(notation)[0]
    except IndexError:  # the manifest is damaged
        return ""
