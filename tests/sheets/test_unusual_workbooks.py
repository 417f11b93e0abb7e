"""A workbook is read whatever another program wrote around its cells."""

import io
import re
import struct
import zipfile

import pytest
import xlsxwriter
import xlwt

from colburn import InputError
from colburn.sheets.conversion import convert_column
from colburn.sheets.options import SheetOptions
from colburn.sheets.reader import read_table

SHEET, STYLES, BOOK, STRINGS = "xl/worksheets/sheet1.xml", "xl/styles.xml", "xl/workbook.xml", "xl/sharedStrings.xml"
CELLS = [["1", "2"], ["2%", "3.5%"], ["2026-01-05 12:00:00", "2026-01-06 00:00:00"], ["90:00.000", "45:00.000"]]


def xlsx(path, *changes, header="a", **options):
    """Write numbers, percentages, dates and durations. A change is a part's name, a pattern and its replacement."""
    with xlsxwriter.Workbook(buffer := io.BytesIO(), options) as book:
        sheet = book.add_worksheet("runs")
        sheet.write_row(0, 0, [header, "b", "c", "d"])
        formats = [book.add_format({"num_format": code}) for code in ("General", "0.0%", "yyyy-mm-dd", "[mm]")]
        for row, values in enumerate([(1, 0.02, 46027.5, 1 / 16), (2, 0.035, 46028, 1 / 32)], start=1):
            for column, value in enumerate(values):
                sheet.write(row, column, value, formats[column])
    with zipfile.ZipFile(buffer) as source, zipfile.ZipFile(path / "a.xlsx", "w") as target:
        for name in source.namelist():
            xml = source.read(name).decode()
            for part, pattern, replacement in changes:
                if part == name:
                    xml, count = re.subn(pattern, replacement, xml, flags=re.DOTALL)
                    assert count, pattern
            target.writestr(name, xml)
    return read_table(path / "a.xlsx", SheetOptions(), ["a", "b"])


MAIN, STRICT = "schemas.openxmlformats.org/spreadsheetml/2006/main", "purl.oclc.org/ooxml/spreadsheetml/main"
ODDITIES = {
    "font family": [(STYLES, '<family val="2"/>', '<family val="34"/>')],
    "colour": [(STYLES, '<color theme="1"/>', '<color rgb="red"/>')],
    "empty fill": [(STYLES, "<fill>.*?</fill>", "<fill/>")],
    "unknown attribute": [(STYLES, "<xf ", '<xf xxid="1" ')],
    "font name that is not XML": [(STYLES, "Calibri", "Black & White")],
    "paper": [(SHEET, "</worksheet>", '<pageSetup orientation="Landscape" scale="90.5%"/></worksheet>')],
    "page header that is not XML": [(SHEET, "</worksheet>", "<headerFooter>&CPage &P</headerFooter></worksheet>")],
    "margins": [(SHEET, 'left="0.7"', 'left="0,7"')],
    "view": [(SHEET, "<sheetView ", '<sheetView view="print" zoom="9" ')],
    "filter": [(SHEET, "</sheetData>", '</sheetData><autoFilter ref="A1:"/>')],
    "merged range": [(SHEET, "</sheetData>", '</sheetData><mergeCells><mergeCell ref="#REF!"/></mergeCells>')],
    "dimension": [(SHEET, 'ref="A1:D3"', 'ref=""')],
    "print titles": [
        (
            BOOK,
            "</sheets>",
            '</sheets><definedNames><definedName name="_xlnm.Print_Titles" localSheetId="0">#N/A</definedName>'
            "</definedNames>",
        )
    ],
    "window": [(BOOK, "<workbookView ", '<workbookView WindowWidth="1" ')],
    "properties": [("docProps/core.xml", r"\d{4}-\d\d-\d\dT", "yesterday")],
    "no addresses": [(SHEET, r' r="\w+"', "")],
    "strict": [(part, MAIN, STRICT) for part in (SHEET, STYLES, BOOK, STRINGS)],
    "prefixes": [(SHEET, r"<(/?)(?=\w)", r"<\1x:"), (SHEET, "xmlns=", "xmlns:x=")],
    "absolute paths": [("xl/_rels/workbook.xml.rels", 'Target="', 'Target="/XL/')],
    "ISO dates": [
        (SHEET, "><v>46027.5", ' t="d"><v>2026-01-05T12:00:00'),
        (SHEET, "><v>46028", ' t="d"><v>2026-01-06'),
    ],
    "1904": [(BOOK, "<workbookPr ", '<workbookPr date1904="1" '), (SHEET, "46027", "44565"), (SHEET, "46028", "44566")],
}


@pytest.mark.parametrize("oddity", ODDITIES)
def test_the_cells_keep_their_formats(tmp_path, oddity):
    runs = xlsx(tmp_path, *ODDITIES[oddity])
    assert ([column.texts for column in runs.columns], runs.findings) == (CELLS, [])


@pytest.mark.parametrize(
    "damage", [(STYLES, "<cellXfs.*", ""), (STYLES, "<numFmts.*</numFmts>", ""), (STYLES, ".+", "")]
)
def test_formats_that_are_lost_give_a_warning(tmp_path, damage):
    runs = xlsx(tmp_path, damage)
    assert runs.column("a").texts == CELLS[0]
    assert [(found.severity, "format of a number" in found.message) for found in runs.findings] == [("warning", True)]


def test_a_worksheet_that_ends_among_its_rows_is_refused(tmp_path):
    with pytest.raises(InputError, match="damaged"):
        xlsx(tmp_path, (SHEET, '<row r="3".*', ""))


@pytest.mark.parametrize("inline", [False, True])
@pytest.mark.parametrize(
    ("header", "as_stored"),
    [("U\r\n[m/s]", "U_x000D_\n[m/s]"), ("U\v[m/s]", "U_x000B_[m/s]"), ("U_x0041_ [m/s]", "U_x005F_x0041_ [m/s]")],
)
def test_an_escaped_header_is_found_as_shown_and_as_stored(tmp_path, header, as_stored, inline):
    runs = xlsx(tmp_path, header=header, constant_memory=inline)
    assert runs.columns[0].header.text == header
    for name in (header, as_stored, as_stored.partition("[")[0].strip()):
        assert convert_column(runs, runs.column(name), None, "m/s").values.tolist() == [1, 2]


def test_rich_text_with_a_phonetic_guide_and_an_escaped_pair(tmp_path):
    pieces = '<r><rPr><family val="34"/></rPr><t>温度</t></r><r><t>_xD835__xDF03_</t></r><rPh><t>オンド</t></rPh>'
    assert xlsx(tmp_path, (STRINGS, "<t>c</t>", pieces)).columns[2].header.text == "温度\U0001d703"


def test_an_xls_file_whose_styles_xlrd_rejects_is_read_with_a_warning(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("runs")
    for row, cells in enumerate([("a", "b"), (1, 46027.5), (2, 46028)]):
        for column, code in enumerate(["General", "yyyy-mm-dd"]):
            sheet.write(row, column, cells[column], xlwt.easyxf(num_format_str=code))
    book.save(buffer := io.BytesIO())
    font, palette = struct.pack("<HH", 0x31, 21), struct.pack("<HH", 0x92, 21)  # a record's type and length
    (tmp_path / "a.xls").write_bytes(buffer.getvalue().replace(font, palette, 1))
    runs = read_table(tmp_path / "a.xls", SheetOptions())
    assert runs.column("b").texts == CELLS[2]
    assert "only its values" in runs.findings[0].message


def test_a_worksheet_by_its_number_among_charts(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=first!$A$2:$A$3"})
        book.add_chartsheet("chart").set_chart(chart)
        for name in ("first", "second"):
            book.add_worksheet(name).write_column(0, 0, ["a", 1, 2])
    titles = [read_table(tmp_path / "a.xlsx", SheetOptions(worksheet=number)).titles[0] for number in (1, 2, 3)]
    assert titles == ["first", "first", "second"]


def test_a_hidden_worksheet_is_read_with_a_warning_if_no_other_has_the_columns(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        book.add_worksheet("cover").write_column(0, 0, ["year", 2026])
        sheet = book.add_worksheet("runs")
        sheet.write_row(0, 0, ["a", "b"])
        sheet.write_row(1, 0, [1, 2])
        sheet.hide()
    runs = read_table(tmp_path / "a.xlsx", SheetOptions(), ["a", "b"])
    assert (runs.column("b").texts, 'worksheet = "runs"' in runs.findings[0].message) == (["2"], True)
    assert read_table(tmp_path / "a.xlsx", SheetOptions(worksheet="runs"), ["a", "b"]).findings == []
