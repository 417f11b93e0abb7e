"""The body of a cooling curve: its inputs, its heat capacity, and the transient conduction inside it.

Once the higher terms of the series solution have decayed, a slab, a long cylinder or a sphere approaches the fluid
temperature at the rate b = ζ² α/R². ζ is the first eigenvalue, and R the radius or half the thickness of the slab.
``dimensions`` is the number of directions in which heat flows: 1 in a slab, 2 in a cylinder and 3 in a sphere.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from colburn.base.arrays import Array
from colburn.ingest.requirements import Input
from colburn.physics.constants import STEFAN_BOLTZMANN
from colburn.reduce import geometry, inputs
from colburn.reduce.calculation import Calculation
from colburn.reduce.inputs import dimension_input

TEMPERATURE = inputs.temperature_input(
    "body_temperature", symbol="T", help="Temperature of the body, as a channel in the log of each run.", series=True
)
MASS = replace(
    inputs.mass_input("body_mass", symbol="m", help="Mass of the body.", aliases=("m", "mass")), constant=True
)
DENSITY = Input(
    name="body_density",
    unit="kg/m³",
    symbol="ρ_b",
    help="Density of the body.",
    high=3e4,
    usual_unit="kg/m^3",
    constant=True,
)
VOLUME = dimension_input(
    "body_volume",
    symbol="V",
    help="Volume of the body. If given, it replaces the computed volume.",
    unit="m³",
    usual_unit="cm^3",
)
SPECIFIC_HEAT = Input(
    name="body_specific_heat",
    unit="J/(kg K)",
    symbol="c",
    help="Specific heat of the body.",
    low=20.0,
    high=2e4,
    constant=True,
)
CONDUCTIVITY = Input(
    name="body_conductivity",
    unit="W/(m K)",
    symbol="k_b",
    help="Thermal conductivity of the body. If given, h is corrected for conduction inside the body.",
    constant=True,
    exact=True,
)
PROPERTIES = (MASS, DENSITY, VOLUME, SPECIFIC_HEAT, CONDUCTIVITY, inputs.EMISSIVITY)

# The keys of both are 1 for a slab, 2 for a cylinder and 3 for a sphere.
_EIGENVALUE_AT_INFINITE_BIOT = {1: np.pi / 2, 2: 2.404825557695773, 3: np.pi}
_CONDUCTION_FACTOR_EQUATIONS = {
    1: "F = {tan ζ}/{ζ}",
    2: "F = {2 J_1(ζ)}/{ζ J_0(ζ)}",
    3: "F = {3 (1 − ζ cot ζ)}/{ζ^2}",
}


def heat_capacity_per_area(work: Calculation) -> Array:
    """Record the area, volume and mass of the body, and return m c/A."""
    area = geometry.surface_area(work)
    if "body_volume" not in work and "body_mass" in work and "body_density" in work:
        work.step("body_volume", "V = {m}/{ρ_b}", work["body_mass"] / work["body_density"], "m³")
    geometry.compute_size(work, "body_volume", "V", work.rig.shape.volume, "m³")
    if "body_mass" not in work:
        work.step("body_mass", "m = ρ_b V", work["body_density"] * work["body_volume"], "kg")
    return work["body_mass"] * work["body_specific_heat"] / area


def diffusion_time(work: Calculation) -> Array:
    """Return R²/α, with R = dimensions × V/A. Return 0 if the body must be treated as a lumped capacitance."""
    capacity = heat_capacity_per_area(work)
    dimensions = work.rig.shape.conduction_dimensions
    if not (dimensions and "body_conductivity" in work and "body_volume" in work):
        return 0.0
    return dimensions**2 * work["body_volume"] / work["area"] * capacity / work["body_conductivity"]


def biot_from_eigenvalue(eigenvalue: Array, dimensions: int) -> Array:
    """Return hR/k of a body whose first eigenvalue is ζ, or NaN where even an infinite h is too small.

    Slab: ζ tan ζ. Cylinder: ζ J1(ζ)/J0(ζ). Sphere: 1 - ζ cot ζ. With d dimensions, all three are
    ζ J_(d/2)(ζ)/J_(d/2-1)(ζ).

    >>> round(float(biot_from_eigenvalue(np.pi / 2, 3)), 6)
    1.0
    """
    biot = eigenvalue * special.jv(dimensions / 2, eigenvalue) / special.jv(dimensions / 2 - 1, eigenvalue)
    return np.where(eigenvalue < _EIGENVALUE_AT_INFINITE_BIOT[dimensions], biot, np.nan)


def conduction_factor(work: Calculation, decay_rate: Array) -> Array:
    """Compute F, the true h divided by the h of a lumped body that has the same decay rate."""
    time = diffusion_time(work)
    dimensions = work.rig.shape.conduction_dimensions
    if not (dimensions and np.any(time)):
        return 1.0
    eigenvalue = work.step("first_eigenvalue", "ζ = (b R^2/α)^{1/2}", np.sqrt(decay_rate * time))
    factor = dimensions * biot_from_eigenvalue(eigenvalue, dimensions) / eigenvalue**2
    return work.step("internal_conduction_factor", _CONDUCTION_FACTOR_EQUATIONS[dimensions], factor)


def radiation_factor(work: Calculation, decay_rate: Array | None = None) -> Array:
    """Return ε σ A/(F m c), which multiplies T⁴ - T_sur⁴ in dT/dt. F is 1 until the decay rate is known."""
    if "emissivity" not in work:
        return 0.0
    conduction: Array = 1.0
    if decay_rate is not None:
        conduction = np.nan_to_num(conduction_factor(work, decay_rate), nan=1.0)
    return work["emissivity"] * STEFAN_BOLTZMANN / (conduction * heat_capacity_per_area(work))
