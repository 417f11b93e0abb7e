"""The regular lines of a long file, read by pandas."""

import io
import os
import warnings
from collections import Counter
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache, partial
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd

from colburn.base.arrays import Array, Index
from colburn.sheets.cells import Cell
from colburn.sheets.delimited import COLUMNS_OF_SPACES, SPACES
from colburn.sheets.layout import Layout
from colburn.sheets.summary_rows import is_summary_label
from colburn.sheets.table import Table
from colburn.sheets.times import is_time

_LINES_AT_ONCE, _BYTES_AT_ONCE = 16_384, 1 << 18  # small enough to stay in the processor's cache


class Lines:
    """The lines of a UTF-8 text, without the cost of a string for each."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        codes = np.frombuffer(data, np.uint8)
        pieces = range(0, len(data), _BYTES_AT_ONCE)
        starts = [np.flatnonzero(codes[at : at + _BYTES_AT_ONCE] == ord("\n")) + (at + 1) for at in pieces]
        self._starts = np.concatenate([[0], *starts, [len(data) + 1]])

    def __len__(self) -> int:
        return len(self._starts) - 1

    def __getitem__(self, index: int) -> str:
        return self._data[self._starts[index] : self._starts[index + 1] - 1].decode("utf-8").rstrip("\r")

    def first(self, count: int) -> "Lines":
        return Lines(self._data[: self._starts[min(count, len(self))]])

    def joined(self, indices: Index) -> bytes:
        stretches = np.split(indices, np.flatnonzero(np.diff(indices) > 1) + 1)
        return b"".join(self._data[self._starts[part[0]] : self._starts[part[-1] + 1]] for part in stretches)


@dataclass(frozen=True)
class Bulk:
    """``stamps`` holds the columns of clock times as bytes, which spares a string for each; they are 0 in ``frame``."""

    frame: pd.DataFrame
    stamps: dict[int, Array]


def _parse(
    lines: Lines, indices: Index, delimiter: str, width: int, stamped: Mapping[int, str], **options: Any
) -> Bulk:
    def part(first: int) -> Bulk:
        text = lines.joined(indices[first : first + _LINES_AT_ONCE])
        frame = pd.read_csv(
            io.BytesIO(text),
            sep=r"\s+" if delimiter == SPACES else delimiter,
            names=range(width),
            index_col=False,
            skipinitialspace=b'"' in text,  # it costs a third more, and matters only before a quote
            skip_blank_lines=False,
            keep_default_na=False,
            low_memory=False,
            **{"dtype": stamped} | options,
        )
        stamps = {i: np.asarray(frame[i], dtype=kind) for i, kind in stamped.items()}
        for i in stamps:
            frame[i] = 0
        return Bulk(frame, stamps)

    with warnings.catch_warnings(), ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        warnings.simplefilter("error", pd.errors.ParserWarning)  # which is how it says that it drops cells
        parts = list(pool.map(part, range(0, len(indices), _LINES_AT_ONCE)))
    stamps = {i: np.concatenate([one.stamps[i] for one in parts]) for i in stamped}
    return Bulk(pd.concat([one.frame for one in parts], ignore_index=True), stamps)


def _stamped(layout: Layout) -> dict[int, str]:
    """The columns of clock times, each with a type that has room to spare, so that a longer cell shows."""
    cells = {i: [str(row.cells[i]) for row in layout.data if i < len(row.cells)] for i in layout.numeric}
    return {
        i: f"S{max(map(len, texts)) + 4}"
        for i, texts in cells.items()
        if all(t.isascii() and is_time(t) for t in texts)
    }


def read_bulk(lines: Lines, middle: Index, delimiter: str, layout: Layout, decimal: str) -> Bulk | None:
    """The layout's data and the lines of the middle, indexed by their place in the file.

    None if pandas would not split them as the layout's own rows were split.
    """
    first = layout.data[0]
    regrouped = delimiter == SPACES and len(lines[first.line - 1].split()) != len(first.cells)
    if delimiter == COLUMNS_OF_SPACES or not delimiter.isascii() or regrouped:
        return None
    wanted = np.zeros(len(lines), dtype=bool)
    wanted[middle] = wanted[[row.line - 1 for row in layout.data]] = True
    indices = np.flatnonzero(wanted)
    width = max(Counter(len(row.cells) for row in layout.data).most_common(1)[0][0], len(layout.names))
    try:
        bulk = _parse(lines, indices, delimiter, width, _stamped(layout), decimal=decimal, na_values=[""])
        if not all(map(_are_all_stamps, bulk.stamps.values())):
            bulk = _parse(lines, indices, delimiter, width, {}, decimal=decimal, na_values=[""])
    except (ValueError, pd.errors.ParserWarning):
        return None
    return Bulk(bulk.frame.set_axis(indices), bulk.stamps) if len(bulk.frame) == len(indices) else None


def _are_all_stamps(stamps: Array) -> bool:
    """Whether each begins with a digit, and none was cut short."""
    codes = stamps.view(np.uint8).reshape(len(stamps), -1)
    return bool(np.all(codes[:, 0] - np.uint8(48) < 10) and not codes[:, -1].any())


def _all_end_in_digits(cells: list[Any]) -> bool:
    """A quick pass for a column of time stamps, which also makes sure that none is a comment."""
    try:
        return "#" not in "".join(cells) and "".join(map(itemgetter(-1), cells)).isdigit()
    except TypeError:  # some are not text
        return False


def irregular(frame: pd.DataFrame, layout: Layout, middle: Index) -> Index:
    """Lines in the middle that may not be data: blank, short, too long, a comment, a summary or a header."""
    odd = np.zeros(len(frame), dtype=bool)
    last = max(layout.numeric, default=0)
    for column in {min(layout.numeric, default=0), last, layout.data[0].filled[0]}:
        series = frame[min(column, frame.shape[1] - 1)]
        odd |= series.isna().to_numpy()
        cells = series.tolist() if series.dtype.kind not in "iuf" else []
        for row, cell in enumerate(() if _all_end_in_digits(cells) else cells):
            if type(cell) is str and ("#" in cell or not cell[-1].isdigit()):
                odd[row] |= column in layout.numeric or "#" in cell or cell.isspace() or is_summary_label(cell)
    if last + 1 < frame.shape[1] and not any(last + 1 in row.values for row in layout.data):
        beyond = frame[last + 1].dropna()
        odd[frame.index.get_indexer(beyond.index[pd.to_numeric(beyond, errors="coerce").notna()])] = True
    places = frame.index.to_numpy()[odd]
    return places[(places >= middle[0]) & (places <= middle[-1])]


def extend(table: Table, bulk: Bulk, lines: Lines, delimiter: str) -> None:
    """Give a table that was made from a sample of the rows all of them."""
    frame = bulk.frame
    indices, width = frame.index.to_numpy(), frame.shape[1]
    table.faults = {int(np.searchsorted(indices, table.lines[row] - 1)): cause for row, cause in table.faults.items()}
    leading = int(np.sum(table.lines == indices[: len(table)] + 1))
    table.lines = indices + 1
    unparsed = cache(lambda: _parse(lines, indices, delimiter, width, {}, dtype=str).frame)

    def as_written(i: int, series: pd.Series | None) -> list[Cell]:
        cells = unparsed()[i] if series is None else series
        return list(map(str.strip, cells.fillna("").tolist()))

    del table.columns[width:]
    for i, column in enumerate(table.columns):
        series = frame[i]
        all_text = series.dtype != object and pd.api.types.is_string_dtype(series)
        column.first_cells = column.load()[:leading]
        column.load = partial(as_written, i, series if all_text else None)
        if i in bulk.stamps:
            column.stamps = bulk.stamps[i]
        elif series.dtype.kind in "iuf" and (column.decimal or series.dtype.kind != "f"):
            column.parsed = series.to_numpy(dtype=float)
