"""The check values are evaluations of the published formulas, made independently of this code."""

import re

import numpy as np
import pytest
from pytest import approx

from colburn import physics
from colburn.physics import REFERENCES
from colburn.physics.humidity import wet_bulb_partial_pressure
from colburn.physics.materials import Materials
from tests.helpers import power_law, reduced


@pytest.mark.parametrize(
    ("analogy", "nusselt", "sherwood"),
    [
        (physics.stanton_reynolds, 91.690, 298.646),
        (physics.stanton_chilton_colburn, 116.302, 172.399),
        (physics.stanton_prandtl, 99.315, 224.957),
        (physics.stanton_von_karman, 107.921, 197.341),
    ],
)
def test_friction_analogies(analogy, nusselt, sherwood):
    prandtl_and_schmidt = np.array([0.7, 2.28])
    stanton = analogy(0.02095765 / 4, prandtl_and_schmidt)
    assert stanton * 5e4 * prandtl_and_schmidt == approx([nusselt, sherwood], abs=6e-4)


@pytest.mark.parametrize(
    ("name", "reynolds", "prandtl", "expected"),
    [
        ("plate-laminar-local", 1e5, 0.7, 93.219),
        ("plate-laminar-local-flux", 1e5, 0.7, 127.193),
        ("plate-laminar", 1e5, 0.7, 186.438),
        ("plate-mixed", 1e6, 0.7, 1299.48),
        ("plate-turbulent-local", 1e6, 0.7, 1658.28),
        ("plate-turbulent-local-flux", 1e6, 0.7, 1658.28 * 0.0308 / 0.0296),
        ("plate-tripped", 1e6, 0.7, 2072.85),
        ("hilpert", 1e4, 0.7, 50.807),
        ("churchill-bernstein", 1e4, 0.7, 53.328),
        ("zukauskas", 1e4, 0.7, 57.235),
        ("whitaker", 1e4, 0.71, 61.163),
        ("ranz-marshall", 100, 0.7, 7.3274),
        ("dittus-boelter", 5e4, 0.7, 114.536),
        ("colburn", 5e4, 0.7, 117.292),
        ("gnielinski", 5e4, 0.7, 104.188),
        ("tube-laminar", 1000, 0.7, 3.66),
        ("tube-laminar-flux", 1000, 0.7, 4.36),
        ("gilliland-sherwood", 1e4, 2.28, 69.059),
    ],
)
def test_references(name, reynolds, prandtl, expected):
    reference = REFERENCES[name]
    assert reference.nusselt([reynolds] * 2, prandtl) == approx([expected] * 2, rel=1e-5)
    assert reference.covers(reynolds, prandtl)


@pytest.mark.parametrize("name", REFERENCES)
def test_each_reference_states_its_formula_and_a_source_with_a_year(name):
    reference = REFERENCES[name]
    assert reference.equation.startswith(("Nu", "Sh"))
    assert re.search(r"\((19|20)\d\d\)", reference.source)


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (physics.j_factor, (100, 1e4, 0.7)),
        (physics.carry_over, (50, 0.7, 2.28, 0.4)),
        (physics.stanton_reynolds, (0.005, 0.7)),
        (physics.stanton_chilton_colburn, (0.005, 0.7)),
        (physics.stanton_prandtl, (0.005, 0.7)),
        (physics.stanton_von_karman, (0.005, 0.7)),
        (physics.nusselt_whitaker, (1e4, 0.7, 1.1)),
        (physics.relative_humidity, (318.15, 298.15, 1e5)),
        (physics.psychrometric_humidity, (318.15, 298.15, 1e5)),
        (physics.wet_bulb_temperature, (313.15, 0.2, 1e5)),
        (lambda t, p: physics.fluid_state("water", t, p).density, (300, 1e5)),
        (lambda h, heat: physics.wet_surface(313.15, 0.2, h, added_heat=heat).temperature, (25, 500)),
        (lambda reynolds, bore: REFERENCES["annulus-turbulent"].nusselt(reynolds, 0.7, bore=bore), (1e4, 0.5)),
        (lambda reynolds, pr, bore: 1 * REFERENCES["annulus-turbulent"].covers(reynolds, pr, bore=bore), (1e4, 1, 0.5)),
    ],
)
def test_public_functions_accept_lists(function, arguments):
    lists = [[argument, argument] for argument in arguments]
    assert function(*lists) == approx([float(function(*arguments))] * 2)


def test_friction_formulas_and_valid_ranges():
    assert REFERENCES["plate-laminar"].skin_friction(1e4) == approx(1.328e-2)
    assert REFERENCES["plate-laminar-local"].skin_friction(1e4) == approx(0.664e-2)
    assert REFERENCES["plate-mixed"].skin_friction(1e6) == approx(0.074 * 1e6**-0.2 - 1742e-6)
    assert 4 * REFERENCES["gnielinski"].skin_friction(5e4) == approx(0.02095765, abs=5e-9)
    assert not REFERENCES["gnielinski"].covers(500, 0.7)
    assert physics.unheated_start_factor(0.5, [False, True]) == approx([1.35116, 1.08903], abs=5e-6)


@pytest.mark.parametrize(
    ("m", "shear", "gradients"),
    [
        (0, 0.332057336, [0.0515885, 0.292680, 0.332057, 0.441701, 0.728141, 3.387085]),
        (1 / 3, 0.757447581, [0.0613347, 0.384156, 0.440075, 0.597301, 1.011551, 4.865170]),
        (1, 1.232587657, [0.0759725, 0.495866, 0.570465, 0.781213, 1.338797, 6.529138]),
    ],
)
def test_similarity_solutions(m, shear, gradients):
    assert physics.boundary_layer(1, 1, m).velocity.wall_gradient == approx(shear, rel=1e-7)
    assert physics.wall_gradient([0.01, 0.7, 1, 2.28, 10, 1000], m) == approx(gradients, rel=3e-6)


def test_changing_a_profile_does_not_change_the_next_one():
    profile = physics.boundary_layer(0.7, 2.3).velocity
    profile.eta[:] *= 2
    profile.values[:] = 0
    assert physics.boundary_layer(0.7, 2.3).velocity.thickness == approx(4.91, abs=0.005)  # Blasius


def test_changing_the_table_of_references_does_not_change_an_analysis(monkeypatch):
    monkeypatch.delitem(physics.REFERENCES, "hilpert")
    result = reduced(power_law(noise=0, high=3e4), fit={"reference": "hilpert"})  # the C and m of Hilpert
    assert result.to_dict()["reference"]["mean_deviation"] == approx(0, abs=1e-9)


def test_thicknesses():
    layer = physics.boundary_layer(0.01, 1.0)
    assert layer.velocity.thickness == approx(4.90999, abs=1e-4)  # Blasius
    assert layer.temperature.thickness == approx(37.7, abs=0.05)
    assert layer.ratios["velocity_to_concentration"] == approx(1, abs=1e-6)


@pytest.mark.parametrize(("m", "n"), [(0, 0.348), (1 / 3, 0.374), (1, 0.385)])
def test_effective_exponent_of_laminar_boundary_layers(m, n):
    heat, mass = physics.wall_gradient([0.707, 2.28], m)
    assert np.log(mass / heat) / np.log(2.28 / 0.707) == approx(n, abs=6e-4)


def test_a_curved_profile_gives_its_wall_gradient():
    y = np.linspace(2e-5, 3e-3, 60)
    temperature = 300 + 50 * np.exp(-y / 5e-4)
    assert physics.coefficient_from_profile(y, temperature, 300, 0.03) == approx(0.03 / 5e-4, rel=0.01)
    with pytest.raises(ValueError, match="towards the free stream"):
        physics.coefficient_from_profile(y, temperature, 400, 0.03)


@pytest.mark.parametrize(
    ("dry", "wet", "humidity"), [(45, 25, 0.207), (25, 18, 0.519), (30, 15, 0.190), (35, 28, 0.599)]
)
def test_wet_bulb_to_humidity_and_back(dry, wet, humidity):
    computed = physics.relative_humidity(dry + 273.15, wet + 273.15)
    assert computed == approx(humidity, abs=6e-4)
    assert physics.wet_bulb_temperature(dry + 273.15, computed) == approx(wet + 273.15, abs=1e-6)


def test_psychrometric_table_value_and_textbook_density_form():
    assert physics.psychrometric_humidity(318.15, 298.15) == approx(0.1945, abs=1e-4)

    class Textbook(Materials):
        def vapour_density(self, temperature):
            return 1 / 44.25

        def lewis(self, temperature, pressure):
            return 0.88

    constants = {"density of air": 1.135, "specific heat of air": 1007, "latent heat of water": 2443e3}
    vapour = wet_bulb_partial_pressure(
        Textbook(species="water", constants=constants), 318.15, 298.15, 101325, "density"
    )
    assert vapour * 0.018015 / (8.314463 * 318.15) * 15.52 == approx(0.217, abs=5e-4)


def test_wet_surface_temperature_and_the_heat_that_maintains_it():
    assert physics.wet_surface(313.15, 0.2, [5, 50] * np.ones(2)).temperature == approx(273.15 + 21.56, abs=0.006)
    heated = physics.wet_surface(313.15, 0.2, 25, added_heat=500, emissivity=0.95)
    assert heated.temperature == approx(273.15 + 27.21, abs=0.006)
    at_fixed_temperature = physics.wet_surface(313.15, 0.2, 25, emissivity=0.95, surface_temperature=273.15 + 27.21)
    assert at_fixed_temperature.added_heat == approx(500, abs=1)


@pytest.mark.parametrize(
    ("impossible", "cause"),
    [
        (lambda: physics.relative_humidity(300, 301), "above the dry bulb"),
        (lambda: physics.relative_humidity(330, 280), "negative"),
        (lambda: physics.wet_bulb_temperature(300, -0.1), "negative"),
        (lambda: physics.wet_bulb_temperature(300, 1.2), "above 100"),
        (lambda: physics.wet_bulb_temperature(275, 0.1), "freeze"),
    ],
)
def test_impossible_states_are_refused(impossible, cause):
    with pytest.raises(ValueError, match=cause):
        impossible()


@pytest.mark.parametrize("name", REFERENCES)
def test_every_reference_takes_re_and_pr_alone_and_gives_nan_if_it_needs_more(name):
    reference = REFERENCES[name]
    needs_more = bool(reference.proportions)
    for evaluate in reference.nusselt, reference.sherwood:
        assert np.isnan(float(evaluate(2e4, 0.7))) == needs_more
        assert np.isnan(evaluate([2e4, 3e4], 0.7)).tolist() == [needs_more] * 2
    if reference.friction:
        assert np.isnan(reference.skin_friction([2e4, 3e4])).tolist() == [needs_more] * 2
