"""Speed and memory beside their baselines: ``python -m benchmarks.speed [--cpu] [NAME ...]``.

Each time is the best of three, but for the cases that measure memory, which run once in a process of their own.
With ``--cpu`` it is the processor's time on all cores and not the clock's, which suits a machine that has other work.
"""

import compileall
import json
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from CoolProp.CoolProp import PropsSI
from uncertainties import ufloat, unumpy

import colburn
from benchmarks import lab_speed, rigs

ON_CPU = "--cpu" in sys.argv
COLBURN = [sys.executable, "-m", "colburn"]
# Time and peak memory of an analysis, or of one with all its outputs. The imports are left out of the time.
_CHILD = """
import resource, sys, time, colburn.analysis, colburn.export.outputs
clock = time.process_time if sys.argv[3] == "True" else time.perf_counter
start = clock()
result = colburn.analyse(sys.argv[1])
result.runs
middle = clock()
result.write(sys.argv[2])
if sys.platform == "linux":  # where getrusage would count the parent's peak too
    peak = 1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
else:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(middle - start, clock() - start, peak / 1e9)
"""


def clock() -> float:
    if not ON_CPU:
        return time.perf_counter()
    spent = os.times()
    return time.process_time() + spent.children_user + spent.children_system


def best(*works, times=3):
    """The shortest time of each. They take turns, so that a busy spell slows them alike."""
    found = np.full(len(works), np.inf)
    for _ in range(times):
        for i, work in enumerate(works):
            start = clock()
            work()
            found[i] = min(found[i], clock() - start)
    return found


def command(*words, cwd=None):
    return lambda: subprocess.run(list(map(str, words)), check=True, capture_output=True, cwd=cwd, text=True).stdout


def row(work, ours, baseline, ratio, target, met):
    print(f"| {work} | {ours:.3g} s | {baseline:.3g} s | {ratio} | {target} | {'yes' if met else 'NO'} |", flush=True)


def many_runs(count):
    """A heated cylinder's runs, from a pattern of 2000 with fresh noise."""
    campaign, frame = rigs.heated_cylinder(rigs.Lab(0), runs=min(count, 2000))
    frame = frame.iloc[np.arange(count) % len(frame)].reset_index(drop=True)
    return campaign, frame * (1 + 0.001 * np.random.default_rng(0).standard_normal(frame.shape))


def save(path, campaign, extra=""):
    top = [f"{key} = {json.dumps(value)}" for key, value in campaign.items() if key != "inputs"]
    inputs = [
        f"{name} = {{ {', '.join(f'{k} = {json.dumps(v)}' for k, v in entry.items())} }}"
        for name, entry in campaign["inputs"].items()
    ]
    path.write_text("\n".join([*top, "[inputs]", *inputs, extra]), encoding="utf-8")
    return path


def analyse(_):
    campaign, frame = many_runs(100_000)
    speed, power, surface, air = frame.to_numpy().T
    film = (surface + air) / 2 + rigs.ZERO

    def by_hand():
        density, viscosity, k, cp = (PropsSI(key, "T", film, "P", 101325.0, "Air") for key in "DVLC")
        diameter, length = ufloat(0.02, 2e-5), ufloat(0.2, 3e-4)
        h = unumpy.uarray(power, 0.01 * power) / (
            np.pi * diameter * length * (unumpy.uarray(surface, 0.3) - unumpy.uarray(air, 0.3))
        )
        reynolds = unumpy.uarray(speed, 0.02 * speed) * density * diameter / viscosity
        return [unumpy.std_devs(x) for x in (h, reynolds, h * diameter / k)], viscosity * cp / k

    ours, baseline = best(lambda: colburn.analyse(campaign, runs=frame).runs, by_hand)
    exact = np.array([PropsSI(key, "T", film, "P", 101325.0, "Air") for key in "DVLC"])
    error = np.abs(np.array(colburn.physics.fluid_state("air", film)[:4]) / exact - 1).max()
    row(
        "`analyse`, 100,000 runs",
        ours,
        baseline,
        f"{baseline / ours:.1f} times faster; properties within {error:.0e}",
        "40 times; 1e-6",
        baseline > 40 * ours and error < 1e-6,
    )


def commands(folder):
    campaign, frame = many_runs(8)
    command(*COLBURN, "new", "eight", "heated-body", cwd=folder)()
    sheet = folder / "data/raw/eight/runs.csv"
    frame.to_csv(sheet, index=False)
    save(folder / "configs/eight.toml", campaign | {"data": "../data/raw/eight/*.csv"})
    command("make", cwd=folder)()
    script, run, idle, usage = best(
        command(sys.executable, Path(__file__).with_name("bare_script.py"), sheet, folder / "plot.png"),
        command(*COLBURN, "run", "configs/eight.toml", cwd=folder),
        command("make", cwd=folder),
        command(*COLBURN, "--help"),
    )
    for work, ours, most in (
        ("`colburn run`, 8 runs, every output", run, 0.6),
        ("`make`, nothing changed", idle, 0.1),
        ("`colburn --help`", usage, 0.1),
    ):
        row(work, ours, script, f"{ours / script:.2f} of the time", f"at most {most}", ours <= most * script)


def log(folder):
    rng, names = np.random.default_rng(0), [f"T{i}" for i in range(10)]
    readings = np.column_stack([np.arange(1e6) / 100, [60] * 8 + [20] * 2 + 0.1 * rng.standard_normal((1_000_000, 10))])
    np.savetxt(
        folder / "log.csv",
        readings,
        "%.3f",
        ",",
        header=",".join(["time [s]", *(f"{name} [degC]" for name in names)]),
        comments="",
    )
    inputs = {
        "diameter": "20 mm",
        "length": "200 mm",
        "power": "40 W",
        "velocity": "10 m/s",
        "surface_temperature": {"channel": names[:8]},
        "fluid_temperature": {"channel": names[8:]},
    }
    campaign = {"method": "heated-body", "shape": "cylinder", "log": {"file": folder / "log.csv"}, "inputs": inputs}

    def measure(work, most, **options):
        ours, baseline = best(
            lambda: colburn.analyse(campaign).runs, lambda: pd.read_csv(folder / "log.csv", **options)
        )
        row(work, ours, baseline, f"{ours / baseline:.1f} times the time", f"at most {most}", ours <= most * baseline)

    measure("`analyse`, a log of 1,000,000 rows and 10 channels", 3)
    frame = pd.read_csv(folder / "log.csv")
    frame.insert(0, "Time", pd.Timestamp("2026-01-05 22:00") + pd.to_timedelta(frame.pop("time [s]").round(2), "s"))
    frame.to_csv(folder / "log.csv", index=False, lineterminator="\r\n")
    measure("the same, with date stamps and Windows line ends", 2, parse_dates=["Time"])


def stray_cell(folder):
    campaign, frame = many_runs(12)
    for name in ("plain.xlsx", "stray.xlsx"):
        with pd.ExcelWriter(folder / name, engine="openpyxl") as writer:
            frame.to_excel(writer, index=False)
            if name == "stray.xlsx":
                writer.book.active["B999991"] = 5
    ours, baseline = best(
        *(partial(colburn.analyse, campaign | {"data": folder / name}) for name in ("stray.xlsx", "plain.xlsx"))
    )
    ratio = f"{ours / baseline:.1f} times the time"
    row(
        "`analyse`, a workbook with a stray cell at row 999,991",
        ours,
        baseline,
        ratio,
        "at most 1.5",
        ours < 1.5 * baseline,
    )


def _runs_case(folder, count):
    campaign, frame = many_runs(count)
    frame.to_csv(folder / "runs.csv", index=False, float_format="%.4f")
    return save(folder / "runs.toml", campaign | {"data": "runs.csv"})


def _map_case(folder, count):
    x, y = (grid.ravel() for grid in np.meshgrid(np.linspace(5, 150, 1000), np.linspace(-34, 34, count // 1000)))
    lab, rim = rigs.Lab(0), np.abs(y) > 30
    lab.read("depth", np.where(rim, 0, 1e6 * rigs.plate_depth(lab, x / 1e3, 10, 296.0, 9000)), "um", 0.2, 0.5)
    for name, value, unit in (
        ("length", 150, "mm"),
        ("velocity", 10, "m/s"),
        ("duration", 9000, "s"),
        ("surface_temperature", 296, "K"),
    ):
        lab.read(name, value, unit, 0.1)
    campaign, frame = lab.campaign("naphthalene-depth", "plate", data="map.csv")
    frame.assign(**{"x [mm]": x, "y [mm]": y, "rim": rim.astype(int)}).to_csv(
        folder / "map.csv", index=False, float_format="%.4f"
    )
    return save(folder / "map.toml", campaign)


def in_a_process(campaign: Path, folder: Path) -> list[float]:
    """Seconds for the analysis, seconds with every output, and the peak of memory in GB."""
    return [float(word) for word in command(sys.executable, "-c", _CHILD, campaign, folder, ON_CPU)().split()]


def ten_times(work: str, tenth: list[float], whole: list[float]) -> None:
    """Ten times the work may cost twelve times the time, and 2 GB."""
    for i, part in enumerate(("`analyse`", "with every output")):
        ratio = f"{whole[i] / tenth[i]:.1f} times the time" + f"; {whole[2]:.2f} GB" * i
        met = whole[i] <= 12 * tenth[i] and whole[2] < 2
        row(f"{work}, {part}", whole[i], tenth[i], ratio, "at most 12" + "; 2 GB" * i, met)


def scaling(folder):
    for work, case in (("1,000,000 runs", _runs_case), ("a 1000 x 1000 depth map", _map_case)):
        ten_times(work, *(in_a_process(case(folder, count), folder / case.__name__) for count in (100_000, 1_000_000)))


def _logs_case(folder: Path, count: int) -> Path:
    """Each run warms up and settles, in a log of 2,000 rows."""
    campaign, frame = many_runs(count)
    rng, seconds = np.random.default_rng(0), np.arange(2000.0)
    for run, (_, _, surface, air) in enumerate(frame.to_numpy()):
        warming = air + (surface - air) * (1 - np.exp(-seconds / 100))
        channels = {"Ts [degC]": warming, "Ta [degC]": air}
        noisy = {name: values + 0.05 * rng.standard_normal(len(seconds)) for name, values in channels.items()}
        pd.DataFrame({"time [s]": seconds, **noisy}).to_csv(folder / f"{run}.csv", index=False, float_format="%.3f")
    frame.iloc[:, :2].assign(log=[f"{run}.csv" for run in range(count)]).to_csv(folder / "runs.csv", index=False)
    for name, channel in (("surface_temperature", "Ts"), ("fluid_temperature", "Ta")):
        campaign["inputs"][name] = {"channel": channel, "systematic": "0.3 K"}
    return save(folder / "logs.toml", campaign | {"data": "runs.csv"}, '[log]\nfile = { column = "log" }')


def many_logs(folder: Path) -> None:
    tenth, whole = (in_a_process(_logs_case(folder, count), folder / "out") for count in (20, 200))
    memory, page = 1000 * whole[2], (folder / "out/report.html").stat().st_size / 1e6
    row(
        "200 logs of 2,000 rows, with every output",
        whole[1],
        tenth[1],
        f"{whole[1] / tenth[1]:.1f} times the time; {memory:.0f} MB; a page of {page:.1f} MB",
        "at most 12; 600 MB; 3 MB",
        whole[1] <= 12 * tenth[1] and memory <= 600 and page <= 3,
    )


def _windows_case(folder: Path, count: int) -> Path:
    """One log holds all the runs, with 500 rows for each."""
    campaign, frame = many_runs(count)
    rng, starts = np.random.default_rng(0), 500 * np.arange(count)
    readings = np.repeat(frame.to_numpy()[:, 2:], 500, axis=0) + 0.05 * rng.standard_normal((500 * count, 2))
    logged = pd.DataFrame(readings, columns=["Ts [degC]", "Ta [degC]"]).rename_axis("time [s]")
    logged.to_csv(folder / "log.csv", float_format="%.3f")
    windows = {"from [s]": starts + 50, "to [s]": starts + 480}
    frame.iloc[:, :2].assign(**windows).to_csv(folder / "runs.csv", index=False)
    for name, channel in (("surface_temperature", "Ts"), ("fluid_temperature", "Ta")):
        campaign["inputs"][name] = {"channel": channel, "systematic": "0.3 K"}
    section = '[log]\nfile = "log.csv"\nwindow = [{ column = "from" }, { column = "to" }]'
    return save(folder / "windows.toml", campaign | {"data": "runs.csv"}, section)


def windows(folder: Path) -> None:
    sizes = (in_a_process(_windows_case(folder, count), folder / "out") for count in (200, 2000))
    ten_times("2,000 runs in one log of 1,000,000 rows", *sizes)


def _predictions_case(folder: Path, count: int) -> Path:
    """A third of them lie outside the tested range, and each of those has a warning."""
    point = 'length = "50 mm"\nfluid_temperature = "20 degC"\nsurface_temperature = "40 degC"'
    tables = [f'[[predict]]\nvelocity = "{speed:.4f} m/s"\n{point}' for speed in np.linspace(2.5, 15, count)]
    campaign, frame = many_runs(12)
    frame.to_csv(folder / "runs.csv", index=False)
    return save(folder / "predictions.toml", campaign | {"data": "runs.csv"}, "\n".join(tables))


def predictions(folder: Path) -> None:
    sizes = (in_a_process(_predictions_case(folder, count), folder / "out") for count in (500, 5000))
    ten_times("5,000 predictions", *sizes)


def _groups_case(folder: Path, count: int) -> Path:
    campaign, frame = many_runs(10 * count)
    frame.assign(body=np.arange(len(frame)) % count).to_csv(folder / "runs.csv", index=False, float_format="%.4f")
    return save(folder / "groups.toml", campaign | {"data": "runs.csv"}, '[fit]\ngroup = "body"')


def groups(folder: Path) -> None:
    sizes = (in_a_process(_groups_case(folder, count), folder / "out") for count in (50, 500))
    ten_times("5,000 runs in 500 groups", *sizes)


if __name__ == "__main__":
    chosen = [word for word in sys.argv[1:] if word != "--cpu"]
    compileall.compile_dir(Path(colburn.__file__).parent, quiet=1)  # as an installed package is, and its libraries are
    print("| Work | Colburn | Baseline | Ratio | Target | Met |\n|---|---|---|---|---|---|")
    for benchmark in (
        analyse,
        commands,
        lab_speed.lab,
        log,
        stray_cell,
        scaling,
        many_logs,
        windows,
        predictions,
        groups,
    ):
        if benchmark.__name__ in chosen or not chosen:
            with tempfile.TemporaryDirectory() as scratch:
                benchmark(Path(scratch))
