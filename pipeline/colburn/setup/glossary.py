"""The tables, keys and inputs of a campaign file, collected from the code that defines them.

Both ``colburn explain`` and the tables of the manual are made from this module.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, get_args

from pydantic import BaseModel

from colburn.base.wording import join_words
from colburn.campaign.keys import Campaign
from colburn.ingest.reference_conditions import BAROMETER, STANDARD_TEMPERATURE, reference_input_for
from colburn.ingest.requirements import Input, Requirement
from colburn.methods import methods
from colburn.physics.materials import PROPERTY_UNITS
from colburn.reduce.calculation import Rig
from colburn.reduce.method import Method
from colburn.reduce.shape_definition import Shape
from colburn.reduce.shapes import SHAPES

# What each table of a campaign file is for. Its keys are described where they are defined, in campaign/keys.py.
TABLES = {
    "inputs": "This table says where each input comes from, and gives its uncertainty. An input that is not listed "
    "is looked for among the sheet's headers, by its name or usual symbol.",
    "exclude": "Each line holds a run's name and the reason for leaving it out of the fit. The run stays in the tables "
    "and plots, marked, even if its cells cannot be read.",
    "properties": "An entry replaces a built-in property or its uncertainty, or gives one that is not built in. The "
    f"entries are {join_words([f'`{name}`' for name in PROPERTY_UNITS])}.",
    "sheet": "This table says how the sheets are laid out. All its keys but `run` and `repeats` are needed only where "
    "detection fails.",
    "log": "This table names the logger's file for each run, and the part of it that is used.",
    "exchanger": "This table describes a heat exchanger, and says which of its sides is tested.",
    "fit": "This table sets the form of the correlation, and the runs that it is fitted to.",
    "transfer": "This table says to which fluid or species the correlation is transferred, and by which analogy.",
    "predict": "Each `[[predict]]` asks for the coefficients and rates at one other size, velocity, temperature, fluid "
    "or species.",
    "monte_carlo": "If this table is present, even if it is empty, the intervals are checked by Monte Carlo "
    "simulation.",
    "report": "This table gives the particulars of the test report. What is not given is left out.",
}
# The shapes that represent external and internal flow, by the words that introduce each in a sentence.
_TYPICAL_SHAPES = {"On a body": ("plate", "cylinder"), "In a passage": ("tube",)}


@dataclass(frozen=True, kw_only=True)
class Key:
    """A key of the campaign file. ``table`` is empty for a key at the top of the file."""

    table: str
    name: str
    meaning: str


@dataclass(frozen=True, kw_only=True)
class InputMeaning:
    """One meaning of an input's name, and the methods in which it has that meaning."""

    spec: Input
    methods: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class _InputPhrases:
    """The inputs that a method takes on one shape, apart from its dimensions, as phrases in Markdown."""

    required: list[str]
    optional: list[str]


def _model_in(annotation: Any) -> type[BaseModel] | None:
    """Return the model in an annotation such as ``dict[str, Model]`` or ``Model | None``."""
    if arguments := get_args(annotation):
        for argument in arguments:
            if model := _model_in(argument):
                return model
        return None
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return None


def campaign_keys() -> Iterator[Key]:
    """Yield the keys at the top of the file, and then the keys of each table."""
    yield from _described_keys("", Campaign)
    for table, field in Campaign.model_fields.items():
        if model := _model_in(field.annotation):
            yield from _described_keys(table, model)


def _described_keys(table: str, model: type[BaseModel]) -> Iterator[Key]:
    for name, field in model.model_fields.items():
        if not field.description:
            continue
        meaning = field.description
        if field.is_required():
            meaning = f"Required. {meaning}"
        yield Key(table=table, name=name, meaning=meaning)


def _accepted_inputs(method: Method, shape: Shape) -> list[Input]:
    """Return a method's inputs, and the reference conditions for converting a gauge pressure or a standard flow."""
    specs = list(method.inputs(Rig(shape=shape)).values())
    needed = [reference_input_for(spec) for spec in specs]
    return specs + [reference for reference in (BAROMETER, STANDARD_TEMPERATURE) if reference in needed]


def input_meanings() -> list[InputMeaning]:
    """Return every meaning of every input's name, in alphabetical order."""
    specs: dict[tuple[str, str], Input] = {}
    method_names: dict[tuple[str, str], list[str]] = {}
    for method in methods().values():
        for shape in method.shapes:
            for spec in _accepted_inputs(method, SHAPES[shape]):
                meaning = spec.name, spec.help
                specs.setdefault(meaning, spec)
                names = method_names.setdefault(meaning, [])
                if method.name not in names:
                    names.append(method.name)
    return [InputMeaning(spec=specs[meaning], methods=tuple(method_names[meaning])) for meaning in sorted(specs)]


def _alternatives(requirement: Requirement, shape: Shape) -> list[tuple[str, ...]]:
    """Return the names of the inputs in each distinct alternative, without the dimensions of the shape."""
    dimensions = {spec.name for spec in shape.dimensions}
    alternatives = []
    for alternative in requirement.alternatives:
        alternatives.append(tuple(spec.name for spec in alternative if spec.name not in dimensions))
    return list(dict.fromkeys(alternatives))


def _minimal(alternatives: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """Return the alternatives that do not contain a smaller one."""
    minimal = []
    for alternative in alternatives:
        if not any(set(other) < set(alternative) for other in alternatives):
            minimal.append(alternative)
    return minimal


def _as_code(names: Iterable[str]) -> list[str]:
    return [f"`{name}`" for name in names]


def _input_phrases(method: Method, shape: Shape) -> _InputPhrases:
    required_phrases = []
    all_names: list[str] = []
    required_names: set[str] = set()
    for requirement in method.requirements(Rig(shape=shape)):
        alternatives = _alternatives(requirement, shape)
        for alternative in alternatives:
            all_names += alternative
        minimal = _minimal(alternatives)
        if requirement.level != "optional" and all(minimal):  # an empty alternative needs only the dimensions
            required_phrases.append("; or ".join(join_words(_as_code(alternative)) for alternative in minimal))
            required_names.update(*minimal)
    optional_names = [name for name in dict.fromkeys(all_names) if name not in required_names]
    return _InputPhrases(required=required_phrases, optional=_as_code(optional_names))


def _phrases_by_flow(method: Method) -> dict[str, _InputPhrases]:
    """Return the method's inputs in external and in internal flow, each for the typical shape that requires fewest."""
    by_flow = {}
    for flow, typical_shapes in _TYPICAL_SHAPES.items():
        by_shape = [_input_phrases(method, SHAPES[name]) for name in typical_shapes if name in method.shapes]
        if by_shape:
            by_flow[flow] = min(by_shape, key=lambda phrases: len(phrases.required))
    return by_flow


def _common_phrases(method: Method, by_flow: dict[str, _InputPhrases]) -> _InputPhrases:
    """Return the inputs that all kinds of flow share. A method with no typical shape uses its first shape."""
    if not by_flow:
        return _input_phrases(method, SHAPES[method.shapes[0]])
    first, *others = by_flow.values()
    required, optional = first.required, first.optional
    for other in others:
        required = [phrase for phrase in required if phrase in other.required]
        optional = [name for name in optional if name in other.optional]
    return _InputPhrases(required=required, optional=optional)


def requirement_lines(method: Method) -> Iterator[str]:
    """Yield a method's inputs as Markdown lines: those for every shape, then those only for a body or a passage."""
    by_flow = _phrases_by_flow(method)
    common = _common_phrases(method, by_flow)
    yield "Apart from any dimensions, give these:"
    for phrase in common.required:
        yield f"- {phrase}"
    for flow, phrases in by_flow.items():
        for phrase in phrases.required:
            if phrase not in common.required:
                yield f"- {flow}: {phrase}"

    sentences = []
    if common.optional:
        sentences.append(f"You may also give {join_words(common.optional, max_items=len(common.optional))}.")
    for flow, phrases in by_flow.items():
        if further := [name for name in phrases.optional if name not in common.optional]:
            sentences.append(f"{flow} you may add {join_words(further)}.")
    if sentences:
        yield " ".join(sentences)
