"""A naphthalene body or tube, weighed before and after."""

from dataclasses import replace

from colburn.ingest.requirements import Relation, Requirement, optional, require
from colburn.reduce import flow, geometry, inputs, pressure_loss, sublimation
from colburn.reduce.calculation import Calculation, Rig
from colburn.reduce.checks import Checks
from colburn.reduce.method import Method

IDLE_LOSS = inputs.mass(
    "idle_loss",
    symbol="Δm_{idle}",
    help="Mass lost in handling, from a run with no flow.",
    aliases=("m_idle", "dm_idle"),
    may_be_zero=True,
)


def needs(rig: Rig) -> list[Requirement]:
    friction = [pressure_loss.beside(rig.shape, replace(inputs.PRESSURE_DROP, opt_in=True))] * rig.shape.is_passage
    weighing = require(*inputs.WEIGHINGS)
    return [*geometry.surface(rig.shape), weighing, *sublimation.conditions(rig), optional(IDLE_LOSS), *friction]


def relations(rig: Rig) -> list[Relation]:
    return [
        *sublimation.relations(rig),
        Relation(
            ("idle_loss", "mass"), lambda idle, _: idle == 0, "on a balance nothing is lost in handling. Remove it."
        ),
        Relation(("mass_loss", "idle_loss"), lambda loss, idle: loss > idle, "{0} is no more than the idle loss, {1}."),
        Relation(
            ("mass_after", "mass_before", "idle_loss"),
            lambda after, before, idle: (before <= after) | (before - after > idle),
            "the loss from {1} to {0} is no more than the idle loss, {2}.",
        ),
    ]


def compute(work: Calculation) -> None:
    area, lost = geometry.area(work), sublimation.mass_lost(work)
    if "idle_loss" in work:
        net = work.step("net_loss", "Δm_{net} = Δm − Δm_{idle}", lost - work["idle_loss"], "kg", track=True)
    else:
        net = work.step("net_loss", "Δm_{net} = Δm", lost, "kg", track=True)
    force, symbol = sublimation.driving_force(work), "Δρ"
    if work.rig.shape.is_passage:
        gained = net / (work["duration"] * work["bulk_volume_flow"])
        outlet = work.step("outlet_driving_force", "Δρ_{out} = Δρ − {Δm_{net}}/{t q_b}", force - gained, "kg/m³")
        force, symbol = flow.mean_driving_force(work, force, outlet), "Δρ_m"
    work.step("h_m", f"h_m = {{Δm_{{net}}}}/{{A t {symbol}}}", net / (area * work["duration"] * force), "m/s")
    flow.mass_groups(work)
    if "pressure_drop" in work:
        pressure_loss.skin_friction(work, work["property_temperature"], work["property_temperature"])


def check(checks: Checks) -> None:
    work = checks.rows
    sublimation.check(checks)
    pressure_loss.check(checks)
    if work.rig.shape.is_passage:
        checks.require(
            ~(work["outlet_driving_force"] <= 0),
            ["mass_loss", "mass_after"],
            "more was lost than the air could carry even if it left saturated. Check the flow, the duration and the "
            "temperature.",
        )
    if "idle_loss" in work:
        checks.correction(
            "The idle loss",
            work["idle_loss"] / work["mass_loss"],
            "the mass lost",
            "Run longer, or handle the specimen faster.",
        )
    flow.check_blockage(checks)
    checks.signal("net_loss", "The mass loss", "run {} times longer")


METHOD = Method(
    name="naphthalene-weighing",
    summary="Naphthalene sublimes into a stream of air. The mass lost gives the mean mass-transfer coefficient.",
    requirements=needs,
    compute=compute,
    check=check,
    assumptions=sublimation.ASSUMPTIONS,
    relations=relations,
    amount="net_loss",
    species="naphthalene",
    natural=True,
    driving_force=sublimation.driving_force,
)
