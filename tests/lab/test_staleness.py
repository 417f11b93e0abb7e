"""What makes a result out of date, and that no page or command then offers it as the present one."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import colburn
from colburn.base import staleness
from colburn.export import outputs
from tests.helpers import ROOT, SPHERE, TIME, add_campaign, cli, noise, power_law

pytestmark = pytest.mark.slow

OUT = Path("data/processed")
SHEET = Path("data/raw/rod/day 1.csv")
POINT = ("--velocity", "12 m/s", "--length", "20 mm", "--fluid-temperature", "20 degC")


@pytest.fixture(scope="module", autouse=True)
def _short_reports():
    """Setting a report takes seconds, and nothing here depends on what it holds."""
    with pytest.MonkeyPatch.context() as patch:
        for name in ("report_files", "comparison_files"):
            patch.setattr(outputs, name, lambda _: {"report.html": [b"report"], "report.pdf": [b"report"]})
        yield


@pytest.fixture(scope="module")
def processed_lab(tmp_path_factory, _short_reports):
    folder = tmp_path_factory.mktemp("lab")
    with contextlib.chdir(folder):
        append(add_campaign("rod"), 'instruments = "../instruments.toml"\n')
        Path("instruments.toml").write_text('[logger]\naccuracy = "1 K"\n', encoding="utf-8")
        add_campaign("pin", seed=1)
        add_campaign("other", seed=2)
        Path("configs/pair.compare").write_text("rod\npin\n", encoding="utf-8")
        assert run().exit_code == 0
    return folder


@pytest.fixture(autouse=True)
def lab(processed_lab, tmp_path, monkeypatch):
    """A copy in another place, with new dates."""
    shutil.copytree(processed_lab, tmp_path / "lab", copy_function=shutil.copy)
    monkeypatch.chdir(tmp_path / "lab")


def run(*words):
    return cli("run", "--jobs", "1", *words)


def append(path, text="\n"):
    with Path(path).open("a", encoding="utf-8") as file:
        file.write(text)


def to_run(*words):
    return cli("run", "--dry-run", *words).stdout.splitlines()


def overview():
    return (OUT / "index.html").read_text(encoding="utf-8")


def overview_entry(name):
    return next(part for part in overview().split("<article>") if f"<h2>{name}</h2>" in part)


def prediction_warning(results="rod"):
    done = cli("predict", results, *POINT, "--json")
    assert done.exit_code == 0
    answer = json.loads(done.stdout)
    messages = [finding["message"] for finding in answer["findings"] if finding["code"] == "out-of-date"]
    assert answer["out_of_date"] == bool(messages) == ("[out-of-date]" in done.stderr)
    return "".join(messages)


def test_a_moved_lab_and_touched_files_are_up_to_date():
    for index, path in enumerate(Path().rglob("*")):
        os.utime(path, (0, 1000 * index))
    Path("data/raw/rod/day 1.jpg").touch()
    assert to_run() == []
    assert prediction_warning() == ""
    assert "out of date" not in cli("compare", "rod", "pin").output


CHANGES = {
    "configs/rod.toml has changed": lambda: append("configs/rod.toml"),
    "data/raw/rod/day 1.csv has changed": lambda: add_campaign("rod", c=0.25),
    "data/raw/rod/day 2.csv was added": lambda: add_campaign("rod", "day 2.csv", seed=3),
    "data/raw/rod/day 2.txt was added": lambda: shutil.copy(SHEET, "data/raw/rod/day 2.txt"),
    "data/raw/rod/day 1.csv is missing": lambda: SHEET.rename(SHEET.with_stem("monday")),
    "instruments.toml has changed": lambda: append("instruments.toml"),
    "data/processed/rod/results.json has changed": lambda: append(OUT / "rod/results.json"),
    "data/processed/rod/runs.csv is missing": lambda: (OUT / "rod/runs.csv").unlink(),
}


@pytest.mark.parametrize("reason", CHANGES)
def test_a_change_is_named_everywhere_until_the_campaign_is_run_again(reason):
    CHANGES[reason]()
    assert to_run() == ["rod", "pair"]
    assert reason in prediction_warning() and "Run the campaign again" in prediction_warning()
    assert "[out of date]" in cli("predict", "rod", *POINT).stdout
    compared = cli("compare", "rod", "pin")
    assert "[out of date]" in compared.stdout and reason in compared.stderr
    assert reason in json.loads((OUT / "comparison/comparison.json").read_bytes())["cautions"][0]
    assert run("--only", "other").exit_code == 0
    assert reason in overview_entry("rod") and "<math" not in overview_entry("rod")
    assert "out of date" in overview_entry("pair") and "verdict" not in overview_entry("pair")

    assert run().exit_code == 0
    assert to_run() == [] and prediction_warning() == ""


def test_removing_a_sheet_that_the_glob_missed_is_a_change():
    missed = Path(shutil.copy(SHEET, "data/raw/rod/day 2.txt"))
    run()
    missed.unlink()
    assert "day 2.txt was removed" in prediction_warning()


@pytest.mark.skipif(os.name != "posix", reason="a link needs special rights")
def test_a_link_to_a_sheet_that_was_read_is_no_change():
    SHEET.with_stem("latest").symlink_to(SHEET.name)
    assert to_run() == []


def test_each_log_of_a_list_and_a_new_one_are_watched():
    def write_log(name, seed):
        Path(name).parent.mkdir(exist_ok=True)
        pd.DataFrame({"time [s]": TIME, "T1 [degC]": 20 + 60 * 0.997**TIME + noise(seed)}).to_csv(name, index=False)

    write_log("data/raw/first.csv", 0)
    write_log("data/raw/logs/1.csv", 1)
    constants = "".join(f'{name} = "{value}"\n' for name, value in SPHERE.items() if isinstance(value, str))
    Path("configs/ball.toml").write_text(
        'method = "cooling-curve"\nshape = "sphere"\n'
        '[log]\nfile = ["../data/raw/first.csv", "../data/raw/logs/*.csv"]\n'
        f'[inputs]\n{constants}body_temperature = {{ channel = "T1" }}\n',
        encoding="utf-8",
    )
    for name in ("data/raw/first.csv", "data/raw/logs/2.csv"):
        done = run()
        assert done.exit_code == 0 and to_run() == [], done.stderr
        write_log(name, 2)
        assert to_run() == ["ball"]


@pytest.mark.parametrize("name", ["report.pdf", "results.xlsx"])
def test_an_edited_report_is_made_again_and_kept_but_does_not_affect_a_prediction(name):
    edited = OUT / "rod" / name
    edited.write_bytes(b"my notes")
    assert prediction_warning() == ""
    assert to_run() == ["rod", "pair"]
    run()
    assert edited.with_suffix(f".edited{edited.suffix}").read_bytes() == b"my notes" != edited.read_bytes()


def test_other_code_is_a_change(monkeypatch):
    monkeypatch.setattr(staleness, "_code_digest", lambda: "0" * 64)
    assert to_run() == ["other", "pin", "rod", "pair"]
    assert "Colburn itself has changed" in prediction_warning()


def test_another_version_of_a_library_is_a_change(tmp_path):
    (tmp_path / "CoolProp-99.dist-info").mkdir()
    (tmp_path / "CoolProp-99.dist-info/METADATA").write_text("Name: CoolProp\nVersion: 99\n", encoding="utf-8")
    words = [sys.executable, "-m", "colburn.manifest", OUT, "configs/rod.toml"]
    assert subprocess.check_output(words, text=True).split() == []
    search_path = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    assert subprocess.check_output(words, text=True, env=os.environ | {"PYTHONPATH": search_path}).split() == ["rod"]


def test_another_number_of_trials_runs_the_campaign_again_but_is_no_reason_for_a_warning():
    def trials():
        check = json.loads((OUT / "rod/results.json").read_bytes())["monte_carlo"]
        return check and check["trials"]

    assert "out of date" not in run("--only", "pair", "--monte-carlo", "100").stdout
    assert trials() == 100 and prediction_warning() == ""
    assert to_run("--monte-carlo", "100") == ["other"]
    assert to_run("--monte-carlo", "200") == ["other", "pin", "rod", "pair"]
    assert to_run() == ["pin", "rod", "pair"]
    run()
    assert trials() is None
    append("configs/rod.toml", "[monte_carlo]\ntrials = 150\n")
    run()
    assert trials() == 150 and to_run() == []


@pytest.mark.parametrize("text", ["pin\nrod\n", "rod\nother\n", "rod\npin\nother\n"])
def test_another_list_or_order_of_campaigns_is_a_change_of_the_comparison(text):
    Path("configs/pair.compare").write_text(text, encoding="utf-8")
    assert to_run() == ["pair"]
    run()
    assert json.loads((OUT / "pair/comparison.json").read_bytes())["pairs"][0]["campaigns"] == text.split()[:2]


def test_a_comparison_with_a_warning_or_of_other_campaigns_does_not_stand_for_the_compare_file():
    cli("compare", "rod", "other", "--name", "pair")
    assert "out of date" in overview_entry("pair")
    cli("compare", "rod", "pin", "--name", "pair")
    assert to_run() == []
    add_campaign("rod", seed=5)
    cli("compare", "rod", "pin", "--name", "pair")
    add_campaign("rod")
    assert to_run() == ["pair"]


def test_a_refused_campaign_keeps_its_report_but_it_is_called_old():
    add_campaign("rod", c=-1)
    assert run().exit_code == 2
    for name, state in (("rod", "refused"), ("pair", "skipped")):
        assert f">{state}<" in overview_entry(name) and "old report" in overview_entry(name)
        assert (OUT / name / "report.html").is_file()
    assert "day 1.csv has changed" in cli("compare", "rod", "pin").stderr


@pytest.mark.parametrize("words", [(), ("--only", "other"), ("--only", "rod")])
def test_a_renamed_campaign_is_not_offered_under_its_old_name(words):
    Path("configs/rod.toml").rename("configs/bar.toml")
    run(*words)
    assert "rod/report" not in overview() and "<li>rod</li>" in overview()
    assert ">skipped<" in overview_entry("pair") and "verdict" not in overview_entry("pair")
    assert (OUT / "rod/report.html").is_file()
    for results in ("rod", OUT / "rod", OUT / "rod/results.json"):
        assert prediction_warning(results).endswith("the campaign configs/rod.toml does not exist.")


def test_a_campaign_that_is_renamed_with_its_folder_is_run_again():
    Path("configs/other.toml").rename("configs/bar.toml")
    (OUT / "other").rename(OUT / "bar")
    assert "renamed from other.toml" in prediction_warning("bar")


@pytest.mark.parametrize("with_folder", [False, True])
def test_the_overview_of_an_emptied_lab_offers_no_report(with_folder):
    shutil.rmtree("configs")
    if with_folder:
        Path("configs").mkdir()
    run()
    assert "report.html" not in overview() and "0 campaigns" in overview()
    assert (OUT / "rod/report.html").is_file()
    assert "does not exist" in prediction_warning()


def test_a_campaign_outside_configs_and_another_output_folder_are_followed():
    Path("trials").mkdir()
    campaign = Path("trials/rod.toml")
    shutil.copy("configs/rod.toml", campaign)
    cli("run", campaign, "--out", "elsewhere")
    assert prediction_warning("elsewhere/rod") == ""
    assert "made from configs/rod.toml, and not from trials/rod.toml" in prediction_warning(campaign)
    append(SHEET)
    assert "day 1.csv has changed" in prediction_warning("elsewhere/rod")
    campaign.unlink()
    assert "trials/rod.toml does not exist" in prediction_warning("elsewhere/rod")


def test_results_that_were_copied_or_made_in_python_open_without_a_warning(tmp_path):
    shutil.copytree(OUT / "rod", tmp_path / "received/rod")
    shutil.copy(OUT / "rod/results.json", "kept.json")
    colburn.analyse({"method": "reduced"}, pd.DataFrame(power_law())).write(OUT / "notebook")
    append(SHEET)
    for results in (tmp_path / "received/rod", "kept.json", "notebook"):
        assert prediction_warning(results) == ""


@pytest.mark.parametrize(("release", "name"), [("0.1.0", "first"), ("f36ca7d", "drafted")])
def test_the_results_of_a_release_open_and_are_said_to_come_from_other_code(release, name):
    assert "Colburn itself has changed" in prediction_warning(ROOT / f"tests/stored/lab-{release}" / OUT / name)


@pytest.mark.parametrize("sources", [None, [], {"campaign": 1}, {"location": {"campaign": 3}}])
def test_a_damaged_manifest_is_out_of_date(sources):
    path = OUT / "rod/manifest.json"
    path.write_text(json.dumps(json.loads(path.read_bytes()) | {"sources": sources}), encoding="utf-8")
    assert to_run() == ["rod", "pair"] and prediction_warning()


def test_a_name_is_taken_whole_even_with_a_dot_or_beside_a_folder_of_that_name():
    add_campaign("rod.v2", c=0.4)
    refused = cli("predict", "rod.v2", *POINT)
    assert refused.exit_code == 2 and "Run it first" in refused.stderr
    add_campaign("data")
    run()
    h = [json.loads(cli("predict", name, *POINT, "--json").stdout)["h"]["value"] for name in ("rod.v2", "data")]
    assert h[0] / h[1] == pytest.approx(0.4 / 0.193)
    assert 'Did you mean "other"?' in cli("predict", "othr", *POINT).stderr


def add_reader(name, source):
    """Add a campaign that fits the runs of another again."""
    text = f'method = "reduced"\nshape = "cylinder"\ndata = "../data/processed/{source}"\n'
    Path(f"configs/{name}.toml").write_text(text + '[inputs]\nnusselt = { column = "Nu" }\n', encoding="utf-8")


def predicted_h(results):
    return json.loads(cli("predict", results, *POINT, "--json").stdout)["h"]["value"]


@pytest.mark.parametrize("words", ["--jobs 1", "--jobs 1 --only a", "configs/a.toml configs/b.toml configs/rod.toml"])
def test_one_run_brings_a_chain_of_campaigns_up_to_date(words):
    shutil.rmtree(OUT / "rod")
    add_reader("a", "b/runs.csv")
    add_reader("b", "ro?/runs.csv")
    assert cli("run", *words.split()).exit_code == 0 and to_run("--only", "a") == []
    h = predicted_h("a")

    add_campaign("rod", c=2 * 0.193)
    assert to_run("--only", "a") == ["a", "b", "rod"]
    assert "data/processed/rod/runs.csv, which is out of date: data/raw/rod/day 1.csv" in prediction_warning("a")
    assert "colburn run  does both" in prediction_warning("a")
    assert "[out of date]" in cli("compare", "a", "pin").stdout
    assert cli("run", *words.split()).exit_code == 0 and prediction_warning("a") == ""
    assert predicted_h("a") == pytest.approx(2 * h)


def test_a_new_campaign_that_a_glob_will_match_is_run_before_its_reader():
    add_reader("a", "pin*/runs.csv")
    run()
    add_campaign("pin2", seed=7)
    assert to_run() == ["a", "pin2"]
    assert run().exit_code == 0 and to_run() == []


def test_the_readers_of_a_refused_campaign_are_skipped():
    add_reader("a", "b/runs.csv")
    add_reader("b", "rod/runs.csv")
    run()
    add_campaign("rod", c=-1)
    assert run().exit_code == 2
    for name in "ab":
        assert ">skipped<" in overview_entry(name) and "<math" not in overview_entry(name)
        assert "day 1.csv has changed" in prediction_warning(name)
    alone = cli("run", "configs/b.toml", "--strict")
    assert alone.exit_code == 3 and "[out-of-date]" in alone.stderr


def test_the_reader_of_a_deleted_campaign_is_up_to_date_once_it_reads_a_copy():
    add_reader("a", "other/runs.csv")
    run()
    Path("configs/other.toml").unlink()
    assert "other.toml does not exist. Restore that campaign. Or copy the file" in prediction_warning("a")
    shutil.copy(OUT / "other/runs.csv", "data/raw/kept.csv")
    add_reader("a", "../raw/kept.csv")
    assert run().exit_code == 0 and prediction_warning("a") == ""


def test_campaigns_that_read_each_other_are_each_run_once():
    add_reader("a", "other/runs.csv")
    run()
    add_reader("other", "a/runs.csv")
    done = run()
    assert done.exit_code == 0 and done.stdout.count("  report: ") == 2
    assert "has changed" in prediction_warning("a") and "depends on" in prediction_warning("other")


def test_a_comparison_prefers_the_results_that_are_up_to_date():
    shutil.copytree(OUT / "rod", "o/rod")
    add_campaign("rod", c=2 * 0.193)
    assert "Run the campaign again," in cli("compare", "rod", "pin", "--out", "o").stderr
    cli("run", "configs/rod.toml", "--out", "o")
    compared = json.loads(cli("compare", "rod", "pin", "--out", "o", "--json").stdout)
    assert not compared["out_of_date"] and compared["pairs"][0]["ratio"]["value"] == pytest.approx(2, rel=0.05)


MAPPING = {"method": "reduced", "shape": "cylinder", "data": "data/raw/rod/*.csv"}
WRITERS = {
    "o/rod": ('again with --out "o",', lambda: cli("run", "configs/rod.toml", "--out", "o")),
    "data/processed/thesis": ("in Python", lambda: colburn.analyse("configs/rod.toml").write(OUT / "thesis")),
    "data/processed/notebook": ("in Python", lambda: colburn.analyse(MAPPING).write(OUT / "notebook")),
}


@pytest.mark.parametrize("sheet", ["day 1.csv", "day 2.csv"])
@pytest.mark.parametrize("folder", WRITERS)
def test_the_advice_for_outputs_in_another_folder_clears_the_warning(folder, sheet):
    advice, write = WRITERS[folder]
    write()
    assert prediction_warning(folder) == ""
    add_campaign("rod", sheet, seed=3)
    assert sheet in prediction_warning(folder) and advice in prediction_warning(folder)
    write()
    assert prediction_warning(folder) == ""


def test_a_result_of_a_mapping_is_checked_from_any_folder_while_its_sheets_can_be_found(monkeypatch):
    colburn.analyse(MAPPING | {"data": "data/processed/rod/runs.csv", "inputs": {"nusselt": {"column": "Nu"}}}).write(
        "second"
    )
    colburn.analyse(MAPPING).write("first")
    append(SHEET)
    monkeypatch.chdir("configs")
    assert "day 1.csv has changed" in prediction_warning("../first")
    assert "depends on" in prediction_warning("../second")
    shutil.rmtree("../data/raw")
    assert prediction_warning("../first") == ""


@pytest.mark.parametrize("name", ["instruments.toml", "data/raw/rod/day 1.csv"])
def test_a_copied_lab_watches_the_file_that_an_absolute_path_names(name, tmp_path, monkeypatch):
    original, campaign = Path.cwd(), Path("configs/rod.toml")
    campaign.write_text(campaign.read_text("utf-8").replace('"..', f'"{original.as_posix()}'), encoding="utf-8")
    shutil.copy(SHEET, SHEET.with_suffix(".txt"))
    run()
    monkeypatch.chdir(shutil.copytree(original, tmp_path / "copy"))
    append(name)
    assert to_run() == []
    append(original / name)
    assert f"{original / name} has changed" in prediction_warning()


@pytest.mark.parametrize("source", [OUT / "rod", ROOT / "tests/stored/lab-f36ca7d" / OUT / "drafted"])
def test_a_copy_under_another_name_is_not_taken_for_a_deleted_campaign(source):
    shutil.copytree(source, OUT / "colleague")
    assert prediction_warning("colleague") == ""


@pytest.mark.parametrize(("release", "name"), [("0.1.0", "first"), ("f36ca7d", "drafted")])
def test_a_deleted_campaign_is_reported_even_if_a_release_wrote_its_outputs(release, name):
    shutil.copytree(ROOT / f"tests/stored/lab-{release}" / OUT / name, OUT / name)
    assert f"configs/{name}.toml does not exist" in prediction_warning(name)


@pytest.mark.skipif(not shutil.which("make"), reason="there is no make")
def test_the_first_makefile_takes_a_deleted_campaign_off_the_overview():
    shutil.copy(ROOT / "tests/stored/lab-0.1.0/Makefile", "Makefile")
    Path("configs/pin.toml").unlink()
    done = subprocess.run(["make", f"COLBURN_PYTHON={sys.executable}"], capture_output=True, text=True, check=True)
    assert "report:" not in done.stdout
    assert "pin/report" not in overview() and "verdict" not in overview() and "rod/report" in overview()


@pytest.mark.parametrize("absolute", ["sheet", "cell"])
def test_a_copied_lab_watches_the_log_that_a_column_leads_to(absolute, tmp_path, monkeypatch):
    log = Path("data/raw/ball.csv").absolute()
    pd.DataFrame({"time [s]": TIME, "T1 [degC]": 20 + 60 * 0.997**TIME + noise(0)}).to_csv(log, index=False)
    sheet, cell = "../data/raw/list.csv", log.as_posix()
    if absolute == "sheet":
        sheet, cell = log.with_name("list.csv").as_posix(), log.name
    log.with_name("list.csv").write_text(f"run,log\n1,{cell}\n", encoding="utf-8")
    constants = "".join(f'{name} = "{value}"\n' for name, value in SPHERE.items() if isinstance(value, str))
    Path("configs/ball.toml").write_text(
        f'method = "cooling-curve"\nshape = "sphere"\ndata = "{sheet}"\n[log]\nfile = {{ column = "log" }}\n'
        f'[inputs]\n{constants}body_temperature = {{ channel = "T1" }}\n',
        encoding="utf-8",
    )
    assert run().exit_code == 0
    monkeypatch.chdir(shutil.copytree(".", tmp_path / "copy"))
    assert to_run() == []
    append(log)
    assert to_run() == ["ball"]


def test_an_archived_table_of_runs_is_only_data():
    shutil.copytree(OUT / "rod", "data/raw/archive")
    Path("data/raw/archive/results.json").unlink()
    text = 'method = "reduced"\ndata = "../data/raw/archive/runs.csv"\n[inputs]\nnusselt = { column = "Nu" }\n'
    Path("configs/again.toml").write_text(text, encoding="utf-8")
    assert run().exit_code == 0
    assert to_run() == []
