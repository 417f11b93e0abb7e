"""Logged channels: the steady window, the uncertainty of a mean, and faulty sensors."""

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx
from scipy.signal import lfilter

import colburn
from benchmarks import rigs
from tests.helpers import (
    H_PER_RATE,
    SPHERE,
    TIME,
    body,
    campaign,
    codes,
    cooling,
    finding,
    log,
    noise,
    one_run,
    refusal,
    weighing,
    wet,
)

H = 40 / (np.pi * 0.02 * 0.2 * 40)


def logged_campaign(folder, *channels, **keys):
    names = [f"T{i + 1}" for i in range(len(channels))]
    return body({"surface_temperature": {"channel": names}}, log=log(folder, *channels, **keys))


@pytest.mark.parametrize(
    "shape", [60 - 40 * np.exp(-TIME / 80), np.where((TIME > 300) & (TIME < 1050), 60, 20), 60 + 0 * TIME]
)
def test_the_steady_window_is_found(tmp_path, shape):
    result = colburn.analyse(logged_campaign(tmp_path, shape + noise(0)))
    assert result.runs["h"].item() == approx(H, abs=3 * result.runs["u_h"].item())
    assert result.runs["u_h"].item() < 2e-4 * H
    assert "not-steady" not in codes(result)


def test_a_given_window_and_a_drift(tmp_path):
    ramp = 50 + TIME / 60 + noise(1)
    result = colburn.analyse(logged_campaign(tmp_path, ramp, window=["9 min", "11 min"]))
    assert result.runs["h"].item() == approx(H, rel=5e-4)
    assert "drifts by 2" in finding(result, "not-steady").message.replace("1.9", "2")
    assert "not-steady" in codes(colburn.analyse(logged_campaign(tmp_path, ramp)))


def test_autocorrelation_widens_the_uncertainty(tmp_path):
    # The mean of an AR(1) series has the variance s² / ((1 - φ)² N), with s the innovations' deviation.
    uncertainties = [
        one_run(logged_campaign(tmp_path, 60 + lfilter([1], [1, -0.9], noise(seed)), window=[0, 1200]))["u_h"]
        for seed in range(8)
    ]
    assert np.mean(uncertainties) == approx(H / 40 * 0.05 / (0.1 * 1200**0.5), rel=0.2)


@pytest.mark.parametrize("bad", [np.where(TIME == 700, -9.9e37, 60), 60 + noise(5, 60), np.where(TIME < 700, 60, 25)])
def test_a_bad_thermocouple_is_left_out_of_a_list(tmp_path, bad):
    result = colburn.analyse(logged_campaign(tmp_path, 60.2 + noise(2), bad, 59.8 + noise(3)))
    assert result.runs["h"].item() == approx(H, rel=3e-4)
    assert '"T2 [degC]"' in finding(result, "bad-channel").message
    assert "bad-channel" not in codes(
        colburn.analyse(logged_campaign(tmp_path, 62 + noise(2), 60 + noise(4), 58 + noise(3)))
    )


def test_a_sole_bad_thermocouple_is_refused(tmp_path):
    assert 'log.csv, line 702, column "T1 [degC]": -9.9E+37 is an overload' in refusal(
        logged_campaign(tmp_path, np.where(TIME == 700, -9.9e37, 60))
    )
    assert "faulty: it jumps" in refusal(logged_campaign(tmp_path, 60 + noise(5, 60)))


def test_naphthalene_averages_the_vapour_density_not_the_temperature(tmp_path):
    temperature = 20 + TIME / 120
    run = one_run(weighing({"surface_temperature": {"channel": "T1"}}, log=log(tmp_path, temperature)))
    density = np.trapezoid(rigs.Lab(0, exact_properties=True).vapour_density(temperature + 273.15), TIME) / TIME[-1]
    assert run["h_m"] == approx(1e-4 / (0.01 * 3600 * density), rel=1e-5)


def test_a_clock_across_midnight(tmp_path):
    clock = (pd.Timestamp("23:55") + pd.to_timedelta(TIME, "s")).strftime("%H:%M:%S")
    assert one_run(cooling(tmp_path, 20 + 40 * np.exp(-TIME / 400), time=clock))["h"] == approx(H_PER_RATE / 400)


def test_an_excluded_runs_log_may_be_missing(tmp_path):
    frame = pd.DataFrame({"log": [log(tmp_path, 20 + 40 * np.exp(-TIME / 400))["file"], "gone.csv"]})
    config = campaign("cooling-curve", "sphere", SPHERE, log={"file": {"column": "log"}})
    assert '"gone.csv" names no file' in refusal(config, frame)
    result = colburn.analyse(config | {"exclude": {"2": "lost"}}, runs=frame)
    assert result.runs["h"].tolist() == approx([H_PER_RATE / 400, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("levels", "is_ambiguous"),
    [
        (np.where(TIME < 700, 60, 50), True),
        (np.where(TIME < 300, 60, 50), True),
        (np.where(TIME < 300, 20, 60), False),
        (60 - 40 * np.exp(-TIME / 80), False),
    ],
)
def test_a_log_with_two_levels(tmp_path, levels, is_ambiguous):
    assert ("several-levels" in codes(colburn.analyse(logged_campaign(tmp_path, levels + noise(0))))) == is_ambiguous


@pytest.mark.parametrize(("third", "severity"), [(48, "note"), (25, "warning")])
def test_a_sensor_that_only_differs_from_the_others_is_reported_and_kept(tmp_path, third, severity):
    logged = colburn.analyse(logged_campaign(tmp_path, 60 + noise(0), 60.4 + noise(1), third + noise(2)))
    frame = pd.DataFrame({"a [degC]": [60], "b [degC]": 60.4, "c [degC]": third})
    typed = colburn.analyse(body({"surface_temperature": {"column": ["a", "b", "c"]}}), runs=frame)
    for result in (logged, typed):
        assert result.runs["h"].item() == approx(H * 40 / ((120.4 + third) / 3 - 20), rel=3e-4)
        assert finding(result, "bad-channel").severity == severity


def test_two_sensors_that_differ_raise_no_finding(tmp_path):
    assert "bad-channel" not in codes(colburn.analyse(logged_campaign(tmp_path, 75 + noise(0), 45 + noise(1))))
    frame = pd.DataFrame({"in [degC]": [45], "out [degC]": 75})
    assert "bad-channel" not in codes(
        colburn.analyse(body({"surface_temperature": {"column": ["in", "out"]}}), runs=frame)
    )


def _slow_noise(seed, time_constants, count=300):
    return rigs.slow_noise(np.random.default_rng(seed), count, count / time_constants) * 0.3


@pytest.mark.parametrize("method", ["heated", "naphthalene"])
@pytest.mark.slow
def test_two_u_covers_the_true_value_in_nine_of_ten_logs_with_slow_noise(tmp_path, method):
    for seed in range(150):
        log(tmp_path, 45 + _slow_noise(seed, 20), time=np.linspace(0, 3600, 300))
        (tmp_path / "log.csv").rename(tmp_path / f"run{seed}.csv")
    make_campaign, name = (body, "h") if method == "heated" else (weighing, "h_m")
    exact = {"vapour_pressure": {"systematic": "0 %"}}
    config = make_campaign(
        {"surface_temperature": {"channel": "T1"}}, log={"file": str(tmp_path / "run*.csv")}, properties=exact
    )
    runs, true_value = colburn.analyse(config).runs, one_run(make_campaign({"surface_temperature": "45 degC"}))[name]
    assert 0.9 <= np.mean(np.abs(runs[name] - true_value) < 2 * runs[f"u_{name}"]) <= 0.99


@pytest.mark.slow
@pytest.mark.parametrize(("time_constants", "min_count", "max_count"), [(3, 12, 20), (100, 0, 0)])
def test_a_log_that_is_too_short_for_its_noise_is_reported(tmp_path, time_constants, min_count, max_count):
    results = [
        colburn.analyse(logged_campaign(tmp_path, 60 + _slow_noise(seed, time_constants), time=TIME[:300]))
        for seed in range(20)
    ]
    assert min_count <= sum(bool(codes(result) & {"short-log", "not-steady"}) for result in results) <= max_count


def test_evaporation_averages_the_driving_force_over_the_whole_run(tmp_path):
    surface, humidity = 17 + 13 * np.exp(-TIME / 300), 30 + TIME / 60
    saturated = PropsSI("P", "T", np.append(surface, 25) + 273.15, "Q", 0, "Water")
    force = 0.018015 / 8.314462618 * (saturated[:-1] / (surface + 273.15) - humidity / 100 * saturated[-1] / 298.15)
    changes = {
        "evaporation_rate": None,
        "mass_loss": f"{0.02 * 0.01 * np.trapezoid(force, TIME)} kg",
        "duration": "1199 s",
        "reading": {"channel": "T1"},
        "surface_temperature": {"formula": "reading - 1"},
        "relative_humidity": {"channel": "T2", "unit": "%"},
    }
    run = one_run(wet(changes, driving_force="density", log=log(tmp_path, surface + 1 + noise(0, 0.01), humidity)))
    assert run["h_m"] == approx(0.02, rel=2e-4)
    assert run["u_h_m"] < 1e-3 * 0.02  # a real change is no error


def test_a_gap_before_the_steady_window_does_no_harm(tmp_path):
    readings = np.where(TIME == 6, np.nan, 60 - 40 * np.exp(-TIME / 60) + noise(0))
    assert one_run(logged_campaign(tmp_path, readings))["h"] == approx(H, rel=3e-4)


@pytest.mark.parametrize(("duration", "warned"), [("5 min", True), ("20 min", False)])
def test_a_log_should_span_its_run(tmp_path, duration, warned):
    config = weighing(
        {"surface_temperature": {"channel": "T1"}, "duration": duration}, log=log(tmp_path, 25 + noise(0))
    )
    assert ("differs from the duration" in str(colburn.analyse(config))) == warned


@pytest.mark.parametrize("degrees", [[61, 60, 61, 60, 60, 60], [60, 60, 60, 60, 60, 61]])
def test_the_flicker_of_a_few_readings_in_whole_degrees_is_no_warm_up(tmp_path, degrees):
    section = log(tmp_path, np.array(degrees, dtype=float), time=np.arange(0.0, 360, 60))
    result = colburn.analyse(body({"surface_temperature": {"channel": "T1"}}, log=section))
    assert result.readings["surface_temperature"].item() - 273.15 == pytest.approx(np.mean(degrees))
    assert "not-steady" not in codes(result)
