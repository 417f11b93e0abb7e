import pytest

from colburn.base.files import matching_locations, unmatched_similar_files

NAMES = ["day 2/a.csv", "day [2]/a.csv", "day [3]/notes.txt", "day 3/a.csv", "r[1].csv", "r1.csv", "a#b.csv", "a"]


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("day [2]/*.csv", ["day [2]/a.csv"]),
        ("day [2]\\a.csv", ["day [2]/a.csv"]),
        ("day [3]/*.csv", []),
        ("day [23]/*.csv", ["day 2/a.csv", "day 3/a.csv"]),
        ("r[1]*.csv", ["r[1].csv"]),
        ("a#b.csv", ["a#b.csv"]),
        ("a#b.csv#A1:B2", ["a#b.csv A1:B2"]),
        ("r?.csv#Monday", ["r1.csv Monday"]),
    ],
)
def test_a_path_is_tried_as_a_file_name_before_it_is_a_glob_or_a_cell_range(tmp_path, pattern, expected):
    for name in NAMES:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    matches = matching_locations(tmp_path, pattern)
    assert [
        f"{match.path.relative_to(tmp_path).as_posix()} {match.worksheet_or_range}".strip() for match in matches
    ] == expected


@pytest.mark.parametrize(
    ("pattern", "name", "text", "is_reported"),
    [
        ("day*.csv", "day3.txt", "", True),
        ("day*.csv", "day3.xlsx", "", True),
        ("day*.csv", "day3.csv.txt", "", True),
        ("day*.csv", "day3", "", True),
        ("day*.csv", "day3.cvs", "", True),
        ("day?.csv", "day3.csv.txt", "", True),
        ("day*.csv#A1:C9", "day3.tsv", "", True),
        ("*.csv", "day 10.TXT", "", True),
        ("*.csv", "wednesday.ods", "", True),
        ("*.csv", "wednesday.txt", "velocity\tpower\n", True),
        ("*.csv", "README.txt", "The sheets of the rod.\n", False),
        ("day*.csv", "day3.jpg", "", False),
        ("day*.csv", "day1.csv.bak", "", False),
        ("day*.csv", "calibration.xlsx", "", False),
        ("*.csv", "~$day3.xlsx", "", False),
        ("day[12].csv", "day3.csv", "", False),
        ("day1.csv", "day1.txt", "", False),
    ],
)
def test_a_sheet_that_a_glob_misses_by_its_suffix_is_found(tmp_path, pattern, name, text, is_reported):
    for sheet in ("day1.csv", "day2.csv"):
        (tmp_path / sheet).write_text("velocity,power\n4,20\n", encoding="utf-8")
    (tmp_path / name).write_text(text, encoding="utf-16")
    assert unmatched_similar_files(tmp_path, pattern) == ([tmp_path / name] if is_reported else [])


def test_a_folder_whose_only_sheet_has_another_suffix_is_found(tmp_path):
    for name in ("a/runs.csv", "b/runs.txt"):
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).touch()
    assert unmatched_similar_files(tmp_path, "*/runs.csv") == [tmp_path / "b/runs.txt"]
