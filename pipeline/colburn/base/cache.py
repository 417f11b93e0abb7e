"""A disk cache for values that are slow to compute. Losing or damaging it changes no result.

Each entry is one file with its own checksum, put in place by a rename, so processes can share the folder.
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


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode("utf-8", "replace")).hexdigest()


def disk_cached(key: str, compute: Callable[[], Any]) -> Any:
    """The JSON value stored under ``key``, computed and stored if it is not there, whole."""
    folder = Path(os.environ.get("COLBURN_CACHE") or platformdirs.user_cache_dir("colburn", appauthor=False))
    path = folder / f"{_digest(key)[:32]}.entry"
    with contextlib.suppress(OSError, ValueError):
        checksum, _, text = path.read_text(encoding="ascii").partition("\n")
        if checksum == _digest(key + text):
            return json.loads(text)
    text = json.dumps(compute())
    draft = path.with_suffix(f".{uuid.uuid4().hex}")
    with interrupts.deferred():
        try:
            folder.mkdir(parents=True, exist_ok=True)
            draft.write_text(f"{_digest(key + text)}\n{text}", encoding="ascii")
            draft.replace(path)
        except OSError:
            with contextlib.suppress(OSError):
                draft.unlink()
    return json.loads(text)
