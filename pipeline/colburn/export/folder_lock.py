"""Processes that write to one folder take turns."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from colburn.base import interrupts
from colburn.base.progress import announce

LOCK = ".colburn-lock"


@contextlib.contextmanager
def lock_folder(folder: Path) -> Iterator[None]:
    """Wait until no other process is writing to the folder, which is made if need be.

    The system frees the lock of a process that is killed. The lock's file is removed while it is still held, and
    filelock starts again if the file that it has locked turns out to be gone. On Windows filelock removes it itself.
    Interrupts are deferred for the whole turn.
    """
    with interrupts.deferred():
        import filelock  # an idle make writes nothing, and need not load it

        lock = filelock.FileLock(folder / LOCK)
        while not lock.is_locked:
            try:
                folder.mkdir(parents=True, exist_ok=True)
                lock.acquire(timeout=0.5)
            except filelock.Timeout:
                interrupts.checkpoint()
                announce("waiting for another run to finish")
            except FileNotFoundError:
                if not folder.parent.is_dir():  # else the other process has just removed the folder, which was empty
                    raise
        try:
            yield
        finally:
            with contextlib.suppress(OSError):
                (folder / LOCK).unlink()
            lock.release()
