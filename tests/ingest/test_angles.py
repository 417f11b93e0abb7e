"""A rate of rotation is the same in every unit and through every formula. The disk turns at 600 rpm, or 10 rev/s."""

import functools
import math

import pandas as pd
import pytest
from pytest import approx

import colburn
from colburn.base.units import to_si
from tests.helpers import body, properties

RAD_PER_SECOND = 20 * math.pi
TEN = approx(10, rel=1e-4)
HELPERS = {
    "omega": f"{RAD_PER_SECOND} rad/s",
    "motor": f"{3 * RAD_PER_SECOND} rad/s",
    "in_degrees": "3600 deg/s",
    "n": "600 rpm",
    "spelt": "600 revolutions/min",
    "counted": "50 turns",
    "swept": "18000 deg",
    "lapse": "5 s",
    "two_pi": 6.28319,
    "half": {"formula": "omega / 2"},
    "per_second": {"formula": "omega", "unit": "1/s"},
    "rim": f"{RAD_PER_SECOND * 0.05} m/s",
    "geared": f"{RAD_PER_SECOND * 44 / 14} rad/s",
    "f": {"formula": "omega / (2 * pi)"},
    "stated": {"formula": "2 * pi * n", "unit": "rad/s"},
}


def disk(rotation, runs=None, **helpers):
    if isinstance(rotation, dict) and "formula" in rotation:
        words = rotation["formula"].replace("(", " ").replace(")", " ").split()
        words += [
            word
            for name in words
            if name in ("half", "f", "stated", "per_second")
            for word in HELPERS[name]["formula"].split()
        ]
        helpers = {name: entry for name, entry in HELPERS.items() if name in words} | helpers
    inputs = {"diameter": "0.1 m", "length": None, "velocity": None, "power": "5 W", "rotation": rotation}
    return colburn.analyse(body(inputs | helpers, shape="disk"), runs=runs)


@functools.cache
def kinematic_viscosity():
    density, viscosity, *_ = properties("Air", 313.15)
    return viscosity / density


def speed(result):
    """Return the revolutions per second, from Re = ω R² / ν."""
    return result.runs["Re"].item() * kinematic_viscosity() / (2 * math.pi * 0.05**2)


def warnings(result):
    return [found.message for found in result.findings if found.severity == "warning" and "2π" in found.message]


@pytest.mark.parametrize(
    ("number", "spellings"),
    [
        (600, "revolutions/min|Revolutions per Minute|revolutions_per_minute|revolution/minute|revs/min|r.p.m."),
        (600, "turns/min|turn/min|cycles/min|rotations/min|r/min|U/min|tr/min|об/мин|转/分|min-1|revolutions min-1"),
        (10, "revolutions/s|revolutions_per_second|cycles per second|r/s|Hz|rps|1/s"),
        (36000, "revolutions/h|rev/hour"),
        (RAD_PER_SECOND, "rad/s|RAD/S|Rad/s|radians per second|rad s-1|rads/sec"),
        (3600, "deg/s|DEG/s|Deg/sec|°/s|degrees/second|arcdeg/s"),
        (3600 * 60, "arcmin/s|deg/min"),
        (4000, "gradian/s"),
    ],
)
def test_every_spelling_of_a_rate_of_rotation(number, spellings):
    speeds = {text: to_si(f"{number} {text}", "rev/s") for text in spellings.split("|")}
    assert speeds == approx(dict.fromkeys(speeds, 10))


@pytest.mark.parametrize("text", ["0.25 rev", "0.25 turns", "0.25 revolution", "90 deg"])
def test_an_angle_in_revolutions(text):
    assert to_si(text, "rad") == approx(math.pi / 2)


@pytest.mark.parametrize(
    ("formula", "unit"),
    [
        ("omega", None),
        ("in_degrees", None),
        ("0.5 * ( omega + in_degrees )", None),
        ("sqrt( omega ** 2 )", None),
        ("swept / lapse", None),
        ("2 * half", None),
        ("stated", None),
        ("omega", "rad/s"),
        ("2 * pi * n", "rad/s"),
        ("2 * pi * spelt", "rad/s"),
        ("spelt", None),
        ("counted / lapse", None),
        ("omega / (2 * pi)", None),
        ("omega / 2 / pi", "Hz"),
        ("omega * 30 / pi", "rpm"),
        ("omega * 9.5493", "rpm"),
        ("omega / 6.28319", None),
        ("omega * 0.159155", None),
        ("omega / two_pi", None),
        ("per_second", None),
        ("rim / (pi * diameter)", None),
        ("f", None),
        ("( f + n ) / 2", None),
    ],
)
def test_a_formula_gives_the_speed_without_a_warning(formula, unit):
    result = disk({"formula": formula} | ({"unit": unit} if unit else {}))
    assert (speed(result), warnings(result)) == (TEN, [])


@pytest.mark.parametrize(
    ("doubtful", "advice", "corrected"),
    [
        ({"formula": "motor / 18.8496"}, 'unit = "rev/s"', {"unit": "rev/s"}),
        ({"formula": "omega * 113 / 710"}, 'unit = "rev/s"', {"unit": "rev/s"}),
        ({"formula": "rim / (diameter / 2)"}, 'unit = "rad/s"', {"unit": "rad/s"}),
        ({"formula": "geared * 14 / 44"}, 'unit = "rad/s"', {"unit": "rad/s"}),
        ({"formula": "2 * pi * n"}, 'unit = "rad/s"', {"unit": "rad/s"}),
        ({"formula": "omega", "unit": "Hz"}, "by (2 * pi)", {"formula": "omega / (2 * pi)"}),
        ({"formula": "( omega + n ) / 2"}, "each term", {"formula": "( omega / (2 * pi) + n ) / 2"}),
    ],
)
def test_a_doubtful_formula_gets_a_warning_whose_advice_works(doubtful, advice, corrected):
    (message,) = warnings(disk(doubtful))
    assert advice in message
    result = disk(doubtful | corrected)
    assert (speed(result), warnings(result)) == (TEN, [])


@pytest.mark.parametrize("rotation", [{"formula": "spelt / (2 * pi)"}, {"formula": "spelt", "unit": "rad/s"}])
def test_a_formula_that_takes_spelt_out_revolutions_for_radians_stays_right(rotation):
    result = disk(rotation)
    assert speed(result) == TEN
    assert 'unit = "rev/min"' in warnings(result)[0]
    corrected = disk({"formula": "spelt"}, spelt={"value": HELPERS["spelt"], "unit": "rev/min"})
    assert (speed(corrected), warnings(corrected)) == (TEN, [])


def test_spelt_out_revolutions_in_the_formula_of_a_velocity():
    def arm(formula):
        return colburn.analyse(body({"velocity": {"formula": formula}, "spelt": HELPERS["spelt"], "radius": "0.1 m"}))

    with_pi, without_pi = arm("2 * pi * spelt * radius"), arm("spelt * radius")
    for result in (with_pi, without_pi):
        assert result.readings["velocity"].item() == approx(RAD_PER_SECOND * 0.1)
    assert not warnings(with_pi)
    assert "counts radians" in warnings(without_pi)[0]


def test_a_helper_with_rad_in_round_brackets():
    runs = pd.DataFrame({"swept (rad)": [5 * RAD_PER_SECOND]})
    assert speed(disk({"formula": "swept / lapse"}, runs, swept={"column": "swept"})) == TEN


@pytest.mark.parametrize("value", [HELPERS["omega"], HELPERS["n"], HELPERS["spelt"]])
def test_an_uncertainty_in_another_unit_of_angle(value):
    def u_reynolds(systematic):
        return disk({"value": value, "systematic": systematic}).runs["u_Re"].item()

    assert [u_reynolds(f"{RAD_PER_SECOND / 10} rad/s"), u_reynolds("60 rpm")] == approx([u_reynolds("10 %")] * 2)


def test_an_angular_velocity_per_second_gets_a_warning_whose_advice_works():
    runs = pd.DataFrame({"omega [1/s]": [RAD_PER_SECOND]})
    assert 'unit = "rad/s"' in warnings(disk(None, runs))[0]
    result = disk({"unit": "rad/s"}, runs)
    assert (speed(result), warnings(result)) == (TEN, [])
    assert "unit-differs" not in {found.code for found in result.findings}
