"""Plots that belong to one kind of rig: the Wilson plot of a heat exchanger, and the temperatures along a fin."""

import numpy as np
from matplotlib.axes import Axes

from colburn.base.units import Unit
from colburn.base.us_units import display_unit
from colburn.physics.constants import ZERO_CELSIUS
from colburn.plots import marks, style
from colburn.plots.local_values import coordinate_unit, runs_to_show
from colburn.results.record import AnalysisResult, record_of
from colburn.uncertainty.quantity import Estimate


def wilson(result: AnalysisResult, ax: Axes | None = None) -> Axes:
    """Draw the Wilson plot: the overall thermal resistance 1/(UA) against that of the tested side, 1/(hA).

    The line is 1/(UA) = 1/(hA) + R (Wilson, 1915). It meets the vertical axis at the constant resistance R of the wall,
    the fouling and the other side. If the other side's resistance is fitted as a power of its flow, that is first
    subtracted from each run.

    Parameters
    ----------
    result : Result
        A result of `colburn.analyse`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If the result has no fit by the Wilson method.
    """
    record = record_of(result)
    wilson_plot = record.wilson
    if wilson_plot is None:
        raise ValueError("this result has no Wilson plot")
    scale = 1e3 / display_unit("K/W", record.units).scale
    unit = "mK/W"
    if record.units == "US":
        unit = "10⁻³ h °F/Btu"
    points = scale * np.array([wilson_plot.tested_side, wilson_plot.overall, wilson_plot.u_overall])
    curve_indices = {curve.fit: index for index, curve in enumerate(record.curves)}

    with style.styled_axes(ax, record.simulated) as ax:
        for style_index, fit, _ in marks.shown_correlations(record):
            x, y, u_y = points[:, fit.run_indices]
            index = curve_indices[fit]
            label = style.user_text_label(record.curves[index].name, f"curve {index + 1}") or "runs"
            style.draw_markers(
                ax, x, y, (np.zeros(len(x)), u_y), style_index, label, crowded=len(x) > style.MAX_UNCROWDED_POINTS
            )
            resistance = fit.series_resistances[wilson_plot.constant.coefficient.name].estimate()
            _draw_wilson_line(ax, resistance, scale, x.max(), style_index)
        y_name = "1/($UA$)"
        if len(wilson_plot.resistances) > 1:
            y_name += " minus the other side"
        ax.set(xlabel=f"1/($hA$) of the tested side / ({unit})", ylabel=f"{y_name} / ({unit})")
        ax.set_ylim(bottom=min(0, ax.get_ylim()[0]))
        style.add_legend(ax)
    return ax


def _draw_wilson_line(ax: Axes, resistance: Estimate, scale: float, largest_x: float, style_index: int) -> None:
    """Draw the line of slope 1, and its intercept with the 95 % interval."""
    intercept = scale * resistance.value
    x = np.array([0, 1.05 * largest_x])
    ax.plot(x, x + intercept, color=style.series_colour(style_index), linewidth=1)
    bar_lengths = scale * np.abs(np.subtract(resistance.interval, resistance.value))[:, None]
    label = ""
    if style_index == 0:
        label = "constant resistance, with its 95 % interval"
    ax.errorbar(0, intercept, bar_lengths, marker="D", color=style.BLACK, capsize=3, linestyle="", label=label)


def fin_profile(result: AnalysisResult, ax: Axes | None = None) -> Axes:
    """Plot the temperatures measured along a fin, with the profile that was fitted to each run.

    At most six runs are shown.

    Parameters
    ----------
    result : Result
        A result of `colburn.analyse`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If the campaign has no temperatures along a fin.
    """
    record = record_of(result)
    if record.scan is None or record.scan.fitted_profile is None:
        raise ValueError("this campaign has no temperatures along a fin")
    scan, profile = record.scan.points, record.scan.fitted_profile
    x_unit = coordinate_unit(record, scan.coordinate)
    y_unit = Unit("°C", offset=ZERO_CELSIUS)
    if record.units == "US":
        y_unit = display_unit("K", "US", is_temperature=True)

    with style.styled_axes(ax, record.simulated) as ax:
        for series, run in enumerate(runs_to_show(record)):
            is_in_run = scan.run_of_row == run
            label = "run " + style.user_text_label(record.runs.names[run], str(run + 1), 20)
            x, y = x_unit.from_si(scan.position[is_in_run]), y_unit.from_si(profile.measured[is_in_run])
            style.draw_markers(ax, x, y, None, series, label, crowded=False)
            x, y = x_unit.from_si(profile.curve_positions[run]), y_unit.from_si(profile.curve_temperatures[run])
            ax.plot(x, y, color=style.series_colour(series), linewidth=1)
        ax.set(xlabel=f"{profile.position_label} / {x_unit.text}", ylabel=f"temperature / {y_unit.text}")
        style.add_legend(ax)
    return ax
