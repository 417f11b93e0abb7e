"""Scans: runs that measure local values at many points, and the weights that give their mean over the scanned area."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import Delaunay, QhullError

from colburn.base.arrays import Array, Index, Mask
from colburn.ingest.rows import Rows
from colburn.reduce import geometry
from colburn.reduce.calculation import Calculation
from colburn.reduce.shape_definition import ScanAxis
from colburn.uncertainty.propagation import propagate_function
from colburn.uncertainty.quantity import Uncertain

# On a round body, a position is given as a fraction of the arc from the front (0) to the rear (1).
_FULL_TURN = 2
_MORE_THAN_A_TURN = 2.05
_SAME_POSITION_TOLERANCE = 1e-9
_MAX_CLOSING_GAP = 1.5  # times the widest spacing of the points, for a scan to count as going all the way round


@dataclass(frozen=True, kw_only=True)
class Scan:
    """The scanned points of all runs. Each array has one value for each point."""

    run_of_row: Index
    coordinate: str  # "position", "angle" or "radius"
    position: Array  # the value of that coordinate
    fraction: Array  # of the way from the front of the surface to its rear; NaN if it is not known
    span: Array | None  # the position across the flow, in a two-dimensional scan
    in_mean: Mask  # the points that are included in the mean; those on the rim are not
    weights: Array  # each point's fraction of the scanned area of its run
    has_local_coefficients: bool = (
        True  # whether each point has its own coefficient; if not, one is fitted to all the points of a run
    )

    def mean(self, values: Array) -> Array:
        """Return the area mean of these values for each run."""
        if np.ndim(values) == 0:
            return values
        return np.bincount(self.run_of_row, np.where(self.in_mean, self.weights * values, 0))

    def uncertain_mean(self, quantity: Uncertain) -> Uncertain:
        """Return the area mean for each run, with its uncertainty.

        Errors that are independent at each point add in quadrature. All others are fully correlated within a run.
        """
        effects = {}
        for source, effect in quantity.components.items():
            effects[source] = self.mean(effect)
            if source.scope == "point":
                effects[source] = np.copysign(np.sqrt(self.mean(self.weights * effect**2)), effects[source])
        return Uncertain(self.mean(quantity.value), effects, lambda draw: self.mean(draw.value_of(quantity)))

    def weighted_mean(self, quantity: Uncertain, weight: Uncertain) -> Uncertain:
        """Return mean(quantity × weight)/mean(weight) for each run, with its uncertainty."""
        product = propagate_function(np.multiply, quantity, weight)
        return propagate_function(np.divide, self.uncertain_mean(product), self.uncertain_mean(weight))


@dataclass(frozen=True, kw_only=True)
class FittedProfile:
    """The temperatures of a scan, with the model that a method fitted to each run, and the words that present them."""

    title: str  # of the section in the report
    figure_name: str
    position_label: str
    measured: Array  # at each point [K]
    fitted: Array  # at each point [K]
    curve_positions: Array  # for drawing the model, with a row for each run [m]
    curve_temperatures: Array  # at those positions [K]


def make_scan(work: Calculation, rows: Rows, in_mean: Mask, *, has_local_coefficients: bool) -> Scan:
    """Return the scan of these rows, with the area weight of each point that is in the mean."""
    axis = work.rig.shape.scan_axis
    position = np.broadcast_to(work[axis.coordinate], len(rows))
    fraction = fraction_of_axis(work, rows)
    span = None
    if "span_position" in work:
        span = np.broadcast_to(work["span_position"], len(rows))
    weights = np.full(len(rows), np.nan)
    for run_rows in rows.rows_by_run:
        points = run_rows[in_mean[run_rows]]
        if len(points) == 0:
            continue
        if has_local_coefficients:
            weights[points] = _run_weights(axis, position[points], fraction[points], _select(span, points))
        else:
            weights[points] = 1 / len(points)
    if axis.is_arc:
        fraction = _fold_onto_one_side(fraction)
    return Scan(
        run_of_row=rows.run_of_row,
        coordinate=axis.coordinate,
        position=position,
        fraction=fraction,
        span=span,
        in_mean=in_mean,
        weights=np.where(in_mean, weights, 0),
        has_local_coefficients=has_local_coefficients,
    )


def _select(span: Array | None, points: Index) -> Array | None:
    if span is None:
        return None
    return span[points]


def fraction_of_axis(work: Calculation, rows: Rows) -> Array:
    """Return each point's position as a fraction of the shape's scan axis, after any unheated length.

    It is NaN if the extent of the axis is not known, and in a run whose positions cannot lie on that axis.
    """
    axis = work.rig.shape.scan_axis
    position = np.broadcast_to(work[axis.coordinate], len(rows))
    if axis.coordinate == "radius":
        position = np.abs(position)  # a scan along a whole diameter gives the radius with a sign
    extent = geometry.evaluate_size(work, axis.extent) if axis.extent else np.nanmax(position)
    if extent is None:
        return np.full(len(rows), np.nan)
    start = work.inputs.get("unheated_length", 0.0)
    fraction = np.array(np.broadcast_to((position - start) / (extent - start), len(rows)))
    if axis.is_arc and axis.coordinate == "position":
        for run_rows in rows.rows_by_run:
            if np.ptp(fraction[run_rows]) > _MORE_THAN_A_TURN:  # so the positions run along the body, not round it
                fraction[run_rows] = np.nan
    return fraction


def _run_weights(axis: ScanAxis, position: Array, fraction: Array, span: Array | None) -> Array:
    """Return the area weights of one run's points, which sum to 1. They are NaN if a coordinate is missing."""
    if not np.isfinite(position).all() or (span is not None and not np.isfinite(span).all()):
        return np.nan
    # The tiny terms keep the sum above 0 when all the points lie where the surface has no width.
    if axis.coordinate == "radius":
        weights = area_weights(np.abs(position), span) * (axis.relative_width(position) + 1e-15)
    elif axis.is_arc and np.isfinite(fraction).all():
        weights = _arc_weights(fraction, span) * (axis.relative_width(_fold_onto_one_side(fraction)) + 1e-12)
    else:
        return area_weights(position, span)
    return weights / weights.sum()


def _arc_weights(fraction: Array, span: Array | None) -> Array:
    """Return the weights of points on a round body.

    A scan that goes all the way round is treated as a closed loop. Any other is assumed to be symmetric, and is folded
    onto one side.
    """
    stations = np.unique(fraction)
    closing_gap = _FULL_TURN - np.ptp(stations)
    if len(stations) < 3 or closing_gap > _MAX_CLOSING_GAP * np.diff(stations).max():
        return area_weights(_fold_onto_one_side(fraction), span)
    if closing_gap <= _SAME_POSITION_TOLERANCE:
        return area_weights(fraction, span)
    # Close the loop with a copy of the first station one turn later, and add the copy's weight to the original's.
    first_points = np.flatnonzero(fraction == stations[0])
    if span is not None:
        span = np.append(span, span[first_points])
    weights = area_weights(np.append(fraction, fraction[first_points] + _FULL_TURN), span)
    weights[first_points] += weights[len(fraction) :]
    return weights[: len(fraction)]


def _fold_onto_one_side(fraction: Array) -> Array:
    """Map positions round a body onto the range from 0 (front) to 1 (rear), rounded so that mirror images coincide."""
    return np.round(np.abs((fraction + 1) % _FULL_TURN - 1), 6)


def area_weights(position: Array, span: Array | None = None) -> Array:
    """Return weights that sum to 1: by the trapezoid rule on a line or a full grid, and by triangles otherwise.

    Repeated measurements at one location divide its weight equally.

    >>> area_weights(np.array([0.0, 1.0, 4.0])).tolist()
    [0.125, 0.5, 0.375]
    """
    if span is None:
        span = np.zeros(len(position))
    along_weights, along_index = _trapezoid_weights(position)
    across_weights, across_index = _trapezoid_weights(span)
    locations, first_point, location_of_point, repeats = np.unique(
        along_index * len(across_weights) + across_index, return_index=True, return_inverse=True, return_counts=True
    )
    is_full_grid = len(locations) == len(along_weights) * len(across_weights)
    if is_full_grid:
        weights = along_weights[along_index] * across_weights[across_index]
    else:
        try:
            weights = _triangle_weights(np.column_stack([position[first_point], span[first_point]]))[location_of_point]
        except QhullError:  # the points lie on one slanting line
            weights = along_weights[along_index]
    weights = weights / repeats[location_of_point]
    return weights / weights.sum()


def _trapezoid_weights(position: Array) -> tuple[Array, Index]:
    """Return the relative weight of each distinct position, and the index of each point among those positions."""
    stations, station_of_point = np.unique(position, return_inverse=True)
    if len(stations) == 1:
        return np.ones(1), station_of_point
    gaps = np.diff(stations)
    return np.append(gaps, 0) + np.append(0, gaps), station_of_point


def _triangle_weights(points: Array) -> Array:
    """Return a relative weight for each (x, y) point, in proportion to the area of the triangles that meet there."""
    corners = Delaunay(points - points.mean(axis=0)).simplices
    first_edge = points[corners[:, 1]] - points[corners[:, 0]]
    second_edge = points[corners[:, 2]] - points[corners[:, 0]]
    double_areas = np.abs(first_edge[:, 0] * second_edge[:, 1] - first_edge[:, 1] * second_edge[:, 0])
    return np.bincount(corners.ravel(), np.repeat(double_areas, 3), len(points))
