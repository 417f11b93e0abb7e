"""The content of the report, the workbook and the figures."""

import html
import json
import os
import re
import shutil
import subprocess

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from pytest import approx

import colburn
from colburn.report.equations import equation
from tests.helpers import ROOT, body, campaign, power_law, reduced, tube, weighing, wet
from tests.report.reading import as_text, pages, prose

pytestmark = pytest.mark.slow

MARKUP_TEXT = r'<script>alert(1)</script> #panic("x") $\bad{$ *温度* ]'
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    result = colburn.analyse(ROOT / "configs/cylinder-heated.toml", monte_carlo=200)
    return result, result.write(tmp_path_factory.mktemp("report")).parent


def test_the_pdf_has_the_numbers_of_results_json_and_numbered_pages(example):
    _, folder = example
    fit, texts = json.loads((folder / "results.json").read_text(encoding="utf-8"))["fit"], pages(folder)
    for name, (value, u) in zip("Cm", re.findall(r"(0\.\d+) ± (0\.\d+)", texts[0]), strict=False):
        assert len(u.lstrip("0.")) == 2
        assert [float(value), float(u)] == approx([fit[name]["value"], fit[name]["u"]], abs=0.51 * 10.0 ** (2 - len(u)))
    (identifier,) = set(re.findall(r"Test report (\w+)", " ".join(texts)))
    for number, text in enumerate(texts, start=1):
        assert f"Page {number} of {len(texts)}" in text and identifier in text and "Simulated data" in text
    assert f"End of report {identifier}" in texts[-1]


def test_html_and_pdf_have_the_same_sections_and_numbers(example):
    _, folder = example
    page, pdf = (folder / "report.html").read_text(encoding="utf-8"), " ".join(pages(folder))
    headings_and_values = re.findall(r"<h[23][ >].*?</h[23]>", page) + re.findall(
        r'<td class="r">([\d.]+ ± [\d.]+)<', page
    )
    assert len(headings_and_values) > 80
    assert [text for text in map(as_text, headings_and_values) if text not in pdf] == []
    assert "Laboratory" not in page


def test_the_workbook_and_csv_store_numbers_at_full_precision(example):
    result, folder = example
    book = openpyxl.load_workbook(folder / "results.xlsx")
    header, *rows = book["runs"].values
    assert [row[header.index("h [W/(m^2*K)]")] for row in rows] == approx(result.runs["h"].tolist(), rel=1e-14)
    assert next(row for row in book["fit"].values if row[:2] == ("fit", "C"))[2:4] == approx(
        (result.fit.C.value, result.fit.C.u)
    )
    assert {"budget", "findings"} <= set(book.sheetnames)
    assert next(book["assumptions"].values) == ("name", "assumption", "bias [%]", "direction", "basis", "cure")
    assert pd.read_csv(folder / "runs.csv")["u_Nu"].tolist() == approx(result.runs["u_Nu"].tolist(), rel=1e-11)


def test_the_method_reduced_reads_runs_csv_with_its_exclusions(example):
    result, folder = example
    definition = {"method": "reduced", "data": str(folder / "runs.csv")}
    with pytest.raises(colburn.InputError, match="Name the measured one"):
        colburn.analyse(definition)
    again = colburn.analyse(definition | {"inputs": {"nusselt": {"column": "Nu"}}})
    assert (again.fit.runs, again.to_dict()["simulated"]) == (11, True)
    assert again.fit.m.value == approx(result.fit.m.value, abs=1e-3)


def test_figures_are_vector_and_300_dpi(example):
    figures = example[1] / "figures"
    assert {path.name for path in figures.iterdir()} == {
        f"{name}.{kind}"
        for name in ("fit", "residuals", "j-factor", "transfer", "budget")
        for kind in ("svg", "pdf", "png")
    }
    with Image.open(figures / "fit.png") as image:
        assert image.info["dpi"] == approx((300, 300), abs=0.1)


@pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="there is no Chromium")
def test_in_a_browser_every_figure_is_drawn_and_no_request_is_made(example, tmp_path):
    """Load the page, without its content security policy, in a phone-sized frame, and count what it draws and loads."""
    page = re.sub(
        r'<meta http-equiv="Content-Security-Policy"[^>]*>',
        "",
        (example[1] / "report.html").read_text(encoding="utf-8"),
    )
    probe = """const inner = this.contentDocument;
        const ink = image => { const pen = new OffscreenCanvas(200, 100).getContext('2d');
            pen.drawImage(image, 0, 0, 200, 100);
            return pen.getImageData(0, 0, 200, 100).data.filter((v, i) => i % 4 == 0 && v < 200).length; };
        document.body.textContent = JSON.stringify({ink: [...inner.images].map(ink),
            requests: this.contentWindow.performance.getEntriesByType('resource').map(entry => entry.name),
            width: inner.documentElement.scrollWidth});"""
    (tmp_path / "harness.html").write_text(
        f'<meta charset="utf-8"><iframe width="375" srcdoc="{html.escape(page)}" '
        f'onload="{html.escape(probe)}"></iframe>',
        encoding="utf-8",
    )
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--dump-dom",
    ]
    flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={tmp_path / 'profile'}"]
    done = subprocess.run(
        [CHROMIUM, *flags, (tmp_path / "harness.html").as_uri()],
        capture_output=True,
        text=True,
        timeout=120,
        check=True,
    )
    measured = json.loads(re.search(r"<body>(.*)</body>", done.stdout)[1])
    assert len(measured["ink"]) == 5
    assert all(50 < ink < 15000 for ink in measured["ink"])
    assert measured["requests"] == []
    assert measured["width"] <= 375
    assert not re.findall(r'(?:src|href)="(?!data:|#)|url\(|@import', page)


def test_a_users_text_stays_text(tmp_path):
    runs = pd.DataFrame(power_law(6)).assign(run=["=1+1", "@x", "\x1b[2Jb", "<r>d</r>", "温度", "f"])
    for name, part in (("$x_$ 温度", runs[:3]), ("_b", runs[3:])):
        part.to_csv(tmp_path / f"{name}.csv", index=False)
    definition = {
        "title": MARKUP_TEXT,
        "method": "reduced",
        "data": str(tmp_path / "*.csv"),
        "exclude": {"f": "=2+2"},
        "report": {"customer": MARKUP_TEXT},
        "inputs": {"nusselt": {"systematic": "1 %", "instrument": r"$\bad{$"}},
    }
    result = colburn.analyse(definition)
    folder = result.write(tmp_path / "out").parent
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "<script>" not in page and "&lt;script&gt;" in page and "\x1b" not in page
    assert r'<script>alert(1)</script> #panic("x") $\bad{$' in pages(folder)[0].replace("“", '"').replace("”", '"')
    assert pd.read_csv(folder / "runs.csv")[["run", "excluded"]].iloc[[0, 5]].fillna("").to_numpy().tolist() == [
        ["'=1+1", ""],
        ["f", "'=2+2"],
    ]
    cells = [cell for sheet in openpyxl.load_workbook(folder / "results.xlsx") for row in sheet for cell in row]
    assert {"=1+1", "温度"} <= {cell.value for cell in cells}
    assert not any(cell.data_type == "f" for cell in cells)


VELOCITIES = pd.DataFrame({"U [m/s]": [4, 6, 9, 13.0]})
FRICTION = {
    "length": "0.3 m",
    "width": "0.1 m",
    "fluid_temperature": "20 degC",
    "drag": {"formula": "1e-4 * velocity**1.5"},
}
REPORTS = {
    "no length": (weighing({"length": None}), None, "Lewis number"),
    "air temperature only": (
        weighing(
            {"surface_temperature": None, "fluid_temperature": "25 degC", "volume_flow": "2 L/s", "diameter": "20 mm"},
            shape="tube",
        ),
        None,
        "sublimation cooling",
    ),
    "tube with friction": (tube({"pressure_drop": "3 kPa", "power": "8.4 kW"}), None, "compared with the measured"),
    "friction": (
        campaign("friction", "plate", FRICTION, transfer={"analogy": "von-karman"}),
        VELOCITIES,
        "The four analogies",
    ),
    "wetted tube": (
        wet({"diameter": "20 mm", "relative_humidity": None, "wet_bulb_temperature": "15 degC"}, "tube"),
        None,
        "outlet driving force",
    ),
    "zero velocity": (body({"velocity": "0 m/s", "tunnel_area": "1 m^2"}), None, "blockage"),
    "local": (
        body({"diameter": None, "width": "0.1 m"}, shape="plate"),
        pd.DataFrame({"x [mm]": [10, 50, 150]}),
        "laminar boundary layers",
    ),
    "large": ({"method": "reduced"}, pd.DataFrame(power_law(3000)), "first 15 of 3,000 rows"),
}


@pytest.mark.parametrize("case", REPORTS)
def test_every_kind_of_campaign_has_a_small_report(tmp_path, case):
    definition, frame, expected = REPORTS[case]
    report = colburn.analyse(definition, runs=frame).write(tmp_path)
    assert expected in prose(tmp_path)
    assert expected in " ".join(pages(tmp_path))
    assert report.stat().st_size < 1.5e6
    assert not re.search(r"\bnan\b", " ".join(pages(tmp_path)))


@given(st.floats(1e-6, 1e3), st.floats(-1, 1.5), st.floats(10, 1e7))
def test_the_printed_equation_reproduces_the_line(c, m, reynolds):
    fit = reduced(power_law(4, c, m, low=reynolds, high=10 * reynolds), fit={"n": 0.3712345678}).fit
    printed = re.fullmatch(r"Nu = (\S+) Re\^(\S+) Pr\^(\S+)", equation(fit).text)
    c, m, n = map(float, printed.groups())
    assert c * (10 * reynolds) ** m * 0.7**n == approx(fit.predict(10 * reynolds, 0.7).value, rel=1e-3)


def test_the_worked_run_calls_a_heaters_resistance_by_its_name(tmp_path):
    result = colburn.analyse(body({"power": None, "voltage": "20 V", "resistance": "10 ohm"}))
    page = result.write(tmp_path).read_text(encoding="utf-8")
    assert ">heater resistance<" in page
    assert "conductance at" not in page
