"""Build a table from a layout: the columns with their headers, the decimal mark, and the rows that are misaligned."""

import re
from collections import Counter
from functools import partial

import numpy as np

from colburn.base.errors import InputError, Problem
from colburn.base.findings import Finding, Severity
from colburn.base.wording import join_words, quoted
from colburn.sheets.cells import Cell, cell_at, required_decimal_marks
from colburn.sheets.delimited import ANY_SPACES, MULTIPLE_SPACES, SPACE_DELIMITERS
from colburn.sheets.headers import RUN_COLUMN_NAMES, Header, is_run_column_name, parse_header, parse_multirow_header
from colburn.sheets.layout import Layout, Row
from colburn.sheets.options import SheetOptions
from colburn.sheets.summary_rows import is_summary_label
from colburn.sheets.table import Column, Table

_SIMULATED = re.compile(r"\W*simulated\b", re.IGNORECASE)
_DELIMITER_NAMES = {"\t": "tabs", ";": "semicolons", ",": "commas", ANY_SPACES: "spaces", MULTIPLE_SPACES: "spaces"}
_DECIMAL_MARK_NAMES = {".": "decimal point", ",": "decimal comma", None: "decimal mark not known"}
_MAX_TITLE_ROWS = 50


def file_decimal_mark(layout: Layout, delimiter: str, options: SheetOptions) -> str | None:
    """Return the file's decimal mark, or None if the file leaves it ambiguous."""
    if options.decimal:
        return options.decimal
    cells: list[Cell] = []
    for row in layout.data:
        cells += [row.cells[column] for column in row.value_columns]
    marks = required_decimal_marks(cells)
    if len(marks) == 1:
        return marks.pop()
    if marks or delimiter == ";" or any(isinstance(cell, str) and "," in cell for cell in cells):
        return None
    return "."


def fill_table(table: Table, layout: Layout, delimiter: str, options: SheetOptions) -> None:
    """Add the layout's columns and rows to an empty table. ``delimiter`` is empty for a workbook."""
    names = list(options.columns or layout.names)
    width = max(len(names), *(row.filled_columns[-1] + 1 for row in layout.data))
    decimal = file_decimal_mark(layout, delimiter, options)
    for index, header in enumerate(_column_headers(layout, names, width, delimiter, options)):
        column = Column(
            number=index + 1,
            header=header,
            load_cells=partial(_column_cells, layout.data, index),
            decimal=decimal,
            decimal_stated=bool(options.decimal),
        )
        table.columns.append(column)
    table.lines = np.array([row.line for row in layout.data])
    if layout.header:
        table.header_line = layout.header.line
    table.runs_in_columns = layout.is_transposed
    table.titles += _preamble_texts(layout)
    table.simulated = any(_SIMULATED.match(text) for text in (*table.titles, *names[:1]))
    if layout.is_transposed:
        _mark_run_name_column(table, layout)
    if delimiter:
        delimiter_name = _DELIMITER_NAMES.get(delimiter, quoted(delimiter))
        table.file_format += f", separated by {delimiter_name}, {_DECIMAL_MARK_NAMES[decimal]}"
        may_be_cropped = table.cell_range.right < width + table.cell_range.left  # then a row's cells cannot be counted
        if not layout.is_transposed and not may_be_cropped:
            table.misaligned_rows = _misaligned_rows(layout, names, delimiter)
    _report_unread_rows(table, layout)


def _column_cells(rows: list[Row], index: int) -> list[Cell]:
    return [cell_at(row.cells, index) for row in rows]


def _preamble_texts(layout: Layout) -> list[str]:
    texts = []
    for row in layout.preamble[:_MAX_TITLE_ROWS]:
        if row is not layout.header:
            texts += [row.texts[column] for column in sorted(row.text_columns)]
    return texts


def _column_headers(
    layout: Layout, names: list[str], width: int, delimiter: str, options: SheetOptions
) -> list[Header]:
    units = layout.units
    if delimiter in SPACE_DELIMITERS:
        units = _align_units(units, names)
    names, units = _pad(names, width), _pad(units, width)
    if options.columns or delimiter in SPACE_DELIMITERS:
        return [parse_header(name, unit) for name, unit in zip(names, units, strict=False)]
    return _multirow_headers(layout, names, units)


def _align_units(units: list[str], names: list[str]) -> list[str]:
    """Match units to names in a file separated by spaces, in which an empty cell cannot be seen."""
    if len(units) == len(names):
        return units
    if len(units) == len(names) - 1 and is_run_column_name(names[0]):
        return ["", *units]
    return []


def _multirow_headers(layout: Layout, names: list[str], units: list[str]) -> list[Header]:
    """Parse the headers from all the header's rows. A group's name applies to each column up to the next group."""
    width = len(names)
    header_rows = [_fill_right(_pad(row.texts, width)) for row in layout.upper_header_rows]
    header_rows.append(_fill_right(names))
    header_rows += [_pad(row.texts, width) for row in layout.lower_header_rows]
    parts_by_column = []
    for index in range(width):
        filled_parts = [texts[index] for texts in header_rows if texts[index]]
        parts_by_column.append(tuple(dict.fromkeys(filled_parts)))
    name_counts, parts_counts = Counter(names), Counter(parts_by_column)
    headers = []
    for name, parts, unit in zip(names, parts_by_column, units, strict=False):
        # The other rows are joined to a repeated name only if they make it unique.
        name_is_enough = bool(name) and (name_counts[name] == 1 or parts_counts[parts] > 1)
        headers.append(parse_multirow_header(name, parts, unit, name_is_enough=name_is_enough))
    return headers


def _pad(texts: list[str], width: int) -> list[str]:
    return texts + [""] * (width - len(texts))


def _fill_right(texts: list[str]) -> list[str]:
    """Fill each empty cell with the text on its left."""
    filled = list(texts)
    for index in range(1, len(filled)):
        filled[index] = filled[index] or filled[index - 1]
    return filled


def _mark_run_name_column(table: Table, layout: Layout) -> None:
    """Use distinct words along the top of a transposed table as the runs' names, whatever the corner cell says."""
    column = next((column for column in table.columns if all(column.texts)), None)
    if column is None:
        return
    holds_words = all(column.number - 1 in row.text_columns for row in layout.data)
    are_distinct = len(set(column.texts)) == len(table)
    if holds_words and are_distinct and not any(map(table.matching_columns, RUN_COLUMN_NAMES)):
        column.header = Header(column.header.text, "run")


def _misaligned_rows(layout: Layout, names: list[str], delimiter: str) -> dict[int, str]:
    """Return a message for each row with too many or too few cells, whose numbers may be under the wrong names."""
    is_space_separated = delimiter in SPACE_DELIMITERS
    last_numeric = max(layout.numeric_columns, default=0)
    usual_count = layout.usual_cell_count
    if is_space_separated:
        _require_one_word_per_column(layout, names, usual_count, last_numeric)
    messages = {}
    for index, row in enumerate(layout.data):
        if _has_extra_cells(row, len(names), usual_count, last_numeric, is_space_separated):
            messages[index] = f"the row has {len(row.cells)} cells for {len(names) or usual_count} columns."
            if delimiter == ",":
                messages[index] += " Check whether a number in it has a decimal comma or a thousands separator."
        elif len(row.cells) <= last_numeric and len(row.value_columns) > 1:
            messages[index] = (
                f"the row has only {len(row.cells)} cells for {usual_count} columns, so they may be in the wrong "
                "columns."
            )
    return messages


def _require_one_word_per_column(layout: Layout, names: list[str], usual_count: int, last_numeric: int) -> None:
    """Refuse a header whose names were split at the spaces inside them."""
    name_count = max((index + 1 for index, name in enumerate(names) if name), default=0)
    names_after_numbers = name_count - (last_numeric + 1)  # one is allowed, for a column of remarks
    if layout.header and name_count > usual_count and names_after_numbers > 1:
        cause = (
            f"the header has {name_count} words for {usual_count} columns. Name them with  columns = [...]  "
            "under [sheet]."
        )
        raise InputError(Problem(cause, line=layout.header.line))


def _has_extra_cells(row: Row, name_count: int, usual_count: int, last_numeric: int, is_space_separated: bool) -> bool:
    """Check whether a row's numbers continue beyond the numeric columns, or beyond the named ones.

    In a file separated by spaces, a number among the words of a remark does not count.
    """
    last_value = max(row.value_columns, default=0)
    if name_count and last_value >= name_count and not (is_space_separated and row.text_columns):
        return True
    if is_space_separated and last_value > last_numeric + 1:
        return False
    is_too_long = len(row.cells) > max(usual_count, name_count)
    return is_too_long and last_value > last_numeric and last_value - 1 in row.value_columns


def _report_unread_rows(table: Table, layout: Layout) -> None:
    if layout.skipped:
        severity: Severity = "warning" if layout.possible_runs else "note"
        table.findings.append(_unread_rows_finding(table, layout, layout.skipped, severity, "not read as data"))
    if layout.other_table_rows:
        description = "another table, which was not read"
        table.findings.append(_unread_rows_finding(table, layout, layout.other_table_rows, "warning", description))


def _unread_rows_finding(
    table: Table, layout: Layout, rows: list[Row], severity: Severity, description: str
) -> Finding:
    noun = "line" if len(rows) == 1 else "lines"
    lines = join_words([f"{row.line} ({quoted(row.label, 20)})" for row in rows], max_items=5)
    statement = f"{table.name}, {noun} {lines}: {description}."
    remedy = "Check that no run is there."
    if severity == "warning" and any(is_summary_label(cell, certain=False) for row in rows for cell in row.cells):
        remedy += " If one is, give it a name that is not that of a statistic."
    elif rows is layout.skipped and layout.possible_runs:
        remedy += " A run that equals the mean of those above it is read if you move it above them."
    return Finding("rows-skipped", severity, statement, remedy)
