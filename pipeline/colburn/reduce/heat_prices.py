"""What is assumed of a hot or cold body: that it exchanges heat by convection from its stated area alone."""

import numpy as np

from colburn.base.arrays import Array
from colburn.physics.constants import STEFAN_BOLTZMANN
from colburn.physics.radiation import radiation_slope
from colburn.reduce import geometry
from colburn.reduce.assumptions import NOT_PRICED, Assumption
from colburn.reduce.checks import Checks
from colburn.reduce.stream_prices import buoyancy, density_contrast
from colburn.reduce.working import Working

_DULL = 0.9  # the emissivity of paint, plastic and oxidised metal
_STUBBY = 0.08  # the end faces' share of the area, at about six diameters; a longer body usually spans the tunnel


def _surface(work: Working) -> Array:
    return work.first("surface_temperature", "body_temperature")


def _radiation(checks: Checks) -> Array | None:
    work = checks.rows
    stream = work["fluid_temperature"]
    if "emissivity" in work or np.all(work.materials.is_liquid(stream, work["pressure"])):
        return None
    radiative = checks.mean(_DULL * STEFAN_BOLTZMANN * radiation_slope(_surface(work), stream))
    share = np.minimum(radiative / checks.runs["h"].value, 0.9)  # beyond that, the surface cannot be so dull
    return share / (1 - share)


RADIATION = Assumption(
    name="radiation",
    claim="No emissivity is given, so radiation is counted as convection.",
    basis=f"At an emissivity of {_DULL}",
    cure="State emissivity under [inputs], even if it is 0.",
    bias=_radiation,
)

SUPPORTS = Assumption(
    name="supports",
    claim="No heat is taken to pass through the supports, the leads or the back.",
    cure="Insulate them. For a heated body, measure the loss and state it as loss_conductance.",
    bias=lambda checks: None if "loss_conductance" in checks.rows else NOT_PRICED,
)


def _end_faces(checks: Checks) -> Array | None:
    work = checks.rows
    ends = geometry.size(work, work.rig.shape.end_faces)
    if ends is None or "area" in work.inputs or "loss_conductance" in work:
        return None
    share = checks.mean(ends / work["area"])
    return np.where(share > _STUBBY, share, NOT_PRICED)


END_FACES = Assumption(
    name="end faces",
    claim="The end faces are taken to exchange no heat.",
    basis="If they are as open to the stream as the side",
    cure="State area, with the ends if they are open and without them if they are insulated.",
    bias=_end_faces,
)


def _frictional_heating(checks: Checks) -> Array | None:
    work = checks.rows
    if "speed" not in work or "probe_recovery" in work:
        return None
    if np.all(work.materials.is_liquid(work["fluid_temperature"], work["pressure"])):
        return None
    shortfall = (1 - np.sqrt(work["Pr"])) * work["speed"] ** 2 / (2 * work["specific_heat"])
    return checks.mean(shortfall) / checks.mean(_surface(work) - work["fluid_temperature"])


FRICTIONAL_HEATING = Assumption(
    name="frictional heating",
    claim="An unheated wall is taken to be at the temperature that the stream's thermometer reads.",
    basis="If it reads the air at rest, whose warmth a wall in a fast stream does not fully recover",
    cure="State probe_recovery under [inputs]: 1 for air read at rest, about 0.8 for a bead in the stream.",
    bias=_frictional_heating,
)

BUOYANCY = buoyancy(lambda work: density_contrast(work, work["fluid_temperature"], _surface(work)))
