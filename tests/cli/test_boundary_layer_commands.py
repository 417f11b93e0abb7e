import json

import ht
import numpy as np
import pandas as pd
import pytest
from pytest import approx

import colburn
from colburn.physics.wall_profiles import relative_gradient
from tests.helpers import campaign, cli, properties

DENSITY, VISCOSITY, CONDUCTIVITY, SPECIFIC_HEAT = properties("Air", 298.15)
PRANDTL, DIFFUSIVITY = VISCOSITY * SPECIFIC_HEAT / CONDUCTIVITY, 0.0681e-4
ROOM = ("--temperature", "25 degC")


def json_output(*words):
    done = cli(*words, "--json")
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


def test_a_velocity_profile_gives_the_shear_of_blasius_and_h_by_the_analogy(here):
    # Howarth's table of the Blasius profile, at 5 m/s and 0.1 m from the edge.
    eta = np.array([0.4, 0.8, 1.2, 1.6, 2.0, 2.8, 3.6, 4.4, 5.2])
    velocity = 5 * np.array([0.13277, 0.26471, 0.39378, 0.51676, 0.62977, 0.81152, 0.92333, 0.97587, 0.99425])
    reynolds = DENSITY * 0.5 / VISCOSITY
    pd.DataFrame({"y [m]": eta * 0.1 / reynolds**0.5, "u [m/s]": velocity}).to_csv("u.csv", index=False)
    results = json_output("profile", "u.csv", "--free-stream", "5 m/s", *ROOM)
    assert results["Cf"] == approx(0.664 / reynolds**0.5, rel=0.01)
    assert abs(results["Cf"] - 0.664 / reynolds**0.5) < 2 * results["u_Cf"] < 0.05 * results["Cf"]
    assert results["h"] == approx(0.332 * reynolds**0.5 * np.cbrt(PRANDTL) * CONDUCTIVITY / 0.1, rel=0.01)
    assert results["h_m"] == approx(results["Cf"] / 2 * 5 * (DENSITY * DIFFUSIVITY / VISCOSITY) ** (2 / 3), rel=1e-3)
    assert "--temperature" in cli("profile", "u.csv", "--free-stream", "5 m/s").output


def test_a_profiles_uncertainty_covers_the_truth():
    y, rng = np.linspace(0, 6e-3, 25), np.random.default_rng(0)
    results = [
        relative_gradient(y, 300 + 50 * np.exp(-y / 2e-3) + rng.normal(0, 0.1, 25), 300, 350) for _ in range(100)
    ]
    gradient, u = np.transpose(results)
    assert np.mean(np.abs(gradient - 500) < 2 * u) > 0.85
    assert np.median(u) < 3 * np.sqrt(np.mean((gradient - 500) ** 2))


def test_two_points_have_no_uncertainty_until_it_is_stated(here):
    (here / "t.csv").write_text("y [mm],T [K]\n0,350\n0.1,345\n", encoding="utf-8")
    words = "profile", "t.csv", "--free-stream", "300 K", "--conductivity", "0.03 W/(m K)"
    assert json_output(*words) == {"h": approx(30), "u_h": None}
    assert json_output(*words, "--noise", "0.1 K")["u_h"] == approx(
        30 * 0.1 * np.hypot(1 / 5, 1 / 5 - 1 / 50), rel=1e-3
    )


def test_the_boundary_layer_thicknesses_are_given_in_metres():
    results = json_output("boundary-layer", "--velocity", "5 m/s", "--position", "100 mm", *ROOM)
    assert results["velocity_layer"] == approx(4.91 * 0.1 / np.sqrt(DENSITY * 0.5 / VISCOSITY), rel=1e-3)
    assert results["velocity_layer"] / results["temperature_layer"] == approx(np.cbrt(PRANDTL), rel=0.03)
    assert results["velocity_layer"] / results["concentration_layer"] == approx(np.cbrt(2.29), rel=0.04)
    assert "do not hold" in cli("boundary-layer", "--velocity", "50 m/s", "--position", "1 m").output
    assert "concentration_layer" not in json_output(
        "boundary-layer", "--velocity", "1 m/s", "--position", "0.1 m", "--fluid", "water"
    )


@pytest.mark.slow
def test_local_friction_is_transferred_to_local_nu_and_sh(here):
    x = np.array([0.02, 0.05, 0.1, 0.15, 0.2])
    reynolds = DENSITY * 5 * x / VISCOSITY
    runs = pd.DataFrame({"x [m]": x, "tau [Pa]": 0.332 * DENSITY * 25 / reynolds**0.5})
    inputs = {"velocity": "5 m/s", "fluid_temperature": "25 degC", "length": "0.2 m", "position": {"column": "x"}}
    heat, mass = (
        colburn.analyse(campaign("friction", "plate", inputs, **keys), runs=runs)
        for keys in ({}, {"species": "naphthalene"})
    )
    assert heat.local["Cf"].tolist() == approx(heat.local["Cf_reference"].tolist())
    assert heat.local["Nu_x"].tolist() == approx(0.332 * reynolds**0.5 * np.cbrt(PRANDTL))
    assert mass.local["Sh_x"].tolist() == approx(
        0.332 * reynolds**0.5 * np.cbrt(VISCOSITY / DENSITY / DIFFUSIVITY), rel=1e-3
    )
    assert not any("The former is used" in finding.message for finding in heat.findings)
    heat.write(here / "out")
    assert (here / "out/figures/profile-Cf.png").exists()


def test_an_estimate_for_a_plate_gives_the_textbook_values_and_the_time_for_a_run():
    sizes = "--length", "0.1 m", "--width", "0.05 m", "--velocity", "5 m/s"
    results = json_output("estimate", "plate", *sizes, *ROOM, "--mass-loss", "100 mg", "--depth", "50 um")
    reynolds = DENSITY * 0.5 / VISCOSITY
    h_m = 0.664 * reynolds**0.5 * np.cbrt(VISCOSITY / DENSITY / DIFFUSIVITY) * DIFFUSIVITY / 0.1
    flux = h_m * 11.2184 * 0.12817 / (8.314463 * 298.15)
    assert (results["Cf"], results["h_m"]) == approx((1.328 / reynolds**0.5, h_m), rel=1e-3)
    assert results["time_to_lose_mass"] == approx(1e-4 / (flux * 0.005), rel=1e-3)
    assert results["time_to_lose_depth"] == approx(50e-6 * 1145 / flux, rel=1e-3)


def test_an_estimate_in_still_air_is_churchill_and_chus():
    results = json_output(
        "estimate",
        "cylinder",
        "--diameter",
        "20 mm",
        "--natural",
        "horizontal",
        *ROOM,
        "--surface-temperature",
        "60 degC",
    )
    assert results["Nu"] == approx(
        ht.Nu_horizontal_cylinder_Churchill_Chu(results["Pr"], results["Ra"] / results["Pr"])
    )


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("tube --diameter 12mm --velocity 0.2m/s --fluid water", "up to 2300 and from 3000"),
        ("sphere --diameter 1m --velocity 50m/s", "outside the range"),
        ("cylinder --velocity 5m/s", "--diameter"),
        ("cylinder --diameter 20mm", "--velocity"),
        ("cylinder --diameter 20mm --velocity 5m/s --mass-loss 1g", "--area"),
        ("sphere --diameter 20mm --width 1mm --velocity 5m/s", "described by diameter"),
        ("plate --length 1m --width 1m --natural horizontal --surface-temperature 330K", "plate-plume"),
        ("annulus --inner-diameter 30mm --outer-diameter 20mm --velocity 5m/s", "less than"),
        ("cube", "Name the shape"),
    ],
)
def test_an_estimate_that_cannot_be_made_is_refused(words, expected):
    done = cli("estimate", *words.split(), *ROOM)
    assert done.exit_code == 2
    assert expected in done.output
