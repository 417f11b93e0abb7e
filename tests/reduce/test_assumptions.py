"""Compare each assumption's estimated bias with the true bias of a simulated rig that has the neglected effect."""

import ht
import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx
from scipy.integrate import quad
from scipy.linalg import solve_banded

import colburn
from benchmarks import rigs
from tests.helpers import H_PER_RATE, TIME, body, campaign, codes, cooling, finding, properties, tube, weighing

AREA = np.pi * 0.02 * 0.2
NO_LOSSES = {"emissivity": 0, "loss_conductance": "0 W/K"}
LAB = rigs.Lab(0, exact_properties=True)


def bias_estimate(result, name):
    return next((entry for entry in result.to_dict()["assumptions"] if entry["name"] == name), None)


def assert_bias_is_estimated(result, name, true_bias, code="assumption"):
    """Check that the estimate has the right sign, is within a factor of two, and is reported with its remedy."""
    estimate = bias_estimate(result, name)
    assert abs(true_bias) / 2 < estimate["bias"] < 2 * abs(true_bias)
    true_direction = "too high" if true_bias > 0 else "too low"
    assert estimate["direction"] in ("either way", true_direction)
    assert estimate["finding"] == code
    assert estimate["cure"] in "".join(reported.message for reported in result.findings if reported.code == code)


def h_of(result):
    return result.runs["h"].item()


def test_radiation():
    power = AREA * (30 * 40 + 0.8 * rigs.SIGMA * (333.15**4 - 293.15**4))
    result = colburn.analyse(body({"power": f"{power} W"}))
    assert_bias_is_estimated(result, "radiation", h_of(result) / 30 - 1)


def test_a_bias_within_the_uncertainty_is_estimated_but_raises_no_warning():
    result = colburn.analyse(body({"power": {"value": "40 W", "systematic": "15 %"}}))
    assert 0.02 < bias_estimate(result, "radiation")["bias"] < 0.15
    assert "assumption" not in codes(result)


def test_an_assumption_whose_bias_cannot_be_estimated_is_still_listed():
    result = colburn.analyse(body())
    assert [bias_estimate(result, name)["bias"] for name in ("supports", "end faces", "blockage")] == [None] * 3


def test_end_faces():
    power = 80 * 40 * (np.pi * 0.02 * 0.04 + 0.8 * np.pi / 2 * 0.02**2)  # the ends have four fifths of the side's h
    result = colburn.analyse(body({"length": "40 mm", "power": f"{power} W", "emissivity": 0}))
    assert_bias_is_estimated(result, "end faces", h_of(result) / 80 - 1)


def test_blockage():
    # Vincenti and Graham's velocity for a cylinder that blocks a quarter of the tunnel.
    true_bias = ((1 + 0.321 * 0.25 + 1.356 * 0.25**2) / (1 + 0.25 / 4)) ** 0.618 - 1
    assert_bias_is_estimated(
        colburn.analyse(body(NO_LOSSES | {"tunnel_area": "160 cm^2"})), "blockage", true_bias, "large-correction"
    )


def test_buoyancy():
    density, viscosity, k, cp = properties("Air", 313.15)
    reynolds, prandtl = density * 0.12 * 0.02 / viscosity, viscosity * cp / k
    forced = ht.Nu_cylinder_Churchill_Bernstein(reynolds, prandtl)
    free = ht.Nu_horizontal_cylinder_Churchill_Chu(prandtl, 9.81 * 40 / 313.15 * 0.02**3 * (density / viscosity) ** 2)
    mixed = (forced**4 + free**4) ** 0.25
    result = colburn.analyse(body(NO_LOSSES | {"velocity": "0.12 m/s", "power": f"{mixed * k / 0.02 * AREA * 40} W"}))
    assert_bias_is_estimated(result, "buoyancy", mixed / forced - 1, "mixed-convection")


def test_compressibility():
    # The air and its pressure are read at rest. In the stream its density is lower, by the isentropic relation.
    mach = 150 / PropsSI("A", "T", 282, "P", 88e3, "Air")
    true_bias = (1 + 0.2 * mach**2) ** (-2.5 * 0.618) - 1
    result = colburn.analyse(body(NO_LOSSES | {"velocity": "150 m/s", "power": "250 W", "probe_recovery": 1}))
    assert_bias_is_estimated(result, "compressibility", true_bias)


def test_frictional_heating_is_estimated_and_then_corrected():
    adiabatic = 20 - (1 - 0.707**0.5) * 70**2 / (2 * 1006)
    fast = NO_LOSSES | {
        "velocity": "70 m/s",
        "surface_temperature": "25 degC",
        "power": f"{250 * AREA * (25 - adiabatic)} W",
    }
    result = colburn.analyse(body(fast))
    assert_bias_is_estimated(result, "frictional heating", h_of(result) / 250 - 1)
    assert h_of(colburn.analyse(body(fast | {"probe_recovery": 1}))) == approx(250, rel=1e-3)


def test_wall_viscosity():
    result = colburn.analyse(tube({"wall_temperature": "90 degC"}))
    true_bias = (properties("Water", 298.15)[1] / properties("Water", 363.15)[1]) ** 0.11 - 1  # Petukhov's exponent
    assert_bias_is_estimated(result, "wall viscosity", true_bias)


def _thermal_entry_factor(reynolds, prandtl, diameters):
    """Return the mean Nu of an isothermal tube over the fully developed Nu, by marching the energy equation.

    Turbulent flow uses Reichardt's profiles.
    """
    faces = 1 - np.linspace(1, 0, 201) ** 2
    radius = (faces[1:] + faces[:-1]) / 2
    velocity, relative_diffusivity = 1 - radius**2, np.ones(199)
    if reynolds > 2300:
        friction = reynolds / 2 * (0.316 * reynolds**-0.25 / 8) ** 0.5
        wall, inner = friction * (1 - radius), faces[1:-1]
        velocity = 2.5 * np.log1p(0.4 * wall) + 7.8 * (1 - np.exp(-wall / 11) - wall / 11 * np.exp(-wall / 3))
        wall = friction * (1 - inner)
        relative_diffusivity += (
            prandtl / 0.9 * 0.4 * (wall - 11 * np.tanh(wall / 11)) * (1 + inner) * (1 + 2 * inner**2) / 6
        )
    flow = velocity * np.diff(faces**2) / np.sum(velocity * np.diff(faces**2))
    conductances = (
        8 / (reynolds * prandtl) * np.append(faces[1:-1] * relative_diffusivity / np.diff(radius), 1 / (1 - radius[-1]))
    )
    excess, decay = np.ones(200), [0.0]
    positions = diameters * np.concatenate([np.linspace(0, 1, 400) ** 2, np.linspace(1, 12, 4000)[1:]])
    for step in np.diff(positions):
        bands = [
            np.append(0, -conductances[:-1]),
            flow / step + conductances + np.append(0, conductances[:-1]),
            np.append(-conductances[:-1], 0),
        ]
        excess = solve_banded((1, 1), np.array(bands), flow / step * excess)
        decay.append(-np.log(flow @ excess))
    return decay[399] / diameters / ((decay[-1] - decay[-2]) / step)


@pytest.mark.parametrize(("reynolds", "diameters"), [(1500, 20), (20000, 10)])
def test_entry_length(reynolds, diameters):
    runs = pd.DataFrame({"Re": [reynolds], "Pr": 0.7, "Nu": 50})
    result = colburn.analyse(campaign("reduced", "tube", {"diameter": "1 m", "length": f"{diameters} m"}), runs)
    assert_bias_is_estimated(result, "entry length", _thermal_entry_factor(reynolds, 0.7, diameters) - 1)


def test_a_specific_heat_that_varies_along_the_tube():
    inputs = {
        "pressure": "10 MPa",
        "mass_flow": "5 g/s",
        "outlet_temperature": "50 degC",
        "wall_temperature": "60 degC",
    }
    result = colburn.analyse(tube(inputs, fluid="CO2"))
    conductance = 0.005 * quad(lambda t: PropsSI("C", "T", t, "P", 1e7, "CO2") / (333.15 - t), 293.15, 323.15)[0]
    assert_bias_is_estimated(result, "varying specific heat", h_of(result) / (conductance / (np.pi * 0.012)) - 1)


def test_a_lumped_body(tmp_path):
    time = np.linspace(0, 200, 400)
    centre = rigs.centre_of_cooling_body(time, 300, 0.0125, 20, 8933 * 385, 3)
    result = colburn.analyse(cooling(tmp_path, 20 + 50 * centre, {"emissivity": 0}, time=time))
    assert_bias_is_estimated(result, "lumped body", h_of(result) / 300 - 1)


def test_a_slow_sensor(tmp_path):
    rate, lag = 1 / 200, 50
    reading = (np.exp(-rate * TIME) - rate * lag * np.exp(-TIME / lag)) / (1 - rate * lag)
    result = colburn.analyse(cooling(tmp_path, 20 + 50 * reading, {"emissivity": 0, "body_conductivity": "400 W/mK"}))
    assert_bias_is_estimated(result, "slow sensor", h_of(result) / (rate * H_PER_RATE) - 1)


def _plate_scan(first, **keys):
    x = np.geomspace(first, 0.145, 80)
    runs = pd.DataFrame({"x [m]": x, "depth [m]": rigs.plate_depth(LAB, x, 10, 298.15, 3600)})
    inputs = {"length": "150 mm", "duration": "1 h", "velocity": "10 m/s", "surface_temperature": "298.15 K"}
    result = colburn.analyse(campaign("naphthalene-depth", "plate", inputs, **keys), runs)
    run = result.runs.iloc[0]
    return result, run["Sh"] / (0.664 * run["Re"] ** 0.5 * run["Sc"] ** (1 / 3)) - 1


def test_the_bias_of_a_partial_scan_is_estimated_and_then_removed_by_extrapolation():
    result, true_bias = _plate_scan(0.005)
    assert_bias_is_estimated(result, "partial scan", true_bias)
    assert _plate_scan(0.005, scan_mean="whole")[1] == approx(0, abs=2e-3)
    assert "assumption" not in codes(_plate_scan(1e-5)[0])


def test_a_surface_temperature_inferred_from_the_air():
    # A bead in the stream reads 25 °C. A metal mount holds the surface at the recovery temperature.
    surface = 298.15 + (0.707**0.5 - 0.8) * 50**2 / (2 * 1006)
    mass_loss = 0.05 * 0.01 * 3600 * LAB.vapour_density(surface)
    inputs = {
        "surface_temperature": None,
        "fluid_temperature": "25 degC",
        "velocity": "50 m/s",
        "mass_loss": f"{mass_loss} kg",
    }
    result = colburn.analyse(weighing(inputs))
    assert_bias_is_estimated(result, "inferred surface temperature", result.runs["h_m"].item() / 0.05 - 1)


def test_a_constant_far_from_its_temperature():
    mass_loss = 0.005 * 0.01 * 3600 * LAB.vapour_density(303.15)
    inputs = {"surface_temperature": "30 degC", "mass_loss": f"{mass_loss} kg"}
    result = colburn.analyse(weighing(inputs, properties={"vapour_pressure": "11.2 Pa"}))
    assert_bias_is_estimated(result, "constant properties", result.runs["h_m"].item() / 0.005 - 1)


def test_a_constant_far_from_its_pressure():
    result = colburn.analyse(body(NO_LOSSES | {"pressure": "80 kPa"}, properties={"density": "1.127 kg/m^3"}))
    assert_bias_is_estimated(result, "constant properties", (80 / 101.325) ** 0.618 - 1)


def test_the_dilute_form_on_hot_water():
    inputs = {"area": "0.01 m^2", "surface_temperature": "70 degC", "fluid_temperature": "70 degC"}
    saturated = PropsSI("P", "T", 343.15, "Q", 0, "Water")
    fraction = saturated * 18.015 / (saturated * 18.015 + (101325 - saturated) * 28.966)
    rate = -0.02 * 0.01 * properties("Air", 343.15)[0] * np.log(1 - fraction)
    inputs |= {"relative_humidity": 0, "evaporation_rate": f"{rate} kg/s"}
    result = colburn.analyse(campaign("evaporation", "custom", inputs, driving_force="density"))
    assert_bias_is_estimated(result, "dilute vapour", result.runs["h_m"].item() / 0.02 - 1)


def test_the_exponent_of_the_analogy():
    sherwood = [ht.turbulent_Gnielinski(5e4, prandtl, (0.79 * np.log(5e4) - 1.64) ** -2) for prandtl in (2.28, 0.707)]
    runs = pd.DataFrame({"Re": [5e4], "Sc": 2.28, "Sh": sherwood[0]})
    result = colburn.analyse({"method": "reduced", "shape": "tube", "transfer": {"prandtl": 0.707}}, runs)
    assert bias_estimate(result, "transfer exponent")["bias"] == approx(result.runs["Nu"].item() / sherwood[1] - 1)
    assert finding(result, "analogy-error").severity == "warning"
    assert "assumption" not in codes(result)


UNBIASED_RIGS = {
    "heated": lambda folder: body(NO_LOSSES | {"tunnel_area": "0.2 m^2"}),
    "short, with its area": lambda folder: body(
        {"emissivity": 0.1, "length": "40 mm", "area": "25 cm^2", "power": "8 W"}
    ),
    "tube": lambda folder: tube({"outlet_temperature": "21.5 degC", "wall_temperature": "25 degC"}),
    "weighed": lambda folder: weighing({"velocity": "1 m/s"}, properties={"vapour_pressure": "11.5 Pa"}),
    "weighed, by the air": lambda folder: weighing({"surface_temperature": None, "fluid_temperature": "25 degC"}),
    "cooling": lambda folder: cooling(
        folder, 20 + 50 * np.exp(-TIME / 200), {"emissivity": 0, "body_conductivity": "400 W/mK"}
    ),
}


@pytest.mark.parametrize("rig", UNBIASED_RIGS)
def test_a_rig_without_the_effects_raises_no_warning(rig, tmp_path):
    assert codes(colburn.analyse(UNBIASED_RIGS[rig](tmp_path)), "warning") <= {"analogy-error"}


def test_the_report_states_each_assumption_once(tmp_path):
    result = colburn.analyse(body())
    page = result.write(tmp_path).read_text(encoding="utf-8").replace("&#39;", "'")
    first_page = page.partition('<div class="page">')[0]
    assert "counted as convection" in first_page
    for estimate in result.to_dict()["assumptions"]:
        assert estimate["name"] == "transfer exponent" or page.count(estimate["claim"][1:].replace("_", " ")) == 1
