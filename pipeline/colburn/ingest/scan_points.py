"""``at``: a list of columns or channels whose members are the points of a scan."""

from collections.abc import Mapping

from colburn.base.errors import InputError
from colburn.base.units import UnitError, known_unit, parse_quantity
from colburn.base.wording import quoted
from colburn.campaign.keys import InputEntry
from colburn.ingest.column_matching import recognise
from colburn.ingest.requirements import Input
from colburn.sheets.cells import read_numbers
from colburn.sheets.table import Table


def with_places(
    listed: Mapping[str, InputEntry], known: Mapping[str, Input], tables: list[Table]
) -> dict[str, InputEntry]:
    """The inputs, with an entry for the coordinate that ``at`` gives."""
    spread = {name: _from_headers(name, entry, tables) for name, entry in listed.items() if entry.at}
    if not spread:
        return dict(listed)
    name, entry = next(iter(spread.items()))
    if other := next((key for key, one in spread.items() if one.at != entry.at), None):
        raise InputError(f"[inputs] {other}: at must give the same places as for {name}.")
    try:
        unit = parse_quantity((entry.at or "")[0])[1]
    except UnitError as error:
        raise InputError(f"[inputs] {name}: at: {error}") from None
    if unit is None:
        raise InputError(f'[inputs] {name}: at needs units, as in  at = ["0 mm", "40 mm"].')
    axes = [
        item
        for item in known.values()
        if (item.coordinate or item.name == "span_position") and unit.measures(item.unit)
    ]
    free = [item for item in sorted(axes, key=lambda item: item.opt_in) if not _has_source(item, listed, tables)]
    if not free:
        raise InputError(f"[inputs] {name}: at gives a coordinate in {unit.text}, and this method and shape lack none.")
    coordinate = next((item.name for item in free if item.name in listed), free[0].name)
    return {**listed, **spread, coordinate: listed.get(coordinate, InputEntry()).model_copy(update={"at": entry.at})}


def _has_source(item: Input, listed: Mapping[str, InputEntry], tables: list[Table]) -> bool:
    if item.name in listed and listed[item.name].has_source:
        return True
    return not item.opt_in and any(recognise(table, item, insist=False) for table in tables[:1])


def _from_headers(name: str, entry: InputEntry, tables: list[Table]) -> InputEntry:
    """A matrix: the columns whose headers are numbers, in the unit that ``at`` names."""
    if not isinstance(entry.at, str):
        return entry
    if not (tables and known_unit(entry.at)) or entry.channel:
        raise InputError(
            f"[inputs] {name}: at must be a list, or the unit of a sheet's headers, not {quoted(entry.at)}."
        )
    found = []
    for table in tables:
        columns = [table.column(one) for one in entry.column] if entry.column else table.columns
        numbers = read_numbers([column.header.text for column in columns], columns[0].decimal)
        places = {
            column.number: f"{numbers.values[i]:.15g} {numbers.units.get(i, entry.at)}"
            for i, column in enumerate(columns)
            if i not in numbers.causes
        }
        found.append(places)
        if len(places) < 2 or places != found[0]:
            cause = (
                "the headers are not the numbers of a matrix, the same in every sheet. Set header_row under [sheet]."
            )
            raise InputError(table.problem(cause))
    return entry.model_copy(update={"column": list(found[0]), "at": list(found[0].values())})
