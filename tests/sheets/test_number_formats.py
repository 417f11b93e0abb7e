"""A number is read as its format shows it, in every file format."""

import pytest
import xlsxwriter
import xlwt
from odf import number, opendocument, style, table, text
from pytest import approx

from colburn.sheets.conversion import convert_column
from colburn.sheets.options import SheetOptions
from colburn.sheets.reader import read_table

DAY = 86400
SECONDS = [90, 5400, 7200, 700_000]
EXCEL_FORMATS = pytest.mark.parametrize("extension", ["xlsx", "xls"])


def write_excel(path, header, values, number_formats):
    """Write one column for each format, which is a code or the number of a built-in format."""
    if path.suffix == ".xlsx":
        book = xlsxwriter.Workbook(path)
        sheet = book.add_worksheet()
        styles = [book.add_format({"num_format": code}) for code in number_formats]
    else:
        book = xlwt.Workbook()
        sheet = book.add_sheet("runs")
        styles = [xlwt.easyxf(num_format_str=str(code)) for code in number_formats]
        # xlwt has no public way to use a built-in format that it does not know.
        book._Workbook__styles._num_formats |= {str(code): code for code in number_formats if isinstance(code, int)}
    for column, cell_style in enumerate(styles):
        sheet.write(0, column, header)
        for row, value in enumerate(values, start=1):
            sheet.write(row, column, value, cell_style)
    if path.suffix == ".xlsx":
        book.close()
    else:
        book.save(path)


def converted(path, si_unit):
    runs = read_table(path, SheetOptions(header_row=1))
    return [convert_column(runs, column, None, si_unit) for column in runs.columns]


@EXCEL_FORMATS
def test_built_in_east_asian_and_thai_dates_and_times(tmp_path, extension):
    # The numbers are those of ECMA-376, part 1, 18.8.30. Day 46027 is 5 January 2026, day 20458 since 1970.
    built_in = [*range(27, 37), *range(50, 59), *range(71, 82)]
    write_excel(dates := tmp_path / f"dates.{extension}", "start", [46027.375, 46028.5], built_in)
    stamps = [next(iter(column.times.seconds().values())).tolist() for column in converted(dates, None)]
    assert stamps == [[20458.375 * DAY, 20459.5 * DAY]] * len(built_in)
    write_excel(times := tmp_path / f"times.{extension}", "start", [0.375, 0.5], built_in)
    assert [column.values.tolist() for column in converted(times, "s")] == [[9 * 3600, 12 * 3600]] * len(built_in)


@EXCEL_FORMATS
def test_built_in_thai_percentages_and_numbers(tmp_path, extension):
    write_excel(path := tmp_path / f"a.{extension}", "humidity [%]", [0.4, 0.5], [67, 68, 59, 60])
    assert [column.values[0] for column in converted(path, "")] == approx([0.4, 0.4, 0.004, 0.004])


@EXCEL_FORMATS
@pytest.mark.parametrize("header", ["duration", "duration [min]", "duration [s]", "duration [h]", "duration [mm:ss]"])
def test_elapsed_time_formats(tmp_path, extension, header):
    codes = ["[mm]", "[m]", "[MM]", "[mmm]", "[mm]:ss", "[ss]", "[s].00", "[h]", "[hh]:mm", "[Red][mm]", "[$-409][m]"]
    codes += ['[mm]" min"', '"day;"[mm]', r"[m]\ \m\i\n", "[mm]_);[Red]-[mm]", '[=0]"-";[mm]', "[นน]"]
    write_excel(path := tmp_path / f"a.{extension}", header, [seconds / DAY for seconds in SECONDS], codes)
    assert [column.values.tolist() for column in converted(path, "s")] == [SECONDS] * len(codes)


@EXCEL_FORMATS
def test_a_unit_in_a_number_format_is_not_a_time(tmp_path, extension):
    codes = ['0.0" min"', "0.00 mm", "0.0 m/s", r"0\ \h", "[Magenta]0.0", "0.0E+00", 'General" days"', "#,##0;[mm]"]
    write_excel(path := tmp_path / f"a.{extension}", "x", [0.5, 1.5], codes)
    assert [column.values.tolist() for column in converted(path, "")] == [[0.5, 1.5]] * len(codes)


@pytest.mark.parametrize("header", ["duration [min]", "duration [mm:ss]"])
@pytest.mark.parametrize("value_type", ["time", "float"])
@pytest.mark.parametrize("styled", ["cell", "column"])
def test_elapsed_minutes_in_an_ods_file(tmp_path, header, value_type, styled):
    book = opendocument.OpenDocumentSpreadsheet()
    minutes = number.TimeStyle(name="minutes", truncateonoverflow="false")
    minutes.addElement(number.Minutes())
    book.styles.addElement(minutes)
    book.styles.addElement(style.Style(name="parent", family="table-cell", datastylename="minutes"))
    book.automaticstyles.addElement(style.Style(name="elapsed", family="table-cell", parentstylename="parent"))
    sheet = table.Table(name="runs")
    book.spreadsheet.addElement(sheet)
    cells = [table.TableCell(valuetype="string")]
    cells[0].addElement(text.P(text=header))
    for seconds in (5400, 7200):
        stored = {"time": {"timevalue": f"P0Y0M0DT0H0M{seconds}S"}, "float": {"value": seconds / DAY}}
        cells.append(table.TableCell(valuetype=value_type, **stored[value_type]))
        if styled == "cell":
            cells[-1].setAttribute("stylename", "elapsed")
    if styled == "column":
        sheet.addElement(table.TableColumn(defaultcellstylename="elapsed"))
    for cell in cells:
        sheet.addElement(row := table.TableRow())
        row.addElement(cell)
    book.save(str(tmp_path / "a.ods"))
    assert converted(tmp_path / "a.ods", "s")[0].values.tolist() == [5400, 7200]
