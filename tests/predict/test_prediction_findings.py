"""The refusals, warnings and notes of predictions."""

import pytest

import colburn
from tests.helpers import body, cli, power_law, reduced

POINT = {"velocity": "10 m/s", "length": "20 mm", "fluid_temperature": "20 degC"}  # Re is 13,000


@pytest.mark.parametrize(
    ("change", "key"),
    [
        ({"velocity": "3 kg"}, "velocity"),
        ({"velocity": None}, "velocity"),
        ({"rotation": "600 rpm"}, "rotation"),
        ({"fluid": "treacle"}, "fluid"),
        ({"fluid_temperature": "20 K"}, "fluid_temperature"),
        ({"species": "camphor"}, "species"),
        ({"curve": "ribs"}, "curve"),
        ({"factors": {"pitch": 2.0}}, "factors"),
    ],
)
def test_a_refusal_says_which_prediction_it_is_about(change, key):
    with pytest.raises(colburn.InputError) as caught:
        reduced(power_law(), predict=[POINT, POINT | change])
    assert [problem.key for problem in caught.value.problems] == [("predict", 1, key)]


def test_a_prediction_that_is_not_made_is_named_in_a_field():
    result = colburn.analyse(body(predict=[POINT | {"name": "gale", "velocity": "30 m/s"}]))
    (warning,) = [found for found in result.findings if found.prediction == "gale"]
    assert warning.statement.startswith("This prediction is not made. Re is")
    assert warning.remedy == "For another Re, set a fixed m under [fit]."


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--velocity 5kg --fluid-temperature 293K", "--velocity: "),
        ("--velocity 5m/s --fluid-temperature 293kg", "--fluid-temperature: "),
        ("--velocity 5m/s --fluid-temperature 293K --reference gnielinski", "--reference: "),
    ],
)
def test_an_estimate_names_only_the_option_at_fault(options, expected):
    output = cli("estimate", "sphere", "--diameter", "20mm", *options.split()).output
    assert expected in output
    assert output.count("--") == 1
