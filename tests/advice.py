"""Applying the advice of a warning or a refusal, to show that it works."""

import pandas as pd
import pytest

import colburn


def case(words, settings, *advice, runs=None):
    """Return a case for each piece of advice: the keys that the message says to set, or with None to remove."""
    return [pytest.param(words, settings, change, runs, id=f"{words[:40]}-{i}") for i, change in enumerate(advice)]


def changed(settings, change):
    """Return the settings with a change merged into their tables, and without the keys that are None."""
    merged = dict(settings)
    for key, value in change.items():
        if isinstance(value, dict) and isinstance(merged.get(key), dict):
            value = changed(merged[key], value)
        merged[key] = value
    return {key: without_none(value) for key, value in merged.items() if value is not None}


def without_none(value):
    if isinstance(value, dict):
        return {key: without_none(item) for key, item in value.items() if item is not None}
    return value


def findings(settings, runs):
    frame = None if runs is None else pd.DataFrame(runs)
    return "\n".join(entry.message for entry in colburn.analyse(settings, runs=frame).findings)


def assert_advice_works(words, settings, change, runs):
    try:
        before = findings(without_none(settings), runs)
    except colburn.InputError as error:
        before = str(error)
    assert words in before, before
    after = findings(changed(settings, change), runs)
    assert words not in after, after
