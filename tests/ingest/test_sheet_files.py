"""A sheet that lies beside the others, but that the pattern misses. All readings are simulated."""

import re
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import colburn
from colburn.base import limits
from tests.helpers import body, codes, finding, power_law, refusal

CAMPAIGN = {"method": "reduced", "data": "raw/*.csv"}


@pytest.fixture(autouse=True)
def two_sheets(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("raw").mkdir()
    for day in (1, 2):
        runs(day).to_csv(f"raw/day{day}.csv", index=False)


def runs(day):
    return pd.DataFrame(power_law(count=4, seed=day))


def advised_keys(remedy):
    return tomllib.loads(re.search(r"set  (\w+ = \[.*?\])", remedy)[1])


def test_a_sheet_of_another_type_is_named_and_the_advised_key_reads_it():
    runs(3).to_csv("raw/day3.txt", sep="\t", index=False)
    runs(4).to_excel("raw/day4.xlsx", index=False)
    warning = finding(colburn.analyse(CAMPAIGN), "file-not-read")
    assert warning.severity == "warning"
    assert "raw/day3.txt and raw/day4.xlsx are not read" in warning.statement
    result = colburn.analyse(CAMPAIGN | advised_keys(warning.remedy))
    assert len(result.runs) == 16
    assert "file-not-read" not in codes(result)


@pytest.mark.parametrize("name", ["day1.xlsx", "calibration.xlsx"])
def test_a_workbook_that_is_probably_no_further_sheet_gets_only_a_note(name):
    runs(1).to_excel(f"raw/{name}", index=False)
    note = finding(colburn.analyse(CAMPAIGN), "file-not-read")
    assert note.severity == "note"
    assert name in note.statement


def test_a_missed_log_is_named_too():
    for name, power in (("run1.csv", 30), ("run2.csv", 45), ("run3.txt", 60)):
        Path(name).write_text("time [s],P [W]\n" + "".join(f"{t},{power}\n" for t in range(30)), "utf-8")
    given = body({"power": {"channel": "P"}}, log={"file": "run*.csv"})
    warning = finding(colburn.analyse(given), "file-not-read")
    result = colburn.analyse(given | {"log": advised_keys(warning.remedy)})
    assert list(result.readings["power"]) == [30, 45, 60]
    assert "file-not-read" not in codes(result)


@pytest.mark.parametrize(
    ("limit", "value", "expected"),
    [
        ("SHEETS", 2, "data: it matches 2 sheets; the limit is 1"),
        ("ROWS", 8, "day2.csv: with this sheet there are 8 rows"),
    ],
)
def test_the_limits_on_sheets_and_rows(monkeypatch, limit, value, expected):
    monkeypatch.setattr(limits, limit, value)
    assert len(colburn.analyse(CAMPAIGN).runs) == 8
    monkeypatch.setattr(limits, limit, value - 1)
    assert expected in refusal(CAMPAIGN)


@pytest.mark.parametrize(
    ("header", "cell", "expected"),
    [("x" * 1001, "a", "line 1, column"), ("run", "x" * 1001, 'line 2, column "run"'), ("rig", "x" * 1001, '"rig"')],
    ids=["header", "run", "group"],
)
def test_a_name_that_is_too_long_is_refused_with_its_place(header, cell, expected):
    runs(1).assign(**{"rig": "a", header: [cell, *"bcd"]}).to_csv("long.csv", index=False)
    message = refusal({"method": "reduced", "data": "long.csv", "fit": {"group": "rig"}})
    assert expected in message
    assert "1,001 characters; the limit is 1,000" in message


def test_the_advice_for_a_workbook_keeps_the_worksheet():
    for name in ("book1.xlsx", "book2.xlsm"):
        with pd.ExcelWriter(name, engine="openpyxl") as book:
            runs(9).to_excel(book, sheet_name="Trial", index=False)
            runs(int(name[4])).to_excel(book, sheet_name="Data", index=False)
    warning = finding(colburn.analyse(CAMPAIGN | {"data": "book*.xlsx#Data"}), "file-not-read")
    result = colburn.analyse(CAMPAIGN | advised_keys(warning.remedy))
    assert list(result.runs["Nu"]) == pytest.approx([*runs(1)["Nu"], *runs(2)["Nu"]])
