"""A wet surface whose vapour pressure the sheet gives for each run, such as that of a salt solution."""

import pandas as pd
from CoolProp.CoolProp import PropsSI
from pytest import approx

import colburn
from tests.helpers import wet


def test_the_humidity_of_the_air_still_refers_to_pure_water():
    settings = wet(properties={"vapour_pressure": {"column": "p_brine"}}, driving_force="density")
    result = colburn.analyse(settings, runs=pd.DataFrame({"p_brine [Pa]": [1800]}))
    in_air = 0.4 * PropsSI("P", "T", 298.15, "Q", 0, "Water")
    difference = (1800 / 291.15 - in_air / 298.15) * 0.018015 / 8.314463
    assert result.runs["h_m"].item() == approx(5e-3 / 3600 / (0.01 * difference), rel=1e-4)
