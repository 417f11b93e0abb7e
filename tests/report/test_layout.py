"""The layout and the typesetting of the examples' reports."""

import re
from pathlib import Path

import pytest
from pypdf import PdfReader

import colburn
from tests.helpers import ROOT
from tests.report.reading import as_text, markup, pages, prose, table

pytestmark = pytest.mark.slow

FIRST_PAGE_HEADINGS = ["Results", "Uncertainty", "Possible systematic errors", "Recommendations"]
A4_HEIGHT = 842  # points


@pytest.fixture(scope="module", params=["cylinder-heated", "ribbed-ducts", "plate-depth", "blade"])
def folder(request, tmp_path_factory) -> Path:
    return (
        colburn.analyse(ROOT / f"configs/{request.param}.toml")
        .write(tmp_path_factory.mktemp("report") / request.param)
        .parent
    )


def test_the_first_page_has_the_whole_summary(folder: Path) -> None:
    lines = PdfReader(folder / "report.pdf").pages[0].extract_text().splitlines()
    assert [line for line in map(str.strip, lines) if line in FIRST_PAGE_HEADINGS] == FIRST_PAGE_HEADINGS


def test_every_symbol_and_input_name_is_typeset(folder: Path) -> None:
    campaign_text = (ROOT / f"configs/{folder.name}.toml").read_text(encoding="utf-8")
    campaign_units = set(re.findall(r"[a-z/]+\^[\w/]+", campaign_text))
    headers = {cell.split()[0] for cell in table(folder, "The readings in")[0]}
    assert set(re.findall(r"[\w/]*[_^][\w/]*", prose(folder))) <= campaign_units | headers
    for header in headers - {"T_air"}:  # once above its readings, and once as an input's source
        assert "_" not in header or prose(folder).count(header) == 2


def test_the_contents_give_each_sections_page(folder: Path) -> None:
    texts = pages(folder)
    contents = " ".join(texts[:2]).partition("Contents")[2]
    sections = list(map(as_text, re.findall(r'<h2 id="section.*?</h2>', markup(folder))))
    assert len(sections) > 5
    for section in sections:
        page = int(re.search(rf"{re.escape(section)}[ .]+(\d+)", contents)[1])
        assert re.search(rf"{re.escape(section)}(?! ?\.)", texts[page - 1])


def test_figures_and_tables_are_numbered_the_same_in_html_and_pdf(folder: Path) -> None:
    for kind in ("Figure", "Table"):
        numbers = re.findall(rf"{kind} (\d+)\.", prose(folder))
        assert numbers == [str(i + 1) for i in range(len(numbers))]
        assert sorted(re.findall(rf"{kind} (\d+)\.", " ".join(pages(folder))), key=int) == numbers
    assert markup(folder).count("<table>") - len(numbers) <= 1  # the particulars have no number


def test_no_page_but_the_last_is_half_empty(folder: Path) -> None:
    for page in PdfReader(folder / "report.pdf").pages[:-1]:
        heights: list[float] = []

        def record_height(
            text: str, matrix: list[float], text_matrix: list[float], *_: object, heights: list[float] = heights
        ) -> None:
            if text.strip():
                heights.append(text_matrix[5] * matrix[3] + matrix[5])

        page.extract_text(visitor_text=record_height)
        lowest_line = min(height for height in heights if height > 50)  # below that is the footer
        assert lowest_line < 0.4 * A4_HEIGHT


def test_each_source_is_once_in_the_budget_and_the_contributions_sum_to_100_percent(folder: Path) -> None:
    if folder.name == "blade":  # the textbook problem states no uncertainty
        assert "there is no budget" in prose(folder)
        return
    _, *rows, _ = table(folder, "contribution of each source to the variance")
    assert len({row[0] for row in rows}) == len(rows)
    for column in list(zip(*rows, strict=True))[2:]:
        assert sum(float(cell) for cell in column if cell[0].isdigit()) == pytest.approx(100, abs=0.6)


def test_an_unverified_property_model_is_reported_in_one_sentence(folder: Path) -> None:
    assert "recalled" not in prose(folder)
    assert prose(folder).count("not checked against the original") == ("Goldstein-Cho" in prose(folder))


def test_the_worked_run_shows_the_viscosity_ratio_that_the_transfer_divides_out(tmp_path) -> None:
    colburn.analyse(ROOT / "configs/water-tube.toml").write(tmp_path)
    rows = {row[0]: row for row in table(tmp_path, "calculator")}
    nusselt, prandtl, schmidt, ratio, sherwood = (
        float(rows[name][2])
        for name in (
            "Nusselt number",
            "Prandtl number",
            "Schmidt number",
            "factor viscosity ratio",
            "Sherwood number, by analogy",
        )
    )
    ratio_exponent, n = re.findall(r"−?\d\.\d+", rows["Sherwood number, by analogy"][1])
    by_hand = nusselt * ratio ** float(ratio_exponent.replace("−", "-")) * (schmidt / prandtl) ** float(n)
    assert sherwood == pytest.approx(by_hand, rel=2e-5)
