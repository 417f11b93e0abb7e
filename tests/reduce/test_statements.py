"""A finding's statement holds the facts, and its remedy holds the advice."""

import pytest

import colburn
from tests.helpers import body, finding, reduced, tube

LAMINAR = {"Re": [500, 1000, 2000], "darcy_factor": [0.128, 0.064, 0.032]}


def test_a_small_signal_gives_its_size_as_a_fact_and_the_factor_as_advice():
    # 4 K in a difference of 40 K is 10 %, which is five times the 2 % to aim for.
    result = colburn.analyse(body({"surface_temperature": {"value": "60 degC", "systematic": "4 K"}}))
    warning = finding(result, "small-signal")
    assert warning.statement == "The temperature difference is uncertain by up to 10 %."
    assert warning.remedy in [f"To reach 2 %, run hotter, with {five} times the difference." for five in ("5", "5.0")]


@pytest.mark.parametrize(
    ("campaign", "code", "end_of_statement", "remedy"),
    [
        (body(), "assumption", "% too high.", "State emissivity under [inputs], even if it is 0."),
        (body({"tunnel_area": "0.02 m^2"}), "large-correction", "% too high.", "Give tunnel_area, and keep"),
        (body({"loss_conductance": "0.2 W/K"}), "large-correction", "20 % of the power.", "Insulate the supports"),
        (body({"power": "40 kW"}), "implausible", "on any shape.", "Check diameter"),
        (tube({"power": "20 kW"}), "energy-balance", "below the heater's power.", "Check the insulation"),
    ],
)
def test_the_advice_is_not_in_the_statement(campaign, code, end_of_statement, remedy):
    warning = finding(colburn.analyse(campaign), code)
    assert warning.statement.endswith(end_of_statement)
    assert warning.remedy.startswith(remedy)


def test_two_limits_of_the_analogy_are_both_stated_before_any_advice():
    warning = finding(reduced(LAMINAR, shape="tube", transfer={"prandtl": 0.02}), "outside-analogy-range")
    assert warning.statement.startswith("Pr is 0.02")
    assert warning.statement.endswith("The friction analogy does not hold there.")
    assert warning.remedy == "Treat the transferred values as rough estimates. Do not use that Nu."
