"""index.html, the page of all a lab's campaigns.

Its last line holds the refusals, so that they outlast the run that met them, and a digest, which tells an edited page.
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

from colburn.base.files import shown_name
from colburn.base.progress import remark
from colburn.base.wording import format_count, printable
from colburn.export.folder_lock import LOCK, lock_folder
from colburn.export.output_folder import keep
from colburn.export.staging import write_through
from colburn.lab.status import JobFailure, JobStatus
from colburn.report.notation import typeset

NAME = "index.html"
_DRAFT = ".colburn-index"
_MARK = b'<meta name="generator" content="colburn overview">'
_SEALED = re.compile(rb"(.*<!-- ([\w+/=]*) -->\n)<!-- ([0-9a-f]{64}) -->\n", re.DOTALL)
_LINES_SHOWN = 8

Survey = Callable[[Mapping[str, JobFailure]], Sequence[JobStatus]]


@dataclass(frozen=True, kw_only=True)
class _Stored:
    content: bytes
    setbacks: dict[str, JobFailure]
    is_ours: bool
    is_edited: bool


def _stored(out: Path) -> _Stored | None:
    if not os.path.lexists(out / NAME):
        return None
    content = (out / NAME).read_bytes() if (out / NAME).is_file() else b""
    sealed = _SEALED.fullmatch(content)
    if not sealed or hashlib.sha256(sealed[1]).hexdigest() != sealed[3].decode("ascii"):
        return _Stored(content=content, setbacks={}, is_ours=_MARK in content, is_edited=True)
    setbacks = {name: JobFailure(**one) for name, one in json.loads(base64.b64decode(sealed[2])).items()}
    return _Stored(content=content, setbacks=setbacks, is_ours=True, is_edited=False)


def exists(out: Path) -> bool:
    stored = _stored(out)
    return bool(stored and stored.is_ours)


def update(out: Path, survey: Survey) -> Path | None:
    """Write the page if it has changed. ``survey`` gives the standings, from the setbacks that the last page had."""
    stored = _stored(out)
    if stored and not stored.is_ours:
        remark(f"{shown_name(out / NAME)}: Colburn did not write this file. Move it, to get the overview of the lab.")
        return None
    has_leftovers = (out / LOCK).exists() or (out / _DRAFT).exists()
    if stored and not has_leftovers and stored.content == page(survey(stored.setbacks)):
        return out / NAME
    with lock_folder(out):
        stored = _stored(out)  # another run may have had its turn
        try:
            write_through(out / _DRAFT, [page(survey(stored.setbacks if stored else {}))])
            if stored and stored.is_edited:
                keep(out / NAME)
            (out / _DRAFT).replace(out / NAME)
        finally:
            (out / _DRAFT).unlink(missing_ok=True)
    return out / NAME


def remove(out: Path) -> None:
    """Take the page away, unless it is the user's."""
    if not (exists(out) or (out / LOCK).exists() or (out / _DRAFT).exists()):
        return
    with lock_folder(out):
        (out / _DRAFT).unlink(missing_ok=True)
        stored = _stored(out)
        if stored and stored.is_ours and stored.is_edited:
            keep(out / NAME)
        elif stored and stored.is_ours:
            (out / NAME).unlink()


def page(standings: Sequence[JobStatus]) -> bytes:
    import jinja2

    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = environment.from_string((files("colburn.lab") / "overview.html").read_text(encoding="utf-8"))
    text = template.render(tally=_tally(standings), entries=list(map(_entry, standings)))
    setbacks = {
        one.job.path.name: asdict(JobFailure(state=one.state, message=one.message))
        for one in standings
        if one.message and not one.job.gone
    }
    body = b"%b\n<!-- %b -->\n" % (printable(text).encode("utf-8"), base64.b64encode(json.dumps(setbacks).encode()))
    return b"%b<!-- %b -->\n" % (body, hashlib.sha256(body).hexdigest().encode("ascii"))


def _tally(standings: Sequence[JobStatus]) -> str:
    comparisons = sum(standing.job.is_comparison for standing in standings)
    jobs = format_count(len(standings) - comparisons, "campaign")
    if comparisons:
        jobs += f" and {format_count(comparisons, 'comparison')}"
    states = [f"{count} {state}" for state, count in Counter(standing.state for standing in standings).items()]
    return f"{jobs}: {', '.join(states)}." if states else f"{jobs}."


def _entry(standing: JobStatus) -> dict[str, Any]:
    headline = standing.headline
    lines = headline.lines if headline else []
    figures = [name for name in standing.outputs if name.endswith(".svg")] if headline else []
    return {
        "standing": standing,
        "headline": headline,
        "folder": quote(os.fsencode(standing.job.name)),
        "thumbnail": "figures/fit.svg" if "figures/fit.svg" in figures else next(iter(figures), None),
        "lines": [(line, _mathml(line.notation)) for line in lines[:_LINES_SHOWN]],
        "more": max(len(lines) - _LINES_SHOWN, 0),
    }


def _mathml(notation: str) -> str:
    try:
        return typeset(notation)[0] if notation else ""
    except IndexError:  # a damaged manifest; the plain text is shown instead
        return ""
