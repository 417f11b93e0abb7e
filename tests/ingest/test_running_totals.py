"""A logged amount that accumulates during the run. All the logs are simulated, with h_m = 0.03 m/s."""

import re
import tomllib

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.integrate import cumulative_trapezoid

import colburn
from benchmarks import rigs
from colburn.ingest.running_totals import describe_reset
from tests.helpers import campaign, codes, finding, noise, one_run, refusal, weighing, wet

H_M = 0.03
TIME = np.arange(0, 3601.0, 20)
EXACT = {"vapour_pressure": {"systematic": "0 %"}}


def grams_lost(surface=298.15):
    density = rigs.Lab(0, exact_properties=True).vapour_density(surface + 0 * TIME)
    return 1e3 * H_M * 0.01 * cumulative_trapezoid(density, TIME, initial=0)


@pytest.fixture
def lost():
    return grams_lost()


@pytest.fixture
def logged(tmp_path):
    def make(total, changes=(), others=(), **keys):
        pd.DataFrame({"time [s]": TIME, "lost [g]": total, "RH": 40, **dict(others)}).to_csv(
            tmp_path / "log.csv", index=False
        )
        inputs = {"mass_loss": {"channel": "lost"}} | dict(changes)
        return weighing(inputs, log={"file": str(tmp_path / "log.csv"), **keys}, properties=EXACT)

    return make


def through(formula, **entry):
    return {"reading": {"channel": "lost", **entry}, "mass_loss": {"formula": formula}}


@pytest.mark.parametrize("start", [0, 5, -0.1, -5])
def test_the_rise_is_used_wherever_the_total_starts(logged, lost, start):
    result = colburn.analyse(logged(start + lost))
    assert result.runs["h_m"].item() == approx(H_M, rel=1e-5)
    assert result.readings["mass_loss"].item() == approx(lost[-1] / 1e3)
    assert not codes(result, "warning")


def test_a_total_follows_a_drifting_driving_force(logged):
    surface = 298.15 + 10 * np.exp(-TIME / 900)
    result = colburn.analyse(
        logged(grams_lost(surface), {"surface_temperature": {"channel": "Ts"}}, {"Ts [K]": surface})
    )
    assert result.runs["h_m"].item() == approx(H_M, rel=1e-4)
    assert "not-steady" not in codes(result)


@pytest.mark.parametrize(
    ("duration", "keys", "is_noted"),
    [
        ("1 h", {"window": ["20 min", "50 min"]}, True),
        ("30 min", {"window": ["20 min", "50 min"]}, False),
        ("50 min", {}, True),
        ({"channel": "time"}, {}, False),
    ],
)
def test_the_rise_is_divided_by_the_time_that_it_spans(logged, lost, duration, keys, is_noted):
    result = colburn.analyse(logged(lost, {"duration": duration}, **keys))
    assert result.runs["h_m"].item() == approx(H_M, rel=1e-5)
    assert ("its rise is scaled" in str(result)) == is_noted
    assert not codes(result, "warning")


def test_a_log_that_goes_on_after_the_run_needs_a_window(logged, lost):
    stopped = np.minimum(lost, lost[TIME == 2700])
    assert "Set window under [log] to the start and end" in refusal(logged(stopped, {"duration": "45 min"}))
    assert one_run(logged(stopped, {"duration": "45 min"}, window=[0, 2700]))["h_m"] == approx(H_M, rel=1e-5)


def test_an_uneven_rise_gives_the_time_average_with_a_warning(logged, lost):
    result = colburn.analyse(logged(lost[-1] * (1 - np.cos(np.pi * TIME / 3600)) / 2))
    assert result.runs["h_m"].item() == approx(H_M, rel=1e-5)
    assert "not-steady" in codes(result, "warning")


def test_the_uncertainty_is_that_of_the_slope(logged, lost):
    # The least-squares rise of N equally spaced samples has the standard deviation σ √(12/N).
    expected = 0.01 * np.sqrt(12 / len(TIME)) / lost[-1]
    run = one_run(logged(lost + noise(0, 0.01, len(TIME))))
    assert run["u_h_m"] / H_M == approx(expected, rel=0.3)
    assert run["h_m"] == approx(H_M, rel=3 * expected)


def test_a_coarse_balance_is_averaged_and_not_taken_for_a_reset(logged, lost):
    result = colburn.analyse(logged(np.round((lost + 0.015) / 0.04) * 0.04))
    assert result.runs["h_m"].item() == approx(H_M, rel=5e-3)
    assert "not-steady" not in codes(result)


@pytest.mark.parametrize("has_formula", [False, True])
def test_only_the_gain_of_the_balance_matters(logged, lost, has_formula):
    entry = {"systematic": "1 % + 0.5 g"}
    changes = through("reading", **entry) if has_formula else {"mass_loss": {"channel": "lost", **entry}}
    changes["duration"] = {"value": "1 h", "systematic": "5 %"}
    assert one_run(logged(5 + lost, changes))["u_h_m"] == approx(0.01 * H_M, rel=1e-3)


def test_a_total_from_a_formula_of_helpers(logged, lost):
    changes = through("2 * half") | {"half": {"formula": "(tare - reading) / 2"}, "tare": "150 g"}
    assert one_run(logged(148 - lost, changes))["h_m"] == approx(H_M, rel=1e-5)


def test_a_logged_rate_times_the_duration_is_no_total(logged, lost):
    changes = {"rate": {"channel": "rate"}, "mass_loss": {"formula": "rate * duration"}}
    drifting_rate = lost[-1] * (0.9 + 0.2 * TIME / 3600)
    assert one_run(logged(lost, changes, {"rate [g/h]": drifting_rate}))["h_m"] == approx(H_M, rel=1e-5)


def test_a_weighing_that_is_corrected_with_a_logged_temperature_is_no_total(logged, lost):
    changes = {"T": {"channel": "T"}, "dm": f"{lost[-1]} g", "mass_loss": {"formula": "dm * T / 300"}}
    assert one_run(logged(lost, changes, {"T [K]": 299 + TIME / 1800}))["h_m"] == approx(H_M, rel=1e-5)


def test_a_falling_total_is_refused_and_the_advised_formula_works(logged, lost):
    lines = re.findall(r"\w+ = \{.*?\}", refusal(logged(-lost)))
    advised = tomllib.loads("\n".join(lines).replace("...", "lost"))
    assert one_run(logged(-lost, advised))["h_m"] == approx(H_M, rel=1e-5)


@pytest.mark.parametrize("reset_time", [400, 1800, 3400])
@pytest.mark.parametrize("is_balance", [False, True])
def test_a_reset_is_refused_and_the_advised_window_works(logged, lost, reset_time, is_balance):
    total = lost - lost[reset_time == TIME] * (reset_time <= TIME) + noise(0, 1e-4, len(TIME))
    config = logged(total)
    if is_balance:
        config = logged(-total, {"mass_loss": None, "duration": None, "mass": {"channel": "lost"}})
    assert f"jumps after {reset_time - 20} s" in refusal(config)
    config["log"] |= tomllib.loads(re.search(r"window = \[.*?\]", refusal(config))[0])
    assert one_run(config)["h_m"] == approx(H_M, rel=1e-3)


@pytest.mark.parametrize(("sample", "error"), [(0, -0.05), (0, -5), (1, 0.2), (90, -0.2), (-1, 0.05), (-1, 150)])
@pytest.mark.parametrize("is_balance", [False, True])
def test_a_single_false_reading_is_left_out_with_a_warning(logged, lost, sample, error, is_balance):
    total = 5 + lost + noise(0, 1e-4, len(TIME))
    total[sample] += error
    config = logged(total)
    if is_balance:
        config = logged(200 - total, {"mass_loss": None, "duration": None, "mass": {"channel": "lost"}})
    result = colburn.analyse(config)
    assert result.runs["h_m"].item() == approx(H_M, rel=2e-4)
    assert codes(result, "warning") == {"bad-channel"}
    assert f"at {TIME[sample]:g} s in run" in finding(result, "bad-channel").message


def test_a_window_removes_the_warning_on_a_false_reading(logged, lost):
    result = colburn.analyse(logged(np.where(TIME == 0, 0, 0.1 + lost), window=[20, 3600]))
    assert result.runs["h_m"].item() == approx(H_M, rel=1e-5)
    assert not codes(result, "warning")


def test_a_small_error_of_the_last_reading_does_not_become_that_of_the_rise(logged, lost):
    assert one_run(logged(lost * np.where(TIME == 3600, 1.015, 1)))["h_m"] == approx(H_M, rel=1e-3)


def test_several_lines_of_zero_before_the_offset_are_refused_and_the_advised_window_works(logged, lost):
    config = logged(np.where(TIME < 60, 0, 0.2 + lost))
    config["log"] |= tomllib.loads(re.search(r"window = \[.*?\]", refusal(config))[0])
    assert one_run(config)["h_m"] == approx(H_M, rel=1e-5)


def test_a_fast_start_between_a_few_weighings_is_no_false_reading(logged):
    surface = 298.15 + 2 * np.exp(-TIME / 900)
    total = np.where(TIME % 900 == 0, grams_lost(surface), np.nan)
    result = colburn.analyse(logged(total, {"surface_temperature": {"channel": "Ts"}}, {"Ts [K]": surface}))
    assert result.runs["h_m"].item() == approx(H_M, rel=1e-4)
    assert not codes(result, "warning")


@pytest.mark.parametrize(
    ("unit", "start", "per_gram", "factor", "formula"),
    [
        ("%", 0, 10, "10 g", "k * x"),
        ("%", 100, -10, "10 g", "k * (1 - x)"),
        ("Pa", 0, 10, "0.1 g/Pa", "k * x"),
        ("Pa", 1000, 10, "0.1 g/Pa", "k * x"),
        ("Hz", 5e4, 1000, "0.001 g/Hz", "k * x"),
        ("Pa", 0, 10, "0.1 g/Pa", "k * x * T / 300"),
        ("g", 0, 1.1, "11", "x - x / k * duration / 3600"),
    ],
)
def test_a_total_may_be_logged_in_any_unit(logged, lost, unit, start, per_gram, factor, formula):
    changes = {"x": {"channel": "x"}, "k": factor, "mass_loss": {"formula": formula}}
    if "T" in formula:
        changes["T"] = {"channel": "T"}
    others = {f"x [{unit}]": start + per_gram * lost, "T [K]": 300}
    assert one_run(logged(lost, changes, others))["h_m"] == approx(H_M, rel=1e-5)


def test_a_false_reading_does_not_hide_a_total_in_per_cent(logged, lost):
    changes = {"x": {"channel": "x"}, "m0": "10 g", "mass_loss": {"formula": "m0 * x"}}
    percent = np.where(TIME == 3600, -100, 10 * lost)
    assert one_run(logged(lost, changes, {"x [%]": percent}))["h_m"] == approx(H_M, rel=1e-5)


def test_a_weighing_that_is_corrected_with_a_logged_pressure_is_no_total(logged, lost):
    changes = {"p": {"channel": "p"}, "dm": f"{lost[-1]} g", "mass_loss": {"formula": "dm * p / 1e5"}}
    assert one_run(logged(lost, changes, {"p [Pa]": 99_900 + TIME / 18}))["h_m"] == approx(H_M, rel=1e-5)


def test_a_logged_frequency_times_a_time_is_no_total(logged, lost):
    changes = {"f": {"channel": "f"}, "drop": f"{lost[-1] / 3600} g", "period": "1 h"}
    changes["mass_loss"] = {"formula": "drop * f * period"}
    assert one_run(logged(lost, changes, {"f [Hz]": 0.9 + 0.2 * TIME / 3600}))["h_m"] == approx(H_M, rel=1e-5)


@pytest.mark.parametrize("minutes", [[0, 20, 40, 60], [0, 30, 60], [0, 60], [0, 5, 10, 15, 60]])
def test_a_total_that_is_weighed_now_and_then(logged, lost, minutes):
    result = colburn.analyse(logged(np.where(np.isin(TIME / 60, minutes), lost, np.nan)))
    assert result.runs["h_m"].item() == approx(H_M, rel=1e-5)
    assert not codes(result, "warning")


def test_a_total_that_stops_after_two_weighings_is_refused(logged, lost):
    assert "empty from 1200 s to 3600 s" in refusal(logged(np.where(np.isin(TIME, [0, 1200]), lost, np.nan)))


def test_a_total_with_empty_cells(logged, lost):
    assert one_run(logged(np.where(TIME % 400 == 200, lost, np.nan)))["h_m"] == approx(H_M, rel=1e-5)


def test_a_channel_that_repeats_the_final_loss_keeps_that_value(logged, lost):
    result = colburn.analyse(logged(lost[-1]))
    assert result.runs["h_m"].item() == approx(H_M, rel=1e-5)
    assert "does not change" in finding(result, "assumed").message


def test_a_channel_that_shows_only_noise_is_refused(logged, lost):
    assert "give it as a constant" in refusal(logged(lost[-1] + noise(0, 1e-3, len(TIME))))


def test_a_total_has_no_idle_loss(logged, lost):
    assert "Remove idle_loss" in refusal(logged(lost, {"idle_loss": "2 mg"}))


def test_a_logged_duration_is_the_time_that_has_elapsed(logged, lost):
    changes = {"mass_loss": f"{lost[-1]} g", "duration": {"channel": "time"}}
    assert one_run(logged(lost, changes))["h_m"] == approx(H_M, rel=1e-5)


def test_a_weighing_after_the_run_cannot_be_a_falling_log(logged, lost):
    changes = {"mass_loss": None, "mass_before": "148 g", "mass_after": {"channel": "lost"}}
    assert "give only  mass = { channel" in refusal(logged(148 - lost, changes))
    at_rest = 148 - lost[-1] - 1e-3 * (TIME / 3600 - 0.5)
    assert one_run(logged(at_rest, changes))["h_m"] == approx(H_M, rel=1e-5)


def test_evaporation_takes_the_rise_too(logged):
    changes = {"evaporation_rate": None, "mass_loss": {"channel": "lost"}, "duration": "1 h"}
    from_total = one_run(wet(changes, log=logged(2 + 5 * TIME / 3600)["log"]))
    assert from_total["h_m"] == approx(one_run(wet({"evaporation_rate": "5 g/h"}))["h_m"])


def test_a_total_in_the_formula_of_a_rate_gets_a_warning_that_names_mass_loss(logged):
    changes = {"lost": {"channel": "lost"}, "evaporation_rate": {"formula": "lost / 3600"}}
    result = colburn.analyse(wet(changes, log=logged(5 * TIME / 3600)["log"]))
    assert "as mass_loss with a duration" in finding(result, "not-steady").message


def test_the_last_digit_of_a_long_log_is_no_reset():
    time = np.arange(2000.0)
    digits = np.round(3 * np.arange(6000) / 6000 + noise(0, 0.002, 6000)).reshape(-1, 3).mean(axis=1)
    assert describe_reset("mass", time, digits) == ""
    assert "jumps after" in describe_reset("mass", time, digits + 50 * (time > 1200))


def test_logged_depths_are_running_totals(logged, lost):
    depths = {f"z{point} [um]": 7 + factor * 1e3 * lost / (0.01 * 1150) for point, factor in enumerate([2, 1, 0.5])}
    inputs = {
        "length": "100 mm",
        "duration": "1 h",
        "surface_temperature": "298.15 K",
        "depth": {"channel": ["z0", "z1", "z2"], "at": ["10 mm", "50 mm", "90 mm"]},
    }
    keys = {"log": logged(lost, others=depths)["log"], "properties": {"solid_density": "1150 kg/m^3"}}
    local = colburn.analyse(campaign("naphthalene-depth", "plate", inputs, **keys)).local
    assert local["h_m"].tolist() == approx([2 * H_M, H_M, H_M / 2], rel=1e-5)
