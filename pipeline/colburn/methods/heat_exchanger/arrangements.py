"""The flow arrangement of each run: one for the whole campaign, or the one that a column of the sheet names."""

import numpy as np

from colburn.base.arrays import Index, Mask
from colburn.base.errors import InputError
from colburn.base.findings import Finding
from colburn.base.wording import join_words, quoted
from colburn.campaign.keys import FromColumn
from colburn.ingest.rows import Rows
from colburn.reduce.calculation import Calculation, Preparation
from colburn.reduce.unused_columns import column_key, unused_columns
from colburn.sheets.cells import is_blank
from colburn.sheets.headers import normalise_name
from colburn.uncertainty.quantity import Uncertain

# How a sheet may write each arrangement, apart from letter case, spacing, punctuation and a final "flow".
_SPELLINGS = {
    "counterflow": (
        *("counter", "counter-current", "contra", "contra-current", "opposed"),
        *("Gegenstrom", "contre-courant", "contracorriente", "contracorrente", "controcorrente", "逆流"),
    ),
    "parallel": (
        *("parallel", "co", "co-current", "concurrent", "parallel-current"),
        *("Gleichstrom", "co-courant", "parallèle", "paralelo", "equicorrente", "顺流", "并流"),
    ),
    "shell-and-tube": ("shell-and-tube", "shell & tube"),
    "crossflow": ("cross", "cross-current", "Kreuzstrom"),
}
ARRANGEMENTS = tuple(_SPELLINGS)
_INDEX_BY_SPELLING = {
    normalise_name(spelling): index for index, spellings in enumerate(_SPELLINGS.values()) for spelling in spellings
}
_BLANK, _UNKNOWN = -1, -2  # in place of an index into ARRANGEMENTS
_CHOICES = join_words([quoted(name) for name in ARRANGEMENTS], "or")
_KEY = ("exchanger", "arrangement")


def read_arrangements(preparation: Preparation) -> None:
    """Add the input ``arrangement``, which is each run's index into ARRANGEMENTS."""
    stated, rows = preparation.rig.exchanger.arrangement, preparation.readings.rows
    if stated is None:
        raise InputError(
            f'the arrangement is missing. Choose {_CHOICES}. If the sheet gives it, write  {{ column = "..." }}.',
            key=_KEY,
        )
    if not isinstance(stated, FromColumn):
        preparation.inputs["arrangement"] = Uncertain(float(ARRANGEMENTS.index(stated)))
        _flag_contradicting_column(preparation, stated)
        return
    if not rows.tables:
        raise InputError("there is no sheet to read the column from: the campaign has no data key.", key=_KEY)
    if stated.unit is not None:
        raise InputError("an arrangement has no unit. Remove this key.", key=(*_KEY, "unit"))
    indices = _read_column(rows, stated.column)
    preparation.inputs["arrangement"] = Uncertain(indices.astype(float))
    for index, name in enumerate(ARRANGEMENTS):
        runs = rows.names_of(indices == index)
        if 0 < len(runs) < np.sum(indices >= 0):
            noun = "runs" if len(runs) > 1 else "run"
            preparation.remarks.append(f"The arrangement is {name} in {noun} {join_words(runs, max_items=40)}.")


def _flag_contradicting_column(preparation: Preparation, stated: str) -> None:
    """Warn of an unused column that names an arrangement other than the campaign's for an included run."""
    rows = preparation.readings.rows
    for table, column in unused_columns(preparation):
        if column.parsed_numbers is not None:
            continue
        first_line = rows.sheet_starts[rows.tables.index(table)]
        is_excluded = rows.excluded[rows.run_of_line[first_line : first_line + len(table)]]
        indices = {_index_of(text) for text in set(np.array(column.texts, dtype=object)[~is_excluded])}
        others = sorted(indices - {_BLANK, _UNKNOWN, ARRANGEMENTS.index(stated)})
        if others and _UNKNOWN not in indices:
            key = column_key(table, column)
            other = ARRANGEMENTS[others[0]]
            statement = f"The column {quoted(column.label)} says {other}, but every run is reduced as {stated}."
            remedy = (
                f"To use the column, set  arrangement = {{ column = {key} }}  under [exchanger]. Otherwise add  "
                f"ignore = [{key}]  under [sheet]."
            )
            preparation.findings.append(Finding("assumed", "warning", statement, remedy))
            return


def _index_of(text: str) -> int:
    if is_blank(text):
        return _BLANK
    return _INDEX_BY_SPELLING.get(normalise_name(text).removesuffix("flow"), _UNKNOWN)


def _read_column(rows: Rows, header: str | int) -> Index:
    """Return the index of each run's arrangement. Of a run's repeated readings, one line is enough to give it."""
    columns = [table.column(header) for table in rows.tables]
    labels = [column.label for column in columns]
    texts = [text for column in columns for text in column.texts]
    index_by_text = {text: _index_of(text) for text in set(texts)}
    by_line = np.array([index_by_text[text] for text in texts])
    by_run = np.full(len(rows.names), _UNKNOWN)
    np.maximum.at(by_run, rows.run_of_line, by_line)

    def unknown(line: int) -> str:
        return f"{quoted(texts[line])} is not a known flow arrangement. Write {_CHOICES}."

    def empty(line: int) -> str:
        return f"the cell is empty. Write {_CHOICES}.{rows.fill_hint(line, columns)}"

    rows.refuse_lines(np.flatnonzero(by_line == _UNKNOWN), unknown, labels)
    rows.refuse_lines(rows.first_line[by_run == _BLANK], empty, labels)
    differs = (by_line >= 0) & (by_line != by_run[rows.run_of_line])
    cause = "another reading of this run has a different arrangement. Give each arrangement its own run name."
    rows.refuse_lines(np.flatnonzero(differs), lambda _: cause, labels)
    return by_run


def runs_by_arrangement(work: Calculation) -> dict[str, Mask]:
    """Return the runs of each arrangement that occurs. There is none if the hot side condenses."""
    indices = work.get("arrangement", _BLANK)
    masks = {name: np.asarray(indices == index) for index, name in enumerate(ARRANGEMENTS)}
    return {name: runs for name, runs in masks.items() if runs.any()}
