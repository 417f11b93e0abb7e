"""Replace a folder's outputs all together or not at all, and never lose a file that Colburn did not write as it is."""

import contextlib
import itertools
import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from colburn.base import interrupts, output_manifest
from colburn.base.errors import InputError, Problem
from colburn.base.files import sha256, shown_name
from colburn.base.progress import remark
from colburn.export.folder_lock import LOCK, lock_folder
from colburn.export.staging import Staging, write_through


def publish(
    folder: Path,
    files: Mapping[str, Iterable[bytes]],
    sources: Mapping[str, Any],
    headline: Mapping[str, Any] | None = None,
) -> None:
    """Write everything beside the folder's contents, then swap it in."""
    with _in_order(folder, remove_if_empty=not folder.exists()):
        ours = output_manifest.outputs(folder)
        _require_free(folder, files, ours)
        staging = Staging.within(folder)
        try:
            for name, pieces in files.items():
                write_through(staging.new / name, pieces)
            digests = {name: sha256(staging.new / name) for name in files}
            write_through(staging.new / output_manifest.NAME, [output_manifest.text(digests, sources, headline)])
            for name in output_manifest.edited(folder):
                keep(folder / name)
            outgoing = [name for name in ours if name != output_manifest.NAME and os.path.lexists(folder / name)]
            staging.swap(outgoing, list(files))
        finally:
            staging.close()


def _require_free(folder: Path, names: Collection[str], ours: Collection[str]) -> None:
    foreign = [name for name in (*names, output_manifest.NAME) if os.path.lexists(folder / name) and name not in ours]
    if foreign:
        cause = "Colburn did not write this file, and will not replace it. Move it, or write to another folder."
        raise InputError(Problem(cause, shown_name(folder / name)) for name in foreign)
    if ours and ("results.json" in ours) != ("results.json" in names):
        raise InputError(Problem("a campaign and a comparison cannot share a folder. Rename one.", shown_name(folder)))


def keep(path: Path) -> None:
    """Give an edited output a name that is free, and say so."""
    marks = (f"edited-{number}" if number > 1 else "edited" for number in itertools.count(1))
    names = (path.with_name(f"{path.stem}.{mark}{path.suffix}") for mark in marks)
    kept = next(name for name in names if not os.path.lexists(name))
    path.replace(kept)
    remark(f"{shown_name(path)} was edited after Colburn wrote it. It is kept as {kept.name}.")


@contextlib.contextmanager
def _in_order(folder: Path, *, remove_if_empty: bool) -> Iterator[None]:
    """This process's turn at the folder, once what a killed run left there has been put right."""
    with interrupts.deferred():
        try:
            with lock_folder(folder):
                for staging in Staging.left_in(folder):
                    for name in staging.edited():
                        keep(folder / name)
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
    return bool(Staging.left_in(folder)) or os.path.lexists(folder / LOCK)


def restore(folder: Path) -> None:
    """If a run was killed here, bring back the last whole set of outputs and tidy up."""
    if os.path.isdir(folder) and _has_leftovers(folder):  # noqa: PTH112  never raises, whatever the name
        with _in_order(folder, remove_if_empty=True):
            pass


def clean(folder: Path) -> bool:
    """Remove what Colburn wrote in this folder, and say whether there was anything."""
    if not (output_manifest.outputs(folder) or _has_leftovers(folder)):
        return False
    with _in_order(folder, remove_if_empty=True):
        for name in output_manifest.edited(folder):
            keep(folder / name)
        ours = output_manifest.outputs(folder)
        for name in ours:
            (folder / name).unlink(missing_ok=True)
    return bool(ours)
