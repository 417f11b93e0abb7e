import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

from colburn.lab import workers
from tests.helpers import ROOT, add_campaign, cli


def test_exit_statuses_and_streams(here):
    good, odd, bad = add_campaign("good"), add_campaign("odd", m=0.1), add_campaign("bad", c=-1)
    assert [cli("check", path, "--strict").exit_code for path in (good, odd, bad, "missing.toml")] == [0, 3, 2, 2]
    assert not Path("data/processed").exists()
    done = cli("run", bad, odd)
    assert done.exit_code == 2
    assert "Nu = " in done.stdout and "Sh = " in done.stdout and "data/processed/odd/report.html" in done.stdout
    assert "exponent-implausible" in done.stderr and 'day 1.csv, line 2, column "Nu"' in done.stderr
    assert [path.name for path in Path("data/processed").iterdir()] == ["odd"]


@pytest.mark.slow
def test_the_same_inputs_give_the_same_bytes_anywhere_with_any_cache(tmp_path):
    def run(folder, seed):
        for part in ("configs", "data/raw"):
            shutil.copytree(ROOT / part, tmp_path / folder / part)
        environment = os.environ | {
            "PYTHONHASHSEED": seed,
            "COLBURN_CACHE": str(tmp_path / "cache"),
            "LC_ALL": "C",
            "PYTHONUTF8": "0",
            "PYTHONCOERCECLOCALE": "0",
        }
        subprocess.run(
            [sys.executable, "-m", "colburn", "run", "configs/cylinder-naphthalene.toml"],
            cwd=tmp_path / folder,
            env=environment,
            check=True,
            capture_output=True,
        )
        return [
            (tmp_path / folder / "data/processed/cylinder-naphthalene" / name).read_bytes()
            for name in ("runs.csv", "results.json")
        ]

    assert run("cold", "1") == run("warm", "2")


def test_calculators(here):
    def json_output(*words):
        return json.loads(cli(*words, "--json").stdout)

    assert json_output("wet-bulb", "--dry", "45 degC", "--wet", "25 degC")["relative_humidity"] == approx(
        0.207, abs=5e-4
    )
    assert json_output("wet-bulb", "--dry", "104 degF", "--relative-humidity", "20 %")[
        "wet_bulb_temperature"
    ] == approx(294.71, abs=0.006)
    surface = (
        "wet-surface",
        "--air",
        "40 degC",
        "--relative-humidity",
        "0.2",
        "--h",
        "25 W/m2K",
        "--emissivity",
        "0.95",
    )
    assert json_output(*surface, "--added-heat", "500 W/m2")["surface_temperature"] == approx(300.36, abs=0.006)
    assert json_output(*surface, "--surface", "27.21 degC")["added_heat"] == approx(500, abs=1)
    assert json_output("boundary-layer", "--prandtl", "0.7")["temperature_wall_gradient"] == approx(0.292680, abs=1e-6)
    Path("profile.csv").write_text("y [mm],c [g/m3]\n0,10\n0.1,9\n0.2,8\n", encoding="utf-8")
    assert json_output("profile", "profile.csv", "--free-stream", "0 g/m3", "--diffusivity", "2e-5 m2/s")[
        "h_m"
    ] == approx(0.02)
    refused = cli("wet-bulb", "--dry", "20 degC", "--wet", "25 degC")
    assert (refused.exit_code, "above the dry bulb" in refused.stderr) == (2, True)
    assert cli("wet-bulb", "--dry", "20", "--wet", "15").exit_code == 2


def test_help_imports_no_numerical_library():
    code = "import sys, colburn.cli, colburn.manifest; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_too_many_trials_are_refused_before_any_campaign_is_run(here):
    add_campaign("rod")
    refused = cli("run", "--monte-carlo", 1_000_001)
    assert refused.exit_code == 2 and "the limit is 1,000,000" in refused.stderr
    assert not Path("data/processed").exists()


def test_jobs_starts_no_more_processes_than_there_are_cores(here, monkeypatch):
    counts, real_workers = [], workers.Workers

    def in_this_process(function, count, on_activity):
        counts.append(count)
        return real_workers(function, 1, on_activity)

    monkeypatch.setattr(workers, "Workers", in_this_process)
    monkeypatch.setattr(workers, "core_count", lambda: 4)
    Path("configs").mkdir()
    for number in range(9):
        Path(f"configs/{number}.toml").touch()
    for flags in ((), ("--jobs", 3), ("--jobs", 10**30)):
        cli("run", *flags)
    assert counts == [4, 3, 4]
