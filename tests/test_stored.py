"""What users stored with each released format still opens. The samples in stored/ are never regenerated."""

import json

import pandas as pd
import pytest
from pytest import approx

import colburn
from tests.helpers import ROOT, cli

FORMATS = pytest.mark.parametrize("folder", sorted(ROOT.glob("tests/stored/format-*")), ids=lambda path: path.name)
OUTPUTS = sorted(path.parent for path in ROOT.glob("tests/stored/lab-*/data/processed/*/results.json"))
# The unit of each number in the point of a stored prediction. Its flag has the same name.
UNITS = {
    "velocity": "m/s",
    "rotation": "rev/s",
    "length": "m",
    "area": "m^2",
    "pressure": "Pa",
    "fluid_temperature": "K",
    "surface_temperature": "K",
    "inlet_temperature": "K",
    "relative_humidity": "",
    "vapour_density": "kg/m^3",
}


def stored(folder):
    return json.loads((folder / "results.json").read_text(encoding="utf-8"))


@FORMATS
def test_results_json_predicts_what_it_did(folder):
    (then,) = stored(folder)["predictions"]
    units = {"velocity": "m/s", "length": "m", "fluid_temperature": "K", "surface_temperature": "K"}
    options = [
        word for key, unit in units.items() for word in (f"--{key.replace('_', '-')}", f"{then['point'][key]} {unit}")
    ]
    now = json.loads(cli("predict", folder, *options, "--json").stdout)
    assert now["h"]["interval"] == approx(then["h"]["interval"], rel=1e-5)


@FORMATS
def test_the_campaign_runs_and_its_outputs_keep_their_keys_and_columns(folder):
    result = colburn.analyse(folder / "campaign.toml")
    assert result.to_dict().keys() >= stored(folder).keys()
    assert result.to_dict()["fit"].keys() >= stored(folder)["fit"].keys()
    assert set(result.runs) >= {name.split(" [")[0] for name in pd.read_csv(folder / "runs.csv")}


@FORMATS
def test_runs_csv_is_read_whole(folder):
    result = colburn.analyse(
        {"method": "reduced", "data": folder / "runs.csv", "inputs": {"sherwood": {"column": "Sh"}}}
    )
    assert result.runs["Sh"].tolist() == approx(pd.read_csv(folder / "runs.csv")["Sh"].tolist())


def outputs(folders):
    return pytest.mark.parametrize("folder", folders, ids=lambda path: f"{path.parents[2].name}/{path.name}")


def flags(prediction):
    """What asks `colburn predict` for a stored prediction."""
    point = {key: value for key, value in prediction["point"].items() if key in UNITS}
    if "rotation" in point:
        del point["velocity"]
    words = [f"--{key.replace('_', '-')}={value} {UNITS[key]}".strip() for key, value in point.items()]
    words += [f"--factor={name}={value}" for name, value in prediction.get("factors", {}).items()]
    if prediction.get("curve"):
        words.append(f"--curve={prediction['curve']}")
    if prediction["species"] in ("water", "ethanol"):
        words.append(f"--species={prediction['species']}")
    if prediction["species"] == "ethanol":
        words.append("--diffusivity=1.2e-5 m^2/s")
    return words


@outputs([folder for folder in OUTPUTS if stored(folder)["predictions"]])
def test_a_labs_results_json_repeats_its_predictions(folder):
    for then in stored(folder)["predictions"]:
        now = json.loads(cli("predict", folder, *flags(then), "--json").stdout)
        for key, estimate in then.items():
            if isinstance(estimate, dict) and "interval" in estimate:
                assert now[key]["interval"] == approx(estimate["interval"], rel=1e-3), key


@outputs([folder for folder in OUTPUTS if not stored(folder)["predictions"]])
def test_a_labs_results_json_makes_a_new_prediction(folder):
    speed = () if stored(folder).get("single_test") else ("--velocity", "5 m/s")
    done = cli("predict", folder, *speed, "--length", "20 mm", "--fluid-temperature", "20 degC", "--json")
    assert done.exit_code == 0
    assert json.loads(done.stdout)["h"]["value"] > 0


@outputs(OUTPUTS)
def test_a_labs_runs_csv_is_read_whole(folder):
    then = pd.read_csv(folder / "runs.csv")
    inputs = {"nusselt": {"column": "Nu"}}
    if "Re" not in then:  # natural convection
        inputs["reynolds"] = {"column": "Gr"}
    now = colburn.analyse({"method": "reduced", "data": folder / "runs.csv", "inputs": inputs}).runs
    assert now["Nu"].tolist() == approx(then["Nu"].tolist())
