"""Ask for an input that was not found. The user may choose a column, type a value, or choose another input."""

from collections.abc import Callable
from functools import partial

import numpy as np

from colburn.base.units import UnitError, to_si
from colburn.base.wording import join_words
from colburn.ingest.requirements import Input
from colburn.setup.candidates import Candidate
from colburn.setup.dialogue import Dialogue
from colburn.setup.draft import Draft, Entry
from colburn.setup.input_entries import keys_for, open_entry, possible_sources, usual_unit

_MOST_CHOICES = 9
_QUESTIONS = {"duration": "How long was each run?"}


def spoken(spec: Input) -> str:
    return spec.name.replace("_", " ")


def _check_value(spec: Input, text: str) -> None:
    if not spec.within_bounds(np.asarray(to_si(text, spec.unit))):
        raise UnitError(f"the {spoken(spec)} cannot be {text}.")


def _options(entry: Entry, draft: Draft) -> list[tuple[Input, Candidate]]:
    """Return the columns that could be this input or, if it is the only entry of its requirement, an alternative."""
    specs = [entry.spec]
    if entry.requirement and sum(other.requirement is entry.requirement for other in draft.entries) == 1:
        listed = {other.spec for other in draft.entries if other.active}
        specs += [alternative[0] for alternative in entry.requirement.alternatives if alternative[0] not in listed]
    options = [(spec, candidate) for spec in dict.fromkeys(specs) for candidate in possible_sources(spec, draft.spare)]
    return options[:_MOST_CHOICES]


def _other_inputs(entry: Entry, draft: Draft) -> list[tuple[Input, ...]]:
    """Return the other alternatives of a requirement for which nothing is known yet."""
    own = [other for other in draft.entries if other.requirement is entry.requirement]
    if (
        entry.requirement is None
        or not all(other.open_keys and not other.candidates for other in own)
        or entry.spec.geometry
    ):
        return []
    alternatives = {
        alternative[0]: alternative
        for alternative in reversed(entry.requirement.alternatives)
        if entry.spec not in alternative and not alternative[0].uses_decrease
    }
    return list(reversed(alternatives.values()))[:3]


def _take_alternative(entry: Entry, alternative: tuple[Input, ...], draft: Draft) -> list[Entry]:
    """Put the entries of another alternative in place of this one's."""
    assert entry.requirement
    place = draft.entries.index(entry)
    kept = [
        other
        for other in draft.entries
        if other.requirement is not entry.requirement and (other.active or other.spec not in alternative)
    ]
    fresh = [
        open_entry(spec, entry.requirement, draft.survey)
        for spec in alternative
        if all(spec != one.spec for one in kept)
    ]
    draft.entries[:] = [*kept[:place], *fresh, *kept[place:]]
    return fresh


def _take_column(entry: Entry, spec: Input, candidate: Candidate, draft: Draft) -> None:
    if spec != entry.spec and entry.requirement:
        entry = _take_alternative(
            entry,
            min((alternative for alternative in entry.requirement.alternatives if alternative[0] == spec), key=len),
            draft,
        )[0]
    entry.keys, entry.candidates = keys_for(spec, [candidate], draft.survey), [candidate]


def _do_without(entry: Entry) -> None:
    entry.active = False


def _choices(entry: Entry, draft: Draft) -> list[tuple[str, Callable[[], object]]]:
    """Each answer but a typed value, and what it does."""
    choices: list[tuple[str, Callable[[], object]]] = []
    options = _options(entry, draft)
    for spec, candidate in options:
        text = candidate.described if spec == entry.spec else f"{candidate.described}, as the {spoken(spec)}"
        choices.append((text, partial(_take_column, entry, spec, candidate, draft)))
    for alternative in _other_inputs(entry, draft):
        if all(alternative[0] != spec for spec, _ in options):
            text = f"I have the {join_words([spoken(spec) for spec in alternative])} instead"
            choices.append((text, partial(_take_alternative, entry, alternative, draft)))
    if entry.requirement and entry.requirement.level == "wanted" and not entry.spec.geometry:
        choices.append(("it was not measured", partial(_do_without, entry)))
    return choices


def ask_source(entry: Entry, draft: Draft, dialogue: Dialogue) -> None:
    spec, choices = entry.spec, _choices(entry, draft)
    texts = [text for text, _ in choices]
    question = _QUESTIONS.get(spec.name, f"What is the {spoken(spec)}? {spec.help}")
    typed = f"a number and its unit (for example, {usual_unit(spec)})" if spec.unit else "a number"
    check = partial(_check_value, spec)
    if spec.series:
        answer = dialogue.ask(question, texts) if texts else None
    elif not choices:
        answer = dialogue.ask(f"{question} Type {typed}.", check=check)
    elif spec.unit or spec.usual_unit:
        answer = dialogue.ask(f"{question} Choose from the list, or type {typed}.", texts, check)
    else:  # a bare number would be taken for a choice
        answer = dialogue.ask(question, [*texts, "I will type one number for all the runs"])
        if answer == len(choices):
            answer = dialogue.ask("Type the number.", check=check)
    if isinstance(answer, str):
        entry.keys = {"value": answer}
    elif answer is not None:
        choices[answer][1]()
