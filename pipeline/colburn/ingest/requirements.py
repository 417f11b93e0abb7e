"""What ingest is asked for: inputs, the ways to give them, and the conditions between them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from colburn.base.arrays import Array, Mask


@dataclass(frozen=True, kw_only=True)
class Input:
    """A quantity that a method takes, in the SI ``unit``, above ``low`` and at most ``high``.

    ``aliases`` are the headers, besides its name, under which it is found. A ``pointwise`` input is read
    afresh at each point of a scan, a ``series`` is a whole log, and a ``flag`` is yes or no.

    An input is ``added`` if its method was released without it. Old campaigns may use its name for something else,
    so it is taken only where it is listed and no formula uses it, or where the campaign cannot do without it.
    """

    name: str
    unit: str
    symbol: str
    help: str
    aliases: tuple[str, ...] = ()
    low: float = 0.0
    high: float = 1e15
    may_equal_low: bool = False
    default: float | None = None
    usual_unit: str = ""  # the unit that a blank sheet offers
    constant: bool = False  # whether a template lists it as a constant, not a column
    exact: bool = False  # whether it needs no stated uncertainty
    geometry: bool = False  # a dimension of the body, which never counts as unused
    pointwise: bool = False
    constant_within_run: bool = False  # what is set for a run, and so the same at all the points of a scan
    series: bool = False
    flag: bool = False
    opt_in: bool = False
    coordinate: bool = False  # whether it makes the rows the points of a scan
    absolute: bool = False  # a pressure, to which a gauge reading needs the barometer added
    uses_decrease: bool = False  # a channel of which only the fall during the run counts

    def admits(self, values: Array) -> Mask:
        return np.asarray(((values >= self.low) if self.may_equal_low else (values > self.low)) & (values <= self.high))


@dataclass(frozen=True)
class Requirement:
    """Something that a method needs, and the ways to give it, the preferred one first.

    A ``wanted`` need is expected, but the method gives what it can without it. If it is ``exclusive``, a sheet
    that offers several ways is refused until the campaign names one.
    """

    alternatives: tuple[tuple[Input, ...], ...]
    level: str = "required"  # or "wanted" or "optional"
    exclusive: bool = False

    @property
    def inputs(self) -> list[Input]:
        return list(dict.fromkeys(item for way in self.alternatives for item in way))


def require(*ways: Input | tuple[Input, ...], level: str = "required", exclusive: bool = False) -> Requirement:
    return Requirement(
        tuple(way if isinstance(way, tuple) else (way,) for way in ways), level=level, exclusive=exclusive
    )


def optional(*ways: Input | tuple[Input, ...]) -> Requirement:
    return require(*ways, level="optional")


@dataclass(frozen=True)
class Relation:
    """A condition between inputs, checked where all are given. ``cause`` shows their readings as {0}, {1}, ..."""

    inputs: tuple[str, ...]
    holds: Callable[..., Mask]
    cause: str
    unless: str = ""  # an input that, where it is given, puts the condition aside


@dataclass(frozen=True, kw_only=True)
class InputRequest:
    """All that ingest knows of a method. ``subject`` names it in a message.

    A ``cumulative`` result builds up over the run, so the whole of a log counts, and not its steady part.
    """

    subject: str
    requirements: Sequence[Requirement]
    relations: Sequence[Relation] = ()
    fluid: str = ""
    cumulative: bool = False
    helpers: Sequence[str] = ()  # that are wanted for their own sake, as the factors of a fit are

    @property
    def inputs(self) -> dict[str, Input]:
        return {item.name: item for one in self.requirements for item in one.inputs}
