"""Finding runs that count twice, because a sheet was copied or rows were pasted twice."""

from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from colburn.base.arrays import Index, Mask
from colburn.base.findings import Finding
from colburn.base.wording import format_count
from colburn.ingest.input_reading import Reading
from colburn.ingest.rows import Rows, indices_by_run
from colburn.ingest.run_names import OTHER_RUN_HEADERS, find_unitless_column
from colburn.sheets.headers import RUN_COLUMN_NAMES
from colburn.sheets.table import Table

# The fewest readings that must change within a sequence of runs, before its return cannot be chance.
_MIN_READINGS_OF_COPY = 6
_MIN_ROWS_OF_COPY_AMONG_REPEATS = 5  # in a sheet with true repeats, where a few may agree in every digit
_REPEAT_TOLERANCE = 0.02  # of a column's range
_MIN_RUNS_ALL_DOUBLED = 3


def check_duplicate_runs(readings: Mapping[str, Reading], rows: Rows) -> Iterator[Finding]:
    """Report the included runs whose readings are a copy of earlier ones, in another sheet or in the same sheet."""
    if rows.repeats:
        yield from _check_repeated_readings(readings, rows)
    values = _measured_values(readings)
    included = np.flatnonzero(~rows.excluded[rows.run_of_row] & ~rows.unusable)
    if not rows.tables or len(values.columns) < 2 or len(included) < 2:
        return
    values = values.iloc[included]
    hashes = pd.util.hash_pandas_object(values, index=False).to_numpy()
    if pd.Index(hashes).is_unique:
        return
    yield from _check_between_sheets(rows, included, hashes, len(values.columns))
    for in_sheet in indices_by_run(rows.sheet_of_row[included]):
        if len(in_sheet):
            yield from _check_within_sheet(rows, included[in_sheet], hashes[in_sheet], values.iloc[in_sheet])


def _measured_values(readings: Mapping[str, Reading]) -> pd.DataFrame:
    """Return the inputs that come from columns or logs. A time series is represented by the sum of its samples."""
    columns = {}
    for name, reading in readings.items():
        if reading.columns or reading.entry.channel:
            values = reading.quantity.value
            columns[name] = np.nansum(values, axis=0) if np.ndim(values) == 2 else values
    return pd.DataFrame(columns)


def _first_occurrences(hashes: Index) -> Index:
    """Return for each hash the index at which it first occurs."""
    _, first_of_hash, hash_of_item = np.unique(hashes, return_index=True, return_inverse=True)
    return first_of_hash[hash_of_item]


def _check_between_sheets(rows: Rows, included: Index, hashes: Index, column_count: int) -> Iterator[Finding]:
    """Report each sheet with rows whose readings are all equal to those of a row in an earlier sheet."""
    sheet = rows.sheet_of_row[included]
    first_sheet = sheet[_first_occurrences(hashes)]
    is_copy = sheet != first_sheet
    row_counts = np.bincount(sheet)
    copied_row_counts = Counter(zip(sheet[is_copy].tolist(), first_sheet[is_copy].tolist(), strict=True))
    for (copy, original), count in copied_row_counts.items():
        is_half_or_more = 2 * count >= min(row_counts[copy], row_counts[original])
        is_unlikely_by_chance = count > 1 and not rows.is_scan and column_count > 2
        if is_half_or_more or is_unlikely_by_chance:
            runs = np.unique(rows.run_of_row[included][(sheet == copy) & (first_sheet == original)])
            statement = (
                f"{rows.tables[copy].name} has {format_count(count, 'row')} with the same readings as in "
                f"{rows.tables[original].name}. If it is a copy, these rows count twice and the stated uncertainty is "
                "too small."
            )
            remedy = "Remove one of the two sheets from the folder or from the key data."
            remedy += rows.exclusion_hint(*runs.tolist())
            yield Finding("duplicate-runs", "warning", statement, remedy, runs=[rows.names[run] for run in runs])


def _check_within_sheet(rows: Rows, sheet_rows: Index, hashes: Index, values: pd.DataFrame) -> Iterator[Finding]:
    """Report the runs of one sheet that were pasted twice.

    Two runs at one setting may agree in every digit by chance, so a single equal run is not reported. A whole scan, a
    sequence of different runs, or every line of the sheet does not come twice by chance.
    """
    runs, run_of_row = np.unique(rows.run_of_row[sheet_rows], return_inverse=True)
    run_hashes = np.zeros(len(runs), dtype=hashes.dtype)
    np.add.at(run_hashes, run_of_row, hashes)
    original = _first_occurrences(run_hashes)
    is_copy = original != np.arange(len(runs))
    if not is_copy.any():
        return
    table = rows.tables[rows.sheet_of_row[sheet_rows[0]]]
    lines = rows.first_line[runs] - rows.sheet_starts[rows.sheet_of_row[sheet_rows[0]]]
    is_pasted = _copied_sequences(original, run_of_row, values)
    if _is_every_line_doubled(table, lines, original):
        is_pasted = is_copy
    if not is_pasted.any():
        return
    first = int(np.argmax(is_pasted))
    statement = _describe_copies(table, int(is_pasted.sum()), *table.lines[lines[[first, original[first]]]])
    pasted_runs = runs[is_pasted].tolist()
    remedy = f"Delete the copies from the sheet.{rows.exclusion_hint(*pasted_runs)}"
    yield Finding("duplicate-runs", "warning", statement, remedy, runs=[rows.names[run] for run in pasted_runs])


def _check_repeated_readings(readings: Mapping[str, Reading], rows: Rows) -> Iterator[Finding]:
    """Report each sheet in which repeated readings were pasted twice, so that their mean seems more certain."""
    is_included = ~rows.excluded[rows.run_of_line]
    for sheet, table in enumerate(rows.tables):
        in_sheet = slice(rows.sheet_starts[sheet], rows.sheet_starts[sheet + 1])
        columns = [column for reading in readings.values() if reading.columns for column in reading.columns[sheet]]
        values = pd.DataFrame({column.number: column.numbers.values for column in columns}, index=table.lines)
        values = values[is_included[in_sheet]]
        with_runs = values.assign(run=rows.run_of_line[in_sheet][is_included[in_sheet]])
        if not columns or not with_runs.duplicated().any():
            continue
        original = _first_occurrences(pd.util.hash_pandas_object(with_runs, index=False).to_numpy())
        is_pasted = _copied_sequences(original, np.arange(len(values)), values)
        if is_pasted.any():
            first = int(np.argmax(is_pasted))
            statement = _describe_copies(table, int(is_pasted.sum()), *values.index[[first, original[first]]])
            yield Finding("duplicate-runs", "warning", statement, "Delete the copies from the sheet.")


def _describe_copies(table: Table, count: int, first_copy: int, its_original: int) -> str:
    noun = "column" if table.runs_in_columns else "line"
    return (
        f"{table.name} has {format_count(count, 'repeated ' + noun)}: {noun} {first_copy} repeats "
        f"{noun} {its_original}. If they were pasted twice, they count twice and the stated uncertainty is too small."
    )


def _copied_sequences(original: Index, run_of_row: Index, values: pd.DataFrame) -> Mask:
    """Return the runs in sequences that repeat an earlier sequence, and hold too many different readings for chance."""
    copies = np.flatnonzero(original != np.arange(len(original)))
    follows_on = (np.diff(copies) == 1) & (np.diff(original[copies]) == 1)
    sequence_of_run = np.full(len(original), -1)
    sequence_of_run[copies] = np.cumsum(np.append(False, ~follows_on))
    distinct_counts = values.groupby(sequence_of_run[run_of_row]).nunique().drop(-1)
    changing_readings = distinct_counts.where(distinct_counts > 1, 0).sum(axis=1)
    is_copied = changing_readings >= _MIN_READINGS_OF_COPY
    if _has_true_repeats(values):
        is_copied &= distinct_counts.max(axis=1) >= _MIN_ROWS_OF_COPY_AMONG_REPEATS
    is_in_sequence = np.isin(sequence_of_run, is_copied.index[is_copied])
    if 2 * is_in_sequence.sum() < len(copies):  # equal readings are common in this sheet
        is_in_sequence[:] = False
    return is_in_sequence


def _has_true_repeats(values: pd.DataFrame) -> bool:
    """Check whether some rows have nearly the same readings, but not exactly the same."""
    distinct = values.drop_duplicates()
    steps = _REPEAT_TOLERANCE * (distinct.max() - distinct.min())
    return bool((distinct / steps).round().duplicated().any())


def _is_every_line_doubled(table: Table, lines: Index, original: Index) -> bool:
    """Check whether each run comes twice, the same in every cell but its name, as after pasting and sorting."""
    originals, counts = np.unique(original, return_counts=True)
    if len(originals) < _MIN_RUNS_ALL_DOUBLED or counts.min() < 2:
        return False
    names = find_unitless_column(table, (*RUN_COLUMN_NAMES, *OTHER_RUN_HEADERS))
    texts = np.array([column.texts for column in table.columns if column is not names], dtype=object)
    return bool(np.all(texts[:, lines] == texts[:, lines[original]]))
