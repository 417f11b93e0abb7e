"""The logged readings against time."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from colburn.base.units import Unit
from colburn.base.us_units import shown_unit
from colburn.ingest.log_channels import Log
from colburn.plots import style
from colburn.results.priority import runs_by_priority
from colburn.results.record import AnalysisRecord, AnalysisResult, record_of

MOST_LOGS, WORST_LOGS = 12, 4  # beyond the first number, only the second are told apart
_BACKGROUND_POINTS = 100_000  # shared among the logs of an overview
_UNUSED = "#bbbbbb"


def log_unit(stages: AnalysisRecord, name: str) -> Unit:
    """The log's own unit, unless the report is in US units."""
    reading = stages.readings.inputs[name]
    if stages.units == "US" and reading.spec and not reading.unit.basis:
        return shown_unit(reading.spec.unit, "US", name)
    return reading.unit


def _overview(ax: Axes, logs: list[Log], name: str, unit: Unit) -> None:
    """Every log, faintly, in one picture."""
    lines = []
    for log in logs:
        some = slice(None, None, 1 + len(log.time) * len(logs) // _BACKGROUND_POINTS)
        lines.append(np.column_stack([log.time[some], unit.from_si(log.traces[name].values[some])]))
    label = f"all {len(logs):,} logs"
    ax.add_collection(LineCollection(lines, colors="#d5dde3", linewidths=0.5, rasterized=True, zorder=1, label=label))


def _one_log(ax: Axes, log: Log, name: str, unit: Unit, *, in_legend: bool) -> None:
    values = unit.from_si(log.traces[name].values)
    time, used = log.time[log.window], values[log.window]
    if len(time) < len(log.time):
        ax.plot(log.time, values, color=_UNUSED, linewidth=0.9, label="not used" * in_legend)
    ax.plot(time, used, color=style.COLOURS[0], linewidth=0.9, label="window" * in_legend)
    ax.plot(time[[0, -1]], used[[0, -1]], "|", color=style.INK, markersize=9)
    if log.fitted is not None and name == "body_temperature":
        fitted = unit.from_si(log.fitted)
        ax.plot(time, fitted, "--", color=style.INK, linewidth=0.7, label="fitted balance" * in_legend)


def _name_it(ax: Axes, log: Log, name: str, unit: Unit, label: str, along: float) -> None:
    time, values = log.time[log.window], log.traces[name].values[log.window]
    at = int(along * len(time))
    box: dict[str, Any] = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}
    point = time[at], unit.from_si(values[at])
    ax.annotate(label, point, ha="center", va="center", size=7, family=style.families(label), bbox=box)


def trace(result: AnalysisResult, ax: Axes | None = None, *, name: str | None = None) -> Axes:
    """One logged input in every run, dark inside the window that was used. ``name`` defaults to the first.

    Of many logs, only the worst few are dark.
    """
    stages = record_of(result)
    logs = stages.readings.logs
    if not logs:
        raise ValueError("this campaign has no logs")
    name = name or next(iter(next(iter(logs.values())).traces))
    unit, runs = log_unit(stages, name), list(logs)
    with style.drawing(ax, stages.simulated) as ax:
        if len(logs) > MOST_LOGS:
            _overview(ax, list(logs.values()), name, unit)
            runs = runs_by_priority(stages, WORST_LOGS, among=np.array(runs)).tolist()
        for place, run in enumerate(runs):
            _one_log(ax, logs[run], name, unit, in_legend=place == 0)
            if len(logs) > 1:
                label = style.users_text(stages.reduced.names[run], str(run + 1), 10)
                _name_it(ax, logs[run], name, unit, label, (place + 2) / (2 * len(runs) + 4))
        words = name.replace("_", " ") if stages.readings.inputs[name].spec else name
        label = style.users_text(words + (unit.text and f" / {unit.text.replace('deg', '°')}"), "reading", 60)
        ax.set_xlabel("time / s")
        ax.set_ylabel(label, family=style.families(label))
        style.legend(ax)
    return ax
