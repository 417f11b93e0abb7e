"""The cooling-curve method, on logs generated from known solutions."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

import colburn
from benchmarks import rigs
from tests.helpers import H_PER_RATE, SPHERE, TIME, campaign, codes, cooling, log, noise, one_run, refusal


@pytest.mark.parametrize(("excess", "plateau"), [(40, 0), (-15, 0), (40, 250), (1.5, 100)])
def test_cooling_and_warming_with_an_initial_plateau_and_noise_across_the_air_temperature(tmp_path, excess, plateau):
    result = colburn.analyse(cooling(tmp_path, 20 + excess * np.exp(-np.maximum(TIME - plateau, 0) / 150) + noise(6)))
    assert result.runs["h"].item() == approx(H_PER_RATE / 150, abs=3 * result.runs["u_h"].item())
    assert result.runs["u_h"].item() < 0.6 / abs(excess) * 4
    assert "not-exponential" not in codes(result)


def test_the_offset_of_a_shared_instrument_cancels_between_body_and_air(tmp_path):
    def uncertainty_of_h(instrument):
        changes = {
            "body_temperature": {"channel": "T1", "systematic": "0.5 K", "instrument": "a"},
            "fluid_temperature": {"value": "20 degC", "systematic": "0.5 K", "instrument": instrument},
        }
        return one_run(cooling(tmp_path, 20 + 40 * np.exp(-TIME / 400), changes))["u_h"]

    assert uncertainty_of_h("a") < 1e-5 < 0.5 < uncertainty_of_h("b")


@pytest.mark.parametrize("after", [lambda t: 20, lambda t: 0, lambda t: 22 + 0.1 * (t - 800)])
def test_a_sudden_change_in_a_cooling_curve_gives_a_warning(tmp_path, after):
    curve = np.where(TIME < 800, 20 + 60 * np.exp(-TIME / 450), after(TIME))
    assert "not-exponential" in codes(colburn.analyse(cooling(tmp_path, curve + noise(0))))


def test_a_wrong_air_temperature_gives_a_warning_and_a_log_with_no_decay_is_refused(tmp_path):
    curve = 20 + 40 * np.exp(-TIME / 400) + noise(7)
    assert "not-exponential" in codes(colburn.analyse(cooling(tmp_path, curve, {"fluid_temperature": "17 degC"})))
    assert "does not approach" in refusal(cooling(tmp_path, 60 + noise(8)))


@pytest.mark.parametrize(
    ("start", "emissivity", "surroundings", "drift"),
    [(400, 0.9, 20, 0), (60, 0.9, 5, 0), (60, 0, 20, 5), (-20, 0.8, 35, -3)],
)
def test_h_is_recovered_with_radiation_and_a_drifting_air_temperature(tmp_path, start, emissivity, surroundings, drift):
    air = 20 + drift * np.sin(TIME / 500)

    def balance(t, body):
        radiated = emissivity * rigs.SIGMA * ((body + 273.15) ** 4 - (surroundings + 273.15) ** 4)
        return -(25 * (body - np.interp(t, TIME, air)) + radiated) / H_PER_RATE

    curve = solve_ivp(balance, (0, TIME[-1]), [start], t_eval=TIME, rtol=1e-9, atol=1e-9).y[0]
    changes = {
        "fluid_temperature": {"channel": "T2"},
        "emissivity": emissivity,
        "surroundings_temperature": f"{surroundings} degC",
    }
    result = colburn.analyse(campaign("cooling-curve", "sphere", SPHERE, changes, log=log(tmp_path, curve, air)))
    assert result.runs["h"].item() == approx(25, rel=1e-4)
    assert "not-exponential" not in codes(result)


@pytest.mark.parametrize(
    ("shape", "dimensions", "sizes"),
    [
        ("sphere", 3, {}),
        ("cylinder", 2, {"length": "1 m"}),
        ("plate", 1, {"diameter": None, "length": "1 m", "width": "1 m", "sides": 2, "body_volume": "0.025 m^3"}),
    ],
)
@pytest.mark.parametrize("conductivity", [0.5, 3])
def test_h_is_corrected_for_conduction_inside_the_body(tmp_path, shape, dimensions, sizes, conductivity):
    time = 4 * TIME
    centre = 20 + 40 * rigs.centre_of_cooling_body(time, 40, 0.0125, conductivity, 8933 * 385, dimensions)
    changes = sizes | {"body_conductivity": f"{conductivity} W/mK"}
    result = colburn.analyse(campaign("cooling-curve", shape, SPHERE, changes, log=log(tmp_path, centre, time=time)))
    assert result.runs["h"].item() == approx(40, rel=3e-3)
    assert ("biot" in codes(result, "warning")) == (40 * 0.0125 / dimensions / conductivity > 0.1)


def test_a_body_that_cools_faster_than_it_conducts_is_refused(tmp_path):
    curve = 20 + 40 * np.exp(-TIME / 100)
    assert "conducts so poorly" in refusal(cooling(tmp_path, curve, {"body_conductivity": "0.1 W/mK"}))


def test_monte_carlo_refits_a_log_with_an_initial_plateau(tmp_path):
    temperature = 20 + 40 * np.exp(-np.maximum(TIME - 250, 0) / 150) + noise(6)
    stated = {"fluid_temperature": {"value": "20 degC", "systematic": "0.3 K"}}
    result = colburn.analyse(cooling(tmp_path, temperature, stated), monte_carlo=200)
    h = result.to_dict()["monte_carlo"]["results"]["h of run 1"]
    assert h["failed"] == 0
    assert h["simulated"]["value"] == approx(H_PER_RATE / 150, rel=0.005)
    assert h["simulated"]["u"] == approx(h["linear"]["u"], rel=0.15)  # three standard errors of 200 trials
