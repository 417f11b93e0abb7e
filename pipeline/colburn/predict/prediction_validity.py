"""The warnings and notes on a prediction: extrapolation, the range of the analogy, properties and the free stream."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from colburn.base.findings import Finding
from colburn.base.wording import format_number, format_range, join_words
from colburn.campaign.keys import OperatingPoint
from colburn.fit.correlation import Correlation
from colburn.fit.single_point import EQUAL_REYNOLDS_RATIO, SinglePointCorrelation
from colburn.physics.constants import ATMOSPHERE
from colburn.physics.fluids import AIR
from colburn.physics.materials import FLUID_UNCERTAINTIES
from colburn.physics.transfer_modes import HEAT, MASS
from colburn.predict.operating_point import Conditions
from colburn.predict.tested_rig import TestedRig
from colburn.transfer.analogy_error import analogy_error_findings, analogy_errors
from colburn.transfer.analogy_validity import (
    ROUGH_ESTIMATE_REMEDY,
    RangeViolation,
    analogy_range_warning,
    check_laminar_friction,
    check_property_range,
)
from colburn.transfer.target import AnalogyRule
from colburn.uncertainty.quantity import Estimate

# In natural convection heat and mass transfer each have their own Ra. This is the name of the second.
TRANSFERRED_RAYLEIGH = "Ra_counterpart"

# The factors by which a value may lie outside its tested range without a warning.
_REYNOLDS_MARGIN = 1 + 1e-9  # for rounding only
_FACTOR_MARGIN = 1.10  # for Pr, Sc and the further factors of a correlation
# How far from the state of the runs a constant property may be used without a warning.
_TEMPERATURE_MARGIN = 2  # [K]
_PRESSURE_MARGIN = 1.02  # a factor


def free_stream_findings(conditions: Conditions) -> list[Finding]:
    """Report a humidity that is not used, and a passage whose uptake of vapour cannot be computed."""
    findings = []
    species = conditions.materials.species
    if "relative_humidity" in conditions.point and species != "water":
        statement = (
            f"The relative humidity is not used, because water vapour does not reduce the mass transfer of {species}."
        )
        remedy = (
            f"For {species} in the stream, give vapour_density in place of relative_humidity. For a wet surface, set  "
            'species = "water".'
        )
        findings.append(Finding("assumed", "warning", statement, remedy))
    has_areas = conditions.flow_area and "area" in conditions.point
    if conditions.shape.is_passage and conditions.gives_off_vapour and not has_areas:
        findings.append(_inlet_flux_note(conditions))
    return findings


def _inlet_flux_note(conditions: Conditions) -> Finding:
    """Return the note that a passage lacks the surface area or the flow area which its mean mass flux needs."""
    missing, remedy = "area", "Give area to get the mean."
    if not conditions.flow_area:
        missing = "flow area"
        remedy = "Give the passage's dimensions under [inputs], with the same proportions in all runs, to get the mean."
    statement = (
        f"With no {missing}, the mass flux is that at the inlet. It falls downstream, as the air takes up vapour."
    )
    return Finding("assumed", "note", statement, remedy)


@dataclass(frozen=True)
class _Variable:
    """A variable of the correlation: its value at the operating point, and the range in which it was tested."""

    label: str
    value: float
    tested_range: tuple[float, float]
    margin: float  # the factor by which it may lie outside that range

    @property
    def is_extrapolated(self) -> bool:
        low, high = self.tested_range
        return not low / self.margin <= self.value <= high * self.margin


def _dimensionless_groups(fit: Correlation, results: Mapping[str, Estimate], conditions: Conditions) -> list[_Variable]:
    """Return Re or Ra, and each Pr or Sc that can be compared with the tested one."""
    margin = EQUAL_REYNOLDS_RATIO if isinstance(fit, SinglePointCorrelation) else _REYNOLDS_MARGIN
    variables = [_Variable(fit.abscissa, results[fit.abscissa].value, fit.reynolds_range, margin)]
    if TRANSFERRED_RAYLEIGH in results:
        rayleigh = results[TRANSFERRED_RAYLEIGH].value
        variables.append(_Variable("Ra of the transferred result", rayleigh, fit.reynolds_range, margin))
    if not fit.mode.prandtl_or_schmidt:
        return variables
    for mode in conditions.modes:
        # After a mass-transfer test, the Pr of another fluid is compared with the tested Sc.
        if mode is fit.mode or (mode is HEAT and not conditions.same_fluid):
            name = mode.prandtl_or_schmidt
            variables.append(_Variable(name, results[name].value, fit.prandtl_or_schmidt_range, _FACTOR_MARGIN))
    return variables


def _further_factors(fit: Correlation, factors: Mapping[str, float]) -> list[_Variable]:
    """Return the factors of the correlation. The built-in ones apply only after a heat-transfer test."""
    return [
        _Variable(f"The factor {name}", factors[name], tested_range, _FACTOR_MARGIN)
        for name, tested_range in fit.factor_ranges.items()
        if fit.mode is HEAT or name not in fit.built_in_factors
    ]


def extrapolation_findings(
    fit: Correlation, results: Mapping[str, Estimate], factors: Mapping[str, float], conditions: Conditions
) -> list[Finding]:
    """Warn if Re or Ra, Pr or Sc, or a factor is outside its tested range."""
    variables = [*_dimensionless_groups(fit, results, conditions), *_further_factors(fit, factors)]
    outside = [variable for variable in variables if variable.is_extrapolated]
    if not outside:
        return []
    sentences = []
    for variable in outside:
        tested = format_range(*variable.tested_range)
        sentences.append(f"{variable.label} is {format_number(variable.value)}, outside the tested {tested}.")
    sentences.append("The stated uncertainty assumes that the same power law continues, which this test does not show.")
    topic = tuple(variable.label for variable in outside)
    return [Finding("extrapolation", "warning", " ".join(sentences), "Add runs at these conditions.", topic=topic)]


def analogy_findings(
    fit: Correlation, rule: AnalogyRule, results: Mapping[str, Estimate], conditions: Conditions
) -> list[Finding]:
    """Report the error of the analogy for each transferred mode, and warn where the analogy is not valid."""
    findings = []
    for mode in conditions.modes:
        if mode is fit.mode:
            continue
        prandtl_or_schmidt = results[mode.prandtl_or_schmidt].value
        reynolds = results.get(TRANSFERRED_RAYLEIGH, results[fit.abscissa]).value
        errors = analogy_errors(conditions.shape, rule, (reynolds, reynolds), fit.midpoint[1], prandtl_or_schmidt)
        findings += analogy_error_findings(errors, rule, mode)
        violations = []
        if not rule.covers(mode, prandtl_or_schmidt):
            statement = (
                f"{mode.prandtl_or_schmidt} is {format_number(prandtl_or_schmidt)}, outside "
                f"{format_range(*rule.valid_range(mode))}, the range in which {rule.title} is valid."
            )
            violations.append(RangeViolation(np.array(True), statement, ROUGH_ESTIMATE_REMEDY, mode.prandtl_or_schmidt))
        if laminar := check_laminar_friction(rule, mode, conditions.shape, reynolds):
            violations.append(laminar)
        if violations:
            findings.append(analogy_range_warning(violations))
    return findings


def property_findings(rig: TestedRig, request: OperatingPoint, conditions: Conditions) -> list[Finding]:
    """Report properties that are used outside their range, and say why a requested mass flux is missing."""
    materials = conditions.materials
    diffusivity_note = None
    if MASS in conditions.modes and materials.fluid == AIR:
        _, diffusivity_note = check_property_range(materials, "diffusivity", conditions.property_temperature)
    findings = [
        diffusivity_note,
        _constant_properties_warning(rig, request, conditions),
        _no_mass_flux_warning(request, conditions),
    ]
    return [finding for finding in findings if finding]


def _constant_properties_warning(rig: TestedRig, request: OperatingPoint, conditions: Conditions) -> Finding | None:
    """Warn if a constant property of the campaign is used away from the state of the runs.

    If the runs state no pressure, the constant counts as given for 1 atm. A value that the request gives is for its
    own state, so it needs no warning.
    """
    materials = conditions.materials
    temperature, pressure = conditions.state
    names = (*FLUID_UNCERTAINTIES, "diffusivity", "vapour_pressure")
    own_values = {name for name, entry in request.properties.items() if entry.value is not None}
    constants = [name for name in names if materials.is_constant(name) and name not in own_values]
    remedy = "Give values for this state as the prediction's own properties."
    if constants and rig.temperature:
        low, high = rig.temperature
        if not low - _TEMPERATURE_MARGIN <= temperature <= high + _TEMPERATURE_MARGIN:
            statement = (
                f"The campaign's constant {join_words(constants)}, given for {format_range(low, high)} K, is used at "
                f"{temperature:.0f} K."
            )
            return Finding("property-range", "warning", statement, remedy, topic=("temperature", *constants))

    pressure_dependent = [name for name in constants if name in ("density", "diffusivity")]
    if not pressure_dependent or materials.is_liquid(temperature, pressure):
        return None
    low, high = rig.pressure or (ATMOSPHERE, ATMOSPHERE)
    if low / _PRESSURE_MARGIN <= pressure <= high * _PRESSURE_MARGIN:
        return None
    statement = (
        f"The campaign's constant {join_words(pressure_dependent)}, given for {format_range(low, high, 4)} Pa, is used "
        f"at a pressure of {format_number(pressure, 4)} Pa."
    )
    return Finding("property-range", "warning", statement, remedy, topic=("pressure", *pressure_dependent))


def _no_mass_flux_warning(request: OperatingPoint, conditions: Conditions) -> Finding | None:
    """Warn if the request implies a mass flux that cannot be computed."""
    point, materials = conditions.point, conditions.materials
    asks_for_vapour = request.species or "relative_humidity" in point or "vapour_density" in point
    expects_mass_flux = "surface_temperature" in point and MASS in conditions.modes and asks_for_vapour
    if not expects_mass_flux or conditions.gives_off_vapour:
        return None
    if not (materials.has_property("vapour_pressure") and materials.has_property("molar_mass")):
        statement = f"There is no mass flux without the vapour pressure and molar mass of {materials.species}."
        return Finding("property-range", "warning", statement, "Give the properties vapour_pressure and molar_mass.")
    statement = (
        f"There is no mass flux: a surface of {materials.species} is not stable (it would melt, freeze or "
        f"boil) at {point['surface_temperature']:g} K."
    )
    remedy = "Check the surface temperature and the species."
    return Finding("property-range", "warning", statement, remedy, topic=("unstable surface", materials.species))
