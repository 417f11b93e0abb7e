"""Plots that belong to one kind of rig: the Wilson plot of a heat exchanger, and the temperatures along a fin."""

import numpy as np
from matplotlib.axes import Axes

from colburn.base.arrays import Array
from colburn.base.units import Unit
from colburn.base.us_units import display_unit
from colburn.fit.fitted_correlation import Fit
from colburn.physics import fins
from colburn.physics.constants import ZERO_CELSIUS
from colburn.plots import marks, style
from colburn.plots.local_values import coordinate_unit, runs_to_show
from colburn.reduce.factors import factor_key
from colburn.reduce.reduction import Reduced
from colburn.results.record import AnalysisResult, record_of

_FIN_PROFILE_POINTS = 80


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
    if not any(fit.series_resistances for fit in record.fitted.fits):
        raise ValueError("this result has no Wilson plot")
    scale = 1e3 / display_unit("K/W", record.units).scale
    unit = "mK/W"
    if record.units == "US":
        unit = "10⁻³ h °F/Btu"
    curve_names = {curve.fit: curve.name for curve in record.curves}
    with style.styled_axes(ax, record.simulated) as ax:
        for style_index, fit, _ in marks.shown_correlations(record):
            x, y, u_y = _wilson_points(record.reduced, fit, scale)
            label = style.user_text_label(curve_names[fit], f"curve {style_index + 1}") or "runs"
            style.draw_markers(
                ax, x, y, (np.zeros(len(x)), u_y), style_index, label, crowded=len(x) > style.MAX_UNCROWDED_POINTS
            )
            _draw_wilson_line(ax, fit, scale, x.max(), style_index)
        y_name = "1/($UA$)"
        if "other_stream" in record.reduced.calculation.series_resistances:
            y_name += " minus the other side"
        ax.set(xlabel=f"1/($hA$) of the tested side / ({unit})", ylabel=f"{y_name} / ({unit})")
        ax.set_ylim(bottom=min(0, ax.get_ylim()[0]))
        style.add_legend(ax)
    return ax


def _wilson_points(reduced: Reduced, fit: Fit, scale: float) -> tuple[Array, Array, Array]:
    """Return the runs' 1/(hA), 1/(UA), and the random standard uncertainty of 1/(UA), each in K/W times ``scale``."""
    runs = fit.run_indices
    conductance_per_nusselt = reduced.values("resistance")[runs]  # hA/Nu
    factors = {name: reduced.values(factor_key(name))[runs] for name in fit.factor_ranges}
    nusselt = fit.value(reduced.values("Re")[runs], reduced.values("Pr")[runs], factors)
    tested_resistance = scale / (nusselt * conductance_per_nusselt)
    overall_resistance = scale / reduced.values("UA")[runs]
    uncertainty = overall_resistance * fit.run_scatter
    if "other_stream" in fit.series_resistances:
        other_side_term = reduced.values("other_stream")[runs] / conductance_per_nusselt
        overall_resistance = overall_resistance - scale * fit.series_resistances["other_stream"].value * other_side_term
    return tested_resistance, overall_resistance, uncertainty


def _draw_wilson_line(ax: Axes, fit: Fit, scale: float, largest_x: float, style_index: int) -> None:
    """Draw the line of slope 1, and its intercept with the 95 % interval."""
    resistance = fit.series_resistances["resistance"].estimate()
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
    reduced = record.reduced
    work = reduced.calculation
    if "fin_parameter" not in work or reduced.scan is None:
        raise ValueError("this campaign has no temperatures along a fin")
    runs = runs_to_show(record)
    x_unit = coordinate_unit(record, "position")
    y_unit = Unit("°C", offset=ZERO_CELSIUS)
    if record.units == "US":
        y_unit = display_unit("K", "US", is_temperature=True)
    measured = np.broadcast_to(work.inputs["surface_temperature"], len(reduced.scan.position))
    with style.styled_axes(ax, record.simulated) as ax:
        for series, run in enumerate(runs):
            rows = record.readings.rows.rows_by_run[run]
            label = "run " + style.user_text_label(reduced.names[run], str(run + 1), 20)
            x, y = x_unit.from_si(reduced.scan.position[rows]), y_unit.from_si(measured[rows])
            style.draw_markers(ax, x, y, None, series, label, crowded=False)
            positions, fitted = _fitted_fin_temperatures(reduced, run)
            ax.plot(x_unit.from_si(positions), y_unit.from_si(fitted), color=style.series_colour(series), linewidth=1)
        ax.set(xlabel=f"distance from the base / {x_unit.text}", ylabel=f"temperature / {y_unit.text}")
        style.add_legend(ax)
    return ax


def _fitted_fin_temperatures(reduced: Reduced, run: int) -> tuple[Array, Array]:
    """Return positions along the fin, and one run's fitted temperatures there: T = T_fluid + θ_base (θ/θ_base)."""

    def run_value(step: str) -> float:
        return reduced.run_means(reduced.calculation.get(step, 0.0))[run]

    length = run_value("length")
    positions = np.linspace(0, length, _FIN_PROFILE_POINTS)
    excess_ratio = fins.excess_temperature_ratio(run_value("fin_parameter"), positions, length, run_value("tip_ratio"))
    return positions, run_value("fluid_temperature") + run_value("base_excess") * excess_ratio
