"""Any unit that the key unit accepts may stand in a header or in a row of units."""

import csv

import pytest
from pytest import approx

from colburn.base import unit_spellings
from colburn.base.units import parse_unit, unit_or_none
from colburn.sheets.conversion import convert_column
from colburn.sheets.headers import parse_header
from colburn.sheets.options import SheetOptions
from colburn.sheets.reader import read_table
from colburn.sheets.table import Column

COMPOUND_UNITS = (
    "in H2O|in Hg|in hg|in. w.g.|in w.c.|in water|mm Hg|mm H2O|ft of water|in/s|in2|m2|m^3|1/min|1/K|m s-1|m/s|"
    "m3/h|kg/cm2|J/(kg K)|kJ/(kg·K)|J/(kgK)|W/(m K)|W/(m2 K)|W/(m²·°C)|W/m2K|W/m2/K|W/(m2)|Wm-1K-1|Btu/(h ft2 degF)|"
    "Btu/(h-ft-F)|kg/(m s)|mPa s|Pa·s|N m|kN/m2|bar(g)|bar (a)|kPa (abs)|psig|barg|kPa gauge|SLPM|Nm3/h|scfm|Deg C|°C|"
    "℃|degrees Celsius|%RH|mol/L|rad/s|deg/s|°/s|rev/min|revolutions/min|r/min|deg|°|radians|turns|millimetres|meter|"
    "kilopascal|kilowatts|centipoise|litres/minute|metres per second|pounds|horsepower|rankine|delta_degC"
)
SPELLINGS = [*unit_spellings.PINT_UNIT_BY_SPELLING, *sorted(unit_spellings.SYMBOLS), *COMPOUND_UNITS.split("|")]
UNITS = [text for text in SPELLINGS if unit_or_none(text) and text != "hg"]  # "in hg" is inches of mercury
ANNOUNCED = ["{} [{}]", "{}[{}]", "{} ({})", "{}({})", "{} {{{}}}", "{}, {}", "{},{}", "{}/{}", "{} / {}", "{}/({})"]
ANNOUNCED += ["{} in {}", "{}\n[{}]", "{}\n({})", "{}, ({})"]
# After only a space or an underscore, these are more likely a subscript, or a sensor's number.
SUBSCRIPTS = {"in", "atm", "dm", "hm", "ds", "dL", "St", "cal", "1/min", "1/K", "in2"}


def table(tmp_path, *rows):
    with (tmp_path / "a.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=";").writerows(rows)
    return read_table(tmp_path / "a.csv", SheetOptions(delimiter=";"))


def misread(columns, units):
    """Return the headers that are not found by their name, or that do not give what the key unit gives."""
    wrong = []
    for column, unit in zip(columns, units, strict=True):
        si_unit = parse_unit(unit).si_text
        read_unit = unit_or_none(column.unit_text(si_unit) or "?")
        if not (column.header.match_rank("reading") and read_unit and read_unit.same_as(parse_unit(unit))):
            wrong.append(f"{column.header.text}|{unit}")
    return "; ".join(wrong)


@pytest.mark.slow
@pytest.mark.parametrize("style", [*ANNOUNCED, "{} {}", "{}_{}"])
def test_every_unit_in_every_style_of_header(style):
    units = UNITS
    if style not in ANNOUNCED:
        units = [unit for unit in UNITS if len(unit) > 1 and unit not in SUBSCRIPTS]
    headers = [parse_header(style.format("reading", unit)) for unit in units]
    columns = [Column(number=1, header=header, load_cells=lambda: [2.0]) for header in headers]
    assert misread(columns, units) == ""


@pytest.mark.slow
@pytest.mark.parametrize("style", ["{}", "[{}]", "({})", "in {}", "/{}"])
def test_every_unit_in_a_row_of_units(tmp_path, style):
    runs = table(tmp_path, ["reading"] * len(UNITS), [style.format(unit) for unit in UNITS], [2] * len(UNITS))
    assert misread(runs.columns, UNITS) == ""


@pytest.mark.parametrize(
    ("rows", "si_unit", "expected"),
    [
        ([["dp", "x"], ["in H2O", "in mm"]], "Pa", 2 * 249.0889),
        ([["x", "dp"], ["in mm", "in H2O"]], "m", 0.002),
        ([["F", "p"], ["kN", "ksi"]], "N", 2000),
        ([["cp, kJ/(kg K)", "x"]], "J/(kg K)", 2000),
        ([["cp, kJ/(kg K)", "x"]], None, 2000),
        ([["coefficient, h/(W m-2 K-1)", "x"]], None, 2),
        ([["k_W_mK", "x"]], None, 2),
        ([["Channel 1 Min. (V)", "x"]], None, 2),
        ([["area, A/(cm2)", "x"]], None, 2e-4),
        ([["length, L (mm)", "x"]], None, 0.002),
        ([["mass loss, dm/g", "x"]], None, 0.002),
    ],
)
def test_the_value_under_a_header(tmp_path, rows, si_unit, expected):
    runs = table(tmp_path, *rows, [2, 2])
    converted = convert_column(runs, runs.columns[0], None, si_unit)
    assert (converted.values.item(), converted.findings) == (approx(expected), [])


@pytest.mark.parametrize("style", [*ANNOUNCED, "{} {}", "{}_{}", "row"])
@pytest.mark.parametrize(
    ("form", "cell", "seconds"),
    [("hhmm", "0930", 34200), ("HH.MM", "9.30", 34200), ("hh:mm", "9:30", 34200), ("mm:ss", "9:30", 570)],
)
def test_a_clock_format_stands_for_a_unit(tmp_path, style, form, cell, seconds):
    header = [[style.format("start", form), "x"]]
    if style == "row":
        header = [["start", "x"], [form, ""]]
    runs = table(tmp_path, *header, [cell, 1.5])
    assert convert_column(runs, runs.column("start"), None, "s").values.tolist() == [seconds]


@pytest.mark.parametrize("text", ["density (water)", "density water", "x_point", "D_in", "D in", "V_cal", "T_d"])
def test_a_word_that_pint_knows_is_not_a_unit(text):
    header = parse_header(text)
    assert (header.unit, header.suffix_splits, header.other_splits) == (None, (), ())


@pytest.mark.parametrize(("header", "unit", "in_si"), [("F (kN)", "kN", 2000), ("F_kN", "kN", 2000)])
def test_a_helper_in_a_less_usual_unit_stays_as_written_with_a_warning(tmp_path, header, unit, in_si):
    runs = table(tmp_path, [header, "x"], [2, 2])
    as_written = convert_column(runs, runs.columns[0], None, None)
    assert (as_written.values.item(), f'unit = "{unit}"' in as_written.findings[0].message) == (2, True)
    for stated_unit, expected in [(unit, in_si), ("", 2)]:
        converted = convert_column(runs, runs.columns[0], stated_unit, None)
        assert (converted.values.item(), converted.findings) == (approx(expected), [])
