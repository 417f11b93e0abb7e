"""The key ``at``, which gives the position in a scan of each of an input's columns or channels."""

from collections.abc import Mapping

from colburn.base.errors import InputError
from colburn.base.units import Unit, UnitError, parse_quantity, unit_or_none
from colburn.base.wording import quoted
from colburn.campaign.keys import InputEntry
from colburn.ingest.column_matching import best_matching_columns
from colburn.ingest.releases import Release
from colburn.ingest.requirements import Input
from colburn.sheets.cells import read_numbers
from colburn.sheets.table import Table


def is_scan_coordinate(spec: Input) -> bool:
    """Return whether an input gives the position of a point in a scan."""
    return spec.coordinate or spec.name == "span_position"


def with_scan_coordinate(
    listed: Mapping[str, InputEntry], specs: Mapping[str, Input], tables: list[Table]
) -> dict[str, InputEntry]:
    """Return the entries under [inputs], with an entry added for the coordinate whose values ``at`` gives."""
    scanned = {name: _with_positions_listed(name, entry, tables) for name, entry in listed.items() if entry.at}
    if not scanned:
        return dict(listed)
    first_name, first_entry = next(iter(scanned.items()))
    for name, entry in scanned.items():
        if entry.at != first_entry.at:
            raise InputError(f"it must give the same positions as for {first_name}.", key=("inputs", name, "at"))

    unit = _unit_of_positions(first_name, first_entry)
    coordinate = _free_coordinate(unit, listed, specs, tables)
    if coordinate is None:
        raise InputError(
            f"the key at gives positions in {unit.text}, but either this method and shape have "
            "no such coordinate, or it is already given.",
            key=("inputs", first_name),
        )
    coordinate_entry = listed.get(coordinate, InputEntry()).model_copy(update={"at": first_entry.at})
    return {**listed, **scanned, coordinate: coordinate_entry}


def _unit_of_positions(name: str, entry: InputEntry) -> Unit:
    assert entry.at
    try:
        _, unit = parse_quantity(entry.at[0])
    except UnitError as error:
        raise InputError(str(error), key=("inputs", name, "at")) from None
    if unit is None:
        raise InputError('it needs units, as in  at = ["0 mm", "40 mm"].', key=("inputs", name, "at"))
    return unit


def _free_coordinate(
    unit: Unit, listed: Mapping[str, InputEntry], specs: Mapping[str, Input], tables: list[Table]
) -> str | None:
    """Return the name of a coordinate that has this unit's dimension and no values yet, preferring a listed one."""
    coordinates = [spec for spec in specs.values() if is_scan_coordinate(spec) and unit.has_dimension_of(spec.unit)]
    coordinates.sort(key=lambda spec: spec.opt_in)
    free = [spec.name for spec in coordinates if not _has_source(spec, listed, tables)]
    if not free:
        return None
    return next((name for name in free if name in listed), free[0])


def _has_source(spec: Input, listed: Mapping[str, InputEntry], tables: list[Table]) -> bool:
    """Return whether the campaign or a column of the first sheet gives an input's values."""
    if spec.name in listed and listed[spec.name].has_value_source:
        return True
    if spec.opt_in or not tables:
        return False
    return bool(best_matching_columns(tables[0], spec, is_expected=False, release=Release.SECOND))


def _with_positions_listed(name: str, entry: InputEntry, tables: list[Table]) -> InputEntry:
    """Return an entry in which ``at`` is a list of positions.

    If ``at`` is only a unit, the sheet is a matrix: the headers that are numbers give the positions in that unit.
    """
    if not isinstance(entry.at, str):
        return entry
    if not (tables and unit_or_none(entry.at)) or entry.channel:
        raise InputError(
            f"it must be a list, or the unit of a sheet's headers, not {quoted(entry.at)}.", key=("inputs", name, "at")
        )
    first_positions = _positions_in_headers(tables[0], entry, entry.at)
    for table in tables:
        if len(first_positions) < 2 or _positions_in_headers(table, entry, entry.at) != first_positions:
            cause = (
                "the headers of a matrix must be numbers, and the same in every sheet, but these are not. Set "
                "header_row under [sheet]."
            )
            raise InputError(table.problem(cause))
    return entry.model_copy(update={"column": list(first_positions), "at": list(first_positions.values())})


def _positions_in_headers(table: Table, entry: InputEntry, unit_text: str) -> dict[int, str]:
    """Return the position, with its unit, of each column whose header is a number. The keys are column numbers."""
    columns = table.columns
    if entry.column:
        columns = [table.column(header) for header in entry.column]
    numbers = read_numbers([column.header.text for column in columns], columns[0].decimal)
    return {
        column.number: f"{numbers.values[i]:.15g} {numbers.units.get(i, unit_text)}"
        for i, column in enumerate(columns)
        if i not in numbers.row_errors
    }
