"""The drop in pressure along a passage, and the skin friction that it shows."""

from dataclasses import replace

import numpy as np

from colburn.base.arrays import Array
from colburn.ingest.requirements import Input, Requirement, optional
from colburn.physics.constants import GRAVITY
from colburn.reduce import geometry, inputs
from colburn.reduce.calculation import Calculation
from colburn.reduce.checks import Checks
from colburn.reduce.inputs import LENGTH
from colburn.reduce.shapes import Shape

OUTLET_PRESSURE = replace(
    inputs.PRESSURE,
    name="outlet_pressure",
    symbol="p_{out}",
    help="Absolute pressure at the downstream tap, in place of the mean.",
    aliases=("p_out", "p_outlet"),
    default=None,
    opt_in=True,
)
HEAD_LOSS = Input(
    name="head_loss",
    unit="m",
    symbol="H",
    help="The pressure drop, as a height of the flowing fluid.",
    aliases=("h_L", "h_f", "head"),
    high=1e4,
    opt_in=True,
)
PRESSURES = optional(inputs.PRESSURE, OUTLET_PRESSURE)
_NOTEWORTHY = 0.05  # the share of the drop that goes to acceleration


def beside(shape: Shape, *drops: Input) -> Requirement:
    """Friction that may be measured beside heat or mass."""
    return optional(
        *((drop, *way, LENGTH) for drop in drops for way in geometry.alternatives(shape.characteristic_length))
    )


def mean_pressure(work: Calculation) -> None:
    """Note the drop, where it is given as a head; and the pressure half-way along, where that at the outlet is
    given."""
    if "head_loss" in work:
        density = work.materials.get("density", work["property_temperature"], work.first("pressure", "outlet_pressure"))
        work.step("pressure_drop", "Δp = ρ g H", density * GRAVITY * work["head_loss"], "Pa")
    if "outlet_pressure" in work:
        work.step(
            "pressure", "p = p_{out} + {Δp}/{2}", work["outlet_pressure"] + work.get("pressure_drop", 0.0) / 2, "Pa"
        )


def _density_at_tap(work: Calculation, temperature: Array, above_mean: Array) -> Array:
    """A liquid's density does not follow its pressure, which is often not even known."""
    liquid = work.materials.is_liquid(work["property_temperature"], work["pressure"])
    return work.materials.get("density", temperature, work["pressure"] + np.where(liquid, 0, above_mean))


def skin_friction(work: Calculation, inlet_temperature: Array, outlet_temperature: Array) -> None:
    """Cf from what is left of the drop once the stream has been speeded up by its fall in density."""
    drop, density, speed = work["pressure_drop"], work.property("density"), work["speed"]
    before = _density_at_tap(work, inlet_temperature, drop / 2)
    after = _density_at_tap(work, outlet_temperature, -drop / 2)
    acceleration = work.step(
        "acceleration_drop",
        "Δp_a = (ρ U)^2 ({1}/{ρ_{out}} − {1}/{ρ_{in}})",
        (density * speed) ** 2 * (1 / after - 1 / before),
        "Pa",
    )
    work.step(
        "Cf",
        "C_f = {(Δp − Δp_a) L_c}/{2 L ρ U^2}",
        (drop - acceleration) * work["characteristic_length"] / (2 * work["length"] * density * speed**2),
    )


def check(checks: Checks) -> None:
    work = checks.rows
    if "pressure_drop" not in work:
        cause = "without pressure_drop this does not give the mean pressure. Give that as pressure."
        checks.require("outlet_pressure" not in work, ["outlet_pressure"], cause)
        return
    share = work["acceleration_drop"] / work["pressure_drop"]
    liquid = work.materials.is_liquid(work["property_temperature"], work["pressure"])
    checks.require(
        liquid | ~(work["pressure_drop"] >= 2 * work["pressure"]),
        ["pressure_drop", "pressure"],
        "this drop would leave no pressure at the outlet. Give the mean absolute pressure, or outlet_pressure.",
    )
    checks.require(
        ~(share >= 1),
        ["pressure_drop"],
        "speeding the stream up would take more than this whole drop. Check its unit, the flow and the pressure.",
    )
    checks.flag(
        "acceleration",
        np.abs(share) > _NOTEWORTHY,
        share,
        lambda x: (
            f"The change in density along the tube accounts for up to {x * 100:.0f} % of the pressure drop. That part "
            "is not in Cf."
        ),
        "note",
    )
