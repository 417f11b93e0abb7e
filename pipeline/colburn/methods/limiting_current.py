"""An electrode at its limiting current, where the reacting ion is used up as fast as it arrives."""

from dataclasses import replace

import numpy as np

from colburn.base.arrays import Array
from colburn.base.errors import InputError
from colburn.ingest.requirements import Input, Relation, Requirement, optional, require
from colburn.physics.constants import FARADAY
from colburn.reduce import flow, geometry, inputs
from colburn.reduce.assumptions import NOT_ESTIMATED, Assumption
from colburn.reduce.calculation import Calculation, Preparation, Rig
from colburn.reduce.checks import Checks
from colburn.reduce.method import Method

CURRENT = Input(
    name="current",
    unit="A",
    symbol="I",
    help="On the plateau, less the background. Its sign does not matter.",
    aliases=("I", "I_L", "I_lim", "i_L", "limiting current"),
    low=-1e5,
    high=1e5,
    usual_unit="mA",
)
CONCENTRATION = Input(
    name="concentration",
    unit="mol/m³",
    symbol="c",
    help="Of the reacting ion in the bulk; in a tube, at the inlet.",
    aliases=("c", "conc", "c_bulk"),
    high=6e4,
    usual_unit="mmol/L",
    constant=True,
)
ELECTRONS = Input(
    name="electrons",
    unit="",
    symbol="z",
    help="That each ion takes up or gives: 1 for ferricyanide, 2 for copper.",
    low=1,
    may_equal_low=True,
    high=24,
    constant=True,
    exact=True,
)
TEMPERATURE = replace(inputs.FLUID_TEMPERATURE, aliases=(*inputs.FLUID_TEMPERATURE.aliases, "T", "temperature"))
_RELATIONS = [
    Relation(("current",), lambda current: current != 0, "no current flows."),
    Relation(("electrons",), lambda count: count == np.round(count), "the number of electrons must be whole, not {0}."),
]


def needs(rig: Rig) -> list[Requirement]:
    return [
        *geometry.surface(rig.shape),
        *flow.flow_requirements(rig),
        *map(require, (CURRENT, CONCENTRATION, ELECTRONS, TEMPERATURE)),
        optional(inputs.PRESSURE),
    ]


def prepare(given: Preparation) -> None:
    materials = given.materials
    if not np.any(materials.is_liquid(*(given.inputs[name].value for name in ("fluid_temperature", "pressure")))):
        raise InputError(
            f'fluid: an electrolyte is a liquid, but {materials.fluid} is not one here. Set  fluid = "water", and give '
            "the solution's density and viscosity under [properties] if they differ."
        )


def compute(work: Calculation) -> None:
    temperature = work.step("property_temperature", "T_∞", work["fluid_temperature"], "K")
    area = geometry.area(work)
    geometry.characteristic_length(work)
    rate = work.step("molar_rate", "N = {I}/{z F}", np.abs(work["current"]) / (work["electrons"] * FARADAY), "mol/s")
    force, symbol = work["concentration"], "c"
    if work.rig.shape.is_passage:
        volume_flow = flow.tube_flow(work, temperature) / work.property("density")
        outlet = work.step("outlet_concentration", "c_{out} = c − {N ρ}/{ṁ}", force - rate / volume_flow, "mol/m³")
        equation, symbol = "c_m = {c − c_{out}}/{ln(c/c_{out})}", "c_m"
        force = work.step("mean_concentration", equation, flow.log_mean(force, outlet), "mol/m³")
    else:
        flow.stream_speed(work, temperature)
    work.step("h_m", f"h_m = {{N}}/{{A {symbol}}}", rate / (area * force), "m/s")
    flow.mass_groups(work)


def check(checks: Checks) -> None:
    work = checks.rows
    checks.single_phase({"fluid_temperature": work["fluid_temperature"]})
    if "outlet_concentration" in work:
        cause = "more would react than the stream brings. Check the flow and the concentration."
        checks.require(work["outlet_concentration"] > 0, ["current", "concentration"], cause)
    flow.check_blockage(checks)


def _drifting_diffusivity(checks: Checks) -> Array:
    """By Stokes and Einstein, D goes as T/μ; and Sh/Sc^(1/3) as D^(-2/3)."""
    work = checks.rows
    if not work.materials.in_coolprop:
        return NOT_ESTIMATED
    temperature = np.broadcast_to(work["fluid_temperature"], len(checks.included))
    logs = np.log(temperature / work.materials.state(temperature, work["pressure"]).viscosity)
    return np.exp(2 / 3 * (logs - logs[checks.included].mean())) - 1


METHOD = Method(
    name="limiting-current",
    summary="An ion reacts at an electrode as fast as the flow brings it. The current gives the mass-transfer "
    "coefficient.",
    requirements=needs,
    compute=compute,
    check=check,
    assumptions=(
        Assumption(
            name="plateau",
            claim="The current is taken to be on its plateau, with no side reaction and no migration.",
            remedy="Sweep the potential, take off the current of the bare electrolyte, and use a supporting salt in "
            "fifty-fold excess.",
        ),
        Assumption(
            name="one diffusivity",
            claim="The stated diffusivity is taken to hold at every run's temperature.",
            basis="If it follows the temperature over the viscosity",
            remedy="Hold the bath at the temperature for which the diffusivity is stated.",
            bias=_drifting_diffusivity,
        ),
    ),
    relations=lambda rig: _RELATIONS,
    prepare=prepare,
    amount="molar_rate",
    species="the ion",
)
