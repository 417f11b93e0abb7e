"""Fluids near freezing and boiling, and solutions that need a concentration."""

import numpy as np
import pytest
from pytest import approx

from tests.helpers import one_run, properties, refusal, tube


@pytest.mark.parametrize(("inlet", "tolerance"), [("0 degC", 5e-4), ("32 degF", 5e-4), ("-0.1 degC", 0.01)])
def test_water_from_an_ice_bath_is_liquid(inlet, tolerance):
    changes = {"inlet_temperature": {"value": inlet, "systematic": "0.05 K"}, "outlet_temperature": "10 degC"}
    run = one_run(tube(changes))
    # The steam tables give 42.06 kJ/kg from 0 to 10 °C, and ΔT is the log mean of 50 and 40 K.
    assert run["h"] == approx(0.2 * 42060 * np.log(1.25) / (np.pi * 0.012 * 10), rel=tolerance)
    assert np.isfinite(run["u_h"])
    assert "frozen" in refusal(tube({"inlet_temperature": "-1 degC"}))


@pytest.mark.parametrize(
    "fluid", ["INCOMP::MEG", "incomp::mna", "INCOMP::MEG-90%", "INCOMP::MPG[30]", "brine", "glycol"]
)
def test_a_solution_needs_a_possible_concentration(fluid):
    assert "concentration" in refusal(tube(fluid=fluid))


@pytest.mark.parametrize("fluid", ["INCOMP::MEG-30%", "INCOMP::MEG[0.3]", "INCOMP::T66"])
def test_a_solution_with_its_concentration_and_an_oil_are_accepted(fluid):
    _, viscosity, k, cp = properties(fluid, 298.15)
    assert one_run(tube(fluid=fluid))["Pr"] == approx(viscosity * cp / k)


def test_an_incompressible_liquid_boils():
    hot = {"wall_temperature": "115 degC"}
    assert "would boil" in refusal(tube(hot, fluid="INCOMP::Water"))
    assert one_run(tube(hot | {"pressure": "3 bar"}, fluid="INCOMP::Water"))["h"] > 0
