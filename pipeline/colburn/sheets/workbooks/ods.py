"""Read OpenDocument's .ods files. Their XML states what each cell holds, so no spreadsheet library is needed."""

import re
import zipfile
from contextlib import suppress
from functools import partial
from itertools import chain, product
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from colburn.base import limits
from colburn.base.errors import InputError
from colburn.sheets.cells import UNCALCULATED, Cell
from colburn.sheets.grid import CellRange
from colburn.sheets.times import DAY
from colburn.sheets.workbooks.number_formats import apply_number_format, format_iso_date
from colburn.sheets.workbooks.worksheet import WorkbookFile, Worksheet, check_unpacked_size

# XML namespaces
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_NUMBER = "{urn:oasis:names:tc:opendocument:xmlns:datastyle:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"

_TIME_CODE_BY_TAG = {f"{_NUMBER}hours": "h", f"{_NUMBER}minutes": "mm", f"{_NUMBER}seconds": "ss"}
_ERROR_TEXT = re.compile(r"#N/A|#[A-Z/0]+[!?]|Err:\d+")
_ISO_DURATION = re.compile(r"P(?:0+Y)?(?:0+M)?(?:(\d+)D)?T?(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?")


def open_ods(archive: zipfile.ZipFile) -> WorkbookFile:
    check_unpacked_size(archive.getinfo("content.xml").file_size)
    root = ElementTree.fromstring(archive.read("content.xml"))
    hidden_styles = set()
    for style in root.iter(f"{_STYLE}style"):
        if any(properties.get(f"{_TABLE}display") == "false" for properties in style):
            hidden_styles.add(style.get(f"{_STYLE}name"))
    tables = {table.get(f"{_TABLE}name", ""): table for table in root.iter(f"{_TABLE}table")}
    is_visible = {name: table.get(f"{_TABLE}style-name", "") not in hidden_styles for name, table in tables.items()}
    return WorkbookFile(is_visible, partial(_read_worksheet, tables, _time_formats([*_named_styles(archive), root])))


def _named_styles(archive: zipfile.ZipFile) -> list[Element]:
    """Return the document that holds the named styles, if it can be read. The cells state their types without it."""
    with suppress(KeyError, ElementTree.ParseError):
        check_unpacked_size(archive.getinfo("styles.xml").file_size)
        return [ElementTree.fromstring(archive.read("styles.xml"))]
    return []


def _time_formats(documents: list[Element]) -> dict[str | None, str]:
    """Return the cell styles that show a time, each with its format as Excel writes it, such as [mm]:ss."""
    format_by_data_style = {}
    for data_style in chain.from_iterable(document.iter(f"{_NUMBER}time-style") for document in documents):
        codes = [_TIME_CODE_BY_TAG[part.tag] for part in data_style if part.tag in _TIME_CODE_BY_TAG] or ["h"]
        if data_style.get(f"{_NUMBER}truncate-on-overflow") == "false":
            codes[0] = f"[{codes[0]}]"
        format_by_data_style[data_style.get(f"{_STYLE}name")] = ":".join(codes)
    formats: dict[str | None, str] = {}
    for style in chain.from_iterable(document.iter(f"{_STYLE}style") for document in documents):
        time_format = formats.get(style.get(f"{_STYLE}parent-style-name"))
        if data_style_name := style.get(f"{_STYLE}data-style-name"):
            time_format = format_by_data_style.get(data_style_name)
        if time_format:
            formats[style.get(f"{_STYLE}name", "")] = time_format
    return formats


def _column_styles(table: Element) -> dict[int, str | None]:
    """Return the style that each column gives to its cells that have none."""
    styles: list[str | None] = []
    for column in table.iter(f"{_TABLE}table-column"):
        count = min(_count(column, "columns-repeated"), limits.COLUMNS - len(styles))
        styles += [column.get(f"{_TABLE}default-cell-style-name")] * count
    return dict(enumerate(styles, start=1))


def _count(element: Element, attribute: str) -> int:
    """Return how many rows or columns an element is repeated in, or spans."""
    return int(element.get(f"{_TABLE}number-{attribute}", 1))


def _read_worksheet(tables: dict[str, Element], time_formats: dict[str | None, str], name: str) -> Worksheet:
    sheet = Worksheet()
    column_styles = _column_styles(tables[name])
    line = 1
    cell_count = 0
    for row in tables[name].iter(f"{_TABLE}table-row"):
        lines = range(line, line + _count(row, "rows-repeated"))
        column = 1
        for cell in row:
            columns = range(column, column + _count(cell, "columns-repeated"))
            style = cell.get(f"{_TABLE}style-name") or row.get(f"{_TABLE}default-cell-style-name")
            value = _cell_value(cell, time_formats.get(style or column_styles.get(column), ""))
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


def _cell_value(cell: Element, time_format: str) -> Cell:
    """Return what a cell shows. ``time_format`` is empty unless the cell's style is that of a time."""
    if cell.tag != f"{_TABLE}table-cell":  # it is covered by a merged cell
        return ""
    text = "\n".join(map(_element_text, cell.findall(f"{_TEXT}p"))).strip()
    if cell.get(f"{_CALC}value-type") == "error" or _ERROR_TEXT.fullmatch(text):
        if text.startswith("#"):
            return text
        return "#ERROR!"
    number = cell.get(f"{_OFFICE}value")
    match cell.get(f"{_OFFICE}value-type"):
        case "percentage" if number:
            return apply_number_format(float(number), "0%")
        case "float" | "currency" | None if number:
            return apply_number_format(float(number), time_format)
        case "time" if duration := _ISO_DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", "")):
            return apply_number_format(_days(duration), time_format or "h")
        case "date":
            return format_iso_date(cell.get(f"{_OFFICE}date-value", ""))
        case "boolean":
            return str(cell.get(f"{_OFFICE}boolean-value", "").lower() in ("true", "1"))
        case None if not text and cell.get(f"{_TABLE}formula"):
            return UNCALCULATED
    return text or cell.get(f"{_OFFICE}string-value", "").strip()


def _days(duration: re.Match[str]) -> float:
    days, hours, minutes, seconds = (float(part or 0) for part in duration.groups())
    return days + (hours * 3600 + minutes * 60 + seconds) / DAY


def _element_text(element: Element) -> str:
    """Return the text in an element. Repeated spaces, tabs and line breaks are empty child elements."""
    text = element.text or ""
    for child in element:
        text += _element_text(child) or " "
        text += child.tail or ""
    return text
