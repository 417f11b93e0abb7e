"""Finding files by path or glob, naming them in messages, and computing their checksums.

``make`` loads this module to see which outputs are out of date, so it uses the standard library only.
"""

import contextlib
import fnmatch
import glob
import hashlib
import os
import re
from dataclasses import dataclass
from pathlib import Path

from colburn.base import windows_files

# Lock files, hidden files, thumbnail caches and editors' backups.
_IGNORED_FILE_NAME = re.compile(r"~\$|\.|(thumbs\.db|desktop\.ini)$|.*~$", re.IGNORECASE)
_SORTED_NUMBER_WIDTH = 20  # digits, to which a number in a name is padded for sorting
_SPREADSHEET_SUFFIXES = (".csv", ".cvs", ".tsv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".fods", ".numbers")
_TEXT_SUFFIXES = (".txt", ".dat", ".prn", ".asc", ".tab", ".lvm", ".log", "")  # a sheet, or only someone's notes
_HEADER_BYTES = 1000  # the start of a text file in which its header is looked for
_MIN_HEADER_LETTERS = 6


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


def unmatched_similar_files(folder: Path, pattern: str) -> list[Path]:
    """Return the possible sheets beside a glob's files that it misses only by their suffix or their letter case.

    For ``day*.csv`` these are ``day3.txt`` and ``Day4.csv``, but not ``day3.jpg``.
    """
    locations = matching_locations(folder, pattern)
    if not locations:
        return []
    file_pattern = pattern.replace("\\", "/")
    if locations[0].worksheet_or_range:
        file_pattern = file_pattern.rpartition("#")[0]
    matched = [location.path for location in locations]
    if matched == [folder / file_pattern]:  # a path, not a glob
        return []

    stem_pattern = Path(file_pattern).stem.casefold()
    candidates = []
    any_suffix = _find_files(folder, f"{file_pattern.removesuffix(Path(file_pattern).suffix)}.*")
    for path in {*_other_files_beside(matched), *any_suffix} - set(matched):
        stem = path.stem.casefold().removesuffix(".csv")
        if fnmatch.fnmatchcase(stem, stem_pattern) or fnmatch.fnmatchcase(stem, _escape_brackets(stem_pattern)):
            candidates.append(path)
    spreadsheets = [path for path in candidates if path.suffix.lower() in _SPREADSHEET_SUFFIXES]
    text_files = [path for path in candidates if path.suffix.lower() in _TEXT_SUFFIXES]
    return sorted(spreadsheets + files_resembling(text_files, matched), key=_natural_sort_key)


def _other_files_beside(paths: list[Path]) -> list[Path]:
    """Return the other files in the folders of these files, without lock files and hidden files."""
    neighbours: set[Path] = set()
    for parent in {path.parent for path in paths}:
        with contextlib.suppress(OSError):
            neighbours.update(parent.iterdir())
    return [path for path in neighbours - set(paths) if _is_file(path) and not _IGNORED_FILE_NAME.match(path.name)]


def files_resembling(candidates: list[Path], sheets: list[Path]) -> list[Path]:
    """Return the candidates that have the name of a sheet apart from its numbers, or the header of the first sheet."""
    if not candidates:
        return []
    names = set(map(_name_without_numbers, sheets))
    headers = _letters_of_first_lines(sheets[0])
    return [
        path for path in candidates if _name_without_numbers(path) in names or headers & _letters_of_first_lines(path)
    ]


def _name_without_numbers(path: Path) -> str:
    """Return "day" for each of ``day1.csv``, ``Day_12.txt`` and ``day3.csv.txt``."""
    name = path.stem.casefold().removesuffix(".csv")
    return re.sub(r"[\d\W_]+", "", name)


def _letters_of_first_lines(path: Path) -> set[bytes]:
    """Return the Latin letters of each of a text file's first lines. They do not depend on delimiter or encoding."""
    try:
        with path.open("rb") as file:
            start = file.read(_HEADER_BYTES)
    except OSError:
        return set()
    if path.suffix.lower() not in (".csv", ".tsv", *_TEXT_SUFFIXES):
        return set()
    lines = [re.sub(rb"[^A-Za-z]", b"", line) for line in start.splitlines() if b"#" not in line[:5]]
    return {line for line in lines if len(line) >= _MIN_HEADER_LETTERS}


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
    files = [path for path in paths if _is_file(path) and not _IGNORED_FILE_NAME.match(path.name)]
    return sorted(files, key=_natural_sort_key)


def _is_file(path: Path) -> bool:
    """Count a name that Windows cannot open, such as aux.csv, as a file, so that it is refused and not skipped."""
    return bool(windows_files.why_unusable(path)) or path.is_file()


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
    windows_files.require_usable(path)
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
