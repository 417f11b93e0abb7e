"""The form that a user's text has in a cell of results.xlsx or of a CSV file."""

import re

from colburn.base.wording import printable

# Excel in East Asia also takes the full-width signs for the start of a formula.
_FORMULA_START = re.compile(r"\t|\s*[=+\-@＝＋－＠]")
_LINE_END = re.compile("\r\n?|[\u2028\u2029]")
_SIGNED_NUMBER = re.compile(r"[+-]([0-9]+\.?[0-9]*|\.[0-9]+)")


def cell_text(text: str) -> str:
    """Return the text with a newline at each line end, and without control characters."""
    return printable(_LINE_END.sub("\n", text))


def csv_text(text: str) -> str:
    """Return the text of a cell, after an apostrophe if a spreadsheet would run it as a formula.

    >>> csv_text("-dp/dx"), csv_text("-15")
    ("'-dp/dx", '-15')
    """
    text = cell_text(text)
    if _FORMULA_START.match(text) and not _SIGNED_NUMBER.fullmatch(text):
        return f"'{text}"
    return text
