"""Survey the user's files: find the tables of runs, the logs, and the labelled constants around them."""

import os
import re
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from itertools import groupby
from pathlib import Path

from colburn.base import limits
from colburn.base.errors import InputError, Problem
from colburn.base.files import FileLocation, matching_files, matching_locations, path_for_message, relative_path
from colburn.base.wording import join_words, quoted
from colburn.ingest.column_matching import candidate_headers
from colburn.ingest.log_time import TIME_HEADERS
from colburn.ingest.run_names import OTHER_RUN_HEADERS, find_unitless_column
from colburn.methods import methods
from colburn.reduce.calculation import Rig
from colburn.reduce.shapes import SHAPES
from colburn.setup.candidates import Candidate, cells_of, columns_of, key_of
from colburn.setup.log_detection import clock_of, first_stretch
from colburn.setup.vocabulary import QUANTITIES, words_of
from colburn.sheets.encoding import read_bytes
from colburn.sheets.grid import WHOLE_SHEET, column_letters, parse_worksheet_and_range
from colburn.sheets.headers import RUN_COLUMN_NAMES, normalise_name
from colburn.sheets.options import SheetOptions
from colburn.sheets.reader import expand_worksheet_pattern, read_table
from colburn.sheets.table import Column, Table
from colburn.sheets.workbooks.workbook import is_workbook, open_workbook

CONFIGS = Path("configs")
_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".lvm", ".log", ".prn", ".asc", ".xlsx", ".xlsm", ".xls", ".ods")
_GROUPS = {"re", "nu", "pr", "sh", "sc", "reynolds", "nusselt", "sherwood", "prandtl"}


@dataclass(frozen=True, eq=False, kw_only=True)
class Found:
    """A table, and its ``place`` as the campaign must name it. It is ``turned`` if the campaign must say so."""

    place: FileLocation
    table: Table
    worksheet: str | None = None
    turned: bool = False

    @property
    def name(self) -> str:
        return relative_path(self.place.path, CONFIGS) + (
            f"#{self.place.worksheet_or_range}" if self.place.worksheet_or_range else ""
        )


@dataclass(kw_only=True)
class Survey:
    """``log_file`` is a path or glob, or the sheet's column that names each run's log."""

    sheets: list[Table] = field(default_factory=list)
    data: list[str] = field(default_factory=list)
    log: Table | None = None
    log_file: str | dict[str, str | int] = ""
    clock: Candidate | None = None
    candidates: list[Candidate] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    turned: bool = False
    notes: list[str] = field(default_factory=list)

    @property
    def tables(self) -> list[Table]:
        return [*self.sheets[:1], *([self.log] if self.log else [])]


@cache
def _sought() -> list[str]:
    rigs = [(method, Rig(shape=SHAPES[shape])) for method in methods().values() for shape in method.shapes]
    names = {name for method, rig in rigs for name in candidate_headers({}, method.inputs(rig))}
    return [*sorted(names), *RUN_COLUMN_NAMES, *TIME_HEADERS]


def _read(place: FileLocation, runs: str = "rows") -> Table:
    return read_table(place, SheetOptions(runs=runs), _sought())


def _telling(table: Table) -> list[Column]:
    """The columns that have a unit or the name of a quantity."""
    return [
        candidate.column
        for candidate in columns_of([table])
        if candidate.unit
        or candidate.column.header.unit_hint
        or candidate.tags & QUANTITIES
        or _GROUPS & set(words_of(candidate.name))
    ]


def _places(source: Path) -> list[FileLocation]:
    if os.path.isdir(source):  # noqa: PTH112  never raises, whatever the name
        files = [path for path in matching_files(source, "**/*") if path.suffix.lower() in _SUFFIXES]
        if not files:
            cause = "this folder holds no sheet, such as a .csv or .xlsx file."
            raise InputError(Problem(cause, path_for_message(source)))
        return [FileLocation(path) for path in files]
    return [one for place in matching_locations(Path(), str(source)) for one in expand_worksheet_pattern(place)] or [
        FileLocation(source)
    ]


def _worksheets(path: Path) -> list[str]:
    data = read_bytes(path, limits.FILE_BYTES)[0]
    try:
        return open_workbook(data).visible_worksheets if is_workbook(data) else []
    except InputError as error:
        raise InputError(Problem(one.cause, path_for_message(path)) for one in error.problems) from None


def _table_at(place: FileLocation) -> Found:
    """The table, turned on its side if only then its names mean anything."""
    worksheet = parse_worksheet_and_range(place.worksheet_or_range)[0]
    found = Found(place=place, table=_read(place), worksheet=worksheet)
    if len(_telling(found.table)) < 2 and len(found.table) < 100 and not clock_of(columns_of([found.table])):
        with suppress(InputError):
            turned = _read(place, "columns")
            if len(_telling(turned)) > 2 and len(turned) > 1:
                return Found(place=place, table=turned, worksheet=worksheet, turned=True)
    return found


def _part(found: Found, left: int, right: int, rows: int | None = None) -> Found:
    """These columns of a table, from its header down, as a place of their own."""
    table = found.table
    cells = f"{column_letters(left)}{table.header_line}:{column_letters(right)}{table.lines[rows - 1] if rows else ''}"
    place = FileLocation(found.place.path, f"{found.worksheet}!{cells}" if found.worksheet else cells)
    return Found(place=place, table=_read(place), worksheet=found.worksheet)


def _blocks(found: Found) -> list[Found]:
    """Tables that stand side by side, with empty columns between them; or else the table itself."""
    table = found.table
    if table.runs_in_columns or table.cell_range is not WHOLE_SHEET or not table.header_line:
        return [found]
    filled = groupby(table.columns, key=lambda column: any(column.first_texts(5)))
    groups = [[column.number for column in columns] for is_filled, columns in filled if is_filled]
    names = [[table.cell(None, table.header_line, number) for number in group[:2]] for group in groups]
    alike = [group for group, first in zip(groups, names, strict=True) if len(group) > 1 and names.count(first) > 1]
    with suppress(InputError):
        return [_part(found, group[0], group[-1]) for group in alike] or [found]
    return [found]


def _tables(places: list[FileLocation]) -> tuple[list[Found], list[Problem]]:
    found, problems = [], []
    for place in places:
        try:
            names = [] if place.worksheet_or_range else _worksheets(place.path)
        except InputError as error:
            problems += error.problems
            continue
        for one in [FileLocation(place.path, name) for name in names] if len(names) > 1 else [place]:
            try:
                found += _blocks(_table_at(one))
            except InputError as error:
                problems += error.problems
    return found, problems


def _headers(columns: list[Column]) -> set[str]:
    return {normalise_name(column.header.text) for column in columns}


def _alike(found: list[Found]) -> list[Found]:
    """The table that tells most, and those that have its columns too. Of several that tell much, the first."""
    lead = max(found, key=lambda one: (min(len(_telling(one.table)), 4), len(one.table) > 1))
    needed = _headers(_telling(lead.table) or lead.table.columns)
    others = [one for one in found if one is not lead and one.turned == lead.turned]
    return [lead, *(one for one in others if needed <= _headers(one.table.columns))]


def _common_start(names: list[str]) -> str:
    return os.path.commonprefix(names)  # noqa: RUF071  these are names, and not paths


def _pattern(found: list[Found]) -> str | None:
    """A glob that names these tables and no other."""
    places = {(one.place.path.resolve(), one.place.worksheet_or_range) for one in found}
    path, part = found[0].place.path, found[0].place.worksheet_or_range
    stem = _common_start([one.place.path.stem for one in found]).rstrip("0123456789")
    worksheets = _common_start([one.place.worksheet_or_range for one in found])
    for name in (f"*{path.suffix}", f"{stem}*{path.suffix}", f"{path.name}#{worksheets}*", f"*{path.suffix}#{part}"):
        with suppress(InputError):
            named = [one for place in matching_locations(path.parent, name) for one in expand_worksheet_pattern(place)]
            if {(one.path.resolve(), one.worksheet_or_range) for one in named} == places:
                return relative_path(path.parent / name, CONFIGS)
    return None


def _named_log(sheets: list[Found]) -> tuple[Column, Found] | None:
    """The column that names each run's log, and the first of them."""
    for column in sheets[0].table.columns:
        (name,) = column.first_texts(1)
        if re.search(r"\w\.[A-Za-z]\w{1,3}(#|$)", name):
            for place in matching_locations(sheets[0].place.path.parent, name)[:1]:
                with suppress(InputError):
                    return column, Found(place=place, table=_read(place))
    return None


def _take_log(survey: Survey, logs: list[Found]) -> list[Found]:
    """Enter the logs, and return those that the campaign will read."""
    first = logs[0]
    pattern = _pattern(logs) if len(logs) > 1 else None
    clock = clock_of(columns_of([first.table]))
    if clock and first.table.header_line and not pattern and (rows := first_stretch(clock)):
        left = first.table.cell_range.left
        with suppress(InputError):
            first = _part(first, left, left + len(first.table.columns) - 1, rows)
            survey.notes.append(f"The time starts again below {quoted(first.name, 200)}. Only that part is used.")
    survey.log, survey.log_file = first.table, pattern or first.name
    return logs if pattern else logs[:1]


def _constants(survey: Survey, used: list[Found], spare: list[Found]) -> list[Candidate]:
    """The cells around the table, and on those worksheets of its workbook that hold no runs."""
    tables = survey.sheets or survey.tables
    candidates = cells_of(tables) if tables[0].cell_range is WHOLE_SHEET or survey.sheets else []
    with_runs = {one.worksheet for one in used} | {one.worksheet for one in spare if len(one.table.columns) > 4}
    if used[0].worksheet:
        for name in (name for name in _worksheets(used[0].place.path) if name not in with_runs):
            with suppress(InputError):
                candidates += cells_of(tables, name)
    return candidates


def _shared_run_names(sheets: list[Table]) -> list[str]:
    """A note, if runs in different files have one name. Those of one file's worksheets are told apart."""
    names = [set(column.texts) for table in sheets if (column := find_unitless_column(table, RUN_COLUMN_NAMES))]
    if len({table.file for table in sheets}) < len(sheets) or sum(map(len, names)) == len(set().union(*names)):
        return []
    return [
        "The files use the same run names, which will be refused. Give each run its own name; or, for a curve from "
        'each file, add  group = "sheet"  under [fit].'
    ]


def survey_of(sources: list[Path]) -> Survey:
    """Read what was given after ``--from``: files, places, globs and folders."""
    places = {
        (place.path.absolute(), place.worksheet_or_range): place for source in sources for place in _places(source)
    }
    found, problems = _tables(list(places.values()))
    read = {one.place.path for one in found}
    if not found or any(place.path in sources and place.path not in read for place in places.values()):
        raise InputError(
            problem for problem in problems if not found or problem.file not in set(map(path_for_message, read))
        )
    logs = [one for one in found if clock_of(columns_of([one.table]))]
    sheets = [one for one in found if one not in logs]
    survey = Survey()
    named = next(filter(None, (_named_log([one]) and one for one in sheets)), None)
    if named or not logs or any(len(_telling(one.table)) > 2 and len(one.table) > 1 for one in sheets):
        used = _alike([named, *(one for one in sheets if _named_log([one]) and one is not named)] if named else sheets)
        survey.sheets, survey.turned = [one.table for one in used], used[0].turned
        whole_folder = _pattern(used) if len(used) > 1 and not set(sources) & read else None
        survey.data = [whole_folder] if whole_folder else [one.name for one in used]
        naming_columns = [
            find_unitless_column(survey.sheets[0], names) for names in (RUN_COLUMN_NAMES, OTHER_RUN_HEADERS)
        ]
        survey.candidates = [
            candidate for candidate in columns_of(survey.sheets) if candidate.column not in naming_columns
        ]
        survey.notes += _shared_run_names(survey.sheets)
        if naming := _named_log(used):
            survey.log, survey.log_file = naming[1].table, {"column": key_of(naming[0], survey.sheets)}
            used = [*used, *logs]
    else:
        used = _take_log(survey, _alike(logs))
    if survey.log:
        channels = columns_of([survey.log], "channel")
        survey.clock = clock_of(channels)
        survey.candidates += [candidate for candidate in channels if candidate is not survey.clock]
    spare = [one for one in found if one not in used]
    constants = _constants(survey, used, spare)
    survey.candidates += constants
    survey.titles = [used[0].place.path.stem, *(title for table in survey.tables for title in table.titles)]
    survey.titles += [source.name for source in sources if source.is_dir()]
    with_constants = {str(candidate.key).rpartition("!")[0] for candidate in constants}
    if left_out := [quoted(one.name, 200) for one in spare if one.worksheet not in with_constants or one in logs]:
        survey.notes.append(f"These tables are not used: {join_words(left_out)}. To use one, name it after --from.")
    survey.notes += [f"This could not be read: {problem}" for problem in problems if "#" not in (problem.file or "")][
        :5
    ]
    return survey
