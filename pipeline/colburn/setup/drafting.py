"""Build a draft campaign from the survey of the user's files and the settings that the user chose."""

from collections.abc import Mapping
from dataclasses import replace

from colburn.base.errors import InputError
from colburn.base.wording import join_words, quoted
from colburn.methods import method_named, methods
from colburn.reduce.calculation import Rig
from colburn.reduce.method import Method
from colburn.reduce.shapes import SHAPES
from colburn.setup import key_settings, rig_choice
from colburn.setup.draft import Draft, Setting
from colburn.setup.input_entries import blank_header, entries_for
from colburn.setup.survey import Survey


def _method(survey: Survey, given: Mapping[str, str]) -> tuple[Setting, Method]:
    if "method" in given:
        return Setting(key="method", value=given["method"], choices=tuple(methods())), method_named(given["method"])
    return rig_choice.choose_method(survey, given.get("shape"))


def _shape(survey: Survey, method: Method, given: str | None) -> tuple[Setting, str]:
    if given and given not in method.shapes:
        raise InputError(f"--shape: {method.name} takes {join_words(method.shapes, 'or')}, not {quoted(given)}.")
    if survey.tables and not given:
        return rig_choice.choose_shape(survey, method)
    shape = given or rig_choice.usual_shape(method)
    is_guess = not given and len(method.shapes) > 1
    choices = tuple(sorted(method.shapes, key=lambda name: name != shape))
    return Setting(
        key="shape", value=shape, choices=choices, why="it is the most common choice" * is_guess, guess=is_guess
    ), shape


def _as_told(setting: Setting, given: Mapping[str, str], *, guessing: bool) -> Setting:
    if setting.key in given:
        return replace(setting, value=given[setting.key], why="", guess=False, always_ask=False)
    if setting.guess and not guessing:
        return replace(setting, value=None, why="", guess=False)
    return setting


def compose(title: str, survey: Survey, given: Mapping[str, str], *, guessing: bool = True) -> Draft:
    """``given`` has the settings that the user chose. Without ``guessing``, what would be a guess is left open."""
    if "shape" in given and "method" not in given and given["shape"] not in SHAPES:
        raise InputError(f"--shape: {quoted(given['shape'])} is not a shape. Choose {join_words(list(SHAPES), 'or')}.")
    of_method, method = _method(survey, given)
    of_shape, shape = _shape(survey, method, given.get("shape"))
    matching = rig_choice.matched(method, Rig(shape=SHAPES[shape]), survey)
    of_flow, variant = key_settings.of_the_flow(survey, method, SHAPES[shape], matching, given)
    if variant is not SHAPES[shape]:
        matching = rig_choice.matched(method, Rig(shape=variant), survey)
    entries = entries_for(matching, survey, guessing=guessing)
    chosen = [of_method, of_shape, rig_choice.choose_fluid(survey, method, shape, matching)]
    if not survey.tables and chosen[-1].value is None:
        chosen[-1] = replace(chosen[-1], value="air", why="it is the most common choice", guess=True)
    chosen += [*of_flow, *key_settings.of_the_method(survey, method, entries)]
    chosen += [*key_settings.of_the_sheet(survey, entries), *key_settings.of_the_log(survey)]
    headers = ["run", *(blank_header(entry.spec) for entry in entries if not entry.keys)]
    if any(entry.spec.series for entry in entries):
        headers.append("log")
    return Draft(
        title=title,
        survey=survey,
        method=method,
        settings=[_as_told(setting, given, guessing=guessing) for setting in chosen],
        entries=entries,
        headers=[] if survey.tables else headers,
    )
