"""A naphthalene surface, scanned for the depth that has sublimed."""

from dataclasses import replace

import numpy as np

from colburn.base.arrays import Array
from colburn.ingest.requirements import Input, Requirement, optional, require
from colburn.methods.naphthalene_depth.levelling import integrate_along, level
from colburn.reduce import flow, geometry, inputs, sublimation
from colburn.reduce.calculation import Calculation, Preparation, Rig
from colburn.reduce.checks import Checks
from colburn.reduce.method import Method
from colburn.uncertainty.propagation import derive


def _height(name: str, *, symbol: str, help: str, aliases: tuple[str, ...] = ()) -> Input:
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
    )


DEPTH = _height(
    "depth",
    symbol="Δz",
    help="Depth lost at the point, positive downwards.",
    aliases=("dz", "Δz", "delta z", "sublimation depth"),
)
BEFORE = _height("height_before", symbol="z_1", help="Height of the point before the run.", aliases=("z_before", "z1"))
AFTER = _height("height_after", symbol="z_2", help="Height of the point after the run.", aliases=("z_after", "z2"))
IDLE_DEPTH = Input(
    name="idle_depth",
    unit="m",
    symbol="Δz_{idle}",
    help="Depth lost in handling and scanning.",
    aliases=("dz_idle",),
    may_equal_low=True,
    usual_unit="um",
)
SPAN = replace(
    inputs.POSITION,
    name="span_position",
    symbol="y",
    help="Across the flow, for a map.",
    aliases=("y", "span"),
    coordinate=False,
)
RIM = Input(
    name="rim",
    unit="",
    symbol="rim",
    help="1 or x at points that cannot sublime; they level the scan.",
    aliases=("is rim", "on rim"),
    may_equal_low=True,
    high=1,
    exact=True,
    flag=True,
)
_MISMATCH = 0.05
_SPIKE = 20.0  # above what the peak at a leading edge reaches


def needs(rig: Rig) -> list[Requirement]:
    weighings = (inputs.MASS_LOSS,), (inputs.MASS_BEFORE, inputs.MASS_AFTER)
    return [
        *([require(*geometry.alternatives(rig.shape.perimeter))] if rig.shape.perimeter else []),
        *geometry.dimensions(rig.shape),
        require(*geometry.coordinates(rig.shape, inputs.POSITION)),
        optional(SPAN),
        require(DEPTH, (BEFORE, AFTER)),
        optional(RIM),
        optional(IDLE_DEPTH),
        require(inputs.DURATION),
        *sublimation.conditions(rig),
        optional(*((*weighing, *area) for weighing in weighings for area in geometry.area_alternatives(rig.shape))),
    ]


def prepare(scan: Preparation) -> None:
    if "depth" not in scan.inputs:
        scan.inputs["depth"] = derive(np.subtract, scan.inputs["height_before"], scan.inputs["height_after"])
        scan.remarks.append("The depth is the height before less the height after.")
    level(scan)
    if scan.rig.shape.is_passage:
        idle = scan.inputs.get("idle_depth", 0.0)
        scan.inputs["upstream_depth"] = integrate_along(scan, derive(np.subtract, scan.inputs["depth"], idle))


def compute(work: Calculation) -> None:
    vapour, solid = sublimation.driving_force(work), work.property("solid_density")
    if "idle_depth" in work:
        depth = work.step("net_depth", "Δz_{net} = Δz − Δz_{idle}", work["depth"] - work["idle_depth"], "m", track=True)
    else:
        depth = work.step("net_depth", "Δz_{net} = Δz", work["depth"], "m", track=True)
    symbol = "Δρ"
    if work.rig.shape.is_passage:
        geometry.note_size(work, "active_perimeter", "P_w", work.rig.shape.perimeter, "m", of_all=True)
        taken_up = (
            solid * work["active_perimeter"] * work["upstream_depth"] / (work["duration"] * work["bulk_volume_flow"])
        )
        bulk = work.step("bulk_vapour_density", "ρ_{v,b} = {ρ_{solid} P_w}/{t q_b} ∫ Δz_{net} dx", taken_up, "kg/m³")
        vapour, symbol = vapour - bulk, "(Δρ − ρ_{v,b})"
    work.step(
        "h_m", f"h_m = {{ρ_{{solid}} Δz_{{net}}}}/{{t {symbol}}}", solid * depth / (work["duration"] * vapour), "m/s"
    )
    if "mass_loss" in work or "mass_before" in work:
        scanned = solid * work["depth"] * geometry.area(work)
        work.step("scan_over_weighing", "{ρ_{solid} Δz A}/{Δm}", scanned / sublimation.mass_lost(work), track=True)
    flow.mass_groups(work)


def _spike(depths: Array) -> float:
    """The largest distance from the median, over the usual size and spread of the depths."""
    low, middle, high = (
        np.quantile(depths, 0.1, method="higher"),
        np.median(depths),
        np.quantile(depths, 0.9, method="lower"),
    )
    return float(np.abs(depths - middle).max() / max(high - low, abs(middle)))


def check(checks: Checks) -> None:
    work, rows = checks.rows, checks.readings.rows
    sublimation.check(checks)
    blamed = ["depth", "height_after"]
    gained = np.zeros(len(rows), dtype=bool)
    gained[rows.first_row] = checks.runs["net_depth"].value <= 0
    checks.require(
        ~gained,
        blamed,
        "the run that starts here lost no depth on average. Depth counts downwards: are the heights swapped, or the "
        "sign?",
    )
    if work.rig.shape.is_passage:
        checks.require(
            ~(work["bulk_vapour_density"] >= work["driving_force"]),
            blamed,
            "more was lost upstream than the air could carry. Check the flow.",
        )
    if "idle_depth" in work:
        share = work["idle_depth"] / np.broadcast_to(checks.mean(work["depth"]), len(rows.names))[rows.run_of_row]
        checks.correction("The idle depth", share, "the mean depth", "Run longer, or scan faster.")
    flow.check_blockage(checks)
    checks.signal("net_depth", "The mean depth", "run {} times longer")
    spikes = np.array([_spike(np.broadcast_to(work["net_depth"], len(rows))[members]) for members in rows.members])
    checks.flag(
        "outlier",
        spikes > _SPIKE,
        spikes,
        lambda x: (
            f"A point's depth is {x:.0f} times as far from the others as their own spread, and it is in the mean. "
            "Look in local.csv for a dropout of the gauge."
        ),
    )
    if "scan_over_weighing" in work:
        ratio = checks.runs["scan_over_weighing"]
        gap = ratio.value - 1
        apart = np.abs(gap) > np.maximum(_MISMATCH, 2 * ratio.u)
        checks.flag(
            "mass-balance",
            apart,
            gap,
            lambda x: (
                f"The scan accounts for up to {abs(x) * 100:.1f} % {'more' if x > 0 else 'less'} mass than the "
                "weighing. Look for loss from edges or unscanned parts, and check solid_density."
            ),
        )
        checks.flag(
            "mass-balance",
            ~apart,
            gap,
            lambda x: f"The scan and the weighing agree within {abs(x) * 100:.1f} %.",
            "note",
        )


METHOD = Method(
    name="naphthalene-depth",
    summary="Naphthalene sublimes into a stream of air. The depth lost at each point gives the local "
    "mass-transfer "
    "coefficient.",
    requirements=needs,
    compute=compute,
    check=check,
    assumptions=sublimation.ASSUMPTIONS,
    relations=sublimation.relations,
    prepare=prepare,
    amount="net_depth",
    species="naphthalene",
    natural=True,
    driving_force=sublimation.driving_force,
)
