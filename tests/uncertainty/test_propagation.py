from functools import partial

import GTC
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from uncertainties import ufloat

import colburn
from benchmarks import coverage, rigs
from colburn.uncertainty.budget import compute_budget
from colburn.uncertainty.quantity import Source, Uncertain
from tests.helpers import body, codes, one_run, power_law, reduced, weighing

CONSTANT_AIR = {
    "density": "1.2 kg/m^3",
    "viscosity": "1.8e-5 Pa s",
    "conductivity": {"value": "0.026 W/(m K)", "systematic": "1 %"},
    "specific_heat": "1007 J/(kg K)",
}


def test_a_single_run_agrees_with_the_uncertainties_package():
    inputs = {
        "diameter": {"value": "20 mm", "accuracy": "0.3 mm"},
        "power": None,
        "voltage": {"value": "20 V", "systematic": "0.2 % + 0.1 V", "random": "0.05 V"},
        "resistance": "10 ohm",
        "emissivity": {"value": 0.6, "systematic": 0.1},
        "surface_temperature": {"value": "60 degC", "systematic": "1 %"},
        "fluid_temperature": {"value": "20 degC", "random": "0.9 degF"},
    }
    run = one_run(body(inputs, properties=CONSTANT_AIR))
    diameter, voltage = ufloat(0.02, 3e-4 / 3**0.5), ufloat(20, np.hypot(0.14, 0.05))
    surface, air, area = ufloat(333.15, 0.6), ufloat(293.15, 0.5), np.pi * diameter * 0.2
    h = (voltage**2 / 10 - ufloat(0.6, 0.1) * 5.670374e-8 * area * (surface**4 - air**4)) / (area * (surface - air))
    assert [run["u_h"], run["u_Nu"]] == approx([h.s, (h * diameter / ufloat(0.026, 0.00026)).s], rel=1e-4)


def test_ln_c_and_m_agree_with_gtc_with_systematic_errors():
    _, frame = rigs.heated_cylinder(rigs.Lab(3))
    velocity, power, surface, air = frame.to_numpy().T
    systematic = {
        "velocity": "2 % + 0.2 m/s",
        "power": "1 % + 0.3 W",
        "surface_temperature": "0.3 K",
        "fluid_temperature": "0.3 K",
    }
    fit = colburn.analyse(
        body({name: {"systematic": u} for name, u in systematic.items()}, properties=CONSTANT_AIR), runs=frame
    ).fit
    errors = [GTC.ureal(0, 1) for _ in range(5)]
    k = 0.026 * (1 + 0.01 * errors[4])
    ln_reynolds = [GTC.log(1.2 * (u + (0.02 * u + 0.2) * errors[0]) * 0.02 / 1.8e-5) for u in velocity]
    ln_nusselt_over_prandtl_factor = [
        GTC.log((p + (0.01 * p + 0.3) * errors[1]) / (np.pi * 0.2 * (s + 0.3 * errors[2] - a - 0.3 * errors[3]) * k))
        - GTC.log(1.8e-5 * 1007 / k) / 3
        for p, s, a in zip(power, surface, air, strict=True)
    ]
    type_a = GTC.type_a.line_fit(ln_reynolds, ln_nusselt_over_prandtl_factor).a_b
    type_b = GTC.type_b.line_fit(ln_reynolds, ln_nusselt_over_prandtl_factor).a_b
    ln_c, m = map(partial(GTC.type_a.merge, TOL=1e-10), type_a, type_b)
    assert [np.log(fit.C.value), fit.m.value] == approx([ln_c.x, m.x])
    assert [fit.C.u / fit.C.value, fit.m.u, fit.covariance[0, 1]] == approx(
        [ln_c.u, m.u, GTC.get_covariance(ln_c, m)], rel=0.01
    )
    assert (fit.m.interval[1] - fit.m.value) / fit.m.u == approx(stats.t.ppf(0.975, m.df), rel=0.01)


def test_one_probes_offset_cancels_in_a_difference():
    def relative_u(**instrument):
        changes = {
            name: {"value": t, "accuracy": "1 K", **instrument}
            for name, t in (("surface_temperature", "60 degC"), ("fluid_temperature", "20 degC"))
        }
        run = one_run(body(changes))
        return run["u_h"] / run["h"]

    assert [relative_u(instrument="probe"), relative_u()] == approx([0, (2 / 3) ** 0.5 / 40], abs=1e-7)


def test_three_percent_on_diffusivity_is_two_on_a_transferred_h():
    exact = {
        name: {"systematic": "0 %"}
        for name in ("vapour_pressure", "density", "viscosity", "conductivity", "specific_heat")
    }
    run = one_run(weighing(properties=exact | {"diffusivity": {"systematic": "3 %"}}))
    assert [run["u_h_m"], run["u_Sh"] / run["Sh"], run["u_h"] / run["h"]] == approx([0, 0.03, 0.02], abs=1e-6)


def test_over_a_list_of_columns_only_the_random_part_averages_down():
    frame = pd.DataFrame({f"T{i} [degC]": [60.0] for i in range(4)} | {"u [K]": [0.8]})
    entry = {"column": ["T0", "T1", "T2", "T3"], "random": {"column": "u"}, "systematic": "0.3 K"}
    runs = colburn.analyse(body({"surface_temperature": entry}), runs=frame).runs
    assert runs.eval("u_h / h").item() == approx(0.5 / 40, rel=1e-5)


def test_random_error_is_not_counted_twice_and_few_runs_widen_the_interval():
    runs = power_law(5, noise=0.02)
    ordinary_fit = stats.linregress(np.log(runs["Re"]), np.log(runs["Nu"]))
    for inputs in ({}, {"nusselt": {"random": "2 %"}}, {"nusselt": {"random": "0.5 %"}}):
        m = reduced(runs, inputs=inputs).fit.m
        assert [m.u, m.interval[1] - m.value] == approx([ordinary_fit.stderr, 3.1824 * ordinary_fit.stderr], rel=1e-4)


def test_stated_uncertainties_are_used_where_the_scatter_is_implausibly_small():
    runs = power_law(noise=0)
    assert reduced(runs, inputs={"nusselt": {"random": "2 %"}}).fit.m.u == approx(
        0.02 / (np.std(np.log(runs["Re"])) * 10**0.5)
    )
    assert 0 < reduced(runs).fit.m.u < 1e-8


@pytest.mark.parametrize(
    "name", ["heated cylinder", "naphthalene transferred to h", "water, n free", "5 runs, random errors not stated"]
)
@pytest.mark.slow
def test_coverage_in_a_small_study(name):
    rates = coverage.study(coverage.SCENARIOS[name], 80)
    # Of 80 campaigns, fewer than 70 are covered about twice in a thousand studies if the true coverage is 95 %.
    assert min(rates[key] for key in ("C", "m", "predicted")) >= 70 / 80
    assert rates["usual predicted"] < 0.5
    assert max(rates.get(code, 0) for code in coverage.WARNINGS) < 0.05


@pytest.mark.parametrize(("kind", "noted"), [("random", True), ("systematic", False), ("accuracy", False)])
def test_random_errors_alone_do_not_count_as_a_calibration(kind, noted):
    inputs = {name: {kind: "1 %"} for name in ("reynolds", "prandtl", "nusselt")}
    assert ("uncertainty-missing" in codes(reduced(power_law(), inputs=inputs))) == noted


def test_shares_that_differ_only_by_rounding_keep_their_order():
    quantity = Uncertain(1.0, {Source("width"): 0.1, Source("height"): 0.1 + 1e-12, Source("speed"): 0.2})
    assert [entry.source for entry in compute_budget("h", quantity, lambda source: None).entries] == [
        "speed",
        "width",
        "height",
    ]
