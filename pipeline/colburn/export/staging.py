"""Swap old outputs for new ones by renaming files, so that a swap that fails or is killed can always be undone.

A staging folder holds ``new/``, ``old/`` and a journal. The journal lists the files to rename, and is written before
the first rename. The last rename moves the new manifest into place. So while the manifest is still in ``new/``, the
swap is unfinished and must be undone. The order of the statements in this module is what makes that true.
"""

import json
import os
import shutil
import uuid
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from colburn.base import interrupts, output_manifest, windows_files
from colburn.base.files import sha256

_FOLDER_PREFIX = ".colburn-staging-"


def write_and_sync(path: Path, chunks: Iterable[bytes]) -> None:
    """Write a file and force it to the disk. Ctrl-C can stop the writing between chunks."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        for chunk in chunks:
            interrupts.checkpoint()
            file.write(chunk)
        file.flush()
        os.fsync(file.fileno())  # a full disk must cause an error now, before anything is replaced


@dataclass(frozen=True)
class Staging:
    """A staging folder. Its ``path`` is directly inside the output folder."""

    path: Path

    @classmethod
    def with_unique_name(cls, folder: Path) -> "Staging":
        return cls(folder / f"{_FOLDER_PREFIX}{uuid.uuid4().hex[:8]}")

    @classmethod
    def find_all(cls, folder: Path) -> list["Staging"]:
        return [cls(path) for path in folder.glob(f"{_FOLDER_PREFIX}*")]

    @property
    def output_folder(self) -> Path:
        return self.path.parent

    @property
    def new(self) -> Path:
        return self.path / "new"

    @property
    def old(self) -> Path:
        return self.path / "old"

    @property
    def _journal(self) -> Path:
        return self.path / "renames.json"

    @property
    def _first_write_marker(self) -> Path:
        """An empty file that exists if the output folder had no manifest before the swap."""
        return self.path / "first"

    def swap(self, outgoing: Sequence[str], incoming: Sequence[str]) -> None:
        """Move the ``outgoing`` files from the output folder to ``old/``, and the ``incoming`` ones in from ``new/``.

        During the swap, an interim manifest lists no sources, so a mixture of old and new files never counts as up to
        date.
        """
        manifest = self.output_folder / output_manifest.FILE_NAME
        interim_manifest = self.path / "interim"
        write_and_sync(
            interim_manifest, [output_manifest.manifest_bytes(dict.fromkeys([*outgoing, *incoming]), None, None)]
        )
        if manifest.exists():
            write_and_sync(self.old / output_manifest.FILE_NAME, [manifest.read_bytes()])
            status = manifest.stat()
            os.utime(self.old / output_manifest.FILE_NAME, ns=(status.st_atime_ns, status.st_mtime_ns))
        else:
            write_and_sync(self._first_write_marker, [])
        renames = self._renames(outgoing, incoming)
        for _, target in renames:
            target.parent.mkdir(parents=True, exist_ok=True)
        write_and_sync(self._journal, [json.dumps([outgoing, incoming]).encode("ascii")])
        windows_files.replace(interim_manifest, manifest)
        for source, target in renames:
            windows_files.replace(source, target)
        windows_files.replace(self.new / output_manifest.FILE_NAME, manifest)

    def _renames(self, outgoing: Sequence[str], incoming: Sequence[str]) -> list[tuple[Path, Path]]:
        """Return the source and the target of each rename, in the order in which they are done."""
        outward = [(self.output_folder / name, self.old / name) for name in outgoing]
        inward = [(self.new / name, self.output_folder / name) for name in incoming]
        return outward + inward

    def _unfinished_swap(self) -> tuple[list[str], list[str]] | None:
        """Return the outgoing and the incoming names if a swap has begun and not finished, or else None."""
        if not (self.new / output_manifest.FILE_NAME).exists():
            return None
        try:
            outgoing, incoming = json.loads(self._journal.read_bytes())
            names_are_valid = all(map(output_manifest.is_output_name, [*outgoing, *incoming]))
        except (FileNotFoundError, ValueError, TypeError):  # the journal was never finished, so nothing was renamed
            return None
        if not names_are_valid:
            return None
        return outgoing, incoming

    def edited_files(self) -> list[str]:
        """Return the files that an unfinished swap moved into the output folder, and that were changed afterwards."""
        if not self._unfinished_swap():
            return []
        edited = []
        for name, digest in output_manifest.stored_digests(self.new).items():
            path = self.output_folder / name
            was_moved = not (self.new / name).exists() and path.is_file()
            if was_moved and sha256(path) != digest:
                edited.append(name)
        return edited

    def close(self) -> None:
        """Undo the swap if it is unfinished, and remove the staging folder. It is safe to interrupt and repeat this."""
        if unfinished := self._unfinished_swap():
            self._undo(*unfinished)
        windows_files.remove(self._journal)
        shutil.rmtree(self.path, ignore_errors=True)

    def _undo(self, outgoing: Sequence[str], incoming: Sequence[str]) -> None:
        """Reverse the renames that were done, last first, and then restore the old manifest."""
        for source, target in reversed(self._renames(outgoing, incoming)):
            if os.path.lexists(target) and not os.path.lexists(source):
                source.parent.mkdir(exist_ok=True)
                windows_files.replace(target, source)
        manifest = self.output_folder / output_manifest.FILE_NAME
        if self._first_write_marker.exists():
            windows_files.remove(manifest)
        elif (self.old / output_manifest.FILE_NAME).exists():
            windows_files.replace(self.old / output_manifest.FILE_NAME, manifest)
