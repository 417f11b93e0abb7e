"""Start a campaign for ``colburn new``: write its file, a blank sheet, and in a new lab the folders and Makefile."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from colburn.base import interrupts
from colburn.base.errors import InputError, Problem
from colburn.base.files import path_for_message
from colburn.base.wording import join_words
from colburn.lab.examples import missing_files
from colburn.lab.makefile import find_makefile, makefile_text
from colburn.methods import method_named, methods
from colburn.setup import draft_summary
from colburn.setup.campaign_text import GUESS, TO_FILL_IN, campaign_text
from colburn.setup.dialogue import Dialogue
from colburn.setup.draft import Draft
from colburn.setup.drafting import compose
from colburn.setup.new_files import check_file_name, create_files
from colburn.setup.questions import interview
from colburn.setup.survey import CONFIGS, Survey, survey_of


def start_campaign(
    words: list[str],
    *,
    method: str | None,
    shape: str | None,
    sources: list[Path],
    print_lines: Callable[[Iterable[str]], None],
    dialogue: Dialogue | None = None,
) -> Path | None:
    """Write a campaign's files in the working folder. Return its path if it is ready to run, and otherwise None.

    ``words`` are the command's arguments: a name, a method, or both. ``sources`` are the user's sheets. With a
    ``dialogue``, the user is asked for what is missing.
    """
    title, method = _title_and_method(words, method, sources)
    user_settings = {}
    if method:
        user_settings["method"] = method
    if shape:
        user_settings["shape"] = shape.lower()
    name = re.sub(r"[^\w.-]+", "-", title).strip("-.") or method or "campaign"
    campaign = CONFIGS / f"{name}.toml"
    blank_sheet = None if sources else Path("data", "raw", name, "runs.csv")
    check_file_name(campaign)
    _check_paths_are_free(campaign, blank_sheet)

    survey = survey_of(sources) if sources else Survey()
    draft = compose(title, survey, user_settings)
    print_lines([*draft_summary.reading(draft), *draft_summary.reasons(draft)])
    if dialogue:
        draft = interview(draft, user_settings, dialogue)

    if blank_sheet:
        contents = {
            campaign: campaign_text(draft, [f"../data/raw/{name}/*.csv"]),
            blank_sheet: ",".join(draft.headers) + "\n",
        }
    else:
        contents = {campaign: campaign_text(draft, draft.survey.data)}
    _check_paths_are_free(campaign, blank_sheet)  # again, since the questions may have taken a long time
    print_lines(f"wrote {path.as_posix()}" for path in _write_lab_files(contents))
    print_lines(_next_steps(draft, campaign, blank_sheet))
    if blank_sheet or draft.open_items:
        return None
    return campaign


def start_example(name: str) -> list[str]:
    """Write the files of an example that are not yet in the working folder, and return the lines to print."""
    lines = [f"wrote {path.as_posix()}" for path in _write_lab_files(missing_files(name))]
    if not lines:
        lines.append(f"The example {name} is here already.")
    return [*lines, f"Then run  make  or  colburn run configs/{name}.toml"]


def _split_off_method(words: list[str]) -> tuple[list[str], str | None]:
    """Return the arguments without the method, and the method: the last known method, or the second of two words."""
    if method_names := [word for word in words if word in methods()]:
        method = method_names[-1]
        return [word for word in words if word != method], method
    if len(words) == 2:
        return words[:1], words[1]
    return words, None


def _title_and_method(words: list[str], method: str | None, sources: list[Path]) -> tuple[str, str | None]:
    """Return the title and the method. Without a name, the title is that of the first source, or else the method."""
    if method is None:
        words, method = _split_off_method(words)
    if len(words) > 1 or not (method or sources):
        example = max(methods().values(), key=lambda known: known.draft.is_most_common)
        raise InputError(
            f"Give a name and a method, as in  colburn new my-rig {example.name}. The methods are "
            f"{join_words(list(methods()))}."
        )
    if method:
        method_named(method)  # refuses an unknown method
    if words:
        return words[0].removesuffix(".toml"), method
    if sources:
        return sources[0].stem or sources[0].absolute().name, method
    return str(method), method


def _check_paths_are_free(campaign: Path, blank_sheet: Path | None) -> None:
    """Refuse if either file exists, or if a campaign has the same name in another letter case."""
    same_name = [path for path in CONFIGS.glob("*") if path.name.casefold() == campaign.name.casefold()]
    if same_name and campaign.name not in [path.name for path in same_name]:
        cause = (
            f"its name differs from {campaign.name} only in letter case, so on Windows or macOS the two would share "
            "one file and one report. Choose another name."
        )
        raise InputError(Problem(cause, path_for_message(same_name[0])))
    if existing := [path for path in (campaign, blank_sheet) if path and os.path.lexists(path)]:
        cause = "this file exists already, and it was not changed. Choose another name."
        raise InputError(Problem(cause, path_for_message(path)) for path in existing)


def _write_lab_files(contents: Mapping[Path, str | bytes]) -> list[Path]:
    """Write the files and the lab's folders, and return the files' paths. A new lab also gets a Makefile."""
    is_new_lab = not CONFIGS.exists()
    if is_new_lab and not find_makefile():
        contents = {**contents, Path("Makefile"): makefile_text()}
    folders = [*(path.parent for path in contents), Path("data", "raw"), Path("data", "processed")]
    with interrupts.deferred():
        try:
            for folder in folders:
                folder.mkdir(parents=True, exist_ok=True)
            create_files(contents)
        except BaseException:
            if is_new_lab:
                with suppress(OSError):
                    CONFIGS.rmdir()  # so that the next attempt still finds a new lab, and writes the Makefile
            raise
    return list(contents)


def _next_steps(draft: Draft, campaign: Path, blank_sheet: Path | None) -> list[str]:
    lines = []
    if draft.open_items:
        lines.append(f"Fill in {join_words(draft.open_items)}, marked {TO_FILL_IN} in {campaign.as_posix()}.")
    if draft_summary.guesses(draft):
        lines.append(f"Check the lines marked {GUESS} in {campaign.as_posix()}.")
    if blank_sheet:
        lines.append(f"Enter the runs in {blank_sheet.as_posix()}, or replace it with your own sheets.")
    return [*lines, f"Then run  make  or  colburn run {campaign.as_posix()}"]
