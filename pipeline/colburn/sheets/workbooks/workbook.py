"""Open a workbook of any format, and choose the worksheet that holds the table."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache

from colburn.base.errors import InputError
from colburn.base.wording import did_you_mean, join_words, quoted
from colburn.sheets.layout import Layout
from colburn.sheets.table_search import Finder
from colburn.sheets.workbooks.worksheet import Book, Worksheet, require_size

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of features that have no bearing on the cells
            yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # each library has its own kinds, and a panic in Rust is not even an Exception
        raise InputError(f"this workbook is damaged or locked with a password ({quoted(error)}).") from None


def _open(data: bytes) -> Book:
    """Each library is imported only for its own format."""
    if data.startswith(_COMPOUND):
        from colburn.sheets.workbooks.xls import open_xls

        return open_xls(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    if "content.xml" in archive.namelist():
        from colburn.sheets.workbooks.ods import open_ods

        return open_ods(archive)
    if "xl/workbook.xml" in archive.namelist():
        from colburn.sheets.workbooks.xlsx import open_xlsx

        with suppress(TypeError, LookupError):  # openpyxl is strict about styles that some programs write
            if (book := open_xlsx(data, archive)).visible:
                return book
    from colburn.sheets.workbooks.other_formats import open_values

    require_size(sum(entry.file_size for entry in archive.infolist()))
    return open_values(data)


@dataclass(eq=False)
class Workbook:
    book: Book
    _sheets: dict[str, Worksheet] = field(default_factory=dict)

    @property
    def visible(self) -> list[str]:
        return [name for name, shown in self.book.visible.items() if shown]

    def sheet(self, name: str) -> Worksheet:
        if name not in self._sheets:
            with _refusing_damage():
                sheet = self.book.read(name)
                sheet.spread_merged()
            self._sheets[name] = sheet
        return self._sheets[name]

    def named(self, worksheet: str | int) -> str:
        names = list(self.book.visible)
        chosen = [name for name in names if name.strip().casefold() == str(worksheet).strip().casefold()]
        if not chosen and str(worksheet).isdecimal() and len(str(worksheet)) < 9:
            chosen = names[int(worksheet) - 1 : int(worksheet)]
        if not chosen:
            raise InputError(
                f"there is no worksheet {quoted(worksheet)}.{did_you_mean(str(worksheet), names)} "
                f"It has {join_words([quoted(name) for name in names])}."
            )
        return chosen[0]

    def choose(self, worksheet: str | int | None, find: Finder) -> tuple[str, Layout | None, list[str]]:
        """The worksheet that was named or has most of the columns looked for, its table, and others that come close."""
        tables, refusal = {}, None
        for name in self.visible if worksheet is None else [self.named(worksheet)]:
            try:
                if (layout := find(self.sheet(name).grid(find.area))) and layout.data:
                    tables[name] = layout
            except InputError as error:
                refusal = error
        most = max((layout.hits for layout in tables.values()), default=0)
        if refusal and most < 2:
            raise refusal
        best = [name for name, layout in tables.items() if layout.hits == most]
        if not most:
            best = [name for name in best if tables[name].size >= 0.3 * max(one.size for one in tables.values())]
        if len(best) > 1:
            raise InputError(
                f"the worksheets {join_words([quoted(name) for name in best])} could each be the one. Name it with "
                "worksheet under [sheet], or after the file's name, as in book.xlsx#Monday; book.xlsx#* takes them all."
            )
        close = [name for name, layout in tables.items() if name not in best and layout.hits >= max(2, most / 2)]
        return (best[0], tables[best[0]], close) if best else ("", None, [])


@lru_cache(maxsize=1)  # a campaign's places often lie in one workbook
def open_workbook(data: bytes) -> Workbook:
    with _refusing_damage():
        return Workbook(_open(data))
