"""Which lines of the sheets make up each run, and each run's name, remarks, group and exclusion."""

from collections.abc import Collection, Mapping
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from colburn.base.arrays import Index
from colburn.base.errors import InputError, Problem
from colburn.base.findings import Finding
from colburn.base.wording import did_you_mean, quoted
from colburn.campaign.keys import Campaign
from colburn.ingest.name_spellings import cell_names, check_similar_groups, unified_names
from colburn.ingest.rows import MAX_LISTED_PROBLEMS, Rows
from colburn.sheets.headers import RUN_COLUMN_NAMES
from colburn.sheets.table import Column, Table

# A column with one of these headers names the runs only if its values are distinct: it may also count repeats or days.
OTHER_RUN_HEADERS = (
    *("test", "test no", "test number", "test id"),
    *("trial", "trial no", "trial number", "trial id"),
    *("exp", "exp no", "exp number", "exp id"),
    *("experiment", "experiment no", "experiment number", "experiment id"),
    *("no", "nr", "s no", "sl no", "sr no", "id", "case", "Versuch", "essai", "ensayo", "序号", "№"),
)
GROUP_BY_SHEET = "sheet"  # the value of [fit] group that makes each sheet a group
_REMARK_HEADERS = ("remarks", "remark", "notes", "note", "comments", "comment", "observations", "Bemerkung", "备注")
_RUNS_CSV_HEADERS = {"run", "file", "line", "excluded"}  # by which a runs.csv that Colburn wrote is recognised
_MAX_RUN_NUMBER_DIGITS = 9
_NAMES_SEARCHED_FOR_HINT = 500
_REPEATS_HINT = 'For several readings of one run, set  repeats = "mean"  under [sheet].'

_NameCell = tuple[Table, Column | None, int]  # where a run's name is written: its table, column and row


def find_unitless_column(table: Table, headers: Collection[str]) -> Column | None:
    """Return the first column that has one of these headers and no unit."""
    for header in headers:
        for column in table.matching_columns(header):
            if column.header.unit in (None, "", "-") and not column.header.suffix_splits:
                return column
    return None


def run_column(table: Table, header: str | int | None) -> Column | None:
    """Return the column of run names: the one that [sheet] run gives, or else one with a header such as "run"."""
    if header is None:
        return find_unitless_column(table, RUN_COLUMN_NAMES)
    return table.column(header)


def sheet_name(table: Table) -> str:
    """Return a table's short name: its worksheet or cell range, or else the file's name without its extension."""
    return table.worksheet_or_range or PurePosixPath(table.file or table.name).stem


def identify_runs(
    tables: list[Table],
    campaign: Campaign,
    *,
    input_columns: Collection[Column],
    lines_are_points: bool,
    points_per_line: int,
) -> Rows:
    """Assign the lines to runs, and name the runs from a column or else 1, 2, ... through all the sheets.

    Sheets may use the same run names if the fit has groups, or if they are parts of one file. The sheet's name is
    then put before each run's name.
    """
    options, group = campaign.sheet, campaign.fit.group
    repeats = None if lines_are_points else options.repeats
    runs_span_lines = lines_are_points or bool(repeats)
    columns = [run_column(table, options.run) for table in tables]
    if options.run is None and not runs_span_lines and _names_groups_only(tables, columns, group):
        columns = [None] * len(tables)
    if not any(columns) and not lines_are_points:
        columns = _fallback_run_columns(tables, input_columns, runs_span_lines)

    names, run_of_line, name_cells = _assign_lines_to_runs(tables, columns, runs_span_lines, campaign.exclude)
    has_file_with_several_tables = len({table.file for table in tables}) < len(tables)
    if (group is not None or has_file_with_several_tables) and len(set(names)) < len(names):
        names = [_with_sheet_name(name, table) for name, (table, _, _) in zip(names, name_cells, strict=True)]
    return Rows(
        tables=tables,
        names=names,
        run_of_line=run_of_line,
        is_scan=lines_are_points or points_per_line > 1,
        points_per_line=points_per_line,
        repeats=repeats,
        problems=_check_run_names(names, name_cells),
    )


def _names_groups_only(tables: list[Table], columns: list[Column | None], group: str | int | None) -> bool:
    """Check whether a column with a header such as "run" is that of the groups, and repeats a name in a sheet."""
    if group is None:
        return False
    return any(
        column and column in table.matching_columns(group) and len(set(column.texts)) < len(table)
        for table, column in zip(tables, columns, strict=True)
    )


def _fallback_run_columns(
    tables: list[Table], input_columns: Collection[Column], runs_span_lines: bool
) -> list[Column | None]:
    """Return each sheet's column with a header such as "test" if these can name the runs, or else None for each."""
    columns = [find_unitless_column(table, OTHER_RUN_HEADERS) for table in tables]
    names = []
    for column in columns:
        if column and column not in input_columns:
            names += cell_names(column)
    covers_all_lines = len(names) == sum(map(len, tables))
    are_distinct = all(names) and len(set(names)) == len(names)
    if covers_all_lines and (runs_span_lines or are_distinct):
        return columns
    return [None] * len(tables)


def _assign_lines_to_runs(
    tables: list[Table], columns: list[Column | None], runs_span_lines: bool, excluded: Collection[str]
) -> tuple[list[str], Index, list[_NameCell]]:
    """Return the names of the runs, the run of each line, and where each name is written if a column gives them."""
    has_name_column = any(columns)
    names: list[str] = []
    name_cells: list[_NameCell] = []
    run_of_line_by_sheet = []
    for table, column in zip(tables, columns, strict=True):
        run_of_line, names_in_sheet = _runs_in_sheet(table, column, runs_span_lines, excluded, earlier_runs=len(names))
        run_of_line_by_sheet.append(run_of_line + len(names))
        names += names_in_sheet
        if has_name_column:
            first_lines = np.unique(run_of_line, return_index=True)[1].tolist()
            name_cells += [(table, column, line) for line in first_lines]
    return names, np.concatenate(run_of_line_by_sheet), name_cells


def _runs_in_sheet(
    table: Table, column: Column | None, runs_span_lines: bool, excluded: Collection[str], earlier_runs: int
) -> tuple[Index, list[str]]:
    """Return the run of each line, counted from 0 within the sheet, and the names of those runs."""
    if column is None and runs_span_lines:
        return np.zeros(len(table), dtype=np.intp), [str(earlier_runs + 1)]
    if column is None:
        return np.arange(len(table)), list(map(str, range(earlier_runs + 1, earlier_runs + len(table) + 1)))
    if not runs_span_lines:
        return np.arange(len(table)), cell_names(column)
    name_by_line, findings = unified_names([column], "run", excluded)
    table.findings += findings
    names = pd.Series(name_by_line, dtype=object)
    names = names.mask(names == "").ffill().fillna("")  # a line with no name belongs to the run above it
    run_of_line, distinct_names = pd.factorize(names)
    return run_of_line, list(distinct_names)


def _with_sheet_name(run_name: str, table: Table) -> str:
    if not run_name:
        return ""
    return f"{sheet_name(table)} {run_name}"


def _check_run_names(names: list[str], name_cells: list[_NameCell]) -> list[Problem]:
    """Return a problem for each run whose name is empty or is that of an earlier run."""
    problems: list[Problem] = []
    first_use: dict[str, tuple[Table, int]] = {}
    for name, (table, column, row) in zip(names, name_cells, strict=False):
        if not name:
            problems.append(table.problem(f"the run has no name. Give it one. {_REPEATS_HINT}", row, column))
        elif name in first_use:
            problems.append(table.problem(_describe_duplicate_name(name, table, *first_use[name]), row, column))
        else:
            first_use[name] = table, row
        if len(problems) == MAX_LISTED_PROBLEMS:
            break
    return problems


def _describe_duplicate_name(name: str, table: Table, first_table: Table, first_row: int) -> str:
    duplicate = f"the run name {quoted(name)} is a duplicate of that on line {first_table.lines[first_row]}"
    if first_table is table:
        return f"{duplicate}. Give each run its own name. {_REPEATS_HINT}"
    return f"{duplicate} of {first_table.label}. Give each run its own name."


def read_remarks(rows: Rows) -> list[str] | None:
    """Return the remarks on each run, or None if no sheet has a column of remarks."""
    columns = [find_unitless_column(table, _REMARK_HEADERS) for table in rows.tables]
    if not any(columns):
        return None
    remark_by_line = []
    for table, column in zip(rows.tables, columns, strict=True):
        if column:
            remark_by_line += column.texts
        else:
            remark_by_line += [""] * len(table)
    remarks_by_run: list[list[str]] = [[] for _ in rows.names]
    for run, remark in zip(rows.run_of_line.tolist(), remark_by_line, strict=True):
        if remark:
            remarks_by_run[run].append(remark)
    return ["; ".join(dict.fromkeys(remarks)) for remarks in remarks_by_run]


def read_groups(rows: Rows, campaign: Campaign) -> tuple[list[str] | None, list[Finding]]:
    """Return the group of each run, and the findings about the groups' names.

    The group is the name of the run's sheet, or the text on its first line in the column that [fit] group gives.
    """
    header = campaign.fit.group
    if header is None:
        return None, []
    if not rows.tables:
        raise InputError("it needs a sheet, but the campaign has no data key.", key=("fit", "group"))
    if header == GROUP_BY_SHEET:
        sheet_names = [sheet_name(table) for table in rows.tables]
        if len(set(sheet_names)) < len(sheet_names):
            sheet_names = [table.name for table in rows.tables]
        groups = [sheet_names[sheet] for sheet in rows.sheet_of_row[rows.first_row].tolist()]
        return groups, _check_column_called_sheet(rows.tables)
    columns = [table.column(header) for table in rows.tables]
    group_by_line, findings = unified_names(columns, "group", _groups_named_in(campaign))
    group_by_run = np.array(group_by_line, dtype=object)[rows.first_line]
    cause = "the cell is empty, so the run belongs to no group. Fill it in."
    rows.refuse_lines(rows.first_line[group_by_run == ""], lambda _: cause, [column.label for column in columns])
    return group_by_run.tolist(), findings + check_similar_groups(group_by_run)


def _groups_named_in(campaign: Campaign) -> set[str]:
    """Return the texts by which a campaign may refer to a group. A prediction may add a regime after a comma."""
    names = {campaign.fit.baseline}
    for point in campaign.predict:
        if point.curve:
            names |= {point.curve, point.curve.partition(", ")[0]}
    return {name for name in names if name}


def _check_column_called_sheet(tables: list[Table]) -> list[Finding]:
    """Return a warning if a column called "sheet" would group the runs differently from the sheets themselves."""
    earlier_names: set[str] = set()
    for table in tables:
        column = find_unitless_column(table, [GROUP_BY_SHEET])
        if column is None:
            continue
        names = set(column.texts) - {""}
        if len(names) > 1 or names & earlier_names:
            statement = (
                f"The runs are grouped by the file or worksheet that they are in, not by the column "
                f"{quoted(column.label)}, which would give other groups."
            )
            remedy = (
                f"To group by that column, give its number:  group = {column.number}  under [fit]. Otherwise rename "
                "the column."
            )
            return [Finding("ambiguous-name", "warning", statement, remedy)]
        earlier_names |= names
    return []


def apply_exclusions(rows: Rows, reasons: Mapping[str, str], run_header: str | int | None) -> list[Finding]:
    """Exclude the runs under [exclude] and those that a runs.csv marks, then refuse the other runs' malformed lines.

    Return warnings where a number under [exclude] could mean two different runs.
    """
    _apply_runs_csv_markings(rows)
    # Unless a column clearly names the runs, a key such as 3 may also mean the third run.
    columns = [run_column(table, run_header) for table in rows.tables]
    keys_may_be_ordinals = not any(column and (run_header or not column.header.unit) for column in columns)
    findings = _exclude_listed_runs(rows, reasons, keys_may_be_ordinals)
    if len(rows.exclusion_reasons) == len(rows.names):
        raise InputError([*rows.problems, Problem("this table leaves no runs.", key=("exclude",))])
    for table, first_line in zip(rows.tables, rows.sheet_starts, strict=False):
        faults = {first_line + row: cause for row, cause in table.misaligned_rows.items()}
        rows.refuse_lines(list(faults), faults.__getitem__)
    if keys_may_be_ordinals and not findings:
        return _check_first_column_numbers(rows)
    return findings


def _apply_runs_csv_markings(rows: Rows) -> None:
    """Keep the exclusions, and the mark of simulated data, of each sheet that is a runs.csv written by Colburn."""
    for table, first_line in zip(rows.tables, rows.sheet_starts, strict=False):
        columns = {column.header.text: column for column in table.columns}
        if not _RUNS_CSV_HEADERS.issubset(columns):
            continue
        for row, reason in enumerate(columns["excluded"].texts):
            if reason:
                rows.exclusion_reasons[int(rows.run_of_line[first_line + row])] = reason
        if "data" in columns and "simulated" in columns["data"].texts:
            table.simulated = True


def _exclude_listed_runs(rows: Rows, reasons: Mapping[str, str], keys_may_be_ordinals: bool) -> list[Finding]:
    """Exclude the run that each key names, or else the run at that position in the order read."""
    if not reasons:
        return []
    run_by_name = {name: run for run, name in enumerate(rows.names)}
    findings = []
    for key, reason in reasons.items():
        run_by_ordinal = None
        if keys_may_be_ordinals and _is_ordinal(key, len(rows.names)):
            run_by_ordinal = int(key) - 1
        run = run_by_name.get(key, run_by_ordinal)
        if run is None:
            hint = did_you_mean(key, rows.names[:_NAMES_SEARCHED_FOR_HINT])
            rows.problems.append(Problem(f"there is no such run.{hint}", key=("exclude", key)))
            continue
        rows.exclusion_reasons[run] = reason
        if run_by_ordinal is not None and run_by_name.get(key) != run_by_ordinal:
            findings.append(_ambiguous_key_warning(key, rows.names[run], rows.names[run_by_ordinal]))
    return findings


def _is_ordinal(key: str, run_count: int) -> bool:
    return key.isdecimal() and len(key) <= _MAX_RUN_NUMBER_DIGITS and 0 < int(key) <= run_count


def _ambiguous_key_warning(key: str, excluded_name: str, name_by_ordinal: str) -> Finding:
    if excluded_name == name_by_ordinal:
        statement = (
            f"No run is named {key}, so the exclusion counts the runs in the order read, and leaves out run "
            f"{name_by_ordinal}."
        )
    else:
        statement = (
            f"The exclusion of {key} leaves out the run named {key}. Counted in the order read, it would be run "
            f"{name_by_ordinal}."
        )
    remedy = "To remove the ambiguity in [exclude], set run under [sheet] to the column of run names."
    return Finding("assumed", "warning", statement, remedy, runs=[excluded_name])


def _check_first_column_numbers(rows: Rows) -> list[Finding]:
    """Return a warning if runs are excluded by counting 1, 2, ..., while the first column numbers them differently."""
    if not (rows.exclusion_reasons and rows.tables) or len(rows.run_of_line) != len(rows.names):
        return []
    first_column = rows.tables[0].columns[0]
    numbers = [text for table in rows.tables for text in table.columns[0].texts]
    if first_column.header.unit or not all(map(str.isdigit, numbers)):
        return []
    if all(numbers[run] == rows.names[run] or rows.names[run] not in numbers for run in rows.exclusion_reasons):
        return []
    statement = (
        f"The exclusion counts the runs 1, 2, ... in the order read, not by the column {quoted(first_column.label)}."
    )
    remedy = 'To use that column for [exclude], name it with  run = "..."  under [sheet].'
    return [Finding("assumed", "warning", statement, remedy, runs=[rows.names[run] for run in rows.exclusion_reasons])]
