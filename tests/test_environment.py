"""Nothing that a user has set for their other work changes a refusal, a number or a figure."""

import os
import subprocess
import sys

import matplotlib
import numpy as np
import pandas as pd
import pytest

import colburn
from tests.helpers import ROOT, body

pytestmark = pytest.mark.slow

EXAMPLE = ROOT / "configs/sphere-cooling.toml"


@pytest.mark.parametrize("setting", ["PANDERA_VALIDATION_ENABLED=False", "PANDERA_VALIDATION_DEPTH=SCHEMA_ONLY"])
def test_pandera_cannot_be_switched_off(setting):
    code = f"import colburn; colburn.analyse({body({'emissivity': -0.5})})"
    environment = os.environ | dict([setting.split("=")])
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True)
    assert "emissivity must be at least 0" in done.stderr


def test_the_command_ignores_settings_that_would_stop_an_import(tmp_path):
    environment = os.environ | {"PANDERA_VALIDATION_DEPTH": "shallow", "MPLBACKEND": "a notebook's"}
    words = [sys.executable, "-m", "colburn", "run", ROOT / "configs/blade.toml", "--out", tmp_path]
    assert subprocess.run(words, env=environment).returncode == 0


def _outputs(folder):
    colburn.analyse(EXAMPLE).write(folder)
    return [(folder / name).read_bytes() for name in ("runs.csv", "results.json", "report.html", "figures/fit.png")]


@pytest.mark.filterwarnings("ignore:The .future.infer_string. option")
def test_matplotlib_and_pandas_settings_change_no_output(tmp_path):
    looks = {
        "text.usetex": True,
        "axes.facecolor": "black",
        "savefig.transparent": True,
        "figure.constrained_layout.use": True,
        "xtick.labelsize": 30,
        "svg.image_inline": False,
    }
    options = "future.infer_string", not pd.get_option("future.infer_string"), "display.precision", 1
    with matplotlib.rc_context(looks), pd.option_context(*options, "compute.use_bottleneck", False):
        with np.printoptions(precision=1, legacy="1.13"), np.errstate(all="raise"):
            theirs = _outputs(tmp_path / "theirs")
        assert matplotlib.rcParams["axes.facecolor"] == "black"
    assert theirs == _outputs(tmp_path / "ours")
