"""Whatever a factor is called, every output shows it as the user's own quantity."""

import csv

import numpy as np
import openpyxl
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx

from colburn.base.quantities import QUANTITIES
from colburn.export.csv_file import as_csv
from colburn.export.results_json import read_comparison
from colburn.report.comparison import _draw_j_factors
from colburn.report.correlation_tables import parameter_estimates
from colburn.report.equations import equation, general_form, python_function, python_functions
from colburn.results import frames
from colburn.results.record import record_of
from tests.helpers import grouped_runs, power_law, reduced

PITCH = np.array([1.5, 2.0, 3.0] * 4)
UNLUCKY_NAMES = [*QUANTITIES, "C", "m", "n", "c", "ln_C", "u_Nu", "run", "curve", "in_fit", "deviation_from_fit"]


def with_factor(name, **keys):
    """Return the result of simulated runs that follow Nu = 0.193 Re^0.618 Pr^(1/3) pitch^0.25 exactly."""
    runs = pd.DataFrame(power_law(12, noise=0)).assign(pitch=PITCH)
    runs["Nu"] *= PITCH**0.25
    return reduced(runs, inputs={name: {"column": "pitch"}}, fit={"factors": {name: "free"}}, **keys)


def csv_rows(result):
    text = b"".join(as_csv(frames.runs_table(record_of(result)))).decode("utf-8-sig")
    return list(csv.reader(text.splitlines()))


@pytest.mark.parametrize("name", ["Re", "Pr", "Nu", "m", "C", "c", "α", "lambda"])
def test_the_python_function_has_an_argument_of_its_own_for_the_factor(name):
    namespace = {}
    exec(python_function(with_factor(name).fit), namespace)
    assert namespace["nusselt"](1e4, 0.7, 2.0) == approx(0.193 * 1e4**0.618 * 0.7 ** (1 / 3) * 2**0.25, rel=1e-3)


@pytest.mark.slow
def test_no_name_of_a_factor_changes_the_table_of_runs():
    expected = with_factor("ratio").runs
    column = list(expected).index("ratio")
    for name in set(UNLUCKY_NAMES) - {"j_heat", "j_mass"}:  # these two are also inputs of the method
        runs = with_factor(name).runs
        pd.testing.assert_frame_equal(runs.rename(columns={runs.columns[column]: "ratio"}), expected)


@pytest.mark.parametrize(("name", "header"), [("depth", "depth"), ("=1+1", "'=1+1"), ("p, relative", "p, relative")])
def test_a_factors_header_in_runs_csv_is_text_and_has_no_unit(name, header):
    headers, first_run, *_ = csv_rows(with_factor(name))
    assert dict(zip(headers, first_run, strict=True))[header] == "1.5"


def test_a_factor_called_pr_is_not_shown_as_the_prandtl_number_in_the_transferred_correlation():
    transferred = with_factor("Pr").transfer
    assert equation(transferred).text.endswith("Sc^(1/3) (factor Pr)^0.2500")
    assert list(parameter_estimates(transferred)) == ["C", "m", "n", "exponent of factor Pr"]


def test_a_factor_called_re_has_its_own_exponent_and_range():
    result = with_factor("Re")
    assert general_form(result.fit) == 'Nu = C Re^{m} Pr^{n} ("factor Re")^{p_1}'
    assert "(factor Re)^0.250" in repr(result)
    assert "Re 5000 to 40000, Pr 0.7, factor Re 1.5 to 3" in repr(result)


@pytest.mark.slow
def test_the_workbook_keeps_m_and_a_factor_called_m(tmp_path):
    with_factor("m").write(tmp_path)
    rows = openpyxl.load_workbook(tmp_path / "results.xlsx")["fit"].values
    values = {quantity: value for correlation, quantity, value, *_ in rows if correlation == "fit"}
    assert (values["m"], values["factor m"]) == approx((0.618, 0.25))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["-dp/dx", "Cf", "Pr"])
def test_a_comparison_plots_the_runs_on_their_line(tmp_path, name):
    for folder in ("first", "second"):
        with_factor(name, shape="cylinder").write(tmp_path / folder)
    ax = Figure().add_subplot()
    _draw_j_factors(read_comparison([tmp_path / "first", tmp_path / "second"]), ax)
    reynolds, j = ax.lines[1].get_data()
    assert len(reynolds) == 12
    assert j == approx(0.193 * reynolds ** (0.618 - 1) * 4.5 ** (0.25 / 2))  # at the geometric middle of 1.5 to 3


def test_curves_whose_names_differ_only_in_a_sign_get_different_python_functions():
    curves = reduced(grouped_runs({"+15°": (0.1, 0.7), "-15°": (0.2, 0.7)}, noise=0), fit={"group": "rib"}).curves
    namespace = {}
    exec("\n".join(python_functions((curve.name, curve.fit) for curve in curves)), namespace)
    values = [namespace[name](1e4, 0.7) for name in ("nusselt_15", "nusselt_15_")]
    assert values == approx([c * 1e4**0.7 * 0.7 ** (1 / 3) for c in (0.1, 0.2)], rel=1e-3)
