"""The data of a draft campaign: its settings and inputs, with the guesses and the values that are still missing."""

from dataclasses import dataclass, field
from typing import Any

from colburn.ingest.requirements import Input, Requirement
from colburn.reduce.method import Method
from colburn.setup.candidates import Candidate
from colburn.setup.survey import Survey

OPEN = "?"


@dataclass(kw_only=True)
class Setting:
    """A key outside [inputs], at the top or in a ``table``. With no ``value`` it is open.

    One with ``always_ask`` has its default value, but the user is still asked for it.
    """

    key: str
    value: str | int | None = None
    table: str = ""
    choices: tuple[str, ...] = ()
    why: str = ""
    guess: bool = False
    always_ask: bool = False


@dataclass(kw_only=True)
class Entry:
    """A line of [inputs]. ``guesses`` has the reason for each of its keys that is guessed.

    One that is not ``active`` is written as a comment. ``requirement`` is what it serves, and may have other
    alternatives.
    """

    spec: Input
    keys: dict[str, Any]
    requirement: Requirement | None = None
    candidates: list[Candidate] = field(default_factory=list)
    guesses: dict[str, str] = field(default_factory=dict)
    active: bool = True

    @property
    def open_keys(self) -> list[str]:
        if not self.active:
            return []
        return [key for key, value in self.keys.items() if key != "formula" and str(value).partition(" ")[0] == OPEN]


@dataclass(kw_only=True)
class Draft:
    """``method`` is that for which the entries are written. ``headers`` are those of the blank sheet, if any."""

    title: str
    survey: Survey
    method: Method
    settings: list[Setting]
    entries: list[Entry]
    headers: list[str] = field(default_factory=list)

    @property
    def open_items(self) -> list[str]:
        items = [setting.key for setting in self.settings if setting.value is None]
        for entry in (entry for entry in self.entries if entry.open_keys):
            items.append(f"the unit of {entry.spec.name}" if entry.open_keys == ["unit"] else entry.spec.name)
        return items

    @property
    def spare(self) -> list[Candidate]:
        used = [candidate for entry in self.entries for candidate in entry.candidates]
        return [candidate for candidate in self.survey.candidates if candidate not in used]
