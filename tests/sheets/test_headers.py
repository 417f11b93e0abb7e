"""A header is split into its name and its unit."""

import pytest

from colburn.sheets.headers import parse_header


@pytest.mark.parametrize(
    ("text", "name", "unit"),
    [
        ("T [°C]", "T", "°C"),
        ("T(C)", "T", "C"),
        ("T/℃", "T", "°C"),
        ("T, °C", "T", "°C"),
        ("T in °C", "T", "°C"),
        ("T°C", "T", "°C"),
        ("温度（℃）", "温度", "°C"),
        ("U / m/s", "U", "m/s"),
        ("U_(m/s)", "U", "m/s"),
        ("h (W/(m2 K))", "h", "W/(m2 K)"),
        ("T_s/(°C)", "T_s", "°C"),
        ("T_in", "T_in", None),
        ("T (Filtered)", "T (Filtered)", None),
        ("Re", "Re", None),
        ("L/D", "L/D", None),
    ],
)
def test_a_header_is_split_into_name_and_unit(text, name, unit):
    assert (parse_header(text).name, parse_header(text).unit) == (name, unit)
