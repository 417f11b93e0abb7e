"""The manifest of an output folder: which files Colburn wrote, and from what.

A digest is a SHA-256 checksum. ``make`` loads this module to see which outputs are out of date, so it uses the standard
library only.
"""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from colburn.base.files import sha256

FILE_NAME = "manifest.json"
_OUTPUT_NAME = re.compile(r"(figures/)?\w[\w.-]*")
_COPYING_TIME = 1.0  # seconds by which the modification times in a folder may differ only because it was copied


def manifest_bytes(
    output_digests: Mapping[str, str | None], made_from: Mapping[str, Any] | None, summary: Mapping[str, Any] | None
) -> bytes:
    """Return the contents of manifest.json for these output files."""
    manifest = {
        "colburn_outputs": sorted(output_digests),
        "sources": made_from,
        "digests": dict(output_digests),
        "headline": summary,
    }
    return json.dumps(manifest, indent=1).encode("ascii")


def _read_manifest(folder: Path) -> dict[str, Any]:
    """Return the folder's manifest, or an empty dict if it is missing, damaged or not Colburn's."""
    try:
        manifest = json.loads((folder / FILE_NAME).read_text(encoding="utf-8"))
        if all(map(is_output_name, manifest["colburn_outputs"])):
            return manifest
        return {}
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return {}


def is_output_name(name: str) -> bool:
    """Check whether Colburn could have written a file of this name. No such name leads out of the folder."""
    return bool(_OUTPUT_NAME.fullmatch(name))


def output_names(folder: Path) -> list[str]:
    """Return the names of the files that Colburn wrote in this folder, with the manifest last."""
    manifest = _read_manifest(folder)
    if not manifest:
        return []
    return [*manifest["colburn_outputs"], FILE_NAME]


def stored_summary(folder: Path) -> Any:
    """Return the summary that was stored for the lab's overview, or None if there is none."""
    return _read_manifest(folder).get("headline")


def stored_sources(folder: Path) -> dict[str, Any]:
    """Return what the outputs were made from, or an empty dict if that was not recorded."""
    stored = _read_manifest(folder).get("sources")
    if not isinstance(stored, dict):
        return {}
    return stored


def stored_digests(folder: Path) -> dict[str, str]:
    """Return the digest that each output had when it was written. Release 0.1.0 stored none."""
    stored = _read_manifest(folder).get("digests")
    if not isinstance(stored, dict):
        return {}
    return {name: digest for name, digest in stored.items() if digest}


def edited_outputs(folder: Path) -> list[str]:
    """Return the outputs that have been changed since they were written.

    An output with no stored digest counts as changed if it is newer than the manifest.
    """
    written_digests = stored_digests(folder)

    def is_edited(name: str) -> bool:
        path = folder / name
        if not path.is_file():
            return path.is_dir()
        if name in written_digests:
            return sha256(path) != written_digests[name]
        return path.stat().st_mtime > (folder / FILE_NAME).stat().st_mtime + _COPYING_TIME

    return [name for name in output_names(folder)[:-1] if is_edited(name)]
