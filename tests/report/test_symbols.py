"""Symbols in the program's sentences are typeset, and a user's text is left as it is."""

import random
import re

import pandas as pd
import pytest

import colburn
from colburn.base.typesetting import Typesetter
from colburn.report.document import Document, Paragraph, Table
from colburn.report.rendering import as_html, as_pdf, template_data
from tests.helpers import power_law
from tests.report.reading import markup, pages, prose, table


def mark_symbols(sentence: str, *names: str) -> str:
    """Return the sentence with each symbol between $ signs and each key between backticks."""
    marks = {"text": "{}", "symbol": "${}$", "key": "`{}`"}
    return "".join(marks[piece.kind].format(piece.text) for piece in Typesetter(names).pieces(sentence))


@pytest.mark.parametrize(
    ("sentence", "expected"),
    [
        ("the Sh and h_m given", "the Sh and $h_m$ given"),
        ("j_heat beside Cf/2.", "$j_H$ beside $C_f$/2."),
        ("as Re^0.61 Pr^(1/3), or Re^-0.2.", "as $Re^{0.61}$ $Pr^{1/3}$, or $Re^{−0.2}$."),
        ("Improve surface_temperature first", "Improve surface temperature first"),
        ("C and m are correlated, with n = 0.4", "$C$ and $m$ are correlated, with $n$ = 0.4"),
        ('set  scan_mean = "whole"', 'set  `scan_mean` = "whole"'),
        ("D_AB is 6.81e-06.", "$D_{AB}$ is 6.81 × 10⁻⁶."),
    ],
)
def test_symbols_are_found(sentence: str, expected: str) -> None:
    assert mark_symbols(sentence) == expected


@pytest.mark.parametrize(
    "sentence",
    [
        "0.1 m in 2 h at 5 m/s and 20 °C",
        "W/(m K), kg/(m s), 3 g/h, [m] and Btu/(h ft²)",
        'the column "T_air" and "h_m" of data/day_one/run_two.csv, or day_two.csv',
    ],
)
def test_units_files_and_quoted_text_are_not_symbols(sentence: str) -> None:
    assert mark_symbols(sentence) == sentence


def test_a_users_name_is_left_as_text_but_the_same_symbol_elsewhere_is_typeset() -> None:
    assert mark_symbols("h_m of rig h_m two", "rig h_m two") == "$h_m$ of rig h_m two"


@pytest.mark.slow
def test_what_the_user_wrote_reaches_both_reports_as_written(tmp_path) -> None:
    runs = pd.DataFrame(power_law(8)).assign(run=[f"T_{i}" for i in range(8)], rig=["low_ribs", "Re^2"] * 4)
    definition = {
        "title": "h_m of mass_loss",
        "method": "reduced",
        "fit": {"group": "rig"},
        "exclude": {"T_0": "bad j_H at Re^0.5"},
        "report": {"item": "Cf of big_plate", "operator": "j_smith", "notes": "see T_s"},
        "inputs": {"nusselt": {"systematic": "1 %", "instrument": "old_meter"}},
    }
    colburn.analyse(definition, runs=runs).write(tmp_path)
    written = ["h_m of mass_loss", "bad j_H at Re^0.5", "Cf of big_plate", "j_smith", "see T_s", "old_meter"]
    for text in (prose(tmp_path), " ".join(pages(tmp_path))):
        assert [words for words in [*written, "low_ribs", "Re^2", "T_7"] if words not in text] == []
    assert not re.search("low ribs|old meter|<mi>Re</mi><mrow><mn>2<", markup(tmp_path))
    assert [row[0] for row in table(tmp_path, "Each run")[2:]] == [f"T_{i}" for i in range(1, 8)]


def test_no_text_that_looks_like_a_symbol_becomes_markup() -> None:
    parts = [*'hxΔα_^^(()){}[]#$"\\/-.1 ', "Re", "Re^(", "panic()", "<b>", "∞", "e-05"]
    rng = random.Random(0)
    texts = ["Re^(#panic)", "x^(])", *("".join(rng.choices(parts, k=8)) for _ in range(1500))]
    blocks = [*map(Paragraph, texts), Table(["", "a"], [["", "x" * 5000]] * 9, "lw")]
    data = template_data(Document(kind="", title="", identifier="", simulated=False, blocks=blocks))
    assert as_pdf(data, {}).startswith(b"%PDF")
    assert "<b>" not in as_html(data, {})
