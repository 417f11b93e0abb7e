"""A disk cache for values that are slow to compute. Losing or damaging it changes no result.

Each entry is one file with its own checksum. It is written under a temporary name and then renamed, so several
processes can share the folder.
"""

import contextlib
import hashlib
import json
import os
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

import platformdirs

from colburn.base import interrupts


def _sha256(text: str) -> str:
    return hashlib.sha256(text.encode("utf-8", "replace")).hexdigest()


def disk_cached(key: str, compute: Callable[[], Any]) -> Any:
    """Return the JSON value stored under ``key``. If the entry is missing or damaged, compute and store it."""
    folder = Path(os.environ.get("COLBURN_CACHE") or platformdirs.user_cache_dir("colburn", appauthor=False))
    path = folder / f"{_sha256(key)[:32]}.entry"
    with contextlib.suppress(OSError, ValueError):
        checksum, _, text = path.read_text(encoding="ascii").partition("\n")
        if checksum == _sha256(key + text):
            return json.loads(text)
    text = json.dumps(compute())
    temporary_path = path.with_suffix(f".{uuid.uuid4().hex}")
    with interrupts.deferred():
        try:
            folder.mkdir(parents=True, exist_ok=True)
            temporary_path.write_text(f"{_sha256(key + text)}\n{text}", encoding="ascii")
            temporary_path.replace(path)
        except OSError:
            with contextlib.suppress(OSError):
                temporary_path.unlink()
    return json.loads(text)
