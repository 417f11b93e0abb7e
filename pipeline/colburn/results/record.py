"""The complete record of the analysis of one campaign, from which every output is made."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import pandas as pd

from colburn.base.arrays import Array, Mask
from colburn.base.findings import Finding
from colburn.base.quantities import Quantity
from colburn.base.typesetting import Typesetter
from colburn.base.us_units import UnitSystem
from colburn.campaign.instruments_file import Instruments
from colburn.campaign.loading import CampaignFile
from colburn.campaign.properties import Properties
from colburn.compare.baseline import Baseline
from colburn.compare.literature import ReferenceComparison
from colburn.compare.stagnation import StagnationComparison
from colburn.fit.correlation import Transfer
from colburn.fit.curves import Curve, FitResults
from colburn.fit.fitted_correlation import Fit
from colburn.fit.wilson import WilsonPlot
from colburn.ingest.readings import Readings
from colburn.physics.constants import ATMOSPHERE, ROOM_TEMPERATURE
from colburn.physics.fluids import AIR
from colburn.physics.transfer_modes import HEAT, MASS, TransferMode
from colburn.predict.prediction import Prediction
from colburn.predict.tested_rig import TestedRig
from colburn.reduce.assumptions import BiasEstimate
from colburn.reduce.calculation import Rig
from colburn.reduce.method import Method
from colburn.reduce.reduction import Reduced
from colburn.results.monte_carlo_check import MonteCarloCheck
from colburn.results.recorded_properties import RecordedProperty, record_properties
from colburn.results.recorded_readings import RecordedReadings, record_readings
from colburn.results.uncertainty_budgets import Budgets
from colburn.results.user_names import user_chosen_names
from colburn.results.worked_example import WorkedExample, work_example
from colburn.transfer.by_analogy import TransferResults, transport_properties


@dataclass(frozen=True, eq=False, kw_only=True)
class AnalysisRecord:
    """The result of each stage of an analysis.

    Attributes
    ----------
    file, instruments, method, properties
        The campaign file, and what it selects.
    tested_rig
        What a prediction needs to know about the test.
    reduced, fitted, transferred
        The results of the data reduction, the fit, and the transfer by the analogy.
    reference, stagnation, baseline
        The comparisons with a published correlation, the laminar stagnation solution and the baseline, if any.
    predictions, skipped_prediction_warnings
        The predictions that were made, and a warning for each one that could not be made.
    budgets
        The uncertainty budgets.
    monte_carlo_check
        The Monte Carlo check, if it was requested.
    """

    file: CampaignFile
    instruments: Instruments
    method: Method
    properties: Properties
    tested_rig: TestedRig
    reduced: Reduced
    fitted: FitResults
    wilson: WilsonPlot | None
    transferred: TransferResults
    reference: ReferenceComparison | None
    stagnation: StagnationComparison | None
    baseline: Baseline | None
    predictions: list[Prediction]
    skipped_prediction_warnings: list[Finding]
    budgets: Budgets
    monte_carlo_check: MonteCarloCheck | None

    @property
    def readings(self) -> Readings:
        return self.reduced.readings

    @property
    def quantities(self) -> dict[str, Quantity]:
        return self.method.quantities

    @property
    def files(self) -> dict[str, str]:
        """Return the checksum of each file that was read, except the campaign file."""
        return self.readings.files | self.instruments.files

    @property
    def rig(self) -> Rig:
        return self.reduced.calculation.rig

    @cached_property
    def curves(self) -> list[Curve[Fit | None]]:
        """Return each curve with its fit and its transfer. Without groups or regimes there is one, with no name."""
        pairs = zip(self.fitted.curves, self.transferred.correlations, strict=True)
        return [replace(curve, transfer=transferred) for curve, transferred in pairs]

    @property
    def fit(self) -> Fit | None:
        """Return the campaign's only fit, or None if it has none or is divided into groups or regimes."""
        if self.fitted.is_divided:
            return None
        return self.curves[0].fit

    @property
    def transfer(self) -> Transfer | None:
        """Return the transferred correlation that belongs to ``fit``."""
        if self.fitted.is_divided:
            return None
        return self.curves[0].transfer

    @cached_property
    def in_fit(self) -> Mask:
        """Return a mask of the runs that are used in any fit."""
        is_fitted = np.zeros(len(self.reduced.names), dtype=bool)
        for fit in self.fitted.fits:
            is_fitted[fit.run_indices] = True
        return is_fitted

    def fit_values_by_run(self, values_of_fit: Callable[[Fit], Array]) -> Array:
        """Collect per-run values from all the fits into one array. A run that is in no fit gets NaN."""
        values = np.full(len(self.reduced.names), np.nan)
        for fit in self.fitted.fits:
            values[fit.run_indices] = values_of_fit(fit)
        return values

    @property
    def title(self) -> str:
        return self.file.campaign.title or self.file.name

    @property
    def units(self) -> UnitSystem:
        """Return the unit system of the report's tables and axes."""
        return self.file.campaign.report.units

    @cached_property
    def typesetter(self) -> Typesetter:
        """Return the typesetter for sentences about this campaign, which leaves the user's own names unchanged."""
        return Typesetter(user_chosen_names(self.file.campaign, self.reduced, self.fitted))

    @property
    def simulated(self) -> bool:
        return self.readings.simulated

    @property
    def has_reynolds(self) -> bool:
        """Check whether there is anything to plot against Re."""
        return self.reduced.reynolds_range is not None and self.reduced.mode.number in self.reduced.runs

    @cached_property
    def recorded_readings(self) -> RecordedReadings:
        return record_readings(self.readings)

    @cached_property
    def properties_used(self) -> list[RecordedProperty]:
        work = self.reduced.calculation
        return record_properties(work, self.properties, self.transferred, self.file.campaign.properties)

    @cached_property
    def worked_example(self) -> WorkedExample:
        return work_example(self.reduced, self.transferred, self.in_fit)

    @cached_property
    def typical_run(self) -> int:
        """Return the index of the run with the median Re, among the fitted runs or else among the included runs."""
        return self.worked_example.run

    @property
    def typical_prandtl_and_schmidt(self) -> tuple[float, float]:
        """Return Pr and Sc of the typical run."""
        return self._typical_prandtl_or_schmidt(HEAT), self._typical_prandtl_or_schmidt(MASS)

    def _typical_prandtl_or_schmidt(self, mode: TransferMode) -> float:
        name = mode.prandtl_or_schmidt
        if name in self.transferred.runs:
            return float(self.transferred.runs[name].at(self.typical_run).value)
        # Friction runs have only one of Pr and Sc. The other is that of air, or of the species in air, in a room.
        in_air = self.properties.for_substance(fluid=AIR).materials
        return float(transport_properties(in_air, mode, ROOM_TEMPERATURE, ATMOSPHERE)[0])

    @property
    def bias_estimates(self) -> list[BiasEstimate]:
        """Return the estimated bias of each assumption, the largest first. Those that were not estimated come last."""
        estimates = [*self.reduced.bias_estimates, *self.transferred.bias_estimates]
        return sorted(estimates, key=lambda estimate: (estimate.bias is None, -estimate.magnitude))

    @property
    def notes(self) -> list[Finding]:
        """Return the notes about the test itself, without those about a prediction."""
        prediction_messages: set[str] = set()
        for prediction in self.predictions:
            prediction_messages.update(finding.message for finding in prediction.findings)
        all_notes = [finding for finding in self.findings if finding.severity == "note"]
        return [note for note in all_notes if note.message not in prediction_messages]

    @cached_property
    def findings(self) -> list[Finding]:
        """Return the warnings and then the notes, each once, in the order of the stages that raised them."""
        collected = [
            *self.readings.findings,
            *self.reduced.findings,
            *self.fitted.findings,
            *self.transferred.findings,
        ]
        for stage in (self.reference, self.baseline, *self.predictions, self.monte_carlo_check):
            if stage:
                collected += stage.findings
        collected += self.skipped_prediction_warnings
        if self.stagnation:
            collected.append(self.stagnation.finding)
        collected += self.instruments.findings
        distinct = {(finding.code, finding.message): finding for finding in collected}
        return sorted(distinct.values(), key=lambda finding: finding.severity != "warning")


class AnalysisResult(Protocol):
    """The part of ``colburn.Result`` that the plots and the report use. They cannot import that class itself."""

    _record: AnalysisRecord

    @property
    def runs(self) -> pd.DataFrame: ...

    @property
    def local(self) -> pd.DataFrame | None: ...

    def to_dict(self) -> dict[str, Any]: ...


def record_of(result: AnalysisResult) -> AnalysisRecord:
    """Return a result's internal record. It is not part of the public interface."""
    return result._record
