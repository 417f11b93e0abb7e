"""A small sample of the differential study. `make differential` runs a large one."""

import pytest

from colburn.methods import methods
from tests.differential import study
from tests.differential.comparison import binding_releases, compare, name_for_releases
from tests.differential.corrections import FIRST, RELEASES, SECOND
from tests.differential.rigs import METHODS_AND_SHAPES

pytestmark = pytest.mark.slow


def test_what_a_release_accepted_gives_the_same_numbers_today(tmp_path):
    if not study.has_history():
        pytest.skip(f"this clone does not have the released commits {FIRST} and {SECOND}")
    campaigns = study.generate(tmp_path, count=len(METHODS_AND_SHAPES), seed=0)
    outcomes = study.run_versions(tmp_path.resolve(), [*RELEASES, study.TODAY])
    assert compare(outcomes, outcomes[study.TODAY], campaigns).breaks == {}

    # The sample has power: the releases accept most of it, and it finds what the second release broke.
    accepted = [name for name in campaigns if any("values" in outcomes[release][name] for release in RELEASES)]
    assert len(accepted) > 0.75 * len(campaigns)
    assert compare(outcomes, outcomes[SECOND], campaigns).breaks.keys() >= {*study.PAST_BREAKS, "REFERENCES"}
    assert compare(outcomes, outcomes[SECOND], campaigns).breaks.keys() >= study.PAST_MISREADINGS.keys()

    # No correction is so wide that it hides a gross error.
    for path in ("/runs/h/0", "/runs/u_h/0", "/fit/C/value", "/fit/C/u"):
        compared = [name for name in campaigns if _has_number(outcomes, name, campaigns[name], path)]
        wrong = {name: _multiplied(outcomes[study.TODAY][name], path, 7) for name in compared}
        assert len(wrong) > 0.4 * len(campaigns)
        assert compare(outcomes, wrong, campaigns).breaks.keys() == wrong.keys()
        assert path != "/fit/C/value" or wrong.keys() >= {"fan-meter", *study.PAST_MISREADINGS}


def _has_number(outcomes, name, campaign, path):
    """Check whether a release whose reading stands gave this value, and it is not zero."""
    name = name_for_releases(name, campaign)
    releases = binding_releases(name, outcomes, campaign)
    return any(abs(outcomes[release][name]["values"].get(path) or 0) > 0 for release in releases)


def _multiplied(outcome, path, factor):
    return {"values": outcome["values"] | {path: factor * outcome["values"][path]}}


def test_every_method_and_shape_is_generated():
    known = {(name, shape) for name, method in methods().items() for shape in method.shapes}
    assert known - set(METHODS_AND_SHAPES) == {("friction", "cylinder"), ("friction", "sphere")}
