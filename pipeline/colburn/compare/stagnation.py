"""Compare the front of a cylinder with the laminar similarity solution for a stagnation line."""

from dataclasses import dataclass

import numpy as np

from colburn.base.arrays import Array
from colburn.base.findings import Finding
from colburn.base.wording import format_range
from colburn.physics.boundary_layers import wall_gradient
from colburn.reduce.reduction import Reduced

# The front reaches 15° of the 180° from front to rear. Within it, the theoretical value changes by less than 2 %.
_FRONT_FRACTION = 15 / 180
_ROUNDING_ALLOWANCE = 1e-6
# The plausible range of measured over theoretical. Free-stream turbulence raises the ratio, but nothing lowers it.
_MIN_RATIO, _MAX_RATIO = 0.85, 1.6
_MIN_PRANDTL, _MAX_PRANDTL = 0.01, 1e4  # also for Sc; no comparison is made outside this range
_PRANDTL_EXPONENT = 0.37  # scales the solution from the median Pr or Sc to that of each point


@dataclass(frozen=True, kw_only=True)
class StagnationComparison:
    """The comparison with the stagnation-line solution.

    ``local`` is the theoretical Nu or Sh at each point of the front, and NaN at other points. ``ratios`` is, for each
    run, the mean of measured over theoretical at those points.
    """

    local: Array
    ratios: Array
    finding: Finding


def compare_with_stagnation_line(reduced: Reduced) -> StagnationComparison | None:
    """Compare the points within 15° of the front with theory. Return None if there are no such points.

    The theory is Nu = θ'(0) (K Re)^0.5, where the velocity outside the boundary layer rises as K U x/D.
    """
    scan, mode = reduced.scan, reduced.mode
    velocity_gradient = reduced.calculation.rig.shape.stagnation_gradient  # K
    if not (
        scan and scan.has_local_coefficients and velocity_gradient and {"Re", mode.number} <= reduced.points.keys()
    ):
        return None
    is_front = scan.in_mean & (scan.fraction <= _FRONT_FRACTION + _ROUNDING_ALLOWANCE)
    is_front = is_front & reduced.included[scan.run_of_row]
    if not is_front.any():
        return None

    reynolds = reduced.points["Re"].value
    prandtl_or_schmidt = reduced.points[mode.prandtl_or_schmidt].value
    measured = reduced.points[mode.number].value
    median_prandtl = float(np.median(np.broadcast_to(prandtl_or_schmidt, len(is_front))[is_front]))
    if not _MIN_PRANDTL < median_prandtl < _MAX_PRANDTL:
        return None
    gradient_at_wall = wall_gradient(median_prandtl, 1.0) * (prandtl_or_schmidt / median_prandtl) ** _PRANDTL_EXPONENT
    theoretical = np.where(is_front, gradient_at_wall * np.sqrt(velocity_gradient * reynolds), np.nan)

    with np.errstate(all="ignore"):
        ratio_sums = np.bincount(scan.run_of_row, np.where(is_front, measured / theoretical, 0))
        ratios = ratio_sums / np.bincount(scan.run_of_row, is_front)
    finite_ratios = ratios[np.isfinite(ratios)]
    if len(finite_ratios) == 0:
        return None
    finding = _stagnation_finding(mode.number, finite_ratios.min(), finite_ratios.max())
    return StagnationComparison(local=theoretical, ratios=ratios, finding=finding)


def _stagnation_finding(symbol: str, lowest_ratio: float, highest_ratio: float) -> Finding:
    """Return a note if the ratios are plausible, and a warning if they are not."""
    statement = (
        f"Within 15° of the front, {symbol} is {format_range(lowest_ratio, highest_ratio)} times the laminar solution "
        "for a stagnation line."
    )
    if lowest_ratio >= _MIN_RATIO and highest_ratio <= _MAX_RATIO:
        return Finding("stagnation-line", "note", f"{statement} Free-stream turbulence raises it.")
    return Finding("stagnation-line", "warning", statement, "Check the velocity, the losses and the zero of the angle.")
