"""Inputs that several methods share. Each has the same name, SI unit and limits in every method."""

from dataclasses import replace

import numpy as np

from colburn.ingest.requirements import Input, Relation, Requirement, optional
from colburn.physics.constants import ATMOSPHERE


def temperature_input(
    name: str, *, symbol: str, help: str, aliases: tuple[str, ...] = (), label: str = "", series: bool = False
) -> Input:
    """Return the specification of an input that is a temperature."""
    return Input(
        name=name,
        label=label,
        unit="K",
        symbol=symbol,
        help=help,
        aliases=aliases,
        high=2500.0,
        usual_unit="degC",
        series=series,
    )


def mass_input(name: str, *, symbol: str, help: str, aliases: tuple[str, ...] = (), may_be_zero: bool = False) -> Input:
    """Return the specification of an input that is a mass."""
    return Input(
        name=name,
        unit="kg",
        symbol=symbol,
        help=help,
        aliases=aliases,
        may_equal_low=may_be_zero,
        high=1e5,
        usual_unit="g",
    )


PRESSURE = Input(
    name="pressure",
    unit="Pa",
    symbol="p",
    help="Absolute pressure of the fluid.",
    aliases=(
        "p",
        "p_atm",
        "p_amb",
        "p_abs",
        "p_baro",
        "baro",
        "barometer",
        "barometric pressure",
        "ambient pressure",
        "atmospheric pressure",
    ),
    low=10.0,
    high=1e9,
    default=ATMOSPHERE,
    usual_unit="kPa",
    absolute=True,
    constant=True,
)
FLUID_TEMPERATURE = temperature_input(
    "fluid_temperature",
    symbol="T_∞",
    help="Temperature of the free stream. In a tube, the bulk temperature.",
    aliases=(
        "T_inf",
        "T_infinity",
        "T_air",
        "Ta",
        "T_fluid",
        "Tf",
        "T_amb",
        "air temperature",
        "air temp",
        "fluid temp",
        "ambient temperature",
        "free stream temperature",
    ),
)
SURFACE_TEMPERATURE = temperature_input(
    "surface_temperature",
    symbol="T_s",
    help="Temperature of the surface.",
    aliases=("Ts", "T_surface", "T_surf", "Tw", "T_wall", "surface temp", "wall temperature"),
)
SURROUNDINGS_TEMPERATURE = temperature_input(
    "surroundings_temperature",
    symbol="T_{sur}",
    help="Temperature of the surrounding walls, for radiation. The default is the fluid temperature.",
    aliases=("T_sur", "T_surr"),
)
EMISSIVITY = Input(
    name="emissivity",
    unit="",
    symbol="ε",
    help="Emissivity of the surface. If it is given, radiation is subtracted.",
    aliases=("eps", "epsilon", "ε"),
    may_equal_low=True,
    high=1.0,
    constant=True,
)
POWER = Input(
    name="power",
    unit="W",
    symbol="P",
    help="Heater power.",
    aliases=("P", "Q", "heater power", "heat input", "P_el", "watts"),
    opt_in_aliases=("watts",),
    high=1e9,
)
PRESSURE_DROP = Input(
    name="pressure_drop",
    unit="Pa",
    symbol="Δp",
    help="Pressure drop over the length of the tube.",
    aliases=("dp", "Δp", "delta p"),
    high=1e8,
)
DURATION = Input(
    name="duration",
    unit="s",
    symbol="t",
    help="Duration of the run. Columns named start and end can replace it.",
    aliases=("t", "time", "dt", "Δt", "run time", "elapsed time", "exposure", "exposure time"),
    high=1e8,
    usual_unit="min",
    constant_within_run=True,
    accumulates=True,
)
MASS_LOSS = replace(
    mass_input(
        "mass_loss", symbol="Δm", help="Mass lost during the run.", aliases=("dm", "Δm", "delta m", "weight loss")
    ),
    accumulates=True,
)
MASS_BEFORE = replace(
    mass_input(
        "mass_before",
        symbol="m_1",
        help="Mass before the run.",
        aliases=("m_before", "m1", "m_initial", "m_start", "initial mass"),
    ),
    read_at_rest=True,
)
MASS_AFTER = replace(
    mass_input(
        "mass_after",
        symbol="m_2",
        help="Mass after the run.",
        aliases=("m_after", "m2", "m_final", "m_end", "final mass"),
    ),
    read_at_rest=True,
)
BALANCE = Input(
    name="mass",
    unit="kg",
    symbol="Δm_{read}",
    help="Logged reading of a balance under the specimen. It replaces the mass loss and the duration.",
    low=-1e5,
    high=1e5,
    usual_unit="g",
    opt_in=True,
    uses_decrease=True,
)
MASS_LOSS_ALTERNATIVES = (MASS_LOSS, DURATION), (MASS_BEFORE, MASS_AFTER, DURATION), BALANCE
POSITION = Input(
    name="position",
    unit="m",
    symbol="x",
    help="Position along the flow. On a plate, the distance from the leading edge.",
    aliases=("x",),
    low=-1e3,
    high=1e3,
    usual_unit="mm",
    exact=True,
    pointwise=True,
    coordinate=True,
)

PROBE_RECOVERY = Input(
    name="probe_recovery",
    unit="",
    symbol="r_p",
    help="Recovery factor of the air thermometer: 1 if it reads the air at rest, about 0.8 for a thermocouple bead in "
    "the flow, 0 if it reads the static temperature.",
    may_equal_low=True,
    high=1.0,
    constant=True,
    exact=True,
    opt_in=True,
)
VAPOUR_DENSITY = Input(
    name="vapour_density",
    unit="kg/m³",
    symbol="ρ_{v,∞}",
    help="Density of the vapour in the free stream. In a tube, the value at the inlet.",
    may_equal_low=True,
    high=100.0,
    usual_unit="g/m^3",
    opt_in=True,
)
INLET_TEMPERATURE = temperature_input(
    "inlet_temperature",
    symbol="T_{in}",
    help="Bulk temperature at the inlet.",
    aliases=("T_in", "Ti", "T_inlet", "inlet temp", "inlet"),
)

RADIATION_REQUIREMENT: Requirement = optional((EMISSIVITY, SURROUNDINGS_TEMPERATURE), EMISSIVITY)
MASS_IS_LOST = Relation(
    ("mass_after", "mass_before"),
    np.less,
    "{0} is not less than the mass before, {1}: mass must be lost, not gained. Are the two swapped?",
)


def dimension_input(
    name: str, *, symbol: str, help: str, aliases: tuple[str, ...] = (), unit: str = "m", usual_unit: str = "mm"
) -> Input:
    """Return the specification of an input that is a length or an area of the shape."""
    return Input(
        name=name,
        unit=unit,
        symbol=symbol,
        help=help,
        aliases=aliases,
        high=1e4,
        usual_unit=usual_unit,
        constant=True,
        geometry=True,
    )


LENGTH = dimension_input(
    "length",
    symbol="L",
    help="Length along the flow for a plate or a custom shape, and along the axis for other shapes.",
    aliases=("L",),
)
WIDTH = dimension_input(
    "width", symbol="W", help="Width of a plate across the flow, or of a duct's cross-section.", aliases=("W", "b")
)
DIAMETER = dimension_input(
    "diameter", symbol="D", help="Outside diameter of a body, or inside diameter of a tube.", aliases=("D", "dia")
)
AREA = dimension_input(
    "area",
    symbol="A",
    help="Area of the surface that exchanges heat or mass. It replaces the computed area.",
    aliases=("A", "As"),
    unit="m²",
    usual_unit="cm^2",
)
SIDES = Input(
    name="sides",
    unit="",
    symbol="N",
    help="Number of sides of a plate that exchange heat or mass: 1 or 2.",
    meaning_if_ambiguous="number of active sides of the plate",
    high=2,
    default=1,
    constant=True,
    exact=True,
    geometry=True,
)
UNHEATED_LENGTH = Input(
    name="unheated_length",
    unit="m",
    symbol="ξ",
    help="Distance from a plate's leading edge to where heating starts.",
    aliases=("unheated starting length",),
    may_equal_low=True,
    usual_unit="mm",
    constant=True,
)
HEIGHT = dimension_input("height", symbol="H", help="Height of a duct's cross-section.", aliases=("H",))
FLOW_AREA = dimension_input(
    "flow_area",
    symbol="A_c",
    help="Cross-sectional area of one duct.",
    aliases=("A_c", "cross section"),
    unit="m²",
    usual_unit="cm^2",
)
PERIMETER = dimension_input(
    "perimeter", symbol="P_w", help="Perimeter of the cross-section of a duct or a fin.", aliases=("wetted perimeter",)
)
INNER_DIAMETER = dimension_input(
    "inner_diameter",
    symbol="D_i",
    help="Inner diameter of an annulus. The inner wall exchanges the heat or mass.",
    aliases=("D_i",),
)
OUTER_DIAMETER = dimension_input("outer_diameter", symbol="D_o", help="Outer diameter of an annulus.", aliases=("D_o",))
TUBES = Input(
    name="tubes",
    unit="",
    symbol="N",
    help="Number of passages in parallel. The flow rate and the area are the totals for all of them.",
    low=1,
    may_equal_low=True,
    high=1e6,
    constant=True,
    exact=True,
    geometry=True,
    opt_in=True,
)
NOZZLE_DISTANCE = replace(
    dimension_input(
        "nozzle_distance",
        symbol="H",
        help="Distance from the nozzle of a round jet to the plate. Give the nozzle's diameter as length.",
    ),
    exact=True,
    opt_in=True,
)
