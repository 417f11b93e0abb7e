"""The naphthalene-depth method: the local h_m from the depth that sublimes at each point of a surface.

    h_m = ρ_solid (Δz - Δz_idle) / (t Δρ)
    Δρ = ρ_v,s - ρ_v,∞
    ρ_v,s = p_sat(T_s) M/(R_u T_s)

Δz_idle and ρ_v,∞ are 0 unless they are given. In a passage the air takes up vapour, so Δρ is reduced by

    ρ_v,b(x) = ρ_solid P_w/(t q_b) ∫ (Δz - Δz_idle) dx

where the integral runs from 0 to x, P_w is the coated perimeter and q_b the volume flow. Before all this, levelling.py
removes from Δz the offset and tilt caused by remounting the specimen. A weighing, if given, only checks the scan.

Shared steps: reduce/sublimation.py gives Δρ, and T_s if only the air temperature is measured; reduce/geometry.py gives
A, P_w and L_c; reduce/flow.py gives the velocity, Re (or Ra), Sc and Sh; reduce/scan_means.py gives the area mean.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from colburn.base.arrays import Array
from colburn.base.quantities import Quantity
from colburn.ingest.requirements import Input, Requirement, optional, require
from colburn.methods.naphthalene_depth.levelling import integrate_along_flow, level_depths
from colburn.reduce import flow, geometry, inputs, sublimation
from colburn.reduce.calculation import Calculation, Preparation, Rig
from colburn.reduce.checks import Checks
from colburn.reduce.method import Method
from colburn.uncertainty.propagation import propagate_function


def _gauge_input(name: str, *, symbol: str, help: str, aliases: tuple[str, ...], is_depth: bool = False) -> Input:
    """Return the specification of a height or depth that is read at each point of a scan."""
    return Input(
        name=name,
        unit="m",
        symbol=symbol,
        help=help,
        aliases=aliases,
        low=-10.0,
        high=10.0,
        usual_unit="um",
        pointwise=True,
        accumulates=is_depth,
        read_at_rest=not is_depth,
    )


DEPTH = _gauge_input(
    "depth",
    symbol="Δz",
    help="Depth lost at the point, positive downwards.",
    aliases=("dz", "Δz", "delta z", "sublimation depth"),
    is_depth=True,
)
HEIGHT_BEFORE = _gauge_input(
    "height_before", symbol="z_1", help="Height of the point before the run.", aliases=("z_before", "z1")
)
HEIGHT_AFTER = _gauge_input(
    "height_after", symbol="z_2", help="Height of the point after the run.", aliases=("z_after", "z2")
)
IDLE_DEPTH = Input(
    name="idle_depth",
    unit="m",
    symbol="Δz_{idle}",
    help="Depth lost during handling and scanning.",
    aliases=("dz_idle",),
    may_equal_low=True,
    usual_unit="um",
)
SPAN_POSITION = replace(
    inputs.POSITION,
    name="span_position",
    symbol="y",
    help="Position across the flow, for a two-dimensional scan.",
    aliases=("y", "span"),
    coordinate=False,
)
RIM = Input(
    name="rim",
    unit="",
    symbol="rim",
    help="Write 1 or x at the points that cannot sublime. They are used to level the scan.",
    aliases=("is rim", "on rim"),
    may_equal_low=True,
    high=1,
    exact=True,
    flag=True,
)

_IMBALANCE_LIMIT = 0.05  # relative difference between the mass loss from the scan and that from the weighing
_OUTLIER_LIMIT = 20.0  # on _outlier_score; the real peak at a leading edge stays below it


def requirements(rig: Rig) -> list[Requirement]:
    shape = rig.shape
    result = []
    if shape.perimeter:
        result.append(require(*geometry.size_alternatives(shape.perimeter)))
    weighings_with_area = []
    for weighing in ((inputs.MASS_LOSS,), (inputs.MASS_BEFORE, inputs.MASS_AFTER)):
        weighings_with_area += [(*weighing, *area_inputs) for area_inputs in geometry.area_alternatives(shape)]
    result += [
        *geometry.dimension_requirements(shape),
        require(*geometry.scan_coordinates(shape, inputs.POSITION)),
        optional(SPAN_POSITION),
        require(DEPTH, (HEIGHT_BEFORE, HEIGHT_AFTER)),
        optional(RIM),
        optional(IDLE_DEPTH),
        require(inputs.DURATION),
        *sublimation.air_requirements(rig),
        optional(*weighings_with_area, cross_check=True),
    ]
    return result


def prepare(preparation: Preparation) -> None:
    """Level the depths and, in a passage, integrate them along the flow."""
    if "depth" not in preparation.inputs:
        before, after = preparation.inputs["height_before"], preparation.inputs["height_after"]
        preparation.inputs["depth"] = propagate_function(np.subtract, before, after)
        preparation.remarks.append("The depth is the height before the run minus the height after it.")
    level_depths(preparation)
    if preparation.rig.shape.is_passage:
        net_depth = propagate_function(
            np.subtract, preparation.inputs["depth"], preparation.inputs.get("idle_depth", 0.0)
        )
        preparation.inputs["depth_integral"] = integrate_along_flow(preparation, net_depth)


def _bulk_vapour_density(work: Calculation) -> Array:
    """Compute the vapour density that the air in a passage has gained upstream of each point."""
    geometry.compute_size(work, "coated_perimeter", "P_w", work.rig.shape.perimeter, "m", all_passages=True)
    mass_lost_upstream = work["solid_density"] * work["coated_perimeter"] * work["depth_integral"]
    air_volume = work["duration"] * work["bulk_volume_flow"]
    equation = "ρ_{v,b} = {ρ_{solid} P_w}/{t q_b} ∫ Δz_{net} dx"
    return work.step("bulk_vapour_density", equation, mass_lost_upstream / air_volume, "kg/m³")


def compute(work: Calculation) -> None:
    driving_force = sublimation.driving_force(work)
    solid_density = work.property("solid_density")
    net_depth = work["depth"]
    equation = "Δz_{net} = Δz"
    if "idle_depth" in work:
        net_depth = net_depth - work["idle_depth"]
        equation += " − Δz_{idle}"
    work.step("net_depth", equation, net_depth, "m", track=True)

    equation = "h_m = {ρ_{solid} Δz_{net}}/{t Δρ}"
    if work.rig.shape.is_passage:
        driving_force = driving_force - _bulk_vapour_density(work)
        equation = "h_m = {ρ_{solid} Δz_{net}}/{t (Δρ − ρ_{v,b})}"
    work.step("h_m", equation, solid_density * net_depth / (work["duration"] * driving_force), "m/s")

    if "mass_loss" in work or "mass_before" in work:
        loss_by_scan = solid_density * work["depth"] * geometry.surface_area(work)
        work.step("mass_balance", "{ρ_{solid} Δz A}/{Δm}", loss_by_scan / sublimation.mass_loss(work), track=True)
    flow.compute_mass_transfer_groups(work)


def check(checks: Checks) -> None:
    work, rows = checks.rows, checks.readings.rows
    sublimation.check(checks)
    depth_inputs = ["depth", "height_after"]
    lost_no_depth = np.zeros(len(rows), dtype=bool)
    lost_no_depth[rows.first_row] = checks.runs["net_depth"].value <= 0
    checks.require(
        ~lost_no_depth,
        depth_inputs,
        "the run that starts here lost no depth on average. Depth is positive downwards. Are the two heights swapped, "
        "or is the sign reversed?",
    )
    if work.rig.shape.is_passage:
        checks.require(
            ~(work["bulk_vapour_density"] >= work["driving_force"]),
            depth_inputs,
            "more mass was lost upstream of this point than the air could carry. Check the flow.",
        )
    if "idle_depth" in work:
        mean_depth = np.broadcast_to(checks.run_means(work["depth"]), len(rows.names))
        fraction = work["idle_depth"] / mean_depth[rows.run_of_row]
        checks.flag_large_correction("The idle depth", fraction, "the mean depth", "Run longer, or scan faster.")
    flow.check_blockage(checks)
    checks.flag_small_signal("net_depth", "The mean depth", "To reach {target}, run {factor} times longer.")
    net_depth = np.broadcast_to(work["net_depth"], len(rows))
    scores = np.array([_outlier_score(net_depth[run_rows]) for run_rows in rows.rows_by_run])
    remedy = "Look in local.csv for a dropout (a false reading) of the gauge."
    checks.flag("outlier", scores > _OUTLIER_LIMIT, scores, _describe_outlier, remedy)
    if "mass_balance" in work:
        balance = checks.runs["mass_balance"]
        imbalance = balance.value - 1
        is_significant = np.abs(imbalance) > np.maximum(_IMBALANCE_LIMIT, 2 * balance.u)
        remedy = "Look for loss from edges or unscanned parts, and check solid_density."
        checks.flag("mass-balance", is_significant, imbalance, _describe_imbalance, remedy)
        checks.flag("mass-balance", ~is_significant, imbalance, _describe_agreement, severity="note")


def _outlier_score(depths: Array) -> float:
    """Return the largest distance from the median, divided by the larger of the median and the interdecile range."""
    median = np.median(depths)
    interdecile_range = np.quantile(depths, 0.9, method="lower") - np.quantile(depths, 0.1, method="higher")
    return float(np.abs(depths - median).max() / max(interdecile_range, abs(median)))


def _describe_outlier(score: float) -> str:
    return (
        f"The depth at one point differs from the others by {score:.0f} times their spread, and it is included in the "
        "mean."
    )


def _describe_imbalance(imbalance: float) -> str:
    direction = "more" if imbalance > 0 else "less"
    return f"The scan accounts for up to {abs(imbalance) * 100:.1f} % {direction} mass than the weighing."


def _describe_agreement(imbalance: float) -> str:
    return f"The scan and the weighing agree within {abs(imbalance) * 100:.1f} %."


METHOD = Method(
    name="naphthalene-depth",
    summary=(
        "Naphthalene sublimes into a stream of air. The depth lost at each point gives the local mass-transfer "
        "coefficient."
    ),
    requirements=requirements,
    compute=compute,
    check=check,
    assumptions=sublimation.ASSUMPTIONS,
    relations=sublimation.relations,
    prepare=prepare,
    proportional_to="net_depth",
    species="naphthalene",
    surface="subliming",
    check_materials=partial(sublimation.require_solid, method_for_liquids="evaporation"),
    allows_natural_convection=True,
    driving_force=sublimation.driving_force,
    local_results={"net_depth": Quantity("depth", "depth", "m")},
    other_quantities=(Quantity("net_depth", "net sublimation depth", "m"),),
    draft=replace(sublimation.DRAFT_HINTS, usual_shape="plate"),
)
