"""Empty cells in a log are samples that were not taken. All the logs are simulated."""

import re
import tomllib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import colburn
from benchmarks import rigs
from colburn.ingest.log_gaps import find_long_gap
from tests.helpers import H_PER_RATE, TIME, body, codes, cooling, finding, log, noise, one_run, refusal, weighing

H = 40 / (np.pi * 0.02 * 0.2 * 40)  # for a surface at 60 °C
DECAY = 20 + 40 * np.exp(-TIME / 400)


def only(is_kept, values):
    return np.where(is_kept, values, np.nan)


def steady(folder, *channels, **keys):
    names = [f"T{i + 1}" for i in range(len(channels))]
    return body({"surface_temperature": {"channel": names}}, log=log(folder, *channels, **keys))


def h_at(surface):
    return H * 40 / (surface - 20)


def with_advised_window(config):
    line = re.search(r"window = \[.*?\]", refusal(config))[0]
    return config | {"log": config["log"] | tomllib.loads(line)}


@pytest.mark.slow
@pytest.mark.parametrize(("count", "every"), [(1200, 12), (9000, 3), (9000, 90)])
def test_the_mean_and_its_uncertainty_are_those_of_the_real_samples(tmp_path, count, every):
    time = np.arange(float(count))
    readings = only(time % every == 1, 60 + noise(0, 0.5, count))
    result = colburn.analyse(steady(tmp_path, readings, time=time, window=[0, count]))
    assert result.runs["h"].item() == approx(h_at(np.nanmean(readings)), rel=1e-9)
    assert result.runs["u_h"].item() == approx(H / 40 * 0.5 / np.sqrt(count / every), rel=0.3)
    assert finding(result, "log-gap").severity == "note"
    assert not codes(result) & {"bad-channel", "not-steady"}


def test_the_steady_window_of_a_slow_channel_is_found(tmp_path):
    readings = only(TIME % 10 == 3, 60 - 40 * np.exp(-TIME / 80) + noise(0))
    assert one_run(steady(tmp_path, readings))["h"] == approx(H, rel=5e-4)


@pytest.mark.parametrize("first", [TIME != 700, TIME % 2 == 0, TIME % 30 == 0])
def test_each_channel_of_a_list_has_the_same_weight(tmp_path, first):
    result = colburn.analyse(steady(tmp_path, only(first, 63 + noise(0)), only(TIME % 2 == 1, 57 + noise(1))))
    assert result.runs["h"].item() == approx(H, rel=5e-4)
    assert "bad-channel" not in codes(result)


def test_a_channel_of_a_list_that_stops_is_left_out_with_a_warning(tmp_path):
    result = colburn.analyse(steady(tmp_path, only(TIME < 600, 63), 60 + 0 * TIME))
    assert result.runs["h"].item() == approx(H)
    assert '"T1 [degC]" has a long gap' in finding(result, "bad-channel").message


def test_a_spike_is_found_between_gaps(tmp_path):
    readings = only(TIME % 20 == 0, np.where(TIME == 700, 90, 60))
    assert "line 702" in refusal(steady(tmp_path, readings, window=[0, 1200]))


def test_a_neighbouring_run_does_not_enter_through_a_gap(tmp_path):
    readings = only(TIME % 50 == 25, np.where(TIME < 600, 60, 30))
    assert one_run(steady(tmp_path, readings, window=[0, 599]))["h"] == approx(H)


def test_a_slow_channel_in_a_formula(tmp_path):
    changes = {"air": {"channel": "T1"}, "rise": {"channel": "T2", "unit": "K"}}
    changes["surface_temperature"] = {"formula": "air + rise"}
    assert one_run(body(changes, log=log(tmp_path, only(TIME % 60 == 7, 20), 40 + 0 * TIME)))["h"] == approx(H)


def test_the_points_of_a_scan_may_be_read_in_turn(tmp_path):
    scan = {"surface_temperature": {"channel": ["T1", "T2", "T3"], "at": ["0 deg", "90 deg", "180 deg"]}}
    levels = [50, 60, 70]

    def local_h(channels):
        return colburn.analyse(body(scan, wall="uniform-flux", log=log(tmp_path, *channels))).local["h"].tolist()

    in_turn = [only(point == TIME % 3, level) for point, level in enumerate(levels)]
    assert local_h(in_turn) == approx([h_at(level) for level in levels])


@pytest.mark.parametrize("is_kept", [TIME < 600, TIME > 700, (TIME < 200) | (TIME > 800)])
def test_a_long_gap_is_refused_and_the_advised_window_works(tmp_path, is_kept):
    config = body({"surface_temperature": {"channel": "T1"}}, log=log(tmp_path, only(is_kept, 60 + noise(0)), TIME))
    assert re.search(r'log.csv, line \d+, column "T1 \[degC\]": the cells are empty from', refusal(config))
    assert one_run(with_advised_window(config))["h"] == approx(H, rel=3e-4)


def warm_up(rise):
    return 60 - rise * np.exp(-TIME / 60) + noise(0, 0.02)


@pytest.mark.parametrize(("every", "rise"), [(80, 40), (100, 40), (150, 6), (150, 40), (350, 6)])
def test_a_slow_channel_is_averaged_after_the_warm_up(tmp_path, every, rise):
    logged = log(tmp_path, only(TIME % every == 0, warm_up(rise)), TIME)
    result = colburn.analyse(body({"surface_temperature": {"channel": "T1"}}, log=logged))
    assert result.runs["h"].item() == approx(H, rel=1e-3)
    assert "not-steady" not in codes(result)


@pytest.mark.parametrize(("every", "first"), [(100, 0), (300, 290)])
def test_a_slow_channel_stays_in_its_list(tmp_path, every, first):
    result = colburn.analyse(steady(tmp_path, only(TIME % every == first, warm_up(40) + 1), warm_up(40) - 1))
    assert result.runs["h"].item() == approx(H, rel=3e-3)
    assert "bad-channel" not in codes(result)


def test_the_window_reaches_back_to_the_last_reading_of_a_slow_air_thermometer(tmp_path):
    changes = {"surface_temperature": {"channel": "T1"}, "fluid_temperature": {"channel": "T2"}}
    surface = np.where(TIME < 750, 50 + TIME / 75, 60) + noise(0, 0.02)
    assert one_run(body(changes, log=log(tmp_path, surface, only(TIME % 400 == 0, 20))))["h"] == approx(H, rel=1e-3)


@pytest.mark.parametrize("readings", [[21, 59, 60, 60, 60, 60], [60, 60, 60, 60, 60, 50], [54, 60, 60], [54, 60]])
def test_a_warm_up_or_a_switch_off_among_a_few_samples_is_not_steady(tmp_path, readings):
    time = 600.0 * np.arange(len(readings))
    assert "not-steady" in codes(colburn.analyse(steady(tmp_path, readings, time=time, window=[0, 3600])), "warning")


def test_a_short_log_is_averaged_after_the_warm_up(tmp_path):
    readings = [21, 51, 58, 59.8, 60.02, 59.97, 60.03, 59.98]
    assert one_run(steady(tmp_path, readings, time=450.0 * np.arange(8)))["h"] == approx(H)


@pytest.mark.parametrize(
    ("surface_is_kept", "air_is_kept"),
    [((TIME < 600) & (abs(TIME - 400) > 100), TIME >= 0), (TIME < 800, TIME > 250), (TIME > 400, TIME < 1000)],
)
def test_the_advised_window_holds_no_other_long_gap(tmp_path, surface_is_kept, air_is_kept):
    changes = {"surface_temperature": {"channel": "T1"}, "fluid_temperature": {"channel": "T2"}}
    logged = log(tmp_path, only(surface_is_kept, 60), only(air_is_kept, 20), TIME, window=[0, 1200])
    assert one_run(with_advised_window(body(changes, log=logged)))["h"] == approx(H)


def test_a_long_gap_within_a_cooling_curve_is_like_missing_lines(tmp_path):
    readings, is_kept = DECAY + noise(0), (TIME < 300) | (TIME > 800)
    with_gap = one_run(cooling(tmp_path, only(is_kept, readings)))
    without = one_run(cooling(tmp_path, readings[is_kept], time=TIME[is_kept]))
    assert with_gap[["h", "u_h"]].tolist() == approx(without[["h", "u_h"]].tolist())
    assert with_gap["h"] == approx(H_PER_RATE / 400, rel=1e-3)


def test_a_channel_with_one_reading_is_refused(tmp_path):
    config = body({"fluid_temperature": {"channel": "T2"}}, log=log(tmp_path, 60 + 0 * TIME, only(TIME == 0, 20)))
    assert "give the value in the campaign file" in refusal(config)


def test_a_shorter_gap_is_refused_if_the_channel_changes_at_it(tmp_path):
    def sublimation(temperature):
        return weighing({"surface_temperature": {"channel": "T1"}}, log=log(tmp_path, temperature, TIME))

    is_kept, ramp = (TIME < 500) | (TIME > 750), 20 + TIME / 120
    complete = one_run(sublimation(ramp))["h_m"]
    assert one_run(sublimation(only(is_kept, ramp)))["h_m"] == approx(complete, rel=1e-9)
    assert "499 s to 751 s" in refusal(sublimation(only(is_kept, np.where(TIME < 510, 20, 26))))
    assert "949 s to 1199 s" in refusal(sublimation(only(TIME < 950, ramp)))


@pytest.mark.parametrize("is_kept", [TIME % 100 == 30, (TIME < 200) | (TIME > 450), (TIME > 20) & (TIME < 1100)])
def test_a_cooling_curve_is_fitted_to_its_real_samples(tmp_path, is_kept):
    result = colburn.analyse(cooling(tmp_path, only(is_kept, DECAY)))
    assert result.runs["h"].item() == approx(H_PER_RATE / 400, rel=1e-6)
    assert "not-exponential" not in codes(result)


def test_a_cooling_curve_with_a_slow_air_thermometer(tmp_path):
    # If the air warms at a rate a, the body follows it at a distance of a τ.
    air = 20 + TIME / 600
    config = cooling(tmp_path, DECAY, {"fluid_temperature": {"channel": "T2"}})
    log(tmp_path, air - 400 / 600 + 40 * np.exp(-TIME / 400), only((TIME % 60 == 0) | (TIME[-1] == TIME), air))
    assert one_run(config)["h"] == approx(H_PER_RATE / 400, rel=1e-6)


def test_the_uncertainty_of_a_decay_rate_counts_only_real_samples(tmp_path):
    readings, is_kept = DECAY + noise(0, 0.2), TIME % 10 == 0
    with_gaps = one_run(cooling(tmp_path, only(is_kept, readings)))
    without = one_run(cooling(tmp_path, readings[is_kept], time=TIME[is_kept]))
    assert with_gaps[["h", "u_h"]].tolist() == approx(without[["h", "u_h"]].tolist())


@pytest.mark.parametrize("is_kept", [TIME > 100, TIME < 1100, TIME % 200 == 150])
def test_a_balance_that_missed_its_first_or_last_samples(tmp_path, is_kept):
    rate = 0.03 * 0.01 * rigs.Lab(0, exact_properties=True).vapour_density(298.15)
    frame = pd.DataFrame({"t [s]": TIME, "m [kg]": only(is_kept, 0.1 - rate * TIME), "RH": 40})
    frame.to_csv(tmp_path / "a.csv", index=False)
    changes = {"mass_loss": None, "duration": None, "mass": {"channel": "m"}}
    assert one_run(weighing(changes, log={"file": str(tmp_path / "a.csv")}))["h_m"] == approx(0.03, rel=1e-4)


@pytest.mark.parametrize("as_clock", [False, True])
def test_a_line_without_a_time_is_left_out(tmp_path, as_clock):
    config = cooling(tmp_path, DECAY)
    time = pd.Series(TIME)
    if as_clock:
        time = (pd.Timestamp("2026-01-20 23:55") + pd.to_timedelta(time, "s")).astype(str)
    frame = pd.DataFrame(
        {"time" if as_clock else "time [s]": time.mask(np.isin(TIME, [0, 500, 501])), "T1 [degC]": DECAY}
    )
    frame.to_csv(tmp_path / "log.csv", index=False)
    result = colburn.analyse(config)
    assert result.runs["h"].item() == approx(H_PER_RATE / 400)
    assert "no time" in finding(result, "log-gap").message


@pytest.mark.slow
def test_a_time_column_that_stops_is_refused_and_a_step_replaces_it(tmp_path):
    config = cooling(tmp_path, DECAY, time=only((TIME < 300) | (TIME > 900), TIME))
    assert 'line 302, column "time [s]": the time is missing on 601 lines' in refusal(config)
    config["log"] |= tomllib.loads(re.search(r"time = \{.*?\}", refusal(config))[0])
    assert one_run(config)["h"] == approx(H_PER_RATE / 400)


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.integers(0, 200), st.integers(1, 200))
def test_a_gap_in_a_steady_channel_matters_if_it_is_over_a_quarter_of_the_window(start, length):
    time = np.arange(401.0)
    is_sampled = (time <= start) | (time >= start + length)
    gap = find_long_gap(time, only(is_sampled, 300), is_sampled, interval=1, tolerance=0.1, is_fitted=False)
    assert (gap and (gap.start, gap.end)) == ((start, start + length) if length > 100 else None)
