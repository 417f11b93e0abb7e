"""Replace the outputs in a folder either all together or not at all.

A file that Colburn did not write is never replaced or removed. An output that a user has edited is kept under a new
name.
"""

import contextlib
import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from colburn.base import interrupts, output_manifest, windows_files
from colburn.base.errors import InputError, Problem
from colburn.base.files import path_for_message, sha256
from colburn.base.progress import warn_user
from colburn.export.folder_lock import LOCK_FILE_NAME, lock_folder
from colburn.export.staging import Staging, write_and_sync


def publish(
    folder: Path,
    files: Mapping[str, Iterable[bytes]],
    sources: Mapping[str, Any],
    summary: Mapping[str, Any] | None = None,
) -> None:
    """Write the files to a staging folder, and then swap them for the folder's old outputs.

    ``files`` gives the content of each file in chunks. ``sources`` and ``summary`` are stored in manifest.json.
    """
    with _lock_and_recover(folder, remove_if_empty=not folder.exists()):
        _require_closed(folder)
        old_outputs = output_manifest.output_names(folder)
        _check_can_write(folder, files, old_outputs)
        staging = Staging.with_unique_name(folder)
        try:
            for name, chunks in files.items():
                write_and_sync(staging.new / name, chunks)
            digests = {name: sha256(staging.new / name) for name in files}
            write_and_sync(
                staging.new / output_manifest.FILE_NAME, [output_manifest.manifest_bytes(digests, sources, summary)]
            )
            for name in output_manifest.edited_outputs(folder):
                keep_edited_output(folder / name)
            outgoing = [
                name for name in old_outputs if name != output_manifest.FILE_NAME and os.path.lexists(folder / name)
            ]
            staging.swap(outgoing, list(files))
        finally:
            staging.close()


def _check_can_write(folder: Path, names: Collection[str], old_outputs: Collection[str]) -> None:
    """Raise InputError if writing would replace a user's file, or would mix a campaign with a comparison."""
    existing = [name for name in (*names, output_manifest.FILE_NAME) if os.path.lexists(folder / name)]
    user_files = [name for name in existing if name not in old_outputs]
    if user_files:
        cause = "Colburn did not write this file, and will not replace it. Move it, or write to another folder."
        raise InputError(Problem(cause, path_for_message(folder / name)) for name in user_files)
    was_campaign = "results.json" in old_outputs
    is_campaign = "results.json" in names
    if old_outputs and was_campaign != is_campaign:
        raise InputError(
            Problem("a campaign and a comparison cannot share a folder. Rename one.", path_for_message(folder))
        )


def _require_closed(folder: Path) -> None:
    """Raise PermissionError if another program has one of the outputs open. Call this before any of them is changed."""
    windows_files.require_closed(folder / output_manifest.FILE_NAME)  # first, since it must be read to find the others
    for name in output_manifest.output_names(folder):
        windows_files.require_closed(folder / name)


def keep_edited_output(path: Path) -> None:
    """Rename an edited output to NAME.edited.SUFFIX, or NAME.edited-2.SUFFIX and so on, and tell the user."""
    new_path = path.with_name(f"{path.stem}.edited{path.suffix}")
    number = 1
    while os.path.lexists(new_path):
        number += 1
        new_path = path.with_name(f"{path.stem}.edited-{number}{path.suffix}")
    windows_files.replace(path, new_path)
    warn_user(f"{path_for_message(path)} was edited after Colburn wrote it. It is kept as {new_path.name}.")


@contextlib.contextmanager
def _lock_and_recover(folder: Path, *, remove_if_empty: bool) -> Iterator[None]:
    """Lock the folder, and undo any swap that a killed process left unfinished. Remove empty folders afterwards."""
    with interrupts.deferred():
        try:
            with lock_folder(folder):
                for staging in Staging.find_all(folder):
                    for name in staging.edited_files():
                        keep_edited_output(folder / name)
                    staging.close()
                try:
                    yield
                finally:
                    _remove_if_empty(folder / "figures")
        finally:
            if remove_if_empty:
                _remove_if_empty(folder)


def _remove_if_empty(folder: Path) -> None:
    with contextlib.suppress(OSError):
        folder.rmdir()


def _has_leftovers(folder: Path) -> bool:
    """Check whether the folder has a staging folder or a lock file, as a killed process leaves behind."""
    return bool(Staging.find_all(folder)) or os.path.lexists(folder / LOCK_FILE_NAME)


def restore(folder: Path) -> None:
    """Restore the last complete set of outputs if a process was killed while writing, and remove its working files."""
    if os.path.isdir(folder) and _has_leftovers(folder):  # noqa: PTH112  unlike Path.is_dir, it never raises
        with _lock_and_recover(folder, remove_if_empty=True):
            pass


def clean(folder: Path) -> bool:
    """Remove the outputs that Colburn wrote in this folder, and return whether there were any."""
    if not (output_manifest.output_names(folder) or _has_leftovers(folder)):
        _require_closed(folder)  # the manifest may only be unreadable because it is open
        return False
    with _lock_and_recover(folder, remove_if_empty=True):
        _require_closed(folder)
        for name in output_manifest.edited_outputs(folder):
            keep_edited_output(folder / name)
        old_outputs = output_manifest.output_names(folder)
        for name in old_outputs:
            windows_files.remove(folder / name)
    return bool(old_outputs)
