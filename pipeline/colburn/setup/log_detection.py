"""Decide whether a table is a log of one run, and measure how its temperatures change."""

import numpy as np

from colburn.base.arrays import Array
from colburn.base.errors import InputError
from colburn.campaign.keys import LogSection
from colburn.ingest.log_time import time_column, with_time_axis
from colburn.ingest.run_names import OTHER_RUN_HEADERS, find_unitless_column, run_column
from colburn.setup.candidates import Candidate

_FEWEST, _SURELY = 5, 40  # rows
_SETTING_UNITS = ("m/s", "m³/s", "kg/s", "rev/s")


def _seconds(clock: Candidate) -> Array:
    if not clock.is_clock:
        return clock.values
    section = {"file": "", "time": {"column": clock.column.number}, "sheet": {"date_order": "day-first"}}
    try:
        return with_time_axis(clock.table, LogSection.model_validate(section)).time
    except InputError:
        return np.zeros(0)


def _is_a_setting(candidate: Candidate) -> bool:
    """Whether this is a speed or a flow, or the like, that is changed from row to row."""
    is_speed = candidate.tags & {"velocity", "flow", "rotation", "dynamic", "manometer"} or any(
        map(candidate.unit_for, _SETTING_UNITS)
    )
    return bool(
        is_speed and len(candidate.values) and np.ptp(candidate.values) > 0.3 * np.max(np.abs(candidate.values))
    )


def clock_of(candidates: list[Candidate]) -> Candidate | None:
    """The column of times, if the rows are samples of one run and not runs of their own."""
    if not candidates or len(table := candidates[0].table) < _FEWEST:
        return None
    named = time_column(table)
    clocks = [candidate for candidate in candidates if candidate.column is named]
    clocks += [candidate for candidate in candidates[:3] if candidate.unit_for("s") or candidate.tags & {"duration"}]
    if not clocks or run_column(table, None) or any(candidate.tags & {"before", "after"} for candidate in candidates):
        return None
    steps = np.diff(seconds := _seconds(clocks[0]))
    if len(steps) < _FEWEST - 1 or np.mean(steps >= 0) < 0.8 or np.mean(steps > 0) < 0.05:
        return None
    if len(table) >= _SURELY and not find_unitless_column(table, OTHER_RUN_HEADERS):
        return clocks[0]
    usual = np.median(steps)
    is_regular = np.mean(np.abs(steps - usual) <= 0.2 * usual) > 0.8
    starts_at_zero = seconds[0] == 0 and not clocks[0].is_clock
    if any(map(_is_a_setting, candidates)) or (clocks[0].is_clock and usual > 300):
        return None
    return clocks[0] if is_regular or starts_at_zero else None


def first_stretch(clock: Candidate) -> int | None:
    """The rows before the time first goes back, where the log is several runs one below the other."""
    times = clock.column.numbers.values
    rows = np.flatnonzero(np.isfinite(times))
    backs = np.flatnonzero(np.diff(times[rows]) < 0)
    if clock.is_clock or not len(backs):
        return None
    lengths = np.diff([-1, *backs, len(rows) - 1])
    return int(rows[backs[0]]) + 1 if max(lengths) < 2 / 3 * len(rows) else None


def ends(channel: Candidate) -> tuple[float, float]:
    """A temperature at the start of the log and at its end."""
    values = channel.in_si("K")
    count = max(1, len(values) // 100)
    return float(np.median(values[:count])), float(np.median(values[-count:]))


def swing(channel: Candidate) -> float:
    """How far a temperature moves, stray samples aside."""
    return float(np.ptp(np.percentile(channel.in_si("K"), [0.5, 99.5])))
