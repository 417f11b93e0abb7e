"""A lock that lets only one process at a time write to a folder."""

import contextlib
import time
from collections.abc import Iterator
from pathlib import Path

from colburn.base import interrupts, windows_files
from colburn.base.errors import InputError, Problem
from colburn.base.progress import announce

LOCK_FILE_NAME = ".colburn-lock"
_WAIT_SECONDS = 0.5  # between checks for Ctrl-C while another process has the lock
_MAX_FAILURES = 50
_PAUSE_SECONDS = 0.01  # after a failure


@contextlib.contextmanager
def lock_folder(folder: Path) -> Iterator[None]:
    """Lock a folder, and create it if necessary. Wait while another process has the lock.

    The operating system releases the lock of a process that is killed. The lock file is removed before the lock is
    released. That is safe, because filelock tries again if the file that it has locked no longer exists. On Windows,
    filelock removes the file itself. Interrupts are deferred for as long as the folder is locked.
    """
    if reason := windows_files.why_unusable(folder):
        cause = f"the outputs cannot be written here, because {reason}. Rename the campaign, or name another folder."
        raise InputError(Problem(cause, folder.as_posix()))
    with interrupts.deferred():
        import filelock  # imported here so that make does not load it when there is nothing to write

        lock = filelock.FileLock(folder / LOCK_FILE_NAME)
        failure_count = 0
        while not lock.is_locked:
            try:
                folder.mkdir(parents=True, exist_ok=True)
                lock.acquire(timeout=_WAIT_SECONDS)
            except filelock.Timeout:
                interrupts.checkpoint()
                announce("waiting for another run to finish")
            except (FileNotFoundError, FileExistsError, PermissionError):
                # Another process may be removing the lock file or the empty folder, so try again. But the cause may
                # also be one that lasts, such as a path that is too long for Windows.
                failure_count += 1
                if failure_count > _MAX_FAILURES:
                    raise
                time.sleep(_PAUSE_SECONDS)
        try:
            yield
        finally:
            with contextlib.suppress(OSError):
                (folder / LOCK_FILE_NAME).unlink()
            lock.release()
