"""The blocks of which a report is made: headings, paragraphs, tables, figures and so on.

The HTML page and the PDF are both rendered from the same list of blocks. Symbols are typeset only in the program's own
sentences. Text from a user is always treated as data, never as markup.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from colburn.base.typesetting import Typesetter


class Verbatim(str):
    """Text that is shown exactly as it is, with no symbols typeset: a user's text, or a unit."""


@dataclass(frozen=True)
class Math:
    """An equation or a symbol in the notation of notation.py. ``suffix`` is plain text that follows it."""

    notation: str
    suffix: str = ""


Cell = str | Math


@dataclass(frozen=True)
class Heading:
    """A heading. Level 1 begins a chapter. A ``numbered`` heading is also listed in the table of contents."""

    text: str
    level: int = 1
    numbered: bool = True


@dataclass(frozen=True)
class Paragraph:
    text: str
    small: bool = False


@dataclass(frozen=True)
class DisplayedEquation:
    """An equation on a line of its own."""

    math: Math


@dataclass(frozen=True)
class Table:
    """A table. It is numbered if it has a ``caption``.

    ``align`` has one letter for each column: l (left), r (right), w (wide text, which takes the spare width) or
    c (code, in a fixed-width font).
    """

    header: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]
    align: str
    caption: str = ""


@dataclass(frozen=True)
class Figure:
    """A figure. ``name`` is the name of its files in the folder figures/, without the suffix."""

    name: str
    caption: str


@dataclass(frozen=True)
class Notice:
    """A marked paragraph that begins with a bold ``label``. A ``severe`` one has a coloured background."""

    label: str
    text: str
    severe: bool


@dataclass(frozen=True)
class Code:
    """A listing in a fixed-width font."""

    text: str


@dataclass(frozen=True)
class Signatures:
    """One line to sign on for each of the ``roles``."""

    roles: Sequence[str]


@dataclass(frozen=True)
class NumberedList:
    items: Sequence[str]


@dataclass(frozen=True)
class Contents:
    """The position of the table of contents."""


Block = Heading | Paragraph | DisplayedEquation | Table | Figure | Notice | Code | Signatures | NumberedList | Contents


@dataclass(frozen=True, kw_only=True)
class Document:
    """A whole report. Its ``kind``, such as "Test report", and its ``identifier`` are at the top of every page."""

    kind: str
    title: str
    identifier: str
    simulated: bool
    blocks: Sequence[Block]
    typesetter: Typesetter = field(default_factory=Typesetter)
