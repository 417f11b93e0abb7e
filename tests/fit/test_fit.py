import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import curve_fit

import colburn
from tests.helpers import PUBLIC, body, codes, finding, needs_public_data, power_law, reduced

FIT_WARNINGS = {"outlier", "curvature", "collinear", "exponent-implausible", "far-from-reference"}


@given(
    st.floats(0.01, 2),
    st.floats(0.3, 0.9),
    st.floats(0.25, 0.5),
    st.sampled_from([0, 2]),
    st.sampled_from(["log", "absolute"]),
)
def test_an_exact_power_law_is_recovered(c, m, n, offset, residuals):
    reynolds, prandtl = (grid.ravel() for grid in np.meshgrid([100, 900, 7000], [0.7, 3, 20]))
    result = reduced(
        {"Re": reynolds, "Pr": prandtl, "Nu": offset + c * reynolds**m * prandtl**n},
        fit={"offset": offset, "residuals": residuals},
    )
    assert [result.fit.C.value, result.fit.m.value, result.fit.n.value] == approx([c, m, n], rel=1e-6)
    assert min(result.fit.C.u, result.fit.m.u, result.fit.n.u) > 0
    assert not codes(result) & (FIT_WARNINGS | {"n-held"})


@needs_public_data
def test_the_pearson_york_line():
    points = pd.read_csv(PUBLIC / "data/pearson-york.csv")
    x, y = np.exp(points["x"]), np.exp(points["y"])
    columns = {"Re": x, "Nu": y, "Pr": 1, "u_x": x / points["w_x"] ** 0.5, "u_y": y / points["w_y"] ** 0.5}
    fit = reduced(
        columns, inputs={"reynolds": {"random": {"column": "u_x"}}, "nusselt": {"random": {"column": "u_y"}}}
    ).fit
    assert [np.log(fit.C.value), fit.m.value] == approx([5.479910, -0.480533], abs=1e-6)


def test_errors_in_both_variables_give_demings_line():
    runs = power_law(20, noise=0.1)
    (xx, xy), (_, yy) = np.cov(np.log(runs["Re"]), np.log(runs["Nu"]))
    variance_ratio = (3 / 10) ** 2
    slope = (yy - variance_ratio * xx + np.hypot(yy - variance_ratio * xx, 2 * variance_ratio**0.5 * xy)) / (2 * xy)
    assert reduced(runs, inputs={"reynolds": {"random": "10 %"}, "nusselt": {"random": "3 %"}}).fit.m.value == approx(
        slope, rel=1e-6
    )


def test_absolute_residuals_agree_with_scipy():
    runs = power_law(noise=0.05)
    (c, m), covariance = curve_fit(lambda re, c, m: c * re**m * 0.7 ** (1 / 3), runs["Re"], runs["Nu"], [0.2, 0.6])
    fit = reduced(runs, fit={"residuals": "absolute"}).fit
    assert [fit.C.value, fit.m.value, fit.C.u, fit.m.u] == approx([c, m, *np.diag(covariance) ** 0.5], rel=1e-4)
    deviations = np.abs(runs["Nu"] / (c * runs["Re"] ** m * 0.7 ** (1 / 3)) - 1)
    assert fit.to_dict()["deviation"] == approx({"mean": deviations.mean(), "largest": deviations.max()}, rel=1e-4)


def test_air_alone_does_not_determine_n():
    runs = power_law() | {"Pr": np.linspace(0.700, 0.708, 10)}
    for options, severity in (({}, "note"), ({"n": "free"}, "warning")):
        result = reduced(runs, fit=options)
        assert result.to_dict()["fit"]["n"] == {"value": 1 / 3, "held": True}
        assert finding(result, "n-held").severity == severity


def test_the_reynolds_range_includes_its_ends_and_zero_speed_is_left_out():
    runs = {"Re": [0, 100, 200, 400, 800, 1600], "Pr": 1, "Nu": [2, 10, 14.1, 20, 28.3, 99]}
    result = reduced(runs, fit={"reynolds": [100, 800]})
    assert result.runs["in_fit"].tolist() == [False, True, True, True, True, False]
    assert [note.runs for note in result.findings if note.code == "not-fitted"] == [["1"], ["6"]]


def test_too_few_runs_or_one_speed_gives_no_fit_but_the_runs():
    one_speed = pd.DataFrame({"power [W]": [20, 41, 80, 160], "Ts [degC]": [40, 60, 100, 180]})
    campaign = body({"power": None, "surface_temperature": None})
    for result in (
        reduced(power_law(2)),
        reduced(power_law(), fit={"offset": 500}),
        colburn.analyse(campaign, runs=one_speed),
    ):
        assert result.fit is None and result.transfer is None and "no-fit" in codes(result)
        assert np.isfinite(result.runs[["Nu", "Sh"]].to_numpy()).all()
    assert colburn.analyse(campaign | {"fit": {"m": 0.6}}, runs=one_speed).fit.C.u > 0


@pytest.mark.parametrize("outliers", [[4], [0], [2, 8]])
def test_outliers_are_named_and_kept(outliers):
    runs = power_law(12)
    runs["Nu"][outliers] *= 1.2
    result = reduced(runs)
    assert finding(result, "outlier").runs == [str(i + 1) for i in outliers]
    assert result.fit.runs == 12


def test_transition_is_curvature_but_a_systematic_offset_in_speed_is_not():
    reynolds = np.geomspace(1e5, 3e6, 14)
    assert "curvature" in codes(
        reduced({"Re": reynolds, "Pr": 1, "Nu": np.maximum(0.664 * reynolds**0.5, 0.037 * reynolds**0.8 - 871)})
    )
    runs = power_law(14, noise=0.001)
    runs["Re"] = runs["Re"] + 800
    assert "curvature" in codes(reduced(runs))
    assert "curvature" not in codes(reduced(runs, inputs={"reynolds": {"systematic": 800}}))


def test_collinear_implausible_and_far_from_the_reference():
    assert not codes(reduced(power_law(), shape="cylinder")) & FIT_WARNINGS
    assert "exponent-implausible" in codes(reduced(power_law(c=4, m=0.3), shape="cylinder"))
    assert "far-from-reference" in codes(reduced(power_law(c=0.3), shape="cylinder"))
    assert "far-from-reference" not in codes(
        reduced(power_law(c=0.3), shape="cylinder", inputs={"nusselt": {"systematic": "20 %"}})
    )
    runs = power_law()
    assert "collinear" in codes(
        reduced(runs | {"Pr": 1e5 / runs["Re"] * (1 + 0.1 * np.cos(np.arange(10)))}, fit={"n": "free"})
    )


@pytest.mark.parametrize(("random", "noise"), [("20 %", lambda truth: 0.2 * truth), (8.0, lambda truth: 8.0)])
def test_absolute_residuals_are_not_biased_by_weights_from_the_readings(random, noise):
    runs = power_law(4000, noise=0)
    truth = runs["Nu"]
    runs["Nu"] = truth + noise(truth) * np.random.default_rng(0).uniform(-(3**0.5), 3**0.5, 4000)
    fit = reduced(runs, fit={"residuals": "absolute"}, inputs={"nusselt": {"random": random}}).fit
    # Weights taken from the readings put the first case 8 % low. The line's own uncertainty is 0.3 %.
    assert fit.predict(runs["Re"][2000], 0.7).value == approx(truth[2000], rel=0.01)


@pytest.mark.parametrize("residuals", ["log", "absolute"])
@pytest.mark.parametrize("m", [2.5, 30])
def test_a_very_small_c(residuals, m):
    reynolds = np.geomspace(1e5, 1.2e5, 6)
    result = reduced({"Re": reynolds, "Pr": 1, "Nu": 100 * (reynolds / 1e5) ** m}, fit={"residuals": residuals})
    assert [np.log10(result.fit.C.value), result.fit.m.value] == approx([2 - 5 * m, m])
    assert result.transfer.predict(1e5, schmidt=8).value == approx(200)


def test_a_parameter_that_starts_at_zero_is_still_fitted():
    # The unweighted line has ln C = 0 and m = 0 exactly; the weighted one is NumPy's.
    x, y, u = np.log([1e3, 1e4, 1e5, 1e6]), np.array([0.1, -0.1, -0.1, 0.1]) + 1e-13, np.array([0.01, 0.1, 0.02, 0.2])
    runs = {"Re": np.exp(x), "Pr": 1, "Nu": np.exp(y), "u": u * np.exp(y)}
    fit = reduced(runs, inputs={"nusselt": {"random": {"column": "u"}}}).fit
    assert [fit.m.value, np.log(fit.C.value)] == approx(np.polyfit(x, y, 1, w=1 / u), rel=1e-5)
