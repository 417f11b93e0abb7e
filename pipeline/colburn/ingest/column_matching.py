"""Finding an input's column by its name, symbol and unit, when the campaign does not name the column."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import product
from typing import NamedTuple

from colburn.base.units import unit_or_none
from colburn.base.wording import toml_string
from colburn.campaign.keys import InputEntry
from colburn.ingest.releases import Release, first_release_missed_unit
from colburn.ingest.requirements import Input
from colburn.sheets.conversion import holds_durations, holds_times
from colburn.sheets.headers import Header, normalise_name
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
_LABEL = re.compile(r"[^\W\d_]{4}|\w+ [^\W\d_]{2}")  # begins with a word: "inlet" or "air temp", not "T_wall"


class _MatchScore(NamedTuple):
    """How well a column matches an input. Scores are compared field by field."""

    is_input_name: bool  # the header is the input's own name, not an alias
    has_right_dimension: bool
    is_original_name: bool  # not an opt-in alias, nor a header that the release took for another name
    rank: int  # 0 for a label that is joined with a symbol


def candidate_headers(
    entries: Mapping[str, InputEntry],
    specs: Mapping[str, Input],
    release: Release = Release.SECOND,
    *,
    with_opt_in: bool = True,
) -> list[str]:
    """Return every column header that the campaign might use under a release's rules.

    Unless ``with_opt_in``, the opt-in inputs and aliases are left out, as they are in the first release.
    """
    release_of_names = release if with_opt_in else Release.FIRST
    headers = []
    for entry in entries.values():
        headers += [column for column in entry.column or () if isinstance(column, str)]
    headers += [name for name, entry in entries.items() if not entry.has_value_source]
    for spec in specs.values():
        has_source = spec.name in entries and entries[spec.name].has_value_source
        if has_source or (spec.opt_in and release_of_names == Release.FIRST):
            continue
        headers += _names(spec, release_of_names)
        if release == Release.CURRENT:
            headers += sorted(_labels_with_symbols(spec))
    return headers


def _names(spec: Input, release: Release) -> list[str]:
    """Return an input's name, and the aliases that it has in a release."""
    if release == Release.FIRST:
        return [name for name in (spec.name, *spec.aliases) if name not in spec.opt_in_aliases]
    return [spec.name, *spec.aliases]


@cache
def _labels_with_symbols(spec: Input) -> frozenset[str]:
    """Return each label of an input joined with each of its symbols, in both orders, as normalised names."""
    names = (spec.name, spec.name_in_words, *spec.aliases)
    labels = {normalise_name(name) for name in names if _LABEL.match(name)}
    symbols = {normalise_name(name) for name in (*spec.aliases, spec.symbol) if name and " " not in name}
    joined = set()
    for label, symbol in product(labels, symbols):
        joined |= {label + symbol, symbol + label}
    return frozenset(joined)


def column_in_toml(column: Column, tables: Sequence[Table]) -> str:
    """Return how a campaign file can name a column: by its header in quotes, or by its number if that is ambiguous."""
    text = column.header.text
    if text and all(len(table.matching_columns(text)) <= 1 for table in tables):
        return toml_string(text)
    return str(column.number)


def column_entry(name: str, column: Column, tables: Sequence[Table]) -> str:
    """Return the line under [inputs] that reads an input or a helper from a column."""
    return f"{name} = {{ column = {column_in_toml(column, tables)} }}"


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
    table: Table,
    spec: Input,
    *,
    is_expected: bool = True,
    taken: Sequence[Column] = (),
    release: Release = Release.CURRENT,
) -> list[Column]:
    """Return the columns that best match an input under a release's rules, apart from those already taken.

    An alias does not match a column whose unit has another dimension. A symbol of one or two letters with no unit is
    weak evidence, which is accepted only for an input that is expected in the sheet.
    """
    scores: dict[Column, _MatchScore] = {}
    for column in table.columns:
        if column not in taken and (score := match_score(column, spec, release, is_expected=is_expected)):
            scores[column] = score
    best_score = max(scores.values(), default=None)
    return [column for column, score in scores.items() if score == best_score]


def match_score(column: Column, spec: Input, release: Release, *, is_expected: bool) -> _MatchScore | None:
    """Return how well a column matches an input under a release's rules, or None if it does not match."""
    names = _names(spec, release)
    if release < Release.CURRENT and (column.header.other_splits or column.header.earlier_reading):
        column = replace(column, header=column.header.as_released)
    names = [name for name in names if column.header.match_rank(name)]
    if release == Release.FIRST:
        names = [name for name in names if _has_plain_form(column, name)]
    names = [name for name in names if not _is_time_of_day(column, name, release)]
    scores = [_name_score(column, spec, name, is_expected=is_expected) for name in names]
    if release == Release.CURRENT:
        scores.append(_label_with_symbol_score(column, spec))
    score = max(filter(None, scores), default=None)
    if score and release == Release.FIRST and first_release_missed_unit(column.header.text):
        # That release overlooked the column, which the second one corrected. A column that it did find still wins, and
        # an optional gauge pressure stays unused, because the second release refused it for want of a barometer.
        unit = unit_or_none(column.unit_text(spec.unit) or "")
        if unit and unit.basis and not is_expected:
            return None
        return score._replace(is_input_name=False, is_original_name=False)
    return score


def _is_time_of_day(column: Column, name: str, release: Release) -> bool:
    """Return whether a column that has this name is more likely the time of day than a duration."""
    if name not in ("t", "time") or not holds_times(column):
        return False
    return release < Release.CURRENT or not holds_durations(column)


def _has_plain_form(column: Column, name: str) -> bool:
    """Return whether a header is this name followed at most by a unit, which is all that the first release read."""
    header, wanted = column.header, normalise_name(name)
    if not header.match_rank(name) or _is_put_together(header):
        return False
    if header.unit_hint and len(name) <= _LONGEST_SYMBOL and not column.unit_text():
        return False  # only the unit in another row of the header shows that this symbol is the input
    if wanted == normalise_name(header.text):
        return True
    stems = [header.name, *_stems(header)]
    if header.text.endswith((":", "=")):
        return False
    return normalise_name(header.text).startswith(wanted) and wanted in map(normalise_name, stems)


def was_found_by_first_release(column: Column, name: str | int | None) -> bool:
    """Return whether the first release found a column: by this header or number, or else by an input's names."""
    if isinstance(name, int) or (name and normalise_name(name) == normalise_name(column.header.text)):
        return True
    if first_release_missed_unit(column.header.text):
        return False
    return name is None or _has_plain_form(replace(column, header=column.header.as_released), name)


def _stems(header: Header) -> list[str]:
    """Return each beginning of a header that is followed by something that may be a unit."""
    return [stem for stem, _ in (*header.suffix_splits, *header.other_splits)]


def _is_put_together(header: Header) -> bool:
    """Return whether a header's name was joined from several rows, or from a name and a remark after its unit."""
    return any(part != header.name and part in header.name for part in header.other_names) and "\n" not in header.text


def _label_with_symbol_score(column: Column, spec: Input) -> _MatchScore | None:
    """Return the score of a header such as "Air velocity U (m/s)", or None if it is not one of this input."""
    header, joined = column.header, _labels_with_symbols(spec)
    if joined.isdisjoint(map(normalise_name, [header.name, *header.other_names, *_stems(header)])):
        return None
    has_right_dimension = has_dimension(column, spec.unit)
    if not has_right_dimension and (_has_known_unit(column, spec) or normalise_name(header.name) not in joined):
        return None
    return _MatchScore(is_input_name=False, has_right_dimension=has_right_dimension, is_original_name=True, rank=0)


def _has_known_unit(column: Column, spec: Input) -> bool:
    unit_text = column.unit_text(spec.unit)
    return bool(unit_text and unit_or_none(unit_text))


def _name_score(column: Column, spec: Input, name: str, *, is_expected: bool) -> _MatchScore | None:
    """Return the score of a column whose header has one name of an input, or None if that is too little evidence."""
    header = column.header
    rank = header.match_rank(name)
    is_whole_header = normalise_name(name) in (normalise_name(header.name), normalise_name(header.text))
    if not is_whole_header and not _accepts_partial_match(column, spec, name, is_expected=is_expected):
        return None

    score = _MatchScore(
        is_input_name=name == spec.name,
        has_right_dimension=has_dimension(column, spec.unit),
        is_original_name=name not in spec.opt_in_aliases,
        rank=min(rank, _EXACT_NAME_RANK),
    )
    if score.is_input_name or score.has_right_dimension:
        return score
    if _has_known_unit(column, spec):
        return None  # a unit of another dimension
    if len(name) > _LONGEST_SYMBOL:
        return score
    is_clear_symbol = rank >= _EXACT_NAME_RANK or len(name) > 1
    if is_clear_symbol and (is_expected or column.unit_text(spec.unit) is not None):
        return score
    return None


def _accepts_partial_match(column: Column, spec: Input, name: str, *, is_expected: bool) -> bool:
    """Return whether a name that is only a part of the header counts, as ``Ts`` does in ``Ts_C``.

    The header must give a unit of this input, or end in a suffix that may be one.
    """
    is_stem = normalise_name(name) in map(normalise_name, _stems(column.header))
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
