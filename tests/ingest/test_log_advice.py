"""Each remedy that a message about a log gives is applied, and must work. All the logs are simulated."""

import re
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import colburn
from tests.helpers import H_PER_RATE, TIME, body, codes, cooling, finding, log, noise, one_run, refusal, weighing

H = 40 / (np.pi * 0.02 * 0.2 * 40)  # for a surface at 60 °C
HEADER = "time [s],Ts [degC]"
SECONDS = [f"{second},60" for second in range(30)]
WINDOW = [{"column": "from"}, {"column": "to"}]


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def logged(lines, channel="Ts", **keys):
    Path("log.csv").write_text("\n".join(lines), encoding="utf-8")
    return body({"surface_temperature": {"channel": channel}}, log={"file": "log.csv", **keys})


def setting(message, key, fill=""):
    """Return the line that a message gives for a key, with ``fill`` in place of its dots."""
    line = re.search(rf"  ({key} = (\{{.*?\}}|\[\".*?\"\]|\".*?\"))", message)[1]
    return tomllib.loads(line.replace("...", fill))


@pytest.mark.parametrize(
    ("lines", "unit"),
    [(["time,Ts [degC]", *SECONDS], "s"), (["time,Ts [degC]", *(f"10:{m:02},60" for m in range(30))], "hh:mm")],
)
def test_the_unit_of_the_time_column(lines, unit):
    assert one_run(logged(lines, **setting(refusal(logged(lines)), "time", unit)))["h"] == approx(H)


def test_a_log_without_a_time_column():
    lines = ["n,Ts [degC]", *SECONDS]
    message = refusal(logged(lines))
    for advised in (setting(message, "time", "n"), setting(message.partition("or give")[2], "time")):
        assert one_run(logged(lines, **advised))["h"] == approx(H)


def test_the_order_of_day_and_month():
    lines = ["time,Ts [degC]", *(f"0{day}/03/2026 {hour}:00:00,60" for day in (1, 2) for hour in range(10, 20))]
    message = refusal(logged(lines))
    assert "under [log.sheet]" in message
    assert one_run(logged(lines, sheet=setting(message, "date_order")))["h"] == approx(H)


def test_the_order_of_day_and_month_in_a_window():
    config = logged(["time,Ts [degC]", *(f"2026-03-01 10:{m:02}:00,60" for m in range(20))], window=WINDOW)
    runs = pd.DataFrame({"from": ["01/03/2026 10:01:00"], "to": ["01/03/2026 10:09:00"]})
    message = refusal(config, runs)
    assert "under [sheet]" in message
    assert colburn.analyse(config | {"sheet": setting(message, "date_order")}, runs).runs["h"].item() == approx(H)


@pytest.mark.parametrize("is_stopwatch", [False, True])
def test_a_window_in_minutes_and_seconds(is_stopwatch):
    lines, keys = [HEADER, *SECONDS], {}
    if is_stopwatch:
        lines, keys = ["time,Ts [degC]", *(f"00:{s:02},60" for s in range(30))], {"time": {"unit": "mm:ss"}}
    runs = pd.DataFrame({"from": ["00:05"], "to": ["00:20"]})
    assert '{ column = "...", unit = "mm:ss" }' in refusal(logged(lines, window=WINDOW, **keys), runs)
    config = logged(lines, window=[end | {"unit": "mm:ss"} for end in WINDOW], **keys)
    assert colburn.analyse(config, runs).runs["h"].item() == approx(H)


def test_a_window_without_a_unit():
    runs = pd.DataFrame({"from": [5], "to": [20]})
    assert '{ column = "...", unit = "..." }' in refusal(logged([HEADER, *SECONDS], window=WINDOW), runs)
    config = logged([HEADER, *SECONDS], window=[end | {"unit": "s"} for end in WINDOW])
    assert colburn.analyse(config, runs).runs["h"].item() == approx(H)
    assert "Clock times must be in columns" in refusal(logged([HEADER, *SECONDS], window=["10:02", "10:09"]))


@pytest.mark.parametrize("worksheet", ["", "Monday"])
def test_the_lines_of_one_part_of_a_restarted_log(worksheet):
    rows = [["time", "Ts"], ["s", "degC"], *([s, 60] for s in range(30)), *([s, 40] for s in range(25))]
    config = logged([f"{time},{reading}" for time, reading in rows])
    if worksheet:
        with pd.ExcelWriter("log.xlsx") as book:
            for name, lines in (("Sunday", rows[:2] + rows[32:]), (worksheet, rows)):
                pd.DataFrame(lines).to_excel(book, sheet_name=name, header=False, index=False)
        config["log"] = {"file": f"log.xlsx#{worksheet}"}
    message = refusal(config)
    config["log"] = {"file": re.search(r"as in (\S+),", message)[1], "sheet": setting(message, "columns")}
    assert one_run(config)["h"] == approx(H)


@pytest.mark.parametrize(
    ("lines", "options"),
    [
        (["time [s]\tTs [degC]", *(f"{second}\t60,000" for second in range(20))], {"decimal": ","}),
        (SECONDS, {"columns": HEADER.split(",")}),
    ],
)
def test_the_format_of_a_log_beside_a_sheet_of_runs(lines, options):
    runs = pd.DataFrame({"run": ["a"]})
    assert "go under [log.sheet]" in refusal(logged(lines), runs)
    assert colburn.analyse(logged(lines, sheet=options), runs).runs["h"].item() == approx(H)


def test_two_channels_of_one_name():
    lines = [f"{HEADER},Ts [degC]", *(f"{line},40" for line in SECONDS)]
    assert "column = 2. For a log, write channel in place of column" in refusal(logged(lines))
    assert one_run(logged(lines, channel=2))["h"] == approx(H)


@pytest.mark.parametrize(("cell", "end"), [("OL", 29), ("95", 29), ("60", 15)])
def test_a_run_whose_log_is_refused_can_be_excluded(cell, end):
    config = logged([HEADER, *SECONDS[:20], f"20,{cell}", *SECONDS[21:]], window=WINDOW)
    runs = pd.DataFrame({"run": ["first", "second try"], "from [s]": [0, 15], "to [s]": [14, end]})
    key = re.search(r"add  (.*)  under \[exclude\]", refusal(config, runs))[1]
    result = colburn.analyse(config | {"exclude": tomllib.loads(key)}, runs)
    assert result.runs["h"].tolist() == approx([H, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("code", "later"), [("several-levels", 50), ("not-steady", 60 + (TIME - 300) / 60 + noise(1, 0.5))]
)
def test_a_window_removes_a_warning_on_steadiness(tmp_path, code, later):
    readings = np.where(TIME < 300, 60, later) + noise(0)
    config = body({"surface_temperature": {"channel": "T1"}}, log=log(tmp_path, readings))
    assert "set window under [log]" in finding(colburn.analyse(config), code).message
    config["log"]["window"] = [0, 299]
    result = colburn.analyse(config)
    assert result.runs["h"].item() == approx(H, rel=5e-4)
    assert code not in codes(result)


def test_a_window_removes_the_warning_on_a_long_log(tmp_path):
    config = weighing({"surface_temperature": {"channel": "T1"}, "duration": "5 min"}, log=log(tmp_path, 25 + noise(0)))
    assert "If the log is longer, set window" in str(colburn.analyse(config))
    config["log"]["window"] = [0, 300]
    assert "differs from the duration" not in str(colburn.analyse(config))


def test_a_window_leaves_out_the_disturbed_part_of_a_cooling_curve(tmp_path):
    config = cooling(tmp_path, 20 + 40 * np.exp(-TIME / 400 - np.maximum(TIME - 500, 0) / 400))
    assert "set window under [log]" in finding(colburn.analyse(config), "not-exponential").message
    config["log"]["window"] = [0, 500]
    result = colburn.analyse(config)
    assert result.runs["h"].item() == approx(H_PER_RATE / 400)
    assert "not-exponential" not in codes(result)
