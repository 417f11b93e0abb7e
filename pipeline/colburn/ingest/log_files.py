"""Finding the log file, and the time window in it, that belongs to each run."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from colburn.base import limits
from colburn.base.errors import InputError, KeyPath, Problem
from colburn.base.files import FileLocation, matching_locations, relative_path, sha256
from colburn.base.findings import Finding
from colburn.base.units import UnitError
from colburn.base.wording import format_count, join_words, quoted
from colburn.campaign.keys import Campaign, FromColumn, InputEntry, LogSection, SheetSection
from colburn.ingest.column_values import read_cells, select_values
from colburn.ingest.input_plan import InputPlan
from colburn.ingest.input_reading import Reading
from colburn.ingest.log_channels import Log, LogReader, merge_log_findings
from colburn.ingest.log_time import TimePoint, hint_added, to_seconds
from colburn.ingest.requirements import InputRequest
from colburn.ingest.rows import Rows
from colburn.sheets.conversion import holds_times
from colburn.sheets.reader import expand_worksheet_pattern

_MAX_PATTERN_SHOWN = 200  # characters
_NO_SHEET_FOR_COLUMN = "it names a column, but there is no sheet: the campaign has no data key."
_OPTIONS_HINT = " For a log, the keys of [sheet] go under [log.sheet]."
_WINDOW_HINT = ' Give times from the start of the log, such as "10 min". Clock times must be in columns of the sheet.'
_WINDOW_UNIT_HINT = ' For an end of the window, write  { column = "...", unit = "..." }.'
_DURATION_TOLERANCE = 0.25  # the fraction by which the window of a log may differ from the run's duration


def find_files(folder: Path, pattern: str, key: KeyPath) -> list[FileLocation]:
    """Return the files or worksheets that match a pattern. ``key`` is the campaign key that gave the pattern."""
    files = matching_locations(folder, pattern)
    if not files:
        raise InputError(
            f"{quoted(pattern, _MAX_PATTERN_SHOWN)} matches no file. Paths start from the campaign file's folder.",
            key=key,
        )
    return [worksheet for file in files for worksheet in expand_worksheet_pattern(file)]


def find_logs(folder: Path, patterns: Sequence[str]) -> list[FileLocation]:
    """Return the logs that paths and globs match, in order. A log that matches several of them is returned once."""
    return _without_repeats(_matching_logs(folder, patterns))


def _matching_logs(folder: Path, patterns: Sequence[str]) -> list[FileLocation]:
    places = []
    for pattern in patterns:
        places += find_files(folder, pattern, ("log", "file"))
    return places


def _without_repeats(places: Sequence[FileLocation]) -> list[FileLocation]:
    distinct: dict[FileLocation, FileLocation] = {}
    for place in places:
        distinct.setdefault(_resolved(place), place)
    return list(distinct.values())


def _resolved(place: FileLocation) -> FileLocation:
    return FileLocation(place.path.resolve(), place.worksheet_or_range)


def log_headers(section: LogSection | None) -> list[str]:
    """Return the headers of the sheet's columns that give each run's log file and window."""
    if section is None:
        return []
    settings = (section.file, *(section.window or ()))
    columns = [setting.column for setting in settings if isinstance(setting, FromColumn)]
    return [column for column in columns if isinstance(column, str)]


def read_logs(campaign: Campaign, folder: Path, plan: InputPlan, rows: Rows, request: InputRequest) -> dict[int, Log]:
    """Return the log of each run for which one can be read. Problems are recorded in ``rows.problems``."""
    entries = _channel_entries(plan)
    if not campaign.log:
        rows.problems += [Problem("a channel needs a [log] table.", key=("inputs", name)) for name in entries]
        return {}
    if not entries:
        if not plan.problems:
            rows.problems.append(Problem("the table [log] is given, but no input is a channel.", key=("log",)))
        return {}
    if len(rows.names) > limits.LOGS:
        raise InputError(
            f"there are {len(rows.names):,} runs with a log; the limit is {limits.LOGS:,}. Split the campaign.",
            key=("log", "file"),
        )

    section = _with_inherited_options(campaign.log, campaign.sheet, has_sheet=bool(rows.tables))
    reader = _make_reader(section, folder, plan, request, has_sheet=bool(rows.tables))
    try:
        files, findings = _log_file_of_runs(section, folder, rows)
        bounds = [_window_bound_of_runs(bound, rows, campaign.sheet.date_order) for bound in section.window or ()]
    except InputError as error:
        rows.problems += error.problems
        return {}
    logs = _read_each_log(reader, files, bounds, rows)
    for log in logs.values():
        log.findings += findings
    return logs


def _with_inherited_options(section: LogSection, sheet: SheetSection, *, has_sheet: bool) -> LogSection:
    """Return the [log] section with the options of [sheet] that [log.sheet] does not set.

    If the campaign has a sheet of runs, those options describe that sheet, and only the date order is inherited.
    """
    if has_sheet:
        inherited = sheet.model_dump(include={"date_order"}, exclude_none=True)
    else:
        inherited = sheet.model_dump(exclude_none=True)
    options = inherited | section.sheet.model_dump(exclude_none=True)
    return section.model_copy(update={"sheet": SheetSection(**options)})


def _make_reader(
    section: LogSection, folder: Path, plan: InputPlan, request: InputRequest, *, has_sheet: bool
) -> LogReader:
    specs = [plan.specs[name] for name in plan.method_inputs]
    fits_curve = any(spec.series for spec in specs)
    accumulates = request.cumulative and any(spec.uses_decrease or spec.name == "duration" for spec in specs)
    fitted = [spec.name for spec in specs if spec.series or spec.uses_decrease or spec.accumulates]
    return LogReader(
        section=section,
        entries=_channel_entries(plan),
        specs=plan.specs,
        folder=folder,
        uses_whole_log=fits_curve or accumulates,
        fits_curve=fits_curve,
        fitted_inputs={channel for name in fitted for channel in logged_sources(plan, name)},
        options_hint=_OPTIONS_HINT if has_sheet else "",
    )


def logged_sources(plan: InputPlan, name: str) -> list[str]:
    """Return the input itself if it is a channel, or else the inputs in its formula that are channels."""
    if name in plan.entries and plan.entries[name].channel:
        return [name]
    sources = [source for operand in plan.formula_inputs(name) for source in logged_sources(plan, operand)]
    return list(dict.fromkeys(sources))


def _channel_entries(plan: InputPlan) -> dict[str, InputEntry]:
    return {name: entry for name, entry in plan.entries.items() if entry.channel}


def _read_each_log(
    reader: LogReader, files: Mapping[int, FileLocation], bounds: list[list[TimePoint]], rows: Rows
) -> dict[int, Log]:
    """Read each run's log. ``bounds`` is empty, or holds the runs' start times and their end times.

    Each file is opened once, and only one is in memory at a time.
    """
    runs_by_file = defaultdict(list)
    for run, place in files.items():
        if all(np.isfinite(bound[run].seconds) for bound in bounds):  # an unreadable cell has been refused already
            runs_by_file[place].append(run)

    def refuse(run: int, error: InputError) -> None:
        rows.unusable[rows.rows_by_run[run]] = True
        if run not in rows.exclusion_reasons:
            rows.problems += error.problems
        elif (name := relative_path(files[run].path, reader.folder)) not in rows.unusable_logs:
            with suppress(OSError):
                rows.unusable_logs[name] = sha256(files[run].path)

    logs = {}
    for place, runs in runs_by_file.items():
        try:
            file = reader.open(place)
        except InputError as error:
            for run in runs:
                refuse(run, error)
            continue
        for run in runs:
            try:
                logs[run] = reader.read(file, [bound[run] for bound in bounds], rows.exclusion_hint(run))
            except InputError as error:
                refuse(run, error)
        del file
    return dict(sorted(logs.items()))


def refuse_run(rows: Rows, run: int, log: Log, cause: str) -> None:
    """Refuse a run because of its log, unless the run is excluded."""
    rows.unusable[rows.rows_by_run[run]] = True
    if run not in rows.exclusion_reasons:
        rows.problems.append(Problem(cause + rows.exclusion_hint(run), log.label))


def _log_file_of_runs(section: LogSection, folder: Path, rows: Rows) -> tuple[dict[int, FileLocation], list[Finding]]:
    """Return each run's log file, and any notes on how the files were given to the runs."""
    if isinstance(section.file, FromColumn):
        return _log_files_from_column(section.file, folder, rows), []
    matches = _matching_logs(folder, section.patterns)
    files = _without_repeats(matches)
    run_count = len(rows.names)
    if any(isinstance(bound, FromColumn) for bound in section.window or ()):
        if len(files) == 1:
            return dict.fromkeys(range(run_count), files[0]), []
        if len(matches) == len(section.patterns) == run_count:  # a log is listed once for each of its runs
            return dict(enumerate(matches)), []
    findings = []
    if len(files) < len(matches):
        findings.append(_repeated_logs_note(matches, folder))
    if rows.tables and max(len(files), run_count) > 1:
        _require_log_for_each_run(section, len(files), run_count)
        if len(matches) > len(section.patterns):
            statement = "The logs that a glob matches are given to the runs of the sheet in the order of their names."
            findings.append(Finding("assumed", "note", statement, "Check the table of logs in the report."))
    return dict(enumerate(files)), findings


def _require_log_for_each_run(section: LogSection, log_count: int, run_count: int) -> None:
    """Refuse logs that cannot be paired with the runs of a sheet. Only a list states an order."""
    other_ways = (
        'name each run\'s log in a column: { column = "..." }. If one log holds all the runs, set window to the '
        "columns that give each run's start and end."
    )
    if isinstance(section.file, str):
        cause = f"with a sheet of runs, list the logs in the order of the runs, or {other_ways}"
        raise InputError(cause, key=("log", "file"))
    if log_count != run_count:
        cause = (
            f"the list gives {format_count(log_count, 'different log')} for {format_count(run_count, 'run')}. List one "
            f"log for each run, in the order of the runs, or {other_ways}"
        )
        raise InputError(cause, key=("log", "file"))


def _repeated_logs_note(matches: Sequence[FileLocation], folder: Path) -> Finding:
    counts = Counter(map(_resolved, matches))
    names = [
        quoted(relative_path(place.path, folder)) for place in _without_repeats(matches) if counts[_resolved(place)] > 1
    ]
    statement = f"[log] file lists {join_words(names)} more than once. A log counts once, where it is first listed."
    return Finding("assumed", "note", statement, "Check that no other log was meant.")


def _log_files_from_column(setting: FromColumn, folder: Path, rows: Rows) -> dict[int, FileLocation]:
    """Return the file that each run's cell names, in the folder of the sheet or in that of the campaign file."""
    if not rows.tables:
        raise InputError(_NO_SHEET_FOR_COLUMN, key=("log", "file"))
    columns = [table.column(setting.column) for table in rows.tables]
    files = {}
    for run, row in enumerate(rows.first_row.tolist()):
        sheet = int(rows.sheet_of_row[row])
        file_name = columns[sheet].texts[rows.line_of_row[row] - rows.sheet_starts[sheet]]
        sheet_folder = (folder / rows.tables[sheet].file).parent
        matches = [*matching_locations(sheet_folder, file_name), *matching_locations(folder, file_name)]
        distinct = list({match.path.resolve(): match for match in matches}.values())
        if len(distinct) == 1:
            files[run] = distinct[0]
        else:
            _refuse_log_name(rows, row, file_name, len(distinct), [column.label for column in columns])
    return files


def _refuse_log_name(rows: Rows, row: int, file_name: str, match_count: int, column_labels: list[str]) -> None:
    matches = "several files" if match_count else "no file"
    cause = f"{quoted(file_name)} names {matches} in the folders of the sheet and the campaign file."
    rows.refuse([row], lambda _: cause, column_labels)


def _window_bound_of_runs(bound: str | float | FromColumn, rows: Rows, date_order: str | None) -> list[TimePoint]:
    """Return the start, or the end, of each run's window."""
    if not isinstance(bound, FromColumn):
        try:
            return [TimePoint(to_seconds(bound))] * len(rows.names)
        except UnitError as error:
            raise InputError(f"{error}{_WINDOW_HINT}", key=("log", "window")) from None
    if not rows.tables:
        raise InputError(_NO_SHEET_FOR_COLUMN, key=("log", "window"))
    columns = [table.column(bound.column) for table in rows.tables]
    si_unit = None if all(map(holds_times, columns)) else "s"
    with hint_added(_WINDOW_UNIT_HINT):
        cells = read_cells(rows, columns, bound.unit, si_unit)
    selection = select_values(rows, cells.values, cells.blank_lines(rows))
    cells.refuse_unreadable(rows, selection.used_lines)
    lines = selection.source_lines[rows.first_row // rows.points_per_line].tolist()
    if not cells.times:
        return [TimePoint(cells.values[line]) for line in lines]
    sheets = rows.sheet_of_row[rows.first_row].tolist()
    return [
        TimePoint.from_clock(columns[sheet], cells.times[sheet], line - rows.sheet_starts[sheet], date_order)
        for sheet, line in zip(sheets, lines, strict=True)
    ]


def check_logs(
    logs: Mapping[int, Log], rows: Rows, inputs: Mapping[str, Reading], request: InputRequest
) -> list[Finding]:
    """Return the findings about the logs of the runs that are not excluded."""
    included = {run: log for run, log in logs.items() if run not in rows.exclusion_reasons}
    findings = merge_log_findings({rows.names[run]: log for run, log in included.items()})
    findings += check_shared_logs(included, rows)
    has_total = any(reading.is_rise for reading in inputs.values())  # it is scaled to the duration, with a note
    if request.cumulative and "duration" in inputs and not has_total:
        findings += check_log_durations(included, rows, inputs["duration"])
    return findings


def check_shared_logs(logs: Mapping[int, Log], rows: Rows) -> list[Finding]:
    """Return a warning if several runs use the same samples of one log."""
    run_counts = Counter(log.identity for log in logs.values())
    runs = [rows.names[run] for run, log in logs.items() if run_counts[log.identity] > 1]
    if not runs:
        return []
    statement = "These runs share a log with another run."
    return [Finding("assumed", "warning", statement, "Check the names of the files, and the windows.", runs=runs)]


def check_log_durations(logs: Mapping[int, Log], rows: Rows, duration: Reading) -> list[Finding]:
    """Return a warning if a log is averaged over a time that is very different from its run's duration."""
    durations = np.broadcast_to(duration.quantity.value, len(rows))[rows.first_row]
    runs = []
    for run, log in logs.items():
        averaging_time = np.ptp(log.time[log.window])
        if abs(averaging_time - durations[run]) > _DURATION_TOLERANCE * durations[run]:
            runs.append(rows.names[run])
    if not runs:
        return []
    statement = "The log is averaged over a time that differs from the duration by over a quarter."
    remedy = (
        "Check the duration. If the log is longer, set window under [log] to the start and end of the run. If it is "
        "shorter, check that the conditions were the same in the rest of the run."
    )
    return [Finding("assumed", "warning", statement, remedy, runs=runs)]
