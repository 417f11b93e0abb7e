"""Read OpenDocument's .ods files. Their XML states what each cell holds, so no spreadsheet library is needed."""

import re
import zipfile
from functools import partial
from itertools import product
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from colburn.base import limits
from colburn.base.errors import InputError
from colburn.sheets.cells import UNCALCULATED, Cell
from colburn.sheets.grid import CellRange
from colburn.sheets.times import DAY
from colburn.sheets.workbooks.worksheet import (
    WorkbookFile,
    Worksheet,
    apply_number_format,
    check_unpacked_size,
    format_duration,
)

# XML namespaces
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"

_NUMBER_FORMAT_BY_VALUE_TYPE = {"float": "", "currency": "", "percentage": "0%"}
_ERROR_TEXT = re.compile(r"#N/A|#[A-Z/0]+[!?]|Err:\d+")
_ISO_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?")
_MAX_DURATION_SECONDS = 3e7  # about a year; a longer time may be a date


def open_ods(archive: zipfile.ZipFile) -> WorkbookFile:
    check_unpacked_size(archive.getinfo("content.xml").file_size)
    root = ElementTree.fromstring(archive.read("content.xml"))
    hidden_styles = set()
    for style in root.iter(f"{_STYLE}style"):
        if any(properties.get(f"{_TABLE}display") == "false" for properties in style):
            hidden_styles.add(style.get(f"{_STYLE}name"))
    tables = {table.get(f"{_TABLE}name", ""): table for table in root.iter(f"{_TABLE}table")}
    is_visible = {name: table.get(f"{_TABLE}style-name", "") not in hidden_styles for name, table in tables.items()}
    return WorkbookFile(is_visible, partial(_read_worksheet, tables))


def _count(element: Element, attribute: str) -> int:
    """Return how many rows or columns an element is repeated in, or spans."""
    return int(element.get(f"{_TABLE}number-{attribute}", 1))


def _read_worksheet(tables: dict[str, Element], name: str) -> Worksheet:
    sheet = Worksheet()
    line = 1
    cell_count = 0
    for row in tables[name].iter(f"{_TABLE}table-row"):
        lines = range(line, line + _count(row, "rows-repeated"))
        column = 1
        for cell in row:
            columns = range(column, column + _count(cell, "columns-repeated"))
            value = _cell_value(cell)
            if value != "":
                cell_count += len(lines) * len(columns)
                if cell_count > limits.WORKBOOK_CELLS:
                    raise InputError(f"the worksheet has more cells than the limit, {limits.WORKBOOK_CELLS:,}.")
                for repeated_line, repeated_column in product(lines, columns):
                    sheet.rows[repeated_line][repeated_column] = value
                height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                if height * width > 1:
                    merged = CellRange(top=line, left=column, bottom=line + height - 1, right=column + width - 1)
                    sheet.merged_ranges.append(merged)
            column = columns.stop
        if row.get(f"{_TABLE}visibility", "visible") != "visible" and line in sheet.rows:
            sheet.hidden_lines.update(lines)
        line = lines.stop
    return sheet


def _cell_value(cell: Element) -> Cell:
    if cell.tag != f"{_TABLE}table-cell":  # it is covered by a merged cell
        return ""
    value_type = cell.get(f"{_OFFICE}value-type")
    text = "\n".join(map(_element_text, cell.findall(f"{_TEXT}p"))).strip()
    if cell.get(f"{_CALC}value-type") == "error" or _ERROR_TEXT.fullmatch(text):
        if text.startswith("#"):
            return text
        return "#ERROR!"
    if value_type in _NUMBER_FORMAT_BY_VALUE_TYPE:
        if number := cell.get(f"{_OFFICE}value"):
            return apply_number_format(float(number), _NUMBER_FORMAT_BY_VALUE_TYPE[value_type])
    elif value_type == "time":
        if duration := _ISO_DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", "")):
            return _time_value(duration)
    elif value_type == "date":
        return _date_value(cell.get(f"{_OFFICE}date-value", ""))
    elif value_type is None and not text and cell.get(f"{_TABLE}formula"):
        return UNCALCULATED
    return text


def _time_value(duration: re.Match[str]) -> Cell:
    days, hours, minutes, seconds = (float(part or 0) for part in duration.groups())
    total_seconds = sum([days * DAY, hours * 3600, minutes * 60, seconds])
    if total_seconds > _MAX_DURATION_SECONDS:
        return apply_number_format(total_seconds / DAY, "h")
    return format_duration(total_seconds)


def _date_value(iso_date: str) -> str:
    if "T" in iso_date:
        return iso_date.replace("T", " ")
    return f"{iso_date} 00:00:00"


def _element_text(element: Element) -> str:
    """Return the text in an element. Repeated spaces, tabs and line breaks are empty child elements."""
    text = element.text or ""
    for child in element:
        text += _element_text(child) or " "
        text += child.tail or ""
    return text
