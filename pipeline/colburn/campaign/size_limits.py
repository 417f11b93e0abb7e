"""Refusing a campaign whose lists, tables or texts are too large. This comes first, since validating them is slow."""

from collections.abc import Mapping
from typing import Any

from colburn.base import limits
from colburn.base.errors import InputError, KeyPath

_MAX_KEY_SHOWN = 40  # characters
_DEEPEST_KEY = 6  # levels; anything deeper is not a key of a campaign, and is refused for that reason

# For a list or a table: the most entries, and what they are called.
_COUNT_LIMITS: dict[KeyPath, tuple[int, str]] = {
    ("data",): (limits.SHEETS, "sheets"),
    ("inputs",): (limits.INPUTS, "inputs"),
    ("log", "file"): (limits.LOGS, "logs"),
    ("fit", "factors"): (limits.FACTORS, "factors"),
    ("predict",): (limits.PREDICTIONS, "predictions"),
    ("exclude",): (limits.EXCLUSIONS, "exclusions"),
}


def require_within_limits(value: Any, key: KeyPath = ()) -> None:
    """Refuse the first list, table or text within this value that exceeds its limit."""
    if isinstance(value, str):
        _require_short_text(value, key)
    elif isinstance(value, Mapping) and len(key) < _DEEPEST_KEY:
        _require_few_entries(len(value), key)
        for name, entry in value.items():
            _require_short_text(str(name), (*key, f"{str(name)[:_MAX_KEY_SHOWN]}..."))
            require_within_limits(entry, (*key, str(name)))
    elif isinstance(value, list | tuple) and len(key) < _DEEPEST_KEY:
        _require_few_entries(len(value), key)
        for index, entry in enumerate(value):
            require_within_limits(entry, (*key, index))


def _require_few_entries(count: int, key: KeyPath) -> None:
    limit, noun = _COUNT_LIMITS.get(key, (limits.ENTRIES, "entries"))
    if key[:1] == ("inputs",) and key[2:] in (("column",), ("channel",)):
        limit, noun = limits.COLUMNS_PER_INPUT, "columns"
    if count > limit:
        raise InputError(f"there are {count:,} {noun}; the limit is {limit:,}. Use fewer, or split the campaign.", key)


def _require_short_text(text: str, key: KeyPath) -> None:
    limit = limits.NOTES_LENGTH if key == ("report", "notes") else limits.TEXT_LENGTH
    if len(text) > limit:
        raise InputError(f"the text has {len(text):,} characters; the limit is {limit:,}. Shorten it.", key)
