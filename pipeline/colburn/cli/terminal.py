"""Talking to the user: plain text, progress, and never a traceback."""

import functools
import os
import sys
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import typer

from colburn.base import interrupts, progress
from colburn.base.errors import InputError
from colburn.base.wording import printable

FAILED, REFUSED, WARNED = 1, 2, 3
_PATIENCE = 2.0  # seconds of work before progress is shown
_IN_USE = (32, 33)  # Windows' codes for a file that another program has open, or has locked

AsJson = Annotated[bool, typer.Option("--json", help="Answer in JSON, in SI.")]


def say(lines: Iterable[object] | str, *, error: bool = False) -> None:
    """Print text as it is: no markup, no control characters, and whatever the terminal's encoding."""
    stream = sys.stderr if error else sys.stdout
    encoding = stream.encoding or "utf-8"
    for line in [lines] if isinstance(lines, str) else lines:
        stream.write(printable(str(line)).encode(encoding, "backslashreplace").decode(encoding) + "\n")
    stream.flush()


def worst(statuses: Collection[int]) -> int:
    return next((status for status in (REFUSED, FAILED, WARNED) if status in statuses), 0)


def attempt(work: Callable[[], int | None]) -> int:
    """Do something and give its exit status, having told the user of any failure."""
    token = progress.remark_listener.set(functools.partial(say, error=True))
    try:
        return work() or 0
    except Exception as error:
        status, message = explained(error)
        say(message, error=True)
        return status
    finally:
        progress.remark_listener.reset(token)


def explained(error: Exception) -> tuple[int, str]:
    """The exit status for a failure, and what to say of it."""
    interrupts.checkpoint()  # a library may have turned an interrupt into this error
    if isinstance(error, InputError):
        return REFUSED, str(error)
    if isinstance(error, OSError):
        return FAILED, _cannot_write(error)
    if os.environ.get("COLBURN_DEBUG"):
        raise error
    return FAILED, (
        f"Colburn failed, through a fault of its own ({type(error).__name__}: {error}). Earlier outputs are kept. "
        "Set COLBURN_DEBUG=1 for details."
    )


def _cannot_write(error: OSError) -> str:
    """Windows will neither rename nor remove a file that a viewer or Excel has open."""
    names = [str(name) for name in (error.filename, error.filename2) if name]
    known = [name for name in names if ".colburn-" not in name]  # the others are Colburn's own working files
    place = (known or [name.partition(".colburn-")[0] for name in names] or ["the outputs"])[0]
    cure = ""
    if isinstance(error, PermissionError) and (getattr(error, "winerror", None) in _IN_USE or os.path.isfile(place)):  # noqa: PTH113
        cure = " If it is open in a viewer or in Excel, close it and try again."
    cause = str(error.strerror or error).rstrip(".")
    return f"Cannot write {place or 'the outputs'}: {cause}.{cure} Earlier outputs are kept."


def guarded(command: Callable[..., int | None]) -> Callable[..., None]:
    """Make a command's result its exit status."""

    @functools.wraps(command)
    def wrapper(*arguments: Any, **options: Any) -> None:
        raise typer.Exit(attempt(lambda: command(*arguments, **options)))

    return wrapper


@contextmanager
def showing_progress(subject: str) -> Iterator[None]:
    """On a terminal, a line that says what is being done, once the work has taken a while."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    started, activity = time.monotonic(), ["starting"]

    def line() -> Text:
        elapsed = time.monotonic() - started
        return Text(printable(f"{subject}: {activity[0]} ({elapsed:.0f} s)") if elapsed > _PATIENCE else "")

    token = progress.listener.set(lambda text: activity.__setitem__(0, text))
    try:
        with Live(get_renderable=line, console=Console(stderr=True), transient=True, redirect_stdout=False):
            yield
    finally:
        progress.listener.reset(token)
