"""What an output folder was made from, and whether that still stands.

``make`` loads this to learn what is stale, so it uses the standard library only.
"""

import hashlib
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from colburn.base.files import matching_files, relative_name, sha256

NAME = "manifest.json"
_OUTPUT = re.compile(r"(figures/)?\w[\w.-]*")
_COPYING_TIME = 1.0  # seconds by which the files of a folder may differ merely because it was copied


@cache
def _code() -> str:
    package = Path(__file__).parent.parent
    files = sorted(path for path in package.rglob("*") if path.suffix in (".py", ".html", ".typ"))
    return hashlib.sha256("".join(map(sha256, files)).encode("ascii")).hexdigest()


def sources(campaign: str, patterns: Iterable[str], files: Mapping[str, str]) -> dict[str, Any]:
    """The record of a campaign file's digest, its patterns, the files read, and the code."""
    return {"campaign": campaign, "patterns": list(patterns), "files": dict(files), "code": _code()}


def compared(results: Iterable[str]) -> dict[str, Any]:
    """The record of a comparison: the digest of each results.json in it, and the code."""
    return {"compared": sorted(results), "code": _code()}


def text(
    digests: Mapping[str, str | None], made_from: Mapping[str, Any] | None, headline: Mapping[str, Any] | None
) -> bytes:
    """A manifest of the outputs named in ``digests``."""
    record = {"colburn_outputs": sorted(digests), "sources": made_from, "digests": dict(digests), "headline": headline}
    return json.dumps(record, indent=1).encode("ascii")


def _read(folder: Path) -> dict[str, Any]:
    try:
        record = json.loads((folder / NAME).read_text(encoding="utf-8"))
        return record if all(map(is_output_name, record["colburn_outputs"])) else {}
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return {}


def is_output_name(name: str) -> bool:
    """Whether Colburn could have written this. No such name leads out of the folder."""
    return bool(_OUTPUT.fullmatch(name))


def outputs(folder: Path) -> list[str]:
    """The files in this folder that are Colburn's own; the manifest is the last."""
    return [*record["colburn_outputs"], NAME] if (record := _read(folder)) else []


def headline(folder: Path) -> Any:
    """What was stored for the lab's overview; None if nothing was."""
    return _read(folder).get("headline")


def digests(folder: Path) -> dict[str, str]:
    """Of each output as it was written. Release 0.1.0 stored none."""
    stored = _read(folder).get("digests")
    return {name: digest for name, digest in stored.items() if digest} if isinstance(stored, dict) else {}


def edited(folder: Path) -> list[str]:
    """The outputs that have been changed since they were written. With no digest, that is any newer than its record."""
    written = digests(folder)

    def is_edited(path: Path, name: str) -> bool:
        if not path.is_file():
            return path.is_dir()
        if name in written:
            return sha256(path) != written[name]
        return path.stat().st_mtime > (folder / NAME).stat().st_mtime + _COPYING_TIME

    return [name for name in outputs(folder)[:-1] if is_edited(folder / name, name)]


def _is_whole(folder: Path) -> bool:
    return all((folder / name).is_file() for name in outputs(folder))


def is_current(campaign: Path, folder: Path) -> bool:
    """Whether every output is there, and was made by this code from these very files."""
    home = campaign.parent
    try:
        made_from = _read(folder)["sources"]
        matched = {
            relative_name(path, home) for pattern in made_from["patterns"] for path in matching_files(home, pattern)
        }
        files = {name: sha256(home / name) for name in matched.union(made_from["files"])}
        return _is_whole(folder) and made_from == sources(sha256(campaign), made_from["patterns"], files)
    except (OSError, LookupError, TypeError):
        return False


def is_comparison_current(campaigns: Sequence[Path], folder: Path) -> bool:
    """The same for a comparison of the campaigns in these folders."""
    try:
        results = [sha256(campaign / "results.json") for campaign in campaigns]
        return _is_whole(folder) and _read(folder)["sources"] == compared(results)
    except (OSError, LookupError):
        return False
