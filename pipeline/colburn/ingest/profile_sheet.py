"""Reading a sheet that holds one boundary-layer profile: a quantity against the distance from the wall."""

from pathlib import Path

from colburn.base.arrays import Array
from colburn.base.errors import InputError
from colburn.base.units import unit_or_none
from colburn.sheets.conversion import convert_column
from colburn.sheets.options import SheetOptions
from colburn.sheets.reader import read_table
from colburn.sheets.table import Column

_PROFILE_UNITS = ("K", "kg/m³", "mol/m³", "m/s", "")  # a temperature, two concentrations, a velocity, a fraction


def read_profile(path: Path, distance_header: str | int, value_header: str | int) -> tuple[Array, Array, str]:
    """Return the distances and the values in SI, and the SI unit of the values.

    Each of the two columns is given by its header or its number.
    """
    headers = [header for header in (distance_header, value_header) if isinstance(header, str)]
    table = read_table(path, SheetOptions(), headers)
    distance_column, value_column = table.column(distance_header), table.column(value_header)
    si_unit = _profile_unit(value_column)
    distances = convert_column(table, distance_column, None, "m")
    values = convert_column(table, value_column, None, si_unit)
    problems = [table.problem(cause, row) for row, cause in table.misaligned_rows.items()]
    problems += [table.problem(cause, row, distance_column) for row, cause in distances.row_errors.items()]
    problems += [table.problem(cause, row, value_column) for row, cause in values.row_errors.items()]
    if problems:
        raise InputError(problems)
    return distances.values, values.values, si_unit


def _profile_unit(column: Column) -> str:
    """Return the SI unit of the quantity in a column. It is a temperature unless its unit shows otherwise."""
    unit = unit_or_none(column.unit_text() or "K")
    for si_unit in _PROFILE_UNITS:
        if unit and unit.has_dimension_of(si_unit):
            return si_unit
    return "K"
