"""Natural convection: Gr and Ra in each method, and predictions from a correlation in Ra."""

import copy
import pickle

import ht
import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

import colburn
from colburn.physics import convection
from tests.helpers import WET, body, campaign, cli, finding, one_run, properties, refusal, weighing

STILL = {"velocity": None, "power": "4 W"}
NATURAL = {"convection": "natural", "orientation": "horizontal"}


def rayleigh(fluid, surface, free_stream, length):
    film = (surface + free_stream) / 2
    density, viscosity, k, cp = properties(fluid, film)
    expansion = PropsSI("isobaric_expansion_coefficient", "T", film, "P", 101325, fluid)
    return 9.80665 * expansion * (surface - free_stream) * length**3 * density**2 * cp / (viscosity * k)


@pytest.mark.parametrize(
    ("shape", "orientation", "sizes", "length"),
    [
        ("cylinder", "horizontal", {}, 0.02),
        ("cylinder", "vertical", {}, 0.2),
        ("sphere", None, {"length": None}, 0.02),
        ("plate", "vertical", {"diameter": None, "width": "50 mm"}, 0.2),
        ("plate", "horizontal", {"diameter": None, "width": "50 mm"}, 0.01 / 0.5),
        ("disk", "horizontal", {"length": None}, 0.005),
    ],
)
@pytest.mark.parametrize("fluid", ["Air", "Water"])
def test_ra_has_the_length_of_the_orientation_and_the_fluids_own_expansion(shape, orientation, sizes, length, fluid):
    run = one_run(body(STILL | sizes, shape=shape, fluid=fluid, convection="natural", orientation=orientation))
    assert run["Ra"] == approx(rayleigh(fluid, 333.15, 293.15, length), rel=1e-4)
    assert run["Gr"] * run["Pr"] == approx(run["Ra"])
    assert run["Sh"] == approx(run["Nu"])


def heated_in_still_air(**keys):
    surface = np.array([305.0, 315, 330, 350, 380])
    h = 0.48 * rayleigh("Air", surface, 295.0, 0.02) ** 0.25 * properties("Air", (surface + 295) / 2)[2] / 0.02
    runs = pd.DataFrame({"Ts [K]": surface, "P [W]": h * np.pi * 0.02 * 0.2 * (surface - 295)})
    changes = dict.fromkeys(("velocity", "power", "surface_temperature")) | {"fluid_temperature": "295 K"}
    return colburn.analyse(body(changes, **NATURAL, **keys), runs=runs), h


def test_the_correlation_is_recovered_compared_with_churchill_and_chu_and_predicts_its_own_run():
    point = {"length": "20 mm", "fluid_temperature": "295 K", "surface_temperature": "330 K"}
    result, h = heated_in_still_air(predict=[point])
    assert (result.fit.C.value, result.fit.m.value) == approx((0.48, 0.25), rel=1e-4)
    run = result.runs.iloc[2]
    reference = ht.Nu_horizontal_cylinder_Churchill_Chu(run["Pr"], run["Gr"])
    assert run["deviation_from_reference"] == approx(run["Nu"] / reference - 1)
    assert result.to_dict()["predictions"][0]["h"]["value"] == approx(h[2], rel=1e-5)


@pytest.mark.slow
def test_a_stored_correlation_in_ra_predicts_and_compares(here):
    result, h = heated_in_still_air()
    for name in "ab":
        result.write(here / name)
    point = ("--length", "20 mm", "--fluid-temperature", "295 K", "--surface-temperature", "330 K")
    assert f"h = {h[2]:.2f}" in cli("predict", "a", *point).output.replace(f"{h[2]:.3f}", f"{h[2]:.2f}")
    assert "takes no velocity" in cli("predict", "a", *point, "--velocity", "1 m/s").output
    assert "over Ra" in cli("compare", "a", "b").output


def test_naphthalene_sinks_by_its_own_weight_and_predicts_its_own_run():
    point = {"length": "0.1 m", "fluid_temperature": "298.15 K", "surface_temperature": "298.15 K"}
    result = colburn.analyse(weighing({"mass_loss": "25 mg"}, convection="natural", predict=[point]))
    density, viscosity, _, _ = properties("Air", 298.15)
    relative_density_difference = 11.2184 / 101325 * (128.17 / 28.966 - 1)
    assert result.runs["Gr"].item() == approx(
        9.80665 * relative_density_difference * 1e-3 * (density / viscosity) ** 2, rel=1e-3
    )
    assert any("sinks" in entry.message for entry in result.findings)
    assert result.to_dict()["predictions"][0]["mass_rate"]["value"] == approx(25e-6 / 3600)


def test_evaporation_is_driven_by_the_density_of_the_moist_air():
    from CoolProp.HumidAirProp import HAPropsSI

    changes = {"velocity": None, "surface_temperature": "40 degC"}
    run = one_run(campaign("evaporation", "custom", WET, changes, convection="natural"))
    at_surface, in_free_stream = (
        1 / HAPropsSI("Vha", "T", t, "P", 101325, "R", r) for t, r in ((313.15, 1), (298.15, 0.4))
    )
    density, viscosity, _, _ = properties("Air", 305.65)
    assert run["Gr"] == approx(
        9.80665 * 2 * (in_free_stream - at_surface) / (in_free_stream + at_surface) * 1e-3 * (density / viscosity) ** 2,
        rel=0.01,
    )


def test_a_cooling_curve_in_still_air_gives_h_and_ra(here):
    time = np.arange(0, 1500.0, 5)
    pd.DataFrame({"t [s]": time, "T [K]": 295 + 40 * np.exp(-time * 10 * 6 / (0.02 * 2700 * 900))}).to_csv(
        "log.csv", index=False
    )
    inputs = {"diameter": "20 mm", "body_density": "2700 kg/m^3", "body_specific_heat": "900 J/(kg K)"}
    inputs |= {"fluid_temperature": "295 K", "body_temperature": {"channel": "T"}}
    run = one_run(campaign("cooling-curve", "sphere", inputs, convection="natural", log={"file": "log.csv"}))
    assert run["h"] == approx(10, rel=1e-3)
    assert rayleigh("Air", 302.0, 295.0, 0.02) < run["Ra"] < rayleigh("Air", 335.0, 295.0, 0.02)


def test_a_campaign_with_no_velocity_gets_a_hint_about_natural_convection():
    assert 'convection = "natural"' in finding(colburn.analyse(body(STILL)), "no-fit").message
    assert 'convection = "natural"' in finding(colburn.analyse(body({"velocity": "0 m/s"})), "not-fitted").message


def test_missing_or_conflicting_settings_for_natural_convection_are_refused():
    assert "orientation" in refusal(body(STILL, convection="natural"))
    assert "only with" in refusal(body(orientation="vertical"))
    assert "for forced convection" in refusal(body(STILL, **NATURAL, fit={"reference": "hilpert"}))
    oil = {
        "density": "870 kg/m^3",
        "viscosity": "0.02 Pa s",
        "conductivity": "0.14 W/(m K)",
        "specific_heat": "2 kJ/(kg K)",
    }
    assert "expansion" in refusal(body(STILL, **NATURAL, fluid="our oil", properties=oil))
    run = one_run(body(STILL, **NATURAL, fluid="our oil", properties=oil | {"expansion": "7e-4 1/K"}))
    assert run["Gr"] == approx(9.80665 * 7e-4 * 40 * 0.02**3 * (870 / 0.02) ** 2)


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda result: pickle.loads(pickle.dumps(result))])
def test_a_copy_of_a_result_is_still_for_natural_convection(duplicate):
    result = duplicate(heated_in_still_air()[0])
    assert result.fit.convection is convection.NATURAL and result.transfer.convection is convection.NATURAL
    assert result.fit.abscissa == "Ra"


WITHOUT_A_LENGTH = STILL | {"diameter": None, "length": None, "area": "0.01 m^2"}


def test_runs_without_a_length_are_still_compared_at_equal_ra():
    config = body(WITHOUT_A_LENGTH, shape="custom", convection="natural", fit={"baseline": "churchill-chu-plate"})
    assert "compared at equal Ra" in refusal(config)


def test_n_is_not_refused_where_there_is_no_ra_to_fit():
    run = one_run(body(WITHOUT_A_LENGTH, shape="custom", convection="natural", fit={"n": 0.3}))
    assert run["h"] == approx(4 / (0.01 * 40))
