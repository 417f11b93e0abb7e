"""The heat-exchanger method and the Wilson plot, against ht and simulated exchangers."""

import ht
import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import colburn
from benchmarks import rigs
from colburn.methods.heat_exchanger.lmtd_correction import correction_factor
from tests.helpers import campaign, codes, finding, one_run, properties, refusal

HT_SUBTYPES = {"counterflow": "counterflow", "parallel": "parallel", "shell-and-tube": "S&T", "crossflow": "crossflow"}
STREAMS = {
    "hot_mass_flow": "0.1 kg/s",
    "cold_mass_flow": "0.2 kg/s",
    "hot_inlet_temperature": "80 degC",
    "hot_outlet_temperature": "50 degC",
    "cold_inlet_temperature": "20 degC",
    "cold_outlet_temperature": "35 degC",
}
NO_HOT_STREAM = dict.fromkeys(("hot_mass_flow", "hot_inlet_temperature", "hot_outlet_temperature"))


def exchanger(changes=(), properties=(), **keys):
    options = {"arrangement": "counterflow"} | keys
    options = {key: value for key, value in options.items() if value}
    return campaign(
        "heat-exchanger", "custom", STREAMS, changes, fluid="water", exchanger=options, properties=dict(properties)
    )


def warning_messages(result):
    return [entry.message for entry in result.findings if entry.severity == "warning"]


@pytest.mark.parametrize("arrangement", HT_SUBTYPES)
def test_each_arrangement_recovers_the_ua_from_which_its_outlets_were_computed(arrangement):
    effectiveness = ht.effectiveness_from_NTU(1.5, 0.5, HT_SUBTYPES[arrangement])
    changes = {
        "hot_outlet_temperature": f"{80 - 60 * effectiveness} degC",
        "cold_outlet_temperature": f"{20 + 30 * effectiveness} degC",
        "area": "0.5 m^2",
    }
    run = one_run(exchanger(changes, {"specific_heat": "4000 J/(kg K)"}, arrangement=arrangement))
    assert run[["UA", "U", "NTU", "effectiveness"]].tolist() == approx([600, 1200, 1.5, effectiveness], rel=1e-6)
    assert "h_m" not in run


@given(st.floats(0.05, 8), st.floats(0.02, 1), st.booleans())
def test_the_crossflow_factor_agrees_with_ht(ntu, capacity_ratio, hot_has_minimum_capacity):
    effectiveness = ht.effectiveness_from_NTU(ntu, capacity_ratio, "crossflow")
    if hot_has_minimum_capacity:
        hot_drop, cold_rise = effectiveness, effectiveness * capacity_ratio
    else:
        hot_drop, cold_rise = effectiveness * capacity_ratio, effectiveness
    rounded_ratio = capacity_ratio if capacity_ratio < 0.999999 else 1  # ht's general formula is 0/0 at 1
    counterflow_ntu = ht.NTU_from_effectiveness(effectiveness, rounded_ratio, "counterflow")
    assert correction_factor("crossflow", 1.0, 1 - hot_drop, 0.0, cold_rise) == approx(counterflow_ntu / ntu, rel=1e-4)


def test_the_shell_factor_agrees_with_ht_at_equal_capacities():
    assert correction_factor("shell-and-tube", 100.0, 70.0, 20.0, 50.0) == approx(ht.F_LMTD_Fakheri(100, 70, 20, 50))


def test_steam_is_at_its_saturation_temperature_and_needs_no_arrangement():
    steam = PropsSI("T", "P", 2e5, "Q", 1, "Water")
    run = one_run(exchanger(NO_HOT_STREAM | {"steam_pressure": "2 bar"}, arrangement=None, hot_fluid="steam"))
    assert run["NTU"] == approx(np.log((steam - 293.15) / (steam - 308.15)))
    assert run["UA"] == approx(run["NTU"] * 0.2 * 4180.7, rel=3e-4)


def test_each_stream_has_its_own_fluid_and_a_volume_flow_is_metered_at_the_inlet():
    settings = exchanger({"hot_mass_flow": None, "hot_volume_flow": "100 L/s"}, hot_fluid="air", duty="hot")
    result = colburn.analyse(settings)
    heat = 0.1 * properties("Air", 353.15)[0] * properties("Air", 338.15)[3] * 30
    assert result.runs["UA"].item() == approx(heat / (15 / np.log(45 / 30)), rel=1e-4)
    assert result.runs["u_UA"].item() / result.runs["UA"].item() == approx(np.hypot(0.001, 0.002), rel=1e-3)
    assert "energy-balance" in codes(result, "warning")


def test_two_streams_with_no_named_fluid_give_a_warning_that_air_is_assumed():
    settings = exchanger()
    del settings["fluid"]
    assert any("air is assumed" in message for message in warning_messages(colburn.analyse(settings)))


@pytest.mark.parametrize(
    ("changes", "keys", "words"),
    [
        ({"hot_inlet_temperature": "10 degC", "hot_outlet_temperature": "15 degC"}, {}, "streams swapped"),
        ({"hot_outlet_temperature": "85 degC"}, {}, "inlet and outlet swapped"),
        ({"cold_outlet_temperature": "82 degC"}, {}, "crossed"),
        ({"cold_outlet_temperature": "55 degC"}, {"arrangement": "parallel"}, "crossed: in parallel flow"),
        ({"cold_outlet_temperature": "75 degC"}, {"arrangement": "shell-and-tube"}, "crossed further"),
        (NO_HOT_STREAM | {"hot_temperature": "30 degC"}, {}, "warmer than the steam"),
        (NO_HOT_STREAM | {"hot_temperature": "99 degC"}, {"duty": "hot"}, "that side condenses"),
        ({"hot_inlet_temperature": "120 degC"}, {}, "boil"),
        ({}, {"arrangement": None}, "arrangement is missing"),
        ({}, {"tested": "hot"}, "passage"),
    ],
)
def test_an_impossible_exchanger_is_refused_with_its_cause(changes, keys, words):
    assert words in refusal(exchanger(changes, **keys))


def exact_double_pipe(**options):
    lab = rigs.Lab(0, exact_properties=True)
    read = lab.read
    lab.read = lambda name, truth, unit, *errors, **_: read(name, truth, unit)
    return rigs.double_pipe(lab, **options)


@pytest.mark.parametrize("shell", [0.0, 0.1])
def test_a_wilson_plot_recovers_the_tube_and_the_other_resistances(shell):
    result = colburn.analyse(*exact_double_pipe(shell=shell))
    wilson = result.to_dict()["wilson"]
    assert (result.fit.C.value, result.fit.m.value) == (approx(0.023, rel=0.02), approx(0.8, abs=0.002))
    assert wilson["resistance"]["value"] == approx(rigs.WALL_AND_SHELL, rel=0.003)
    assert wilson.get("other_stream", {"value": 0})["value"] == approx(shell, rel=0.01)
    assert result.runs["Nu"].tolist() == approx(rigs.WILSON(result.runs["Re"], result.runs["Pr"]).tolist(), rel=0.005)


def test_a_prediction_from_a_wilson_plot_recovers_the_h_of_the_tube():
    settings, runs = exact_double_pipe()
    point = {"velocity": "3 m/s", "length": "8 mm", "fluid_temperature": "300 K"}
    density, viscosity, k, cp = properties("Water", 300)
    prediction = colburn.analyse(settings | {"predict": [point]}, runs=runs).to_dict()["predictions"][0]
    assert prediction["h"]["value"] == approx(
        rigs.WILSON(density * 0.024 / viscosity, viscosity * cp / k) * k / 0.008, rel=0.003
    )


def test_a_narrow_range_of_flows_gives_a_warning_that_the_resistances_are_not_separated():
    settings, runs = rigs.double_pipe(rigs.Lab(0), runs=40)
    result = colburn.analyse(settings, runs=runs[-8:])
    assert any("cannot separate" in message for message in warning_messages(result))


def test_a_negative_resistance_is_reported():
    # UA rises faster with the flow than the fixed m allows.
    flow = np.geomspace(0.05, 0.4, 6)
    outlet = 100 - 80 * np.exp(-4000 * flow**0.95 / (flow * 4180))
    runs = pd.DataFrame({"cold flow [kg/s]": flow, "cold in [degC]": 20, "cold out [degC]": outlet})
    inputs = {"diameter": "10 mm", "length": "2 m", "hot_temperature": "100 degC"}
    settings = campaign("heat-exchanger", "tube", inputs, fluid="water", exchanger={"tested": "cold"}, fit={"m": 0.8})
    assert "is negative" in finding(colburn.analyse(settings, runs=runs), "negative-resistance").message


@pytest.mark.slow
@pytest.mark.parametrize("runs", [2, 14])
def test_the_report_is_written_with_and_without_a_wilson_plot(here, runs):
    settings, frame = rigs.double_pipe(rigs.Lab(0), runs=runs)
    colburn.analyse(settings, runs=frame, monte_carlo=100).write(here / "out")
    assert (here / "out/figures/wilson.png").exists() == (runs == 14)
    assert "UA [W/K]" in (here / "out/runs.csv").read_text(encoding="utf-8")
