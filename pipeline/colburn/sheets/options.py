"""The settings with which a user describes a file's format, where it is not detected correctly."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class SheetOptions:
    """The keys under [sheet] that the reader uses. A setting that is None is detected from the file.

    ``header_row`` is 0 for a file with no header. ``columns`` replaces the names in the header. ``runs`` says whether
    the runs are in "rows" or in "columns". ``run`` and ``group`` are the headers or numbers of the columns that name
    the runs and their groups; ``group`` comes from [fit].
    """

    worksheet: str | int | None = None
    header_row: int | None = None
    columns: Sequence[str] | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    runs: str | None = None
    run: str | int | None = None
    group: str | int | None = None
