"""Finding files by path or glob, naming them in messages, and computing their checksums.

``make`` loads this module to see which outputs are out of date, so it uses the standard library only.
"""

import glob
import hashlib
import os
import re
from dataclasses import dataclass
from pathlib import Path

# Lock files, hidden files, thumbnail caches and editors' backups.
_IGNORED_FILE_NAME = re.compile(r"~\$|\.|(thumbs\.db|desktop\.ini)$|.*~$", re.IGNORECASE)
_SORTED_NUMBER_WIDTH = 20  # digits, to which a number in a name is padded for sorting


@dataclass(frozen=True)
class FileLocation:
    """A file, with the worksheet or cell range that follows # in ``book.xlsx#Monday!A3:F20``, if there is one."""

    path: Path
    worksheet_or_range: str = ""


def matching_locations(folder: Path, pattern: str) -> list[FileLocation]:
    """Return the files that a path or glob matches, each with its worksheet or cell range.

    The pattern is tried as a file name, then as a glob, and only then split at its last #.
    """
    pattern = pattern.replace("\\", "/")
    if paths := _find_files(folder, pattern):
        return [FileLocation(path) for path in paths]
    file_pattern, _, worksheet_or_range = pattern.rpartition("#")
    if not file_pattern:
        return []
    return [FileLocation(path, worksheet_or_range.strip()) for path in _find_files(folder, file_pattern)]


def matching_files(folder: Path, pattern: str) -> list[Path]:
    return [location.path for location in matching_locations(folder, pattern)]


def _find_files(folder: Path, pattern: str) -> list[Path]:
    """Return the matching files. Square brackets are tried as part of a name first, and then as glob syntax."""
    if os.path.isfile(folder / pattern):  # noqa: PTH113  never raises, whatever the name
        return [folder / pattern]
    parent, slash, name = pattern.rpartition("/")
    if os.path.isdir(folder / parent):  # noqa: PTH112
        parent = glob.escape(parent)
    elif paths := _glob_files(folder, _escape_brackets(pattern)):
        return paths
    if paths := _glob_files(folder, parent + slash + _escape_brackets(name)):
        return paths
    return _glob_files(folder, parent + slash + name)


def _escape_brackets(pattern: str) -> str:
    return pattern.replace("[", "[[]")


def _glob_files(folder: Path, pattern: str) -> list[Path]:
    """Return the files that a glob matches, in natural order, without lock files and hidden files.

    Letter case is ignored in the extension, so ``*.csv`` finds ``DAY2.CSV`` on every system.
    """
    pattern = re.sub(r"(?<=\.)[A-Za-z]+$", _case_insensitive_glob, pattern)
    try:
        paths = [folder / name for name in glob.glob(pattern, root_dir=folder, recursive=True)]  # noqa: PTH207
    except (OSError, ValueError, re.error):
        return []
    files = [path for path in paths if path.is_file() and not _IGNORED_FILE_NAME.match(path.name)]
    return sorted(files, key=_natural_sort_key)


def _case_insensitive_glob(extension: re.Match[str]) -> str:
    """Turn ``csv`` into ``[cC][sS][vV]``."""
    return "".join(f"[{letter.lower()}{letter.upper()}]" for letter in extension[0])


def _natural_sort_key(path: Path) -> tuple[list[str], str]:
    """Return a key that sorts ``day2`` before ``day10``."""
    parts = re.split(r"(\d+)", path.as_posix().casefold())
    padded = [part.zfill(_SORTED_NUMBER_WIDTH) if part.isdigit() else part for part in parts]
    return padded, path.as_posix()


def relative_path(path: Path, folder: Path) -> str:
    """Return the path relative to a folder, with forward slashes."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()


def path_for_message(path: Path) -> str:
    """Return the path as a message shows it: relative to the working folder if it is inside that folder."""
    relative = relative_path(path, Path.cwd())
    if relative.startswith(".."):
        return os.path.normpath(path)
    return relative


def sha256(path: Path) -> str:
    """Return the SHA-256 checksum of a file, in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
