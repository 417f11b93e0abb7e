"""What a workbook shows is what is read. The files are written by libraries other than those that read them."""

import datetime
import io

import openpyxl
import pytest
import xlsxwriter
import xlwt
from odf import opendocument, style, table, text
from pytest import approx

from colburn.sheets.conversion import convert
from colburn.sheets.options import SheetOptions
from colburn.sheets.reader import read_table

KINDS = pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
FORMATS = {"percentage": "0.0%", "time": "[h]:mm:ss", "float": "General"}


def _xlsx(path, sheets, hidden_row, merged):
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
                        sheet.write(i, j, value, book.add_format({"num_format": FORMATS.get(kind, "General")}))
            sheet.hide() if name == "hidden" else sheet.activate()


def _xls(path, sheets, hidden_row, merged):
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
                    sheet.write(i, j, value, xlwt.easyxf(num_format_str=FORMATS.get(kind, "General")))
    book.save(path)


def _ods(path, sheets, hidden_row, merged):
    book, unseen = opendocument.OpenDocumentSpreadsheet(), style.Style(name="unseen", family="table")
    unseen.addElement(style.TableProperties(display="false"))
    book.automaticstyles.addElement(unseen)
    for name, rows in sheets.items():
        book.spreadsheet.addElement(
            sheet := table.Table(name=name, **({"stylename": unseen} if name == "hidden" else {}))
        )
        for i, row in enumerate(rows):
            sheet.addElement(line := table.TableRow(visibility="collapse" if i + 1 == hidden_row else "visible"))
            for j, (kind, value) in enumerate(row):
                keys = {"numberrowsspanned": 2} if merged and (i, j) == (1, 0) else {}
                if kind in FORMATS:
                    stored = {"timevalue": f"PT{value * 24:g}H00M00S"} if kind == "time" else {"value": value}
                    keys |= {"valuetype": kind, **stored}
                line.addElement(cell := table.TableCell(**keys) if kind else table.CoveredTableCell())
                cell.addElement(text.P(text=str(value)))
    book.save(str(path))


def read(tmp_path, kind, rows, hidden_row=0, merged=False, others=()):
    """``rows`` hold (kind, value), or plain numbers; the header is a, b."""
    typed = [[cell if isinstance(cell, tuple) else ("float", cell) for cell in row] for row in rows]
    top = [("string", "a"), ("string", "b")]
    sheets = {name: [top, *typed, *typed] for name in others} | {"runs": [top, *typed]}
    {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[kind](tmp_path / f"a.{kind}", sheets, hidden_row, merged)
    return read_table(tmp_path / f"a.{kind}", SheetOptions(), ["a", "b"])


@KINDS
def test_a_percentage(tmp_path, kind):
    found = read(tmp_path, kind, [[1, ("percentage", 0.02)], [2, ("percentage", 0.035)]])
    for stated in (None, "%", ""):
        assert convert(found, found.column("b"), stated, "").values.tolist() == approx([0.02, 0.035])


@KINDS
def test_a_duration_beyond_a_day(tmp_path, kind):
    found = read(tmp_path, kind, [[1, ("time", 0.5)], [2, ("time", 1.25)]])
    assert convert(found, found.column("b"), None, "s").values.tolist() == [43200, 108000]
    assert convert(found, found.column("b"), "mm:ss", "s").values.tolist() == [720, 1800]  # typed as 12:00 and 30:00


@KINDS
def test_a_row_of_errors_stays(tmp_path, kind):
    found = read(tmp_path, kind, [[1, 2], [("error", "#N/A")] * 2, [3, 4]])
    assert "spreadsheet's error" in found.column("b").numbers.causes[1]


@KINDS
def test_merged_cells(tmp_path, kind):
    assert read(tmp_path, kind, [[7, 1], [(None, ""), 2], [8, 3]], merged=True).column("a").texts == ["7", "7", "8"]


@KINDS
def test_hidden_rows_are_named_and_a_hidden_worksheet_is_passed_over(tmp_path, kind):
    found = read(tmp_path, kind, [[1, 2], [3, 4], [5, 7]], hidden_row=3, others=["hidden"])
    assert (len(found), [one.code for one in found.findings]) == (3, ["hidden-rows"])
    assert "line 3: hidden" in found.findings[0].message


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
        assert "never calculated" in read_table(tmp_path / name, SheetOptions()).column("b").numbers.causes[0]


def test_a_stray_cell_far_away_and_a_limit_on_another_worksheet(tmp_path):
    book = openpyxl.Workbook()
    for row in (["a", "b", "t"], [1, 2, datetime.time(0, 1)], [3, 4, datetime.time(0, 2)]):
        book.active.append(row)
    book.active["B999991"] = 5
    book.create_sheet("wide")["XFD1"] = 1
    book.save(buffer := io.BytesIO())
    (tmp_path / "a.xlsx").write_bytes(buffer.getvalue())
    found = read_table(tmp_path / "a.xlsx", SheetOptions(), ["a", "b"])
    assert (len(found), "line 999991" in found.findings[0].message) == (2, True)
