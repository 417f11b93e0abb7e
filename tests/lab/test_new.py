import os
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import colburn
from colburn.methods import methods
from tests.helpers import add_campaign, cli
from tests.ingest.sheets import CLEAN, H


@pytest.mark.skipif(not shutil.which("make"), reason="there is no make")
@pytest.mark.slow
def test_make_in_a_new_lab_rebuilds_what_changed_and_nothing_else(here):
    def make(*words):
        return subprocess.run(
            ["make", *words],
            capture_output=True,
            text=True,
            env={k: v for k, v in os.environ.items() if not k.startswith("MAKE")},
        )

    def stale_campaigns():
        return [name for name in ("a", "b") if make("-q", name).returncode]

    assert cli("new", "a", "reduced").exit_code == 0
    add_campaign("b")
    Path("configs/old.compare").write_text("b\ngone\n", encoding="utf-8")
    first = make()  # the sheet of a is still blank
    assert first.returncode and "no rows of numbers" in first.stderr and "Traceback" not in first.stderr
    assert stale_campaigns() == ["a"]
    add_campaign("a", "runs.csv")
    assert make().returncode == 0
    Path("data/raw/b/day 1.csv").touch()
    assert stale_campaigns() == []
    add_campaign("b", "day 2.csv", seed=1)
    assert stale_campaigns() == ["b"]
    Path("data/raw/b/day 2.csv").unlink()
    assert stale_campaigns() == []
    add_campaign("b", seed=2)
    os.utime("data/raw/b/day 1.csv", (0, 0))
    Path("data/processed/a/report.pdf").unlink()
    assert stale_campaigns() == ["a", "b"]
    assert make("clean").returncode == 0
    assert list(Path("data/processed").iterdir()) == []


@pytest.mark.parametrize("method", methods())
def test_a_new_campaign_lacks_only_what_it_marks_and_overwrites_nothing(here, method):
    assert cli("new", "rig", "--method", method).exit_code == 0
    sheet = Path("data/raw/rig/runs.csv")
    sheet.write_text(
        filled := sheet.read_text(encoding="utf-8") + ",".join("1" * len(pd.read_csv(sheet).columns)) + "\n",
        encoding="utf-8",
    )
    marked = [
        number
        for number, line in enumerate(Path("configs/rig.toml").read_text(encoding="utf-8").splitlines(), 1)
        if "TO FILL IN" in line
    ]
    try:
        colburn.analyse("configs/rig.toml")
        problems = []
    except colburn.InputError as error:
        problems = error.problems
    assert sorted(problem.line for problem in problems if problem.file.endswith(".toml")) == marked
    assert not any("not found" in problem.cause or "no unit" in problem.cause for problem in problems)
    Path("configs/rig.toml").unlink()
    assert cli("new", "rig", method).exit_code == 2
    assert sheet.read_text(encoding="utf-8") == filled


def test_from_a_sheet_to_a_result(here):
    Path("my runs.csv").write_bytes(CLEAN.replace(",", ";").replace(".", ",").encode("cp1252"))
    done = cli("new", "--from", "my runs.csv")
    assert all(
        word in done.stdout
        for word in ("cp1252", "semicolons", "decimal comma", "heated-body", "-> surface_temperature")
    )
    path = Path("configs/my-runs.toml")
    text = path.read_text(encoding="utf-8").replace('shape = "?"', 'shape = "cylinder"')
    path.write_text(text.replace("? mm", "100 mm", 1).replace("? mm", "2 m", 1), encoding="utf-8")
    assert colburn.analyse(path).runs["h"].tolist() == approx(H)
