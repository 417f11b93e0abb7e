"""Exchangers whose sheet gives the arrangement or a property, or the flow of only one stream."""

import ht
import numpy as np
import pandas as pd
import pytest
from pytest import approx

import colburn
from benchmarks import rigs
from tests.helpers import cli, codes, properties, refusal
from tests.report import reading

SUBTYPES = {"counterflow": "counterflow", "parallel": "parallel", "shell-and-tube": "S&T", "crossflow": "crossflow"}
HOT_FLOW, COLD_FLOW = "hot flow [kg/s]", "cold flow [kg/s]"
FROM_COLUMN = {"column": "mode"}


def simulated(arrangements=("counterflow",), cold_flow=0.2, ua=600.0):
    """Return runs whose outlets follow from ht's effectiveness, with 0.1 kg/s of hot water and c_p = 4000 J/(kg K)."""
    rows = []
    for arrangement, flow, conductance in np.broadcast(arrangements, cold_flow, ua):
        smaller, larger = sorted([400, 4000 * flow])
        duty = 60 * smaller * ht.effectiveness_from_NTU(conductance / smaller, smaller / larger, SUBTYPES[arrangement])
        rows.append([str(arrangement), 0.1, 80, 80 - duty / 400, flow, 20, 20 + duty / (4000 * flow)])
    headers = ["mode", HOT_FLOW, "hot in [degC]", "hot out [degC]", COLD_FLOW, "cold in [degC]", "cold out [degC]"]
    return pd.DataFrame(rows, columns=headers)


def exchanger(options=(), **keys):
    options = {"arrangement": "counterflow"} | dict(options)
    stated = {"specific_heat": "4000 J/(kg K)"}
    return {"method": "heat-exchanger", "fluid": "water", "properties": stated, "exchanger": options} | keys


def mentions(result, words, severity=None):
    return [entry for entry in result.findings if words in entry.message and severity in (None, entry.severity)]


def test_each_run_has_the_mean_difference_of_its_own_arrangement():
    result = colburn.analyse(exchanger({"arrangement": FROM_COLUMN}), runs=simulated(list(SUBTYPES)))
    assert result.runs["UA"].tolist() == approx([600] * 4, rel=1e-6)


@pytest.mark.parametrize(
    ("arrangement", "spellings"),
    [
        ("counterflow", ["counter", "Counter-Current", "COUNTER FLOW", "countercurrent flow", "Gegenstrom"]),
        ("parallel", ["Parallel", "co-current", "parallel flow", "Cocurrent", "concurrent", "co-flow"]),
        ("crossflow", ["Cross flow", "cross"]),
        ("shell-and-tube", ["Shell & Tube", "shell and tube"]),
    ],
)
def test_the_usual_spellings_are_read(arrangement, spellings):
    runs = simulated([arrangement] * len(spellings)).assign(mode=spellings)
    result = colburn.analyse(exchanger({"arrangement": FROM_COLUMN}), runs=runs)
    assert result.runs["UA"].tolist() == approx([600] * len(spellings), rel=1e-6)


@pytest.mark.parametrize(("cell", "words"), [("CC", '"CC" is not a known flow arrangement'), ("", "the cell is empty")])
def test_another_text_is_refused_at_its_cell_unless_the_run_is_excluded(here, cell, words):
    simulated(["parallel"] * 3).assign(mode=["parallel", cell, "parallel"]).to_csv("runs.csv", index=False)
    settings = exchanger({"arrangement": FROM_COLUMN}, data="runs.csv")
    assert f'runs.csv, line 3, column "mode": {words}' in refusal(settings)
    result = colburn.analyse(settings | {"exclude": {"2": "valves not noted"}})
    assert result.runs["UA"].tolist() == approx([600, np.nan, 600], nan_ok=True)


@pytest.mark.parametrize("name", ["mode", "arrangement"])
def test_an_arrangement_that_is_written_once_is_filled_down_on_request(name):
    runs = simulated(["parallel", "parallel", "counterflow", "counterflow"]).assign(
        mode=["parallel", "", "counter", ""]
    )
    settings = exchanger({"arrangement": FROM_COLUMN})
    assert 'fill = ["mode"]' in refusal(settings, runs)
    assert colburn.analyse(settings | {"sheet": {"fill": name}}, runs=runs).runs["UA"].tolist() == approx([600] * 4)


def test_repeated_readings_need_the_arrangement_once_and_must_not_mix_two():
    runs = simulated(["parallel", "parallel", "counterflow", "counterflow"]).assign(run=["a", "a", "b", "b"])
    settings = exchanger({"arrangement": FROM_COLUMN}, sheet={"repeats": "mean"})
    result = colburn.analyse(settings, runs=runs.assign(mode=["parallel", "", "", "counter"]))
    assert result.runs["UA"].tolist() == approx([600, 600])
    assert "different arrangement" in refusal(settings, runs.assign(run="a"))


def test_crossed_outlets_are_refused_only_in_the_runs_with_parallel_flow():
    runs = simulated(["counterflow"] * 2, ua=2000).assign(mode=["counter", "parallel"])
    with pytest.raises(colburn.InputError) as caught:
        colburn.analyse(exchanger({"arrangement": FROM_COLUMN}), runs=runs)
    (problem,) = caught.value.problems
    assert "in parallel flow" in problem.cause and problem.line == 2


def wilson_case(tested, arrangements):
    """Return a campaign and runs in which the tested stream has Nu = 0.023 Re^0.8 Pr^(1/3), with R = 0.002 K/W."""
    flow = np.geomspace(0.05, 0.4, 8)
    nusselt = 0.023 * (4 * flow / (np.pi * 0.012 * 1e-3)) ** 0.8 * np.cbrt(1e-3 * 4000 / 0.6)
    runs = simulated(arrangements, flow, 1 / (1 / (nusselt * 0.6 * np.pi * 2) + 0.002))
    if tested == "hot":  # the same exchanger, with its temperatures mirrored
        hot, cold = runs.columns[1:4], runs.columns[4:7]
        runs = runs.rename(columns=dict(zip([*hot, *cold], [*cold, *hot], strict=True)))
        runs[runs.filter(like="degC").columns] = 100 - runs.filter(like="degC")
    stated = {"density": "1000 kg/m^3", "viscosity": "1 cP", "conductivity": "0.6 W/(m K)"}
    settings = exchanger({"arrangement": FROM_COLUMN, "tested": tested}, shape="tube", fluid="test liquid")
    settings["properties"] |= stated
    return settings | {"inputs": {"diameter": "12 mm", "length": "2 m"}}, runs


@pytest.mark.parametrize("tested", ["hot", "cold"])
@pytest.mark.parametrize("unmetered", [[], [HOT_FLOW], [COLD_FLOW]])
def test_a_wilson_plot_takes_mixed_arrangements_and_either_meter(tested, unmetered):
    settings, runs = wilson_case(tested, ["parallel", "counterflow"] * 4)
    result = colburn.analyse(settings, runs=runs.drop(columns=unmetered))
    assert (result.fit.C.value, result.fit.m.value) == (approx(0.023, rel=1e-4), approx(0.8, abs=1e-5))
    assert result.to_dict()["wilson"]["resistance"]["value"] == approx(0.002, rel=1e-4)


@pytest.mark.parametrize(("unmetered", "side", "flow"), [(HOT_FLOW, "hot", 0.1), (COLD_FLOW, "cold", 0.2)])
def test_one_meter_gives_ua_and_the_other_flow_but_no_energy_balance(unmetered, side, flow):
    result = colburn.analyse(exchanger(), runs=simulated().drop(columns=unmetered))
    run = result.runs.iloc[0]
    expected = [600, 1.5, ht.effectiveness_from_NTU(1.5, 0.5), flow]
    assert run[["UA", "NTU", "effectiveness", f"{side}_mass_flow"]].tolist() == approx(expected)
    assert not {"energy_balance", f"{side}_duty"} & set(run.index)
    assert [entry["bias"] for entry in result.to_dict()["assumptions"] if entry["name"] == "heat balance"] == [None]
    assert mentions(result, "energy balance cannot be checked", "note")


def test_one_meter_of_volume_flow_is_converted_at_its_inlet():
    runs = simulated().drop(columns=[HOT_FLOW, COLD_FLOW]).assign(**{"hot flow [L/s]": 0.1})
    result = colburn.analyse(exchanger(), runs=runs)
    assert result.runs["UA"].item() == approx(600 * properties("Water", 353.15)[0] / 1000, rel=1e-5)


def test_the_error_of_the_one_meter_is_all_in_ua_and_cancels_in_ntu():
    settings = exchanger(inputs={"cold_mass_flow": {"systematic": "2 %"}})
    run = colburn.analyse(settings, runs=simulated().drop(columns=HOT_FLOW)).runs.iloc[0]
    assert run[["u_UA", "u_hot_mass_flow"]].tolist() == approx([12, 0.002], rel=1e-4)
    assert run[["u_NTU", "u_effectiveness"]].tolist() == approx([0, 0], abs=1e-9)


def test_an_uncertain_temperature_change_gets_a_warning_where_it_gives_the_tested_flow():
    settings, runs = wilson_case("cold", "counterflow")
    settings["inputs"]["cold_outlet_temperature"] = {"systematic": "0.5 K"}
    assert mentions(colburn.analyse(settings, runs=runs.drop(columns=COLD_FLOW)), "change of the cold stream")
    del settings["exchanger"]["tested"]
    assert "small-signal" not in codes(colburn.analyse(settings, runs=runs.drop(columns=COLD_FLOW)))


def test_the_duty_of_a_stream_without_a_meter_is_refused():
    runs = simulated().drop(columns=HOT_FLOW)
    assert '[exchanger] duty: "hot" needs the flow' in refusal(exchanger({"duty": "hot"}), runs)
    assert colburn.analyse(exchanger({"duty": "cold"}), runs=runs).runs["UA"].item() == approx(600)


@pytest.mark.parametrize("header", ["FI-101 [kg/s]", "shell side [L/min]", "rotameter", "hot flow [kg]"])
def test_a_flow_that_is_not_recognised_gets_a_warning_until_it_is_ignored(header):
    runs = simulated().rename(columns={HOT_FLOW: header})
    assert mentions(colburn.analyse(exchanger(), runs=runs), f'"{header}" looks like a flow', "warning")
    assert not mentions(colburn.analyse(exchanger(sheet={"ignore": header}), runs=runs), "looks like a flow")


def test_other_unused_columns_are_not_taken_for_flows():
    others = {"flow direction": "counter", "heat flow [W]": 9000, "room [degC]": 21}
    result = colburn.analyse(exchanger(), runs=simulated().drop(columns=HOT_FLOW).assign(**others))
    assert not mentions(result, "looks like a flow")


def test_a_sheet_without_any_flow_is_refused():
    assert "at least one stream" in refusal(exchanger(), simulated().drop(columns=[HOT_FLOW, COLD_FLOW]))


def test_steam_still_counts_where_the_sheet_also_has_hot_temperatures():
    runs = simulated().drop(columns=HOT_FLOW).assign(**{"T_steam [degC]": 100})
    expected = np.log(80 / (100 - runs["cold out [degC]"].item()))
    assert colburn.analyse(exchanger(), runs=runs).runs["NTU"].item() == approx(expected)


def test_a_column_of_a_property_is_for_the_streams_of_the_campaigns_fluid():
    runs = simulated(["counterflow"] * 2).assign(**{"cp [J/(kg K)]": [4000, 2000]})
    stated = {"specific_heat": {"column": "cp"}}
    result = colburn.analyse(exchanger({"cold_fluid": "air"}, properties=stated), runs=runs)
    assert result.runs["hot_duty"][0] / result.runs["hot_duty"][1] == approx(2)
    assert result.runs["cold_duty"][0] == approx(result.runs["cold_duty"][1])
    assert not mentions(result, "both streams, although")
    assert mentions(colburn.analyse(exchanger(properties=stated), runs=runs), "both streams, although", "warning")


def test_the_tested_streams_viscosity_is_not_taken_for_a_change_on_the_other_side():
    settings, runs = rigs.double_pipe(rigs.Lab(0))
    runs["mu [cP]"] = np.linspace(0.6, 1.1, len(runs))
    result = colburn.analyse(settings | {"properties": {"viscosity": {"column": "mu"}}}, runs=runs)
    assert not mentions(result, "Other side") + mentions(result, "both streams, although")


@pytest.mark.slow
@pytest.mark.parametrize(("header", "is_asked"), [(None, False), ("FI-101 [L/min]", True)])
def test_a_draft_asks_for_the_second_flow_only_if_a_column_could_hold_it(here, header, is_asked):
    runs = simulated("counterflow", [0.1, 0.15, 0.2]).drop(columns=["mode", HOT_FLOW])
    if header:
        runs[header] = 6.1
    runs.round(3).to_csv("runs.csv", index=False)
    cli("new", "rig", "--from", "runs.csv", "--method", "heat-exchanger")
    lines = (here / "configs/rig.toml").read_text(encoding="utf-8").splitlines()
    assert any(line.startswith(("hot_mass_flow", "hot_volume_flow")) for line in lines) == is_asked


@pytest.mark.slow
def test_the_report_gives_the_arrangement_of_each_run_and_the_computed_flow(here):
    runs = simulated(["parallel", "counterflow", "parallel"]).drop(columns=HOT_FLOW)
    colburn.analyse(exchanger({"arrangement": FROM_COLUMN}), runs=runs, monte_carlo=100).write(here / "out")
    text = reading.prose(here / "out")
    assert "is counterflow in run 2." in text and "is parallel in runs 1 and 3." in text
    worked = {row[0]: row[2] for row in reading.table(here / "out", "on a calculator")}
    assert float(worked["hot mass flow"]) == approx(0.1)
