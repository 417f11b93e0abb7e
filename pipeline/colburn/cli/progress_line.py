"""The progress of many jobs: how many are done, and on a terminal what the others are doing."""

import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from colburn.base.wording import printable
from colburn.cli.terminal import say


class ProgressLine:
    """One line that is written over. It has no thread of its own, since workers are forked while it is shown."""

    def __init__(self, total: int) -> None:
        self._total = total
        self._done = 0
        self._activities: dict[str, str] = {}
        self._width = 0

    def doing(self, name: str, activity: str) -> None:
        self._activities[name] = activity
        self.show()

    @contextmanager
    def finishing(self, name: str) -> Iterator[None]:
        """Make way for what there is to say of a job."""
        self._done += 1
        self._activities.pop(name, None)
        self.hide()
        if self._total > 1:
            say(f"[{self._done}/{self._total}] {name}")
        yield
        self.show()

    def show(self) -> None:
        doing = "; ".join(f"{name}: {activity}" for name, activity in self._activities.items())
        self._write(f"{self._done} of {self._total} done. {doing}")

    def hide(self) -> None:
        self._write("")

    def _write(self, text: str) -> None:
        if not sys.stderr.isatty():
            return
        narrow = printable(" ".join(text.split())).encode("ascii", "replace").decode("ascii")  # a column a character
        line = narrow[: shutil.get_terminal_size().columns - 1]
        sys.stderr.write(f"\r{line.ljust(self._width)}\r")
        sys.stderr.flush()
        self._width = len(line)


@contextmanager
def showing_progress_line(total: int) -> Iterator[ProgressLine]:
    tally = ProgressLine(total)
    tally.show()
    try:
        yield tally
    finally:
        tally.hide()
