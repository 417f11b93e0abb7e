"""Read a constant from a single cell, above or beside the table."""

import re
from dataclasses import replace

import numpy as np

from colburn.base.errors import InputError, KeyPath, Problem
from colburn.base.units import is_lab_unit
from colburn.base.wording import quoted
from colburn.sheets.cells import Cell, CellKind, cell_kind
from colburn.sheets.grid import column_letters, parse_address
from colburn.sheets.headers import parse_header
from colburn.sheets.table import Column, Table

_LABEL_AND_VALUE = re.compile(r"\W*([^\W\d].*?)\s*[:=]\s*([-+−]?[\d.,].*)")  # such as "Diameter: 15.8 mm"


def read_single_cell(table: Table, address: str, key: KeyPath = ()) -> Table:
    """Return one cell of the table's file as a table with one column and one row.

    The cell's label, on its left or above it, is the header. Its unit may be in the cell, the next cell or the label.
    ``key`` is the key of the campaign that gives the address.
    """
    position = parse_address(address)
    if position is None:
        raise InputError(f'{quoted(address)} is not the name of a cell, such as "B2".', key=key)
    worksheet, line, column_number = position
    try:
        value = table.cell(worksheet, line, column_number)
        left = table.cell(worksheet, line, column_number - 1)
        right = table.cell(worksheet, line, column_number + 1)
        above = table.cell(worksheet, line - 1, column_number)
    except InputError as error:
        raise InputError(Problem(problem.reason, table.label, key=problem.key) for problem in error.problems) from None
    label = next((str(cell) for cell in (left, above) if cell_kind(cell) is CellKind.TEXT), "")
    if cell_kind(value) is CellKind.TEXT:
        match = _LABEL_AND_VALUE.fullmatch(str(value))
        if match:
            label, value = match.groups()
    unit = _unit_in_cell(right)
    if is_lab_unit(label) and not unit:  # the cells are a label, its unit, and then the number
        unit = label
        label = str(table.cell(worksheet, line, column_number - 2))
    column = Column(
        number=column_number,
        header=replace(parse_header(label, unit), text=column_letters(column_number)),
        load_cells=lambda: [value],
        decimal=table.columns[0].decimal,
        decimal_stated=table.columns[0].decimal_stated,
    )
    return Table(label=table.label, name=table.name, columns=[column], lines=np.array([line]), header_line=line)


def _unit_in_cell(cell: Cell) -> str:
    """Return the cell's text if it is a unit, and otherwise an empty string."""
    if isinstance(cell, str) and is_lab_unit(cell.strip("[]()")):
        return cell
    return ""
