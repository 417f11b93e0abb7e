"""Reports with many runs, logs, curves or predictions give an overview and the few to check first."""

import json

import numpy as np
import pandas as pd
import pytest

import colburn
from colburn.base import limits
from tests.helpers import ROOT, body, cli, power_law, reduced, refusal
from tests.report.reading import markup, pages, prose, table

pytestmark = pytest.mark.slow

POINT = {"length": "20 mm", "fluid_temperature": "20 degC"}
LOGGED = {"surface_temperature": {"channel": "Ts"}}


def test_of_many_runs_the_outlier_is_shown(tmp_path) -> None:
    runs = power_law(200)
    runs["Nu"][149] *= 1.3
    reduced(runs).write(tmp_path)
    assert "150" in [row[0] for row in table(tmp_path, "should be checked first")]


def test_many_logs_make_one_raster_image_and_the_drifting_one_comes_first(tmp_path) -> None:
    seconds, rng = np.arange(300.0), np.random.default_rng(0)
    for run in range(1, 71):
        surface = 60 + 0.05 * rng.standard_normal(300) + seconds / 150 * (run == 66)
        pd.DataFrame({"time [s]": seconds, "Ts [degC]": surface}).to_csv(tmp_path / f"{run:02}.csv", index=False)
    definition = body(LOGGED, log={"file": str(tmp_path / "*.csv"), "window": ["20 s", "290 s"]})
    folder = colburn.analyse(definition).write(tmp_path / "out").parent
    assert table(folder, "of 70 logs")[1][1] == "66.csv"
    assert (folder / "figures/trace-surface-temperature.svg").read_text(encoding="utf-8").count("<image") == 1
    assert (folder / "report.html").stat().st_size < 1e6


def test_of_many_predictions_the_one_out_of_range_is_shown_and_all_are_stored(tmp_path) -> None:
    points = [POINT | {"velocity": f"{velocity} m/s"} for velocity in np.linspace(6, 25, 40)]
    points.insert(30, POINT | {"velocity": "60 m/s", "name": "too fast"})
    reduced(power_law(), shape="cylinder", predict=points).write(tmp_path)
    assert markup(tmp_path).count("Prediction: too fast</h3>") == 1
    assert "41 predictions, of which 1 " in prose(tmp_path)
    assert len(pages(tmp_path)) < 10
    assert len(json.loads((tmp_path / "results.json").read_text(encoding="utf-8"))["predictions"]) == 41


def test_of_many_curves_the_figures_name_the_most_scattered(tmp_path) -> None:
    curves = [
        pd.DataFrame(power_law(6, seed=i, noise=0.2 if i == 17 else 0.005)).assign(rig=f"r{i}") for i in range(20)
    ]
    result = reduced(pd.concat(curves, ignore_index=True), fit={"group": "rig"})
    labels = [text.get_text() for text in colburn.plots.fit(result).get_legend().get_texts()]
    assert "r17" in labels and len(labels) < 8


def test_the_terminal_prints_each_note_once(tmp_path) -> None:
    stderr = cli("run", ROOT / "configs/cylinder-heated.toml", "--out", tmp_path).stderr
    assert stderr.count("[analogy-error]") == 1
    assert 'for prediction "steam pipe in the wind"' in stderr
    stored = json.loads((tmp_path / "cylinder-heated/results.json").read_text(encoding="utf-8"))["findings"]
    assert [finding["code"] for finding in stored].count("analogy-error") == 2


@pytest.mark.parametrize(
    ("definition", "expected"),
    [
        (body(predict=[POINT] * 10_001), "10,001 predictions; the limit is 10,000"),
        (body({f"x{i}": 1.0 for i in range(495)}), "501 inputs; the limit is 500"),
        (body(fit={"factors": {f"x{i}": "free" for i in range(51)}}), "[fit] factors: there are 51 factors; the limit"),
        (body({"power": {"column": list(range(1, 1002))}}), "power.column: there are 1,001 columns; the limit is"),
        (body(sheet={"ignore": ["a"] * 2001}), "[sheet] ignore: there are 2,001 entries; the limit is 2,000"),
        (body(title="a" * 10_001), "title: the text has 10,001 characters; the limit is 10,000"),
        (body(exclude={"a" * 10_001: "b"}), f"[exclude] {'a' * 40}...: the text has 10,001 characters"),
        (body(report={"notes": "a" * 100_001}), "[report] notes: the text has 100,001 characters"),
        (body(monte_carlo={"trials": 1_000_001}), "1000000"),
    ],
)
def test_a_count_past_its_limit_is_refused(definition, expected: str) -> None:
    assert expected in refusal(definition)


def test_too_many_logs_are_refused_before_any_is_read(tmp_path) -> None:
    (tmp_path / "runs.csv").write_text("U [m/s],log\n" + "5,missing.csv\n" * (limits.LOGS + 1), encoding="utf-8")
    definition = body(LOGGED | {"velocity": None}, data=str(tmp_path / "runs.csv"), log={"file": {"column": "log"}})
    expected = "[log] file: there are 10,001 runs with a log; the limit is 10,000. Split the campaign."
    assert refusal(definition) == expected
