"""The comparison of several processed campaigns."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from typing import Any

from colburn.base.wording import join_words
from colburn.compare.agreement import Agreement, agreement, curve_to_compare
from colburn.fit.correlation import Correlation
from colburn.fit.curves import Curve
from colburn.physics.transfer_modes import MOMENTUM, TransferMode
from colburn.results import stored


@dataclass(frozen=True, eq=False)
class CampaignComparison:
    campaigns: dict[str, stored.StoredResults]

    @cached_property
    def tested(self) -> list[Curve[Correlation]]:
        return [
            curve_to_compare(name, curve, fit)
            for name, one in self.campaigns.items()
            for curve, fit in one.fits.items()
        ]

    @cached_property
    def pairs(self) -> list[Agreement]:
        """Two campaigns' curves are paired by name, where they have any in common."""
        pairs: list[tuple[Curve[Correlation], ...]] = []
        for first, second in combinations(self.campaigns, 2):
            every = list(product(*([one for one in self.tested if one.campaign == name] for name in (first, second))))
            pairs += [(one, other) for one, other in every if one.name == other.name] or every
        return [agreement(one, other) for one, other in pairs or combinations(self.tested, 2)]

    @property
    def abscissa(self) -> str:
        return self.tested[0].fit.abscissa

    @property
    def simulated(self) -> bool:
        return any(stored.simulated for stored in self.campaigns.values())

    @property
    def cautions(self) -> list[str]:
        found = [
            f"{name} has the warnings {join_words(stored.warnings)}; see its report."
            for name, stored in self.campaigns.items()
            if stored.warnings
        ]
        if len({stored.tested_rig.wall for stored in self.campaigns.values() if mode_of(stored) is not MOMENTUM}) > 1:
            found.append("The wall conditions differ, and the analogy needs them to be the same.")
        return found

    def to_dict(self) -> dict[str, Any]:
        campaigns = [
            {"name": name, "number": mode_of(s).fitted_number, "simulated": s.simulated, "sha256": s.sha256}
            for name, s in self.campaigns.items()
        ]
        return {
            "format": 1,
            "simulated": self.simulated,
            "campaigns": campaigns,
            "pairs": [pair.to_dict() for pair in self.pairs],
            "cautions": self.cautions,
        }


def mode_of(stored: stored.StoredResults) -> TransferMode:
    return next(iter(stored.fits.values())).mode
