"""Find the table in a grid of cells, with its column names and its units.

A heading is a row of text above numbers. A file may have several, for example in a logger's preamble. The table that
is chosen has the most wanted column names, and then the most numbers.
"""

import contextlib
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from colburn.base.errors import InputError, Problem
from colburn.sheets.cells import read_numbers
from colburn.sheets.grid import WHOLE_SHEET, CellRange, Grid, transpose
from colburn.sheets.headers import are_all_units, unit_fraction
from colburn.sheets.layout import COMMENT_SIGN, Layout, Row
from colburn.sheets.options import SheetOptions
from colburn.sheets.row_classification import classify_rows

NameTest = Callable[[str], bool]

SMALL_TABLE_FRACTION = 0.3  # of the largest table's values; a smaller table needs a wanted column to be chosen

_MAX_LINES_TO_TRANSPOSE = 300  # in a longer sheet, runs are looked for in the columns only if the user says so
_UNITS_ROW_FRACTION = 0.5  # a row with this fraction of units may be the row of units
_CLEAR_UNITS_ROW_FRACTION = 0.7  # and one with this fraction is a poor choice for the row of names
_MIN_HEADER_COVERAGE = 0.75  # of the numeric columns that the widest heading covers
_UNITS_ROWS_BELOW, _UNITS_ROWS_IN_PREAMBLE = 4, 50  # how far from the header the row of units is looked for
_MAX_HEADER_ROWS = 4  # down to and including the main row
_MIN_MATRIX_COLUMNS = 4


@dataclass(frozen=True, kw_only=True)
class TableFinder:
    """What is known about the table that is looked for. ``is_wanted`` says whether a column's name is asked for."""

    is_wanted: NameTest
    options: SheetOptions
    cell_range: CellRange = WHOLE_SHEET

    def find(self, grid: Grid) -> Layout | None:
        """Return the table, or None if there are no numbers. The runs may be in rows or in columns."""
        options = self.options
        if self.cell_range is not WHOLE_SHEET:
            grid = self.cell_range.crop(grid)
        if options.runs == "columns":
            return self._find_transposed(grid)
        layout = _find_layout(grid, self.is_wanted, options)
        if options.runs or options.header_row is not None or options.columns:
            return layout
        if layout and layout.wanted_count > 1:
            return layout
        if not grid or grid[-1][0] - self.cell_range.top > _MAX_LINES_TO_TRANSPOSE:
            return layout
        with contextlib.suppress(InputError):
            transposed = self._find_transposed(grid)
            if transposed and len(transposed.data) > 1 and self._count_wanted_numeric_columns(transposed) > 1:
                return transposed
        return layout

    def _count_wanted_numeric_columns(self, layout: Layout) -> int:
        names = [layout.names[column] for column in layout.numeric_columns if column < len(layout.names)]
        return sum(map(self.is_wanted, names))

    def _find_transposed(self, grid: Grid) -> Layout | None:
        grid = transpose(grid, self.cell_range)
        layout = _find_layout(grid, self.is_wanted, self.options)
        has_header = layout is not None and layout.header is not None
        if self.options.runs and self.options.header_row is None and grid and not has_header:
            first_line = grid[0][0]
            layout = _find_layout(grid, self.is_wanted, replace(self.options, header_row=first_line))
        if layout:
            layout.is_transposed = True
        return layout


def _find_layout(grid: Grid, is_wanted: NameTest, options: SheetOptions) -> Layout | None:
    """Return the table with its runs in rows, or None if there are no numbers."""
    rows = _filled_rows(grid)
    if options.header_row is None:
        layout = _most_likely_table(rows, is_wanted, options)
    elif options.header_row == 0:
        layout = _table_without_header(rows, options)
    else:
        layout = _table_at_header_row(rows, is_wanted, options.header_row, options)
    if layout and layout.data:
        layout.preamble = [row for row in rows if row.line < layout.data[0].line]
    return layout


def _filled_rows(grid: Grid) -> list[Row]:
    """Return the rows that are not empty, with the comments marked."""
    rows = []
    after_gap = False
    for line, cells in grid:
        row = Row(line, cells, after_gap=after_gap)
        after_gap = not row.filled_columns
        if row.filled_columns:
            row.is_comment = _is_comment(row)
            rows.append(row)
    # If most rows with numbers begin with #1, #2 and so on, those are the names of runs.
    numbered_rows = [row for row in rows if row.is_comment and _has_hash_number(row)]
    if 2 * len(numbered_rows) > sum(bool(row.value_columns) for row in rows):
        for row in numbered_rows:
            row.is_comment = False
    return rows


def _is_comment(row: Row) -> bool:
    label = row.label
    if not isinstance(label, str) or not COMMENT_SIGN.match(label):
        return False
    other_cells = len(row.filled_columns) - 1
    is_column_name = label == "#" and other_cells > 0 and len(row.text_columns) == other_cells
    return not is_column_name


def _has_hash_number(row: Row) -> bool:
    return bool(row.value_columns) and re.fullmatch(r"# ?\w?\d+\w?", str(row.label)) is not None


def _heading_lines(rows: list[Row]) -> set[int]:
    """Return the lines that have text above most of the numbers in the next row of numbers."""
    lines = set()
    columns_below = frozenset[int]()
    for row in reversed(rows):
        text_count = len(row.text_columns & columns_below)
        if text_count and text_count > len(row.value_columns & columns_below):
            covers_most = 2 * text_count > len(columns_below)
            covers_half = 2 * text_count == len(columns_below)
            if covers_most or (covers_half and not row.value_columns):
                lines.add(row.line)
                continue
        if row.may_be_data:
            columns_below = row.value_columns
    return lines


def _most_likely_table(rows: list[Row], is_wanted: NameTest, options: SheetOptions) -> Layout | None:
    """Return the best of the tables. Refuse the sheet if another has as many of the wanted columns."""
    layouts = _all_tables(rows, is_wanted, options)
    if not layouts:
        return None
    best = max(layouts, key=lambda layout: (bool(layout.data), layout.wanted_count, layout.value_count))
    for other in layouts:
        if other is best or not other.data:
            continue
        if best.header and other.header and other.wanted_count >= max(best.wanted_count, 2):
            first_line, second_line = sorted([best.header.line, other.header.line])
            cause = (
                f"there are two tables, with different headers or units on lines {first_line} and {second_line}. "
                "Put them in two files, or choose one with header_row under [sheet]."
            )
            raise InputError(Problem(cause, line=second_line))
        best.other_table_rows += [row for row in other.data if row.line > best.body[0].line]
    return best


@dataclass
class _Block:
    """Consecutive rows that may be a table. ``top`` holds those above the first row of numbers."""

    top: list[Row] = field(default_factory=list)
    body: list[Row] = field(default_factory=list)


def _split_into_blocks(rows: list[Row], heading_lines: set[int]) -> list[_Block]:
    """Start a new block at each heading that follows rows of numbers. Return the blocks that have numbers."""
    blocks = [_Block()]
    for row in rows:
        block = blocks[-1]
        is_heading = row.line in heading_lines
        if not block.body:
            if row.may_be_data and not is_heading:
                block.body.append(row)
            else:
                block.top.append(row)
        elif is_heading and not (row.is_comment and block.top):
            top = [row]
            while not block.body[-1].value_columns and _may_be_units_row(block.body[-1]):
                top.insert(0, block.body.pop())  # units above the names belong to the new block
            blocks.append(_Block(top))
        else:
            block.body.append(row)
    return [block for block in blocks if block.body]


def _may_be_units_row(row: Row) -> bool:
    return unit_fraction(row.texts) >= _UNITS_ROW_FRACTION


def _all_tables(rows: list[Row], is_wanted: NameTest, options: SheetOptions) -> list[Layout]:
    """Return every table in the rows. Blocks under a repeated header are joined."""
    heading_lines = _heading_lines(rows)
    layouts: list[Layout] = []
    for block in _split_into_blocks(rows, heading_lines):
        layout = _table_from_block(block, heading_lines, rows, is_wanted)
        earlier = _first_with_similar_header(layouts, layout)
        if earlier and earlier.names == layout.names:
            earlier.body += layout.body
        elif layouts and _continues_table(layouts[-1], layout, block):
            layouts[-1].body += block.top + block.body
        else:
            layouts.append(layout)
    for layout in layouts:
        classify_rows(layout, options)
    return layouts


def _first_with_similar_header(earlier_layouts: list[Layout], layout: Layout) -> Layout | None:
    for earlier in earlier_layouts:
        if earlier.header and earlier.normalised_names == layout.normalised_names and earlier.units == layout.units:
            return earlier
    return None


def _continues_table(previous: Layout, layout: Layout, block: _Block) -> bool:
    """Check whether a block's heading is only a remark among the runs of the previous table."""
    if layout.wanted_count or layout.numeric_columns != previous.numeric_columns:
        return False
    if len(block.top) > 2 or not previous.wanted_count:
        return False
    return not block.top[0].after_gap or len(layout.normalised_names) < len(previous.normalised_names)


def _table_from_block(block: _Block, heading_lines: set[int], rows: list[Row], is_wanted: NameTest) -> Layout:
    top, body = block.top, block.body
    headings = [row for row in top if row.line in heading_lines]
    is_matrix = _starts_with_matrix_coordinates(body) and not _names_the_numbers(headings, body[0], is_wanted)
    if is_matrix or (not headings and _starts_with_numeric_names(body)):
        return _table_with_header(body[0], [*top, body[0]], body[1:], rows, is_wanted)
    if not headings:
        return Layout(header=None, names=[], units=[], wanted_count=0, body=body)
    header = _choose_header(headings, body[0], is_wanted)
    return _table_with_header(header, top, body, rows, is_wanted)


def _starts_with_numeric_names(body: list[Row]) -> bool:
    """Check whether the first row is a header whose names are mostly numbers: Time, 101, 102."""
    if len(body) < 2:
        return False
    first, second = body[:2]
    has_text_above_value = bool(first.text_columns & second.value_columns)
    return has_text_above_value and len(first.filled_columns) >= len(second.value_columns)


def _starts_with_matrix_coordinates(body: list[Row]) -> bool:
    """Check whether the first row holds rising or falling numbers above all but the first number of the next row."""
    if len(body) < 3:
        return False
    first, second = body[:2]
    if len(first.value_columns) < _MIN_MATRIX_COLUMNS:
        return False
    corner = min(second.value_columns, default=0)
    if first.value_columns != second.value_columns - {corner}:
        return False
    coordinates = read_numbers([first.cells[column] for column in sorted(first.value_columns)], ".").values
    steps = np.diff(coordinates)
    return bool((steps > 0).all() or (steps < 0).all())


def _names_the_numbers(headings: list[Row], row: Row, is_wanted: NameTest) -> bool:
    """Check whether a heading has a name above each of a row's numbers, and several of those names are wanted."""
    for heading in headings:
        if row.value_columns <= heading.text_columns:
            names = {heading.texts[column] for column in row.value_columns}
            if sum(map(is_wanted, names)) > 1:
                return True
    return False


def _choose_header(headings: list[Row], first_data_row: Row, is_wanted: NameTest) -> Row:
    """Return the heading that most likely holds the column names."""
    coverage = {row.line: len(first_data_row.value_columns.intersection(row.filled_columns)) for row in headings}
    min_coverage = _MIN_HEADER_COVERAGE * max(coverage.values())

    def score(row: Row) -> tuple[int, ...]:
        """Return the criteria, the most important first."""
        return (
            coverage[row.line] >= min_coverage,
            unit_fraction(row.texts) < _CLEAR_UNITS_ROW_FRACTION,
            sum(map(is_wanted, row.texts)),
            coverage[row.line],
            not are_all_units(row.texts),
            not row.is_comment,
            row.line,
        )

    return max(headings, key=score)


def _table_with_header(header: Row, top: list[Row], body: list[Row], rows: list[Row], is_wanted: NameTest) -> Layout:
    """Return the table whose names are in ``header``, which is one of the ``top`` rows above the ``body``."""
    index = top.index(header)
    row_above = top[index - 1] if index else None
    rows_below = top[index + 1 :]
    units_row = _find_units_row(rows_below, row_above)
    names = list(header.texts)
    if row_above and row_above is not units_row:
        names = _names_with_merged_cells(header, row_above)
    lower_header_rows, other_rows = [], []
    for row in rows_below:
        if row is units_row:
            continue
        if not row.value_columns and not row.is_comment and 2 * len(row.text_columns) > len(header.filled_columns):
            lower_header_rows.append(row)
        else:
            other_rows.append(row)
    return Layout(
        header=header,
        names=names,
        units=_column_units(units_row, header, rows),
        wanted_count=sum(map(is_wanted, names)),
        body=other_rows + body,
        upper_header_rows=[row for row in _upper_header_rows(top[: index + 1]) if row is not units_row],
        lower_header_rows=lower_header_rows,
    )


def _find_units_row(rows_below: list[Row], row_above: Row | None) -> Row | None:
    for row in rows_below[:_UNITS_ROWS_BELOW]:
        if _may_be_units_row(row):
            return row
    if row_above and _may_be_units_row(row_above):
        return row_above
    return next((row for row in rows_below[:_UNITS_ROWS_BELOW] if are_all_units(row.texts)), None)


def _column_units(units_row: Row | None, header: Row, rows: list[Row]) -> list[str]:
    """Return the units in the row of units, or else in the last row of the preamble that is labelled as units."""
    units = []
    if units_row:
        units = list(units_row.texts)
    else:
        for row in rows[: rows.index(header)][-_UNITS_ROWS_IN_PREAMBLE:]:
            if len(row.filled_columns) > 1 and re.fullmatch(r"(?i)(y_)?units?(_label)?:?", row.texts[0]):
                units = row.texts
    if units and re.match(r"(?i)(y_)?unit", units[0]):  # the first cell is the row's label
        return ["", *units[1:]]
    return units


def _names_with_merged_cells(header: Row, row_above: Row) -> list[str]:
    """Return the header's names. An empty name is taken from the row above, where a cell merged over both leaves it."""
    names = list(header.texts)
    if header.after_gap or row_above.is_comment or len(row_above.filled_columns) <= 1:
        return names
    for column, upper_name in enumerate(row_above.texts[: len(names)]):
        names[column] = names[column] or upper_name
    return names


def _upper_header_rows(rows_to_header: list[Row]) -> list[Row]:
    """Return the rows of text directly above the header, which is the last of these rows. Stop at a gap or a title."""
    upper_rows: list[Row] = []
    for row, row_below in reversed(list(pairwise(rows_to_header[-_MAX_HEADER_ROWS:]))):
        is_title = row.filled_columns == [0]
        if row_below.after_gap or row.value_columns or row.is_comment or is_title:
            break
        upper_rows.insert(0, row)
    return upper_rows


def _table_without_header(rows: list[Row], options: SheetOptions) -> Layout | None:
    for index, row in enumerate(rows):
        if row.may_be_data:
            layout = Layout(header=None, names=[], units=[], wanted_count=0, body=rows[index:])
            classify_rows(layout, options)
            return layout
    return None


def _table_at_header_row(rows: list[Row], is_wanted: NameTest, header_row: int, options: SheetOptions) -> Layout:
    """Return the table whose header is on the line that the user states."""
    lines = [row.line for row in rows]
    if header_row not in lines:
        raise InputError(
            Problem(
                "it names this line, but the line is empty or outside the cell range.",
                line=header_row,
                key=("sheet", "header_row"),
            )
        )
    index = lines.index(header_row)
    header = rows[index]
    heading_lines = _heading_lines(rows)

    def starts_data(row: Row) -> bool:
        return row.may_be_data and row.line not in heading_lines

    start = _first_index(rows, index + 1, starts_data)
    top = rows[max(index - 1, 0) : start]
    units_row = _find_units_row(rows[index + 1 : start], rows[index - 1] if index else None)
    header_texts = [row.texts for row in (header, units_row) if row]
    lines_beside_header = {row.line + step for row in rows[start:] if row.texts == header.texts for step in (-1, 1)}

    def starts_another_table(row: Row) -> bool:
        if row.line not in heading_lines or row.texts in header_texts:
            return False
        has_other_units = row.line in lines_beside_header and _may_be_units_row(row)
        return row.after_gap or has_other_units or any(map(is_wanted, row.texts))

    end = _first_index(rows, start, starts_another_table)
    body = [row for row in rows[start:end] if row.texts not in header_texts]
    layout = _table_with_header(header, top, body, rows, is_wanted)
    classify_rows(layout, options)
    layout.other_table_rows = [row for row in rows[end:] if row.value_columns]
    return layout


def _first_index(rows: list[Row], start: int, condition: Callable[[Row], bool]) -> int:
    """Return the index of the first row from ``start`` on that meets a condition, or else the number of rows."""
    for index in range(start, len(rows)):
        if condition(rows[index]):
            return index
    return len(rows)
