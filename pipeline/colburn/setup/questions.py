"""Ask the user for the values that a draft still lacks, and for the accuracy of the instruments."""

import re
from collections.abc import Mapping
from functools import partial

from colburn.base.errors import InputError
from colburn.base.units import UnitError, parse_unit, require_dimension, to_si
from colburn.base.wording import join_words
from colburn.campaign.properties import coolprop_fluid
from colburn.campaign.tolerances import parse_tolerance
from colburn.ingest.column_matching import START_AND_END
from colburn.ingest.requirements import Input
from colburn.methods import methods
from colburn.setup import draft_summary
from colburn.setup.dialogue import Check, Dialogue
from colburn.setup.draft import OPEN, Draft, Entry, Setting
from colburn.setup.drafting import compose
from colburn.setup.input_entries import usual_unit
from colburn.setup.input_question import ask_source, spoken

_QUESTIONS = {
    "method": "What kind of test is it?",
    "shape": "What is the shape?",
    "fluid": "What is the fluid? Choose from the list, or type its name.",
    "convection": "Is the flow forced, as by a fan, or natural, as in still air?",
    "arrangement": "What is the flow arrangement of the heat exchanger?",
    "diffusivity": "What is the diffusivity of the reacting ion? Type it with its unit, such as m^2/s.",
    "time.unit": "What is the unit of the log's time?",
    "repeats": "Several rows have the same run name. Should their mean be used, or only the last row?",
}
_UNITS = {
    "K": ("degC", "K", "degF"),
    "m": ("mm", "cm", "m", "in", "um"),
    "m²": ("m^2", "cm^2", "mm^2"),
    "m/s": ("m/s", "cm/s", "ft/min"),
    "m³/s": ("L/min", "L/h", "m3/h", "m3/s"),
    "kg/s": ("kg/s", "g/s", "kg/h", "g/h"),
    "kg": ("g", "mg", "kg"),
    "Pa": ("Pa", "kPa", "mbar", "mmH2O", "mmHg"),
    "s": ("s", "min", "h"),
    "V": ("V", "mV"),
    "A": ("A", "mA"),
    "W": ("W", "kW"),
    "": ("%", "fraction"),
}
_ACCURACIES = {
    "K": ("0.1 K", "0.5 K", "1 K"),
    "m": ("0.02 mm", "0.1 mm", "1 mm"),
    "kg": ("0.1 mg", "1 mg", "0.01 g"),
    "s": ("1 s", "10 s", "60 s"),
}
_CHECKS: dict[str, Check] = {"fluid": coolprop_fluid, "diffusivity": partial(to_si, si="m²/s")}
_RELATIVE = ("0.5 %", "1 %", "2 %", "5 %")


def _ask_setting(setting: Setting, dialogue: Dialogue) -> str | None:
    question = _QUESTIONS.get(setting.key, f"What is the {setting.key}?")
    if setting.key == "method":
        described = [f"{name}: {methods()[name].summary.partition('. ')[0].rstrip('.')}" for name in setting.choices]
        index = dialogue.ask(question, described)
        return setting.choices[index] if isinstance(index, int) else None
    return dialogue.choose(question, setting.choices, _CHECKS.get(setting.key))


def _settle(draft: Draft, given: dict[str, str], dialogue: Dialogue, *, guessing: bool) -> Draft:
    """Ask for each open setting. An answer may change all that follows, so the draft is made again."""
    asked = set()
    while waiting := [one for one in draft.settings if (one.value is None or one.always_ask) and one.key not in asked]:
        setting = waiting[0]
        asked.add(setting.key)
        if answer := _ask_setting(setting, dialogue):
            given[setting.key] = answer
            draft = compose(draft.title, draft.survey, given, guessing=guessing)
        elif setting.key == "method":
            break
    return draft


def _check_unit(spec: Input, text: str) -> None:
    require_dimension(parse_unit(text), spec.unit)


def _check_positions(count: int, text: str) -> None:
    if len([to_si(part, "m") for part in text.split(",")]) != count:
        raise UnitError(f"{count} positions are needed, with commas between them.")


def _ask_unit(entry: Entry, draft: Draft, dialogue: Dialogue) -> None:
    """Temperatures that show no unit are asked for together."""
    spec = entry.spec
    alike = [one for one in draft.entries if one.spec.unit == spec.unit == "K" and one.keys.get("unit") == OPEN]
    subject = "the temperatures, such as " if len(alike) > 1 else ""
    question = f"What is the unit of {subject}{entry.candidates[0].described}? Choose from the list, or type it."
    if unit := dialogue.choose(question, _UNITS.get(spec.unit, (usual_unit(spec),)), partial(_check_unit, spec)):
        for one in alike or [entry]:
            one.keys["unit"] = unit


def _ask_positions(entry: Entry, dialogue: Dialogue) -> None:
    sensors = join_words([candidate.label for candidate in entry.candidates])
    question = f"What are the positions of {sensors}? Type them as in  0 mm, 40 mm, 80 mm"
    if isinstance(answer := dialogue.ask(question, check=partial(_check_positions, len(entry.candidates))), str):
        entry.keys["at"] = [part.strip() for part in answer.split(",")]


def _fill_in(draft: Draft, dialogue: Dialogue) -> None:
    asked: set[tuple[str, str]] = set()
    while True:
        waiting = ((one, key) for one in draft.entries for key in one.open_keys if (one.spec.name, key) not in asked)
        entry, key = next(waiting, (None, ""))
        if entry is None:
            return
        asked.add((entry.spec.name, key))
        if key == "unit":
            _ask_unit(entry, draft, dialogue)
        elif key == "at":
            _ask_positions(entry, dialogue)
        else:
            ask_source(entry, draft, dialogue)


def _check_accuracy(spec: Input, text: str) -> None:
    if spec.unit and not re.search(r"[^\d\s.,+±-]", text):
        raise InputError("give a unit or a % after the number.")
    parse_tolerance(text, parse_unit(usual_unit(spec)))


def _ask_accuracies(draft: Draft, dialogue: Dialogue) -> None:
    """One question for all the temperatures, one for the dimensions, one for the weighings, and one for each other."""
    groups: dict[tuple[str, str], list[Entry]] = {}
    for entry in draft.entries:
        spec = entry.spec
        if entry.active and not (spec.exact or entry.open_keys or spec.name in START_AND_END):
            is_shared = spec.unit == "K" or (spec.unit, spec.constant) in (("m", True), ("kg", False))
            groups.setdefault((spec.unit, "" if is_shared else spec.name), []).append(entry)
    for (unit, alone), entries in groups.items():
        names = join_words([spoken(entry.spec) for entry in entries])
        choices = _ACCURACIES.get(unit, _RELATIVE) if not alone or unit == "s" else _RELATIVE
        question = f"How accurate is the reading of the {names}? Choose from the list, or type the ± limit."
        if accuracy := dialogue.choose(question, choices, partial(_check_accuracy, entries[0].spec)):
            for entry in entries:
                entry.keys["accuracy"] = accuracy


def _keep_guesses(draft: Draft) -> None:
    for setting in draft.settings:
        setting.guess = False
    for entry in draft.entries:
        entry.guesses = {}


def interview(draft: Draft, given: Mapping[str, str], dialogue: Dialogue) -> Draft:
    """The draft with the user's answers. What is skipped stays as it was, and is marked."""
    told = dict(given)
    dialogue.say(["", "A few questions follow. Press Enter to skip one. You can answer it in the file later."])
    draft = _settle(draft, told, dialogue, guessing=True)
    if draft.settings[0].value is not None and (guesses := draft_summary.guesses(draft)) and not dialogue.is_over:
        dialogue.say(["", "These are guesses:", *(f"  {line}" for line in guesses)])
        answer = dialogue.ask("Are they right?", ["yes", "no, ask me about each one"])
        if answer == 0:
            _keep_guesses(draft)
        elif answer == 1:
            draft = _settle(compose(draft.title, draft.survey, told, guessing=False), told, dialogue, guessing=False)
    if draft.settings[0].value is not None:
        _fill_in(draft, dialogue)
        _ask_accuracies(draft, dialogue)
    return draft
