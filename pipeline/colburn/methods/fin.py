"""The fin method: h from the temperatures along a rod or fin that is heated at its base.

For a fin of constant cross-section A_c, perimeter P and conductivity k_b, with θ = T - T_∞:

    θ/θ_b = [cosh m(L - x) + B sinh m(L - x)] / [cosh mL + B sinh mL]
    m² = (h + h_r) P/(k_b A_c)
    B = m A_c/P for a convecting tip, and 0 for an insulated one

m and θ_b are fitted to the temperatures of each run by least squares. Then

    h = m² k_b A_c/P - h_r
    h_r = ε σ (T_s² + T_sur²) (T_s + T_sur), or 0 if no emissivity is given
    η = (tanh mL + B) / [(1 + B tanh mL) (mL + B)]

where T_s = T_∞ + η θ_b is the mean surface temperature.

Shared steps: reduce/geometry.py gives P, A_c and L_c; reduce/flow.py gives the velocity, the film temperature,
Re (or Ra), Pr and Nu. physics/fins.py evaluates and fits the profile.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from colburn.base.arrays import Array, Index
from colburn.base.quantities import Quantity
from colburn.ingest.releases import Release
from colburn.ingest.requirements import Input, Relation, Requirement, optional, require
from colburn.physics import fins
from colburn.physics.constants import STEFAN_BOLTZMANN
from colburn.physics.radiation import linearised_radiation_factor
from colburn.reduce import bias_estimates, flow, geometry, inputs
from colburn.reduce.assumptions import Assumption, WarningThreshold
from colburn.reduce.calculation import Calculation, Preparation, Rig, Step
from colburn.reduce.checks import Checks
from colburn.reduce.draft_hints import (
    DraftHints,
    FileEvidence,
    Hint,
    KeyHint,
)
from colburn.reduce.inputs import LENGTH, PERIMETER, dimension_input
from colburn.reduce.method import Method
from colburn.reduce.scans import FittedProfile, Scan
from colburn.uncertainty.propagation import Values, propagate
from colburn.uncertainty.quantity import Source, Uncertain

POSITION = replace(
    inputs.POSITION, low=0.0, may_equal_low=True, help="Distance of each sensor from the base of the fin."
)
SURFACE_TEMPERATURE = replace(
    inputs.SURFACE_TEMPERATURE,
    symbol="T",
    help="Temperature of the fin at each position.",
    aliases=(*inputs.SURFACE_TEMPERATURE.aliases, "T", "temperature"),
    pointwise=True,
)
SECTION_AREA = dimension_input(
    "section_area", symbol="A_c", help="Cross-sectional area of the fin.", unit="m²", usual_unit="mm^2"
)
BODY_CONDUCTIVITY = Input(
    name="body_conductivity",
    unit="W/(m K)",
    symbol="k_b",
    help="Thermal conductivity of the fin.",
    aliases=("k_body", "k_fin"),
    high=1e4,
    constant=True,
)

_FITTED_PARAMETERS = 2  # m and θ_b
_DRAWN_POINTS = 80  # of each fitted profile
_RELATIVE_STEP = 1e-6  # in m, for the numerical derivative of the profile
_SCATTER_LIMIT = 0.03  # as a fraction of θ_b
_ROUNDING_MARGIN = 1 + 1e-9
# A fitted mL beyond these lies at an end of the range that was searched, so the fit found no minimum.
_MIN_ML = 1.1 * fins.MIN_M_LENGTH
_MAX_ML = 0.9 * fins.MAX_M_LENGTH


def requirements(rig: Rig) -> list[Requirement]:
    perimeter_alternatives, section_alternatives = [], []
    if rig.shape.fin_section:
        perimeter_formula, section_formula = rig.shape.fin_section
        perimeter_alternatives = geometry.size_alternatives(perimeter_formula)
        section_alternatives = geometry.size_alternatives(section_formula)
    return [
        require(LENGTH),
        require(PERIMETER, *perimeter_alternatives),
        require(SECTION_AREA, *section_alternatives),
        *geometry.dimension_requirements(rig.shape),
        require(POSITION),
        require(SURFACE_TEMPERATURE),
        require(inputs.FLUID_TEMPERATURE),
        require(BODY_CONDUCTIVITY),
        *flow.flow_requirements(rig),
        optional(inputs.PRESSURE),
        inputs.RADIATION_REQUIREMENT,
    ]


def relations(rig: Rig) -> list[Relation]:
    return [
        Relation(
            ("position", "length"),
            lambda position, length: position <= length * _ROUNDING_MARGIN,
            "{0} is beyond the tip of the fin, which is at {1}.",
        )
    ]


def _tip_length_correction(work: Calculation) -> Array:
    """Record P and A_c, and return B/m. That is A_c/P for a convecting tip, and 0 for an insulated one."""
    perimeter_formula, section_formula = work.rig.shape.fin_section or (None, None)
    geometry.compute_size(work, "perimeter", "P_w", perimeter_formula, "m")
    geometry.compute_size(work, "section_area", "A_c", section_formula, "m²")
    if work.rig.tip != "convecting":
        return 0.0
    return work["section_area"] / work["perimeter"]


def _temperature_profile(work: Calculation, m: Array, base_excess: Array) -> Array:
    """Return the temperature at each position of a fin with this m and θ_b."""
    excess_ratio = fins.excess_temperature_ratio(m, work["position"], work["length"], m * _tip_length_correction(work))
    return work["fluid_temperature"] + base_excess * excess_ratio


def _fit_each_run(preparation: Preparation, work: Calculation) -> Array:
    """Fit the profile to each run, and return m and θ_b for every row, with NaN where the run is unusable."""
    rows = preparation.readings.rows
    count = len(rows)
    position = np.broadcast_to(work["position"], count)
    excess = np.broadcast_to(work["surface_temperature"] - work["fluid_temperature"], count)
    length = np.broadcast_to(work["length"], count)
    tip_correction = np.broadcast_to(_tip_length_correction(work), count)
    parameters = np.full((_FITTED_PARAMETERS, count), np.nan)
    too_few_positions = np.zeros(count, dtype=bool)
    for run_rows in rows.rows_by_run:
        if rows.unusable[run_rows].any():
            rows.unusable[run_rows] = True  # since all the rows of a run depend on one fit
        elif len(np.unique(position[run_rows])) < _FITTED_PARAMETERS:
            too_few_positions[run_rows] = True
        else:
            fit = fins.fit_profile(position[run_rows], excess[run_rows], length[run_rows], tip_correction[run_rows])
            parameters[:, run_rows] = np.array(fit)[:, None]
    cause = "a fin needs temperatures at two or more positions in each run. Give all points of a run the same run name."
    preparation.readings.refuse(too_few_positions, ["position"], lambda _: cause)
    return parameters


def _propagate_through_fit(
    jacobian: Array, residuals: Uncertain, run_rows: Index, scatter_source: Source
) -> tuple[dict[Source, Array], float]:
    """Return the effect of each error source on m and θ_b of one run, and the unexplained scatter.

    The unexplained scatter is the standard deviation of the residuals, after the part that the stated errors account
    for is taken off. Its own effect is returned under ``scatter_source``.
    """
    run_jacobian = jacobian[:, run_rows]
    sensitivities = np.linalg.pinv(run_jacobian.T)  # of m and θ_b to each temperature
    dof = len(run_rows) - _FITTED_PARAMETERS
    parameter_effects = {}
    explained_squares = 0.0
    for source, effects in residuals.components.items():
        effect = np.broadcast_to(effects, jacobian.shape[1])[run_rows]
        if source.scope == "point":  # independent from one sensor to the next
            parameter_effects[replace(source, scope="run")] = np.sqrt(sensitivities**2 @ effect**2)
            explained_squares += dof * float(np.mean(effect**2))
        else:
            parameter_effects[source] = sensitivities @ effect
            explained_squares += float(np.sum((effect - parameter_effects[source] @ run_jacobian) ** 2))
    scatter = 0.0
    if dof:
        unexplained_squares = max(np.sum(residuals.value[run_rows] ** 2) - explained_squares, 0)
        scatter = np.sqrt(unexplained_squares / dof)
    parameter_effects[scatter_source] = scatter * np.linalg.norm(sensitivities, axis=1)
    return parameter_effects, scatter


def prepare(preparation: Preparation) -> None:
    """Fit m and θ_b to the points of each run, and propagate every error through that fit."""
    rows = preparation.readings.rows
    work = preparation.calculation({name: quantity.value for name, quantity in preparation.inputs.items()})
    m, base_excess = _fit_each_run(preparation, work)
    fitted = _temperature_profile(work, m, base_excess)
    derivative_by_m = (_temperature_profile(work, m * (1 + _RELATIVE_STEP), base_excess) - fitted) / (
        m * _RELATIVE_STEP
    )
    derivative_by_base_excess = _temperature_profile(work, m, base_excess + 1) - fitted  # linear, so any step is exact
    jacobian = np.array([derivative_by_m, derivative_by_base_excess])

    def residual_model(values: Values) -> Values:
        profile = _temperature_profile(preparation.calculation(values), m, base_excess)
        return {"residuals": values["surface_temperature"] - profile}

    residuals = propagate(residual_model, preparation.inputs)["residuals"]
    fewest_points = min(len(run_rows) for run_rows in rows.rows_by_run)
    dof = max(fewest_points - _FITTED_PARAMETERS, 1)
    scatter_source = Source(
        "scatter about the profile", "random", "run", "scatter", dof=dof, sample_name="profile", from_few_readings=True
    )
    effects: defaultdict[Source, Array] = defaultdict(lambda: np.zeros((_FITTED_PARAMETERS, len(rows))))
    scatter = np.zeros(len(rows))
    for run_rows in rows.rows_by_run:
        if not np.isfinite(jacobian[:, run_rows]).all():
            continue
        run_effects, scatter[run_rows] = _propagate_through_fit(jacobian, residuals, run_rows, scatter_source)
        for source, effect in run_effects.items():
            effects[source][:, run_rows] = effect[:, None]
    parameters = Uncertain(np.array([m, base_excess]), dict(effects))
    preparation.inputs |= {
        "fin_parameter": parameters.at(0),
        "base_excess": parameters.at(1),
        "profile_scatter": Uncertain(scatter),
    }
    _describe_fit(preparation, m, fitted)


def _describe_fit(preparation: Preparation, m: Array, fitted_temperature: Array) -> None:
    """Add the steps and the remark that show the fit in the report."""
    tip = preparation.rig.tip
    if tip == "convecting":
        profile = "T − T_∞ = θ_b {cosh m (L − x) + B sinh m (L − x)}/{cosh m L + B sinh m L}"
    else:
        profile = "T − T_∞ = θ_b {cosh m (L − x)}/{cosh m L}"
    preparation.steps += [
        Step("fin_parameter", f'm "from" {profile}', "1/m", value=m),
        Step("fitted_temperature", "T_{fit}", "K", value=fitted_temperature, is_symbol_only=True),
    ]
    preparation.remarks.append(
        f"The tip is {tip}. Both m and the temperature of the base are fitted to the points of each run."
    )


def compute(work: Calculation) -> None:
    m, length, fluid_temperature = work["fin_parameter"], work["length"], work["fluid_temperature"]
    tip_ratio = m * _tip_length_correction(work)
    if work.rig.tip == "convecting":
        work.step("tip_ratio", "B = {m A_c}/{P_w}", tip_ratio)
        equation = "η = {tanh m L + B}/{(1 + B tanh m L) (m L + B)}"
    else:
        equation = "η = {tanh m L}/{m L}"
    base_excess = work.symbol_step("base_excess", "θ_b", work["base_excess"], "K", track=True)
    work.symbol_step("mL", "m L", m * length, track=True)
    efficiency = fins.heat_rate_ratio(m, length, tip_ratio) / (m * length + tip_ratio)
    work.step("efficiency", equation, efficiency, track=True)
    surface_temperature = fluid_temperature + efficiency * base_excess
    work.step("surface_temperature", "T_s = T_∞ + η θ_b", surface_temperature, "K")
    work.step("Bi", "Bi = ({m A_c}/{P_w})^2", (m * work["section_area"] / work["perimeter"]) ** 2)

    h = m**2 * (work["body_conductivity"] * work["section_area"]) / work["perimeter"]
    equation = "h = {m^2 k_b A_c}/{P_w}"
    if "emissivity" in work:
        surroundings = work.first_available("surroundings_temperature", "fluid_temperature")
        h_r = work["emissivity"] * STEFAN_BOLTZMANN * linearised_radiation_factor(surface_temperature, surroundings)
        h_r_equation = "h_r = ε σ (T_s^2 + T_{sur}^2) (T_s + T_{sur})"
        work.step("radiation_coefficient", h_r_equation, h_r, "W/(m² K)", constants=("stefan_boltzmann",))
        h = h - h_r
        equation += " − h_r"
    work.step("h", equation, h, "W/(m² K)")

    flow.film_temperature(work, surface_temperature, fluid_temperature)
    geometry.compute_characteristic_length(work)
    flow.compute_free_stream_velocity(work, fluid_temperature)
    flow.compute_heat_transfer_groups(work)


def fitted_profile(work: Calculation, scan: Scan) -> FittedProfile:
    """Return the measured temperatures, and each run's fitted profile T = T_∞ + θ_b (θ/θ_b) from base to tip."""
    point_count = len(scan.position)

    def of_runs(name: str) -> Array:
        return scan.mean(np.broadcast_to(work.get(name, 0.0), point_count))[:, None]

    length = of_runs("length")
    positions = length * np.linspace(0, 1, _DRAWN_POINTS)
    excess_ratio = fins.excess_temperature_ratio(of_runs("fin_parameter"), positions, length, of_runs("tip_ratio"))
    return FittedProfile(
        title="Temperatures along the fin",
        figure_name="fin-profile",
        position_label="distance from the base",
        measured=np.broadcast_to(work.inputs["surface_temperature"], point_count),
        fitted=work["fitted_temperature"],
        curve_positions=positions,
        curve_temperatures=of_runs("fluid_temperature") + of_runs("base_excess") * excess_ratio,
    )


def check(checks: Checks) -> None:
    work = checks.rows
    profile_inputs = ["surface_temperature", "position"]
    checks.require(
        work["base_excess"] != 0,
        profile_inputs,
        "the fin is at the fluid temperature, so h cannot be found. Was the base heated?",
    )
    checks.require(
        ~(work["mL"] < _MIN_ML),
        profile_inputs,
        "the temperature does not approach the fluid temperature along the fin. Are the positions measured from the "
        "base?",
    )
    checks.require(
        ~(work["mL"] > _MAX_ML),
        profile_inputs,
        "the fin is already at the fluid temperature at the second sensor. Put the sensors nearer to the base.",
    )
    checks.require_single_phase({name: work.inputs[name] for name in ("fluid_temperature", "surface_temperature")})
    checks.require(
        ~(work["h"] <= 0),
        profile_inputs,
        "radiation alone would cool the fin faster than was measured. Check emissivity and body_conductivity.",
    )
    if "radiation_coefficient" in work:
        fraction = work["radiation_coefficient"] / (work["h"] + work["radiation_coefficient"])
        checks.flag_large_correction(
            "Radiation", fraction, "the heat exchanged", "Polish the fin, or verify the emissivity."
        )
    flow.check_blockage(checks)
    checks.flag_small_signal(
        "mL",
        "mL, whose square gives h,",
        "To reach {target}, make the temperature drop {factor} times as large, with a longer or hotter fin.",
    )
    relative_scatter = checks.run_means(np.abs(work["profile_scatter"] / work["base_excess"]))
    checks.flag(
        "not-exponential",
        relative_scatter > _SCATTER_LIMIT,
        relative_scatter,
        _describe_scatter,
        "Check the sensors and their positions, and that the fin had reached a steady state.",
    )


def _describe_scatter(relative_scatter: float) -> str:
    return (
        f"The temperatures scatter about the fitted fin profile by {relative_scatter * 100:.0f} % of the excess "
        "temperature at the base."
    )


_ASSUMPTIONS = (
    bias_estimates.RADIATION,
    bias_estimates.BUOYANCY,
    Assumption(
        name="thin fin",
        claim="The temperature is assumed to be uniform over each cross-section of the fin.",
        basis="Compared with a round rod in which heat is also conducted radially",
        remedy="Use a thinner fin, or one with a higher thermal conductivity.",
        bias=lambda checks: checks.run_means(-checks.rows["Bi"] / 2),
        threshold=WarningThreshold(
            code="biot",
            criterion=lambda checks: checks.run_means(checks.rows["Bi"]),
            limit=0.05,
            statement="Bi across the fin, h A/(P k), is up to {}. Above 0.05 its surface is cooler than its core.",
        ),
    ),
    Assumption(
        name="uniform coefficient",
        claim="The coefficient h is assumed to be uniform over the fin.",
        remedy="Keep the whole fin in the stream. In still air h falls with the temperature, so report it as a mean.",
    ),
)


def _weigh_evidence(evidence: FileEvidence) -> list[Hint]:
    """Recognise four or more sensors whose excess temperature falls along the row, by more than a tenth in all."""
    surface, fluid = evidence.temperatures("surface_temperature"), evidence.temperatures("fluid_temperature")
    if len(surface) < 4 or not fluid:
        return []
    excess = np.array([np.median(sensor) for sensor in surface]) - np.median(fluid[0])
    if np.all(np.diff(excess) < 0) and 0 < excess[-1] < 0.9 * excess[0]:
        return [Hint(1.5, "the temperatures fall from each sensor to the next")]
    return []


METHOD = Method(
    name="fin",
    first_release=Release.SECOND,
    summary="A fin is heated at its base. The temperature profile along its length gives h.",
    accepts_shape=lambda shape: shape.is_body and LENGTH in shape.dimensions,
    requirements=requirements,
    compute=compute,
    check=check,
    assumptions=_ASSUMPTIONS,
    relations=relations,
    prepare=prepare,
    allows_natural_convection=True,
    campaign_keys=("tip",),
    results=(
        Quantity("efficiency", "fin efficiency"),
        Quantity("mL", "dimensionless fin length", symbol="m L"),
        Quantity("base_excess", "excess temperature at the base", "K", "θ_b"),
    ),
    other_quantities=(Quantity("tip_ratio", "tip parameter"),),
    fitted_profile=fitted_profile,
    draft=DraftHints(
        words="fin fins rippe ailette aleta",
        weigh_evidence=_weigh_evidence,
        keys=(KeyHint(key="tip", value="convecting", choices=("convecting", "insulated")),),
    ),
)
