import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from typer.testing import CliRunner

import colburn
from colburn.cli import app

ROOT = Path(__file__).parent.parent
PUBLIC = ROOT.parent / "shared" / "public"
needs_public_data = pytest.mark.skipif(
    not PUBLIC.is_dir(), reason="the public measurements are not beside the checkout"
)

BODY = {
    "diameter": "20 mm",
    "length": "200 mm",
    "velocity": "10 m/s",
    "power": "40 W",
    "surface_temperature": "60 degC",
    "fluid_temperature": "20 degC",
}
TUBE = {
    "diameter": "12 mm",
    "length": "1 m",
    "mass_flow": "0.2 kg/s",
    "inlet_temperature": "20 degC",
    "outlet_temperature": "30 degC",
    "wall_temperature": "50 degC",
}
WEIGHING = {
    "area": "0.01 m^2",
    "length": "0.1 m",
    "mass_loss": "0.1 g",
    "duration": "1 h",
    "surface_temperature": "298.15 K",
}


def campaign(method, shape, inputs, changes=(), **keys):
    """A campaign whose inputs are changed; None takes one out."""
    merged = {name: entry for name, entry in (inputs | dict(changes)).items() if entry is not None}
    return {"method": method, "shape": shape, "inputs": merged, **keys}


def body(changes=(), **keys):
    return campaign("heated-body", keys.pop("shape", "cylinder"), BODY, changes, **keys)


def tube(changes=(), **keys):
    return campaign("heated-tube", "tube", TUBE, changes, **{"fluid": "water"} | keys)


def weighing(changes=(), **keys):
    return campaign("naphthalene-weighing", keys.pop("shape", "custom"), WEIGHING, changes, **keys)


def one_run(given):
    return colburn.analyse(given).runs.iloc[0]


def reduced(columns, **keys):
    return colburn.analyse({"method": "reduced", **keys}, runs=pd.DataFrame(columns))


def power_law(count=10, c=0.193, m=0.618, noise=0.01, seed=0, low=5e3, high=4e4):
    reynolds = np.geomspace(low, high, count)
    scatter = np.exp(noise * np.random.default_rng(seed).standard_normal(count))
    return {"Re": reynolds, "Pr": 0.7, "Nu": c * reynolds**m * 0.7 ** (1 / 3) * scatter}


def codes(result, severity=None):
    return {finding.code for finding in result.findings if severity in (None, finding.severity)}


def finding(result, code):
    return next(found for found in result.findings if found.code == code)


def refusal(given, runs=None):
    with pytest.raises(colburn.InputError) as caught:
        colburn.analyse(given, runs=runs)
    return str(caught.value)


def properties(fluid, temperature, pressure=101325):
    """Density, viscosity, conductivity and specific heat, straight from CoolProp."""
    return [PropsSI(key, "T", temperature, "P", pressure, fluid) for key in "DVLC"]


def cli(*words):
    return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


REDUCED = 'method = "reduced"\nshape = "cylinder"\ndata = "../data/raw/{}/*.csv"\n'


def add_campaign(name, sheet="day 1.csv", **law):
    Path("data/raw", name).mkdir(parents=True, exist_ok=True)
    Path("configs").mkdir(exist_ok=True)
    pd.DataFrame(power_law(**law)).to_csv(Path("data/raw", name, sheet), index=False)
    path = Path("configs", f"{name}.toml")
    if not path.exists():
        path.write_text(REDUCED.format(name), encoding="utf-8")
    return path


WET = {
    "area": "0.01 m^2",
    "length": "0.1 m",
    "velocity": "3 m/s",
    "evaporation_rate": "5 g/h",
    "surface_temperature": "18 degC",
    "fluid_temperature": "25 degC",
    "relative_humidity": "40 %",
}


def wet(changes=(), shape="custom", **keys):
    return campaign("evaporation", shape, WET, changes, **keys)


TIME = np.arange(0, 1200.0)


def noise(seed, size=0.05, count=None):
    return size * np.random.default_rng(seed).standard_normal(count or len(TIME))


def log(folder, *channels, time=TIME, **keys):
    frame = pd.DataFrame(
        {"time [s]" if np.isreal(time[0]) else "Time": time}
        | {f"T{i + 1} [degC]": values for i, values in enumerate(channels)}
    )
    frame.to_csv(folder / "log.csv", index=False)
    return {"file": str(folder / "log.csv"), **keys}


SPHERE = {
    "diameter": "25 mm",
    "body_density": "8933 kg/m^3",
    "body_specific_heat": "385 J/(kg K)",
    "fluid_temperature": "20 degC",
    "body_temperature": {"channel": "T1"},
}


H_PER_RATE = 8933 * 385 * 0.025 / 6


def cooling(folder, temperature, changes=(), **keys):
    return campaign("cooling-curve", "sphere", SPHERE, changes, log=log(folder, temperature, **keys))


def store_results(folder, result):
    folder.mkdir()
    (folder / "results.json").write_text(json.dumps(result.to_dict()), encoding="utf-8")
    return folder


def grouped_runs(c_and_m_by_group, noise=0.01):
    """Return simulated runs that follow each group's C and m."""
    reynolds = np.geomspace(5e3, 5e4, 8)
    runs = pd.concat(
        pd.DataFrame({"rib": name, "Re": reynolds, "Nu": c * reynolds**m}) for name, (c, m) in c_and_m_by_group.items()
    )
    scatter = np.exp(noise * np.random.default_rng(0).standard_normal(len(runs)))
    return runs.assign(Pr=0.7, Nu=runs["Nu"] * 0.7 ** (1 / 3) * scatter).reset_index(drop=True)
