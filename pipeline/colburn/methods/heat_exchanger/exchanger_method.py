"""The heat-exchanger method: UA between two streams, or between one stream and a condensing vapour.

    Q_h = C_h (T_h,in - T_h,out) and Q_c = C_c (T_c,out - T_c,in), with the capacity rates C = ṁ c_p (streams.py)
    Q = (Q_h + Q_c)/2, or one of the two if ``duty`` under [exchanger] says so; Q = Q_c if the hot side condenses
    LMTD = (ΔT_1 - ΔT_2)/ln(ΔT_1/ΔT_2), with ΔT_1 and ΔT_2 the terminal temperature differences
    UA = Q/(F LMTD)
    ε = Q/[C_min (T_h,in - T_c,in)]
    NTU = UA/C_min

F is 1 for counterflow, parallel flow and a condensing side. lmtd_correction.py gives it for the other arrangements.

If one side is ``tested``, its h comes from a Wilson plot of

    1/UA = 1/(h A) + R + b X

R is the constant wall, fouling and other-side thermal resistance. With other = "power-law", b X is the film resistance
of the other stream, with X = 1/[k (ṁ/μ)^0.8 Pr^(1/3)]. This module only computes the terms of that equation. R, b and
the correlation for h are fitted in fit/wilson.py and fit/regression.py.

Shared steps: reduce/geometry.py gives A, and L_c and the flow area of the tested side; reduce/flow.py gives the log
mean, and Re and Pr of the tested side.
"""

from dataclasses import replace

import numpy as np

from colburn.base.arrays import Array
from colburn.base.errors import InputError
from colburn.base.findings import Finding, Severity
from colburn.base.quantities import Quantity
from colburn.ingest.requirements import Input, Relation, Requirement, optional, require
from colburn.methods.heat_exchanger.lmtd_correction import correction_factor
from colburn.methods.heat_exchanger.streams import COLD, HOT, Stream, assign_fluids
from colburn.physics.fluids import pure_fluid, saturation_temperature
from colburn.reduce import flow, geometry, inputs
from colburn.reduce.assumptions import NOT_ESTIMATED, Assumption, WarningThreshold
from colburn.reduce.calculation import OVERALL_NUSSELT, Calculation, Preparation, Rig, SeriesResistance
from colburn.reduce.checks import Checks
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
_MIN_CORRECTION_FACTOR = 0.75  # below which F is very sensitive to the temperatures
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
        require(*HOT.input_alternatives, STEAM_PRESSURE, HOT_TEMPERATURE),
        require(*COLD.input_alternatives),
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
    elif not settings.arrangement:
        raise InputError(
            'the arrangement is missing. Choose "counterflow", "parallel", "shell-and-tube" or "crossflow".',
            key=("exchanger", "arrangement"),
        )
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


def _condenses(work: Calculation) -> bool:
    """Return whether the hot side is a condensing vapour."""
    return _HOT_IN not in work


def _hot_temperatures(work: Calculation) -> tuple[Array, Array]:
    """Return the hot inlet and outlet temperatures. On a condensing side both are the saturation temperature."""
    if not _condenses(work):
        return HOT.temperatures(work)
    if "steam_pressure" in work:
        vapour = pure_fluid(work.rig.exchanger.hot_fluid or "") or "Water"
        work.step("hot_temperature", "T_h = T_{sat}(p_h)", saturation_temperature(vapour, work["steam_pressure"]), "K")
    return work["hot_temperature"], work["hot_temperature"]


def _terminal_differences(work: Calculation, hot_in: Array, hot_out: Array) -> tuple[Array, Array]:
    """Compute the temperature difference between the streams at each end. Only parallel flow pairs the two inlets."""
    cold_in, cold_out = COLD.temperatures(work)
    if _condenses(work):
        first_equation, first = "ΔT_1 = T_h − T_{c,out}", hot_in - cold_out
        second_equation, second = "ΔT_2 = T_h − T_{c,in}", hot_out - cold_in
    elif work.rig.exchanger.arrangement == "parallel":
        first_equation, first = "ΔT_1 = T_{h,in} − T_{c,in}", hot_in - cold_in
        second_equation, second = "ΔT_2 = T_{h,out} − T_{c,out}", hot_out - cold_out
    else:
        first_equation, first = "ΔT_1 = T_{h,in} − T_{c,out}", hot_in - cold_out
        second_equation, second = "ΔT_2 = T_{h,out} − T_{c,in}", hot_out - cold_in
    work.step("terminal_difference_1", first_equation, first, "K")
    work.step("terminal_difference_2", second_equation, second, "K")
    return first, second


def _mean_temperature_difference(work: Calculation, hot_in: Array, hot_out: Array) -> Array:
    first, second = _terminal_differences(work, hot_in, hot_out)
    difference = work.step("LMTD", "ΔT_{lm} = {ΔT_1 − ΔT_2}/{ln(ΔT_1/ΔT_2)}", flow.log_mean(first, second), "K")
    equation = "ΔT = ΔT_{lm}"
    arrangement = work.rig.exchanger.arrangement
    if arrangement in ("shell-and-tube", "crossflow") and not _condenses(work):
        factor = correction_factor(arrangement, hot_in, hot_out, *COLD.temperatures(work))
        difference = difference * work.symbol_step("LMTD_correction_factor", "F", factor)
        equation = "ΔT = F ΔT_{lm}"
    return work.step("mean_temperature_difference", equation, difference, "K", track=True)


def _duty(work: Calculation) -> Array:
    if _condenses(work):
        return work.step("duty", "Q = Q_c", COLD.duty(work), "W", track=True)
    hot_duty, cold_duty = HOT.duty(work), COLD.duty(work)
    work.step("energy_balance", "{Q_c}/{Q_h}", cold_duty / hot_duty, track=True)
    if work.rig.exchanger.duty == "hot":
        equation, duty = "Q = Q_h", hot_duty
    elif work.rig.exchanger.duty == "cold":
        equation, duty = "Q = Q_c", cold_duty
    else:
        equation, duty = "Q = {Q_h + Q_c}/{2}", (hot_duty + cold_duty) / 2
    return work.step("duty", equation, duty, "W", track=True)


def _unscaled_film_resistance(work: Calculation, stream: Stream) -> Array:
    """Return 1/[k (ṁ/μ)^0.8 Pr^(1/3)], to which the film resistance of a turbulent stream is proportional."""
    viscosity = stream.bulk_property(work, "viscosity")
    conductivity = stream.bulk_property(work, "conductivity")
    prandtl = viscosity * stream.bulk_property(work, "specific_heat") / conductivity
    return 1 / (conductivity * (stream.mass_flow(work) / viscosity) ** 0.8 * np.cbrt(prandtl))


def _tested_and_other_stream(work: Calculation) -> tuple[Stream, Stream]:
    if work.rig.exchanger.tested == "hot":
        return HOT, COLD
    return COLD, HOT


def _wilson_plot_terms(work: Calculation) -> None:
    """Compute Re and Pr of the tested side, and the terms of the Wilson plot in dimensionless form.

    Multiplying 1/UA = 1/(h A) + R + b X by G = k A/L_c gives 1/Nu_o = 1/Nu + R G + b X G, with Nu_o = UA/G. The step
    "resistance" holds G, which multiplies R. The step "other_stream" holds X G, which multiplies b.
    """
    tested, other = _tested_and_other_stream(work)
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
        work.step("other_stream", equation, conductance * _unscaled_film_resistance(work, other), track=True)
        work.series_resistances.append(_OTHER_STREAM)


def compute(work: Calculation) -> None:
    hot_in, hot_out = _hot_temperatures(work)
    duty = _duty(work)
    difference = _mean_temperature_difference(work, hot_in, hot_out)
    conductance = work.step("UA", "UA = {Q}/{ΔT}", duty / difference, "W/K", track=True)
    if _condenses(work):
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
    if _condenses(work):
        return f"Cold stream {cold}; the hot side condenses."
    return f"Hot stream {hot} and cold stream {cold}; {work.rig.exchanger.arrangement}."


def check(checks: Checks) -> None:
    work = checks.rows
    streams = [HOT, COLD]
    if _condenses(work):
        streams = [COLD]
    for stream in streams:
        _check_single_phase(checks, stream)
    checks.require(
        work[COLD.temperature_change_step] > 0,
        [_COLD_OUT],
        "the cold stream is not warmed. Are its inlet and outlet swapped?",
    )
    _check_temperature_cross(checks)
    for stream in streams:
        if work.rig.exchanger.duty in (stream.name, "mean"):
            checks.flag_small_signal(
                stream.temperature_change_step,
                f"The temperature change of the {stream.name} stream",
                "To reach {target}, make it {factor} times as large with a smaller flow, or "
                "take the duty from the other stream.",
            )
    checks.flag_small_signal(
        "mean_temperature_difference",
        "The mean temperature difference",
        "To reach {target}, make it {factor} times as large.",
    )


def _check_single_phase(checks: Checks, stream: Stream) -> None:
    """Check the inlet and outlet of a stream, with that stream's own fluid and pressure."""
    work = checks.rows
    stream_work = Calculation(
        inputs={"pressure": stream.pressure(work)}, rig=work.rig, materials=stream.materials(work)
    )
    names = (f"{stream.name}_inlet_temperature", f"{stream.name}_outlet_temperature")
    replace(checks, rows=stream_work).require_single_phase({name: work[name] for name in names})


def _check_temperature_cross(checks: Checks) -> None:
    """Refuse outlet temperatures that this arrangement cannot reach, and warn if F is low."""
    work = checks.rows
    outlet_inputs = [_COLD_OUT, _HOT_OUT, "hot_temperature", "steam_pressure"]
    if _condenses(work):
        cause = "the temperatures are crossed: the cold stream leaves warmer than the steam. Is the pressure absolute?"
    else:
        cause = (
            "the temperatures are crossed: in parallel flow the cold stream cannot leave warmer than the hot one. Is "
            "this counterflow?"
        )
    smaller_difference = np.minimum(work["terminal_difference_1"], work["terminal_difference_2"])
    checks.require(smaller_difference > 0, outlet_inputs, cause)
    if "LMTD_correction_factor" not in work:
        return
    factor = work["LMTD_correction_factor"]
    checks.require(
        factor > 0,
        outlet_inputs,
        f"the temperatures are crossed further than is possible in a {work.rig.exchanger.arrangement} exchanger. Check "
        "the sensors and the arrangement.",
    )
    remedy = "Use larger flows, so that the temperature of each stream changes less."
    # The statement is given the largest number, so 1/F selects the lowest F.
    checks.flag(
        "large-correction", factor < _MIN_CORRECTION_FACTOR, 1 / factor, _describe_low_correction_factor, remedy
    )


def _describe_low_correction_factor(reciprocal: float) -> str:
    return (
        f"The LMTD correction factor F is as low as {1 / reciprocal:.2f}, so a small error in a temperature causes a "
        "large error in UA."
    )


def _heat_balance_bias(checks: Checks) -> Array:
    """Return the larger relative difference between the duty that was used and the duty of either stream."""
    work = checks.rows
    if _condenses(work):
        return NOT_ESTIMATED
    return np.maximum(np.abs(work["duty"] / work["hot_duty"] - 1), np.abs(work["duty"] / work["cold_duty"] - 1))


def _other_side_bias(checks: Checks) -> Array | None:
    """Return the relative change in 1/UA from run to run, if the other stream's film is half of the total."""
    work = checks.rows
    settings = work.rig.exchanger
    if not settings.tested:
        return None
    if _condenses(work) or settings.other == "power-law":
        return NOT_ESTIMATED
    _, other = _tested_and_other_stream(work)
    resistance = np.broadcast_to(_unscaled_film_resistance(work, other), len(checks.included))
    return (resistance / resistance[checks.included].mean() - 1) / 2


_ASSUMPTIONS = (
    Assumption(
        name="heat balance",
        claim="No heat is assumed to be exchanged with the surroundings, so both streams have the same duty.",
        basis="If the duty of either stream alone is the true one",
        remedy="Check the insulation, the flow meters and the mixing at the outlets, or set duty under [exchanger].",
        bias=_heat_balance_bias,
        sign_unknown=True,
        threshold=WarningThreshold(
            code="energy-balance",
            criterion=lambda checks: 100 * np.abs(checks.rows.get("energy_balance", 1.0) - 1),
            limit=10,
            statement="The duties of the two streams differ by up to {} %.",
        ),
    ),
    Assumption(
        name="uniform coefficient",
        claim="The overall coefficient U and the specific heats are assumed to be uniform along the exchanger.",
        remedy="Keep the temperature change of each stream small compared with the difference between the streams.",
    ),
    Assumption(
        name="other side",
        claim="The other side's thermal resistance is assumed to be constant, or to follow the chosen power law.",
        basis="If the other stream's film is half of the total resistance, and varies with its flow",
        remedy=(
            'Keep the flow and temperature of the other stream constant, or set  other = "power-law"  under '
            "[exchanger]."
        ),
        bias=_other_side_bias,
        sign_unknown=True,
    ),
)

_DRAFT_HINTS = DraftHints(
    words="exchanger warmetauscher warmeubertrager echangeur intercambiador trocador 换热器",
    needs_shape=False,
    usual_fluid="water",
    keys=(
        KeyHint(
            key="arrangement",
            table="exchanger",
            choices=("counterflow", "parallel", "shell-and-tube", "crossflow"),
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
    summary="Heat passes from a hot stream to a cold one. The duty and the mean temperature difference give UA.",
    accepts_shape=lambda shape: shape.is_passage or not shape.has_references,
    requirements=requirements,
    compute=compute,
    check=check,
    assumptions=_ASSUMPTIONS,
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
