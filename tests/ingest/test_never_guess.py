"""Headers, units and clocks that could be read in two ways, and readings that look like a mistake."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import colburn
from tests.helpers import body, campaign, codes, cooling, finding, one_run, properties, refusal, tube, weighing
from tests.ingest.sheets import CLEAN, H, read, sheet_campaign

H_M = 4.7891e-3  # of 0.1 g in 1 h from 0.01 m² at 298.15 K


def analyse_weighing(columns, changes=()):
    return colburn.analyse(weighing({"duration": None} | dict(changes)), runs=pd.DataFrame(columns))


@pytest.mark.parametrize("header", ["T_f", "T_c", "temp_f", "t_k"])
def test_a_subscript_is_no_unit(tmp_path, header):
    with pytest.raises(colburn.InputError, match=r"may be a unit or a subscript.*unit = "):
        read(tmp_path, CLEAN.replace("T_air [°C]", header), {"fluid_temperature": {"column": header}})


def test_a_helper_with_such_a_subscript_is_refused_too(tmp_path):
    inputs = {"air": {"column": "T_f"}, "fluid_temperature": {"formula": "air"}}
    with pytest.raises(colburn.InputError, match="subscript"):
        read(tmp_path, CLEAN.replace("T_air [°C]", "T_f"), inputs)


def test_a_suffix_in_its_own_case_is_a_unit():
    columns = {"Ts_F": [77.0], "t_s": [3600.0], "dm_g": [0.1]}
    assert analyse_weighing(columns, {"mass_loss": None, "surface_temperature": None}).runs["h_m"].item() == approx(
        H_M, 1e-4
    )
    assert "T_s" in refusal(weighing({"duration": {"column": "T_s"}}), pd.DataFrame({"T_s": [22.0]}))


def test_a_header_that_is_a_units_name_states_it_for_an_input_but_not_for_a_helper():
    runs = pd.DataFrame({"Volts": [20.0], "Amps": [2.0], "rpm": [1000.0]})
    config = body({"power": None, "fan": {"column": "rpm"}, "velocity": {"formula": "fan / 100"}})
    assert colburn.analyse(config, runs).runs[["h", "Re"]].iloc[0].tolist() == approx(
        one_run(body())[["h", "Re"]].tolist()
    )


def test_no_column_serves_two_inputs_by_a_loose_match():
    config = body({"surface_temperature": {"column": "t1"}, "fluid_temperature": {"column": "T1"}})
    assert "serve as both" in refusal(config, pd.DataFrame({"T1 [degC]": [60.0]}))


def test_a_temperature_is_not_taken_for_a_logs_clock(tmp_path):
    config = cooling(
        tmp_path, [70.0] * 9, {"body_temperature": {"channel": "T_c_s", "unit": "degC"}}, time=np.arange(9)
    )
    pd.DataFrame({"Tempo": np.arange(9), "T_c_s": 30 + np.arange(9)}).to_csv(tmp_path / "log.csv", index=False)
    assert "no time column" in refusal(config)


@pytest.mark.parametrize(("form", "cells"), [("hhmm", ["0930", "1030"]), ("hhmm", [2330, 30]), ("hh.mm", [9.5, 10.5])])
def test_clock_times_typed_as_numbers(form, cells):
    columns = {"a": cells[:1], "b": cells[1:]}
    clocks = {"start": {"column": "a"}, "end": {"column": "b"}, "duration": {"formula": "end - start"}}
    with pytest.raises(colburn.InputError, match=rf'could be clock times, 60 min apart.*unit = "{form}"'):
        analyse_weighing(columns, clocks)
    clocks |= {name: clocks[name] | {"unit": form} for name in ("start", "end")}
    assert analyse_weighing(columns, clocks).runs["h_m"].item() == approx(H_M, 1e-4)


def test_numbers_that_cannot_be_clock_times_are_seconds():
    clocks = {"start": {"column": "a"}, "end": {"column": "b"}, "duration": {"formula": "end - start"}}
    assert analyse_weighing({"a": [75], "b": [3675]}, clocks).runs["h_m"].item() == approx(H_M, 1e-4)


def test_a_gauge_pressure_needs_the_barometer_and_takes_its_error():
    absolute = one_run(body({"pressure": {"value": "150 kPa", "systematic": "3 kPa"}}))
    gauge = one_run(body({"pressure": "0.5 barg", "barometer": {"value": "100 kPa", "systematic": "3 kPa"}}))
    assert gauge[["Re", "u_Re"]].tolist() == approx(absolute[["Re", "u_Re"]].tolist())
    assert "barometer = " in refusal(body({"pressure": "0.5 bar(g)"}))
    columns = pd.DataFrame({"p [psig]": [50e3 / 6894.757], "barometer [mbar]": [1000]})
    assert colburn.analyse(body(), columns).runs["Re"].item() == approx(absolute["Re"])


def test_a_gauge_pressure_in_a_helper_stays_a_gauge_pressure():
    expected = one_run(body({"pressure": "2.01325 bar"}))["Re"]
    assert one_run(body({"line": "1 bar(g)", "pressure": {"formula": "line + 101325"}}))["Re"] == approx(expected)
    assert "Pa(g)" in str(colburn.analyse(body({"line": "1 bar(g)", "pressure": {"formula": "line"}})))


@pytest.mark.parametrize(
    ("flow", "standard", "kelvin"), [("120 SLPM", "21.1 degC", 294.25), ("7.2 Nm3/h", None, 273.15)]
)
def test_a_standard_flow_is_a_mass_flow(flow, standard, kelvin):
    state = {"pressure": "3 bar", "mass_flow": f"{0.002 * properties('Air', kelvin)[0]} kg/s"}
    config = tube(state | {"mass_flow": None, "volume_flow": flow, "standard_temperature": standard}, fluid="air")
    assert one_run(config)["Re"] == approx(one_run(tube(state, fluid="air"))["Re"])
    assert "standard_temperature" in refusal(tube({"mass_flow": None, "volume_flow": "4 scfm"}, fluid="air"))


def test_a_head_of_the_flowing_fluid():
    inputs = {"diameter": "8 mm", "length": "1.7 m", "velocity": "2 m/s", "fluid_temperature": "20 degC"}
    run = one_run(campaign("friction", "tube", inputs | {"head_loss": "1.2 m"}, fluid="water"))
    assert 4 * run["Cf"] == approx(1.2 * 2 * 9.80665 * 0.008 / (1.7 * 2**2))  # Darcy-Weisbach


@pytest.mark.parametrize(
    ("changes", "severities"),
    [
        ({"x": "40 degC", "power": {"formula": "44 - 0.01 * x"}}, ["warning"]),
        ({"x": "20 degC", "velocity": {"formula": "0.6 * sqrt(x)"}}, ["note"]),
        ({"x": "60 degC", "y": "20 degC", "power": {"formula": "x - y"}}, []),
        ({"x": "58 degC", "y": "62 degC", "surface_temperature": {"formula": "(x + y) / 2"}}, []),
    ],
)
def test_celsius_does_not_gain_273_in_a_formula_unreported(changes, severities):
    findings = colburn.analyse(body(changes)).findings
    assert [finding.severity for finding in findings if "difference" in finding.message] == severities


@pytest.mark.slow
def test_run_names_from_a_trial_column_and_remarks(tmp_path):
    sheet = CLEAN.replace("run,", "Trial,").replace("\n2,", "\n2b,").replace("[°C]\n", "[°C],Remarks\n")
    result = read(tmp_path, sheet.replace("-1.75", "-1.75,door open"))
    assert result.runs[["run", "remarks"]].iloc[1].tolist() == ["2b", "door open"]
    assert "door open" in result.write(tmp_path / "out").read_text(encoding="utf-8")
    assert read(tmp_path, sheet.replace("2b", "1")).runs["run"].tolist() == ["1", "2", "3", "4"]


def test_a_sheet_and_its_longer_copy(tmp_path):
    lines = [line.partition(",")[2] for line in CLEAN.splitlines(keepends=True)]
    (tmp_path / "a.csv").write_text("".join(lines[:4]), encoding="utf-8")
    (tmp_path / "b.csv").write_text("".join(lines), encoding="utf-8")
    assert finding(colburn.analyse(sheet_campaign(tmp_path / "*.csv")), "duplicate-runs").runs == ["4", "5", "6"]
    (tmp_path / "b.csv").write_text(lines[0] + lines[4], encoding="utf-8")
    result = colburn.analyse(sheet_campaign(tmp_path / "*.csv"))
    assert "duplicate-runs" not in codes(result)
    assert result.runs["h"].tolist() == approx(H)


@pytest.mark.parametrize(
    ("config", "mistake"),
    [
        (body({"power": "40 kW"}), "power were in W, not kW"),
        (body({"area": "125 mm^2", "diameter": None}, shape="custom"), "area were in cm^2, not mm^2"),
        (weighing({"velocity": "2 m/s", "mass_loss": "0.3 mg"}), "mass_loss were in g, not mg"),
        (weighing({"velocity": "2 m/s", "duration": "30 s", "mass_loss": "0.06 g"}), "duration were in min, not s"),
    ],
)
def test_an_implausible_result_names_the_mistake(config, mistake):
    assert mistake in finding(colburn.analyse(config), "implausible").message


@pytest.mark.parametrize(
    "config",
    [
        body(),
        tube(),
        body({"velocity": "0 m/s", "power": "4 W"}),
        body({"diameter": "0.01 mm", "length": "2 mm", "power": "0.012 W"}),
        body({"velocity": "1 m/s", "power": "3 kW"}, fluid="water"),
    ],
)
def test_valid_results_are_plausible(config):
    assert "implausible" not in codes(colburn.analyse(config))


def test_rows_taken_while_the_body_warmed():
    config = body({"surface_temperature": None})
    assert "not-steady" in codes(colburn.analyse(config, pd.DataFrame({"Ts [degC]": [45, 52, 56, 58.0]})))
    assert "not-steady" not in codes(colburn.analyse(config, pd.DataFrame({"Ts [degC]": [59.7, 60, 60.2, 59.9]})))


def test_a_formula_that_converts_a_helper_again():
    runs = pd.DataFrame({"p (psig)": [0.1]})
    for formula, warned in (("line * 6894.76 + 101325", True), ("line + 101325", False)):
        result = colburn.analyse(body({"line": {"column": "p"}, "pressure": {"formula": formula}}), runs)
        assert ("convert it again" in str(result)) == warned


@pytest.mark.parametrize("header", ["angle (deg)", "angle_deg", "angle, °"])
def test_a_helper_in_degrees_stays_as_written_unless_its_unit_is_in_square_brackets(header):
    config = body({"angle": {"column": header}, "velocity": {"formula": "angle / 3"}})
    assert colburn.analyse(config, pd.DataFrame({header: [30]})).runs["Re"].item() == approx(one_run(body())["Re"])


def test_of_several_settings_only_the_rows_that_still_warmed_are_named():
    # Three settings of three rows: steady, warming by 10 K on a mean excess of 35 K, and up and down.
    runs = pd.DataFrame({"U [m/s]": [5] * 3 + [10] * 3 + [20] * 3, "Ts [degC]": [60, 60, 60, 50, 55, 60, 50, 56, 51]})
    warning = finding(colburn.analyse(body({"surface_temperature": None, "velocity": None}), runs), "not-steady")
    assert warning.runs == ["4", "5", "6"] and "rising from row to row, by up to 29 %" in warning.message
