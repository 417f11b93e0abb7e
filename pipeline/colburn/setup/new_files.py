"""Create a set of new files, either all complete or none at all. An existing file is never overwritten."""

import errno
import os
import uuid
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from colburn.base import interrupts, windows_files
from colburn.base.errors import InputError, Problem
from colburn.base.progress import warn_user


def check_file_name(path: Path) -> None:
    """Refuse a name that Windows reserves. On another system only warn, since the lab may be copied to Windows."""
    if reason := windows_files.why_unusable(path):
        raise InputError(Problem(f"{reason}. Choose another name.", path.as_posix()))
    if reason := windows_files.why_reserved(path.name):
        warn_user(
            f"warning: {path.as_posix()}: {reason}. To use this lab on any Windows computer, choose another name."
        )


def _write_to_disk(path: Path, content: str | bytes) -> None:
    with path.open("xb") as file:
        if isinstance(content, str):
            content = content.encode()
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _move_into_place(staged: Path, path: Path) -> None:
    """Give a finished file its final name. Raise FileExistsError if that name is in use."""
    try:
        os.link(staged, path)
    except FileExistsError:
        raise
    except OSError as error:  # a memory stick or a network drive may not support hard links
        if error.errno == errno.ENOSPC:
            raise
        path.touch(exist_ok=False)
        try:
            staged.replace(path)
        except BaseException:
            path.unlink()
            raise


def create_files(contents: Mapping[Path, str | bytes]) -> None:
    """Write every file under a hidden name in its own folder, and only then give all of them their final names."""
    staged = {path: path.with_name(f".{uuid.uuid4().hex}.part") for path in contents}
    created: list[Path] = []
    with interrupts.deferred():
        try:
            for path, content in contents.items():
                _write_to_disk(staged[path], content)
            for path in contents:
                _move_into_place(staged[path], path)
                created.append(path)
                interrupts.checkpoint()
        except BaseException as error:
            for created_path in created:
                created_path.unlink(missing_ok=True)
            if isinstance(error, OSError):  # name the user's file, and not the hidden one
                raise OSError(error.errno, error.strerror, path.as_posix()) from None
            raise
        finally:
            for temporary in staged.values():
                with suppress(OSError):
                    temporary.unlink()
