"""Simulated campaigns of other kinds, for the coverage study. Each gives, by name, a truth and the interval for it."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import colburn
from benchmarks import rigs
from benchmarks.rigs import CYLINDER, ZERO


def _correlation_intervals(result, truth):
    fit = result.fit
    return {
        "C": (truth.C, fit.C.interval),
        "m": (truth.m, fit.m.interval),
        "line": (truth(*fit.midpoint), fit.predict(fit.midpoint[0]).interval),
    }


def _within_2u(result, name, truth):
    value, u = result.runs[name].iloc[0], result.runs[f"u_{name}"].iloc[0]
    return {f"{name} within 2u": (truth, (value - 2 * u, value + 2 * u))}


def _log(folder: Path, name, time, **channels):
    frame = pd.DataFrame({"time [s]": time} | {f"{key} [degC]": values for key, values in channels.items()})
    frame.to_csv(folder / name, index=False, float_format="%.4f")
    return str(folder / name)


def _one_logged_run(lab, folder, method, inputs, level):
    """The only error is the log's noise, of 0.3 K. The log is twenty of its time constants long."""
    time = np.arange(600.0) * 6
    readings = level + 0.3 * rigs.slow_noise(lab.rng, len(time), 30) + 0.03 * lab.rng.standard_normal(len(time))
    inputs = inputs | {"area": "0.01 m^2", "surface_temperature": {"channel": "Ts"}}
    return colburn.analyse(
        {"method": method, "inputs": inputs, "log": {"file": _log(folder, "a.csv", time, Ts=readings)}}
    )


def heated_log(lab, folder):
    result = _one_logged_run(lab, folder, "heated-body", {"power": "10 W", "fluid_temperature": "20 degC"}, 40)
    return _within_2u(result, "h", 50)


def naphthalene_log(lab, folder):
    lab.exact_properties = True
    inputs = {"duration": "1 h", "mass_loss": f"{0.02 * 0.01 * 3600 * lab.vapour_density(ZERO + 24)} kg"}
    result = _one_logged_run(lab, folder, "naphthalene-weighing", inputs, 24)
    # The vapour pressure's own 2 % would hide the log's part, so it is taken out again.
    h_m, u = result.runs["h_m"].item(), result.runs["u_h_m"].item()
    own = (u**2 - (0.02 * h_m) ** 2) ** 0.5
    return {"h_m within 2u": (0.02, (h_m - 2 * own, h_m + 2 * own))}


def days(lab, folder):
    """Three days, each with its own third of the speeds and its own error of 1.5 %."""
    for day, reynolds in enumerate(np.geomspace(5e3, 4e4, 15).reshape(3, 5)):
        errors = 0.005 * lab.error("Nu") + 0.015 * lab.error(f"day {day}") + 0.005 * lab.rng.standard_normal(5)
        runs = pd.DataFrame({"Re": reynolds, "Pr": 0.7, "Nu": CYLINDER(reynolds, 0.7) * (1 + errors)})
        runs.to_csv(folder / f"day{day}.csv", index=False)
    stated = {"systematic": "0.5 %", "random": "0.5 %", "per_sheet": "1.5 %"}
    given = {"method": "reduced", "data": str(folder / "day*.csv"), "inputs": {"nusselt": stated}}
    return _correlation_intervals(colburn.analyse(given), CYLINDER)


def scans(lab, folder):
    """Six scans of a plate between two strips of rim, remounted askew each time."""
    x, y = (grid.ravel() for grid in np.meshgrid(np.geomspace(2, 150, 40), [-34, -14, 14, 34], indexing="ij"))
    speeds, rim = np.geomspace(4, 22, 6), np.abs(y) > 30
    read = lab.read("velocity", speeds, "m/s", 2, 0.7, percent=True)
    warmth = lab.read("surface_temperature", np.full(6, 23.0), "degC", 0.1, 0.05)
    parts = []
    for run, speed in enumerate(speeds):
        depth = np.where(rim, 0, 1e6 * rigs.plate_depth(lab, x / 1e3, speed, ZERO + 23, 7200))
        askew = lab.rng.normal(0, [6, 0.05, 0.05]) @ [np.ones(len(x)), x, y]
        depth = depth * (1 + 0.005 * lab.error("gauge")) + askew + lab.rng.standard_normal(len(x))
        columns = {"run": run, "x [mm]": x, "y [mm]": y, "rim": rim * 1, "depth [um]": depth}
        parts.append(pd.DataFrame(columns | {"U [m/s]": read[run], "Ts [degC]": warmth[run]}))
    lab.inputs |= {"length": "150 mm", "duration": "2 h", "depth": {"systematic": "0.5 %", "random": "1 um"}}
    given, _ = lab.campaign("naphthalene-depth", "plate", scan_mean="whole")
    return _correlation_intervals(colburn.analyse(given, runs=pd.concat(parts)), rigs.PowerLaw(0.664, 0.5, 1 / 3))


def cooling_curves(lab, folder):
    """Six curves of a copper sphere, each with slow noise on its sensor."""
    speeds, logs = np.geomspace(4, 20, 6), []
    for run, speed in enumerate(speeds):
        time, body = rigs.cooling_sphere(lab, speed, 21.0)
        body = body + 0.3 * lab.error("logger") + 0.1 * rigs.slow_noise(lab.rng, len(time), 5)
        logs.append(_log(folder, f"{run}.csv", time, sphere=body))
    lab.read("diameter", 25, "mm", 0.01)
    lab.read("body_density", 8933, "kg/m^3", 0.3, percent=True)
    lab.read("body_specific_heat", 385, "J/(kg K)", 1, percent=True)
    lab.read("velocity", speeds, "m/s", 2, 0.7, percent=True)
    lab.read("fluid_temperature", np.full(6, 21.0), "degC", 0.3, 0.05, instrument="logger")
    lab.inputs["body_temperature"] = {"channel": "sphere", "instrument": "logger"}
    given, runs = lab.campaign("cooling-curve", "sphere", log={"file": {"column": "log"}})
    return _correlation_intervals(colburn.analyse(given, runs=runs.assign(log=logs)), rigs.SPHERE)


def friction(lab, folder):
    """Water in a tube that follows Blasius's law, Cf/2 = 0.03955 Re^-0.25."""
    truth, speed = rigs.PowerLaw(0.03955, -0.25, 0), np.geomspace(0.8, 6, 10)
    density, viscosity, _, _ = lab.fluid("Water", ZERO + 20)
    drop = 4 * truth(density * speed * 0.008 / viscosity, 1) * density * speed**2 * 1.7 / 0.008
    lab.read("diameter", 8, "mm", 0.02)
    lab.read("length", 1700, "mm", 2)
    lab.read("mass_flow", density * speed * np.pi * 0.004**2, "kg/s", 0.5, 0.4, percent=True)
    lab.read("pressure_drop", drop, "Pa", 1, 0.8, percent=True)
    lab.read("fluid_temperature", np.full(10, 20.0), "degC", 0.3, 0.1)
    given, runs = lab.campaign("friction", "tube", fluid="water")
    return _correlation_intervals(colburn.analyse(given, runs=runs), truth)


def a_factor(lab, folder):
    """Five rib heights at four speeds each, with Nu going as the height to the power 0.3."""
    height, reynolds = (x.ravel() for x in np.meshgrid([1, 1.5, 2.2, 3.2, 4.7], np.geomspace(1e4, 6e4, 4)))
    lab.read("rib", height, "mm", 0.03, 0.01)
    lab.read("bore", 50, "mm", 0.1)
    lab.read("reynolds", reynolds, "", 2, 0.7, percent=True)
    lab.read("nusselt", rigs.TUBE(reynolds, 0.7) * 5 * (height / 50) ** 0.3, "", 2, 1, percent=True)
    lab.inputs |= {"prandtl": 0.7, "height_ratio": {"formula": "rib / bore"}}
    lab.inputs["rib"]["column"] = "rib"
    given, runs = lab.campaign("reduced", "duct", fit={"n": 0.4, "factors": {"height_ratio": "free"}})
    fit = colburn.analyse(given, runs=runs.rename(columns=lambda name: name.removesuffix(" []"))).fit
    return {
        "C": (0.115, fit.C.interval),
        "m": (0.8, fit.m.interval),
        "exponent": (0.3, fit.factors["height_ratio"].interval),
    }


def a_common_exponent(lab, folder):
    """The two ribbed ducts, which have one m."""
    laws = {name: law for name, law in rigs.DUCTS.items() if name != "smooth"}
    given, runs = rigs.ribbed_ducts(lab, laws=laws)
    result = colburn.analyse(given | {"fit": {"group": "duct", "common": ["m"]}}, runs=runs)
    return _correlation_intervals(result.curves[1], laws["high ribs"][0])


def enhancement(lab, folder):
    """The high ribs over the smooth duct, in the middle of their range."""
    given, runs = rigs.ribbed_ducts(lab)
    found = colburn.analyse(given, runs=runs).to_dict()["baseline"]["ratios"][-2]
    (ribbed, c, m), (smooth, c_0, m_0), reynolds = rigs.DUCTS["high ribs"], rigs.DUCTS["smooth"], found["Re"]
    transfer, drag = ribbed(reynolds, 1) / smooth(reynolds, 1), c / c_0 * reynolds ** (m - m_0)
    truths = {"Sh_ratio": transfer, "Cf_ratio": drag, "performance": transfer / np.cbrt(drag)}
    return {name: (truth, found[name]["interval"]) for name, truth in truths.items()}


def wilson_plot(lab, folder, shell=0.0):
    result = colburn.analyse(*rigs.double_pipe(lab, shell=shell))
    resistance = result.to_dict()["wilson"]["resistance"]["interval"]
    return _correlation_intervals(result, rigs.WILSON) | {"resistance": (rigs.WALL_AND_SHELL, resistance)}


SCENARIOS = {
    "a heated run, logged with slow noise": heated_log,
    "a naphthalene run, logged with slow noise": naphthalene_log,
    "three days, with `per_sheet`": days,
    "depth scans": scans,
    "cooling curves": cooling_curves,
    "friction in a tube": friction,
    "a further factor": a_factor,
    "a common exponent": a_common_exponent,
    "an enhancement ratio": enhancement,
    "a Wilson plot": wilson_plot,
    "a Wilson plot, both flows varied": partial(wilson_plot, shell=0.1),
}
