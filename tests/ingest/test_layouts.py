"""The usual layouts of a laboratory's sheets give the same runs as a simple table."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import colburn
from benchmarks import rigs
from tests.helpers import ROOT, body, campaign, cli, codes, finding, one_run, refusal, weighing
from tests.ingest.sheets import CLEAN, HEADER, ROWS, H, read, sheet_campaign, workbook

TABLE = [HEADER, *([float(cell) for cell in row] for row in ROWS)]
DATA = CLEAN.split("\n", 1)[1]


def csv(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def h_of(result):
    return result.runs["h"].tolist()


@pytest.mark.parametrize(
    ("top", "cell"),
    [
        ([["Diameter", 100, "mm"]], "B1"),
        ([["Diameter [cm]", 10]], "B1"),
        ([["Diameter", "0.1 m"]], "B1"),
        ([["Diameter: 100 mm"]], "A1"),
        ([["Diameter", "mm", 100]], "C1"),
        ([["D (mm)", "L (m)"], [100, 2]], "A2"),
    ],
)
@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_constant_in_a_cell(tmp_path, top, cell, kind):
    rows = [*top, [], *TABLE]
    content = csv(rows) if kind == "csv" else workbook(kind, {"a": rows})
    assert h_of(read(tmp_path, content, {"diameter": {"cell": cell}})) == approx(H)


def test_a_cell_that_is_empty_or_has_no_unit_is_refused_with_its_line_and_column(tmp_path):
    for cell, cause in (("B1", "no unit"), ("C1", "no unit|empty")):
        with pytest.raises(colburn.InputError, match=rf'line 1, column "{cell[0]}".*({cause})'):
            read(tmp_path, "Diameter,100\n\n" + CLEAN, {"diameter": {"cell": cell}})


def test_a_worksheet_for_each_day_with_its_own_constant_and_run_names(tmp_path):
    days = {day: [["D", size, "mm"], [], *TABLE] for day, size in (("Day 1", 100), ("Day 2", 50))}
    (tmp_path / "a.xlsx").write_bytes(workbook("xlsx", days | {"Notes": [["none"]]}))
    result = colburn.analyse(sheet_campaign(tmp_path / "a.xlsx#Day*", {"diameter": {"cell": "B1"}}))
    assert h_of(result) == approx([*H, *(2 * H)])
    assert result.runs["run"].iloc[[0, 4]].tolist() == ["Day 1 1", "Day 2 1"]
    assert [file["path"].rpartition("/")[2] for file in result.to_dict()["provenance"]["inputs"]] == ["a.xlsx"]


@pytest.mark.parametrize("kind", ["csv", "xlsx", "ods"])
def test_blocks_side_by_side_and_stacked(tmp_path, kind):
    rows = [[*left, "", *right] for left, right in zip(TABLE[:3], [HEADER, *TABLE[3:]], strict=True)] + [[], *TABLE]
    (tmp_path / "a").write_bytes(csv(rows).encode() if kind == "csv" else workbook(kind, {"all": rows}))
    beside = sheet_campaign("") | {"data": [f"{tmp_path}/a#A1:E3", f"{tmp_path}/a#G1:K3"]}
    assert h_of(colburn.analyse(beside)) == approx(H)
    below = colburn.analyse(sheet_campaign(f"{tmp_path}/a#{'' if kind == 'csv' else 'all!'}A5:E"))
    assert (h_of(below), below.runs["line"].tolist()) == (approx(H), [6, 7, 8, 9])


def test_runs_in_columns(tmp_path):
    rows = [["A title"], [], ["quantity", "a", "b", "c", "d"], *list(zip(*TABLE, strict=True))[1:]]
    result = read(tmp_path, csv(rows))
    assert (h_of(result), result.runs["run"].tolist()) == (approx(H), list("abcd"))
    with pytest.raises(colburn.InputError, match=r'line 6, column "C": Ts \[°C\]: "oops" is not a number'):
        read(tmp_path, csv(rows).replace("60.1", "oops"))


@pytest.mark.parametrize(
    "top",
    [
        ",Air,Heater,Surface,Air\nrun,speed,power,temp,temp\n,m/s,W,°C,°C\n",
        ",,,Temperatures (°C),\nrun,U [m/s],power [W],Ts,T_air\n",
        'run,U [m/s] pitot,power [W],"Ts, °C (S/N: 1)","T_air, °C (S/N: 2)"\n',
        'run,"Air\nspeed\nUa\n[m/s]",power [W],Ts [C]:,T_air [C]:\n',
    ],
)
def test_headers_of_several_rows_and_with_remarks(tmp_path, top):
    named = {"velocity": {"column": "U pitot"}} if "pitot" in top else {}
    assert h_of(read(tmp_path, top + DATA, named)) == approx(H)


REPEATED = (
    "run,U [m/s],power [W],Ts [degC],T_air [degC]\na,5,40,59.8,20\n,,,60.3,\n,,,59.9,\nb,9,60,60,20\nb,9,60,,20\n"
)


def test_repeats_are_averaged_and_their_scatter_is_a_random_error(tmp_path):
    runs = read(tmp_path, REPEATED, sheet={"repeats": "mean"}).runs
    assert runs["h"].tolist() == approx(np.array([40, 60]) / (np.pi * 0.2 * 40))
    assert runs["u_h"][0] / runs["h"][0] == approx(np.std([59.8, 60.3, 59.9], ddof=1) / 3**0.5 / 40, rel=1e-3)
    last = read(tmp_path, REPEATED, sheet={"repeats": "last"}).runs
    assert last["h"].tolist() == approx(np.array([40 / 39.9, 60 / 40]) / (np.pi * 0.2))


def test_repeats_that_drift_or_differ_in_velocity_are_reported(tmp_path):
    drifting = REPEATED.replace("59.8", "55").replace("60.3", "58")
    assert finding(read(tmp_path, drifting, sheet={"repeats": "mean"}), "not-steady").runs == ["a"]
    with pytest.raises(colburn.InputError, match="differs too much"):
        read(tmp_path, REPEATED.replace("b,9,60,,", "b,19,60,,"), sheet={"repeats": "mean"})
    with pytest.raises(colburn.InputError, match="repeats"):
        read(tmp_path, REPEATED)


def test_two_gauges_for_two_ranges():
    runs = pd.DataFrame({"high [kW]": [0.04, "OL", None], "low [W]": ["-", 30, 20]})
    config = body({"power": {"column": ["high", "low"], "combine": "first"}})
    assert h_of(colburn.analyse(config, runs)) == approx(np.array([40, 30, 20]) / (np.pi * 0.004 * 40))
    assert '"x" is not a number' in refusal(config, runs.replace("OL", "x"))


def test_independent_sensors_average_their_calibration_errors():
    runs = pd.DataFrame({f"T{i} [degC]": [60.0] for i in range(4)})
    for sensors, u in (("shared", 0.4), ("independent", 0.2)):
        entry = {"column": [1, 2, 3, 4], "systematic": "0.4 K", "sensors": sensors}
        run = colburn.analyse(body({"surface_temperature": entry}), runs).runs.iloc[0]
        assert run["u_h"] / run["h"] == approx(u / 40, rel=1e-3)


PLATE = {"length": "30 mm", "width": "0.1 m", "diameter": None, "surface_temperature": None}
WALL = np.array([50.0, 56.0, 60.0, 62.0])
MEAN_H = 40 / (0.003 * (np.trapezoid(WALL) / 3 - 20))


def test_a_scan_whose_name_and_conditions_are_only_on_its_first_row(tmp_path):
    rows = [["run", "U [m/s]", "x [mm]", "Ts [degC]"]]
    for name, velocity in (("a", 5), ("b", 10)):
        rows.append([name, velocity, 0, WALL[0]])
        rows += [["", "", 10 * i, WALL[i]] for i in range(1, len(WALL))]
    (tmp_path / "a.csv").write_text(csv(rows), encoding="utf-8")
    runs = colburn.analyse(body(PLATE | {"velocity": None}, shape="plate", data=str(tmp_path / "a.csv"))).runs
    assert (runs["h"].tolist(), runs["Re"][1] / runs["Re"][0]) == (approx([MEAN_H] * 2), approx(2))


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["column", "channel"])
def test_a_column_or_channel_for_each_position(tmp_path, kind):
    frame = pd.DataFrame({"t [s]": [0, 1]} | {f"T{i} [degC]": value for i, value in enumerate(WALL)})
    frame.to_csv(path := tmp_path / "a.csv", index=False)
    entry = {kind: ["T0", "T1", "T2", "T3"], "at": ["0 mm", "1 cm", "20 mm", "30 mm"]}
    source = {"data": str(path)} if kind == "column" else {"log": {"file": str(path)}}
    result = colburn.analyse(body(PLATE | {"surface_temperature": entry}, shape="plate", **source))
    assert h_of(result) == approx([MEAN_H] * (2 if kind == "column" else 1))
    assert result.local["h"][:4].tolist() == approx(40 / (0.003 * (WALL - 20)))
    result.write(tmp_path / "out")


@pytest.mark.parametrize("corner", ["y [mm]", ""])
def test_a_depth_map_as_a_matrix(tmp_path, corner):
    rows = [[corner, 0, 10, 20, 30, 40], *([y, *(30 + x / 2 + y for x in range(0, 41, 10))] for y in (0, 10, 20))]
    (tmp_path / "a.csv").write_text(csv(rows), encoding="utf-8")
    inputs = {"depth": {"at": "mm", "unit": "um"}, "span_position": {"column": 1, "unit": "mm"}, "length": "40 mm"}
    inputs |= {"duration": "1 h", "surface_temperature": "298.15 K"}
    result = colburn.analyse(campaign("naphthalene-depth", "plate", inputs, data=str(tmp_path / "a.csv")))
    assert (result.runs["h_m"].item(), len(result.local)) == (approx(0.027417, rel=1e-4), 15)  # a mean of 50 µm


def _analyse_logged_mass(tmp_path, seed=0, noise=0.0, **entry):
    time = np.arange(0, 3601.0, 20)
    surface = 298.15 + 10 * np.exp(-time / 900)
    density = rigs.Lab(0, exact_properties=True).vapour_density(surface)
    lost = 0.03 * 0.01 * np.append(0, np.cumsum((density[1:] + density[:-1]) * 10))
    grams = 100 - 1e3 * lost + noise * np.random.default_rng(seed).standard_normal(len(time))
    pd.DataFrame({"t [s]": time, "m [g]": grams, "Ts [K]": surface}).to_csv(tmp_path / "a.csv", index=False)
    changes = {
        "mass_loss": None,
        "duration": None,
        "mass": {"channel": "m", **entry},
        "surface_temperature": {"channel": "Ts"},
    }
    exact = {"vapour_pressure": {"systematic": "0 %"}}
    return one_run(weighing(changes, log={"file": str(tmp_path / "a.csv")}, properties=exact))


@pytest.mark.slow
def test_a_cooling_specimen_on_a_logged_balance(tmp_path):
    assert _analyse_logged_mass(tmp_path)["h_m"] == approx(0.03, rel=1e-4)
    run = _analyse_logged_mass(tmp_path, systematic="1 % + 0.5 g")  # the zero error cancels in the slope
    assert run["u_h_m"] / run["h_m"] == approx(0.01, rel=0.02)
    noisy = pd.DataFrame([_analyse_logged_mass(tmp_path, seed, 0.02) for seed in range(25)])
    assert noisy["u_h_m"].mean() == approx(noisy["h_m"].std(), rel=0.35)


def _analyse_log(tmp_path, time, surface, runs=None, **log):
    pd.DataFrame({"time [s]" if np.isreal(time[0]) else "Time": time, "Ts [degC]": surface}).to_csv(
        tmp_path / "a.csv", index=False
    )
    return colburn.analyse(
        body({"surface_temperature": {"channel": "Ts"}}, log={"file": str(tmp_path / "a.csv"), **log}), runs
    )


def test_a_logger_that_was_restarted(tmp_path):
    result = _analyse_log(tmp_path, [0, 1, *range(30)], [25, 25, *[60] * 30])
    assert (h_of(result), "restarted" in str(result)) == (approx(h_of(colburn.analyse(body()))), True)
    with pytest.raises(colburn.InputError, match=r"line 22.*either part could be the run"):
        _analyse_log(tmp_path, [*range(20), *range(20)], 60)


@pytest.mark.parametrize("uses_clock_times", [False, True])
def test_a_window_for_each_run_in_one_log(tmp_path, uses_clock_times):
    def times(minutes):
        return [f"{(23 + m // 60) % 24}:{m % 60:02}:00" if uses_clock_times else 60 * m for m in minutes]

    unit = "" if uses_clock_times else " [s]"
    runs = pd.DataFrame({f"from{unit}": times([10, 70]), f"to{unit}": times([50, 110])})
    window = [{"column": "from"}, {"column": "to"}]
    result = _analyse_log(tmp_path, times(range(120)), [60] * 60 + [40] * 60, runs, window=window)
    assert h_of(result) == approx(40 / (np.pi * 0.004 * np.array([40, 20])))
    assert "share a log" not in str(result)


def test_check_shows_each_inputs_cells_unit_and_first_value():
    shown = cli("check", ROOT / "configs/water-tube.toml").stdout
    assert "inlet_temperature: column inlet_temperature [degC]; cells C3:C18; read in degC; first 283." in shown


UNITS = {
    "U": {"m/s": lambda x: x, "ft/min": lambda x: x * 60 / 0.3048, "km/h": lambda x: 3.6 * x},
    "power": {"W": lambda x: x, "kW": lambda x: x / 1e3, "Btu/h": lambda x: x * 3600 / 1055.056},
    "Ts": {"°C": lambda x: x, "K": lambda x: x + 273.15, "degF": lambda x: 1.8 * x + 32},
}
UNITS["T_air"] = UNITS["Ts"]


def _header_cells(header_style, name, unit):
    if header_style == "two rows":
        return [name, unit]
    if header_style == "in the cells":
        return [name]
    return [header_style.format(name, unit)]


def _sheet_columns(units, header_style, column_order, repeats):
    """Return the run names and the readings as columns, each with its header, and the number of header rows."""
    columns = []
    for i in column_order:
        name, unit = list(UNITS)[i], units[i]
        cells = []
        for row in TABLE[1:]:
            cells += [round(UNITS[name][unit](row[i + 1]), 7)] * repeats
        if header_style == "in the cells":
            cells = [f"{value} {unit}" for value in cells]
        header = _header_cells(header_style, name, unit)
        columns.append(header + cells)
    run_names = [f"R{i // repeats}" for i in range(len(cells))]
    return [["run", "-"][: len(header)] + run_names, *columns], len(header)


def _arrange(columns, header_rows, layout):
    """Return the rows of the sheet, and the cell ranges that hold the runs once two rows are added above."""
    if layout == "sideways":
        return columns, [""]
    rows = [list(row) for row in zip(*columns, strict=True)]
    if layout == "block":
        return [["x", 1, "", *row] for row in rows], ["#D3:H"]
    if layout == "two ranges":
        return [*rows[:-2], [], *rows[:header_rows], *rows[-2:]], [f"#3:{header_rows + 4}", f"#{header_rows + 6}:"]
    return rows, [""]


def _quoted_if_needed(cell):
    if "," in str(cell):
        return f'"{cell}"'
    return cell


def _write_sheet(path, rows, kind):
    """Write a workbook of this kind, or a text file with ``kind`` as its delimiter."""
    if kind in ("xlsx", "xls", "ods"):
        path.write_bytes(workbook(kind, {"runs": rows}))
        return
    text = csv([map(_quoted_if_needed, row) for row in rows], kind)
    if kind == ";":
        text = text.replace(".", ",")
    path.write_text(text, encoding="utf-8")


@pytest.mark.slow
@given(
    units=st.tuples(*(st.sampled_from(list(choices)) for choices in UNITS.values())),
    header=st.sampled_from(["{} [{}]", "{} ({})", "{}, {} (S/N: 7)", "two rows", "in the cells"]),
    layout=st.sampled_from(["plain", "sideways", "repeats", "block", "two ranges"]),
    kind=st.sampled_from([",", ";", "\t", "xlsx", "xls", "ods"]),
    constant=st.sampled_from([["D", 100, "mm"], ["D [m]", 0.1], ["Diameter:", "10 cm"]]),
    order=st.permutations(range(4)),
)
def test_any_units_layout_and_file_type_give_the_same_result(tmp_path, units, header, layout, kind, constant, order):
    repeats, sheet_options = 1, {}
    if layout == "repeats":
        repeats, sheet_options = 2, {"repeats": "mean"}
    columns, header_rows = _sheet_columns(units, header, order, repeats)
    rows, cell_ranges = _arrange(columns, header_rows, layout)
    _write_sheet(tmp_path / "a", [constant, [], *rows], kind)
    config = sheet_campaign("", {"diameter": {"cell": "B1"}}, sheet=sheet_options)
    result = colburn.analyse(config | {"data": [f"{tmp_path}/a{cell_range}" for cell_range in cell_ranges]})
    assert h_of(result) == approx(H, rel=1e-5)
    assert not codes(result, "warning") & {"rows-skipped", "unusual-value"}
