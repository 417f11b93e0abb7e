"""The manual's commands run and print what it shows, and its tables are those of the code."""

import doctest
import math
import re
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from pytest import approx

import colburn
from colburn.base.findings import CATALOGUE
from colburn.methods import methods
from colburn.physics.references import REFERENCES
from colburn.reduce.shapes import SHAPES
from docs import symbols, tables
from docs.examples import DOCS, PAGES, followed
from tests.helpers import ROOT, body, codes, properties

pytestmark = pytest.mark.slow

RIGS = {name: DOCS / "rigs" / f"{name}.md" for name in (*methods(), "natural-convection")}
GUIDE = DOCS / "guides/naphthalene.md"
TRUTH = re.compile(r"^# Simulated from (\w+) = ([\d.]+)(.*)", re.MULTILINE)


def simulated_truth(text, runs):
    """The name of what a sheet says it was simulated from, and its true value in each run."""
    name, factor, powers = TRUTH.search(text).groups()
    terms = (runs[group] ** float(Fraction(power)) for group, power in re.findall(r"(\w+)\^\(?([-\d./]+)", powers))
    return name, float(factor) * math.prod(terms)


def checked(page):
    """Follow a page in the working folder, and return its text."""
    text = page.read_text(encoding="utf-8")
    assert tables.filled(text) == text, "run make docs"
    assert [link for link in re.findall(r"\]\((?!https?:)([\w./-]+)", text) if not (page.parent / link).exists()] == []
    assert followed(page) == text, "run make docs, and see that the prose still fits"
    assert not doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed
    for campaign in re.findall(r"<!-- file: (\S+\.toml)", text):
        assert len(colburn.analyse(campaign).runs)
    return text


@pytest.mark.parametrize("name", [name for name, page in PAGES.items() if page not in (*RIGS.values(), GUIDE)])
def test_a_page_is_true_to_the_code(here, name):
    assert checked(PAGES[name]).startswith("# ")


@pytest.mark.parametrize("rig", RIGS)
def test_each_rig_has_a_page_whose_campaign_recovers_the_truth_of_its_sheet(here, rig):
    text = checked(RIGS[rig])
    result = colburn.analyse(re.search(r"<!-- file: (\S+\.toml)", text)[1])
    name, truth = simulated_truth(text, result.runs)
    assert result.to_dict()["method"] == (rig if rig in methods() else "heated-body")
    # The sheets have up to 1 % of noise, and no calibration error.
    assert list(result.runs[name] / truth) == approx([1] * len(result.runs), abs=0.025)
    assert codes(result, "warning") == set(re.findall(r"warning \[([\w-]+)]", text))
    assert "uncertainty-missing" not in codes(result)


def test_the_naphthalene_guide_ends_with_the_truth_and_no_warning(here):
    text = checked(GUIDE)
    result = colburn.analyse("configs/rod.toml")
    name, truth = simulated_truth(text, result.runs)
    # The chip that run 5 lost is a tenth of what sublimed.
    assert list(result.runs[name] / truth) == approx([1, 1, 1, 1, 1.1, 1, 1, 1], abs=0.015)
    assert not codes(result, "warning")
    assert "the edge was chipped" in Path("data/processed/rod/report.html").read_text(encoding="utf-8")


def test_output_that_is_no_longer_printed_is_caught(here):
    page = here / "guides" / "page.md"
    page.parent.mkdir()
    text = '```console\n$ colburn wet-bulb --dry "45 degC" --wet "25 degC"\nrelative humidity  {} %\n```\n'
    page.write_text(text.format(31.7), encoding="utf-8")
    assert followed(page).split() == text.format(20.7).split()


def test_symbols_are_set_in_prose_but_not_in_names_or_code():
    html = '<a href="x_y.md">h_m Re^0.8 Pr^(1/3) ρ_v,s, T_∞⁴ fluid_temperature</a><code>T_s^2</code>'
    assert symbols.on_page_content(html) == (
        '<a href="x_y.md">h<sub>m</sub> Re<sup>0.8</sup> Pr<sup>1/3</sup> ρ<sub>v,s</sub>, T<sub>∞</sub>⁴ '
        "fluid_temperature</a><code>T_s^2</code>"
    )


def test_the_additions_that_contributing_shows_work_together(monkeypatch):
    names = {}
    for code in re.findall(r"```python\n(.*?)```", PAGES["CONTRIBUTING.md"].read_text(encoding="utf-8"), re.DOTALL):
        exec(code, names)
    monkeypatch.setitem(methods(), "flux-gauge", replace(names["METHOD"], check=names["check"]))
    monkeypatch.setitem(CATALOGUE, "gauge-range", ("The flux is above the gauge's range.", "Use a larger gauge."))
    monkeypatch.setitem(SHAPES, "square-rod", names["SQUARE_ROD"])
    monkeypatch.setitem(REFERENCES, "square-rod", names["ROD_CORRELATION"])
    changes = {"power": None, "diameter": None, "width": "20 mm", "heat_flux": "200 kW/m2"}
    result = colburn.analyse(body(changes, shape="square-rod") | {"method": "flux-gauge"})
    conductivity = properties("Air", 313.15)[2]
    assert result.runs["h"].item() == approx(200_000 / 40)
    assert result.runs["Nu"].item() == approx(5000 * 0.02 / conductivity)
    assert result.to_dict()["reference"]["name"] == "square rod"
    assert "gauge-range" in codes(result, "warning")


def test_the_files_that_contributing_names_exist():
    paths = re.findall(r"`([\w/]+/(?:\w+\.\w+)?)`", PAGES["CONTRIBUTING.md"].read_text(encoding="utf-8"))
    assert len(paths) > 10
    assert [
        path for path in paths if not (ROOT / path).exists() and not (ROOT / "pipeline/colburn" / path).exists()
    ] == []


def test_every_finding_in_the_catalogue_can_be_raised():
    sources = "".join(
        path.read_text(encoding="utf-8") for path in (ROOT / "pipeline").rglob("*.py") if path.name != "findings.py"
    )
    assert [code for code in CATALOGUE if f'"{code}"' not in sources] == []
