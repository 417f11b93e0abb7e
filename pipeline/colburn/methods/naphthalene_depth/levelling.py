"""Operations on a whole depth scan: removing the offset and tilt of remounting, and integrating along the flow."""

from dataclasses import dataclass

import numpy as np

from colburn.base.arrays import Array, Index, Mask
from colburn.base.findings import Finding, Severity
from colburn.reduce.calculation import Preparation
from colburn.reduce.scans import fraction_of_axis
from colburn.uncertainty.quantity import Source, Uncertain

# A term is a combination of the earlier ones if, without them, less than this fraction of it is left.
_DEPENDENCE_TOLERANCE = 1e-6
# The rim determines a term only if the term's RMS there is at least this fraction of its RMS over the scan. Otherwise
# the noise of a narrow strip of rim would be extrapolated across the scan.
_MIN_RIM_COVERAGE = 0.15
_ONLY_RIM_POINTS = "every point of the run that starts here is marked as rim. Mark only the points that cannot sublime."


@dataclass(frozen=True)
class _RimPlane:
    """The least-squares fit to the rim points of one run."""

    rows: Index  # of the run
    on_rim: Mask  # which of those rows are rim points
    basis: Array  # one column for each fitted term, orthonormal over the rim points

    def fit(self, values: Array) -> Array:
        """Fit the values at the rim points, and return the fit at every row of the run."""
        coefficients = self.basis[self.on_rim].T @ values[self.rows][self.on_rim]
        return self.basis @ coefficients


def _valid_runs(preparation: Preparation) -> list[tuple[int, Index]]:
    """Return the number and the rows of each run that has no unusable row."""
    rows = preparation.readings.rows
    return [(run, run_rows) for run, run_rows in enumerate(rows.rows_by_run) if not rows.unusable[run_rows].any()]


def _remounting_terms(preparation: Preparation) -> tuple[list[Array], list[Array]]:
    """Return the functions of position that remounting adds to the depths, besides a constant.

    The first list has those that the rim must determine. The second has those that are fitted only if it does.
    """
    rows, scan_axis = preparation.readings.rows, preparation.rig.shape.scan_axis
    values = {name: quantity.value for name, quantity in preparation.inputs.items()}
    names = (scan_axis.coordinate, "span_position")
    coordinates = [np.broadcast_to(values[name], len(rows)) for name in names if name in values]
    angle = np.pi * fraction_of_axis(preparation.calculation(values), rows)
    if scan_axis.coordinate == "radius" and np.nanmin(coordinates[0]) >= 0:
        return [], coordinates  # a rim at one radius shows only the offset
    if not scan_axis.is_arc or np.isnan(angle).all():
        return coordinates, []
    cosine, sine = np.nan_to_num(np.cos(angle)), np.nan_to_num(np.sin(angle))  # from a shift of the body's axis
    required_terms, optional_terms = [cosine, sine], [coordinates[0]]
    if len(coordinates) > 1:
        span = coordinates[1]
        required_terms.append(span)
        optional_terms += [cosine * span, sine * span]  # from a tilt of that axis
    return required_terms, optional_terms


def _orthonormal_basis(terms: list[Array], on_rim: Mask) -> tuple[Array, list[bool]]:
    """Orthonormalise a constant and the terms over the rim points, by the Gram-Schmidt process.

    Also return, for each term, whether it is left out because the rim does not determine it.
    """
    basis = np.full((len(on_rim), 1), on_rim.sum() ** -0.5)
    undetermined = []
    for term in terms:
        remainder = term - basis @ (basis[on_rim].T @ term[on_rim])
        rms_over_scan = np.sqrt(np.mean(remainder**2))
        rms_over_rim = np.sqrt(np.mean(remainder[on_rim] ** 2))
        is_independent = rms_over_scan > _DEPENDENCE_TOLERANCE * np.abs(term).max()
        is_undetermined = is_independent and rms_over_rim < _MIN_RIM_COVERAGE * rms_over_scan
        undetermined.append(is_undetermined)
        if is_independent and not is_undetermined:
            basis = np.column_stack([basis, remainder / np.linalg.norm(remainder[on_rim])])
    return basis, undetermined


def _rim_planes(preparation: Preparation, is_rim: Mask) -> list[_RimPlane]:
    """Return the plane of each run that has rim points, and report the runs that cannot be fully levelled."""
    rows = preparation.readings.rows
    required_terms, optional_terms = _remounting_terms(preparation)
    planes = []
    has_no_plane = np.zeros(len(rows.names), dtype=bool)
    has_unknown_tilt = np.zeros(len(rows.names), dtype=bool)
    for run, run_rows in _valid_runs(preparation):
        on_rim = is_rim[run_rows]
        if on_rim.all():
            rows.refuse(run_rows[:1], lambda _: _ONLY_RIM_POINTS)
        if on_rim.all() or not on_rim.any():
            has_no_plane[run] = True
            continue
        terms = [term[run_rows] for term in (*required_terms, *optional_terms)]
        basis, undetermined = _orthonormal_basis(terms, on_rim)
        has_unknown_tilt[run] = any(undetermined[: len(required_terms)])
        planes.append(_RimPlane(run_rows, on_rim, basis))
    _report_not_levelled(
        preparation,
        has_no_plane,
        "note",
        "The scan has no points marked as rim, so any offset or tilt from remounting is in the result.",
    )
    _report_not_levelled(
        preparation,
        has_unknown_tilt,
        "warning",
        "The scan has rim points along one side only, so any tilt across it from remounting is in the result.",
    )
    return planes


def _report_not_levelled(preparation: Preparation, runs: Mask, severity: Severity, statement: str) -> None:
    rows = preparation.readings.rows
    if names := rows.names_of(runs & ~rows.excluded):
        remedy = "Scan the rim on all sides, and mark those points in a column named rim."
        preparation.findings.append(Finding("not-levelled", severity, statement, remedy, runs=names))


def _plane_errors(planes: list[_RimPlane], levelled_depth: Array, point_noise: Array) -> Array:
    """Return the standard uncertainty that each fitted term adds to each depth, as one array row for each term.

    It comes from the scatter of the rim about the plane or from the stated noise of a point, whichever is larger.
    """
    most_terms = max(plane.basis.shape[1] for plane in planes)
    errors = np.zeros((most_terms, len(levelled_depth)))
    for plane in planes:
        rim_rows = plane.rows[plane.on_rim]
        term_count = plane.basis.shape[1]
        observed_variance = np.sum(levelled_depth[rim_rows] ** 2) / max(len(rim_rows) - term_count, 1)
        stated_variance = np.mean(point_noise[rim_rows] ** 2)
        errors[:term_count, plane.rows] = plane.basis.T * np.sqrt(max(observed_variance, stated_variance))
    return errors


def level_depths(preparation: Preparation) -> None:
    """Subtract from each run's depths the least-squares plane through its rim points, which cannot have sublimed.

    A round body that is remounted off its axis also adds a cos θ + b sin θ. An error that is common to the rim and the
    surface cancels. The rim points are left out of the mean.
    """
    depth, count = preparation.inputs["depth"], len(preparation.readings.rows)
    is_rim = np.zeros(count, dtype=bool)
    if "rim" in preparation.inputs:
        is_rim = np.broadcast_to(preparation.inputs["rim"].value, count) == 1
    preparation.in_mean = ~is_rim
    planes = _rim_planes(preparation, is_rim)
    if not planes:
        return

    def subtract_planes(values: Array) -> Array:
        values = np.array(np.broadcast_to(values, count))
        for plane in planes:
            values[plane.rows] -= plane.fit(values)
        return values

    levelled_depth = subtract_planes(depth.value)
    effects = {}
    for source, effect in depth.components.items():
        if source.scope == "point":
            effects[source] = effect
        else:
            effects[source] = subtract_planes(effect)
    point_noise = np.broadcast_to(depth.without_sources(lambda source: source.scope != "point").u, count)
    plane_errors = _plane_errors(planes, levelled_depth, point_noise)
    u_plane = np.linalg.norm(plane_errors, axis=0)
    for term, error in enumerate(plane_errors):
        if error.any():
            effects[Source("levelling", "random", "run", part=term, u=u_plane, unit="m")] = error
    preparation.inputs["depth"] = Uncertain(levelled_depth, effects)

    remark = "The least-squares plane through the rim points of each run was subtracted from its depths."
    if preparation.rig.shape.scan_axis.is_arc:
        remark += " That fit also allows for a shift of the body's axis."
    preparation.remarks.append(remark)


def integrate_along_flow(preparation: Preparation, quantity: Uncertain) -> Uncertain:
    """Integrate the spanwise mean of a quantity from position 0 to each point, by the trapezoid rule.

    Upstream of the first station the quantity is taken as constant. The noise of single points averages out, so it is
    not propagated.
    """
    count = len(preparation.readings.rows)
    position = np.broadcast_to(preparation.inputs["position"].value, count)
    rows_by_run = [run_rows[preparation.in_mean[run_rows]] for _, run_rows in _valid_runs(preparation)]

    def integrate(values: Array) -> Array:
        values = np.broadcast_to(values, count)
        integral = np.zeros(count)
        for run_rows in rows_by_run:
            stations, station_of_row = np.unique(position[run_rows], return_inverse=True)
            station_means = np.bincount(station_of_row, values[run_rows]) / np.bincount(station_of_row)
            interval_means = np.concatenate([station_means[:1], (station_means[1:] + station_means[:-1]) / 2])
            integral[run_rows] = np.cumsum(interval_means * np.diff(stations, prepend=0))[station_of_row]
        return integral

    return quantity.without_sources(lambda source: source.scope == "point").map_linear(integrate)
