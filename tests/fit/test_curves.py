import numpy as np
import pandas as pd
import pytest
from pytest import approx

import colburn
from benchmarks import rigs
from colburn.report.equations import python_function
from tests.helpers import body, cli, codes, finding, grouped_runs, one_run, properties, reduced, refusal, weighing

REYNOLDS = np.geomspace(5e3, 5e4, 8)
POINT = {"velocity": "10 m/s", "length": "20 mm", "fluid_temperature": "300 K"}
DENSITY, VISCOSITY, CONDUCTIVITY, SPECIFIC_HEAT = properties("Air", 300)
AT_POINT = DENSITY * 0.2 / VISCOSITY, VISCOSITY * SPECIFIC_HEAT / CONDUCTIVITY
HEIGHT = {"height": {"column": "height"}}


def runs_with_a_factor(noise=0.01):
    runs = grouped_runs({0.02: (0.1, 0.7), 0.05: (0.1, 0.7), 0.1: (0.1, 0.7)}, noise).rename(columns={"rib": "height"})
    return runs.assign(Nu=runs["Nu"] * runs["height"] ** 0.3)


def least_squares(runs, *columns):
    design, y = np.column_stack(columns), np.log(runs["Nu"] / 0.7 ** (1 / 3))
    theta, squares, *_ = np.linalg.lstsq(design, y)
    return theta, np.sqrt(np.diag(np.linalg.inv(design.T @ design)) * squares / (len(y) - len(theta)))


def test_a_factors_exponent_is_that_of_least_squares_and_is_transferred():
    runs = runs_with_a_factor()
    result = reduced(runs, inputs=HEIGHT, fit={"factors": {"height": "free"}})
    theta, u = least_squares(runs, np.ones(len(runs)), np.log(runs["Re"]), np.log(runs["height"]))
    exponent = result.fit.factors["height"]
    assert (exponent.value, exponent.u, result.fit.m.u) == approx((theta[2], u[2], u[1]), rel=1e-5)
    assert result.transfer.factors["height"].value == exponent.value


def test_predict_accepts_a_list_for_a_factor():
    fit = reduced(runs_with_a_factor(0), inputs=HEIGHT, fit={"factors": {"height": "free"}}).fit
    expected = 0.1 * 1e4**0.7 * 0.7 ** (1 / 3) * np.array([0.03, 0.06]) ** 0.3
    assert fit.predict(1e4, 0.7, factors={"height": [0.03, 0.06]}).value == approx(expected)


def test_a_stored_correlation_predicts_at_a_factor_and_warns_outside_its_range(here):
    reduced(runs_with_a_factor(0), inputs=HEIGHT, fit={"factors": {"height": 0.3}}).write(here / "ribs")
    arguments = "predict", "ribs", "--velocity", "10 m/s", "--length", "20 mm", "--fluid-temperature", "300 K"
    nusselt = 0.1 * AT_POINT[0] ** 0.7 * np.cbrt(AT_POINT[1]) * 0.04**0.3
    inside = cli(*arguments, "--factor", "height=0.04").output
    assert f"Nu = {nusselt:.1f}"[:-1] in inside
    assert "extrapolation" not in inside
    assert "height is 0.3, outside" in cli(*arguments, "--factor", "height=0.3").output
    assert "needs a value for height" in cli(*arguments).output


def test_the_function_to_paste_gives_the_correlation_and_refuses_outside_its_range():
    scope = {}
    exec(python_function(reduced(runs_with_a_factor(0), inputs=HEIGHT, fit={"factors": {"height": "free"}}).fit), scope)
    assert scope["nusselt"](1e4, 0.7, 0.05) == approx(0.1 * 1e4**0.7 * 0.7 ** (1 / 3) * 0.05**0.3, rel=1e-3)
    with pytest.raises(ValueError, match="range"):
        scope["nusselt"](1e6, 0.7, 0.05)


def test_a_bad_factor_is_refused_or_flagged():
    runs, campaign = (
        runs_with_a_factor(),
        {"method": "reduced", "inputs": HEIGHT, "fit": {"factors": {"height": "free"}}},
    )
    assert "above 0" in refusal(campaign, runs.assign(height=-runs["height"]))
    assert "dimensionless" in refusal(campaign, runs.rename(columns={"height": "height [mm]"}))
    assert "does not vary" in finding(colburn.analyse(campaign, runs=runs[:8]), "no-fit").message
    assert "collinear" in codes(colburn.analyse(campaign, runs=runs.assign(height=runs["height"] ** 0.1 * runs["Re"])))


def test_the_built_in_viscosity_ratio_is_computed_and_removes_its_warning():
    campaign, runs = rigs.water_tube(rigs.Lab(0), viscosity_exponent=0.14)
    corrected = colburn.analyse(campaign | {"fit": {"factors": {"viscosity_ratio": 0.14}}}, runs=runs)
    assert abs(corrected.fit.n.value - 0.4) < 3 * corrected.fit.n.u
    for result, is_warned in ((corrected, False), (colburn.analyse(campaign, runs=runs), True)):
        assert any("Wall viscosity" in item.message for item in result.findings) == is_warned


def test_a_common_exponent_is_that_of_one_regression_with_an_intercept_for_each_group():
    runs = grouped_runs({"a": (0.1, 0.7), "b": (0.2, 0.7)})
    result = reduced(runs, fit={"group": "rib", "common": ["m"]})
    theta, u = least_squares(runs, runs["rib"] == "a", runs["rib"] == "b", np.log(runs["Re"]))
    for curve, ln_c, u_ln_c in zip(result.curves, theta, u, strict=False):
        assert (curve.fit.m.value, curve.fit.m.u) == approx((theta[2], u[2]), rel=1e-5)
        assert (curve.fit.C.value, curve.fit.C.u / curve.fit.C.value) == approx((np.exp(ln_c), u_ln_c), rel=1e-4)


@pytest.mark.parametrize(("m", "differ"), [(0.7, False), (0.75, True)])
def test_whether_exponents_differ_is_reported(m, differ):
    result = reduced(grouped_runs({"a": (0.1, 0.7), "b": (0.2, m)}), fit={"group": "rib"})
    assert [test["differ"] for test in result.to_dict()["exponent_tests"]] == [differ]


def test_a_group_with_too_few_runs_does_not_stop_the_others():
    result = reduced(grouped_runs({"a": (0.1, 0.7), "b": (0.2, 0.7)}, 0)[:10], fit={"group": "rib"})
    assert (result.curves[0].fit.m.value, result.curves[1].fit) == (approx(0.7), None)
    assert '"b"' in finding(result, "no-fit").message


def test_regimes_are_fitted_separately_and_re_chooses_the_one_that_predicts():
    runs = grouped_runs({"low": (0.6, 0.5), "high": (0.03, 0.8)}, 0)
    runs = runs[(runs["rib"] == "low") == (runs["Re"] < 1.5e4)]
    result = reduced(runs, fit={"regimes": [1.5e4]}, predict=[POINT, POINT | {"velocity": "20 m/s"}])
    assert [curve.fit.m.value for curve in result.curves] == approx([0.5, 0.8])
    expected = np.array([0.6 * AT_POINT[0] ** 0.5, 0.03 * (2 * AT_POINT[0]) ** 0.8]) * np.cbrt(AT_POINT[1])
    assert [prediction["Nu"]["value"] for prediction in result.to_dict()["predictions"]] == approx(expected)


def test_one_test_predicts_at_equal_re_and_elsewhere_only_with_m_fixed():
    larger = {"length": "40 mm", "fluid_temperature": "20 degC", "surface_temperature": "60 degC"}
    h, faster = one_run(body())["h"], larger | {"velocity": "10 m/s"}
    result = colburn.analyse(body(predict=[larger, faster]))
    (prediction,) = result.to_dict()["predictions"]
    assert (prediction["point"]["velocity"], prediction["h"]["value"]) == approx((5, h / 2))
    assert any("5 m/s gives equal Re" in item.message and "set a fixed m" in item.message for item in result.findings)
    (prediction,) = colburn.analyse(body(predict=[faster], fit={"m": 0.6})).to_dict()["predictions"]
    assert prediction["h"]["value"] == approx(h / 2 * 2**0.6)


def curvature_message(nusselt, reynolds):
    return finding(reduced({"Re": reynolds, "Pr": 1.0, "Nu": nusselt}), "curvature").message


def test_curvature_is_attributed_to_its_cause():
    reynolds = np.geomspace(10, 1e4, 16)
    assert "explains it: an offset of 2" in curvature_message(2 + 0.6 * reynolds**0.5, reynolds)
    assert "explains it: a break" in curvature_message(np.maximum(reynolds**0.5, 0.1 * reynolds**0.9), reynolds)
    velocity = np.geomspace(1, 20, 12)
    campaign = body({"velocity": None, "power": None})
    for runs, cause in (
        ({"U [m/s]": velocity + 0.4, "P [W]": 10 * velocity**0.6}, "0.4 m/s"),
        ({"U [m/s]": velocity, "P [W]": 10 * velocity**0.6 + 5}, "a constant heat loss of 5 W"),
    ):
        assert cause in finding(colburn.analyse(campaign, runs=pd.DataFrame(runs)), "curvature").message


def test_curvature_far_below_the_uncertainty_is_a_note():
    runs = {"Re": REYNOLDS, "Pr": 1.0, "Nu": 3 + 0.2 * REYNOLDS**0.6}
    assert finding(reduced(runs, inputs={"nusselt": {"systematic": "10 %"}}), "curvature").severity == "note"


@pytest.mark.parametrize(
    ("shape", "sizes", "diameter", "area"),
    [
        ("duct", {"width": "30 mm", "height": "10 mm"}, 0.015, 0.08),
        ("annulus", {"inner_diameter": "10 mm", "outer_diameter": "25 mm"}, 0.015, np.pi * 0.01),
        ("tube", {"diameter": "15 mm", "tubes": 4}, 0.015, 4 * np.pi * 0.015),
    ],
)
def test_a_passage_has_its_hydraulic_diameter_and_predicts_its_own_run(shape, sizes, diameter, area):
    point = {
        "velocity": "10 m/s",
        "length": f"{diameter} m",
        "fluid_temperature": "298.15 K",
        "surface_temperature": "298.15 K",
    }
    result = colburn.analyse(
        weighing(sizes | {"area": None, "length": "1 m", "velocity": "10 m/s"}, shape=shape, predict=[point])
    )
    density, viscosity, _, _ = properties("Air", 298.15)
    prediction = result.to_dict()["predictions"][0]
    assert result.runs["Re"].item() == approx(density * 10 * diameter / viscosity)
    assert (prediction["point"]["area"], prediction["mass_rate"]["value"]) == approx((area, 1e-4 / 3600))


@pytest.mark.parametrize(
    ("shape", "column", "positions", "profile", "mean"),
    [
        ("cylinder", "angle [deg]", np.linspace(0, 180, 61), lambda x: 1 + np.cos(np.radians(x)) ** 2, 1.5),
        ("sphere", "angle [deg]", np.linspace(0, 180, 61), lambda x: 1 + np.cos(np.radians(x)) ** 2, 4 / 3),
        ("disk", "radius [mm]", np.linspace(0, 10, 61), lambda x: 1 + (x / 10) ** 2, 1.5),
    ],
)
def test_a_scan_by_angle_or_radius_is_weighted_by_area(shape, column, positions, profile, mean):
    inputs = {
        "diameter": "20 mm",
        "duration": "1 h",
        "surface_temperature": "25 degC",
        column.split()[0]: {"column": 1},
    }
    runs = pd.DataFrame({column: positions, "depth [um]": 50 * profile(positions)})
    result = colburn.analyse({"method": "naphthalene-depth", "shape": shape, "inputs": inputs}, runs=runs)
    assert result.runs["h_m"].item() / result.local["h_m"].iloc[0] == approx(mean / profile(0), rel=2e-3)


@pytest.mark.parametrize(
    ("numerator", "denominator", "warned"),
    [("kg", "s", True), ("m", "s", True), ("m", "A", True), ("kg", "g", False), ("kg/s", "g/min", False)],
)
def test_a_factor_is_warned_of_unless_its_formula_is_dimensionless(numerator, denominator, warned):
    runs = runs_with_a_factor().rename(columns={"height": f"top [{numerator}]"})
    inputs = {"top": {"column": f"top [{numerator}]"}, "bottom": f"2 {denominator}", "ratio": {"formula": "top/bottom"}}
    result = reduced(runs, inputs=inputs, fit={"factors": {"ratio": "free"}})
    assert any("dimensionless" in found.message for found in result.findings) == warned


@pytest.mark.parametrize(("true_n", "expected"), [(0.45, "0.12 higher"), (0.25, "0.08 lower")])
def test_curvature_from_a_wrong_fixed_n_says_how_much_n_must_change(true_n, expected):
    reynolds = np.geomspace(1e4, 1e5, 12)
    prandtl = 2 * np.exp(1.5 * np.linspace(-1, 1, 12) ** 2)
    scatter = 1 + 1e-4 * np.random.default_rng(0).standard_normal(12)
    runs = pd.DataFrame({"Re": reynolds, "Pr": prandtl, "Nu": 0.023 * reynolds**0.8 * prandtl**true_n * scatter})
    message = finding(reduced(runs, fit={"n": 0.33}), "curvature").message
    assert f"an exponent of Pr that is {expected} than the fixed n" in message
