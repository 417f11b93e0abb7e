"""Coefficients and rates from the published correlations alone, for a test that has not been run yet."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from colburn.base.errors import InputError
from colburn.base.findings import Finding
from colburn.base.wording import format_number, format_range, join_words
from colburn.campaign.keys import Campaign, OperatingPoint, TransferSection
from colburn.campaign.properties import load_properties
from colburn.physics.convection import NATURAL
from colburn.physics.published_correlation import Reference
from colburn.physics.references import REFERENCES
from colburn.physics.transfer_modes import HEAT, MASS, MOMENTUM, TransferMode
from colburn.predict import prediction_validity
from colburn.predict.operating_point import Conditions, buoyancy_driven_modes, conditions_at, reynolds_or_rayleigh
from colburn.predict.rates import fluxes_and_rates
from colburn.predict.tested_rig import TestedRig
from colburn.reduce import geometry
from colburn.reduce.calculation import Calculation, Rig
from colburn.reduce.reference_choice import ReferenceChoice, default_references, named_reference
from colburn.reduce.rig import natural_variant
from colburn.reduce.shapes import SHAPES
from colburn.transfer.by_analogy import transport_properties

_PRANDTL_MARGIN = 0.97  # on the lower limit of a correlation, so that one published for Pr above 0.7 applies to air
_NO_LOWER_LIMIT = 1e-3  # a range of Re or Ra that begins below this is described as having no lower limit


@dataclass(frozen=True)
class ReferenceEstimate:
    """The results of the published correlations at one operating point."""

    values: dict[str, float]  # in SI
    references: dict[str, Reference]  # the correlation that gave each of Nu, Sh and Cf
    findings: list[Finding]


def estimate_from_references(
    campaign: Campaign, sizes: Mapping[str, float], point: Mapping[str, object]
) -> ReferenceEstimate:
    """Estimate the coefficients and rates at one operating point.

    ``campaign`` gives the shape, the fluid and the wall condition. ``sizes`` has the dimensions in SI, and ``point``
    the keys of a [[predict]] table other than the length.
    """
    variant = natural_variant(campaign, SHAPES[campaign.shape])
    shape = SHAPES[campaign.shape].with_variants(campaign.fit.reference, variant)
    materials = load_properties(campaign.fluid, "naphthalene", {}).materials
    work = Calculation(inputs={"sides": 1.0, **sizes}, rig=Rig(shape=shape, wall=campaign.wall), materials=materials)
    rig, length = _planned_rig(campaign, work, variant)
    request = OperatingPoint.model_validate({**point, "length": f"{length!r} m"})
    conditions = conditions_at(request, rig, HEAT)
    if shape.convection is NATURAL:
        conditions = replace(conditions, modes=buoyancy_driven_modes(conditions, HEAT))
    elif "velocity" not in conditions.point:
        if shape.spins:
            raise InputError("Give --rotation.")
        raise InputError("Give --velocity. If the fluid is still, give --natural instead.")

    result = _coefficients(conditions, work, campaign.fit.reference)
    values = result.values
    for name, value in fluxes_and_rates(values, conditions, conditions.materials, rig).items():
        values[name] = float(value)
    if "area" in conditions.point:
        values["area"] = conditions.point["area"]
    if "mass_flux" in values and conditions.materials.has_property("solid_density"):
        values["depth_rate"] = values["mass_flux"] / float(conditions.materials.get("solid_density", 0.0))
    result.findings.extend(prediction_validity.property_findings(rig, request, conditions))
    result.findings.extend(prediction_validity.free_stream_findings(conditions))
    return result


def _planned_rig(campaign: Campaign, work: Calculation, variant: str | None) -> tuple[TestedRig, float]:
    """Describe the planned rig in the same form as a tested one, and return it with its characteristic length."""
    shape = work.rig.shape
    length = geometry.evaluate_size(work, shape.characteristic_length)
    if length is None:
        options = [f"--{spec.name}".replace("_", "-") for spec in shape.characteristic_length.inputs]
        raise InputError(f"A {shape.name} needs {join_words(options)}.")
    if length <= 0:
        raise InputError("--inner-diameter must be less than --outer-diameter.")
    area, flow_area = geometry.evaluate_size(work, shape.area), geometry.evaluate_size(work, shape.flow_area)
    area_ratio = flow_area_ratio = length_over_diameter = None
    if area is not None:
        area_ratio = float(area / length**2)
    if flow_area is not None:
        flow_area_ratio = float(flow_area / length**2)
    if flow_area and "length" in work:
        length_over_diameter = float(work["length"] / length)
    rig = TestedRig(
        shape=shape.name,
        wall=campaign.wall,
        fluid=work.materials.fluid,
        species="naphthalene",
        driving_force="mass-fraction",
        properties={},
        transfer=TransferSection.model_validate({}),
        area_over_length_squared=area_ratio,
        flow_area_over_length_squared=flow_area_ratio,
        length_over_diameter=length_over_diameter,
        reference=campaign.fit.reference,
        natural=variant,
    )
    return rig, float(length)


def _candidate_references(rig: Rig, mode: TransferMode, reference_name: str | None) -> list[Reference]:
    """Return the correlation that the user named, or else the default ones, with those for an entry length first."""
    named = None
    if reference_name:
        named = named_reference(reference_name, rig, HEAT)
    if named and (mode is not MOMENTUM or named.friction):
        return [named]
    defaults = default_references(rig, mode)
    if mode is HEAT and not defaults:
        choices = [
            f"{name} ({reference.title})"
            for name, reference in REFERENCES.items()
            if reference.shape in rig.shape.references
        ]
        raise InputError(f"Choose a correlation, with --reference {join_words(choices, 'or')}.")
    return sorted(defaults, key=lambda reference: "diameters" not in reference.proportions)


def _coefficients(conditions: Conditions, work: Calculation, reference_name: str | None) -> ReferenceEstimate:
    """Evaluate a published correlation for each transfer mode, and warn of each mode that none covers."""
    materials, point = conditions.materials, conditions.point
    abscissa = conditions.shape.convection.abscissa
    modes = list(conditions.modes)
    if conditions.shape.drag == "skin friction":
        modes.append(MOMENTUM)
    values: dict[str, float] = {}
    references: dict[str, Reference] = {}
    findings: list[Finding] = []
    for mode in modes:
        prandtl_or_schmidt, conductivity_or_diffusivity = 1.0, 0.0  # friction depends on neither
        if mode.prandtl_or_schmidt:
            prandtl_or_schmidt, conductivity_or_diffusivity = map(
                float, transport_properties(materials, mode, *conditions.state)
            )
        candidates = _candidate_references(work.rig, mode, reference_name)
        choice = ReferenceChoice(references=candidates, mode=mode, proportions=geometry.proportions(work))
        reynolds = float(reynolds_or_rayleigh(conditions, materials, mode))
        (number,), (index,) = choice.evaluate(reynolds, prandtl_or_schmidt)  # Nu, Sh or Cf
        if conditions.shape.convection is NATURAL and mode is MASS:
            values["Ra_mass"] = reynolds
        else:
            values[abscissa] = reynolds
        if mode.prandtl_or_schmidt:
            values[mode.prandtl_or_schmidt] = prandtl_or_schmidt
        if index < 0 or not np.isfinite(number):
            findings.append(_out_of_range_finding(choice, abscissa, reynolds, prandtl_or_schmidt))
            continue
        references[mode.number] = choice.references[index]
        values[mode.number] = float(number)
        if mode is MOMENTUM:
            density = materials.get("density", *conditions.state)
            values["wall_shear"] = float(number * density * point["velocity"] ** 2 / 2)
        else:
            values[mode.coefficient] = float(number * conductivity_or_diffusivity / point["length"])
    if not references:
        raise InputError(f"{findings[0].statement} {findings[0].remedy}")
    return ReferenceEstimate(values, references, findings)


def _covered_ranges(choice: ReferenceChoice, prandtl_or_schmidt: float) -> list[tuple[float, float]]:
    """Return the ranges of Re or Ra that the correlations cover at this Pr or Sc, with overlapping ranges merged."""
    ranges = []
    for reference in choice.references:
        low, high = reference.prandtl
        if not choice.mode.prandtl_or_schmidt or _PRANDTL_MARGIN * low <= prandtl_or_schmidt <= high:
            ranges.append(reference.reynolds)
    merged: list[tuple[float, float]] = []
    for low, high in sorted(ranges):
        if merged and low <= merged[-1][1]:
            previous_low, previous_high = merged[-1]
            merged[-1] = previous_low, max(high, previous_high)
        else:
            merged.append((low, high))
    return merged


def _out_of_range_finding(
    choice: ReferenceChoice, abscissa: str, reynolds: float, prandtl_or_schmidt: float
) -> Finding:
    mode = choice.mode
    point = f"{abscissa} {format_number(reynolds)}"
    if mode.prandtl_or_schmidt:
        point += f" at {mode.prandtl_or_schmidt} {format_number(prandtl_or_schmidt)}"
    statement = f"{point} is outside the range of the correlations for {mode.number}."
    ranges = _covered_ranges(choice, prandtl_or_schmidt)
    if not ranges:
        return Finding("extrapolation", "warning", statement, "Name a suitable one with --reference.")
    limits = join_words([_format_limits(low, high) for low, high in ranges])
    statement += f" They are valid for {abscissa} {limits}."
    return Finding("extrapolation", "warning", statement, "Change the operating point or the size to come within them.")


def _format_limits(low: float, high: float) -> str:
    if np.isinf(high):
        return f"from {format_number(low)}"
    if low < _NO_LOWER_LIMIT:
        return f"up to {format_number(high)}"
    return format_range(low, high)
