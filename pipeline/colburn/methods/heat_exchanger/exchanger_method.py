"""A heat exchanger between two streams, or between one stream and a condensing vapour."""

from dataclasses import replace

import numpy as np

from colburn.base.arrays import Array
from colburn.base.errors import InputError
from colburn.base.findings import Finding
from colburn.ingest.requirements import Input, Relation, Requirement, optional, require
from colburn.methods.heat_exchanger.lmtd_correction import correction_factor
from colburn.methods.heat_exchanger.streams import COLD, HOT, Stream
from colburn.physics.fluids import pure_fluid, saturation_temperature
from colburn.reduce import flow, geometry, inputs
from colburn.reduce.assumptions import NOT_ESTIMATED, Assumption, WarningThreshold
from colburn.reduce.calculation import OVERALL, Calculation, Preparation, Rig
from colburn.reduce.checks import Checks
from colburn.reduce.inputs import AREA
from colburn.reduce.method import Method

STEAM_PRESSURE = Input(
    name="steam_pressure",
    unit="Pa",
    symbol="p_h",
    help="Absolute, of a condensing side.",
    aliases=("p_steam", "steam"),
    low=700.0,
    high=2.2e7,
    usual_unit="kPa",
    absolute=True,
)
HOT_TEMPERATURE = inputs.temperature(
    "hot_temperature", symbol="T_h", help="Of a condensing side.", aliases=("T_steam", "steam temperature", "T_sat")
)
_HOT_IN, _HOT_OUT = "hot_inlet_temperature", "hot_outlet_temperature"
_COLD_IN, _COLD_OUT = "cold_inlet_temperature", "cold_outlet_temperature"


def needs(rig: Rig) -> list[Requirement]:
    shape = rig.shape
    if rig.exchanger.tested and not shape.is_passage:
        raise InputError('[exchanger] tested: it needs the passage of that stream, as in  shape = "tube".')
    sizes = [require(*geometry.alternatives(size)) for size in (shape.characteristic_length, shape.flow_area) if size]
    return [
        *([*sizes, *geometry.surface(shape)] if rig.exchanger.tested else geometry.dimensions(shape)),
        require(*HOT.ways, STEAM_PRESSURE, HOT_TEMPERATURE),
        require(*COLD.ways),
        *map(optional, (inputs.PRESSURE, HOT.own_pressure, COLD.own_pressure)),
    ]


def relations(rig: Rig) -> list[Relation]:
    """Streams that are swapped are called that, and nothing else."""
    four = (_HOT_IN, _HOT_OUT, _COLD_IN, _COLD_OUT)
    return [
        Relation(
            (_HOT_IN, _COLD_IN),
            np.greater,
            "the hot inlet, {0}, is not above the cold inlet, {1}. Are the streams swapped?",
        ),
        Relation(
            (_HOT_OUT, _HOT_IN, _COLD_IN),
            lambda outlet, inlet, cold: (outlet < inlet) | (inlet <= cold),
            "the hot stream leaves at {0}, no cooler than it enters, {1}. Are its inlet and outlet swapped?",
        ),
        Relation(
            (_COLD_OUT, _COLD_IN, _HOT_IN),
            lambda outlet, inlet, hot: (outlet > inlet) | (hot <= inlet),
            "the cold stream leaves at {0}, no warmer than it enters, {1}. Are its inlet and outlet swapped?",
        ),
        Relation(
            four,
            lambda hot_in, hot_out, cold_in, cold_out: (
                ((hot_out > cold_in) & (cold_out < hot_in)) | (hot_in <= cold_in)
            ),
            "the temperatures are crossed: from {0} to {1}, and from {2} to {3}, one stream passes the other's inlet. "
            "Check the sensors.",
        ),
    ]


def _condenses(work: Calculation) -> bool:
    return _HOT_IN not in work


def prepare(given: Preparation) -> None:
    options, condensing = given.rig.exchanger, _HOT_IN not in given.inputs
    if not (condensing or options.arrangement):
        raise InputError(
            '[exchanger] arrangement is missing. Choose "counterflow", "parallel", "shell-and-tube" or "crossflow".'
        )
    for key, value in {"duty": "hot", "tested": "hot", "other": "power-law"}.items():
        if condensing and getattr(options, key) == value:
            raise InputError(f'[exchanger] {key}: "{value}" needs the hot stream\'s flow, but that side condenses.')
    unnamed = [side for side in ("hot", "cold")[condensing:] if not getattr(options, f"{side}_fluid")]
    if unnamed and "fluid" not in given.rig.settled:
        message = (
            f"No fluid is named for the {' or the '.join(unnamed)} stream, so air is taken. Set fluid if it is not."
        )
        given.findings.append(Finding("assumed", "warning" if len(unnamed) > 1 else "note", message))


def _hot_ends(work: Calculation) -> tuple[Array, Array]:
    if "steam_pressure" in work and _condenses(work):
        vapour = pure_fluid(work.rig.exchanger.hot_fluid or "") or "Water"
        work.step("hot_temperature", "T_h = T_{sat}(p_h)", saturation_temperature(vapour, work["steam_pressure"]), "K")
    return (work["hot_temperature"],) * 2 if _condenses(work) else HOT.ends(work)


def _mean_difference(work: Calculation, hot_in: Array, hot_out: Array) -> Array:
    (cold_in, cold_out), arrangement = COLD.ends(work), work.rig.exchanger.arrangement
    ends = {"T_{h,in} − T_{c,out}": hot_in - cold_out, "T_{h,out} − T_{c,in}": hot_out - cold_in}
    if _condenses(work):
        ends = dict(zip(("T_h − T_{c,out}", "T_h − T_{c,in}"), ends.values(), strict=True))
    elif arrangement == "parallel":
        ends = {"T_{h,in} − T_{c,in}": hot_in - cold_in, "T_{h,out} − T_{c,out}": hot_out - cold_out}
    first, second = (
        work.step(f"{name}_end_difference", f"ΔT_{number} = {equation}", value, "K")
        for number, name, (equation, value) in zip("12", ("first", "second"), ends.items(), strict=True)
    )
    equation, mean = "{ΔT_1 − ΔT_2}/{ln(ΔT_1/ΔT_2)}", flow.log_mean(first, second)
    if arrangement in ("shell-and-tube", "crossflow") and not _condenses(work):
        factor = correction_factor(arrangement, hot_in, hot_out, cold_in, cold_out)
        equation, mean = f"F {equation}", mean * work.step("correction_factor", "F", factor)
    return work.step("temperature_difference", f"ΔT = {equation}", mean, "K", track=True)


def _duty(work: Calculation) -> Array:
    if _condenses(work):
        return work.step("duty", "Q = Q_c", COLD.duty(work), "W", track=True)
    hot, cold = HOT.duty(work), COLD.duty(work)
    work.step("energy_balance", "{Q_c}/{Q_h}", cold / hot, track=True)
    choices = {"mean": ("Q = {Q_h + Q_c}/{2}", (hot + cold) / 2), "hot": ("Q = Q_h", hot), "cold": ("Q = Q_c", cold)}
    return work.step("duty", *choices[work.rig.exchanger.duty], "W", track=True)


def _film_resistance(work: Calculation, stream: Stream) -> Array:
    """That of a turbulent stream, but for a constant: 1/(k (ṁ/μ)^0.8 Pr^(1/3))."""
    viscosity, k, cp = (stream.at_bulk(work, name) for name in ("viscosity", "conductivity", "specific_heat"))
    return 1 / (k * (stream.mass_flow(work) / viscosity) ** 0.8 * np.cbrt(viscosity * cp / k))


def _tested_and_other(work: Calculation) -> tuple[Stream, Stream]:
    return (HOT, COLD) if work.rig.exchanger.tested == "hot" else (COLD, HOT)


def _tested_side(work: Calculation) -> None:
    """1/UA = 1/(h A) + R + b X, made dimensionless: 1/Nu_o = 1/Nu + R G + b X G, with G = k A/L_c."""
    tested, other = _tested_and_other(work)
    letter = tested.letter
    work.step(
        "property_temperature",
        f"T_b = {{T_{{{letter},in}} + T_{{{letter},out}}}}/{{2}}",
        sum(tested.ends(work)) / 2,
        "K",
    )
    if tested.own_pressure.name in work:
        work.step("pressure", f"p = p_{letter}", tested.pressure(work), "Pa")
    geometry.characteristic_length(work)
    geometry.note_size(work, "open_area", "A_c", work.rig.shape.flow_area, "m²", of_all=True)
    speed = tested.mass_flow(work) / (work.property("density") * work["open_area"])
    work.step("speed", f"u = {{ṁ_{letter}}}/{{ρ A_c}}", speed, "m/s")
    flow.heat_groups(work)
    conductance = work["conductivity"] * work["area"] / work["characteristic_length"]
    work.step("resistance", "G = {k A}/{L_c}", conductance, "W/K", track=True)
    work.step(OVERALL, "Nu_o = {UA}/{G}", work["UA"] / conductance, track=True)
    work.series = ["resistance"]
    if work.rig.exchanger.other == "power-law":
        equation = (
            f"X = {{G}}/{{k_{other.letter} (ṁ_{other.letter}/μ_{other.letter})^{{0.8}} Pr_{other.letter}^{{1/3}}}}"
        )
        work.step("other_stream", equation, conductance * _film_resistance(work, other), track=True)
        work.series.append("other_stream")


def compute(work: Calculation) -> None:
    hot_in, hot_out = _hot_ends(work)
    duty = _duty(work)
    overall = work.step("UA", "UA = {Q}/{ΔT}", duty / _mean_difference(work, hot_in, hot_out), "W/K", track=True)
    least = np.minimum(work["cold_capacity_rate"], work.get("hot_capacity_rate", np.inf))
    work.step("least_capacity_rate", "C_{min}", least, "W/K")
    equation = f"ε = {{Q}}/{{C_{{min}} ({'T_h' if _condenses(work) else 'T_{h,in}'} − T_{{c,in}})}}"
    work.step("effectiveness", equation, duty / (least * (hot_in - work[_COLD_IN])), track=True)
    work.step("NTU", "NTU = {UA}/{C_{min}}", overall / least, track=True)
    geometry.note_size(work, AREA.name, "A", work.rig.shape.area, "m²", of_all=True)
    if "area" in work:
        work.step("U", "U = {UA}/{A}", overall / work["area"], "W/(m² K)", track=True)
    if work.rig.exchanger.tested:
        _tested_side(work)


def check(checks: Checks) -> None:
    work = checks.rows
    for stream in (COLD,) if _condenses(work) else (HOT, COLD):
        own = Calculation(inputs={"pressure": stream.pressure(work)}, rig=work.rig, materials=stream.materials(work))
        names = (f"{stream.name}_{end}_temperature" for end in ("inlet", "outlet"))
        replace(checks, rows=own).single_phase({name: work[name] for name in names})
    hot = [_HOT_OUT, "hot_temperature", "steam_pressure"]
    checks.require(
        work["cold_change"] > 0, [_COLD_OUT], "the cold stream is not warmed. Are its inlet and outlet swapped?"
    )
    cause = (
        "the temperatures are crossed: the cold stream leaves warmer than the steam. Is the pressure absolute?"
        if _condenses(work)
        else "the temperatures are crossed: in parallel flow the cold stream cannot leave warmer than the hot one. Is "
        "this counterflow?"
    )
    checks.require(
        np.minimum(work["first_end_difference"], work["second_end_difference"]) > 0, [_COLD_OUT, *hot], cause
    )
    if "correction_factor" in work:
        cause = (
            f"the temperatures are crossed further than a {work.rig.exchanger.arrangement} exchanger can cross them."
        )
        checks.require(work["correction_factor"] > 0, [_COLD_OUT, *hot], cause)
        checks.flag(
            "large-correction",
            work["correction_factor"] < 0.75,
            1 / work["correction_factor"],
            lambda x: f"F is as low as {1 / x:.2f}, where a small error in a temperature is a large one in UA.",
        )
    for side in (
        side for side in ("hot", "cold") if f"{side}_change" in work and work.rig.exchanger.duty in (side, "mean")
    ):
        cure = "make it {} times as large with a smaller flow, or rest the duty on the other stream"
        checks.signal(f"{side}_change", f"The {side} stream's change in temperature", cure)
    checks.signal("temperature_difference", "The mean temperature difference", "make it {} times as large")


def _imbalance(checks: Checks) -> Array:
    work = checks.rows
    if _condenses(work):
        return NOT_ESTIMATED
    return np.maximum(*(np.abs(work["duty"] / work[name] - 1) for name in ("hot_duty", "cold_duty")))


def _other_side(checks: Checks) -> Array | None:
    work, options = checks.rows, checks.rows.rig.exchanger
    if not options.tested:
        return None
    if _condenses(work) or options.other == "power-law":
        return NOT_ESTIMATED
    film = np.broadcast_to(_film_resistance(work, _tested_and_other(work)[1]), len(checks.included))
    return (film / film[checks.included].mean() - 1) / 2


_ASSUMPTIONS = (
    Assumption(
        name="heat balance",
        claim="No heat is taken to pass to the surroundings, so that both streams have one duty.",
        basis="If either stream's duty is the true one",
        remedy="Check the insulation, the flow meters and the mixing at the outlets; or choose duty under [exchanger].",
        bias=_imbalance,
        sign_unknown=True,
        threshold=WarningThreshold(
            code="energy-balance",
            measure=lambda checks: 100 * np.abs(checks.rows.get("energy_balance", 1.0) - 1),
            limit=10,
            text="The two streams' duties differ by up to {} %.",
        ),
    ),
    Assumption(
        name="uniform coefficient",
        claim="U and the specific heats are taken to be the same all along the exchanger.",
        remedy="Keep each stream's change in temperature small beside the difference between them.",
    ),
    Assumption(
        name="other side",
        claim="The other side's resistance is taken to be constant, or to follow its stated law.",
        basis="If half of the whole resistance is the other stream's film, and that follows its flow",
        remedy='Hold the other stream\'s flow and temperature, or set  other = "power-law"  under [exchanger].',
        bias=_other_side,
        sign_unknown=True,
    ),
)

METHOD = Method(
    name="heat-exchanger",
    summary="Heat passes from a hot stream to a cold one. The duty and the mean temperature difference give UA.",
    accepts_shape=lambda shape: shape.is_passage or not shape.is_known,
    requirements=needs,
    compute=compute,
    check=check,
    assumptions=_ASSUMPTIONS,
    relations=relations,
    prepare=prepare,
    keys=("exchanger",),
    results=("UA", "U", "effectiveness", "NTU", "duty", "hot_duty", "cold_duty", "energy_balance"),
)
