"""The runs beside the published correlation for their shape, wall and Re."""

from dataclasses import dataclass

import numpy as np

from colburn.base.arrays import Array, Index, Mask
from colburn.base.errors import InputError
from colburn.base.findings import Finding
from colburn.base.wording import join_words
from colburn.physics.constants import PLATE_TRANSITION
from colburn.physics.references import unheated_start_factor
from colburn.physics.transfer_modes import HEAT, MOMENTUM
from colburn.reduce import geometry
from colburn.reduce.reduction import Reduced
from colburn.reduce.reference_choice import ReferenceChoice, named_reference, usual_references
from colburn.reduce.scans import Scan

_FAR = 3.0  # combined standard uncertainties


def proportions_of(reduced: Reduced) -> dict[str, Array]:
    """Of each run. Under a jet, the mean is taken as far out as the scan goes."""
    work, scan = reduced.calculation, reduced.scan
    found = {name: scan.mean(value) if scan else value for name, value in geometry.proportions(work).items()}
    if scan and "spacing" in found and scan.coordinate == "radius":
        found["reach"] = np.nanmax(np.abs(scan.position[scan.counted])) / scan.mean(work["characteristic_length"])
    return found


@dataclass(frozen=True, eq=False, kw_only=True)
class ReferenceComparison:
    """``values`` is the reference Nu, Sh or Cf of each run, and ``local`` that of each point; NaN where none applies.

    ``deviations`` are measured over reference, less 1.
    """

    choice: ReferenceChoice
    values: Array
    deviations: Array
    local: Array | None
    findings: list[Finding]

    @property
    def title(self) -> str:
        return self.choice.title()


def _choose(reduced: Reduced, name: str | None, local: bool, wetted: bool) -> ReferenceChoice:
    rig, side, proportions = reduced.calculation.rig, reduced.mode, proportions_of(reduced)
    if name is None:
        return ReferenceChoice(
            references=usual_references(rig, side, local=local, wetted=wetted), mode=side, proportions=proportions
        )
    chosen = named_reference(name, rig, side)
    if local and not chosen.local:
        raise InputError(f"[fit] reference: {chosen.title} is not for local {side.name} runs on a {rig.shape.name}.")
    if missing := [key for key in chosen.proportions if key not in proportions]:
        needed = [
            item.name for key in missing if key in rig.shape.proportions for item in rig.shape.proportions[key].inputs
        ]
        raise InputError(
            f"[fit] reference: {chosen.title} needs {join_words(list(dict.fromkeys(needed))) or 'another shape'}."
        )
    return ReferenceChoice(references=[chosen], mode=side, proportions=proportions)


def _along_plate(reduced: Reduced, scan: Scan, choice: ReferenceChoice) -> tuple[Array, Array, Index]:
    """Each run's value, and each point's. Both means are taken over the points that a local correlation covers."""
    side, points = reduced.mode, {key: quantity.value for key, quantity in reduced.points.items()}
    fraction = scan.position / points["characteristic_length"]
    along, which = choice.evaluate(points["Re"] * fraction, points.get(side.prandtl_or_schmidt, 1.0))
    if "unheated_length" in reduced.calculation:
        start = reduced.calculation["unheated_length"] / scan.position
        along = along * unheated_start_factor(start, points["Re"] * fraction > PLATE_TRANSITION)
    covered, like = np.isfinite(along), along if side is MOMENTUM else along / fraction
    ratio = scan.mean(np.where(covered, points[side.number], 0)) / scan.mean(np.where(covered, like, 0))
    return reduced.values(side.number) / ratio, along, which


def compare_with_reference(reduced: Reduced, name: str | None, wetted: bool, plain: Mask) -> ReferenceComparison | None:
    """Only the ``plain`` runs are expected to agree with it."""
    side, scan, rig = reduced.mode, reduced.scan, reduced.calculation.rig
    local = scan is not None and scan.local and rig.shape.leading_edge
    choice = None if name == "none" else _choose(reduced, name, local, wetted)
    is_part = scan and scan.local and side is HEAT and not local and scan.coordinate == "position"
    if not choice or is_part or not {reduced.abscissa, side.number} <= reduced.runs.keys():
        return None
    scatter: Array
    with np.errstate(all="ignore"):
        if scan and local:
            values, along, which = _along_plate(reduced, scan, choice)
            scatter = max((one.scatter for one in choice.used(which)), default=0.0)
        else:
            ratio = reduced.values(side.prandtl_or_schmidt) if side.prandtl_or_schmidt else 1.0
            (values, which), along = choice.evaluate(reduced.values(reduced.abscissa), ratio), None
            scatter = np.array([*(reference.scatter for reference in choice.references), 0.0])[which]
        deviations = np.where(reduced.valid, reduced.values(side.number) / values - 1, np.nan)
        far = reduced.included & plain & (np.abs(np.log1p(deviations)) > _FAR * _combined(reduced, scatter))
    if not np.isfinite(deviations[reduced.included]).any():
        return None
    used = ReferenceChoice(references=choice.used(which), mode=side, proportions=choice.proportions)
    findings = [_too_far(used, deviations[far], reduced.named(far))] if far.any() else []
    return ReferenceComparison(choice=used, values=values, deviations=deviations, local=along, findings=findings)


def _combined(reduced: Reduced, scatter: Array) -> Array:
    measured, driver = reduced.runs[reduced.mode.number], reduced.runs[reduced.abscissa]
    slope = (
        0.7 if reduced.mode.prandtl_or_schmidt and reduced.abscissa == "Re" else 0.25
    )  # roughly, for the error that Re passes on
    return np.sqrt(
        scatter**2 + (measured.u / measured.value) ** 2 + np.nan_to_num(slope * driver.u / driver.value) ** 2
    )


def _too_far(choice: ReferenceChoice, deviations: Array, runs: list[str]) -> Finding:
    ends = " to ".join(dict.fromkeys(f"{x * 100:+.0f} %" for x in (deviations.min(), deviations.max())))
    message = (
        f"{choice.mode.number} differs from the reference ({choice.title()}) by {ends}, well beyond both "
        "uncertainties. Check the area, the units and any losses."
    )
    if choice.mode.prandtl_or_schmidt and any(one.developed for one in choice.references):
        message += " A laminar passage that is short has a higher value than a developed one."
    return Finding("far-from-reference", "warning", message, runs=runs)
