"""Plots of runs and correlations against the Reynolds number, or the Rayleigh number in natural convection."""

import numpy as np
from matplotlib.axes import Axes

from colburn.base.arrays import Array
from colburn.base.wording import format_number
from colburn.physics import analogies as physics
from colburn.physics.transfer_modes import MOMENTUM
from colburn.plots import marks, style
from colburn.results.record import AnalysisRecord, AnalysisResult, RecordedReference, record_of

# On log axes. A steeper step is the change from one reference correlation to another, and is not drawn.
_MAX_SLOPE = 3.0


def fit(result: AnalysisResult, ax: Axes | None = None) -> Axes:
    """Plot the runs on log axes, with each fitted correlation and the reference correlation.

    Each correlation has its 95 % confidence band, and a single one also its 95 % prediction band. The runs are adjusted
    along their correlation to one Pr or Sc, and to the middle of each factor's range. Error bars are two standard
    uncertainties. Runs that are not in the fit are hollow, and excluded runs are crosses.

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
        If the runs have no Reynolds or Rayleigh number.
    KeyError
        If the runs have no Nu, Sh or Cf.
    """
    record = record_of(result)
    with style.styled_axes(ax, record.simulated) as ax:
        y, u_y, y_label = marks.adjusted_runs(record, transferred=False)
        style.set_log_axes(ax, record.abscissa, y_label)
        marks.draw_runs(ax, record, y, u_y, "runs")
        marks.draw_correlations(ax, record, "fit")
        if record.reference:
            _draw_reference(ax, record, record.reference, y)
        style.add_legend(ax)
    return ax


def _draw_reference(ax: Axes, record: AnalysisRecord, reference: RecordedReference, plotted_runs: Array) -> None:
    """Draw the reference correlation as a smooth line, or, if it is local or there is no fit, through the runs' Re."""
    if reference.line:
        x, values = reference.line
        y = values * marks.plotted_multiple(record.mode)
        is_step = np.abs(np.diff(np.log(y))) > _MAX_SLOPE * np.diff(np.log(x))
        y[1:][is_step] = np.nan
    else:
        reynolds = record.runs.values(record.abscissa)
        runs = np.flatnonzero(record.runs.included & (reynolds > 0) & np.isfinite(reference.deviations))
        runs = runs[np.argsort(reynolds[runs])]
        x, y = reynolds[runs], (plotted_runs / (1 + reference.deviations))[runs]
    marker = ""
    if len(x) < 3:  # too few points for a visible line
        marker = "_"
    ax.plot(x, y, "--", marker=marker, color=style.BLACK, linewidth=1, label=reference.title)


def _require_fit(record: AnalysisRecord) -> None:
    if not record.fits:
        raise ValueError("this result has no fit")


def residuals(result: AnalysisResult, ax: Axes | None = None) -> Axes:
    """Plot each run's deviation from its fitted correlation, measured/fitted − 1, in percent.

    The error bars contain only random errors, because a systematic error moves the fitted line too.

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
        If no correlation was fitted.
    """
    record = record_of(result)
    _require_fit(record)
    with style.styled_axes(ax, record.simulated) as ax:
        style.set_log_axes(ax, record.abscissa, "measured / fitted − 1, in %", log_y=False)
        deviations = record.fit_values_by_run(lambda correlation: 100 * correlation.deviations)
        scatter = record.fit_values_by_run(lambda correlation: 100 * correlation.run_scatter)
        marks.draw_runs(ax, record, deviations, scatter, "runs", only_fitted=True)
        if record.fit and not record.fit.series_resistances:
            marks.draw_correlations(ax, record, "fit", as_deviation=True)
        else:
            ax.axhline(0, color=style.BLACK, zorder=2)
        style.add_legend(ax)
    return ax


def j_factor(result: AnalysisResult, ax: Axes | None = None) -> Axes:
    """Plot the Colburn j factor against Re, together with Cf/2 if friction was measured.

    j_H = Nu/(Re Pr^(1/3)) and j_m = Sh/(Re Sc^(1/3)). By the analogy of Chilton and Colburn (1934), both equal Cf/2.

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
        If the runs have no Reynolds number.
    """
    record = record_of(result)
    runs, mode = record.runs.results, record.mode
    j_name = mode.j_factor or record.analogy.mode.j_factor
    if j_name not in runs:
        raise ValueError("these runs have no Reynolds number to plot against")
    is_j_measured = bool(mode.prandtl_or_schmidt)
    has_friction = "Cf" in record.runs.measured
    y_label = style.result_label(j_name)
    series = None
    if has_friction:
        y_label += f" and {style.result_label('Cf/2')}"
        if not record.is_divided:
            series = 0
    origin = "measured" if is_j_measured else "by analogy"
    with style.styled_axes(ax, record.simulated) as ax:
        style.set_log_axes(ax, "Re", y_label)
        j = runs[j_name]
        marks.draw_runs(ax, record, j.value, j.u, f"{style.result_label(j_name)}, {origin}", series=series)
        # A j that comes from friction by the Chilton-Colburn analogy is Cf/2 itself.
        if has_friction and (is_j_measured or record.analogy.name != "chilton-colburn"):
            _draw_friction(ax, record)
        _draw_fitted_j(ax, record, transferred=not is_j_measured)
        style.add_legend(ax)
    return ax


def _draw_friction(ax: Axes, record: AnalysisRecord) -> None:
    skin_friction = record.runs.results["Cf"]
    label = f"{style.result_label('Cf/2')}, measured"
    if record.is_divided:
        marks.draw_hollow_runs(ax, record, skin_friction.value / 2, f"hollow: {label}")
    else:
        marks.draw_runs(ax, record, skin_friction.value / 2, skin_friction.u / 2, label, series=1)


def _draw_fitted_j(ax: Axes, record: AnalysisRecord, *, transferred: bool) -> None:
    for index, (_, _, correlation) in enumerate(marks.shown_correlations(record, transferred=transferred)):
        reynolds = marks.reynolds_grid(correlation)
        prandtl_or_schmidt = correlation.midpoint[1]
        j = physics.j_factor(correlation.value(reynolds, prandtl_or_schmidt), reynolds, prandtl_or_schmidt)
        label = ""
        if index == 0:
            label = f"fit, at {correlation.mode.prandtl_or_schmidt} = {format_number(prandtl_or_schmidt)}"
        ax.plot(reynolds, j, color=style.BLACK, label=label, zorder=2)


def transfer(result: AnalysisResult, ax: Axes | None = None) -> Axes:
    """Plot the runs and the correlation after their transfer by the analogy.

    If the analogy's own error is estimated, a dashed line shows the correlation corrected for it.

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
        If the runs have no Reynolds or Rayleigh number.
    KeyError
        If the runs have no transferred Nu or Sh.
    """
    record = record_of(result)
    analogy_errors, correlation = record.analogy.errors, record.transfer
    with style.styled_axes(ax, record.simulated) as ax:
        y, u_y, y_label = marks.adjusted_runs(record, transferred=True)
        style.set_log_axes(ax, record.abscissa, f"{y_label} (by analogy)")
        marks.draw_runs(ax, record, y, u_y, "transferred runs")
        marks.draw_correlations(ax, record, "transferred correlation", transferred=True)
        if correlation and analogy_errors and all(point.reynolds for point in analogy_errors):
            reynolds = marks.reynolds_grid(correlation)
            known_reynolds = [point.reynolds or 0 for point in analogy_errors]
            known_errors = [point.error for point in analogy_errors]
            relative_error = np.interp(np.log(reynolds), np.log(known_reynolds), known_errors)
            corrected = correlation.value(reynolds, correlation.midpoint[1]) / (1 + relative_error)
            ax.plot(
                reynolds, corrected, "--", color=style.BLACK, linewidth=1, label="corrected for the analogy's error"
            )
        style.add_legend(ax)
    return ax


def enhancement(result: AnalysisResult, ax: Axes | None = None, *, quantity: str | None = None) -> Axes:
    """Plot the ratio of each run to the baseline at the same Re.

    Parameters
    ----------
    result : Result
        A result of `colburn.analyse`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.
    quantity : {"Nu_ratio", "Sh_ratio", "Cf_ratio", "performance"}, optional
        The ratio to plot. By default it is that of Nu or Sh, or for friction runs that of Cf. [-]

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If the campaign has no baseline.
    KeyError
        If the result does not have this quantity.
    """
    record = record_of(result)
    if record.baseline is None:
        raise ValueError("this campaign has no baseline")
    quantity = quantity or next(iter(record.baseline.run_ratios))
    ratio = record.baseline.run_ratios[quantity]
    with style.styled_axes(ax, record.simulated) as ax:
        style.set_log_axes(ax, record.abscissa, style.result_label(quantity), log_y=False)
        marks.draw_runs(ax, record, ratio.value, ratio.u, "runs")
        ax.axhline(1, color=style.BLACK, linestyle="--", linewidth=1, label="baseline", zorder=2)
        style.add_legend(ax)
    return ax


def analogies(result: AnalysisResult, ax: Axes | None = None) -> Axes:
    """Plot the Nu or Sh that each of the four analogies gives from a fitted friction correlation.

    The analogies are those of Reynolds (1874), Prandtl (1910), von Kármán (1939), and Chilton and Colburn (1934). Each
    gives the Stanton number St from Cf, and then Nu = St Re Pr, or likewise Sh with Sc.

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
        Unless the campaign has friction runs, with one fitted correlation that is transferred.
    """
    record = record_of(result)
    _require_fit(record)
    friction, transferred = record.fit, record.transfer
    if record.mode is not MOMENTUM or friction is None or transferred is None:
        raise ValueError("the four analogies need friction runs with a single fitted correlation")
    with style.styled_axes(ax, record.simulated) as ax:
        reynolds = marks.reynolds_grid(friction)
        prandtl_or_schmidt = transferred.midpoint[1]
        condition = f"{transferred.mode.prandtl_or_schmidt} = {format_number(prandtl_or_schmidt)}"
        style.set_log_axes(ax, "Re", f"{transferred.number} at {condition}")
        skin_friction = 2 * friction.value(reynolds, 1.0)  # the correlation gives Cf/2
        for analogy, colour, dash in zip(physics.ANALOGIES.values(), style.COLOURS, style.DASHES, strict=False):
            stanton = analogy.stanton(skin_friction, prandtl_or_schmidt)
            ax.plot(reynolds, stanton * reynolds * prandtl_or_schmidt, dash, color=colour, label=analogy.title)
        style.add_legend(ax)
    return ax
