"""The mean results of each scan, and the bias from the part of the surface that was not scanned."""

from collections.abc import Mapping

import numpy as np

from colburn.base.arrays import Array, Index
from colburn.physics.transfer_modes import TransferMode
from colburn.reduce.assumptions import Assumption
from colburn.reduce.calculation import Rig
from colburn.reduce.scans import Scan
from colburn.reduce.shape_definition import ScanAxis
from colburn.uncertainty.quantity import Uncertain

_INTERVAL_COUNT = 200
_MIDPOINTS = (np.arange(_INTERVAL_COUNT) + 0.5) / _INTERVAL_COUNT  # for the midpoint rule from 0 to 1

# As fractions of the scanned length:
_SAME_POSITION_TOLERANCE = 1e-3
_END_FIT_LENGTH = 0.2  # the part at each end to which a power law is fitted
_MAX_PROFILE_EXPONENT = 0.5  # in magnitude; a laminar boundary layer has h ~ x^(-1/2)


def run_means_of_scan(
    points: Mapping[str, Uncertain],
    scan: Scan,
    rows_by_run: list[Index],
    rig: Rig,
    mode: TransferMode,
    weight_name: str | None,
) -> tuple[dict[str, Uncertain], Assumption]:
    """Return the area mean of every result for each run, and the assumption made about the part not scanned.

    For a heated wall, ``weight_name`` names the temperature difference: the mean h is the mean heat flux over the
    mean temperature difference.
    """
    runs = {name: scan.uncertain_mean(quantity) for name, quantity in points.items()}
    main_results = [name for name in (mode.coefficient, mode.number) if name in points]
    if weight_name:
        for name in main_results:
            runs[name] = scan.weighted_mean(points[name], points[weight_name])
    profile = points[weight_name or main_results[0]].value
    whole_over_scanned, uncertainty = _whole_over_scanned(scan, rig.shape.scan_axis, profile, rows_by_run)
    if weight_name:  # h is inversely proportional to the temperature difference
        whole_over_scanned = 1 / whole_over_scanned
    if rig.scan_mean == "whole":
        correction = np.nan_to_num(whole_over_scanned, nan=1.0)
        for name in main_results:
            runs[name] = runs[name].map_linear(lambda value: value * correction)
        return runs, _extrapolation_assumption(uncertainty)
    bias = 1 / whole_over_scanned - 1
    return runs, _partial_scan_assumption(np.copysign(np.maximum(np.abs(bias), uncertainty), bias))


def _whole_over_scanned(scan: Scan, axis: ScanAxis, values: Array, rows_by_run: list[Index]) -> tuple[Array, Array]:
    """Return, for each run, the mean over the whole surface divided by the scanned mean, and its uncertainty."""
    values = np.broadcast_to(values, len(scan.in_mean))
    ratios, uncertainties = np.empty((2, len(rows_by_run)))
    for run, run_rows in enumerate(rows_by_run):
        rows = run_rows[scan.in_mean[run_rows]]
        ratios[run], uncertainties[run] = _ratio_for_run(axis, scan.fraction[rows], scan.weights[rows], values[rows])
    return ratios, uncertainties


def _ratio_for_run(axis: ScanAxis, fraction: Array, weights: Array, values: Array) -> tuple[float, float]:
    """Return one run's whole-surface mean over its scanned mean, and the uncertainty of that ratio.

    The uncertainty is the fraction of the area that was not scanned, times the mean relative deviation of the
    scanned values from their mean.
    """
    if len(values) < 2 or not np.isfinite(fraction + weights + values).all() or not np.ptp(fraction) > 0:
        return np.nan, np.nan
    scanned_mean = weights @ values
    start, end = np.clip([fraction.min(), fraction.max()], 0, 1)

    # Divide the parts before and after the scan into strips. Those at the front get narrower towards the leading edge,
    # where h may be infinite.
    front_strips = start * _MIDPOINTS**2
    rear_strips = end + (1 - end) * _MIDPOINTS
    front_areas = axis.relative_width(front_strips) * 2 * start * _MIDPOINTS / _INTERVAL_COUNT
    rear_areas = axis.relative_width(rear_strips) * (1 - end) / _INTERVAL_COUNT
    whole_area = np.mean(axis.relative_width(_MIDPOINTS))

    unscanned_fraction = (front_areas.sum() + rear_areas.sum()) / whole_area
    unscanned_integral = front_areas @ _extrapolate(axis, fraction, values, start, front_strips)
    unscanned_integral += rear_areas @ _extrapolate(axis, fraction, values, end, rear_strips)
    ratio = 1 - unscanned_fraction + unscanned_integral / whole_area / scanned_mean
    relative_deviation = weights @ np.abs(values / scanned_mean - 1)
    return ratio, unscanned_fraction * relative_deviation


def _extrapolate(axis: ScanAxis, fraction: Array, values: Array, end: float, new_fractions: Array) -> Array:
    """Return the values beyond one end of a scan.

    Where the boundary layer grows from a leading edge, they follow a power of the distance from that edge, fitted to
    the points near the end. Otherwise they keep the value at the end.
    """
    distance, scanned_length = np.abs(fraction - end), np.ptp(fraction)
    end_value = np.mean(values[distance <= distance.min() + _SAME_POSITION_TOLERANCE * scanned_length])
    fit_length = max(_END_FIT_LENGTH * scanned_length, np.unique(distance)[1])  # at least two positions
    near_end = (distance <= fit_length) & (fraction > 0) & (values > 0)
    if not axis.from_leading_edge or end <= 0 or len(np.unique(fraction[near_end])) < 2:
        return np.full(len(new_fractions), end_value)
    exponent = np.polyfit(np.log(fraction[near_end]), np.log(values[near_end]), 1)[0]
    return end_value * (new_fractions / end) ** np.clip(exponent, -_MAX_PROFILE_EXPONENT, _MAX_PROFILE_EXPONENT)


def _partial_scan_assumption(bias: Array) -> Assumption:
    return Assumption(
        name="partial scan",
        claim="The mean over the scanned part is assumed to represent the whole surface.",
        basis="If the profile is extrapolated beyond the ends of the scan",
        remedy='Scan nearer to the edges, or set  scan_mean = "whole"  to extrapolate the profile to them.',
        bias=lambda checks: bias,
    )


def _extrapolation_assumption(uncertainty: Array) -> Assumption:
    return Assumption(
        name="partial scan",
        claim="The profile is extrapolated from the ends of the scan to the edges of the surface.",
        basis="If the rest of the surface varies as much as the scanned part",
        remedy="Scan nearer to the edges, and give the shape's dimensions.",
        bias=lambda checks: uncertainty,
        sign_unknown=True,
    )
