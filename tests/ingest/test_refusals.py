"""Bad sheets and campaigns are refused, with the place and the cause."""

import contextlib
import io
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import colburn
from colburn.base import limits
from tests.helpers import ROOT, body, codes, refusal
from tests.ingest.sheets import CLEAN, HEADER, ROWS, H, read, sheet_campaign, workbook


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Ts [°C]", "Ts [K]", r'line 2, column "Ts \[K\]": 61.3 K is too cold.*Celsius'),
        ("power [W]", "power [kg]", r'line 1, column "power \[kg\]".*wrong dimension'),
        ("U [m/s]", "U [kg]", r'column "U \[kg\]".*wrong dimension for velocity'),
        ("run", "p [psix]", r'"psix" is not known'),
        ("run", "x [mm]", r"line 3.*9.8 m/s differs from the 5.2 m/s.*run = .* under \[sheet\]"),
        ("power [W]", "power", r'column "power": there is no unit'),
        ("60.1", "about 60", r'line 3, column "Ts \[°C\]": "about 60" is not a number.*:2" = "reason"'),
        ("60.1", "", r"line 3.*empty"),
        ("60.1", "NaN", r'line 3.*"NaN" is not a number'),
        ("60.1", "-9.9E+37", r"line 3.*overload"),
        ("60.1", "-3", r"line 3.*-3 °C is not above the fluid temperature, -1.75 °C.*swapped"),
        ("60.1", "60,1", r"line 3.*6 cells for 5 columns.*decimal comma"),
        ("60.1,", "", r"line 3.*only 4 cells"),
        ("60.1", "140 °F", r"line 3.*not in the column's unit"),
        ("9.8", "-9.8", r"line 3.*velocity must be at least 0 m/s"),
        ("\n3,", "\n2,", r'line 4, column "run".*duplicate of that on line 3'),
        ("2,9.8,1480.0,60.1,-1.75", "2,n/a,n/a,n/a,n/a", r'line 3.*"n/a"'),
        ("U [m/s]", "fan speed [m/s]", r'velocity = \{ column = "fan speed'),
        ("T_air [°C]", "Ts [°C]", r"surface_temperature could be.*column 4.*column 5"),
        ("\n3,", "\nrun,U [m/s],power [kW],Ts [°C],T_air [°C]\n3,", "two tables.*header_row"),
    ],
)
def test_a_bad_sheet_is_refused_with_place_and_cause(tmp_path, old, new, message):
    with pytest.raises(colburn.InputError, match=rf"sheet\.csv.*{message}"):
        read(tmp_path, CLEAN.replace(old, new))


def test_all_problems_come_at_once_and_long_lists_are_summarised(tmp_path):
    with pytest.raises(colburn.InputError) as caught:
        read(tmp_path, CLEAN.replace("5.2", "x").replace("1480.0", "-1").replace("59.7", "0").replace("62.4", "2300"))
    assert sorted(problem.line for problem in caught.value.problems) == [2, 3, 4, 5]
    with pytest.raises(colburn.InputError, match="and 494 more problems") as caught:
        read(tmp_path, CLEAN + "".join(f"{i},5,-1,60,20\n" for i in range(5, 505)))
    assert len(caught.value.problems) == 500
    assert len(str(caught.value).splitlines()) == 7


def test_an_excluded_run_stays_in_the_table_even_if_unreadable(tmp_path):
    result = read(
        tmp_path, CLEAN.replace("60.1", "tripped"), exclude={"2": "heater tripped", 3: "doubtful"}, fit={"m": 0.6}
    )
    assert result.runs["excluded"].tolist() == ["", "heater tripped", "doubtful", ""]
    assert result.runs["h"].tolist() == approx([H[0], float("nan"), H[2], H[3]], nan_ok=True)
    assert result.fit.runs == 2
    with pytest.raises(colburn.InputError, match="no such run"):
        read(tmp_path, CLEAN, exclude={"9": "?"})


def test_limits(tmp_path, monkeypatch):
    with pytest.raises(colburn.InputError, match="limit is 2,000"):
        read(tmp_path, ",".join(["1"] * 3000))
    original = zipfile.ZipFile(io.BytesIO(workbook("xlsx", {"a": [HEADER, [1, 2, 3, 4, 5]]})))
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name in original.namelist():
            archive.writestr(name, original.read(name).replace(b'r="E2"', b'r="XFD1048576"'))
    with pytest.raises(colburn.InputError, match="16,384 columns"):
        read(tmp_path, buffer.getvalue())
    monkeypatch.setattr(limits, "WORKBOOK_UNPACKED_BYTES", 1000)
    with pytest.raises(colburn.InputError, match="unpacks to"):
        read(tmp_path, workbook("xlsx", {"a": [HEADER]}))
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    with pytest.raises(colburn.InputError, match="limit is 10"):
        read(tmp_path, CLEAN)


def test_a_copy_of_a_sheet_is_refused(tmp_path):
    for name in ("a.csv", "a - Copy.csv"):
        (tmp_path / name).write_text(CLEAN.replace("run", "fan"), encoding="utf-8")
    assert "count twice" in refusal(sheet_campaign(tmp_path / "*.csv"))


@pytest.mark.parametrize(
    "changes",
    [
        {"pressure": "1013 Pa"},
        {"rise": "40 degC", "surface_temperature": {"formula": "fluid_temperature + rise"}},
        {"fluid_temperature": "293 degC", "surface_temperature": "333 degC"},
    ],
)
def test_values_that_look_like_another_unit(changes):
    assert "unusual-value" in codes(colburn.analyse(body(changes)))
    assert "unusual-value" not in codes(colburn.analyse(body()))


_DAMAGE = st.lists(
    st.tuples(
        st.floats(0, 1),
        st.integers(0, 12),
        st.binary(max_size=3)
        | st.sampled_from([b"\n", b",", b'"', b"e400", b"0", b"-", b"#", b";", b" ", b"[", b"e-300", b":00", b"="]),
    ),
    min_size=1,
    max_size=4,
)


def _damaged(data, damage):
    for position, length, insert in damage:
        start = int(position * len(data))
        data = data[:start] + insert + data[start + length // 3 :]
    return data


@pytest.mark.slow
@given(_DAMAGE, st.booleans())
def test_any_damaged_sheet_gives_a_finite_result_or_a_refusal(tmp_path, damage, as_workbook):
    content = workbook("xlsx", {"a": [HEADER, *ROWS]}) if as_workbook else CLEAN.encode()
    with contextlib.suppress(colburn.InputError):
        result = read(tmp_path, _damaged(content, damage))
        assert (result.runs["h"] > 0).all()
        assert result.to_dict()["format"] == 1


@given(_DAMAGE, st.sampled_from(sorted((ROOT / "configs").glob("*.toml"))))
def test_any_damaged_campaign_gives_a_result_or_a_refusal(tmp_path, damage, example):
    lines = [
        line.split("  #")[0] for line in example.read_text(encoding="utf-8").splitlines() if not line.startswith("#")
    ]
    text = _damaged("\n".join(lines).encode(), damage).replace(b'"../data', f'"{ROOT.as_posix()}/data'.encode())
    (tmp_path / "damaged.toml").write_bytes(text)
    with contextlib.suppress(colburn.InputError):
        assert colburn.analyse(tmp_path / "damaged.toml").to_dict()["format"] == 1
