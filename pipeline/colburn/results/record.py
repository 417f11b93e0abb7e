"""All that the analysis of one campaign found, as the report reads it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import pandas as pd

from colburn.base.arrays import Array, Mask
from colburn.base.findings import Finding
from colburn.base.typesetting import Typesetter
from colburn.base.us_units import UnitSystem
from colburn.campaign.instruments_file import Instruments
from colburn.campaign.loading import CampaignFile
from colburn.campaign.properties import Properties
from colburn.compare.baseline import Baseline
from colburn.compare.literature import ReferenceComparison
from colburn.compare.stagnation import Stagnation
from colburn.fit.correlation import Transfer
from colburn.fit.curves import Curve, FitResults
from colburn.fit.fitted_correlation import Fit
from colburn.ingest.readings import Readings
from colburn.physics.constants import ATMOSPHERE, ROOM_TEMPERATURE
from colburn.physics.fluids import AIR
from colburn.physics.transfer_modes import HEAT, MASS
from colburn.predict.prediction import Prediction
from colburn.predict.tested_rig import TestedRig
from colburn.reduce.assumptions import BiasEstimate
from colburn.reduce.calculation import Rig
from colburn.reduce.method import Method
from colburn.reduce.reduction import Reduced
from colburn.results.monte_carlo_check import Simulation
from colburn.results.uncertainty_budgets import Budgets
from colburn.results.user_names import users_names
from colburn.transfer.by_analogy import TransferResults, prandtl_or_schmidt_of


@dataclass(frozen=True, eq=False, kw_only=True)
class AnalysisRecord:
    file: CampaignFile
    instruments: Instruments
    method: Method
    properties: Properties
    tested_rig: TestedRig
    reduced: Reduced
    fitted: FitResults
    transferred: TransferResults
    reference: ReferenceComparison | None
    stagnation: Stagnation | None
    baseline: Baseline | None
    predictions: list[Prediction]
    unpredicted: list[Finding]
    budgets: Budgets
    simulation: Simulation | None

    @property
    def readings(self) -> Readings:
        return self.reduced.readings

    @property
    def files(self) -> dict[str, str]:
        """The digest of each file that was read, besides the campaign's own."""
        return self.readings.files | self.instruments.files

    @property
    def rig(self) -> Rig:
        return self.reduced.calculation.rig

    @cached_property
    def curves(self) -> list[Curve[Fit | None]]:
        """A campaign that is not divided has one, with no name."""
        pairs = zip(self.fitted.curves, self.transferred.correlations, strict=True)
        return [replace(curve, transfer=transferred) for curve, transferred in pairs]

    @property
    def fit(self) -> Fit | None:
        """The one fit of a campaign that is not divided."""
        return None if self.fitted.divided else self.curves[0].fit

    @property
    def transfer(self) -> Transfer | None:
        return None if self.fitted.divided else self.curves[0].transfer

    @cached_property
    def in_fit(self) -> Mask:
        marked = np.zeros(len(self.reduced.names), dtype=bool)
        for fit in self.fitted.fits:
            marked[fit.members] = True
        return marked

    def by_run(self, of: Callable[[Fit], Array]) -> Array:
        """Something that each fit has for its own runs; NaN for the others."""
        values = np.full(len(self.reduced.names), np.nan)
        for fit in self.fitted.fits:
            values[fit.members] = of(fit)
        return values

    @property
    def title(self) -> str:
        return self.file.campaign.title or self.file.name

    @property
    def units(self) -> UnitSystem:
        """Those of the report's tables and axes."""
        return self.file.campaign.report.units

    @cached_property
    def typesetter(self) -> Typesetter:
        """What sets the symbols in a sentence about this campaign."""
        return Typesetter(users_names(self.file.campaign, self.reduced, self.fitted))

    @property
    def simulated(self) -> bool:
        return self.readings.simulated

    @property
    def has_reynolds(self) -> bool:
        """Whether there is anything to plot against Re."""
        return self.reduced.reynolds_range is not None and self.reduced.mode.number in self.reduced.runs

    @cached_property
    def typical_run(self) -> int:
        """The run with the median Re."""
        runs = np.flatnonzero(self.in_fit if self.in_fit.any() else self.reduced.included)
        if self.reduced.abscissa in self.reduced.runs:
            runs = runs[np.argsort(self.reduced.values(self.reduced.abscissa)[runs], kind="stable")]
        return int(runs[len(runs) // 2])

    @property
    def typical_prandtl_and_schmidt(self) -> tuple[float, float]:
        """Pr and Sc of that run. Friction runs have only one of them, and take the other from naphthalene in air."""
        room = self.properties.swapped(fluid=AIR).materials
        prandtl, schmidt = (
            self.transferred.runs[side.prandtl_or_schmidt].at(self.typical_run).value
            if side.prandtl_or_schmidt in self.transferred.runs
            else prandtl_or_schmidt_of(room, side, ROOM_TEMPERATURE, ATMOSPHERE)[0]
            for side in (HEAT, MASS)
        )
        return float(prandtl), float(schmidt)

    @property
    def bias_estimates(self) -> list[BiasEstimate]:
        """The assumptions, the dearest first, and last those that are not priced."""
        found = [*self.reduced.bias_estimates, *self.transferred.bias_estimates]
        return sorted(found, key=lambda price: (price.bias is None, -price.size))

    @property
    def notes(self) -> list[Finding]:
        """The notes on the test itself, not on a prediction."""
        apart = {finding.message for prediction in self.predictions for finding in prediction.findings}
        return [finding for finding in self.findings if finding.severity == "note" and finding.message not in apart]

    @cached_property
    def findings(self) -> list[Finding]:
        """Warnings first, and otherwise in the order of the stages."""
        found = [*self.readings.findings, *self.reduced.findings, *self.fitted.findings, *self.transferred.findings]
        for part in (self.reference, self.baseline, *self.predictions, self.simulation):
            found += part.findings if part else []
        found += [*self.unpredicted, *([self.stagnation.finding] if self.stagnation else [])]
        found += self.instruments.findings
        distinct = {(finding.code, finding.message): finding for finding in found}
        return sorted(distinct.values(), key=lambda finding: finding.severity != "warning")


class AnalysisResult(Protocol):
    """A ``colburn.Result``, as the figures and the report know it."""

    _record: AnalysisRecord

    @property
    def runs(self) -> pd.DataFrame: ...

    @property
    def local(self) -> pd.DataFrame | None: ...

    def to_dict(self) -> dict[str, Any]: ...


def record_of(result: AnalysisResult) -> AnalysisRecord:
    """The inside of a result. It is not part of the public interface."""
    return result._record
