"""The log of an excluded run is one of a campaign's inputs, even if it cannot be read."""

from pathlib import Path

import pytest

import colburn
from tests.helpers import TIME, cooling, noise

pytestmark = pytest.mark.usefixtures("here")


def test_the_unreadable_log_of_an_excluded_run_is_among_the_inputs():
    campaign = cooling(Path(), 20 + 60 * 0.997**TIME + noise(0))
    Path("log2.csv").write_bytes(b"abc")
    campaign |= {"log": {"file": "log*.csv"}, "exclude": {"log2:1": "the logger failed"}}
    inputs = colburn.analyse(campaign).to_dict()["provenance"]["inputs"]
    sha256_of_abc = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"  # FIPS 180-2, appendix B.1
    assert {"path": "log2.csv", "sha256": sha256_of_abc} in inputs
