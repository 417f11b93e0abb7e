"""A run keeps its name, and its exclusion, when other sheets arrive. All readings are simulated."""

import re
import tomllib
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import colburn
from tests.helpers import body, codes, finding, refusal


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_sheet(path, reynolds, names=None, header="run"):
    """Write runs on Nu = 0.2 Re^0.6. A run is then known by its Re."""
    lines = ["Re,Pr,Nu", *(f"{re},0.7,{0.2 * re**0.6:.2f}" for re in reynolds)]
    if names:
        lines = [f"{name},{line}" for name, line in zip([header, *names], lines, strict=True)]
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text("\n".join(lines), encoding="utf-8")


def campaign(data="*.csv", exclude=(), **keys):
    return {"method": "reduced", "data": data, "exclude": dict.fromkeys(exclude, "door opened"), **keys}


def excluded_reynolds(result):
    return list(result.runs["Re"][result.runs["excluded"] != ""])


def advised_exclusion(message):
    return tomllib.loads(re.search(r'  (".*" = "reason")  under \[exclude\]', message)[1])


@pytest.mark.parametrize(
    ("names", "header", "key"),
    [(None, "", "tuesday:2"), ("123", "run", "tuesday:2"), ("abc", "run", "tuesday:b"), ("234", "test", "tuesday:3")],
)
def test_an_exclusion_stays_on_its_run_when_a_sheet_is_added(names, header, key):
    write_sheet("tuesday.csv", [5000, 6000, 7000], names, header)
    assert excluded_reynolds(colburn.analyse(campaign(exclude=[key]))) == [6000]
    write_sheet("monday.csv", [8000, 9000, 10000], names, header)
    result = colburn.analyse(campaign(exclude=[key]))
    assert excluded_reynolds(result) == [6000]
    assert not codes(result, "warning")


def test_a_number_that_counts_through_sheets_is_kept_but_warned_of():
    write_sheet("monday.csv", [8000, 9000, 10000])
    assert "ambiguous-exclusion" not in codes(colburn.analyse(campaign(exclude=["2"])))
    write_sheet("tuesday.csv", [5000, 6000, 7000])
    result = colburn.analyse(campaign(exclude=["2", "5"]))
    assert list(result.runs["run"]) == list("123456")
    assert excluded_reynolds(result) == [9000, 6000]
    warning = finding(result, "ambiguous-exclusion")
    assert (warning.severity, warning.runs) == ("warning", ["2", "5"])

    advised = colburn.analyse(campaign(exclude=re.findall(r'"(.*?)" in place of', warning.remedy)))
    assert excluded_reynolds(advised) == [9000, 6000]
    assert not codes(advised, "warning")


def test_a_name_from_a_column_is_not_ambiguous():
    write_sheet("monday.csv", [8000, 9000, 10000], "123")
    write_sheet("tuesday.csv", [5000, 6000, 7000], "456")
    result = colburn.analyse(campaign(exclude=["5", "tuesday:6"]))
    assert excluded_reynolds(result) == [6000, 7000]
    assert not codes(result, "warning")
    assert 'The first run is "monday:1", and the last is "tuesday:6"' in refusal(campaign(exclude=["tuesday:2"]))


def test_sheets_that_each_number_from_1_give_stable_names():
    write_sheet("day1.csv", [8000, 9000], "12")
    write_sheet("day2.csv", [5000, 6000, 7000], "123")
    result = colburn.analyse(campaign(exclude=["3"]))
    assert list(result.runs["run"]) == ["day1:1", "day1:2", "day2:1", "day2:2", "day2:3"]
    assert excluded_reynolds(result) == [7000]
    assert 'it matches 2 runs. Write "day1:2" or "day2:2"' in refusal(campaign(exclude=["2"]))


def test_the_path_tells_apart_two_sheets_with_one_name():
    write_sheet("a/runs.csv", [8000, 9000], "12")
    for key in ("runs:2", "a/runs:2", "a\\runs.csv:2"):
        assert excluded_reynolds(colburn.analyse(campaign("*/runs.csv", [key]))) == [9000]
    write_sheet("b/runs.csv", [5000, 6000], "12")
    assert 'Write "a/runs:2" or "b/runs:2"' in refusal(campaign("*/runs.csv", ["runs:2"]))
    result = colburn.analyse(campaign("*/runs.csv", ["b/runs:2"]))
    assert list(result.runs["run"]) == ["a/runs:1", "a/runs:2", "b/runs:1", "b/runs:2"]
    assert excluded_reynolds(result) == [6000]


@pytest.mark.parametrize("key", ["10 Dec:2", "10 Dec 2", "book.xlsx#10 Dec:2"])
def test_worksheets_keep_their_released_names_and_accept_the_stable_one(key):
    book = openpyxl.Workbook()
    for title, reynolds in (("9 Dec", (8000, 9000)), ("10 Dec", (5000, 6000))):
        sheet = book.create_sheet(title)
        for row in (["run", "Re", "Pr", "Nu"], [1, reynolds[0], 0.7, 40], [2, reynolds[1], 0.7, 45]):
            sheet.append(row)
    book.save("book.xlsx")
    result = colburn.analyse(campaign("book.xlsx#* Dec", [key]))
    assert list(result.runs["run"]) == ["9 Dec 1", "9 Dec 2", "10 Dec 1", "10 Dec 2"]
    assert excluded_reynolds(result) == [6000]


def test_two_cell_ranges_of_one_file_are_told_apart():
    Path("runs.csv").write_text("Re,Pr,Nu\n5000,0.7,33\n6000,0.7,37\nRe,Pr,Nu\n7000,0.7,41\n8000,0.7,\n", "utf-8")
    data = ["runs.csv#A1:C3", "runs.csv#A4:C6"]
    advice = advised_exclusion(refusal(campaign(data)))
    assert list(advice) == ["runs#A4:C6:2"]
    assert list(colburn.analyse(campaign(data, advice)).runs["excluded"] != "") == [False, False, False, True]


def test_a_log_takes_the_place_of_a_sheet():
    for name, power in (("fast", 60), ("slow", 30)):
        Path(f"{name}.csv").write_text("time [s],P [W]\n" + "".join(f"{t},{power}\n" for t in range(30)), "utf-8")
    given = body({"power": {"channel": "P"}}, log={"file": "*.csv"})
    result = colburn.analyse(given | {"exclude": {"2": "leak"}})
    assert '2 now means "slow:1"' in finding(result, "ambiguous-exclusion").statement
    assert list(colburn.analyse(given | {"exclude": {"slow:1": "leak"}}).runs["excluded"]) == ["", "leak"]


def test_the_warning_on_an_outlier_gives_the_line_that_excludes_it():
    write_sheet("day1.csv", range(5000, 11000, 1000))
    Path("day2.csv").write_text("Re,Pr,Nu\n12000,0.7,56.05\n13000,0.7,80\n14000,0.7,61.48\n", "utf-8")
    advice = advised_exclusion(finding(colburn.analyse(campaign()), "outlier").remedy)
    assert list(advice) == ["day2:2"]
    assert excluded_reynolds(colburn.analyse(campaign(exclude=advice))) == [13000]


@settings(max_examples=15, deadline=None, derandomize=True, database=None)
@given(name=st.text("aZ9:#/'\\ü试=. ", min_size=1, max_size=100).map("r{}x".format))
def test_the_advised_key_excludes_its_run_whatever_the_name(tmp_path_factory, name):
    sheet = tmp_path_factory.mktemp("sheets") / "Prüfung 1.5.csv"
    sheet.write_text(f'run,Re,Pr,Nu\n1,5000,0.7,33\n"{name}",6000,0.7,-1\n3,7000,0.7,41\n', "utf-8")
    advice = advised_exclusion(refusal(campaign(str(sheet))))
    assert list(colburn.analyse(campaign(str(sheet), advice)).runs["excluded"] != "") == [False, True, False]


def test_the_warning_on_a_hidden_row_ends_when_its_run_is_excluded():
    book = openpyxl.Workbook()
    for row in (["Re", "Pr", "Nu"], [5000, 0.7, 33], [6000, 0.7, 37], [7000, 0.7, 41], [8000, 0.7, 44]):
        book.active.append(row)
    book.active.row_dimensions[3].hidden = True
    book.save("book.xlsx")
    advice = advised_exclusion(finding(colburn.analyse(campaign("book.xlsx")), "hidden-rows").remedy)
    result = colburn.analyse(campaign("book.xlsx", advice))
    assert excluded_reynolds(result) == [6000]
    assert "hidden-rows" not in codes(result)


@pytest.mark.parametrize("last_name", ["", "6", "3"])
def test_a_faulty_name_that_would_move_an_exclusion_is_warned_of(last_name):
    write_sheet("day.csv", [5000, 6000, 7000, 8000, 9000], [*"3456", last_name], "test")
    warning = finding(colburn.analyse(campaign(exclude=["day:3"])), "ambiguous-exclusion")
    assert "leaves out line 4, and not line 2" in warning.statement
    write_sheet("day.csv", [5000, 6000, 7000, 8000, 9000], "34567", "test")
    result = colburn.analyse(campaign(exclude=["day:3"]))
    assert (excluded_reynolds(result), codes(result, "warning")) == ([5000], set())


def test_a_column_that_counts_repeats_gives_no_warning():
    write_sheet("day.csv", [5000, 6000, 7000, 8000, 9000, 9500], "112233", "trial")
    assert not codes(colburn.analyse(campaign(exclude=["day:2"])), "warning")


def test_a_stable_name_is_never_called_ambiguous():
    write_sheet("day1.csv", [5000, 6000], "34")
    write_sheet("day2.csv", [7000, 8000])
    result = colburn.analyse(campaign(exclude=["day2:1"]))
    assert (excluded_reynolds(result), codes(result, "warning")) == ([7000], set())


def test_a_whole_path_is_not_confused_with_the_end_of_a_longer_one():
    write_sheet("runs.csv", [5000, 6000], "12")
    write_sheet("redo/runs.csv", [7000, 8000], "12")
    data = ["runs.csv", "redo/runs.csv"]
    assert 'Write "runs.csv:2" or "redo/runs:2"' in refusal(campaign(data, ["runs:2"]))
    assert excluded_reynolds(colburn.analyse(campaign(data, ["runs.csv:2"]))) == [6000]


def test_a_name_that_a_faulty_column_hides_is_not_replaced_by_a_similar_one():
    write_sheet("day.csv", [5000, 6000, 7000, 8000], ["12", "13", "14", "14"], "test")
    message = refusal(campaign(exclude=["day:13"]))
    assert "has an empty or a repeated name" in message
    assert "Did you mean" not in message
