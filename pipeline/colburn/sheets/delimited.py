"""Split text into cells. Each possible delimiter is tried, and the one that gives the best table is used."""

import csv
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from colburn.base import limits
from colburn.base.errors import InputError, Problem
from colburn.base.wording import quoted
from colburn.sheets.cells import Cell
from colburn.sheets.layout import Layout, Row
from colburn.sheets.table_search import SMALL_TABLE_FRACTION, TableFinder
from colburn.sheets.times import is_time

ANY_SPACES = " "
MULTIPLE_SPACES = "  "  # two or more, for a file whose column names contain single spaces
SPACE_DELIMITERS = (ANY_SPACES, MULTIPLE_SPACES)

_DELIMITERS = ["\t", ";", "|", ",", ANY_SPACES, MULTIPLE_SPACES]  # in order of preference
_DELIMITER_BY_NAME = {
    "tab": "\t",
    "\\t": "\t",
    "space": ANY_SPACES,
    "whitespace": ANY_SPACES,
    "comma": ",",
    "semicolon": ";",
}
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)  # how Excel declares the delimiter on the first line
_WORD = re.compile(r'"[^"]*"|\[[^\]]*\]|(?:\([^)]*\)|\[[^\]]*\]|[^ \t])+')  # quotes and brackets may hold spaces
_UNSPLIT_NUMBERS = re.compile(r"[-+\d.eE]*\d[.]?(?:[,;\t| ]+[-+\d.eE]*\d)+[,;]?|[-\d.]+[,;]")
_MAX_LINE_LENGTH = 100 * limits.COLUMNS  # characters
_MAX_LINES_IN_RECORD = 200
_SCORED_ROWS = 200

NumberedLines = Sequence[tuple[int, str]]


class _Score(NamedTuple):
    """How good a table a delimiter gives. Scores are compared field by field, so the first field matters most."""

    is_substantial: bool  # it has a wanted column, or is not much smaller than with another delimiter
    numbers_are_split: bool  # most rows have no cell that still holds several numbers
    columns_are_named: bool
    wanted_count: int
    has_several_numeric_columns: bool

    @property
    def is_conclusive(self) -> bool:
        return self.is_substantial and self.numbers_are_split and self.columns_are_named and self.wanted_count > 1


def find_delimited_table(lines: NumberedLines, finder: TableFinder) -> tuple[str, Layout | None]:
    """Return the delimiter, and the table in these lines if there is one."""
    stated_delimiter = finder.options.delimiter
    if lines:
        sep_line = _SEP_LINE.fullmatch(lines[0][1].rstrip(" "))
        if sep_line:
            stated_delimiter = stated_delimiter or sep_line[1]
            lines = lines[1:]
    for number, line in lines:
        if len(line) > _MAX_LINE_LENGTH:
            raise InputError(Problem(f"the line is too long for the limit of {limits.COLUMNS:,} columns.", line=number))
    if stated_delimiter:
        delimiter = _parse_delimiter(stated_delimiter)
        return _best_table(lines, [delimiter], finder) or (delimiter, None)
    return _best_table(lines, _possible_delimiters(lines), finder) or (",", None)


def _parse_delimiter(text: str) -> str:
    delimiter = _DELIMITER_BY_NAME.get(text.lower(), text)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(f'{quoted(delimiter)} must be one character, "tab" or "space".', key=("sheet", "delimiter"))
    return delimiter


def _possible_delimiters(lines: NumberedLines) -> list[str]:
    """Return the delimiters that occur in the lines. The comma and the space are always tried."""
    delimiters = []
    for delimiter in _DELIMITERS:
        if delimiter in (",", ANY_SPACES) or any(delimiter in line for _, line in lines):
            delimiters.append(delimiter)
    return delimiters


def _best_table(lines: NumberedLines, delimiters: list[str], finder: TableFinder) -> tuple[str, Layout] | None:
    """Return the delimiter that gives the best table, with that table.

    If some delimiter leads to a refusal, it is raised, unless the best table has several of the wanted columns.
    """
    layouts: dict[str, Layout] = {}
    first_error = None
    for delimiter in delimiters:
        try:
            layout = finder.find(list(split_lines(lines, delimiter)))
        except InputError as error:
            first_error = first_error or error
            continue
        if layout is None:
            continue
        layouts[delimiter] = layout
        if not first_error and _score(delimiter, layout, layout.value_count).is_conclusive:
            return delimiter, layout
    best = None
    if layouts:
        most_values = max(layout.value_count for layout in layouts.values())
        best_delimiter = max(layouts, key=lambda delimiter: _score(delimiter, layouts[delimiter], most_values))
        best = best_delimiter, layouts[best_delimiter]
    if first_error and (best is None or best[1].wanted_count <= 1):
        raise first_error
    return best


def _score(delimiter: str, layout: Layout, most_values: int) -> _Score:
    """Score a table. ``most_values`` is the size of the largest table that any delimiter gives."""
    sample = layout.data[:_SCORED_ROWS]
    numeric_columns = layout.numeric_columns
    are_named = bool(layout.header and numeric_columns) and max(numeric_columns) < len(layout.names)
    if delimiter == ANY_SPACES:  # a name that contains a space is split, which gives more names than columns
        are_named &= len(layout.names) <= max((len(row.cells) for row in sample), default=0)
    is_large = layout.value_count >= SMALL_TABLE_FRACTION * most_values
    return _Score(
        is_substantial=bool(sample) and (layout.wanted_count > 0 or is_large),
        numbers_are_split=2 * sum(map(_has_unsplit_numbers, sample)) <= len(sample),
        columns_are_named=are_named,
        wanted_count=layout.wanted_count,
        has_several_numeric_columns=len(numeric_columns) > 1,
    )


def _has_unsplit_numbers(row: Row) -> bool:
    return any(_UNSPLIT_NUMBERS.fullmatch(str(row.cells[column])) for column in row.text_columns)


def split_lines(lines: NumberedLines, delimiter: str) -> Iterator[tuple[int, list[Cell]]]:
    """Yield the line number and the cells of each row."""
    for number, cells in _split_records(lines, delimiter):
        while len(cells) > limits.COLUMNS and not cells[-1]:
            cells.pop()
        if len(cells) > limits.COLUMNS:
            raise InputError(
                Problem(f"there are {len(cells):,} columns; the limit is {limits.COLUMNS:,}.", line=number)
            )
        yield number, [cell.strip() for cell in cells]


def _split_records(lines: NumberedLines, delimiter: str) -> list[tuple[int, list[str]]]:
    """Split each record into cells. A record is one line, or several if a quoted cell contains line breaks."""
    if delimiter in SPACE_DELIMITERS:
        return [(number, _split_at_spaces(line, delimiter)) for number, line in lines]
    records = []
    start = 0
    while start < len(lines):
        number, text = lines[start]
        line_count = 1
        if text.count('"') % 2:
            line_count = _count_lines_in_record(lines, start, delimiter)
            text = "\n".join(line for _, line in lines[start : start + line_count])
        records.append((number, _split_record(text, delimiter)))
        start += line_count
    return records


def _split_record(text: str, delimiter: str) -> list[str]:
    if '"' not in text:
        return text.split(delimiter)
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return text.split(delimiter)
    return cells or text.split(delimiter)


def _count_lines_in_record(lines: NumberedLines, start: int, delimiter: str) -> int:
    """Count the lines up to the closing quote of a quoted cell.

    If a row of numbers comes first, the opening quote is a typing mistake, and must not hide the runs below it.
    """
    escaped = re.escape(delimiter)
    ends_in_open_quote = re.search(rf'(?:^|{escaped}) *"(?:[^"]|"")*$', lines[start][1])
    if not ends_in_open_quote:
        return 1
    for line_count, (_, line) in enumerate(lines[start + 1 : start + _MAX_LINES_IN_RECORD], start=2):
        if re.search(rf"\d *{escaped} *[-+]?\d", line.partition('"')[0]):
            break
        if line.count('"') % 2:
            return line_count
    return 1


def _split_at_spaces(line: str, delimiter: str) -> list[str]:
    line = re.sub(r"^\s*#+\s+(?=\S)", "#", line)  # a comment sign is not a cell of its own
    if delimiter == MULTIPLE_SPACES:
        return [cell.strip('"') for cell in re.split(r"\s*\t\s*| {2,}", line.strip())]
    cells: list[str] = []
    for word in _WORD.findall(line):
        may_continue = word[0] in "[(" or ":" in word or word.lower() in ("am", "pm")
        if may_continue and cells and _continues_cell(cells[-1], word):
            cells[-1] += f" {word}"
        else:
            cells.append(word.strip('"'))
    return cells


def _continues_cell(cell: str, word: str) -> bool:
    """Check whether a word belongs to the cell before it: a unit in brackets after a name, or the rest of a time."""
    if word[0] in "[(":
        cell_is_unit = re.match(r"[\[(]|-$|.*[\])]$", cell)
        if not cell_is_unit:
            return True
    return is_time(f"{cell} {word}")
