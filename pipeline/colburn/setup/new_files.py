"""Write new files: all of them, each whole, or none; and never over one that exists."""

import errno
import os
import uuid
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from colburn.base import interrupts


def _publish(staged: Path, path: Path) -> None:
    """Give a finished file its name, unless that is taken."""
    try:
        os.link(staged, path)
    except FileExistsError:
        raise
    except OSError as error:  # a memory stick or a network share may have no links
        if error.errno == errno.ENOSPC:
            raise
        path.touch(exist_ok=False)
        try:
            staged.replace(path)
        except BaseException:
            path.unlink()
            raise


def create(contents: Mapping[Path, str | bytes]) -> None:
    """Each text is written beside its place, under a hidden name, before any of the files appears."""
    staged = {path: path.with_name(f".{uuid.uuid4().hex}.part") for path in contents}
    published: list[Path] = []
    with interrupts.deferred():
        try:
            for path, text in contents.items():
                with staged[path].open("xb") as file:
                    file.write(text.encode() if isinstance(text, str) else text)
                    file.flush()
                    os.fsync(file.fileno())
            for path in contents:
                _publish(staged[path], path)
                published.append(path)
                interrupts.checkpoint()
        except BaseException as error:
            for made in published:
                made.unlink(missing_ok=True)
            if isinstance(error, OSError):
                raise OSError(error.errno, error.strerror, path.as_posix()) from None
            raise
        finally:
            for part in staged.values():
                with suppress(OSError):
                    part.unlink()
