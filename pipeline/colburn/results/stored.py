"""A processed campaign, as it is read back from its results.json."""

from dataclasses import dataclass
from pathlib import Path

from colburn.fit.correlation import Correlation
from colburn.fit.curves import Curve
from colburn.fit.single_point import SinglePointCorrelation
from colburn.predict.tested_rig import TestedRig


@dataclass(frozen=True, eq=False, kw_only=True)
class StoredResults:
    """A processed campaign."""

    path: Path
    sha256: str
    title: str
    simulated: bool
    tested_rig: TestedRig
    curves: list[Curve[Correlation | None]]
    warnings: list[str]

    @property
    def fits(self) -> dict[str, Correlation]:
        """By the curve's name. A single test is no fit."""
        return {
            curve.name: curve.fit
            for curve in self.curves
            if curve.fit and not isinstance(curve.fit, SinglePointCorrelation)
        }
