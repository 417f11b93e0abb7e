"""A refusal that is about a key of the campaign carries the path of that key."""

import pytest

import colburn
from tests.helpers import body, campaign, tube, weighing, wet

STREAMS = {
    "hot_inlet_temperature": "80 degC",
    "hot_outlet_temperature": "60 degC",
    "hot_mass_flow": "0.1 kg/s",
    "cold_inlet_temperature": "20 degC",
    "cold_outlet_temperature": "40 degC",
    "cold_mass_flow": "0.1 kg/s",
}


def _exchanger(**settings):
    return campaign("heat-exchanger", "custom", STREAMS, fluid="water", exchanger=settings)


@pytest.mark.parametrize(
    ("given", "key"),
    [
        (body() | {"method": "heated"}, ("method",)),
        (body(shape="tube"), ("shape",)),
        (body(orientation="vertical"), ("orientation",)),
        (body(tip="insulated"), ("tip",)),
        (tube(convection="natural"), ("convection",)),
        (wet(fluid="nitrogen"), ("fluid",)),
        (weighing(fluid="nitrogen"), ("fluid",)),
        (weighing(species="water"), ("species",)),
        (body(fit={"reference": "gnielinski"}), ("fit", "reference")),
        (body(fit={"baseline": "gnielinski"}), ("fit", "baseline")),
        (body(transfer={"prandtl": 7.0}), ("transfer", "prandtl")),
        (body(transfer={"temperature": "20 K"}), ("transfer", "temperature")),
        (_exchanger(), ("exchanger", "arrangement")),
        (_exchanger(arrangement="counterflow", tested="hot"), ("exchanger", "tested")),
        (_exchanger(arrangement="counterflow", hot_fluid="treacle"), ("exchanger", "hot_fluid")),
    ],
)
def test_the_key_is_a_field_and_is_not_repeated_in_the_reason(given, key):
    with pytest.raises(colburn.InputError) as caught:
        colburn.analyse(given)
    (problem,) = caught.value.problems
    assert problem.key == key
    assert not problem.reason.startswith(("[", key[-1]))
