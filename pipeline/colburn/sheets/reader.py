"""Read a sheet or a log, from a text file or a workbook, into a table."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import cache, partial
from pathlib import Path

import numpy as np

from colburn.base import limits
from colburn.base.arrays import Index
from colburn.base.errors import InputError
from colburn.base.files import FileLocation, path_for_message, relative_path
from colburn.base.findings import Finding
from colburn.base.progress import announce
from colburn.base.wording import join_words, quoted, toml_string
from colburn.sheets.cells import Cell, cell_at
from colburn.sheets.delimited import find_delimited_table, split_lines
from colburn.sheets.encoding import as_utf8, read_bytes
from colburn.sheets.grid import WHOLE_SHEET, parse_worksheet_and_range
from colburn.sheets.headers import parse_header
from colburn.sheets.layout import Layout
from colburn.sheets.long_files import BulkRows, TextLines, add_bulk_rows, irregular_lines, read_bulk_rows
from colburn.sheets.options import SheetOptions
from colburn.sheets.table import Table
from colburn.sheets.table_building import file_decimal_mark, fill_table
from colburn.sheets.table_search import TableFinder
from colburn.sheets.workbooks.workbook import Workbook, is_workbook, open_workbook
from colburn.sheets.workbooks.worksheet import Worksheet

# In a long file only the head, the tail and any irregular lines are examined cell by cell. pandas reads the rest.
_HEAD_LINES, _TAIL_LINES, _MAX_IRREGULAR_LINES = 400, 50, 5000
_BORDER_LINES = 3  # data must come this close to the unexamined middle, on both sides
_ADDRESSABLE_LINES = 10_000  # the first lines of a text file, in which a single cell can be named


def read_table(
    source: Path | FileLocation, options: SheetOptions, wanted_names: Collection[str] = (), folder: Path = Path()
) -> Table:
    """Read a file, or a worksheet or cell range in it.

    ``wanted_names`` are the columns that will be asked for; they help to find the table. Results name the file relative
    to ``folder``.
    """
    if not isinstance(source, FileLocation):
        source = FileLocation(source)
    announce(f"reading {source.path.name}")
    data, sha256 = read_bytes(source.path, limits.FILE_BYTES)
    file = relative_path(source.path, folder)
    suffix = ""
    if source.worksheet_or_range:
        suffix = f"#{source.worksheet_or_range}"
    label = path_for_message(source.path) + suffix
    table = Table(
        label=label,
        name=file + suffix,
        file=file,
        columns=[],
        lines=np.arange(0),
        sha256=sha256,
        worksheet_or_range=source.worksheet_or_range,
    )

    @cache
    def is_wanted(text: str) -> bool:
        return bool(text) and any(parse_header(text).match_rank(name) for name in wanted_names)

    try:
        worksheet, table.cell_range = parse_worksheet_and_range(source.worksheet_or_range)
        finder = TableFinder(is_wanted=is_wanted, options=options, cell_range=table.cell_range)
        if is_workbook(data):
            _read_workbook(table, open_workbook(data), worksheet or options.worksheet, finder)
        elif worksheet:
            raise InputError(f"a text file has no worksheet {quoted(worksheet)}. Give a range, such as #A3:F20.")
        else:
            text, table.file_format = as_utf8(data, options.encoding, wanted_names)
            table.format_keys = "header_row, delimiter or encoding"
            lines = TextLines(text)
            delimiter = _read_text(table, lines, finder)
            table.cell = partial(_text_file_cell, lines.head(_ADDRESSABLE_LINES), delimiter)
    except InputError as error:
        raise InputError(replace(problem, file=problem.file or table.label) for problem in error.problems) from None
    return table


def expand_worksheet_pattern(source: FileLocation) -> list[FileLocation]:
    """Expand a pattern such as ``#Day*`` to the visible worksheets that match it. Return any other source as it is."""
    pattern, _ = parse_worksheet_and_range(source.worksheet_or_range)
    if not pattern or "*" not in pattern:
        return [source]
    data, _ = read_bytes(source.path, limits.FILE_BYTES)
    if not is_workbook(data):
        return [source]
    range_suffix = _range_suffix(source.worksheet_or_range)
    names = [
        name for name in open_workbook(data).visible_worksheets if fnmatchcase(name.casefold(), pattern.casefold())
    ]
    return [FileLocation(source.path, name + range_suffix) for name in names] or [source]


def _require_data(layout: Layout | None, remedy: str) -> Layout:
    if layout is None or not layout.data:
        raise InputError(f"there are no rows of numbers. If the sheet is filled in, {remedy}.")
    return layout


def _read_workbook(table: Table, workbook: Workbook, worksheet: str | int | None, finder: TableFinder) -> None:
    """Fill the table from a workbook, and warn of anything that may have been read against the user's intention."""
    name, layout, similar_worksheets = workbook.choose_worksheet(worksheet, finder, partial(_worksheet_list, table))
    layout = _require_data(layout, "check that each reading has a cell of its own")
    table.file_format = f"worksheet {quoted(name)}"
    table.format_keys = "header_row or worksheet"
    table.titles = [name]
    fill_table(table, layout, "", finder.options)
    table.cell = partial(_workbook_cell, workbook, name)
    sheet = workbook.worksheet(name)
    if similar_worksheets:
        table.findings.append(_unread_worksheets_warning(table, name, similar_worksheets))
    if not layout.is_transposed:
        table.hidden_rows = [index for index, row in enumerate(layout.data) if row.line in sheet.hidden_lines]
    if table.hidden_rows:
        table.findings.append(_hidden_rows_warning(table, table.lines[table.hidden_rows].tolist()))
    if worksheet is None and name not in workbook.visible_worksheets:
        statement = f"{table.name}: the hidden worksheet {quoted(name)} is read, as no visible one has the columns."
        remedy = f"If it is the right one, set  worksheet = {toml_string(name)}  under [sheet]."
        table.findings.append(Finding("assumed", "warning", statement, remedy))
    table.findings += _unread_formats_warnings(table, sheet)


def _unread_formats_warnings(table: Table, sheet: Worksheet) -> list[Finding]:
    if sheet.has_values_only:
        statement = f"{table.name}: only its values could be read, not its error cells, hidden rows or percentages."
    elif sheet.lines_without_format:
        statement = (
            f"{table.name}, line {min(sheet.lines_without_format)}: the format of a number could not be read. A "
            "percentage would be read as a fraction, and a date or a time as a number of days."
        )
    else:
        return []
    remedy = "Open the workbook in a spreadsheet program, check how its numbers are shown, and save it as .xlsx."
    return [Finding("assumed", "warning", statement, remedy)]


def _unread_worksheets_warning(table: Table, chosen_name: str, unread_names: list[str]) -> Finding:
    names = join_words([quoted(name) for name in unread_names])
    statement = (
        f"{table.name}: only the worksheet {quoted(chosen_name)} is read, though some of the columns are also in "
        f"{names}."
    )
    example = _worksheet_list(table, [chosen_name, *unread_names])
    remedy = f"Name each worksheet that you want after the file, as in  {example}."
    return Finding("rows-skipped", "warning", statement, remedy)


def _worksheet_list(table: Table, names: list[str]) -> str:
    """Return the list that a campaign gives to read these worksheets of the table's file, in the same cell range."""
    range_suffix = _range_suffix(table.worksheet_or_range)
    return "[" + ", ".join(toml_string(f"{table.file}#{name}{range_suffix}") for name in names) + "]"


def _range_suffix(worksheet_or_range: str) -> str:
    """Return the cell range as it is written after a worksheet's name, or nothing if no range is given."""
    _, cell_range = parse_worksheet_and_range(worksheet_or_range)
    if cell_range is WHOLE_SHEET:
        return ""
    return "!" + worksheet_or_range.rpartition("!")[2]


def _hidden_rows_warning(table: Table, lines: list[int]) -> Finding:
    noun = "line" if len(lines) == 1 else "lines"
    statement = (
        f"{table.name}, {noun} {join_words([str(line) for line in lines])}: hidden in the workbook, but read like the "
        "others."
    )
    remedy = "Unhide the rows if they are meant to be used."
    return Finding("hidden-rows", "warning", statement, remedy)


def _workbook_cell(workbook: Workbook, table_worksheet: str, worksheet: str | None, line: int, column: int) -> Cell:
    """Return a cell of the named worksheet, or by default of the one that holds the table."""
    name = table_worksheet
    if worksheet:
        name = workbook.resolve_name(worksheet)
    return workbook.worksheet(name).cell(line, column)


def _text_file_cell(lines: TextLines, delimiter: str, worksheet: str | None, line: int, column: int) -> Cell:
    if worksheet:
        raise InputError(f"a text file has no worksheet {quoted(worksheet)}.")
    if not 0 < line <= len(lines) or column < 1:
        return ""
    _, cells = next(split_lines([(line, lines[line - 1])], delimiter))
    return cell_at(cells, column - 1)


def _read_text(table: Table, lines: TextLines, finder: TableFinder) -> str:
    """Fill the table from a text file, and return the delimiter."""
    cell_range = finder.cell_range
    if cell_range is WHOLE_SHEET and finder.options.runs != "columns":
        long_table = _read_long_text(lines, finder)
        if long_table:
            delimiter, sample_layout, rows = long_table
            fill_table(table, sample_layout, delimiter, finder.options)
            add_bulk_rows(table, rows, lines, delimiter)
            return delimiter
    delimiter, layout = _find_table(lines, range(cell_range.top - 1, min(cell_range.bottom, len(lines))), finder)
    layout = _require_data(layout, "set delimiter or encoding under [sheet]")
    fill_table(table, layout, delimiter, finder.options)
    return delimiter


def _find_table(lines: TextLines, indices: Iterable[int], finder: TableFinder) -> tuple[str, Layout | None]:
    """Return the delimiter and the table, looking only at the lines with these indices."""
    return find_delimited_table([(index + 1, lines[index]) for index in indices], finder)


def _read_long_text(lines: TextLines, finder: TableFinder) -> tuple[str, Layout, BulkRows] | None:
    """Return the delimiter, the layout of a sample of the lines, and all the rows as pandas reads them.

    Return None if the file is short or too irregular. It is then read cell by cell.
    """
    head_end = _HEAD_LINES + (finder.options.header_row or 0)
    tail_start = len(lines) - _TAIL_LINES
    while 2 * head_end < len(lines):
        sample = [*range(head_end), *range(tail_start, len(lines))]
        delimiter, layout = _find_table(lines, sample, finder)
        if layout and _data_borders_middle(layout, head_end, tail_start):
            return _read_middle(lines, sample, np.arange(head_end, tail_start), delimiter, layout, finder)
        head_end *= 4  # the preamble may be longer than the sample
    return None


def _data_borders_middle(layout: Layout, head_end: int, tail_start: int) -> bool:
    """Check that there is data at the end of the head and at the start of the tail."""
    data_indices = {row.line - 1 for row in layout.data}
    in_head = data_indices.intersection(range(head_end - _BORDER_LINES, head_end))
    in_tail = data_indices.intersection(range(tail_start, tail_start + _BORDER_LINES))
    return bool(in_head and in_tail)


def _read_middle(
    lines: TextLines, sample: list[int], middle: Index, delimiter: str, layout: Layout, finder: TableFinder
) -> tuple[str, Layout, BulkRows] | None:
    """Read the middle lines with pandas. If some are irregular, move them to the sample and read the rest again."""

    def read_rows(indices: Index, delimiter: str, layout: Layout) -> BulkRows | None:
        decimal = file_decimal_mark(layout, delimiter, finder.options) or "."
        return read_bulk_rows(lines, indices, delimiter, layout, decimal)

    rows = read_rows(middle, delimiter, layout)
    if rows is None:
        return None
    irregular = irregular_lines(rows.frame, layout, middle)
    if len(irregular) == 0:
        return delimiter, layout, rows
    if len(irregular) > _MAX_IRREGULAR_LINES:
        return None
    delimiter, new_layout = _find_table(lines, sorted([*sample, *irregular.tolist()]), finder)
    if new_layout is None or new_layout.other_table_rows or not new_layout.data:
        return None
    rows = read_rows(np.delete(middle, irregular - middle[0]), delimiter, new_layout)
    if rows is None:
        return None
    return delimiter, new_layout, rows
