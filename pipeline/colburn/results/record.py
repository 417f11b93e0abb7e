"""The record of the analysis of one campaign, from which every output is made.

It is plain data: it holds no function, no open file and no object of the stages that made it. So it can be copied and
pickled. Nothing changes it, and nothing in it is handed to the user without a copy.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
import pandas as pd

from colburn.base.arrays import Array, Index, Mask
from colburn.base.findings import Finding
from colburn.base.quantities import Quantity
from colburn.base.typesetting import Typesetter
from colburn.base.us_units import UnitSystem
from colburn.campaign.instruments_file import Instrument
from colburn.campaign.keys import Campaign
from colburn.compare.baseline import Baseline
from colburn.compare.stagnation import StagnationComparison
from colburn.fit.correlation import Transfer
from colburn.fit.curves import Curve
from colburn.fit.exponent_tests import ExponentTest
from colburn.fit.fitted_correlation import Fit
from colburn.fit.single_point import SinglePointCorrelation
from colburn.fit.wilson import WilsonPlot
from colburn.physics.convection import Convection
from colburn.physics.transfer_modes import TransferMode
from colburn.predict.prediction import Prediction
from colburn.predict.tested_rig import TestedRig
from colburn.reduce.assumptions import BiasEstimate
from colburn.results.monte_carlo_check import MonteCarloCheck
from colburn.results.recorded_properties import RecordedProperty
from colburn.results.recorded_readings import RecordedReadings
from colburn.results.recorded_scan import RecordedScan
from colburn.results.traceability import Provenance
from colburn.results.uncertainty_budgets import Budgets
from colburn.results.worked_example import WorkedExample
from colburn.transfer.analogy_error import AnalogyError
from colburn.uncertainty.quantity import Uncertain


@dataclass(frozen=True, kw_only=True)
class RecordedMethod:
    """The method, and the rig to which it was applied."""

    name: str
    summary: str
    results: tuple[Quantity, ...]  # the method's own, the most important first
    shape: str
    rig_description: list[str]  # sentences on the wall and the fluid
    remarks: list[str]  # sentences on how the logs or scans were prepared


@dataclass(frozen=True, eq=False, kw_only=True)
class RecordedRuns:
    """The runs and their results. Every array has one value for each run; a result may also be one for all."""

    names: list[str]
    valid: Mask  # the runs that have results
    included: Mask  # the valid runs that are not excluded
    in_fit: Mask
    exclusion_reasons: dict[int, str]
    remarks: list[str] | None
    measured: dict[str, Uncertain]  # by the name of the quantity
    transferred: dict[str, Uncertain]  # what the analogy gives, with the groups that follow, such as St and j
    factors: dict[str, Array]  # the values of each factor of the correlation, by the name that the campaign gives it

    @cached_property
    def results(self) -> dict[str, Uncertain]:
        """Return the measured and the transferred results together."""
        return self.measured | self.transferred

    def values(self, name: str) -> Array:
        """Return a result as an array with one value for each run."""
        return np.broadcast_to(self.results[name].value, len(self.names))

    def has_value(self, name: str) -> bool:
        """Return whether any valid run has a value of this result."""
        return name in self.results and bool(np.any(self.valid & np.isfinite(self.values(name))))


@dataclass(frozen=True, eq=False, kw_only=True)
class RecordedAnalogy:
    """The analogy by which the results were transferred, and to what."""

    name: str  # a key of ANALOGIES, or the name of another rule
    title: str  # such as "the Chilton-Colburn analogy"
    mode: TransferMode  # of the transferred results
    target: str  # such as "heat transfer in air"
    result_name: str | None  # of the main transferred result: the coefficient h or h_m if there is one
    offset: float
    n: Array | None  # the exponent of Pr and Sc, which may differ between the runs; None if it is not a power law
    factor_exponents: dict[str, Array]  # of the built-in factors, which the transferred results do not have
    errors: list[AnalogyError]
    typical_prandtl_and_schmidt: tuple[float, float] | None  # of the worked example, if both are known
    is_laminar_plate: bool  # whether the worked example is, so that the similarity solution applies to it


@dataclass(frozen=True, eq=False, kw_only=True)
class RecordedReference:
    """The runs compared with the published correlations that apply to them."""

    title: str
    reynolds_ranges: list[tuple[float, float]]  # of each correlation
    scatters: list[float]  # the relative standard deviation of careful experiments about each
    deviations: Array  # measured/reference - 1 for each run; NaN where no correlation applies
    line: tuple[Array, Array] | None  # Re and the reference value at the fits' mean Pr or Sc, if it is one curve


@dataclass(frozen=True, eq=False, kw_only=True)
class AnalysisRecord:
    """Everything that an analysis found."""

    title: str
    campaign: Campaign
    simulated: bool
    provenance: Provenance
    method: RecordedMethod
    quantities: dict[str, Quantity]  # Colburn's own, with the method's
    instruments: dict[str, Instrument]  # those of the instruments file that the campaign names
    inputs_by_instrument: dict[str, list[str]]
    properties: list[RecordedProperty]
    readings: RecordedReadings

    mode: TransferMode  # what was measured
    convection: Convection
    result_name: str  # of the main measured result: the coefficient h or h_m if there is one
    runs: RecordedRuns
    scan: RecordedScan | None
    worked_example: WorkedExample

    curves: list[Curve[Fit | None]]  # each with its fit and its transfer
    is_divided: bool  # whether the campaign has groups or regimes; if not, it has one curve, with no name
    exponent_tests: list[ExponentTest]
    single_point: SinglePointCorrelation | None
    wilson: WilsonPlot | None
    analogy: RecordedAnalogy

    reference: RecordedReference | None
    stagnation: StagnationComparison | None
    baseline: Baseline | None
    tested_rig: TestedRig  # what a later prediction needs to know
    predictions: list[Prediction]

    budgets: Budgets
    monte_carlo_check: MonteCarloCheck | None
    bias_estimates: list[BiasEstimate]  # the largest first; those that were not estimated come last
    findings: list[Finding]  # the warnings and then the notes, in the order of the stages that raised them

    @property
    def abscissa(self) -> str:
        """Return the independent variable of the correlation: Re or Ra."""
        return self.convection.abscissa

    @cached_property
    def fits(self) -> list[Fit]:
        return [curve.fit for curve in self.curves if curve.fit]

    @property
    def fit(self) -> Fit | None:
        """Return the campaign's only fit, or None if it has none or is divided into groups or regimes."""
        if self.is_divided:
            return None
        return self.curves[0].fit

    @property
    def transfer(self) -> Transfer | None:
        """Return the transferred correlation that belongs to ``fit``."""
        if self.is_divided:
            return None
        return self.curves[0].transfer

    def fit_values_by_run(self, values_of_fit: Callable[[Fit], Array]) -> Array:
        """Collect per-run values from all the fits into one array. A run that is in no fit gets NaN."""
        values = np.full(len(self.runs.names), np.nan)
        for fit in self.fits:
            values[fit.run_indices] = values_of_fit(fit)
        return values

    @property
    def sheet_of_run(self) -> Index:
        return self.readings.sheet_of_row[self.readings.first_row]

    @property
    def has_coefficient(self) -> bool:
        """Return whether h, h_m, Nu, Sh or Cf of a single surface is known, so that the analogy was applied."""
        return self.result_name in (self.mode.coefficient, self.mode.number)

    @property
    def has_reynolds(self) -> bool:
        """Return whether there is anything to plot against Re or Ra."""
        if not {self.abscissa, self.mode.number} <= self.runs.measured.keys():
            return False
        return bool(np.any(self.runs.values(self.abscissa)[self.runs.included] > 0))

    @property
    def notes(self) -> list[Finding]:
        """Return the notes about the test itself, without those about a prediction."""
        return [finding for finding in self.findings if finding.severity == "note" and finding.prediction is None]

    @property
    def units(self) -> UnitSystem:
        """Return the unit system of the report's tables and axes."""
        return self.campaign.report.units

    @cached_property
    def typesetter(self) -> Typesetter:
        """Return the typesetter for sentences about this campaign, which leaves the user's own names unchanged."""
        return Typesetter(self._user_chosen_names())

    def _user_chosen_names(self) -> Iterator[str]:
        """Yield the names of the runs, files, curves, predictions, helpers, instruments, columns and channels."""
        yield from self.runs.names
        yield from self.provenance.inputs
        yield from (curve.name for curve in self.curves)
        yield from (point.name for point in self.campaign.predict if point.name)
        yield from (log.name for log in self.readings.logs.values())
        for sheet in self.readings.sheets:
            yield from (sheet.name, sheet.short_name)

        # A column that has the name of one of Colburn's inputs or results means that quantity, so it is left out.
        inputs = self.readings.inputs.values()
        built_in_names = {*self.runs.measured, *(reading.name for reading in inputs if reading.spec)}
        for reading in inputs:
            if not reading.spec:
                yield reading.name
            if reading.entry.instrument:
                yield reading.entry.instrument
            for label in (*reading.column_labels, *(reading.entry.channel or ())):
                if isinstance(label, str) and label not in built_in_names:
                    yield label


class _ResultLike(Protocol):
    """The part of ``colburn.Result`` that the plots use. They cannot import that class itself."""

    _record: AnalysisRecord

    @property
    def local(self) -> pd.DataFrame | None: ...


# A user passes a result to a plot, and the report passes the record itself.
AnalysisResult = _ResultLike | AnalysisRecord


def record_of(result: AnalysisResult) -> AnalysisRecord:
    """Return a result's record. It is not part of the public interface."""
    if isinstance(result, AnalysisRecord):
        return result
    return result._record
