"""Small pieces of the sentences shown to users."""

import difflib
import re
from collections.abc import Iterable, Sequence

# Control characters and direction overrides, with which text could rewrite a terminal or a page.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """The text with each control character replaced by U+FFFD."""
    return _UNPRINTABLE.sub("\ufffd", text)


def quoted(text: object, longest: int = 60) -> str:
    """A user's text in quotes, on one line, cut short if it is long."""
    line = " ".join(str(text).split())
    return f'"{line}"' if len(line) <= longest else f'"{line[:longest]}..."'


def join_words(items: Sequence[str], conjunction: str = "and", max_items: int = 12) -> str:
    """Items as a phrase.

    >>> join_words(["a", "b", "c"], "or"), join_words(["a", "b", "c"], max_items=2)
    ('a, b or c', 'a, b and 1 more')
    """
    if len(items) > max_items:
        return f"{', '.join(items[:max_items])} and {len(items) - max_items} more"
    return f"{', '.join(items[:-1])} {conjunction} {items[-1]}" if len(items) > 1 else "".join(items)


def format_count(number: int, noun: str) -> str:
    """'1 run', '2 runs'."""
    return f"{number} {noun}{'' if number == 1 else 's'}"


def format_number(value: float, digits: int = 3) -> str:
    """A number to a few significant digits, without an exponent where it is of ordinary size.

    >>> format_number(18797.4), format_number(0.70730), format_number(6.81e-6)
    ('18800', '0.707', '6.81e-06')
    """
    return f"{float(f'{value:.{digits}g}'):.{max(digits, 9)}g}"


def format_range(low: float, high: float, digits: int = 3) -> str:
    """'low to high', or one number where they read the same."""
    ends = format_number(low, digits), format_number(high, digits)
    return ends[0] if ends[0] == ends[1] else " to ".join(ends)


def did_you_mean(word: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """A sentence, with a leading space, that offers the nearest known word; empty if none is near."""
    by_lower = {name.lower(): name for name in known}
    near = difflib.get_close_matches(word.lower()[:200], by_lower, n=1, cutoff=cutoff)
    return f" Did you mean {quoted(by_lower[near[0]])}?" if near else ""
