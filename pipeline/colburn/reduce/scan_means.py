"""A scan's results for each run, and the price of the part of the surface that it leaves out."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from colburn.base.arrays import Array, Index
from colburn.physics.transfer_modes import TransferMode
from colburn.reduce.assumptions import Assumption
from colburn.reduce.calculation import Rig
from colburn.reduce.scans import Scan
from colburn.reduce.shapes import ScanAxis
from colburn.uncertainty.quantity import Uncertain

_STEPS = (np.arange(200) + 0.5) / 200


def whole_over_scanned(scan: Scan, course: ScanAxis, values: Array, members: list[Index]) -> tuple[Array, Array]:
    """For each run: the mean over the whole surface over that of the scan, and the doubt in that ratio.

    The doubt is the part that was not scanned, times the relative spread of the part that was.
    """
    values = np.broadcast_to(values, len(scan.counted))
    found = [_run_ratio(scan, course, values, rows[scan.counted[rows]]) for rows in members]
    return np.array([ratio for ratio, _ in found]), np.array([doubt for _, doubt in found])


def _run_ratio(scan: Scan, course: ScanAxis, values: Array, rows: Index) -> tuple[float, float]:
    fraction, weights, values = scan.fraction[rows], scan.weights[rows], values[rows]
    if len(rows) < 2 or not np.isfinite(fraction + weights + values).all() or not np.ptp(fraction) > 0:
        return np.nan, np.nan
    mean = weights @ values
    first, last = np.clip([fraction.min(), fraction.max()], 0, 1)
    front, rear = first * _STEPS**2, last + (1 - last) * _STEPS  # crowded at the front, where h may be infinite
    front_area = course.weight(front) * 2 * first * _STEPS / len(_STEPS)
    rear_area = course.weight(rear) * (1 - last) / len(_STEPS)
    whole_area = np.mean(course.weight(_STEPS))
    missing = (front_area.sum() + rear_area.sum()) / whole_area
    beyond = front_area @ _onward(course, fraction, values, first, front)
    beyond += rear_area @ _onward(course, fraction, values, last, rear)
    spread = weights @ np.abs(values / mean - 1)
    return 1 - missing + beyond / whole_area / mean, missing * spread


def _onward(course: ScanAxis, fraction: Array, values: Array, end: float, places: Array) -> Array:
    """The values beyond one end. A layer that grows from an edge goes on as a power of the distance; others hold."""
    distance = np.abs(fraction - end)
    at_end = np.mean(values[distance <= distance.min() + 1e-3 * np.ptp(fraction)])
    near = (distance <= max(0.2 * np.ptp(fraction), np.unique(distance)[1])) & (fraction > 0) & (values > 0)
    if not course.from_edge or end <= 0 or len(np.unique(fraction[near])) < 2:
        return np.full(len(places), at_end)
    power = np.polyfit(np.log(fraction[near]), np.log(values[near]), 1)[0]
    return at_end * (places / end) ** np.clip(power, -0.5, 0.5)


@dataclass(frozen=True)
class Means:
    runs: dict[str, Uncertain]
    assumption: Assumption


def scan_means(
    points: Mapping[str, Uncertain], scan: Scan, members: list[Index], rig: Rig, side: TransferMode, weight: str | None
) -> Means:
    """``weight`` names the temperature difference of a heated wall, whose mean h is its mean flux over that."""
    runs = {name: scan.mean_of(quantity) for name, quantity in points.items()}
    results = [name for name in (side.coefficient, side.number) if name in points]
    if weight:
        runs |= {name: scan.weighted_mean_of(points[name], points[weight]) for name in results}
    ratio, doubt = whole_over_scanned(scan, rig.shape.scan_axis, points[weight or results[0]].value, members)
    factor = 1 / ratio if weight else ratio
    if rig.scan_mean == "whole":
        runs |= {name: runs[name].mapped(lambda x: x * np.nan_to_num(factor, nan=1.0)) for name in results}
        return Means(runs, _extended(doubt))
    bias = 1 / factor - 1
    return Means(runs, _partial(np.copysign(np.maximum(np.abs(bias), doubt), bias)))


def _partial(bias: Array) -> Assumption:
    return Assumption(
        name="partial scan",
        claim="The mean over the part that was scanned stands for the whole surface.",
        basis="If the profile goes on beyond the scan as it ends",
        remedy='Scan nearer to the edges, or set  scan_mean = "whole"  to have the profile extended to them.',
        bias=lambda checks: bias,
    )


def _extended(doubt: Array) -> Assumption:
    return Assumption(
        name="partial scan",
        claim="The profile is taken to go on beyond the scan as it ends.",
        basis="If the rest varies as much as the part that was scanned",
        remedy="Scan nearer to the edges, and give the shape's size.",
        bias=lambda checks: doubt,
        sign_unknown=True,
    )
