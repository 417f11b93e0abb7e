"""A fluid heated or cooled in a tube."""

from itertools import pairwise

import numpy as np

from colburn.base.arrays import Array
from colburn.ingest.requirements import Relation, Requirement, optional, require
from colburn.reduce import flow, geometry, inputs, pressure_loss
from colburn.reduce.assumptions import NOT_ESTIMATED, Assumption
from colburn.reduce.bias_estimates import buoyancy, density_contrast
from colburn.reduce.calculation import Calculation, Rig
from colburn.reduce.checks import Checks
from colburn.reduce.method import Method

OUTLET = inputs.temperature(
    "outlet_temperature",
    symbol="T_{out}",
    help="Bulk temperature at the outlet.",
    aliases=("T_out", "To", "T_outlet", "outlet temp", "outlet"),
)
WALL = inputs.temperature(
    "wall_temperature",
    symbol="T_w",
    help="Mean temperature of the inner wall.",
    aliases=("Tw", "T_wall", "wall temp", "Ts", "wall"),
)
_IMBALANCE = 0.10


def needs(rig: Rig) -> list[Requirement]:
    return [
        *geometry.surface(rig.shape),
        *flow.flow_requirements(rig),
        require(inputs.INLET_TEMPERATURE),
        require(OUTLET),
        require(WALL),
        pressure_loss.PRESSURES,
        optional(inputs.POWER),
        pressure_loss.beside(rig.shape, inputs.PRESSURE_DROP, pressure_loss.HEAD_LOSS),
    ]


def relations(rig: Rig) -> list[Relation]:
    names = ("outlet_temperature", "inlet_temperature", "wall_temperature")
    if rig.wall == "isothermal":
        cause = (
            "{0} is not between the inlet, {1}, and the isothermal wall, {2}. Are columns swapped, or is  wall = "
            '"uniform-flux"  meant?'
        )
        return [Relation(names, lambda outlet, inlet, wall: (outlet - inlet) * (wall - outlet) > 0, cause)]
    cause = "the fluid cannot go from {1} to {0} beside a wall whose mean is {2}. Are columns swapped?"
    return [Relation(names, lambda outlet, inlet, wall: (outlet - inlet) * (wall - (inlet + outlet) / 2) > 0, cause)]


def compute(work: Calculation) -> None:
    inlet, outlet, wall = work["inlet_temperature"], work["outlet_temperature"], work["wall_temperature"]
    area = geometry.area(work)
    bulk = work.step("property_temperature", "T_b = {T_{in} + T_{out}}/{2}", (inlet + outlet) / 2, "K")
    pressure_loss.mean_pressure(work)
    mass_flow = flow.tube_flow(work, inlet)
    rise = work.step("temperature_rise", "ΔT_b = T_{out} − T_{in}", outlet - inlet, "K", track=True)
    mean_cp = work.materials.mean_specific_heat(inlet, outlet, work["pressure"])
    gained = work.step("enthalpy_rise", "Δi = i(T_{out}) − i(T_{in})", mean_cp * rise, "J/kg")
    heat = work.step("heat_rate", "Q = ṁ Δi", mass_flow * gained, "W")
    if work.rig.wall == "isothermal":
        equation, difference = (
            "ΔT = {ΔT_b}/{ln[(T_w − T_{in})/(T_w − T_{out})]}",
            flow.log_mean(wall - inlet, wall - outlet),
        )
    else:
        equation, difference = "ΔT = T_w − T_b", wall - bulk
    work.step("temperature_difference", equation, difference, "K", track=True)
    work.step("h", "h = {Q}/{A ΔT}", heat / (area * difference), "W/(m² K)")
    if "power" in work:
        work.step("energy_balance", "{Q}/{P}", np.abs(heat) / work["power"], track=True)
    geometry.characteristic_length(work)
    flow.heat_groups(work)
    if "pressure_drop" in work:
        pressure_loss.skin_friction(work, inlet, outlet)


def check(checks: Checks) -> None:
    work = checks.rows
    pressure_loss.check(checks)
    names = ("inlet_temperature", "outlet_temperature", "wall_temperature", "flow_temperature")
    checks.single_phase({name: work[name] for name in names if name in work})
    checks.signal(
        "temperature_rise",
        "The fluid's change in temperature",
        "make it {} times as large, with a hotter wall or a longer tube",
    )
    checks.signal(
        "temperature_difference",
        "The difference between wall and fluid",
        "make it {} times as large, with a hotter wall or a shorter tube",
    )
    if "power" in work:
        ratio = checks.runs["energy_balance"]
        checks.flag(
            "energy-balance",
            np.abs(ratio.value - 1) > np.maximum(_IMBALANCE, 2 * ratio.u),
            ratio.value - 1,
            lambda x: (
                f"The enthalpy rise, on which h rests, is up to {abs(x) * 100:.0f} % {'above' if x > 0 else 'below'} "
                "the heater's power. Check the insulation, the mixing at the outlet and the flow meter."
            ),
        )


def _wall_viscosity(checks: Checks) -> Array | None:
    work = checks.rows
    if "wall viscosity" in work.rig.settled:
        return None
    if not work.materials.in_coolprop:
        return NOT_ESTIMATED
    bulk, wall = (work.materials.state(work[t], work["pressure"]) for t in ("property_temperature", "wall_temperature"))
    return (bulk.viscosity / wall.viscosity) ** 0.14 - 1


def _varying_specific_heat(checks: Checks) -> Array:
    """The mean temperature difference along the tube, with each slice of the rise weighted by its own cp."""
    work = checks.rows
    inlet, wall, count = work["inlet_temperature"], work["wall_temperature"], 16
    outlet = work["outlet_temperature"]
    slices = [inlet + (outlet - inlet) * i / count for i in range(count + 1)]
    heat = [work.materials.mean_specific_heat(one, other, work["pressure"]) for one, other in pairwise(slices)]
    if work.rig.wall == "isothermal":
        differences = [flow.log_mean(wall - one, wall - other) for one, other in pairwise(slices)]
        mean = sum(heat) / sum(share / difference for share, difference in zip(heat, differences, strict=True))
    else:
        differences = [wall - (one + other) / 2 for one, other in pairwise(slices)]
        mean = sum(share * difference for share, difference in zip(heat, differences, strict=True)) / sum(heat)
    return mean / work["temperature_difference"] - 1


_ASSUMPTIONS = (
    Assumption(
        name="wall viscosity",
        claim="The viscosity at the wall is taken to be that of the bulk.",
        basis="By Sieder and Tate's ratio of the two to the power 0.14",
        remedy="Put it into the law, with  factors = { viscosity_ratio = 0.14 }  under [fit].",
        bias=_wall_viscosity,
    ),
    Assumption(
        name="varying specific heat",
        claim="The mean temperature difference is that of a fluid with a constant specific heat.",
        basis="With the specific heat as it varies along the tube",
        remedy="Keep the rise in temperature smaller.",
        bias=_varying_specific_heat,
    ),
    buoyancy(lambda work: density_contrast(work, work["property_temperature"], work["wall_temperature"])),
)

METHOD = Method(
    name="heated-tube",
    summary="A fluid is heated or cooled in a tube. Its change in enthalpy gives the heat that crosses the wall.",
    accepts_shape=lambda shape: shape.is_passage,
    requirements=needs,
    compute=compute,
    check=check,
    assumptions=_ASSUMPTIONS,
    relations=relations,
    amount="heat_rate",
)
