"""How often do the 95 % intervals contain the true value? ``python -m benchmarks.coverage [CAMPAIGNS [WORDS]]``

With WORDS, only the scenarios of the second table whose names hold them are run.
"""

import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import colburn
from benchmarks import rigs, scenarios

WARNINGS = ("outlier", "curvature", "collinear", "exponent-implausible", "far-from-reference")
POINT = {"velocity": "12 m/s", "length": "20 mm", "fluid_temperature": "295 K", "surface_temperature": "335 K"}


@dataclass(frozen=True)
class Scenario:
    """The predicted value is Nu at ``point``; or, if there is none, h at POINT by the analogy."""

    rig: object
    truth: rigs.PowerLaw
    point: tuple[float, float] | None
    stated: float = 1.0
    n_free: bool = False


_BASE = {
    "heated cylinder": partial(Scenario, rigs.heated_cylinder, rigs.CYLINDER, (14e3, 0.705)),
    "naphthalene transferred to h": partial(Scenario, rigs.naphthalene_cylinder, rigs.CYLINDER, None),
    "water, n free": partial(Scenario, rigs.water_tube, rigs.TUBE, (27e3, 4.5), n_free=True),
    "5 runs": partial(Scenario, partial(rigs.heated_cylinder, runs=5), rigs.CYLINDER, (14e3, 0.705)),
}
SCENARIOS = {
    name + suffix: make(stated=stated)
    for suffix, stated in (
        ("", 1.0),
        (", random errors understated threefold", 1 / 3),
        (", random errors not stated", 0.0),
    )
    for name, make in _BASE.items()
}


def _scatter_only(runs, scenario, reynolds, ratio):
    """The usual intervals, from least squares on logarithms: for ln C, m, and the logarithm of the line at a point."""
    number, own = ("Nu", "Pr") if scenario.point else ("Sh", "Sc")
    size, fixed_n = (3, 0) if scenario.n_free else (2, 1 / 3)
    design = np.column_stack([np.ones(len(runs)), np.log(runs["Re"]), np.log(runs[own])])[:, :size]
    theta, squares, *_ = np.linalg.lstsq(design, np.log(runs[number] / runs[own] ** fixed_n))
    covariance = np.linalg.inv(design.T @ design) * squares[0] / (len(runs) - size)
    rows = np.array([[1, 0, 0], [0, 1, 0], [1, np.log(reynolds), np.log(ratio)]])[:, :size]
    middle = rows @ theta + [0, 0, fixed_n * np.log(ratio)]
    half = stats.t.ppf(0.975, len(runs) - size) * np.sqrt(np.diag(rows @ covariance @ rows.T))
    return np.column_stack([middle - half, middle + half])


def trial(scenario, seed):
    """The names of the intervals that contained the true value in one campaign, and of the warnings that it raised."""
    lab = rigs.Lab(seed, scenario.stated)
    campaign, frame = scenario.rig(lab)
    campaign |= {"fit": {"n": "free"}} if scenario.n_free else {}
    result = colburn.analyse(campaign | ({} if scenario.point else {"predict": [POINT]}), runs=frame)
    if scenario.point:
        truth, interval, point, scale = (
            scenario.truth(*scenario.point),
            result.fit.predict(*scenario.point).interval,
            scenario.point,
            1,
        )
    else:
        density, viscosity, k, cp = lab.fluid("Air", 315.0)
        truth = scenario.truth(density * 12 * 0.02 / viscosity, viscosity * cp / k) * k / 0.02
        found = result.to_dict()["predictions"][0]
        interval, point, scale = (
            found["h"]["interval"],
            (found["Re"]["value"], found["Pr"]["value"]),
            found["h"]["value"] / found["Nu"]["value"],
        )
    usual = _scatter_only(result.runs, scenario, *point)
    tests = {
        "C": (scenario.truth.C, result.fit.C.interval),
        "m": (scenario.truth.m, result.fit.m.interval),
        "predicted": (truth, interval),
        "usual C": (np.log(scenario.truth.C), usual[0]),
        "usual m": (scenario.truth.m, usual[1]),
        "usual predicted": (np.log(truth / scale), usual[2]),
    }
    return [name for name, (value, (low, high)) in tests.items() if low <= value <= high] + list(
        {f.code for f in result.findings}
    )


def study(scenario, campaigns, mapper=map):
    """The fraction of the campaigns in which each thing happened."""
    counts = Counter(name for names in mapper(partial(trial, scenario), range(campaigns)) for name in names)
    return {name: count / campaigns for name, count in counts.items()}


def _covered(scenario, seed):
    with tempfile.TemporaryDirectory() as folder:
        found = scenario(rigs.Lab(seed), Path(folder))
    return {name: low <= truth <= high for name, (truth, (low, high)) in found.items()}


def other_kinds(campaigns, words):
    print("\n| Scenario | Coverage |\n|---|---|")
    missed = False
    with ProcessPoolExecutor() as pool:
        for name, scenario in scenarios.SCENARIOS.items():
            if words in name:
                rates = 100 * pd.DataFrame(pool.map(partial(_covered, scenario), range(campaigns), chunksize=20)).mean()
                missed |= not rates.between(92, 97).all()
                print(f"| {name} | {', '.join(f'{key} {rate:.1f}' for key, rate in rates.items())} |", flush=True)
    return missed


def plain_runs(campaigns):
    print(
        "| Scenario | C | m | Predicted | Scatter only: C, m, predicted | Commonest warning "
        "|\n|---|---|---|---|---|---|"
    )
    missed = False
    with ProcessPoolExecutor() as pool:
        for name, scenario in SCENARIOS.items():
            rates = study(scenario, campaigns, partial(pool.map, chunksize=50))
            ours, usual = (
                [100 * rates.get(prefix + key, 0) for key in ("C", "m", "predicted")] for prefix in ("", "usual ")
            )
            worst = max(WARNINGS, key=lambda code, rates=rates: rates.get(code, 0))
            low, high = (93, 97) if scenario.stated == 1 else (92, 100)
            missed |= min(ours) < low or max(ours) > high or rates.get(worst, 0) >= 0.05
            cells = [
                name,
                *(f"{x:.1f}" for x in ours),
                ", ".join(f"{x:.0f}" for x in usual),
                f"`{worst}` {100 * rates.get(worst, 0):.1f}",
            ]
            print(f"| {' | '.join(cells)} |", flush=True)
    return missed


if __name__ == "__main__":
    count, words = int(sys.argv[1]) if sys.argv[1:] else 2000, " ".join(sys.argv[2:])
    sys.exit((not words and plain_runs(count)) | other_kinds(count // 4, words))
