"""Finding an input's column by its name, symbol and unit, when the campaign does not name the column."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from colburn.base.units import unit_or_none
from colburn.campaign.keys import InputEntry
from colburn.ingest.requirements import Input
from colburn.sheets.conversion import holds_times
from colburn.sheets.headers import normalise_name
from colburn.sheets.table import Column, Table

# The two inputs from which a duration is computed if no column gives it.
START_AND_END = {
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
        help="When the run ended.",
        aliases=("end time", "time end", "t end", "stop", "stop time", "finish", "ended"),
    ),
}

_EXACT_NAME_RANK = 3  # the rank of a header that matches a name letter for letter, apart from its unit
_LONGEST_SYMBOL = 2  # letters


class _MatchScore(NamedTuple):
    """How well a column matches an input. Scores are compared field by field."""

    is_input_name: bool  # the header is the input's own name, not an alias
    has_right_dimension: bool
    rank: int


def candidate_headers(entries: Mapping[str, InputEntry], specs: Mapping[str, Input]) -> list[str]:
    """Return every column header that the campaign might use."""
    headers = []
    for entry in entries.values():
        headers += [column for column in entry.column or () if isinstance(column, str)]
    headers += [name for name, entry in entries.items() if not entry.has_value_source]
    for spec in specs.values():
        if not (spec.name in entries and entries[spec.name].has_value_source):
            headers += [spec.name, *spec.aliases]
    return headers


def has_dimension(column: Column, si_unit: str) -> bool:
    """Return whether a column's unit has the dimension of ``si_unit``. A column with no unit is dimensionless."""
    unit_text = column.unit_text(si_unit)
    if unit_text is None:
        return not si_unit
    unit = unit_or_none(unit_text)
    return unit is not None and unit.has_dimension_of(si_unit)


def has_exact_name(column: Column, name: str) -> bool:
    """Return whether a column's header is this name letter for letter, apart from its unit."""
    return column.header.match_rank(name) >= _EXACT_NAME_RANK


def best_matching_columns(
    table: Table, spec: Input, *, is_expected: bool = True, taken: Sequence[Column] = ()
) -> list[Column]:
    """Return the columns that best match an input's name or one of its aliases, apart from those already taken.

    An alias does not match a column whose unit has another dimension. A symbol of one or two letters with no unit is
    weak evidence, which is accepted only for an input that is expected in the sheet.
    """
    scores: dict[Column, _MatchScore] = {}
    for column in table.columns:
        if column in taken:
            continue
        for name in (spec.name, *spec.aliases):
            score = _match_score(column, spec, name, is_expected=is_expected)
            if score is not None:
                scores[column] = max(score, scores.get(column, score))
    best_score = max(scores.values(), default=None)
    return [column for column, score in scores.items() if score == best_score]


def _match_score(column: Column, spec: Input, name: str, *, is_expected: bool) -> _MatchScore | None:
    """Return how well a column matches one name of an input, or None if it does not match."""
    header = column.header
    rank = header.match_rank(name)
    if not rank:
        return None
    is_whole_header = normalise_name(name) in (normalise_name(header.name), normalise_name(header.text))
    if not is_whole_header and not _accepts_partial_match(column, spec, name, is_expected=is_expected):
        return None
    if name in ("t", "time") and holds_times(column):
        return None  # more likely the time of day than a duration

    score = _MatchScore(name == spec.name, has_dimension(column, spec.unit), min(rank, _EXACT_NAME_RANK))
    if score.is_input_name or score.has_right_dimension:
        return score
    unit_text = column.unit_text(spec.unit)
    if unit_text and unit_or_none(unit_text):
        return None  # a unit of another dimension
    if len(name) > _LONGEST_SYMBOL:
        return score
    is_clear_symbol = rank >= _EXACT_NAME_RANK or len(name) > 1
    if is_clear_symbol and (is_expected or unit_text is not None):
        return score
    return None


def _accepts_partial_match(column: Column, spec: Input, name: str, *, is_expected: bool) -> bool:
    """Return whether a name that is only a part of the header counts, as ``Ts`` does in ``Ts_C``.

    The header must give a unit of this input, or end in a suffix that may be one.
    """
    is_stem = any(normalise_name(name) == normalise_name(stem) for stem, _ in column.header.suffix_splits)
    if column.unit_text(spec.unit) and has_dimension(column, spec.unit):
        return is_expected or is_stem
    return is_expected and is_stem and len(name) > 1 and bool(column.ambiguous_suffix(spec.unit))


def find_wrong_dimension(columns: Collection[Column], specs: Collection[Input]) -> tuple[Column, Input] | None:
    """Return the first column that has an input's symbol but a unit of another dimension, with that input."""
    for column in columns:
        if not column.header.unit:
            continue
        for spec in specs:
            if not has_dimension(column, spec.unit) and any(has_exact_name(column, alias) for alias in spec.aliases):
                return column, spec
    return None
