"""Show the progress of several jobs: how many are done and, on a terminal, what the running ones are doing."""

import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from colburn.base.wording import printable
from colburn.cli.terminal import print_lines


class ProgressLine:
    """One line that is overwritten at each change. It uses no thread, because workers are forked while it is shown."""

    def __init__(self, total: int) -> None:
        self._total = total
        self._done_count = 0
        self._activities: dict[str, str] = {}
        self._width = 0

    def set_activity(self, name: str, activity: str) -> None:
        self._activities[name] = activity
        self.show()

    @contextmanager
    def finishing(self, name: str) -> Iterator[None]:
        """Count a job as done, and hide the line while the job's messages are printed."""
        self._done_count += 1
        self._activities.pop(name, None)
        self.hide()
        if self._total > 1:
            print_lines(f"[{self._done_count}/{self._total}] {name}")
        yield
        self.show()

    def show(self) -> None:
        activities = "; ".join(f"{name}: {activity}" for name, activity in self._activities.items())
        self._write(f"{self._done_count} of {self._total} done. {activities}")

    def hide(self) -> None:
        self._write("")

    def _write(self, text: str) -> None:
        if not sys.stderr.isatty():
            return
        # In ASCII, each character takes exactly one column of the terminal.
        ascii_text = printable(" ".join(text.split())).encode("ascii", "replace").decode("ascii")
        line = ascii_text[: shutil.get_terminal_size().columns - 1]
        sys.stderr.write(f"\r{line.ljust(self._width)}\r")
        sys.stderr.flush()
        self._width = len(line)


@contextmanager
def showing_progress_line(total: int) -> Iterator[ProgressLine]:
    progress_line = ProgressLine(total)
    progress_line.show()
    try:
        yield progress_line
    finally:
        progress_line.hide()
