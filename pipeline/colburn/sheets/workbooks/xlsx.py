"""Read Excel's .xlsx files (ECMA-376, part 1), in the usual and in the strict form.

Only the XML that decides what a cell shows is looked at. A library such as openpyxl also validates the fonts, print
settings, views and defined names, and rejects a whole workbook if another program wrote one of them differently.
"""

import datetime
import posixpath
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import takewhile
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

from colburn.sheets.cells import UNCALCULATED, Cell, unescape
from colburn.sheets.grid import CellRange
from colburn.sheets.workbooks.number_formats import (
    BUILT_IN_FORMATS,
    EPOCH,
    MAC_EPOCH,
    apply_number_format,
    format_iso_date,
)
from colburn.sheets.workbooks.worksheet import WorkbookFile, Worksheet, check_unpacked_size

_TRUE = ("1", "true")


class _Package:
    """The parts of the file. Their names are not case-sensitive."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self.entries = {entry.filename.replace("\\", "/").lstrip("/").lower(): entry for entry in archive.infolist()}

    def read(self, part: str) -> bytes:
        check_unpacked_size(self.entries[part].file_size)
        return self.archive.read(self.entries[part])

    def elements(self, part: str, *names: str) -> Iterator[Element]:
        """Yield the elements that have one of these names, each with its children, without keeping them in memory."""
        check_unpacked_size(self.entries[part].file_size)
        with self.archive.open(self.entries[part]) as xml:
            for _, element in ElementTree.iterparse(xml):
                element.tag = element.tag.rpartition("}")[2]  # the strict form has other namespaces
                if element.tag in names:
                    yield element
                    element.clear()

    def related_parts(self, part: str, kind: str) -> dict[str, str]:
        """Return the parts of one kind, such as "worksheet", to which a part refers, by the id of the reference."""
        folder, name = posixpath.split(part)
        references = posixpath.join(folder, "_rels", f"{name}.rels")
        if references not in self.entries:
            return {}
        parts = {}
        for reference in self.elements(references, "Relationship"):
            target = reference.get("Target", "").replace("\\", "/").lower()
            path = posixpath.normpath(posixpath.join("/", folder, target)).lstrip("/")
            if reference.get("Type", "").endswith(f"/{kind}") and path in self.entries:
                parts[reference.get("Id", "")] = path
        return parts

    def related_part(self, part: str, kind: str, usual_name: str) -> str | None:
        """Return the one part of a kind to which a part refers, or else the part with the usual name, if any."""
        candidates = [*self.related_parts(part, kind).values(), usual_name]
        return next((name for name in candidates if name in self.entries), None)


@dataclass(frozen=True, kw_only=True)
class _Book:
    """What the worksheets share."""

    package: _Package
    part_by_worksheet: dict[str, str]
    shared_strings: list[str]
    format_by_style: dict[str, str]
    epoch: datetime.datetime
    awaits_calculation: bool


def open_xlsx(archive: zipfile.ZipFile) -> WorkbookFile | None:
    """Open the workbook. Return None if it has no worksheet in XML, as an .xlsb file has not."""
    package = _Package(archive)
    main_part = package.related_part("", "officeDocument", "xl/workbook.xml")
    if main_part is None or not main_part.endswith(".xml"):
        return None
    part_by_id = package.related_parts(main_part, "worksheet")
    part_by_worksheet, is_visible, tab_names = {}, {}, []
    settings: dict[str, str] = {}
    for element in package.elements(main_part, "sheet", "workbookPr", "calcPr"):
        if element.tag != "sheet":
            settings |= element.attrib
            continue
        name = element.get("name", "")
        tab_names.append(name)
        for key, value in element.items():
            if key.endswith("}id") and value in part_by_id:
                part_by_worksheet[name] = part_by_id[value]
                is_visible[name] = element.get("state") not in ("hidden", "veryHidden")
    if not part_by_worksheet:
        return None
    book = _Book(
        package=package,
        part_by_worksheet=part_by_worksheet,
        shared_strings=_shared_strings(package, main_part),
        format_by_style={"0": "General"} | _format_by_style(package, main_part),
        epoch=MAC_EPOCH if settings.get("date1904") in _TRUE else EPOCH,
        awaits_calculation=settings.get("fullCalcOnLoad") in _TRUE,
    )
    return WorkbookFile(is_visible, partial(_read_worksheet, book), tab_names)


def _shared_strings(package: _Package, main_part: str) -> list[str]:
    part = package.related_part(main_part, "sharedStrings", "xl/sharedstrings.xml")
    if part is None:
        return []
    return [_rich_text(element) for element in package.elements(part, "si")]


def _rich_text(element: Element) -> str:
    """Join the pieces of a text that have different fonts. A Japanese text's phonetic guide is left out."""
    pieces = [*element.findall("t"), *element.findall("r/t")]
    return "".join(unescape(piece.text or "") for piece in pieces).strip()


def _format_by_style(package: _Package, main_part: str) -> dict[str, str]:
    """Return the number format of each style, by the style's index. One that cannot be found is left out."""
    part = package.related_part(main_part, "styles", "xl/styles.xml")
    if part is None:
        return {}
    xml = package.read(part)
    try:
        formats = {str(format_id): code for format_id, code in BUILT_IN_FORMATS.items()}
        for custom_format in _style_list(xml, "numFmts", "numFmt"):
            formats[custom_format.get("numFmtId", "")] = custom_format.get("formatCode", "")
        format_ids = [style.get("numFmtId") or "0" for style in _style_list(xml, "cellXfs", "xf")]
    except ElementTree.ParseError:
        return {}
    return {str(index): formats[format_id] for index, format_id in enumerate(format_ids) if format_id in formats}


def _style_list(xml: bytes, list_name: str, entry_name: str) -> list[Element]:
    """Return the entries of one list in the styles, even if the XML outside that list is not well-formed."""
    with suppress(ElementTree.ParseError):
        return ElementTree.fromstring(xml).findall(f"{{*}}{list_name}/{{*}}{entry_name}")
    without_prefixes = re.sub(rb"(</?)\w+:", rb"\1", xml)
    start, end = without_prefixes.find(f"<{list_name}".encode()), without_prefixes.find(f"</{list_name}>".encode())
    if not 0 <= start < end:
        return []
    return ElementTree.fromstring(without_prefixes[start:end] + f"</{list_name}>".encode()).findall(entry_name)


def _read_worksheet(book: _Book, name: str) -> Worksheet:
    sheet = Worksheet()
    formula_cells = []
    line = 0
    for element in _rows_and_merged_cells(book.package, book.part_by_worksheet[name]):
        if element.tag == "mergeCell":
            sheet.merged_ranges += _merged_ranges(element.get("ref", ""))
            continue
        line = int(float(element.get("r") or line + 1))
        if element.get("hidden") in _TRUE:
            sheet.hidden_lines.add(line)
        formula_cells += _read_row(book, sheet, element, line)
    # A program that writes formulas without calculating them stores 0 as each result.
    if book.awaits_calculation and all(sheet.cell(line, column) == 0 for line, column in formula_cells):
        for line, column in formula_cells:
            sheet.rows[line][column] = UNCALCULATED
    return sheet


def _rows_and_merged_cells(package: _Package, part: str) -> Iterator[Element]:
    """Yield a worksheet's rows, and then its merged cells. The print settings after them need not be well-formed."""
    elements = package.elements(part, "row", "sheetData", "mergeCell")
    yield from takewhile(lambda element: element.tag != "sheetData", elements)
    with suppress(ElementTree.ParseError):
        yield from (element for element in elements if element.tag == "mergeCell")


def _merged_ranges(reference: str) -> list[CellRange]:
    """Return the cell range that a reference such as A2:A4 names, or nothing if it names none."""
    with suppress(ValueError):
        left, top, right, bottom = range_boundaries(reference)
        if left and top and right and bottom:
            return [CellRange(top=top, left=left, bottom=bottom, right=right)]
    return []


def _read_row(book: _Book, sheet: Worksheet, row: Element, line: int) -> list[tuple[int, int]]:
    """Add a row's filled cells to the worksheet. Return the line and column of those that have a numeric formula."""
    formula_cells = []
    column = 0
    for cell in row.findall("c"):
        column += 1
        if address := cell.get("r"):
            line, column = coordinate_to_tuple(address)
        value = _stored_value(book, cell)
        if isinstance(value, float):
            number_format = book.format_by_style.get(cell.get("s") or "0")
            if number_format is None:
                sheet.lines_without_format.add(line)
            value = apply_number_format(value, number_format or "", book.epoch)
        has_formula = cell.find("f") is not None and cell.get("t") != "str"
        if has_formula and value == "" and not cell.findtext("v"):
            value = UNCALCULATED
        if value == "":
            continue
        sheet.rows[line][column] = value
        if has_formula:
            formula_cells.append((line, column))
    return formula_cells


def _stored_value(book: _Book, cell: Element) -> Cell:
    """Return a cell's text, or its number before the format is applied."""
    inline_text = cell.find("is")
    if inline_text is not None:
        return _rich_text(inline_text)
    text = (cell.findtext("v") or "").strip()
    if not text:
        return ""
    match cell.get("t", "n"):
        case "s":
            return book.shared_strings[int(text)]
        case "b":
            return str(text.lower() in _TRUE)
        case "d":
            return format_iso_date(text)
        case "n":
            with suppress(ValueError):
                return float(text)
    return unescape(text).strip()
