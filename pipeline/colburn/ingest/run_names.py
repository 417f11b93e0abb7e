"""Which lines make which run, what each run is called, and which are excluded."""

from collections.abc import Collection, Mapping
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from colburn.base.arrays import Index
from colburn.base.errors import InputError, Problem
from colburn.base.findings import Finding
from colburn.base.wording import did_you_mean, quoted
from colburn.campaign.keys import SheetSection
from colburn.ingest.rows import Rows
from colburn.sheets.headers import RUN_NAMES
from colburn.sheets.table import Column, Table

# These name the runs only where their values are distinct, since they may also count repeats or days.
OTHER_RUN_NAMES = (
    *(f"{word}{tail}" for word in ("test", "trial", "exp", "experiment") for tail in ("", " no", " number", " id")),
    *("no", "nr", "s no", "sl no", "sr no", "id", "case", "Versuch", "essai", "ensayo", "序号", "№"),
)
_REMARKS = ("remarks", "remark", "notes", "note", "comments", "comment", "observations", "Bemerkung", "备注")
_LISTED = 1000


def plain_column(table: Table, names: Collection[str]) -> Column | None:
    """The first column that has one of these names, and no unit."""
    found = (column for name in names for column in table.matches(name))
    return next(
        (column for column in found if column.header.unit in (None, "", "-") and not column.header.splits), None
    )


def run_column(table: Table, name: str | int | None) -> Column | None:
    return plain_column(table, RUN_NAMES) if name is None else table.column(name)


def _texts(column: Column) -> list[str]:
    whole = all(text.endswith((".0", ",0")) for text in column.texts if text)
    return [text[:-2] for text in column.texts] if whole else column.texts


def _other_columns(tables: list[Table], taken: Collection[Column], grouped: bool) -> list[Column | None]:
    columns = [plain_column(table, OTHER_RUN_NAMES) for table in tables]
    names = [text for column in columns if column and column not in taken for text in _texts(column)]
    are_distinct = grouped or (all(names) and len(set(names)) == len(names))
    return columns if len(names) == sum(map(len, tables)) and are_distinct else [None] * len(tables)


def sheet_name(table: Table) -> str:
    """A table's short name: its place in the file, or else the file's stem."""
    return table.name.removeprefix(f"{table.file}#") if table.name != table.file else PurePosixPath(table.file).stem


def name_rows(
    tables: list[Table], options: SheetSection, *, taken: Collection[Column], scanned: bool, points: int, apart: bool
) -> Rows:
    """Name the runs: from a column, or else 1, 2, ... through all the sheets.

    Lines that are ``scanned`` are points. Sheets that are kept ``apart`` may use the same names.
    """
    repeats = None if scanned else options.repeats
    grouped = scanned or bool(repeats)
    columns = [run_column(table, options.run) for table in tables]
    if not any(columns) and not scanned:
        columns = _other_columns(tables, taken, grouped)
    names: list[str] = []
    codes, firsts = [], []
    for table, column in zip(tables, columns, strict=True):
        code, distinct = _runs_of(table, column, grouped, len(names))
        codes.append(code + len(names))
        firsts += (
            [(table, column, row) for row in np.unique(code, return_index=True)[1].tolist()] if any(columns) else []
        )
        names += distinct
    may_repeat = apart or len({table.file for table in tables}) < len(tables)
    if may_repeat and len(set(names)) < len(names):
        names = [name and f"{sheet_name(table)} {name}" for name, (table, _, _) in zip(names, firsts, strict=True)]
    return Rows(
        tables=tables,
        names=names,
        run_of_line=np.concatenate(codes),
        scanned=scanned or points > 1,
        points=points,
        repeats=repeats,
        problems=_unusable_names(names, firsts),
    )


def _runs_of(table: Table, column: Column | None, grouped: bool, before: int) -> tuple[Index, list[str]]:
    if column is None:
        code = np.zeros(len(table), dtype=np.intp) if grouped else np.arange(len(table))
        return code, list(map(str, range(before + 1, before + code[-1] + 2)))
    if not grouped:
        return np.arange(len(table)), _texts(column)
    code, distinct = pd.factorize(pd.Series(_texts(column), dtype=object).mask(lambda x: x == "").ffill().fillna(""))
    return code, list(distinct)


def _unusable_names(names: list[str], firsts: list[tuple[Table, Column | None, int]]) -> list[Problem]:
    problems: list[Problem] = []
    seen: dict[str, tuple[Table, int]] = {}
    several = 'For several readings of one run, set  repeats = "mean"  under [sheet].'
    for name, (table, column, row) in zip(names, firsts, strict=False):
        if not name:
            problems.append(table.problem(f"the run has no name. Give it one. {several}", row, column))
        elif (other := seen.setdefault(name, (table, row))) != (table, row):
            place = f"line {other[0].lines[other[1]]}" + ("" if other[0] is table else f" of {other[0].label}")
            cause = f"the run name {quoted(name)} is a duplicate of that on {place}. Give each run its own name."
            problems.append(table.problem(f"{cause} {several}" if other[0] is table else cause, row, column))
        if len(problems) == _LISTED:
            break
    return problems


def remarks(rows: Rows) -> list[str] | None:
    """What the sheets' column of remarks says of each run."""
    columns = [plain_column(table, _REMARKS) for table in rows.tables]
    if not any(columns):
        return None
    texts = [
        text
        for table, one in zip(rows.tables, columns, strict=True)
        for text in (one.texts if one else [""] * len(table))
    ]
    by_run: list[dict[str, None]] = [{} for _ in rows.names]
    for run, text in zip(rows.run_of_line.tolist(), texts, strict=True):
        by_run[run][text] = None
    return ["; ".join(filter(None, said)) for said in by_run]


def groups(rows: Rows, column: str | int | None) -> list[str] | None:
    """The group of each run: its sheet, or what its first line has in this column."""
    if column is None:
        return None
    if not rows.tables:
        raise InputError("[fit] group needs a sheet, but the campaign has no data key.")
    if column == "sheet":
        names = [sheet_name(table) for table in rows.tables]
        names = names if len(set(names)) == len(names) else [table.name for table in rows.tables]
        return [names[sheet] for sheet in rows.sheet[rows.first_row].tolist()]
    columns = [table.column(column) for table in rows.tables]
    texts = np.array([text for one in columns for text in _texts(one)], dtype=object)[rows.first_line]
    cause = "the run belongs to no group. Fill the cell in."
    rows.refuse_lines(rows.first_line[texts == ""], lambda _: cause, [one.label for one in columns])
    return texts.tolist()


def exclude(rows: Rows, reasons: Mapping[str, str], run: str | int | None) -> list[Finding]:
    """Apply [exclude], and the exclusions recorded in a runs.csv that is read back."""
    for table, start in zip(rows.tables, rows.starts, strict=False):
        own = {column.header.text: column for column in table.columns}
        if {"run", "file", "line", "excluded"} <= own.keys():
            rows.reasons |= {
                int(rows.run_of_line[start + i]): why for i, why in enumerate(own["excluded"].texts) if why
            }
            table.simulated |= "data" in own and "simulated" in own["data"].texts
    named_by = [run_column(table, run) for table in rows.tables]
    may_count = not any(column and (run or not column.header.unit) for column in named_by)
    places = {name: run for run, name in enumerate(rows.names)} if reasons else {}
    findings = []
    for key, reason in reasons.items():
        is_count = may_count and key.isdecimal() and len(key) < 10 and 0 < int(key) <= len(rows.names)
        named, counted = places.get(key), int(key) - 1 if is_count else None
        if (chosen := counted if named is None else named) is None:
            rows.problems.append(
                Problem(f"[exclude] {key}: there is no such run.{did_you_mean(key, rows.names[:500])}")
            )
            continue
        rows.reasons[chosen] = reason
        if counted is not None and named != counted:
            findings.append(_two_readings(key, rows.names[chosen], rows.names[counted]))
    if len(rows.reasons) == len(rows.names):
        raise InputError([*rows.problems, Problem("[exclude] leaves no runs.")])
    for table, start in zip(rows.tables, rows.starts, strict=False):
        faults = {start + row: cause for row, cause in table.faults.items()}
        rows.refuse_lines(list(faults), faults.__getitem__)
    return findings + (_beside_other_numbers(rows) if may_count and not findings else [])


def _two_readings(key: str, chosen: str, counted: str) -> Finding:
    if chosen == counted:
        how = f"No run is named {key}, so [exclude] counts the runs in the order read, and leaves out run {counted}."
    else:
        how = f"[exclude] {key} leaves out the run named {key}. Counted in the order read, it would be run {counted}."
    return Finding("assumed", "warning", f"{how} To settle it, name the column with run under [sheet].", runs=[chosen])


def _beside_other_numbers(rows: Rows) -> list[Finding]:
    """A warning where runs are counted 1, 2, ... and excluded so, while a first column numbers them otherwise."""
    if not (rows.reasons and rows.tables) or len(rows.run_of_line) != len(rows.names):
        return []
    first = rows.tables[0].columns[0]
    own = [text for table in rows.tables for text in table.columns[0].texts]
    agrees = all(own[run] == rows.names[run] or rows.names[run] not in own for run in rows.reasons)
    if first.header.unit or not all(map(str.isdigit, own)) or agrees:
        return []
    message = (
        f"[exclude] counts the runs 1, 2, ... in the order read, not by the column {quoted(first.label)}. To go by "
        "that, name it with run under [sheet]."
    )
    return [Finding("assumed", "warning", message, runs=[rows.names[run] for run in rows.reasons])]
