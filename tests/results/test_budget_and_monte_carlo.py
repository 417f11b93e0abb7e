"""A campaign's uncertainty budget, and its Monte Carlo check."""

from pytest import approx

import colburn
from benchmarks import rigs
from tests.helpers import body, codes, finding


def test_the_budget_gives_each_share_and_a_note_names_inputs_without_uncertainty():
    result = colburn.analyse(body({"power": {"value": "40 W", "systematic": "2 %", "random": "1 %"}}))
    entries = result.to_dict()["budget"]["h"]["sources"]
    assert [(entry["source"], entry["kind"], entry["share"]) for entry in entries] == [
        ("power", "systematic", approx(0.8)),
        ("power", "random", approx(0.2)),
    ]
    assert result.to_dict()["advice"].startswith("Improve power first")
    missing = finding(result, "uncertainty-missing").message
    assert "velocity" in missing
    assert "power" not in missing


def test_monte_carlo_is_seeded_and_agrees_on_a_nearly_linear_campaign():
    campaign, frame = rigs.heated_cylinder(rigs.Lab(2))
    first, second = (colburn.analyse(campaign, runs=frame, monte_carlo=600) for _ in range(2))
    assert first.to_dict() == second.to_dict()
    assert not codes(first) & {"nonlinear", "uncertainty-missing"}
    for comparison in first.to_dict()["monte_carlo"]["results"].values():
        assert comparison["simulated"]["u"] == approx(comparison["linear"]["u"], rel=0.1)


def test_monte_carlo_detects_a_nonlinear_model():
    campaign = body({"surface_temperature": {"value": "22 degC", "systematic": "0.6 K"}}, monte_carlo={"trials": 600})
    assert "nonlinear" in codes(colburn.analyse(campaign))
