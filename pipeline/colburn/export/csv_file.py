"""A table as CSV, with units in its headers and text that stays text."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from colburn.base.progress import tracked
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
    **dict.fromkeys(("duty", "hot_duty", "cold_duty"), "W"),
    **dict.fromkeys(("base_excess", "temperature", "fitted_temperature"), "K"),
}


_ROWS_AT_ONCE = 20_000


_FORMULA_START = ("=", "+", "-", "@", "\t", "\r")


def heading(name: str) -> str:
    """A column's name with its SI unit."""
    unit = _UNITS.get(name.removeprefix("u_"))
    return f"{name} [{unit}]" if unit else name


def inert(text: str) -> str:
    """Text that a spreadsheet will not run as a formula when it opens the CSV."""
    text = printable(text)
    harmless = not text.lstrip().startswith(_FORMULA_START) or text.lstrip("+-").replace(".", "", 1).isdigit()
    return text if harmless else f"'{text}"


def as_csv(frame: pd.DataFrame) -> Iterator[bytes]:
    """UTF-8 with twelve significant digits, in pieces. It has a byte-order mark only if Excel would need one."""
    texts = [column for _, column in frame.items() if column.dtype.kind == "O"]
    plain = all("".join(column.unique()).isascii() for column in texts)
    yield (",".join(map(heading, frame.columns)) + "\n").encode("utf-8" if plain else "utf-8-sig")
    for start in tracked(range(0, len(frame), _ROWS_AT_ONCE), "writing the table, part"):
        cells = [_cells(column) for _, column in frame.iloc[start : start + _ROWS_AT_ONCE].items()]
        yield ("\n".join(map(",".join, zip(*cells, strict=True))) + "\n").encode("utf-8")


def _cells(column: pd.Series) -> list[str]:
    if column.dtype.kind == "f":
        return ["" if x != x else f"{x:.12g}" for x in column.tolist()]
    codes, distinct = pd.factorize(column)
    texts = [str(x).lower() if column.dtype.kind in "iub" else _quoted(inert(x)) for x in distinct.tolist()]
    return np.array([*texts, ""], dtype=object)[codes].tolist()


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',;"\n\t') else text
