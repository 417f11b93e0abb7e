"""Excel's .xlsx, by openpyxl. Its public readers give either one worksheet at a time or the merged cells and hidden
rows, so the parser beneath them is used, which gives both."""

import io
import re
import zipfile
from functools import cache, partial
from typing import Any

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from colburn.sheets.cells import UNCALCULATED
from colburn.sheets.grid import Area
from colburn.sheets.workbooks.worksheet import Book, Worksheet, require_size, shown


class _Parser(WorkSheetParser):
    def parse_cell(self, element: Any) -> dict[str, Any]:
        has_formula = element.find(FORMULA_TAG) is not None and element.get("t") != "str"
        return super().parse_cell(element) | {"formula": has_formula}


def open_xlsx(data: bytes, archive: zipfile.ZipFile) -> Book:
    shared = [entry for entry in archive.infolist() if re.fullmatch(r"(xl/)?[^/]+\.xml", entry.filename)]
    require_size(sum(entry.file_size for entry in shared))
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    awaits_calculation = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")) is not None
    visible = {sheet.title: sheet.sheet_state == "visible" for sheet in book.worksheets}
    return Book(visible, partial(_read, book, archive, awaits_calculation))


def _read(book: Any, archive: zipfile.ZipFile, awaits_calculation: bool, name: str) -> Worksheet:
    source, sheet, formulas = book[name], Worksheet(), []
    require_size(archive.getinfo(source._worksheet_path).file_size)

    @cache
    def number_format(style: int) -> str:
        return ReadOnlyCell(source, 1, 1, None, style_id=style).number_format or ""

    with source._get_source() as xml:
        parser = _Parser(xml, source._shared_strings, data_only=True)
        for cell in (cell for _, cells in parser.parse() for cell in cells):
            value = UNCALCULATED if cell["formula"] and cell["value"] is None else cell["value"]
            if type(value) in (int, float):
                value = shown(float(value), number_format(cell["style_id"] or 0), book.epoch)
            elif value is None or not (value := str(value).strip()):
                continue
            sheet.rows[cell["row"]][cell["column"]] = value
            formulas += [(cell["row"], cell["column"])] if cell["formula"] else []
    if awaits_calculation and all(sheet.cell(*place) == 0 for place in formulas):  # as a program leaves them
        for line, column in formulas:
            sheet.rows[line][column] = UNCALCULATED
    sheet.hidden = {int(line) for line, row in parser.row_dimensions.items() if row.get("hidden") in ("1", "true")}
    for one in parser.merged_cells.mergeCell if parser.merged_cells else ():
        sheet.merged.append(Area(top=one.min_row, left=one.min_col, bottom=one.max_row, right=one.max_col))
    return sheet
