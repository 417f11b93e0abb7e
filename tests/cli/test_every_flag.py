"""Every flag of every command, on every example. A flag that no line here uses fails the first test."""

import json
import tomllib
from pathlib import Path

import pytest
from typer.main import get_command

from colburn.cli import app
from colburn.report import assembly, comparison, figures
from tests.helpers import ROOT, cli

EXAMPLES = sorted(path.stem for path in ROOT.glob("configs/*.toml"))
NO_CORRELATION = ("blade",)  # it has only one run
POINT = "{name} --length 20mm --fluid-temperature 25degC {curve}"
PREDICT = f"predict {POINT} --velocity 12m/s"

# These lines are run in order, in a new lab for each example.
EXAMPLE_LINES = [
    "new --example {name}",
    "run --dry-run",
    "check --strict",
    "run --only {name} --force --strict --jobs 1 --monte-carlo 100",
    "run configs/{name}.toml --out other",
    f"{PREDICT} --surface-temperature 35degC --pressure 2bar --area 0.01m^2 --fluid nitrogen",
    f"{PREDICT} --fluid air --surface-temperature 20degC --species water --relative-humidity 40% --json",
    f"{PREDICT} --fluid air --surface-temperature 20degC --species water --vapour-density 5g/m3",
    f"{PREDICT} --fluid air --species ethanol --diffusivity 1.2e-5m^2/s --inlet-temperature 20degC",
    f"{PREDICT} --factor viscosity_ratio=1.2",
    f"{PREDICT} --curve smooth",
    f"predict {POINT} --rotation 600rpm",
    "compare {name} other/{name} --out other --name pair --json",
    "clean --out other",
    "update-makefile",
    "new draft --from data/raw/{name} --method {method} --shape {shape} --no-input",
    "explain {method}",
]
# A line that ends with one of these flags must be refused, except on the examples to which the flag applies.
ONLY_FOR = {"--factor": ("water-tube",), "--curve": ("ribbed-ducts",), "--rotation": ()}
CALCULATOR_LINES = [
    "wet-bulb --dry 45degC --wet 25degC --pressure 90kPa --driving-force density --json",
    "wet-bulb --dry 45degC --relative-humidity 20%",
    "wet-surface --air 40degC --rh 20% --h 25W/m2K --added-heat 500W/m2 --emissivity 0.9 --surroundings 30degC",
    "wet-surface --air 40degC --rh 20% --h 25W/m2K --surface 25degC --pressure 90kPa --driving-force density --json",
    "boundary-layer --prandtl 0.7 --schmidt 2.28 --m 0 --json",
    "boundary-layer --velocity 5m/s --position 0.1m --temperature 25degC --pressure 2bar --fluid nitrogen "
    "--species ethanol --diffusivity 1.2e-5m^2/s",
    "profile profile.csv --free-stream 20degC --conductivity 0.029W/mK --wall 60degC --distance y --value T "
    "--noise 0.1K --offset 0.01mm --json",
    "profile profile.csv --free-stream 20degC --fluid air --species water --temperature 40degC --pressure 1bar",
    "estimate plate --length 0.1m --width 50mm --velocity 5m/s --temperature 25degC --mass-loss 0.1g --depth 50um "
    "--wall isothermal --reference plate-laminar --json",
    "estimate cylinder --diameter 40mm --length 0.5m --natural horizontal --temperature 21degC --surface-temperature "
    "70degC --pressure 2bar --fluid air --species ethanol --diffusivity 1.2e-5m^2/s",
    "estimate --shape disk --diameter 0.1m --rotation 600rpm --temperature 25degC --species water --rh 40% "
    "--area 0.01m^2",
    "estimate duct --width 30mm --height 15mm --length 1m --velocity 15m/s --temperature 25degC --species water "
    "--vapour-density 5g/m3",
    "estimate annulus --inner-diameter 20mm --outer-diameter 40mm --length 1m --velocity 15m/s --temperature 25degC",
]


def test_every_flag_of_every_command_is_in_a_line():
    lines = [line.split() for line in (*EXAMPLE_LINES, *CALCULATOR_LINES)]
    untested = []
    for name, command in get_command(app).commands.items():
        words = {word for line in lines if line[0] == name for word in line}
        assert name in words
        options = [parameter for parameter in command.params if parameter.param_type_name == "option"]
        untested += [f"{name} {option.opts[0]}" for option in options if words.isdisjoint(option.opts)]
    assert untested == []


def expected_refusal(name, words):
    if words[0] in ("predict", "compare") and name in NO_CORRELATION:
        return "no correlation"
    flag = next((word for word in reversed(words) if word.startswith("--")), None)
    if flag in ONLY_FOR and name not in ONLY_FOR[flag]:
        return f"{flag}: "
    return None


def assert_succeeded(done, words):
    assert done.exit_code == 0, (words, done.stderr)
    assert done.stdout
    if "--json" in words:
        assert json.loads(done.stdout)


@pytest.fixture
def _without_drawing(monkeypatch):
    """Every chapter of a report is still put together. Drawing and typesetting take seconds, and are tested apart."""
    monkeypatch.setattr(figures, "_draw_svg", lambda *_: b"")
    monkeypatch.setattr(figures, "_convert_to_all_formats", lambda _: {})
    for module in (assembly, comparison):
        monkeypatch.setattr(module, "render_files", lambda *_: {"report.html": [b"report"]})


@pytest.mark.slow
@pytest.mark.usefixtures("here", "_without_drawing")
@pytest.mark.parametrize("name", EXAMPLES)
def test_every_flag_works_on_an_example(name):
    campaign = tomllib.loads((ROOT / f"configs/{name}.toml").read_text(encoding="utf-8"))
    fields = {
        "name": name,
        "method": campaign["method"],
        "shape": campaign.get("shape", "custom"),
        "curve": "--curve=smooth" if name in ONLY_FOR["--curve"] else "",
    }
    for line in EXAMPLE_LINES:
        words = line.format(**fields).split()
        done = cli(*words)
        if refusal := expected_refusal(name, words):
            assert done.exit_code == 2 and refusal in done.stderr, (words, done.stderr)
        else:
            assert_succeeded(done, words)
    assert json.loads(Path("data/processed", name, "results.json").read_bytes())["monte_carlo"]["trials"] == 100
    assert list(Path("other").iterdir()) == []


@pytest.mark.slow
@pytest.mark.parametrize("line", CALCULATOR_LINES, ids=lambda line: line.split()[0])
def test_every_flag_of_a_calculator_works(here, line):
    rows = "".join(f"{0.1 * step:.1f},{60 - 2 * step}\n" for step in range(1, 6))
    Path("profile.csv").write_text(f"y [mm],T [degC]\n{rows}", encoding="utf-8")
    assert_succeeded(cli(*line.split()), line.split())
