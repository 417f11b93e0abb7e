"""Coefficients and rates from the published correlations alone, for a test that has not been run yet."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from colburn.base.errors import InputError
from colburn.base.findings import Finding
from colburn.base.wording import format_number, format_range, join_words
from colburn.campaign.keys import Campaign, OperatingPoint, TransferSection
from colburn.campaign.properties import load_properties
from colburn.physics.published_correlation import Reference
from colburn.physics.references import REFERENCES
from colburn.physics.transfer_modes import HEAT, MASS, MOMENTUM, TransferMode
from colburn.predict import prediction_validity
from colburn.predict.operating_point import Conditions, conditions_at, driven_modes, driver
from colburn.predict.rates import rates
from colburn.predict.tested_rig import TestedRig
from colburn.reduce import geometry
from colburn.reduce.calculation import Calculation, Rig
from colburn.reduce.reference_choice import ReferenceChoice, named_reference, usual_references
from colburn.reduce.rig import natural_variant
from colburn.reduce.shapes import SHAPES
from colburn.transfer.by_analogy import prandtl_or_schmidt_of


@dataclass(frozen=True)
class Estimated:
    """``values`` are in SI. ``references`` has the correlation that gave each of Nu, Sh and Cf."""

    values: dict[str, float]
    references: dict[str, Reference]
    findings: list[Finding]


def estimate(campaign: Campaign, sizes: Mapping[str, float], point: Mapping[str, object]) -> Estimated:
    """``campaign`` gives the shape, fluid and wall; ``sizes`` its dimensions in SI; ``point`` the rest of a
    prediction."""
    variant = natural_variant(campaign, SHAPES[campaign.shape])
    rig = Rig(shape=SHAPES[campaign.shape].with_variants(campaign.fit.reference, variant), wall=campaign.wall)
    properties = load_properties(campaign.fluid, "naphthalene", {})
    work = Calculation(inputs={"sides": 1.0, **sizes}, rig=rig, materials=properties.materials)
    setup, length = _setup(campaign, work, variant)
    given = OperatingPoint.model_validate({**point, "length": f"{length!r} m"})
    at = conditions_at(given, setup, HEAT)
    if rig.shape.buoyant:
        at = replace(at, sides=driven_modes(at, HEAT))
    elif "velocity" not in at.point:
        raise InputError("Give --rotation." if rig.shape.spins else "Give --velocity; or, in a still fluid, --natural.")
    found = _coefficients(at, work, campaign.fit.reference)
    found.values.update({name: float(rate) for name, rate in rates(found.values, at, at.materials, setup).items()})
    if "area" in at.point:
        found.values["area"] = at.point["area"]
    if "mass_flux" in found.values and at.materials.knows("solid_density"):
        found.values["depth_rate"] = found.values["mass_flux"] / float(at.materials.get("solid_density", 0.0))
    found.findings.extend(
        [*prediction_validity.about_properties(setup, given, at), *prediction_validity.about_stream(at)]
    )
    return found


def _setup(campaign: Campaign, work: Calculation, variant: str | None) -> tuple[TestedRig, float]:
    shape = work.rig.shape
    if (length := geometry.size(work, shape.characteristic_length)) is None:
        raise InputError(
            f"A {shape.name} needs "
            f"{join_words([f'--{item.name}'.replace('_', '-') for item in shape.characteristic_length.inputs])}."
        )
    if length <= 0:
        raise InputError("--inner-diameter must be less than --outer-diameter.")
    area, section = geometry.size(work, shape.area), geometry.size(work, shape.flow_area)
    setup = TestedRig(
        shape=shape.name,
        wall=campaign.wall,
        fluid=work.materials.fluid,
        species="naphthalene",
        driving_force="mass-fraction",
        properties={},
        transfer=TransferSection.model_validate({}),
        area_over_length_squared=None if area is None else float(area / length**2),
        flow_area_over_length_squared=None if section is None else float(section / length**2),
        length_over_diameter=float(work["length"] / length) if section and "length" in work else None,
        reference=campaign.fit.reference,
        natural=variant,
    )
    return setup, float(length)


def _candidates(work: Calculation, side: TransferMode, name: str | None) -> list[Reference]:
    """In a passage of known length, those that allow for its entry come first."""
    named = named_reference(name, work.rig, HEAT) if name else None
    own = [f"{key} ({one.title})" for key, one in REFERENCES.items() if one.shape in work.rig.shape.references]
    if not named and side is HEAT and not usual_references(work.rig, side):
        raise InputError(f"Say which correlation holds, with --reference {join_words(own, 'or')}.")
    if named and (side is not MOMENTUM or named.friction):
        return [named]
    usual = usual_references(work.rig, side)
    return sorted(usual, key=lambda reference: "diameters" not in reference.proportions)


def _coefficients(at: Conditions, work: Calculation, name: str | None) -> Estimated:
    state, materials = (at.property_temperature, at.point["pressure"]), at.materials
    found, axis = Estimated({}, {}, []), "Ra" if at.shape.buoyant else "Re"
    has_friction = at.shape.drag == "skin friction"
    for side in [*at.sides, *([MOMENTUM] if has_friction else [])]:
        ratio, transport = (
            map(float, prandtl_or_schmidt_of(materials, side, *state)) if side.prandtl_or_schmidt else (1.0, 0.0)
        )
        choice = ReferenceChoice(
            references=_candidates(work, side, name), mode=side, proportions=geometry.proportions(work)
        )
        x = float(driver(at, materials, side))
        (value,), (which,) = choice.evaluate(x, ratio)
        found.values["Ra_mass" if at.shape.buoyant and side is MASS else axis] = x
        found.values.update({side.prandtl_or_schmidt: ratio} if side.prandtl_or_schmidt else {})
        if which < 0 or not np.isfinite(value):
            found.findings.append(_out_of_range(choice, axis, x, ratio))
            continue
        found.references[side.number], found.values[side.number] = choice.references[which], float(value)
        if side is MOMENTUM:
            found.values["wall_shear"] = float(value * materials.get("density", *state) * at.point["velocity"] ** 2 / 2)
        else:
            found.values[side.coefficient] = float(value * transport / at.point["length"])
    if not found.references:
        raise InputError(found.findings[0].message)
    return found


def _out_of_range(choice: ReferenceChoice, axis: str, x: float, ratio: float) -> Finding:
    side = choice.mode
    here = f"{axis} {format_number(x)}" + (
        f" at {side.prandtl_or_schmidt} {format_number(ratio)}" if side.prandtl_or_schmidt else ""
    )
    ranges: list[tuple[float, float]] = []
    for low, high in sorted(
        one.reynolds
        for one in choice.references
        if 0.97 * one.prandtl[0] <= ratio <= one.prandtl[1] or not side.prandtl_or_schmidt
    ):
        if ranges and low <= ranges[-1][1]:
            ranges[-1] = ranges[-1][0], max(high, ranges[-1][1])
        else:
            ranges.append((low, high))
    told = join_words([_ends(low, high) for low, high in ranges])
    known = f"They hold for {axis} {told}." if ranges else "Name one that suits with --reference."
    return Finding(
        "extrapolation", "warning", f"{here} is outside the range of the correlations for {side.number}. {known}"
    )


def _ends(low: float, high: float) -> str:
    if np.isinf(high):
        return f"from {format_number(low)}"
    return f"up to {format_number(high)}" if low < 1e-3 else format_range(low, high)
