"""Local values and area means of scans."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import colburn
from colburn.reduce.scans import area_weights
from tests.helpers import body, campaign, codes, finding, properties, refusal

SCAN = {"length": "0.05 m", "duration": "1 h", "surface_temperature": "298.15 K"}
PER_MICRON = 0.027417 / 50  # the check value: 50 µm in an hour at 298.15 K is an h_m of 0.027417 m/s
X, Y = (grid.ravel() for grid in np.meshgrid([0, 1, 3, 8, 20, 35, 50.0], [-12, -10, -2, 10, 12.0]))


def scan(columns, changes=(), shape="plate", **keys):
    return colburn.analyse(campaign("naphthalene-depth", shape, SCAN, changes, **keys), runs=pd.DataFrame(columns))


def test_depth_matches_the_check_values():
    result = scan(
        {"x [mm]": [10, 20], "depth [um]": 55}, {"idle_depth": "5 um"}, properties={"diffusivity": "6.81e-6 m^2/s"}
    )
    assert result.runs[["h_m", "Sh"]].iloc[0].tolist() == approx([0.027417, 201.30], rel=3e-5)
    assert result.local["Sh_x"].tolist() == approx([201.30 / 5, 201.30 * 2 / 5], rel=3e-5)
    assert "not-levelled" in codes(result)


def test_the_mean_is_over_the_area_not_the_points():
    result = scan({"x [mm]": X, "y [mm]": Y, "height_before [um]": 500, "height_after [um]": 500 - (25 + X + Y)})
    assert result.runs["h_m"].item() == approx(50 * PER_MICRON, rel=3e-5)
    assert result.local["h"].tolist() == approx(result.runs["h"].item() * (25 + X + Y) / 50)


@given(st.lists(st.tuples(st.integers(0, 20), st.integers(0, 20)), max_size=30))
def test_weights_integrate_a_plane_exactly_on_any_points(inner):
    x, y = np.array([(0, 0), (0, 20), (20, 0), (20, 20), *inner], dtype=float).T
    assert area_weights(x, y) @ (1 + 2 * x - y) == approx(11)


def test_the_rim_removes_offset_tilt_and_the_zero_error_of_the_gauge():
    rim = np.abs(Y) > 11
    depth = np.where(rim, 0, 50) + 17 + 0.4 * X - 0.3 * Y
    result = scan(
        {"x [mm]": X, "y [mm]": Y, "depth [um]": depth, "rim": np.where(rim, "x", "")},
        {"depth": {"systematic": "5 um"}},
    )
    assert result.local["h_m"].tolist() == approx(np.where(rim, np.nan, 50 * PER_MICRON), rel=3e-5, nan_ok=True)
    assert "depth" not in [entry["source"] for entry in result.to_dict()["budget"]["h_m"]["sources"]]
    assert "not-levelled" not in codes(result)


def test_point_noise_averages_down_and_an_error_of_the_whole_run_does_not():
    exact = {name: {"systematic": "0 %"} for name in ("vapour_pressure", "solid_density")}
    columns = {"x [mm]": np.arange(101) / 2, "depth [um]": 50, "duration [s]": 3600}
    assert scan(columns, {"depth": {"random": "2 %"}, "duration": None}, properties=exact).runs.eval(
        "u_h_m / h_m"
    ).item() == approx(0.02 * 99.5**0.5 / 100, rel=1e-3)
    assert scan(columns, {"duration": {"random": "2 %"}}, properties=exact).runs.eval("u_h_m / h_m").item() == approx(
        0.02, rel=1e-3
    )


def test_a_scan_is_compared_with_the_weighed_mass_loss():
    def weighed(factor):
        return scan(
            {"x [mm]": [0, 50], "depth [um]": 50}, {"width": "20 mm", "mass_loss": f"{factor * 1145 * 50e-6 * 1e-3} kg"}
        )

    assert finding(weighed(1.01), "mass-balance").severity == "note"
    assert "20.0 % less mass" in finding(weighed(1.25), "mass-balance").message


def test_vapour_builds_up_along_a_tube():
    x, vapour, flow = np.linspace(0, 0.5, 200), 5.8003e-4, 1e-3
    depth = 0.02 * vapour * np.exp(-0.02 * np.pi * 0.02 * x / flow) * 3600 / 1145
    result = scan({"x [m]": x, "depth [m]": depth}, {"diameter": "20 mm", "volume_flow": "1 L/s"}, "tube")
    assert result.local["h_m"].tolist() == approx([0.02] * 200, rel=2e-4)


def test_depth_of_the_wrong_sign_is_refused():
    assert "heights swapped" in refusal(
        campaign("naphthalene-depth", "plate", SCAN), pd.DataFrame({"x [mm]": [1, 2], "depth [um]": -50})
    )


@pytest.mark.parametrize("start", [0, 0.05])
def test_local_h_on_a_plate_with_an_unheated_start(start):
    x, frames = np.linspace(0.06, 0.3, 9), []
    for run, velocity in enumerate([3, 6, 12]):
        surface = 300 + 0 * x
        for _ in range(8):
            density, viscosity, k, cp = properties("Air", (surface + 293.15) / 2)
            nusselt = (
                0.453
                * (density * velocity * x / viscosity) ** 0.5
                * (viscosity * cp / k) ** (1 / 3)
                / (1 - (start / x) ** 0.75) ** (1 / 3)
            )
            surface = 293.15 + 300 * x / (nusselt * k)
        frames.append(pd.DataFrame({"run": run, "x [m]": x, "U [m/s]": velocity, "Ts [K]": surface, "truth": nusselt}))
    frame = pd.concat(frames)
    changes = {
        "diameter": None,
        "velocity": None,
        "surface_temperature": None,
        "length": "0.3 m",
        "width": "0.1 m",
        "unheated_length": f"{start} m",
        "power": f"{30 * (0.3 - start)} W",
    }
    result = colburn.analyse(body(changes, shape="plate", wall="uniform-flux"), runs=frame)
    assert result.local["Nu"].tolist() == approx(frame["truth"].tolist(), rel=1e-5)
    assert result.local["Nu_reference"].tolist() == approx(frame["truth"].tolist(), rel=1e-5)
    assert result.runs["h"].iloc[0] == approx(300 / (np.trapezoid(frame["Ts [K]"][:9] - 293.15, x) / 0.24))
    assert result.fit.m.value == approx(0.5, abs=3e-3)  # the film temperature differs from run to run
    assert "assumed to be isothermal" not in str(result)
    assert "assumed to be isothermal" in str(colburn.analyse(body(changes, shape="plate"), runs=frame))


def test_a_dropout_in_a_scan_is_a_warning_and_a_leading_edge_is_not():
    x = np.linspace(0.1, 50, 200)
    assert "outlier" not in codes(scan({"x [mm]": x, "depth [um]": 100 / x**0.5}))
    assert "outlier" in codes(scan({"x [mm]": x, "depth [um]": np.where(x == x[50], 5000, 50)}))


def _scan_round_body(shape, degrees, depth, **columns):
    arcs = {"x [mm]": np.radians(degrees) * 25, "depth [um]": depth}
    return scan(arcs | columns, {"length": None, "diameter": "50 mm"}, shape)


@pytest.mark.parametrize(
    "degrees",
    [np.arange(0, 181, 5), np.arange(0, 360, 5), np.arange(0, 361, 5), np.arange(-180, 180, 5), np.arange(0, 271, 5)],
)
@pytest.mark.parametrize(("shape", "mean"), [("cylinder", 50 + 30 / 2), ("sphere", 50 + 30 / 3)])
def test_the_mean_round_a_body(shape, mean, degrees):
    # The mean of cos² is 1/2 round a cylinder, and 1/3 over a sphere.
    cosine = np.cos(np.radians(degrees))
    result = _scan_round_body(shape, degrees, 50 + 20 * cosine + 30 * cosine**2)
    assert result.runs["h_m"].item() == approx(mean * PER_MICRON, rel=1e-3)


def test_a_cylinder_remounted_off_its_axis():
    degrees, y = (grid.ravel() for grid in np.meshgrid(np.arange(0, 360, 10), [0, 10, 20, 30, 40]))
    rim, angle = (y == 0) | (y == 40), np.radians(degrees)
    depth = np.where(rim, 0, 40 + 15 * np.cos(angle))
    misalignment = 3 + 0.1 * y + (10 - 0.2 * y) * np.cos(angle) - (6 + 0.1 * y) * np.sin(angle)
    result = _scan_round_body("cylinder", degrees, depth + misalignment, **{"y [mm]": y, "rim": rim.astype(int)})
    assert result.local["h_m"][~rim].tolist() == approx(depth[~rim] * PER_MICRON, rel=1e-4)
    assert "not-levelled" not in codes(result)
