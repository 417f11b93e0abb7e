"""Cells are read as a spreadsheet program shows them. The files are written and read by different libraries."""

import datetime
import io

import openpyxl
import pytest
import xlsxwriter
import xlwt
from odf import opendocument, style, table, text
from pytest import approx

from colburn.sheets.conversion import convert_column
from colburn.sheets.options import SheetOptions
from colburn.sheets.reader import read_table

EACH_FILE_FORMAT = pytest.mark.parametrize("extension", ["xlsx", "xls", "ods"])
NUMBER_FORMATS = {"percentage": "0.0%", "time": "[h]:mm:ss", "float": "General"}


def _write_xlsx(path, sheets, hidden_row, merged):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if merged:
                sheet.merge_range(1, 0, 2, 0, "")
            for i, row in enumerate(rows):
                sheet.set_row(i, options={"hidden": i + 1 == hidden_row})
                for j, (kind, value) in enumerate(row):
                    if kind == "error":
                        sheet.write_formula(i, j, "=NA()", None, value)
                    elif kind:
                        sheet.write(i, j, value, book.add_format({"num_format": NUMBER_FORMATS.get(kind, "General")}))
            if name == "hidden":
                sheet.hide()
            else:
                sheet.activate()


def _write_xls(path, sheets, hidden_row, merged):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        sheet.visibility = int(name == "hidden")
        if merged:
            sheet.merge(1, 2, 0, 0)
        for i, row in enumerate(rows):
            sheet.row(i).hidden = i + 1 == hidden_row
            for j, (kind, value) in enumerate(row):
                if kind == "error":
                    sheet.row(i).set_cell_error(j, "#N/A!")
                elif kind:
                    sheet.write(i, j, value, xlwt.easyxf(num_format_str=NUMBER_FORMATS.get(kind, "General")))
    book.save(path)


def _write_ods(path, sheets, hidden_row, merged):
    book = opendocument.OpenDocumentSpreadsheet()
    hidden_style = style.Style(name="hidden_style", family="table")
    hidden_style.addElement(style.TableProperties(display="false"))
    book.automaticstyles.addElement(hidden_style)
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        if name == "hidden":
            sheet.setAttribute("stylename", hidden_style)
        book.spreadsheet.addElement(sheet)
        for i, row in enumerate(rows):
            visibility = "collapse" if i + 1 == hidden_row else "visible"
            line = table.TableRow(visibility=visibility)
            sheet.addElement(line)
            for j, (kind, value) in enumerate(row):
                cell = _ods_cell(kind, value, spans_two_rows=merged and (i, j) == (1, 0))
                cell.addElement(text.P(text=str(value)))
                line.addElement(cell)
    book.save(str(path))


def _ods_cell(kind, value, spans_two_rows):
    if not kind:
        return table.CoveredTableCell()
    attributes = {}
    if spans_two_rows:
        attributes["numberrowsspanned"] = 2
    if kind == "time":
        attributes |= {"valuetype": kind, "timevalue": f"PT{value * 24:g}H00M00S"}
    elif kind in NUMBER_FORMATS:
        attributes |= {"valuetype": kind, "value": value}
    return table.TableCell(**attributes)


def _with_kind(cell):
    if isinstance(cell, tuple):
        return cell
    return "float", cell


def read(tmp_path, extension, rows, hidden_row=0, merged=False, other_worksheets=()):
    """Write a workbook with the columns a and b, and read it. A cell in ``rows`` is a number or (kind, value)."""
    typed_rows = [list(map(_with_kind, row)) for row in rows]
    header = [("string", "a"), ("string", "b")]
    sheets = {name: [header, *typed_rows, *typed_rows] for name in other_worksheets} | {"runs": [header, *typed_rows]}
    write = {"xlsx": _write_xlsx, "xls": _write_xls, "ods": _write_ods}[extension]
    write(tmp_path / f"a.{extension}", sheets, hidden_row, merged)
    return read_table(tmp_path / f"a.{extension}", SheetOptions(), ["a", "b"])


@EACH_FILE_FORMAT
def test_a_percentage(tmp_path, extension):
    runs = read(tmp_path, extension, [[1, ("percentage", 0.02)], [2, ("percentage", 0.035)]])
    for stated_unit in (None, "%", ""):
        assert convert_column(runs, runs.column("b"), stated_unit, "").values.tolist() == approx([0.02, 0.035])


@EACH_FILE_FORMAT
def test_a_duration_beyond_a_day(tmp_path, extension):
    runs = read(tmp_path, extension, [[1, ("time", 0.5)], [2, ("time", 1.25)]])
    assert convert_column(runs, runs.column("b"), None, "s").values.tolist() == [43200, 108000]
    assert convert_column(runs, runs.column("b"), "mm:ss", "s").values.tolist() == [
        720,
        1800,
    ]  # typed as 12:00 and 30:00


@EACH_FILE_FORMAT
def test_a_row_of_errors_is_kept_as_a_run(tmp_path, extension):
    runs = read(tmp_path, extension, [[1, 2], [("error", "#N/A")] * 2, [3, 4]])
    assert "spreadsheet's error" in runs.column("b").numbers.row_errors[1]


@EACH_FILE_FORMAT
def test_merged_cells(tmp_path, extension):
    assert read(tmp_path, extension, [[7, 1], [(None, ""), 2], [8, 3]], merged=True).column("a").texts == [
        "7",
        "7",
        "8",
    ]


@EACH_FILE_FORMAT
def test_hidden_rows_are_named_and_a_hidden_worksheet_is_skipped(tmp_path, extension):
    runs = read(tmp_path, extension, [[1, 2], [3, 4], [5, 7]], hidden_row=3, other_worksheets=["hidden"])
    assert (len(runs), [finding.code for finding in runs.findings]) == (3, ["hidden-rows"])
    assert "line 3: hidden" in runs.findings[0].message
    assert (runs.hidden_rows, runs.slice_rows(slice(1, 3)).hidden_rows) == ([1], [0])


def test_a_formula_that_was_never_calculated(tmp_path):
    rows = [["a", "b"], [1, "=A2*2"], [2, "=A3*2"]]
    with xlsxwriter.Workbook(tmp_path / "zeros.xlsx") as book:
        sheet = book.add_worksheet()
        for i, row in enumerate(rows):
            sheet.write_row(i, 0, row)
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "empty.xlsx")
    for name in ("zeros.xlsx", "empty.xlsx"):
        assert "never calculated" in read_table(tmp_path / name, SheetOptions()).column("b").numbers.row_errors[0]


def test_a_single_cell_far_away_and_a_limit_on_another_worksheet(tmp_path):
    book = openpyxl.Workbook()
    for row in (["a", "b", "t"], [1, 2, datetime.time(0, 1)], [3, 4, datetime.time(0, 2)]):
        book.active.append(row)
    book.active["B999991"] = 5
    book.create_sheet("wide")["XFD1"] = 1
    book.save(buffer := io.BytesIO())
    (tmp_path / "a.xlsx").write_bytes(buffer.getvalue())
    runs = read_table(tmp_path / "a.xlsx", SheetOptions(), ["a", "b"])
    assert (len(runs), "line 999991" in runs.findings[0].message) == (2, True)


@EACH_FILE_FORMAT
@pytest.mark.parametrize("merged_value", [7, ("string", "7")])
@pytest.mark.parametrize("beside", ["2,5", "2.5 mm", "9:30:00"])
def test_a_merged_cell_beside_readings_that_are_stored_as_text(tmp_path, extension, merged_value, beside):
    rows = [[merged_value, ("string", beside)], [(None, ""), ("string", beside)], [8, ("string", beside)]]
    assert read(tmp_path, extension, rows, merged=True).column("a").texts == ["7", "7", "8"]


@EACH_FILE_FORMAT
def test_a_merged_cell_beside_only_a_remark_is_not_another_run(tmp_path, extension):
    rows = [[7, 1], [(None, ""), ("string", "door open")], [8, 3]]
    assert read(tmp_path, extension, rows, merged=True).column("a").texts.count("7") == 1
