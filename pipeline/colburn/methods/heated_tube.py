"""The heated-tube method: h from the enthalpy change of a fluid that is heated or cooled in a tube.

    Q = ṁ [i(T_out) - i(T_in)], with i the specific enthalpy
    h = Q/(A ΔT)
    Isothermal wall:  ΔT = (T_out - T_in) / ln[(T_w - T_in)/(T_w - T_out)], the LMTD
    Uniform flux:     ΔT = T_w - T_b, with T_w the mean wall temperature

Properties are taken at the mean bulk temperature, T_b = (T_in + T_out)/2. The heater's power, if it is given, only
checks the energy balance.

Shared steps: reduce/geometry.py gives A and L_c; reduce/flow.py gives ṁ, the mean velocity, Re, Pr and Nu;
reduce/pressure_loss.py gives the mean pressure, and C_f if a pressure drop is measured.
"""

from itertools import pairwise

import numpy as np

from colburn.base.arrays import Array
from colburn.ingest.requirements import Relation, Requirement, optional, require
from colburn.reduce import flow, geometry, inputs, pressure_loss
from colburn.reduce.assumptions import NOT_ESTIMATED, Assumption
from colburn.reduce.bias_estimates import buoyancy_assumption, relative_density_difference
from colburn.reduce.calculation import Calculation, Rig
from colburn.reduce.checks import Checks
from colburn.reduce.draft_hints import (
    WALL_KEY,
    DraftHints,
)
from colburn.reduce.method import Method

OUTLET_TEMPERATURE = inputs.temperature_input(
    "outlet_temperature",
    symbol="T_{out}",
    help="Bulk temperature at the outlet.",
    aliases=("T_out", "To", "T_outlet", "outlet temp", "outlet"),
)
WALL_TEMPERATURE = inputs.temperature_input(
    "wall_temperature",
    symbol="T_w",
    help="Mean temperature of the inner wall.",
    aliases=("Tw", "T_wall", "wall temp", "Ts", "wall"),
)

_IMBALANCE_LIMIT = 0.10  # relative difference between the heat rate and the heater's power
_SIEDER_TATE_EXPONENT = 0.14
_SEGMENTS = 16  # into which the tube is divided, to allow for a varying specific heat


def requirements(rig: Rig) -> list[Requirement]:
    return [
        *geometry.area_requirements(rig.shape),
        *flow.flow_requirements(rig),
        require(inputs.INLET_TEMPERATURE),
        require(OUTLET_TEMPERATURE),
        require(WALL_TEMPERATURE),
        pressure_loss.PRESSURE_REQUIREMENT,
        optional(inputs.POWER, cross_check=True),
        pressure_loss.friction_requirement(rig.shape, inputs.PRESSURE_DROP, pressure_loss.HEAD_LOSS),
    ]


def relations(rig: Rig) -> list[Relation]:
    """Require that heat flows from the warmer to the colder of wall and fluid."""
    names = ("outlet_temperature", "inlet_temperature", "wall_temperature")
    if rig.wall == "isothermal":
        cause = (
            "{0} is not between the inlet, {1}, and the isothermal wall, {2}. Check whether columns are swapped, or "
            'set  wall = "uniform-flux".'
        )
        return [Relation(names, lambda outlet, inlet, wall: (outlet - inlet) * (wall - outlet) > 0, cause)]
    cause = "the fluid cannot go from {1} to {0} if the mean wall temperature is {2}. Are columns swapped?"
    return [Relation(names, lambda outlet, inlet, wall: (outlet - inlet) * (wall - (inlet + outlet) / 2) > 0, cause)]


def compute(work: Calculation) -> None:
    inlet, outlet, wall = work["inlet_temperature"], work["outlet_temperature"], work["wall_temperature"]
    area = geometry.surface_area(work)
    bulk = work.step("property_temperature", "T_b = {T_{in} + T_{out}}/{2}", (inlet + outlet) / 2, "K")
    pressure_loss.compute_mean_pressure(work)
    mass_flow = flow.passage_mass_flow(work, inlet)
    rise = work.step("bulk_temperature_rise", "ΔT_b = T_{out} − T_{in}", outlet - inlet, "K", track=True)
    mean_specific_heat = work.materials.mean_specific_heat(inlet, outlet, work["pressure"])
    enthalpy_rise = work.step("enthalpy_rise", "Δi = i(T_{out}) − i(T_{in})", mean_specific_heat * rise, "J/kg")
    heat_rate = work.step("heat_rate", "Q = ṁ Δi", mass_flow * enthalpy_rise, "W")
    if work.rig.wall == "isothermal":
        equation = "ΔT = {ΔT_b}/{ln[(T_w − T_{in})/(T_w − T_{out})]}"
        difference = flow.log_mean(wall - inlet, wall - outlet)
    else:
        equation = "ΔT = T_w − T_b"
        difference = wall - bulk
    work.step("mean_temperature_difference", equation, difference, "K", track=True)
    work.step("h", "h = {Q}/{A ΔT}", heat_rate / (area * difference), "W/(m² K)")
    if "power" in work:
        work.step("energy_balance", "{Q}/{P}", np.abs(heat_rate) / work["power"], track=True)
    geometry.compute_characteristic_length(work)
    flow.compute_heat_transfer_groups(work)
    if "pressure_drop" in work:
        pressure_loss.compute_skin_friction(work, inlet, outlet)


def check(checks: Checks) -> None:
    work = checks.rows
    pressure_loss.check(checks)
    names = ("inlet_temperature", "outlet_temperature", "wall_temperature", "flow_temperature")
    checks.require_single_phase({name: work[name] for name in names if name in work})
    checks.flag_small_signal(
        "bulk_temperature_rise",
        "The temperature change of the fluid",
        "To reach {target}, make it {factor} times as large, with a hotter wall or a longer tube.",
    )
    checks.flag_small_signal(
        "mean_temperature_difference",
        "The temperature difference between wall and fluid",
        "To reach {target}, make it {factor} times as large, with a hotter wall or a shorter tube.",
    )
    if "power" in work:
        balance = checks.runs["energy_balance"]
        imbalance = balance.value - 1
        is_significant = np.abs(imbalance) > np.maximum(_IMBALANCE_LIMIT, 2 * balance.u)
        remedy = "Check the insulation, the mixing at the outlet and the flow meter."
        checks.flag("energy-balance", is_significant, imbalance, _describe_imbalance, remedy)


def _describe_imbalance(imbalance: float) -> str:
    direction = "above" if imbalance > 0 else "below"
    return (
        f"The enthalpy rise, from which h is computed, is up to {abs(imbalance) * 100:.0f} % {direction} the heater's "
        "power."
    )


def _wall_viscosity_bias(checks: Checks) -> Array | None:
    """Return (μ_b/μ_w)^0.14 - 1, by Sieder and Tate (1936)."""
    work = checks.rows
    if "wall viscosity" in work.rig.accounted_for:
        return None
    if not work.materials.in_coolprop:
        return NOT_ESTIMATED
    bulk = work.materials.state(work["property_temperature"], work["pressure"])
    wall = work.materials.state(work["wall_temperature"], work["pressure"])
    return (bulk.viscosity / wall.viscosity) ** _SIEDER_TATE_EXPONENT - 1


def _varying_specific_heat_bias(checks: Checks) -> Array:
    """Return the true mean temperature difference over the one that was used, less 1.

    The tube is divided into segments of equal temperature rise, so the heat of each is proportional to its own c_p.
    The area of a segment is proportional to c_p/ΔT if the wall is isothermal, and to c_p if the flux is uniform.
    """
    work = checks.rows
    inlet, outlet, wall = work["inlet_temperature"], work["outlet_temperature"], work["wall_temperature"]
    temperatures = [inlet + (outlet - inlet) * index / _SEGMENTS for index in range(_SEGMENTS + 1)]
    segments = list(pairwise(temperatures))
    specific_heats = [work.materials.mean_specific_heat(start, end, work["pressure"]) for start, end in segments]
    if work.rig.wall == "isothermal":
        differences = [flow.log_mean(wall - start, wall - end) for start, end in segments]
        areas = [cp / difference for cp, difference in zip(specific_heats, differences, strict=True)]
        mean_difference = sum(specific_heats) / sum(areas)
    else:
        differences = [wall - (start + end) / 2 for start, end in segments]
        weighted = [cp * difference for cp, difference in zip(specific_heats, differences, strict=True)]
        mean_difference = sum(weighted) / sum(specific_heats)
    return mean_difference / work["mean_temperature_difference"] - 1


_ASSUMPTIONS = (
    Assumption(
        name="wall viscosity",
        claim="The viscosity at the wall is assumed to equal that at the bulk temperature.",
        basis="By Sieder and Tate's correction, the viscosity ratio to the power 0.14",
        remedy="Include the ratio in the correlation, with  factors = { viscosity_ratio = 0.14 }  under [fit].",
        bias=_wall_viscosity_bias,
    ),
    Assumption(
        name="varying specific heat",
        claim="The mean temperature difference is computed as if the specific heat were constant.",
        basis="Compared with a calculation in which the specific heat varies along the tube",
        remedy="Use a smaller temperature rise.",
        bias=_varying_specific_heat_bias,
    ),
    buoyancy_assumption(
        lambda work: relative_density_difference(work, work["property_temperature"], work["wall_temperature"])
    ),
)

METHOD = Method(
    name="heated-tube",
    summary="A fluid is heated or cooled in a tube. Its change in enthalpy gives the heat that crosses the wall.",
    accepts_shape=lambda shape: shape.is_passage,
    requirements=requirements,
    compute=compute,
    check=check,
    assumptions=_ASSUMPTIONS,
    relations=relations,
    proportional_to="heat_rate",
    draft=DraftHints(keys=(WALL_KEY,)),
)
