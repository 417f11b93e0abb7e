"""The limiting-current method: h_m from the current at an electrode that consumes an ion as fast as it arrives.

At the limiting current the concentration at the electrode is 0, so the driving force is the bulk concentration c:

    N = I/(z F), with z electrons for each ion and F the Faraday constant
    h_m = N/(A c)

In a tube the ion is used up along the flow, so c is the log mean of its value at the inlet and of that at the outlet,
c_out = c - N ρ/ṁ. Properties are taken at the fluid temperature.

Shared steps: reduce/geometry.py gives A and L_c; reduce/flow.py gives the velocity or ṁ, Re, Sc and Sh.
"""

from dataclasses import replace

import numpy as np

from colburn.base.arrays import Array
from colburn.base.errors import InputError
from colburn.ingest.releases import Release
from colburn.ingest.requirements import Input, Relation, Requirement, optional, require
from colburn.physics.constants import FARADAY
from colburn.reduce import flow, geometry, inputs
from colburn.reduce.assumptions import NOT_ESTIMATED, Assumption
from colburn.reduce.calculation import Calculation, Preparation, Rig
from colburn.reduce.checks import Checks
from colburn.reduce.draft_hints import (
    DraftHints,
    FluidHint,
    KeyHint,
)
from colburn.reduce.method import Method

CURRENT = Input(
    name="current",
    unit="A",
    symbol="I",
    help="Current on the limiting plateau, less the background current. Its sign does not matter.",
    aliases=("I", "I_L", "I_lim", "i_L", "limiting current"),
    low=-1e5,
    high=1e5,
    usual_unit="mA",
)
CONCENTRATION = Input(
    name="concentration",
    unit="mol/m³",
    symbol="c",
    help="Bulk concentration of the reacting ion. In a tube, give it at the inlet.",
    aliases=("c", "conc", "c_bulk"),
    high=6e4,
    usual_unit="mmol/L",
    constant=True,
)
ELECTRONS = Input(
    name="electrons",
    unit="",
    symbol="z",
    help="Number of electrons that each ion gains or loses: 1 for ferricyanide, 2 for copper.",
    low=1,
    may_equal_low=True,
    high=24,
    constant=True,
    exact=True,
)
FLUID_TEMPERATURE = replace(inputs.FLUID_TEMPERATURE, aliases=(*inputs.FLUID_TEMPERATURE.aliases, "T", "temperature"))


def requirements(rig: Rig) -> list[Requirement]:
    return [
        *geometry.area_requirements(rig.shape),
        *flow.flow_requirements(rig),
        require(CURRENT),
        require(CONCENTRATION),
        require(ELECTRONS),
        require(FLUID_TEMPERATURE),
        optional(inputs.PRESSURE),
    ]


def relations(rig: Rig) -> list[Relation]:
    return [
        Relation(("current",), lambda current: current != 0, "no current flows, so h_m cannot be found."),
        Relation(
            ("electrons",), lambda count: count == np.round(count), "the number of electrons must be whole, not {0}."
        ),
    ]


def prepare(preparation: Preparation) -> None:
    """Check that the fluid is a liquid."""
    materials = preparation.materials
    temperature = preparation.inputs["fluid_temperature"].value
    pressure = preparation.inputs["pressure"].value
    if not np.any(materials.is_liquid(temperature, pressure)):
        raise InputError(
            f"an electrolyte is a liquid, but {materials.fluid} is not liquid in these runs. "
            'Set  fluid = "water", and give the solution\'s density and viscosity under [properties] if they differ.',
            key=("fluid",),
        )


def compute(work: Calculation) -> None:
    temperature = work.symbol_step("property_temperature", "T_∞", work["fluid_temperature"], "K")
    area = geometry.surface_area(work)
    geometry.compute_characteristic_length(work)
    molar_rate = np.abs(work["current"]) / (work["electrons"] * FARADAY)
    work.step("molar_rate", "N = {I}/{z F}", molar_rate, "mol/s", constants=("faraday",))
    concentration = work["concentration"]
    if work.rig.shape.is_passage:
        volume_flow = flow.passage_mass_flow(work, temperature) / work.property("density")
        at_outlet = concentration - molar_rate / volume_flow
        work.step("outlet_concentration", "c_{out} = c − {N ρ}/{ṁ}", at_outlet, "mol/m³")
        concentration = flow.log_mean(concentration, at_outlet)
        work.step("log-mean_concentration", "c_m = {c − c_{out}}/{ln(c/c_{out})}", concentration, "mol/m³")
        equation = "h_m = {N}/{A c_m}"
    else:
        flow.compute_free_stream_velocity(work, temperature)
        equation = "h_m = {N}/{A c}"
    work.step("h_m", equation, molar_rate / (area * concentration), "m/s")
    flow.compute_mass_transfer_groups(work)


def check(checks: Checks) -> None:
    work = checks.rows
    checks.require_single_phase({"fluid_temperature": work["fluid_temperature"]})
    if "outlet_concentration" in work:
        checks.require(
            work["outlet_concentration"] > 0,
            ["current", "concentration"],
            "this current would consume more ions than the flow supplies. Check the flow and the concentration.",
        )
    flow.check_blockage(checks)


def _constant_diffusivity_bias(checks: Checks) -> Array | None:
    """Return the bias of Sh/Sc^(1/3) if the stated diffusivity is right only for the mean of the runs.

    By the Stokes-Einstein relation D is proportional to T/μ, and Sh/Sc^(1/3) is proportional to D^(-2/3).
    """
    work = checks.rows
    if work.materials.is_from_column("diffusivity"):
        return None
    if not work.materials.in_coolprop:
        return NOT_ESTIMATED
    temperature = np.broadcast_to(work["fluid_temperature"], len(checks.included))
    viscosity = work.materials.state(temperature, work["pressure"]).viscosity
    log_diffusivity = np.log(temperature / viscosity)  # but for a constant, which cancels
    return np.exp(2 / 3 * (log_diffusivity - log_diffusivity[checks.included].mean())) - 1


_ASSUMPTIONS = (
    Assumption(
        name="plateau",
        claim="The current is assumed to be on its limiting plateau, with no side reaction and no migration of ions.",
        remedy=(
            "Sweep the potential to find the plateau, subtract the current measured without the reacting ion, and use "
            "a supporting electrolyte in fifty-fold excess."
        ),
    ),
    Assumption(
        name="one diffusivity",
        claim="The stated diffusivity is assumed to be valid at the temperature of every run.",
        basis="If it is proportional to the temperature divided by the viscosity",
        remedy="Keep the bath at the temperature for which the diffusivity is stated.",
        bias=_constant_diffusivity_bias,
    ),
)

METHOD = Method(
    name="limiting-current",
    first_release=Release.SECOND,
    summary=(
        "An ion reacts at an electrode as fast as the flow supplies it. The current gives the mass-transfer "
        "coefficient."
    ),
    requirements=requirements,
    compute=compute,
    check=check,
    assumptions=_ASSUMPTIONS,
    relations=relations,
    prepare=prepare,
    proportional_to="molar_rate",
    species="the ion",
    draft=DraftHints(
        words="electrode electrolyte ferricyanide limiting levich rde",
        usual_shape="disk",
        fixed_fluid=FluidHint(name="water", why="an electrolyte is mostly water"),
        keys=(
            KeyHint(
                key="diffusivity",
                table="properties",
                why='the diffusivity of the reacting ion, such as "7.3e-10 m^2/s"',
            ),
        ),
    ),
)
