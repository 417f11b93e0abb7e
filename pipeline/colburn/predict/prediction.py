"""From a model test to the real part: coefficients, fluxes and rates at another operating point."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from colburn.base.arrays import Array
from colburn.base.errors import InputError
from colburn.base.findings import Finding
from colburn.base.progress import tracked
from colburn.base.wording import format_number, format_range, quoted
from colburn.campaign.keys import OperatingPoint
from colburn.fit.correlation import Correlation
from colburn.fit.curves import Curve
from colburn.fit.single_point import EQUAL, SinglePointCorrelation
from colburn.physics.materials import Materials
from colburn.physics.transfer_modes import MASS, MOMENTUM, TransferMode
from colburn.predict import prediction_validity
from colburn.predict.curve_choice import candidates, in_regime
from colburn.predict.operating_point import Conditions, conditions_at, driven_modes, driver
from colburn.predict.rates import rates
from colburn.predict.tested_rig import TestedRig
from colburn.reduce.factors import built_in
from colburn.transfer.by_analogy import prandtl_or_schmidt_of
from colburn.transfer.target import choose_rule, transfer_correlation
from colburn.uncertainty.propagation import Values, propagate
from colburn.uncertainty.quantity import Estimate

UNITS = {
    "h": "W/(m² K)",
    "h_m": "m/s",
    "UA": "W/K",
    "U": "W/(m² K)",
    **dict.fromkeys(("duty", "hot_duty", "cold_duty"), "W"),
    "base_excess": "K",
    "wall_shear": "Pa",
    "drag": "N",
    "pressure_drop": "Pa",
    "heat_flux": "W/m²",
    "heat_rate": "W",
    "mass_flux": "kg/(m² s)",
    "mass_rate": "kg/s",
    "molar_flux": "mol/(m² s)",
    "molar_rate": "mol/s",
}
_SIGNED = ("flux", "rate")


@dataclass(frozen=True, kw_only=True)
class Prediction:
    """``point`` is the operating point in SI. Fluxes and rates count from the surface to the stream."""

    name: str
    curve: str
    fluid: str
    species: str | None
    point: Mapping[str, float]
    factors: Mapping[str, float]
    results: Mapping[str, Estimate]
    findings: list[Finding]

    def to_dict(self) -> dict[str, Any]:
        results = {name: estimate.to_dict() | {"unit": UNITS.get(name, "")} for name, estimate in self.results.items()}
        given = {"curve": self.curve or None, "point": dict(self.point), "factors": dict(self.factors)}
        return {"name": self.name, "fluid": self.fluid, "species": self.species, **given, **results}


class NoCorrelation(InputError):
    """The test gives no law that holds at this point."""


def predict(
    laws: Sequence[Curve[Correlation | None]], setup: TestedRig, given: OperatingPoint, name: str
) -> Prediction:
    """The operating point is exact. A property's error is the same one as in the test, so it may cancel."""
    curve, fit, at = _law_and_conditions(laws, setup, given)
    factors = _factors(fit, given, at)
    rule = choose_rule(fit.mode, setup.transfer, fit.offset, fit, at.shape)
    by_side: dict[TransferMode, Correlation] = {fit.mode: fit}
    by_side |= {
        side: transfer_correlation(fit, rule, side, fit.prandtl_or_schmidt_range)
        for side in at.sides
        if side is not fit.mode
    }

    def model(x: Values) -> Values:
        materials = replace(at.materials, errors=x)
        coefficients = _coefficients(x, by_side, factors, at, materials)
        return coefficients | rates(coefficients, at, materials, setup)

    parameters = {f"{side.name} {key}": x for side, law in by_side.items() for key, x in law.parameters.items()}
    found = propagate(model, parameters | at.properties.errors())
    results = {key: value.estimate(positive=not key.endswith(_SIGNED)) for key, value in found.items()}
    if not np.isfinite([[estimate.value, *estimate.interval] for estimate in results.values()]).all():
        raise InputError(
            "[predict] there is no finite result at this operating point. Check the temperatures, the pressure and "
            "the vapour in the stream."
        )
    findings = [
        *prediction_validity.extrapolation(fit, results, factors, at),
        *prediction_validity.about_analogy(fit, rule, results, at),
        *prediction_validity.about_properties(setup, given, at),
        *prediction_validity.about_stream(at),
    ]
    point = dict(at.point)
    if isinstance(fit, SinglePointCorrelation) and fit.abscissa == "Re":
        point["equal_reynolds_velocity"] = _equal_speed(fit, at)
        message = (
            f"The test's Re, {format_number(fit.centre[0])}, is met at {format_number(_equal_speed(fit, at), 4)} m/s."
        )
        findings.append(Finding("assumed", "note", message))
    return Prediction(
        name=name,
        curve=curve,
        fluid=at.materials.fluid,
        species=at.materials.species if MASS in at.sides and not at.schmidt else None,
        point=point,
        factors=factors,
        results=results,
        findings=[replace(finding, message=f"Prediction {quoted(name)}: {finding.message}") for finding in findings],
    )


def _equal_speed(fit: Correlation, at: Conditions) -> float:
    return fit.centre[0] * at.kinematic_viscosity / at.point["length"]


def _law_and_conditions(
    laws: Sequence[Curve[Correlation | None]], setup: TestedRig, given: OperatingPoint
) -> tuple[str, Correlation, Conditions]:
    laws = candidates(laws, given.curve)
    if (fit := next((law.fit for law in laws if law.fit), None)) is None:
        raise NoCorrelation("[predict] this needs a correlation, and the runs give none.")
    at = conditions_at(given, setup, fit.mode)
    if at.shape.buoyant:
        at = replace(at, sides=driven_modes(at, fit.mode))
    elif "velocity" not in at.point and isinstance(fit, SinglePointCorrelation):
        at = replace(at, point={**at.point, "velocity": _equal_speed(fit, at)})
    elif "velocity" not in at.point:
        raise InputError("[predict] velocity is missing.")
    reynolds = float(driver(at, at.materials, at.sides[0]))
    if (law := in_regime(laws, reynolds)).fit is None:
        raise NoCorrelation(f"[predict] the curve {quoted(law.name)} has no correlation.")
    low, high = fit.reynolds_range
    if (
        isinstance(fit, SinglePointCorrelation)
        and not fit.at_any_reynolds
        and not low / EQUAL <= reynolds <= high * EQUAL
    ):
        name = fit.abscissa
        speed = (
            "" if at.shape.buoyant else f" A velocity of {format_number(_equal_speed(fit, at), 4)} m/s gives equal Re."
        )
        raise NoCorrelation(
            f"[predict] {name} is {format_number(reynolds)} here, and one test holds only at its own, "
            f"{format_number(fit.centre[0])}.{speed} For another {name}, hold m under [fit]."
        )
    if isinstance(fit, SinglePointCorrelation) and not fit.at_any_reynolds and at.shape.buoyant:
        at = replace(
            at, sides=[side for side in at.sides if low / EQUAL <= driver(at, at.materials, side) <= high * EQUAL]
        )
    return law.name, law.fit, at


def _factors(fit: Correlation, given: OperatingPoint, at: Conditions) -> dict[str, float]:
    """Those that are given; and the built-in ones from the temperatures, or 1 if there is no surface's."""
    if unknown := [name for name in given.factors if name not in fit.factor_ranges]:
        raise InputError(f"[predict] factors: the correlation has no factor {unknown[0]}.")
    factors, stream = dict(given.factors), at.point["fluid_temperature"]
    state = stream, at.point.get("surface_temperature", stream), at.point["pressure"]
    for name, (low, high) in fit.factor_ranges.items():
        if name in fit.built_in:
            factors.setdefault(name, float(built_in(name, at.materials, *state)))
        elif name not in factors and low < high:
            raise InputError(
                f"[predict] factors needs a value for {name}, which was tested from {format_range(low, high)}."
            )
        else:
            factors.setdefault(name, low)
    return factors


def _coefficients(
    x: Values,
    laws: Mapping[TransferMode, Correlation],
    factors: Mapping[str, float],
    at: Conditions,
    materials: Materials,
) -> dict[str, Array]:
    """Re or Ra, and what each law gives there. ``x`` holds the laws' parameters."""
    length, state = at.point["length"], (at.property_temperature, at.point["pressure"])
    density = materials.get("density", *state)
    kinematic_viscosity = materials.get("viscosity", *state) / density
    names = ("Ra", prediction_validity.COUNTERPART_RAYLEIGH) if at.shape.buoyant else ("Re",)
    out = {name: driver(at, materials, side) for name, side in zip(names, at.sides, strict=False)}

    def by_law(side: TransferMode, ratio: Array) -> Array:
        law = laws[side]
        own = {**factors, **dict.fromkeys(law.built_in if side is MASS else (), 1.0)}
        return law.formula(
            {key: x[f"{side.name} {key}"] for key in law.parameters}, driver(at, materials, side), ratio, own
        )

    for side in at.sides:
        ratio: Array
        if side is MASS and at.schmidt:
            ratio, transport = at.schmidt, kinematic_viscosity / at.schmidt
        else:
            ratio, transport = prandtl_or_schmidt_of(materials, side, *state)
        number = by_law(side, ratio)
        out |= {side.prandtl_or_schmidt: ratio, side.number: number, side.coefficient: number * transport / length}
    if MOMENTUM in laws:
        out["Cf"] = 2 * by_law(MOMENTUM, 1.0)
        out["wall_shear"] = out["Cf"] * density * at.point["velocity"] ** 2 / 2
    return out


def predict_all(
    laws: Sequence[Curve[Correlation | None]], setup: TestedRig, points: Sequence[OperatingPoint]
) -> tuple[list[Prediction], list[Finding]]:
    """The predictions that can be made, and a warning for each that cannot."""
    predictions, findings = [], []
    for number, point in enumerate(tracked(points, "predicting"), start=1):
        name = point.name or str(number)
        try:
            predictions.append(predict(laws, setup, point, name))
        except NoCorrelation as why:
            message = f"Prediction {quoted(name)} is not made: {str(why).removeprefix('[predict] ')}"
            findings.append(Finding("assumed", "warning", message))
    return predictions, findings
