"""A value that is written once and left blank below. All readings are simulated."""

import re
import tomllib

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import colburn
from tests.helpers import codes, refusal

HEADER = "run,U [m/s],power [W],Ts [°C],T_air [°C]\n"


def campaign(folder, *sheets, inputs=(), **keys):
    for number, text in enumerate(sheets, start=1):
        (folder / f"day{number}.csv").write_text(text, encoding="utf-8")
    inputs = {"diameter": "20 mm", "length": "200 mm", "emissivity": 0, **dict(inputs)}
    return {"method": "heated-body", "shape": "cylinder", "data": str(folder / "day*.csv"), "inputs": inputs, **keys}


def following_the_advice(given):
    """Set fill as each refusal says, until the campaign is accepted."""
    for _ in range(6):
        try:
            return colburn.analyse(given)
        except colburn.InputError as error:
            given = given | {"sheet": tomllib.loads(re.search(r"  (fill = .*?)  under \[sheet\]", str(error))[1])}
    raise AssertionError("the advice does not end the refusals")


def test_the_advised_key_repeats_each_value_in_the_cells_below(tmp_path):
    given = campaign(tmp_path, HEADER + "1,5,15,45,21\n2,,24,59,\n3,10,30,52,\n4,,44,68,22\n5,,50,74,\n")
    result = following_the_advice(given)
    assert '3 cells of "U [m/s]" and 3 cells of "T_air [°C]"' in str(result)
    readings = result.readings
    assert list(readings["velocity"]) == [5, 5, 10, 10, 10]
    assert list(readings["fluid_temperature"] - 273.15) == pytest.approx([21, 21, 21, 22, 22])


def test_rows_in_which_most_cells_are_empty_are_still_runs(tmp_path):
    text = (
        "rig,diameter [mm],U [m/s],T_air [°C],pressure [kPa],power [W],Ts [°C]\n"
        "smooth,20,5,21,99,15,45\n,,,,,24,59\n,,10,,,30,52\nrough,25,5,,,20,44\n,,,,,30,56\n,,10,,,41,52\n,,,,,50,59\n"
    )
    given = campaign(tmp_path, text, fit={"group": "rig"})
    del given["inputs"]["diameter"]
    result = following_the_advice(given)
    assert list(result.runs["curve"]) == ["smooth"] * 3 + ["rough"] * 4
    assert list(result.readings["diameter"]) == pytest.approx([0.02] * 3 + [0.025] * 4)
    assert "rows-skipped" not in codes(result)


def test_a_value_is_not_carried_into_the_next_sheet_or_over_a_dash(tmp_path):
    sheets = HEADER + "1,5,15,45,21\n2,〃,24,59,21\n3,-,30,52,21\n", HEADER + "4,,44,68,22\n5,9,50,74,22\n"
    with pytest.raises(colburn.InputError) as caught:
        colburn.analyse(campaign(tmp_path, *sheets, sheet={"fill": "velocity"}))
    assert [(problem.file[-8:], problem.line) for problem in caught.value.problems] == [
        ("day1.csv", 4),
        ("day2.csv", 2),
    ]
    assert "fill =" not in str(caught.value)


def test_repeated_readings_with_a_value_of_their_own_take_nothing_from_the_run_above(tmp_path):
    text = HEADER + "a,5,15,45,21\na,,15,45,21\nb,,30,52,21\nb,10,30,52,21\nc,,40,62,21\nc,,40,62,21\n"
    result = colburn.analyse(campaign(tmp_path, text, sheet={"fill": ["velocity"], "repeats": "mean"}))
    assert list(result.readings["velocity"]) == [5, 10, 10]


def test_the_first_of_several_columns_is_filled_only_where_all_are_empty(tmp_path):
    text = "low [m/s],high [m/s],power [W],Ts [°C],T_air [°C]\n2,,15,55,21\n,,24,75,21\n,15,30,46,21\n,,40,54,21\n"
    inputs = {"velocity": {"column": ["low", "high"], "combine": "first"}}
    result = colburn.analyse(campaign(tmp_path, text, inputs=inputs, sheet={"fill": ["velocity"]}))
    assert list(result.readings["velocity"]) == [2, 2, 15, 15]


@pytest.mark.parametrize(
    ("name", "expected"),
    [("velocity", 'so list "fan" instead'), ("powr", 'Did you mean "power"'), ("length", "neither")],
)
def test_a_name_that_is_no_column_is_refused(tmp_path, name, expected):
    inputs = {"velocity": {"formula": "0.7 * fan"}, "fan": {"column": "U"}}
    assert expected in refusal(campaign(tmp_path, HEADER + "1,5,15,45,21\n", inputs=inputs, sheet={"fill": [name]}))


@settings(max_examples=10, deadline=None, derandomize=True, database=None)
@given(st.lists(st.none() | st.floats(0.6, 7), min_size=1, max_size=8))
def test_filling_agrees_with_pandas_and_leaves_the_frame_unchanged(values):
    frame = pd.DataFrame({"Re": 1e4, "Pr": [0.7, *values], "Nu": 50.0}, dtype=float)
    before = frame.copy()
    result = colburn.analyse({"method": "reduced", "sheet": {"fill": ["prandtl"]}}, frame)
    assert list(result.runs["Pr"]) == list(frame["Pr"].ffill())
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize(
    ("between", "is_filled"), [("#3,7,18,43,22", False), ("U = 7 m/s", False), ("", True), ("# T1 replaced", True)]
)
def test_a_value_is_not_carried_past_an_unread_line_that_may_change_it(tmp_path, between, is_filled):
    text = f"{HEADER}1,5,15,45,21\n2,,24,59,21\n{between}\n4,,30,62,21\n5,9,44,68,22\n"
    given = campaign(tmp_path, text, sheet={"fill": ["velocity"]})
    if is_filled:
        assert list(colburn.analyse(given).readings["velocity"]) == [5, 5, 5, 9]
    else:
        assert re.search(r"line 5, .*a line between them has numbers but was not read", refusal(given))
