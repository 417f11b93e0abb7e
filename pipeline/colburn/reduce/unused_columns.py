"""The columns of the sheets that a campaign does not use, so that a method can point out those that may matter."""

from collections.abc import Iterator

from colburn.base.wording import toml_string
from colburn.campaign.keys import FromColumn
from colburn.reduce.calculation import Preparation
from colburn.sheets.table import Column, Table


def unused_columns(preparation: Preparation) -> Iterator[tuple[Table, Column]]:
    """Yield each column that gives no input, uncertainty or group, and is not under [sheet] ignore."""
    readings = preparation.readings
    headers = list(preparation.rig.columns_set_aside)
    used: set[Column] = set()
    for reading in readings.inputs.values():
        used.update(*reading.columns)
        stated = (reading.entry.random, reading.entry.systematic, reading.entry.accuracy)
        headers += [uncertainty.column for uncertainty in stated if isinstance(uncertainty, FromColumn)]
    for table in readings.rows.tables:
        used.update(*map(table.matching_columns, headers))
        for column in table.columns:
            if column not in used:
                yield table, column


def has_numbers(table: Table, column: Column) -> bool:
    """Return whether any cell of a column is a number."""
    return len(column.numbers.row_errors) < len(table)


def column_key(table: Table, column: Column) -> str:
    """Return how a campaign file names this column: by its header, or by its number if the header is not unique."""
    if table.matching_columns(column.label) == [column]:
        return toml_string(column.label)
    return str(column.number)
