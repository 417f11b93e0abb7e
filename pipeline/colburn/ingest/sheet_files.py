"""Reading the sheets that a campaign's data key matches, and reporting the files that it seems to have missed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from colburn.base import limits
from colburn.base.errors import InputError, Problem
from colburn.base.files import (
    FileLocation,
    files_resembling,
    matching_locations,
    relative_path,
    unmatched_similar_files,
)
from colburn.base.findings import Finding, Severity
from colburn.base.wording import join_words, toml_string
from colburn.campaign.keys import Campaign
from colburn.ingest import log_files, run_names
from colburn.ingest.requirements import InputRequest
from colburn.sheets.headers import RUN_COLUMN_NAMES
from colburn.sheets.reader import read_table
from colburn.sheets.table import Table

_MAX_FILES_NAMED = 12


def read_sheets(campaign: Campaign, folder: Path, request: InputRequest, input_headers: list[str]) -> list[Table]:
    """Read each sheet that the campaign's data key matches, once."""
    headers = [
        *input_headers,
        *RUN_COLUMN_NAMES,
        *log_files.log_headers(campaign.log),
    ]
    headers += [name for name in (campaign.sheet.run, campaign.fit.group, *request.factors) if isinstance(name, str)]
    options = campaign.sheet.options
    if campaign.fit.group != run_names.GROUP_BY_SHEET:
        options = replace(options, group=campaign.fit.group)
    places, problems = _find_sheets(campaign.data or [], folder)
    tables: dict[FileLocation, Table] = {}
    row_count = 0
    for place in places:
        try:
            tables[place] = read_table(place, options, headers, folder)
        except InputError as error:
            problems += error.problems
            continue
        row_count += len(tables[place])
        _require_within_limits(tables[place], row_count)
    problems += _check_duplicate_sheets(tables)
    if problems:
        raise InputError(problems)
    return list(tables.values())


def _find_sheets(patterns: list[str], folder: Path) -> tuple[list[FileLocation], list[Problem]]:
    """Return each sheet that the patterns match, once, and a problem for each pattern that matches none."""
    places: dict[FileLocation, FileLocation] = {}
    problems = []
    for pattern in dict.fromkeys(patterns):
        try:
            for place in log_files.find_files(folder, pattern, ("data",)):
                places.setdefault(FileLocation(place.path.resolve(), place.worksheet_or_range), place)
        except InputError as error:
            problems += error.problems
    if len(places) > limits.SHEETS:
        cause = f"it matches {len(places):,} sheets; the limit is {limits.SHEETS:,}. Join them, or split the campaign."
        raise InputError(cause, key=("data",))
    return list(places.values()), problems


def _require_within_limits(table: Table, rows_so_far: int) -> None:
    if rows_so_far > limits.ROWS:
        cause = (
            f"with this sheet there are {rows_so_far:,} rows; the limit is {limits.ROWS:,}. Split the campaign. If the "
            "rows are the samples of one run, name the file under [log] instead."
        )
        raise InputError(Problem(cause, table.label))
    for column in table.columns:
        if len(column.header.text) > limits.NAME_LENGTH:
            cause = f"the header has {len(column.header.text):,} characters; the limit is {limits.NAME_LENGTH:,}."
            raise InputError(table.problem(f"{cause} Shorten it.", column=column))


def _check_duplicate_sheets(tables: Mapping[FileLocation, Table]) -> list[Problem]:
    """Return a problem for each sheet that is the same part of an identical file as an earlier sheet."""
    originals: dict[tuple[str, str], Table] = {}
    problems = []
    for place, table in tables.items():
        original = originals.setdefault((table.sha256, place.worksheet_or_range), table)
        if original is not table:
            cause = (
                f"this is a duplicate of {original.label}, so its runs would count twice. Remove one of "
                "them from the folder or from the key data."
            )
            problems.append(Problem(cause, table.label))
    return problems


def check_unmatched_files(campaign: Campaign, folder: Path, files_read: Sequence[str]) -> list[Finding]:
    """Report the files beside a glob's sheets or logs that it misses, such as ``day3.txt`` beside ``day*.csv``."""
    findings = _check_patterns(campaign.data or [], folder, files_read, "data", "")
    if campaign.log:
        findings += _check_patterns(campaign.log.patterns, folder, files_read, "file", "  under [log]")
    return findings


def _is_workbook_name(path: Path) -> bool:
    return path.suffix.lower().startswith((".xls", ".ods"))


def _check_patterns(
    patterns: list[str], folder: Path, files_read: Sequence[str], key: str, table: str
) -> list[Finding]:
    """Return a warning on the files that look like further sheets, and a note on those that may be something else."""
    files_by_severity: dict[Severity, dict[str, str]] = {"warning": {}, "note": {}}
    used = set(files_read)
    for pattern in patterns:
        unread = [path for path in unmatched_similar_files(folder, pattern) if relative_path(path, folder) not in used]
        if not unread:
            continue
        locations = matching_locations(folder, pattern)
        matched = [location.path for location in locations]
        # day1.xlsx beside day1.csv is most likely the workbook from which that file was exported.
        exported = {path.with_suffix("") for path in matched}
        likely_sheets = set(
            files_resembling([path for path in unread if path.with_suffix("") not in exported], matched)
        )
        for path in unread:
            file = entry = relative_path(path, folder)
            if locations[0].worksheet_or_range and _is_workbook_name(path) == _is_workbook_name(matched[0]):
                entry = f"{file}#{locations[0].worksheet_or_range}"
            files_by_severity["warning" if path in likely_sheets else "note"][file] = entry

    findings = []
    for severity, files in files_by_severity.items():
        if not files:
            continue
        verb, pronoun = ("is", "it") if len(files) == 1 else ("are", "them")
        names = join_words(list(files), max_items=_MAX_FILES_NAMED)
        statement = f"{names} {verb} not read, because the key {key} does not match {pronoun}."
        listed = ", ".join(map(toml_string, [*patterns, *list(files.values())[:_MAX_FILES_NAMED]]))
        remedy = f"If there are further runs in {pronoun}, set  {key} = [{listed}]{table}."
        if severity == "warning":
            remedy += f" If not, move {pronoun} to another folder."
        findings.append(Finding("file-not-read", severity, statement, remedy))
    return findings
