"""Reports in US customary units."""

import json

import matplotlib.pyplot as plt
import pandas as pd
import pint
import pytest
from pytest import approx

import colburn
from colburn import plots
from colburn.base import us_units
from tests.helpers import body, refusal
from tests.report.reading import prose, table

# NIST Special Publication 811, appendix B.8.
BTU_PER_HOUR_FOOT2_F, BTU_PER_HOUR = 5.678263, 0.2930711
POINT = {"velocity": "20 ft/s", "length": "1 in", "fluid_temperature": "68 degF", "surface_temperature": "140 degF"}
RUNS = pd.DataFrame({"U [m/s]": [5, 8, 12, 20.0], "P [W]": [28, 36, 47, 64.0]})
PINT_SPELLINGS = {
    "²": "**2",
    "³": "**3",
    "°F": "degR",
    "°R": "degR",
    "Btu": "Btu_it",
    "lbmol": "(453.59237*mol)",
    " ": "*",
}


@pytest.mark.parametrize("si", us_units._US)
def test_each_factor_agrees_with_pint(si: str) -> None:
    def parsed(text: str) -> pint.Quantity:
        for spelling, pint_spelling in PINT_SPELLINGS.items():
            text = text.replace(spelling, pint_spelling)
        return pint.get_application_registry()(text.replace("h", "hour"))

    unit = us_units.display_unit(si, "US")
    assert unit.scale == approx((parsed(unit.text) / parsed(si)).m_as(""), rel=1e-9)


@pytest.mark.slow
def test_tables_are_in_us_units_and_stored_files_in_si(tmp_path) -> None:
    for units in ("SI", "us"):
        definition = body({"velocity": None, "power": None}, predict=[POINT], report={"units": units})
        colburn.analyse(definition, runs=RUNS).write(tmp_path / units)
    for name in ("runs.csv", "results.json"):
        assert (tmp_path / "us" / name).read_bytes() == (tmp_path / "SI" / name).read_bytes()

    # 28 W from 20 mm by 200 mm at 40 K above the free stream is 55.70 W/(m2 K).
    header, first, *_ = table(tmp_path / "us", "Each run")
    assert float(first[header.index("h [Btu/(h ft² °F)]")]) == approx(55.70 / BTU_PER_HOUR_FOOT2_F, abs=0.002)

    stored = json.loads((tmp_path / "us/results.json").read_text(encoding="utf-8"))["predictions"][0]["heat_rate"]
    predicted = {row[0]: row[1] for row in table(tmp_path / "us", "velocity 20 ft/s")}
    expected = [stored["value"] / BTU_PER_HOUR, stored["u"] / BTU_PER_HOUR]
    assert list(map(float, predicted["heat rate [Btu/h]"].split("±"))) == approx(expected, abs=0.06 * expected[1])
    assert "fluid temperature 68 °F" in prose(tmp_path / "us")

    worked = {row[0]: row[-2:] for row in table(tmp_path / "us", "calculator")}
    assert worked["surface temperature"] == ["140.000", "°F"]
    assert worked["temperature difference"] == ["72.0000", "°R"]


def test_axes_are_in_us_units() -> None:
    definition = body({"diameter": None, "width": "0.1 m"}, shape="plate", report={"units": "US"})
    result = colburn.analyse(definition, runs=pd.DataFrame({"x [mm]": [25.4, 50.8, 127]}))
    ax = plots.local_profile(result)
    points = next(line for line in ax.lines if line.get_label() == "run 1")
    assert points.get_xdata() == approx([1, 2, 5])
    assert points.get_ydata() == approx(result.local["h"].to_numpy() / BTU_PER_HOUR_FOOT2_F, rel=1e-6)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("position / in", "$h$ / (Btu/(h ft² °F))")
    plt.close(ax.figure)


def test_another_system_is_refused() -> None:
    assert '"SI" or "US"' in refusal(body(report={"units": "imperial"}))
