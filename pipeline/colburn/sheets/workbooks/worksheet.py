"""A worksheet and a workbook of any file format."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from colburn.base import limits
from colburn.base.errors import InputError
from colburn.sheets.cells import Cell, CellKind, cell_kind, is_plain_number
from colburn.sheets.grid import CellRange, Grid


@dataclass(kw_only=True)
class Worksheet:
    """The cells of one worksheet, by line and column from 1.

    Only filled cells are kept, so a single cell far from the others costs nothing.
    """

    rows: defaultdict[int, dict[int, Cell]] = field(default_factory=lambda: defaultdict(dict))
    merged_ranges: list[CellRange] = field(default_factory=list)
    hidden_lines: set[int] = field(default_factory=set)
    lines_without_format: set[int] = field(default_factory=set)  # they have a number whose format could not be read
    has_values_only: bool = False  # its error cells, hidden rows and percentages could not be read

    def cell(self, line: int, column: int) -> Cell:
        return self.rows.get(line, {}).get(column, "")

    def fill_merged_cells(self) -> None:
        """Copy a merged cell to each of its lines that has readings. A number fills all its columns, text the first."""
        for merged in self.merged_ranges:
            value = self.cell(merged.top, merged.left)
            if value == "" or merged.bottom - merged.top > limits.WORKBOOK_CELLS:
                continue
            last_column = min(merged.right, limits.COLUMNS)
            if not is_plain_number(value):
                last_column = merged.left
            for line in range(merged.top, merged.bottom + 1):
                row = self.rows.get(line, {})
                if any(cell_kind(cell) is CellKind.VALUE for cell in row.values()):
                    row.update(dict.fromkeys(range(merged.left, last_column + 1), value))

    def grid(self, cell_range: CellRange) -> Grid:
        """Return the lines of a cell range, from column A on. One empty line stands for each gap."""
        widths = {}
        for line, row in sorted(self.rows.items()):
            if cell_range.top <= line <= cell_range.bottom:
                widths[line] = max((column for column in row if column <= cell_range.right), default=0)
        column_count, cell_count = max(widths.values(), default=0), sum(widths.values())
        if column_count > limits.COLUMNS or cell_count > limits.WORKBOOK_CELLS:
            raise InputError(
                f"the worksheet spans {column_count:,} columns and {cell_count:,} cells; the limits are "
                f"{limits.COLUMNS:,} and {limits.WORKBOOK_CELLS:,}. Name the table's range, as in book.xlsx#A1:F20."
            )
        grid: list[tuple[int, list[Cell]]] = []
        for line, width in widths.items():
            if grid and grid[-1][0] < line - 1:
                grid.append((line - 1, []))
            row = self.rows[line]
            grid.append((line, [row.get(column, "") for column in range(1, width + 1)]))
        return grid


@dataclass(frozen=True)
class WorkbookFile:
    """An open workbook of any file format.

    ``is_visible`` has an entry for each worksheet's name, in order. ``tab_names`` also has the names of the charts that
    stand between them, if the file format tells.
    """

    is_visible: Mapping[str, bool]
    read_worksheet: Callable[[str], Worksheet]
    tab_names: Sequence[str] = ()


def check_unpacked_size(size: int) -> None:
    """Refuse a workbook whose compressed content has too many bytes."""
    if size > limits.WORKBOOK_UNPACKED_BYTES:
        raise InputError(f"the workbook unpacks to {size:,} bytes; the limit is {limits.WORKBOOK_UNPACKED_BYTES:,}.")
