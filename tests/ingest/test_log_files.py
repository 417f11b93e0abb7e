"""Which log belongs to which run. All the logs are simulated."""

import pickle

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from pytest import approx

import colburn
from tests.helpers import body, refusal

SURFACE = {"a": 60, "b": 40, "c": 30}  # °C, in air at 20 °C
H = {name: 40 / (np.pi * 0.02 * 0.2 * (surface - 20)) for name, surface in SURFACE.items()}


@pytest.fixture(autouse=True)
def logs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, surface in SURFACE.items():
        pd.DataFrame({"time [s]": range(20), "Ts [degC]": surface}).to_csv(f"{name}.csv", index=False)


def listed(files, **keys):
    return body({"surface_temperature": {"channel": "Ts"}}, log={"file": files, **keys})


def sheet(count):
    return pd.DataFrame({"run": [f"r{run}" for run in range(count)]})


@pytest.mark.parametrize("has_sheet", [False, True])
@pytest.mark.parametrize(("files", "order"), [(["c.csv", "a.csv"], "ca"), (["c.csv", "[ab].csv"], "cab")])
def test_listed_logs_are_the_runs_in_order(files, order, has_sheet):
    result = colburn.analyse(listed(files), sheet(len(order)) if has_sheet else None)
    assert result.runs["h"].tolist() == approx([H[name] for name in order])


def test_a_log_that_is_listed_twice_counts_once_with_a_note(tmp_path):
    result = colburn.analyse(listed(["b.csv", "*.csv", str(tmp_path / "b.csv")]))
    assert result.runs["h"].tolist() == approx([H["b"], H["a"], H["c"]])
    assert '"b.csv" more than once' in str(result)


def test_a_list_must_have_a_log_for_each_run_of_the_sheet():
    assert "2 different logs for 3 runs" in refusal(listed(["a.csv", "a.csv", "b.csv"]), sheet(3))
    assert "list the logs in the order of the runs" in refusal(listed("*.csv"), sheet(3))
    assert "in the order of their names" in str(colburn.analyse(listed(["*.csv"]), sheet(3)))


def test_a_log_is_listed_for_each_of_its_windows():
    runs = pd.DataFrame({"from [s]": [0, 0, 10], "to [s]": [9, 9, 19]})
    config = listed(["a.csv", "b.csv", "a.csv"], window=[{"column": "from"}, {"column": "to"}])
    assert colburn.analyse(config, runs).runs["h"].tolist() == approx([H["a"], H["b"], H["a"]])


@pytest.mark.parametrize(
    ("log_start", "cell_format", "first_minute"),
    [
        ("10:00", "[mm]", 0),
        ("23:50", "[mm]", 0),
        ("00:10", "[ss]", 0),
        ("10:00", "[h]:mm", 0),
        ("10:00", "[h]:mm", 600),
    ],
)
def test_a_window_in_a_format_for_elapsed_time_beside_a_log_with_clock_times(log_start, cell_format, first_minute):
    clock = pd.date_range(log_start, periods=60, freq="min").strftime("%H:%M:%S")
    pd.DataFrame({"time": clock, "Ts [degC]": [SURFACE["a"]] * 30 + [SURFACE["b"]] * 30}).to_csv("all.csv", index=False)
    with xlsxwriter.Workbook("runs.xlsx") as workbook:
        worksheet, elapsed = workbook.add_worksheet(), workbook.add_format({"num_format": cell_format})
        worksheet.write_row(0, 0, ["from", "to"])
        for row, minutes in enumerate([(0, 29), (30, 59)], start=1):
            worksheet.write_row(row, 0, [(first_minute + minute) / 1440 for minute in minutes], elapsed)
    config = listed("all.csv", window=[{"column": "from"}, {"column": "to"}]) | {"data": "runs.xlsx"}
    assert colburn.analyse(config).runs["h"].tolist() == approx([H["a"], H["b"]])


def test_a_listed_log_that_is_missing_is_named():
    assert '"gone.csv" matches no file' in refusal(listed(["a.csv", "gone.csv"]))


def test_the_runs_of_one_log_keep_only_their_own_samples():
    def size_of_result(run_count):
        time = np.arange(run_count * 100)
        pd.DataFrame({"time [s]": time, "Ts [degC]": 60}).to_csv("all.csv", index=False)
        runs = pd.DataFrame({"from [s]": time[::100], "to [s]": time[99::100]})
        result = colburn.analyse(listed("all.csv", window=[{"column": "from"}, {"column": "to"}]), runs)
        assert result.runs["h"].tolist() == approx([H["a"]] * run_count)
        return len(pickle.dumps(result))

    # A run has 100 times and 100 temperatures, of 8 bytes each. A copy of the log for each run would be far more.
    assert (size_of_result(40) - size_of_result(20)) / 20 < 3 * 1600
