"""Heat and friction in a tube, where the fluid changes along it."""

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx
from scipy.optimize import brentq

import colburn
from tests.helpers import campaign, finding, one_run, properties, refusal, tube


def test_the_heat_is_the_rise_in_enthalpy_even_where_cp_peaks():
    temperatures = {"inlet_temperature": "35 degC", "outlet_temperature": "50 degC", "wall_temperature": "55 degC"}
    run = one_run(tube(temperatures | {"pressure": "10 MPa"}, fluid="CO2", wall="uniform-flux"))
    rise = np.diff(PropsSI("H", "T", np.array([308.15, 323.15]), "P", 1e7, "CO2")).item()
    assert run["h"] == approx(0.2 * rise / (np.pi * 0.012 * 12.5))
    assert one_run(tube(properties={"specific_heat": "4 kJ/kgK"}))["h"] == approx(800 * np.log(1.5) / (np.pi * 0.012))


def _isothermal_drop(flux, outlet):
    """Return the pressure drop of air at 20 °C in 2 m of 6 mm tube, with Cf = 0.006.

    For isothermal flow, p1² − p2² = G² R T (4 Cf L/D + 2 ln(p1/p2)), with G the mass flux.
    """
    rt = outlet / properties("Air", 293.15, outlet)[0]
    return brentq(lambda p: p**2 - outlet**2 - flux**2 * rt * (8 + 2 * np.log(p / outlet)), outlet, 3 * outlet) - outlet


@pytest.mark.parametrize("key", ["outlet_pressure", "pressure"])
def test_a_gas_that_expands_along_the_tube(key):
    drop = _isothermal_drop(100.0, 1e5)
    pressures = {"outlet_pressure": 1e5, "pressure": 1e5 + drop / 2}
    inputs = {
        "diameter": "6 mm",
        "length": "2 m",
        "fluid_temperature": "20 degC",
        "mass_flow": f"{100 * np.pi * 0.003**2} kg/s",
        "pressure_drop": f"{drop} Pa",
        key: f"{pressures[key]} Pa",
    }
    assert one_run(campaign("friction", "tube", inputs))["Cf"] == approx(0.006, rel=1e-3)


def test_the_acceleration_of_a_heated_gas_is_not_friction():
    flux = 0.003 / (np.pi * 0.006**2)
    cold, mean, hot = (properties("Air", t)[0] for t in (293.15, 333.15, 373.15))
    drop = 2 * 0.007 * flux**2 / (mean * 0.012) + flux**2 * (1 / hot - 1 / cold)
    changes = {"mass_flow": "3 g/s", "outlet_temperature": "100 degC", "wall_temperature": "130 degC"}
    result = colburn.analyse(tube(changes | {"pressure_drop": f"{drop} Pa"}, fluid="air"))
    assert result.runs["Cf"].item() == approx(0.007, rel=0.01)  # the drop above leaves out the pressure's own part
    assert finding(result, "acceleration").severity == "note"


def test_impossible_drops_are_refused_but_a_liquid_needs_no_pressure():
    gas = {"mass_flow": "3 g/s", "outlet_temperature": "45 degC"}
    assert "no pressure at the outlet" in refusal(tube(gas | {"pressure_drop": "3 bar"}, fluid="air"))
    assert "more than this whole drop" in refusal(tube(gas | {"pressure_drop": "10 Pa"}, fluid="air"))
    assert "without pressure_drop" in refusal(tube({"outlet_pressure": "1 bar"}))
    assert one_run(tube({"pressure_drop": "3 bar"}))["Cf"] > 0


def test_a_column_that_looks_like_an_opt_in_input_is_only_noted():
    frame = pd.DataFrame({"outlet_pressure [bar]": [5.0]})
    settings = tube({"pressure_drop": "1 kPa", "mass_flow": "3 g/s"}, fluid="air")
    result = colburn.analyse(settings, runs=frame)
    assert result.runs["Cf"].item() == one_run(settings)["Cf"]
    assert "list outlet_pressure under [inputs]" in str(result)
