"""Do what a page of the manual tells its reader to do, in the working folder.

A comment on the line above a block says what it is for:

    <!-- file: PATH -->             the block is saved there
    <!-- append: PATH -->           it is added to the end of that file
    <!-- line: PATH, NUMBER -->     it replaces that line
    <!-- refused -->                its commands end with status 2
    <!-- printed -->                it is what the script before it printed
    <!-- picture: PATH -->          the picture below shows that file as it then is; see pictures.py

A console block is run, and the lines shown under each command are some of those that it prints.
"""

import contextlib
import difflib
import io
import re
import shlex
import shutil
import textwrap
import tomllib
from pathlib import Path

from typer.testing import CliRunner

from colburn.campaign.keys import Campaign
from colburn.cli import app
from colburn.lab.examples import EXAMPLES

DOCS = Path(__file__).parent
ROOT = DOCS.parent
_PATHS = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(DOCS.rglob("*.md"))]
PAGES = {path.relative_to(ROOT).as_posix(): path for path in _PATHS}
BLOCK = re.compile(
    r"(?:<!-- (?P<use>file|append|line|refused|printed)(?:: (?P<path>\S+?)(?:, (?P<number>\d+))?)? -->\n)?"
    r"(?P<indent> *)```(?P<language>\w+)\n(?P<content>.*?) *```"
    r"|<!-- picture: (?P<source>\S+)(?: from (?P<word>\w+))? -->\n!\[[^]]*\]\((?P<target>\S+)\)",
    re.DOTALL,
)
_COMMAND = re.compile(r"^\$ colburn (.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)


def _save(block, content):
    path = Path(block["path"])
    path.parent.mkdir(parents=True, exist_ok=True)
    if block["use"] == "append":
        content = path.read_text(encoding="utf-8") + content
    elif block["use"] == "line":
        lines = path.read_text(encoding="utf-8").splitlines(keepends=True)
        lines[int(block["number"]) - 1] = content
        content = "".join(lines)
    path.write_text(content, encoding="utf-8")


def _successor(shown, printed):
    """The same line if it is still printed; or else the first whose words are most like it, whatever its numbers."""

    def likeness(line):
        return difflib.SequenceMatcher(None, re.sub(r"\d", "", shown), re.sub(r"\d", "", line), autojunk=False).ratio()

    return shown if shown in printed else max(printed, key=likeness)


def _console(content, status):
    """The commands, with the lines that are shown as they are now printed."""

    def run(match):
        done = CliRunner().invoke(app, shlex.split(match[1]), catch_exceptions=False)
        if done.exit_code != status:
            raise RuntimeError(f"colburn {match[1]} ended with status {done.exit_code}:\n{done.stderr}")
        printed = [*done.stdout.splitlines(), *done.stderr.splitlines()]
        lines = [_successor(line, printed) for line in match[2].splitlines()]
        return "".join(f"{line}\n" for line in (f"$ colburn {match[1]}", *lines))

    return _COMMAND.sub(run, content)


def followed(page, take_picture=None):
    """Follow a page, and return its text with the output that it shows brought up to date.

    A guide, a rig's page and a page that takes an example itself begin in an empty folder, as their reader does. The
    others have the examples at hand.
    """
    text = page.read_text(encoding="utf-8")
    if page.parent.name not in ("guides", "rigs") and "$ colburn new --example" not in text:
        shutil.copytree(ROOT / "configs", "configs")
        for name in EXAMPLES:
            shutil.copytree(ROOT / "data/raw" / name, Path("data/raw", name))
    names, printed = {}, io.StringIO()

    def follow(block):
        if block["source"]:
            source = Path(block["source"]).resolve(strict=True)
            if take_picture:
                take_picture(source, block["word"], page.parent / block["target"])
            return block[0]
        content = re.sub(f"(?m)^{block['indent']}", "", block["content"])
        if block["path"]:
            _save(block, content)
        elif block["use"] == "printed":
            content = printed.getvalue()
        elif block["language"] == "toml":
            Campaign.model_validate({"method": "reduced"} | tomllib.loads(content))
        elif block["language"] == "console":
            content = _console(content, 2 if block["use"] == "refused" else 0)
        elif block["language"] == "python" and not content.startswith(">>>"):
            printed.truncate(printed.seek(0))
            with contextlib.redirect_stdout(printed):
                exec(content, names)
        before, after = block.string[block.start() : block.start("content")], block["indent"] + "```"
        return before + textwrap.indent(content, block["indent"]) + after

    return BLOCK.sub(follow, text)
