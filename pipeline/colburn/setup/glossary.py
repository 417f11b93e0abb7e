"""Every name that a user meets, as the code defines it. ``colburn explain`` and the manual's tables both read this."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, get_args

from pydantic import BaseModel

from colburn.base.wording import join_words
from colburn.campaign.keys import Campaign
from colburn.ingest.reference_conditions import BAROMETER, STANDARD_TEMPERATURE
from colburn.ingest.requirements import Input, Requirement
from colburn.methods import methods
from colburn.physics.materials import PROPERTY_UNITS
from colburn.reduce.calculation import Rig
from colburn.reduce.method import Method
from colburn.reduce.shapes import SHAPES, Shape

# What each table of a campaign file is for. Its keys are described where they are defined, in campaign/keys.py.
TABLES = {
    "inputs": "This table says where each input comes from, and how well it is known. An input that is not listed is "
    "looked for among the sheet's headers, by its name or usual symbol.",
    "exclude": "Each line holds a run's name and the reason for leaving it out of the fit. The run stays in the tables "
    "and plots, marked, even if its cells cannot be read.",
    "properties": "An entry replaces a built-in property or its uncertainty, or gives one that is not built in. The "
    f"entries are {join_words([f'`{name}`' for name in PROPERTY_UNITS])}.",
    "sheet": "This table says how the sheets are laid out. All its keys but `run` and `repeats` are needed only where "
    "detection fails.",
    "log": "This table names the logger's file for each run, and the part of it that is used.",
    "exchanger": "This table describes a heat exchanger, and says which of its sides is tested.",
    "fit": "This table sets the form of the correlation, and the runs that it is fitted to.",
    "transfer": "This table says what the correlation is carried over to, and by which analogy.",
    "predict": "Each `[[predict]]` asks for the coefficients and rates at one other size, speed, temperature, fluid or "
    "species.",
    "monte_carlo": "If this table is there, even empty, the intervals are checked by simulation.",
    "report": "This table gives the particulars of the test report. What is not given is left out.",
}


@dataclass(frozen=True, kw_only=True)
class Key:
    """A key of the campaign file. ``table`` is empty for one at the top."""

    table: str
    name: str
    meaning: str


@dataclass(frozen=True, kw_only=True)
class Usage:
    """One meaning of an input's name, and the methods in which it has that meaning."""

    item: Input
    methods: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class _Requirements:
    """What a method takes on one shape, besides its dimensions. Each of ``needed`` is a phrase."""

    needed: list[str]
    optional: list[str]


def _model_in(annotation: Any) -> type[BaseModel] | None:
    """The model in an annotation such as ``dict[str, Model]`` or ``Model | None``."""
    if inner := get_args(annotation):
        return next(filter(None, map(_model_in, inner)), None)
    return annotation if isinstance(annotation, type) and issubclass(annotation, BaseModel) else None


def campaign_keys() -> Iterator[Key]:
    """The keys at the top of the file, and then those of each table."""
    tables = {name: _model_in(field.annotation) for name, field in Campaign.model_fields.items()}
    for table, model in {"": Campaign, **tables}.items():
        for name, field in model.model_fields.items() if model else ():
            if field.description:
                yield Key(table=table, name=name, meaning="Required. " * field.is_required() + field.description)


def _rigs(method: Method) -> Iterator[Rig]:
    for shape in method.shapes:
        yield Rig(shape=SHAPES[shape])


def inputs() -> list[Usage]:
    """In alphabetical order."""
    items: dict[tuple[str, str], Input] = {}
    users: dict[tuple[str, str], dict[str, None]] = {}
    for method in methods().values():
        for rig in _rigs(method):
            taken = list(method.inputs(rig).values())
            taken += [BAROMETER] * any(item.absolute for item in taken)
            taken += [STANDARD_TEMPERATURE] * any(item.name.endswith("volume_flow") for item in taken)
            for item in taken:
                items.setdefault((item.name, item.help), item)
                users.setdefault((item.name, item.help), {})[method.name] = None
    return [Usage(item=items[meaning], methods=tuple(users[meaning])) for meaning in sorted(items)]


def _ways(need: Requirement, shape: Shape) -> list[tuple[str, ...]]:
    dimensions = {item.name for item in shape.dimensions}
    return list(
        dict.fromkeys(tuple(item.name for item in way if item.name not in dimensions) for way in need.alternatives)
    )


def _requirements(method: Method, shape: Shape) -> _Requirements:
    needed, offered, named = [], [], set[str]()
    for need in method.requirements(Rig(shape=shape)):
        ways = _ways(need, shape)
        offered += [name for way in ways for name in way]
        least = [way for way in ways if not any(set(other) < set(way) for other in ways)]
        if need.level != "optional" and all(least):  # a way that is empty needs only the dimensions
            needed.append("; or ".join(join_words([f"`{name}`" for name in way]) for way in least))
            named.update(*least)
    return _Requirements(needed=needed, optional=[f"`{name}`" for name in dict.fromkeys(offered) if name not in named])


def requirements(method: Method) -> Iterator[str]:
    """Sentences and the items of a list, in Markdown: what every shape needs, then what a body or a passage adds."""
    places = {}
    for place, usual in (("On a body", ("plate", "cylinder")), ("In a passage", ("tube",))):
        if found := [_requirements(method, SHAPES[name]) for name in usual if name in method.shapes]:
            places[place] = min(found, key=lambda one: len(one.needed))
    first = next(iter(places.values()), None) or _requirements(method, SHAPES[method.shapes[0]])
    needed = [phrase for phrase in first.needed if all(phrase in one.needed for one in places.values())]
    optional = [name for name in first.optional if all(name in one.optional for one in places.values())]
    yield "Apart from any dimensions, give these:"
    yield from (f"- {phrase}" for phrase in needed)
    for place, one in places.items():
        yield from (f"- {place}: {phrase}" for phrase in one.needed if phrase not in needed)
    sentences = [f"You may also give {join_words(optional, max_items=len(optional))}."] if optional else []
    for place, one in places.items():
        if further := [name for name in one.optional if name not in optional]:
            sentences.append(f"{place} you may add {join_words(further)}.")
    if sentences:
        yield " ".join(sentences)
