"""Which log, and which part of it, belongs to each run."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from colburn.base import limits
from colburn.base.errors import InputError, Problem
from colburn.base.files import Place, matching_places
from colburn.base.findings import Finding
from colburn.base.units import UnitError, to_si
from colburn.base.wording import quoted
from colburn.campaign.keys import Campaign, FromColumn, LogSection, SheetSection
from colburn.ingest.column_values import pick, read_cells
from colburn.ingest.input_plan import Plan
from colburn.ingest.input_reading import Reading
from colburn.ingest.log_channels import Log, LogReader
from colburn.ingest.log_time import Moment
from colburn.ingest.requirements import InputRequest
from colburn.ingest.rows import Rows
from colburn.sheets.conversion import holds_times
from colburn.sheets.reader import worksheets_of


def matching(folder: Path, pattern: str, key: str) -> list[Place]:
    if found := matching_places(folder, pattern):
        return [place for one in found for place in worksheets_of(one)]
    raise InputError(f"{key} {quoted(pattern, 200)} matches no file. Paths start from the campaign file's folder.")


def log_columns(section: LogSection | None) -> list[str]:
    """The headers under which the sheet names each run's log and window."""
    given = (section.file, *(section.window or ())) if section else ()
    return [one.column for one in given if isinstance(one, FromColumn) and isinstance(one.column, str)]


def _places(section: LogSection, folder: Path, rows: Rows) -> dict[int, Place]:
    if isinstance(section.file, str):
        places = matching(folder, section.file, "[log] file")
        if len(places) == 1 and any(isinstance(end, FromColumn) for end in section.window or ()):
            return dict.fromkeys(range(len(rows.names)), places[0])
        if rows.tables and max(len(places), len(rows.names)) > 1:
            raise InputError(
                '[log] file: with a sheet of runs, name each run\'s log in a column: { column = "..." }. For one log '
                "of all the runs, name the columns of their window."
            )
        return dict(enumerate(places))
    if not rows.tables:
        raise InputError("[log] file names a column, but there is no sheet: the campaign has no data key.")
    columns = [table.column(section.file.column) for table in rows.tables]
    found = {}
    for run, row in enumerate(rows.first_row.tolist()):
        sheet = int(rows.sheet[row])
        name = columns[sheet].texts[rows.line_of_row[row] - rows.starts[sheet]]
        homes = ((folder / rows.tables[sheet].file).parent, folder)
        places = list({one.path.resolve(): one for home in homes for one in matching_places(home, name)}.values())
        if len(places) == 1:
            found[run] = places[0]
        else:
            cause = (
                f"{quoted(name)} names {'several files' if places else 'no file'} beside the sheet or the "
                "campaign file."
            )
            rows.refuse([row], lambda _, cause=cause: cause, [column.label for column in columns])  # type: ignore[misc]
    return found


def _moments(end: str | float | FromColumn, rows: Rows, date_order: str | None) -> list[Moment]:
    """One end of each run's window."""
    if not isinstance(end, FromColumn):
        try:
            return [Moment(to_si(end, "s") if isinstance(end, str) else end)] * len(rows.names)
        except UnitError as error:
            raise InputError(f"[log] window: {error}") from None
    if not rows.tables:
        raise InputError("[log] window names a column, but there is no sheet: the campaign has no data key.")
    columns = [table.column(end.column) for table in rows.tables]
    cells = read_cells(rows, columns, end.unit, None if all(map(holds_times, columns)) else "s")
    picked = pick(rows, cells.values, cells.blank(rows))
    cells.require(rows, picked.used)
    lines = picked.lines[rows.first_row // rows.points].tolist()
    if not cells.times:
        return [Moment(cells.values[line]) for line in lines]
    sheets = rows.sheet[rows.first_row].tolist()
    return [Moment.of(cells.times[i], line - rows.starts[i], date_order) for i, line in zip(sheets, lines, strict=True)]


def read_logs(campaign: Campaign, folder: Path, plan: Plan, rows: Rows, request: InputRequest) -> dict[int, Log]:
    entries = {name: entry for name, entry in plan.entries.items() if entry.channel}
    if not (campaign.log and entries):
        rows.problems += [Problem(f"[inputs] {name}: a channel needs a [log] table.") for name in entries]
        if campaign.log and not plan.problems:
            rows.problems.append(Problem("[log] is given, but no input is a channel."))
        return {}
    if (count := len(rows.names)) > limits.LOGS:
        raise InputError(
            f"[log] there are {count:,} runs with a log; the limit is {limits.LOGS:,}. Split the campaign."
        )
    chosen = [plan.known[name] for name in plan.chosen]
    series = any(item.series for item in chosen)
    inherited = campaign.sheet.model_dump(include={"date_order"} if rows.tables else None, exclude_none=True)
    options = SheetSection(**inherited | campaign.log.sheet.model_dump(exclude_none=True))
    reader = LogReader(
        section=campaign.log.model_copy(update={"sheet": options}),
        entries=entries,
        known=plan.known,
        folder=folder,
        whole=series or (request.cumulative and any(item.uses_decrease or item.name == "duration" for item in chosen)),
        is_curve=series,
    )
    try:
        places = _places(campaign.log, folder, rows)
        ends = [_moments(end, rows, campaign.sheet.date_order) for end in campaign.log.window or ()]
    except InputError as error:
        rows.problems += error.problems
        return {}
    logs = {}
    for run, place in places.items():
        try:
            if all(np.isfinite(end[run].seconds) for end in ends):
                logs[run] = reader.read(place, [end[run] for end in ends])
        except InputError as error:
            rows.unusable[rows.members[run]] = True
            rows.problems += [] if run in rows.reasons else error.problems
    return logs


def doubtful_logs(logs: Mapping[int, Log], rows: Rows, duration: Reading | None) -> list[Finding]:
    """Logs that serve two runs, or that are averaged over a time unlike the run's."""
    logs = {run: log for run, log in logs.items() if run not in rows.reasons}
    digests = Counter(log.identity for log in logs.values())
    doubts = {
        "These runs share a log with another. Check the names of the files.": [
            run for run, log in logs.items() if digests[log.identity] > 1
        ]
    }
    if duration:
        seconds = np.broadcast_to(duration.quantity.value, len(rows))[rows.first_row]
        unlike = [
            run for run, log in logs.items() if abs(np.ptp(log.time[log.window]) - seconds[run]) > 0.25 * seconds[run]
        ]
        doubts[
            "The log is averaged over a time that differs from the duration by over a quarter. Set window under [log] "
            "to the run itself."
        ] = unlike
    return [
        Finding("assumed", "warning", message, runs=[rows.names[run] for run in runs])
        for message, runs in doubts.items()
        if runs
    ]
