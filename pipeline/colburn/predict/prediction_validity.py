"""Findings on a prediction."""

from collections.abc import Mapping

from colburn.base.findings import Finding
from colburn.base.wording import format_number, format_range, join_words
from colburn.campaign.keys import OperatingPoint
from colburn.fit.correlation import Correlation
from colburn.fit.single_point import EQUAL, SinglePointCorrelation
from colburn.physics.constants import ATMOSPHERE
from colburn.physics.fluids import AIR
from colburn.physics.materials import FLUID_UNCERTAINTIES
from colburn.physics.transfer_modes import HEAT, MASS
from colburn.predict.operating_point import Conditions
from colburn.predict.tested_rig import TestedRig
from colburn.transfer.analogy_error import analogy_errors, error_finding
from colburn.transfer.analogy_validity import laminar_friction, property_range
from colburn.transfer.target import AnalogyRule
from colburn.uncertainty.quantity import Estimate

COUNTERPART_RAYLEIGH = "Ra_counterpart"
_NEAR = 1.10  # the factor on the tested Pr, Sc or factor within which nothing is extrapolated


def about_stream(at: Conditions) -> list[Finding]:
    findings = []
    if "relative_humidity" in at.point and at.materials.species != "water":
        message = (
            "relative_humidity is not used, since humidity is water vapour, and does not hold back "
            f'{at.materials.species}. For that in the stream give vapour_density; for a wet surface, species = "water".'
        )
        findings.append(Finding("assumed", "warning", message))
    if at.shape.is_passage and at.gives_off_vapour and not (at.flow_area and "area" in at.point):
        message = (
            "With no area, the mass flux is that at the inlet; further on, the stream fills with vapour. Give area "
            "for the mean."
        )
        findings.append(Finding("assumed", "note", message))
    return findings


def extrapolation(
    fit: Correlation, results: Mapping[str, Estimate], factors: Mapping[str, float], at: Conditions
) -> list[Finding]:
    sides, same_fluid = at.sides, at.same_fluid
    values = {key: estimate.value for key, estimate in results.items()} | dict(factors)
    ranges = {fit.abscissa: (fit.reynolds_range, EQUAL if isinstance(fit, SinglePointCorrelation) else 1 + 1e-9)}
    if COUNTERPART_RAYLEIGH in values:
        ranges[COUNTERPART_RAYLEIGH] = ranges[fit.abscissa]
    ranges |= {
        name: (ends, _NEAR) for name, ends in fit.factor_ranges.items() if fit.mode is HEAT or name not in fit.built_in
    }
    if fit.mode.prandtl_or_schmidt:  # in another fluid, Pr stands where the tested Sc did
        ranges |= {
            side.prandtl_or_schmidt: (fit.prandtl_or_schmidt_range, _NEAR)
            for side in sides
            if side is fit.mode or (side is HEAT and not same_fluid)
        }
    told = [
        f"{key} is {format_number(values[key])}, outside the tested {format_range(low, high)}"
        for key, ((low, high), slack) in ranges.items()
        if not low / slack <= values[key] <= high * slack
    ]
    message = (
        f"{join_words(told)}. The interval assumes that the same power law goes on, which this test does not show."
    )
    return [Finding("extrapolation", "warning", message)] if told else []


def about_analogy(
    fit: Correlation, rule: AnalogyRule, results: Mapping[str, Estimate], at: Conditions
) -> list[Finding]:
    findings = []
    for side in (side for side in at.sides if side is not fit.mode):
        ratio, reynolds = (
            results[side.prandtl_or_schmidt].value,
            results.get(COUNTERPART_RAYLEIGH, results[fit.abscissa]).value,
        )
        errors = analogy_errors(at.shape, rule, (reynolds, reynolds), fit.centre[1], ratio)
        findings += error_finding(errors, rule, side)
        doubts = []
        if not rule.covers(side, ratio):
            doubts.append(
                f"{side.prandtl_or_schmidt} is {format_number(ratio)}, outside "
                f"{format_range(*rule.holds_for(side))}, where "
                f"{rule.title} holds."
            )
        message, laminar = laminar_friction(rule, side, at.shape, reynolds)
        doubts += [message] if laminar else []
        findings += [Finding("outside-analogy-range", "warning", " ".join(doubts))] if doubts else []
    return findings


def _constants_elsewhere(setup: TestedRig, at: Conditions) -> str:
    """A constant was given for the runs' state; where they state no pressure, for 1 atm."""
    materials, temperature, pressure = at.materials, at.property_temperature, at.point["pressure"]
    fixed = list(filter(materials.is_constant, (*FLUID_UNCERTAINTIES, "diffusivity", "vapour_pressure")))
    if fixed and setup.temperature and not setup.temperature[0] - 2 <= temperature <= setup.temperature[1] + 2:
        return (
            f"The campaign's constant {join_words(fixed)}, given for {format_range(*setup.temperature)} K, is used at "
            f"{temperature:.0f} K."
        )
    low, high = setup.pressure or (ATMOSPHERE, ATMOSPHERE)
    of_a_gas = [
        name for name in fixed if name in ("density", "diffusivity") and not materials.is_liquid(temperature, pressure)
    ]
    if of_a_gas and not low / 1.02 <= pressure <= high * 1.02:
        return (
            f"The campaign's constant {join_words(of_a_gas)}, given for {format_range(low, high, 4)} Pa, is "
            "used at a pressure of "
            f"{format_number(pressure, 4)} Pa."
        )
    return ""


def about_properties(setup: TestedRig, given: OperatingPoint, at: Conditions) -> list[Finding]:
    findings, materials, film = [], at.materials, at.property_temperature
    if MASS in at.sides and materials.fluid == AIR and (message := property_range(materials, "diffusivity", film)[1]):
        findings.append(Finding("property-range", "note", message))
    if message := _constants_elsewhere(setup, at):
        findings.append(Finding("property-range", "warning", message))
    surface = at.point.get("surface_temperature")
    asks_for_vapour = given.species or "relative_humidity" in at.point or "vapour_density" in at.point
    if surface is not None and MASS in at.sides and asks_for_vapour and not at.gives_off_vapour:
        message = f"There is no mass flux: a surface of {materials.species} cannot last at {surface:g} K."
        if not (materials.knows("vapour_pressure") and materials.knows("molar_mass")):
            message = f"There is no mass flux without the vapour_pressure and molar_mass of {materials.species}."
        findings.append(Finding("property-range", "warning", message))
    return findings
