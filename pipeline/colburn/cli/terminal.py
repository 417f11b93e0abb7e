"""Output to the terminal: plain text, progress, exit statuses, and error messages in place of tracebacks."""

import functools
import os
import sys
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import typer

from colburn.base import interrupts, progress, windows_files
from colburn.base.errors import InputError
from colburn.base.wording import printable
from colburn.cli.code_pages import encodable

EXIT_FAILED, EXIT_REFUSED, EXIT_WARNED = 1, 2, 3
_PROGRESS_DELAY = 2.0  # seconds of work before progress is shown
_WORKING_FILE_PREFIX = ".colburn-"

AsJson = Annotated[bool, typer.Option("--json", help="Print the answer as JSON, in SI units.")]


def print_lines(lines: Iterable[object] | str, *, error: bool = False) -> None:
    """Print text to standard output or standard error, without markup or control characters, in any encoding."""
    stream = sys.stderr if error else sys.stdout
    encoding = stream.encoding or "utf-8"
    if isinstance(lines, str):
        lines = [lines]
    for line in lines:
        stream.write(encodable(printable(str(line)), encoding) + "\n")
    stream.flush()


def worst_status(statuses: Collection[int]) -> int:
    """Return the most serious of several exit statuses."""
    for status in (EXIT_REFUSED, EXIT_FAILED, EXIT_WARNED):
        if status in statuses:
            return status
    return 0


def run_reporting_errors(action: Callable[[], int | None]) -> int:
    """Call a function and return its exit status. If it raises an exception, print a message for the user."""
    token = progress.warning_listener.set(functools.partial(print_lines, error=True))
    try:
        return action() or 0
    except Exception as error:
        status, message = describe_failure(error)
        print_lines(message, error=True)
        return status
    finally:
        progress.warning_listener.reset(token)


def describe_failure(error: Exception) -> tuple[int, str]:
    """Return the exit status and the message for an exception."""
    interrupts.checkpoint()  # a library may have turned an interrupt into this error
    if isinstance(error, InputError):
        return EXIT_REFUSED, str(error)
    if isinstance(error, OSError):
        return EXIT_FAILED, _write_error_message(error)
    if os.environ.get("COLBURN_DEBUG"):
        raise error
    return EXIT_FAILED, (
        f"Colburn failed because of an internal error ({type(error).__name__}: {error}). Earlier outputs are kept. "
        "Set COLBURN_DEBUG=1 for details."
    )


def _path_for_user(error: OSError) -> str:
    """Return the file that an error names. For one of Colburn's hidden working files, return its folder."""
    names = [str(name) for name in (error.filename, error.filename2) if name]
    if not names:
        return "the outputs"
    for name in names:
        if _WORKING_FILE_PREFIX not in name:
            return name
    return names[0].partition(_WORKING_FILE_PREFIX)[0]


def _write_error_message(error: OSError) -> str:
    path = _path_for_user(error)
    cause = str(error.strerror or error).rstrip(".")
    return f"Cannot write {path or 'the outputs'}: {cause}.{windows_files.remedy_for(error)} Earlier outputs are kept."


def with_exit_status(command: Callable[..., int | None]) -> Callable[..., None]:
    """Wrap a command, so that its return value or its exception sets the exit status."""

    @functools.wraps(command)
    def wrapper(*arguments: Any, **options: Any) -> None:
        raise typer.Exit(run_reporting_errors(lambda: command(*arguments, **options)))

    return wrapper


@contextmanager
def showing_progress(subject: str) -> Iterator[None]:
    """Show the present activity on one line of a terminal, once the work has taken more than a moment."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    start_time = time.monotonic()
    activity = "starting"

    def set_activity(text: str) -> None:
        nonlocal activity
        activity = text

    def render_line() -> Text:
        elapsed = time.monotonic() - start_time
        if elapsed <= _PROGRESS_DELAY:
            return Text("")
        return Text(printable(f"{subject}: {activity} ({elapsed:.0f} s)"))

    token = progress.listener.set(set_activity)
    try:
        with Live(get_renderable=render_line, console=Console(stderr=True), transient=True, redirect_stdout=False):
            yield
    finally:
        progress.listener.reset(token)
