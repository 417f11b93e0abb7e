"""Whether the analogy holds between two campaigns."""

import json

import numpy as np
import pytest
from pytest import approx

from colburn.base import limits
from colburn.export.results_json import read_comparison
from tests.helpers import cli, grouped_runs, power_law, reduced, store_results


@pytest.mark.parametrize(
    ("n", "u", "low", "verdict"),
    [
        (1 / 3, 3, 5e3, "holds"),
        (0.5, 3, 5e3, "does not hold"),
        (0.5, 20, 5e3, "inconclusive"),
        (1 / 3, 3, 1e5, "no common range"),
    ],
)
def test_compare(tmp_path, n, u, low, verdict):
    heat = reduced(power_law(noise=0), inputs={"nusselt": {"systematic": "4 %"}})
    runs = power_law(noise=0, low=low, high=8 * low)
    mass = reduced(
        {"Re": runs["Re"], "Sc": 2.8, "Sh": runs["Nu"] * 4**n}, inputs={"sherwood": {"systematic": f"{u} %"}}
    )
    completed = cli(
        "compare",
        store_results(tmp_path / "mass", mass),
        store_results(tmp_path / "heat", heat),
        "--out",
        tmp_path,
        "--json",
    )
    (pair,) = json.loads(completed.stdout)["pairs"]
    assert pair["verdict"] == verdict
    assert (tmp_path / "comparison/report.pdf").is_file()
    if pair["ratio"]:
        spread = np.hypot(0.04, u / 100)
        assert [pair["ratio"]["value"], pair["ratio"]["u"], pair["n"]["value"], pair["n"]["u"]] == approx(
            [4 ** (1 / 3 - n), spread * 4 ** (1 / 3 - n), n, spread / np.log(4)], rel=1e-3
        )


def test_compare_subtracts_the_offset_from_nu_and_sh(tmp_path):
    reynolds, folders = np.geomspace(5, 150, 8), []
    for number, prandtl_or_schmidt, value in (("Nu", "Pr", 0.707), ("Sh", "Sc", 2.288)):
        runs = {
            "Re": reynolds,
            prandtl_or_schmidt: value,
            number: 2 + 0.6 * reynolds**0.5 * value ** (1 / 3),
        }  # Ranz and Marshall
        inputs = {"reynolds": {"systematic": "1 %"}}
        folders.append(store_results(tmp_path / number, reduced(runs, fit={"offset": 2}, inputs=inputs)))
    (pair,) = json.loads(cli("compare", *folders, "--out", tmp_path, "--json").stdout)["pairs"]
    assert [pair["ratio"]["value"], pair["n"]["value"], pair["verdict"]] == [approx(1), approx(1 / 3), "holds"]


def store_groups(folder, names):
    runs = grouped_runs(dict.fromkeys(names, (0.1, 0.7)))
    return store_results(folder, reduced(runs, fit={"group": "rib"}))


def test_too_many_pairs_are_refused_and_matching_names_make_fewer(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "COMPARED_PAIRS_OF_CURVES", 3)
    first, second = store_groups(tmp_path / "first", "abc"), store_groups(tmp_path / "second", "de")
    refused = cli("compare", first, second, "--out", tmp_path)
    assert refused.exit_code == 2 and "6 pairs of curves; the limit is 3" in refused.stderr
    assert not (tmp_path / "comparison").exists()
    assert len(read_comparison([first, store_groups(tmp_path / "renamed", "abc")]).pairs) == 3


def test_too_many_curves_are_refused_even_if_few_are_paired(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "COMPARED_CURVES", 4)
    folders = store_groups(tmp_path / "first", "abc"), store_groups(tmp_path / "second", "ad")
    assert "5 curves; the limit is 4" in cli("compare", *folders, "--out", tmp_path).stderr
    assert len(read_comparison(folders[:1]).pairs) == 3


def test_too_many_campaigns_are_refused_before_any_is_read(here):
    refused = cli("compare", *(f"rig-{number}" for number in range(limits.COMPARED_CAMPAIGNS + 1)))
    assert refused.exit_code == 2 and f"campaigns; the limit is {limits.COMPARED_CAMPAIGNS}" in refused.stderr


def test_a_compare_file_that_is_too_long_is_refused_and_not_cut_short(here):
    (here / "configs").mkdir()
    (here / "configs/long.compare").write_text("\n" * limits.CAMPAIGN_BYTES + "rod\n", encoding="utf-8")
    refused = cli("run")
    assert refused.exit_code == 2 and "configs/long.compare" in refused.stderr and "limit" in refused.stderr


def test_the_most_campaigns_with_one_curve_each_are_within_the_other_limits():
    count = limits.COMPARED_CAMPAIGNS
    assert count <= limits.COMPARED_CURVES and count * (count - 1) / 2 <= limits.COMPARED_PAIRS_OF_CURVES
