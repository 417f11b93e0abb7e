"""What a method tells ``colburn new`` about itself: how to recognise its files, and what to propose in a draft."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from colburn.base.arrays import Array
from colburn.ingest.requirements import Requirement
from colburn.reduce.calculation import Rig

_SIGNIFICANT_CHANGE = 2  # K


@dataclass(frozen=True)
class Hint:
    """Evidence for a method. A weight of 1 counts as much as a column for one of its inputs."""

    weight: float
    reason: str


RULED_OUT = Hint(-100.0, "")


class FileEvidence(Protocol):
    """The user's files, with their columns matched to one method's inputs. A name is that of such an input."""

    def mention(self, meaning: str) -> str | None:
        """Return the first title or header that has a word of this meaning, in quotes."""

    def unitless_column(self, meaning: str) -> str | None:
        """Return the label of the first column that has a word of this meaning and no unit."""

    def has(self, name: str) -> bool:
        """Return whether the files have this input."""

    def temperatures(self, name: str) -> list[Array]:
        """Return the readings of each sensor of a temperature: in K, or as written if no unit is shown."""

    def exceeds(self, name: str, temperature: float) -> bool:
        """Return whether the first sensor of a temperature shows its unit, and has a reading above this one [K]."""

    def swing(self, name: str) -> float:
        """Return how far a temperature moves [K], or 0 if the files do not have it."""

    def log_ends(self, name: str) -> tuple[float, float] | None:
        """Return a temperature at the start and at the end of the log, or None if it is not logged."""


def moves_away_from_fluid(evidence: FileEvidence, name: str) -> bool:
    """Return whether a logged temperature ends further from that of the fluid than it began."""
    body, fluid = evidence.log_ends(name), evidence.log_ends("fluid_temperature")
    if body is None or fluid is None:
        return False
    start, end = np.abs(np.subtract(body, fluid))
    return bool(end > start + _SIGNIFICANT_CHANGE)


@dataclass(frozen=True, kw_only=True)
class KeyHint:
    """A key that a draft includes, at the top of the file or in a table.

    If it has choices and no value, the draft takes the choice that a title names. Otherwise a key with no value is
    left for the user to fill in.
    """

    key: str
    table: str = ""
    value: str | None = None
    choices: tuple[str, ...] = ()
    why: str = ""
    only_with_input: str | None = None  # the key is left out of a draft that does not have this input


WALL_KEY = KeyHint(key="wall", value="isothermal", choices=("isothermal", "uniform-flux"))


@dataclass(frozen=True, kw_only=True)
class FluidHint:
    """A fluid to propose, with the reason that the draft gives."""

    name: str
    why: str


@dataclass(frozen=True, kw_only=True)
class DraftHints:
    """The facts about a method that help to draft a campaign. None of them changes a result.

    Attributes
    ----------
    words
        The words that suggest the method in a title or a header: in lower case, without accents, between spaces.
    weigh_evidence
        Returns any further evidence for or against the method, such as a trend in the readings.
    is_most_common
        Whether the method is preferred when the files do not show which was used.
    results_input
        For a method that takes results in place of readings, the input by which such a sheet is recognised.
    usual_shape
        The shape to propose first. The default is a cylinder, or else the first shape that the method accepts.
    needs_shape
        Whether the shape must be asked for. If not, it is "custom" unless the files name one.
    usual_requirements
        For a method that can do without one of its usual readings: the requirements that include them all.
    usual_fluid
        The fluid to propose if the files name none.
    fixed_fluid
        The fluid to propose whatever the files say.
    keys
        The further keys that a draft includes.
    comments
        Lines of comment to add to a table of the draft, by the name of the table.
    """

    words: str = ""
    weigh_evidence: Callable[[FileEvidence], list[Hint]] = lambda evidence: []
    is_most_common: bool = False
    results_input: str | None = None
    usual_shape: str | None = None
    needs_shape: bool = True
    usual_requirements: Callable[[Rig], Sequence[Requirement]] | None = None
    usual_fluid: str | None = None
    fixed_fluid: FluidHint | None = None
    keys: tuple[KeyHint, ...] = ()
    comments: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
