"""Swap new outputs for old by renames, so that a swap which fails, or is killed at any moment, can be undone.

A staging folder holds ``new/`` and ``old/``, and a list of the renames, written before the first of them. The last
rename puts the new manifest in place. While ``new/`` still has it, the swap has not happened and is to be undone.
"""

import json
import os
import shutil
import uuid
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from colburn.base import interrupts, output_manifest
from colburn.base.files import sha256

PREFIX = ".colburn-staging-"


def write_through(path: Path, pieces: Iterable[bytes]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        for piece in pieces:
            interrupts.checkpoint()
            file.write(piece)
        file.flush()
        os.fsync(file.fileno())  # a full disk must show now, before anything is replaced


@dataclass(frozen=True)
class Staging:
    path: Path

    @classmethod
    def within(cls, folder: Path) -> "Staging":
        return cls(folder / f"{PREFIX}{uuid.uuid4().hex[:8]}")

    @classmethod
    def left_in(cls, folder: Path) -> list["Staging"]:
        return [cls(path) for path in folder.glob(f"{PREFIX}*")]

    @property
    def folder(self) -> Path:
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

    def swap(self, outgoing: Sequence[str], incoming: Sequence[str]) -> None:
        """Meanwhile the folder's manifest names no sources, so a mixture never passes for current."""
        record = self.folder / output_manifest.NAME
        interim = self.path / "interim"
        write_through(interim, [output_manifest.text(dict.fromkeys([*outgoing, *incoming]), None, None)])
        if record.exists():
            write_through(self.old / output_manifest.NAME, [record.read_bytes()])
            written = record.stat()
            os.utime(self.old / output_manifest.NAME, ns=(written.st_atime_ns, written.st_mtime_ns))
        else:
            write_through(self.path / "first", [])
        moves = self._moves(outgoing, incoming)
        for _, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
        write_through(self._journal, [json.dumps([outgoing, incoming]).encode("ascii")])
        interim.replace(record)
        for source, target in moves:
            source.replace(target)
        (self.new / output_manifest.NAME).replace(record)

    def _moves(self, outgoing: Sequence[str], incoming: Sequence[str]) -> list[tuple[Path, Path]]:
        moves = [(self.folder / name, self.old / name) for name in outgoing]
        return moves + [(self.new / name, self.folder / name) for name in incoming]

    def _unfinished(self) -> tuple[list[str], list[str]] | None:
        """What was to go out and to come in, if the swap has begun and not ended."""
        if not (self.new / output_manifest.NAME).exists():
            return None
        try:
            outgoing, incoming = json.loads(self._journal.read_bytes())
            return (outgoing, incoming) if all(map(output_manifest.is_output_name, [*outgoing, *incoming])) else None
        except (FileNotFoundError, ValueError, TypeError):  # the list was never finished, so nothing was renamed
            return None

    def edited(self) -> list[str]:
        """The files that an unfinished swap put in place, and that have been changed since."""
        if not self._unfinished():
            return []
        return [
            name
            for name, digest in output_manifest.digests(self.new).items()
            if not (self.new / name).exists()
            and (self.folder / name).is_file()
            and sha256(self.folder / name) != digest
        ]

    def close(self) -> None:
        """Undo the swap if it is unfinished, and remove the staging folder. This may itself be cut short and redone."""
        if unfinished := self._unfinished():
            self._undo(*unfinished)
        self._journal.unlink(missing_ok=True)
        shutil.rmtree(self.path, ignore_errors=True)

    def _undo(self, outgoing: Sequence[str], incoming: Sequence[str]) -> None:
        for source, target in reversed(self._moves(outgoing, incoming)):
            if os.path.lexists(target) and not os.path.lexists(source):
                source.parent.mkdir(exist_ok=True)
                target.replace(source)
        if (self.path / "first").exists():
            (self.folder / output_manifest.NAME).unlink(missing_ok=True)
        elif (self.old / output_manifest.NAME).exists():
            (self.old / output_manifest.NAME).replace(self.folder / output_manifest.NAME)
