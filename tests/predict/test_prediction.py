"""Predictions at other operating points."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import colburn
from benchmarks import rigs
from tests.helpers import body, cli, codes, finding, power_law, properties, reduced, store_results

DARCY = {"Re": np.geomspace(2e4, 2e5, 6), "darcy_factor": 0.184 * np.geomspace(2e4, 2e5, 6) ** -0.2}
POINT = {"velocity": "3 m/s", "length": "100 mm", "fluid_temperature": "290 K", "surface_temperature": "300 K"}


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


def test_predict_from_stored_results_gives_what_the_campaign_does(tmp_path):
    result, _ = _predicted(POINT)
    options = []
    for key, value in POINT.items():
        options += [f"--{key.replace('_', '-')}", value]
    answer = json.loads(cli("predict", store_results(tmp_path / "a", result), *options, "--json").stdout)
    for name in ("h", "h_m", "mass_rate"):
        assert answer[name]["interval"] == approx(result.to_dict()["predictions"][0][name]["interval"], rel=1e-9)
    (tmp_path / "a/results.json").write_text("{}", encoding="utf-8")
    assert cli("predict", tmp_path / "a", *options).exit_code == 2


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
    assert any("relative humidity is not used" in message for message in warnings)


@pytest.mark.parametrize(("pressure", "warned"), [("3 bar", True), ("101 kPa", False)])
def test_a_constant_of_a_gas_is_for_one_pressure(pressure, warned):
    keys = {"properties": {"diffusivity": "6.8e-6 m^2/s"}, "predict": [POINT | {"pressure": pressure}]}
    assert ("property-range" in codes(reduced(power_law(), **keys), "warning")) == warned
