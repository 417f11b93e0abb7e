"""Finding the line on which a key stands in a TOML file. The standard parser does not report it."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping

from colburn.base.errors import KeyPath

_STRING = r""""(?:[^"\\]|\\.)*"|'[^']*'"""
_MULTILINE_STRING = r'"""(?:[^\\]|\\.)*?"{3,5}' + r"|'''.*?'{3,5}"
_SIMPLE_KEY = rf"[ \t]*(?:[\w-]+|{_STRING})[ \t]*"
_KEY = rf"{_SIMPLE_KEY}(?:\.{_SIMPLE_KEY})*"
_TOKEN = re.compile(
    rf"^[ \t]*(?:\[\[(?P<list_header>{_KEY})\]\]|\[(?P<header>{_KEY})\])"
    rf"|{_MULTILINE_STRING}|(?P<key>{_KEY})="
    r"|(?P<open>[\[{])|(?P<close>[\]}])"
    rf"|{_STRING}|#[^\n]*|[\w.-]+|[ \t]+",  # matched only so that no key is looked for inside them
    re.MULTILINE | re.DOTALL,
)


def find_key_lines(text: str) -> dict[KeyPath, int]:
    """Return the first line of each key and table in valid TOML, by its path with and without the indices of lists.

    >>> find_key_lines("[[a]]\\n[[a]]\\nb = 1")
    {('a',): 1, ('a', 0): 1, ('a', 1): 2, ('a', 1, 'b'): 3, ('a', 'b'): 3}
    """
    lines: dict[KeyPath, int] = {}
    line, previous_position = 1, 0
    for path, position in key_positions(text):
        line += text.count("\n", previous_position, position)
        previous_position = position
        for length in range(1, len(path) + 1):
            lines.setdefault(path[:length], line)
            lines.setdefault(_without_indices(path[:length]), line)
    return lines


def line_of_key(key: KeyPath, lines: Mapping[KeyPath, int]) -> int | None:
    """Return the line of a key, or else that of the nearest table that would hold it, or None."""
    if key[:2] not in lines:  # a list of one table may be written as a plain table
        key = _without_indices(key)
    for length in range(len(key), 0, -1):
        if key[:length] in lines:
            return lines[key[:length]]
    return None


def _without_indices(key: KeyPath) -> KeyPath:
    return tuple(part for part in key if isinstance(part, str))


def key_positions(text: str) -> Iterator[tuple[KeyPath, int]]:
    """Yield the path of each key and table, with the position in the text at which its value or content follows."""
    table: KeyPath = ()
    path: KeyPath = ()
    brackets: list[tuple[str, KeyPath]] = []  # each open bracket, with the path of its list or inline table
    list_lengths: Counter[KeyPath] = Counter()
    for token in _TOKEN.finditer(text):
        bracket, parent = brackets[-1] if brackets else ("", table)
        if token["key"]:
            path = parent + _split_key(token["key"])
            yield path, token.end()
        elif token["open"]:
            if bracket == "[":
                path = (*parent, list_lengths[parent])
                list_lengths[parent] += 1
                yield path, token.end()
            brackets.append((token["open"], path))
        elif token["close"]:
            del brackets[-1:]
        elif (token["header"] or token["list_header"]) and not brackets:
            table = _path_of_header(token, list_lengths)
            yield table, token.end()


def _path_of_header(token: re.Match[str], list_lengths: Counter[KeyPath]) -> KeyPath:
    """Return the path of the table that a header opens. A list of tables in it stands for that list's last table."""
    names = _split_key(token["header"] or token["list_header"])
    path: KeyPath = ()
    for depth, name in enumerate(names, start=1):
        path = (*path, name)
        if token["list_header"] and depth == len(names):
            list_lengths[path] += 1
        if list_lengths[path]:
            path = (*path, list_lengths[path] - 1)
    return path


def _split_key(dotted_key: str) -> KeyPath:
    """Return the names in a dotted key, without their quotes and escapes."""
    names = []
    content = tomllib.loads(f"{dotted_key} = 0")
    while content:
        name, content = content.popitem()
        names.append(name)
    return tuple(names)
