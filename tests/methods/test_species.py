"""Species other than naphthalene and water, and the limiting-current method."""

import numpy as np
import pandas as pd
from CoolProp.CoolProp import PropsSI
from pytest import approx

import colburn
from tests.helpers import WET, body, campaign, codes, one_run, properties, refusal, weighing

DIFFUSIVITY = {"diffusivity": "1.2e-5 m^2/s"}
POINT = {"velocity": "3 m/s", "length": "0.1 m", "fluid_temperature": "25 degC", "surface_temperature": "18 degC"}
ELECTRODE = {"diameter": "5 mm", "concentration": "10 mmol/L", "electrons": 2, "fluid_temperature": "25 degC"}
IN_WATER = {"fluid": "water", "properties": {"diffusivity": "7e-10 m^2/s"}}


def ethanol(changes=(), **keys):
    return campaign(
        "evaporation", "custom", WET, {"relative_humidity": None} | dict(changes), species="Ethanol", **keys
    )


def test_a_coolprop_liquid_evaporates_by_the_mass_fraction_with_its_own_molar_mass():
    vapour = PropsSI("P", "T", 291.15, "Q", 0, "Ethanol")
    fraction = 46.068 * vapour / (46.068 * vapour + 28.966 * (101325 - vapour))
    result = colburn.analyse(ethanol(properties=DIFFUSIVITY, predict=[POINT]))
    driving_force = -properties("Air", 294.65)[0] * np.log(1 - fraction)
    assert result.runs["h_m"].item() == approx(5e-3 / 3600 / (0.01 * driving_force), rel=1e-4)
    assert result.to_dict()["predictions"][0]["mass_rate"]["value"] == approx(5e-3 / 3600)


def test_vapour_in_the_stream_reduces_the_driving_force_of_any_liquid():
    saturated = PropsSI("P", "T", 291.15, "Q", 0, "Ethanol") * 0.046068 / (8.314463 * 291.15)
    run = one_run(ethanol({"vapour_density": "30 g/m^3"}, properties=DIFFUSIVITY, driving_force="density"))
    assert run["h_m"] == approx(5e-3 / 3600 / (0.01 * (saturated - 0.03)), rel=1e-4)


def test_a_missing_property_is_requested_and_never_estimated():
    assert "diffusivity of ethanol is not built in" in refusal(ethanol())
    assert "diffusivity of acetone" in refusal(body(transfer={"species": "acetone"}))
    assert "diffusivity of acetone" in refusal(
        weighing({"velocity": "3 m/s"}, predict=[POINT | {"species": "acetone"}])
    )
    assert "vapour pressure of camphor" in refusal(weighing(species="camphor", properties=DIFFUSIVITY))
    assert "naphthalene" in refusal(body(species="napthalene"))


def test_any_solid_sublimes_with_its_stated_properties():
    stated = DIFFUSIVITY | {"vapour_pressure": "40 Pa", "molar_mass": "152.2 g/mol"}
    run = one_run(weighing(species="camphor", properties=stated))
    assert run["h_m"] == approx(1e-4 / (0.01 * 3600 * 40 * 0.1522 / (8.314463 * 298.15)))


def test_heat_runs_are_transferred_to_the_species_wherever_it_is_named():
    density, viscosity, _, _ = properties("Air", 313.15)
    named = {"species": "acetone"}
    for keys in (named, {"transfer": named}, {"predict": [POINT | named], "fit": {"m": 0.6}}):
        assert one_run(body(properties=DIFFUSIVITY, **keys))["Sc"] == approx(viscosity / density / 1.2e-5)


def test_a_prediction_takes_the_properties_of_another_species():
    point = POINT | {"species": "acetone", "properties": DIFFUSIVITY}
    result = colburn.analyse(weighing({"velocity": "3 m/s"}, fit={"m": 0.5}, predict=[point]))
    prediction = result.to_dict()["predictions"][0]
    density, viscosity, _, _ = properties("Air", 294.65)
    assert (prediction["species"], prediction["Sc"]["value"]) == ("acetone", approx(viscosity / density / 1.2e-5))


def test_levichs_current_gives_levichs_correlation_and_predicts_its_own_run():
    rpm, (density, viscosity, _, _) = np.array([200, 400, 900, 1600]), properties("Water", 298.15)
    h_m = 0.620 * 7e-10 ** (2 / 3) * np.sqrt(rpm * np.pi / 30) * (viscosity / density) ** (-1 / 6)
    runs = pd.DataFrame({"rpm": rpm, "I [A]": -2 * 96485.33 * np.pi * 0.0025**2 * 10 * h_m})
    point = {"rotation": "900 rpm", "length": "2.5 mm", "fluid_temperature": "25 degC"}
    settings = campaign(
        "limiting-current",
        "disk",
        ELECTRODE,
        {"rotation": {"column": "rpm", "unit": "rpm"}},
        **IN_WATER,
        predict=[point],
    )
    result = colburn.analyse(settings, runs=runs)
    assert (result.fit.C.value, result.fit.m.value) == approx((0.620, 0.5), rel=1e-5)
    assert result.runs["deviation_from_reference"].abs().max() < 1e-5
    assert result.to_dict()["predictions"][0]["h_m"]["value"] == approx(h_m[2], rel=1e-5)
    assert "outside-analogy-range" in codes(result, "warning")


def test_an_electrode_needs_a_liquid_and_a_diffusivity():
    run = ELECTRODE | {"rotation": "400 rpm", "current": "1 mA"}
    assert "diffusivity" in refusal(campaign("limiting-current", "disk", run, fluid="water"))
    assert "is a liquid" in refusal(campaign("limiting-current", "disk", run, properties=IN_WATER["properties"]))


def test_the_ion_is_used_up_along_a_tube():
    volume_flow, area = 1e-6, np.pi * 0.005 * 2
    current = 2 * 96485.33 * volume_flow * 10 * (1 - np.exp(-1e-5 * area / volume_flow))
    inputs = ELECTRODE | {"length": "2 m", "volume_flow": "1 mL/s", "current": f"{current} A"}
    assert one_run(campaign("limiting-current", "tube", inputs, **IN_WATER))["h_m"] == approx(1e-5)


def test_the_vapour_pressure_of_a_liquid_is_not_used_for_its_solid():
    assert "that of the liquid" in refusal(weighing({"surface_temperature": "-10 degC"}, species="water"))
