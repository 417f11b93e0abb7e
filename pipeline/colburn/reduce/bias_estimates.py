"""The assumptions that several methods share, each with an estimate of the bias that it causes."""

from collections.abc import Callable
from dataclasses import replace

import ht
import numpy as np

from colburn.base.arrays import Array, Mask
from colburn.physics.constants import GRAVITY, STEFAN_BOLTZMANN
from colburn.physics.fluids import AIR
from colburn.physics.forced_convection import nusselt_laminar_entry, turbulent_entry_factor
from colburn.physics.materials import FLUID_UNCERTAINTIES
from colburn.physics.radiation import radiation_slope
from colburn.physics.transfer_modes import HEAT
from colburn.reduce import geometry, natural_convection
from colburn.reduce.assumptions import NOT_ESTIMATED, Assumption, WarningThreshold
from colburn.reduce.calculation import Calculation
from colburn.reduce.checks import Checks
from colburn.reduce.shapes import Shape

_BLEND = 3.5  # that n is 3 where the two flows run together, and 4 where they cross
USUAL_M = 0.6  # the exponent of Re by which an error in the speed becomes one in the correlation


def _blockage(checks: Checks) -> Array | None:
    work = checks.rows
    if "blockage" not in work:
        return NOT_ESTIMATED if "speed" in work else None
    share = checks.mean(work["blockage"])
    fuller_rule = 1 + 0.3 * share + 0.82 * share**2  # the wake at a drag coefficient of 1.2, and the solid body
    return (fuller_rule / (1 + share / 4)) ** USUAL_M - 1


BLOCKAGE = Assumption(
    name="blockage",
    claim="The tunnel's walls speed up the stream only as far as tunnel_area allows for.",
    basis="By the fuller rule for a bluff body and its wake",
    remedy="Give tunnel_area, and keep the body below a tenth of it.",
    bias=_blockage,
    threshold=WarningThreshold(
        code="large-correction",
        measure=lambda checks: 100 * checks.mean(checks.rows.get("blockage", 0.0)),
        limit=10,
        text="The body's frontal area is up to {} % of the tunnel's, and the correction for that is rough.",
    ),
)


def _compressibility(checks: Checks) -> Array | None:
    work = checks.rows
    if "speed" not in work or "density" not in work:
        return None
    temperature, pressure = work["property_temperature"], work["pressure"]
    if np.all(work.materials.is_liquid(temperature, pressure)):
        return None
    mach_squared = work["speed"] ** 2 * work["density"] / (1.4 * pressure)
    return checks.mean(USUAL_M * mach_squared / 2)


COMPRESSIBILITY = Assumption(
    name="compressibility",
    claim="The gas is taken as incompressible.",
    basis="Since its density changes by half the square of the Mach number",
    remedy="Stay below Mach 0.25, or leave the fastest runs out of the fit.",
    bias=_compressibility,
    sign_unknown=True,
)


def _entry_length(checks: Checks) -> Array | None:
    work, side = checks.rows, checks.mode
    diameter = geometry.size(work, work.rig.shape.characteristic_length)
    if "entry length" in work.rig.settled:
        return None
    if not (side.prandtl_or_schmidt and "length" in work and "Re" in work) or diameter is None:
        return NOT_ESTIMATED
    diameters, flux = work["length"] / diameter, side is HEAT and work.rig.wall == "uniform-flux"
    graetz = work["Re"] * work[side.prandtl_or_schmidt] / diameters
    laminar = nusselt_laminar_entry(graetz, flux) / nusselt_laminar_entry(0.0, flux)
    return checks.mean(np.where(work.rig.shape.is_laminar(work["Re"]), laminar, turbulent_entry_factor(diameters))) - 1


ENTRY_LENGTH = Assumption(
    name="entry length",
    claim="The flow is taken as developed along the whole passage.",
    basis="Set against a long passage, where the thin layer at the start counts for nothing",
    remedy="Use a longer one; or quote the law for this length only, and name an entry-length reference under [fit].",
    bias=_entry_length,
)


def density_contrast(work: Calculation, stream: Array, wall: Array, lighter: Array = 0.0) -> Array:
    """Δρ/ρ between the stream and the wall. ``lighter`` is the fraction that a vapour takes off the latter."""
    if not work.materials.in_coolprop:
        return NOT_ESTIMATED
    outer, inner = (work.materials.state(t, work["pressure"]).density for t in (stream, wall))
    inner = inner * (1 - lighter)
    return 2 * np.abs(outer - inner) / (outer + inner)


def buoyancy(contrast: Callable[[Calculation], Array]) -> Assumption:
    """For a method that gives Δρ/ρ so. Nu^n is taken as the sum of that for forced and for free convection."""

    def richardson(checks: Checks) -> Array:
        work = checks.rows
        return checks.mean(GRAVITY * contrast(work) * work["characteristic_length"] / work["speed"] ** 2)

    def bias(checks: Checks) -> Array | None:
        if "Re" not in checks.runs or checks.mode.number not in checks.runs:
            return None
        reynolds, ratio, number = (
            checks.runs[name].value for name in ("Re", checks.mode.prandtl_or_schmidt, checks.mode.number)
        )
        free = ht.Nu_horizontal_cylinder_Churchill_Chu(ratio, richardson(checks) * reynolds**2)
        return (1 - np.minimum(free / number, 0.99) ** _BLEND) ** (-1 / _BLEND) - 1

    return Assumption(
        name="buoyancy",
        claim="Buoyancy is taken to add nothing to the forced flow.",
        basis="With free convection added",
        remedy="Run faster or cooler, or keep these runs out of the fit.",
        bias=bias,
        threshold=WarningThreshold(
            code="mixed-convection",
            measure=richardson,
            limit=0.1,
            text="Gr/Re² is up to {}; above 0.1 buoyancy adds to the forced flow.",
        ),
    )


def of_shape(shape: Shape) -> list[Assumption]:
    if shape.buoyant:
        return list(natural_convection.ASSUMPTIONS)
    if shape.spins:
        return [COMPRESSIBILITY]
    return [ENTRY_LENGTH if shape.is_passage else BLOCKAGE, COMPRESSIBILITY]


_DULL = 0.9  # the emissivity of paint, plastic and oxidised metal
_STUBBY = 0.08  # the end faces' share of the area, at about six diameters; a longer body usually spans the tunnel


def _surface(work: Calculation) -> Array:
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
    remedy="State emissivity under [inputs], even if it is 0.",
    bias=_radiation,
)

SUPPORTS = Assumption(
    name="supports",
    claim="No heat is taken to pass through the supports, the leads or the back.",
    remedy="Insulate them. For a heated body, measure the loss and state it as loss_conductance.",
    bias=lambda checks: None if "loss_conductance" in checks.rows else NOT_ESTIMATED,
)


def _end_faces(checks: Checks) -> Array | None:
    work = checks.rows
    ends = geometry.size(work, work.rig.shape.end_faces)
    if ends is None or "area" in work.inputs or "loss_conductance" in work:
        return None
    share = checks.mean(ends / work["area"])
    return np.where(share > _STUBBY, share, NOT_ESTIMATED)


END_FACES = Assumption(
    name="end faces",
    claim="The end faces are taken to exchange no heat.",
    basis="If they are as open to the stream as the side",
    remedy="State area, with the ends if they are open and without them if they are insulated.",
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
    remedy="State probe_recovery under [inputs]: 1 for air read at rest, about 0.8 for a bead in the stream.",
    bias=_frictional_heating,
)

BUOYANCY = buoyancy(lambda work: density_contrast(work, work["fluid_temperature"], _surface(work)))


_FOLLOW_THE_STATE = (*FLUID_UNCERTAINTIES, "vapour_pressure", "diffusivity")
_BETTER_VALUE = 4  # default uncertainties, within which a constant counts as a better value for the runs' mean state


def _following_the_state(work: Calculation, name: str, live: Mask) -> Array:
    built_in = replace(work.materials, constants={})
    values = built_in.get(name, work.properties_used[name], work["pressure"])
    logs = np.broadcast_to(np.log(work.materials.get(name, 0.0) / values), len(live))
    level = np.mean(logs[live])
    usual = FLUID_UNCERTAINTIES.get(name) or built_in.model(name).uncertainty
    return values * np.exp(level) if abs(level) < _BETTER_VALUE * usual else values


def _bias(checks: Checks) -> Array | None:
    work, side, materials = checks.rows, checks.mode, checks.rows.materials
    held = [name for name in _FOLLOW_THE_STATE if name in work.properties_used and materials.is_constant(name)]
    if not held:
        return None
    known = [name for name in held if name in FLUID_UNCERTAINTIES and materials.in_coolprop]
    known += [name for name in held if materials.has_model(name) and materials.fluid == AIR]
    if not known:
        return NOT_ESTIMATED
    live = checks.included[checks.readings.rows.run_of_row]
    freed = {materials.label(name): _following_the_state(work, name, live) for name in known}
    other = Calculation(
        inputs=work.inputs, rig=work.rig, materials=replace(materials, constants={**materials.constants, **freed})
    )
    checks.compute(other)

    def change(name: str) -> Array:
        return checks.mean(work[name]) / checks.mean(other[name]) if name in work else 1.0

    in_coefficient = change(checks.measured) - 1
    slope = USUAL_M if side.prandtl_or_schmidt else -0.25
    in_correlation = change(side.number) / change("Re") ** slope / np.cbrt(change(side.prandtl_or_schmidt)) - 1
    return np.where((np.abs(in_correlation) > np.abs(in_coefficient)) & ("Re" in work), in_correlation, in_coefficient)


CONSTANT_PROPERTIES = Assumption(
    name="constant properties",
    claim="The constants under [properties] are taken to hold at every run's temperature and pressure.",
    basis="Set against the built-in values at those states",
    remedy="Give values for the runs' own state, or remove them so that the built-in ones are used.",
    bias=_bias,
)
