"""The front of a cylinder beside the similarity solution for a stagnation line."""

from dataclasses import dataclass

import numpy as np

from colburn.base.arrays import Array
from colburn.base.findings import Finding
from colburn.base.wording import format_range
from colburn.physics.boundary_layers import wall_gradient
from colburn.reduce.reduction import Reduced

_FRONT = 15 / 180  # of the way round, within which theory's value changes by under 2 %
_SOUND = (0.85, 1.6)  # turbulence in the stream raises the ratio, but nothing lowers it


@dataclass(frozen=True, kw_only=True)
class Stagnation:
    """``local`` is theory's Nu or Sh at the points of the front, and ``ratios`` each run's measured value over it."""

    local: Array
    ratios: Array
    finding: Finding


def stagnation(reduced: Reduced) -> Stagnation | None:
    """Nu = θ'(0) (K Re)^0.5, where the speed outside the layer rises as K U x/D."""
    scan, side, gradient = reduced.scan, reduced.mode, reduced.calculation.rig.shape.stagnation
    if not (scan and scan.local and gradient and {"Re", side.number} <= reduced.points.keys()):
        return None
    front = scan.counted & (scan.fraction <= _FRONT + 1e-6) & reduced.included[scan.run_of_row]
    if not front.any():
        return None
    reynolds, ratio, measured = (reduced.points[name].value for name in ("Re", side.prandtl_or_schmidt, side.number))
    usual = float(np.median(np.broadcast_to(ratio, len(front))[front]))
    if not 0.01 < usual < 1e4:
        return None
    local = np.where(front, wall_gradient(usual, 1.0) * (ratio / usual) ** 0.37 * np.sqrt(gradient * reynolds), np.nan)
    with np.errstate(all="ignore"):
        ratios = np.bincount(scan.run_of_row, np.where(front, measured / local, 0)) / np.bincount(
            scan.run_of_row, front
        )
    if not len(found := ratios[np.isfinite(ratios)]):
        return None
    is_sound = _SOUND[0] <= found.min() and found.max() <= _SOUND[1]
    message = (
        f"Within 15° of the front, {side.number} is {format_range(found.min(), found.max())} times the laminar "
        "solution for a "
        "stagnation line. "
    )
    message += (
        "Turbulence in the stream raises it." if is_sound else "Check the speed, the losses and the angle's zero."
    )
    finding = Finding("stagnation-line", "note" if is_sound else "warning", message)
    return Stagnation(local=local, ratios=ratios, finding=finding)
