"""lmfit's own result holds the reported parameters by name, with the errors of the scatter alone."""

import lmfit
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import colburn
from benchmarks import rigs
from colburn.fit import minimisation
from tests.helpers import grouped_runs, power_law, reduced


def test_the_parameters_and_errors_are_those_of_a_straight_line_on_log_axes():
    runs = power_law()
    line = stats.linregress(np.log(runs["Re"]), np.log(runs["Nu"] / 0.7 ** (1 / 3)))
    fit = reduced(runs, inputs={"nusselt": {"systematic": "5 %"}}).fit
    parameters = fit.minimizer_result.params
    assert list(parameters) == ["ln_C", "m", "n"]
    assert (parameters["ln_C"].value, parameters["ln_C"].stderr) == approx((line.intercept, line.intercept_stderr))
    assert (parameters["m"].value, parameters["m"].stderr) == approx((line.slope, line.stderr))
    assert (parameters["n"].value, parameters["n"].vary) == (1 / 3, False)
    assert np.log(fit.C.value) == approx(parameters["ln_C"].value, abs=1e-12)
    assert "ln_C" in lmfit.fit_report(fit.minimizer_result)


def test_factors_are_numbered_and_keep_the_users_names():
    runs = pd.DataFrame(power_law(12, noise=0)).assign(**{"p/e": [5, 10, 20] * 4, "m": [1, 2] * 6})
    runs["Nu"] *= runs["p/e"] ** -0.1 * runs["m"] ** 0.25
    parameters = reduced(runs, fit={"factors": {"p/e": "free", "m": 0.25}}).fit.minimizer_result.params
    assert [(parameters[name].user_data, parameters[name].vary) for name in ("factor_1", "factor_2")] == [
        ("p/e", True),
        ("m", False),
    ]
    assert parameters.valuesdict() == approx(
        {"ln_C": np.log(0.193), "m": 0.618, "n": 1 / 3, "factor_1": -0.1, "factor_2": 0.25}
    )


def test_curves_that_share_an_exponent_share_one_result():
    runs = grouped_runs({"a": (0.1, 0.7), "b": (0.2, 0.7)})
    design = np.column_stack([runs["rib"] == "a", runs["rib"] == "b", np.log(runs["Re"])])
    values, squares, *_ = np.linalg.lstsq(design, np.log(runs["Nu"] / 0.7 ** (1 / 3)))
    errors = np.sqrt(np.diag(np.linalg.inv(design.T @ design)) * squares / (len(runs) - 3))
    first, second = (
        curve.fit.minimizer_result for curve in reduced(runs, fit={"group": "rib", "common": ["m"]}).curves
    )
    assert first is second
    parameters = [first.params[name] for name in ("ln_C_curve_1", "ln_C_curve_2", "m")]
    assert [parameter.value for parameter in parameters] == approx(values)
    assert [parameter.stderr for parameter in parameters] == approx(errors)
    assert [parameter.user_data for parameter in parameters] == ["a", "b", None]


def test_separate_curves_have_their_own_results():
    curves = reduced(grouped_runs({"a": (0.1, 0.7), "b": (0.2, 0.6)}, noise=0), fit={"group": "rib"}).curves
    assert [curve.fit.minimizer_result.params["m"].value for curve in curves] == approx([0.7, 0.6])


@pytest.mark.parametrize("offset", [0, 2])
def test_varying_only_the_common_exponent_leads_to_the_same_minimum(monkeypatch, offset):
    runs = grouped_runs({"a": (0.1, 0.7), "b": (0.2, 0.7)})
    keys = {
        "inputs": {"reynolds": {"random": "2 %"}, "nusselt": {"random": "1 %"}},
        "fit": {"group": "rib", "common": ["m"], "offset": offset},
    }
    all_varied = reduced(runs, **keys).curves[1].fit
    monkeypatch.setattr(minimisation, "_MAX_OPERATIONS", 0)
    projected = reduced(runs, **keys).curves[1].fit
    assert projected.minimizer_result.var_names == ["m"]
    assert (projected.C.value, projected.m.value, projected.m.u) == approx(
        (all_varied.C.value, all_varied.m.value, all_varied.m.u), rel=1e-5
    )


def test_a_wilson_plot_holds_its_resistance_in_si():
    result = colburn.analyse(*rigs.double_pipe(rigs.Lab(0)))
    parameters, reported = result.fit.minimizer_result.params, result.to_dict()["wilson"]["resistance"]
    assert result.fit.minimizer_result.var_names == ["ln_C", "m", "resistance"]
    assert parameters["resistance"].value == approx(reported["value"], rel=1e-12)
    assert np.exp(parameters["ln_C"].value) == approx(result.fit.C.value, rel=1e-12)
