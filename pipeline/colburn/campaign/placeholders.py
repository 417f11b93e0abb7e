"""Refusing the question marks that a draft campaign leaves for the user to replace."""

import contextlib
import re

from colburn.base.errors import InputError, KeyPath, Problem
from colburn.campaign.key_lines import key_positions

_PLACEHOLDER = re.compile(r"""[ \t]*(?P<value>\?|(?P<quote>["'])\?(?P<unit> [^?"'\n]*)?(?P=quote))""")
# Where a draft can write one. Anywhere else, a question mark in quotes is the user's own text.
_TOP_LEVEL_KEYS = ("method", "shape", "fluid", "species", "convection", "orientation", "tip", "wall")
_TABLES_OF_SETTINGS = ("log", "exchanger")
_TABLES_OF_QUANTITIES = ("inputs", "properties")
_NAME_KEYS = ("column", "channel", "cell")


def refuse_placeholders(text: str) -> None:
    """Refuse every ?, "?" and "? mm" of a draft campaign that the user has not yet replaced with a value."""
    if "?" not in text:
        return
    problems = []
    line, previous_position = 1, 0
    with contextlib.suppress(ValueError):  # a key that is not valid TOML, which the parser will report
        for path, position in key_positions(text):
            match = _PLACEHOLDER.match(text, position)
            if not match or (match["quote"] and not _is_written_by_draft(path, has_unit=bool(match["unit"]))):
                continue
            line += text.count("\n", previous_position, position)
            previous_position = position
            character = match.start("value") - text.rfind("\n", 0, position)
            cause = f"{_subject(path)} is still {match['value']}, at character {character}. Replace the ? with a value."
            problems.append(Problem(cause, line=line))
    if problems:
        raise InputError(problems)


def _is_written_by_draft(path: KeyPath, *, has_unit: bool) -> bool:
    """Check whether a draft could have given this key a question mark, alone or before a unit."""
    if path[0] in _TABLES_OF_QUANTITIES:
        key = path[2] if len(path) > 2 else "value"
        return key != "instrument" and not (has_unit and key in _NAME_KEYS)
    return not has_unit and path[0] in (*_TOP_LEVEL_KEYS, *_TABLES_OF_SETTINGS)


def _subject(path: KeyPath) -> str:
    """Name a key as "power", or as "the unit of power" if it is in a table of its own."""
    names = [name for name in path if isinstance(name, str)]
    if len(names) > 2:
        return f"the {names[-1]} of {names[1]}"
    return names[-1]
