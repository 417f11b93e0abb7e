"""Fluid properties, analogies and published correlations, as functions of numbers or arrays in SI units."""

import copy

from colburn.physics import references
from colburn.physics.analogies import (
    carry_over,
    j_factor,
    stanton_chilton_colburn,
    stanton_prandtl,
    stanton_reynolds,
    stanton_von_karman,
)
from colburn.physics.boundary_layers import boundary_layer, wall_gradient
from colburn.physics.fluids import fluid_state
from colburn.physics.humidity import psychrometric_humidity, relative_humidity, wet_bulb_temperature, wet_surface
from colburn.physics.references import nusselt_whitaker, unheated_start_factor
from colburn.physics.wall_profiles import coefficient_from_profile

REFERENCES = copy.deepcopy(references.REFERENCES)  # a change to the user's table must not change an analysis

__all__ = [
    "REFERENCES",
    "boundary_layer",
    "carry_over",
    "coefficient_from_profile",
    "fluid_state",
    "j_factor",
    "nusselt_whitaker",
    "psychrometric_humidity",
    "relative_humidity",
    "stanton_chilton_colburn",
    "stanton_prandtl",
    "stanton_reynolds",
    "stanton_von_karman",
    "unheated_start_factor",
    "wall_gradient",
    "wet_bulb_temperature",
    "wet_surface",
]
