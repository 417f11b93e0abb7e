"""Which column holds an input that the campaign does not place, going by names, symbols and units."""

from collections.abc import Collection, Mapping, Sequence

from colburn.base.units import known_unit
from colburn.campaign.keys import InputEntry
from colburn.ingest.requirements import Input
from colburn.sheets.conversion import holds_times
from colburn.sheets.headers import loosely
from colburn.sheets.table import Column, Table

CLOCKS = {
    "start": Input(
        name="start",
        unit="s",
        symbol="",
        help="When the run began.",
        aliases=("start time", "time start", "t start", "begin", "started"),
    ),
    "end": Input(
        name="end",
        unit="s",
        symbol="",
        help="When it ended.",
        aliases=("end time", "time end", "t end", "stop", "stop time", "finish", "ended"),
    ),
}


def headers_sought(entries: Mapping[str, InputEntry], known: Mapping[str, Input]) -> list[str]:
    """Every header that the campaign might use."""
    names = [name for entry in entries.values() for name in entry.column or () if isinstance(name, str)]
    names += [name for name, entry in entries.items() if not entry.has_source]
    for item in known.values():
        if not (item.name in entries and entries[item.name].has_source):
            names += [item.name, *item.aliases]
    return names


def has_dimension(column: Column, si: str) -> bool:
    text = column.unit_text(si)
    return not si if text is None else bool((unit := known_unit(text)) and unit.measures(si))


def recognise(table: Table, item: Input, *, insist: bool = True, taken: Sequence[Column] = ()) -> list[Column]:
    """The columns that best match an input's name or, unless their dimension is another, one of its aliases.

    A symbol of a letter or two with no unit at all is too weak a sign, unless we ``insist`` on finding the input.
    """
    scores: dict[Column, tuple[bool, bool, int]] = {}
    for column in (column for column in table.columns if column not in taken):
        header = column.header
        for name in (item.name, *item.aliases):
            if not (rank := header.rank(name)):
                continue
            text, fits = column.unit_text(item.unit), has_dimension(column, item.unit)
            if loosely(name) not in (loosely(header.name), loosely(header.text)):
                is_stem = any(loosely(name) == loosely(stem) for stem, _ in header.splits)
                if not (
                    (fits and text) or (insist and is_stem and len(name) > 1 and column.doubtful_suffix(item.unit))
                ):
                    continue  # the match rests on a suffix that is no unit of this input
                if not (insist or is_stem):
                    continue  # or on a part of a longer header
            if name in ("t", "time") and holds_times(column):
                continue  # the time of day, more likely than a duration
            strong = len(name) > 2 or ((insist or text is not None) and (rank > 2 or len(name) > 1))
            if fits or name == item.name or (strong and not (text and known_unit(text))):
                score = (name == item.name, fits, min(rank, 3))
                scores[column] = max(score, scores.get(column, score))
    return [column for column, score in scores.items() if score == max(scores.values())]


def misfits(columns: Collection[Column], items: Collection[Input]) -> list[tuple[Column, Input]]:
    """Columns that have an input's usual symbol, and a unit of another dimension."""
    return [
        (column, item)
        for column in columns
        for item in items
        if column.header.unit
        and not has_dimension(column, item.unit)
        and any(column.header.rank(name) > 2 for name in item.aliases)
    ]
