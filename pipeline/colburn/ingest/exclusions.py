"""Excluding runs: those under [exclude], and those that a runs.csv marks as excluded."""

from collections.abc import Mapping
from dataclasses import replace

from colburn.base.errors import InputError, Problem
from colburn.base.findings import Finding
from colburn.base.wording import did_you_mean, join_words, quoted, toml_string
from colburn.ingest.name_spellings import cell_names
from colburn.ingest.rows import Rows
from colburn.ingest.run_names import OTHER_RUN_HEADERS, find_unitless_column, run_column
from colburn.sheets.table import Column, Table

_RUNS_CSV_HEADERS = {"run", "file", "line", "excluded"}  # by which a runs.csv that Colburn wrote is recognised
_MAX_RUN_NUMBER_DIGITS = 9
_NAME_EACH_RUN = "Give each run its own name in that column."
_MAX_KEYS_LISTED = 40
_NAMES_SEARCHED_FOR_HINT = 500  # because looking for a similar name is slow


def apply_exclusions(rows: Rows, reasons: Mapping[str, str], run_header: str | int | None) -> list[Finding]:
    """Exclude the runs under [exclude] and those that a runs.csv marks, then refuse the other runs' malformed lines.

    Return a warning for each key that could mean another run, now or after a sheet is added.
    """
    _apply_runs_csv_markings(rows)
    findings = []
    if reasons:
        # Unless a column clearly names the runs, a key such as 3 may also mean the third run.
        columns = [run_column(table, run_header) for table in rows.tables]
        keys_may_be_ordinals = not any(column and (run_header or not column.header.unit) for column in columns)
        findings = _exclude_listed_runs(rows, reasons, keys_may_be_ordinals)
    if len(rows.exclusion_reasons) == len(rows.names):
        raise InputError([*rows.problems, Problem("this table leaves no runs.", key=("exclude",))])
    for table, first_line in zip(rows.tables, rows.sheet_starts, strict=False):
        faults = {first_line + row: cause for row, cause in table.misaligned_rows.items()}
        rows.refuse_lines(list(faults), faults.__getitem__)
    return findings


def findings_on_sheets(rows: Rows) -> list[Finding]:
    """Return the reader's findings. One on hidden rows says how to exclude their runs, until that is done."""
    findings = []
    for table, first_line in zip(rows.tables, rows.sheet_starts, strict=False):
        hidden_runs = dict.fromkeys(int(rows.run_of_line[first_line + row]) for row in table.hidden_rows)
        runs = [run for run in hidden_runs if run not in rows.exclusion_reasons]
        for finding in table.findings:
            if finding.code != "hidden-rows":
                findings.append(finding)
            elif runs:
                remedy = finding.remedy + rows.exclusion_hint(*runs)
                findings.append(replace(finding, remedy=remedy, runs=[rows.names[run] for run in runs]))
    return findings


def is_runs_csv(table: Table) -> bool:
    """Return whether a sheet is a runs.csv that Colburn wrote."""
    return _RUNS_CSV_HEADERS.issubset(column.header.text for column in table.columns)


def _apply_runs_csv_markings(rows: Rows) -> None:
    """Keep the exclusions, and the mark of simulated data, of each sheet that is a runs.csv written by Colburn."""
    for table, first_line in zip(rows.tables, rows.sheet_starts, strict=False):
        if not is_runs_csv(table):
            continue
        columns = {column.header.text: column for column in table.columns}
        for row, reason in enumerate(columns["excluded"].texts):
            if reason:
                rows.exclusion_reasons[int(rows.run_of_line[first_line + row])] = reason
        if "data" in columns and "simulated" in columns["data"].texts:
            table.simulated = True


def _exclude_listed_runs(rows: Rows, reasons: Mapping[str, str], keys_may_be_ordinals: bool) -> list[Finding]:
    """Exclude the run that each key means.

    A key is tried as the name that the results show, as a position in the order read, as a stable name, and last as a
    run's own name within its sheet.
    """
    run_by_name = {name: run for run, name in enumerate(rows.names)}
    first_column_numbers = _first_column_numbers(rows) if keys_may_be_ordinals else {}
    findings, unknown_keys = [], []
    run_by_counting_key = {}
    for key, reason in reasons.items():
        run_by_ordinal = None
        if keys_may_be_ordinals and _is_ordinal(key, len(rows.names)):
            run_by_ordinal = int(key) - 1
        run = run_by_name.get(key, run_by_ordinal)
        if run is not None:
            rows.exclusion_reasons[run] = reason
            counts_runs = rows.is_numbered[run] or key != rows.names[run]
            if counts_runs and key != rows.stable_names.name_of(run):
                run_by_counting_key[key] = run
            findings += _check_other_meaning(rows, key, run, run_by_ordinal, first_column_numbers.get(key))
            continue
        runs = rows.stable_names.runs_named(key) or _runs_with_own_name(rows, key)
        if len(runs) == 1:
            rows.exclusion_reasons[runs[0]] = reason
            findings += _check_faulty_name_column(rows, key, runs[0])
        elif runs:
            names = join_words([_stable_key(rows, run) for run in runs], "or")
            cause = f"it matches {len(runs)} runs. Write {names} in its place."
            rows.problems.append(Problem(cause, key=("exclude", key)))
        else:
            unknown_keys.append(key)
    rows.problems += _unknown_key_problems(rows, unknown_keys)
    return _check_counting_through_sheets(rows, run_by_counting_key) + findings[:_MAX_KEYS_LISTED]


def _is_ordinal(key: str, run_count: int) -> bool:
    return key.isdecimal() and len(key) <= _MAX_RUN_NUMBER_DIGITS and 0 < int(key) <= run_count


def _stable_key(rows: Rows, run: int) -> str:
    return toml_string(rows.stable_names.name_of(run))


def _runs_with_own_name(rows: Rows, key: str) -> list[int]:
    """Return the runs to which a column gives this name."""
    return [run for run in rows.stable_names.runs_with_own_name(key) if not rows.is_numbered[run]]


def _unknown_key_problems(rows: Rows, keys: list[str]) -> list[Problem]:
    problems = []
    for count, key in enumerate(keys):
        cause = "there is no such run."
        if count < _MAX_KEYS_LISTED:
            cause += _advice_for_unknown_key(rows, key)
        problems.append(Problem(cause, key=("exclude", key)))
    return problems


def _advice_for_unknown_key(rows: Rows, key: str) -> str:
    sheet_name, _, own_name = key.rpartition(":")
    for first_run in rows.stable_names.runs_named(f"{sheet_name}:1"):
        column = _faulty_name_column(rows, first_run)
        if column and own_name in cell_names(column):
            table = rows.tables[rows.stable_names.sheet_of_run[first_run]]
            return f" {_describe_faulty_column(table, column)} {_NAME_EACH_RUN}"
    names = rows.names[:_NAMES_SEARCHED_FOR_HINT]
    suggestion = did_you_mean(key, [*names, *map(rows.stable_names.name_of, range(len(names)))])
    first, last = _stable_key(rows, 0), _stable_key(rows, len(rows.names) - 1)
    return f"{suggestion} The first run is {first}, and the last is {last}."


def _check_counting_through_sheets(rows: Rows, run_by_key: Mapping[str, int]) -> list[Finding]:
    """Return a warning if these keys count the runs through several sheets, so that adding a sheet could move them."""
    if not run_by_key or len(rows.stable_names.sheets) < 2:
        return []
    noun = "sheet" if rows.tables else "log"
    stable_keys = {key: _stable_key(rows, run) for key, run in run_by_key.items()}
    meanings = [f"{key} now means {stable_key}" for key, stable_key in stable_keys.items()]
    replacements = [f"{stable_key} in place of {key}" for key, stable_key in stable_keys.items()]
    statement = (
        f"The exclusions count the runs through all the {noun}s: {join_words(meanings, max_items=_MAX_KEYS_LISTED)}. "
        f"If another {noun} is added, a different run may be left out."
    )
    remedy = f"Check this, and then write {join_words(replacements, max_items=_MAX_KEYS_LISTED)} under [exclude]."
    runs = [rows.names[run] for run in run_by_key.values()]
    return [Finding("ambiguous-exclusion", "warning", statement, remedy, runs=runs)]


def _faulty_name_column(rows: Rows, run: int) -> Column | None:
    """Return a column such as "test" that would name the runs of this run's sheet, but for a few faulty names.

    Before a row with an empty or a repeated name was added, a stable name meant the run with that name.
    """
    if not rows.tables or not rows.is_numbered[run] or len(rows.run_of_line) != len(rows.names):
        return None
    column = find_unitless_column(rows.tables[rows.stable_names.sheet_of_run[run]], OTHER_RUN_HEADERS)
    if column is None or column in rows.input_of_column:
        return None
    distinct_count = len(set(column.texts) - {""})
    if len(column.texts) / 2 < distinct_count < len(column.texts):
        return column
    return None


def _describe_faulty_column(table: Table, column: Column) -> str:
    return (
        f"The column {quoted(column.label)} of {table.name} has an empty or a repeated name, so the runs are counted."
    )


def _check_faulty_name_column(rows: Rows, key: str, run: int) -> list[Finding]:
    """Return a warning if a stable name counts the runs, but a faulty column of names gives it to another run."""
    column = _faulty_name_column(rows, run)
    if column is None:
        return []
    sheet, own_name = rows.stable_names.sheet_of_run[run], rows.stable_names.own_names[run]
    table, names, row = rows.tables[sheet], cell_names(column), run - rows.sheet_starts[sheet]
    if names[row] == own_name or own_name not in names:
        return []
    statement = (
        f"{_describe_faulty_column(table, column)} The exclusion of {key} leaves out line {table.lines[row]}, and not "
        f"line {table.lines[names.index(own_name)]}."
    )
    return [Finding("ambiguous-exclusion", "warning", statement, _NAME_EACH_RUN, runs=[rows.names[run]])]


def _first_column_numbers(rows: Rows) -> dict[str, int]:
    """Return the run that has each number in the first column, if that column could be the numbers of the runs."""
    if not rows.tables or len(rows.run_of_line) != len(rows.names) or rows.tables[0].columns[0].header.unit:
        return {}
    numbers = [text for table in rows.tables for text in table.columns[0].texts]
    if not all(map(str.isdigit, numbers)):
        return {}
    runs = {number: run for run, number in enumerate(numbers)}
    return runs | {name: run for run, name in enumerate(rows.names) if numbers[run] == name}


def _check_other_meaning(
    rows: Rows, key: str, run: int, run_by_ordinal: int | None, run_by_first_column: int | None
) -> list[Finding]:
    """Return a warning if a number may have been meant in another way: as a name, or as a position."""
    remedy = f"If that is the right run, write {_stable_key(rows, run)} in place of {key} under [exclude]."
    if run_by_ordinal is not None and key != rows.names[run]:
        statement = (
            f"No run is named {key}, so the exclusion counts the runs in the order read, and leaves out run "
            f"{rows.names[run]}."
        )
    elif run_by_ordinal is not None and run_by_ordinal != run:
        statement = (
            f"The exclusion of {key} leaves out the run named {key}. Counted in the order read, it would be run "
            f"{rows.names[run_by_ordinal]}."
        )
    elif run_by_first_column is not None and run_by_first_column != run:
        label = rows.tables[0].columns[0].label
        statement = f"The exclusion counts the runs 1, 2, ... in the order read, not by the column {quoted(label)}."
        remedy += " To name the runs by that column instead, set  run = 1  under [sheet]."
    else:
        return []
    return [Finding("assumed", "warning", statement, remedy, runs=[rows.names[run]])]
