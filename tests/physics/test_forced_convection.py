"""Each correlation is compared with a numerical solution of the governing equations, or with measurements."""

import numpy as np
import pytest
from pytest import approx
from scipy import sparse
from scipy.integrate import cumulative_trapezoid, solve_bvp
from scipy.linalg import solve_banded
from scipy.sparse.linalg import splu

from colburn.physics import REFERENCES


def solve_fully_developed(diffusion_matrices, cells, perimeter, diameter):
    """Return Cf Re, isothermal Nu and uniform-flux Nu, from the diffusion matrices of velocity and temperature."""
    momentum_solver, energy_solver = map(splu, diffusion_matrices)
    velocity = momentum_solver.solve(cells)
    mean = velocity @ cells / cells.sum()
    flow_weights = velocity / mean * cells
    scale = diameter * cells.sum() / perimeter
    eigenvector = np.ones(len(cells))
    for _ in range(40):
        eigenvector = energy_solver.solve(flow_weights * eigenvector / eigenvector.max())
    return (
        diameter**2 / (2 * mean),
        scale / eigenvector.max(),
        scale * cells.sum() / (energy_solver.solve(flow_weights) @ flow_weights),
    )


def diffusion_matrix(faces, gap, insulated=False):
    """Return the diffusion matrix of a row of cells, with these face areas, between two walls."""
    conductance = faces / gap * np.r_[2, np.ones(len(faces) - 2), 0 if insulated else 2]
    return sparse.diags(
        [conductance[:-1] + conductance[1:], -conductance[1:-1], -conductance[1:-1]], [0, 1, -1]
    ).tocsc()


@pytest.mark.parametrize("aspect", [1, 0.5, 0.2])
def test_a_laminar_duct(aspect):
    count = 60
    matrix = sparse.kronsum(
        *(diffusion_matrix(np.ones(count + 1), side / count) * count / side for side in (1, aspect))
    ).tocsc()
    cell = aspect / count**2
    numerical = solve_fully_developed(
        [matrix * cell] * 2, np.full(count**2, cell), 2 + 2 * aspect, 2 * aspect / (1 + aspect)
    )
    isothermal, flux = REFERENCES["duct-laminar"], REFERENCES["duct-laminar-flux"]
    from_correlations = (
        isothermal.skin_friction(1, aspect=aspect),
        *(reference.nusselt(100, 1, aspect=aspect) for reference in (isothermal, flux)),
    )
    assert from_correlations == approx(numerical, rel=0.01)


@pytest.mark.parametrize("bore", [0.1, 0.33, 0.7])
def test_a_laminar_annulus(bore):
    faces = np.linspace(bore, 1, 401)
    matrices = [diffusion_matrix(faces, faces[1] - bore, insulated) for insulated in (False, True)]
    numerical = solve_fully_developed(matrices, np.diff(faces**2) / 2, bore, 2 * (1 - bore))
    isothermal, flux = REFERENCES["annulus-laminar"], REFERENCES["annulus-laminar-flux"]
    from_correlations = (
        isothermal.skin_friction(1, bore=bore),
        *(reference.nusselt(100, 1, bore=bore) for reference in (isothermal, flux)),
    )
    assert from_correlations == approx(numerical, rel=0.015)


@pytest.mark.parametrize("prandtl", [0.7, 2.3, 10, 1000])
def test_a_laminar_disk_matches_von_karmans_solution(prandtl):
    def equations(_, y):
        f, df, g, dg, h = y
        return np.array([df, f**2 - g**2 + h * df, dg, 2 * f * g + h * dg, -2 * f])

    z = np.linspace(0, 20, 200)
    start = np.array([0 * z, 0 * z, np.exp(-z), -np.exp(-z), -0.88 * (1 - np.exp(-z))])
    flow = solve_bvp(equations, lambda a, b: [a[0], a[2] - 1, a[4], b[0], b[2]], z, start, tol=1e-6)
    z = np.linspace(0, 20, 20001)
    resistance = cumulative_trapezoid(np.exp(prandtl * cumulative_trapezoid(flow.sol(z)[4], z, initial=0)), z)[-1]
    assert REFERENCES["disk-laminar"].nusselt(1e4, prandtl) == approx(100 / resistance, rel=0.04)


@pytest.mark.parametrize("graetz", [10, 100, 1000])
@pytest.mark.parametrize(("flux", "name"), [(False, "tube-laminar-entry"), (True, "tube-laminar-entry-flux")])
def test_a_laminar_entry_matches_the_graetz_solution(graetz, flux, name):
    faces, steps = np.linspace(0, 1, 201), np.diff(np.linspace(0, 1, 501) ** 3) * 4 / graetz
    flow = np.diff(faces**2 - faces**4 / 2)
    conductance = faces * 200 * np.r_[np.ones(200), 0 if flux else 2]
    excess, wall = np.full(200, 0.0 if flux else 1.0), 0.0
    for step in steps:
        bands = [-conductance[:-1], flow / step + conductance[:-1] + conductance[1:], -conductance[1:]]
        excess = solve_banded((1, 1), bands, flow / step * excess + flux * (np.arange(200) == 199))
        wall += step / steps.sum() * (excess[-1] + 1 / 400 - 2 * flow @ excess)
    numerical = 2 / wall if flux else -graetz / 4 * np.log(2 * flow @ excess)
    reference = REFERENCES[name]
    assert reference.nusselt(graetz * 10, 1, diameters=10) == approx(numerical, rel=0.08 if flux else 0.11)


def test_a_round_jet_is_near_goldsteins_measurements():
    # Goldstein, Behbahani and Heppelmann, isothermal: Nu = Re^0.76 (24 - |H/D - 7.75|)/(533 + 44 (r/D)^1.285).
    measured = 6e4**0.76 * (24 - 1.75) / (533 + 44 * 5**1.285)
    assert REFERENCES["round-jet"].nusselt(6e4, 0.71, spacing=6, reach=5) == approx(measured, rel=0.2)
