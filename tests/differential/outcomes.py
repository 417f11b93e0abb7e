"""A program that records what one version of Colburn gives, through the API that every release has.

    python outcomes.py CASES_FOLDER OUTPUT.json

An outcome is {"values": {path: number or text}} or {"error": message}. PYTHONPATH decides which version is imported.
"""

import json
import sys
from functools import partial
from pathlib import Path

import numpy as np

import colburn
from colburn import physics

# The keys of results.json that a user quotes. How the uncertainty is divided among its sources is left out, and so
# are warnings and wording, which may change.
QUOTED = ("fit", "transfer", "friction", "wilson", "curves", "predictions")
DETAILS = ("propagation", "findings", "warnings", "equation", "target")
PHYSICS_ARGUMENTS = {
    "carry_over": (50.0, 0.7, 2.28),
    "fluid_state": ("water", 300.0),
    "j_factor": (50.0, 1e4, 0.7),
    "nusselt_whitaker": (1e4, 0.7),
    "psychrometric_humidity": (310.0, 300.0),
    "relative_humidity": (310.0, 300.0),
    "stanton_chilton_colburn": (0.005, 0.7),
    "stanton_prandtl": (0.005, 0.7),
    "stanton_reynolds": (0.005, 0.7),
    "stanton_von_karman": (0.005, 0.7),
    "unheated_start_factor": (0.3,),
    "wall_gradient": (0.7,),
    "wet_bulb_temperature": (310.0, 0.3),
}


def flatten(value, path=""):
    """Return the numbers and texts in nested dictionaries and lists, each by its path."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        value = dict(enumerate(value))
    if not isinstance(value, dict):
        return {path: value}
    flat = {}
    for key, item in value.items():
        if key not in DETAILS:
            flat |= flatten(item, f"{path}/{key}")
    return flat


def analysed(campaign):
    result = colburn.analyse(campaign)
    record = result.to_dict()
    values = {key: record[key] for key in QUOTED if key in record}
    values |= {"run count": len(result.runs), "runs": result.runs.to_dict("list")}
    if result.local is not None:
        values["local"] = result.local.to_dict("list")
    return values


def every_reference(reynolds):
    return {name: reference.nusselt(reynolds, 0.7) for name, reference in physics.REFERENCES.items()}


def outcome(job):
    try:
        return {"values": flatten(job())}
    except Exception as error:  # a refusal and a crash both mean that this version did not accept the case
        return {"error": f"{type(error).__name__}: {error}"}


def main(cases, output):
    jobs = {path.parent.name: partial(analysed, path) for path in sorted(Path(cases).glob("*/campaign.toml"))}
    jobs["REFERENCES"] = lambda: [every_reference(2e4), every_reference(np.array([500.0, 1e6]))]
    for name, arguments in PHYSICS_ARGUMENTS.items():
        jobs[name] = partial(getattr(physics, name), *arguments)
    outcomes = {name: outcome(job) for name, job in jobs.items()}
    Path(output).write_text(json.dumps({"package": colburn.__file__, "outcomes": outcomes}), encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
