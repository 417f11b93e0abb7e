"""A rod or fin, heated at its base, whose temperatures along its length give h."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from colburn.base.arrays import Array, Index
from colburn.ingest.requirements import Input, Relation, Requirement, optional, require
from colburn.physics import fins
from colburn.physics.constants import STEFAN_BOLTZMANN
from colburn.physics.radiation import radiation_slope
from colburn.reduce import bias_estimates, flow, geometry, inputs
from colburn.reduce.assumptions import Assumption, WarningThreshold
from colburn.reduce.calculation import Calculation, Preparation, Rig, Step
from colburn.reduce.checks import Checks
from colburn.reduce.inputs import LENGTH, PERIMETER, dimension
from colburn.reduce.method import Method
from colburn.uncertainty.propagation import Values, propagate
from colburn.uncertainty.quantity import Source, Uncertain

POSITION = replace(inputs.POSITION, low=0.0, may_equal_low=True, help="Of each sensor, from the fin's base.")
TEMPERATURE = replace(
    inputs.SURFACE_TEMPERATURE,
    symbol="T",
    help="At that position.",
    aliases=(*inputs.SURFACE_TEMPERATURE.aliases, "T", "temperature"),
    pointwise=True,
)
SECTION = dimension("section_area", symbol="A_c", help="Of a fin's section.", unit="m²", usual_unit="mm^2")
CONDUCTIVITY = Input(
    name="body_conductivity",
    unit="W/(m K)",
    symbol="k_b",
    help="Of the fin.",
    aliases=("k_body", "k_fin"),
    high=1e4,
    constant=True,
)
_MISFIT = 0.03  # of the base's excess temperature
_RELATIONS = [
    Relation(("position", "length"), lambda x, length: x <= length * (1 + 1e-9), "{0} is beyond the tip, {1}.")
]


def needs(rig: Rig) -> list[Requirement]:
    perimeter, section = (geometry.alternatives(size) for size in rig.shape.rod) if rig.shape.rod else ([], [])
    return [
        require(LENGTH),
        require(PERIMETER, *perimeter),
        require(SECTION, *section),
        *geometry.dimensions(rig.shape),
        *map(require, (POSITION, TEMPERATURE, inputs.FLUID_TEMPERATURE, CONDUCTIVITY)),
        *flow.flow_requirements(rig),
        optional(inputs.PRESSURE),
        inputs.RADIATION,
    ]


def _tip_over_m(work: Calculation) -> Array:
    """B = h/(m k) is m A/P. Also notes the section and its perimeter."""
    perimeter, section = work.rig.shape.rod or (None, None)
    geometry.note_size(work, "perimeter", "P_w", perimeter, "m")
    geometry.note_size(work, "section_area", "A_c", section, "m²")
    return work["section_area"] / work["perimeter"] * (work.rig.tip == "convecting")


def _profile(work: Calculation, m: Array, base: Array) -> Array:
    ratio = fins.excess_ratio(m, work["position"], work["length"], m * _tip_over_m(work))
    return work["fluid_temperature"] + base * ratio


def _fit_each_run(points: Preparation, work: Calculation) -> Array:
    """m and θ_b of each row's run."""
    rows = points.readings.rows
    excess = work["surface_temperature"] - work["fluid_temperature"]
    given = np.broadcast_arrays(np.zeros(len(rows)), work["position"], excess, work["length"], _tip_over_m(work))[1:]
    found, too_few = np.full((2, len(rows)), np.nan), np.zeros(len(rows), dtype=bool)
    for members in rows.members:
        if rows.unusable[members].any():
            rows.unusable[members] = True  # one fit serves them all
        elif len(np.unique(given[0][members])) < 2:
            too_few[members] = True
        else:
            found[:, members] = np.array(fins.fit_profile(*(values[members] for values in given)))[:, None]
    cause = "a fin needs temperatures at two or more positions in each run. Give the points of a run one run name."
    points.readings.refuse(too_few, ["position"], lambda _: cause)
    return found


def _errors(
    slopes: Array, residuals: Uncertain, members: Index, unexplained: Source
) -> tuple[dict[Source, Array], float]:
    """How each error moves m and θ_b of one run, and the scatter that the stated errors leave unexplained."""
    response, dof = np.linalg.pinv(slopes[:, members].T), len(members) - 2
    moves, explained = {}, 0.0
    for source, effects in residuals.effects.items():
        effect = np.broadcast_to(effects, slopes.shape[1])[members]
        if source.scope == "point":
            moves[replace(source, scope="run")] = np.sqrt(response**2 @ effect**2)
            explained += dof * float(np.mean(effect**2))
        else:
            moves[source] = response @ effect
            explained += float(np.sum((effect - moves[source] @ slopes[:, members]) ** 2))
    scatter = np.sqrt(max(np.sum(residuals.value[members] ** 2) - explained, 0) / dof) if dof else 0.0
    moves[unexplained] = scatter * np.linalg.norm(response, axis=1)
    return moves, scatter


def prepare(points: Preparation) -> None:
    """Fit m and θ_b to each run's points, and carry every error through that fit."""
    rows = points.readings.rows
    work = points.calculation({name: quantity.value for name, quantity in points.inputs.items()})
    m, base = _fit_each_run(points, work)
    fitted = _profile(work, m, base)
    slopes = np.array(
        [(_profile(work, m * (1 + 1e-6), base) - fitted) / (m * 1e-6), _profile(work, m, base + 1) - fitted]
    )

    def residuals(x: Values) -> Values:
        return {"residuals": x["surface_temperature"] - _profile(points.calculation(x), m, base)}

    misfit = propagate(residuals, points.inputs)["residuals"]
    effects: defaultdict[Source, Array] = defaultdict(lambda: np.zeros((2, len(rows))))
    scatter, dof = np.zeros(len(rows)), max(min(map(len, rows.members)) - 2, 1)
    unexplained = Source("scatter about the profile", "random", "run", "scatter", dof=dof, sample="profile", rough=True)
    for members in (members for members in rows.members if np.isfinite(slopes[:, members]).all()):
        moves, scatter[members] = _errors(slopes, misfit, members, unexplained)
        for source, move in moves.items():
            effects[source][:, members] = move[:, None]
    both = Uncertain(np.array([m, base]), dict(effects))
    points.inputs |= {"fin_parameter": both.at(0), "base_excess": both.at(1), "misfit": Uncertain(scatter)}
    tip = " + B sinh m (L − x)" * (points.rig.tip == "convecting")
    profile = f"T − T_∞ = θ_b {{cosh m (L − x){tip}}}/{{cosh m L{tip.replace('(L − x)', 'L')}}}"
    points.steps += [
        Step("fin_parameter", f'm "from" {profile}', "1/m", value=m),
        Step("fitted_temperature", "T_{fit}", "K", value=fitted),
    ]
    points.remarks.append(
        f"The tip is {points.rig.tip}. Both m and the temperature of the base are fitted to each run's points."
    )


def compute(work: Calculation) -> None:
    m, length, stream = work["fin_parameter"], work["length"], work["fluid_temperature"]
    tip = m * _tip_over_m(work)
    if work.rig.tip == "convecting":
        work.step("tip_ratio", "B = {m A_c}/{P_w}", tip)
    base = work.step("base_excess", "θ_b", work["base_excess"], "K", track=True)
    work.step("mL", "m L", m * length, track=True)
    heat = fins.heat_ratio(m, length, tip)
    equation = "η = {tanh m L + B}/{(1 + B tanh m L) (m L + B)}" if "tip_ratio" in work else "η = {tanh m L}/{m L}"
    efficiency = work.step("efficiency", equation, heat / (m * length + tip), track=True)
    surface = work.step("surface_temperature", "T_s = T_∞ + η θ_b", stream + efficiency * base, "K")
    conductance = work["body_conductivity"] * work["section_area"]
    equation, h = "h = {m^2 k_b A_c}/{P_w}", m**2 * conductance / work["perimeter"]
    work.step("Bi", "Bi = ({m A_c}/{P_w})^2", (m * work["section_area"] / work["perimeter"]) ** 2)
    if "emissivity" in work:
        walls = work.first("surroundings_temperature", "fluid_temperature")
        radiative = work["emissivity"] * STEFAN_BOLTZMANN * radiation_slope(surface, walls)
        h = h - work.step("radiation", "h_r = ε σ (T_s^2 + T_{sur}^2) (T_s + T_{sur})", radiative, "W/(m² K)")
        equation += " − h_r"
    work.step("h", equation, h, "W/(m² K)")
    flow.film(work, surface, stream)
    geometry.characteristic_length(work)
    flow.stream_speed(work, stream)
    flow.heat_groups(work)


def check(checks: Checks) -> None:
    work, sensors = checks.rows, ["surface_temperature", "position"]
    checks.require(work["base_excess"] != 0, sensors, "the fin is at the fluid's temperature, so it shows no h.")
    cause = "the temperature does not approach the fluid's along the fin. Are the positions measured from the base?"
    checks.require(~(work["mL"] < 1.1 * fins.SHORTEST), sensors, cause)
    cause = "the fin is at the fluid's temperature from the second sensor on. Put sensors nearer to the base."
    checks.require(~(work["mL"] > 0.9 * fins.LONGEST), sensors, cause)
    checks.single_phase({name: work.inputs[name] for name in ("fluid_temperature", "surface_temperature")})
    checks.require(
        ~(work["h"] <= 0), sensors, "radiation alone would cool the fin faster. Check emissivity and body_conductivity."
    )
    if "radiation" in work:
        share = work["radiation"] / (work["h"] + work["radiation"])
        checks.correction("Radiation", share, "the heat exchanged", "Polish the fin, or make sure of the emissivity.")
    flow.check_blockage(checks)
    checks.signal(
        "mL", "mL, whose square gives h,", "make the fall in temperature {} times as large, with a longer or hotter fin"
    )
    misfit = checks.mean(np.abs(work["misfit"] / work["base_excess"]))
    checks.flag(
        "not-exponential",
        misfit > _MISFIT,
        misfit,
        lambda x: (
            f"The temperatures scatter about a fin's profile by {x * 100:.0f} % of the base's excess. Check the "
            "sensors, their positions, and that the fin had settled."
        ),
    )


_ASSUMPTIONS = (
    bias_estimates.RADIATION,
    bias_estimates.BUOYANCY,
    Assumption(
        name="thin fin",
        claim="The fin is taken to be at one temperature across its section.",
        basis="With conduction across it, as in a round rod",
        remedy="Use a thinner or better-conducting fin.",
        bias=lambda checks: checks.mean(-checks.rows["Bi"] / 2),
        threshold=WarningThreshold(
            code="biot",
            measure=lambda checks: checks.mean(checks.rows["Bi"]),
            limit=0.05,
            text="Bi across the fin, h A/(P k), is up to {}. Above 0.05 its surface is cooler than its core.",
        ),
    ),
    Assumption(
        name="uniform coefficient",
        claim="h is taken to be the same all over the fin.",
        remedy="Keep all of the fin in the stream. In still air h falls with the temperature, so quote it as a mean.",
    ),
)

METHOD = Method(
    name="fin",
    summary="A fin is heated at its base. The fall of its temperature along its length gives h.",
    accepts_shape=lambda shape: shape.is_body and LENGTH in shape.dimensions,
    requirements=needs,
    compute=compute,
    check=check,
    assumptions=_ASSUMPTIONS,
    relations=lambda rig: _RELATIONS,
    prepare=prepare,
    natural=True,
    keys=("tip",),
    results=("efficiency", "mL", "base_excess"),
    local=False,
)
