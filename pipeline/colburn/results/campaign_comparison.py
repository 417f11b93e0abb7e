"""The comparison of several processed campaigns."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations, product
from typing import Any

from colburn.base import limits
from colburn.base.errors import InputError
from colburn.base.wording import join_words
from colburn.compare.agreement import Agreement, assess_agreement, curve_to_compare
from colburn.fit.correlation import Correlation
from colburn.fit.curves import Curve
from colburn.physics.convection import Convection
from colburn.physics.transfer_modes import MOMENTUM, TransferMode
from colburn.results.stored import StoredResults

CurvePair = tuple[Curve[Correlation], Curve[Correlation]]


def check_campaign_count(count: int) -> None:
    """Refuse too many campaigns, before their results are read."""
    _check_limit(count, "campaigns", limits.COMPARED_CAMPAIGNS, "Divide them among several comparisons.")


def _check_limit(count: int, noun: str, limit: int, remedy: str) -> None:
    if count > limit:
        raise InputError(f"The comparison has {count:,} {noun}; the limit is {limit:,}. {remedy}")


@dataclass(frozen=True, eq=False)
class CampaignComparison:
    """The stored results of several campaigns, by name, and how well their correlations agree.

    ``out_of_date`` has a warning for each stored result that no longer matches its campaign.
    """

    campaigns: dict[str, StoredResults]
    out_of_date: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        curve_count = sum(len(results.fits) for results in self.campaigns.values())
        remedy = "Compare fewer campaigns, or campaigns with fewer groups."
        _check_limit(curve_count, "curves", limits.COMPARED_CURVES, remedy)
        remedy += " Or give matching groups the same name in each campaign: then only those are compared."
        _check_limit(len(self._curve_pairs), "pairs of curves", limits.COMPARED_PAIRS_OF_CURVES, remedy)

    @cached_property
    def curves(self) -> list[Curve[Correlation]]:
        """Return the fitted curves of all the campaigns."""
        fitted_curves = []
        for campaign_name, results in self.campaigns.items():
            for curve_name, fit in results.fits.items():
                fitted_curves.append(curve_to_compare(campaign_name, curve_name, fit))
        return fitted_curves

    @cached_property
    def pairs(self) -> list[Agreement]:
        """Return the agreement of each pair of curves."""
        return [assess_agreement(first, second) for first, second in self._curve_pairs]

    @cached_property
    def _curve_pairs(self) -> list[CurvePair]:
        """Return the pairs to compare. With only one campaign, its own curves are compared."""
        curve_pairs = []
        for first_campaign, second_campaign in combinations(self.campaigns, 2):
            curve_pairs += self._pair_curves(first_campaign, second_campaign)
        return curve_pairs or list(combinations(self.curves, 2))

    def _pair_curves(self, first_campaign: str, second_campaign: str) -> list[CurvePair]:
        """Pair the curves of two campaigns by name. If no names match, pair every curve with every other."""
        first_curves = [curve for curve in self.curves if curve.campaign == first_campaign]
        second_curves = [curve for curve in self.curves if curve.campaign == second_campaign]
        all_pairs = list(product(first_curves, second_curves))
        same_name_pairs = [(first, second) for first, second in all_pairs if first.name == second.name]
        return same_name_pairs or all_pairs

    @property
    def convection(self) -> Convection:
        """Return the kind of convection, which is the same in all the campaigns."""
        return self.curves[0].fit.convection

    @property
    def simulated(self) -> bool:
        return any(results.simulated for results in self.campaigns.values())

    @property
    def warnings(self) -> list[str]:
        """Return the warnings that a reader of the comparison needs."""
        messages = self.out_of_date + [
            f"{name} has the warnings {join_words(results.warnings)}; see its report."
            for name, results in self.campaigns.items()
            if results.warnings
        ]
        wall_conditions = {
            results.tested_rig.wall for results in self.campaigns.values() if mode_of(results) is not MOMENTUM
        }
        if len(wall_conditions) > 1:
            messages.append("The wall conditions differ, and the analogy needs them to be the same.")
        return messages

    def to_dict(self) -> dict[str, Any]:
        """Return the contents of comparison.json."""
        campaigns = [
            {
                "name": name,
                "number": mode_of(results).fitted_number,
                "simulated": results.simulated,
                "sha256": results.sha256,
            }
            for name, results in self.campaigns.items()
        ]
        return {
            "format": 1,
            "simulated": self.simulated,
            "out_of_date": bool(self.out_of_date),
            "campaigns": campaigns,
            "pairs": [pair.to_dict() for pair in self.pairs],
            "cautions": self.warnings,
        }


def mode_of(results: StoredResults) -> TransferMode:
    """Return the transfer mode that a campaign measured: heat, mass or momentum."""
    first_fit = next(iter(results.fits.values()))
    return first_fit.mode
