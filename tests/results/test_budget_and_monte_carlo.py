"""A campaign's uncertainty budget, and its Monte Carlo check."""

import re

import numpy as np
import pytest
from pytest import approx

import colburn
from benchmarks import rigs
from colburn.base import limits
from tests.helpers import TIME, body, codes, cooling, finding, reduced, refusal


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


@pytest.mark.slow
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


def own_uncertainties(result, quantity):
    sources = result.to_dict()["budget"][quantity]["sources"]
    return {(entry["source"], entry["kind"]): (entry["u_source"], entry["source_unit"]) for entry in sources}


def test_each_source_keeps_its_own_standard_uncertainty_and_unit():
    inputs = {
        "power": {"formula": "V * 2", "systematic": "1 %"},
        "V": {"value": "20000 mV", "systematic": "50 mV"},
        "diameter": {"value": "20 mm", "accuracy": "0.03 mm"},
        "surface_temperature": {
            "value": "140 degF",
            "random": "0.9 degF",
            "systematic": "0.2 K",
            "instrument": "probe",
        },
    }

    result = colburn.analyse(body(inputs))
    assert own_uncertainties(result, "h") == {
        ("power", "systematic"): (approx(0.4), "W"),
        ("V", "systematic"): (approx(0.05), "V"),
        ("diameter", "systematic"): (approx(3e-5 / 3**0.5), "m"),
        ("surface_temperature", "random"): (approx(0.5), "K"),
        ("probe", "systematic"): (approx(0.2), "K"),
    }
    assert own_uncertainties(result, "transferred h_m")["conductivity of air", "systematic"] == (approx(1), "%")


def test_an_uncertainty_that_varies_is_given_as_the_rms_over_the_included_runs():
    runs = {"Re": [1e3, 2e3, 4e3, 8e3], "Pr": 0.7, "Nu": [10.0, 20.0, 20.0, 500.0]}
    result = reduced(runs, inputs={"nusselt": {"random": "1 %"}}, exclude={"4": "a typing mistake"})
    sources = own_uncertainties(result, "m")
    assert sources["nusselt", "random"] == (approx(((0.1**2 + 0.2**2 + 0.2**2) / 3) ** 0.5), "")
    assert sources["scatter", "random"] == (None, "")


def test_a_stated_property_has_its_uncertainty_in_si():
    stated = {"conductivity": {"value": "27 mW/(m K)", "systematic": "1 % + 0.1 mW/(m K)"}}
    sources = own_uncertainties(colburn.analyse(body(properties=stated)), "transferred h_m")
    assert sources["conductivity of air", "systematic"] == (approx(0.37e-3), "W/(m K)")


def test_an_instrument_has_one_uncertainty_only_if_it_is_the_same_for_all_its_inputs():
    inputs = {
        "power": None,
        "voltage": {"value": "20 V", "systematic": "1 %", "instrument": "meter"},
        "current": {"value": "2 A", "systematic": "3 %", "instrument": "meter"},
        "surface_temperature": {"value": "60 degC", "systematic": "0.2 K", "instrument": "logger"},
        "fluid_temperature": {"value": "20 degC", "systematic": "0.2 K", "instrument": "logger"},
    }
    sources = own_uncertainties(colburn.analyse(body(inputs)), "transferred h_m")
    assert (sources["meter", "systematic"][0], sources["logger", "systematic"]) == (None, (approx(0.2), "K"))


def test_a_simulation_past_the_limit_is_refused_with_a_number_of_trials_that_works(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "SIMULATED_READINGS", 30_300)
    config = cooling(tmp_path, 20 + 40 * np.exp(-TIME[:300] / 100), time=TIME[:300])
    message = refusal(config | {"monte_carlo": {"trials": 1_000_000}})
    assert "of 301 readings are too many; the limit is 30,300" in message
    trials = int(re.search(r"at most (\d+) trials", message)[1])
    assert colburn.analyse(config, monte_carlo=trials).to_dict()["monte_carlo"]["trials"] == 100


@pytest.mark.slow
@pytest.mark.parametrize("changes", [{}, {"emissivity": 0.05, "body_conductivity": "400 W/(m K)"}])
def test_the_simulated_interval_of_a_cooling_curve_with_gaps(tmp_path, changes):
    # h is in proportion to c, so a rectangular error of ±5 % has the 95 % interval ±4.75 % (less a little radiation).
    readings = np.where(TIME % 20 == 0, 20 + 40 * np.exp(-TIME / 100), np.nan)
    specific_heat = {"body_specific_heat": {"value": "385 J/(kg K)", "accuracy": "5 %"}}
    result = colburn.analyse(cooling(tmp_path, readings, specific_heat | changes), monte_carlo=500)
    interval = result.to_dict()["monte_carlo"]["results"]["h of run 1"]["simulated"]["interval"]
    assert np.divide(interval, result.runs["h"].item()) == approx([0.9525, 1.0475], abs=0.003)
