"""The plot of logged readings against time."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from colburn.base.units import Unit
from colburn.base.us_units import display_unit
from colburn.ingest.log_channels import Log
from colburn.plots import style
from colburn.results.priority import runs_by_priority
from colburn.results.record import AnalysisRecord, AnalysisResult, record_of

MAX_HIGHLIGHTED_LOGS = 12  # up to this number, every log is highlighted
PRIORITY_LOG_COUNT = 4  # of more logs, only this many are highlighted: those that most need checking

_BACKGROUND_POINTS = 100_000  # in all the background lines together
_BACKGROUND_COLOUR, _UNUSED_COLOUR = "#d5dde3", "#bbbbbb"


def log_unit(record: AnalysisRecord, input_name: str) -> Unit:
    """Return the unit in which a logged input is shown: the log's own, unless the report is in US units."""
    reading = record.readings.inputs[input_name]
    if record.units == "US" and reading.spec and not reading.unit.basis:
        return display_unit(reading.spec.unit, "US", is_temperature=reading.spec.is_temperature)
    return reading.unit


def trace(result: AnalysisResult, ax: Axes | None = None, *, name: str | None = None) -> Axes:
    """Plot one logged input against time for every run, with the time window that was used in a darker colour.

    If there are more than 12 logs, only the four that most need checking are highlighted.

    Parameters
    ----------
    result : Result
        A result of `colburn.analyse`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.
    name : str, optional
        The name of the input, such as "body_temperature". By default it is the first that is logged.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If the campaign has no logs.
    KeyError
        If no input of this name is logged.
    """
    record = record_of(result)
    logs = record.readings.logs
    if not logs:
        raise ValueError("this campaign has no logs")
    runs = list(logs)
    name = name or next(iter(logs[runs[0]].traces))
    unit = log_unit(record, name)
    with style.styled_axes(ax, record.simulated) as ax:
        grey_label = "not used"
        if len(logs) > MAX_HIGHLIGHTED_LOGS:
            grey_label = "rest of the log"  # which may hold other runs
            _draw_background(ax, list(logs.values()), name, unit)
            runs = runs_by_priority(record, PRIORITY_LOG_COUNT, among=np.array(runs)).tolist()
        _draw_unused_parts(ax, [logs[run] for run in runs], name, unit, grey_label)
        for index, run in enumerate(runs):
            _draw_window(ax, logs[run], name, unit, in_legend=index == 0)
            if len(logs) > 1:
                label = style.user_text_label(record.runs.names[run], str(run + 1), 10)
                window_fraction = (index + 2) / (2 * len(runs) + 4)  # staggered, so that the labels do not overlap
                _label_log(ax, logs[run], name, unit, label, window_fraction)
        y_label = _y_label(record, name, unit)
        ax.set_xlabel("time / s")
        ax.set_ylabel(y_label, family=style.font_families(y_label))
        style.add_legend(ax)
    return ax


def _one_log_of_each_file(logs: list[Log], input_name: str) -> list[Log]:
    """Leave out the logs whose whole time series is that of another, because their runs share a file."""
    return list({id(log.traces[input_name].whole_values): log for log in logs}.values())


def _draw_background(ax: Axes, logs: list[Log], input_name: str, unit: Unit) -> None:
    """Draw every log as a faint line."""
    lines = []
    logs = _one_log_of_each_file(logs, input_name)
    if len(logs) == 1:  # it is drawn with the highlighted runs
        return
    for log in logs:
        step = 1 + len(log.whole_time) * len(logs) // _BACKGROUND_POINTS
        values = unit.from_si(log.traces[input_name].whole_values[::step])
        lines.append(np.column_stack([log.whole_time[::step], values]))
    label = f"all {len(logs):,} logs"
    ax.add_collection(
        LineCollection(lines, colors=_BACKGROUND_COLOUR, linewidths=0.5, rasterized=True, zorder=1, label=label)
    )


def _draw_unused_parts(ax: Axes, logs: list[Log], input_name: str, unit: Unit, label: str) -> None:
    """Draw in grey each whole log that extends beyond a run's time window."""
    longer = [log for log in logs if np.ptp(log.time[log.window]) < np.ptp(log.whole_time)]
    for log in _one_log_of_each_file(longer, input_name):
        values = unit.from_si(log.traces[input_name].whole_values)
        ax.plot(log.whole_time, values, color=_UNUSED_COLOUR, linewidth=0.9, label=label)
        label = ""


def _draw_window(ax: Axes, log: Log, input_name: str, unit: Unit, *, in_legend: bool) -> None:
    """Draw the samples in one log's time window, and the fitted temperature history if there is one."""
    window_label = fitted_label = ""
    if in_legend:
        window_label, fitted_label = "time window", "fitted model"
    window_time, window_values = log.time[log.window], unit.from_si(log.traces[input_name].values[log.window])
    measured = log.measured_blocks([input_name])
    marker = "." if len(measured) < len(window_time) else ""  # the dots show where there are gaps
    ax.plot(
        window_time[measured],
        window_values[measured],
        color=style.COLOURS[0],
        linewidth=0.9,
        marker=marker,
        markersize=3,
        label=window_label,
    )
    ax.plot(window_time[[0, -1]], window_values[[0, -1]], "|", color=style.BLACK, markersize=9)
    fitted = log.traces[input_name].fitted
    if fitted is not None:
        ax.plot(window_time, unit.from_si(fitted), "--", color=style.BLACK, linewidth=0.7, label=fitted_label)


def _label_log(ax: Axes, log: Log, input_name: str, unit: Unit, label: str, window_fraction: float) -> None:
    """Write a label on a log's line, at a fraction of its time window."""
    time, values = log.time[log.window], log.traces[input_name].values[log.window]
    index = int(window_fraction * len(time))
    box: dict[str, Any] = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}
    point = time[index], unit.from_si(values[index])
    ax.annotate(label, point, ha="center", va="center", size=7, family=style.font_families(label), bbox=box)


def _y_label(record: AnalysisRecord, input_name: str, unit: Unit) -> str:
    label = input_name
    if record.readings.inputs[input_name].spec:  # a helper keeps the user's own spelling
        label = input_name.replace("_", " ")
    if unit.text:
        label += f" / {unit.text.replace('deg', '°')}"
    return style.user_text_label(label, "reading", 60)
