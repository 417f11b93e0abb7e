"""A processed campaign, as it is read back from its results.json."""

from dataclasses import dataclass
from pathlib import Path

from colburn.fit.correlation import Correlation
from colburn.fit.single_point import SinglePointCorrelation
from colburn.predict.curve_choice import Law
from colburn.predict.tested_rig import TestedRig


@dataclass(frozen=True, eq=False, kw_only=True)
class StoredResults:
    """A processed campaign."""

    path: Path
    sha256: str
    title: str
    simulated: bool
    tested_rig: TestedRig
    laws: list[Law]
    warnings: list[str]

    @property
    def fits(self) -> dict[str, Correlation]:
        """By the curve's name. A single test is no fit."""
        return {law.name: law.fit for law in self.laws if law.fit and not isinstance(law.fit, SinglePointCorrelation)}
