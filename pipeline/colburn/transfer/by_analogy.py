"""The transfer stage: apply the analogy to each run and each fitted correlation, and collect its warnings and notes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from colburn.base.arrays import Array
from colburn.base.errors import InputError
from colburn.base.findings import Finding
from colburn.base.progress import announce
from colburn.campaign.keys import Campaign
from colburn.campaign.properties import Properties
from colburn.fit.correlation import Transfer
from colburn.fit.curves import FitResults, parameter_by_run
from colburn.physics.analogies import j_factor
from colburn.physics.constants import ATMOSPHERE, ROOM_TEMPERATURE
from colburn.physics.materials import Materials
from colburn.physics.transfer_modes import HEAT, MASS, MOMENTUM, TransferMode
from colburn.reduce.assumptions import BiasEstimate
from colburn.reduce.calculation import Rig
from colburn.reduce.factors import factor_key
from colburn.reduce.reduction import Reduced
from colburn.transfer import analogy_validity
from colburn.transfer.analogy_error import AnalogyError, analogy_error_findings, analogy_errors, exponent_bias
from colburn.transfer.target import AnalogyRule, Target, choose_rule, choose_target, transfer_correlation
from colburn.uncertainty.propagation import Values, propagate
from colburn.uncertainty.quantity import Uncertain

# Results that have no uncertainty budget, so that only their combined uncertainty is kept.
_RESULTS_WITHOUT_BUDGET = ("St", "St_m", "j_heat", "j_mass", "Le", "Cf_implied", "target_temperature")
# A stated Pr that differs from the fluid's by this fraction or more is that of another fluid, of unknown conductivity.
_SAME_FLUID_TOLERANCE = 0.05


@dataclass(frozen=True, eq=False, kw_only=True)
class TransferResults:
    """The output of the transfer stage."""

    target: Target
    rule: AnalogyRule
    runs: dict[str, Uncertain]  # the measured and the transferred results of each run, by name
    correlations: list[Transfer | None]  # one for each curve; None if the curve has no fit
    points: dict[str, Uncertain] = field(default_factory=dict)  # the same as runs, at each point of a scan
    exponents: dict[str, Uncertain] = field(default_factory=dict)  # n, and those of the built-in factors, for each run
    errors: list[AnalogyError] = field(default_factory=list)
    bias_estimates: list[BiasEstimate] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    @property
    def result_name(self) -> str | None:
        """The name of the main transferred result: the coefficient h or h_m if there is one."""
        mode = self.target.mode
        return next((name for name in (mode.coefficient, mode.number) if name in self.runs), None)


@dataclass(frozen=True)
class _TargetProperties:
    """The target's properties for each run. None stands for a value that is not known."""

    prandtl_or_schmidt: Array
    conductivity_or_diffusivity: Array | None = None
    temperature: Array | None = None  # at which Pr or Sc was evaluated, if it was not stated


def transport_properties(
    materials: Materials, mode: TransferMode, temperature: Array, pressure: Array
) -> tuple[Array, Array]:
    """Return Pr = μ c_p/k and k [W/(m K)] for heat transfer, or Sc = μ/(ρ D_AB) and D_AB [m²/s] for mass transfer."""
    viscosity = materials.get("viscosity", temperature, pressure)
    if mode is HEAT:
        conductivity = materials.get("conductivity", temperature, pressure)
        return viscosity * materials.get("specific_heat", temperature, pressure) / conductivity, conductivity
    diffusivity = materials.get("diffusivity", temperature, pressure)
    return viscosity / (materials.get("density", temperature, pressure) * diffusivity), diffusivity


def transfer(reduced: Reduced, fitted: FitResults, campaign: Campaign, properties: Properties) -> TransferResults:
    """Transfer the runs and the fitted correlations to the target mode, and estimate the error of the analogy."""
    announce("applying the analogy")
    measured, options, rig = reduced.mode, campaign.transfer, reduced.calculation.rig
    drag_findings = analogy_validity.check_form_drag(measured, rig.shape)
    offset = 0.0
    if measured.number in reduced.runs:
        offset = campaign.fit.offset
    first_fit = next(iter(fitted.fits), None)
    rule = choose_rule(measured, options, offset, first_fit, rig.shape)
    target = _target_of_campaign(reduced, campaign, properties)
    if not reduced.has_coefficient:
        return TransferResults(target=target, rule=rule, runs=reduced.runs, correlations=[None] * len(fitted.curves))

    exponents = _exponents_of_runs(reduced, fitted, campaign, rule)
    runs, points = _transfer_runs_and_points(reduced, rule, target, properties, exponents)
    target_range = _target_prandtl_or_schmidt_range(reduced, runs, target)
    correlations: list[Transfer | None] = []
    for curve in fitted.curves:
        if curve.fit:
            curve_rule = choose_rule(measured, options, offset, curve.fit, rig.shape)
            correlations.append(transfer_correlation(curve.fit, curve_rule, target.mode, target_range))
        else:
            correlations.append(None)

    errors = _errors_over_tested_range(reduced, fitted, rule, target_range)
    bias_estimates = [
        exponent_bias(errors, rule, analogy_error_findings(errors, rule, target.mode)),
        *analogy_validity.wall_condition_bias(reduced, target.mode, rig),
    ]
    findings = [
        *drag_findings,
        *analogy_validity.analogy_range_findings(reduced, runs, rule, target.mode, rig.shape),
        *analogy_validity.natural_convection_findings(reduced, target),
        *(estimate.finding for estimate in bias_estimates if estimate.finding),
        *analogy_validity.property_range_findings(reduced, runs, target),
    ]
    if options.n == "fitted" and len(fitted.fits) < len(fitted.curves) and reduced.convection.has_n:
        findings.append(Finding("assumed", "note", "Runs that have no fitted n are transferred with n = 1/3."))
    return TransferResults(
        target=target,
        rule=rule,
        runs=runs,
        points=points,
        exponents=exponents,
        correlations=correlations,
        errors=errors,
        bias_estimates=bias_estimates,
        findings=findings,
    )


def _target_of_campaign(reduced: Reduced, campaign: Campaign, properties: Properties) -> Target:
    species = None
    if reduced.method.species or campaign.species:
        species = properties.materials.species
    prefer_mass = reduced.mode is MOMENTUM and ("Sc" in reduced.runs or bool(campaign.species))
    return choose_target(reduced.mode, campaign.transfer, properties, species, prefer_mass)


def _errors_over_tested_range(
    reduced: Reduced, fitted: FitResults, rule: AnalogyRule, target_range: tuple[float, float]
) -> list[AnalogyError]:
    """Return the analogy's errors over the tested range of Re, at the geometric means of Pr and Sc."""
    measured_mean = 1.0  # friction has no Pr or Sc
    if reduced.mode.prandtl_or_schmidt:
        measured_values = reduced.values(reduced.mode.prandtl_or_schmidt)[reduced.included]
        measured_mean = float(np.exp(np.mean(np.log(measured_values))))
    target_mean = float(np.sqrt(np.prod(target_range)))
    reynolds_range = reduced.reynolds_range
    if fitted.fits:
        lows, highs = zip(*(fit.reynolds_range for fit in fitted.fits), strict=True)
        reynolds_range = min(lows), max(highs)
    return analogy_errors(reduced.calculation.rig.shape, rule, reynolds_range, measured_mean, target_mean)


def exponent_key(factor: str) -> str:
    """Return the name under which the exponent of a built-in factor is stored among the exponents of the runs."""
    return f"exponent of {factor}"


def _exponents_of_runs(
    reduced: Reduced, fitted: FitResults, campaign: Campaign, rule: AnalogyRule
) -> dict[str, Uncertain]:
    """Return, for each run, the analogy's exponent n and the exponent of each built-in factor.

    The latter are needed to remove factors such as (μ/μ_w)^p, which the transferred values do not have.
    """
    run_count = len(reduced.names)
    exponents = {}
    if rule.n:
        exponents["n"] = rule.n
    if campaign.transfer.n == "fitted" and fitted.is_divided and reduced.convection.has_n:
        exponents["n"] = parameter_by_run(fitted, run_count, "n", 1 / 3)
    for name in reduced.calculation.rig.built_in_factors:
        stated = campaign.fit.factors[name]
        if isinstance(stated, float):
            exponents[exponent_key(name)] = Uncertain(stated)
        else:
            exponents[exponent_key(name)] = parameter_by_run(fitted, run_count, factor_key(name), 0.0)
    return exponents


def _transfer_runs_and_points(
    reduced: Reduced, rule: AnalogyRule, target: Target, properties: Properties, exponents: Mapping[str, Uncertain]
) -> tuple[dict[str, Uncertain], dict[str, Uncertain]]:
    """Return the results of the runs, and of the points of a scan, with the transferred values added."""
    property_errors = properties.errors() | target.properties.errors()
    model = partial(
        _transferred_values, rule=rule, target=target, materials=properties.materials, rig=reduced.calculation.rig
    )
    without_budget = [*_RESULTS_WITHOUT_BUDGET, target.mode.prandtl_or_schmidt]
    points = {}
    if reduced.scan:
        point_exponents = {name: exponent.at(reduced.scan.run_of_row) for name, exponent in exponents.items()}
        point_inputs = reduced.points | property_errors | point_exponents
        points = reduced.points | propagate(model, point_inputs, combined_only=without_budget)
    gives_coefficient = reduced.mode.coefficient in reduced.runs or "characteristic_length" in reduced.runs
    if gives_coefficient and not target.prandtl_or_schmidt:
        without_budget.append(target.mode.number)  # the budget is given for h or h_m instead
    run_inputs = {**reduced.runs, **property_errors, **exponents}
    return reduced.runs | propagate(model, run_inputs, combined_only=without_budget), points


def _target_prandtl_or_schmidt_range(
    reduced: Reduced, runs: Mapping[str, Uncertain], target: Target
) -> tuple[float, float]:
    """Return the range of the target's Pr or Sc over the included runs. Refuse the campaign if it is not known."""
    values = np.broadcast_to(runs[target.mode.prandtl_or_schmidt].value, len(reduced.names))[reduced.included]
    if not np.isfinite(values).all():
        campaign_key = "prandtl" if target.mode is HEAT else "schmidt"
        raise InputError(
            f"the properties for {target.title} are not known at the runs' temperature. Set temperature, "
            f"or {campaign_key}.",
            key=("transfer", "temperature"),
        )
    return float(values.min()), float(values.max())


def _target_properties(values: Values, target: Target) -> _TargetProperties:
    """Return the target's Pr or Sc, and its conductivity or diffusivity if that is known.

    For the fluid of the runs they are evaluated at each run's state, and for another fluid at room temperature and
    1 atm. A temperature under [transfer] replaces either temperature.
    """
    mode, stated = target.mode, target.prandtl_or_schmidt
    if stated is None and mode.prandtl_or_schmidt in values:
        return _TargetProperties(values[mode.prandtl_or_schmidt])
    if target.same_fluid and "property_temperature" in values:
        temperature, pressure = target.temperature or values["property_temperature"], values["pressure"]
    elif stated is None:
        temperature, pressure = target.temperature or ROOM_TEMPERATURE, ATMOSPHERE
    else:
        return _TargetProperties(stated)

    materials = replace(target.properties.materials, errors=values).with_run_values(values)
    if stated is None:
        return _TargetProperties(*transport_properties(materials, mode, temperature, pressure), temperature)
    if mode is MASS:  # D_AB = μ/(ρ Sc)
        viscosity = materials.get("viscosity", temperature, pressure)
        return _TargetProperties(stated, viscosity / (materials.get("density", temperature, pressure) * stated))
    prandtl, conductivity = transport_properties(materials, mode, temperature, pressure)
    is_same_fluid = np.abs(prandtl / stated - 1) < _SAME_FLUID_TOLERANCE
    return _TargetProperties(stated, np.where(is_same_fluid, conductivity, np.nan))


def _measured_number_and_length(values: Values, mode: TransferMode, materials: Materials) -> tuple[Array, Array | None]:
    """Return the measured Nu, Sh or Cf, and the characteristic length [m] on which it is based, if that is known.

    If the runs have only h or h_m, a length of 1 m is used: it cancels in the transferred coefficient.
    """
    if mode.number in values:
        return values[mode.number], values.get("characteristic_length")
    _, conductivity_or_diffusivity = transport_properties(
        replace(materials, errors=values).with_run_values(values),
        mode,
        values["property_temperature"],
        values["pressure"],
    )
    return values[mode.coefficient] / conductivity_or_diffusivity, 1.0


def _without_built_in_factors(number: Array, values: Values, offset: float, rig: Rig) -> Array:
    """Return Nu with the built-in factors, such as (μ/μ_w)^p, divided out of its power-law term."""
    if not rig.built_in_factors:
        return number
    product = math.prod(values[factor_key(name)] ** values[exponent_key(name)] for name in sorted(rig.built_in_factors))
    return offset + (number - offset) / product


def _transferred_values(values: Values, *, rule: AnalogyRule, target: Target, materials: Materials, rig: Rig) -> Values:
    """Return each run's transferred Nu or Sh, its coefficient, and the groups that follow from them.

    The coefficient is h = Nu k/L_c, or h_m = Sh D_AB/L_c. ``materials`` are those of the measured runs.
    """
    measured = rule.measured
    target_properties = _target_properties(values, target)
    measured_pr_or_sc = values.get(measured.prandtl_or_schmidt, 1.0)
    target_pr_or_sc = target_properties.prandtl_or_schmidt
    number, length = _measured_number_and_length(values, measured, materials)
    corrected = _without_built_in_factors(number, values, rule.offset, rig)
    transferred = rule.transfer(corrected, values.get("Re"), measured_pr_or_sc, target_pr_or_sc, values.get("n"))

    results = {target.mode.prandtl_or_schmidt: target_pr_or_sc}
    if target_properties.temperature is not None:
        results["target_temperature"] = target_properties.temperature
    conductivity_or_diffusivity = target_properties.conductivity_or_diffusivity
    if conductivity_or_diffusivity is not None and length is not None and "property_temperature" in values:
        results[target.mode.coefficient] = transferred * conductivity_or_diffusivity / length
    if measured is not MOMENTUM and target.same_fluid and target.temperature is None:
        results["Le"] = _lewis(target.mode, measured_pr_or_sc, target_pr_or_sc)
    if measured.number not in values:
        return results
    results[target.mode.number] = transferred
    if "Re" not in values:
        return results
    results |= _stanton_and_j(target.mode, transferred, values["Re"], target_pr_or_sc)
    if measured is not MOMENTUM:
        results |= _stanton_and_j(measured, number, values["Re"], measured_pr_or_sc)
        if rig.shape.drag == "skin friction":
            results["Cf_implied"] = 2 * results[measured.j_factor]  # j = Cf/2
    return results


def _lewis(target_mode: TransferMode, measured_pr_or_sc: Array, target_pr_or_sc: Array) -> Array:
    """Return Le = Sc/Pr."""
    if target_mode is MASS:
        return target_pr_or_sc / measured_pr_or_sc
    return measured_pr_or_sc / target_pr_or_sc


def _stanton_and_j(mode: TransferMode, number: Array, reynolds: Array, prandtl_or_schmidt: Array) -> dict[str, Array]:
    """Return St = Nu/(Re Pr) and Colburn's j = St Pr^(2/3), or the same from Sh and Sc, by name."""
    return {
        mode.stanton: number / (reynolds * prandtl_or_schmidt),
        mode.j_factor: j_factor(number, reynolds, prandtl_or_schmidt),
    }
