"""The one reader for sheets and logs."""

import io
import re
import warnings
from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd

from colburn import limits
from colburn.arrays import Index
from colburn.campaign import SheetSection
from colburn.errors import InputError, Problem
from colburn.files import relative_name, shown_name
from colburn.findings import Finding
from colburn.ingest.cells import Cell, decimal_marks
from colburn.ingest.delimited import COLUMNS_OF_SPACES, SPACES, split_text
from colburn.ingest.headers import RUN_NAMES, loosely, parse_header
from colburn.ingest.layout import Layout, Row, Wanted
from colburn.ingest.summaries import is_summary_label
from colburn.ingest.table import Column, Table
from colburn.ingest.text import decode, read_bytes
from colburn.ingest.workbook import is_workbook, read_workbook
from colburn.progress import announce
from colburn.prose import listing, quoted

# Of a long file only the ends, and any irregular lines, are looked at cell by cell; pandas reads the rest.
_HEAD, _TAIL, _IRREGULAR = 400, 50, 5000
_SIMULATED = re.compile(r"\W*simulated\b", re.IGNORECASE)
_DELIMITER_NAMES = {"\t": "tabs", ";": "semicolons", ",": "commas", SPACES: "spaces", COLUMNS_OF_SPACES: "spaces"}


def read_table(path: Path, options: SheetSection, names: Collection[str] = (), folder: Path = Path()) -> Table:
    """Read a file. ``names`` are the columns that will be asked for; they help to find the table."""
    announce(f"reading {path.name}")
    data, digest = read_bytes(path, limits.FILE_BYTES)
    table = Table(shown_name(path), relative_name(path, folder), [], np.arange(0), sha256=digest)

    @cache
    def wanted(text: str) -> bool:
        return bool(text) and any(parse_header(text).rank(name) for name in names)

    try:
        if is_workbook(data):
            worksheet, layout = read_workbook(data, options.worksheet, wanted, options.header_row)
            table.form = f"worksheet {quoted(worksheet)}"
            _fill(table, _with_data(layout), "", options)
        else:
            text, encoding = decode(data, options.encoding, names)
            del data
            table.form = encoding
            _read_text(table, text.split("\n"), options, wanted)
    except InputError as error:
        raise InputError(replace(problem, file=problem.file or table.label) for problem in error.problems) from None
    return table


def _with_data(layout: Layout | None) -> Layout:
    if layout is None or not layout.data:
        raise InputError(
            "there are no rows of numbers. If the sheet is filled in, set delimiter or header_row under [sheet]."
        )
    return layout


def _read_text(table: Table, lines: list[str], options: SheetSection, wanted: Wanted) -> None:
    def examine(indices: Collection[int]) -> tuple[str, Layout | None]:
        return split_text([(i + 1, lines[i]) for i in indices], options.delimiter, wanted, options.header_row)

    head = _HEAD + (options.header_row or 0)
    while 2 * head < len(lines):
        sample = [*range(head), *range(len(lines) - _TAIL, len(lines))]
        delimiter, layout = examine(sample)
        inside = {row.line for row in layout.data} if layout else set()
        if layout and inside & set(range(head - 2, head + 1)) and inside & set(sample[head + 1 : head + 4]):
            middle = np.arange(head, len(lines) - _TAIL)
            frame = _bulk(lines, np.union1d([row.line - 1 for row in layout.data], middle), delimiter, layout, options)
            if frame is not None and len(odd := _irregular(frame, layout, middle)) <= _IRREGULAR:
                if len(odd):
                    delimiter, layout = examine(sorted({*sample, *odd.tolist()}))
                    layout = _with_data(layout)
                    kept = np.union1d([row.line - 1 for row in layout.data], np.setdiff1d(middle, odd))
                    frame = _bulk(lines, kept, delimiter, layout, options) if not layout.unread else None
                if frame is not None:
                    _fill(table, layout, delimiter, options)
                    return _extend(table, frame, lines, delimiter)
            break
        head *= 4
    delimiter, layout = examine(range(len(lines)))
    return _fill(table, _with_data(layout), delimiter, options)


def _decimal(layout: Layout, delimiter: str, options: SheetSection) -> str | None:
    """The file's decimal mark, or None if nothing shows it."""
    cells = [row.cells[i] for row in layout.data for i in row.values]
    marks = decimal_marks(cells)
    if options.decimal or len(marks) == 1:
        return options.decimal or marks.pop()
    commas = any(isinstance(cell, str) and "," in cell for cell in cells)
    return None if marks or commas or delimiter == ";" else "."


def _fill(table: Table, layout: Layout, delimiter: str, options: SheetSection) -> None:
    names, units = list(options.columns or layout.names), layout.units
    if delimiter in (SPACES, COLUMNS_OF_SPACES) and len(units) != len(names):  # nothing holds an empty cell's place
        skips_run = len(units) == len(names) - 1 and loosely(names[0]) in map(loosely, RUN_NAMES)
        units = ["", *units] if skips_run else []
    width = max(len(names), *(row.filled[-1] + 1 for row in layout.data))
    decimal = _decimal(layout, delimiter, options)
    for i in range(width):
        header = parse_header(names[i] if i < len(names) else "", units[i] if i < len(units) else "")
        table.columns.append(Column(i + 1, header, partial(_cells, layout.data, i), decimal, bool(options.decimal)))
    table.lines = np.array([row.line for row in layout.data])
    table.header_line = layout.header.line if layout.header else None
    table.simulated = any(_SIMULATED.match(str(row.label)) for row in layout.preamble)
    if delimiter:
        mark = {".": "point", ",": "comma", None: "mark not shown"}[decimal]
        table.form += f", separated by {_DELIMITER_NAMES.get(delimiter, quoted(delimiter))}, decimal {mark}"
        table.faults = _faults(layout, names, delimiter)
    for rows, what in ((layout.skipped, "not read as data"), (layout.unread, "another table, which was not read")):
        if rows:
            shown = listing([f"{row.line} ({quoted(row.label, 20)})" for row in rows], most=5)
            message = (
                f"{table.name}, {'line' if len(rows) == 1 else 'lines'} {shown}: {what}. Check that no run is there."
            )
            table.findings.append(Finding("rows-skipped", "note" if rows is layout.skipped else "warning", message))


def _cells(rows: list[Row], column: int) -> list[Cell]:
    return [row.cells[column] if column < len(row.cells) else "" for row in rows]


def _faults(layout: Layout, names: list[str], delimiter: str) -> dict[int, str]:
    """Rows with a cell too many or too few, whose numbers may therefore stand under the wrong names."""
    rows, spaced = layout.data, delimiter in (SPACES, COLUMNS_OF_SPACES)
    last = max(layout.numeric, default=0)
    usual = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    named = max((i + 1 for i, name in enumerate(names) if name), default=0)
    if spaced and named > usual and layout.header and last + 1 < named - 1:
        raise InputError(
            Problem(
                f"the header has {named} words for {usual} columns. Name them with columns under [sheet].",
                line=layout.header.line,
            )
        )
    faults = {}
    for number, row in enumerate(rows):
        end = max(row.values, default=0)
        shifted = len(row.cells) > max(usual, len(names)) and end > last and end - 1 in row.values
        if (shifted and not (spaced and end > last + 1)) or (
            names and end >= len(names) and not (spaced and row.texts)
        ):
            hint = " Is a decimal comma or a thousands separator taken for a delimiter?" if delimiter == "," else ""
            faults[number] = f"the row has {len(row.cells)} cells for {len(names) or usual} columns.{hint}"
        elif len(row.cells) <= last and len(row.values) > 1:
            faults[number] = (
                f"the row has only {len(row.cells)} cells for {usual} columns, so they may be out of place."
            )
    return faults


def _parse(lines: list[str], indices: Index, delimiter: str, **options: object) -> pd.DataFrame:
    whole = indices[-1] - indices[0] + 1 == len(indices)
    text = "\n".join(lines[indices[0] : indices[-1] + 1] if whole else [lines[i] for i in indices])
    with warnings.catch_warnings():
        warnings.simplefilter("error", pd.errors.ParserWarning)
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        return pd.read_csv(
            io.BytesIO(text.encode("utf-8", "replace")),
            sep=r"\s+" if delimiter == SPACES else delimiter,
            header=None,
            index_col=False,
            skipinitialspace=True,
            skip_blank_lines=False,
            keep_default_na=False,
            **options,
        )


def _bulk(
    lines: list[str], indices: Index, delimiter: str, layout: Layout, options: SheetSection
) -> pd.DataFrame | None:
    """These lines by pandas, indexed by their place; None if it does not split them as the sample was split."""
    first = layout.data[0]
    if (
        delimiter == COLUMNS_OF_SPACES
        or not delimiter.isascii()
        or (delimiter == SPACES and len(lines[first.line - 1].split()) != len(first.cells))
    ):
        return None
    width = Counter(len(row.cells) for row in layout.data).most_common(1)[0][0]
    try:
        decimal = _decimal(layout, delimiter, options) or "."
        frame = _parse(
            lines, indices, delimiter, names=range(max(width, len(layout.names))), decimal=decimal, na_values=[""]
        )
    except (ValueError, pd.errors.ParserWarning):
        return None
    return frame.set_axis(indices) if len(frame) == len(indices) else None


def _irregular(frame: pd.DataFrame, layout: Layout, middle: Index) -> Index:
    """Lines in the middle that may not be data: blank, short, a comment, a summary or a repeated header."""
    odd = np.zeros(len(frame), dtype=bool)
    for column in {min(layout.numeric, default=0), max(layout.numeric, default=0), layout.data[0].filled[0]}:
        series = frame[min(column, frame.shape[1] - 1)]
        odd |= series.isna().to_numpy()
        if series.dtype.kind not in "iuf":
            wordy = [
                i
                for i, cell in enumerate(series.tolist())
                if (type(cell) is str and not cell[-1:].isdigit()) or str(cell)[:1] == "#"
            ]
            odd[
                [
                    i
                    for i in wordy
                    if column in layout.numeric or is_summary_label(series.iloc[i]) or series.iloc[i][:1] == "#"
                ]
            ] = True
    places = frame.index.to_numpy()[odd]
    return places[(places >= middle[0]) & (places <= middle[-1])]


def _extend(table: Table, frame: pd.DataFrame, lines: list[str], delimiter: str) -> None:
    """Swap the sample's rows for all of them."""
    indices = frame.index.to_numpy()
    table.faults = {int(np.searchsorted(indices, table.lines[row] - 1)): cause for row, cause in table.faults.items()}
    leading = int(np.sum(table.lines == indices[: len(table)] + 1))
    table.lines = indices + 1
    width = frame.shape[1]
    unparsed = cache(lambda: _parse(lines, indices, delimiter, names=range(width), dtype=str))

    def as_written(i: int, series: pd.Series | None) -> list[Cell]:
        cells = unparsed()[i] if series is None else series
        return [cell.strip() if type(cell) is str else "" for cell in cells.tolist()]

    del table.columns[width:]
    for i, column in enumerate(table.columns):
        series = frame[i]
        all_text = series.dtype != object and pd.api.types.is_string_dtype(series)
        column.first_cells = column.load()[:leading]
        column.load = partial(as_written, i, series if all_text else None)
        if series.dtype.kind in "iuf" and (column.decimal or series.dtype.kind != "f"):
            column.parsed = series.to_numpy(dtype=float)
