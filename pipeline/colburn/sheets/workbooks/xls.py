"""Read Excel's older .xls files with xlrd."""

import io
from functools import partial

import xlrd

from colburn.sheets.cells import Cell
from colburn.sheets.grid import CellRange
from colburn.sheets.workbooks.number_formats import BUILT_IN_FORMATS, EPOCH, MAC_EPOCH, apply_number_format
from colburn.sheets.workbooks.worksheet import WorkbookFile, Worksheet

_VISIBLE = 0  # xlrd's code for a worksheet that is not hidden


def open_xls(data: bytes) -> WorkbookFile:
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
    )
    states = zip(book.sheet_names(), book._sheet_visibility, strict=True)
    return WorkbookFile({name: state == _VISIBLE for name, state in states}, partial(_read_worksheet, book))


def _read_worksheet(book: xlrd.Book, name: str) -> Worksheet:
    source = book.sheet_by_name(name)
    sheet = Worksheet()
    for line, row in enumerate(source.get_rows(), start=1):
        for column, cell in enumerate(row, start=1):
            value = _cell_value(book, cell)
            if value != "":
                sheet.rows[line][column] = value
    sheet.hidden_lines = {index + 1 for index, row_info in source.rowinfo_map.items() if row_info.hidden}
    for top, bottom, left, right in source.merged_cells:  # counted from 0, with the ends excluded
        sheet.merged_ranges.append(CellRange(top=top + 1, left=left + 1, bottom=bottom, right=right))
    return sheet


def _cell_value(book: xlrd.Book, cell: xlrd.sheet.Cell) -> Cell:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#N/A")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return str(cell.value).strip()
    format_id = book.xf_list[cell.xf_index].format_key
    number_format = BUILT_IN_FORMATS.get(format_id, "")
    if format_id in book.format_map:
        number_format = book.format_map[format_id].format_str or number_format
    epoch = MAC_EPOCH if book.datemode else EPOCH
    return apply_number_format(float(cell.value), number_format, epoch)
