"""Tests of the sheet reader alone, without a campaign."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from colburn.sheets.conversion import convert_column
from colburn.sheets.options import SheetOptions
from colburn.sheets.reader import read_table
from colburn.sheets.times import read_times
from tests.helpers import PUBLIC, needs_public_data


@needs_public_data
@pytest.mark.parametrize(
    ("file_name", "row_count", "column_name", "row", "value", "unit"),
    [
        ("benchlink.csv", 13, "101 (C)", 0, 19.6, "C"),
        ("labview-decimal-comma.lvm", 10, "Response (Trigger)", -1, 1.212775, "m/s^2"),
        ("campbell-toa5.dat", 3, "AirT_C(42)", 0, 26.29, "Deg C"),
        ("picolog.csv", 309, "Single-ended 12 Ave.", 0, 0.029847, "V"),
        ("spaces-decimal-comma.txt", 40, "T_f_e", 0, 17.210257, None),
    ],
)
def test_public_logger_files(file_name, row_count, column_name, row, value, unit):
    for wanted_names in ([], [column_name]):
        table = read_table(PUBLIC / "loggers" / file_name, SheetOptions(), wanted_names)
        column = table.column(column_name)
        assert len(table) == row_count
        assert column.numbers.values[row] == value
        assert column.unit_text() == unit
        assert table.misaligned_rows == {}
        assert table.findings == []


def test_logger_time_stamps():
    times = read_times(["3/04/2023 13:46:59:479", "3/04/2023 13:47:09:463"])
    assert [np.diff(seconds).item() for seconds in times.seconds().values()] == approx([9.984, 9.984], abs=1e-6)


def test_a_table_has_its_names_units_numbers_and_lines(tmp_path):
    (tmp_path / "a.csv").write_text("A title\n\nU [m/s];T (°C)\n1,5;20\n2,5;21\n", encoding="utf-8")
    table = read_table(tmp_path / "a.csv", SheetOptions())
    assert [(column.header.name, column.header.unit) for column in table.columns] == [("U", "m/s"), ("T", "°C")]
    assert (table.column("U").numbers.values.tolist(), table.lines.tolist()) == ([1.5, 2.5], [4, 5])


@pytest.mark.parametrize("names", [["Опыт 1", "Опыт 2"], ["первый", "второй"], ["Оп1", "Оп2"]])
def test_cyrillic_run_names_in_a_windows_file(tmp_path, names):
    (tmp_path / "a.csv").write_text("run;T [°C];U\n" + "".join(f"{n};20;1\n" for n in names), encoding="cp1251")
    assert read_table(tmp_path / "a.csv", SheetOptions()).column("run").texts == names


def test_a_file_with_one_invalid_byte_is_still_read_as_utf_8(tmp_path):
    (tmp_path / "a.csv").write_bytes("run,T [°C],note\nRéf,20,a\nb,21,".encode() + b"5\xb0 off\n")
    table = read_table(tmp_path / "a.csv", SheetOptions())
    assert [table.columns[1].header.unit, table.columns[0].texts[0], table.columns[2].texts[1]] == [
        "°C",
        "Réf",
        "5° off",
    ]


@pytest.mark.parametrize("irregular_line", ["", "\r\n", "# paused\r\n", "Time,T\r\n"])
def test_date_stamps_in_a_long_windows_log(tmp_path, irregular_line):
    stamps = pd.date_range("2026-01-31 22:00", periods=12000, freq="1500ms").strftime("%d/%m/%Y %H:%M:%S.%f")
    lines = [f"{stamp},{i % 7}.5\r\n" for i, stamp in enumerate(stamps)]
    (tmp_path / "a.csv").write_bytes("".join(["Time,T\r\n", *lines[:6000], irregular_line, *lines[6000:]]).encode())
    table = read_table(tmp_path / "a.csv", SheetOptions())
    (seconds,) = convert_column(table, table.column("Time"), None, None).times.seconds().values()
    assert np.diff(seconds) == approx(np.full(11999, 1.5))
    assert table.column("T").numbers.values[-1] == 11999 % 7 + 0.5
