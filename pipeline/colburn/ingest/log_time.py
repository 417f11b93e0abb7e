"""The time axis of a log: its time column, a restart of the logger, and the window that a run takes from it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from colburn.base.arrays import Array, Index
from colburn.base.errors import InputError, Problem
from colburn.base.findings import Finding, Severity
from colburn.base.units import UnitError, to_si
from colburn.base.wording import toml_string
from colburn.campaign.keys import LogSection
from colburn.ingest.log_gaps import MAX_GAP_FRACTION, empty_cells
from colburn.ingest.rows import MAX_LISTED_PROBLEMS
from colburn.sheets.cells import Duration
from colburn.sheets.conversion import convert_column, holds_times, require_unambiguous_times
from colburn.sheets.grid import parse_worksheet_and_range
from colburn.sheets.table import Column, Table
from colburn.sheets.times import DAY, AmbiguousTimeError, Times, unambiguous_elapsed_time

TIME_HEADERS = ("time", "elapsed time", "elapsed", "timestamp", "date time", "X_Value", "t")
_WHOLE_HEADER_RANKS = (2, 4)  # the ranks of a name that matches all of a header, loosely or letter for letter
_LEADING_COLUMNS = 3  # a column of clock times is looked for among this many
_FORMAT_SAMPLE_CELLS = 20  # a column's format is taken from this many of its first cells
_MAX_TIME_BEFORE_LOG = 3600  # s; a clock time this little before the first sample is on the same day
_MIDNIGHT_STEP = -0.75 * DAY  # a clock that goes back by more than this has passed midnight

_MINUTES_HINT = ' For minutes and seconds, write each end of the window as  { column = "...", unit = "mm:ss" }.'
_TIME_UNIT_HINT = ' For the time of a log, the unit goes under [log], as in  time = { unit = "..." }.'

# After a restart of the logger, the longest segment is used. These are fractions of all the samples.
_MIN_SEGMENT_FRACTION = 2 / 3  # with less, the log is refused
_CLEAR_SEGMENT_FRACTION = 0.8  # with more, the user gets a note instead of a warning

_Value = TypeVar("_Value", bound=np.generic)


@dataclass(frozen=True)
class TimePoint:
    """A point in time: either seconds on the log's own time axis, or a clock time."""

    seconds: float  # for a clock time, since midnight
    is_clock_time: bool = False
    # For a clock time with a date: the seconds since 1970, for each possible order of day and month.
    epoch_seconds: Mapping[str, float] = field(default_factory=dict)
    has_two_fields: bool = False  # written like 12:30, which may be hh:mm or mm:ss
    is_elapsed: bool = False  # in a workbook's format for elapsed time, such as [mm] or [h]:mm
    has_no_hours: bool = False  # that format counts minutes or seconds, so it cannot show a time of day

    @classmethod
    def from_clock(cls, column: Column, times: Times, row: int, date_order: str | None) -> "TimePoint":
        """Return the clock time in one row of a column."""
        days = {order: values[row] for order, values in times.days.items()}
        in_row = replace(times, clock=times.clock[row], days=days)
        epoch_seconds = {order: float(seconds) for order, seconds in in_row.seconds(date_order).items() if order}
        durations = [text for text in column.first_texts(_FORMAT_SAMPLE_CELLS) if isinstance(text, Duration)]
        return cls(
            times.clock[row],
            is_clock_time=True,
            epoch_seconds=epoch_seconds,
            has_two_fields=times.has_two_part_time,
            is_elapsed=bool(durations),
            has_no_hours=any(text.count(":") == 1 for text in durations),
        )

    def seconds_since(self, origin: "TimePoint") -> float:
        """Return this time on the axis of a log that starts at ``origin``."""
        if self.has_two_fields and not origin.is_clock_time:
            raise AmbiguousTimeError(f"its times could be hours and minutes, or minutes and seconds.{_MINUTES_HINT}")
        if not (self.is_clock_time and origin.is_clock_time):
            return self.seconds
        if self.epoch_seconds and origin.epoch_seconds:
            orders = [order for order in self.epoch_seconds if order in origin.epoch_seconds]
            return float(
                unambiguous_elapsed_time([self.epoch_seconds[order] - origin.epoch_seconds[order] for order in orders])
            )
        elapsed = (self.seconds - origin.seconds) % DAY
        if elapsed > DAY - _MAX_TIME_BEFORE_LOG:
            return elapsed - DAY
        return elapsed


@dataclass(frozen=True, kw_only=True)
class TimedTable:
    """The rows of a log that are used, with their times."""

    table: Table
    rows: Index  # the table's row for each sample; a row without a time is not a sample
    time: Array  # s
    origin: TimePoint  # where the time axis has its zero
    findings: list[Finding]
    options_hint: str = ""  # a sentence to follow advice about [sheet], if that table does not apply to the log

    def at_samples(self, values_by_row: NDArray[_Value]) -> NDArray[_Value]:
        """Return a column's value at each sample."""
        if len(self.rows) == len(values_by_row):
            return values_by_row
        return values_by_row[self.rows]

    def column(self, channel: str | int, si_unit: str | None) -> Column:
        """Return the column of a channel, or refuse."""
        hint = self.options_hint
        if len(self.table.matching_columns(channel)) > 1:
            hint = " For a log, write channel in place of column."
        with hint_added(hint):
            return self.table.column(channel, si_unit)

    def problem(self, cause: str, sample: int, column: Column | None = None) -> Problem:
        """Return a problem located at a sample."""
        return self.table.problem(cause, int(self.rows[sample]), column)

    def window(self, bounds: Sequence[TimePoint], exclusion_hint: str) -> slice:
        """Return the samples between a start and an end time, or all the samples if ``bounds`` is empty."""
        if not bounds:
            return slice(0, len(self.time))
        try:
            start_time, end_time = self._seconds_of(bounds)
        except AmbiguousTimeError as error:
            raise InputError(str(error), key=("log", "window")) from None
        samples = self.samples_between(start_time, end_time)
        if samples.stop - samples.start < 2:
            cause = (
                f"{start_time:g} s to {end_time:g} s holds fewer than 2 samples: the log runs from "
                f"{self.time[0]:g} s to {self.time[-1]:g} s. Give a start and a later end within that range."
            )
            if any(bound.has_two_fields for bound in bounds):
                cause += f" A time such as 12:30 was read as hours and minutes.{_MINUTES_HINT}"
            cause += exclusion_hint
            raise InputError(Problem(cause, self.table.label, key=("log", "window")))
        return samples

    def _seconds_of(self, bounds: Sequence[TimePoint]) -> list[float]:
        """Return the start and the end of a window on the log's axis. An elapsed time counts from the log's start.

        But a format such as [h]:mm is also used for times of day, and the log's own times may be elapsed times. Such
        a window is read like the log's times, if it then lies in the log.
        """
        start, end = (bound.seconds_since(self.origin) for bound in bounds)
        may_be_like_log = self.origin.is_elapsed or not any(bound.has_no_hours for bound in bounds)
        if may_be_like_log and start < self.time[-1] and end > self.time[0]:
            return [start, end]
        return [bound.seconds if bound.is_elapsed else bound.seconds_since(self.origin) for bound in bounds]

    def samples_between(self, start: float, end: float) -> slice:
        """Return the samples from one time to another [s], with both ends."""
        return slice(int(np.searchsorted(self.time, start)), int(np.searchsorted(self.time, end, side="right")))


@contextmanager
def hint_added(hint: str) -> Iterator[None]:
    """Add a sentence to each problem that is raised within the block."""
    try:
        yield
    except InputError as error:
        raise InputError(replace(problem, reason=problem.reason + hint) for problem in error.problems) from None


def with_time_axis(table: Table, section: LogSection, options_hint: str = "") -> TimedTable:
    """Return a log's table with the time of each sample, from its time column or from a stated time step."""
    if section.time.step is not None:
        time = np.arange(len(table)) * _time_step(section.time.step)
        return TimedTable(
            table=table,
            rows=np.arange(len(table)),
            time=time,
            origin=TimePoint(0),
            findings=[],
            options_hint=options_hint,
        )
    with hint_added(options_hint):
        column = time_column(table) if section.time.column is None else table.column(section.time.column)
        if column is None:
            cause = (
                'no time column was found. Under [log], name it with  time = { column = "...", unit = "s" }, or give '
                'the time between the lines with  time = { step = "1 s" }. '
            )
            raise InputError(table.problem(cause + table.columns_message))

    rows, time, clock_times = _read_seconds(table, column, section)
    segment, findings = _longest_segment(table, column, rows, time)
    if len(rows) < len(table):
        statement = "Some lines of the log have no time, and are left out. The other samples are used."
        findings.append(Finding("log-gap", "note", statement))
    rows, time = rows[segment], time[segment]
    if clock_times:
        time = time - time[0]
    if len(time) < 2 or time[-1] == time[0]:
        raise InputError(table.problem("the log spans no time: it needs at least two different times.", column=column))
    origin = TimePoint(0)
    if clock_times:
        origin = TimePoint.from_clock(column, clock_times, rows[0], section.sheet.date_order)
    table = table.slice_rows(slice(rows[0], rows[-1] + 1))
    return TimedTable(
        table=table, rows=rows - rows[0], time=time, origin=origin, findings=findings, options_hint=options_hint
    )


def window_advice(start: float, end: float) -> str:
    """Return the end of a sentence that says how to set the window to these times on the log's axis, in seconds."""
    return (
        f'with  window = ["{start:.13g} s", "{end:.13g} s"]  under [log]. With several runs, put the times in the '
        "columns that give each run its own window."
    )


def to_seconds(duration: str | float) -> float:
    """Convert a time with a unit, such as "9 min", to seconds. A number is in seconds already."""
    if isinstance(duration, str):
        return to_si(duration, "s")
    return duration


def _time_step(stated: str | float) -> float:
    try:
        step = to_seconds(stated)
    except UnitError as error:
        raise InputError(str(error), key=("log", "time", "step")) from None
    if not step > 0:
        raise InputError("it must be above zero.", key=("log", "time", "step"))
    return step


def time_column(table: Table) -> Column | None:
    """Return the column that is called time, or else one of the first columns that holds clock times."""
    for name in TIME_HEADERS:
        columns = [column for column in table.matching_columns(name) if _may_be_time_column(column, name)]
        if len(columns) == 1:
            return columns[0]
    return next((column for column in table.columns[:_LEADING_COLUMNS] if holds_times(column)), None)


def _may_be_time_column(column: Column, name: str) -> bool:
    """Return whether a column that matches a name for time can hold it.

    A header that only begins with the name needs a unit of time. The header T means a temperature.
    """
    header = column.header
    if header.name == "T":
        return False
    return not header.suffix_splits or header.match_rank(name) in _WHOLE_HEADER_RANKS or bool(column.unit_text("s"))


def _read_seconds(table: Table, column: Column, section: LogSection) -> tuple[Index, Array, Times | None]:
    """Return the rows that have a time, those times in seconds, and the clock times if the column holds such."""
    si_unit = None if holds_times(column) else "s"
    with hint_added(_TIME_UNIT_HINT):
        converted = convert_column(table, column, section.time.unit, si_unit)
    if len(converted.row_errors) == len(table):
        cause = 'the column holds no times. For a log without times, set  time = { step = "0.1 s" }  under [log].'
        raise InputError(table.problem(cause, column=column))
    is_empty = empty_cells(column, converted)
    if unreadable := [row for row in converted.row_errors if not is_empty[row]]:
        raise InputError(
            table.problem(converted.row_errors[row], row, column) for row in unreadable[:MAX_LISTED_PROBLEMS]
        )
    rows = np.flatnonzero(~is_empty)
    _refuse_long_gap_in_time(table, column, rows)
    clock_times = converted.times
    if clock_times is None:
        return rows, converted.values[rows], None
    try:
        require_unambiguous_times(column, clock_times)
        time = unambiguous_elapsed_time(
            [seconds[rows] - seconds[rows[0]] for seconds in clock_times.seconds(section.sheet.date_order).values()],
            "log.sheet",
        )
    except UnitError as error:
        raise InputError(table.problem(f"{error}{_TIME_UNIT_HINT}", column=column)) from None
    except AmbiguousTimeError as error:
        raise InputError(table.problem(str(error), column=column)) from None
    if not clock_times.days:
        midnights_passed = np.cumsum(np.diff(time, prepend=0) < _MIDNIGHT_STEP)
        time = time + DAY * midnights_passed
    return rows, time, clock_times


def _refuse_long_gap_in_time(table: Table, column: Column, rows: Index) -> None:
    """Refuse a log in which so many lines in a row have no time that a large part of it would be lost."""
    neighbours = np.concatenate([[-1], rows, [len(table)]])
    missing = np.diff(neighbours) - 1
    longest = np.argmax(missing)
    if missing[longest] > max(MAX_GAP_FRACTION * len(table), 1):
        cause = (
            f"the time is missing on {missing[longest]:,} lines from here. Fill it in. If the lines are equally spaced "
            'in time, you can instead give that spacing under [log], as in  time = { step = "1 s" }.'
        )
        raise InputError(table.problem(cause, neighbours[longest] + 1, column))


def _longest_segment(table: Table, column: Column, rows: Index, time: Array) -> tuple[slice, list[Finding]]:
    """Return the longest segment in which the time does not go backwards, as it does when a logger is restarted.

    That segment is taken as the run if it is most of the log. Otherwise the log is refused.
    """
    restarts = np.flatnonzero(np.diff(time) < 0) + 1
    if not len(restarts):
        return slice(0, len(time)), []
    boundaries = np.concatenate([[0], restarts, [len(time)]])
    longest = int(np.argmax(np.diff(boundaries)))
    start, stop = boundaries[longest : longest + 2].tolist()
    first_line, last_line = table.lines[rows[[start, stop - 1]]].tolist()
    if stop - start < _MIN_SEGMENT_FRACTION * len(time):
        cause = (
            "the time goes backwards, as when a logger is restarted, and either part could be the run. "
            + _line_range_advice(table, first_line, last_line)
        )
        raise InputError(table.problem(cause, rows[restarts[0]], column))
    restart_line = table.lines[rows[restarts[0]]]
    statement = (
        f"{table.name}: the time goes backwards on line {restart_line}, as when a logger is restarted. "
        f"Only the longest part is used, lines {first_line} to {last_line}."
    )
    severity: Severity = "note" if stop - start > _CLEAR_SEGMENT_FRACTION * len(time) else "warning"
    return slice(start, stop), [Finding("rows-skipped", severity, statement, "Check that this part is the run.")]


def _line_range_advice(table: Table, first_line: int, last_line: int) -> str:
    """Return a sentence that says how to read only these lines of a log. They have no header of their own."""
    lines = f"{first_line}:{last_line}"
    worksheet, _ = parse_worksheet_and_range(table.worksheet_or_range)
    if worksheet:
        lines = f"{worksheet}!{lines}"
    headers = []
    for column in table.columns:
        header = column.label
        if column.header.unit and column.header.unit not in header:  # it is in a row of units
            header += f" [{column.header.unit}]"
        headers.append(toml_string(header))
    return (
        f"Give the run's lines after the file name, as in {PurePosixPath(table.file).name}#{lines}, and add  "
        f"columns = [{', '.join(headers)}]  under [log.sheet]."
    )
