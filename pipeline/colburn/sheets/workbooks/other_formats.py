"""Any other workbook, such as .xlsb, by calamine, which gives the values and nothing of how they are shown."""

import datetime
import io
from functools import partial

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from colburn.sheets.cells import Cell
from colburn.sheets.workbooks.worksheet import Book, Worksheet, duration

_DOUBT = "only its values could be read, not its error cells, hidden rows or percentages. Save it again as .xlsx."


def open_values(data: bytes) -> Book:
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    visible = {sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in book.sheets_metadata}
    return Book(visible, partial(_read, book))


def _read(book: CalamineWorkbook, name: str) -> Worksheet:
    sheet = Worksheet(doubt=_DOUBT)
    for line, row in enumerate(book.get_sheet_by_name(name).to_python(skip_empty_area=False), start=1):
        sheet.rows[line] = {column: _cell(value) for column, value in enumerate(row, start=1) if value != ""}
    return sheet


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, datetime.timedelta):
        return duration(value.total_seconds())
    if type(value) is datetime.date:  # which is how midnight comes back
        return f"{value} 00:00:00"
    return str(value).strip()
