"""The transfer stage: each run's counterpart, the transferred correlation, and the findings that qualify them."""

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
from colburn.fit.curves import FitResults, by_run
from colburn.physics.analogies import j_factor
from colburn.physics.constants import ATMOSPHERE, ROOM_TEMPERATURE
from colburn.physics.materials import Materials
from colburn.physics.transfer_modes import HEAT, MASS, MOMENTUM, TransferMode
from colburn.reduce.assumptions import BiasEstimate
from colburn.reduce.calculation import Rig
from colburn.reduce.factors import key
from colburn.reduce.reduction import Reduced
from colburn.transfer import analogy_validity
from colburn.transfer.analogy_error import AnalogyError, analogy_errors, error_finding, exponent_bias
from colburn.transfer.target import AnalogyRule, Target, choose_rule, choose_target, transfer_correlation
from colburn.uncertainty.propagation import Values, propagate
from colburn.uncertainty.quantity import Uncertain

_TOTALS = ("St", "St_m", "j_heat", "j_mass", "Le", "Cf_implied", "target_temperature")


@dataclass(frozen=True, eq=False, kw_only=True)
class TransferResults:
    """``runs`` and ``points`` hold both sides' results by name. ``correlations`` has one for each curve."""

    target: Target
    rule: AnalogyRule
    runs: dict[str, Uncertain]
    correlations: list[Transfer | None]
    points: dict[str, Uncertain] = field(default_factory=dict)
    errors: list[AnalogyError] = field(default_factory=list)
    bias_estimates: list[BiasEstimate] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    @property
    def headline(self) -> str | None:
        """The name of the transferred value that matters most: the coefficient if there is one."""
        side = self.target.mode
        return next((name for name in (side.coefficient, side.number) if name in self.runs), None)


def prandtl_or_schmidt_of(
    materials: Materials, side: TransferMode, temperature: Array, pressure: Array
) -> tuple[Array, Array]:
    """Pr and the conductivity, or Sc and the diffusivity."""
    viscosity = materials.get("viscosity", temperature, pressure)
    if side is HEAT:
        conductivity = materials.get("conductivity", temperature, pressure)
        return viscosity * materials.get("specific_heat", temperature, pressure) / conductivity, conductivity
    diffusivity = materials.get("diffusivity", temperature, pressure)
    return viscosity / (materials.get("density", temperature, pressure) * diffusivity), diffusivity


def transfer(reduced: Reduced, fitted: FitResults, campaign: Campaign, properties: Properties) -> TransferResults:
    announce("carrying over")
    measured, options, fits = reduced.mode, campaign.transfer, fitted.fits
    shape = reduced.calculation.rig.shape
    about_drag = analogy_validity.form_drag(measured, shape)
    offset = campaign.fit.offset if measured.number in reduced.runs else 0.0
    rule = choose_rule(measured, options, offset, fits[0] if fits else None, shape)
    species = properties.materials.species if reduced.method.species or campaign.species else None
    wants_mass = measured is MOMENTUM and ("Sc" in reduced.runs or bool(campaign.species))
    target = choose_target(measured, options, properties, species, wants_mass)
    if not reduced.has_coefficient:
        return TransferResults(target=target, rule=rule, runs=reduced.runs, correlations=[None] * len(fitted.curves))
    runs, points = _both_sides(reduced, rule, target, properties, exponents_of_runs(reduced, fitted, campaign, rule))
    ratio_range = _target_range(reduced, runs, target)
    correlations = [
        transfer_correlation(fit, choose_rule(measured, options, offset, fit, shape), target.mode, ratio_range)
        if fit
        else None
        for fit in (curve.fit for curve in fitted.curves)
    ]
    given = (
        np.exp(np.mean(np.log(reduced.values(measured.prandtl_or_schmidt)[reduced.included])))
        if measured.prandtl_or_schmidt
        else 1.0
    )
    ends = [end for fit in fits for end in fit.reynolds_range]
    tested = (min(ends), max(ends)) if ends else reduced.reynolds_range
    errors = analogy_errors(shape, rule, tested, float(given), float(np.sqrt(np.prod(ratio_range))))
    prices = [
        exponent_bias(errors, error_finding(errors, rule, target.mode)),
        *analogy_validity.wall_condition(reduced, target.mode, reduced.calculation.rig),
    ]
    findings = [
        *about_drag,
        *analogy_validity.out_of_range(reduced, runs, rule, target.mode, shape),
        *analogy_validity.direction_of_flow(reduced, target),
        *(price.finding for price in prices if price.finding),
        *analogy_validity.property_ranges(reduced, runs, target),
    ]
    if options.n == "fitted" and len(fits) < len(fitted.curves) and not shape.buoyant:
        findings.append(Finding("assumed", "note", "Runs that have no fitted n are carried over with n = 1/3."))
    return TransferResults(
        target=target,
        rule=rule,
        runs=runs,
        points=points,
        correlations=correlations,
        errors=errors,
        bias_estimates=prices,
        findings=findings,
    )


def exponents_of_runs(
    reduced: Reduced, fitted: FitResults, campaign: Campaign, rule: AnalogyRule
) -> dict[str, Uncertain]:
    """For each run: the n of the transfer, and the exponent of each built-in factor, which the counterpart lacks."""
    count, exponents = len(reduced.names), {"n": rule.n} if rule.n else {}
    if campaign.transfer.n == "fitted" and fitted.divided and reduced.abscissa == "Re":
        exponents["n"] = by_run(fitted, count, "n", 1 / 3)
    for name in reduced.calculation.rig.built_in:
        held = campaign.fit.factors[name]
        exponents[f"exponent of {name}"] = (
            Uncertain(held) if isinstance(held, float) else by_run(fitted, count, key(name), 0.0)
        )
    return exponents


def _both_sides(
    reduced: Reduced, rule: AnalogyRule, target: Target, properties: Properties, exponents: Mapping[str, Uncertain]
) -> tuple[dict[str, Uncertain], dict[str, Uncertain]]:
    """The results of the runs, and of the points of a scan, with their counterparts added."""
    errors = properties.errors() | target.properties.errors()
    model = partial(_carry, rule=rule, target=target, own=properties.materials, rig=reduced.calculation.rig)
    totals, points = [*_TOTALS, target.mode.prandtl_or_schmidt], {}
    if reduced.scan:
        at_points = {name: exponent.at(reduced.scan.run_of_row) for name, exponent in exponents.items()}
        points = reduced.points | propagate(model, reduced.points | errors | at_points, totals=totals)
    if not target.prandtl_or_schmidt and (
        reduced.mode.coefficient in reduced.runs or "characteristic_length" in reduced.runs
    ):
        totals.append(target.mode.number)  # the budget is that of the coefficient
    return reduced.runs | propagate(model, {**reduced.runs, **errors, **exponents}, totals=totals), points


def _target_range(reduced: Reduced, runs: Mapping[str, Uncertain], target: Target) -> tuple[float, float]:
    wanted = np.broadcast_to(runs[target.mode.prandtl_or_schmidt].value, len(reduced.names))[reduced.included]
    if not np.isfinite(wanted).all():
        raise InputError(
            f"[transfer] the properties for {target.title} are not known at the runs' temperature. Set temperature, "
            f"or {'prandtl' if target.mode is HEAT else 'schmidt'}."
        )
    return float(wanted.min()), float(wanted.max())


def _target_state(x: Values, target: Target) -> dict[str, Array]:
    """The target's Pr or Sc as ``ratio``; and, where they are known, its conductivity or diffusivity as
    ``transport``, and the temperature at which they were taken."""
    side, materials = target.mode, replace(target.properties.materials, errors=x)
    if target.prandtl_or_schmidt is None and side.prandtl_or_schmidt in x:
        return {"ratio": x[side.prandtl_or_schmidt]}
    state_is_known = target.same_fluid and "property_temperature" in x
    if state_is_known:
        temperature, pressure = target.temperature or x["property_temperature"], x["pressure"]
    else:
        temperature, pressure = target.temperature or ROOM_TEMPERATURE, ATMOSPHERE
    if target.prandtl_or_schmidt is None:
        ratio, transport = prandtl_or_schmidt_of(materials, side, temperature, pressure)
        return {"ratio": ratio, "transport": transport, "temperature": temperature}
    if not state_is_known:
        return {"ratio": target.prandtl_or_schmidt}
    if side is MASS:
        viscosity, density = (materials.get(name, temperature, pressure) for name in ("viscosity", "density"))
        return {"ratio": target.prandtl_or_schmidt, "transport": viscosity / (density * target.prandtl_or_schmidt)}
    # A Pr far from the fluid's own is another fluid's, whose conductivity is not known.
    ratio, conductivity = prandtl_or_schmidt_of(materials, side, temperature, pressure)
    return {
        "ratio": target.prandtl_or_schmidt,
        "transport": np.where(np.abs(ratio / target.prandtl_or_schmidt - 1) < 0.05, conductivity, np.nan),
    }


def _carry(x: Values, *, rule: AnalogyRule, target: Target, own: Materials, rig: Rig) -> Values:
    """One run's counterpart: its number and coefficient, and the groups that follow."""
    measured, side, state = rule.measured, target.mode, _target_state(x, target)
    given, wanted = x.get(measured.prandtl_or_schmidt, 1.0), state["ratio"]
    if measured.number in x:
        number, length = x[measured.number], x.get("characteristic_length")
    else:  # with no length the coefficients still carry over, since it cancels
        _, transport = prandtl_or_schmidt_of(replace(own, errors=x), measured, x["property_temperature"], x["pressure"])
        number, length = x[measured.coefficient] / transport, 1.0
    of_the_wall = math.prod(x[key(name)] ** x[f"exponent of {name}"] for name in sorted(rig.built_in))
    plain = rule.offset + (number - rule.offset) / of_the_wall if rig.built_in else number
    carried = rule.transfer(plain, x.get("Re"), given, wanted, x.get("n"))
    out = {side.prandtl_or_schmidt: wanted}
    if "temperature" in state:
        out["target_temperature"] = state["temperature"]
    if "transport" in state and length is not None and "property_temperature" in x:
        out[side.coefficient] = carried * state["transport"] / length
    if measured.prandtl_or_schmidt and target.same_fluid and target.temperature is None:
        out["Le"] = wanted / given if side is MASS else given / wanted
    if measured.number in x:
        out[side.number] = carried
    if measured.number in x and "Re" in x:
        out |= _stanton_and_j(side, carried, x["Re"], wanted)
        if measured.prandtl_or_schmidt:
            out |= _stanton_and_j(measured, number, x["Re"], given)
        if measured.prandtl_or_schmidt and rig.shape.drag == "skin friction":
            out["Cf_implied"] = 2 * out[measured.j]
    return out


def _stanton_and_j(side: TransferMode, number: Array, reynolds: Array, ratio: Array) -> dict[str, Array]:
    return {side.stanton: number / (reynolds * ratio), side.j: j_factor(number, reynolds, ratio)}
