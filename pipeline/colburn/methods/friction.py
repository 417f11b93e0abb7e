"""Skin friction in a tube or on a plate."""

from dataclasses import replace

import numpy as np

from colburn.base.findings import Finding
from colburn.ingest.requirements import Input, Relation, Requirement, optional, require
from colburn.reduce import flow, geometry, inputs, pressure_loss
from colburn.reduce.calculation import Calculation, Preparation, Rig
from colburn.reduce.checks import Checks
from colburn.reduce.inputs import LENGTH
from colburn.reduce.method import Method
from colburn.uncertainty.quantity import Uncertain

DRAG = Input(
    name="drag", unit="N", symbol="F", help="Friction force on the plate.", aliases=("F", "F_D", "drag force", "force")
)
WALL_SHEAR = Input(
    name="wall_shear",
    unit="Pa",
    symbol="τ",
    help="Shear stress at the wall: the mean, or that at each position.",
    pointwise=True,
    aliases=("tau", "τ", "tau_w", "wall shear stress", "shear stress"),
)
FLUID_TEMPERATURE = replace(inputs.FLUID_TEMPERATURE, aliases=(*inputs.FLUID_TEMPERATURE.aliases, "T", "temperature"))
POSITION = replace(inputs.POSITION, low=0.0, help="From a plate's leading edge, for a local wall_shear.", opt_in=True)
_RELATIONS = [
    Relation(
        ("position", "length"), lambda x, length: x <= length * (1 + 1e-9), "{0} is beyond the end of the plate, {1}."
    )
]


def needs(rig: Rig) -> list[Requirement]:
    tube = rig.shape.is_passage
    ways = [(DRAG, *way) for way in geometry.area_alternatives(rig.shape)]
    if tube:
        ways = [(inputs.PRESSURE_DROP, LENGTH), (pressure_loss.HEAD_LOSS, LENGTH)]
    along = [(POSITION, WALL_SHEAR)] if rig.shape.leading_edge else []
    return [
        require(*((LENGTH, *way) for way in along), *geometry.alternatives(rig.shape.characteristic_length), *along),
        *geometry.dimensions(rig.shape),
        *flow.flow_requirements(rig, "required"),
        require(*ways, WALL_SHEAR),
        require(FLUID_TEMPERATURE),
        pressure_loss.PRESSURES if tube else optional(inputs.PRESSURE),
    ]


def prepare(given: Preparation) -> None:
    if "position" in given.inputs and "length" not in given.inputs:
        length = float(np.nanmax(given.inputs["position"].value))
        given.inputs["length"] = Uncertain(length)
        message = f"No length is given, so the plate is taken to end at the last position, {length * 1e3:.4g} mm."
        given.findings.append(Finding("assumed", "note", message))


def compute(work: Calculation) -> None:
    temperature = work.step("property_temperature", "T_∞", work["fluid_temperature"], "K")
    pressure_loss.mean_pressure(work)
    geometry.characteristic_length(work)
    if work.rig.shape.is_passage:
        flow.tube_flow(work, temperature)
    else:
        flow.stream_speed(work, temperature)
    flow.reynolds(work)
    if "pressure_drop" in work:
        pressure_loss.skin_friction(work, temperature, temperature)
        return
    if "drag" in work:
        work.step("wall_shear", "τ = {F}/{A}", work["drag"] / geometry.area(work), "Pa")
    work.step("Cf", "C_f = {2 τ}/{ρ U^2}", 2 * work["wall_shear"] / (work.property("density") * work["speed"] ** 2))


def check(checks: Checks) -> None:
    pressure_loss.check(checks)
    checks.single_phase({"fluid_temperature": checks.rows["fluid_temperature"]})
    checks.require(
        checks.rows["speed"] != 0, ["velocity", "dynamic_pressure"], "there is no friction coefficient at zero speed."
    )
    flow.check_blockage(checks)


METHOD = Method(
    name="friction",
    summary="The shear on the wall, from a pressure drop, a drag force or a gauge, gives the skin-friction "
    "coefficient.",
    accepts_shape=lambda shape: not shape.spins,
    requirements=needs,
    compute=compute,
    check=check,
    relations=lambda rig: _RELATIONS,
    prepare=prepare,
)
