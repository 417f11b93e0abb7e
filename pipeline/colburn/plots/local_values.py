"""Local values and boundary layers."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from colburn.base.arrays import Index
from colburn.base.units import Unit
from colburn.base.us_units import shown_unit
from colburn.base.wording import format_number
from colburn.physics import boundary_layers
from colburn.plots import style
from colburn.predict.prediction import UNITS
from colburn.results.priority import runs_by_priority
from colburn.results.record import AnalysisRecord, AnalysisResult, record_of

RUNS_NAMED, _MAP_SIDE = 6, 200


def _points(result: AnalysisResult, quantity: str | None) -> tuple[AnalysisRecord, pd.DataFrame, str]:
    stages = record_of(result)
    if result.local is None:
        raise ValueError("this campaign has no position")
    return stages, result.local, quantity or stages.reduced.mode.coefficient or stages.reduced.mode.number


def coordinate_unit(stages: AnalysisRecord, coordinate: str) -> Unit:
    if coordinate == "angle":
        return Unit("degrees", np.pi / 180)
    millimetres = shown_unit("mm", stages.units)
    return Unit(millimetres.text, millimetres.scale / 1000)


def _quantity_unit(stages: AnalysisRecord, quantity: str) -> Unit:
    return shown_unit((UNITS | {"depth": "m"}).get(quantity.removeprefix("u_"), ""), stages.units)


def runs_to_show(stages: AnalysisRecord) -> Index:
    """Of many runs, the worst three, and three that span the others."""
    runs = np.flatnonzero(stages.reduced.included)
    if len(runs) <= RUNS_NAMED:
        return runs
    worst = runs_by_priority(stages, RUNS_NAMED // 2)
    others = np.setdiff1d(runs, worst)
    others = others[np.argsort(stages.reduced.values(stages.reduced.measured)[others], kind="stable")]
    return np.sort([*worst, *others[[0, len(others) // 2, -1]]])


def local_profile(result: AnalysisResult, ax: Axes | None = None, *, quantity: str | None = None) -> Axes:
    """A column of ``result.local`` along the flow, averaged across it, with the local reference if there is one."""
    stages, table, quantity = _points(result, quantity)
    runs = runs_to_show(stages)
    along = stages.rig.shape.scan_axis.coordinate
    x_unit, unit = coordinate_unit(stages, along), _quantity_unit(stages, quantity)
    table = table.rename(columns={along: "position"})
    wanted = [name for name in ("position", quantity, f"u_{quantity}", f"{quantity}_reference") if name in table]
    with style.drawing(ax, stages.simulated) as ax:
        for series, run in enumerate(runs):
            points = table[wanted].iloc[stages.readings.rows.members[run]].dropna(subset=quantity)
            many = points["position"].nunique() > 300 or (
                "span_position" in table and points["position"].nunique() > len(points) / 2
            )
            line = points.groupby(
                pd.cut(points["position"], 60) if many else points["position"].to_numpy(), observed=True
            ).mean()
            bars = (
                None
                if "span_position" in table or len(line) > 40
                else (np.zeros(len(line)), line[f"u_{quantity}"].to_numpy() / unit.scale)
            )
            label = "run " + style.users_text(stages.reduced.names[run], str(run + 1), 12)
            x = x_unit.from_si(line["position"].to_numpy())
            style.markers(
                ax,
                x,
                unit.from_si(line[quantity].to_numpy()),
                bars,
                series,
                label,
                crowded=False,
                markersize=3.5,
                markevery=1 + len(line) // 40,
                linestyle="-",
                linewidth=0.8,
            )
            if f"{quantity}_reference" in line:
                ax.plot(
                    x,
                    line[f"{quantity}_reference"],
                    "--",
                    marker="_" if stages.stagnation else "",
                    color=style.INK,
                    linewidth=0.8,
                    label=("stagnation line" if stages.stagnation else "reference") * (run == runs[-1]).item(),
                )
        ax.set(xlabel=f"{along} / {x_unit.text}", ylabel=style.axis_label(quantity, unit))
        style.legend(ax)
    return ax


def local_map(
    result: AnalysisResult, ax: Axes | None = None, *, quantity: str | None = None, run: str | None = None
) -> Axes:
    """Contours of a column of ``result.local`` in one run; by default the run that the report works through."""
    stages, table, quantity = _points(result, quantity)
    if "span_position" not in table:
        raise ValueError("this campaign has no span_position")
    rows = stages.readings.rows.members[stages.typical_run if run is None else stages.reduced.names.index(run)]
    along = stages.rig.shape.scan_axis.coordinate
    x_unit, unit = coordinate_unit(stages, along), _quantity_unit(stages, quantity)
    y_unit = coordinate_unit(stages, "span_position")
    points = table[[along, "span_position", quantity]].iloc[rows].dropna()
    x, y, values = (
        x_unit.from_si(points[along].to_numpy()),
        y_unit.from_si(points["span_position"].to_numpy()),
        unit.from_si(points[quantity].to_numpy()),
    )
    (xs, i), (ys, j) = np.unique(x, return_inverse=True), np.unique(y, return_inverse=True)
    with style.drawing(ax, stages.simulated) as ax:
        if min(len(xs), len(ys)) > 1 and len(xs) * len(ys) <= 2 * len(values):
            grid = np.full((len(ys), len(xs)), np.nan)
            grid[j, i] = values
            some_y, some_x = (slice(None, None, 1 + len(axis) // _MAP_SIDE) for axis in (ys, xs))
            drawn: Any = ax.contourf(xs[some_x], ys[some_y], grid[some_y, some_x], 12, cmap="cividis", zorder=-1)
        else:
            some = style.thinned(np.arange(len(values)))
            try:
                drawn = ax.tricontourf(x[some], y[some], values[some], 12, cmap="cividis", zorder=-1)
            except (ValueError, RuntimeError):  # the points lie on one line
                drawn = ax.scatter(x[some], y[some], c=values[some], cmap="cividis", zorder=-1)
        ax.grid(False)
        ax.set_rasterization_zorder(0)
        ax.figure.colorbar(drawn, ax=ax, label=style.axis_label(quantity, unit), pad=0.03)
        ax.set(xlabel=f"{along} / {x_unit.text}", ylabel=f"span position / {y_unit.text}")
    return ax


def boundary_layer(result: AnalysisResult, ax: Axes | None = None) -> Axes:
    """Velocity, temperature and concentration on a laminar plate, at the campaign's own Pr and Sc."""
    stages = record_of(result)
    prandtl, schmidt = stages.typical_prandtl_and_schmidt
    layer = boundary_layers.boundary_layer(prandtl, schmidt)
    profiles = {
        "velocity": layer.velocity,
        f"temperature, Pr = {format_number(prandtl)}": layer.temperature,
        f"concentration, Sc = {format_number(schmidt)}": layer.concentration,
    }
    eta = np.linspace(0, 1.2 * max(profile.thickness for profile in profiles.values()), 300)
    with style.drawing(ax, stages.simulated) as ax:
        for (name, profile), colour, dash in zip(profiles.items(), style.COLOURS, style.DASHES, strict=False):
            ax.plot(profile(eta), eta, dash, color=colour, label=name)
            ax.plot(0.99, profile.thickness, "o", color=colour)
        ax.set(
            xlabel="fraction of the change from wall to stream",
            ylabel=r"$\eta = y\,(U/\nu x)^{1/2}$",
            xlim=(0, 1.03),
            ylim=(0, eta[-1]),
        )
        style.legend(ax)
    return ax
