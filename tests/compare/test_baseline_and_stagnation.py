"""Runs compared with a baseline, and with the solution for a stagnation line."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import colburn
from tests.helpers import body, grouped_runs, properties, reduced, refusal


def test_a_common_calibration_error_cancels_in_the_ratios_to_a_baseline():
    runs = grouped_runs({"smooth": (0.02, 0.8), "ribs": (0.05, 0.8)}, 0)
    runs["Cf"] = np.where(runs["rib"] == "ribs", 8, 1) * 0.046 * runs["Re"] ** -0.2
    stated = {"nusselt": {"systematic": "10 %"}, "fanning_factor": {"systematic": "5 %"}}
    result = reduced(runs, shape="duct", inputs=stated, fit={"group": "rib", "baseline": "smooth"})
    run = result.runs.iloc[-1]
    assert run[["Nu_ratio", "Cf_ratio", "performance"]].tolist() == approx([2.5, 8, 1.25])
    assert run["u_Nu_ratio"] < 1e-3 < 0.09 * run["Nu"] < run["u_Nu"]
    assert "smooth" in refusal(
        {"method": "reduced", "fit": {"group": "rib", "baseline": "smoth"}}, runs.drop(columns="Cf")
    )


def test_against_a_reference_the_calibration_error_remains():
    runs = grouped_runs({"ribs": (0.046, 0.8)}, 0)[3:]
    run = reduced(
        runs, shape="tube", inputs={"nusselt": {"systematic": "10 %"}}, fit={"baseline": "colburn"}
    ).runs.iloc[0]
    assert run["Nu_ratio"] == approx(2)
    assert run["u_Nu_ratio"] >= 0.199


def test_the_front_of_a_cylinder_is_compared_with_the_stagnation_line():
    angle = np.linspace(0, 180, 19)
    density, viscosity, k, _ = properties("Air", 313.15)
    h = 2 * 0.4972 * np.sqrt(density * 0.2 / viscosity) * k / 0.02  # θ'(0) is 0.4972 at Pr 0.705
    runs = pd.DataFrame({"angle [deg]": angle, "Ts [degC]": 60 + 1e-4 * angle**2})
    campaign = body({"surface_temperature": None, "angle": {"column": 1}, "power": f"{1.1 * h * np.pi * 0.004 * 40} W"})
    assert colburn.analyse(campaign, runs=runs).runs["stagnation_ratio"].item() == approx(1.1, rel=0.01)


@pytest.mark.parametrize("name", ["colburn", "none", "bell-entry", "gnielinski-entry"])
def test_a_group_named_like_a_reference_is_only_a_group(name):
    runs = grouped_runs({name: (0.02, 0.8), "ribs": (0.05, 0.8)}, 0)
    inputs = {"diameter": "20 mm", "length": "200 mm"}
    result = reduced(runs, shape="tube", inputs=inputs, fit={"group": "rib", "baseline": name})
    assert result.runs["Nu_ratio"].iloc[-1] == approx(0.05 / 0.02)
    assert any(found.statement.startswith("Entry length") for found in result.findings)


def test_a_published_baseline_for_a_short_tube_accounts_for_the_entry_length():
    inputs = {"diameter": "20 mm", "length": "200 mm"}
    result = reduced(
        grouped_runs({"ribs": (0.05, 0.8)}), shape="tube", inputs=inputs, fit={"baseline": "gnielinski-entry"}
    )
    assert not any(found.statement.startswith("Entry length") for found in result.findings)
