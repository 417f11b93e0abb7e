"""A constant that stands in one cell, above or beside the table."""

import re
from dataclasses import replace

import numpy as np

from colburn.base.errors import InputError, Problem
from colburn.base.units import is_lab_unit
from colburn.base.wording import quoted
from colburn.sheets.cells import Cell, Kind, kind_of
from colburn.sheets.grid import letters, parse_address
from colburn.sheets.headers import parse_header
from colburn.sheets.table import Column, Table

_LABELLED = re.compile(r"\W*([^\W\d].*?)\s*[:=]\s*([-+−]?[\d.,].*)")


def constant(table: Table, address: str) -> Table:
    """The cell as a table of its own. Its label, to its left or above it, is the header; its unit may be in the
    cell, in the next cell or in the label."""
    if (place := parse_address(address)) is None:
        raise InputError(Problem(f'cell {quoted(address)} is not the name of a cell, such as "B2".'))
    worksheet, line, number = place
    try:
        value, before, after = (table.cell(worksheet, line, number + step) for step in (0, -1, 1))
        above = table.cell(worksheet, line - 1, number)
    except InputError as error:
        raise InputError(Problem(one.cause, table.label) for one in error.problems) from None
    label = next((str(cell) for cell in (before, above) if kind_of(cell) is Kind.TEXT), "")
    if isinstance(value, str) and kind_of(value) is Kind.TEXT and (both := _LABELLED.fullmatch(value)):
        label, value = both.groups()
    header = parse_header(label, _unit(after))
    if is_lab_unit(label) and not _unit(after):  # a label, then its unit, and then the number
        header = parse_header(str(table.cell(worksheet, line, number - 2)), label)
    cells, like = [value], table.columns[0]
    column = Column(
        number=number,
        header=replace(header, text=letters(number)),
        load=lambda: cells,
        decimal=like.decimal,
        decimal_stated=like.decimal_stated,
    )
    return Table(label=table.label, name=table.name, columns=[column], lines=np.array([line]), header_line=line)


def _unit(cell: Cell) -> str:
    is_unit = isinstance(cell, str) and is_lab_unit(cell.strip("[]()"))
    return str(cell) if is_unit else ""
