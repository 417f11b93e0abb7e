"""A lab as it is kept on Windows: spaces and other scripts in its paths, backslashes, and Notepad's line ends."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

import colburn
from colburn.base import output_manifest
from colburn.lab import workers
from tests.helpers import add_campaign, cli

# Each name begins with a letter that makes an escape in TOML after a backslash.
SHEET = Path("data", "raw", "new rig", "tuesday 試験.csv")


@pytest.fixture
def lab(tmp_path, monkeypatch):
    folder = tmp_path / "Prüf stand стенд"
    folder.mkdir()
    monkeypatch.chdir(folder)
    return folder


@pytest.mark.parametrize("quote", ['"', "'"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("is_absolute", [False, True])
def test_a_campaign_from_notepad_with_backslashes_is_read(lab, quote, encoding, is_absolute):
    campaign = add_campaign(SHEET.parent.name, SHEET.name, noise=0)
    SHEET.write_text(SHEET.read_text(encoding="utf-8"), encoding=encoding, newline="\r\n")
    path = lab / SHEET if is_absolute else ".." / SHEET
    written_path = str(path.with_name("tuesday*.CSV")).replace("/", "\\")
    text = f'method = "reduced"\nshape = "cylinder"\ndata = {quote}{written_path}{quote}\n'
    campaign.write_text(text, encoding=encoding, newline="\r\n")
    assert colburn.analyse(campaign).fit.m.value == approx(0.618)


@pytest.mark.skipif(os.name != "nt", reason="on other systems, quicker tests cover the locks and the workers")
@pytest.mark.slow
def test_two_runs_at_once_with_workers_both_succeed_and_leave_whole_outputs(lab):
    names = ["Stab ü", "棒 (2)"]
    for name in names:
        add_campaign(name, noise=0)
    words = [sys.executable, "-m", "colburn", "run", "--force", "--jobs", "2"]
    environment = os.environ | {"PYTHONIOENCODING": "cp437"}
    runs = [subprocess.Popen(words, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) for _ in "ab"]
    outputs = [run.communicate()[0].decode("cp437") for run in runs]
    assert [run.returncode for run in runs] == [0, 0], outputs
    for name in names:
        folder = Path("data/processed", name)
        assert json.loads((folder / "results.json").read_bytes())["fit"]["m"]["value"] == approx(0.618)
        assert b"\r" not in (folder / "runs.csv").read_bytes()
        assert output_manifest.edited_outputs(folder) == []
    assert cli("run", "--dry-run").stdout == "" and not list(Path("data").rglob(".*"))


@pytest.mark.skipif(os.name != "nt", reason="this system may tell letter case apart")
@pytest.mark.slow
def test_a_campaign_typed_in_another_letter_case_is_the_same_campaign(lab):
    add_campaign("rod")
    done = cli("run", f"{lab}\\CONFIGS\\Rod.TOML")
    assert done.exit_code == 0 and "letter case" not in done.stderr
    done = cli("run")
    assert done.exit_code == 0 and "Rod" not in done.output
    assert cli("run", "--dry-run").stdout == "" and Path("data/processed/rod/report.html").is_file()
    Path("configs/ROD.compare").write_text("rod\n", encoding="utf-8")
    done = cli("run")
    assert done.exit_code == 2 and "letter case" in done.stderr


def test_no_more_workers_are_started_than_windows_can_wait_for(as_on_windows, monkeypatch):
    monkeypatch.setattr(workers, "_MAX_WORKERS_ON_WINDOWS", 1)
    with workers.Workers(lambda _: os.getpid(), 100, lambda *_: None) as pool:
        assert {process for _, process in pool.results(range(3))} == {os.getpid()}
