"""Split text into cells, by the delimiter under which it makes the best table."""

import csv
import re
from collections.abc import Iterator, Sequence

from colburn.base import limits
from colburn.base.errors import InputError, Problem
from colburn.base.wording import quoted
from colburn.sheets.cells import Cell
from colburn.sheets.layout import Layout
from colburn.sheets.table_search import Finder
from colburn.sheets.times import is_time

SPACES = " "
COLUMNS_OF_SPACES = "  "  # two or more, where names hold single ones
_CANDIDATES = ["\t", ";", "|", ",", SPACES, COLUMNS_OF_SPACES]  # a tie goes to the first
_NAMED = {"tab": "\t", "\\t": "\t", "space": SPACES, "whitespace": SPACES, "comma": ",", "semicolon": ";"}
_WORD = re.compile(r'"[^"]*"|\[[^\]]*\]|(?:\([^)]*\)|\[[^\]]*\]|[^ \t])+')
_UNDIVIDED = re.compile(r"[-+\d.eE]*\d[.]?(?:[,;\t| ]+[-+\d.eE]*\d)+[,;]?|[-\d.]+[,;]")
_LONGEST_LINE = 100 * limits.COLUMNS

Lines = Sequence[tuple[int, str]]


def split_text(lines: Lines, find: Finder) -> tuple[str, Layout | None]:
    """The delimiter, and the table among the numbered lines."""
    delimiter = find.options.delimiter
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?[,;\t]*', lines[0][1].rstrip(" "), re.IGNORECASE)):
        delimiter, lines = delimiter or declared[1], lines[1:]
    for number, line in lines:
        if len(line) > _LONGEST_LINE:
            raise InputError(Problem(f"the line is too long for the limit of {limits.COLUMNS:,} columns.", line=number))
    if delimiter:
        delimiter = _NAMED.get(delimiter.lower(), delimiter)
        if len(delimiter) != 1 or delimiter in '"\r\n':
            raise InputError(f'[sheet] delimiter {quoted(delimiter)} must be one character, "tab" or "space".')
    present = [mark for mark in _CANDIDATES if mark in (",", SPACES) or any(mark in line for _, line in lines)]
    found: list[tuple[str, Layout]] = []
    refusal = None
    for mark in [delimiter] if delimiter else present:
        try:
            layout = find(list(cells_of(lines, mark)))
        except InputError as error:
            refusal = refusal or error
            continue
        if layout:
            found.append((mark, layout))
            if layout.hits > 1 and _merit(mark, layout, layout.size)[:3] == (True, True, True) and not refusal:
                return mark, layout
    largest = max((layout.size for _, layout in found), default=0)
    best = max(found, key=lambda pair: _merit(pair[0], pair[1], largest), default=None)
    if refusal and not (best and best[1].hits > 1):
        raise refusal
    return best or (delimiter or ",", None)


def _merit(delimiter: str, layout: Layout, largest: int) -> tuple[bool, bool, bool, int, bool]:
    sample = layout.data[:200]
    undivided = sum(any(_UNDIVIDED.fullmatch(str(row.cells[i])) for i in row.texts) for row in sample)
    named = bool(layout.header and layout.numeric) and max(layout.numeric) < len(layout.names)
    if delimiter == SPACES:  # where a name with a space in it falls apart
        named &= len(layout.names) <= max((len(row.cells) for row in sample), default=0)
    substantial = bool(sample) and (layout.hits > 0 or layout.size >= 0.3 * largest)
    return substantial, 2 * undivided <= len(sample), named, layout.hits, len(layout.numeric) > 1


def cells_of(lines: Lines, delimiter: str) -> Iterator[tuple[int, list[Cell]]]:
    for number, cells in _records(lines, delimiter):
        while len(cells) > limits.COLUMNS and not cells[-1]:
            cells.pop()
        if len(cells) > limits.COLUMNS:
            raise InputError(
                Problem(f"there are {len(cells):,} columns; the limit is {limits.COLUMNS:,}.", line=number)
            )
        yield number, [cell.strip() for cell in cells]


def _records(lines: Lines, delimiter: str) -> list[tuple[int, list[str]]]:
    if delimiter in (SPACES, COLUMNS_OF_SPACES):
        return [(number, _words(line, delimiter)) for number, line in lines]
    records, start = [], 0
    while start < len(lines):
        number, line = lines[start]
        taken = _lines_in_record(lines, start, delimiter) if line.count('"') % 2 else 1
        text = "\n".join(line for _, line in lines[start : start + taken])
        try:
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True)) if '"' in text else None
        except csv.Error:
            cells = None
        records.append((number, cells or text.split(delimiter)))
        start += taken
    return records


def _lines_in_record(lines: Lines, start: int, delimiter: str) -> int:
    """A quoted cell may hold line breaks, but a stray quote must not swallow the runs below it."""
    mark = re.escape(delimiter)
    if not re.search(rf'(?:^|{mark}) *"(?:[^"]|"")*$', lines[start][1]):
        return 1
    for taken, (_, line) in enumerate(lines[start + 1 : start + 200], start=2):
        if re.search(rf"\d *{mark} *[-+]?\d", line.partition('"')[0]):
            break
        if line.count('"') % 2:
            return taken
    return 1


def _words(line: str, delimiter: str) -> list[str]:
    line = re.sub(r"^\s*#+\s+(?=\S)", "#", line)
    if delimiter == COLUMNS_OF_SPACES:
        return [word.strip('"') for word in re.split(r"\s*\t\s*| {2,}", line.strip())]
    words: list[str] = []
    for word in _WORD.findall(line):
        unit = word[0] in "[(" and bool(words) and not re.match(r"[\[(]|-$|.*[\])]$", words[-1])
        if unit or (words and (":" in word or word.lower() in ("am", "pm")) and is_time(f"{words[-1]} {word}")):
            words[-1] += f" {word}"
        else:
            words.append(word.strip('"'))
    return words
