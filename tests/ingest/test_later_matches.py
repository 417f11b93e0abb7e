"""A way of finding a column that a later release added is used only where a campaign needs it."""

import re
import tomllib
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import colburn
from colburn.ingest.column_matching import _labels_with_symbols
from colburn.methods import methods
from colburn.reduce.calculation import Rig
from colburn.reduce.shapes import SHAPES
from tests.helpers import body, one_run, refusal, tube, weighing, wet

AREA = np.pi * 0.020 * 0.200
NO_POWER = {"power": None}


def analysed(settings, columns):
    return colburn.analyse(settings, runs=pd.DataFrame({header: [value] for header, value in columns.items()}))


def power_used(result):
    """Return the power from h = P/(A ΔT), for the body of the helpers."""
    return result.runs["h"].item() * AREA * 40


def note_on(result, header, severity="note"):
    (note,) = [found for found in result.findings if found.statement.startswith(f'The column "{header}" is not used.')]
    assert note.severity == severity
    return note


def warning_on(result, header):
    return note_on(result, header, "warning")


def with_advised_ignore(settings, remedy):
    return {**settings, "sheet": tomllib.loads(re.search(r"  (ignore = .*)  under", remedy)[1])}


def with_advised_entry(settings, remedy):
    entry = tomllib.loads(re.search(r"  (\w+ = \{.*?\})", remedy)[1])
    return {**settings, "inputs": settings["inputs"] | entry}


@pytest.mark.parametrize(
    ("columns", "power", "unused"),
    [
        ({"Watts": 900, "voltage [V]": 20, "current [A]": 2}, 40, "Watts"),
        ({"watts": 900, "Heater Power [W]": 40}, 40, "watts"),
        ({"Watts": 900, "q (W)": 40}, 40, "Watts"),
        ({"Volts": 230, "I [A]": 2, "R [ohm]": 10}, 40, "Volts"),
        ({"Amps": 9, "voltage [V]": 20, "R [ohm]": 10}, 40, "Amps"),
        ({"Power, W (fan)": 900, "voltage [V]": 20, "current [A]": 2}, 40, "Power, W (fan)"),
        ({"Power [W]:": 900, "voltage [V]": 20, "current [A]": 2}, 40, "Power [W]:"),
        ({"Heat [W] input": 900, "voltage [V]": 20, "current [A]": 2}, 40, "Heat [W] input"),
        ({"Power (hp)": 1, "voltage [V]": 20, "current [A]": 2}, 40, "Power (hp)"),
        ({"Power P (W)": 900, "voltage [V]": 20, "current [A]": 2}, 40, "Power P (W)"),
    ],
)
def test_a_column_that_the_first_release_left_unused_stays_unused(columns, power, unused):
    result = analysed(body(NO_POWER), columns)
    assert power_used(result) == approx(power)
    note_on(result, unused)


@pytest.mark.parametrize(
    "columns",
    [
        {"Watts": 40},
        {"Volts": 20, "Amps": 2},
        {"Watts": 40, "Volts": 230, "Amps": 9},
        {"Watts": 40, "voltage [V]": 230},
        {"Watts": 40, "voltage": 230, "current": 9},
        {"Watts": 40, "voltage [V]": "", "current [A]": ""},
        {"Power, W (wattmeter)": 40},
        {"Heater power Q (hp)": 40 / 745.69987},
    ],
)
def test_a_later_match_is_taken_where_the_campaign_would_be_refused_without_it(columns):
    assert power_used(analysed(body(NO_POWER), columns)) == approx(40)


def test_a_later_alias_is_taken_for_an_input_that_is_listed():
    columns = {"Watts": 44, "voltage [V]": 20, "current [A]": 2}
    assert power_used(analysed(body({"power": {"accuracy": "1 %"}}), columns)) == approx(44)
    columns = {"Q [W]": 44, "Volts": 20, "Amps": 2}
    assert power_used(analysed(body({**NO_POWER, "voltage": {"accuracy": "1 %"}}), columns)) == approx(40)


def test_a_header_that_only_a_later_release_reads_does_not_bring_in_a_needless_alias():
    columns = {"Surface temperature Ts (°C)": 60, "Watts": 900, "voltage [V]": 20, "current [A]": 2}
    result = analysed(body({**NO_POWER, "surface_temperature": None}), columns)
    assert power_used(result) == approx(40)
    note_on(result, "Watts")


def test_a_mistyped_cell_is_refused_and_does_not_bring_in_another_column():
    frame = pd.DataFrame({"Watts": 900, "voltage [V]": [20, "2O", 22], "current [A]": 2})
    assert '"2O"' in refusal(body(NO_POWER), frame)


@pytest.mark.parametrize("keys", [{}, {"fill": ["power"]}])
def test_a_later_alias_does_not_decide_which_table_of_a_sheet_is_read(tmp_path, keys):
    sheet = "Volts,Amps,Watts\n230,3,690\n230,4,920\n\n\nQ [W],Ts [°C]\n40,60\n50,60\n"
    (tmp_path / "runs.csv").write_text(sheet, encoding="utf-8")
    settings = body({**NO_POWER, "surface_temperature": None}, data=str(tmp_path / "runs.csv"), sheet=keys)
    result = colburn.analyse(settings)
    assert list(result.runs["h"] * AREA * 40) == approx([40, 50])


@pytest.mark.parametrize(
    "header",
    ["p [kPa]:", "Barometric pressure p (kPa)", "Pressure, kN/m2", "Pressure, kPa (abs)", "p_kPa(a)"],
)
def test_an_optional_input_keeps_its_default_until_the_advice_is_followed(header):
    result = analysed(body(), {header: 80})
    assert result.runs["Re"].item() == one_run(body())["Re"]
    advised = analysed(with_advised_entry(body(), warning_on(result, header).remedy), {header: 80})
    assert advised.runs["Re"].item() == approx(one_run(body({"pressure": "80 kPa"}))["Re"])


@pytest.mark.parametrize(
    "settings",
    [
        body(report={"units": "US"}),
        body({"probe_recovery": 0.8}),
        body({"diameter": "787 mil"}),
        body({"velocity": None, "length": None, "rotation": "3000 rpm"}, shape="disk"),
    ],
    ids=["key", "input", "unit", "shape"],
)
def test_a_campaign_that_the_first_release_refused_is_read_as_the_second_read_it(settings):
    stated = {**settings, "inputs": settings["inputs"] | {"pressure": "80 kPa"}}
    assert analysed(settings, {"p [kPa]:": 80}).runs["Re"].item() == approx(one_run(stated)["Re"])


@pytest.mark.parametrize(
    ("velocity", "header", "pressure"),
    [
        ({"accuracy": "1 %"}, "velocity, km/h", "80 kPa"),
        ({"column": "Probe"}, "Probe [km/h]:", "80 kPa"),
        ({"column": "Probe [km/h]:"}, "Probe [km/h]:", "101325 Pa"),
        (None, "velocity, km/h", "101325 Pa"),
    ],
)
def test_the_second_release_decides_only_where_the_first_missed_a_needed_column(velocity, header, pressure):
    result = analysed(body({"velocity": velocity}), {header: 36, "p [kPa]:": 80})
    assert result.runs["Re"].item() == approx(one_run(body({"pressure": pressure}))["Re"])


def test_times_under_their_aliases_do_not_bring_in_the_second_release():
    result = analysed(weighing({"duration": None}), {"Start time": "09:00:00", "Stop": "10:00:00", "p [kPa]:": 80})
    assert result.runs["h_m"].item() == approx(one_run(weighing())["h_m"])
    warning_on(result, "p [kPa]:")


def test_an_opt_in_input_is_not_preferred_to_a_header_that_the_second_release_read():
    result = analysed(wet({"relative_humidity": None}), {"RH [%]:": 40, "vapour_density [g/m3]": 2})
    assert result.runs["h_m"].item() == approx(one_run(wet())["h_m"])


@pytest.mark.parametrize("sheet", [{}, {"ignore": ["Day"]}])
def test_a_pump_meter_does_not_become_the_heater_of_a_tube(sheet):
    result = analysed(tube(sheet=sheet), {"Watts": 300, "Day": 1})
    assert "power" not in result.readings
    note_on(result, "Watts")


def test_the_advice_names_the_entries_that_the_column_would_replace():
    settings = body({**NO_POWER, "voltage": "20 V", "current": "2 A"})
    remedy = note_on(analysed(settings, {"Watts": 44}), "Watts").remedy
    assert remedy.endswith("Remove voltage and current there.")
    assert power_used(analysed(with_advised_entry(body(NO_POWER), remedy), {"Watts": 44})) == approx(44)


def test_the_advice_names_the_inputs_that_the_column_needs():
    remedy = note_on(analysed(body(), {"Volts": 22}), "Volts").remedy
    assert remedy.endswith("Give current too. Remove power there.")
    advised = with_advised_entry(body({**NO_POWER, "current": "2 A"}), remedy)
    assert power_used(analysed(advised, {"Volts": 22})) == approx(44)


def test_a_helper_with_the_name_of_a_later_input_stays_a_helper_until_the_advice_is_followed():
    total = {"total": "0.8 kg/s"}
    helper = colburn.analyse(tube({**total, "tubes": 4, "mass_flow": {"formula": "total / tubes"}}))
    assert helper.runs["Re"].item() == approx(one_run(tube())["Re"])
    (note,) = [found for found in helper.findings if "only a helper" in found.statement]
    renamed = tube({**total, "my_tubes": 4, "mass_flow": {"formula": "total / my_tubes"}})
    assert one_run(with_advised_entry(renamed, note.remedy))["Re"] == approx(helper.runs["Re"].item() / 4)


@pytest.mark.parametrize(
    "header",
    [
        "Surface temperature Ts (°C)",
        "Surface temperature, Ts [°C]",
        "Surface temperature (Ts) / °C",
        "Ts (surface temperature) [°C]",
        "Ts, surface temp, °C",
        "Wall temperature: T_w (°C)",
        "surface_temperature_Ts_degC",
        "Surface temperature\nTs\n(°C)",
    ],
)
def test_a_label_joined_with_a_symbol_is_found(header):
    assert power_used(analysed(body({"surface_temperature": None}), {header: 60})) == approx(40)


@pytest.mark.parametrize(
    "header", ["Surface temperature Ta (°C)", "Air temperature Ts (°C)", "Ts-Tw (K)", "Surface temperature Ts (W)"]
)
def test_a_header_that_mixes_two_quantities_is_never_taken(header):
    frame = pd.DataFrame({header: [60]})
    assert "surface_temperature is needed" in refusal(body({"surface_temperature": None}), frame)
    assert "fluid_temperature is needed" in refusal(body({"fluid_temperature": None}), frame)


def test_joined_headers_mark_the_table_among_others(tmp_path):
    calibration = "Set point,Reading,Error\n" + "".join(f"{i},{i + 0.1},0.1\n" for i in range(9))
    runs = "Heater power Q (W),Surface temperature Ts (°C),Air pressure\n40,60,1\n50,60,1\n"
    (tmp_path / "runs.csv").write_text(f"{calibration}\n\n{runs}", encoding="utf-8")
    result = colburn.analyse(body({**NO_POWER, "surface_temperature": None}, data=str(tmp_path / "runs.csv")))
    assert list(result.runs["h"] * AREA * 40) == approx([40, 50])


def test_no_joined_header_belongs_to_two_inputs_of_one_dimension():
    for method in methods().values():
        for shape in method.shapes:
            for first, second in permutations(method.inputs(Rig(shape=SHAPES[shape])).values(), 2):
                if first.unit == second.unit:
                    assert _labels_with_symbols(first).isdisjoint(_labels_with_symbols(second))


def test_a_first_run_whose_readings_happen_to_fall_is_not_the_header_of_a_matrix(tmp_path):
    sheet = "run,Ts [degC],Q [W],Ta [degC],U [m/s]\ntrial,60,40,20,10\n2,60,50,20,15\n3,60,60,20,20\n"
    (tmp_path / "runs.csv").write_text(sheet, encoding="utf-8")
    columns = dict.fromkeys(["surface_temperature", "power", "fluid_temperature", "velocity"])
    result = colburn.analyse(body(columns, data=str(tmp_path / "runs.csv")))
    assert list(result.runs["h"] * AREA * 40) == approx([40, 50, 60])


@pytest.mark.parametrize(
    "header",
    [
        "Pressure, bar (a)",
        "p_bar(a)",
        "Pressure psi (g)",
        "Pressure (psig)",
        "G, W/(°C)",
    ],
)
def test_a_unit_that_a_release_did_not_see_does_not_bring_in_its_column(header):
    result = analysed(body(), {header: 0.5})
    assert result.runs["Re"].item() == one_run(body())["Re"]
    assert power_used(result) == approx(40)
    warning_on(result, header)


@pytest.mark.parametrize(
    ("header", "pascals"),
    [("Pressure (kPa abs)", 1e3), ("Pressure (psf)", 47.88026), ("Pressure, ata", 98066.5), ("p (kg/cm2)", 98066.5)],
)
def test_a_pressure_that_only_the_second_release_read_is_still_read(header, pascals):
    result = analysed(body(), {header: 80e3 / pascals})
    assert result.runs["Re"].item() == approx(one_run(body({"pressure": "80 kPa"}))["Re"])


def test_an_unseen_unit_leaves_a_pressure_drop_unused():
    assert "pressure_drop" not in analysed(tube(), {"dp, mbar (g)": 30}).readings


@pytest.mark.parametrize("header", ["Duration (h:mm)", "duration, hh:mm"])
def test_a_clock_format_in_a_header_gives_the_duration_only_without_a_start_and_an_end(header):
    settings, in_one_hour = weighing({"duration": None}), one_run(weighing())["h_m"]
    result = analysed(settings, {"start": "09:00:00", "end": "10:00:00", header: "2:00"})
    assert result.runs["h_m"].item() == approx(in_one_hour)
    note_on(result, header)
    assert analysed(settings, {header: "2:00"}).runs["h_m"].item() == approx(in_one_hour / 2)


@pytest.mark.parametrize("other", [{"U [m/s]": 10}, {"p_dyn [Pa]": 60}])
def test_a_velocity_that_the_first_release_did_not_see_does_not_replace_the_one_that_it_used(other):
    settings = body({"velocity": None})
    result = analysed(settings, {"velocity, km/h": 100, **other})
    assert result.runs["Re"].item() == analysed(settings, other).runs["Re"].item()
    note_on(result, "velocity, km/h")


def test_a_named_column_does_not_become_ambiguous_through_a_later_unit():
    result = analysed(body({"pressure": {"column": "Supply"}}), {"Supply [kPa]": 80, "Supply, bar (a)": 7})
    assert result.runs["Re"].item() == approx(one_run(body({"pressure": "80 kPa"}))["Re"])


@pytest.mark.parametrize("heater", [{"Heater power P (W)": 40}, {"Voltage V (V)": 20, "Current I (A)": 2}])
@pytest.mark.parametrize("fan", [{"Watts": 900}, {"Watts [W]": 900}, {"Volts": 300, "Amps": 3}])
def test_a_labelled_heater_is_preferred_to_the_meter_that_the_second_release_took(heater, fan):
    settings, columns = body(NO_POWER), heater | fan
    result = analysed(settings, columns)
    assert power_used(result) == approx(40)
    remedy = warning_on(result, next(iter(fan))).remedy
    confirmed = analysed(with_advised_ignore(settings, remedy), columns)
    assert power_used(confirmed) == approx(40)
    assert not [found for found in confirmed.findings if "is not used" in found.statement]


def test_the_meter_that_the_second_release_took_can_be_named_again():
    settings, columns = body(NO_POWER), {"Heater power P (W)": 40, "Watts": 44}
    remedy = warning_on(analysed(settings, columns), "Watts").remedy
    assert power_used(analysed(with_advised_entry(settings, remedy), columns)) == approx(44)


@pytest.mark.parametrize(
    "keys",
    [
        {"sheet": {"ignore": ["k"]}},
        {"sheet": {"fill": ["pressure"]}},
        {"sheet": {"date_order": "year-first"}},
        {"properties": {"conductivity": {"column": "k"}}},
    ],
    ids=["ignore", "fill", "year-first", "property"],
)
def test_a_key_that_no_release_had_selects_the_current_rules_but_no_opt_in_input(keys):
    columns = {"Pressure p (kPa)": 80, "voltage [V]": 20, "current [A]": 2, "k [W/(m K)]": 0.027}
    result = analysed(body(NO_POWER, **keys), columns | {"Watts": 900, "angle [deg]": 30})
    assert result.runs["Re"].item() == approx(one_run(body({"pressure": "80 kPa"}))["Re"])
    assert power_used(result) == approx(40)
    note_on(result, "Watts")
    note_on(result, "angle [deg]")


def test_a_list_of_logs_selects_the_current_rules(tmp_path):
    (tmp_path / "log.csv").write_text(
        "time [s],Ta [degC]\n" + "".join(f"{t},20\n" for t in range(30)), encoding="utf-8"
    )
    settings = body({"fluid_temperature": {"channel": "Ta"}}, log={"file": [str(tmp_path / "log.csv")]})
    reynolds = analysed(settings, {"Pressure p (kPa)": 80}).runs["Re"].item()
    assert reynolds == approx(one_run(body({"pressure": "80 kPa"}))["Re"])


def test_an_unused_surface_temperature_gets_a_warning_whose_advice_works():
    settings = weighing({"surface_temperature": None, "fluid_temperature": "30 degC"})
    columns = {"Surface temperature Ts (K)": 298.15, "Pressure p (kPa)": 600}
    result = analysed(settings, columns)
    remedy = warning_on(result, "Surface temperature Ts (K)").remedy
    assert analysed(with_advised_entry(settings, remedy), columns).runs["h_m"].item() == approx(
        one_run(weighing())["h_m"]
    )
    assert analysed(with_advised_ignore(settings, remedy), columns).runs["h_m"].item() == result.runs["h_m"].item()


def test_an_unused_column_that_would_only_check_the_results_gets_a_note():
    note_on(analysed(tube(), {"Heater power P (W)": 8400}), "Heater power P (W)")


def test_a_pressure_drop_is_not_offered_as_the_pressure():
    columns = {"Pressure drop Δp (Pa)": 3000}
    result = analysed(tube(), columns)
    assert not [found for found in result.findings if "  pressure = {" in found.remedy]
    advised = with_advised_entry(tube(), warning_on(result, "Pressure drop Δp (Pa)").remedy)
    assert analysed(advised, columns).runs["Cf"].item() == approx(one_run(tube({"pressure_drop": "3 kPa"}))["Cf"])


def test_the_advice_on_a_gauge_pressure_asks_for_the_barometer():
    columns = {"Pressure, bar (g)": 2}
    remedy = warning_on(analysed(body(), columns), "Pressure, bar (g)").remedy
    assert "Give barometer too." in remedy
    advised = with_advised_entry(body({"barometer": "1 bar"}), remedy)
    assert analysed(advised, columns).runs["Re"].item() == approx(one_run(body({"pressure": "3 bar"}))["Re"])


def test_two_unused_columns_that_match_one_input_each_get_a_warning():
    columns = {"Pressure, bar (a)": 6, "Pressure psi (a)": 12}
    result = analysed(body(), columns)
    warning_on(result, "Pressure psi (a)")
    advised = with_advised_ignore(body(), warning_on(result, "Pressure, bar (a)").remedy)
    assert analysed(advised, columns).runs["Re"].item() == one_run(body())["Re"]


def test_a_helper_that_made_the_first_release_refuse_selects_the_rules_of_the_second():
    result = analysed(body({"velocity": {"formula": "0.5 * barometer"}}), {"barometer": 20, "Pressure [bar]:": 0.8})
    assert result.runs["Re"].item() == approx(one_run(body({"pressure": "80 kPa"}))["Re"])
