"""The assumptions that several methods share, each with an estimate of the bias that it causes."""

from collections.abc import Callable
from dataclasses import replace

import ht
import numpy as np

from colburn.base.arrays import Array, Mask
from colburn.physics.constants import GRAVITY, STEFAN_BOLTZMANN
from colburn.physics.convection import FORCED, NATURAL
from colburn.physics.fluids import AIR
from colburn.physics.forced_convection import nusselt_laminar_entry, turbulent_entry_factor
from colburn.physics.materials import FLUID_UNCERTAINTIES
from colburn.physics.radiation import linearised_radiation_factor
from colburn.physics.references import REFERENCES
from colburn.physics.transfer_modes import HEAT
from colburn.reduce import geometry, natural_convection
from colburn.reduce.assumptions import NOT_ESTIMATED, Assumption, WarningThreshold
from colburn.reduce.calculation import Calculation
from colburn.reduce.checks import Checks
from colburn.reduce.shape_definition import Shape

_TYPICAL_FRICTION_EXPONENT = -0.25  # m in Cf ~ Re^m, which turns an error in Re into an error in the correlation

_HEAT_CAPACITY_RATIO = 1.4  # c_p/c_v of air
# n in Nu^n = Nu_forced^n + Nu_natural^n. It is 3 where the two flows are parallel, and 4 where they cross.
_MIXED_CONVECTION_EXPONENT = 3.5
_MAX_NATURAL_FRACTION = 0.99  # of the measured Nu; the limit keeps the estimate finite
_TYPICAL_EMISSIVITY = 0.9  # of paint, plastic and oxidised metal
_MAX_RADIATION_FRACTION = 0.9  # of the measured h; above this, the true emissivity must be lower than the typical one
# The area of the end faces over that of the side, for a cylinder about six diameters long. A longer one usually spans
# the tunnel, so that its ends are not in the flow.
_SHORT_BODY_END_FRACTION = 0.08

_STATE_DEPENDENT_PROPERTIES = (*FLUID_UNCERTAINTIES, "vapour_pressure", "diffusivity")
# A constant that is within this many default standard uncertainties of the built-in value is taken to be a better
# value for the mean state of the runs.
_AGREEMENT_FACTOR = 4


def _blockage_bias(checks: Checks) -> Array | None:
    """Compare the applied velocity correction, 1 + β/4, with a more complete one for the body and its wake."""
    work = checks.rows
    if "blockage" not in work:
        if "speed" in work:
            return NOT_ESTIMATED
        return None
    blockage = checks.run_means(work["blockage"])
    applied_correction = 1 + blockage / 4
    # The linear term is for the wake, at a drag coefficient of 1.2. The quadratic term is for the solid body.
    complete_correction = 1 + 0.3 * blockage + 0.82 * blockage**2
    return (complete_correction / applied_correction) ** FORCED.typical_m - 1


def _blockage_percent(checks: Checks) -> Array:
    return 100 * checks.run_means(checks.rows.get("blockage", 0.0))


BLOCKAGE = Assumption(
    name="blockage",
    claim="The tunnel's walls are assumed to raise the velocity only by the correction for the tunnel's area.",
    basis="By a more complete correction for a bluff body and its wake",
    remedy="Give tunnel_area, and keep the body's frontal area below a tenth of it.",
    bias=_blockage_bias,
    threshold=WarningThreshold(
        code="large-correction",
        criterion=_blockage_percent,
        limit=10,
        statement="The body's frontal area is up to {} % of the tunnel's, and the blockage correction is approximate.",
    ),
)


def _compressibility_bias(checks: Checks) -> Array | None:
    """Estimate the bias as m Ma²/2, since the density changes by Ma²/2, where Ma² = ρ U²/(γ p)."""
    work = checks.rows
    if "speed" not in work or "density" not in work.steps:
        return None
    temperature, pressure = work["property_temperature"], work["pressure"]
    if np.all(work.materials.is_liquid(temperature, pressure)):
        return None
    mach_squared = work["speed"] ** 2 * work["density"] / (_HEAT_CAPACITY_RATIO * pressure)
    return checks.run_means(FORCED.typical_m * mach_squared / 2)


COMPRESSIBILITY = Assumption(
    name="compressibility",
    claim="The gas is assumed to be incompressible.",
    basis="Since its density changes by half the square of the Mach number",
    remedy="Stay below Mach 0.25, or leave the fastest runs out of the fit.",
    suggests_exclusion=True,
    bias=_compressibility_bias,
    sign_unknown=True,
)


def _is_compared_at_its_length(checks: Checks) -> bool:
    """Return whether the campaign names a published correlation that takes the L/D of the passage."""
    rig = checks.rows.rig
    names = [rig.reference]
    if rig.baseline not in (checks.readings.groups or ()):
        names.append(rig.baseline)
    return any("diameters" in reference.proportions for name, reference in REFERENCES.items() if name in names)


def _entry_length_bias(checks: Checks) -> Array | None:
    """Compare the mean Nu of a passage of this length with that of fully developed flow."""
    work, mode = checks.rows, checks.mode
    diameter = geometry.evaluate_size(work, work.rig.shape.characteristic_length)
    if _is_compared_at_its_length(checks):
        return None
    if not mode.prandtl_or_schmidt or "length" not in work or "Re" not in work or diameter is None:
        return NOT_ESTIMATED
    length_over_diameter = work["length"] / diameter
    uniform_flux = mode is HEAT and work.rig.wall == "uniform-flux"
    graetz = work["Re"] * work[mode.prandtl_or_schmidt] / length_over_diameter
    laminar_factor = nusselt_laminar_entry(graetz, uniform_flux) / nusselt_laminar_entry(0.0, uniform_flux)
    turbulent_factor = turbulent_entry_factor(length_over_diameter)
    return checks.run_means(np.where(work.rig.shape.is_laminar(work["Re"]), laminar_factor, turbulent_factor)) - 1


ENTRY_LENGTH = Assumption(
    name="entry length",
    claim="The flow is assumed to be fully developed along the whole passage.",
    basis="Compared with a long passage, in which the entry region is negligible",
    remedy="Use a longer passage, or quote the correlation for this length only and name an entry-length reference "
    "under [fit].",
    bias=_entry_length_bias,
)


def relative_density_difference(
    work: Calculation, stream_temperature: Array, wall_temperature: Array, vapour_reduction: Array = 0.0
) -> Array:
    """Return |Δρ|/ρ between the fluid at the temperatures of the free stream and of the wall.

    ``vapour_reduction`` is the fraction by which a vapour lowers the density at the wall.
    """
    if not work.materials.in_coolprop:
        return NOT_ESTIMATED
    stream_density = work.materials.state(stream_temperature, work["pressure"]).density
    wall_density = work.materials.state(wall_temperature, work["pressure"]).density * (1 - vapour_reduction)
    return 2 * np.abs(stream_density - wall_density) / (stream_density + wall_density)


def buoyancy_assumption(density_difference: Callable[[Calculation], Array]) -> Assumption:
    """Return the assumption that buoyancy is negligible, for a method that computes Δρ/ρ with this function.

    The bias follows from Nu^n = Nu_forced^n + Nu_natural^n, where Nu_natural is that of a horizontal cylinder
    (Churchill and Chu, 1975).
    """

    def richardson(checks: Checks) -> Array:
        """Return Ri = Gr/Re² = g (Δρ/ρ) L_c/U² for each run."""
        work = checks.rows
        return checks.run_means(GRAVITY * density_difference(work) * work["characteristic_length"] / work["speed"] ** 2)

    def bias(checks: Checks) -> Array | None:
        if "Re" not in checks.runs or checks.mode.number not in checks.runs:
            return None
        prandtl_or_schmidt = checks.runs[checks.mode.prandtl_or_schmidt].value
        grashof = richardson(checks) * checks.runs["Re"].value ** 2
        natural = ht.Nu_horizontal_cylinder_Churchill_Chu(prandtl_or_schmidt, grashof)
        natural_fraction = np.minimum(natural / checks.runs[checks.mode.number].value, _MAX_NATURAL_FRACTION)
        return (1 - natural_fraction**_MIXED_CONVECTION_EXPONENT) ** (-1 / _MIXED_CONVECTION_EXPONENT) - 1

    return Assumption(
        name="buoyancy",
        claim="Buoyancy is assumed to add nothing to the forced convection.",
        basis="If natural convection is included",
        remedy="Use a higher velocity or a smaller temperature difference, or leave these runs out of the fit.",
        suggests_exclusion=True,
        bias=bias,
        threshold=WarningThreshold(
            code="mixed-convection",
            criterion=richardson,
            limit=0.1,
            statement="Gr/Re² is up to {}; above 0.1 buoyancy adds to the forced flow.",
        ),
    )


def assumptions_for_shape(shape: Shape) -> list[Assumption]:
    """Return the assumptions that follow from the shape and its kind of flow, in any method."""
    if shape.convection is NATURAL:
        return list(natural_convection.ASSUMPTIONS)
    if shape.spins:
        return [COMPRESSIBILITY]
    if shape.is_passage:
        return [ENTRY_LENGTH, COMPRESSIBILITY]
    return [BLOCKAGE, COMPRESSIBILITY]


def _surface_temperature(work: Calculation) -> Array:
    return work.first_available("surface_temperature", "body_temperature")


def _radiation_bias(checks: Checks) -> Array | None:
    """Estimate the bias as h_rad/(h − h_rad), with h_rad = ε σ (T_s⁴ − T_∞⁴)/(T_s − T_∞) at a typical ε."""
    work = checks.rows
    stream_temperature = work["fluid_temperature"]
    if "emissivity" in work or np.all(work.materials.is_liquid(stream_temperature, work["pressure"])):
        return None
    slope = linearised_radiation_factor(_surface_temperature(work), stream_temperature)
    h_radiation = checks.run_means(_TYPICAL_EMISSIVITY * STEFAN_BOLTZMANN * slope)
    fraction = np.minimum(h_radiation / checks.runs["h"].value, _MAX_RADIATION_FRACTION)
    return fraction / (1 - fraction)


RADIATION = Assumption(
    name="radiation",
    claim="No emissivity is given, so radiation is counted as convection.",
    basis=f"At an emissivity of {_TYPICAL_EMISSIVITY}",
    remedy="State emissivity under [inputs], even if it is 0.",
    bias=_radiation_bias,
)


def _supports_bias(checks: Checks) -> Array | None:
    if "loss_conductance" in checks.rows:
        return None
    return NOT_ESTIMATED


SUPPORTS = Assumption(
    name="supports",
    claim="It is assumed that no heat is lost through the supports, the wires or the back of the body.",
    remedy="Insulate the supports, wires and back. For a heated body, measure the loss and state it as "
    "loss_conductance.",
    bias=_supports_bias,
)


def _end_faces_bias(checks: Checks) -> Array | None:
    """Estimate the bias of a short body as the area of its end faces over the active area."""
    work = checks.rows
    end_area = geometry.evaluate_size(work, work.rig.shape.end_faces)
    if end_area is None or "area" in work.inputs or "loss_conductance" in work:
        return None
    fraction = checks.run_means(end_area / work["area"])
    return np.where(fraction > _SHORT_BODY_END_FRACTION, fraction, NOT_ESTIMATED)


END_FACES = Assumption(
    name="end faces",
    claim="The end faces are assumed to exchange no heat.",
    basis="If they have the same h as the side",
    remedy="State area. Include the end faces if they are exposed to the flow, but not if they are insulated.",
    bias=_end_faces_bias,
)


def _frictional_heating_bias(checks: Checks) -> Array | None:
    """Estimate the bias as (1 − r) U²/(2 c_p) over T_s − T_∞, with the laminar recovery factor r = Pr^(1/2)."""
    work = checks.rows
    if "speed" not in work or "probe_recovery" in work:
        return None
    if np.all(work.materials.is_liquid(work["fluid_temperature"], work["pressure"])):
        return None
    unrecovered_temperature = (1 - np.sqrt(work["Pr"])) * work["speed"] ** 2 / (2 * work["specific_heat"])
    return checks.run_means(unrecovered_temperature) / checks.run_means(
        _surface_temperature(work) - work["fluid_temperature"]
    )


FRICTIONAL_HEATING = Assumption(
    name="frictional heating",
    claim="An unheated wall is assumed to be at the temperature that the air thermometer reads.",
    basis="If the thermometer reads the air at rest, which is warmer than an unheated wall in a fast flow",
    remedy="State probe_recovery under [inputs]: 1 for air measured at rest, about 0.8 for a thermocouple bead in the "
    "flow.",
    bias=_frictional_heating_bias,
)


def _thermal_density_difference(work: Calculation) -> Array:
    return relative_density_difference(work, work["fluid_temperature"], _surface_temperature(work))


BUOYANCY = buoyancy_assumption(_thermal_density_difference)


def _state_dependent_values(work: Calculation, name: str, included_rows: Mask) -> Array:
    """Return the built-in values, at each row's state, of a property that the user gave as a constant.

    If the constant agrees with their geometric mean, they are scaled to it, so that only their variation counts.
    """
    built_in = replace(work.materials, constants={})
    values = built_in.get(name, work.properties_used[name], work["pressure"])
    log_ratios = np.broadcast_to(np.log(work.materials.get(name, 0.0) / values), len(included_rows))
    mean_log_ratio = np.mean(log_ratios[included_rows])
    default_uncertainty = FLUID_UNCERTAINTIES.get(name) or built_in.model(name).uncertainty
    if abs(mean_log_ratio) < _AGREEMENT_FACTOR * default_uncertainty:
        return values * np.exp(mean_log_ratio)
    return values


def _recompute_with_varying_properties(checks: Checks, names: list[str]) -> Calculation:
    """Repeat the calculation with values that depend on the state in place of these constant properties."""
    work, materials = checks.rows, checks.rows.materials
    included_rows = checks.included[checks.readings.rows.run_of_row]
    varying = {materials.label(name): _state_dependent_values(work, name, included_rows) for name in names}
    recomputed = Calculation(
        inputs=work.inputs, rig=work.rig, materials=replace(materials, constants={**materials.constants, **varying})
    )
    checks.compute(recomputed)
    return recomputed


def _constant_properties_bias(checks: Checks) -> Array | None:
    """Return the larger of two biases from constant properties: in the main result, and in the correlation's C."""
    work, mode, materials = checks.rows, checks.mode, checks.rows.materials
    constants = [
        name for name in _STATE_DEPENDENT_PROPERTIES if name in work.properties_used and materials.is_constant(name)
    ]
    if not constants:
        return None
    with_built_in_values = [name for name in constants if name in FLUID_UNCERTAINTIES and materials.in_coolprop]
    with_built_in_values += [name for name in constants if materials.has_model(name) and materials.fluid == AIR]
    if not with_built_in_values:
        return NOT_ESTIMATED
    recomputed = _recompute_with_varying_properties(checks, with_built_in_values)

    def ratio(name: str) -> Array:
        """Return a result with constant properties over that with varying ones."""
        if name not in work:
            return 1.0
        return checks.run_means(work[name]) / checks.run_means(recomputed[name])

    m = FORCED.typical_m if mode.prandtl_or_schmidt else _TYPICAL_FRICTION_EXPONENT
    result_bias = ratio(checks.result_name) - 1
    # C = Nu/(Re^m Pr^(1/3))
    correlation_bias = ratio(mode.number) / ratio("Re") ** m / np.cbrt(ratio(mode.prandtl_or_schmidt)) - 1
    use_correlation = (np.abs(correlation_bias) > np.abs(result_bias)) & ("Re" in work)
    return np.where(use_correlation, correlation_bias, result_bias)


CONSTANT_PROPERTIES = Assumption(
    name="constant properties",
    claim="The stated constant properties are assumed to be valid at every run's temperature and pressure.",
    basis="Compared with the built-in values at those conditions",
    remedy="Under [properties], give values for the conditions of the runs or a column with each run's value, or "
    "remove the constants so that the built-in values are used.",
    bias=_constant_properties_bias,
)
