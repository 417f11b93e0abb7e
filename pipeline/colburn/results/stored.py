"""A processed campaign, as it is read back from its results.json."""

from dataclasses import dataclass
from pathlib import Path

from colburn.fit.correlation import Correlation
from colburn.fit.curves import Curve
from colburn.fit.single_point import SinglePointCorrelation
from colburn.predict.tested_rig import TestedRig


@dataclass(frozen=True, eq=False, kw_only=True)
class StoredResults:
    """What a prediction or a comparison needs from a results.json.

    ``path`` and ``sha256`` are those of that file. ``warnings`` holds the codes of the campaign's warnings.
    """

    path: Path
    sha256: str
    title: str
    simulated: bool
    tested_rig: TestedRig
    curves: list[Curve[Correlation | None]]
    warnings: list[str]

    @property
    def fits(self) -> dict[str, Correlation]:
        """Return the fitted correlations by curve name. A correlation from a single test is not a fit."""
        return {
            curve.name: curve.fit
            for curve in self.curves
            if curve.fit and not isinstance(curve.fit, SinglePointCorrelation)
        }
