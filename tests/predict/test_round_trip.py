"""Reduce a simulated campaign, predict one of its own runs, and get back what was measured.

The temperatures are the same in every run, so a power law in the velocity is also a power law in Re.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import colburn
from benchmarks import rigs
from tests.helpers import campaign, log, properties

VELOCITIES = np.array([4.0, 8.0, 16.0])
POWER_LAW = VELOCITIES**0.6
BODIES = {
    "plate": ({"length": "20 mm", "width": "0.3 m", "sides": 2}, 0.012),
    "cylinder": ({"diameter": "20 mm", "length": "0.2 m"}, np.pi * 0.004),
    "sphere": ({"diameter": "20 mm"}, np.pi * 4e-4),
    "custom": ({"length": "20 mm", "area": "0.01 m^2"}, 0.01),
}
SHAPES = BODIES | {"tube": ({"diameter": "20 mm", "length": "1.2 m"}, np.pi * 0.024)}
HOT = {"surface_temperature": "60 degC", "fluid_temperature": "20 degC"}
COOL = {"surface_temperature": "21 degC", "fluid_temperature": "25 degC"}


def predicted(method, shape, inputs, columns, point, **keys):
    point = {"velocity": "8 m/s", "length": "20 mm"} | point
    settings = campaign(method, shape, SHAPES[shape][0], inputs, predict=[point], **keys)
    prediction = colburn.analyse(settings, runs=pd.DataFrame({"U [m/s]": VELOCITIES} | columns)).to_dict()[
        "predictions"
    ][0]
    return {name: entry["value"] for name, entry in prediction.items() if isinstance(entry, dict) and "value" in entry}


@pytest.mark.parametrize("shape", BODIES)
def test_heated_body(shape):
    assert predicted("heated-body", shape, HOT, {"P [W]": POWER_LAW}, HOT)["heat_rate"] == approx(POWER_LAW[1])


def test_a_scanned_wall_with_uniform_flux():
    velocity, position = (grid.ravel() for grid in np.meshgrid(VELOCITIES, np.linspace(0, 20, 101), indexing="ij"))
    columns = {
        "run": velocity,
        "U [m/s]": velocity,
        "x [mm]": position,
        "P [W]": velocity**0.5,
        "Ts [degC]": 20.001 + 9 * (position / 20) ** 0.5,
    }
    air = {"fluid_temperature": "20 degC"}
    prediction = predicted(
        "heated-body", "plate", air, columns, air | {"surface_temperature": "26 degC"}, wall="uniform-flux"
    )
    assert prediction["heat_rate"] == approx(8**0.5, rel=2e-3)


@pytest.mark.parametrize("shape", BODIES)
def test_cooling_curve(shape, tmp_path):
    names = []
    for run, rate in enumerate(POWER_LAW / 1000):
        time = np.linspace(0, 2 / rate, 200)
        names.append(
            Path(log(tmp_path, 20 + 40 * np.exp(-rate * time), time=time)["file"]).rename(tmp_path / f"{run}.csv")
        )
    inputs = {
        "body_mass": "0.1 kg",
        "body_specific_heat": "400 J/kgK",
        "body_temperature": {"channel": "T1"},
        "fluid_temperature": "20 degC",
    }
    point = {"fluid_temperature": "20 degC", "surface_temperature": "37.3 degC"}
    prediction = predicted(
        "cooling-curve", shape, inputs, {"log": map(str, names)}, point, log={"file": {"column": "log"}}
    )
    assert prediction["heat_rate"] == approx(0.1 * 400 * POWER_LAW[1] / 1000 * 17.3, rel=1e-3)


@pytest.mark.parametrize("wall", ["isothermal", "uniform-flux"])
def test_heated_tube(wall):
    inputs = {"inlet_temperature": "20 degC", "outlet_temperature": "70 degC", "wall_temperature": "100 degC"}
    point = {"fluid_temperature": "45 degC", "surface_temperature": "100 degC"}
    density, _, _, cp = properties("Air", 318.15)
    prediction = predicted("heated-tube", "tube", inputs, {}, point, wall=wall)
    assert prediction["heat_rate"] == approx(density * 8 * np.pi * 1e-4 * cp * 50, rel=1e-3)


def _mass_rate_in_a_tube(saturation_rate):
    """Return the mass rates if h_m ~ U^0.8. ``saturation_rate`` is the rate at 1 m/s if the air saturates."""
    return saturation_rate * VELOCITIES * (1 - np.exp(-(VELOCITIES**-0.2)))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("stream", [{}, {"vapour_density": "0.1 g/m^3"}])
def test_naphthalene_weighing(shape, stream):
    driving_force = rigs.Lab(0, exact_properties=True).vapour_density(294.15) - 1e-4 * len(stream)
    rate = _mass_rate_in_a_tube(driving_force * np.pi * 1e-4) if shape == "tube" else 1e-8 * POWER_LAW
    prediction = predicted(
        "naphthalene-weighing", shape, COOL | stream | {"duration": "1 h"}, {"dm [kg]": 3600 * rate}, COOL | stream
    )
    assert prediction["mass_rate"] == approx(rate[1], rel=1e-4)


@pytest.mark.parametrize("shape", SHAPES)
def test_naphthalene_depth(shape):
    extent = {"cylinder": 10 * np.pi, "sphere": 10 * np.pi, "tube": 1200}.get(shape, 20)
    velocity, position = (grid.ravel() for grid in np.meshgrid(VELOCITIES, np.linspace(0, extent, 60), indexing="ij"))
    columns = {"run": velocity, "U [m/s]": velocity, "x [mm]": position, "depth [um]": velocity * 2}
    prediction = predicted("naphthalene-depth", shape, COOL | {"duration": "1 h"}, columns, COOL)
    assert prediction["mass_rate"] == approx(1145 * 16e-6 * SHAPES[shape][1] / 3600, rel=1e-3)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("form", ["mass-fraction", "density"])
def test_evaporation(shape, form):
    state = COOL | {"relative_humidity": "40 %"} | ({"inlet_temperature": "27 degC"} if shape == "tube" else {})
    rate = _mass_rate_in_a_tube(2e-6) if shape == "tube" else 1e-7 * POWER_LAW
    prediction = predicted("evaporation", shape, state, {"rate [kg/s]": rate}, state, driving_force=form)
    assert prediction["mass_rate"] == approx(rate[1], rel=1e-3)


@pytest.mark.parametrize(
    ("shape", "column", "name"),
    [("plate", "F [N]", "drag"), ("custom", "F [N]", "drag"), ("tube", "dp [Pa]", "pressure_drop")],
)
def test_friction(shape, column, name):
    state = {"fluid_temperature": "20 degC"}
    assert predicted("friction", shape, state, {column: 50 * VELOCITIES**1.8}, state, fluid="water")[name] == approx(
        50 * 8**1.8
    )


@pytest.mark.parametrize("shape", SHAPES)
def test_reduced(shape):
    density, viscosity, k, cp = properties("Air", 293.15)
    columns = {"Re": density * VELOCITIES * 0.02 / viscosity, "Pr": viscosity * cp / k, "Nu": 9 * POWER_LAW}
    assert predicted("reduced", shape, {}, columns, {"fluid_temperature": "20 degC"})["h"] == approx(
        9 * POWER_LAW[1] * k / 0.02
    )
