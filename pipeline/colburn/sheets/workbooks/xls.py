"""Excel's older .xls, by xlrd."""

import datetime
import io
from functools import partial

import xlrd

from colburn.sheets.cells import Cell
from colburn.sheets.grid import Area
from colburn.sheets.workbooks.worksheet import EPOCH, Book, Worksheet, shown


def open_xls(data: bytes) -> Book:
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
    )
    states = zip(book.sheet_names(), book._sheet_visibility, strict=True)
    return Book({name: state == 0 for name, state in states}, partial(_read, book))


def _read(book: xlrd.Book, name: str) -> Worksheet:
    source, sheet = book.sheet_by_name(name), Worksheet()
    for line, row in enumerate(source.get_rows(), start=1):
        for column, cell in enumerate(row, start=1):
            if (value := _cell(book, cell)) != "":
                sheet.rows[line][column] = value
    sheet.hidden = {row + 1 for row, info in source.rowinfo_map.items() if info.hidden}
    sheet.merged = [
        Area(top=top + 1, left=left + 1, bottom=low, right=right) for top, low, left, right in source.merged_cells
    ]
    return sheet


def _cell(book: xlrd.Book, cell: xlrd.sheet.Cell) -> Cell:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#N/A")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        epoch = datetime.datetime(1904, 1, 1) if book.datemode else EPOCH
        return shown(float(cell.value), (style and style.format_str) or "", epoch)
    return str(cell.value).strip()
