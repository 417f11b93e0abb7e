"""The user's names for groups and runs stay names, whatever they look like."""

import numpy as np
import pytest

import colburn
from tests.helpers import codes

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


@pytest.mark.parametrize("name", ["STD", "mittel", "mean", "total", "média", "max", "NA", "None", "nan", "-", "true"])
@pytest.mark.parametrize("place", [0, 1, 2])
@pytest.mark.parametrize("reynolds", [REYNOLDS, (19000,)])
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


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("kind,Re,Pr,Nu", A + STD),
        ("run,Re,Pr,Nu", [[name, *row[1:]] for name, row in zip(["STD", "XS", "NA", "None"], A, strict=True)]),
        ("kind,Re,Pr,Nu,run", [[*row, f"r{i}"] for i, row in enumerate(A + STD[1:2] + B)]),
    ],
    ids=["repeated", "first", "with a run name"],
)
def test_such_a_word_is_a_name_in_other_columns_if_the_evidence_is_plain(tmp_path, header, rows):
    assert analyse_sheets(tmp_path, rows, header=header, fit={}).runs["Nu"].tolist() == [row[3] for row in rows]
