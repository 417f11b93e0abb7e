"""The fin method, against a rod that is solved by finite differences."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.linalg import solve_banded

import colburn
from tests.helpers import campaign, codes, properties, refusal

ROD = {"diameter": "10 mm", "length": "150 mm", "body_conductivity": "110 W/(m K)", "fluid_temperature": "20 degC"}
POSITIONS = np.array([5, 30, 60, 90, 120, 150])


def solve_rod(h, convecting=True, perimeter=np.pi * 0.01, section=np.pi * 0.005**2, cells=3000):
    """Return the temperatures at POSITIONS and the efficiency with the base at 80 °C, by finite differences."""
    step = 0.15 / cells
    tip_area = section if convecting else 0.0
    axial_conductance = 110 * section / step
    surface_conductance = np.full(cells, h * perimeter * step)
    surface_conductance[-1] = surface_conductance[-1] / 2 + h * tip_area
    diagonal = 2 * axial_conductance + surface_conductance
    diagonal[-1] -= axial_conductance
    off_diagonal = np.full(cells, -axial_conductance)
    heat_from_base = np.zeros(cells)
    heat_from_base[0] = axial_conductance * 60
    excess = solve_banded((1, 1), [off_diagonal, diagonal, off_diagonal], heat_from_base)
    heat_rate = surface_conductance @ excess + h * perimeter * step * 30  # the last term is the half cell at the base
    efficiency = heat_rate / (60 * h * (perimeter * 0.15 + tip_area))
    return 20 + np.interp(POSITIONS / 1e3, step * np.arange(1, cells + 1), excess), efficiency


def sheet(temperatures, run=1):
    return pd.DataFrame({"run": run, "x [mm]": POSITIONS, "T [degC]": temperatures})


@pytest.mark.parametrize("tip", ["convecting", "insulated"])
def test_h_and_the_efficiency_are_those_of_a_rod_solved_by_finite_differences(tip):
    temperatures, efficiency = solve_rod(40, tip == "convecting")
    result = colburn.analyse(campaign("fin", "cylinder", ROD, tip=tip), runs=sheet(temperatures))
    assert result.runs[["h", "efficiency", "base_excess"]].iloc[0].tolist() == approx([40, efficiency, 60], rel=1e-4)
    assert result.local["fitted_temperature"].tolist() == approx((temperatures + 273.15).tolist(), abs=1e-3)


def test_a_stated_perimeter_and_section_replace_the_computed_ones():
    temperatures, _ = solve_rod(25, perimeter=0.05, section=1e-4)
    settings = campaign("fin", "cylinder", ROD, {"perimeter": "50 mm", "section_area": "100 mm^2"})
    assert colburn.analyse(settings, runs=sheet(temperatures)).runs["h"].item() == approx(25, rel=1e-4)


@pytest.mark.parametrize("stated", [{"random": "0.2 K"}, None])
def test_the_uncertainty_of_h_is_the_standard_deviation_of_repeated_runs(stated):
    noise = np.random.default_rng(0).normal(0, 0.2, (200, len(POSITIONS)))
    runs = pd.concat(sheet(solve_rod(40)[0] + errors, run) for run, errors in enumerate(noise))
    results = colburn.analyse(campaign("fin", "cylinder", ROD, {"surface_temperature": stated}), runs=runs).runs
    assert np.sqrt(np.mean(results["u_h"] ** 2)) == approx(results["h"].std(), rel=0.2)


def test_an_error_in_the_conductivity_is_the_same_error_in_h():
    settings = campaign("fin", "cylinder", ROD, {"body_conductivity": {"value": "110 W/(m K)", "systematic": "5 %"}})
    assert colburn.analyse(settings, runs=sheet(solve_rod(40)[0])).runs["u_h"].item() == approx(2.0, rel=1e-3)


@pytest.mark.slow
def test_a_fin_predicts_its_own_runs_and_has_its_profile_drawn(here):
    runs = pd.concat(
        sheet(solve_rod(20 * velocity**0.5)[0], velocity).assign(**{"U [m/s]": velocity}) for velocity in (1, 2, 4, 8)
    )
    surface = 20 + 60 * solve_rod(40)[1]
    point = {
        "velocity": "4 m/s",
        "length": "10 mm",
        "fluid_temperature": "20 degC",
        "surface_temperature": f"{surface} degC",
    }
    result = colburn.analyse(campaign("fin", "cylinder", ROD, predict=[point]), runs=runs)
    assert result.to_dict()["predictions"][0]["h"]["value"] == approx(40, rel=1e-3)
    assert result.runs["Nu"][2] == approx(0.4 / properties("Air", 273.15 + (20 + surface) / 2)[2], rel=1e-4)
    result.write(here / "out")
    assert (here / "out/figures/fin-profile.png").exists()


def test_a_sensor_with_a_large_error_gives_a_warning():
    temperatures = solve_rod(40)[0] + [0, 0, 8, 0, 0, 0]
    assert "not-exponential" in codes(colburn.analyse(campaign("fin", "cylinder", ROD), runs=sheet(temperatures)))


def test_readings_that_cannot_be_from_a_fin_are_refused():
    settings, temperatures = campaign("fin", "cylinder", ROD), solve_rod(40)[0]
    assert "from the base" in refusal(settings, sheet(temperatures[::-1]))
    assert "two or more positions" in refusal(settings, sheet(temperatures)[:1])
    assert "beyond the tip" in refusal(campaign("fin", "cylinder", ROD, {"length": "100 mm"}), sheet(temperatures))
    assert "section_area" in refusal(campaign("fin", "custom", ROD, {"diameter": None}), sheet(temperatures))


def test_a_bad_cell_is_the_only_problem_reported_for_its_run():
    settings = campaign("fin", "cylinder", ROD)
    assert refusal(settings, sheet([80, "oops", 50, 40, 35, 33])).count("data frame, line") == 1
    assert "h cannot be found" in refusal(settings, sheet([20.0] * 6))
