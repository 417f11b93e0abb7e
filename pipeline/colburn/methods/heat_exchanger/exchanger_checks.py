"""The checks on the results of an exchanger, and the assumptions of its reduction with their estimated biases."""

from dataclasses import replace

import numpy as np

from colburn.base.arrays import Array
from colburn.base.findings import Finding
from colburn.base.wording import join_words
from colburn.methods.heat_exchanger.arrangements import runs_by_arrangement
from colburn.methods.heat_exchanger.streams import (
    COLD,
    HOT,
    Stream,
    is_condensing,
    metered_streams,
    single_phase_streams,
    tested_and_other_stream,
    unscaled_film_resistance,
)
from colburn.physics.materials import FLUID_UNCERTAINTIES
from colburn.reduce.assumptions import NOT_ESTIMATED, Assumption, WarningThreshold
from colburn.reduce.calculation import Calculation
from colburn.reduce.checks import Checks

_MIN_CORRECTION_FACTOR = 0.75  # below which F is very sensitive to the temperatures


def check(checks: Checks) -> None:
    work = checks.rows
    for stream in single_phase_streams(work):
        _check_single_phase(checks, stream)
    checks.require(
        work[COLD.temperature_change_step] > 0,
        ["cold_outlet_temperature"],
        "the cold stream is not warmed. Are its inlet and outlet swapped?",
    )
    _check_temperature_cross(checks)
    _flag_small_temperature_changes(checks)
    _flag_columns_used_for_both_streams(checks)
    checks.flag_small_signal(
        "mean_temperature_difference",
        "The mean temperature difference",
        "To reach {target}, make it {factor} times as large.",
    )


def _flag_small_temperature_changes(checks: Checks) -> None:
    """Warn if a temperature change is uncertain that gives the duty, or a flow that the Wilson plot needs."""
    work, settings = checks.rows, checks.rows.rig.exchanger
    metered = metered_streams(work)
    remedy = "To reach {target}, make it {factor} times as large with a smaller flow."
    if len(metered) > 1:
        remedy = f"{remedy.removesuffix('.')}, or take the duty from the other stream."
    for stream in single_phase_streams(work):
        gives_duty = stream in metered and settings.duty in (stream.name, "mean")
        gives_flow = stream not in metered and stream in _streams_of_wilson_plot(work)
        if gives_duty or gives_flow:
            subject = f"The temperature change of the {stream.name} stream"
            checks.flag_small_signal(stream.temperature_change_step, subject, remedy)


def _streams_of_wilson_plot(work: Calculation) -> list[Stream]:
    """Return the streams whose flow and properties enter the Wilson plot."""
    settings = work.rig.exchanger
    if not settings.tested:
        return []
    if settings.other == "power-law":
        return [HOT, COLD]
    return [tested_and_other_stream(work)[0]]


def _flag_columns_used_for_both_streams(checks: Checks) -> None:
    """Warn if one column of a property is used for two streams, which are the same fluid at different temperatures."""
    work = checks.rows
    if is_condensing(work) or HOT.materials(work).fluid != COLD.materials(work).fluid:
        return
    in_wilson_plot = _streams_of_wilson_plot(work)
    by_volume = [stream for stream in (HOT, COLD) if stream.flow_names[1] in work.inputs]
    streams_by_property = {
        "density": by_volume,
        "viscosity": in_wilson_plot,
        "conductivity": in_wilson_plot,
        "specific_heat": {*metered_streams(work), *in_wilson_plot},
    }
    shared = [
        work.materials.label(name)
        for name, streams in streams_by_property.items()
        if len(streams) > 1 and work.materials.is_from_column(name)
    ]
    if shared:
        statement = f"The sheet's {join_words(shared)} is used for both streams, although their temperatures differ."
        remedy = (
            "If it is for one stream only, set fluid to a name of its own, and give its density, viscosity, "
            "conductivity and specific_heat under [properties]. Name the other stream's fluid with hot_fluid or "
            "cold_fluid under [exchanger]."
        )
        checks.findings.append(Finding("assumed", "warning", statement, remedy))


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
    outlet_inputs = ["cold_outlet_temperature", "hot_outlet_temperature", "hot_temperature", "steam_pressure"]
    if is_condensing(work):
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
    for name, runs in runs_by_arrangement(work).items():
        cause = (
            f"the temperatures are crossed further than is possible in a {name} exchanger. Check the sensors and the "
            "arrangement."
        )
        checks.require((factor > 0) | ~runs, outlet_inputs, cause)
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


def _heat_balance_bias(checks: Checks) -> Array | None:
    """Return the larger relative difference between the duty that was used and the duty of either stream."""
    work = checks.rows
    if "energy_balance" not in work:
        return None
    return np.maximum(np.abs(work["duty"] / work["hot_duty"] - 1), np.abs(work["duty"] / work["cold_duty"] - 1))


def _unchecked_heat_balance_bias(checks: Checks) -> Array | None:
    """Return NOT_ESTIMATED if only one duty is measured, so that nothing can show a loss of heat."""
    if "energy_balance" in checks.rows:
        return None
    return NOT_ESTIMATED


def _other_side_bias(checks: Checks) -> Array | None:
    """Return the relative change in 1/UA from run to run, if the other stream's film is half of the total."""
    work = checks.rows
    settings = work.rig.exchanger
    if not settings.tested:
        return None
    if is_condensing(work) or settings.other == "power-law":
        return NOT_ESTIMATED
    _, other = tested_and_other_stream(work)
    materials = other.materials(work)
    if materials.in_coolprop and materials.fluid == work.materials.fluid:  # its columns are then for the tested stream
        for name in FLUID_UNCERTAINTIES:
            materials = materials.without_column(name)
    resistance = unscaled_film_resistance(replace(work, materials=materials), other)
    resistance = np.broadcast_to(resistance, len(checks.included))
    return (resistance / resistance[checks.included].mean() - 1) / 2


ASSUMPTIONS = (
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
        name="heat balance",
        claim="No heat is assumed to be exchanged with the surroundings. With one measured duty this is not checked.",
        remedy="Insulate the exchanger, and measure the flow of both streams if you can.",
        bias=_unchecked_heat_balance_bias,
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
            "Keep the flow and temperature of the other stream constant. If it does not condense, you may instead set  "
            'other = "power-law"  under [exchanger].'
        ),
        bias=_other_side_bias,
        sign_unknown=True,
    ),
)
