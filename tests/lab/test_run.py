"""Run a whole lab with ``colburn run`` and with ``make``."""

import base64
import contextlib
import hashlib
import html
import json
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from colburn.cli.progress_line import showing_progress_line
from colburn.lab import job_list, workers
from tests.helpers import add_campaign, cli

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
UNUSUAL_NAME = "10:30 a$b's #1"
INDEX = Path("data/processed/index.html")
pytestmark = [pytest.mark.slow, pytest.mark.skipif(not shutil.which("make"), reason="there is no make")]


def make(*words, **settings):
    environment = {key: value for key, value in os.environ.items() if not key.startswith("MAKE")} | settings
    return subprocess.run(["make", *words], capture_output=True, text=True, env=environment)


def append(path, text):
    with Path(path).open("a", encoding="utf-8") as file:
        file.write(text)


def stale_jobs():
    return cli("run", "--dry-run").stdout.splitlines()


def overview_entry(name):
    return next(part for part in INDEX.read_text(encoding="utf-8").split("<article>") if f"<h2>{name}</h2>" in part)


@pytest.fixture(scope="module")
def first_make(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    with contextlib.chdir(folder):
        cli("new", "blank", "reduced")
        append(add_campaign("good"), 'title = "<script>alert(1)</script>"\nsimulated = true\n')
        append(add_campaign("curves", count=12), "[fit]\nregimes = [15000]\n")
        add_campaign("single", count=1)
        add_campaign("odd", m=0.1).rename(f"configs/{UNUSUAL_NAME}.toml")
        Path("configs/pair.compare").write_text(f"good  # the first\r\n{UNUSUAL_NAME}\r\n", encoding="utf-8-sig")
        Path("configs/held-up.compare").write_text("good blank\n", encoding="utf-8")
        Path("configs/old.compare").write_text("good\ngone\n", encoding="utf-8")
        return folder, make()


@pytest.fixture
def lab(first_make, here):
    shutil.copytree(first_make[0], here, dirs_exist_ok=True)


@pytest.fixture
def valid_lab(lab):
    for name in ("blank.toml", "held-up.compare"):
        Path("configs", name).unlink()


def test_a_refusal_stops_nothing_else_and_make_ends_with_a_table(first_make):
    done = first_make[1]
    assert done.returncode == 2 and "no rows of numbers" in done.stderr and "Traceback" not in done.stderr
    assert "[7/7]" in done.stdout
    table = done.stdout[done.stdout.rindex("\ncampaign ") :].strip().splitlines()
    rows = {cells[0]: cells[1:] for cells in (re.split(r"  +", line) for line in table)}
    assert rows["campaign"] == ["correlation", "warnings", "report"]
    assert rows["good [simulated]"][0] in done.stdout.partition("\ncampaign ")[0]  # as the campaign's summary has it
    assert rows["good [simulated]"][1:] == ["0", "data/processed/good/report.html"]
    assert int(rows[UNUSUAL_NAME][1]) > 0
    assert "Nu = " in rows["curves"][0] and "Nu = " in rows[""][0]
    states = [rows[name][0] for name in ("blank", "single", "held-up", "old")]
    assert states == ["refused", "no correlation", "skipped", "skipped"]
    assert rows["pair [simulated]"][0].startswith("the verdict is ")


def test_an_idle_make_loads_no_numerical_library_and_writes_nothing(valid_lab):
    assert cli("run").exit_code == 0
    times = {path: path.stat().st_mtime_ns for path in Path("data").rglob("*")}
    done = make("-j2", PYTHONPROFILEIMPORTTIME="1")
    assert done.returncode == 0 and "Nu = " in done.stdout
    assert "colburn.cli.run_command" in done.stderr and "numpy" not in done.stderr
    assert make("-q").returncode == 0
    assert times == {path: path.stat().st_mtime_ns for path in Path("data").rglob("*")}
    assert [cli("run", "--strict", *only).exit_code for only in ([], ["--only", "good"])] == [3, 0]


def test_make_takes_any_name_and_the_released_targets(valid_lab):
    for name in ("10:30", "a$b", "data"):
        shutil.copy("configs/good.toml", f"configs/{name}.toml")
        assert make("-q", name).returncode == 1
    for target in (UNUSUAL_NAME, "pair", "data/processed/good/results.json", "data/processed/pair/comparison.json"):
        assert (make("-q", target).returncode, make(target).returncode) == (0, 0)
    Path("configs/instruments.toml").write_text('[logger]\naccuracy = "1 K"\n', encoding="utf-8")
    assert stale_jobs() == ["10:30", "a$b", "data"]
    assert "not yet run" in overview_entry("a$b")
    assert 'Did you mean "good"?' in make("god").stderr
    assert "--force" in make("-nB", "good").stdout
    assert "make check" in make("help").stdout


def test_a_forced_make_succeeds_and_takes_no_source_file_for_a_campaign(valid_lab):
    report = Path("data/processed/single/report.html")
    os.utime(report, (0, 0))
    done = make("-B", "single", UNUSUAL_NAME)
    assert done.returncode == 0 and "Makefile" not in done.stderr
    assert report.stat().st_mtime > 0


def test_the_makefile_is_accepted_as_a_name_only_when_make_forces_it(valid_lab):
    done = cli("run", "--only=Makefile", "--force")
    assert (done.exit_code, done.output) == (0, "")
    assert cli("run", "--only=Makefile").exit_code == 2
    assert cli("run", "--only=Makefile", "--only=single", "--force").exit_code == 2
    shutil.copy("configs/single.toml", "configs/Makefile.toml")
    assert cli("run", "--only=Makefile", "--force", "--dry-run").stdout == "Makefile\n"


def test_only_what_changed_is_run_with_the_comparisons_that_depend_on_it(valid_lab):
    assert stale_jobs() == []
    assert len(cli("run", "--dry-run", "--force").stdout.splitlines()) == 5
    Path("data/processed/good/results.xlsx").write_bytes(b"my notes")
    add_campaign("good", seed=1)
    assert stale_jobs() == ["good", "pair"]
    done = cli("run", "configs/good.toml")
    assert "kept as results.edited.xlsx" in done.stderr
    assert stale_jobs() == ["pair"]
    assert "out of date" in overview_entry("pair") and "verdict" not in overview_entry("pair")
    assert cli("run").exit_code == 0
    assert stale_jobs() == []
    assert cli("clean").exit_code == 0
    assert [path.name for path in Path("data/processed").rglob("*")] == ["good", "results.edited.xlsx"]


def test_a_refusal_stays_on_the_page_and_hides_the_earlier_result(lab):
    append("data/raw/good/day 1.csv", "1000,0.7,<b>\n")
    assert cli("run", "configs/good.toml").exit_code == 2
    assert cli("run", "--only", "single").exit_code == 0
    assert "no rows of numbers" in overview_entry("blank")
    assert (
        "refused" in overview_entry("good")
        and "&lt;b&gt;" in overview_entry("good")
        and "<math" not in overview_entry("good")
    )
    add_campaign("good")
    assert cli("run", "--only", "single").exit_code == 0
    assert "up to date" in overview_entry("good")


def test_a_comparison_that_an_earlier_release_stored_as_passed_over_is_shown_as_skipped(lab):
    failures = {"held-up.compare": {"state": "passed over", "message": "blank gave no result."}}
    body = b"<html></html>\n<!-- %b -->\n" % base64.b64encode(json.dumps(failures).encode())
    INDEX.write_bytes(b"%b<!-- %b -->\n" % (body, hashlib.sha256(body).hexdigest().encode()))
    assert cli("run", "--only", "single").exit_code == 0
    assert ">skipped<" in overview_entry("held-up") and "blank gave no result." in overview_entry("held-up")
    assert not INDEX.with_name("index.edited.html").exists()


def test_a_page_that_is_edited_or_the_users_own_is_not_lost(valid_lab):
    append(INDEX, "my notes")
    assert "kept as index.edited.html" in cli("run").stderr
    assert INDEX.with_name("index.edited.html").read_text(encoding="utf-8").endswith("my notes")
    INDEX.write_text("mine", encoding="utf-8")
    assert "did not write this file" in cli("run").stderr
    cli("clean")
    assert INDEX.read_text(encoding="utf-8") == "mine"


def test_workers_that_are_spawned_do_the_same(valid_lab, monkeypatch):
    monkeypatch.setattr(workers, "start_method", lambda: "spawn")
    results = Path("data/processed/single/results.json")
    before = results.read_bytes()
    results.unlink()
    Path("configs/bad.toml").write_text("method = 3\n", encoding="utf-8")
    done = cli("run", "--jobs", "2")
    assert done.exit_code == 2 and "configs/bad.toml, line 1" in done.stderr
    assert results.read_bytes() == before


@pytest.mark.skipif(os.name != "posix", reason="there are no signals")
def test_ctrl_c_stops_every_worker_and_leaves_nothing_behind(valid_lab):
    words = [sys.executable, "-m", "colburn", "run", "--force", "--jobs", "2"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, start_new_session=True) as process:
        process.stdout.readline()
        os.killpg(process.pid, signal.SIGINT)
        errors = process.communicate()[1].decode()
    assert process.returncode == 130 and "Interrupted" in errors and "Traceback" not in errors
    assert stale_jobs() == [] and not list(Path("data").rglob(".*"))


def test_names_that_differ_only_in_case(valid_lab):
    shutil.copy("configs/single.toml", "configs/Single.toml")
    if len(list(Path("configs").glob("?ingle.toml"))) < 2:
        pytest.skip("this file system has one file for both names")
    done = cli("run", "--only", "single")
    assert done.exit_code == 0 and "warning: configs/single.toml" in done.stderr and "letter case" in done.stderr
    assert not job_list.are_same_folder(Path("not/there/yet"), "a", "A") and not list(Path().glob(".colburn*"))
    Path("data/processed/Single").symlink_to("single")  # as a file system that ignores case would have it
    for words in ([], ["configs/Single.toml"]):
        done = cli("run", *words)
        assert done.exit_code == 2 and "the same folder" in done.stderr


def test_a_comparison_that_cannot_be_made_is_refused_by_its_file(valid_lab):
    Path("configs/single.compare").write_text("good\ncurves\n", encoding="utf-8")
    Path("configs/alone.compare").write_text("good\n", encoding="utf-8")
    done = cli("run")
    assert done.exit_code == 2
    assert "configs/alone.compare: A comparison needs two" in done.stderr
    assert "configs/single.compare: its name is also that of configs/single.toml" in done.stderr
    assert "data/processed/single/report.html" in done.stdout


def test_outside_a_lab_nothing_is_written(here):
    assert [cli(command).exit_code for command in ("run", "check", "clean")] == [2, 2, 0]
    assert list(here.iterdir()) == []


def test_on_a_terminal_one_line_says_what_is_being_done(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with showing_progress_line(2) as progress_line:
        progress_line.set_activity("a", "fitting")
        with progress_line.finishing("a"):
            progress_line.set_activity("b", "drawing")
    shown = capsys.readouterr().err
    assert "\r0 of 2 done. a: fitting" in shown and "\r1 of 2 done. b: drawing" in shown
    assert shown.endswith(" \r") and "\n" not in shown


@pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="there is no Chromium")
def test_the_overview_in_a_browser(lab, tmp_path):
    """The page itself is opened, with its content policy, in a phone-sized frame of a harness."""
    probe = """const inner = this.contentDocument;
        const raised = power => power.children[1].getBoundingClientRect().bottom
            < power.children[0].getBoundingClientRect().bottom;
        document.body.textContent = JSON.stringify({text: inner.body.innerText, scripts: inner.scripts.length,
            images: [...inner.images].map(image => image.naturalWidth), links: [...inner.links].map(a => a.href),
            raised: [...inner.querySelectorAll('msup')].map(raised), width: inner.documentElement.scrollWidth});"""
    harness = tmp_path / "harness.html"
    harness.write_text(
        f'<meta charset="utf-8"><iframe width="375" src="{INDEX.as_posix()}" onload="{html.escape(probe)}"></iframe>',
        encoding="utf-8",
    )
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    flags += ["--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND"]
    flags += ["--allow-file-access-from-files", "--dump-dom", f"--user-data-dir={tmp_path / 'profile'}"]
    flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    done = subprocess.run([CHROMIUM, *flags, harness.as_uri()], capture_output=True, text=True, timeout=120, check=True)
    page = json.loads(html.unescape(re.search(r"<body>(.*)</body>", done.stdout)[1]))
    for text in (
        "<script>alert(1)</script>",
        "simulated data",
        "no rows of numbers",
        "exponent-implausible",
        UNUSUAL_NAME,
    ):
        assert text in page["text"]
    assert "^" not in page["text"] and page["raised"] == [True] * 8
    assert len(page["images"]) == 5 and all(page["images"])
    assert page["scripts"] == 0 and page["width"] <= 375
    assert set(page["links"]) <= {path.resolve().as_uri() for path in Path("data/processed").rglob("*")}
    assert not re.findall(r"https?:|url\(|@import", INDEX.read_text(encoding="utf-8"))
