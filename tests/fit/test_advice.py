"""Where a message on the runs' names, their values or the fit advises a key, that key must end the message."""

import numpy as np
import pytest

from tests.advice import assert_advice_works, case
from tests.helpers import body, grouped_runs, power_law

TABLE = {"method": "reduced", "shape": "cylinder"}
RUNS = power_law(count=8)
PAIRS = {name: np.repeat(np.broadcast_to(values, 8), 2) for name, values in RUNS.items()}
ONE_SPEED = RUNS | {"Re": 1e4, "Nu": 50 + np.arange(8) / 10}
BROKEN = power_law(count=24, low=1e3, high=1e5, noise=0.002)
BROKEN["Nu"] *= np.maximum(BROKEN["Re"] / 1e4, 1) ** 0.2
FROM_SHEET = {"velocity": None, "surface_temperature": None}
SETTINGS = {"setting": list("aabb"), "U [m/s]": [5, 5, 12, 12], "Ts [degC]": [70, 70.1, 50, 50.1]}
WARMING = {"U [m/s]": 10, "Ts [degC]": [52, 57, 59, 60]}
SCAN = FROM_SHEET | {"angle": {}}
SAME_M, OTHER_M = grouped_runs({"a": (0.2, 0.6), "b": (0.3, 0.6)}), grouped_runs({"a": (0.2, 0.6), "b": (0.05, 0.8)})

CASES = [
    *case('repeats = "mean"', TABLE, {"sheet": {"repeats": "mean"}}, runs=PAIRS | {"run": np.repeat(range(8), 2)}),
    *case(
        "the run has no name",
        TABLE,
        {"sheet": {"repeats": "mean"}},
        runs=PAIRS | {"run": ["a", "", "b", "", "c", "", "d", "", "e", "", "f", "", "g", "", "h", ""]},
    ),
    *case(
        'with  run = "..."', body(FROM_SHEET, sheet={"repeats": "mean"}), {"sheet": {"run": "setting"}}, runs=SETTINGS
    ),
    *case(
        'with  run = "..."', body(SCAN), {"sheet": {"run": "setting"}}, runs=SETTINGS | {"angle [deg]": [0, 180] * 2}
    ),
    *case(
        'repeats = "last"', body(FROM_SHEET, sheet={"repeats": "mean"}), {"sheet": {"repeats": "last"}}, runs=WARMING
    ),
    *case(
        "set  run = 1",
        TABLE | {"exclude": {"3": "leak"}},
        {"sheet": {"run": 1}},
        runs={"point": range(2, 10)} | RUNS,
    ),
    *case(
        "group = 4", TABLE | {"fit": {"group": "sheet"}}, {"fit": {"group": 4}}, runs=RUNS | {"sheet": list("ab" * 4)}
    ),
    *case(
        "remove it from factors under [fit], and set group",
        TABLE | {"fit": {"factors": {"rib": "free"}}},
        {"fit": {"factors": None, "group": "rib"}},
        runs=RUNS | {"rib": [0, 0.1] * 4},
    ),
    *case('give the unit "%"', body({"emissivity": 85}), {"inputs": {"emissivity": "85 %"}}),
    *case(
        "change the unit to degC",
        body({"fluid_temperature": {"column": "T"}}),
        {"inputs": {"fluid_temperature": {"unit": "degC"}}},
        runs={"T [K]": [21.0]},
    ),
    *case(
        'set  unit = ""  for line',
        body({"line": {"column": "p"}, "pressure": {"formula": "line * 6894.76"}}),
        {"inputs": {"line": {"unit": ""}}},
        runs={"p [psi]": [14.7]},
    ),
    *case(
        'set  unit = "Pa(g)"',
        body({"gauge": {"column": "gauge"}, "pressure": {"formula": "1.01 * gauge"}}),
        {"inputs": {"pressure": {"unit": "Pa(g)"}, "barometer": "101 kPa"}},
        runs={"gauge [barg]": [2.0]},
    ),
    *case("give m a fixed value under [fit]", TABLE, {"fit": {"m": 0.6}}, runs=ONE_SPEED),
    *case("set  regimes = [", TABLE, {"fit": {"regimes": [1e4]}}, runs=BROKEN),
    *case('set  common = ["m"]', TABLE | {"fit": {"group": "rib"}}, {"fit": {"common": ["m"]}}, runs=SAME_M),
    *case(
        "Remove it from common",
        TABLE | {"fit": {"group": "rib", "common": ["m"]}},
        {"fit": {"common": None}},
        runs=OTHER_M,
    ),
]


@pytest.mark.parametrize(("words", "settings", "change", "runs"), CASES)
def test_following_the_advice_ends_the_message(words, settings, change, runs):
    assert_advice_works(words, settings, change, runs)
