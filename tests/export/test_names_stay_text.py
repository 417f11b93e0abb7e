"""Whatever a user calls a run, a curve or a factor, it stays text in every sheet and in the code for pasting."""

import csv
import html
import inspect
import io
import re
import tomllib

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from matplotlib.mathtext import MathTextParser
from pypdf import PdfReader
from pytest import approx

import colburn
from colburn.export.csv_file import as_csv
from colburn.export.results_workbook import as_workbook
from colburn.report.document import Code, Paragraph
from colburn.report.equations import equation, python_function
from colburn.report.pasted_names import latex_text, python_names
from colburn.report.sections import correlations_as_code
from colburn.results import frames
from colburn.results.record import record_of
from colburn.results.result_table import ResultTable
from tests.helpers import grouped_runs, power_law, reduced

PIECES = [
    *"=+-@#%&$_^~{}[]()<>|,;:/\\'\" \t\n\r\u2028＝α²µﬁ試a1",
    *("Re", "Pr", "lambda", "log", "c", "ValueError", '"""', "coding: x", "<r>", "</r>", "}/{", "e_D", "e/D"),
]
NAMES = st.lists(st.sampled_from(PIECES), min_size=1, max_size=4).map("".join).filter(str.strip)
PAIRS = st.lists(NAMES, min_size=2, max_size=2, unique_by=lambda name: "".join(name.split()))
CONSTANTS, EXPONENTS = (0.1, 0.2), (0.25, -0.5)


def simulated(factors=("first", "second"), curves=("a", "b"), **keys):
    """Return the result of runs with Nu = C Re^0.618 Pr^(1/3) first^0.25 second^-0.5, and a C for each curve."""
    runs = pd.concat(
        pd.DataFrame(power_law(12, c=c, noise=0)).assign(rib=curve, x1=[1.5, 2, 3] * 4, x2=[1, 4] * 6)
        for curve, c in zip(curves, CONSTANTS, strict=True)
    ).reset_index(drop=True)
    runs["Nu"] *= runs["x1"] ** EXPONENTS[0] * runs["x2"] ** EXPONENTS[1]
    runs["run"] = [f"{curve}-{number}" for number, curve in enumerate(runs["rib"])]
    inputs = {name: {"column": column} for name, column in zip(factors, ("x1", "x2"), strict=True)}
    return reduced(runs, inputs=inputs, fit={"factors": dict.fromkeys(factors, "free"), "group": "rib"}, **keys)


def csv_rows(table):
    return list(csv.reader(io.StringIO(b"".join(as_csv(table)).decode("utf-8-sig"), newline="")))


def is_a_formula(cell):
    return bool(re.match(r"\t|\s*[=+\-@＝]", cell)) and not re.fullmatch(r"[+-][\d.]+(e[+-]\d+)?", cell, re.ASCII)


def on_new_lines(text):
    return "\n".join(f"{text}.".splitlines())[:-1]


@given(st.lists(NAMES, min_size=1, max_size=4, unique=True))
def test_a_csv_file_holds_each_header_and_cell_as_text(names):
    headers, *rows = csv_rows(ResultTable({name: np.array(names, dtype=object) for name in names}))
    assert len(set(headers)) == len(names) == len(rows)
    assert not any(is_a_formula(cell) for row in (headers, *rows) for cell in row)
    for name, header, row in zip(names, headers, rows, strict=True):
        forms = (on_new_lines(name), f"'{on_new_lines(name)}")
        assert len(row) == len(names) and all(cell in forms for cell in row) and header.startswith(forms)


@pytest.mark.parametrize(("text", "cell"), [("-15", "-15"), ("+1.5", "+1.5"), ("+-5", "'+-5"), ("\tx", "'\tx")])
def test_only_a_number_may_begin_with_a_sign(text, cell):
    assert csv_rows(ResultTable({"run": np.array([text], dtype=object)}))[1] == [cell]


@pytest.mark.parametrize(
    ("names", "cells"),
    [(["#1", "#2"], ["#1", "#2"]), (["1", "#2"], ["1", "'#2"]), (["#a", "// b", "c#"], ["'#a", "'// b", "c#"])],
)
def test_the_name_of_a_run_does_not_turn_its_line_into_a_comment(names, cells):
    assert [row[0] for row in csv_rows(ResultTable({"run": pd.Categorical(names)}))[1:]] == cells


def test_headers_that_would_be_written_alike_stay_different():
    assert csv_rows(ResultTable({"=x": np.ones(1), "'=x": np.ones(1)}))[0] == ["'=x", "'=x_"]


@pytest.mark.slow
@settings(max_examples=8, phases=[Phase.generate])  # shrinking a failure would take minutes
@given(factors=PAIRS, curves=PAIRS)
def test_the_workbook_has_no_formula_and_runs_csv_reads_back_as_a_sheet(tmp_path_factory, factors, curves):
    result = simulated(factors, curves, title=curves[0])
    record = record_of(result)
    table = frames.runs_table(record)
    book = openpyxl.load_workbook(io.BytesIO(as_workbook(record, table, None)))
    assert {cell.data_type for sheet in book for row in sheet.rows for cell in row} <= {"s", "n", "b"}
    assert [cell.value for cell in book["runs"]["A"][1:]] == [on_new_lines(name) for name in result.runs["run"]]

    path = tmp_path_factory.mktemp("outputs") / "runs.csv"
    path.write_bytes(b"".join(as_csv(table)))
    inputs = {"reynolds": {"column": "Re"}, "nusselt": {"column": "Nu"}, "prandtl": {"column": "Pr"}}
    read_back = colburn.analyse({"method": "reduced", "data": str(path), "inputs": inputs})
    assert read_back.runs["Nu"].tolist() == approx(result.runs["Nu"].tolist())


@pytest.mark.slow
@settings(max_examples=25)
@given(factors=PAIRS, curves=PAIRS)
def test_the_pasted_code_gives_each_curve_and_says_which_name_is_which(factors, curves):
    result = simulated(factors, curves)
    equations, python = [block.text for block in correlations_as_code.chapter(record_of(result)) if type(block) is Code]
    assert len(equations.splitlines()) == 8  # text and LaTeX, for the fit and the transfer of two curves
    namespace = {}
    exec(python.encode(), namespace)  # as bytes, so that a comment about the coding would be obeyed
    sources = [source for source in python.split("\n\n") if source.startswith("def nusselt")]
    for source, c, curve in zip(sources, CONSTANTS, curves, strict=True):
        assert tomllib.loads(f"name = {re.search('# Curve (.*)', source)[1]}")["name"] == curve.strip()
        function = namespace[re.match(r"def (.*?)\(", source)[1]]
        argument_of = {name: name for name in inspect.signature(function).parameters}
        for argument, name in re.findall(r"(?m)^    # (\S+) is the factor (.*)", source):
            argument_of[tomllib.loads(f"name = {name}")["name"]] = argument
        value = function(1e4, 0.7, **{argument_of[factors[0]]: 2, argument_of[factors[1]]: 3})
        assert value == approx(c * 1e4**0.618 * 0.7 ** (1 / 3) * 2 ** EXPONENTS[0] * 3 ** EXPONENTS[1], rel=1e-3)


@given(st.lists(NAMES | st.text(max_size=4), max_size=5))
def test_python_accepts_any_names_as_different_arguments(texts):
    names = python_names(texts, reserved=["Re"])
    function = eval(f"lambda {', '.join(['Re', *names])}: 0")
    assert list(inspect.signature(function).parameters) == ["Re", *names]


def test_a_factor_that_has_a_valid_name_keeps_it_in_python():
    assert python_function(simulated(["e/D", "e_D"]).curves[0].fit).startswith("def nusselt(Re, Pr, e_D_, e_D):")
    assert python_function(simulated(["α", "β"]).curves[0].fit).startswith("def nusselt(Re, Pr, α, β):")


def test_the_exponent_applies_to_the_whole_of_a_name_such_as_e_over_d():
    forms = equation(simulated(["e/D", "p-1"]).curves[0].fit)
    assert forms.text.endswith(" (e/D)^0.2500 (p-1)^-0.5000")
    assert forms.notation.endswith(' ("e/D")^{0.2500} ("p-1")^{−0.5000}')
    assert forms.latex.endswith(r"\,(\text{e/D})^{0.2500}\,(\text{p-1})^{-0.5000}")


@pytest.mark.parametrize(
    ("name", "latex"),
    [
        ("μ_w", r"{\mu}{\_}\text{w}"),
        ("5 %", r"\text{5 }{\%}"),
        (r"\input{a}", r"{\backslash}\text{input}{\{}\text{a}{\}}"),
    ],
)
def test_a_name_in_latex_is_no_command(name, latex):
    assert equation(simulated([name, "second"]).curves[0].fit).latex.count(f"({latex})^") == 1


@pytest.mark.slow
@settings(max_examples=25)
@given(NAMES)
def test_an_independent_parser_accepts_the_latex_of_any_name(name):
    name = " ".join(name.replace("試", "").replace("＝", "").replace("&", "").split())  # Matplotlib lacks these
    glyphs = MathTextParser("path").parse(f"$x{latex_text(name)}$").glyphs
    assert len(glyphs) > len(name.replace(" ", ""))


def test_the_report_says_when_it_offers_only_some_of_the_curves():
    result = reduced(grouped_runs({f"rib {number}": (0.1, 0.7) for number in range(9)}), fit={"group": "rib"})
    blocks = correlations_as_code.chapter(record_of(result))
    assert any("first 8 of 9 curves" in block.text for block in blocks if type(block) is Paragraph)


@pytest.mark.slow
def test_a_whole_report_shows_the_names_and_offers_code_that_runs(tmp_path):
    simulated(['3" #a\\', "$e/D_h$ <b>"], ['a\n"""', "</pre>\\"], title='"""\n=1+1 \\').write(tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "$e/D_h$ &lt;b&gt;" in re.search(r"(?s)<math.*?</math>", page[page.index("<main") :])[0]
    assert "$e/D_h$" in PdfReader(tmp_path / "report.pdf").pages[0].extract_text()
    namespace = {}
    exec(html.unescape(re.search(r"(?s)<pre>(def .*?)</pre>", page)[1]), namespace)
    assert namespace["nusselt_pre"](1e4, 0.7, 2, 1) == approx(0.2 * 1e4**0.618 * 0.7 ** (1 / 3) * 2**0.25, rel=1e-3)
