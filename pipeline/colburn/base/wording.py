"""Helpers that format numbers, lists and quoted text for messages."""

import difflib
import json
import re
from collections.abc import Iterable, Sequence

# Control characters and direction overrides, with which text could rewrite a terminal or a page.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_NEEDS_ESCAPE = re.compile(f"{_UNPRINTABLE.pattern}|[\u2028\u2029]")
_MAX_COMPARED_LENGTH = 200  # characters of a misspelt word that are compared with the known words


def printable(text: str) -> str:
    """Return the text with each control character replaced by U+FFFD."""
    return _UNPRINTABLE.sub("\ufffd", text)


def quoted(text: object, max_length: int = 60) -> str:
    """Return the user's text in quotes, on one line, shortened if it is long."""
    line = " ".join(str(text).split())
    if len(line) > max_length:
        return f'"{line[:max_length]}..."'
    return f'"{line}"'


def toml_string(text: str) -> str:
    r"""Return text as a TOML string on one line, whole, so that a user can paste it into a campaign file.

    >>> print(toml_string('3" pipe\n(new)'))
    "3\" pipe\n(new)"
    """
    escaped = json.dumps(text, ensure_ascii=False)
    return _NEEDS_ESCAPE.sub(lambda match: f"\\u{ord(match[0]):04X}", escaped)


def join_words(items: Sequence[str], conjunction: str = "and", max_items: int = 12) -> str:
    """Join items into a phrase.

    >>> join_words(["a", "b", "c"], "or"), join_words(["a", "b", "c"], max_items=2)
    ('a, b or c', 'a, b and 1 more')
    """
    if len(items) > max_items:
        return f"{', '.join(items[:max_items])} and {len(items) - max_items} more"
    if len(items) > 1:
        return f"{', '.join(items[:-1])} {conjunction} {items[-1]}"
    return "".join(items)


def format_count(number: int, noun: str) -> str:
    """Return a count with its noun, such as '1 run' or '2 runs'."""
    if number == 1:
        return f"{number} {noun}"
    return f"{number} {noun}s"


def format_number(value: float, digits: int = 3) -> str:
    """Round a number to a few significant digits, and write it without an exponent if it is of ordinary size.

    >>> format_number(18797.4), format_number(0.70730), format_number(6.81e-6)
    ('18800', '0.707', '6.81e-06')
    """
    rounded = float(f"{value:.{digits}g}")
    precision = max(digits, 9)  # the g format writes an exponent only for a number with more digits than this
    return f"{rounded:.{precision}g}"


def format_range(low: float, high: float, digits: int = 3) -> str:
    """Return 'low to high', or one number if both round to the same."""
    low_text, high_text = format_number(low, digits), format_number(high, digits)
    if low_text == high_text:
        return low_text
    return f"{low_text} to {high_text}"


def did_you_mean(word: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """Return a sentence, with a leading space, that suggests the most similar known word; or "" if none is similar."""
    by_lower_case = {name.lower(): name for name in known}
    matches = difflib.get_close_matches(word.lower()[:_MAX_COMPARED_LENGTH], by_lower_case, n=1, cutoff=cutoff)
    if not matches:
        return ""
    return f" Did you mean {quoted(by_lower_case[matches[0]])}?"
