"""The pressure drop along a passage, and the skin-friction coefficient that follows from it."""

from dataclasses import replace

import numpy as np

from colburn.base.arrays import Array
from colburn.ingest.requirements import Input, Requirement, optional
from colburn.physics.constants import GRAVITY
from colburn.reduce import geometry, inputs
from colburn.reduce.calculation import Calculation
from colburn.reduce.checks import Checks
from colburn.reduce.inputs import LENGTH
from colburn.reduce.shape_definition import Shape

OUTLET_PRESSURE = replace(
    inputs.PRESSURE,
    name="outlet_pressure",
    symbol="p_{out}",
    help="Absolute pressure at the downstream tap. It replaces the mean pressure.",
    aliases=("p_out", "p_outlet"),
    default=None,
    needs_one_of=("pressure_drop", "head_loss"),
    opt_in=True,
)
HEAD_LOSS = Input(
    name="head_loss",
    unit="m",
    symbol="H",
    help="Pressure drop, given as a height of the flowing fluid.",
    aliases=("h_L", "h_f", "head"),
    high=1e4,
    opt_in=True,
)
PRESSURE_REQUIREMENT = optional(inputs.PRESSURE, OUTLET_PRESSURE)
_LARGE_ACCELERATION_FRACTION = 0.05  # of the pressure drop; above this, the runs get a note


def friction_requirement(shape: Shape, *drops: Input) -> Requirement:
    """Return the optional inputs that give Cf in a heat- or mass-transfer test: a pressure drop and the dimensions."""
    alternatives = []
    for drop in drops:
        for dimensions in geometry.size_alternatives(shape.characteristic_length):
            alternatives.append((drop, *dimensions, LENGTH))
    return optional(*alternatives)


def compute_mean_pressure(work: Calculation) -> None:
    """Compute the pressure drop [Pa] from a head loss, and the mean pressure [Pa] from an outlet pressure, if given."""
    if "head_loss" in work:
        density = work.materials.get(
            "density", work["property_temperature"], work.first_available("pressure", "outlet_pressure")
        )
        work.step("pressure_drop", "Δp = ρ g H", density * GRAVITY * work["head_loss"], "Pa", constants=("gravity",))
    if "outlet_pressure" in work:
        pressure = work["outlet_pressure"] + work.get("pressure_drop", 0.0) / 2
        work.step("pressure", "p = p_{out} + {Δp}/{2}", pressure, "Pa")


def _density_at_tap(work: Calculation, temperature: Array, pressure_above_mean: Array) -> Array:
    """Return the density at a pressure tap.

    A liquid is evaluated at the mean pressure: its density hardly depends on pressure, which is often not known.
    """
    is_liquid = work.materials.is_liquid(work["property_temperature"], work["pressure"])
    return work.materials.get("density", temperature, work["pressure"] + np.where(is_liquid, 0, pressure_above_mean))


def compute_skin_friction(work: Calculation, inlet_temperature: Array, outlet_temperature: Array) -> None:
    """Compute the skin-friction coefficient (the Fanning factor), Cf = (Δp − Δp_a) L_c/(2 L ρ U²).

    Δp_a is the part of the pressure drop that accelerates the fluid as its density falls along the passage.
    """
    drop, density, velocity = work["pressure_drop"], work.property("density"), work["speed"]
    inlet_density = _density_at_tap(work, inlet_temperature, drop / 2)
    outlet_density = _density_at_tap(work, outlet_temperature, -drop / 2)
    acceleration_drop = work.step(
        "acceleration_drop",
        "Δp_a = (ρ U)^2 ({1}/{ρ_{out}} − {1}/{ρ_{in}})",
        (density * velocity) ** 2 * (1 / outlet_density - 1 / inlet_density),
        "Pa",
    )
    work.step(
        "Cf",
        "C_f = {(Δp − Δp_a) L_c}/{2 L ρ U^2}",
        (drop - acceleration_drop) * work["characteristic_length"] / (2 * work["length"] * density * velocity**2),
    )


def check(checks: Checks) -> None:
    """Refuse an impossible pressure drop, and add a note where acceleration causes much of it."""
    work = checks.rows
    if "pressure_drop" not in work:
        cause = "without pressure_drop this does not give the mean pressure. Give the mean as pressure."
        checks.require("outlet_pressure" not in work, ["outlet_pressure"], cause)
        return
    acceleration_fraction = work["acceleration_drop"] / work["pressure_drop"]
    is_liquid = work.materials.is_liquid(work["property_temperature"], work["pressure"])
    checks.require(
        is_liquid | ~(work["pressure_drop"] >= 2 * work["pressure"]),
        ["pressure_drop", "pressure"],
        "this drop would leave no pressure at the outlet. Give the mean absolute pressure, or outlet_pressure.",
    )
    checks.require(
        ~(acceleration_fraction >= 1),
        ["pressure_drop"],
        "accelerating the fluid would take more than this whole drop. Check its unit, the flow and the pressure.",
    )
    checks.flag(
        "acceleration",
        np.abs(acceleration_fraction) > _LARGE_ACCELERATION_FRACTION,
        acceleration_fraction,
        lambda largest: (
            f"The change in density along the tube accounts for up to {largest * 100:.0f} % of the pressure drop. "
            "That part is not included in Cf."
        ),
        severity="note",
    )
