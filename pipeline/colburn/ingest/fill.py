"""[sheet] fill: a value that is written once and left blank below is repeated in those empty cells."""

import operator
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from colburn.base.arrays import Index
from colburn.base.errors import InputError, Problem
from colburn.base.findings import Finding
from colburn.base.wording import did_you_mean, format_count, join_words, quoted
from colburn.ingest.input_plan import InputPlan
from colburn.ingest.rows import Rows
from colburn.sheets.cells import cell_text
from colburn.sheets.table import Column, Table

# A dash or "n/a" is not among these, because it says that no reading was taken.
_SAME_AS_ABOVE = ("", '"', "''", "〃", "”", "″")
_NUMBER = re.compile(r"(?<![\w^])\d")  # but not the digit in T1 or m2


def fill_empty_cells(names: Sequence[str | int], plan: InputPlan, rows: Rows) -> list[Finding]:
    """Replace the columns of these inputs, or with these headers, by columns whose empty cells are filled from above.

    A value is never carried into the next sheet, or past an unread line that may hold a new value. Return a note
    on the cells that were filled, because the report shows them among the readings.
    """
    rows.filled_names = list(names)
    problems = [problem for name in names for problem in _check_name(name, plan, rows.tables)]
    if problems:
        raise InputError(problems)
    filled_counts: Counter[str] = Counter()
    for sheet, table in enumerate(rows.tables):
        run_of_line = rows.run_of_line[rows.sheet_starts[sheet] : rows.sheet_starts[sheet + 1]]
        interruptions = _rows_after_unread_numbers(table) if names else []
        for name in names:
            for columns in _columns_filled_together(name, plan, table, sheet):
                source_rows = _source_rows(columns, interruptions, run_of_line if rows.repeats else None)
                for column in columns:
                    filled = _with_rows(column, source_rows)
                    _replace_column(column, filled, table, plan, sheet)
                    rows.filled_columns.add(filled)
                    filled_counts[column.label] += sum(map(operator.ne, column.texts, filled.texts))
    for name, columns_by_sheet in plan.columns.items():
        for columns in columns_by_sheet:
            rows.input_of_column |= dict.fromkeys(columns, name)
    counts = [f"{format_count(count, 'cell')} of {quoted(label)}" for label, count in filled_counts.items() if count]
    if not counts:
        return []
    return [Finding("assumed", "note", f"Empty cells were filled with the value above: {join_words(counts)}.")]


def _check_name(name: str | int, plan: InputPlan, tables: list[Table]) -> list[Problem]:
    if name in plan.columns or any(table.matching_columns(name) for table in tables):
        return []
    cause = f"{quoted(name)} is neither an input that is read from a column, nor the header of a column."
    operands = [quoted(operand) for operand in plan.formula_inputs(str(name)) if operand in plan.columns]
    if operands:
        cause += f" It is computed by a formula, so list {join_words(operands, 'or')} instead."
    elif name not in plan.entries:
        cause += did_you_mean(str(name), plan.columns)
    return [Problem(cause, key=("sheet", "fill"))]


def _columns_filled_together(name: str | int, plan: InputPlan, table: Table, sheet: int) -> list[list[Column]]:
    """Return each column alone, unless the input takes the first of its columns that is not empty."""
    if isinstance(name, str) and name in plan.columns:
        columns = list(plan.columns[name][sheet])
        if plan.entries[name].combine == "first":
            return [columns]
    else:
        columns = table.matching_columns(name)
    return [[column] for column in columns]


def _rows_after_unread_numbers(table: Table) -> list[int]:
    """Return the rows that follow a line which was not read but has a number, such as a run that is commented out."""
    if table.runs_in_columns:
        return []
    sheet_columns = range(table.cell_range.left, table.cell_range.left + len(table.columns))
    headers = {column.header.text for column in table.columns}
    rows = []
    for row in (np.flatnonzero(np.diff(table.lines) > 1) + 1).tolist():
        unread_lines = range(table.lines[row - 1] + 1, table.lines[row])
        texts = [cell_text(table.cell(None, line, column)) for line in unread_lines for column in sheet_columns]
        if _NUMBER.search(" ".join(text for text in texts if text not in headers)):
            rows.append(row)
    return rows


def _source_rows(columns: list[Column], interruptions: list[int], run_of_repeat: Index | None) -> Index:
    """Return for each row the nearest row at or above it that has a value, or else the row itself.

    A run of repeated readings that has a value on any of its lines takes nothing from the run above it.
    """
    has_value = np.array([[text not in _SAME_AS_ABOVE for text in column.texts] for column in columns]).any(axis=0)
    rows = np.arange(len(columns[0].texts))
    nearest = np.maximum.accumulate(np.where(has_value, rows, -1))
    first_row_of_block = np.maximum.accumulate(np.where(np.isin(rows, interruptions), rows, 0))
    keeps_own_cell = nearest < first_row_of_block
    if run_of_repeat is not None:
        is_empty = np.array([[text == "" for text in column.texts] for column in columns]).all(axis=0)
        keeps_own_cell |= is_empty & np.isin(run_of_repeat, run_of_repeat[has_value])
    return np.where(keeps_own_cell, rows, nearest)


def _with_rows(column: Column, source_rows: Index) -> Column:
    cells = [column.cells[row] for row in source_rows.tolist()]
    return replace(column, load_cells=lambda: cells, parsed_numbers=None, time_stamps=None, first_cells=cells)


def _replace_column(old: Column, new: Column, table: Table, plan: InputPlan, sheet: int) -> None:
    for columns in (table.columns, *(columns_by_sheet[sheet] for columns_by_sheet in plan.columns.values())):
        columns[:] = [new if column is old else column for column in columns]
