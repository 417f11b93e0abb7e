"""The runs of one day, which are on one sheet, have a systematic error in common."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import colburn
from tests.helpers import codes, power_law


def analyse_days(folder, shifts, *, interleaved=True, curvature=0.0, seed=0, **stated):
    runs = pd.DataFrame(power_law(6 * len(shifts), noise=0.004, seed=seed))
    day = np.arange(len(runs)) % len(shifts) if interleaved else np.arange(len(runs)) // 6
    runs["Nu"] *= (1 + np.array(shifts)[day]) * np.exp(curvature * np.log(runs["Re"] / 14e3) ** 2)
    for number, sheet in runs.groupby(day):
        sheet.to_csv(folder / f"day{number}.csv", index=False)
    inputs = {"nusselt": {"random": "0.4 %"} | stated}
    return colburn.analyse({"method": "reduced", "data": str(folder / "day*.csv"), "inputs": inputs})


@pytest.mark.parametrize("interleaved", [True, False])
def test_sheets_that_disagree_are_reported_and_curvature_is_not(tmp_path, interleaved):
    shifts = [0.015, -0.02, 0.01]
    assert codes(analyse_days(tmp_path, shifts, interleaved=interleaved), "warning") == {"sheets-differ"}
    assert not codes(analyse_days(tmp_path, shifts, interleaved=interleaved, per_sheet="2 %"), "warning")
    assert not codes(analyse_days(tmp_path, [0, 0, 0], interleaved=interleaved), "warning")


@pytest.mark.parametrize("interleaved", [True, False])
def test_real_curvature_is_not_attributed_to_the_sheets(tmp_path, interleaved):
    assert codes(analyse_days(tmp_path, [0, 0, 0], interleaved=interleaved, curvature=0.06), "warning") == {"curvature"}


def test_a_sheets_error_averages_over_the_sheets_and_is_not_also_counted_as_scatter(tmp_path):
    result = analyse_days(tmp_path, [0.02, -0.02, 0.02, -0.02], per_sheet="2 %")
    middle = result.fit.predict(*result.fit.midpoint)
    assert middle.u / middle.value == approx(np.hypot(0.02 / 4**0.5, 0.004 / 24**0.5), rel=0.01)
    assert result.runs.eval("u_Nu / Nu").tolist() == approx([np.hypot(0.02, 0.004)] * 24)
