"""Where the reader advises a fix, the fix works. Each test meets the message, and then follows it."""

import re
import tomllib

import pytest
from pytest import approx

import colburn
from tests.helpers import finding, weighing
from tests.ingest.sheets import CLEAN, HEADER, ROWS, H, read, sheet_campaign, workbook

HEADER_LINE, DATA = CLEAN.split("\n", 1)
NUMBERS = [[float(cell) for cell in row] for row in ROWS]
SEMICOLONS = CLEAN.replace(",", ";")
UNITS_BELOW, UNITS_ABOVE = "run,U,power,Ts,T_air\n,m/s,{},°C,°C\n", ",m/s,{},°C,°C\nrun,U,power,Ts,T_air\n"
LONG_NAMES = CLEAN.replace("Ts", "surface temperature").replace("T_air", "air temperature").replace(",", " ")


def refused(folder, content, inputs=(), **keys):
    with pytest.raises(colburn.InputError) as caught:
        read(folder, content, inputs, **keys)
    return str(caught.value)


def reader_warnings(result):
    codes = ("rows-skipped", "unit-differs")
    return [found.message for found in result.findings if found.severity == "warning" and found.code in codes]


@pytest.mark.parametrize(
    ("content", "advice", "keys"),
    [
        (CLEAN.replace(",", "~"), "set delimiter or encoding", {"delimiter": "~"}),
        (CLEAN.encode("cp500"), "set delimiter or encoding", {"encoding": "cp500"}),
        (b"\xef\xbb\xbf" + CLEAN.replace("Ts", "Ts\xa0").encode("cp1252"), '"cp1252"', {"encoding": "cp1252"}),
        (DATA, "columns = [...]", {"columns": HEADER}),
        (LONG_NAMES, "columns = [...]", {"columns": HEADER}),
        (workbook("xlsx", {"a": [HEADER, *NUMBERS], "b": [HEADER, NUMBERS[0]]}), 'worksheet = "a"', {"worksheet": "a"}),
    ],
    ids=["delimiter", "encoding", "wrong byte order mark", "no header", "names with spaces", "worksheet"],
)
def test_a_key_under_sheet(tmp_path, content, advice, keys):
    assert advice in refused(tmp_path, content)
    assert read(tmp_path, content, sheet=keys).runs["h"].tolist() == approx(H)


@pytest.mark.parametrize("gap", ["", "\n"])
@pytest.mark.parametrize("header", [HEADER_LINE.replace("[W]", "[{}]") + "\n", UNITS_BELOW, UNITS_ABOVE])
def test_header_row_chooses_one_of_two_tables(tmp_path, header, gap):
    content = header.format("W") + DATA + gap + header.format("mW") + DATA
    message = refused(tmp_path, content)
    first, second = map(int, re.search(r"lines (\d+) and (\d+)\. .* header_row", message).groups())
    assert read(tmp_path, content, sheet={"header_row": first}).runs["h"].tolist() == approx(H)
    assert read(tmp_path, content, sheet={"header_row": second}).runs["h"].tolist() == approx(H / 1000)


@pytest.mark.parametrize("header", [UNITS_BELOW.format("W"), UNITS_ABOVE.format("W")])
def test_header_row_reads_on_below_a_repeated_header_with_the_same_units(tmp_path, header):
    content = header + DATA.replace("\n3,", f"\n\n{header}3,")
    header_row = 1 + header.startswith(",")
    assert read(tmp_path, content, sheet={"header_row": header_row}).runs["h"].tolist() == approx(H)


@pytest.mark.parametrize(
    ("content", "advice", "keys"),
    [
        (SEMICOLONS.replace("9.8", "9,800"), 'with "." as its decimal mark', {}),
        (SEMICOLONS.replace("9.8", "9,8").replace("15.1", "15.100"), "with the same mark", {}),
        (SEMICOLONS.replace("9.8", "9,8"), "Type it so", {"decimal": "."}),
    ],
    ids=["one comma", "both marks", "stated mark"],
)
def test_a_number_that_the_key_decimal_cannot_settle_is_to_be_typed_again(tmp_path, content, advice, keys):
    assert advice in refused(tmp_path, content, sheet=keys)
    assert read(tmp_path, content.replace(",", "."), sheet=keys).runs["h"].tolist() == approx(H)


def test_a_workbook_is_not_advised_a_delimiter(tmp_path):
    in_one_column = workbook("xlsx", {"a": [[line] for line in CLEAN.splitlines()]})
    assert "a cell of its own" in refused(tmp_path, in_one_column)
    other_names = workbook("xlsx", {"a": [list("abcde"), *NUMBERS]})
    assert "set header_row or worksheet under" in refused(tmp_path, other_names)


@pytest.mark.parametrize("cell_range", ["", "#B1:F9"])
@pytest.mark.parametrize("first_column", ["run", "Test"])
def test_the_advised_list_reads_the_worksheets_with_the_columns(tmp_path, monkeypatch, cell_range, first_column):
    monkeypatch.chdir(tmp_path)
    margin = [None] * bool(cell_range)
    monday = [[*margin, *row] for row in (HEADER, *NUMBERS[:2])]
    tuesday = [[*margin, *row] for row in ([first_column, *HEADER[1:]], *NUMBERS[2:])]
    (tmp_path / "a.xlsx").write_bytes(workbook("xlsx", {"Mon": monday, 'Tue "2"': tuesday, "Notes": [["Fan changed"]]}))
    try:
        message = finding(colburn.analyse(sheet_campaign(f"a.xlsx{cell_range}")), "rows-skipped").message
    except colburn.InputError as error:  # the two worksheets are equally likely
        message = str(error)
    advised = tomllib.loads("data = " + re.search(r'\[".*"\]', message)[0])
    result = colburn.analyse(sheet_campaign("") | advised)
    assert (result.runs["h"].tolist(), reader_warnings(result)) == (approx(H), [])


def test_a_range_for_a_worksheet_that_is_too_wide(tmp_path):
    content = workbook("xlsx", {"a": [[*HEADER, *[None] * 2000, "x"], *NUMBERS]})
    assert "Name the table's range" in refused(tmp_path, content, name="a.xlsx")
    assert colburn.analyse(sheet_campaign(tmp_path / "a.xlsx#A1:F20")).runs["h"].tolist() == approx(H)


@pytest.mark.parametrize(
    ("header", "inputs", "advice", "corrected"),
    [
        ("power", {}, 'unit = "..."', {"power": {"unit": "W"}}),
        ("power [Wt]", {}, 'unit = "..."', {"power": {"unit": "W"}}),
        ("q [Wt]", {"power": {"formula": "q"}}, 'unit = ""', {"q": {"unit": ""}}),
        ("m_g", {"power": {"formula": "m_g"}}, 'unit = ""', {"m_g": {"unit": ""}}),
        ("Ts [°C]", {"power": {"column": "Ts"}}, "column = 3", {"power": {"column": 3, "unit": "W"}}),
    ],
)
def test_a_key_of_the_input(tmp_path, header, inputs, advice, corrected):
    content = CLEAN.replace("power [W]", header)
    if header == "Ts [°C]":
        content = content.replace("Ts [°C],Ts [°C]", "Ts,Ts")
        inputs = inputs | {"surface_temperature": {"column": 4, "unit": "degC"}}
    assert advice in refused(tmp_path, content, inputs)
    result = read(tmp_path, content, inputs | corrected)
    assert (result.runs["h"].tolist(), reader_warnings(result)) == (approx(H), [])


def test_a_run_that_was_taken_for_a_summary(tmp_path):
    named = re.sub(r"\n(\d)", r"\nR\1", CLEAN)
    assert "not that of a statistic" in reader_warnings(read(tmp_path, named.replace("R3", "average")))[0]
    assert len(read(tmp_path, named.replace("R3", "middle")).runs) == 4
    header, low, high, middle = (
        "U [m/s],power [W],Ts [C],T_air [C]\n",
        "5.0,100,60.0,20\n",
        "15.0,300,70.0,22\n",
        "10.0,200,65.0,21\n",
    )
    assert "move it above" in reader_warnings(read(tmp_path, header + low + high + middle))[0]
    assert len(read(tmp_path, header + middle + low + high).runs) == 3


def test_a_fraction_among_percentages(tmp_path):
    content = f"{HEADER_LINE},emissivity\n" + DATA.replace("\n", ",5 %\n")
    assert "with a % sign" in refused(tmp_path, content.replace("5 %", "0.05", 1))
    assert len(read(tmp_path, content).runs) == 4


def hours(folder, start, end, inputs=(), **keys):
    """Return the duration in hours, by comparing h_m with that of a run of one hour."""
    (folder / "times.csv").write_text(f"mass_loss [g];start;end\n0.1;{start};{end}\n", encoding="utf-8")
    changes = {"mass_loss": None, "duration": {"formula": "end - start"}} | dict(inputs)
    result = colburn.analyse(weighing(changes, data=str(folder / "times.csv"), **keys))
    return colburn.analyse(weighing()).runs["h_m"].item() / result.runs["h_m"].item()


@pytest.mark.parametrize(
    ("order", "start", "end"),
    [
        ("day-first", "03/04/26 23:00", "04/04/26 01:00"),
        ("month-first", "04/03/26 23:00", "04/04/26 01:00"),
        ("year-first", "26/04/03 23:00", "26/04/04 01:00"),
    ],
)
def test_each_order_of_dates(tmp_path, order, start, end):
    with pytest.raises(colburn.InputError, match=f'date_order = .*"{order}"'):
        hours(tmp_path, start, end)
    assert hours(tmp_path, start, end, sheet={"date_order": order}) == approx(2)


def test_dates_in_two_orders_are_not_advised_a_key(tmp_path):
    with pytest.raises(colburn.InputError, match="Write them in one way"):
        hours(tmp_path, "13/04/2026 09:00", "04/13/2026 11:00")
    assert hours(tmp_path, "13/04/2026 09:00", "13/04/2026 11:00") == approx(2)


@pytest.mark.parametrize(
    ("start", "end", "unit"),
    [
        ("0900", "1030", "hhmm"),
        ("9.00", "10.30", "hh.mm"),
        ("46027.375", "46027.4375", "day"),
        ("0.375", "0.4375", "day"),
    ],
)
def test_the_unit_of_times_that_are_typed_as_numbers(tmp_path, start, end, unit):
    with pytest.raises(colburn.InputError, match=f'unit = "{unit}"'):
        hours(tmp_path, start, end)
    assert hours(tmp_path, start, end, {"start": {"unit": unit}, "end": {"unit": unit}}) == approx(1.5)


@pytest.mark.parametrize("duration", [{"formula": "(end - start) * 86400"}, {"formula": "end - start", "unit": "day"}])
def test_a_formula_that_converts_days_itself_is_accepted(tmp_path, duration):
    assert hours(tmp_path, "46027.375", "46027.4375", {"duration": duration}) == approx(1.5)
