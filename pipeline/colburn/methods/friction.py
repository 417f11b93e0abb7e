"""The friction method: the skin-friction coefficient in a tube or on a plate.

    From a wall shear stress:   C_f = 2 τ/(ρ U²)
    From a drag force:          τ = F/A
    From a pressure drop:       C_f = (Δp - Δp_a) L_c/(2 L ρ U²)

Δp_a = (ρU)² (1/ρ_out - 1/ρ_in) is the part of the pressure drop that accelerates the fluid. C_f is the Fanning
friction factor, a quarter of the Darcy factor. Properties are taken at the fluid temperature.

Shared steps: reduce/geometry.py gives A and L_c; reduce/flow.py gives U and Re; reduce/pressure_loss.py gives the mean
pressure, Δp from a head loss, and C_f from Δp.
"""

from dataclasses import replace

import numpy as np

from colburn.base.findings import Finding
from colburn.ingest.requirements import Input, Relation, Requirement, optional, require
from colburn.reduce import flow, geometry, inputs, pressure_loss
from colburn.reduce.calculation import Calculation, Preparation, Rig
from colburn.reduce.checks import Checks
from colburn.reduce.draft_hints import (
    DraftHints,
)
from colburn.reduce.inputs import LENGTH
from colburn.reduce.method import Method
from colburn.uncertainty.quantity import Uncertain

DRAG = Input(
    name="drag", unit="N", symbol="F", help="Friction force on the plate.", aliases=("F", "F_D", "drag force", "force")
)
WALL_SHEAR = Input(
    name="wall_shear",
    label="wall shear stress",
    unit="Pa",
    symbol="τ",
    help="Shear stress at the wall: either the mean, or the local value at each position.",
    pointwise=True,
    aliases=("tau", "τ", "tau_w", "wall shear stress", "shear stress"),
)
FLUID_TEMPERATURE = replace(inputs.FLUID_TEMPERATURE, aliases=(*inputs.FLUID_TEMPERATURE.aliases, "T", "temperature"))
POSITION = replace(
    inputs.POSITION, low=0.0, help="Distance from the leading edge of a plate, for a local wall_shear.", opt_in=True
)

_ROUNDING_MARGIN = 1 + 1e-9


def requirements(rig: Rig) -> list[Requirement]:
    shape = rig.shape
    lengths = geometry.size_alternatives(shape.characteristic_length)
    if shape.leading_edge:
        # Local shear stresses may come with the length of the plate or, as a last choice, without it.
        lengths = [(LENGTH, POSITION, WALL_SHEAR), *lengths, (POSITION, WALL_SHEAR)]
    measurements: list[tuple[Input, ...]]
    if shape.is_passage:
        measurements = [(inputs.PRESSURE_DROP, LENGTH), (pressure_loss.HEAD_LOSS, LENGTH)]
        pressure = pressure_loss.PRESSURE_REQUIREMENT
    else:
        measurements = [(DRAG, *area_inputs) for area_inputs in geometry.area_alternatives(shape)]
        pressure = optional(inputs.PRESSURE)
    return [
        require(*lengths),
        *geometry.dimension_requirements(shape),
        *flow.flow_requirements(rig, "required"),
        require(*measurements, WALL_SHEAR),
        require(FLUID_TEMPERATURE),
        pressure,
    ]


def relations(rig: Rig) -> list[Relation]:
    return [
        Relation(
            ("position", "length"),
            lambda position, length: position <= length * _ROUNDING_MARGIN,
            "{0} is beyond the end of the plate, which is at {1}.",
        )
    ]


def prepare(preparation: Preparation) -> None:
    """Take the last position as the length of a plate whose length is not given."""
    if "position" in preparation.inputs and "length" not in preparation.inputs:
        length = float(np.nanmax(preparation.inputs["position"].value))
        preparation.inputs["length"] = Uncertain(length)
        statement = f"No length is given, so the plate is assumed to end at the last position, {length * 1e3:.4g} mm."
        preparation.findings.append(Finding("assumed", "note", statement, "State length if the plate is longer."))


def compute(work: Calculation) -> None:
    temperature = work.symbol_step("property_temperature", "T_∞", work["fluid_temperature"], "K")
    pressure_loss.compute_mean_pressure(work)
    geometry.compute_characteristic_length(work)
    if work.rig.shape.is_passage:
        flow.passage_mass_flow(work, temperature)
    else:
        flow.compute_free_stream_velocity(work, temperature)
    flow.compute_reynolds(work)
    if "pressure_drop" in work:
        pressure_loss.compute_skin_friction(work, temperature, temperature)
        return
    if "drag" in work:
        work.step("wall_shear", "τ = {F}/{A}", work["drag"] / geometry.surface_area(work), "Pa")
    work.step("Cf", "C_f = {2 τ}/{ρ U^2}", 2 * work["wall_shear"] / (work.property("density") * work["speed"] ** 2))


def check(checks: Checks) -> None:
    work = checks.rows
    pressure_loss.check(checks)
    checks.require_single_phase({"fluid_temperature": work["fluid_temperature"]})
    checks.require(
        work["speed"] != 0,
        ["velocity", "dynamic_pressure"],
        "the friction coefficient is not defined at zero velocity.",
    )
    flow.check_blockage(checks)


METHOD = Method(
    name="friction",
    summary=(
        "Wall friction is measured by a pressure drop, a drag force or a shear gauge. The wall shear stress gives the "
        "skin-friction coefficient."
    ),
    accepts_shape=lambda shape: not shape.spins,
    requirements=requirements,
    compute=compute,
    check=check,
    relations=relations,
    prepare=prepare,
    draft=DraftHints(usual_shape="tube"),
)
