"""Predictions from a model test: the coefficients, fluxes and rates at another operating point, with uncertainties."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from colburn.base.arrays import Array
from colburn.base.errors import InputError, Problem
from colburn.base.findings import Finding
from colburn.base.progress import with_progress
from colburn.base.quantities import QUANTITIES
from colburn.base.wording import format_number, format_range, quoted
from colburn.campaign.keys import OperatingPoint
from colburn.fit.correlation import Correlation
from colburn.fit.curves import Curve
from colburn.fit.single_point import EQUAL_REYNOLDS_RATIO, SinglePointCorrelation
from colburn.physics.convection import FORCED, NATURAL
from colburn.physics.materials import Materials
from colburn.physics.transfer_modes import MASS, MOMENTUM, TransferMode
from colburn.predict import prediction_validity
from colburn.predict.curve_choice import curve_for_regime, select_curves
from colburn.predict.operating_point import (
    Conditions,
    NoPrediction,
    buoyancy_driven_modes,
    conditions_at,
    reynolds_or_rayleigh,
)
from colburn.predict.rates import fluxes_and_rates
from colburn.predict.tested_rig import TestedRig
from colburn.reduce.factors import built_in_factor
from colburn.transfer.by_analogy import transport_properties
from colburn.transfer.target import choose_rule, transfer_correlation
from colburn.uncertainty.propagation import Values, propagate
from colburn.uncertainty.quantity import Estimate

_NO_FIT_REMEDY = "The warning or note no-fit says what the runs lack."


@dataclass(frozen=True, kw_only=True)
class Prediction:
    """The results at one operating point. Fluxes and rates are positive from the surface to the fluid."""

    name: str
    curve: str  # the name of the curve that was used; empty if the campaign has only one
    fluid: str
    species: str | None  # None if no mass transfer is predicted, or if the campaign fixes Sc
    point: Mapping[str, float]  # the operating point, in SI
    factors: Mapping[str, float]  # the value used for each further factor of the correlation
    results: Mapping[str, Estimate]
    findings: list[Finding]

    def to_dict(self) -> dict[str, Any]:
        """Return the prediction as results.json stores it."""
        results = {
            name: estimate.to_dict() | {"unit": QUANTITIES[name].unit} for name, estimate in self.results.items()
        }
        return {
            "name": self.name,
            "fluid": self.fluid,
            "species": self.species,
            "curve": self.curve or None,
            "point": dict(self.point),
            "factors": dict(self.factors),
            **results,
        }


def predict_all(
    curves: Sequence[Curve[Correlation | None]], rig: TestedRig, requests: Sequence[OperatingPoint]
) -> tuple[list[Prediction], list[Finding]]:
    """Return the predictions that can be made, and a warning for each one that cannot."""
    predictions, findings = [], []
    for index, request in enumerate(with_progress(requests, "predicting")):
        name = request.name or str(index + 1)
        try:
            predictions.append(predict(curves, rig, request, name))
        except NoPrediction as error:
            findings.append(error.as_warning(name))
        except InputError as error:
            raise InputError(_in_table(problem, index) for problem in error.problems) from None
    return predictions, findings


def _in_table(problem: Problem, index: int) -> Problem:
    """Add the index of a [[predict]] table to the key of a problem that is about that table."""
    if problem.key[:1] != ("predict",):
        return problem
    return replace(problem, key=("predict", index, *problem.key[1:]))


def predict(
    curves: Sequence[Curve[Correlation | None]], rig: TestedRig, request: OperatingPoint, name: str
) -> Prediction:
    """Predict the results at one operating point, which is taken as exact.

    The error of a fluid property is the same error as in the test, so it may partly cancel.
    """
    curve_name, fit, conditions = _choose_correlation(curves, rig, request)
    factors = _factor_values(fit, request, conditions)
    rule = choose_rule(fit.mode, rig.transfer, fit.offset, fit, conditions.shape)
    correlations: dict[TransferMode, Correlation] = {fit.mode: fit}
    for mode in conditions.modes:
        if mode is not fit.mode:
            correlations[mode] = transfer_correlation(fit, rule, mode, fit.prandtl_or_schmidt_range)
    results = _results_with_uncertainty(correlations, factors, conditions, rig)
    findings = [
        *prediction_validity.extrapolation_findings(fit, results, factors, conditions),
        *prediction_validity.analogy_findings(fit, rule, results, conditions),
        *prediction_validity.property_findings(rig, request, conditions),
        *prediction_validity.free_stream_findings(conditions),
    ]
    point = dict(conditions.point)
    if isinstance(fit, SinglePointCorrelation) and fit.convection is FORCED:
        velocity = _equal_reynolds_velocity(fit, conditions)
        point["equal_reynolds_velocity"] = velocity
        statement = f"The test's Re, {format_number(fit.midpoint[0])}, is reached at {format_number(velocity, 4)} m/s."
        findings.append(Finding("assumed", "note", statement, topic=("velocity at equal Re",)))
    species = None
    if MASS in conditions.modes and not conditions.fixed_schmidt:
        species = conditions.materials.species
    return Prediction(
        name=name,
        curve=curve_name,
        fluid=conditions.materials.fluid,
        species=species,
        point=point,
        factors=factors,
        results=results,
        findings=[replace(finding, prediction=name) for finding in findings],
    )


def _equal_reynolds_velocity(fit: Correlation, conditions: Conditions) -> float:
    """Return the velocity at which Re equals that of the test."""
    return fit.midpoint[0] * conditions.kinematic_viscosity / conditions.point["length"]


def _choose_correlation(
    curves: Sequence[Curve[Correlation | None]], rig: TestedRig, request: OperatingPoint
) -> tuple[str, Correlation, Conditions]:
    """Return the name and the correlation of the curve that applies, and the conditions at the operating point."""
    curves = select_curves(curves, request.curve)
    fits = [curve.fit for curve in curves if curve.fit]
    if not fits:
        raise NoPrediction("A prediction needs a correlation, and the runs give none.", _NO_FIT_REMEDY)
    fit = fits[0]  # any of them will do until Re is known, since they differ only in their regime
    conditions = conditions_at(request, rig, fit.mode)
    if conditions.shape.convection is NATURAL:
        conditions = replace(conditions, modes=buoyancy_driven_modes(conditions, fit.mode))
    elif "velocity" not in conditions.point:
        if not isinstance(fit, SinglePointCorrelation):
            raise InputError("the velocity is missing.", key=("predict", "velocity"))
        velocity = _equal_reynolds_velocity(fit, conditions)
        conditions = replace(conditions, point={**conditions.point, "velocity": velocity})
    reynolds = float(reynolds_or_rayleigh(conditions, conditions.materials, conditions.modes[0]))
    curve = curve_for_regime(curves, reynolds)
    if curve.fit is None:
        raise NoPrediction(f"The curve {quoted(curve.name)} has no correlation.", _NO_FIT_REMEDY)
    if isinstance(fit, SinglePointCorrelation) and not fit.at_any_reynolds:
        conditions = _restrict_to_tested_point(fit, conditions, reynolds)
    return curve.name, curve.fit, conditions


def _restrict_to_tested_point(fit: SinglePointCorrelation, conditions: Conditions, reynolds: float) -> Conditions:
    """Require that Re or Ra equals that of a single test. In natural convection, drop any mode whose Ra does not."""
    low, high = fit.reynolds_range

    def equals_tested(value: Array) -> bool:
        return bool(low / EQUAL_REYNOLDS_RATIO <= value <= high * EQUAL_REYNOLDS_RATIO)

    if not equals_tested(reynolds):
        raise _not_at_tested_point(fit, conditions, reynolds)
    if conditions.shape.convection is FORCED:
        return conditions
    modes = [
        mode for mode in conditions.modes if equals_tested(reynolds_or_rayleigh(conditions, conditions.materials, mode))
    ]
    return replace(conditions, modes=modes)


def _not_at_tested_point(fit: SinglePointCorrelation, conditions: Conditions, reynolds: float) -> NoPrediction:
    name = fit.abscissa
    statement = (
        f"{name} is {format_number(reynolds)} here, but a single test is valid only at its own {name}, "
        f"{format_number(fit.midpoint[0])}."
    )
    if conditions.shape.convection is FORCED:
        velocity = _equal_reynolds_velocity(fit, conditions)
        statement += f" A velocity of {format_number(velocity, 4)} m/s gives equal Re."
    return NoPrediction(statement, f"For another {name}, set a fixed m under [fit].", topic=("single test", name))


def _factor_values(fit: Correlation, request: OperatingPoint, conditions: Conditions) -> dict[str, float]:
    """Return the value of each further factor of the correlation.

    A value in the request is used as it is. A built-in factor is computed from the temperatures, and is 1 if there is
    no surface temperature. Any other factor may be left out only if it had one value in the test.
    """
    for name in request.factors:
        if name not in fit.factor_ranges:
            raise InputError(f"the correlation has no factor {name}.", key=("predict", "factors"))
    point = conditions.point
    fluid_temperature = point["fluid_temperature"]
    surface_temperature = point.get("surface_temperature", fluid_temperature)
    factors = dict(request.factors)
    for name, (low, high) in fit.factor_ranges.items():
        if name in fit.built_in_factors:
            value = built_in_factor(
                name, conditions.materials, fluid_temperature, surface_temperature, point["pressure"]
            )
            factors.setdefault(name, float(value))
        elif name not in factors and low < high:
            raise InputError(
                f"it needs a value for {name}, which was tested from {format_range(low, high)}.",
                key=("predict", "factors"),
            )
        else:
            factors.setdefault(name, low)
    return factors


def _parameter_key(mode: TransferMode, parameter: str) -> str:
    """Return a name that tells apart the same parameter, such as m, in the correlations of different modes."""
    return f"{mode.name} {parameter}"


def _results_with_uncertainty(
    correlations: Mapping[TransferMode, Correlation],
    factors: Mapping[str, float],
    conditions: Conditions,
    rig: TestedRig,
) -> dict[str, Estimate]:
    """Propagate the errors of the correlations' parameters and of the fluid properties to every result."""

    def model(values: Values) -> Values:
        materials = replace(conditions.materials, errors=values)
        coefficients = _coefficients(values, correlations, factors, conditions, materials)
        return coefficients | fluxes_and_rates(coefficients, conditions, materials, rig)

    parameters = {}
    for mode, correlation in correlations.items():
        for name, quantity in correlation.parameters.items():
            parameters[_parameter_key(mode, name)] = quantity
    results = {}
    for name, quantity in propagate(model, parameters | conditions.properties.errors()).items():
        results[name] = quantity.estimate(positive=not QUANTITIES[name].may_be_negative)
    if not np.isfinite([[estimate.value, *estimate.interval] for estimate in results.values()]).all():
        raise InputError(
            "there is no finite result at this operating point. Check the temperatures, the pressure and the vapour "
            "in the stream.",
            key=("predict",),
        )
    return results


def _coefficients(
    values: Values,
    correlations: Mapping[TransferMode, Correlation],
    factors: Mapping[str, float],
    conditions: Conditions,
    materials: Materials,
) -> dict[str, Array]:
    """Evaluate Re or Ra and each correlation, with the parameters in ``values``.

    The coefficients are h = Nu k/L, h_m = Sh D/L and τ = C_f ρ U²/2.
    """
    state, modes = conditions.state, conditions.modes
    density = materials.get("density", *state)
    kinematic_viscosity = materials.get("viscosity", *state) / density

    def evaluate(mode: TransferMode, prandtl_or_schmidt: Array) -> Array:
        correlation = correlations[mode]
        parameters = {name: values[_parameter_key(mode, name)] for name in correlation.parameters}
        mode_factors = dict(factors)
        if mode is MASS:  # the built-in factors correct for a heated wall, so they do not apply
            mode_factors |= dict.fromkeys(correlation.built_in_factors, 1.0)
        reynolds = reynolds_or_rayleigh(conditions, materials, mode)
        return correlation.evaluate_with(parameters, reynolds, prandtl_or_schmidt, mode_factors)

    convection = conditions.shape.convection
    results = {convection.abscissa: reynolds_or_rayleigh(conditions, materials, modes[0])}
    if convection is NATURAL and len(modes) > 1:
        results[prediction_validity.TRANSFERRED_RAYLEIGH] = reynolds_or_rayleigh(conditions, materials, modes[1])
    for mode in modes:
        prandtl_or_schmidt: Array
        if mode is MASS and conditions.fixed_schmidt:
            prandtl_or_schmidt = conditions.fixed_schmidt
            conductivity_or_diffusivity = kinematic_viscosity / conditions.fixed_schmidt
        else:
            prandtl_or_schmidt, conductivity_or_diffusivity = transport_properties(materials, mode, *state)
        nusselt_or_sherwood = evaluate(mode, prandtl_or_schmidt)
        results[mode.prandtl_or_schmidt] = prandtl_or_schmidt
        results[mode.number] = nusselt_or_sherwood
        results[mode.coefficient] = nusselt_or_sherwood * conductivity_or_diffusivity / conditions.point["length"]
    if MOMENTUM in correlations:
        results["Cf"] = 2 * evaluate(MOMENTUM, 1.0)  # the correlation is for C_f/2
        results["wall_shear"] = results["Cf"] * density * conditions.point["velocity"] ** 2 / 2
    return results
