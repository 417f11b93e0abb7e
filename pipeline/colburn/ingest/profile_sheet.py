"""A sheet that holds one profile near a wall."""

from pathlib import Path

from colburn.base.arrays import Array
from colburn.base.errors import InputError
from colburn.base.units import known_unit
from colburn.sheets.conversion import convert
from colburn.sheets.options import SheetOptions
from colburn.sheets.reader import read_table

_KINDS = ("K", "kg/m³", "mol/m³", "m/s", "")  # a temperature, two concentrations, a velocity or a fraction


def read_profile(path: Path, distance: str | int, value: str | int) -> tuple[Array, Array, str]:
    """The distances and the values in SI, and the unit of the values."""
    table = read_table(path, SheetOptions(), [name for name in (distance, value) if isinstance(name, str)])
    columns = table.column(distance), table.column(value)
    unit = known_unit(columns[1].unit_text() or "K")
    si = next((kind for kind in _KINDS if unit and unit.measures(kind)), "K")
    read = [convert(table, column, None, wanted) for column, wanted in zip(columns, ("m", si), strict=True)]
    problems = [table.problem(cause, row) for row, cause in table.faults.items()]
    problems += [
        table.problem(cause, row, column)
        for column, one in zip(columns, read, strict=True)
        for row, cause in one.causes.items()
    ]
    if problems:
        raise InputError(problems)
    return read[0].values, read[1].values, si
