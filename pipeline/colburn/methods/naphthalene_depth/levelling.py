"""Operations on a whole depth scan: taking out the offset and tilt of remounting, and integrating along it."""

from dataclasses import dataclass

import numpy as np

from colburn.base.arrays import Array, Index, Mask
from colburn.base.findings import Finding, Severity
from colburn.reduce.calculation import Preparation
from colburn.reduce.scans import fraction_of_axis
from colburn.uncertainty.quantity import Source, Uncertain


def _sound_runs(scan: Preparation) -> list[tuple[int, Index]]:
    rows = scan.readings.rows
    return [(run, members) for run, members in enumerate(rows.members) if not rows.unusable[members].any()]


@dataclass(frozen=True)
class _Plane:
    """One run's rows, which of them are rim, and the terms that its rim determines: orthonormal over the rim."""

    members: Index
    on_rim: Mask
    basis: Array

    def through(self, values: Array) -> Array:
        return self.basis @ (self.basis[self.on_rim].T @ values[self.members][self.on_rim])


def _terms(scan: Preparation) -> tuple[list[Array], list[Array]]:
    """What remounting adds to the depths: the terms that the rim must determine, and those that it may."""
    count = len(scan.readings.rows)
    names = scan.rig.shape.scan_axis.coordinate, "span_position"
    axes = [np.broadcast_to(scan.inputs[name].value, count) for name in names if name in scan.inputs]
    angle = np.pi * fraction_of_axis(
        scan.calculation({name: x.value for name, x in scan.inputs.items()}), scan.readings.rows
    )
    if names[0] == "radius" and np.nanmin(axes[0]) >= 0:
        return [], axes  # a rim at one radius shows the offset alone
    if not scan.rig.shape.scan_axis.round or np.isnan(angle).all():
        return axes, []
    off_axis = [np.nan_to_num(np.cos(angle)), np.nan_to_num(np.sin(angle))]
    return [*off_axis, *axes[1:]], [axes[0], *(term * span for term in off_axis for span in axes[1:])]


def _basis(terms: list[Array], on_rim: Mask) -> tuple[Array, list[bool]]:
    """Gram-Schmidt over the rim, from a constant on. Also says of each term whether the rim leaves it open."""
    basis, open_ = np.full((len(on_rim), 1), on_rim.sum() ** -0.5), []
    for term in terms:
        rest = term - basis @ (basis[on_rim].T @ term[on_rim])
        overall, along_rim = np.sqrt(np.mean(rest**2)), np.sqrt(np.mean(rest[on_rim] ** 2))
        is_new = overall > 1e-6 * np.abs(term).max()
        open_.append(
            is_new and along_rim < 0.15 * overall
        )  # a narrow strip of rim would throw its noise across the scan
        if is_new and not open_[-1]:
            basis = np.column_stack([basis, rest / np.linalg.norm(rest[on_rim])])
    return basis, open_


def _planes(scan: Preparation, rim: Mask) -> list[_Plane]:
    rows, planes = scan.readings.rows, []
    needed, further = _terms(scan)
    unlevelled, untilted = np.zeros((2, len(rows.names)), dtype=bool)
    for run, members in _sound_runs(scan):
        on_rim = rim[members]
        if on_rim.all():
            rows.refuse(members[:1], lambda _: "every point of the run that starts here is marked as rim.")
        if on_rim.all() or not on_rim.any():
            unlevelled[run] = True
            continue
        basis, open_ = _basis([term[members] for term in (*needed, *further)], on_rim)
        untilted[run] = any(open_[: len(needed)])
        planes.append(_Plane(members, on_rim, basis))
    doubts: list[tuple[Mask, Severity, str]] = [
        (unlevelled, "note", "has no points marked in a column rim, so any offset or tilt"),
        (untilted, "warning", "has rim points along one side only, so a tilt across it"),
    ]
    for runs, severity, what in doubts:
        if names := rows.named(runs & ~rows.excluded):
            message = f"The scan {what} from remounting is in the result. Scan the rim all round, and mark it."
            scan.findings.append(Finding("not-levelled", severity, message, runs=names))
    return planes


def level(scan: Preparation) -> None:
    """Subtract from each run's depths the plane through its rim points, which cannot have sublimed.

    A round body that is remounted off its axis adds a cos θ + b sin θ. An error that the rim shares with the surface
    cancels. The plane's own uncertainty comes from the rim's scatter about it or from the stated noise of a point,
    whichever is larger.
    """
    depth, count = scan.inputs["depth"], len(scan.readings.rows)
    rim = np.broadcast_to(scan.inputs["rim"].value if "rim" in scan.inputs else 0, count) == 1
    scan.counted = ~rim
    if not (planes := _planes(scan, rim)):
        return

    def levelled(values: Array) -> Array:
        values = np.array(np.broadcast_to(values, count))
        for plane in planes:
            values[plane.members] -= plane.through(values)
        return values

    value, noise = (
        levelled(depth.value),
        np.broadcast_to(depth.without(lambda source: source.scope != "point").u, count),
    )
    errors = np.zeros((max(plane.basis.shape[1] for plane in planes), count))
    for plane in planes:
        on_rim, terms = plane.members[plane.on_rim], plane.basis.shape[1]
        scatter = np.sum(value[on_rim] ** 2) / max(len(on_rim) - terms, 1)
        errors[:terms, plane.members] = plane.basis.T * np.sqrt(max(scatter, np.mean(noise[on_rim] ** 2)))
    effects = {
        source: effect if source.scope == "point" else levelled(effect) for source, effect in depth.effects.items()
    }
    effects |= {
        Source("levelling", "random", "run", part=part): error for part, error in enumerate(errors) if error.any()
    }
    scan.inputs["depth"] = Uncertain(value, effects)
    shift = ", with a shift of the body's axis," if scan.rig.shape.scan_axis.round else ""
    scan.remarks.append(f"The least-squares plane through each run's rim points{shift} was subtracted from its depths.")


def integrate_along(scan: Preparation, quantity: Uncertain) -> Uncertain:
    """The integral from position 0 to each point, of the mean across the flow. Point noise averages out of it."""
    count = len(scan.readings.rows)
    position = np.broadcast_to(scan.inputs["position"].value, count)
    runs = [members[scan.counted[members]] for _, members in _sound_runs(scan)]

    def integral(values: Array) -> Array:
        result = np.zeros(count)
        for members in runs:
            stations, station = np.unique(position[members], return_inverse=True)
            means = np.bincount(station, np.broadcast_to(values, count)[members]) / np.bincount(station)
            heights = np.concatenate([means[:1], (means[1:] + means[:-1]) / 2])
            result[members] = np.cumsum(heights * np.diff(stations, prepend=0))[station]
        return result

    return quantity.without(lambda source: source.scope == "point").mapped(integral)
