"""Findings on where the analogy, and the properties that it uses, stop holding."""

from collections.abc import Mapping

import numpy as np

from colburn.base.arrays import Array, Mask
from colburn.base.errors import InputError
from colburn.base.findings import Finding
from colburn.base.wording import format_range
from colburn.physics.constants import MOLAR_MASS_OF_AIR, ROOM_TEMPERATURE
from colburn.physics.materials import Materials
from colburn.physics.transfer_modes import HEAT, MASS, MOMENTUM, TransferMode
from colburn.reduce.assumptions import BiasEstimate
from colburn.reduce.calculation import Rig
from colburn.reduce.reduction import Reduced
from colburn.reduce.shapes import Shape
from colburn.transfer.target import AnalogyRule, Target
from colburn.uncertainty.quantity import Uncertain


def _outside_ranges(
    reduced: Reduced, runs: Mapping[str, Uncertain], rule: AnalogyRule, side: TransferMode
) -> tuple[str, Array]:
    told, flagged = [], np.zeros(len(reduced.names), dtype=bool)
    for one in (one for one in (HEAT, MASS) if one in (side, reduced.mode)):
        values, (low, high) = np.broadcast_to(runs[one.prandtl_or_schmidt].value, len(flagged)), rule.holds_for(one)
        if (outside := reduced.included & ~rule.covers(one, values)).any():
            flagged |= outside
            told.append(
                f"{one.prandtl_or_schmidt} is {format_range(values[outside].min(), values[outside].max())}, "
                f"outside {low:g} "
                f"to {high:g}"
            )
    return f"{', and '.join(told)}, where {rule.title} holds. Treat the transferred values as rough.", flagged


def laminar_friction(rule: AnalogyRule, side: TransferMode, shape: Shape, reynolds: Array) -> tuple[str, Array]:
    """Where a friction analogy meets laminar flow that it is not made for, and a sentence that says so."""
    if rule.measured is MOMENTUM and shape.transition and shape.is_passage:
        message = (
            f"Below Re {shape.transition:g} the flow in a {shape.name} is laminar, and driven by a pressure gradient "
            "that has no counterpart in heat or mass transfer. The friction analogy does not hold there: do not use "
            f"that {side.number}."
        )
    elif rule.measured is MOMENTUM and shape.transition and rule.turbulent_only:
        message = (
            f"Below Re {shape.transition:g} the {shape.name} may be laminar, and {rule.title} is for turbulent flow."
        )
    else:
        return "", np.False_
    return message, shape.is_laminar(reynolds)


def out_of_range(
    reduced: Reduced, runs: Mapping[str, Uncertain], rule: AnalogyRule, side: TransferMode, shape: Shape
) -> list[Finding]:
    doubts = [_outside_ranges(reduced, runs, rule, side)]
    if "Re" in reduced.runs:
        doubts.append(laminar_friction(rule, side, shape, reduced.values("Re")))
    doubts = [
        (message, np.logical_and(where, reduced.included))
        for message, where in doubts
        if np.any(np.logical_and(where, reduced.included))
    ]
    if not doubts:
        return []
    messages, places = zip(*doubts, strict=True)
    return [
        Finding(
            "outside-analogy-range", "warning", " ".join(messages), runs=reduced.named(np.logical_or.reduce(places))
        )
    ]


def form_drag(measured: TransferMode, shape: Shape) -> list[Finding]:
    """Friction on a bluff body is refused, and on an unknown one doubted."""
    if measured is not MOMENTUM or shape.drag == "skin friction":
        return []
    if shape.drag == "form drag":
        raise InputError(
            f"shape: the friction analogy does not hold for a {shape.name}. Its drag is mostly form drag, a pressure "
            "force with no counterpart in heat or mass transfer. Measure heat or mass transfer instead."
        )
    message = (
        "The shape is not a plate or a tube. The analogy holds for skin friction only: if the friction factor "
        "includes form drag, the transferred values are too high."
    )
    return [Finding("form-drag", "warning", message)]


def property_range(materials: Materials, name: str, temperature: Array) -> tuple[Mask, str]:
    """Where a model of the species is used away from its temperatures, and a sentence that says so."""
    if not materials.has_model(name):
        return np.zeros(np.shape(temperature), dtype=bool), ""
    model, temperature = materials.model(name), np.asarray(temperature)
    low, high = model.temperatures
    outside = ((temperature < low) | (temperature > high)) & (materials.label(name) not in materials.constants)
    if not outside.any():
        return outside, ""
    used = format_range(temperature[outside].min(), temperature[outside].max())
    return (
        outside,
        f"The {materials.label(name)} ({model.title}) was established for {low:g} to {high:g} K, and is used at "
        f"{used} K, where it is less certain than stated.",
    )


def property_ranges(reduced: Reduced, runs: Mapping[str, Uncertain], target: Target) -> list[Finding]:
    work, findings = reduced.calculation, []
    used = {name: t for name, t in work.properties_used.items() if work.materials.has_model(name)}
    if target.mode is MASS and "target_temperature" in runs:
        used["diffusivity"] = runs["target_temperature"].value
    for name, temperature in used.items():
        temperature = reduced.scan.mean(temperature) if reduced.scan and reduced.mode is MASS else temperature
        outside, message = property_range(work.materials, name, np.where(reduced.included, temperature, np.nan))
        if message:
            findings.append(
                Finding(
                    "property-range",
                    "note" if name == "diffusivity" else "warning",
                    message,
                    runs=reduced.named(outside),
                )
            )
    return findings


def wall_condition(reduced: Reduced, side: TransferMode, rig: Rig) -> list[BiasEstimate]:
    if rig.wall != "uniform-flux" or MASS not in (side, reduced.mode):
        return []
    turbulent = rig.shape.is_passage and "Re" in reduced.runs and reduced.values("Re")[reduced.included].min() > 1e4
    if turbulent:
        size = "In a turbulent tube the difference is a few percent."
    else:
        size = "In laminar flow the difference is large: on a plate the local Nu is 36 % higher at uniform flux."
    claim = (
        "The wall has a uniform heat flux, but a subliming or wet wall acts as an isothermal one, and the analogy "
        "needs the same condition on both sides."
    )
    finding = Finding("wall-condition", "note" if turbulent else "warning", f"{claim} {size}")
    cure = "Test with an isothermal wall."
    return [BiasEstimate(name="wall condition", claim=claim, basis="", remedy=cure, bias=None, finding=finding)]


def direction_of_flow(reduced: Reduced, target: Target) -> list[Finding]:
    """In natural convection the counterpart must be turned over if one layer rises and the other sinks."""
    work = reduced.calculation
    if not work.rig.shape.buoyant:
        return []
    message = "The counterpart is at equal Ra: not at equal temperatures, but wherever its own buoyancy gives that Ra."
    if reduced.mode is MASS:
        sinks = np.median(work["density_contrast"]) < 0
        message += f" The layer here {'sinks, as on a cold' if sinks else 'rises, as on a warm'} body."
    elif target.properties.materials.knows("molar_mass") and not target.prandtl_or_schmidt:
        materials = target.properties.materials
        heavy = materials.get("molar_mass", ROOM_TEMPERATURE) > MOLAR_MASS_OF_AIR
        rises = np.median(work.first("surface_temperature", "body_temperature") - work["fluid_temperature"]) > 0
        if heavy == rises:
            message += (
                f" The vapour of {materials.species} {'sinks' if heavy else 'rises'}, so it is that of this body "
                "turned upside down."
            )
    return [Finding("assumed", "note", message)]
