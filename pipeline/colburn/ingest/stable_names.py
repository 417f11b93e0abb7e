"""The stable name of a run, such as "day2:4", which does not change when other sheets are added.

It is the name of the run's sheet, a colon, and the run's own name or number within that sheet.
"""

import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath

from colburn.base.arrays import Index
from colburn.sheets.grid import parse_worksheet_and_range


@dataclass(eq=False, kw_only=True)
class StableNames:
    """The stable names of a campaign's runs. In a campaign with no sheet, each log takes the place of a sheet."""

    sheets: Sequence[tuple[str, str]]  # each sheet's path, and its worksheet or cell range; a data frame has no path
    sheet_of_run: Index
    own_names: Sequence[str]  # each run's name or number within its sheet

    def name_of(self, run: int) -> str:
        """Return a run's stable name, with as much of the path as tells its sheet from the others."""
        sheet_name, own_name = self._sheet_names[self.sheet_of_run[run]], self.own_names[run]
        if sheet_name and own_name:
            return f"{sheet_name}:{own_name}"
        return own_name

    def runs_named(self, name: str) -> list[int]:
        """Return the runs that a stable name matches. It may have more of the path than is needed."""
        runs = []
        colons = [position for position, character in enumerate(name) if character == ":"]
        for colon in colons:  # a path and a run's own name may also contain one
            sheet_name = _normalised(name[:colon])
            sheets = self._sheets_by_name.get(sheet_name, [])
            # runs.csv is all of one sheet's path, though it is also the end of redo/runs.csv.
            sheets = [sheet for sheet in sheets if self._sheet_names[sheet] == sheet_name] or sheets
            own_name = name[colon + 1 :].strip()
            runs += [run for run in self.runs_with_own_name(own_name) if self.sheet_of_run[run] in sheets]
        return runs

    def runs_with_own_name(self, own_name: str) -> list[int]:
        """Return the runs that have this name or number within their sheets."""
        return self._runs_by_own_name.get(own_name, [])

    @cached_property
    def _runs_by_own_name(self) -> dict[str, list[int]]:
        runs = defaultdict(list)
        for run, own_name in enumerate(self.own_names):
            runs[own_name].append(run)
        return runs

    @cached_property
    def _sheets_by_name(self) -> dict[str, list[int]]:
        sheets = defaultdict(list)
        for sheet, location in enumerate(self.sheets):
            for name in _possible_sheet_names(*location):
                sheets[name].append(sheet)
        return sheets

    @cached_property
    def _sheet_names(self) -> list[str]:
        """Return for each sheet the shortest of its names that no other sheet has."""
        chosen = []
        for location in self.sheets:
            names = _possible_sheet_names(*location)
            unique_names = [name for name in names if len(self._sheets_by_name[name]) == 1]
            chosen.append(unique_names[0] if unique_names else names[-1])
        return chosen


def _possible_sheet_names(file: str, worksheet_or_range: str) -> list[str]:
    """Return the names by which a sheet may be called, from the shortest to the most exact.

    >>> _possible_sheet_names("a/runs.csv", "")
    ['runs', 'runs.csv', 'a/runs', 'a/runs.csv']
    >>> _possible_sheet_names("book.xlsx", "9 Dec!A3:F9")[:4]
    ['9 Dec', 'book#9 Dec', 'book.xlsx#9 Dec', '9 Dec!A3:F9']
    """
    path = PurePosixPath(file)
    paths = []
    for start in reversed(range(len(path.parts))):
        folder = PurePosixPath(*path.parts[start:-1])
        paths += [str(folder / path.stem), str(folder / path.name)]

    worksheet, _ = parse_worksheet_and_range(worksheet_or_range)
    names = paths
    if worksheet:
        names = [worksheet, *(f"{path}#{worksheet}" for path in paths), worksheet_or_range]
    if worksheet_or_range:
        names = [*names, *(f"{path}#{worksheet_or_range}" for path in paths)]
    return list(dict.fromkeys(map(_normalised, names))) or [""]


def _normalised(sheet_name: str) -> str:
    """Spell a path in one way. Windows writes it with backslashes, and macOS may store "ü" as two characters."""
    return unicodedata.normalize("NFC", sheet_name.replace("\\", "/").strip())
