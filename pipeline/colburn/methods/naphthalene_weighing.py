"""The naphthalene-weighing method: the mean h_m from the mass that sublimes from a body or a tube.

    h_m = (Δm - Δm_idle) / (A t Δρ)
    Δρ = ρ_v,s - ρ_v,∞
    ρ_v,s = p_sat(T_s) M/(R_u T_s)

Δm_idle and ρ_v,∞ are 0 unless they are given. In a tube the air takes up vapour, so Δρ is the log mean of its value at
the inlet and of that at the outlet, Δρ_out = Δρ - (Δm - Δm_idle)/(t q_b), with q_b the volume flow.

Shared steps: reduce/geometry.py gives A and L_c; reduce/sublimation.py gives Δm, Δρ, and T_s if only the air
temperature is measured; reduce/flow.py gives the velocity, the log mean, Re (or Ra), Sc and Sh;
reduce/pressure_loss.py gives C_f if a pressure drop is measured. physics/species.py has p_sat and D_AB, and
``Materials.vapour_density`` in physics/materials.py computes ρ_v,s.
"""

from dataclasses import replace
from functools import partial

from colburn.ingest.requirements import Relation, Requirement, optional, require
from colburn.reduce import flow, geometry, inputs, pressure_loss, sublimation
from colburn.reduce.calculation import Calculation, Rig
from colburn.reduce.checks import Checks
from colburn.reduce.method import Method

IDLE_LOSS = inputs.mass_input(
    "idle_loss",
    symbol="Δm_{idle}",
    help="Mass lost during handling, as measured in a run with no flow.",
    aliases=("m_idle", "dm_idle"),
    may_be_zero=True,
)
_NO_IDLE_LOSS = "the specimen stays on the balance, so nothing is lost in handling. Remove idle_loss."


def requirements(rig: Rig) -> list[Requirement]:
    result = [
        *geometry.area_requirements(rig.shape),
        require(*inputs.MASS_LOSS_ALTERNATIVES),
        *sublimation.air_requirements(rig),
        optional(IDLE_LOSS),
    ]
    if rig.shape.is_passage:
        result.append(pressure_loss.friction_requirement(rig.shape, replace(inputs.PRESSURE_DROP, opt_in=True)))
    return result


def relations(rig: Rig) -> list[Relation]:
    return [
        *sublimation.relations(rig),
        Relation(
            ("idle_loss", "mass"),
            lambda idle_loss, _: idle_loss == 0,
            _NO_IDLE_LOSS,
        ),
        Relation(
            ("mass_loss", "idle_loss"),
            lambda mass_loss, idle_loss: mass_loss > idle_loss,
            "{0} is no more than the idle loss, {1}.",
        ),
        Relation(
            ("mass_after", "mass_before", "idle_loss"),
            # A gain in mass passes here, because another relation reports it.
            lambda after, before, idle_loss: (before <= after) | (before - after > idle_loss),
            "the loss from {1} to {0} is no more than the idle loss, {2}.",
        ),
    ]


def compute(work: Calculation) -> None:
    area = geometry.surface_area(work)
    net_loss = sublimation.mass_loss(work)
    equation = "Δm_{net} = Δm"
    if "idle_loss" in work:
        net_loss = net_loss - work["idle_loss"]
        equation += " − Δm_{idle}"
    work.step("net_mass_loss", equation, net_loss, "kg", track=True)

    driving_force = sublimation.driving_force(work)
    equation = "h_m = {Δm_{net}}/{A t Δρ}"
    if work.rig.shape.is_passage:
        at_outlet = driving_force - net_loss / (work["duration"] * work["bulk_volume_flow"])
        work.step("outlet_driving_force", "Δρ_{out} = Δρ − {Δm_{net}}/{t q_b}", at_outlet, "kg/m³")
        driving_force = flow.log_mean_driving_force(work, driving_force, at_outlet)
        equation = "h_m = {Δm_{net}}/{A t Δρ_m}"
    work.step("h_m", equation, net_loss / (area * work["duration"] * driving_force), "m/s")
    flow.compute_mass_transfer_groups(work)
    if "pressure_drop" in work:
        pressure_loss.compute_skin_friction(work, work["property_temperature"], work["property_temperature"])


def check(checks: Checks) -> None:
    work = checks.rows
    sublimation.check(checks)
    pressure_loss.check(checks)
    if work.rig.shape.is_passage:
        checks.require(
            ~(work["outlet_driving_force"] <= 0),
            ["mass_loss", "mass_after"],
            "more mass was lost than the air could carry, even if it left the tube saturated. Check the flow, the "
            "duration and the temperature.",
        )
    if "idle_loss" in work:
        if "mass_loss" in checks.readings.method_inputs and checks.readings.inputs["mass_loss"].is_rise:
            checks.require(work["idle_loss"] == 0, ["idle_loss"], _NO_IDLE_LOSS)
        checks.flag_large_correction(
            "The idle loss",
            work["idle_loss"] / work["mass_loss"],
            "the mass lost",
            "Run longer, or handle the specimen faster.",
        )
    flow.check_blockage(checks)
    checks.flag_small_signal("net_mass_loss", "The mass loss", "To reach {target}, run {factor} times longer.")


METHOD = Method(
    name="naphthalene-weighing",
    summary="Naphthalene sublimes into a stream of air. The mass lost gives the mean mass-transfer coefficient.",
    requirements=requirements,
    compute=compute,
    check=check,
    assumptions=sublimation.ASSUMPTIONS,
    relations=relations,
    proportional_to="net_mass_loss",
    species="naphthalene",
    surface="subliming",
    check_materials=partial(sublimation.require_solid, method_for_liquids="evaporation"),
    allows_natural_convection=True,
    driving_force=sublimation.driving_force,
    draft=sublimation.DRAFT_HINTS,
)
