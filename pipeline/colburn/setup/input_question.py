"""The question for an input that was not found: which column is it, what is its value, or what is there instead?"""

from collections.abc import Callable
from functools import partial

import numpy as np

from colburn.base.units import UnitError, to_si
from colburn.base.wording import join_words
from colburn.ingest.requirements import Input
from colburn.setup.candidates import Candidate
from colburn.setup.dialogue import Dialogue
from colburn.setup.draft import Draft, Entry
from colburn.setup.input_entries import candidates, keys_for, open_entry, usual_unit

_MOST_CHOICES = 9


def spoken(item: Input) -> str:
    return item.name.replace("_", " ")


def _check_value(item: Input, text: str) -> None:
    if not item.admits(np.asarray(to_si(text, item.unit))):
        raise UnitError(f"the {spoken(item)} cannot be {text}.")


def _options(entry: Entry, draft: Draft) -> list[tuple[Input, Candidate]]:
    """The columns that could meet the need: as this input or, if nothing of its way is known, as another."""
    items = [entry.item]
    if entry.need and sum(other.need is entry.need for other in draft.entries) == 1:
        listed = {other.item for other in draft.entries if other.active}
        items += [way[0] for way in entry.need.alternatives if way[0] not in listed]
    options = [(item, clue) for item in dict.fromkeys(items) for clue in candidates(item, draft.spare)]
    return options[:_MOST_CHOICES]


def _other_inputs(entry: Entry, draft: Draft) -> list[tuple[Input, ...]]:
    """The other ways to meet a need of which nothing is known yet."""
    own = [other for other in draft.entries if other.need is entry.need]
    if entry.need is None or not all(other.open_keys and not other.clues for other in own) or entry.item.geometry:
        return []
    ways = {
        way[0]: way for way in reversed(entry.need.alternatives) if entry.item not in way and not way[0].uses_decrease
    }
    return list(reversed(ways.values()))[:3]


def _take_way(entry: Entry, way: tuple[Input, ...], draft: Draft) -> list[Entry]:
    """Put the entries of another way in place of this one's."""
    assert entry.need
    place = draft.entries.index(entry)
    kept = [
        other for other in draft.entries if other.need is not entry.need and (other.active or other.item not in way)
    ]
    fresh = [open_entry(item, entry.need, draft.survey) for item in way if all(item != one.item for one in kept)]
    draft.entries[:] = [*kept[:place], *fresh, *kept[place:]]
    return fresh


def _take_column(entry: Entry, item: Input, clue: Candidate, draft: Draft) -> None:
    if item != entry.item and entry.need:
        entry = _take_way(entry, min((way for way in entry.need.alternatives if way[0] == item), key=len), draft)[0]
    entry.keys, entry.clues = keys_for(item, [clue], draft.survey), [clue]


def _do_without(entry: Entry) -> None:
    entry.active = False


def _choices(entry: Entry, draft: Draft) -> list[tuple[str, Callable[[], object]]]:
    """Each answer but a typed value, and what it does."""
    choices: list[tuple[str, Callable[[], object]]] = []
    options = _options(entry, draft)
    for item, clue in options:
        text = clue.described if item == entry.item else f"{clue.described}, as the {spoken(item)}"
        choices.append((text, partial(_take_column, entry, item, clue, draft)))
    for way in _other_inputs(entry, draft):
        if all(way[0] != item for item, _ in options):
            text = f"I have the {join_words([spoken(item) for item in way])} instead"
            choices.append((text, partial(_take_way, entry, way, draft)))
    if entry.need and entry.need.level == "wanted" and not entry.item.geometry:
        choices.append(("it was not measured", partial(_do_without, entry)))
    return choices


def ask_source(entry: Entry, draft: Draft, dialogue: Dialogue) -> None:
    item, choices = entry.item, _choices(entry, draft)
    texts = [text for text, _ in choices]
    question = f"What is the {spoken(item)}? {item.help}"
    typed = f"a value with its unit, such as {usual_unit(item)}" if item.unit else "a number"
    check = partial(_check_value, item)
    if item.series:
        answer = dialogue.ask(question, texts) if texts else None
    elif not choices:
        answer = dialogue.ask(f"{question} Type {typed}.", check=check)
    elif item.unit or item.usual_unit:
        answer = dialogue.ask(f"{question} Choose, or type {typed}.", texts, check)
    else:  # a bare number would be taken for a choice
        answer = dialogue.ask(question, [*texts, "one number for all the runs"])
        if answer == len(choices):
            answer = dialogue.ask("Type the number.", check=check)
    if isinstance(answer, str):
        entry.keys = {"value": answer}
    elif answer is not None:
        choices[answer][1]()
