"""A log's time: its column, a clock that was started again, and the window that a run takes from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from colburn.base.arrays import Array
from colburn.base.errors import InputError, Problem
from colburn.base.findings import Finding
from colburn.base.units import UnitError, to_si
from colburn.campaign.keys import LogSection
from colburn.sheets.conversion import convert, holds_times, require_unambiguous
from colburn.sheets.table import Column, Table
from colburn.sheets.times import DAY, TimeError, Times, agreed

TIME_NAMES = ("time", "elapsed time", "elapsed", "timestamp", "date time", "X_Value", "t")
_MOSTLY, _FALSE_START = 2 / 3, 0.8  # fractions of the samples


@dataclass(frozen=True)
class Moment:
    """Seconds into a log; or, if ``on_clock``, since midnight, with the same since 1970 in each order of the date."""

    seconds: float
    on_clock: bool = False
    dated: Mapping[str, float] = field(default_factory=dict)
    two_part: bool = False

    @classmethod
    def of(cls, times: Times, row: int, date_order: str | None) -> "Moment":
        dated = {order: values[row] for order, values in times.seconds(date_order).items() if order}
        return cls(times.clock[row], on_clock=True, dated=dated, two_part=times.two_part)

    def since(self, origin: "Moment") -> float:
        if self.two_part and not origin.on_clock:
            raise TimeError('its times could be hours and minutes, or minutes and seconds. Add  unit = "mm:ss".')
        if not (self.on_clock and origin.on_clock):
            return self.seconds
        if self.dated and origin.dated:
            return float(
                agreed([self.dated[order] - origin.dated[order] for order in self.dated if order in origin.dated])
            )
        after = (self.seconds - origin.seconds) % DAY
        return after - DAY if after > DAY - 3600 else after  # a little before the first sample is not the next day


@dataclass(frozen=True, kw_only=True)
class Timed:
    """The rows of a log that are used, and their times in seconds."""

    table: Table
    time: Array
    origin: Moment
    findings: list[Finding]

    def window(self, ends: Sequence[Moment]) -> slice:
        if not ends:
            return slice(0, len(self.time))
        try:
            first, last = (end.since(self.origin) for end in ends)
        except TimeError as error:
            raise InputError(f"[log] window: {error}") from None
        part = slice(int(np.searchsorted(self.time, first)), int(np.searchsorted(self.time, last, side="right")))
        if part.stop - part.start < 2:
            cause = (
                f"[log] window, {first:g} s to {last:g} s, holds fewer than 2 samples: the log runs from "
                f"{self.time[0]:g} s to {self.time[-1]:g} s."
            )
            raise InputError(Problem(cause, self.table.label))
        return part


def timed(table: Table, section: LogSection) -> Timed:
    if section.time.step is not None:
        return Timed(table=table, time=np.arange(len(table)) * _step(section.time.step), origin=Moment(0), findings=[])
    column = time_column(table) if section.time.column is None else table.column(section.time.column)
    if column is None:
        cause = 'no time column was found. Name it with  time = { column = "...", unit = "s" }  under [log]. '
        raise InputError(table.problem(cause + table.contents))
    time, times = _seconds(table, column, section)
    part, findings = _one_stretch(table, column, time)
    time = time[part] - (time[part.start] if times else 0)
    if len(time) < 2 or time[-1] == time[0]:
        raise InputError(table.problem("the log spans no time.", column=column))
    origin = Moment.of(times, part.start, section.sheet.date_order) if times else Moment(0)
    return Timed(table=table.rows(part), time=time, origin=origin, findings=findings)


def _step(given: str | float) -> float:
    try:
        step = to_si(given, "s") if isinstance(given, str) else given
    except UnitError as error:
        raise InputError(f"[log] time.step: {error}") from None
    if not step > 0:
        raise InputError("[log] time.step must be above zero.")
    return step


def time_column(table: Table) -> Column | None:
    """The column that is called time, or that holds clock times. A name that only begins so needs a unit of time."""
    for name in TIME_NAMES:
        found = [column for column in table.matches(name) if column.header.name != "T"]
        found = [one for one in found if not one.header.splits or one.header.rank(name) in (2, 4) or one.unit_text("s")]
        if len(found) == 1:
            return found[0]
    return next((column for column in table.columns[:3] if holds_times(column)), None)


def _seconds(table: Table, column: Column, section: LogSection) -> tuple[Array, Times | None]:
    converted = convert(table, column, section.time.unit, None if holds_times(column) else "s")
    if len(converted.causes) == len(table):
        cause = 'there are no times. For a log with no clock set  time = { step = "0.1 s" }  under [log].'
        raise InputError(table.problem(cause, column=column))
    if converted.causes:
        raise InputError([table.problem(cause, row, column) for row, cause in converted.causes.items()][:1000])
    if (times := converted.times) is None:
        return converted.values, None
    try:
        require_unambiguous(column, times)
        time = agreed([seconds - seconds[0] for seconds in times.seconds(section.sheet.date_order).values()])
    except (UnitError, TimeError) as error:
        raise InputError(table.problem(str(error).replace("[sheet]", "[log.sheet]"), column=column)) from None
    if not times.days:
        time = time + DAY * np.cumsum(np.diff(time, prepend=0) < -0.75 * DAY)  # across midnight
    return time, times


def _one_stretch(table: Table, column: Column, time: Array) -> tuple[slice, list[Finding]]:
    """Where the time goes back, the logger was started again. The stretch that is most of the log is the run."""
    edges = np.concatenate([[0], np.flatnonzero(np.diff(time) < 0) + 1, [len(time)]])
    if len(edges) == 2:
        return slice(0, len(time)), []
    longest = int(np.argmax(np.diff(edges)))
    start, stop = edges[longest : longest + 2].tolist()
    first, last = table.lines[[start, stop - 1]].tolist()
    if stop - start < _MOSTLY * len(time):
        cause = (
            "the time goes backwards, as when a logger is restarted, and either part could be the run. Name its lines "
            f"after the file's name, as in {table.file.rpartition('/')[2]}#{first}:{last}, and its columns "
            "under [log.sheet]."
        )
        raise InputError(table.problem(cause, edges[1], column))
    message = (
        f"{table.name}: the time goes backwards on line {table.lines[edges[1]]}, as when a logger is restarted. Only "
        f"the longest stretch is used, lines {first} to {last}."
    )
    return slice(start, stop), [
        Finding("rows-skipped", "note" if stop - start > _FALSE_START * len(time) else "warning", message)
    ]
