"""Compare the estimated bias with the true one for fins, exchangers, natural convection and electrodes."""

import numpy as np
import pandas as pd
from CoolProp.CoolProp import PropsSI
from scipy import optimize, special

import colburn
from tests.helpers import body, campaign, properties, weighing
from tests.methods.test_heat_exchanger import exchanger


def within_a_factor_of_two(result, name, true_bias):
    estimate = next(entry for entry in result.to_dict()["assumptions"] if entry["name"] == name)
    true_direction = "too high" if true_bias > 0 else "too low"
    has_right_sign = estimate["direction"] in ("either way", true_direction)
    return has_right_sign and abs(true_bias) / 2 < estimate["bias"] < 2 * abs(true_bias)


def test_a_thick_fin():
    # Far from its base a rod cools as exp(-ζ x/R), where ζ J1(ζ) = Bi J0(ζ). Here Bi = h R/k = 0.2.
    root = optimize.brentq(lambda z: z * special.j1(z) - 0.2 * special.j0(z), 0.1, 2)
    x = np.linspace(0, 50, 6)
    rod = {"diameter": "20 mm", "length": "300 mm", "body_conductivity": "2 W/(m K)", "fluid_temperature": "300 K"}
    result = colburn.analyse(
        campaign("fin", "cylinder", rod), runs=pd.DataFrame({"x [mm]": x, "T [K]": 300 + 50 * np.exp(-root * x / 10)})
    )
    assert within_a_factor_of_two(result, "thin fin", result.runs["h"].item() / 40 - 1)


def test_an_exchanger_that_loses_heat():
    # The hot stream gives 1,200 W more than the 12,000 W that the cold one takes.
    settings = exchanger({"hot_mass_flow": "0.11 kg/s"}, {"specific_heat": "4000 J/(kg K)"})
    result = colburn.analyse(settings)
    assert within_a_factor_of_two(result, "heat balance", result.runs["duty"].item() / 12000 - 1)


def test_water_whose_density_is_far_from_linear():
    changes = {"velocity": None, "surface_temperature": "313 K", "fluid_temperature": "278 K", "power": "200 W"}
    result = colburn.analyse(body(changes, fluid="water", convection="natural", orientation="horizontal"))
    expansion = PropsSI("isobaric_expansion_coefficient", "T", np.linspace(278, 313, 200), "P", 101325, "Water")
    assert within_a_factor_of_two(result, "linear density", (expansion.mean() / expansion[100]) ** 0.25 - 1)


def test_naphthalene_that_is_a_little_cooler_than_the_air():
    in_still_air = {"mass_loss": "25 mg", "surface_temperature": None, "fluid_temperature": "298.15 K"}
    result = colburn.analyse(weighing(in_still_air, convection="natural"))
    truth = colburn.analyse(weighing(in_still_air | {"surface_temperature": "298.05 K"}, convection="natural"))
    assumed = (result.runs["Sh"] / result.runs["Ra"] ** 0.25).item()
    true = (truth.runs["Sh"] / truth.runs["Ra"] ** 0.25).item()
    assert within_a_factor_of_two(result, "one temperature", assumed / true - 1)


def test_a_bath_that_warms_under_an_electrode():
    temperature = np.array([293.15, 298.15, 303.15])
    density, viscosity, _, _ = properties("Water", temperature)
    diffusivity = 7e-10 * temperature / 298.15 * viscosity[1] / viscosity
    h_m = 0.620 * diffusivity ** (2 / 3) * 100**0.5 * (viscosity / density) ** (-1 / 6)
    runs = pd.DataFrame({"T [K]": temperature, "I [A]": 96485.33 * np.pi * 0.0025**2 * 10 * h_m})
    inputs = {"diameter": "5 mm", "concentration": "10 mmol/L", "electrons": 1, "rotation": "100 rad/s"}
    settings = campaign("limiting-current", "disk", inputs, fluid="water", properties={"diffusivity": "7e-10 m^2/s"})
    result = colburn.analyse(settings, runs=runs)
    assert within_a_factor_of_two(result, "one diffusivity", result.runs["deviation_from_reference"].max())
