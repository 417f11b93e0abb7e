"""Runs and correlations against Re."""

import numpy as np
from matplotlib.axes import Axes

from colburn.base.arrays import Array
from colburn.base.wording import format_number
from colburn.compare.literature import ReferenceComparison
from colburn.physics import analogies as physics
from colburn.physics.transfer_modes import MOMENTUM
from colburn.plots import marks, style
from colburn.results.record import AnalysisRecord, AnalysisResult, record_of

_STEEPEST = 3.0  # slope on log axes; beyond it one reference gives way to another, and the line breaks


def fit(result: AnalysisResult, ax: Axes | None = None) -> Axes:
    """The runs on log axes, with each fitted line, its bands and the reference correlation."""
    stages = record_of(result)
    with style.drawing(ax, stages.simulated) as ax:
        y, u, label = marks.referred(stages, carried=False)
        style.log_axes(ax, stages.reduced.abscissa, label)
        marks.runs(ax, stages, y, u, "runs")
        marks.lines(ax, stages, lambda values, _: values, "fit")
        if stages.reference:
            _reference(ax, stages, stages.reference, y)
        style.legend(ax)
    return ax


def _reference(ax: Axes, stages: AnalysisRecord, reference: ReferenceComparison, y: Array) -> None:
    reynolds = stages.reduced.values(stages.reduced.abscissa)
    runs = np.flatnonzero(stages.reduced.included & (reynolds > 0) & np.isfinite(reference.values))
    runs = runs[np.argsort(reynolds[runs])]
    if stages.fitted.fits and reference.local is None and len(runs):
        grid = np.geomspace(reynolds[runs[0]], reynolds[runs[-1]], 201)
        values = reference.choice.evaluate(grid, marks.usual_ratio(stages, False))[0] * (
            1 if stages.reduced.mode.prandtl_or_schmidt else 0.5
        )
        values[1:][np.abs(np.diff(np.log(values))) > _STEEPEST * np.diff(np.log(grid))] = np.nan
    else:
        grid, values = reynolds[runs], (y / (1 + reference.deviations))[runs]
    ax.plot(
        grid, values, "--", marker="_" if len(grid) < 3 else "", color=style.INK, linewidth=1, label=reference.title
    )


def _require_fit(stages: AnalysisRecord) -> None:
    if not stages.fitted.fits:
        raise ValueError("this result has no fit")


def residuals(result: AnalysisResult, ax: Axes | None = None) -> Axes:
    """Each run's deviation from its fit. The bars hold only random errors, since shared ones move the line too."""
    stages = record_of(result)
    _require_fit(stages)
    with style.drawing(ax, stages.simulated) as ax:
        style.log_axes(ax, stages.reduced.abscissa, "measured / fitted − 1, in %", log_y=False)
        y, u = stages.by_run(lambda law: 100 * law.deviations), stages.by_run(lambda law: 100 * law.run_scatter)
        marks.runs(ax, stages, y, u, "runs", only_fitted=True)
        if stages.fit and not stages.fit.series:
            marks.lines(ax, stages, lambda values, line: 100 * (values / line - 1), "fit")
        else:
            ax.axhline(0, color=style.INK, zorder=2)
        style.legend(ax)
    return ax


def j_factor(result: AnalysisResult, ax: Axes | None = None) -> Axes:
    """Colburn's j against Re, beside Cf/2 where friction was measured."""
    stages = record_of(result)
    runs, side = stages.transferred.runs, stages.reduced.mode
    if (j := side.j or stages.transferred.target.mode.j) not in runs:
        raise ValueError("these runs have no Reynolds number to plot against")
    friction, divided = "Cf" in stages.reduced.runs, stages.fitted.divided
    with style.drawing(ax, stages.simulated) as ax:
        style.log_axes(ax, "Re", f"{style.LABELS[j]} and {style.LABELS['Cf/2']}" if friction else j)
        label = f"{style.LABELS[j]}, {'measured' if side.prandtl_or_schmidt else 'by analogy'}"
        marks.runs(ax, stages, runs[j].value, runs[j].u, label, series=0 if friction and not divided else None)
        if friction and (side.prandtl_or_schmidt or stages.transferred.rule.analogy != "chilton-colburn"):
            label = f"{style.LABELS['Cf/2']}, measured"
            if divided:
                marks.hollow_runs(ax, stages, runs["Cf"].value / 2, f"hollow: {label}")
            else:
                marks.runs(ax, stages, runs["Cf"].value / 2, runs["Cf"].u / 2, label, series=1)
        for place, (_, _, law) in enumerate(marks.drawn_laws(stages, carried=not side.prandtl_or_schmidt)):
            grid, ratio = marks.grid(law), law.centre[1]
            label = f"fit, at {law.mode.prandtl_or_schmidt} = {format_number(ratio)}" * (place == 0)
            ax.plot(grid, physics.j_factor(law.value(grid, ratio), grid, ratio), color=style.INK, label=label, zorder=2)
        style.legend(ax)
    return ax


def transfer(result: AnalysisResult, ax: Axes | None = None) -> Axes:
    """The transferred runs and correlation, and where theory would put them."""
    stages = record_of(result)
    errors, law = stages.transferred.errors, stages.transfer
    with style.drawing(ax, stages.simulated) as ax:
        y, u, label = marks.referred(stages, carried=True)
        style.log_axes(ax, stages.reduced.abscissa, f"{label} (by analogy)")
        marks.runs(ax, stages, y, u, "runs, carried over")
        marks.lines(ax, stages, lambda values, _: values, "transferred correlation", carried=True)
        if law and errors and all(error.reynolds for error in errors):
            grid = marks.grid(law)
            error = np.interp(np.log(grid), np.log([e.reynolds or 0 for e in errors]), [e.error for e in errors])
            values = law.value(grid, law.centre[1]) / (1 + error)
            ax.plot(grid, values, "--", color=style.INK, linewidth=1, label="less the analogy's error")
        style.legend(ax)
    return ax


def enhancement(result: AnalysisResult, ax: Axes | None = None, *, quantity: str | None = None) -> Axes:
    """Each run over the baseline at equal Re: by default the ratio of Nu or Sh, or else Cf_ratio or performance."""
    stages = record_of(result)
    if stages.baseline is None:
        raise ValueError("this campaign has no baseline")
    quantity = quantity or next(iter(stages.baseline.runs))
    ratio = stages.baseline.runs[quantity]
    with style.drawing(ax, stages.simulated) as ax:
        style.log_axes(ax, stages.reduced.abscissa, quantity, log_y=False)
        marks.runs(ax, stages, ratio.value, ratio.u, "runs")
        ax.axhline(1, color=style.INK, linestyle="--", linewidth=1, label="baseline", zorder=2)
        style.legend(ax)
    return ax


def analogies(result: AnalysisResult, ax: Axes | None = None) -> Axes:
    """The four analogies applied to fitted friction runs."""
    stages = record_of(result)
    _require_fit(stages)
    law, carried = stages.fit, stages.transfer
    if stages.reduced.mode is not MOMENTUM or law is None or carried is None:
        raise ValueError("the four analogies start from one curve of friction runs")
    with style.drawing(ax, stages.simulated) as ax:
        grid, ratio = marks.grid(law), carried.centre[1]
        style.log_axes(ax, "Re", f"{carried.number} at {carried.mode.prandtl_or_schmidt} = {format_number(ratio)}")
        for analogy, colour, dash in zip(physics.ANALOGIES.values(), style.COLOURS, style.DASHES, strict=False):
            ax.plot(
                grid,
                analogy.stanton(2 * law.value(grid, 1.0), ratio) * grid * ratio,
                dash,
                color=colour,
                label=analogy.title,
            )
        style.legend(ax)
    return ax
