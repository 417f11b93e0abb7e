"""The long studies are not run by CI, so each of their scenarios is run once here."""

import numpy as np
import pytest

from benchmarks import rigs, scenarios

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", scenarios.SCENARIOS)
def test_a_scenario_of_the_coverage_study_gives_intervals_near_its_true_values(name, tmp_path):
    intervals = scenarios.SCENARIOS[name](rigs.Lab(0), tmp_path)
    assert intervals
    for true_value, (low, high) in intervals.values():
        # One width of a 95 % interval, from its middle, is about four standard uncertainties.
        assert np.abs(true_value - (low + high) / 2) < high - low
