"""Transfer by the analogy, its error and its range, and the predictions and comparisons that use it."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.integrate import quad

import colburn
from tests.helpers import codes, finding, power_law, properties, reduced, refusal, tube

DARCY = {"Re": np.geomspace(2e4, 2e5, 6), "darcy_factor": 0.184 * np.geomspace(2e4, 2e5, 6) ** -0.2}


def test_the_transferred_correlation_keeps_the_measured_points():
    result = reduced(power_law(noise=0), fit={"n": 0.4}, transfer={"schmidt": 2.5})
    assert [result.fit.C.value, result.transfer.C.value, result.transfer.n.value] == approx(
        [0.193 * 0.7 ** (1 / 3 - 0.4), 0.193, 1 / 3]
    )
    assert result.transfer.predict(reynolds=result.runs["Re"], schmidt=2.5).value == approx(
        result.runs["Sh"].to_numpy()
    )
    with pytest.raises(ValueError, match="takes schmidt"):
        result.transfer.predict(reynolds=1e4, prandtl=0.7)


def test_an_offset_is_transferred_unchanged():
    reynolds = np.array([0, 4, 16, 64, 144])
    result = reduced(
        {"Re": reynolds, "Sc": 8, "Sh": 2 + 1.2 * reynolds**0.5}, fit={"offset": 2}, transfer={"prandtl": 1}
    )
    assert result.runs["Nu"].tolist() == approx(2 + 0.6 * reynolds**0.5)
    assert result.transfer.predict(100, 1).value == approx(8)


def test_outside_the_analogys_range():
    assert "outside-analogy-range" not in codes(reduced(power_law(), transfer={"schmidt": 299}))
    assert "Sc is 1000" in finding(reduced(power_law(), transfer={"schmidt": 1000}), "outside-analogy-range").message
    assert finding(reduced(power_law(4) | {"Pr": [1, 5, 50, 200]}), "outside-analogy-range").runs == ["4"]


@pytest.mark.parametrize(
    ("analogy", "nusselt"),
    [("reynolds", 91.690), ("chilton-colburn", 116.302), ("prandtl", 99.315), ("von-karman", 107.921)],
)
def test_friction_by_each_analogy(analogy, nusselt):
    reynolds = np.array([2.5e4, 5e4, 1e5])
    result = reduced(
        {"Re": reynolds, "darcy_factor": 0.02095765 * (reynolds / 5e4) ** -0.2},
        shape="tube",
        transfer={"analogy": analogy, "prandtl": 0.7},
    )
    assert [result.runs["Nu"][1], result.transfer.predict(5e4, 0.7).value] == approx([nusselt] * 2, abs=6e-4)
    assert (result.to_dict()["transfer"]["C"] is None) == (analogy in ("prandtl", "von-karman"))


def test_where_the_friction_analogy_fails():
    assert "form drag" in refusal({"method": "reduced", "shape": "cylinder"}, pd.DataFrame(DARCY))
    assert "form-drag" in codes(reduced(DARCY))
    assert not codes(reduced(DARCY, shape="tube")) & {"form-drag", "outside-analogy-range"}
    laminar = finding(
        reduced({"Re": [1000, 2000, 1e4], "fanning_factor": [0.016, 0.008, 0.0079]}, shape="tube"),
        "outside-analogy-range",
    )
    assert laminar.runs == ["1", "2"]
    assert "pressure gradient" in laminar.message


def test_implied_and_measured_friction():
    assert reduced(power_law(), shape="plate").runs.eval("Cf / j_heat").tolist() == approx([2] * 10)
    assert "Cf" not in reduced(power_law(), shape="cylinder").runs
    assert np.isnan(reduced(power_law(low=1000), shape="tube").runs["Cf"][0])
    run = colburn.analyse(tube({"pressure_drop": "3 kPa"})).runs.iloc[0]
    assert run["Cf"] == approx(
        3000 * 0.012 * properties("Water", 298.15)[0] / (2 * (0.2 / (np.pi * 0.006**2)) ** 2), rel=3e-3
    )
    assert run["Cf_implied"] == approx(2 * run["j_heat"])


@pytest.mark.parametrize(
    ("shape", "reynolds", "n"),
    [("plate", 1e5, 0.348), ("cylinder", 1e4, 0.385), ("tube", 1e4, 0.454), ("tube", 5e4, 0.544), ("tube", 1e5, 0.575)],
)
def test_effective_exponent(shape, reynolds, n):
    (error,) = reduced({"Re": [reynolds], "Sc": 2.28, "Sh": 100}, shape=shape, transfer={"prandtl": 0.707}).to_dict()[
        "analogy_error"
    ]
    assert [error["effective_n"], error["error"]] == approx([n, (2.28 / 0.707) ** (n - 1 / 3) - 1], abs=8e-4)


def test_naphthalene_in_a_turbulent_tube_is_a_warning():
    runs = {"Re": [1e4, 3e4, 1e5], "Sc": 2.28, "Sh": [50, 125, 330]}
    warning = finding(reduced(runs, shape="tube", transfer={"prandtl": 0.707}), "analogy-error")
    assert (warning.severity, "15 to 33 % too high" in warning.message) == ("warning", True)
    assert [error["effective_n"] for error in reduced(runs).to_dict()["analogy_error"]] == [0.3, 0.4]


def _von_karman(c, prandtl):
    return c * prandtl / (1 + 5 * c**0.5 * (prandtl - 1 + np.log(1 + 5 * (prandtl - 1) / 6)))


@pytest.mark.parametrize(("reynolds", "keys"), [(2e5, {"reference": "plate-tripped"}), (6e5, {}), (5e6, {})])
def test_the_analogys_error_on_a_turbulent_or_mixed_plate(reynolds, keys):
    def nusselt(prandtl, gradient):  # the gradients are the similarity solution's
        if keys:
            return _von_karman(0.037 * reynolds**-0.2, prandtl)
        return 2 * gradient * 5e5**0.5 + quad(lambda re: _von_karman(0.0296 * re**-0.2, prandtl), 5e5, reynolds)[0]

    result = reduced({"Re": [reynolds], "Sc": 2.28, "Sh": 1000}, shape="plate", transfer={"prandtl": 0.7}, fit=keys)
    expected = nusselt(2.28, 0.441701) * (0.7 / 2.28) ** (1 / 3) / nusselt(0.7, 0.292680) - 1
    assert result.to_dict()["analogy_error"][0]["error"] == approx(expected, rel=1e-3)
