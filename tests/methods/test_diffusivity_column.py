"""An electrolyte whose diffusivity the sheet gives for each run."""

import pandas as pd

import colburn
from tests.helpers import campaign, codes


def test_runs_at_different_temperatures_get_no_warning_of_one_diffusivity():
    inputs = {"diameter": "5 mm", "rotation": "900 rpm", "electrons": 1, "concentration": "5 mol/m^3"}
    runs = pd.DataFrame({"current [mA]": [0.4, 0.6], "T [degC]": [15, 40], "D_ion [m^2/s]": [5.7e-10, 1.07e-9]})
    settings = campaign("limiting-current", "disk", inputs, fluid="water")
    constant = colburn.analyse(settings | {"properties": {"diffusivity": "7e-10 m^2/s"}}, runs=runs)
    from_column = colburn.analyse(settings | {"properties": {"diffusivity": {"column": "D_ion"}}}, runs=runs)
    assert "assumption" in codes(constant) - codes(from_column)
