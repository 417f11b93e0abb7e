"""``colburn new``: a campaign file to start from, and the folders around it."""

import os
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from importlib.resources import files
from pathlib import Path

from colburn.base import interrupts
from colburn.base.errors import InputError, Problem
from colburn.base.files import shown_name
from colburn.base.wording import join_words
from colburn.lab.examples import missing_files
from colburn.lab.job_list import MAKEFILE_NAMES
from colburn.methods import method_named, methods
from colburn.setup import draft_summary
from colburn.setup.campaign_text import GUESS, TO_FILL_IN, campaign_text
from colburn.setup.dialogue import Dialogue
from colburn.setup.draft import Draft
from colburn.setup.drafting import compose
from colburn.setup.new_files import create
from colburn.setup.questions import interview
from colburn.setup.survey import CONFIGS, Survey, survey_of


def start_campaign(
    words: list[str],
    *,
    method: str | None,
    shape: str | None,
    sources: list[Path],
    say: Callable[[Iterable[str]], None],
    dialogue: Dialogue | None = None,
) -> Path | None:
    """Write the files in the working folder, and give the campaign's path if it is ready to run.

    ``words`` are a name, a method, or both. With a ``dialogue``, what is missing is asked for.
    """
    title, method = _title_and_method(words, method, sources)
    given = {key: value for key, value in (("method", method), ("shape", shape and shape.lower())) if value}
    name = re.sub(r"[^\w.-]+", "-", title).strip("-.") or method or "campaign"
    campaign = CONFIGS / f"{name}.toml"
    blank = None if sources else Path("data", "raw", name, "runs.csv")
    _require_free(campaign, blank)
    draft = compose(title, survey_of(sources) if sources else Survey(), given)
    say([*draft_summary.reading(draft), *draft_summary.reasons(draft)])
    if dialogue:
        draft = interview(draft, given, dialogue)
    contents = {campaign: campaign_text(draft, [f"../data/raw/{name}/*.csv"] if blank else draft.survey.data)}
    if blank:
        contents[blank] = ",".join(draft.headers) + "\n"
    _require_free(campaign, blank)
    say(f"wrote {path.as_posix()}" for path in _write(contents))
    say(_next_steps(draft, campaign, blank))
    return None if blank or draft.open_items else campaign


def start_example(name: str) -> list[str]:
    """Write those of an example's files that the working folder lacks, and return what to say."""
    lines = [f"wrote {path.as_posix()}" for path in _write(missing_files(name))]
    return [
        *(lines or [f"The example {name} is here already."]),
        f"Then run  make  or  colburn run configs/{name}.toml",
    ]


def _title_and_method(words: list[str], method: str | None, sources: list[Path]) -> tuple[str, str | None]:
    if method is None and (named := [word for word in words if word in methods()]):
        method, words = named[-1], [word for word in words if word != named[-1]]
    if method is None and len(words) == 2:
        method, words = words[1], words[:1]
    if len(words) > 1 or not (method or sources):
        raise InputError(
            "Give a name and a method, as in  colburn new my-rig heated-body. The methods are "
            f"{join_words(list(methods()))}."
        )
    if method:
        method_named(method)
    if words:
        return words[0].removesuffix(".toml"), method
    return (sources[0].stem or sources[0].absolute().name) if sources else str(method), method


def _require_free(campaign: Path, blank: Path | None) -> None:
    cause = "this exists already, and is left as it is. Choose another name."
    twins = [path for path in CONFIGS.glob("*") if path.name.casefold() == campaign.name.casefold()]
    if twins and campaign.name not in [path.name for path in twins]:
        cause = (
            f"its name differs from {campaign.name} only in letter case, so on Windows or macOS the two would share "
            "one file and one report. Choose another name."
        )
        raise InputError(Problem(cause, shown_name(twins[0])))
    if taken := [path for path in (campaign, blank) if path and os.path.lexists(path)]:
        raise InputError(Problem(cause, shown_name(path)) for path in taken)


def _write(contents: Mapping[Path, str | bytes]) -> list[Path]:
    """In an empty folder, a Makefile is written too."""
    is_new_lab = not CONFIGS.exists()
    if is_new_lab and not any(Path(other).exists() for other in MAKEFILE_NAMES):
        contents = {**contents, Path("Makefile"): _makefile()}
    with interrupts.deferred():
        try:
            for folder in (*(path.parent for path in contents), Path("data", "raw"), Path("data", "processed")):
                folder.mkdir(parents=True, exist_ok=True)
            create(contents)
        except BaseException:
            if is_new_lab:
                with suppress(OSError):
                    CONFIGS.rmdir()  # so that the next try still lays out the lab
            raise
    return list(contents)


def _next_steps(draft: Draft, campaign: Path, blank: Path | None) -> list[str]:
    lines = []
    if draft.open_items:
        lines.append(f"Fill in {join_words(draft.open_items)}, marked {TO_FILL_IN} in {campaign.as_posix()}.")
    if draft_summary.guesses(draft):
        lines.append(f"Check what is marked {GUESS} in {campaign.as_posix()}.")
    if blank:
        lines.append(f"Enter the runs in {blank.as_posix()}, or put your own sheets in its place.")
    return [*lines, f"Then run  make  or  colburn run {campaign.as_posix()}"]


def _makefile() -> str:
    rules = (files("colburn.lab") / "campaigns.mk").read_text(encoding="utf-8")
    return (
        f'# The Python in which Colburn is installed.\nCOLBURN_PYTHON ?= "{Path(sys.executable).as_posix()}"\n\n{rules}'
    )
