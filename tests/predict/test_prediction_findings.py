"""The refusals, warnings and notes of predictions."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import colburn
from colburn.report.duplicate_findings import merge_duplicate_findings
from tests.helpers import body, cli, codes, finding, power_law, reduced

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


def _with_factor(name, *points):
    """Return the result for Nu = 0.193 Re^0.618 Pr^(1/3) F^0.3, with F from 2 to 4 under this name."""
    runs = pd.DataFrame(power_law(noise=0)).rename(columns={"Re": "reynolds", "Pr": "prandtl", "Nu": "nusselt"})
    runs["pitch"] = np.tile([2.0, 4.0], 5)
    runs["nusselt"] *= runs["pitch"] ** 0.3
    return reduced(runs, inputs={name: {"column": "pitch"}}, fit={"factors": {name: "free"}}, predict=list(points))


@pytest.mark.parametrize("name", ["Re", "Pr", "Sc", "Nu", "Cf", "h", "m", "n", "C", "Ra", "ln_C", "Ra_counterpart"])
def test_a_factor_may_have_the_name_of_a_result(name):
    inside = POINT | {"name": "inside", "factors": {name: 3.0}}
    fast = inside | {"name": "fast", "velocity": "100 m/s"}
    wide = inside | {"name": "wide", "factors": {name: 8.0}}
    result = _with_factor(name, inside, fast, wide)

    # Air at 20 °C has ν = 1.511e-5 m²/s and Pr = 0.708.
    nusselt = 0.193 * (0.2 / 1.511e-5) ** 0.618 * 0.708 ** (1 / 3) * 3**0.3
    assert result.to_dict()["predictions"][0]["Nu"]["value"] == approx(nusselt, rel=1e-3)
    statements = {found.prediction: found.statement for found in result.findings if found.code == "extrapolation"}
    assert statements.keys() == {"fast", "wide"}
    assert statements["fast"].startswith("Re is 1") and "factor" not in statements["fast"]
    assert statements["wide"].startswith(f"The factor {name} is 8")


@pytest.mark.parametrize(
    "state", [{"fluid_temperature": "10 degC"}, {"fluid_temperature": "40 degC", "pressure": "2 bar"}]
)
def test_only_a_constant_of_the_campaign_is_warned_of_at_another_state(state):
    diffusivity = {"diffusivity": "6e-6 m^2/s"}
    keys = {"fit": {"m": 0.6}, "properties": diffusivity}
    inherited = colburn.analyse(body(predict=[POINT | state], **keys))
    assert "The campaign's constant diffusivity" in finding(inherited, "property-range").statement
    own = colburn.analyse(body(predict=[POINT | state | {"properties": diffusivity}], **keys))
    assert "property-range" not in codes(own)


def _merged(result, code):
    return [found for found in merge_duplicate_findings(result.findings) if found.code == code]


def test_only_findings_about_the_same_variable_are_merged():
    changes = [{"velocity": "100 m/s"}, {"fluid": "water", "velocity": "1 m/s"}, {"velocity": "1 m/s"}]
    result = reduced(power_law(), predict=[POINT | change for change in changes])
    reynolds, prandtl = _merged(result, "extrapolation")
    assert (reynolds.prediction, prandtl.prediction) == ("1", "2")
    assert reynolds.statement.endswith('The same is true, with other numbers, for prediction "3".')
    assert reynolds.remedy == "Add runs at these conditions."
    assert "The same" not in prandtl.message


def test_factors_whose_names_differ_only_in_a_digit_are_not_merged():
    runs = power_law(8) | {"s1": np.tile([2.0, 4.0], 4), "s2": np.tile([2.0, 2.0, 4.0, 4.0], 2)}
    points = [POINT | {"factors": {"s1": 9.0, "s2": 3.0}}, POINT | {"factors": {"s1": 3.0, "s2": 9.0}}]
    result = reduced(runs, fit={"factors": {"s1": "free", "s2": "free"}}, predict=points)
    assert [found.statement[:13] for found in _merged(result, "extrapolation")] == ["The factor s1", "The factor s2"]


@pytest.mark.parametrize("fit", [{}, {"m": 0.6}])
def test_many_predictions_give_no_more_lines_than_a_few(fit):
    def line_count(count):
        points = [
            POINT | {"velocity": f"{30 + step} m/s", "fluid_temperature": f"{400 + step} K"}
            for step in np.linspace(0, 5, count)
        ]
        result = colburn.analyse(body(fit=fit, properties={"viscosity": "1.9e-5 Pa s"}, predict=points))
        assert len(result.findings) > count
        return len(merge_duplicate_findings(result.findings))

    assert line_count(20) == line_count(1)
