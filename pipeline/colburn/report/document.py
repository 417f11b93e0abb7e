"""The one description of a report. Its sentences are the program's; a user's text is always data, never markup."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from colburn.base.typesetting import Typesetter


class Verbatim(str):
    """Text in which nothing is taken for a symbol: the user's own, or a unit."""


@dataclass(frozen=True)
class Math:
    """An equation or symbol in the report's notation, and plain text to follow it."""

    notation: str
    after: str = ""


Cell = str | Math


@dataclass(frozen=True)
class Heading:
    """One that is ``listed`` has a number, and a line in the contents."""

    text: str
    level: int = 1
    listed: bool = True


@dataclass(frozen=True)
class Paragraph:
    text: str
    small: bool = False


@dataclass(frozen=True)
class Display:
    """An equation on a line of its own."""

    math: Math


@dataclass(frozen=True)
class Table:
    """``align`` has a letter for each column: l, r, w for text that takes the spare width, or c for code.

    A table with a ``caption`` has a number.
    """

    header: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]
    align: str
    caption: str = ""


@dataclass(frozen=True)
class Figure:
    name: str
    caption: str


@dataclass(frozen=True)
class Notice:
    label: str
    text: str
    severe: bool


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Signatures:
    roles: Sequence[str]


@dataclass(frozen=True)
class Steps:
    """Things to do, in order."""

    items: Sequence[str]


@dataclass(frozen=True)
class Contents:
    pass


Block = Heading | Paragraph | Display | Table | Figure | Notice | Code | Signatures | Steps | Contents


@dataclass(frozen=True, kw_only=True)
class Document:
    kind: str
    title: str
    identifier: str
    simulated: bool
    blocks: Sequence[Block]
    typesetter: Typesetter = field(default_factory=Typesetter)
