"""A sheet gives the same runs in every encoding, delimiter, layout and file format."""

import datetime
import re

import numpy as np
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import colburn
from tests.helpers import codes, finding, weighing
from tests.ingest.sheets import CLEAN, HEADER, ROWS, H, read, sheet_campaign, workbook

HEADER_LINE, DATA = CLEAN.split("\n", 1)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
MEANS = ",".join(f"{x:.2f}" for x in np.array(ROWS, dtype=float).mean(axis=0)[1:])
WITHOUT_RUN_COLUMN = "".join(line.split(",", 1)[1] + "\n" for line in CLEAN.splitlines())
FORMS = {
    "byte order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a byte order mark": CLEAN.encode("utf-16-be"),
    "windows": CLEAN.encode("cp1252"),
    "dos": CLEAN.encode("cp850"),
    "gbk": ("实验数据\n" + CLEAN.replace("°C", "℃")).encode("gbk"),
    "shift-jis": ("実験データ\n" + CLEAN.replace("°C", "℃")).encode("cp932"),
    "korean": ("실험 자료\n" + CLEAN.replace("°C", "℃")).encode("cp949"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "decimal commas": EUROPEAN,
    "quoted decimal commas": re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "spaces": CLEAN.replace(",", " "),
    "spaces and decimal commas": EUROPEAN.replace(";", " "),
    "aligned columns": CLEAN.replace(",", "   ").replace("Ts", "surface temperature"),
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "thousands commas": re.sub(r"(\d)(\d{3}\.\d+)", r'"\1,\2"', CLEAN),
    "thousands points": re.sub(r"(\d)(\d{3},)", r"\1.\2", EUROPEAN),
    "thousands spaces": re.sub(r"(\d)(\d{3},)", "\\1\u00a0\\2", EUROPEAN),
    "exponents": CLEAN.replace("1021.5", "1.0215E+3"),
    "unicode minus": CLEAN.replace("-", "−"),
    "padding before quotes": '"' + CLEAN.strip().replace(",", '",   "').replace("\n", '"\n "') + '"',
    "trailing separators": CLEAN.replace("\n", ",,\n") + ",,,,,,\n",
    "title": "Cylinder test, day 1\n\n" + CLEAN,
    "preamble with numbers": "Diameter,15.8,mm\nDate,2026-01-05\nPressure,101.3\n" + CLEAN,
    "long preamble": "".join(f"Setting {i},{i},on\n" for i in range(3000)) + CLEAN,
    "comments": "# a, b, c, d, e\n" + CLEAN.replace("\n3,", "\n# fan, filter, duct, all, changed\n3,"),
    "commented header": "# " + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n"),
    "remark between runs": CLEAN.replace("\n3,", "\nlunch break\n3,"),
    "notes": HEADER_LINE
    + ",notes\n"
    + DATA.replace("-2.5\n", '-2.5,"fine, but\nloud"\n').replace("1.5\n", "1.5,max\n"),
    "unclosed quote": HEADER_LINE
    + ",notes\n"
    + DATA.replace("-2.5\n", '-2.5,"loud\n').replace("0.5\n", '0.5,"quiet\n'),
    "repeated names": HEADER_LINE + ",x2,x2\n" + DATA.replace("\n", ",1,2\n"),
    "repeated header": CLEAN.replace("\n3,", f"\n{HEADER_LINE}\n3,"),
    "mean": CLEAN + f"Mean,{MEANS}\nStd. dev.,1,2,3,4\nMax,24,2560.5,62.4,1.5\n",
    "mean in another language": CLEAN + f"Keskiarvo,{MEANS}\n",
    "mean with no label": CLEAN + f",{MEANS}\n",
    "mean with no run column": WITHOUT_RUN_COLUMN + f"{MEANS}\n",
    "mean labelled at the right": WITHOUT_RUN_COLUMN + f"{MEANS},average\n",
    "a longer label": CLEAN + "Mean velocity,13.5,1700,60.9,-0.5\n",
    "extremes below named runs": re.sub(r"\n(\d)", r"\nR\1", CLEAN)
    + "Min,5.2,1021.5,59.7,-2.5\nMax,24,2560.5,62.4,1.5\n",
    "initials like a statistic": "by,"
    + HEADER_LINE
    + "\n"
    + "".join(f"{by},{row}\n" for by, row in zip(["JB", "SD", "SD", "JB"], DATA.splitlines(), strict=True)),
    "numbered lines for future runs": CLEAN + "".join(f"{run},,,,\n" for run in range(5, 20)),
    "section titles": CLEAN.replace("\n3,", "\n\nAfternoon, new filter, door open\n3,"),
    "a comment after a number": CLEAN.replace("-2.5\n", "-2.5  # cold\n"),
    "subscripts and suffixes": "run,U_m_s,P_W,T_s_degC,T_a_C,a,x\n" + DATA.replace("\n", ",1,2\n"),
    "means of groups": HEADER_LINE
    + "\n"
    + "A{}\nA{}\nA avg,7.5,1250.8,60.7,-2.1\nB{}\nB{}\nB avg,19.55,2246.9,61.05,1.0\n".format(*DATA.splitlines()),
    "mean and deviation with no labels": WITHOUT_RUN_COLUMN
    + f"{MEANS}\n"
    + ",".join(f"{x:.1f}" for x in np.array(ROWS, dtype=float).std(axis=0, ddof=1)[1:]),
    "footer": CLEAN + "\nOperator:,the night shift\nChecked:,2026-01-05\n",
    "upper case": HEADER_LINE.upper() + "\n" + DATA,
    "words": "Run No., Velocity (m/s) ,POWER/W,Surface  Temperature (Deg C),fluid_temperature_degC\n" + DATA,
    "units below": "run,U,power,Ts,T_air\n-,m/s,W,°C,ºC\n" + DATA,
    "units above": ",[m/s],[W],[°C],[°C]\nrun,U,power,Ts,T_air\n" + DATA,
    "units below, with spaces": "run U power Ts T_air\nm/s W °C °C\n" + DATA.replace(",", " "),
    "group names above": ",Flow,Heater,Temperatures,\n" + CLEAN,
    "units in cells": "run,U,power,Ts [C],T_air [C]\n"
    + "".join(f"{a},{b} m/s,{c}W,{d},{e}\n" for a, b, c, d, e in ROWS),
    "runs named like settings": CLEAN.replace("\n1,", "\nmin,")
    .replace("\n2,", "\nlow,")
    .replace("\n3,", "\nhigh,")
    .replace("\n4,", "\nmax,"),
    "runs named with hashes": re.sub(r"\n(\d)", r"\n#\1", CLEAN),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_runs(tmp_path, form):
    assert read(tmp_path, FORMS[form]).runs["h"].tolist() == approx(H)


def test_a_skipped_row_is_named_with_its_line(tmp_path):
    assert 'line 6 ("Mean")' in finding(read(tmp_path, CLEAN + f"Mean,{MEANS}\n"), "rows-skipped").message
    assert "rows-skipped" not in codes(read(tmp_path, FORMS["comments"]))


def test_skipping_a_row_that_may_be_a_run_gives_a_warning(tmp_path):
    named = re.sub(r"\n(\d)", r"\nR\1", CLEAN)
    assert finding(read(tmp_path, named.replace("R3", "average")), "rows-skipped").severity == "warning"
    assert finding(read(tmp_path, named + f"average,{MEANS}\n"), "rows-skipped").severity == "note"
    two_worksheets = workbook("xlsx", {"Mon": [HEADER, *ROWS], "Tue": [[*HEADER[:3], "Tsurf. mean", HEADER[4]], *ROWS]})
    assert '"Tue"' in finding(read(tmp_path, two_worksheets, name="a.xlsx"), "rows-skipped").message


def test_an_exclusion_by_count_beside_the_sheets_own_numbers_is_a_warning(tmp_path):
    renumbered = re.sub(r"\n(\d)", lambda run: f"\n{int(run[1]) + 1}", CLEAN.replace("run", "Test"))
    by_name, by_count = (read(tmp_path, renumbered, exclude={key: "why"}) for key in "31")
    assert by_name.runs["excluded"].tolist() == ["", "why", "", ""]
    assert "the run named 3. Counted in the order read, it would be run 4" in str(by_name)
    assert by_count.runs["excluded"].tolist() == ["why", "", "", ""]
    assert "No run is named 1" in str(by_count)
    assert "counts the runs" in str(read(tmp_path, renumbered.replace("Test", "Fan"), exclude={"3": "why"}))
    assert "order read" not in str(read(tmp_path, CLEAN.replace("run", "Test"), exclude={"3": "why"}))


def test_no_header(tmp_path):
    assert read(tmp_path, DATA, sheet={"columns": HEADER}).runs["h"].tolist() == approx(H)
    numbered = {
        "velocity": (2, "m/s"),
        "power": (3, "W"),
        "surface_temperature": (4, "degC"),
        "fluid_temperature": (5, "degC"),
    }
    inputs = {name: {"column": number, "unit": unit} for name, (number, unit) in numbered.items()}
    assert read(tmp_path, "A title\n" + DATA, inputs).runs["h"].tolist() == approx(H)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("表面温度", "gbk"), ("表面温度", "cp932"), ("Температура", "cp1251"), ("Oberfläche", "cp1252")],
)
def test_headers_in_other_scripts(tmp_path, name, encoding):
    content = CLEAN.replace("Ts", name).replace("°C", "degC").encode(encoding)
    assert read(tmp_path, content, {"surface_temperature": {"column": name}}).runs["h"].tolist() == approx(H)


def test_exact_spelling_wins_and_a_stated_unit_overrules_a_suffix(tmp_path):
    content = CLEAN.replace("Ts [°C]", "T_1").replace("T_air [°C]", "t_1").replace("power [W]", "P_kW")
    inputs = {
        "surface_temperature": {"column": "T_1", "unit": "degC"},
        "fluid_temperature": {"column": "t_1", "unit": "degC"},
        "power": {"column": "P_kW", "unit": "W"},
    }
    result = read(tmp_path, content, inputs)
    assert result.runs["h"].tolist() == approx(H)
    assert "unit-differs" not in codes(result)
    assert "unit-differs" in codes(read(tmp_path, CLEAN.replace("[W]", "[kW]"), {"power": {"unit": "W"}}))


def test_an_ambiguous_comma_is_decided_by_the_rest_of_the_file_or_refused(tmp_path):
    def power(surface_temperature, **keys):
        """Return the power that was read from "1,234", as h A ΔT."""
        content = f"U [m/s];power [W];Ts [C];T_air [C]\n5;1,234;{surface_temperature};20\n"
        return read(tmp_path, content, **keys).runs["h"].item() * np.pi * 0.2 * 40

    assert power("60,0") == approx(1.234)
    assert power("60.0") == approx(1234)
    assert power("60", sheet={"decimal": ","}) == approx(1.234)
    with pytest.raises(colburn.InputError, match=r"line 2.*could be 1.234 or 1234.*decimal"):
        power("60")


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_workbooks(tmp_path, kind):
    table = [["A title"], HEADER, *([float(cell) for cell in row] for row in ROWS)]
    result = read(tmp_path, workbook(kind, {"Read me": [["Exported", 2026]], "Runs": table}), name=f"sheet.{kind}")
    assert result.runs["h"].tolist() == approx(H)
    assert result.runs[["run", "line"]].iloc[0].tolist() == ["1", 3]
    two = workbook(kind, {"Day 1": table[:4], "Day 2": table})
    with pytest.raises(colburn.InputError, match=r"Day 1.*Day 2.*worksheet"):
        read(tmp_path, two, name=f"two.{kind}")
    assert len(read(tmp_path, two, name=f"two.{kind}", sheet={"worksheet": "day 2"}).runs) == 4


def test_several_sheets_in_natural_order_without_lock_files(tmp_path):
    lines = WITHOUT_RUN_COLUMN.splitlines(keepends=True)
    for name, rows in (("day 10.CSV", lines[3:]), ("day 2.csv", lines[1:3]), ("~$day 2.csv", ["locked"])):
        (tmp_path / name).write_text(lines[0] + "".join(rows), encoding="utf-8")
    runs = colburn.analyse(sheet_campaign(tmp_path / "*.csv")).runs
    assert runs["h"].tolist() == approx(H)
    assert runs["run"].tolist() == ["1", "2", "3", "4"]


@pytest.mark.slow
@pytest.mark.parametrize("delimiter", [",", ";", " "])
def test_a_long_sheet_with_irregular_lines_in_the_middle(tmp_path, delimiter):
    lines = WITHOUT_RUN_COLUMN.splitlines()[1:] * 1000
    lines[2000:2000] = ["", "# recalibrated", WITHOUT_RUN_COLUMN.splitlines()[0], "Mean,1,2,3"]
    content = "\n".join([WITHOUT_RUN_COLUMN.splitlines()[0], *lines, "Average,1,2,3"]).replace(",", delimiter)
    if delimiter == ";":
        content = content.replace(".", ",")
    runs = read(tmp_path, content).runs
    assert runs["h"].tolist() == approx(np.tile(H, 1000))
    assert runs["line"].iloc[-1] == 4005
    with_mistake = "\n".join([WITHOUT_RUN_COLUMN.splitlines()[0], *lines[:3000], "5.5,oops,60,20", *lines[3000:]])
    with pytest.raises(colburn.InputError, match=r'line 3002, column "power \[W\]": "oops"'):
        read(tmp_path, with_mistake.replace(",", delimiter))


@pytest.mark.slow
@given(
    delimiter=st.sampled_from([",", ";", "\t", " ", ", "]),
    decimal_comma=st.booleans(),
    quote=st.booleans(),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    preamble=st.lists(
        st.sampled_from(["", "Wind tunnel test", "# note: 3, 4", "Date: 2026-01-05", "Gain{0}2"]), max_size=5
    ),
    units=st.sampled_from(["{} [{}]", "{} ({})", "{}/{}", "below", "above"]),
    order=st.permutations(range(1, 5)),
    summary_label=st.sampled_from(["", "Mean", "Total"]),
    blank_line=st.booleans(),
    trailing_delimiter=st.booleans(),
    case=st.sampled_from([str, str.upper, str.lower]),
)
def test_random_combinations_of_forms(
    tmp_path,
    delimiter,
    decimal_comma,
    quote,
    encoding,
    newline,
    preamble,
    units,
    order,
    summary_label,
    blank_line,
    trailing_delimiter,
    case,
):
    names, symbols = [case(name) for name in ("run", "U", "power", "Ts", "T_air")], ["-", "m/s", "W", "°C", "°C"]
    if units == "below":
        rows = [names, symbols]
    elif units == "above":
        rows = [symbols, names]
    else:
        rows = [[names[0], *map(units.format, names[1:], symbols[1:])]]
    decimal_mark = "," if decimal_comma else "."
    for row in ROWS:
        rows.append([cell.replace(".", decimal_mark) for cell in row])
    if summary_label:
        rows.append([summary_label, "1", "2", "3", "4"])
    lines = []
    for row in rows:
        cells = [row[i] for i in (0, *order)]
        if quote or (decimal_comma and "," in delimiter):
            cells = [f'"{cell}"' for cell in cells]
        if trailing_delimiter:
            cells.append("")
        lines.append(delimiter.join(cells))
    if blank_line:
        lines.insert(-2, "")
    content = newline.join([*(line.format(delimiter) for line in preamble), *lines, ""])
    assert read(tmp_path, content.encode(encoding)).runs["h"].tolist() == approx(H)


def _duration(tmp_path, header, cells, inputs=(), **keys):
    """Return the duration that is read from the cells, by comparing h_m with that of a run of one hour."""
    (tmp_path / "times.csv").write_text(f"mass_loss [g];{header}\n0,1;{cells}\n", encoding="utf-8")
    campaign = weighing({"mass_loss": None, "duration": None} | dict(inputs), data=str(tmp_path / "times.csv"), **keys)
    return 3600 * colburn.analyse(weighing()).runs["h_m"].item() / colburn.analyse(campaign).runs["h_m"].item()


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("duration [s]", "5400"),
        ("duration", "01:30:00"),
        ("duration [mm:ss]", "90:00"),
        ("duration [hh:mm]", "1:30"),
        ("start;end", "23:00;00:30"),
        ("Time;start;end", "09:30:00;09:30;11:00"),
        ("start [min];end [min]", "10;100"),
        ("Start time;End time", "11:00 AM;12:30 PM"),
        ("start;end", "2026-12-31T23:00:00;2027-01-01T00:30:00"),
        ("start;end", "03/04/2026 10:00;03/04/2026 11:30"),
        ("start;end", "12/04/2026 23:00;13/04/2026 00:30"),
        ("start;end", "03.04.2026 23:00;04.04.2026 00:30"),
        ("start;end", "31 Jan 2026 23:00;Feb 1, 2026 00:30"),
        ("start;end", "2026-03-29 01:00+01:00;2026-03-29 03:30+02:00"),
    ],
)
def test_durations(tmp_path, header, cells):
    assert _duration(tmp_path, header, cells) == approx(5400)


def test_ambiguous_times_are_refused(tmp_path):
    overnight = "start;end", "03/04/2026 23:00;04/04/2026 00:30"
    with pytest.raises(colburn.InputError, match="date_order"):
        _duration(tmp_path, *overnight)
    assert _duration(tmp_path, *overnight, sheet={"date_order": "day-first"}) == approx(5400)
    with pytest.raises(colburn.InputError, match="mm:ss"):
        _duration(tmp_path, "duration", "12:30")
    with pytest.raises(colburn.InputError, match="neither clock times"):
        _duration(tmp_path, "start;end", "0930;1030")
    with pytest.raises(colburn.InputError, match="swapped"):
        _duration(tmp_path, "start;end", "10:30;10:00")


def test_times_in_a_workbook(tmp_path):
    rows = [["mass_loss [g]", "start", "end"], [0.1, datetime.datetime(2026, 1, 5, 23), datetime.datetime(2026, 1, 6)]]
    (tmp_path / "a.xlsx").write_bytes(workbook("xlsx", {"a": rows}))
    result = colburn.analyse(weighing({"mass_loss": None, "duration": None}, data=str(tmp_path / "a.xlsx")))
    assert result.runs["h_m"].item() == approx(4.7891e-3, rel=1e-4)


@pytest.mark.parametrize("header", ["duration [min]", "time [min]", "t (h)"])
def test_a_duration_in_a_format_for_elapsed_minutes(tmp_path, header):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["mass_loss [g]", header])
        sheet.write(1, 0, 0.1)
        sheet.write(1, 1, 60 / 1440, book.add_format({"num_format": "[mm]"}))
    result = colburn.analyse(weighing({"mass_loss": None, "duration": None}, data=str(tmp_path / "a.xlsx")))
    assert result.runs["h_m"].item() == approx(4.7891e-3, rel=1e-4)


def test_a_less_usual_unit_for_a_reading_and_for_its_uncertainty(tmp_path):
    content = "U [m/s],power (kilowatt),u (kilowatt),Ts [°C],T_air [°C]\n5.2,1.0215,0.010215,61.3,-2.5\n"
    run = read(tmp_path, content, {"power": {"systematic": {"column": "u (kilowatt)"}}}).runs.iloc[0]
    assert (run["h"], run["u_h"]) == approx((H[0], 0.01 * H[0]))
