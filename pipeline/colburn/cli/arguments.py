"""Expand the wildcards in the command's arguments on Windows, whose shells leave that to each program.

Typer can do this too, but it also changes ``$$`` and ``%%`` in a name, takes ``rod[2].toml`` for ``rod2.toml``, and
turns the value of ``--from`` into several arguments.
"""

import glob
import os
from collections.abc import Sequence
from itertools import pairwise

from colburn.base import windows_files

_OPTION_WITH_WILDCARDS = "--from"  # it takes one value, and finds the matching files itself


def expand_arguments(arguments: Sequence[str]) -> list[str]:
    """Return the arguments as a POSIX shell would pass them."""
    if not windows_files.IS_WINDOWS:
        return list(arguments)
    expanded = []
    for previous, argument in pairwise(["", *arguments]):
        if argument.startswith(("~\\", "~/")):
            argument = os.path.expanduser(argument)  # noqa: PTH111  the argument must stay as it is otherwise
        if previous == _OPTION_WITH_WILDCARDS:
            expanded.append(argument)
        else:
            expanded += _matching_names(argument)
    return expanded


def _matching_names(argument: str) -> list[str]:
    """Return the paths that an argument matches, or else the argument. Brackets are first tried as part of a name."""
    for pattern in (argument.replace("[", "[[]"), argument):
        if names := glob.glob(pattern, recursive=True):  # noqa: PTH207  the pattern may be an absolute path
            return sorted(names)
    return [argument]
