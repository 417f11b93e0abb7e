"""The schema, on frames that Colburn's reader has never seen, and the frame that passed it."""

import numpy as np
import pandas as pd
import pandera.pandas as pa
import pytest

import colburn
from tests.helpers import ROOT, TIME, body, campaign, cooling, refusal

ROD = campaign("heated-body", "cylinder", {"diameter": "20 mm", "length": "200 mm"})
SHEET = pd.DataFrame(
    {"U [km/h]": [18, 36, 54], "P [W]": [20, 30, 40], "Ts [degC]": [60, 61, 62], "T_air [degC]": [20, 20, 21]}
)
IN_SI = {
    "velocity": [5, 10, 15],
    "power": [20.0, 30.0, 40.0],
    "surface_temperature": [333.15, 334.15, 335.15],
    "fluid_temperature": [293.15, 293.15, 294.15],
}


def failure_cases(schema, **changes):
    with pytest.raises(pa.errors.SchemaErrors) as caught:
        schema.validate(pd.DataFrame(IN_SI | changes), lazy=True)
    return caught.value.failure_cases


@pytest.fixture(params=[SHEET, None], ids=["with a sheet", "without a sheet"])
def schema(request):
    return colburn.schema(ROD, request.param)


def test_a_valid_frame_passes(schema):
    assert schema.validate(pd.DataFrame(IN_SI))["velocity"].tolist() == [5.0, 10.0, 15.0]


@pytest.mark.parametrize("power", [-30.0, 0.0, 2e9, np.inf, np.nan])
def test_a_value_out_of_bounds_is_rejected(schema, power):
    cases = failure_cases(schema, power=[20.0, power, 40.0])
    assert set(zip(cases["column"], cases["index"], strict=True)) == {("power", 1)}


def test_a_broken_relation_is_rejected(schema):
    cases = failure_cases(schema, surface_temperature=[333.15, 334.15, 290.0])  # within bounds, but colder than the air
    assert set(cases["index"]) == {2}
    assert "surface_temperature is not above the fluid temperature" in cases["check"].iloc[0]


@pytest.mark.parametrize("change", [{"velocity": [5, -1, 15]}, {"surface_temperature": [333.15, 290.0, 335.15]}])
def test_a_frame_with_a_repeated_index_is_checked_like_any_other(schema, change):
    frame = pd.concat([pd.DataFrame(IN_SI), pd.DataFrame(IN_SI | change)])
    with pytest.raises(pa.errors.SchemaError) as caught:
        schema.validate(frame)
    assert caught.value.check_output.tolist() == [True, True, True, True, False, True]


def test_a_missing_column_is_rejected(schema):
    with pytest.raises(pa.errors.SchemaError, match="surface_temperature"):
        schema.validate(pd.DataFrame(IN_SI).drop(columns="surface_temperature"))


def test_a_factor_must_be_positive():
    schema = colburn.schema(ROD | {"fit": {"factors": {"pitch": "free"}}}, SHEET.assign(pitch=2))
    assert failure_cases(schema, pitch=[2, 0, 2])[["column", "index"]].to_numpy().tolist() == [["pitch", 1]]


def test_the_schema_does_not_need_valid_readings():
    assert "power" in colburn.schema(ROD, SHEET.assign(**{"P [W]": -1})).columns


def test_a_sheet_without_an_input_gives_no_schema():
    with pytest.raises(colburn.InputError, match="surface_temperature"):
        colburn.schema(ROD, SHEET.drop(columns="Ts [degC]"))


def test_readings_are_in_si_under_the_names_of_the_inputs():
    expected = pd.DataFrame(IN_SI | {"diameter": 0.02, "length": 0.2, "pressure": 101325}, dtype=float)
    pd.testing.assert_frame_equal(colburn.analyse(ROD, SHEET).readings, expected, check_like=True)


def test_readings_leave_out_only_the_excluded_runs_that_fail():
    result = colburn.analyse(
        ROD | {"exclude": {"1": "a draught", "2": "a typo"}}, SHEET.assign(**{"P [W]": [20, -3, 40]})
    )
    assert result.readings["power"].to_dict() == {0: 20.0, 2: 40.0}


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted(ROOT.glob("configs/*.toml")), ids=lambda path: path.stem)
def test_the_readings_of_each_example_pass_its_schema(path):
    result, schema = colburn.analyse(path), colburn.schema(path)
    assert list(schema.validate(result.readings)) == list(schema.columns)
    assert result.readings.index.equals((result.runs if result.local is None else result.local).index)


def test_each_sensor_is_checked_before_the_mean():
    # The mean of 60 °C and -300 °C is a possible temperature, and would be reported only as too low for the air.
    sheet = pd.DataFrame({"T1 [degC]": [60, 60], "T2 [degC]": [61, -300]})
    with pytest.raises(colburn.InputError) as caught:
        colburn.analyse(body({"surface_temperature": {"column": ["T1", "T2"]}}), sheet)
    (problem,) = caught.value.problems
    assert (problem.line, problem.column) == (2, "T2 [degC]")
    assert "must be above -273.15 degC, but is -300 degC" in problem.cause


def test_one_fault_gets_one_message():
    message = refusal(ROD, SHEET.assign(**{"Ts [degC]": [60, -400, 62]}))  # out of bounds, and also below the air
    assert len(message.splitlines()) == 1


def test_a_time_series_is_represented_by_its_mean(tmp_path):
    temperature = 20 + 50 * np.exp(-TIME / 600)
    readings = colburn.analyse(cooling(tmp_path, temperature, window=[0, TIME[-1]])).readings
    assert readings["body_temperature"].item() == pytest.approx(temperature.mean() + 273.15, abs=0.05)
