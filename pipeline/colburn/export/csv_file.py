"""Write a table as CSV, with units in the headers. A spreadsheet will not run any of its text as a formula."""

import re
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from colburn.base.progress import with_progress
from colburn.base.spreadsheet_text import csv_text
from colburn.results.result_table import ResultTable

_ROWS_PER_CHUNK = 20_000
_NEEDS_QUOTES = re.compile('[,;|"\n\t]')  # with every separator that a reader may try
_COMMENT_START = re.compile(r"\s*(#|//)")
_NUMBERED_RUN = re.compile(r"#\d+")


def column_headers(table: ResultTable, as_text: Callable[[str], str]) -> list[str]:
    """Return a different header for each column: its name, with its SI unit in ASCII if it has one.

    ``as_text`` gives the form that a text has in the file.
    """
    headers: list[str] = []
    for name in table.columns:
        header = as_text(name)
        if unit := table.unit_of(name):
            header += f" [{unit.replace('²', '^2').replace(' ', '*')}]"
        while header in headers:
            header += "_"
        headers.append(header)
    return headers


def as_csv(table: ResultTable) -> Iterator[bytes]:
    """Yield a table as chunks of CSV in UTF-8, with twelve significant digits.

    There is a byte-order mark only if Excel needs one, which is when some text is not ASCII.
    """
    frame = table.to_frame(copy=False)
    frame.isetitem(0, _not_as_comments(frame.iloc[:, 0]))
    header = ",".join(map(_quote, column_headers(table, csv_text)))
    text_columns = [column for _, column in frame.items() if column.dtype.kind == "O"]
    is_ascii = header.isascii() and all("".join(column.unique()).isascii() for column in text_columns)
    encoding = "utf-8" if is_ascii else "utf-8-sig"
    yield f"{header}\n".encode(encoding)
    for start in with_progress(range(0, len(frame), _ROWS_PER_CHUNK), "writing the table, part"):
        chunk = frame.iloc[start : start + _ROWS_PER_CHUNK]
        columns = [_format_column(column) for _, column in chunk.items()]
        lines = map(",".join, zip(*columns, strict=True))
        yield ("\n".join(lines) + "\n").encode("utf-8")


def _not_as_comments(run_names: pd.Series) -> pd.Series:
    """Put an apostrophe before each name that would make its line a comment. Names #1, #2 and so on need none."""
    names = run_names.unique().tolist()
    comments = list(filter(_COMMENT_START.match, map(str, names)))
    if not comments or all(map(_NUMBERED_RUN.fullmatch, names)):
        return run_names
    return run_names.astype(object).where(~run_names.isin(comments), "'" + run_names.astype(str))


def _format_column(column: pd.Series) -> list[str]:
    """Return the text of each cell. A missing value gives an empty cell."""
    if column.dtype.kind == "f":
        return ["" if value != value else f"{value:.12g}" for value in column.tolist()]  # only NaN differs from itself
    codes, distinct_values = pd.factorize(column)  # each distinct value is formatted only once
    if column.dtype.kind in "iub":  # integers and booleans
        texts = [str(value).lower() for value in distinct_values.tolist()]
    else:
        texts = [_quote(csv_text(value)) for value in distinct_values.tolist()]
    texts.append("")  # a missing value has the code -1
    return np.array(texts, dtype=object)[codes].tolist()


def _quote(text: str) -> str:
    if _NEEDS_QUOTES.search(text):
        return '"' + text.replace('"', '""') + '"'
    return text
