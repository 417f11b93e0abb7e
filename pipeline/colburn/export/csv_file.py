"""Write a table as CSV, with units in the headers. A spreadsheet will not run any of its text as a formula."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from colburn.base.progress import with_progress
from colburn.base.wording import printable
from colburn.results.result_table import ResultTable

_ROWS_PER_CHUNK = 20_000
_FORMULA_PREFIXES = ("=", "+", "-", "@", "\t", "\r")
_CHARACTERS_TO_QUOTE = ',;"\n\t'


def column_headers(table: ResultTable) -> list[str]:
    """Return the name of each column, with its SI unit in ASCII if it has one."""
    headers = []
    for name in table.columns:
        if unit := table.unit_of(name):
            name += f" [{unit.replace('²', '^2').replace(' ', '*')}]"
        headers.append(name)
    return headers


def as_csv(table: ResultTable) -> Iterator[bytes]:
    """Yield a table as chunks of CSV in UTF-8, with twelve significant digits.

    There is a byte-order mark only if Excel needs one, which is when some text is not ASCII.
    """
    frame = table.to_frame(copy=False)
    header = ",".join(_quote(_escape_formula(name)) for name in column_headers(table))
    text_columns = [column for _, column in frame.items() if column.dtype.kind == "O"]
    is_ascii = header.isascii() and all("".join(column.unique()).isascii() for column in text_columns)
    encoding = "utf-8" if is_ascii else "utf-8-sig"
    yield f"{header}\n".encode(encoding)
    for start in with_progress(range(0, len(frame), _ROWS_PER_CHUNK), "writing the table, part"):
        chunk = frame.iloc[start : start + _ROWS_PER_CHUNK]
        columns = [_format_column(column) for _, column in chunk.items()]
        lines = map(",".join, zip(*columns, strict=True))
        yield ("\n".join(lines) + "\n").encode("utf-8")


def _format_column(column: pd.Series) -> list[str]:
    """Return the text of each cell. A missing value gives an empty cell."""
    if column.dtype.kind == "f":
        return ["" if value != value else f"{value:.12g}" for value in column.tolist()]  # only NaN differs from itself
    codes, distinct_values = pd.factorize(column)  # each distinct value is formatted only once
    if column.dtype.kind in "iub":  # integers and booleans
        texts = [str(value).lower() for value in distinct_values.tolist()]
    else:
        texts = [_quote(_escape_formula(value)) for value in distinct_values.tolist()]
    texts.append("")  # a missing value has the code -1
    return np.array(texts, dtype=object)[codes].tolist()


def _escape_formula(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula. A signed number needs none."""
    text = printable(text)
    if not text.lstrip().startswith(_FORMULA_PREFIXES):
        return text
    is_number = text.lstrip("+-").replace(".", "", 1).isdigit()
    if is_number:
        return text
    return f"'{text}"


def _quote(text: str) -> str:
    if any(character in text for character in _CHARACTERS_TO_QUOTE):
        return '"' + text.replace('"', '""') + '"'
    return text
