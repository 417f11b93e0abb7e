"""The user's names for groups and runs stay names, whatever they look like."""

import json

import numpy as np
import pytest
from scipy.stats import gmean

import colburn
from tests.helpers import cli, codes, finding, store_results

REYNOLDS = (12000, 19000, 31000, 50000)


def runs_of(name, c=0.023, reynolds=REYNOLDS):
    return [[name, number, 5.4, round(c * number**0.8 * 5.4 ** (1 / 3), 1)] for number in reynolds]


def statistic_of(rows, label="mean", statistic=np.mean):
    return [[label, *np.round(statistic([row[1:] for row in rows], axis=0), 1)]]


def analyse_sheets(folder, *sheets, header="kind,Re,Pr,Nu", **keys):
    for day, rows in enumerate(sheets, start=1):
        lines = [header, *(",".join(map(str, row)) for row in rows)]
        (folder / f"day{day}.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return colburn.analyse({"method": "reduced", "data": str(folder / "day*.csv"), "fit": {"group": "kind"}} | keys)


def curve_names(result):
    return [curve["name"] for curve in result.to_dict()["curves"]]


A, B = runs_of("A"), runs_of("B", 0.029)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["STD", "mittel", "mean", "total", "média", "max", "NA", "None", "nan", "-", "true"])
@pytest.mark.parametrize("place", [0, 1, 2])
@pytest.mark.parametrize("reynolds", [REYNOLDS, REYNOLDS[:2]])
def test_a_group_may_be_called_like_a_statistic_or_a_missing_value(tmp_path, name, place, reynolds):
    groups = [A, B]
    groups.insert(place, runs_of(name, 0.025, reynolds))
    rows = [row for group in groups for row in group]
    result = analyse_sheets(tmp_path, rows)
    assert result.runs["Nu"].tolist() == [row[3] for row in rows]
    assert curve_names(result)[place] == name
    assert "rows-skipped" not in codes(result)


def test_groups_called_like_statistics_may_alternate_or_fill_a_sheet(tmp_path):
    medium = runs_of("mittel", 0.025)
    alternating = [row for rows in zip(A, B, medium, strict=True) for row in rows]
    assert len(analyse_sheets(tmp_path, alternating, runs_of("STD", 0.02)).runs) == 16


STD = runs_of("STD", 0.025)


@pytest.mark.parametrize(
    "rows",
    [
        STD + A + statistic_of(STD + A),
        STD + statistic_of(STD) + A + statistic_of(A),
        A + statistic_of(A) + STD + statistic_of(STD),
        STD + A + statistic_of(STD) + statistic_of(A),
        A + STD + statistic_of(A + STD) + statistic_of(A + STD, "STD", np.std) + statistic_of(A + STD, "max", np.max),
        statistic_of(A + B) + A + B,
    ],
)
def test_a_real_statistic_in_the_group_column_is_not_a_run(tmp_path, rows):
    result = analyse_sheets(tmp_path, rows)
    assert result.runs["Nu"].tolist() == [row[3] for row in rows if row in A + B + STD]
    assert "rows-skipped" in codes(result, "note")


@pytest.mark.parametrize(
    "means",
    [
        [["mean", 28500, 5.4, 165]],
        [["mean", 28000, 5.4, 140], ["mean", 28000, 5.4, 180]],
        [statistic_of(pair)[0] for pair in zip(A, B, strict=True)],
    ],
    ids=["rounded", "of each group", "at each Re"],
)
def test_what_may_be_a_mean_or_a_run_is_left_out_with_a_warning(tmp_path, means):
    result = analyse_sheets(tmp_path, A + B + means)
    assert len(result.runs) == 8
    assert "rows-skipped" in codes(result, "warning")
    assert "not that of a statistic" in finding(result, "rows-skipped").remedy


@pytest.mark.parametrize("fit", [{}, {"group": "kind"}])
@pytest.mark.parametrize(
    "rows",
    [
        statistic_of(A[:3]) + A + B,
        statistic_of(A + B) + A + B + statistic_of(A + B, "max", np.max),
        statistic_of(A) + A + statistic_of(B) + B,
        A + statistic_of(A[:3]) + B + statistic_of(B[:3]),
        A + B + statistic_of(A + B, statistic=gmean),
    ],
    ids=["outdated, above", "above, with a maximum below", "above each block", "without a run", "geometric"],
)
def test_a_mean_that_opens_or_closes_a_block_is_never_a_run(tmp_path, rows, fit):
    result = analyse_sheets(tmp_path, rows, fit=fit)
    assert not {row[3] for row in rows if row[0] == "mean"} & set(result.runs["Nu"])
    assert len(result.runs) >= 8
    assert "rows-skipped" in codes(result)


@pytest.mark.parametrize("place", [0, 4, 8])
def test_a_single_run_that_is_called_like_a_statistic_is_left_out_with_a_warning(tmp_path, place):
    rows = A + B
    rows.insert(place, STD[1])
    assert '"STD"' in finding(analyse_sheets(tmp_path, rows), "rows-skipped").statement
    assert "rows-skipped" in codes(analyse_sheets(tmp_path, rows), "warning")


def test_means_at_each_reynolds_number_are_not_runs_where_a_group_lacks_a_run(tmp_path):
    means = [statistic_of(pair)[0] for pair in zip(A, B, strict=True)]
    assert len(analyse_sheets(tmp_path, A + B[:1] + B[2:] + means).runs) == 7


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("kind,Re,Pr,Nu", A + STD),
        ("kind,Re,Pr,Nu", [row for rows in zip(A, STD, B, strict=True) for row in rows]),
        ("kind,Re,Pr,Nu,run", [[*row, f"r{i}"] for i, row in enumerate(A + STD[1:2] + B)]),
    ],
    ids=["repeated", "alternating", "with a run name"],
)
def test_such_a_word_is_a_name_in_other_columns_if_the_evidence_is_plain(tmp_path, header, rows):
    assert analyse_sheets(tmp_path, rows, header=header, fit={}).runs["Nu"].tolist() == [row[3] for row in rows]


LOW, HIGH = REYNOLDS[:2], REYNOLDS[2:]


@pytest.mark.parametrize(
    ("first", "second", "names"),
    [
        (["2.0", "3.0"], ["2.0", "2.5"], ["2", "3", "2.5"]),
        (["2.0", "2.5"], ["2.00", '"2,5"'], ["2.0", "2.5"]),
        (["2", "2.0", "2.00"], ["0.5", "0.50"], ["2", "0.5"]),
        (["v1.0"], ["v1.0", "v1.5"], ["v1", "v1.5"]),
        (["2.0", "3.0"], ["2.0", "4.0"], ["2", "3", "4"]),
    ],
)
def test_one_number_is_one_group_however_it_is_written(tmp_path, first, second, names):
    sheets = [[row for name in first for row in runs_of(name, reynolds=LOW)]]
    sheets.append([row for name in second for row in runs_of(name, reynolds=HIGH)])
    result = analyse_sheets(tmp_path, *sheets)
    assert curve_names(result) == names
    assert "ambiguous-name" not in codes(result)


@pytest.mark.parametrize("names", [["1.1", "1.10"], ["01", "1"], ["3.2", "3.19", "3.20"]])
def test_labels_that_are_the_same_number_stay_apart_with_a_warning(tmp_path, names):
    result = analyse_sheets(tmp_path, [row for name in names for row in runs_of(name)])
    assert curve_names(result) == names
    assert "ambiguous-name" in codes(result, "warning")


@pytest.mark.parametrize("spellings", [("01", "1"), ("2.5", "2.50")])
def test_a_doubtful_merge_is_reported(tmp_path, spellings):
    result = analyse_sheets(tmp_path, runs_of(spellings[0], reynolds=LOW), runs_of(spellings[1], reynolds=HIGH))
    assert curve_names(result) == [spellings[0]]
    assert "ambiguous-name" in codes(result)


@pytest.mark.parametrize("baseline", ["2", "2.0"])
def test_a_group_keeps_the_spelling_that_the_campaign_uses(tmp_path, baseline):
    sheets = runs_of("2.0", reynolds=LOW), runs_of("2.0", reynolds=HIGH) + runs_of("2.5", 0.03)
    result = analyse_sheets(tmp_path, *sheets, fit={"group": "kind", "baseline": baseline})
    assert curve_names(result) == [baseline, "2.5"]


def test_repeated_readings_are_one_run_however_its_number_is_written(tmp_path):
    rows = [["1", 1e4, 5, 60], ["1.0", 1e4, 5, 62], ["2", 2e4, 5, 100]]
    result = analyse_sheets(tmp_path, rows, header="run,Re,Pr,Nu", fit={}, sheet={"repeats": "mean"})
    assert result.runs["Nu"].tolist() == [61, 100]


@pytest.mark.parametrize("header", ["run", "case", "test", "notes"])
def test_the_column_of_groups_may_have_the_header_of_another_role(tmp_path, header):
    result = analyse_sheets(tmp_path, A + B, header=f"{header},Re,Pr,Nu", fit={"group": header})
    assert curve_names(result) == ["A", "B"]


def test_a_column_called_sheet_is_reported_if_it_would_give_other_groups(tmp_path):
    keys = {"header": "sheet,Re,Pr,Nu", "fit": {"group": "sheet"}}
    result = analyse_sheets(tmp_path, A + B, **keys)
    assert (curve_names(result), "ambiguous-name" in codes(result, "warning")) == (["day1"], True)
    assert curve_names(analyse_sheets(tmp_path, A + B, **keys | {"fit": {"group": 1}})) == ["A", "B"]
    assert "ambiguous-name" not in codes(analyse_sheets(tmp_path, A, B, **keys))


@pytest.mark.parametrize("curve", ["2", "2.0", "2.0, Re below 25000"])
def test_a_prediction_may_name_a_group_in_any_of_its_spellings(tmp_path, curve):
    sheets = runs_of("2.0"), runs_of("2.0", 0.024) + runs_of("2.5", 0.03)
    point = {"curve": curve, "velocity": "1 m/s", "length": "15 mm", "fluid_temperature": "30 degC"}
    result = analyse_sheets(tmp_path, *sheets, fluid="water", fit={"group": "kind", "regimes": [25000]}, predict=point)
    assert len(curve_names(result)) == 4
    assert result.to_dict()["predictions"][0]["curve"].startswith(curve)


@pytest.mark.parametrize(
    ("names", "is_warned"),
    [(["STD", "std"], True), (["rib", "rib."], True), (["é", "e\u0301"], True), (["d", "D"], False)],
)
def test_groups_with_nearly_the_same_name_are_reported(tmp_path, names, is_warned):
    result = analyse_sheets(tmp_path, runs_of(names[0]) + runs_of(names[1], 0.03))
    assert (curve_names(result), "ambiguous-name" in codes(result, "warning")) == (names, is_warned)


def test_a_code_that_looks_like_a_power_of_ten_is_not_that_number(tmp_path):
    assert curve_names(analyse_sheets(tmp_path, runs_of("1E2") + runs_of("100", 0.03))) == ["1E2", "100"]


def test_a_baseline_and_a_later_prediction_find_a_group_by_its_number(tmp_path):
    rows = runs_of("2") + runs_of("2.5", 0.03)
    result = analyse_sheets(tmp_path, rows, fluid="water", fit={"group": "kind", "baseline": "2.0"})
    assert result.runs["Nu_ratio"].iloc[-1] == pytest.approx(0.03 / 0.023, rel=1e-3)
    point = "--velocity", "1 m/s", "--length", "15 mm", "--fluid-temperature", "30 degC", "--json"
    predicted = cli("predict", store_results(tmp_path / "out", result), "--curve", "2.0", *point)
    assert json.loads(predicted.stdout)["curve"] == "2"
