"""The heat-exchanger method: UA between two streams, or between one stream and a condensing vapour.

    Q_h = C_h (T_h,in - T_h,out) and Q_c = C_c (T_c,out - T_c,in), with the capacity rates C = ṁ c_p (streams.py)
    Q = (Q_h + Q_c)/2, or one of the two if ``duty`` under [exchanger] says so; Q = Q_c if the hot side condenses
    With one metered stream, Q is that stream's duty, and the other has C = Q/ΔT
    LMTD = (ΔT_1 - ΔT_2)/ln(ΔT_1/ΔT_2), with ΔT_1 and ΔT_2 the terminal temperature differences
    UA = Q/(F LMTD)
    ε = Q/[C_min (T_h,in - T_c,in)]
    NTU = UA/C_min

F is 1 for counterflow, parallel flow and a condensing side. lmtd_correction.py gives it for the other arrangements.
arrangements.py gives the arrangement of each run, and exchanger_checks.py the checks and the assumptions.

If one side is ``tested``, its h comes from a Wilson plot of

    1/UA = 1/(h A) + R + b X

R is the constant wall, fouling and other-side thermal resistance. With other = "power-law", b X is the film resistance
of the other stream, with X = 1/[k (ṁ/μ)^0.8 Pr^(1/3)]. This module only computes the terms of that equation. R, b and
the correlation for h are fitted in fit/wilson.py and fit/regression.py.

Shared steps: reduce/geometry.py gives A, and L_c and the flow area of the tested side; reduce/flow.py gives the log
mean, and Re and Pr of the tested side.
"""

import numpy as np

from colburn.base.arrays import Array
from colburn.base.errors import InputError
from colburn.base.findings import Finding, Severity
from colburn.base.quantities import Quantity
from colburn.base.wording import join_words
from colburn.ingest.releases import Release
from colburn.ingest.requirements import Input, Relation, Requirement, optional, require
from colburn.methods.heat_exchanger.arrangements import ARRANGEMENTS, read_arrangements, runs_by_arrangement
from colburn.methods.heat_exchanger.exchanger_checks import ASSUMPTIONS, check
from colburn.methods.heat_exchanger.flow_meters import check_flow_meters
from colburn.methods.heat_exchanger.lmtd_correction import correction_factor
from colburn.methods.heat_exchanger.streams import (
    COLD,
    HOT,
    assign_fluids,
    is_condensing,
    metered_streams,
    single_phase_streams,
    tested_and_other_stream,
    unscaled_film_resistance,
)
from colburn.physics.fluids import pure_fluid, saturation_temperature
from colburn.reduce import flow, geometry, inputs
from colburn.reduce.calculation import OVERALL_NUSSELT, Calculation, Preparation, Rig, SeriesResistance
from colburn.reduce.draft_hints import (
    DraftHints,
    KeyHint,
)
from colburn.reduce.inputs import AREA
from colburn.reduce.method import Method

STEAM_PRESSURE = Input(
    name="steam_pressure",
    unit="Pa",
    symbol="p_h",
    help="Absolute pressure of the vapour, if the hot side condenses.",
    aliases=("p_steam", "steam"),
    low=700.0,
    high=2.2e7,
    usual_unit="kPa",
    absolute=True,
)
HOT_TEMPERATURE = inputs.temperature_input(
    "hot_temperature",
    label="saturation temperature",
    symbol="T_h",
    help="Saturation temperature of the vapour, if the hot side condenses.",
    aliases=("T_steam", "steam temperature", "T_sat"),
)

_HOT_IN, _HOT_OUT = "hot_inlet_temperature", "hot_outlet_temperature"
_COLD_IN, _COLD_OUT = "cold_inlet_temperature", "cold_outlet_temperature"
_CORRECTED_ARRANGEMENTS = ("shell-and-tube", "crossflow")  # in which F is not 1
# The settings under [exchanger] that need the flow of the hot stream.
_SETTINGS_NEEDING_HOT_FLOW = {"duty": "hot", "tested": "hot", "other": "power-law"}


_CONSTANT_RESISTANCE = SeriesResistance(
    coefficient=Quantity("resistance", "the constant resistance", "K/W", "R"),
    description="The constant resistance (wall, fouling and other side)",
    term="R",
    dimensionless_term="R G",
    is_constant=True,
)
_OTHER_STREAM = SeriesResistance(
    coefficient=Quantity("other_stream", "of the other stream", "SI", "b"),
    description="The other stream's resistance",
    term="{b}/{k (ṁ/μ)^{0.8} Pr^{1/3}}",
    dimensionless_term="b X",
    is_constant=False,
)


def requirements(rig: Rig) -> list[Requirement]:
    """Return the inputs. Either stream may lack a flow, and ``prepare`` checks that one of them has it."""
    return _requirements(rig, [HOT.temperature_inputs], [COLD.temperature_inputs])


def _usual_requirements(rig: Rig) -> list[Requirement]:
    return _requirements(rig, [], [])


def _requirements(
    rig: Rig, unmetered_hot: list[tuple[Input, ...]], unmetered_cold: list[tuple[Input, ...]]
) -> list[Requirement]:
    shape = rig.shape
    if not rig.exchanger.tested:
        sizes = geometry.dimension_requirements(shape)
    elif shape.is_passage:
        formulas = (shape.characteristic_length, shape.flow_area)
        sizes = [require(*geometry.size_alternatives(formula)) for formula in formulas if formula]
        sizes += geometry.area_requirements(shape)
    else:
        raise InputError(
            'give the shape of the passage in which that stream flows, such as  shape = "tube".',
            key=("exchanger", "tested"),
        )
    return [
        *sizes,
        require(*HOT.input_alternatives, STEAM_PRESSURE, HOT_TEMPERATURE, *unmetered_hot),
        require(*COLD.input_alternatives, *unmetered_cold),
        optional(inputs.PRESSURE),
        optional(HOT.pressure_input),
        optional(COLD.pressure_input),
    ]


def relations(rig: Rig) -> list[Relation]:
    """Check the order of the four temperatures. Swapped streams fail only the first check, to give one message."""
    return [
        Relation(
            (_HOT_IN, _COLD_IN),
            np.greater,
            "the hot inlet, {0}, is not above the cold inlet, {1}. Are the streams swapped?",
        ),
        Relation(
            (_HOT_OUT, _HOT_IN, _COLD_IN),
            lambda hot_out, hot_in, cold_in: (hot_out < hot_in) | (hot_in <= cold_in),
            "the hot stream leaves at {0}, which is not below its inlet, {1}. Are its inlet and outlet swapped?",
        ),
        Relation(
            (_COLD_OUT, _COLD_IN, _HOT_IN),
            lambda cold_out, cold_in, hot_in: (cold_out > cold_in) | (hot_in <= cold_in),
            "the cold stream leaves at {0}, which is not above its inlet, {1}. Are its inlet and outlet swapped?",
        ),
        Relation(
            (_HOT_IN, _HOT_OUT, _COLD_IN, _COLD_OUT),
            lambda hot_in, hot_out, cold_in, cold_out: (
                ((hot_out > cold_in) & (cold_out < hot_in)) | (hot_in <= cold_in)
            ),
            "the temperatures are crossed: the hot stream goes from {0} to {1} and the cold one from {2} to {3}, but "
            "neither can pass the other's inlet temperature. Check the sensors.",
        ),
    ]


def prepare(preparation: Preparation) -> None:
    """Check the settings under [exchanger] against the inputs that are given."""
    settings = preparation.rig.exchanger
    condenses = _HOT_IN not in preparation.inputs
    if condenses:
        for key, value in _SETTINGS_NEEDING_HOT_FLOW.items():
            if getattr(settings, key) == value:
                raise InputError(
                    f'"{value}" needs the flow of the hot stream, but that side condenses. Change or remove this key.',
                    key=("exchanger", key),
                )
        check_flow_meters(preparation, [COLD])
    else:
        check_flow_meters(preparation, [HOT, COLD])
        read_arrangements(preparation)
    without_fluid = []
    if not condenses and not settings.hot_fluid:
        without_fluid.append("hot")
    if not settings.cold_fluid:
        without_fluid.append("cold")
    if without_fluid and "fluid" not in preparation.rig.accounted_for:
        severity: Severity = "warning" if len(without_fluid) > 1 else "note"
        sides = " or the ".join(without_fluid)
        statement = f"No fluid is named for the {sides} stream, so air is assumed."
        preparation.findings.append(Finding("assumed", severity, statement, "If it is not air, set fluid."))


def _hot_temperatures(work: Calculation) -> tuple[Array, Array]:
    """Return the hot inlet and outlet temperatures. On a condensing side both are the saturation temperature."""
    if not is_condensing(work):
        return HOT.temperatures(work)
    if "steam_pressure" in work:
        vapour = pure_fluid(work.rig.exchanger.hot_fluid or "") or "Water"
        work.step("hot_temperature", "T_h = T_{sat}(p_h)", saturation_temperature(vapour, work["steam_pressure"]), "K")
    return work["hot_temperature"], work["hot_temperature"]


def _terminal_differences(work: Calculation, hot_in: Array, hot_out: Array) -> tuple[Array, Array]:
    """Compute the temperature difference between the streams at each end. Only parallel flow pairs the two inlets."""
    cold_in, cold_out = COLD.temperatures(work)
    arrangements = runs_by_arrangement(work)
    is_parallel = arrangements.get("parallel", False)
    first = hot_in - np.where(is_parallel, cold_in, cold_out)
    second = hot_out - np.where(is_parallel, cold_out, cold_in)
    if is_condensing(work):
        equations = "T_h − T_{c,out}", "T_h − T_{c,in}"
    elif "parallel" not in arrangements:
        equations = "T_{h,in} − T_{c,out}", "T_{h,out} − T_{c,in}"
    elif len(arrangements) == 1:
        equations = "T_{h,in} − T_{c,in}", "T_{h,out} − T_{c,out}"
    else:
        equations = (
            'T_{h,in} − T_{c,in} "if parallel, else" T_{h,in} − T_{c,out}',
            'T_{h,out} − T_{c,out} "if parallel, else" T_{h,out} − T_{c,in}',
        )
    work.step("terminal_difference_1", f"ΔT_1 = {equations[0]}", first, "K")
    work.step("terminal_difference_2", f"ΔT_2 = {equations[1]}", second, "K")
    return first, second


def _mean_temperature_difference(work: Calculation, hot_in: Array, hot_out: Array) -> Array:
    first, second = _terminal_differences(work, hot_in, hot_out)
    difference = work.step("LMTD", "ΔT_{lm} = {ΔT_1 − ΔT_2}/{ln(ΔT_1/ΔT_2)}", flow.log_mean(first, second), "K")
    equation = "ΔT = ΔT_{lm}"
    corrected = {name: runs for name, runs in runs_by_arrangement(work).items() if name in _CORRECTED_ARRANGEMENTS}
    if corrected:
        factors = [correction_factor(name, hot_in, hot_out, *COLD.temperatures(work)) for name in corrected]
        factor = np.select(list(corrected.values()), factors, default=1.0)
        difference = difference * work.symbol_step("LMTD_correction_factor", "F", factor)
        equation = "ΔT = F ΔT_{lm}"
    return work.step("mean_temperature_difference", equation, difference, "K", track=True)


def _duty(work: Calculation) -> Array:
    metered = metered_streams(work)
    if len(metered) == 1:
        duty = work.step("duty", f"Q = Q_{metered[0].subscript}", metered[0].duty(work), "W", track=True)
        for stream in single_phase_streams(work):
            if stream not in metered:
                stream.infer_flow(work, duty)
        return duty
    hot_duty, cold_duty = HOT.duty(work), COLD.duty(work)
    work.step("energy_balance", "{Q_c}/{Q_h}", cold_duty / hot_duty, track=True)
    if work.rig.exchanger.duty == "hot":
        equation, duty = "Q = Q_h", hot_duty
    elif work.rig.exchanger.duty == "cold":
        equation, duty = "Q = Q_c", cold_duty
    else:
        equation, duty = "Q = {Q_h + Q_c}/{2}", (hot_duty + cold_duty) / 2
    return work.step("duty", equation, duty, "W", track=True)


def _wilson_plot_terms(work: Calculation) -> None:
    """Compute Re and Pr of the tested side, and the terms of the Wilson plot in dimensionless form.

    Multiplying 1/UA = 1/(h A) + R + b X by G = k A/L_c gives 1/Nu_o = 1/Nu + R G + b X G, with Nu_o = UA/G. The step
    "resistance" holds G, which multiplies R. The step "other_stream" holds X G, which multiplies b.
    """
    tested, other = tested_and_other_stream(work)
    subscript = tested.subscript
    equation = f"T_b = {{T_{{{subscript},in}} + T_{{{subscript},out}}}}/{{2}}"
    work.step("property_temperature", equation, tested.bulk_temperature(work), "K")
    if tested.pressure_input.name in work:
        work.step("pressure", f"p = p_{subscript}", tested.pressure(work), "Pa")
    geometry.compute_characteristic_length(work)
    geometry.compute_size(work, "open_area", "A_c", work.rig.shape.flow_area, "m²", all_passages=True)
    velocity = tested.mass_flow(work) / (work.property("density") * work["open_area"])
    work.step("speed", f"u = {{ṁ_{subscript}}}/{{ρ A_c}}", velocity, "m/s")
    flow.compute_heat_transfer_groups(work)

    conductance = work["conductivity"] * work["area"] / work["characteristic_length"]
    work.step("resistance", "G = {k A}/{L_c}", conductance, "W/K", track=True)
    work.step(OVERALL_NUSSELT, "Nu_o = {UA}/{G}", work["UA"] / conductance, track=True)
    work.series_resistances = [_CONSTANT_RESISTANCE]
    if work.rig.exchanger.other == "power-law":
        subscript = other.subscript
        equation = f"X = {{G}}/{{k_{subscript} (ṁ_{subscript}/μ_{subscript})^{{0.8}} Pr_{subscript}^{{1/3}}}}"
        work.step("other_stream", equation, conductance * unscaled_film_resistance(work, other), track=True)
        work.series_resistances.append(_OTHER_STREAM)


def compute(work: Calculation) -> None:
    hot_in, hot_out = _hot_temperatures(work)
    duty = _duty(work)
    difference = _mean_temperature_difference(work, hot_in, hot_out)
    conductance = work.step("UA", "UA = {Q}/{ΔT}", duty / difference, "W/K", track=True)
    if is_condensing(work):
        min_capacity_rate = work["cold-side_capacity_rate"]
        equation = "ε = {Q}/{C_{min} (T_h − T_{c,in})}"
    else:
        min_capacity_rate = np.minimum(work["cold-side_capacity_rate"], work["hot-side_capacity_rate"])
        equation = "ε = {Q}/{C_{min} (T_{h,in} − T_{c,in})}"
    work.symbol_step("minimum_capacity_rate", "C_{min}", min_capacity_rate, "W/K")
    work.step("effectiveness", equation, duty / (min_capacity_rate * (hot_in - work[_COLD_IN])), track=True)
    work.step("NTU", "NTU = {UA}/{C_{min}}", conductance / min_capacity_rate, track=True)
    geometry.compute_size(work, AREA.name, "A", work.rig.shape.area, "m²", all_passages=True)
    if "area" in work:
        work.step("U", "U = {UA}/{A}", conductance / work["area"], "W/(m² K)", track=True)
    if work.rig.exchanger.tested:
        _wilson_plot_terms(work)


def describe_rig(work: Calculation) -> str:
    """Return a sentence that names the fluid of each measured stream, and the arrangement."""
    hot, cold = HOT.materials(work).fluid_label, COLD.materials(work).fluid_label
    if is_condensing(work):
        return f"Cold stream {cold}; the hot side condenses."
    return f"Hot stream {hot} and cold stream {cold}; {join_words(list(runs_by_arrangement(work)))}."


_DRAFT_HINTS = DraftHints(
    words="exchanger warmetauscher warmeubertrager echangeur intercambiador trocador 换热器",
    needs_shape=False,
    usual_requirements=_usual_requirements,
    usual_fluid="water",
    keys=(
        KeyHint(
            key="arrangement",
            table="exchanger",
            choices=ARRANGEMENTS,
            only_with_input=_HOT_IN,
        ),
    ),
    comments={
        "exchanger": (
            '# hot_fluid = "water"         # or cold_fluid, if the two streams are different fluids',
            '# tested = "hot"              # for a Wilson plot: the tested side, which the key shape describes',
        )
    },
)


METHOD = Method(
    name="heat-exchanger",
    first_release=Release.SECOND,
    summary="Heat passes from a hot stream to a cold one. The duty and the mean temperature difference give UA.",
    accepts_shape=lambda shape: shape.is_passage or not shape.has_references,
    requirements=requirements,
    compute=compute,
    check=check,
    assumptions=ASSUMPTIONS,
    relations=relations,
    prepare=prepare,
    complete_rig=assign_fluids,
    campaign_keys=("exchanger",),
    results=(
        Quantity("UA", "overall conductance", "W/K", "UA"),
        Quantity("U", "overall heat-transfer coefficient", "W/(m² K)", "U"),
        Quantity("effectiveness", "effectiveness"),
        Quantity("NTU", "number of transfer units", symbol="NTU"),
        Quantity("duty", "heat duty", "W"),
        Quantity("hot_duty", "hot-side duty", "W"),
        Quantity("cold_duty", "cold-side duty", "W"),
        Quantity("energy_balance", "energy balance ratio"),
        Quantity("hot_mass_flow", "hot mass flow", "kg/s", "ṁ_h"),
        Quantity("cold_mass_flow", "cold mass flow", "kg/s", "ṁ_c"),
    ),
    other_quantities=(
        Quantity("hot_temperature", "saturation temperature", "K", is_temperature=True),
        Quantity(OVERALL_NUSSELT, "overall Nusselt number"),
        Quantity("resistance", "conductance at Nu = 1", "W/K"),
        Quantity("other_stream", "other-side resistance term"),
    ),
    describe_rig=describe_rig,
    without_coefficient=(
        "The results are for the whole exchanger.",
        'For one side, set tested = "hot" or "cold" under [exchanger], and give the shape of its passage.',
    ),
    draft=_DRAFT_HINTS,
)
