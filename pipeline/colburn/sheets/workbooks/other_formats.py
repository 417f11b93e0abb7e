"""Read any other workbook, such as .xlsb, with calamine. It gives the cells' values but not their formats."""

import datetime
import io
from functools import partial

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from colburn.sheets.cells import Cell
from colburn.sheets.workbooks.number_formats import format_duration
from colburn.sheets.workbooks.worksheet import WorkbookFile, Worksheet


def open_values_only(data: bytes) -> WorkbookFile:
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    is_visible = {sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in book.sheets_metadata}
    return WorkbookFile(is_visible, partial(_read_worksheet, book))


def _read_worksheet(book: CalamineWorkbook, name: str) -> Worksheet:
    sheet = Worksheet(has_values_only=True)
    for line, row in enumerate(book.get_sheet_by_name(name).to_python(skip_empty_area=False), start=1):
        sheet.rows[line] = {column: _cell_value(value) for column, value in enumerate(row, start=1) if value != ""}
    return sheet


def _cell_value(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, datetime.timedelta):
        return format_duration(value.total_seconds())
    if type(value) is datetime.date:  # calamine returns midnight as a date with no time
        return f"{value} 00:00:00"
    return str(value).strip()
