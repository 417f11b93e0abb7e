"""From the points of a scan to its run: the mean over the area scanned."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import Delaunay, QhullError

from colburn.base.arrays import Array, Index, Mask
from colburn.ingest.rows import Rows
from colburn.reduce import geometry
from colburn.reduce.calculation import Calculation
from colburn.reduce.shapes import ScanAxis
from colburn.uncertainty.propagation import derive
from colburn.uncertainty.quantity import Uncertain


def _trapezoid(position: Array) -> tuple[Array, Index]:
    """The weight of each distinct position, and which of them each point has."""
    stations, which = np.unique(position, return_inverse=True)
    if len(stations) == 1:
        return np.ones(1), which
    gaps = np.diff(stations)
    return np.append(gaps, 0) + np.append(0, gaps), which


def area_weights(position: Array, span: Array | None = None) -> Array:
    """Weights that sum to 1: the trapezoid rule on a line or a full grid, and triangles for any other points.

    >>> area_weights(np.array([0.0, 1.0, 4.0])).tolist()
    [0.125, 0.5, 0.375]
    """
    along, i = _trapezoid(position)
    across, j = _trapezoid(np.zeros(len(position)) if span is None else span)
    places, first, place, repeats = np.unique(
        i * len(across) + j, return_index=True, return_inverse=True, return_counts=True
    )
    if len(places) == len(along) * len(across):
        weights = along[i] * across[j]
    else:
        assert span is not None
        points = np.column_stack([position[first], span[first]])
        try:
            corners = Delaunay(points - points.mean(axis=0)).simplices
            one, other = (points[corners[:, k]] - points[corners[:, 0]] for k in (1, 2))
            areas = np.abs(one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0])
            weights = np.bincount(corners.ravel(), np.repeat(areas, 3), len(places))[place]
        except QhullError:  # the points lie on one slanting line
            weights = along[i]
    weights = weights / repeats[place]
    return weights / weights.sum()


@dataclass(frozen=True, kw_only=True)
class Scan:
    """The points of all runs. ``counted`` is false on the rim. ``fraction`` is each one's part of the way from the
    front of the surface to its rear; NaN where that is not known."""

    run_of_row: Index
    coordinate: str
    position: Array  # in that coordinate
    fraction: Array
    span: Array | None
    counted: Mask
    weights: Array
    local: bool = True  # whether each point has a coefficient of its own; if not, all serve one fit

    def mean(self, values: Array) -> Array:
        if np.ndim(values) == 0:
            return values
        return np.bincount(self.run_of_row, np.where(self.counted, self.weights * values, 0))

    def weighted_mean_of(self, quantity: Uncertain, weight: Uncertain) -> Uncertain:
        return derive(np.divide, self.mean_of(derive(np.multiply, quantity, weight)), self.mean_of(weight))

    def mean_of(self, quantity: Uncertain) -> Uncertain:
        """Errors of single points add in quadrature; all others are shared by the points of a run."""
        effects = {}
        for source, effect in quantity.effects.items():
            effects[source] = self.mean(effect)
            if source.scope == "point":
                effects[source] = np.copysign(np.sqrt(self.mean(self.weights * effect**2)), effects[source])
        return Uncertain(self.mean(quantity.value), effects, lambda draw: self.mean(draw.of(quantity)))


def _places(work: Calculation, rows: Rows) -> Array:
    """A radius may be given with a sign, for a scan right across."""
    coordinate = work.rig.shape.scan_axis.coordinate
    return np.broadcast_to(np.abs(work[coordinate]) if coordinate == "radius" else work[coordinate], len(rows))


def fraction_of_axis(work: Calculation, rows: Rows) -> Array:
    """Each position over the extent of the shape's course. NaN in a run whose positions cannot lie on that course."""
    course = work.rig.shape.scan_axis
    places = _places(work, rows)
    if (extent := geometry.size(work, course.extent) if course.extent else np.nanmax(places)) is None:
        return np.full(len(rows), np.nan)
    start = work.inputs.get("unheated_length", 0.0)
    fraction = np.array(np.broadcast_to((places - start) / (extent - start), len(rows)))
    for members in rows.members if course.round and course.coordinate == "position" else ():
        if np.ptp(fraction[members]) > 2.05:  # more than once round, so they run along the axis
            fraction[members] = np.nan
    return fraction


def _round_weights(fraction: Array, span: Array | None) -> Array:
    """A scan that goes all the way round is closed up. Any other stands for both sides, and is folded onto one."""
    stations = np.unique(fraction)
    gap = 2 - np.ptp(stations)
    if len(stations) < 3 or gap > 1.5 * np.diff(stations).max():
        return area_weights(_folded(fraction), span)
    first = np.flatnonzero(fraction == stations[0]) if gap > 1e-9 else np.arange(0)
    closed = area_weights(
        np.append(fraction, fraction[first] + 2), None if span is None else np.append(span, span[first])
    )
    closed[first] += closed[len(fraction) :]
    return closed[: len(fraction)]


def _folded(fraction: Array) -> Array:
    return np.round(np.abs((fraction + 1) % 2 - 1), 6)


def _weights(course: ScanAxis, position: Array, fraction: Array, span: Array | None) -> Array:
    if course.coordinate == "radius":
        weights = area_weights(np.abs(position), span) * (course.weight(position) + 1e-15)
        return weights / weights.sum()
    if not (course.round and np.isfinite(fraction).all()):
        return area_weights(position, span)
    weights = _round_weights(fraction, span) * (course.weight(_folded(fraction)) + 1e-12)
    return weights / weights.sum()


def make_scan(work: Calculation, rows: Rows, counted: Mask, *, local: bool) -> Scan:
    course = work.rig.shape.scan_axis
    position, fraction = np.broadcast_to(work[course.coordinate], len(rows)), fraction_of_axis(work, rows)
    span = np.broadcast_to(work["span_position"], len(rows)) if "span_position" in work else None
    weights = np.full(len(rows), np.nan)
    for members in rows.members:
        members = members[counted[members]]
        across = None if span is None else span[members]
        if len(members) and not local:
            weights[members] = 1 / len(members)
        elif len(members) and np.isfinite(position[members] + (0 if across is None else across)).all():
            weights[members] = _weights(course, position[members], fraction[members], across)
    return Scan(
        run_of_row=rows.run_of_row,
        coordinate=course.coordinate,
        position=position,
        fraction=_folded(fraction) if course.round else fraction,
        span=span,
        counted=counted,
        weights=np.where(counted, weights, 0),
        local=local,
    )
