"""Open a workbook of any file format, and choose the worksheet that holds the table."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from xml.etree.ElementTree import ParseError

from colburn.base.errors import InputError
from colburn.base.wording import did_you_mean, join_words, quoted, toml_string
from colburn.sheets.layout import Layout
from colburn.sheets.table_search import SMALL_TABLE_FRACTION, TableFinder
from colburn.sheets.workbooks.worksheet import WorkbookFile, Worksheet, check_unpacked_size

_ZIP_SIGNATURE, _XLS_SIGNATURE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"  # the first bytes of the file
_MAX_NUMBER_DIGITS = 8  # in a worksheet's number


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP_SIGNATURE, _XLS_SIGNATURE))


@contextmanager
def _refuse_if_damaged() -> Iterator[None]:
    """Turn any failure of a workbook library into a refusal."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the libraries warn of features that do not affect the cells
            yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # each library has its own types, and a panic in Rust is not even an Exception
        raise InputError(f"this workbook is damaged or locked with a password ({quoted(error)}).") from None


def _open_file(data: bytes) -> WorkbookFile:
    """Open a workbook with the library for its file format, and import only that library."""
    if data.startswith(_XLS_SIGNATURE):
        return _open_xls(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    if "content.xml" in archive.namelist():
        from colburn.sheets.workbooks.ods import open_ods

        return open_ods(archive)
    from colburn.sheets.workbooks.xlsx import open_xlsx

    with suppress(ParseError):  # calamine accepts some XML that is not well-formed
        if file := open_xlsx(archive):
            return file
    check_unpacked_size(sum(entry.file_size for entry in archive.infolist()))
    return _open_values_only(data)


def _open_xls(data: bytes) -> WorkbookFile:
    """Open an .xls file with xlrd. Where that rejects the file or a worksheet, read only the values."""
    from colburn.sheets.workbooks.xls import open_xls

    try:
        file = open_xls(data)
    except Exception:  # xlrd raises many kinds for a style or a name that it does not expect
        return _open_values_only(data)

    def read_worksheet(name: str) -> Worksheet:
        try:
            return file.read_worksheet(name)
        except Exception:
            return _open_values_only(data).read_worksheet(name)

    return WorkbookFile(file.is_visible, read_worksheet)


def _open_values_only(data: bytes) -> WorkbookFile:
    from colburn.sheets.workbooks.other_formats import open_values_only

    return open_values_only(data)


@dataclass(eq=False)
class Workbook:
    """A workbook whose worksheets are each read once, when they are first needed."""

    file: WorkbookFile
    _worksheets: dict[str, Worksheet] = field(default_factory=dict)

    @property
    def visible_worksheets(self) -> list[str]:
        """Return the names of the worksheets that are not hidden."""
        return [name for name, is_visible in self.file.is_visible.items() if is_visible]

    def worksheet(self, name: str) -> Worksheet:
        if name not in self._worksheets:
            with _refuse_if_damaged():
                sheet = self.file.read_worksheet(name)
                sheet.fill_merged_cells()
            self._worksheets[name] = sheet
        return self._worksheets[name]

    def resolve_name(self, worksheet: str | int) -> str:
        """Return the exact name of a worksheet that is given by its name in any letter case, or by its number."""
        names = list(self.file.is_visible)
        text = str(worksheet)
        for name in names:
            if name.strip().casefold() == text.strip().casefold():
                return name
        if text.isdecimal() and len(text) <= _MAX_NUMBER_DIGITS:
            for counted in (self.file.tab_names, names):  # if that tab is a chart, only the worksheets are counted
                if 1 <= int(text) <= len(counted) and counted[int(text) - 1] in names:
                    return counted[int(text) - 1]
        raise InputError(
            f"there is no worksheet {quoted(worksheet)}.{did_you_mean(text, names)} "
            f"The workbook has {join_words([quoted(name) for name in names])}."
        )

    def choose_worksheet(
        self, worksheet: str | int | None, finder: TableFinder, as_list: Callable[[list[str]], str]
    ) -> tuple[str, Layout | None, list[str]]:
        """Choose the named worksheet, or else the one with the most wanted columns.

        Return its name, its table, and the names of other worksheets that have at least half as many such columns.
        ``as_list`` writes the names of worksheets as a campaign lists them, for a refusal.
        """
        names = self.visible_worksheets
        if worksheet is not None:
            names = [self.resolve_name(worksheet)]
        layouts = self._find_tables(names, finder)
        if worksheet is None and not finder.options.columns:
            layouts = self._hidden_tables_in_place_of(layouts, finder) or layouts
        if not layouts:
            return "", None, []
        best_names = _best_worksheets(layouts)
        if len(best_names) > 1:
            raise InputError(
                f"the data could be in any of the worksheets {join_words([quoted(name) for name in best_names])}. "
                f"Name one with  worksheet = {toml_string(best_names[0])}  under [sheet]. To read them all, write  "
                f"{as_list(best_names)}  in place of the file."
            )
        best_name = best_names[0]
        best_layout = layouts.pop(best_name)
        min_count = max(2, best_layout.wanted_count / 2)
        return best_name, best_layout, [name for name, layout in layouts.items() if layout.wanted_count >= min_count]

    def _hidden_tables_in_place_of(self, visible: dict[str, Layout], finder: TableFinder) -> dict[str, Layout]:
        """Return the hidden worksheets' tables that have several wanted columns, if no visible table has any."""
        if any(layout.wanted_count for layout in visible.values()):
            return {}
        hidden_names = [name for name, is_visible in self.file.is_visible.items() if not is_visible]
        with suppress(InputError):
            layouts = self._find_tables(hidden_names, finder)
            return {name: layout for name, layout in layouts.items() if layout.wanted_count > 1}
        return {}

    def _find_tables(self, names: list[str], finder: TableFinder) -> dict[str, Layout]:
        """Return the table of each worksheet that has one.

        If a worksheet is refused, the refusal is raised, unless another has several of the wanted columns.
        """
        layouts = {}
        last_error = None
        for name in names:
            try:
                layout = finder.find(self.worksheet(name).grid(finder.cell_range))
            except InputError as error:
                last_error = error
                continue
            if layout and layout.data:
                layouts[name] = layout
        if last_error and all(layout.wanted_count < 2 for layout in layouts.values()):
            raise last_error
        return layouts


def _best_worksheets(layouts: dict[str, Layout]) -> list[str]:
    """Return the worksheets with the most wanted columns, or if none has any, those whose table is not small."""
    most_wanted = max(layout.wanted_count for layout in layouts.values())
    if most_wanted:
        return [name for name, layout in layouts.items() if layout.wanted_count == most_wanted]
    most_values = max(layout.value_count for layout in layouts.values())
    return [name for name, layout in layouts.items() if layout.value_count >= SMALL_TABLE_FRACTION * most_values]


@lru_cache(maxsize=1)  # a campaign often reads several worksheets or cell ranges of one workbook
def open_workbook(data: bytes) -> Workbook:
    with _refuse_if_damaged():
        return Workbook(_open_file(data))
