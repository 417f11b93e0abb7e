"""Compare the runs with the published correlation for their shape, wall condition and Re."""

from dataclasses import dataclass

import numpy as np

from colburn.base.arrays import Array, Index, Mask
from colburn.base.errors import InputError
from colburn.base.findings import Finding
from colburn.base.wording import join_words
from colburn.physics.constants import PLATE_TRANSITION_REYNOLDS
from colburn.physics.references import unheated_start_factor
from colburn.physics.transfer_modes import HEAT, MOMENTUM
from colburn.reduce import geometry
from colburn.reduce.reduction import Reduced
from colburn.reduce.reference_choice import ReferenceChoice, default_references, named_reference
from colburn.reduce.scans import Scan
from colburn.reduce.shape_definition import Shape

_WARNING_THRESHOLD = 3.0  # combined standard uncertainties between a run and the reference
_FRICTION_EXPONENT = 0.25  # the typical size of m in Cf ~ Re^m; it only propagates the uncertainty of Re


@dataclass(frozen=True, eq=False, kw_only=True)
class ReferenceComparison:
    """The runs compared with published correlations.

    ``choice`` holds the correlations that were used. ``values`` is the reference Nu, Sh or Cf of each run, and
    ``local`` is that of each point of a scan. Both are NaN where no correlation applies. ``deviations`` is
    measured/reference - 1 for each run.
    """

    choice: ReferenceChoice
    values: Array
    deviations: Array
    local: Array | None
    findings: list[Finding]

    @property
    def title(self) -> str:
        return self.choice.title()


def run_proportions(reduced: Reduced) -> dict[str, Array]:
    """Return each run's ratios of dimensions, such as L/D.

    Under a jet, the reference is averaged out to the largest radius of the scan.
    """
    work, scan = reduced.calculation, reduced.scan
    if not scan:
        return dict(geometry.proportions(work))
    proportions = {name: scan.mean(value) for name, value in geometry.proportions(work).items()}
    if "spacing" in proportions and scan.coordinate == "radius":
        largest_radius = np.nanmax(np.abs(scan.position[scan.in_mean]))
        proportions["reach"] = largest_radius / scan.mean(work["characteristic_length"])
    return proportions


def compare_with_reference(
    reduced: Reduced, name: str | None, wetted: bool, expected_to_agree: Mask
) -> ReferenceComparison | None:
    """Compare the runs with the reference called ``name``, or with the default ones. Return None if none applies.

    Only the runs that the mask selects are expected to agree with the reference, so only they can get a warning.
    """
    if name == "none":
        return None
    mode, scan = reduced.mode, reduced.scan
    is_local = scan is not None and scan.has_local_coefficients and reduced.calculation.rig.shape.leading_edge
    choice = _choose_references(reduced, name, local=is_local, wetted=wetted)
    if not is_local and _is_heat_scan_by_position(reduced):
        return None
    if not {reduced.abscissa, mode.number} <= reduced.runs.keys():
        return None

    scatter: Array
    with np.errstate(all="ignore"):
        if scan and is_local:
            values, local_values, reference_index = _evaluate_along_plate(reduced, scan, choice)
            scatter = max((reference.scatter for reference in choice.used(reference_index)), default=0.0)
        else:
            local_values = None
            values, reference_index = _evaluate_for_runs(reduced, choice)
            # A run that no reference covers has the index -1, which selects the final zero.
            scatter = np.array([*(reference.scatter for reference in choice.references), 0.0])[reference_index]
        deviations = np.where(reduced.valid, reduced.values(mode.number) / values - 1, np.nan)
        limit = _WARNING_THRESHOLD * _combined_uncertainty(reduced, scatter)
        is_far = reduced.included & expected_to_agree & (np.abs(np.log1p(deviations)) > limit)
    if not np.isfinite(deviations[reduced.included]).any():
        return None

    used = ReferenceChoice(references=choice.used(reference_index), mode=mode, proportions=choice.proportions)
    findings = []
    if is_far.any():
        findings.append(_far_from_reference_warning(used, deviations[is_far], reduced.names_of(is_far)))
    return ReferenceComparison(choice=used, values=values, deviations=deviations, local=local_values, findings=findings)


def _is_heat_scan_by_position(reduced: Reduced) -> bool:
    """Return whether the runs are local heat-transfer values by position, which may cover only part of the surface."""
    scan = reduced.scan
    return bool(scan and scan.has_local_coefficients and reduced.mode is HEAT and scan.coordinate == "position")


def _choose_references(reduced: Reduced, name: str | None, *, local: bool, wetted: bool) -> ReferenceChoice:
    """Return the named reference, after checking that it suits the runs, or the default references for the rig."""
    rig, mode = reduced.calculation.rig, reduced.mode
    proportions = run_proportions(reduced)
    if name is None:
        references = default_references(rig, mode, local=local, wetted=wetted)
        return ReferenceChoice(references=references, mode=mode, proportions=proportions)
    reference = named_reference(name, rig, mode)
    if local and not reference.local:
        raise InputError(
            f"{reference.title} is not for local {mode.name} runs on a {rig.shape.name}.", key=("fit", "reference")
        )
    missing = [proportion for proportion in reference.proportions if proportion not in proportions]
    if missing:
        required = join_words(_dimensions_for(missing, rig.shape)) or "another shape"
        raise InputError(f"{reference.title} needs {required}.", key=("fit", "reference"))
    return ReferenceChoice(references=[reference], mode=mode, proportions=proportions)


def _dimensions_for(proportions: list[str], shape: Shape) -> list[str]:
    """Return the names of the inputs from which a shape computes these proportions."""
    names: list[str] = []
    for proportion in proportions:
        if proportion in shape.proportions:
            names += [spec.name for spec in shape.proportions[proportion].inputs]
    return list(dict.fromkeys(names))


def _evaluate_for_runs(reduced: Reduced, choice: ReferenceChoice) -> tuple[Array, Index]:
    """Return the reference value of each run, and the index of the reference that gave it."""
    prandtl_or_schmidt: Array = 1.0
    if reduced.mode.prandtl_or_schmidt:
        prandtl_or_schmidt = reduced.values(reduced.mode.prandtl_or_schmidt)
    return choice.evaluate(reduced.values(reduced.abscissa), prandtl_or_schmidt)


def _evaluate_along_plate(reduced: Reduced, scan: Scan, choice: ReferenceChoice) -> tuple[Array, Array, Index]:
    """Return the reference value of each run, that of each point, and the index of each point's reference.

    The measured and the reference mean are both taken over the points that a local correlation covers.
    """
    mode = reduced.mode
    points = {name: quantity.value for name, quantity in reduced.points.items()}
    x_over_length = scan.position / points["characteristic_length"]
    local_reynolds = points["Re"] * x_over_length
    local_values, reference_index = choice.evaluate(local_reynolds, points.get(mode.prandtl_or_schmidt, 1.0))
    if "unheated_length" in reduced.calculation:
        start_over_position = reduced.calculation["unheated_length"] / scan.position
        local_values = local_values * unheated_start_factor(
            start_over_position, local_reynolds > PLATE_TRANSITION_REYNOLDS
        )

    # The measured Nu and Sh are based on the plate's length L, so the reference is too: Nu = Nu_x / (x/L).
    based_on_length = local_values
    if mode is not MOMENTUM:
        based_on_length = local_values / x_over_length
    is_covered = np.isfinite(local_values)
    measured_mean = scan.mean(np.where(is_covered, points[mode.number], 0))
    reference_mean = scan.mean(np.where(is_covered, based_on_length, 0))
    return reduced.values(mode.number) / (measured_mean / reference_mean), local_values, reference_index


def _combined_uncertainty(reduced: Reduced, scatter: Array) -> Array:
    """Compute the relative standard uncertainty of measured/reference: √(scatter² + (u_Nu/Nu)² + (m u_Re/Re)²)."""
    measured, abscissa = reduced.runs[reduced.mode.number], reduced.runs[reduced.abscissa]
    exponent = reduced.convection.typical_reference_m if reduced.mode.prandtl_or_schmidt else _FRICTION_EXPONENT
    from_abscissa = np.nan_to_num(exponent * abscissa.u / abscissa.value)
    return np.sqrt(scatter**2 + (measured.u / measured.value) ** 2 + from_abscissa**2)


def _far_from_reference_warning(choice: ReferenceChoice, deviations: Array, runs: list[str]) -> Finding:
    extremes = [f"{deviation * 100:+.0f} %" for deviation in (deviations.min(), deviations.max())]
    deviation_range = " to ".join(dict.fromkeys(extremes))
    statement = (
        f"{choice.mode.number} differs from the reference ({choice.title()}) by {deviation_range}, far more than "
        "their combined uncertainty."
    )
    if choice.mode.prandtl_or_schmidt and any(reference.developed for reference in choice.references):
        statement += " In laminar flow, a short passage has a higher value than fully developed flow."
    return Finding("far-from-reference", "warning", statement, "Check the area, the units and any losses.", runs=runs)
