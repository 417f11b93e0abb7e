"""What make passes to Colburn, and the update of the Makefiles that the releases wrote.

Most tests put a script in Colburn's place that prints its arguments, since the rules are what is tested.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from colburn.lab import make_rules, makefile
from tests.helpers import ROOT, add_campaign, cli

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not shutil.which("make"), reason="there is no make")]

RELEASES = ("0.1.0", "f36ca7d")
RUN = ["run", "--out", "data/processed"]
NAMES = [
    *("test", "lint", "bench", "docs", "coverage", "data", "configs", "Makefile", "FORCE"),
    *("rod(2)", "rod (2)", "Makefile(2)", "(a) b", "my rod", "two  spaces", "50%", "%", "#1", "10:30", "a,b", "a;b"),
    *("a$b", "$(error x)", "it's", '"a"', "`a`", "a&b", "[a]", "rod.v2", "стержень", "円柱 1"),
]
TEXTS = [
    *("cost $5 and $$6", "it's", 'a "b" c', "$(shell touch ran)", "`touch ran`", "x; touch ran", "$(error x)"),
    *("a\\b\\", "#1, 50% (a", "-x", "*", "two  spaces", "a\ntouch ran", "円柱"),
]


def make(*words, **settings):
    environment = {key: value for key, value in os.environ.items() if not key.startswith("MAKE")} | settings
    return subprocess.run(["make", *words], capture_output=True, text=True, env=environment)


@pytest.fixture
def stand_in(here, tmp_path_factory):
    """A lab whose Python gives the path of the rules, in a folder with an awkward name, or prints its arguments."""
    folder = tmp_path_factory.mktemp("python") / "Jo's $ (x86) #1 [a] 5%"
    folder.mkdir()
    for name in ("make_rules.py", "campaigns.mk"):
        shutil.copy(Path(make_rules.__file__).with_name(name), folder)
    (folder / "rules").write_bytes(subprocess.check_output([sys.executable, folder / "make_rules.py"]))
    script = folder / "python"
    script.write_text(
        '#!/bin/sh\n[ "$2" = colburn ] || exec cat "${0%/*}/rules"\nshift 2\nprintf "<%s>" "$@"\necho\n',
        encoding="utf-8",
    )
    script.chmod(0o755)
    Path("configs").mkdir()
    Path("data").mkdir()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "executable", str(script))
        assert cli("update-makefile").stdout == "wrote Makefile\n"
    return script


def arguments(*words, **settings):
    done = make(*words, **settings)
    assert (done.returncode, done.stderr) == (0, "")
    return re.findall(r"<(.*?)>", done.stdout, re.DOTALL)


def test_make_passes_on_any_name_of_a_campaign_and_no_other(stand_in):
    Path("my rod").mkdir()
    for name in ("rod", *NAMES):
        Path("configs", f"{name}.toml").touch()
    for name in NAMES:
        assert arguments(name) == [*RUN, f"--only={name}"]
        assert arguments("-B", name) == [*RUN, f"--only={name}", "--force"]
        assert make("-q", name).returncode == 1
    assert arguments() == RUN
    assert arguments("-B") == [*RUN, "--force"]
    assert arguments("rod", "rod(2)") == [*RUN, "--only=rod", *RUN, "--only=rod(2)"]


@pytest.mark.parametrize("name", ["rdo", "rod(3)", "data(3)", "no data", "serve"])
def test_make_passes_on_an_unknown_target(stand_in, name):
    Path("configs/rod.toml").touch()
    assert arguments(name) == [*RUN, f"--only={name}"]


def test_a_command_of_make_keeps_its_meaning_and_says_how_to_run_a_campaign_of_its_name(stand_in):
    assert "campaign called" not in make("clean").stdout
    for name in ("all", "check", "clean", "new", "help"):
        without_campaign = arguments(name)
        add_campaign(name)
        assert arguments(name) == without_campaign
        advice = make(name).stdout.splitlines()[0].partition("run  colburn ")[2]
        assert cli(*advice.split(), "--dry-run").stdout == f"{name}\n"


def test_make_new_passes_on_the_users_text_unchanged(stand_in):
    for text in TEXTS:
        passed = arguments("new", *(f"{name}={text}" for name in ("NAME", "METHOD", "SHAPE", "FROM")))
        assert passed == ["new", f"--method={text}", f"--shape={text}", f"--from={text}", "--", text]
    assert not Path("ran").exists()
    assert arguments("new", "FROM=a.csv", NAME="my-computer") == ["new", "--from=a.csv", "--"]


def test_a_users_own_rules_work_beside_colburns(stand_in):
    Path("configs/rod.toml").touch()
    Path("paper.tex").touch()
    with Path("Makefile").open("a", encoding="utf-8") as file:
        file.write("paper: paper.tex rod ## set the paper\n\t@echo '<latex>'\n")
    assert arguments("paper") == [*RUN, "--only=rod", "latex"]
    assert arguments("-B", "paper") == [*RUN, "--only=rod", "--force", "latex"]
    targets = re.findall(r"^make (\w+)", make("help").stdout, re.MULTILINE)
    assert targets == ["all", "check", "new", "clean", "help", "paper"]


def test_the_outputs_of_a_job_bring_it_up_to_date_once(stand_in):
    for name in ("rod", "a|b", *NAMES):
        Path("configs", f"{name}.toml").touch()
        outputs = [Path("data/processed", name, output) for output in ("report.pdf", "figures/fit.pdf", "results.json")]
        outputs[1].parent.mkdir(parents=True)
        for output in outputs:
            output.touch()
        assert arguments("-j2", *outputs) == [*RUN, f"--only={name}"]
    assert arguments("-B", *outputs) == [*RUN, f"--only={name}", "--force"]
    assert make("-q", outputs[0]).returncode == 1
    assert arguments("data/processed/index.html") == RUN
    assert "did not write data/processed/rod/reprot.pdf" in make("data/processed/rod/reprot.pdf").stderr
    Path("data/processed/notes.txt").touch()
    assert arguments("data/processed/notes.txt") == []


def test_a_users_rule_builds_the_output_that_it_needs_and_follows_its_changes(here):
    add_campaign("rod")
    cli("update-makefile")
    with Path("Makefile").open("a", encoding="utf-8") as file:
        file.write("fit.pdf: data/processed/rod/figures/fit.pdf\n\tcp $< $@\n")
    assert "cp " in make("fit.pdf").stdout
    assert "cp " not in make("fit.pdf").stdout
    assert make("-q", "data/processed/rod/report.pdf").returncode == 0
    first = Path("fit.pdf").read_bytes()
    add_campaign("rod", c=0.3)
    make("fit.pdf")
    assert first != Path("fit.pdf").read_bytes() == Path("data/processed/rod/figures/fit.pdf").read_bytes()


def test_a_python_without_colburn_gets_a_clear_message(stand_in):
    done = make("COLBURN_PYTHON=false")
    assert done.returncode == 2 and "Correct COLBURN_PYTHON" in done.stderr


def test_a_forced_make_at_the_top_of_the_checkout(stand_in):
    shutil.copy(ROOT / "Makefile", "Makefile")
    shutil.copytree(stand_in.parent, "pipeline/colburn/lab")
    Path(".venv/bin").mkdir(parents=True)
    shutil.copy(stand_in, ".venv/bin/python")
    Path(".venv/bin/rules").touch()
    for name in ("pyproject.toml", "constraints.txt", "configs/rod.toml"):
        Path(name).touch()
    assert arguments("-B", "PYTHON=true") == [*RUN, "--force"]
    assert arguments("-B", "PYTHON=true", "rod") == [*RUN, "--only=rod", "--force"]
    assert "make test" in make("help").stdout


def test_make_new_drafts_from_a_sheet_with_an_awkward_name(here):
    assert cli("new", "first", "reduced").exit_code == 0
    add_campaign("rod", 'Jo\'s $5 "day".csv')
    done = make("new", 'NAME=Jo\'s "$5" rig', "METHOD=reduced", 'FROM=data/raw/rod/Jo\'s $5 "day".csv')
    assert done.returncode == 0
    assert "day" in cli("check", "configs/Jo-s-5-rig.toml").stdout
    assert "make help" in make("serv").stderr


def released_makefile(release):
    Path("configs").mkdir()
    return Path(shutil.copy(ROOT / f"tests/stored/lab-{release}/Makefile", "Makefile"))


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
@pytest.mark.parametrize("release", RELEASES)
def test_a_released_makefile_is_updated_and_keeps_its_python(here, release, line_end):
    path = released_makefile(release)
    path.write_bytes(path.read_bytes().replace(b"\n", line_end))
    advice = cli("run", "--only", "serve").stderr.partition("run  colburn ")[2]
    assert cli(*advice.split()).stdout == "updated Makefile\n"
    assert 'COLBURN_PYTHON ?= "python3"\n' in path.read_text(encoding="utf-8")
    assert "--only='test'" in make("-n", f"COLBURN_PYTHON={sys.executable}", "test").stdout
    assert cli("update-makefile").stdout == "Makefile is up to date.\n"
    assert makefile.update_advice() == ""
    assert sorted(path.name for path in here.iterdir()) == ["Makefile", "configs"]


@pytest.mark.parametrize(("release", "target"), [("0.1.0", "broken"), ("f36ca7d", "serve")])
def test_a_released_makefile_leads_to_the_advice_to_update_it(here, release, target):
    released_makefile(release)
    Path("configs/broken.toml").touch()
    assert "colburn update-makefile" in make(f"COLBURN_PYTHON={sys.executable}", target).stderr


@pytest.mark.parametrize("release", RELEASES)
def test_an_edited_makefile_is_never_overwritten(here, release):
    path = released_makefile(release)
    edited = path.read_bytes() + b"# mine \xe9\n"
    path.write_bytes(edited)
    refused = cli("update-makefile")
    assert refused.exit_code == 2 and "Rename it to Makefile.old" in refused.stderr
    assert path.read_bytes() == edited
    path.rename("Makefile.old")
    assert cli("update-makefile").exit_code == 0
    assert "make check" in make("help").stdout


def test_no_makefile_is_written_outside_a_lab(here):
    assert cli("update-makefile").exit_code == 2
    assert list(here.iterdir()) == []
