"""A result can be pickled and copied, and nothing that the user does with what it hands out changes its outputs."""

import copy
import io
import pickle
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import lmfit
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx

import colburn
from colburn import plots
from tests.helpers import ROOT, grouped_runs, power_law, reduced

STORED_CAMPAIGNS = sorted((ROOT / "tests/stored/lab-f36ca7d/configs").glob("*.toml"))
TEXT_OUTPUTS = ("report.html", "runs.csv", "local.csv", "results.json")


def outputs(result, folder):
    result.write(folder)
    return {name: (folder / name).read_bytes() for name in TEXT_OUTPUTS if (folder / name).exists()}


def pickled_classes(result):
    """Return the name of every class and function of Colburn that is needed to load the pickle of a result."""
    names = set()

    class Recorder(pickle.Unpickler):
        def find_class(self, module, name):
            if module.startswith("colburn"):
                names.add(name)
            return super().find_class(module, name)

    Recorder(io.BytesIO(pickle.dumps(result))).load()
    return names


@pytest.mark.slow
@pytest.mark.parametrize("path", STORED_CAMPAIGNS, ids=lambda path: path.stem)
def test_the_result_of_every_method_is_plain_data(path):
    result = colburn.analyse(path, monte_carlo=100)
    for duplicate in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        assert duplicate.to_dict() == result.to_dict()
        assert repr(duplicate) == repr(result)
        pd.testing.assert_frame_equal(duplicate.runs, result.runs)
    assert not pickled_classes(result) & {"Method", "Shape", "Rig", "Calculation", "Materials", "Table", "Reduced"}


def test_a_transfer_that_is_not_a_power_law_can_be_pickled():
    reynolds = np.geomspace(1e4, 1e5, 6)
    runs = {"Re": reynolds, "Cf": 0.046 * reynolds**-0.2}
    result = reduced(runs, shape="tube", transfer={"analogy": "prandtl", "prandtl": 2})
    half_cf = 0.023 * 5e4**-0.2
    nusselt = half_cf / (1 + 5 * half_cf**0.5 * (2 - 1)) * 5e4 * 2  # Prandtl's analogy
    assert pickle.loads(pickle.dumps(result)).transfer.predict(5e4, 2).value == approx(nusselt)


def test_curves_still_share_lmfits_result_after_pickling():
    result = reduced(grouped_runs({"a": (0.1, 0.7), "b": (0.2, 0.7)}), fit={"group": "rib", "common": ["m"]})
    first, second = (curve.fit.minimizer_result for curve in pickle.loads(pickle.dumps(result)).curves)
    assert first is second
    assert lmfit.fit_report(first) == lmfit.fit_report(result.curves[0].fit.minimizer_result)


@pytest.mark.slow
def test_a_pickled_result_writes_the_same_outputs_in_another_process(tmp_path):
    result = colburn.analyse(ROOT / "configs/plate-depth.toml")
    (tmp_path / "stored").write_bytes(pickle.dumps(result))
    code = "import pickle, pathlib; pickle.loads(pathlib.Path('stored').read_bytes()).write('after')"
    subprocess.run([sys.executable, "-c", code], check=True, cwd=tmp_path)
    for name, content in outputs(result, tmp_path / "before").items():
        assert (tmp_path / "after" / name).read_bytes() == content


@pytest.mark.slow
def test_results_and_refusals_come_back_from_a_pool_of_processes():
    runs = pd.DataFrame(power_law(noise=0))
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        assert pool.submit(colburn.analyse, {"method": "reduced"}, runs).result().fit.m.value == approx(0.618)
        refusal = pool.submit(colburn.analyse, {"method": "reduced"}, runs.assign(Nu=-1)).exception()
    assert (refusal.problems[0].line, refusal.problems[0].column) == (1, "Nu")


def overwrite(frame):
    """Change every number of a frame in place."""
    for name in frame.select_dtypes("number"):
        frame.loc[:, name] = 2
    for name in frame.select_dtypes("bool"):
        frame.loc[:, name] = False


@pytest.mark.slow
def test_editing_what_a_result_hands_out_does_not_change_its_outputs(tmp_path):
    path = ROOT / "configs/plate-depth.toml"
    result = colburn.analyse(path)
    for frame in (result.runs, result.local, result.readings):
        overwrite(frame)
    for finding in result.findings:
        finding.runs.append("a run that does not exist")
    result.findings.clear()
    result.fit.deviations[:] = 1
    result.fit.parameters.clear()
    result.transfer.parameters.clear()
    result.to_dict()["provenance"]["versions"].clear()
    assert outputs(result, tmp_path / "edited") == outputs(colburn.analyse(path), tmp_path / "fresh")


def test_editing_the_arguments_afterwards_does_not_change_a_result():
    campaign, runs = (
        {"method": "reduced", "fit": {"factors": {"pitch": 0.1}}},
        pd.DataFrame(power_law()).assign(pitch=3.0),
    )
    expected = colburn.analyse(copy.deepcopy(campaign), runs.copy())
    result = colburn.analyse(campaign, runs)
    overwrite(runs)
    campaign["fit"]["factors"].clear()
    pd.testing.assert_frame_equal(result.runs, expected.runs)
    pd.testing.assert_frame_equal(result.readings, expected.readings)
    assert result.to_dict() == expected.to_dict()


def test_the_list_of_curves_is_the_users_own():
    result = reduced(grouped_runs({"a": (0.1, 0.7), "b": (0.2, 0.7)}), fit={"group": "rib"})
    result.curves.reverse()
    assert [curve.name for curve in result.curves] == ["a", "b"]


def test_a_column_that_the_user_adds_stays_and_can_be_plotted():
    result = colburn.analyse(ROOT / "configs/plate-depth.toml")
    result.runs["mine"] = 1
    result.local["mine"] = 7.0
    assert "mine" in result.runs
    assert "mine" in pickle.loads(pickle.dumps(result)).local
    ax = plots.local_profile(result, Figure().add_subplot(), quantity="mine")
    assert set(ax.lines[0].get_ydata()) == {7.0}
