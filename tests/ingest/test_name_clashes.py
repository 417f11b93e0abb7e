"""A column of the user's is not silently taken as an input that has the same name."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import colburn
from tests.helpers import body, codes, finding, properties, reduced, refusal

RODS = {"U [m/s]": [5, 10, 20] * 2, "P [W]": [30, 45, 70, 27, 41, 62]}
H = np.array(RODS["P [W]"]) / (np.pi * 0.02 * 0.2 * 40)  # h = P/(π D L ΔT)
RUNS = {"Re": [1e4, 2e4, 4e4] * 2, "Pr": [0.7] * 3 + [5.0] * 3, "Nu": [32, 56, 98, 62, 108, 189]}


def two_values(first, second):
    return [first] * 3 + [second] * 3


def rods(columns, inputs=(), **keys):
    return body({"velocity": None, "power": None} | dict(inputs), **keys), pd.DataFrame(RODS | columns)


def analyse_rods(columns, inputs=(), **keys):
    return colburn.analyse(*rods(columns, inputs, **keys))


@pytest.mark.parametrize(
    ("inputs", "fit"),
    [({}, {"factors": {"eps": "free"}}), ({}, {"group": "eps"}), ({"length": {"formula": "0.2 + 0*eps"}}, {})],
    ids=["factor", "group", "formula"],
)
def test_a_column_that_is_also_taken_as_an_input_is_reported_and_both_remedies_work(inputs, fit):
    columns = {"eps": two_values(0.4, 0.8)}
    as_both = analyse_rods(columns, inputs, fit=fit)
    warning = finding(as_both, "ambiguous-name")
    assert warning.severity == "warning" and '"eps"' in warning.statement and "emissivity" in warning.statement
    assert 'emissivity = { column = "eps" }' in warning.remedy and 'ignore = ["eps"]' in warning.remedy

    listed = analyse_rods(columns, inputs | {"emissivity": {"column": "eps"}}, fit=fit)
    assert listed.runs["h"].tolist() == as_both.runs["h"].tolist() and all(listed.runs["h"] < 0.99 * H)
    ignored = analyse_rods(columns, inputs, fit=fit, sheet={"ignore": ["eps"]})
    assert ignored.runs["h"].tolist() == approx(H)
    assert "ambiguous-name" not in codes(listed) | codes(ignored)


def test_a_short_symbol_of_an_optional_input_is_weak_evidence():
    result = analyse_rods({"p [kPa]": two_values(90, 110)}, fit={"group": "p"})
    assert "pressure" in finding(result, "ambiguous-name").statement


@pytest.mark.parametrize(
    ("columns", "fit"),
    [
        ({"length": two_values("short", "long")}, {"group": "length"}),
        ({"diameter [mm]": two_values(10, 20)}, {"group": "diameter"}),
        ({}, {"group": "Pr"}),
    ],
)
def test_there_is_no_warning_where_the_meaning_is_plain(columns, fit):
    result = reduced(RUNS | columns, shape="tube", fit=fit)
    assert len(result.curves) == 2 and "ambiguous-name" not in codes(result)


def test_a_formula_may_use_a_column_that_is_plainly_the_input():
    columns = {"T_air [degC]": 20, "p_atm [kPa]": 100, "rise [K]": 40}
    inputs = {"fluid_temperature": None, "surface_temperature": {"formula": "T_air + rise + 0*p_atm"}}
    result = analyse_rods(columns, inputs)
    assert result.runs["h"].tolist() == approx(H) and "ambiguous-name" not in codes(result)


@pytest.mark.parametrize(
    ("columns", "fit"),
    [
        ({"eps": two_values(1.5, 3)}, {"factors": {"eps": "free"}}),
        ({"eps": two_values("smooth", "rough")}, {"group": "eps"}),
        ({"position": two_values("front", "back")}, {"group": "position"}),
        ({"area": two_values(1, 2)}, {"group": "area"}),
    ],
)
def test_a_column_that_cannot_be_an_optional_input_is_not_taken(columns, fit):
    result = analyse_rods(columns, fit=fit)
    assert result.runs["h"].tolist() == approx(H) and "ambiguous-name" not in codes(result, "warning")


def test_a_column_that_is_the_input_in_some_rows_only_is_refused_with_both_meanings():
    with pytest.raises(colburn.InputError, match="gives the groups, and is also the input emissivity"):
        analyse_rods({"eps": two_values("smooth", 0.5)}, fit={"group": "eps"})


def test_a_group_of_pressures_without_a_unit_is_not_passed_over_silently():
    result = analyse_rods({"pressure": two_values(1, 2)}, fit={"group": "pressure"})
    assert finding(result, "ambiguous-name").severity == "warning"


def test_a_group_with_the_name_of_a_needed_input_is_refused_for_that_name():
    config = rods({"length": two_values("short", "long")}, {"length": None}, fit={"group": "length"})
    assert "its header is also a name of the input length" in refusal(*config)


@pytest.mark.parametrize("name", ["length", "velocity", "position", "sides"])
@pytest.mark.parametrize("is_listed", [False, True])
def test_a_factor_with_the_name_of_an_input_is_refused_for_that_name(name, is_listed):
    inputs = {"diameter": None, "width": "0.1 m"} | ({name: {"column": name}} if is_listed else {})
    config = rods({name: two_values(3, 6)}, inputs, shape="plate", fit={"factors": {name: "free"}})
    assert "another name" in refusal(*config)


def test_a_factor_that_could_be_the_input_of_its_name_is_reported_and_can_be_renamed():
    plate = {"diameter": None, "width": "0.1 m"}
    columns = {"sides": two_values(1, 2)}
    result = analyse_rods(columns, plate, shape="plate", fit={"factors": {"sides": "free"}})
    assert 'my_sides = { column = "sides" }' in finding(result, "ambiguous-name").remedy
    plate["my_sides"] = {"column": "sides"}
    renamed = analyse_rods(columns, plate, shape="plate", fit={"factors": {"my_sides": "free"}})
    assert renamed.runs["h"].tolist() == approx(np.array(RODS["P [W]"]) / (0.2 * 0.1 * 40))
    assert "ambiguous-name" not in codes(renamed)


PLATE = {"diameter": None, "width": "0.1 m"}
H_OF_ONE_SIDE = np.array(RODS["P [W]"]) / (0.2 * 0.1 * 40)  # h = P/(L W ΔT)
SIDES = two_values(1, 2)


def analyse_plates(columns, inputs, factor, exponent="free", **keys):
    return analyse_rods(columns, PLATE | inputs, shape="plate", fit={"factors": {factor: exponent}}, **keys)


@pytest.mark.parametrize(
    ("header", "entry", "advice", "renamed_entry"),
    [
        ("n", {"column": "n"}, "rename sides to my_sides", {"column": "n"}),
        ("sides", {"column": "sides"}, "rename sides to my_sides", {"column": "sides"}),
        ("n", {"formula": "n"}, "rename sides to my_sides", {"formula": "n"}),
        ("sides", {"unit": "-"}, 'by  my_sides = { column = "sides" }', {"column": "sides"}),
        ("sides", None, 'add  my_sides = { column = "sides" }', {"column": "sides"}),
    ],
)
def test_a_factor_that_is_also_the_number_of_sides_is_reported_and_both_remedies_work(
    header, entry, advice, renamed_entry
):
    columns = {header: SIDES}
    as_both = analyse_plates(columns, {"sides": entry}, "sides")
    (warning,) = [found for found in as_both.findings if found.code == "ambiguous-name"]
    assert warning.severity == "warning" and as_both.runs["h"].tolist() == approx(H_OF_ONE_SIDE / SIDES)
    assert advice in warning.remedy and 'my_sides = { formula = "sides" }' in warning.remedy

    confirmed = analyse_plates(columns, {"sides": entry, "my_sides": {"formula": "sides"}}, "my_sides")
    assert confirmed.runs["h"].tolist() == approx(H_OF_ONE_SIDE / SIDES)
    renamed = analyse_plates(columns, {"my_sides": renamed_entry}, "my_sides")
    assert renamed.runs["h"].tolist() == approx(H_OF_ONE_SIDE)
    assert "ambiguous-name" not in codes(confirmed) | codes(renamed)


def test_the_warning_on_a_listed_factor_gives_the_change_in_the_result():
    result = analyse_plates({}, {"sides": 2}, "sides", 0.5)  # twice the area gives half the h
    assert "changes h by up to 50 %" in finding(result, "ambiguous-name").statement


@pytest.mark.parametrize(
    ("values", "inputs", "keys"),
    [
        (SIDES, {"area": "0.02 m^2"}, {}),
        (1, {}, {}),
        ([1] * 5 + [2], {}, {"exclude": {"6": "The heater failed."}}),
    ],
    ids=["area is given", "default value", "only in an excluded run"],
)
def test_a_listed_factor_that_changes_no_result_as_an_input_is_not_reported(values, inputs, keys):
    result = analyse_plates({"n": values}, inputs | {"sides": {"column": "n"}}, "sides", 0.5, **keys)
    assert result.runs["h"][:5].tolist() == approx(H_OF_ONE_SIDE[:5]) and "ambiguous-name" not in codes(result)


def test_a_listed_factor_that_is_plainly_the_input_is_not_reported():
    radiating = analyse_rods(
        {"e": two_values(0.4, 0.8)}, {"emissivity": {"column": "e"}}, fit={"factors": {"emissivity": "free"}}
    )
    assert all(radiating.runs["h"] < 0.99 * H)
    groups = reduced(RUNS, inputs={"prandtl": {"column": "Pr"}}, fit={"factors": {"prandtl": 0.1}})
    assert "ambiguous-name" not in codes(radiating) | codes(groups)


def test_a_column_to_ignore_must_exist():
    assert '[sheet] ignore: there is no column "esp"' in refusal(*rods({}, sheet={"ignore": "esp"}))


def test_pi_stays_the_constant_with_a_warning_that_both_remedies_silence():
    columns = {"pi [W]": RODS["P [W]"]}
    constant = analyse_rods(columns, {"power": {"formula": "10*pi"}})
    assert constant.runs["h"].tolist() == approx([10 / (0.02 * 0.2 * 40)] * 6)
    assert 'constant 3.14159, not the column "pi [W]"' in finding(constant, "ambiguous-name").statement
    written_out = analyse_rods(columns, {"power": {"formula": "10*3.14159265"}})
    renamed = analyse_rods(columns, {"power": {"formula": "my_pi*pi/pi"}, "my_pi": {"column": "pi [W]"}})
    assert renamed.runs["h"].tolist() == approx(H)
    assert "ambiguous-name" not in codes(written_out) | codes(renamed)


@pytest.mark.parametrize(
    ("columns", "inputs"),
    [
        ({"pi [W]": 50, "po [W]": 10}, {"power": {"formula": "pi - po"}}),
        ({}, {"power": {"formula": "2*pi"}, "pi": "20 W"}),
    ],
)
def test_pi_is_refused_where_the_constant_can_hardly_be_meant(columns, inputs):
    assert refusal(*rods(columns, inputs)).count("pi is the constant") == 1


def test_the_constant_pi_can_be_subtracted():
    result = analyse_rods({}, {"power": {"formula": "q - pi"}, "q": "43.14159 W"})
    assert result.runs["h"][0] == approx(40 / (np.pi * 0.02 * 0.2 * 40))


@pytest.mark.parametrize("name", ["sqrt", "exp", "log", "abs", "start", "end"])
@pytest.mark.parametrize("is_helper", [False, True])
def test_a_column_or_helper_may_have_the_name_of_a_function_or_a_time(name, is_helper):
    inputs = {"power": {"formula": f"abs({name} - loss)"}, "loss": "0 W"}
    if is_helper:
        inputs[name] = {"column": "P"}
    assert analyse_rods({f"{name} [W]": RODS["P [W]"]}, inputs).runs["h"].tolist() == approx(H)


def test_faulty_cells_of_excluded_runs_do_not_take_a_column_away_from_its_input():
    runs = pd.DataFrame({"dp [Pa]": [20, 40, 60, 80], "p_atm [kPa]": [80, 80, "fault", "fault"]})
    inputs = {"velocity": {"formula": "sqrt(2 * dp * 287 * 293.15 / p_atm)"}}
    result = colburn.analyse(body(inputs, exclude={"3": "no barometer", "4": "no barometer"}), runs)
    assert result.readings["pressure"].tolist() == [80_000, 80_000]


def test_a_gauge_pressure_below_zero_in_a_formula_is_still_the_pressure():
    inputs = {"velocity": {"formula": "10 + 0 * p"}, "barometer": "100 kPa"}
    assert colburn.analyse(body(inputs), pd.DataFrame({"p [kPa(g)]": [-20, -20]})).readings["pressure"][0] == 80_000


def test_a_refusal_in_another_column_names_the_group_that_was_taken_as_the_position():
    runs = pd.DataFrame({"x [mm]": [10, 10, 20, 20], "U [m/s]": [5, 10, 5, 10]})
    campaign = body({"velocity": None}, fit={"group": "x"})
    assert "also the input position by its header" in refusal(campaign, runs)
    assert len(colburn.analyse(campaign | {"sheet": {"ignore": ["x"]}}, runs).runs) == 4


def test_a_column_with_the_name_of_a_built_in_factor_gets_a_warning_whose_remedies_work():
    runs = pd.DataFrame({"viscosity_ratio": [3.0, 3.0]})
    campaign = body(fit={"factors": {"viscosity_ratio": 0.14}})
    assert "ambiguous-name" in codes(colburn.analyse(campaign, runs), "warning")
    built_in = colburn.analyse(campaign | {"sheet": {"ignore": ["viscosity_ratio"]}}, runs)
    own = colburn.analyse(body({"viscosity_ratio": {"column": "viscosity_ratio"}}, fit=campaign["fit"]), runs)
    expected = properties("Air", 293.15)[1] / properties("Air", 333.15)[1]
    assert (built_in.runs["viscosity_ratio"][0], own.runs["viscosity_ratio"][0]) == approx((expected, 3))
    assert "ambiguous-name" not in codes(built_in) | codes(own)
