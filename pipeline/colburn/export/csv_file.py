"""Write a table as CSV, with units in the headers. A spreadsheet will not run any of its text as a formula."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from colburn.base.progress import with_progress
from colburn.base.wording import printable

_UNITS = {
    "h": "W/(m^2*K)",
    "h_m": "m/s",
    "position": "m",
    "span_position": "m",
    "depth": "m",
    "radius": "m",
    "angle": "rad",
    "UA": "W/K",
    "U": "W/(m^2*K)",
    "duty": "W",
    "hot_duty": "W",
    "cold_duty": "W",
    "base_excess": "K",
    "temperature": "K",
    "fitted_temperature": "K",
}
_ROWS_PER_CHUNK = 20_000
_FORMULA_PREFIXES = ("=", "+", "-", "@", "\t", "\r")
_CHARACTERS_TO_QUOTE = ',;"\n\t'


def column_header(name: str) -> str:
    """Return a column's name, with its SI unit if it has one."""
    unit = _UNITS.get(name.removeprefix("u_"))
    if unit:
        return f"{name} [{unit}]"
    return name


def as_csv(frame: pd.DataFrame) -> Iterator[bytes]:
    """Yield a table as chunks of CSV in UTF-8, with twelve significant digits.

    There is a byte-order mark only if Excel needs one, which is when some text is not ASCII.
    """
    text_columns = [column for _, column in frame.items() if column.dtype.kind == "O"]
    is_ascii = all("".join(column.unique()).isascii() for column in text_columns)
    encoding = "utf-8" if is_ascii else "utf-8-sig"
    header = ",".join(map(column_header, frame.columns))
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
