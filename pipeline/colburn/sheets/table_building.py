"""From a layout to a table: each column's header, the decimal mark, and the rows that are astray."""

import re
from collections import Counter
from functools import partial

import numpy as np

from colburn.base.errors import InputError, Problem
from colburn.base.findings import Finding
from colburn.base.wording import join_words, quoted
from colburn.sheets.cells import Cell, decimal_marks
from colburn.sheets.delimited import COLUMNS_OF_SPACES, SPACES
from colburn.sheets.headers import RUN_NAMES, Header, loosely, parse_header, stacked_header
from colburn.sheets.layout import Layout, Row
from colburn.sheets.options import SheetOptions
from colburn.sheets.table import Column, Table

_SIMULATED = re.compile(r"\W*simulated\b", re.IGNORECASE)
_DELIMITER_NAMES = {"\t": "tabs", ";": "semicolons", ",": "commas", SPACES: "spaces", COLUMNS_OF_SPACES: "spaces"}


def decimal_mark(layout: Layout, delimiter: str, options: SheetOptions) -> str | None:
    """The file's decimal mark, or None if nothing shows it."""
    cells = [row.cells[i] for row in layout.data for i in row.values]
    marks = decimal_marks(cells)
    if options.decimal or len(marks) == 1:
        return options.decimal or marks.pop()
    commas = any(isinstance(cell, str) and "," in cell for cell in cells)
    return None if marks or commas or delimiter == ";" else "."


def fill(table: Table, layout: Layout, delimiter: str, options: SheetOptions) -> None:
    names, units = list(options.columns or layout.names), layout.units
    if delimiter in (SPACES, COLUMNS_OF_SPACES) and len(units) != len(names):  # nothing holds an empty cell's place
        skips_run = len(units) == len(names) - 1 and loosely(names[0]) in map(loosely, RUN_NAMES)
        units = ["", *units] if skips_run else []
    width = max(len(names), *(row.filled[-1] + 1 for row in layout.data))
    decimal = decimal_mark(layout, delimiter, options)
    is_plain = options.columns or delimiter in (SPACES, COLUMNS_OF_SPACES)
    for i, header in enumerate(_headers(names, units, width, None if is_plain else layout)):
        table.columns.append(
            Column(
                number=i + 1,
                header=header,
                load=partial(_cells, layout.data, i),
                decimal=decimal,
                decimal_stated=bool(options.decimal),
            )
        )
    table.lines = np.array([row.line for row in layout.data])
    table.header_line = layout.header.line if layout.header else None
    table.sideways = layout.sideways
    table.titles += [
        row.words[i] for row in layout.preamble[:50] if row is not layout.header for i in sorted(row.texts)
    ]
    table.simulated = any(_SIMULATED.match(text) for text in (*table.titles, *names[:1]))
    if layout.sideways:
        _name_runs(table, layout)
    if delimiter:
        mark = {".": "point", ",": "comma", None: "mark not shown"}[decimal]
        table.form += f", separated by {_DELIMITER_NAMES.get(delimiter, quoted(delimiter))}, decimal {mark}"
        table.faults = (
            {} if layout.sideways or table.area.right < width + table.area.left else _faults(layout, names, delimiter)
        )
    for rows, what in ((layout.skipped, "not read as data"), (layout.unread, "another table, which was not read")):
        if rows:
            shown = join_words([f"{row.line} ({quoted(row.label, 20)})" for row in rows], max_items=5)
            message = (
                f"{table.name}, {'line' if len(rows) == 1 else 'lines'} {shown}: {what}. Check that no run is there."
            )
            table.findings.append(
                Finding(
                    "rows-skipped", "note" if rows is layout.skipped and not layout.doubtful else "warning", message
                )
            )


def _headers(names: list[str], units: list[str], width: int, layout: Layout | None) -> list[Header]:
    """With a layout, the other rows of the header count too. A group's name holds until the next one."""
    names, units = (words + [""] * (width - len(words)) for words in (names, units))
    if layout is None:
        return list(map(parse_header, names, units[:width]))
    above = [_spread(row.words, width) for row in layout.above]
    below = [row.words + [""] * width for row in layout.below]
    rows = [*above, _spread(names, width), *below]
    parts = [list(dict.fromkeys(filter(None, (row[i] for row in rows)))) for i in range(width)]
    counts, whole_counts = Counter(names), Counter(map(tuple, parts))
    return [
        stacked_header(name, own, unit, is_distinct=bool(name) and (counts[name] == 1 or whole_counts[tuple(own)] > 1))
        for name, own, unit in zip(names, parts, units, strict=False)
    ]


def _spread(words: list[str], width: int) -> list[str]:
    spread = words + [""] * (width - len(words))
    for i in range(1, len(spread)):
        spread[i] = spread[i] or spread[i - 1]
    return spread


def _name_runs(table: Table, layout: Layout) -> None:
    """Words along the top of a sideways table are the names of its runs, whatever stands in the corner."""
    first = next((column for column in table.columns if all(column.texts)), None)
    is_words = first and all(first.number - 1 in row.texts for row in layout.data)
    if first and is_words and len(set(first.texts)) == len(table) and not any(map(table.matches, RUN_NAMES)):
        first.header = Header(first.header.text, "run")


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
