"""The cooling-curve method: h from the rate at which a body cools or warms in a stream.

The energy balance of a lumped body is

    m c dT/dt = -h A (T - T_∞) - ε σ A (T⁴ - T_sur⁴)

With no radiation and a constant T_∞, its solution is T - T_∞ = θ_0 exp(-b t). In every case the balance is integrated
and fitted to the log (decay.py and log_fitting.py), which gives the decay rate b. Then

    h = F b m c/A - h_r
    h_r = ε σ (T_s² + T_sur²) (T_s + T_sur), or 0 if no emissivity is given
    Bi = (h + h_r) V/(A k_b)

T_s is the mean temperature of the body over the fitted part of the log. F is 1 for a lumped body. If the conductivity
k_b of a slab, cylinder or sphere is given, F corrects for conduction inside it (solid_body.py).

Shared steps: reduce/geometry.py gives A, V and L_c; reduce/flow.py gives the velocity, the film temperature,
Re (or Ra), Pr and Nu.
"""

import numpy as np

from colburn.base.arrays import Array
from colburn.base.findings import Finding
from colburn.base.quantities import Quantity
from colburn.ingest.requirements import Input, Requirement, optional, require
from colburn.methods.cooling_curve import log_fitting, solid_body
from colburn.physics.constants import STEFAN_BOLTZMANN
from colburn.physics.radiation import linearised_radiation_factor
from colburn.reduce import bias_estimates, flow, geometry, inputs
from colburn.reduce.assumptions import NOT_ESTIMATED, Assumption, WarningThreshold
from colburn.reduce.calculation import Calculation, Rig
from colburn.reduce.checks import Checks
from colburn.reduce.draft_hints import (
    RULED_OUT,
    DraftHints,
    FileEvidence,
    Hint,
    moves_away_from_fluid,
)
from colburn.reduce.method import Method

_STAINLESS_STEEL_CONDUCTIVITY = 15.0  # [W/(m K)] about the lowest of any metal
_SMALLEST_SWING = 3  # [K] of a logged temperature that suggests a cooling curve
_CORRECTION_ERROR = 0.1  # the fraction by which the correction for internal conduction may itself be wrong


def requirements(rig: Rig) -> list[Requirement]:
    mass_alternatives: list[tuple[Input, ...]] = [(solid_body.MASS, solid_body.DENSITY), (solid_body.MASS,)]
    if rig.shape.volume:
        mass_alternatives.append((solid_body.DENSITY, *rig.shape.volume.inputs))
    mass_alternatives.append((solid_body.DENSITY, solid_body.VOLUME))
    return [
        *geometry.area_requirements(rig.shape),
        require(solid_body.TEMPERATURE),
        require(inputs.FLUID_TEMPERATURE),
        require(*mass_alternatives),
        require(solid_body.SPECIFIC_HEAT),
        *flow.flow_requirements(rig),
        optional(inputs.PRESSURE),
        optional(solid_body.VOLUME),
        optional(solid_body.CONDUCTIVITY),
        inputs.RADIATION_REQUIREMENT,
    ]


def _radiation_coefficient(work: Calculation) -> Array:
    if "surroundings_temperature" in work:
        surroundings, symbol = work["surroundings_temperature"], "T_{sur}"
    else:
        surroundings, symbol = work["fluid_temperature"], "T_∞"
    h_r = work["emissivity"] * STEFAN_BOLTZMANN * linearised_radiation_factor(work["body_temperature"], surroundings)
    equation = f"h_r = ε σ (T_s^2 + {symbol}^2) (T_s + {symbol})"
    return work.step("radiation_coefficient", equation, h_r, "W/(m² K)", constants=("stefan_boltzmann",))


def compute(work: Calculation) -> None:
    decay_rate, fluid_temperature = work["decay_rate"], work["fluid_temperature"]
    h_total = decay_rate * solid_body.heat_capacity_per_area(work) * solid_body.conduction_factor(work, decay_rate)
    h_equation = "h = {b m c}/{A}"
    if "internal_conduction_factor" in work:
        h_equation = "h = {F b m c}/{A}"
    if "emissivity" in work:
        h = h_total - _radiation_coefficient(work)
        h_equation += " − h_r"
        biot_equation = "Bi = {(h + h_r) V}/{A k_b}"
    else:
        h = h_total
        biot_equation = "Bi = {h V}/{A k_b}"
    work.step("h", h_equation, h, "W/(m² K)")
    initial_difference = work["initial_temperature"] - fluid_temperature
    work.symbol_step("initial_temperature_difference", "θ_0", initial_difference, "K", track=True)
    if "body_conductivity" in work and "body_volume" in work:
        work.step("Bi", biot_equation, h_total * work["body_volume"] / (work["area"] * work["body_conductivity"]))
    flow.film_temperature(work, work["body_temperature"], fluid_temperature)
    geometry.compute_characteristic_length(work)
    flow.compute_free_stream_velocity(work, fluid_temperature)
    flow.compute_heat_transfer_groups(work)


def check(checks: Checks) -> None:
    work = checks.rows
    checks.require_single_phase(
        {"fluid_temperature": work["fluid_temperature"], "body_temperature": work["initial_temperature"]}
    )
    if "internal_conduction_factor" in work:
        checks.require(
            np.isfinite(work["internal_conduction_factor"]),
            ["body_conductivity", "body_temperature"],
            "a body that conducts so poorly cannot change temperature this fast, even with an infinite h. Check "
            "body_conductivity and the size of the body.",
        )
    checks.require(
        work["h"] > 0,
        ["body_temperature"],
        "radiation alone would change the temperature faster than was measured. Check emissivity, mass and area.",
    )
    if "radiation_coefficient" in work:
        checks.flag_large_correction(
            "Radiation",
            work["radiation_coefficient"] / (work["h"] + work["radiation_coefficient"]),
            "the heat exchanged",
            "Polish the surface, or verify the emissivity.",
        )
    if "body_conductivity" in work and "Bi" not in work:
        statement = "Bi could not be checked, because the volume is not known."
        checks.findings.append(Finding("biot", "note", statement, "Give body_volume or body_density."))
    flow.check_blockage(checks)
    checks.flag_small_signal(
        "initial_temperature_difference",
        "The initial temperature difference",
        "To reach {target}, start with {factor} times the difference.",
    )


def _lumped_capacitance_bias(work: Calculation, biot: Array) -> Array:
    """Return the bias of h from neglecting conduction inside the body.

    A body in which heat flows in d dimensions decays more slowly than a lumped one, by the factor 1 + Bi d/(d + 2).
    """
    dimensions = work.rig.shape.conduction_dimensions or 3
    return 1 / (1 + biot * dimensions / (dimensions + 2)) - 1


def _bias_with_unknown_conductivity(checks: Checks) -> Array | None:
    work = checks.rows
    if "body_conductivity" in work:
        return None
    if "body_volume" not in work:
        return NOT_ESTIMATED
    biot = work["h"] * work["body_volume"] / (work["area"] * _STAINLESS_STEEL_CONDUCTIVITY)
    return _lumped_capacitance_bias(work, biot)


def _bias_with_known_conductivity(checks: Checks) -> Array | None:
    work = checks.rows
    if "body_conductivity" not in work:
        return None
    if "Bi" not in work:
        return NOT_ESTIMATED
    if "internal_conduction_factor" in work:
        return _CORRECTION_ERROR * (work["internal_conduction_factor"] - 1)
    return _lumped_capacitance_bias(work, work["Bi"])


_ASSUMPTIONS = (
    bias_estimates.RADIATION,
    bias_estimates.SUPPORTS,
    bias_estimates.END_FACES,
    bias_estimates.BUOYANCY,
    Assumption(
        name="lumped body",
        claim="No conductivity is given, so the temperature inside the body is assumed to be uniform.",
        basis="If the body has the conductivity of stainless steel",
        remedy="State body_conductivity under [inputs].",
        bias=_bias_with_unknown_conductivity,
    ),
    Assumption(
        name="lumped body",
        claim="Conduction inside the body is corrected for in a plate, cylinder or sphere, and neglected otherwise.",
        basis="From the neglected conduction, or from a tenth of the correction where one is made",
        remedy="Use a smaller body, or one with a higher thermal conductivity.",
        bias=_bias_with_known_conductivity,
        sign_unknown=True,
        threshold=WarningThreshold(
            code="biot",
            criterion=lambda checks: checks.rows.get("Bi", 0.0),
            limit=0.1,
            statement="Bi is up to {}. Above 0.1 the body's temperature is not uniform, and h depends on "
            "conduction in it.",
        ),
    ),
    Assumption(
        name="slow sensor",
        claim="The sensor is assumed to follow the temperature of the body with no lag.",
        basis="From the lag that is seen at the start of the log",
        remedy="Bond a smaller sensor into the body, or set a later start for window under [log].",
        bias=lambda checks: checks.rows["sensor_lag_bias"],
    ),
)


def _weigh_evidence(evidence: FileEvidence) -> list[Hint]:
    if evidence.swing("body_temperature") < _SMALLEST_SWING or moves_away_from_fluid(evidence, "body_temperature"):
        return [RULED_OUT]
    return [Hint(1.0, "the log shows a temperature that approaches a steady value")]


METHOD = Method(
    name="cooling-curve",
    summary="A body cools or warms in a stream. The rate at which it approaches the fluid temperature gives h.",
    accepts_shape=lambda shape: shape.is_body,
    requirements=requirements,
    compute=compute,
    check=check,
    assumptions=_ASSUMPTIONS,
    prepare=log_fitting.fit_logs,
    allows_natural_convection=True,
    other_quantities=(Quantity("mean_body_temperature", "mean body temperature", "K", is_temperature=True),),
    draft=DraftHints(weigh_evidence=_weigh_evidence, usual_shape="sphere"),
)
