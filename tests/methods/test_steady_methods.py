"""The steady methods, against hand calculations and published check values."""

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import colburn
from benchmarks import rigs
from tests.helpers import (
    PUBLIC,
    body,
    campaign,
    codes,
    finding,
    needs_public_data,
    one_run,
    properties,
    refusal,
    tube,
    weighing,
    wet,
)

AREA = np.pi * 0.02 * 0.2
DIFFUSIVITY = {"diffusivity": "6.81e-6 m^2/s"}


def test_heated_body_by_hand():
    run = one_run(
        body(
            {
                "emissivity": 0.5,
                "surroundings_temperature": "15 degC",
                "loss_conductance": "0.02 W/K",
                "tunnel_area": "0.1 m^2",
            }
        )
    )
    density, viscosity, k, cp = properties("Air", 313.15)
    h = (40 - 0.5 * 5.670374e-8 * AREA * (333.15**4 - 288.15**4) - 0.02 * 40) / (AREA * 40)
    assert [run["h"], run["Nu"], run["Pr"]] == approx([h, h * 0.02 / k, viscosity * cp / k])
    assert run["Re"] == approx(density * 10 * (1 + 0.004 / 0.4) * 0.02 / viscosity)
    assert run["h"] / run["h_m"] == approx(density * cp * run["Le"] ** (2 / 3))
    assert run["j_heat"] == approx(run["j_mass"])


@pytest.mark.parametrize(
    "changes",
    [
        {"power": None, "voltage": "20 V", "current": "2 A"},
        {"power": None, "voltage": "20 V", "resistance": "10 ohm"},
        {"velocity": None, "dynamic_pressure": f"{properties('Air', 293.15)[0] * 50} Pa"},
        {"area": f"{AREA} m^2", "length": "5 m"},
        {"surface_temperature": "140 degF", "length": f"{200 / 25.4} in"},
    ],
)
def test_alternative_inputs_give_the_same_result(changes):
    assert one_run(body(changes))[["Re", "h", "Nu"]].tolist() == approx(one_run(body())[["Re", "h", "Nu"]].tolist())


@pytest.mark.parametrize(
    ("shape", "changes", "area", "length"),
    [
        ("plate", {"diameter": None, "width": "0.1 m", "sides": 2}, 0.04, 0.2),
        ("sphere", {"length": None}, np.pi * 4e-4, 0.02),
    ],
)
def test_each_shape_has_its_own_area_and_characteristic_length(shape, changes, area, length):
    assert one_run(body(changes, shape=shape))["Nu"] == approx(length / area / properties("Air", 313.15)[2])


@pytest.mark.parametrize("wall", ["isothermal", "uniform-flux"])
@pytest.mark.parametrize(("inlet", "outlet", "surface"), [(20, 30, 50), (60, 50, 30)])
def test_tube_heating_and_cooling(wall, inlet, outlet, surface):
    names = ("inlet_temperature", "outlet_temperature", "wall_temperature")
    run = one_run(tube({name: f"{t} degC" for name, t in zip(names, (inlet, outlet, surface), strict=True)}, wall=wall))
    _, viscosity, _, cp = properties("Water", 273.15 + (inlet + outlet) / 2)
    difference = 10 / np.log(30 / 20) if wall == "isothermal" else 25
    assert [run["h"], run["Re"]] == approx(
        [0.2 * cp * 10 / (np.pi * 0.012 * difference), 0.8 / (np.pi * 0.012 * viscosity)], rel=1e-4
    )
    assert run["Sc"] == approx(2.288, abs=5e-4)  # naphthalene in air at 298.15 K, not in the water


def test_a_volume_flow_is_metered_at_the_inlet():
    inlet_density = properties("Water", 293.15)[0]
    run = one_run(tube({"mass_flow": None, "volume_flow": f"{0.2 / inlet_density} m^3/s"}))
    assert run["h"] == approx(one_run(tube())["h"])


@pytest.mark.parametrize(
    ("header", "value"), [("flow [kg/s]", 0.2), ("Flow rate [L/min]", 12e3 / properties("Water", 293.15)[0])]
)
def test_a_flow_is_recognised_by_its_unit(header, value):
    result = colburn.analyse(tube({"mass_flow": None}), runs=pd.DataFrame({header: [value]}))
    assert result.runs["h"].item() == approx(one_run(tube())["h"])


def test_a_barometer_that_is_not_recognised_gives_a_warning():
    warning = finding(colburn.analyse(body(), runs=pd.DataFrame({"Luftdruck [hPa]": [850]})), "assumed")
    assert (warning.severity, "Luftdruck" in warning.message) == ("warning", True)


def test_weighing_matches_the_check_values():
    assert one_run(weighing(properties=DIFFUSIVITY))[["h_m", "Sh"]].tolist() == approx([4.7891e-3, 70.32], rel=8e-5)
    assert one_run(weighing({"mass_loss": "0.12 g", "idle_loss": "20 mg"}))["h_m"] == approx(4.7891e-3, rel=2e-5)
    assert one_run(weighing({"volume_flow": "2e-3 m^3/s"}, shape="tube"))["h_m"] == approx(4.8473e-3, rel=2e-5)
    assert "saturated" in refusal(weighing({"volume_flow": "2e-6 m^3/s"}, shape="tube"))


@pytest.mark.parametrize(("velocity", "probe"), [(0, None), (30, None), (30, 0.8), (30, 0)])
def test_surface_temperature_is_inferred_from_the_air_temperature(velocity, probe):
    # U²/(2cp) is 0.447 K at 30 m/s, and r is 0.841. Sublimation takes 0.126 K, and 9.5 % more for each kelvin.
    recovery = (0.841 - (1 if probe is None else probe)) * 0.447 * (velocity / 30) ** 2
    surface = 298.15 + recovery - 0.126 * (1 + 0.095 * recovery)
    changes = {"velocity": f"{velocity} m/s", "surface_temperature": None, "fluid_temperature": "298.15 K"}
    run = one_run(weighing(changes | {"probe_recovery": probe}))
    assert run["h_m"] == approx(one_run(weighing({"surface_temperature": f"{surface} K"}))["h_m"], rel=3e-4)


def test_vapour_already_in_the_stream():
    # The check values: ρ_v,s is 0.58003 g/m³, and h_m in a clean stream 4.7891e-3 m/s.
    assert one_run(weighing({"vapour_density": "0.145 g/m^3"}))["h_m"] == approx(4.7891e-3 / 0.75, rel=1e-4)
    assert "saturated" in refusal(weighing({"vapour_density": "0.6 g/m^3"}))


def test_friction_in_a_tube_and_on_a_plate():
    density = properties("Water", 293.15)[0]
    common = {"velocity": "2 m/s", "fluid_temperature": "20 degC", "length": "2 m"}
    shear = 0.005 * density * 2
    for shape, inputs in (
        ("tube", {"diameter": "20 mm", "pressure_drop": f"{shear * 400} Pa"}),
        ("plate", {"width": "0.5 m", "sides": 2, "drag": f"{shear * 2} N"}),
        ("plate", {"wall_shear": f"{shear} Pa"}),
    ):
        run = one_run(campaign("friction", shape, common, inputs, fluid="water"))
        assert [run["Cf"], run["j_heat"], run["h"]] == approx(
            [0.005, 0.0025, 0.0025 * density * 2 * properties("Water", 293.15)[3] / run["Pr"] ** (2 / 3)]
        )


def _saturation_pressure(temperature):
    return PropsSI("P", "T", temperature, "Q", 0, "Water")


def test_evaporation_with_both_driving_forces():
    surface, stream = _saturation_pressure(291.15), 0.4 * _saturation_pressure(298.15)
    w_s, w = (18.015 * p / (18.015 * p + 28.966 * (101325 - p)) for p in (surface, stream))
    flux = 5e-3 / 3600 / 0.01
    assert one_run(wet())["h_m"] == approx(flux / (properties("Air", 294.65)[0] * np.log((1 - w) / (1 - w_s))))
    difference = 0.018015 / 8.314462618 * (surface / 291.15 - stream / 298.15)
    assert one_run(wet(driving_force="density"))["h_m"] == approx(flux / difference)
    outlet = difference - flux * 0.01 / 1e-3
    in_tube = wet({"velocity": None, "volume_flow": "1 L/s"}, "tube", driving_force="density")
    assert one_run(in_tube)["h_m"] == approx(flux * np.log(difference / outlet) / (difference - outlet))


def test_dew_point_and_vapour_density_agree_with_relative_humidity():
    expected = one_run(wet({"relative_humidity": 0.519}))["h_m"]
    dew = PropsSI("T", "P", 0.519 * _saturation_pressure(298.15), "Q", 0, "Water")
    assert one_run(wet({"relative_humidity": None, "dew_point": f"{dew} K"}))["h_m"] == approx(expected)
    density = 0.519 * _saturation_pressure(298.15) * 0.018015 / (8.314462618 * 298.15)
    assert one_run(wet({"relative_humidity": None, "vapour_density": f"{density} kg/m^3"}))["h_m"] == approx(expected)
    assert "wrong dimension" in refusal(wet({"relative_humidity": "10 g/kg"}))
    assert "condense" in refusal(wet({"relative_humidity": "90 %"}))


@pytest.mark.parametrize(("stated", "coefficient"), [(None, 6.53e-4 * (1 + 0.000944 * 18)), ("8e-4 1/K", 8e-4)])
def test_a_real_psychrometer(stated, coefficient):
    humidity = (_saturation_pressure(291.15) - coefficient * 101325 * 7) / _saturation_pressure(298.15)
    run = one_run(
        wet({"relative_humidity": None, "wet_bulb_temperature": "18 degC", "psychrometer_coefficient": stated})
    )
    assert run["h_m"] == approx(one_run(wet({"relative_humidity": humidity}))["h_m"])
    # The surface is at the wet bulb, so the driving force is in proportion to the coefficient.
    assert run["u_h_m"] / run["h_m"] == approx(0 if stated else 0.05, abs=2e-3)


def test_a_wetted_tube_takes_its_humidity_at_the_inlets_temperature():
    flow = {"velocity": None, "mass_flow": "2 g/s"}
    same_vapour = {"relative_humidity": 0.4 * _saturation_pressure(303.15) / _saturation_pressure(298.15)}
    run = one_run(wet(flow | {"inlet_temperature": "30 degC"}, "tube"))
    assert run["h_m"] == approx(one_run(wet(flow | same_vapour, "tube"))["h_m"])


def test_evaporation_recovers_a_simulated_truth():
    lab, velocity = rigs.Lab(1), np.geomspace(1, 8, 10)
    density, viscosity, _, _ = lab.fluid("Air", 294.65)
    diffusivity = 1.87e-10 * 294.65**2.072 * (1 + 0.03 * lab.error("water"))
    h_m = (
        0.664
        * (density * velocity * 0.2 / viscosity) ** 0.5
        * (viscosity / density / diffusivity) ** (1 / 3)
        * diffusivity
        / 0.2
    )
    driving_force = (
        0.018015 / 8.314462618 * (_saturation_pressure(291.15) / 291.15 - 0.4 * _saturation_pressure(298.15) / 298.15)
    )
    lab.read("velocity", velocity, "m/s", 2, 1, percent=True)
    lab.read("evaporation_rate", h_m * driving_force * 0.02, "kg/s", 1, 1, percent=True)
    for name, value, unit, u in (
        ("surface_temperature", 18, "degC", 0.1),
        ("fluid_temperature", 25, "degC", 0.1),
        ("relative_humidity", 40, "%", 1),
        ("length", 200, "mm", 0.1),
        ("width", 100, "mm", 0.1),
    ):
        lab.read(name, value, unit, u)
    settings, frame = lab.campaign("evaporation", "plate", driving_force="density")
    fit = colburn.analyse(settings, runs=frame).fit
    assert fit.C.interval[0] < 0.664 < fit.C.interval[1]
    assert fit.m.interval[0] < 0.5 < fit.m.interval[1]


@needs_public_data
def test_on_measured_drops_the_analogy_gives_092_of_the_energy_balance():
    sheet, runs = pd.read_csv(PUBLIC / "data/drops.csv"), colburn.analyse(PUBLIC / "drops.toml").runs
    drop = sheet["T_drop_C"].to_numpy() + 273.15
    latent = PropsSI("H", "T", drop, "Q", 1, "Water") - PropsSI("H", "T", drop, "Q", 0, "Water")
    h = 1000 / 4 * sheet["dD2dt"] / 954e-6 * latent / (sheet["T_air_C"] - sheet["T_drop_C"])
    assert (runs["h"] / h).mean() == approx(0.92, abs=0.01)


def _uncertain(value, **uncertainty):
    return {"value": value, **uncertainty}


@pytest.mark.parametrize(
    ("code", "text", "suspect", "valid"),
    [
        ("mixed-convection", "0.63", body({"velocity": "0.2 m/s"}), body()),
        (
            "large-correction",
            "Radiation is up to 28 %",
            body({"emissivity": 1, "power": "12.5 W"}),
            body({"emissivity": 0.1}),
        ),
        ("large-correction", "20 %", body({"loss_conductance": "0.2 W/K"}), body({"loss_conductance": "0.02 W/K"})),
        ("large-correction", "20 %", body({"tunnel_area": "0.02 m^2"}), body({"tunnel_area": "0.2 m^2"})),
        ("large-correction", "30 %", weighing({"idle_loss": "30 mg"}), weighing({"idle_loss": "3 mg"})),
        ("energy-balance", "16 % below", tube({"power": "10 kW"}), tube({"power": "8.5 kW"})),
        (
            "small-signal",
            "run 5 times longer",
            weighing({"mass_loss": _uncertain("0.1 g", random="10 mg")}),
            weighing({"mass_loss": _uncertain("0.1 g", random="1 mg")}),
        ),
        (
            "small-signal",
            "hotter, with 12 times",
            body({"surface_temperature": _uncertain("22 degC", systematic="0.48 K")}),
            body({"surface_temperature": _uncertain("60 degC", systematic="0.5 K")}),
        ),
        (
            "acceleration",
            "%",
            tube({"pressure_drop": "3 kPa", "mass_flow": "0.01 kg/s", "outlet_temperature": "45 degC"}, fluid="air"),
            tube({"pressure_drop": "3 kPa"}),
        ),
        ("property-range", "288 to 310 K", weighing({"surface_temperature": "320 K"}), weighing()),
        ("wall-condition", "36 %", body(wall="uniform-flux"), body()),
        ("assumed", "101325 Pa", body(), body({"pressure": "1 bar"})),
    ],
)
def test_a_check_reports_a_suspect_run_and_passes_a_valid_one(code, text, suspect, valid):
    assert text in finding(colburn.analyse(suspect), code).message
    assert code not in codes(colburn.analyse(valid))


@pytest.mark.slow
@given(st.floats(0.5, 50), st.floats(5, 200), st.floats(0.2, 0.6))
def test_transfer_to_mass_and_back_recovers_nu(velocity, power, n):
    heat = one_run(body({"velocity": f"{velocity} m/s", "power": f"{power} W"}, transfer={"n": n}))
    inputs = {"reynolds": heat["Re"], "schmidt": heat["Sc"], "sherwood": heat["Sh"]}
    back = one_run({"method": "reduced", "inputs": inputs, "transfer": {"prandtl": heat["Pr"], "n": n}})
    assert back["Nu"] == approx(heat["Nu"])
