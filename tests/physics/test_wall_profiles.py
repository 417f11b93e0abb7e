import numpy as np
import pytest
from pytest import approx
from scipy.integrate import cumulative_trapezoid

from colburn import physics


def turbulent_profile(y_plus, prandtl=0.71, edge=1000):
    """Return distances, temperatures by Reichardt's eddy viscosity, and the true h/k = Pr/T+(edge)."""
    grid = np.append(0, np.geomspace(0.01, edge, 4000))
    eddy = 0.4 * (grid - 11 * np.tanh(grid / 11))
    t_plus = cumulative_trapezoid(1 / (1 / prandtl + eddy / 0.9), grid, initial=0)
    return y_plus, 350 - 50 * np.interp(y_plus, grid, t_plus) / t_plus[-1], prandtl / t_plus[-1]


@pytest.mark.parametrize("wall", [None, 350])
@pytest.mark.parametrize("last", [15, 30, 100, 1000])
@pytest.mark.parametrize("prandtl", [0.71, 2.3, 7])
def test_a_turbulent_profile_gives_the_gradient_of_its_viscous_sublayer(prandtl, last, wall):
    y, temperature, expected = turbulent_profile(np.geomspace(0.3, last, 40), prandtl)
    assert physics.coefficient_from_profile(y, temperature, 300, 1, wall) == approx(expected, rel=0.025)


@pytest.mark.parametrize("wall", [None, 350])
@pytest.mark.parametrize("first", [8, 15, 40])
def test_points_that_do_not_reach_the_sublayer_are_refused(first, wall):
    y, temperature, _ = turbulent_profile(np.geomspace(first, 1000, 30))
    with pytest.raises(ValueError, match="do not reach the viscous sublayer"):
        physics.coefficient_from_profile(y, temperature, 300, 1, wall)


@pytest.mark.parametrize("first", [0.05, 0.9])
@pytest.mark.parametrize("last", [2.5, 8])
def test_a_laminar_profile_needs_no_point_very_close_to_the_wall(first, last):
    eta = np.linspace(first, last, 25)
    temperature = 350 - 50 * physics.boundary_layer(0.7, 1).temperature(eta)
    assert physics.coefficient_from_profile(eta, temperature, 300, 1, 350) == approx(0.292680, rel=0.025)
