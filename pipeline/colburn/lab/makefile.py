"""A lab's Makefile: its text, and the update of one that an earlier release wrote.

The Makefile only names the Python in which Colburn is installed, and includes campaigns.mk from there. Earlier releases
copied the rules into it, so their labs get neither repairs nor new targets until it is replaced.
"""

import hashlib
import re
import shlex
import shutil
import sys
import uuid
from pathlib import Path

from colburn.base import interrupts, windows_files
from colburn.base.errors import InputError, Problem
from colburn.export.staging import write_and_sync
from colburn.setup.new_files import create_files

NAMES = ("GNUmakefile", "makefile", "Makefile")  # make reads the first of these that exists

# The SHA-256 of the rules that each earlier version copied into a Makefile, after the line that names Python.
_COPIED_RULES = (
    "cfea8f5972465ceba653d33a92d71ea5fc50908dbd4e10ab4d7efe1dd9ac02e0",  # release 0.1.0
    "f6e3fdc0cad47dbd8c03d7302215a9d8a5ec930e8ada073d3436b0d36c81defc",  # release f36ca7d
    "815388f4ffed5ac78b3511583aaabdaaf12d48dbf6a6dd3ee24961e13359fbcc",  # commit f024c43
)
_PYTHON_COMMENT = "# The Python in which Colburn is installed."
_COPIED_MAKEFILE = re.compile(
    rf"{re.escape(_PYTHON_COMMENT)}\n(?P<python_line>COLBURN_PYTHON \?= [^\n]*)\n\n(?P<rules>.*)", re.DOTALL
)
_INCLUDES_RULES = re.compile(r"^include .*(COLBURN_RULES|campaigns\.mk)", re.MULTILINE)
# make would run a $(...) in a variable when it exports it, and from version 4.4 it exports to $(shell) too. So the
# variables that hold the user's text are kept back before the rules are read.
_INCLUDE = """\
# The rules come from that Colburn, so this file needs no change when you upgrade. `make help` lists the targets.
unexport NAME METHOD SHAPE FROM REASON
COLBURN_RULES := $(shell $(COLBURN_PYTHON) -m colburn.lab.make_rules)
include $(or $(COLBURN_RULES),$(error Colburn was not found. Correct COLBURN_PYTHON at the top of this file))
"""


def makefile_text(python_line: str | None = None) -> str:
    """Return the text of a Makefile. By default it names the Python that is running now."""
    if python_line is None:
        python = shlex.quote(Path(sys.executable).as_posix()).replace("$", "$$").replace("#", "\\#")
        python_line = f"COLBURN_PYTHON ?= {python}"
    return f"{_PYTHON_COMMENT}\n{python_line}\n\n{_INCLUDE}"


def find_makefile() -> Path | None:
    """Return the makefile that make would read in the working folder."""
    present = {path.name for path in Path().iterdir()}  # exact names, also where letter case is ignored
    return next((Path(name) for name in NAMES if name in present), None)


def _read(path: Path) -> str:
    """Return the text with Unix line ends, since Git on Windows may have changed them."""
    return path.read_text(encoding="utf-8", errors="surrogateescape")


def update_advice() -> str:
    """Return the advice to update the lab's Makefile, or an empty string if it holds no copy of Colburn's rules."""
    try:
        path = find_makefile()
        text = _read(path) if path else ""
    except OSError:
        return ""
    if "$(COLBURN_PYTHON) -m colburn" not in text or _INCLUDES_RULES.search(text):
        return ""
    return (
        "This lab's Makefile is from an earlier release, so it lacks newer targets and repairs. To update it, run  "
        "colburn update-makefile"
    )


def update_makefile() -> str:
    """Write a Makefile, or replace one that an earlier release wrote, and say what was done.

    The line that names Python is kept as it is. If anything else has been edited, the file is left alone and refused.
    """
    path = find_makefile()
    if path is None:
        create_files({Path("Makefile"): makefile_text()})
        return "wrote Makefile"
    text = _read(path)
    if _INCLUDES_RULES.search(text):
        return f"{path} is up to date."
    parts = _COPIED_MAKEFILE.fullmatch(text)
    if not parts or hashlib.sha256(_encode(parts["rules"])).hexdigest() not in _COPIED_RULES:
        cause = (
            "this file has been edited, or Colburn did not write it, so it was not changed. Rename it to Makefile.old, "
            "and run this command again. Then copy your own rules to the end of the new Makefile."
        )
        raise InputError(Problem(cause, str(path)))
    _replace(path.resolve(), _encode(makefile_text(parts["python_line"])))
    return f"updated {path}"


def _encode(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")


def _replace(path: Path, content: bytes) -> None:
    """Replace a file in one step, so that it is never half written."""
    temporary = path.with_name(f".colburn-{uuid.uuid4().hex}")
    with interrupts.deferred():
        try:
            write_and_sync(temporary, [content])
            shutil.copymode(path, temporary)
            windows_files.replace(temporary, path)
        finally:
            temporary.unlink(missing_ok=True)
