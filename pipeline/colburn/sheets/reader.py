"""The one reader for sheets and logs."""

from collections.abc import Collection
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import cache, partial
from pathlib import Path

import numpy as np

from colburn.base import limits
from colburn.base.arrays import Index
from colburn.base.errors import InputError
from colburn.base.files import Place, relative_name, shown_name
from colburn.base.findings import Finding
from colburn.base.progress import announce
from colburn.base.wording import join_words, quoted
from colburn.sheets.cells import Cell
from colburn.sheets.delimited import cells_of, split_text
from colburn.sheets.encoding import as_utf8, read_bytes
from colburn.sheets.grid import WHOLE, parse_part
from colburn.sheets.headers import parse_header
from colburn.sheets.layout import Layout
from colburn.sheets.long_files import Bulk, Lines, extend, irregular, read_bulk
from colburn.sheets.options import SheetOptions
from colburn.sheets.table import Table
from colburn.sheets.table_building import decimal_mark, fill
from colburn.sheets.table_search import Finder
from colburn.sheets.workbooks.workbook import Workbook, is_workbook, open_workbook

# Of a long file only the ends, and any irregular lines, are looked at cell by cell; pandas reads the rest.
_HEAD, _TAIL, _IRREGULAR = 400, 50, 5000
_KEPT = 10_000  # lines of a text file in which a cell can be named


def read_table(
    source: Path | Place, options: SheetOptions, names: Collection[str] = (), folder: Path = Path()
) -> Table:
    """Read a file, or a part of one. ``names`` are the columns that will be asked for; they help to find the table."""
    place = source if isinstance(source, Place) else Place(source)
    announce(f"reading {place.path.name}")
    data, digest = read_bytes(place.path, limits.FILE_BYTES)
    file, part = relative_name(place.path, folder), f"#{place.part}" if place.part else ""
    table = Table(
        label=shown_name(place.path) + part, name=file + part, file=file, columns=[], lines=np.arange(0), sha256=digest
    )

    @cache
    def wanted(text: str) -> bool:
        return bool(text) and any(parse_header(text).rank(name) for name in names)

    try:
        worksheet, table.area = parse_part(place.part)
        find = Finder(wanted=wanted, options=options, area=table.area)
        if is_workbook(data):
            _read_workbook(table, open_workbook(data), worksheet or options.worksheet, find)
        elif worksheet:
            raise InputError(f"a text file has no worksheet {quoted(worksheet)}. Give a range, such as #A3:F20.")
        else:
            text, table.form = as_utf8(data, options.encoding, names)
            lines = Lines(text)
            table.cell = partial(_cell_of_text, lines.first(_KEPT), _read_text(table, lines, find))
    except InputError as error:
        raise InputError(replace(problem, file=problem.file or table.label) for problem in error.problems) from None
    return table


def worksheets_of(place: Place) -> list[Place]:
    """The place itself; or, where it has a pattern such as ``#Day*``, one for each visible worksheet that fits."""
    pattern, area = parse_part(place.part)
    if not pattern or "*" not in pattern or not is_workbook(data := read_bytes(place.path, limits.FILE_BYTES)[0]):
        return [place]
    cells = "" if area is WHOLE else f"!{place.part.rpartition('!')[2]}"
    names = [name for name in open_workbook(data).visible if fnmatchcase(name.casefold(), pattern.casefold())]
    return [Place(place.path, name + cells) for name in names] or [place]


def _read_workbook(table: Table, book: Workbook, worksheet: str | int | None, find: Finder) -> None:
    name, layout, others = book.choose(worksheet, find)
    table.form, table.titles = f"worksheet {quoted(name)}", [name]
    fill(table, layout := _with_data(layout), "", find.options)
    sheet = book.sheet(name)
    table.cell = lambda other, line, column: (book.sheet(book.named(other)) if other else sheet).cell(line, column)
    if others:
        names, place = join_words([quoted(one) for one in others]), quoted(f"{table.file}#{others[0]}", 200)
        message = (
            f"{table.name}: only the worksheet {quoted(name)} is read, though {names} has some of the columns too. "
            f"To read that as well, add {place} to data."
        )
        table.findings.append(Finding("rows-skipped", "warning", message))
    if not layout.sideways and (hidden := [str(row.line) for row in layout.data if row.line in sheet.hidden]):
        message = (
            f"{table.name}, {'line' if len(hidden) == 1 else 'lines'} {join_words(hidden)}: hidden in the "
            "workbook, but "
            "read like the others. To leave a run out, give a reason under [exclude]; otherwise show it again."
        )
        table.findings.append(Finding("hidden-rows", "warning", message))
    if sheet.doubt:
        table.findings.append(Finding("assumed", "warning", f"{table.name}: {sheet.doubt}"))


def _cell_of_text(lines: Lines, delimiter: str, worksheet: str | None, line: int, column: int) -> Cell:
    if worksheet:
        raise InputError(f"a text file has no worksheet {quoted(worksheet)}.")
    if not 0 < line <= len(lines) or column < 1:
        return ""
    ((_, cells),) = cells_of([(line, lines[line - 1])], delimiter)
    return cells[column - 1] if column <= len(cells) else ""


def _with_data(layout: Layout | None) -> Layout:
    if layout is None or not layout.data:
        raise InputError(
            "there are no rows of numbers. If the sheet is filled in, set delimiter or header_row under [sheet]."
        )
    return layout


def _read_text(table: Table, lines: Lines, find: Finder) -> str:
    """Fill the table, and return the delimiter."""
    options, area = find.options, find.area

    def examine(indices: Collection[int]) -> tuple[str, Layout | None]:
        return split_text([(i + 1, lines[i]) for i in indices], find)

    def bulk(middle: Index, delimiter: str, layout: Layout) -> Bulk | None:
        return read_bulk(lines, middle, delimiter, layout, decimal_mark(layout, delimiter, options) or ".")

    head, tail = _HEAD + (options.header_row or 0), len(lines) - _TAIL
    while 2 * head < len(lines) and area is WHOLE and options.runs != "columns":
        sample, middle = [*range(head), *range(tail, len(lines))], np.arange(head, tail)
        delimiter, layout = examine(sample)
        inside = {row.line - 1 for row in layout.data} if layout else set()
        if not (layout and inside & set(range(head - 3, head)) and inside & set(range(tail, tail + 3))):
            head *= 4  # the preamble may be longer than the sample
            continue
        read = bulk(middle, delimiter, layout)
        if read is None or len(odd := irregular(read.frame, layout, middle)) > _IRREGULAR:
            break
        if len(odd):
            delimiter, layout = examine(sorted([*sample, *odd.tolist()]))
            if layout is None or layout.unread or not layout.data:
                break
            if (read := bulk(np.delete(middle, odd - head), delimiter, layout)) is None:
                break
        fill(table, layout, delimiter, options)
        extend(table, read, lines, delimiter)
        return delimiter
    delimiter, layout = examine(range(area.top - 1, min(area.bottom, len(lines))))
    fill(table, _with_data(layout), delimiter, options)
    return delimiter
