"""Read the regular lines of a long text file with pandas, which is much faster than reading cell by cell."""

import io
import os
import warnings
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache, partial
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd

from colburn.base.arrays import Array, Index, Mask
from colburn.sheets.cells import Cell
from colburn.sheets.delimited import ANY_SPACES, MULTIPLE_SPACES
from colburn.sheets.layout import Layout
from colburn.sheets.summary_rows import is_summary_label
from colburn.sheets.table import Table
from colburn.sheets.times import is_time

_CHUNK_LINES, _CHUNK_BYTES = 16_384, 1 << 18  # small enough to stay in the processor's cache
_MAX_THREADS = 4
_SPARE_STAMP_BYTES = 4
_NUMERIC_DTYPE_KINDS = "iuf"  # signed integers, unsigned integers and floats


class TextLines:
    """The lines of a UTF-8 text, indexed from 0, without the cost of a string for each."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        codes = np.frombuffer(data, np.uint8)
        starts = [
            np.flatnonzero(codes[offset : offset + _CHUNK_BYTES] == ord("\n")) + (offset + 1)
            for offset in range(0, len(data), _CHUNK_BYTES)
        ]
        self._starts = np.concatenate([[0], *starts, [len(data) + 1]])

    def __len__(self) -> int:
        return len(self._starts) - 1

    def __getitem__(self, index: int) -> str:
        return self._data[self._starts[index] : self._starts[index + 1] - 1].decode("utf-8").rstrip("\r")

    def head(self, count: int) -> "TextLines":
        """Return a copy of the first lines."""
        return TextLines(self._data[: self._starts[min(count, len(self))]])

    def join(self, indices: Index) -> bytes:
        """Return the text of the lines with these indices, which are in rising order."""
        consecutive_groups = np.split(indices, np.flatnonzero(np.diff(indices) > 1) + 1)
        return b"".join(
            self._data[self._starts[group[0]] : self._starts[group[-1] + 1]] for group in consecutive_groups
        )


@dataclass(frozen=True)
class BulkRows:
    """Rows read by pandas.

    ``time_stamps`` holds the columns of clock times as bytes, which saves a string for each cell. They are 0 in
    ``frame``.
    """

    frame: pd.DataFrame
    time_stamps: dict[int, Array]


def read_bulk_rows(lines: TextLines, middle: Index, delimiter: str, layout: Layout, decimal: str) -> BulkRows | None:
    """Read the layout's data rows and the ``middle`` lines, which lie between them. The frame's index is the line's.

    Return None if pandas would not split the lines as the layout's own rows were split.
    """
    if delimiter == MULTIPLE_SPACES or not delimiter.isascii():
        return None
    first_row = layout.data[0]
    if delimiter == ANY_SPACES and len(lines[first_row.line - 1].split()) != len(first_row.cells):
        return None  # some cell contains a space
    is_selected = np.zeros(len(lines), dtype=bool)
    is_selected[middle] = True
    is_selected[[row.line - 1 for row in layout.data]] = True
    indices = np.flatnonzero(is_selected)
    width = max(layout.usual_cell_count, len(layout.names))
    try:
        rows = _read_csv(lines, indices, delimiter, width, _time_stamp_dtypes(layout), decimal=decimal, na_values=[""])
        if not all(map(_are_complete_time_stamps, rows.time_stamps.values())):
            rows = _read_csv(lines, indices, delimiter, width, {}, decimal=decimal, na_values=[""])
    except (ValueError, pd.errors.ParserWarning):
        return None
    if len(rows.frame) != len(indices):
        return None
    return BulkRows(rows.frame.set_axis(indices), rows.time_stamps)


def _read_csv(
    lines: TextLines, indices: Index, delimiter: str, width: int, stamp_dtypes: Mapping[int, str], **options: Any
) -> BulkRows:
    """Read the lines with these indices, in chunks and on several threads. ``options`` are passed to pandas."""
    options.setdefault("dtype", stamp_dtypes)
    separator = delimiter
    if delimiter == ANY_SPACES:
        separator = r"\s+"

    def read_chunk(start: int) -> BulkRows:
        text = lines.join(indices[start : start + _CHUNK_LINES])
        frame = pd.read_csv(
            io.BytesIO(text),
            sep=separator,
            names=range(width),
            index_col=False,
            skipinitialspace=b'"' in text,  # it takes a third more time, and matters only before a quote
            skip_blank_lines=False,
            keep_default_na=False,
            low_memory=False,
            **options,
        )
        time_stamps = {}
        for column, dtype in stamp_dtypes.items():
            time_stamps[column] = np.asarray(frame[column], dtype=dtype)
            frame[column] = 0
        return BulkRows(frame, time_stamps)

    with warnings.catch_warnings(), ThreadPoolExecutor(min(os.cpu_count() or 1, _MAX_THREADS)) as pool:
        warnings.simplefilter("error", pd.errors.ParserWarning)  # pandas only warns when it drops cells
        chunks = list(pool.map(read_chunk, range(0, len(indices), _CHUNK_LINES)))
    time_stamps = {}
    for column in stamp_dtypes:
        time_stamps[column] = np.concatenate([chunk.time_stamps[column] for chunk in chunks])
    return BulkRows(pd.concat([chunk.frame for chunk in chunks], ignore_index=True), time_stamps)


def _time_stamp_dtypes(layout: Layout) -> dict[int, str]:
    """Return a byte-string type for each column of clock times. It has spare bytes, so a longer cell can be noticed."""
    dtypes = {}
    for column in layout.numeric_columns:
        texts = [str(row.cells[column]) for row in layout.data if column < len(row.cells)]
        if all(text.isascii() and is_time(text) for text in texts):
            dtypes[column] = f"S{max(map(len, texts)) + _SPARE_STAMP_BYTES}"
    return dtypes


def _are_complete_time_stamps(time_stamps: Array) -> bool:
    """Check that each time stamp begins with a digit, and that none was cut short."""
    codes = time_stamps.view(np.uint8).reshape(len(time_stamps), -1)
    begins_with_digit = codes[:, 0] - np.uint8(ord("0")) < 10  # a code below "0" wraps round to a large number
    return bool(np.all(begins_with_digit) and not codes[:, -1].any())


def irregular_lines(frame: pd.DataFrame, layout: Layout, middle: Index) -> Index:
    """Return the middle lines that may not be data: blank, too short, too long, a comment, a summary or a header."""
    is_irregular = np.zeros(len(frame), dtype=bool)
    numeric_columns = layout.numeric_columns
    first_numeric, last_numeric = min(numeric_columns, default=0), max(numeric_columns, default=0)
    for column in {first_numeric, last_numeric, layout.data[0].label_column}:
        series = frame[min(column, frame.shape[1] - 1)]
        is_irregular |= series.isna().to_numpy()
        if series.dtype.kind not in _NUMERIC_DTYPE_KINDS:
            is_irregular |= _has_irregular_text(series.tolist(), is_numeric_column=column in numeric_columns)
    next_column = last_numeric + 1
    if next_column < frame.shape[1] and not any(next_column in row.value_columns for row in layout.data):
        extra_cells = frame[next_column].dropna()
        lines_with_extra_number = extra_cells.index[pd.to_numeric(extra_cells, errors="coerce").notna()]
        is_irregular[frame.index.get_indexer(lines_with_extra_number)] = True
    indices = frame.index.to_numpy()[is_irregular]
    return indices[(indices >= middle[0]) & (indices <= middle[-1])]


def _has_irregular_text(cells: list[Any], *, is_numeric_column: bool) -> Mask:
    """Return which cells are a comment, only spaces, a summary's label, or text in a numeric column."""
    is_irregular = np.zeros(len(cells), dtype=bool)
    if _all_end_in_digits(cells):
        return is_irregular
    for row, cell in enumerate(cells):
        if type(cell) is not str:
            continue
        if "#" in cell:
            is_irregular[row] = True
        elif not cell[-1].isdigit():
            is_irregular[row] = is_numeric_column or cell.isspace() or is_summary_label(cell)
    return is_irregular


def _all_end_in_digits(cells: list[Any]) -> bool:
    """Check quickly that all cells end in a digit, as time stamps do, and that none is a comment."""
    try:
        return "#" not in "".join(cells) and "".join(map(itemgetter(-1), cells)).isdigit()
    except TypeError:  # some cells are not text
        return False


def add_bulk_rows(table: Table, rows: BulkRows, lines: TextLines, delimiter: str) -> None:
    """Extend a table that was built from a sample of the rows to all the rows."""
    frame = rows.frame
    indices, width = frame.index.to_numpy(), frame.shape[1]
    table.misaligned_rows = {
        int(np.searchsorted(indices, table.lines[row] - 1)): cause for row, cause in table.misaligned_rows.items()
    }
    leading_rows = int(np.sum(table.lines == indices[: len(table)] + 1))  # those that the sample already has in place
    table.lines = indices + 1

    @cache
    def frame_as_text() -> pd.DataFrame:
        return _read_csv(lines, indices, delimiter, width, {}, dtype=str).frame

    def reread_cells(index: int) -> list[Cell]:
        return _stripped_cells(frame_as_text()[index])

    del table.columns[width:]
    for index, column in enumerate(table.columns):
        series = frame[index]
        column.first_cells = column.load_cells()[:leading_rows]
        if series.dtype != object and pd.api.types.is_string_dtype(series):
            column.load_cells = partial(_stripped_cells, series)
        else:
            column.load_cells = partial(reread_cells, index)
        needs_unknown_decimal_mark = series.dtype.kind == "f" and not column.decimal
        if index in rows.time_stamps:
            column.time_stamps = rows.time_stamps[index]
        elif series.dtype.kind in _NUMERIC_DTYPE_KINDS and not needs_unknown_decimal_mark:
            column.parsed_numbers = series.to_numpy(dtype=float)


def _stripped_cells(series: pd.Series) -> list[Cell]:
    return list(map(str.strip, series.fillna("").tolist()))
