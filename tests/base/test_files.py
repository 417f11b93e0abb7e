import pytest

from colburn.base.files import matching_locations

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
