"""Rows pasted twice in one sheet are reported, and readings that agree by chance are not. All are simulated."""

import re

import numpy as np
import pandas as pd
import pytest

import colburn
from tests.helpers import body, codes, finding, power_law, reduced

RUNS = pd.DataFrame(power_law(count=8)).round(2)


@pytest.mark.parametrize(
    ("order", "copies"),
    [
        ([*range(8), *range(8)], range(9, 17)),
        ([*range(8), 2, 3, 4], [9, 10, 11]),
        ([0, 1, 2, 0, 1, 2, 0, 1, 2, 3, 4], range(4, 10)),
        (sorted([*range(8)] * 2), range(2, 17, 2)),
        ([*range(8), *reversed(range(8))], range(9, 17)),
    ],
)
def test_rows_that_were_pasted_twice_are_named(order, copies):
    assert finding(reduced(RUNS.iloc[order]), "duplicate-runs").runs == list(map(str, copies))


def test_excluding_the_advised_runs_gives_the_fit_of_the_clean_sheet(tmp_path):
    pd.concat([RUNS, RUNS]).to_csv(tmp_path / "runs.csv", index=False)
    given = {"method": "reduced", "data": str(tmp_path / "runs.csv")}
    warning = finding(colburn.analyse(given), "duplicate-runs")
    assert "line 10 repeats line 2" in warning.statement
    result = colburn.analyse(given | {"exclude": dict.fromkeys(re.findall(r'"(runs:\d+)"', warning.remedy), "a copy")})
    assert "duplicate-runs" not in codes(result)
    assert result.fit.m.u == pytest.approx(reduced(RUNS).fit.m.u)


@pytest.mark.parametrize(("speeds", "repeats"), [(6, 3), (5, 40)])
@pytest.mark.parametrize("in_sweeps", [False, True])
def test_repeats_that_agree_in_every_digit_by_chance_are_not_reported(speeds, repeats, in_sweeps):
    # The only reading that scatters is the surface temperature, and by no more than its last digit.
    for seed in range(3):
        speed = np.tile(np.arange(4, 4 + 2 * speeds, 2), (repeats, 1))
        speed = speed.ravel() if in_sweeps else speed.T.ravel()
        surface = 20 + 100 / speed**0.6 + np.random.default_rng(seed).normal(0, 0.1, len(speed))
        frame = pd.DataFrame({"U [m/s]": speed, "Ts [degC]": surface.round(1)})
        result = colburn.analyse(body({"velocity": None, "surface_temperature": None}), frame)
        assert "duplicate-runs" not in codes(result)


def test_a_scan_that_was_pasted_under_another_name_is_reported():
    def scan(run, speed):
        angle = np.arange(0, 181, 30)
        return pd.DataFrame({"run": run, "U [m/s]": speed, "angle [deg]": angle, "Ts [degC]": 50 + angle / speed})

    given = body({"velocity": None, "surface_temperature": None, "angle": {}}, wall="uniform-flux")
    assert "duplicate-runs" not in codes(colburn.analyse(given, pd.concat([scan("a", 8), scan("b", 12)])))
    result = colburn.analyse(given, pd.concat([scan("a", 8), scan("b", 12), scan("c", 8)]))
    assert finding(result, "duplicate-runs").runs == ["c"]


def test_the_same_settings_with_other_logs_are_no_copy(tmp_path):
    lines = ["U [m/s],power [W],log"]
    for run in range(6):
        samples = "".join(f"{time},{55 + run}\n" for time in range(30))
        (tmp_path / f"{run}.csv").write_text(f"time [s],Ts [degC]\n{samples}", encoding="utf-8")
        lines.append(f"{5 + 4 * (run % 3)},{30 + 9 * (run % 3)},{run}.csv")
    (tmp_path / "runs.csv").write_text("\n".join(lines), encoding="utf-8")
    inputs = {"velocity": None, "power": None, "surface_temperature": {"channel": "Ts"}}
    given = body(inputs, data=str(tmp_path / "runs.csv"), log={"file": {"column": "log"}})
    assert "duplicate-runs" not in codes(colburn.analyse(given))


@pytest.mark.parametrize("order", [[*range(7)] * 2, sorted([*range(7)] * 2)])
def test_a_renumbered_copy_of_a_sheet_that_has_a_true_repeat_is_reported(order):
    sheet = pd.concat([RUNS[:6], RUNS[:1].assign(Nu=RUNS["Nu"][0] + 0.07)])
    assert "duplicate-runs" not in codes(reduced(sheet))
    assert len(finding(reduced(sheet.iloc[order].assign(run=range(1, 15))), "duplicate-runs").runs) == 7


def test_repeated_readings_that_were_pasted_twice_are_reported():
    sheet = RUNS.assign(run=list("abcdefgh")).iloc[np.repeat(range(8), 2)]
    sheet = sheet.assign(Nu=sheet["Nu"] + [0.0, 0.3, 0.0, 0.0] * 4)
    assert "duplicate-runs" not in codes(reduced(sheet, sheet={"repeats": "mean"}))
    warning = finding(reduced(pd.concat([sheet.drop_duplicates()] * 2), sheet={"repeats": "mean"}), "duplicate-runs")
    assert "line 13 repeats line 1" in warning.statement
