import subprocess
import sys

import pytest
from pytest import approx

import colburn
from benchmarks import examples, rigs
from tests.helpers import PUBLIC, ROOT, codes, needs_public_data

pytestmark = pytest.mark.slow

TRUTHS = {
    "cylinder-heated": rigs.CYLINDER,
    "cylinder-naphthalene": rigs.CYLINDER,
    "water-tube": rigs.TUBE,
    "wilson-plot": rigs.WILSON,
    "sphere-cooling": rigs.SPHERE,
    "plate-depth": rigs.PowerLaw(0.664, 0.5, 1 / 3),
}


@pytest.mark.parametrize("name", TRUTHS)
def test_a_simulated_example_recovers_its_truth(name):
    result, truth = colburn.analyse(ROOT / f"configs/{name}.toml"), TRUTHS[name]
    fit = result.fit
    middle = fit.predict(fit.midpoint[0], factors=dict.fromkeys(fit.factors, 1.0))
    for estimate, value in ((fit.C, truth.C), (fit.m, truth.m), (fit.n, truth.n), (middle, truth(*fit.midpoint))):
        assert estimate.interval[0] <= value <= estimate.interval[1]
    assert fit.n.held == (name != "water-tube")
    assert result.to_dict()["simulated"]
    assert not codes(result, "warning")


def test_the_ribbed_ducts_recover_their_truth():
    result = colburn.analyse(ROOT / "configs/ribbed-ducts.toml")
    for curve, (truth, _, _) in zip(result.curves, rigs.DUCTS.values(), strict=True):
        assert abs(curve.fit.m.value - truth.m) < 3 * curve.fit.m.u
    assert not codes(result, "warning")


def test_the_blade_matches_the_worked_example():
    # 8 g lost in 30 min from 0.05 m2 at 300 K: the textbook answers are 0.130 m/s and 359 W/(m2 K).
    run = colburn.analyse(ROOT / "configs/blade.toml").runs.iloc[0]
    assert (run["h_m"], run["h"]) == (approx(0.130, abs=5e-4), approx(359, abs=0.5))


def test_the_example_sheets_are_what_the_seeded_script_writes():
    for name, text in examples.example_sheets().items():
        assert (ROOT / "data/raw" / name).read_text(encoding="utf-8") == text


@needs_public_data
def test_other_peoples_measurements():
    done = subprocess.run([sys.executable, PUBLIC / "check"], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
