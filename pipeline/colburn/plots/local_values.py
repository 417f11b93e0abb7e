"""Plots of local values on a surface, and of the laminar boundary layer."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable

from colburn.base.arrays import Array, Index
from colburn.base.units import Unit
from colburn.base.us_units import display_unit
from colburn.base.wording import format_number
from colburn.physics import boundary_layers
from colburn.plots import style
from colburn.results.priority import runs_by_priority
from colburn.results.record import AnalysisRecord, AnalysisResult, record_of
from colburn.results.recorded_scan import RecordedScan

MAX_PROFILE_RUNS = 6  # the most runs that one plot of profiles shows

_MAX_POSITIONS, _POSITION_BINS = 300, 60  # a profile with more positions is averaged in bins
_MAX_PROFILE_MARKERS = 40
_MAX_MAP_POINTS_PER_AXIS = 200
_CONTOUR_LEVELS, _COLOUR_MAP = 12, "cividis"


def _scan_of(record: AnalysisRecord) -> RecordedScan:
    if record.scan is None:
        raise ValueError("this campaign has no local values, because it has no position input")
    return record.scan


def _local_columns(result: AnalysisResult, quantity: str) -> dict[str, Array]:
    """Return the local values by name, with the columns that the user has added if one of those is to be plotted."""
    columns = _scan_of(record_of(result)).table.columns
    if quantity in columns or isinstance(result, AnalysisRecord) or result.local is None:
        return columns
    return {str(name): values.to_numpy() for name, values in result.local.items()} | columns


def _points_of_run(scan: RecordedScan, run: int, columns: Mapping[str, Array]) -> pd.DataFrame:
    rows = np.flatnonzero(scan.points.run_of_row == run)
    return pd.DataFrame({name: values[rows] for name, values in columns.items()})


def _default_quantity(record: AnalysisRecord) -> str:
    """Return h or h_m, or Cf for friction runs."""
    return record.mode.coefficient or record.mode.number


def coordinate_unit(record: AnalysisRecord, coordinate: str) -> Unit:
    """Return the unit in which a position is plotted: degrees, or millimetres or their US equivalent."""
    if coordinate == "angle":
        return Unit("degrees", np.pi / 180)
    length_unit = display_unit("mm", record.units)  # its scale is in millimetres
    return Unit(length_unit.text, length_unit.scale / 1000)


def _unit_and_label(record: AnalysisRecord, column: str) -> tuple[Unit, str]:
    """Return the unit in which a column of the local values is plotted, and the label of its axis."""
    table = _scan_of(record).table
    unit = display_unit(table.unit_of(column), record.units)
    if column in table.quantities:
        return unit, style.axis_label(style.quantity_label(table.quantities[column]), unit)
    return unit, style.user_text_label(column.replace("_", " "), "value")


def runs_to_show(record: AnalysisRecord) -> Index:
    """Return the included runs, or of many, the three that most need checking and the lowest, median and highest."""
    runs = np.flatnonzero(record.runs.included)
    if len(runs) <= MAX_PROFILE_RUNS:
        return runs
    priority_runs = runs_by_priority(record, MAX_PROFILE_RUNS // 2)
    others = np.setdiff1d(runs, priority_runs)
    measured = record.runs.values(record.result_name)
    others = others[np.argsort(measured[others], kind="stable")]
    return np.sort([*priority_runs, *others[[0, len(others) // 2, -1]]])


def local_profile(result: AnalysisResult, ax: Axes | None = None, *, quantity: str | None = None) -> Axes:
    """Plot a local quantity along the flow, averaged across the flow.

    At most six runs are shown. A dashed line shows the local reference correlation, if there is one.

    Parameters
    ----------
    result : Result
        A result of `colburn.analyse`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.
    quantity : str, optional
        A column of ``result.local``. By default it is h or h_m, or Cf for friction runs.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If the campaign has no local values.
    KeyError
        If ``result.local`` has no such column.
    """
    record = record_of(result)
    scan = _scan_of(record)
    quantity = quantity or _default_quantity(record)
    local = _local_columns(result, quantity)
    runs = runs_to_show(record)
    coordinate = scan.points.coordinate
    x_unit = coordinate_unit(record, coordinate)
    y_unit, y_label = _unit_and_label(record, quantity)
    is_map = "span_position" in local
    uncertainty_column, reference_column = f"u_{quantity}", f"{quantity}_reference"
    columns = {"position": local[coordinate], quantity: local[quantity]}
    columns |= {name: local[name] for name in (uncertainty_column, reference_column) if name in local}
    with style.styled_axes(ax, record.simulated) as ax:
        for series, run in enumerate(runs):
            points = _points_of_run(scan, run, columns).dropna(subset=quantity)
            profile = _average_by_position(points, is_map=is_map)
            x = x_unit.from_si(profile["position"].to_numpy())
            y = y_unit.from_si(profile[quantity].to_numpy())
            uncertainties = None
            if uncertainty_column in profile and not is_map and len(profile) <= _MAX_PROFILE_MARKERS:
                uncertainties = np.zeros(len(profile)), profile[uncertainty_column].to_numpy() / y_unit.scale
            label = "run " + style.user_text_label(record.runs.names[run], str(run + 1), 12)
            line_style = {
                "markersize": 3.5,
                "markevery": 1 + len(profile) // _MAX_PROFILE_MARKERS,
                "linestyle": "-",
                "linewidth": 0.8,
            }
            style.draw_markers(ax, x, y, uncertainties, series, label, crowded=False, **line_style)
            if reference_column in profile:
                _draw_local_reference(ax, record, x, profile[reference_column], in_legend=run == runs[-1])
        ax.set(xlabel=f"{coordinate} / {x_unit.text}", ylabel=y_label)
        style.add_legend(ax)
    return ax


def _average_by_position(points: pd.DataFrame, *, is_map: bool) -> pd.DataFrame:
    """Average the points at each position along the flow, or in bins if the positions are many or scattered."""
    positions = points["position"]
    position_count = positions.nunique()
    is_scattered = is_map and position_count > len(points) / 2
    if position_count > _MAX_POSITIONS or is_scattered:
        return points.groupby(pd.cut(positions, _POSITION_BINS), observed=True).mean()
    return points.groupby(positions.to_numpy(), observed=True).mean()


def _draw_local_reference(ax: Axes, record: AnalysisRecord, x: Array, y: Array, *, in_legend: bool) -> None:
    marker, label = "", "reference"
    if record.stagnation:
        marker, label = "_", "stagnation line"
    if not in_legend:
        label = ""
    ax.plot(x, y, "--", marker=marker, color=style.BLACK, linewidth=0.8, label=label)


def local_map(
    result: AnalysisResult, ax: Axes | None = None, *, quantity: str | None = None, run: str | None = None
) -> Axes:
    """Plot the contours of a local quantity over the surface, for one run.

    Parameters
    ----------
    result : Result
        A result of `colburn.analyse`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.
    quantity : str, optional
        A column of ``result.local``. By default it is h or h_m, or Cf for friction runs.
    run : str, optional
        The name of the run. By default it is the run with the median Re, which the report uses as its worked example.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If the campaign has no local values or no span_position input, or if no run has this name.
    KeyError
        If ``result.local`` has no such column.
    """
    record = record_of(result)
    scan = _scan_of(record)
    quantity = quantity or _default_quantity(record)
    local = _local_columns(result, quantity)
    if "span_position" not in local:
        raise ValueError("this campaign has no map of local values, because it has no span_position input")
    run_index = record.worked_example.run if run is None else record.runs.names.index(run)
    coordinate = scan.points.coordinate
    x_unit, y_unit = coordinate_unit(record, coordinate), coordinate_unit(record, "span_position")
    unit, label = _unit_and_label(record, quantity)
    points = _points_of_run(
        scan, run_index, {name: local[name] for name in (coordinate, "span_position", quantity)}
    ).dropna()
    x = x_unit.from_si(points[coordinate].to_numpy())
    y = y_unit.from_si(points["span_position"].to_numpy())
    values = unit.from_si(points[quantity].to_numpy())
    with style.styled_axes(ax, record.simulated) as ax:
        contours = _draw_contours(ax, x, y, values)
        ax.grid(False)
        ax.set_rasterization_zorder(0)
        ax.figure.colorbar(contours, ax=ax, label=label, pad=0.03)
        ax.set(xlabel=f"{coordinate} / {x_unit.text}", ylabel=f"span position / {y_unit.text}")
    return ax


def _draw_contours(ax: Axes, x: Array, y: Array, values: Array) -> ScalarMappable:
    """Draw filled contours, on a rectangular grid if the points fill at least half of one, or else on triangles."""
    grid_x, column_of_point = np.unique(x, return_inverse=True)
    grid_y, row_of_point = np.unique(y, return_inverse=True)
    if min(len(grid_x), len(grid_y)) > 1 and len(grid_x) * len(grid_y) <= 2 * len(values):
        grid = np.full((len(grid_y), len(grid_x)), np.nan)
        grid[row_of_point, column_of_point] = values
        x_step = 1 + len(grid_x) // _MAX_MAP_POINTS_PER_AXIS
        y_step = 1 + len(grid_y) // _MAX_MAP_POINTS_PER_AXIS
        grid = grid[::y_step, ::x_step]
        return ax.contourf(grid_x[::x_step], grid_y[::y_step], grid, _CONTOUR_LEVELS, cmap=_COLOUR_MAP, zorder=-1)
    sample = style.subsample(np.arange(len(values)))
    try:
        return ax.tricontourf(x[sample], y[sample], values[sample], _CONTOUR_LEVELS, cmap=_COLOUR_MAP, zorder=-1)
    except (ValueError, RuntimeError):  # the points lie on one line
        return ax.scatter(x[sample], y[sample], c=values[sample], cmap=_COLOUR_MAP, zorder=-1)


def boundary_layer(result: AnalysisResult, ax: Axes | None = None) -> Axes:
    """Plot the velocity, temperature and concentration profiles of a laminar flat plate, at the campaign's Pr and Sc.

    They are the similarity solutions of Blasius (1908) and Pohlhausen (1921), against η = y (U/(ν x))^(1/2). A dot
    marks the 99 % thickness of each boundary layer.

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
        If the runs have no Schmidt number, and the diffusivity of the species is not known.
    """
    record = record_of(result)
    if record.analogy.typical_prandtl_and_schmidt is None:
        raise ValueError("the Schmidt number of this campaign's species is not known")
    prandtl, schmidt = record.analogy.typical_prandtl_and_schmidt
    solution = boundary_layers.boundary_layer(prandtl, schmidt)
    profiles = {
        "velocity": solution.velocity,
        f"temperature, Pr = {format_number(prandtl)}": solution.temperature,
        f"concentration, Sc = {format_number(schmidt)}": solution.concentration,
    }
    eta = np.linspace(0, 1.2 * max(profile.thickness for profile in profiles.values()), 300)
    with style.styled_axes(ax, record.simulated) as ax:
        for (label, profile), colour, dash in zip(profiles.items(), style.COLOURS, style.DASHES, strict=False):
            ax.plot(profile(eta), eta, dash, color=colour, label=label)
            ax.plot(0.99, profile.thickness, "o", color=colour)
        ax.set(
            xlabel="fraction of the change from wall to free stream",
            ylabel=r"$\eta = y\,(U/\nu x)^{1/2}$",
            xlim=(0, 1.03),
            ylim=(0, eta[-1]),
        )
        style.add_legend(ax)
    return ax
