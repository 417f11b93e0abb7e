"""Columns of uncertainties beside reduced runs are named in a finding, whose advice makes use of them."""

import re
import tomllib

import pandas as pd
import pytest
from pytest import approx

import colburn
from tests.helpers import power_law, reduced


def unused_column_findings(result):
    return [entry for entry in result.findings if "may be random or systematic" in entry.statement]


def advised(pattern, finding):
    return tomllib.loads("\n".join(re.findall(pattern, finding.remedy)))


@pytest.mark.parametrize(
    "header",
    ["u_Nu", "u(Nu)", "Nu uncertainty", "uncertainty of Nu", "±", "+/-", "Nu ±", "δNu", "dNu", "Nu_err", "sigma_Nu"],
)
def test_a_column_is_named_until_the_advised_key_uses_it(header):
    runs = power_law(5) | {header: 1.5}
    (finding,) = unused_column_findings(reduced(runs))
    assert finding.severity == "warning" and f'"{header}"' in finding.statement
    result = reduced(runs, inputs=advised(r"\w+ = \{ .*? \} \}", finding))
    assert result.runs["u_Nu"].tolist() == approx([1.5] * 5)
    assert not unused_column_findings(result)


def test_random_errors_and_ignored_columns_end_the_finding_too():
    runs = power_law(5) | {"u_Re [%]": 2.0}
    result = reduced(runs, inputs={"reynolds": {"random": {"column": "u_Re"}}})
    assert result.runs["u_Re"].tolist() == approx(0.02 * runs["Re"])
    assert not unused_column_findings(result)
    (finding,) = unused_column_findings(reduced(runs))
    assert not unused_column_findings(reduced(runs, sheet=advised(r"ignore = \[.*\](?=  )", finding)))


def test_columns_with_the_same_header_belong_to_their_neighbours(here):
    (here / "runs.csv").write_text("Re,±,Pr,Sh,±,Sc\n4000,80,0.7,50,2,2.3\n9000,90,0.7,80,3,2.3\n", encoding="utf-8")
    settings = {"method": "reduced", "data": "runs.csv"}
    (finding,) = unused_column_findings(colburn.analyse(settings))
    runs = colburn.analyse(settings | {"inputs": advised(r"\w+ = \{ .*? \} \}", finding)}).runs
    assert runs[["u_Re", "u_Sh"]].to_numpy().ravel() == approx([80, 2, 90, 3])


def test_an_expanded_uncertainty_is_not_passed_off_as_a_standard_one():
    (finding,) = unused_column_findings(reduced(power_law(5) | {"U95_Nu": 3.0}))
    assert "coverage factor" in finding.remedy


@pytest.mark.parametrize("header", ["U", "Pr_w", "Re_d_in", "Nu_theory", "Nu deviation", "u_h", "pressure", "Error %"])
def test_other_columns_are_not_taken_for_uncertainties(header):
    assert not unused_column_findings(reduced(power_law(5) | {header: 1.5}))


def test_it_is_only_a_note_if_the_input_states_its_uncertainty():
    (finding,) = unused_column_findings(reduced(power_law(5) | {"u_Nu": 1.5}, inputs={"nusselt": {"random": "2 %"}}))
    assert finding.severity == "note"


def test_a_table_of_runs_that_is_read_back_gets_a_note_that_restores_its_uncertainties(here):
    first = reduced(power_law(5), inputs={"nusselt": {"systematic": "3 %"}})
    pd.DataFrame(first.runs).to_csv("runs.csv", index=False)
    settings = {"method": "reduced", "data": "runs.csv", "inputs": {"nusselt": {"column": "Nu"}}}
    (finding,) = unused_column_findings(colburn.analyse(settings))
    assert finding.severity == "note" and "u_Sh" not in finding.statement
    again = colburn.analyse(settings | {"inputs": advised(r"\w+ = \{ .*? \} \}", finding)})
    assert again.fit.C.u == approx(first.fit.C.u, rel=1e-4)


@pytest.mark.parametrize("header", ["Nu % error", "Nu error pct", "u_Nu [%]", "u_Nu (%)"])
def test_the_advice_reads_a_percentage_as_one(header):
    runs = power_law(5) | {header: 3.0}
    (finding,) = unused_column_findings(reduced(runs))
    result = reduced(runs, inputs=advised(r"\w+ = \{ .*? \} \}", finding))
    assert result.runs["u_Nu"].tolist() == approx(0.03 * runs["Nu"])


@pytest.mark.parametrize("header", ["u_Nu_rel", "u(Nu)/Nu", "u_r(Nu)"])
def test_no_key_is_advised_that_would_read_a_fraction_as_an_absolute_uncertainty(header):
    (finding,) = unused_column_findings(reduced(power_law(5) | {header: 0.03}))
    assert not advised(r"\w+ = \{ .*? \} \}", finding)
    assert "in per cent" in finding.remedy


@pytest.mark.parametrize(("header", "values"), [("Uc [m/s]", 4.0), ("delta [mm]", 2.0), ("Error", [1, -2, 0, 1, -1])])
def test_a_column_with_another_dimension_or_a_sign_is_no_uncertainty(header, values):
    assert not unused_column_findings(reduced(power_law(5) | {header: values}))
