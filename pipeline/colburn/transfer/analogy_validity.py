"""Warnings and notes for runs outside the conditions in which the analogy, or a property that it uses, is valid."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from colburn.base.arrays import Array, Mask
from colburn.base.errors import InputError
from colburn.base.findings import Finding, Severity
from colburn.base.wording import format_range
from colburn.physics.constants import MOLAR_MASS_OF_AIR, ROOM_TEMPERATURE
from colburn.physics.convection import FORCED
from colburn.physics.materials import Materials
from colburn.physics.transfer_modes import HEAT, MASS, MOMENTUM, TransferMode
from colburn.reduce.assumptions import BiasEstimate
from colburn.reduce.calculation import Calculation, Rig
from colburn.reduce.reduction import Reduced
from colburn.reduce.shape_definition import Shape
from colburn.transfer.target import AnalogyRule, Target
from colburn.uncertainty.quantity import Uncertain

_FULLY_TURBULENT_REYNOLDS = 1e4  # in a passage
ROUGH_ESTIMATE_REMEDY = "Treat the transferred values as rough estimates."


@dataclass(frozen=True)
class RangeViolation:
    """A condition in which the analogy is not valid, and the runs or points that meet it."""

    where: Mask
    statement: str
    remedy: str
    topic: str  # what is outside the range


def analogy_range_findings(
    reduced: Reduced, runs: Mapping[str, Uncertain], rule: AnalogyRule, target_mode: TransferMode, shape: Shape
) -> list[Finding]:
    """Return one warning for the included runs whose Pr, Sc or Re is outside the analogy's range, or nothing."""
    candidates = [_prandtl_or_schmidt_outside_range(reduced, runs, rule, target_mode)]
    if "Re" in reduced.runs:
        candidates.append(check_laminar_friction(rule, target_mode, shape, reduced.values("Re")))
    violations = []
    flagged = np.zeros(len(reduced.names), dtype=bool)
    for violation in candidates:
        if violation and np.any(violation.where & reduced.included):
            violations.append(violation)
            flagged |= violation.where & reduced.included
    if not violations:
        return []
    return [replace(analogy_range_warning(violations), runs=reduced.names_of(flagged))]


def analogy_range_warning(violations: Sequence[RangeViolation]) -> Finding:
    """Return one warning that states all these violations, and gives each remedy once."""
    statement = " ".join(violation.statement for violation in violations)
    remedy = " ".join(dict.fromkeys(violation.remedy for violation in violations))
    topic = tuple(violation.topic for violation in violations)
    return Finding("outside-analogy-range", "warning", statement, remedy, topic=topic)


def _prandtl_or_schmidt_outside_range(
    reduced: Reduced, runs: Mapping[str, Uncertain], rule: AnalogyRule, target_mode: TransferMode
) -> RangeViolation | None:
    """Return the included runs whose Pr or Sc is outside the analogy's range, or None if there are none."""
    clauses = {}
    flagged = np.zeros(len(reduced.names), dtype=bool)
    for mode in (HEAT, MASS):
        if mode not in (target_mode, reduced.mode):
            continue
        values = np.broadcast_to(runs[mode.prandtl_or_schmidt].value, len(flagged))
        outside = reduced.included & ~rule.covers(mode, values)
        if outside.any():
            flagged |= outside
            low, high = rule.valid_range(mode)
            actual_range = format_range(values[outside].min(), values[outside].max())
            name = mode.prandtl_or_schmidt
            clauses[name] = f"{name} is {actual_range}, outside {low:g} to {high:g}"
    if not clauses:
        return None
    statement = f"{', and '.join(clauses.values())}, where {rule.title} holds."
    return RangeViolation(flagged, statement, ROUGH_ESTIMATE_REMEDY, " and ".join(clauses))


def check_laminar_friction(
    rule: AnalogyRule, target_mode: TransferMode, shape: Shape, reynolds: Array
) -> RangeViolation | None:
    """Return the points in laminar flow at which a friction analogy is not valid, or None if there are none."""
    transition = shape.transition_reynolds
    is_laminar = shape.is_laminar(reynolds)
    if rule.measured is not MOMENTUM or not transition or not is_laminar.any():
        return None
    if shape.is_passage:
        statement = (
            f"Below Re {transition:g} the flow in a {shape.name} is laminar, and driven by a pressure gradient that "
            "has no equivalent in heat or mass transfer. The friction analogy does not hold there."
        )
        return RangeViolation(is_laminar, statement, f"Do not use that {target_mode.number}.", "laminar flow")
    if rule.turbulent_only:
        statement = (
            f"Below Re {transition:g} the flow on the {shape.name} may be laminar, and {rule.title} is for turbulent "
            "flow."
        )
        return RangeViolation(is_laminar, statement, ROUGH_ESTIMATE_REMEDY, "laminar flow")
    return None


def check_form_drag(measured: TransferMode, shape: Shape) -> list[Finding]:
    """Refuse friction runs on a bluff body, and return a warning for a shape whose kind of drag is unknown."""
    if measured is not MOMENTUM or shape.drag == "skin friction":
        return []
    if shape.drag == "form drag":
        raise InputError(
            f"the friction analogy does not hold for a {shape.name}. Its drag is mostly form drag, a pressure "
            "force with no equivalent in heat or mass transfer. Measure heat or mass transfer instead.",
            key=("shape",),
        )
    statement = (
        "The shape is not a plate or a tube. The analogy holds for skin friction only: if the friction factor "
        "includes form drag, the transferred values are too high."
    )
    return [Finding("form-drag", "warning", statement, "Make sure that only skin friction was measured.")]


def check_property_range(materials: Materials, name: str, temperature: Array) -> tuple[Mask, Finding | None]:
    """Return where a built-in property of the species is used outside its temperature range, and a finding.

    The finding is None if there is no such point. It is only a note for the diffusivity.
    """
    if not materials.has_model(name):
        return np.zeros(np.shape(temperature), dtype=bool), None
    model, temperature = materials.model(name), np.asarray(temperature)
    low, high = model.temperature_range
    model_is_used = not materials.is_stated(name)
    outside = ((temperature < low) | (temperature > high)) & model_is_used
    if not outside.any():
        return outside, None
    actual_range = format_range(temperature[outside].min(), temperature[outside].max())
    statement = (
        f"The {materials.label(name)} ({model.title}) was established for {low:g} to {high:g} K, and is used at "
        f"{actual_range} K, where it is less certain than stated."
    )
    remedy = f"If you have a better value for this temperature, give it as {name} among the properties."
    severity: Severity = "warning"
    if name == "diffusivity":
        severity = "note"
    return outside, Finding("property-range", severity, statement, remedy, topic=(materials.label(name), model.title))


def property_range_findings(reduced: Reduced, runs: Mapping[str, Uncertain], target: Target) -> list[Finding]:
    """Return a finding for each built-in property of the species that is used outside its temperature range."""
    work = reduced.calculation
    temperatures = {name: value for name, value in work.properties_used.items() if work.materials.has_model(name)}
    if target.mode is MASS and "target_temperature" in runs:
        temperatures["diffusivity"] = runs["target_temperature"].value
    findings = []
    for name, temperature in temperatures.items():
        if reduced.scan and reduced.mode is MASS:
            temperature = reduced.scan.mean(temperature)
        outside, finding = check_property_range(work.materials, name, np.where(reduced.included, temperature, np.nan))
        if finding:
            findings.append(replace(finding, runs=reduced.names_of(outside)))
    return findings


def wall_condition_bias(reduced: Reduced, target_mode: TransferMode, rig: Rig) -> list[BiasEstimate]:
    """Return the assumption made in relating a wall of uniform heat flux to mass transfer, or nothing."""
    if rig.wall != "uniform-flux" or MASS not in (target_mode, reduced.mode):
        return []
    claim = (
        "The wall has a uniform heat flux, but a subliming or wet wall acts as an isothermal one, and the analogy "
        "needs the same wall condition for heat and mass transfer."
    )
    remedy = "Test with an isothermal wall."
    if _is_turbulent_passage(reduced, rig.shape):
        finding = Finding("wall-condition", "note", f"{claim} In a turbulent tube the difference is a few percent.")
    else:
        effect = "In laminar flow the difference is large: on a plate the local Nu is 36 % higher at uniform flux."
        finding = Finding("wall-condition", "warning", f"{claim} {effect}", remedy)
    return [BiasEstimate(name="wall condition", claim=claim, basis="", remedy=remedy, bias=None, finding=finding)]


def _is_turbulent_passage(reduced: Reduced, shape: Shape) -> bool:
    """Check that the shape is a passage, and that the flow is fully turbulent in every included run."""
    if not shape.is_passage or "Re" not in reduced.runs:
        return False
    return reduced.values("Re")[reduced.included].min() > _FULLY_TURBULENT_REYNOLDS


def natural_convection_findings(reduced: Reduced, target: Target) -> list[Finding]:
    """Return a note on what the transferred values mean in natural convection, or nothing in forced convection."""
    work = reduced.calculation
    if work.rig.shape.convection is FORCED:
        return []
    meaning = "The transferred values are for equal Ra, not for equal temperatures: the buoyancy must give the same Ra."
    if reduced.mode is not MASS:
        direction = _opposite_flow_sentence(work, target)
    elif np.median(work["density_contrast"]) < 0:
        direction = "The boundary layer here sinks, as on a cold body."
    else:
        direction = "The boundary layer here rises, as on a warm body."
    return [Finding("assumed", "note", f"{meaning} {direction}".rstrip())]


def _opposite_flow_sentence(work: Calculation, target: Target) -> str:
    """Return a sentence if the target's vapour flows opposite to the measured boundary layer, or ""."""
    materials = target.properties.materials
    if not materials.has_property("molar_mass") or target.prandtl_or_schmidt:
        return ""
    vapour_sinks = np.nanmedian(materials.get("molar_mass", ROOM_TEMPERATURE)) > MOLAR_MASS_OF_AIR
    fluid_rises = (
        np.median(work.first_available("surface_temperature", "body_temperature") - work["fluid_temperature"]) > 0
    )
    if vapour_sinks != fluid_rises:
        return ""
    if vapour_sinks:
        return f"The vapour of {materials.species} sinks, so the values are for this body turned upside down."
    return f"The vapour of {materials.species} rises, so the values are for this body turned upside down."
