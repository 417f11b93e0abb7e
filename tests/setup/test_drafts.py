"""Drafts from sheets. The readings here are made up."""

import errno
import os
import tomllib
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from pytest import approx

import colburn
from tests.helpers import H_PER_RATE, PUBLIC, cli, needs_public_data

pytestmark = pytest.mark.usefixtures("here")
PLAIN = "U [m/s],power [W],Ts [degC],T_air [degC]\n5,26,62,22\n10,39,62,22\n15,51,62,22\n"
ROD = """Heated rod in cross-flow
Cylinder diameter,20,mm
Heated length,100,mm
Barometer,755,mmHg

Run,Volts,Amps,TC1 (°C),TC2 (°C),TC3 (°C),Air (°C),Pitot (mm H2O)
1,20,0.5,59,61,60,20,2.5
2,24,0.6,58,62,60,20,10
3,28,0.7,59,60,61,20,30
"""


def draft_text():
    return Path("configs/t.toml").read_text(encoding="utf-8")


def draft_from_files(*sources, flags=()):
    done = cli("new", "t", *(word for source in sources for word in ("--from", source)), *flags)
    assert done.exit_code == 0, done.stderr
    return tomllib.loads(draft_text())


def draft_from_text(sheet, name="runs.csv", flags=()):
    Path(name).write_text(sheet, encoding="utf-8")
    return draft_from_files(name, flags=flags)


def draft_line(key):
    return next(line for line in draft_text().split("\n") if line.startswith(f"{key} ="))


def analyse_filled_in(**values):
    """Replace the first ? of each key by its value, and analyse the campaign."""
    edited = draft_text()
    for key, value in values.items():
        old = draft_line(key)
        start = old.index('"?')
        edited = edited.replace(old, old[: start + 1] + value + old[old.index('"', start + 1) :])
    Path("configs/t.toml").write_text(edited, encoding="utf-8")
    return colburn.analyse("configs/t.toml")


def write_workbook(**worksheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in worksheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    workbook.save("book.xlsx")
    return "book.xlsx"


def rows_of(sheet):
    header, *rows = (row.split(",") for row in sheet.splitlines())
    return [header, *([float(cell) for cell in row] for row in rows)]


def cooling_log(header="time [s],Ball [degC]", rate=0.005):
    return header + "\n" + "".join(f"{t},{20 + 60 * np.exp(-rate * t):.4f}\n" for t in range(0, 600, 10))


def test_a_sheet_that_holds_everything_needs_no_edit():
    draft = draft_from_text(ROD)
    assert (draft["method"], draft["shape"]) == ("heated-body", "cylinder")
    assert draft["inputs"]["diameter"] == {"cell": "B2"}
    assert "GUESS: it is the warmer" in draft_line("surface_temperature") and "GUESS" not in draft_line("voltage")
    # h = V I / (pi D L x 40 K)
    assert analyse_filled_in().runs["h"].tolist() == approx(np.array([10, 14.4, 19.6]) / (np.pi * 0.002 * 40))


@pytest.mark.parametrize(
    "header",
    [
        "Luftgeschwindigkeit [m/s],Heizleistung [W],Wandtemperatur [°C],Lufttemperatur [°C]",
        "nopeus [m/s],teho [W],pinta [°C],ilma [°C]",
        "风速 (m/s),功率 (W),壁温 (℃),空气温度 (℃)",
        "vel_m_s,Q_W,Tw_C,Tinf_C",
        "Tunnel speed (m/s),Heat input (W),Heater temp (°C),Duct temp (°C)",
    ],
)
def test_other_words_and_languages(header):
    draft_from_text(header + "\n" + PLAIN.partition("\n")[2])
    runs = analyse_filled_in(shape="cylinder", diameter="20 mm", length="100 mm").runs
    assert runs["h"].tolist() == approx(np.array([26, 39, 51]) / (np.pi * 0.002 * 40))


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ['a "b"', "a\\b", "a\\", "x = ?", "?", "a\nb", "a\x7fb", "a # b", "'''", "a\u2028b", "\x1b[2J", "😀", "]}"]
)
def test_any_character_in_a_header_is_quoted_correctly(name):
    cell = f"{name} [m/s]".replace('"', '""')
    draft_from_text(PLAIN.replace("U [m/s]", f'"{cell}"'))
    reynolds = analyse_filled_in(shape="cylinder", diameter="20 mm", length="100 mm").runs["Re"]
    assert (reynolds / reynolds[0]).tolist() == approx([1, 2, 3])


def test_what_is_not_known_is_open_and_lists_its_candidates():
    draft = draft_from_text("a [m/s],b [m/s],power [W],Ts [degC],T_air [degC]\n5,4,26,62,22\n10,9,39,62,22\n")
    assert draft["inputs"]["velocity"] == {"column": "?"} and draft["shape"] == "?"
    assert '"a [m/s]" (m/s: 5, 10) or "b [m/s]" (m/s: 4, 9)' in draft_line("velocity")


def test_a_table_that_shows_no_method_still_gets_a_draft():
    assert draft_from_text("y,x\n2.1,1.3\n3.4,1.4\n3.5,1.5\n")["method"] == "?"
    assert "method is still" in cli("run", "configs/t.toml").stderr


@pytest.mark.parametrize(
    ("column", "name"),
    [
        ("Fan voltage [V]", "voltage"),
        ("Ts std [K]", "surface_temperature"),
        ("dT [K]", "surface_temperature"),
        ("Tunnel diameter [mm]", "diameter"),
        ("Cross-section area [cm2]", "area"),
        ("Air outlet temp [degC]", "surface_temperature"),
    ],
)
def test_a_column_that_only_looks_like_an_input_is_not_taken(column, name):
    draft = draft_from_text(f"U [m/s],T_air [degC],{column}\n5,22,40\n9,22,41\n", flags=["--method", "heated-body"])
    assert draft["inputs"].get(name, {}).get("column") != column


def test_unnamed_temperatures_of_a_tube_are_assigned_by_their_order():
    inputs = draft_from_text("q_v,t_1,t_2,T_1,T_2\n15,28.5,76.9,101.3,102.1\n12,29,78.6,101.9,102.5\n")["inputs"]
    assert [inputs[f"{end}_temperature"]["column"] for end in ("inlet", "outlet", "wall")] == [
        *("t_1", "t_2"),
        ["T_1", "T_2"],
    ]
    assert inputs["volume_flow"]["unit"] == "?" and inputs["inlet_temperature"]["unit"] == "degC"


def test_temperatures_that_may_be_fahrenheit_keep_their_unit_open():
    assert (
        draft_from_text("U [m/s],P [W],Ts,Ta\n5,26,140,72\n9,39,140,72\n")["inputs"]["fluid_temperature"]["unit"] == "?"
    )


def test_the_greater_of_two_masses_is_the_mass_before():
    inputs = draft_from_text("Naphthalene plate\nA [g],B [g],aika [min],ilma [°C]\n99.5,100,30,21\n98.9,99.4,20,22\n")[
        "inputs"
    ]
    assert (inputs["mass_before"]["column"], inputs["mass_after"]["column"]) == ("B [g]", "A [g]")


def test_two_gauges_for_different_ranges():
    draft = draft_from_text("flow [L/h],dp [kPa],manometer [mmH2O]\n900,40,\n500,14,\n50,,30\n")
    assert draft["method"] == "friction"
    assert draft["inputs"]["pressure_drop"] == {"column": ["dp [kPa]", "manometer [mmH2O]"], "combine": "first"}


def test_repeated_readings_and_runs_in_columns():
    draft = draft_from_text(
        "Test,1,1,2,2\nAir speed [m/s],5,5,9,9\nHeater [W],26,26,39,39\nRod [°C],61,63,61,63\nAir [°C],22,22,22,22\n"
    )
    assert draft["sheet"] == {"runs": "columns", "run": "Test", "repeats": "mean"}
    runs = analyse_filled_in(diameter="20 mm", length="100 mm").runs
    assert runs["h"].tolist() == approx(np.array([26, 39]) / (np.pi * 0.002 * 40))


def test_a_log_of_a_cooling_body():
    draft = draft_from_text("Mass,73.083,g\nDiameter,25,mm\n\n" + cooling_log(), "ball.csv")
    assert (draft["method"], draft["shape"], draft["log"]["file"]) == ("cooling-curve", "sphere", "../ball.csv")
    runs = analyse_filled_in(fluid_temperature="20 degC", body_specific_heat="385 J/(kg K)", velocity="5 m/s").runs
    assert runs["h"].item() == approx(0.005 * H_PER_RATE, rel=1e-3)


def test_a_body_that_warms_away_from_the_air_is_no_cooling_curve():
    rows = "".join(f"{t},22,{62 - 40 * np.exp(-t / 5):.2f}\n" for t in range(0, 40, 5))
    draft = draft_from_text("t [min],T1 [degC],T2 [degC]\n" + rows)
    assert (draft["method"], draft["inputs"]["surface_temperature"]) == ("heated-body", {"channel": "T2 [degC]"})


def test_a_log_of_a_balance():
    rows = "".join(f"{t},{80 - t / 60},{185 - t / 200}\n" for t in range(0, 900, 30))
    draft = draft_from_text("t [s],T [C],m [g]\n" + rows)
    assert (draft["method"], draft["inputs"]["mass"]) == ("evaporation", {"channel": "m [g]"})


def test_runs_with_the_time_of_day_are_no_log():
    rows = "".join(f"10:{minute}0,{2 + 3 * minute},{20 + minute},62,22\n" for minute in range(6))
    assert "log" not in draft_from_text("Time," + PLAIN.partition("\n")[0] + "\n" + rows)


def test_clock_times_under_the_header_of_a_temperature_are_not_taken():
    rows = "".join(f"{t},10:0{t}:00\n" for t in range(8))
    assert draft_from_text("t [s],T [degC]\n" + rows)["method"] == "?"


def test_a_heat_exchanger():
    header = "Counterflow\nmh [kg/s],mc [kg/s],Th in [degC],Th out [degC],Tc in [degC],Tc out [degC]\n"
    draft = draft_from_text(header + "0.1,0.1,60,50,20,30\n0.2,0.2,60,52,20,28\n")
    assert (draft["method"], draft["exchanger"]) == ("heat-exchanger", {"arrangement": "counterflow"})
    # With equal capacity rates the difference is the same all along: UA = m cp dT / (Th,in - Tc,out).
    assert analyse_filled_in().runs["UA"].tolist() == approx([0.1 * 4182 * 10 / 30, 0.2 * 4182 * 8 / 32], rel=2e-3)


def test_a_fin_whose_sensors_need_their_positions():
    inputs = draft_from_text(
        "U [m/s],T1 [degC],T2 [degC],T3 [degC],T4 [degC],Air [degC]\n1,75,68,63,61,25\n2,75,64,58,55,25\n"
    )["inputs"]
    assert 'method = "fin"' in draft_text() and "diameter" in inputs and "perimeter" not in inputs
    assert (len(inputs["surface_temperature"]["column"]), inputs["surface_temperature"]["at"]) == (4, "?")


def test_a_rotating_electrode():
    draft = draft_from_text("rotation [rpm],current [mA]\n400,0.53\n900,0.80\n1600,1.06\n")
    assert (draft["method"], draft["shape"], draft["fluid"]) == ("limiting-current", "disk", "water")
    given = {"diameter": "5 mm", "concentration": "10 mmol/L", "electrons": "1", "fluid_temperature": "25 degC"}
    h_m = analyse_filled_in(diffusivity="7e-10 m^2/s", **given).runs["h_m"][0]
    assert h_m == approx(0.53e-3 / (96485.3 * np.pi / 4 * 0.005**2 * 10), rel=1e-5)  # I/(z F A c)


def test_a_title_that_names_natural_convection():
    draft = draft_from_text(
        "Natural convection from a vertical rod\npower [W],Ts [degC],T_air [degC]\n2,42,22\n4,57,22\n"
    )
    assert (draft["convection"], draft["orientation"]) == ("natural", "vertical")
    runs = analyse_filled_in(diameter="20 mm", length="100 mm").runs
    assert "Ra" in runs and runs["h"][0] == approx(2 / (np.pi * 0.002 * 20))


def test_worksheets_with_the_same_columns_and_one_of_constants():
    setup = [["Diameter", 20, "mm"], ["Length", 100, "mm"]]
    draft = draft_from_files(
        write_workbook(Notes=[["Nothing to say"]], Setup=setup, Monday=rows_of(PLAIN), Tuesday=rows_of(PLAIN)[:3])
    )
    assert draft["data"] == ["../book.xlsx#Monday", "../book.xlsx#Tuesday"]
    assert draft["inputs"]["length"] == {"cell": "Setup!B2"}
    assert analyse_filled_in().runs["h"].tolist() == approx(np.array([26, 39, 51, 26, 39]) / (np.pi * 0.002 * 40))


def test_blocks_side_by_side():
    draft = draft_from_files(write_workbook(Only=[[*row, None, *row] for row in rows_of(PLAIN)]))
    assert draft["data"] == ["../book.xlsx#A1:D", "../book.xlsx#F1:I"]


def test_several_files_or_a_folder():
    Path("day").mkdir()
    for name in "ab":
        Path(f"day/{name}.csv").write_text(PLAIN, encoding="utf-8")
    assert draft_from_files("day/a.csv", "day/b.csv")["data"] == ["../day/a.csv", "../day/b.csv"]
    Path("configs/t.toml").unlink()
    assert draft_from_files("day")["data"] == "../day/*.csv"
    Path("configs/t.toml").unlink()
    Path("day/other.csv").write_text("x,y\n1,2\n3,4\n", encoding="utf-8")
    assert draft_from_files("day")["data"] == ["../day/a.csv", "../day/b.csv"]
    assert 'not used: "../day/other.csv"' in draft_text()


def test_run_names_that_two_files_share_are_pointed_out():
    for name in "ab":
        Path(f"{name}.csv").write_text("Run,U [m/s],P [W]\n1,5,26\n2,9,39\n", encoding="utf-8")
    draft_from_files("a.csv", "b.csv")
    assert "the same run names" in draft_text()


def test_a_folder_with_a_sheet_that_names_its_logs():
    Path("day").mkdir()
    Path("day/runs.csv").write_text("U [m/s],Air [degC],file\n5,20,1.csv\n9,20,2.csv\n", encoding="utf-8")
    for name, rate in (("1", 0.004), ("2", 0.006)):
        Path(f"day/{name}.csv").write_text(cooling_log(rate=rate), encoding="utf-8")
    draft_from_files("day")
    runs = analyse_filled_in(diameter="25 mm", body_mass="73.083 g", body_specific_heat="385 J/(kg K)").runs
    assert runs["h"].tolist() == approx([0.004 * H_PER_RATE, 0.006 * H_PER_RATE], rel=1e-3)


@pytest.mark.parametrize("source", ["absent.csv", "words.txt", "empty"])
def test_a_source_with_no_table_is_refused_by_name(source):
    Path("words.txt").write_text("Only words here.\n", encoding="utf-8")
    Path("good.csv").write_text(PLAIN, encoding="utf-8")
    Path("empty").mkdir()
    done = cli("new", "t", "--from", "good.csv", "--from", source)
    assert done.exit_code == 2 and source in done.stderr and not Path("configs").exists()


def test_a_name_that_differs_only_in_letter_case_is_refused():
    assert cli("new", "Rig", "reduced").exit_code == 0
    done = cli("new", "rig", "reduced")
    assert done.exit_code == 2 and "letter case" in done.stderr


@pytest.mark.parametrize("step", ["fsync", "link"])
def test_a_full_disk_leaves_no_file(monkeypatch, step):
    real, calls = getattr(os, step), []

    def fills_up(*arguments):
        calls.append(arguments)
        if len(calls) > 1:
            raise OSError(errno.ENOSPC, "No space left on device")
        real(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(os, step, fills_up)
        done = cli("new", "t", "reduced")
    assert done.exit_code == 1 and "No space" in done.stderr
    assert [path for path in Path().rglob("*") if path.is_file()] == []
    assert cli("new", "t", "reduced").exit_code == 0 and Path("Makefile").is_file()


def test_a_file_system_without_links(monkeypatch):
    def refuses(*_):
        raise OSError(errno.EPERM, "Operation not permitted")

    monkeypatch.setattr(os, "link", refuses)
    assert draft_from_text(PLAIN)["method"] == "heated-body"
    assert [path.name for path in Path("configs").iterdir()] == ["t.toml"]


@pytest.mark.slow
@needs_public_data
@pytest.mark.parametrize(
    ("file", "method"),
    {
        "sheets/beaker-on-a-balance.txt": "evaporation",
        "sheets/cylinder-blocks.xlsx": "heated-body",
        "sheets/head-loss.csv": "friction",
        "sheets/pipe-friction-two-gauges.xlsx": "friction",
        "sheets/pipe-taps-transposed.xlsx": "?",
        "sheets/rough-tube.csv": "heated-tube",
        "sheets/warm-up-rows.csv": "heated-body",
        "data/cylinder-pitot.csv": "heated-body",
        "data/danwood.csv": "?",
        "data/drops.csv": "evaporation",
        "data/pearson-york.csv": "?",
        "data/pipe-friction.csv": "reduced",
        "data/sphere-warming.txt": "cooling-curve",
        "data/tube-air-steam.csv": "heated-tube",
        "data/tube-air-steam-authors-results.csv": "reduced",
        "data/tube-bank.csv": "reduced",
        "data/wide-prandtl.csv": "reduced",
    }.items(),
)
def test_the_method_of_other_laboratories_files(file, method):
    assert draft_from_files(PUBLIC / file)["method"] == method
