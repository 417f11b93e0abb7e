"""Which lines of the sheets make up each run, and each run's name, remarks and group."""

from collections.abc import Collection, Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np
import pandas as pd

from colburn.base import limits
from colburn.base.arrays import Index
from colburn.base.errors import InputError, Problem
from colburn.base.findings import Finding
from colburn.base.wording import quoted
from colburn.campaign.keys import Campaign
from colburn.ingest.name_spellings import cell_names, check_similar_groups, unified_names
from colburn.ingest.rows import MAX_LISTED_PROBLEMS, Rows
from colburn.ingest.stable_names import StableNames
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
_REPEATS_HINT = 'For several readings of one run, set  repeats = "mean"  under [sheet].'


class _SheetRuns(NamedTuple):
    """The runs of one sheet."""

    table: Table
    column: Column | None  # the column that names them, if one does
    run_of_line: Index  # counted from 0 within the sheet
    own_names: list[str]  # each run's name or number within the sheet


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

    Where several sheets use the same name, each run is given the name of its sheet too.
    """
    options, group = campaign.sheet, campaign.fit.group
    repeats = None if lines_are_points else options.repeats
    runs_span_lines = lines_are_points or bool(repeats)
    columns = [run_column(table, options.run) for table in tables]
    if options.run is None and not runs_span_lines and _names_groups_only(tables, columns, group):
        columns = [None] * len(tables)
    if not any(columns) and not lines_are_points:
        columns = _fallback_run_columns(tables, input_columns, runs_span_lines)

    _require_short_names(tables, columns)
    used_names = {*campaign.exclude, *(key.rpartition(":")[2] for key in campaign.exclude)}
    sheets = [
        _runs_in_sheet(table, column, input_columns, runs_span_lines, used_names)
        for table, column in zip(tables, columns, strict=True)
    ]
    run_counts = [len(sheet.own_names) for sheet in sheets]
    first_runs = np.cumsum([0, *run_counts])
    stable_names = StableNames(
        sheets=[(table.file, table.worksheet_or_range) for table in tables],
        sheet_of_run=np.repeat(np.arange(len(tables)), run_counts),
        own_names=[name for sheet in sheets for name in sheet.own_names],
    )
    return Rows(
        tables=tables,
        names=_distinct_names(sheets, stable_names, has_groups=group is not None),
        stable_names=stable_names,
        is_numbered=np.repeat([column is None for column in columns], run_counts),
        run_of_line=np.concatenate(
            [sheet.run_of_line + first for sheet, first in zip(sheets, first_runs[:-1], strict=True)]
        ),
        is_scan=lines_are_points or points_per_line > 1,
        points_per_line=points_per_line,
        repeats=repeats,
        problems=[problem for sheet in sheets for problem in _check_run_names(sheet)],
    )


def _require_short_names(tables: list[Table], columns: Sequence[Column | None]) -> None:
    for table, column in zip(tables, columns, strict=True):
        longest = max(column.texts, key=len) if column else ""
        if column and len(longest) > limits.NAME_LENGTH:
            cause = f"the name has {len(longest):,} characters; the limit is {limits.NAME_LENGTH:,}. Shorten it."
            raise InputError(table.problem(cause, column.texts.index(longest), column))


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


def _runs_in_sheet(
    table: Table,
    column: Column | None,
    input_columns: Collection[Column],
    runs_span_lines: bool,
    used_names: Collection[str],
) -> _SheetRuns:
    """Assign one sheet's lines to its runs. ``used_names`` are the names by which the campaign refers to runs."""
    if not runs_span_lines:
        # A run's own name must not depend on the other sheets, which may repeat the numbers in a column such as "test".
        own_column = column or _fallback_run_columns([table], input_columns, runs_span_lines)[0]
        own_names = cell_names(own_column) if own_column else _numbers(1, len(table))
        return _SheetRuns(table, column, np.arange(len(table)), own_names)
    if column is None:
        return _SheetRuns(table, column, np.zeros(len(table), dtype=np.intp), ["1"])
    name_by_line, findings = unified_names([column], "run", used_names)
    table.findings += findings
    names = pd.Series(name_by_line, dtype=object)
    names = names.mask(names == "").ffill().fillna("")  # a line with no name belongs to the run above it
    run_of_line, distinct_names = pd.factorize(names)
    return _SheetRuns(table, column, run_of_line, list(distinct_names))


def _numbers(first: int, count: int) -> list[str]:
    return list(map(str, range(first, first + count)))


def _distinct_names(sheets: list[_SheetRuns], stable_names: StableNames, *, has_groups: bool) -> list[str]:
    """Return the names that the results show, in the first of three forms that tells all the runs apart.

    The forms are "4", "9 Dec 4" and the stable name "9 Dec:4". The second is only for groups and for parts of one file.
    """
    names: list[str] = []
    for sheet in sheets:
        if sheet.column:
            names += sheet.own_names
        else:
            names += _numbers(len(names) + 1, len(sheet.own_names))
    if len(set(names)) == len(names):
        return names
    has_file_with_several_tables = len({sheet.table.file for sheet in sheets}) < len(sheets)
    if has_groups or has_file_with_several_tables:
        sheet_names = [sheet_name(sheet.table) for sheet in sheets]
        names = [f"{sheet_names[sheet]} {name}" for sheet, name in zip(stable_names.sheet_of_run, names, strict=True)]
    if len(set(names)) == len(names):
        return names
    return [stable_names.name_of(run) for run in range(len(names))]


def _check_run_names(sheet: _SheetRuns) -> list[Problem]:
    """Return a problem for each run whose name is empty or is that of an earlier run in the same sheet."""
    if sheet.column is None:
        return []
    problems: list[Problem] = []
    first_rows = np.unique(sheet.run_of_line, return_index=True)[1].tolist()
    first_use: dict[str, int] = {}
    for name, row in zip(sheet.own_names, first_rows, strict=True):
        if not name:
            problems.append(
                sheet.table.problem(f"the run has no name. Give it one. {_REPEATS_HINT}", row, sheet.column)
            )
        elif name in first_use:
            cause = (
                f"the run name {quoted(name)} is a duplicate of that on line {sheet.table.lines[first_use[name]]}. "
                f"Give each run its own name, or delete the row if it was pasted twice. {_REPEATS_HINT}"
            )
            problems.append(sheet.table.problem(cause, row, sheet.column))
        else:
            first_use[name] = row
        if len(problems) == MAX_LISTED_PROBLEMS:
            break
    return problems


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
    _require_short_names(rows.tables, columns)
    group_by_line, findings = unified_names(columns, "group", _groups_named_in(campaign))
    group_by_run = np.array(group_by_line, dtype=object)[rows.first_line]
    cause = "the cell is empty, so the run belongs to no group. Fill it in."
    labels = [column.label for column in columns]
    rows.refuse_lines(rows.first_line[group_by_run == ""], lambda line: cause + rows.fill_hint(line, columns), labels)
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
