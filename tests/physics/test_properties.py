import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from colburn.base import cache
from colburn.physics import fluid_state
from colburn.physics.fluids import water_saturation
from colburn.physics.interpolation import StateTable
from colburn.physics.species import SPECIES
from tests.helpers import properties


def test_air_at_room_temperature_matches_the_check_values():
    air = fluid_state("AIR", 298.15)
    assert air.density == approx(1.184318, abs=5e-7)
    assert air.viscosity / air.density == approx(1.557696e-5, abs=5e-12)
    assert air.viscosity * air.specific_heat / air.conductivity == approx(0.70730, abs=5e-6)


@given(
    st.sampled_from(
        [("Air", 200, 900), ("Water", 274, 500), ("CO2", 290, 330), ("R134a", 230, 400), ("INCOMP::MEG-30%", 270, 350)]
    ),
    st.floats(0, 1),
    st.sampled_from([8e4, 101325, 9e5, 7.4e6]),
)
def test_interpolation_is_within_a_millionth_of_coolprop_near_boiling_and_critical_points(fluid, fraction, pressure):
    name, low, high = fluid
    temperature = low + fraction * (high - low)
    assert list(fluid_state(name, temperature, pressure)[:4]) == approx(
        properties(name, temperature, pressure), rel=1e-6
    )


def test_a_smooth_function_is_interpolated_and_a_discontinuous_one_is_not():
    call_sizes = []

    def function(temperature, pressure):
        call_sizes.append(len(temperature))
        return np.array([np.where(temperature < 330, 1, 2) * pressure / temperature])

    table = StateTable("test of a step", function, 1)
    smooth, across_step = np.linspace(290, 300, 1000), np.linspace(329, 331, 1000)
    assert table(smooth, 1e5)[0] == approx(1e5 / smooth, rel=1e-7)
    assert 1000 not in call_sizes
    assert table(across_step, 1e5)[0] == approx(np.where(across_step < 330, 1, 2) * 1e5 / across_step, rel=1e-14)


def test_states_that_coolprop_lacks_or_would_extrapolate_are_nan():
    assert np.isnan(fluid_state("water", np.array([250.0, np.nan, -5])).density).all()
    assert np.isnan(fluid_state("air", 2400.0).density)


@pytest.mark.parametrize("damage", [b"", b"\xff\xfe", b"0\n[1]", None])
def test_a_damaged_cache_changes_nothing(tmp_path, monkeypatch, damage):
    monkeypatch.setenv("COLBURN_CACHE", str(tmp_path))
    assert cache.disk_cached("key", lambda: [0.1]) == [0.1]
    assert cache.disk_cached("key", lambda: pytest.fail("it was stored")) == [0.1]
    (entry,) = tmp_path.iterdir()
    entry.write_bytes(entry.read_bytes().replace(b"0.1]", b"0.2]") if damage is None else damage)
    assert cache.disk_cached("key", lambda: [0.1]) == [0.1]


def test_a_cache_that_cannot_be_written_changes_nothing(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("COLBURN_CACHE", str(tmp_path / "file" / "cache"))
    assert cache.disk_cached("key", lambda: [0.1]) == [0.1]


@pytest.mark.parametrize(
    ("species", "name", "model", "temperature", "expected"),
    [
        ("naphthalene", "vapour_pressure", "ambrose", 298.15, 11.2184),
        ("naphthalene", "vapour_pressure", "ambrose", 300, 13.4345),
        ("naphthalene", "vapour_pressure", "sogin", 298.15, 11.3631),
        ("naphthalene", "vapour_pressure", "sherwood-bryant", 298.15, 11.1437),
        ("naphthalene", "diffusivity", "goldstein-cho", 298.15, 6.808e-6),
        ("naphthalene", "diffusivity", "cho", 298.15, 6.598e-6),
        ("water", "diffusivity", "marrero-mason", 298.15, 2.5054e-5),
    ],
)
def test_species_match_the_check_values(species, name, model, temperature, expected):
    assert SPECIES[species][name][model].function(temperature, 101325) == approx(expected, rel=8e-5)


def test_water_saturation_follows_coolprop_and_extends_over_supercooled_water():
    assert water_saturation(320.0)[0] == approx(PropsSI("P", "T", 320, "Q", 0, "Water"), rel=1e-7)
    assert water_saturation(253.15)[0] == approx(125.5, rel=3e-3)  # the meteorological tables at -20 °C
