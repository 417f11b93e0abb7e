import pytest
from pytest import approx

from tests.helpers import body, one_run, refusal


def test_formulas_use_si_values_and_revolutions_per_second():
    inputs = {"fan": "600 rpm", "gain": 2, "gap": "500 mm", "velocity": {"formula": "fan * gain * gap * sqrt(abs(-1))"}}
    assert one_run(body(inputs))["Re"] == approx(one_run(body())["Re"])
    assert one_run(body({"velocity": {"formula": "36", "unit": "km/h"}}))["Re"] == approx(one_run(body())["Re"])


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("9**9**9", "no finite number"),
        ("9" * 400, "no finite number"),
        ("sqrt(-1)", "no finite number"),
        ("__import__('os').getcwd()", "only numbers"),
        ("power.real", "only numbers"),
        ("[1][0]", "only numbers"),
        ("2^3", "write **"),
        ("velocity + 1", "circle"),
        ("fna", "neither an input nor a column"),
        ("1+" * 600 + "1", "limit is 1,000"),
        ("-" * 60 + "1", "nested"),
        ("(" * 400 + "1" + ")" * 400, "not valid arithmetic"),
    ],
)
def test_a_formula_that_is_not_finite_arithmetic_is_refused(formula, message):
    assert message in refusal(body({"velocity": {"formula": formula}}))
