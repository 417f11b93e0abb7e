"""Transfer by the analogy, its error and its range, and the predictions and comparisons that use it."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.integrate import quad

import colburn
from benchmarks import rigs
from tests.helpers import body, cli, codes, finding, power_law, properties, reduced, refusal, tube

DARCY = {"Re": np.geomspace(2e4, 2e5, 6), "darcy_factor": 0.184 * np.geomspace(2e4, 2e5, 6) ** -0.2}
POINT = {"velocity": "3 m/s", "length": "100 mm", "fluid_temperature": "290 K", "surface_temperature": "300 K"}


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


def _predicted(point, **keys):
    """Return the result for a simulated heated cylinder, and its prediction at this point without uncertainties."""
    settings, frame = rigs.heated_cylinder(rigs.Lab(1))
    result = colburn.analyse(settings | {"predict": [point]} | keys, runs=frame)
    prediction = dict(result.to_dict()["predictions"][0])
    for name, entry in prediction.items():
        if isinstance(entry, dict) and "value" in entry:
            prediction[name] = entry["value"]
    return result, prediction


def test_a_prediction_by_hand():
    result, prediction = _predicted(
        POINT | {"species": "water", "relative_humidity": "50 %", "area": "2 m^2"}, driving_force="density"
    )
    density, viscosity, k, cp = properties("Air", 295)
    diffusivity = 1.87e-10 * 295**2.072
    reynolds_term = result.fit.C.value * (density * 0.3 / viscosity) ** result.fit.m.value
    h = reynolds_term * (viscosity * cp / k) ** (1 / 3) * k / 0.1
    h_m = reynolds_term * (viscosity / density / diffusivity) ** (1 / 3) * diffusivity / 0.1
    molar_flux = h_m * (3536.8 / 300 - 0.5 * 1920.0 / 290) / 8.314463  # saturation pressures from the steam tables
    assert [prediction[key] for key in ("h", "h_m", "heat_rate", "molar_flux", "mass_rate")] == approx(
        [h, h_m, h * 20, molar_flux, molar_flux * 2 * 0.018015], rel=1e-4
    )
    assert "extrapolation" not in codes(result)


@pytest.mark.parametrize(
    ("change", "expected_text"),
    [({"velocity": "30 m/s"}, "Re is"), ({"fluid": "water", "velocity": "0.2 m/s"}, "Pr is")],
)
def test_extrapolation(change, expected_text):
    assert expected_text in finding(_predicted(POINT | change)[0], "extrapolation").message


def test_conductivity_partly_cancels_between_test_and_prediction():
    velocity = np.geomspace(5, 30, 6)
    frame = pd.DataFrame({"U [m/s]": velocity, "power [W]": 10 * velocity**0.6})
    point = {"velocity": "12 m/s", "length": "20 mm", "fluid_temperature": "20 degC", "surface_temperature": "60 degC"}
    result = colburn.analyse(body({"velocity": None, "power": None}, predict=[point]), runs=frame)
    prediction = result.to_dict()["predictions"][0]
    assert [
        prediction["Nu"]["u"] / prediction["Nu"]["value"],
        prediction["h"]["u"],
        prediction["heat_rate"]["value"],
    ] == approx([0.01, 0, 10 * 12**0.6], abs=2e-5)


def _store(folder, result):
    folder.mkdir()
    (folder / "results.json").write_text(json.dumps(result.to_dict()), encoding="utf-8")
    return folder


def test_predict_from_stored_results_gives_what_the_campaign_does(tmp_path):
    result, _ = _predicted(POINT)
    options = []
    for key, value in POINT.items():
        options += [f"--{key.replace('_', '-')}", value]
    answer = json.loads(cli("predict", _store(tmp_path / "a", result), *options, "--json").stdout)
    for name in ("h", "h_m", "mass_rate"):
        assert answer[name]["interval"] == approx(result.to_dict()["predictions"][0][name]["interval"], rel=1e-9)
    (tmp_path / "a/results.json").write_text("{}", encoding="utf-8")
    assert cli("predict", tmp_path / "a", *options).exit_code == 2


@pytest.mark.parametrize(
    ("n", "u", "low", "verdict"),
    [
        (1 / 3, 3, 5e3, "holds"),
        (0.5, 3, 5e3, "does not hold"),
        (0.5, 20, 5e3, "inconclusive"),
        (1 / 3, 3, 1e5, "no common range"),
    ],
)
def test_compare(tmp_path, n, u, low, verdict):
    heat = reduced(power_law(noise=0), inputs={"nusselt": {"systematic": "4 %"}})
    runs = power_law(noise=0, low=low, high=8 * low)
    mass = reduced(
        {"Re": runs["Re"], "Sc": 2.8, "Sh": runs["Nu"] * 4**n}, inputs={"sherwood": {"systematic": f"{u} %"}}
    )
    completed = cli(
        "compare", _store(tmp_path / "mass", mass), _store(tmp_path / "heat", heat), "--out", tmp_path, "--json"
    )
    (pair,) = json.loads(completed.stdout)["pairs"]
    assert pair["verdict"] == verdict
    assert (tmp_path / "comparison/report.pdf").is_file()
    if pair["ratio"]:
        spread = np.hypot(0.04, u / 100)
        assert [pair["ratio"]["value"], pair["ratio"]["u"], pair["n"]["value"], pair["n"]["u"]] == approx(
            [4 ** (1 / 3 - n), spread * 4 ** (1 / 3 - n), n, spread / np.log(4)], rel=1e-3
        )


def test_compare_subtracts_the_offset_from_nu_and_sh(tmp_path):
    reynolds, folders = np.geomspace(5, 150, 8), []
    for number, prandtl_or_schmidt, value in (("Nu", "Pr", 0.707), ("Sh", "Sc", 2.288)):
        runs = {
            "Re": reynolds,
            prandtl_or_schmidt: value,
            number: 2 + 0.6 * reynolds**0.5 * value ** (1 / 3),
        }  # Ranz and Marshall
        inputs = {"reynolds": {"systematic": "1 %"}}
        folders.append(_store(tmp_path / number, reduced(runs, fit={"offset": 2}, inputs=inputs)))
    (pair,) = json.loads(cli("compare", *folders, "--out", tmp_path, "--json").stdout)["pairs"]
    assert [pair["ratio"]["value"], pair["n"]["value"], pair["verdict"]] == [approx(1), approx(1 / 3), "holds"]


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


@pytest.mark.parametrize(
    ("analogy", "point", "expected_text"),
    [
        ("prandtl", {"fluid": "water", "velocity": "1 m/s"}, "outside 0.65 to 1.5"),
        ("von-karman", {"velocity": "0.1 m/s"}, "laminar"),
        ("chilton-colburn", {"fluid": "water", "velocity": "1 m/s"}, None),
    ],
)
def test_a_prediction_is_checked_against_the_range_of_its_analogy(analogy, point, expected_text):
    point = POINT | {"fluid_temperature": "295.3 K"} | point
    result = reduced(DARCY, shape="tube", transfer={"analogy": analogy}, predict=[point])
    messages = [reported.message for reported in result.findings if reported.code == "outside-analogy-range"]
    if expected_text:
        assert expected_text in messages[0]
    else:
        assert not messages


def test_humidity_does_not_affect_the_sublimation_of_naphthalene():
    result, humid = _predicted(POINT | {"relative_humidity": "50 %"})
    assert humid["mass_flux"] == _predicted(POINT)[1]["mass_flux"]
    warnings = [reported.message for reported in result.findings if reported.severity == "warning"]
    assert any("relative_humidity is not used" in message for message in warnings)


@pytest.mark.parametrize(("pressure", "warned"), [("3 bar", True), ("101 kPa", False)])
def test_a_constant_of_a_gas_is_for_one_pressure(pressure, warned):
    keys = {"properties": {"diffusivity": "6.8e-6 m^2/s"}, "predict": [POINT | {"pressure": pressure}]}
    assert ("property-range" in codes(reduced(power_law(), **keys), "warning")) == warned
