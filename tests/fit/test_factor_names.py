"""A factor may have any name, also that of one of Colburn's own quantities or parameters."""

import numpy as np
import pytest
from pytest import approx

from tests.helpers import codes, finding, grouped_runs, reduced


def banks(name):
    """Return simulated runs of two banks, in both of which Nu is proportional to a factor to the power 0.12."""
    runs = grouped_runs({"in-line": (0.1, 0.7), "staggered": (0.2, 0.7)})
    rows = np.tile([2, 8, 4, 6], 4)
    return runs.assign(**{name: rows, "Nu": runs["Nu"] * rows**0.12})


@pytest.mark.parametrize(("name", "variable"), [("m", "Re"), ("n", "Pr")])
def test_a_common_exponent_that_is_also_a_factors_name_gets_a_warning(name, variable):
    result = reduced(banks(name), fit={"group": "rib", "factors": {name: "free"}, "common": [name]})
    warning = finding(result, "ambiguous-name")
    assert warning.severity == "warning"
    assert f"the exponent of {variable}, and a factor" in warning.statement


def test_the_renamed_factor_shares_its_exponent():
    runs = banks("n")
    result = reduced(
        runs,
        inputs={"n_factor": {"column": "n"}},
        fit={"group": "rib", "factors": {"n_factor": "free"}, "common": ["n_factor"]},
    )
    in_line, log_reynolds = runs["rib"] == "in-line", np.log(runs["Re"])
    design = np.column_stack([in_line, ~in_line, in_line * log_reynolds, ~in_line * log_reynolds, np.log(runs["n"])])
    expected = np.linalg.lstsq(design, np.log(runs["Nu"]))[0][-1]
    assert [curve.fit.factors["n_factor"].value for curve in result.curves] == approx([expected] * 2)
    assert "ambiguous-name" not in codes(result)


def test_the_test_of_a_factor_called_m_is_not_that_of_the_exponent_of_re():
    result = reduced(banks("m"), fit={"group": "rib", "factors": {"m": "free"}})
    assert [(test["exponent"], test["factor"]) for test in result.to_dict()["exponent_tests"]] == [
        ("m", False),
        ("m", True),
    ]
    of_reynolds, of_factor = (entry for entry in result.findings if entry.code == "exponents-differ")
    assert 'common = ["m"]' in of_reynolds.remedy
    assert "rename the factor" in of_factor.remedy


def test_the_stated_error_of_a_factor_called_scatter_is_not_the_unexplained_scatter():
    def origins(name):
        result = reduced(banks(name)[:8], inputs={name: {"random": "2 %"}}, fit={"factors": {name: 0.12}})
        return {source["origin"]: source["share"] for source in result.to_dict()["budget"]["m"]["sources"]}

    assert origins("scatter") == approx(origins("rows"))
    assert set(origins("scatter")) == {"input", "scatter"}
