"""Read Excel's .xlsx files with openpyxl.

Its public readers either read one worksheet at a time, or give the merged cells and hidden rows. Its internal parser
does both, and so is used here.
"""

import io
import re
import zipfile
from functools import cache, partial
from itertools import chain
from typing import Any

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from colburn.sheets.cells import UNCALCULATED
from colburn.sheets.grid import CellRange
from colburn.sheets.workbooks.worksheet import WorkbookFile, Worksheet, apply_number_format, check_unpacked_size


class _FormulaAwareParser(WorkSheetParser):
    """A parser that also says whether each cell has a formula whose result is not text."""

    def parse_cell(self, element: Any) -> dict[str, Any]:
        has_formula = element.find(FORMULA_TAG) is not None and element.get("t") != "str"
        return super().parse_cell(element) | {"has_formula": has_formula}


def open_xlsx(data: bytes, archive: zipfile.ZipFile) -> WorkbookFile:
    shared_parts = [entry for entry in archive.infolist() if re.fullmatch(r"(xl/)?[^/]+\.xml", entry.filename)]
    check_unpacked_size(sum(entry.file_size for entry in shared_parts))
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    awaits_calculation = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")) is not None
    is_visible = {sheet.title: sheet.sheet_state == "visible" for sheet in book.worksheets}
    return WorkbookFile(is_visible, partial(_read_worksheet, book, archive, awaits_calculation))


def _read_worksheet(book: Any, archive: zipfile.ZipFile, awaits_calculation: bool, name: str) -> Worksheet:
    source = book[name]
    check_unpacked_size(archive.getinfo(source._worksheet_path).file_size)
    sheet = Worksheet()
    with source._get_source() as xml:
        parser = _FormulaAwareParser(xml, source._shared_strings, data_only=True)
        formula_cells = _read_cells(sheet, parser, source, book.epoch)
    # A program that writes formulas without calculating them stores 0 as each result.
    if awaits_calculation and all(sheet.cell(line, column) == 0 for line, column in formula_cells):
        for line, column in formula_cells:
            sheet.rows[line][column] = UNCALCULATED
    for line, attributes in parser.row_dimensions.items():
        if attributes.get("hidden") in ("1", "true"):
            sheet.hidden_lines.add(int(line))
    if parser.merged_cells:
        sheet.merged_ranges = [
            CellRange(top=merged.min_row, left=merged.min_col, bottom=merged.max_row, right=merged.max_col)
            for merged in parser.merged_cells.mergeCell
        ]
    return sheet


def _read_cells(sheet: Worksheet, parser: _FormulaAwareParser, source: Any, epoch: Any) -> list[tuple[int, int]]:
    """Add the filled cells to the worksheet. Return the line and column of those that have a formula."""

    @cache
    def number_format(style_id: int) -> str:
        return ReadOnlyCell(source, 1, 1, None, style_id=style_id).number_format or ""

    formula_cells = []
    for cell in chain.from_iterable(row for _, row in parser.parse()):
        value = cell["value"]
        if type(value) in (int, float):
            value = apply_number_format(float(value), number_format(cell["style_id"] or 0), epoch)
        elif value is not None:
            value = str(value).strip()
        elif cell["has_formula"]:
            value = UNCALCULATED
        if value is None or value == "":
            continue
        sheet.rows[cell["row"]][cell["column"]] = value
        if cell["has_formula"]:
            formula_cells.append((cell["row"], cell["column"]))
    return formula_cells
