"""What a method asks ingest to read: its inputs, the alternatives among them, and the conditions between them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from colburn.base.arrays import Array, Mask
from colburn.ingest.releases import Release


@dataclass(frozen=True, kw_only=True)
class Input:
    """The specification of a quantity that a method takes.

    An input is ``opt_in`` if its method was released without it. Older campaigns may use its name for something
    else. It is therefore read only if the campaign lists it and no formula uses it, or if the campaign cannot be
    analysed without it. The same holds for ``opt_in_aliases``, which are those of its aliases that were added later.
    """

    name: str
    unit: str  # the SI unit
    symbol: str
    help: str
    label: str = ""  # how the report names it, if its name does not explain itself
    # What it is, if a factor could well have the same name and be another quantity. Such an input needs a default.
    meaning_if_ambiguous: str = ""
    aliases: tuple[str, ...] = ()  # other column headers under which it is found
    opt_in_aliases: tuple[str, ...] = ()
    low: float = 0.0  # a value must be above this
    high: float = 1e15  # a value must be at most this
    may_equal_low: bool = False
    default: float | None = None
    usual_unit: str = ""  # the unit that a blank sheet offers
    constant: bool = False  # a template lists it as a constant, not as a column
    exact: bool = False  # it needs no stated uncertainty
    geometry: bool = False  # a dimension of the body, which is never refused as unused
    pointwise: bool = False  # it is measured again at each point of a scan
    constant_within_run: bool = False  # it is set once for a run, so it is the same at all the points of a scan
    series: bool = False  # the method takes the whole time series of a log, not its mean
    flag: bool = False  # its values are yes or no
    opt_in: bool = False
    needs_one_of: tuple[str, ...] = ()  # the inputs of which one must be given with it, the usual one first
    coordinate: bool = False  # if it is given, the rows are the points of a scan
    absolute: bool = False  # an absolute pressure: the barometer is added to a gauge reading
    uses_decrease: bool = False  # a logged channel of which only the decrease during the run is used
    accumulates: bool = False  # if it is logged, the log is a running total, and its rise during the run is used
    read_at_rest: bool = False  # it is read before or after the run, so a log of it must not rise or fall

    @property
    def name_in_words(self) -> str:
        return self.label or self.name.replace("_", " ")

    @property
    def needs_log(self) -> bool:
        return self.series or self.uses_decrease

    @property
    def is_temperature(self) -> bool:
        return self.unit == "K"

    def within_bounds(self, values: Array) -> Mask:
        """Return which values lie within the bounds of this input."""
        if self.may_equal_low:
            return np.asarray((values >= self.low) & (values <= self.high))
        return np.asarray((values > self.low) & (values <= self.high))


@dataclass(frozen=True)
class Requirement:
    """Something that a method needs, and the alternative sets of inputs that give it, the preferred set first.

    ``level`` is "required", "wanted" or "optional". A wanted requirement is expected, but the method gives what
    results it can without it. If a requirement is ``exclusive``, a sheet that has several of the alternatives is
    refused until the campaign names one. The inputs of a ``cross_check`` are only compared with the results.
    """

    alternatives: tuple[tuple[Input, ...], ...]
    level: str = "required"
    exclusive: bool = False
    cross_check: bool = False

    @property
    def inputs(self) -> list[Input]:
        """Return the inputs of all the alternatives, each once."""
        return list(dict.fromkeys(spec for alternative in self.alternatives for spec in alternative))


def require(*alternatives: Input | tuple[Input, ...], level: str = "required", exclusive: bool = False) -> Requirement:
    """Return a requirement that any one of the alternatives meets. A tuple holds inputs that are needed together."""
    input_sets = []
    for alternative in alternatives:
        if isinstance(alternative, tuple):
            input_sets.append(alternative)
        else:
            input_sets.append((alternative,))
    return Requirement(tuple(input_sets), level=level, exclusive=exclusive)


def optional(*alternatives: Input | tuple[Input, ...], cross_check: bool = False) -> Requirement:
    """Return a requirement that a campaign may leave out."""
    return replace(require(*alternatives, level="optional"), cross_check=cross_check)


@dataclass(frozen=True)
class Relation:
    """A condition between inputs, which is checked if all of them are given."""

    inputs: tuple[str, ...]
    holds: Callable[..., Mask]  # takes the inputs' values in SI, and returns where the condition is met
    cause: str  # the message of a refusal, with {0}, {1}, ... in place of the readings
    unless: str = ""  # if this input is given, the condition is not checked


@dataclass(frozen=True, kw_only=True)
class InputRequest:
    """All that ingest knows about a method."""

    subject: str  # how a message names the method
    requirements: Sequence[Requirement]
    relations: Sequence[Relation] = ()
    fluid: str = ""
    cumulative: bool = False  # the result builds up over the run, so all of a log is used, not only its steady part
    factors: Sequence[str] = ()  # the user's factors of the correlation, which are read like inputs
    built_in_factors: Sequence[str] = ()  # those that Colburn computes
    first_release: Release = Release.FIRST  # the first that had this method with this shape

    @property
    def inputs(self) -> dict[str, Input]:
        """Return the inputs of all the requirements, by name."""
        return {spec.name: spec for requirement in self.requirements for spec in requirement.inputs}
