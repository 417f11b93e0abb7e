"""OpenDocument's .ods. Its XML states what each cell holds, so it is read as it stands."""

import re
import zipfile
from functools import partial
from itertools import product
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from colburn.base import limits
from colburn.base.errors import InputError
from colburn.sheets.cells import UNCALCULATED, Cell
from colburn.sheets.grid import Area
from colburn.sheets.workbooks.worksheet import Book, Worksheet, duration, require_size, shown

_TABLE, _OFFICE, _STYLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "style", "text")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?")


def open_ods(archive: zipfile.ZipFile) -> Book:
    require_size(archive.getinfo("content.xml").file_size)
    root = ElementTree.fromstring(archive.read("content.xml"))
    hidden = {
        style.get(f"{_STYLE}name")
        for style in root.iter(f"{_STYLE}style")
        if any(part.get(f"{_TABLE}display") == "false" for part in style)
    }
    tables = {table.get(f"{_TABLE}name", ""): table for table in root.iter(f"{_TABLE}table")}
    visible = {name: table.get(f"{_TABLE}style-name", "") not in hidden for name, table in tables.items()}
    return Book(visible, partial(_read, tables))


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _read(tables: dict[str, Element], name: str) -> Worksheet:
    sheet, line, filled = Worksheet(), 1, 0
    for row in tables[name].iter(f"{_TABLE}table-row"):
        lines, column = range(line, line + _count(row, "rows-repeated")), 1
        for cell in row:
            columns = range(column, column + _count(cell, "columns-repeated"))
            if cell.tag == f"{_TABLE}table-cell" and (value := _cell(cell)) != "":
                if (filled := filled + len(lines) * len(columns)) > limits.WORKBOOK_CELLS:
                    raise InputError(f"the worksheet has more cells than the limit, {limits.WORKBOOK_CELLS:,}.")
                for i, j in product(lines, columns):
                    sheet.rows[i][j] = value
                down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                if down * across > 1:
                    sheet.merged.append(Area(top=line, left=column, bottom=line + down - 1, right=column + across - 1))
            column = columns.stop
        if row.get(f"{_TABLE}visibility", "visible") != "visible" and line in sheet.rows:
            sheet.hidden.update(lines)
        line = lines.stop
    return sheet


def _cell(cell: Element) -> Cell:
    kind = cell.get(f"{_OFFICE}value-type")
    text = "\n".join(map(_text, cell.findall(f"{_TEXT}p"))).strip()
    if cell.get(f"{_CALC}value-type") == "error" or re.fullmatch(r"#N/A|#[A-Z/0]+[!?]|Err:\d+", text):
        return text if text.startswith("#") else "#ERROR!"
    if kind in ("float", "currency", "percentage") and (value := cell.get(f"{_OFFICE}value")):
        return shown(float(value), "0%" if kind == "percentage" else "")
    if kind == "time" and (parts := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
        seconds = sum(float(part or 0) * size for part, size in zip(parts.groups(), (86400, 3600, 60, 1), strict=True))
        return shown(seconds / 86400, "h") if seconds > 3e7 else duration(seconds)
    if kind == "date":
        stamp = cell.get(f"{_OFFICE}date-value", "")
        return stamp.replace("T", " ") if "T" in stamp else f"{stamp} 00:00:00"
    return UNCALCULATED if kind is None and not text and cell.get(f"{_TABLE}formula") else text


def _text(element: Element) -> str:
    """Runs of spaces, tabs and line breaks are elements of their own."""
    return (element.text or "") + "".join((_text(child) or " ") + (child.tail or "") for child in element)
