"""Other laboratories' files, reduced untouched. The expected figures are their authors', or from their README."""

import openpyxl
import pytest
from pytest import approx

import colburn
from colburn.base.files import FileLocation
from colburn.sheets.options import SheetOptions
from colburn.sheets.reader import read_table
from tests.helpers import PUBLIC, campaign, codes, needs_public_data

pytestmark = needs_public_data
SHEETS = PUBLIC / "sheets"


def celsius(*columns, kind="column"):
    return {kind: list(columns), "unit": "degC"}


def test_two_gauges_under_two_header_rows():
    path = SHEETS / "pipe-friction-two-gauges.xlsx"
    inputs = {
        "diameter": "8 mm",
        "length": "1.7 m",
        "pressure_drop": {"column": [3, 4], "combine": "first"},
        "fluid_temperature": {"column": 5},
    }
    runs = colburn.analyse(campaign("friction", "tube", inputs, fluid="water", data=f"{path}#1")).runs
    darcy = [cell.value for cell in openpyxl.load_workbook(path, data_only=True).worksheets[0]["H"][2:] if cell.value]
    assert (4 * runs["Cf"]).tolist() == approx(darcy, rel=0.02)


def test_a_block_of_a_worksheet_as_a_log():
    inputs = {"diameter": "39.86 mm", "length": "200 mm", "voltage": "38 V", "current": "0.22 A"}
    inputs |= {"fluid_temperature": celsius("T1", kind="channel")}
    inputs |= {"surface_temperature": celsius("T2", "T3", "T4", kind="channel")}
    log = {"file": f"{SHEETS}/cylinder-blocks.xlsx#I2:N9", "time": {"unit": "min"}, "window": ["20 min", "30 min"]}
    assert colburn.analyse(campaign("heated-body", "cylinder", inputs, log=log)).runs["h"].item() == approx(41.1, 0.02)


@pytest.mark.parametrize("runs", ["columns", None])
def test_taps_with_runs_in_columns(runs):
    place = FileLocation(SHEETS / "pipe-taps-transposed.xlsx", "A15:J22")
    table = read_table(place, SheetOptions(runs=runs), ["Q", "1", "5"])
    assert (len(table), table.column("Q").unit_text(), table.column("Q").numbers.values[0]) == (9, "in3/s", 17.29)
    assert table.column("5").numbers.values[-1] == 9


def test_head_loss():
    inputs = {"diameter": "0.125 in", "length": "2 m", "fluid_temperature": "22 degC"}
    runs = colburn.analyse(campaign("friction", "tube", inputs, fluid="water", data=SHEETS / "head-loss.csv")).runs
    assert (runs["Cf"][0], runs["Re"][0]) == approx((0.0632, 292), rel=0.02)


def test_a_rough_tube():
    inputs = {"diameter": "16 mm", "area": "0.09014 m^2", "volume_flow": {"column": "q_v", "unit": "m3/h"}}
    inputs |= {"inlet_temperature": celsius("t_1"), "outlet_temperature": celsius("t_2")}
    inputs |= {"wall_temperature": celsius("T_1", "T_2"), "flow_temperature": celsius("t_1", "t_2")}
    runs = colburn.analyse(campaign("heated-tube", "tube", inputs, data=SHEETS / "rough-tube.csv")).runs
    assert (runs["h"][0], runs["Re"][0]) == approx((79.08, 12721), rel=0.02)


def test_a_beaker_on_a_balance():
    inputs = {"area": "35.26 cm^2", "fluid_temperature": "20 degC", "relative_humidity": "30 %"}
    inputs |= {"mass": {"channel": "m"}, "surface_temperature": {"channel": "T"}}
    given = campaign("evaporation", "custom", inputs, log={"file": SHEETS / "beaker-on-a-balance.txt"})
    assert colburn.analyse(given).runs["h_m"].item() == approx(0.0052, rel=0.02)


def test_warm_up_rows_with_a_cross_section_for_an_area():
    inputs = {"velocity": {"unit": "m/s"}, "voltage": {"unit": "V"}, "current": {"unit": "A"}, "area": {"unit": "m^2"}}
    inputs |= {"surface_temperature": celsius("Ts"), "fluid_temperature": celsius("Ta")}
    result = colburn.analyse(campaign("heated-body", "custom", inputs, data=SHEETS / "warm-up-rows.csv"))
    assert {"not-steady", "implausible"} <= codes(result, "warning")
