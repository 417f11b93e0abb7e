"""Each refusal or warning about a campaign's inputs that advises a fix is tested by applying that fix."""

import re
import tomllib

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import colburn
from tests.helpers import body, codes, finding, one_run, refusal, tube, weighing

# Each would be cut short, or would not be valid TOML, if it were only put in quotes.
AWKWARD_NAMES = ['Probe 2"', "Probe\nupstream", "Probe C:\\new", "Probe " + "far upstream " * 10 + "left"]
POWER_PER_H = np.pi * 0.020 * 0.200 * 40  # A ΔT of the helpers' body


def table(*pairs):
    """Return one run. A header may be repeated."""
    return pd.DataFrame([[value for _, value in pairs]], columns=[header for header, _ in pairs])


def followed(settings, advice, key, unit=None):
    """Return the campaign with the advised line for this key pasted in, as TOML reads it."""
    line = re.search(rf'  ({key} = (?:\{{ .*? \}}|\[.*\](?=  under)|"[^"]*"))', advice)[1]
    pasted = tomllib.loads(line.replace('"..."', f'"{unit}"'))
    section = "sheet" if key == "ignore" else "inputs"
    return {**settings, section: settings.get(section, {}) | pasted}


def value(settings, runs, name):
    return colburn.analyse(settings, runs=runs).runs[name].item()


@pytest.mark.parametrize("name", AWKWARD_NAMES)
def test_a_column_that_may_be_the_missing_velocity_can_be_named_or_ignored(name):
    settings, runs = body({"velocity": None}), table((f"{name} [m/s]", 10), ("Gust [m/s]", 12))
    advice = refusal(settings, runs)
    assert value(followed(settings, advice, "velocity"), runs, "Re") == approx(one_run(body())["Re"])
    assert value(followed(settings, advice, "ignore"), runs, "h") == approx(40 / POWER_PER_H)


def test_a_column_whose_header_is_repeated_is_named_by_its_number():
    settings, runs = body({"velocity": None}), table(("Probe [m/s]", 10), ("Probe [m/s]", 20))
    advised = followed(settings, refusal(settings, runs), "velocity")
    assert value(advised, runs, "Re") == approx(one_run(body())["Re"])


@pytest.mark.parametrize("headers", [("U [m/s]", "U [m/s]"), ("U [m/s]", "V [m/s]")])
def test_one_of_two_matching_columns_can_be_chosen(headers):
    settings, runs = body({"velocity": None}), table((headers[0], 10), (headers[1], 20))
    advised = followed(settings, refusal(settings, runs), "velocity")
    assert value(advised, runs, "Re") == approx(one_run(body())["Re"])


@pytest.mark.parametrize("name", AWKWARD_NAMES)
def test_a_column_can_replace_the_assumed_pressure(name):
    runs = table((f"{name} [kPa]", 80))
    (warning,) = [found for found in colburn.analyse(body(), runs=runs).findings if "No pressure" in found.statement]
    expected = one_run(body({"pressure": "80 kPa"}))["Re"]
    assert value(followed(body(), warning.remedy, "pressure"), runs, "Re") == approx(expected)


def advice_on_alternatives(settings, runs=None):
    findings = colburn.analyse(settings, runs=runs).findings
    return next(found.remedy for found in findings if "and also" in found.statement)


@pytest.mark.parametrize(
    ("columns", "key", "power"),
    [
        ({"Q [W]": 40, "E [V]": 25, "I [A]": 2}, "voltage", 50),
        ({"E [V]": 20, "I [A]": 2, "R [ohm]": 8}, "resistance", 50),
    ],
)
def test_the_other_way_to_give_the_power_can_be_chosen(columns, key, power):
    settings, runs = body({"power": None}), table(*columns.items())
    advised = followed(settings, advice_on_alternatives(settings, runs), key)
    assert value(advised, runs, "h") == approx(power / POWER_PER_H)


def test_times_typed_as_numbers_can_be_given_their_form():
    settings, runs = weighing({"duration": None}), table(("start", 930), ("end", 1030))
    advice = refusal(settings, runs)
    advised = followed(followed(settings, advice, "start"), advice, "end")
    assert value(advised, runs, "h_m") == approx(one_run(weighing())["h_m"])


def test_a_sheet_that_lacks_a_column_is_given_the_header_of_the_others(tmp_path):
    (tmp_path / "a.csv").write_text("Q [W],Ts [degC]\n40,60\n")
    (tmp_path / "b.csv").write_text("Element [W],Ts [degC]\n50,60\n")
    settings = body({"power": None, "surface_temperature": None}, data=str(tmp_path / "*.csv"))
    header = re.search(r'in another sheet, "(.*?)"', refusal(settings))[1]
    (tmp_path / "b.csv").write_text(f"{header},Ts [degC]\n50,60\n")
    assert list(colburn.analyse(settings).runs["h"] * POWER_PER_H) == approx([40, 50])


def test_the_measured_one_of_two_results_can_be_named():
    runs = table(("Re", 1e4), ("Pr", 0.7), ("Nu", 50), ("Sc", 2.3), ("Sh", 80))
    advised = followed({"method": "reduced"}, refusal({"method": "reduced"}, runs), "nusselt", unit="Nu")
    assert value(advised, runs, "Nu") == 50


@pytest.mark.parametrize(("removed", "power"), [(["power"], 50), (["voltage", "current"], 40)])
def test_either_of_two_listed_alternatives_can_be_removed(removed, power):
    both = {"voltage": "25 V", "current": "2 A"}
    assert "Remove one or the other" in refusal(body(both))
    assert one_run(body(both | dict.fromkeys(removed)))["h"] == approx(power / POWER_PER_H)


def test_a_misspelt_entry_is_not_advised_a_name_that_is_listed_already():
    assert 'Did you mean "emissivity"?' in refusal(body({"emisivity": 0.5}))
    assert "Did you mean" not in refusal(body({"emisivity": 0.5, "emissivity": 0.5}))


def test_a_column_of_masses_is_not_offered_as_a_logged_balance():
    runs = table(("mass [g]", 50))
    assert "mass_loss with duration" in refusal(weighing({"mass_loss": None, "duration": None}), runs)
    (note,) = [found for found in colburn.analyse(weighing(), runs=runs).findings if "mass [g]" in found.statement]
    assert "channel of a log" in note.remedy


def test_a_helper_without_a_unit_can_be_the_pressure_too_and_the_formula_keeps_its_numbers():
    settings, runs = body({"velocity": {"formula": "baro / 8"}}), table(("baro", 80))
    remedy = finding(colburn.analyse(settings, runs=runs), "ambiguous-name").remedy
    advised = followed(settings, remedy, "pressure", unit="kPa")
    assert value(advised, runs, "Re") == approx(one_run(body({"pressure": "80 kPa"}))["Re"])
    assert "ambiguous-name" not in codes(colburn.analyse(followed(settings, remedy, "ignore"), runs=runs))


@pytest.mark.parametrize("header", ["eps", "eps\n[-]", 'eps"'])
def test_a_helper_that_was_also_taken_as_an_input_can_be_confirmed_or_ignored(header):
    settings, runs = body({"velocity": {"formula": "20 * eps"}}), table((header, 0.5))
    remedy = finding(colburn.analyse(settings, runs=runs), "ambiguous-name").remedy
    for key, expected in (("emissivity", body({"emissivity": 0.5})), ("ignore", body())):
        result = colburn.analyse(followed(settings, remedy, key), runs=runs)
        assert result.runs["h"].item() == approx(one_run(expected)["h"])
        assert "ambiguous-name" not in codes(result)


@pytest.mark.parametrize("header", ["pi", "pi\n[-]"])
def test_a_column_called_pi_can_be_renamed(header):
    settings, runs = body({"velocity": {"formula": "2 * pi"}}), table((header, 5))
    remedy = finding(colburn.analyse(settings, runs=runs), "ambiguous-name").remedy
    advised = followed(body({"velocity": {"formula": "2 * my_pi"}}), remedy, "my_pi")
    assert value(advised, runs, "Re") == approx(one_run(body())["Re"])


@pytest.mark.parametrize(
    "gauge", ["1 barg", {"column": "Line"}, {"formula": "2 - 1", "unit": "barg"}], ids=["value", "column", "formula"]
)
def test_a_gauge_pressure_can_be_given_a_barometer(gauge):
    settings, runs = body({"pressure": gauge}), table(("Line [barg]", 1))
    advised = followed(settings, refusal(settings, runs), "barometer")
    assert value(advised, runs, "Re") == approx(one_run(body({"pressure": "201.3 kPa"}))["Re"])


def test_a_helper_called_barometer_must_make_way_for_the_input():
    advice = refusal(body({"pressure": "1 barg", "barometer": 5, "velocity": {"formula": "2 * barometer"}}))
    assert "rename the helper" in advice
    renamed = body({"pressure": "1 barg", "dial": 5, "velocity": {"formula": "2 * dial"}})
    expected = one_run(body({"pressure": "201.3 kPa"}))["Re"]
    assert one_run(followed(renamed, advice, "barometer"))["Re"] == approx(expected)


def test_a_standard_flow_can_be_given_its_temperature():
    # Dry air at 0 °C and 1 atm has a density of 1.293 kg/m³.
    settings = tube({"mass_flow": None, "volume_flow": "100 SLPM"}, fluid="air")
    advised = followed(settings, refusal(settings), "standard_temperature")
    expected = one_run(tube({"mass_flow": "129.3 g/min"}, fluid="air"))["Re"]
    assert one_run(advised)["Re"] == approx(expected, rel=5e-4)


def test_the_positions_of_a_scan_can_be_given_their_units():
    def scan(positions):
        return body({"surface_temperature": {"column": ["T1", "T2"], "at": positions}})

    runs = table(("T1 [degC]", 60), ("T2 [degC]", 60))
    advised = tomllib.loads(re.search(r'at = \[".*"\]', refusal(scan([0, 40]), runs))[0])["at"]
    assert list(colburn.analyse(scan(advised), runs=runs).local["position"]) == approx([0, 0.04])


def test_the_header_row_of_a_matrix_can_be_set(tmp_path):
    (tmp_path / "scan.csv").write_text("run,left,right\nrun,10,30\nA,60,60\n")
    settings = body({"surface_temperature": {"at": "mm", "unit": "degC"}}, data=str(tmp_path / "scan.csv"))
    assert "Set header_row under [sheet]" in refusal(settings)
    assert list(colburn.analyse({**settings, "sheet": {"header_row": 2}}).local["position"]) == approx([0.01, 0.03])


def test_the_rows_that_were_taken_too_soon_can_be_excluded():
    runs = pd.DataFrame({"U [m/s]": [5] * 4 + [10] * 4, "Ts [degC]": [60, 66, 69, 70, 50, 56, 59, 60]})
    settings = body({"velocity": None, "surface_temperature": None})
    remedy = finding(colburn.analyse(settings, runs=runs), "not-steady").remedy
    exclude = dict.fromkeys(re.findall(r'"(.*?)"', remedy.partition("The names to use are")[2]), "too soon")
    result = colburn.analyse({**settings, "exclude": exclude}, runs=runs)
    assert list(result.runs["h"][result.runs["excluded"] == ""] * POWER_PER_H) == approx([32, 40])
    assert "not-steady" not in codes(result)


def test_the_advice_on_an_outlet_pressure_asks_for_the_pressure_drop():
    def advice(settings):
        return next(found.remedy for found in colburn.analyse(settings, runs=runs).findings if "p_out" in found.remedy)

    runs, with_drop = table(("p_out [bar]", 2)), tube({"pressure_drop": "0.1 bar"})
    assert advice(tube()).endswith("Give pressure_drop too.")
    assert "too" not in advice(with_drop)
    expected = one_run(tube({"pressure_drop": "0.1 bar", "pressure": "2.05 bar"}))["Re"]
    assert value(followed(with_drop, advice(tube()), "outlet_pressure"), runs, "Re") == approx(expected, rel=1e-9)
