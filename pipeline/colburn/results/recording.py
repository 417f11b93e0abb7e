"""Turn what the stages of an analysis returned into its record."""

from dataclasses import dataclass, replace

import numpy as np

from colburn.base.arrays import Mask
from colburn.base.findings import Finding
from colburn.campaign.instruments_file import Instruments
from colburn.campaign.loading import CampaignFile
from colburn.campaign.properties import Properties
from colburn.compare.baseline import Baseline
from colburn.compare.literature import ReferenceComparison
from colburn.compare.stagnation import StagnationComparison
from colburn.fit.correlation import mean_prandtl_or_schmidt
from colburn.fit.curves import Curve, FitResults
from colburn.fit.fitted_correlation import Fit
from colburn.fit.wilson import wilson_plot
from colburn.physics.constants import ATMOSPHERE, ROOM_TEMPERATURE
from colburn.physics.fluids import AIR
from colburn.physics.transfer_modes import HEAT, MASS
from colburn.predict.prediction import Prediction
from colburn.predict.tested_rig import TestedRig
from colburn.reduce.factors import factor_key
from colburn.reduce.reduction import Reduced
from colburn.results.monte_carlo_check import MonteCarloCheck
from colburn.results.record import AnalysisRecord, RecordedAnalogy, RecordedMethod, RecordedReference, RecordedRuns
from colburn.results.recorded_properties import record_properties
from colburn.results.recorded_readings import record_readings
from colburn.results.recorded_scan import record_scan
from colburn.results.traceability import record_provenance
from colburn.results.uncertainty_budgets import compute_budgets
from colburn.results.worked_example import work_example
from colburn.transfer.by_analogy import TransferResults, exponent_key, transport_properties
from colburn.uncertainty.quantity import Uncertain, all_linearised

_REFERENCE_POINTS = 201  # on the line of a reference correlation


@dataclass(frozen=True, eq=False, kw_only=True)
class StageOutputs:
    """What each stage of one analysis returned."""

    file: CampaignFile
    instruments: Instruments
    properties: Properties
    reduced: Reduced
    fitted: FitResults
    transferred: TransferResults
    reference: ReferenceComparison | None
    stagnation: StagnationComparison | None
    baseline: Baseline | None
    tested_rig: TestedRig
    predictions: list[Prediction]
    skipped_prediction_warnings: list[Finding]
    monte_carlo_check: MonteCarloCheck | None


def record_analysis(stages: StageOutputs) -> AnalysisRecord:
    """Return the record of an analysis, which keeps no reference to its stages."""
    campaign, reduced, fitted, transferred = stages.file.campaign, stages.reduced, stages.fitted, stages.transferred
    runs = _record_runs(reduced, fitted, transferred)
    example = work_example(reduced, transferred, runs.in_fit)
    baseline = stages.baseline
    if baseline:
        baseline = replace(baseline, run_ratios=all_linearised(baseline.run_ratios))
    bias_estimates = [*reduced.bias_estimates, *transferred.bias_estimates]
    return AnalysisRecord(
        title=campaign.title or stages.file.name,
        campaign=campaign,
        simulated=reduced.readings.simulated,
        provenance=record_provenance(
            stages.file, reduced.readings.files | stages.instruments.files, reduced.readings.rows.tables
        ),
        method=_record_method(reduced),
        quantities=reduced.method.quantities,
        instruments=stages.instruments.used,
        inputs_by_instrument=stages.instruments.inputs,
        properties=record_properties(reduced.calculation, stages.properties, transferred, campaign.properties),
        readings=record_readings(reduced.readings),
        mode=reduced.mode,
        convection=reduced.convection,
        result_name=reduced.result_name,
        runs=runs,
        scan=record_scan(reduced, transferred, stages.reference, stages.stagnation),
        worked_example=example,
        curves=_record_curves(fitted, transferred),
        is_divided=fitted.is_divided,
        exponent_tests=list(fitted.exponent_tests),
        single_point=fitted.single_point and fitted.single_point.linearised(),
        wilson=wilson_plot(reduced, fitted),
        analogy=_record_analogy(stages, runs, example.run),
        reference=_record_reference(stages.reference, reduced, fitted),
        stagnation=stages.stagnation,
        baseline=baseline,
        tested_rig=stages.tested_rig,
        predictions=stages.predictions,
        budgets=compute_budgets(reduced, fitted, transferred),
        monte_carlo_check=stages.monte_carlo_check,
        bias_estimates=sorted(bias_estimates, key=lambda estimate: (estimate.bias is None, -estimate.magnitude)),
        findings=_collect_findings(stages),
    )


def _record_method(reduced: Reduced) -> RecordedMethod:
    method, work = reduced.method, reduced.calculation
    description = []
    if method.describe_rig:
        description.append(method.describe_rig(work))
    else:
        if reduced.mode is HEAT:
            description.append(f"Wall: {work.rig.wall}.")
        if work.properties_used:
            description.append(f"Fluid: {work.materials.fluid}.")
    return RecordedMethod(
        name=method.name,
        summary=method.summary,
        results=method.results,
        shape=work.rig.shape.name,
        rig_description=description,
        remarks=reduced.remarks,
    )


def _record_runs(reduced: Reduced, fitted: FitResults, transferred: TransferResults) -> RecordedRuns:
    rig = reduced.calculation.rig
    in_fit = np.zeros(len(reduced.names), dtype=bool)
    for fit in fitted.fits:
        in_fit[fit.run_indices] = True

    factor_keys = {factor_key(name) for name in rig.factors}
    measured = {name: result for name, result in reduced.runs.items() if name not in factor_keys}
    added = {name: result for name, result in transferred.runs.items() if result is not reduced.runs.get(name)}
    if "Cf_implied" in added:
        added["Cf_implied"] = _without_runs(added["Cf_implied"], rig.shape.is_laminar_passage(reduced.values("Re")))
    return RecordedRuns(
        names=reduced.names,
        valid=reduced.valid,
        included=reduced.included,
        in_fit=in_fit,
        exclusion_reasons=reduced.readings.rows.exclusion_reasons,
        remarks=reduced.readings.remarks,
        measured=all_linearised(measured),
        transferred=all_linearised(added),
        factors={name: reduced.values(factor_key(name)) for name in rig.factors},
    )


def _without_runs(result: Uncertain, does_not_apply: Mask) -> Uncertain:
    """Return a result with NaN in some runs, such as the implied Cf in a laminar passage, which has no analogy."""
    return Uncertain(np.where(does_not_apply, np.nan, result.value), result.components)


def _record_curves(fitted: FitResults, transferred: TransferResults) -> list[Curve[Fit | None]]:
    return [
        replace(
            curve,
            fit=curve.fit and curve.fit.linearised(),
            transfer=transfer and transfer.linearised(),
            friction=curve.friction and curve.friction.linearised(),
        )
        for curve, transfer in zip(fitted.curves, transferred.correlations, strict=True)
    ]


def _record_analogy(stages: StageOutputs, runs: RecordedRuns, typical_run: int) -> RecordedAnalogy:
    transferred, shape = stages.transferred, stages.reduced.calculation.rig.shape
    exponents = transferred.exponents
    is_laminar_plate = False
    if shape.leading_edge and "Re" in runs.measured:
        is_laminar_plate = bool(shape.is_laminar(runs.values("Re")[typical_run]))
    return RecordedAnalogy(
        name=transferred.rule.analogy,
        title=transferred.rule.title,
        mode=transferred.target.mode,
        target=transferred.target.title,
        result_name=transferred.result_name,
        offset=transferred.rule.offset,
        n=exponents["n"].value if "n" in exponents else None,
        factor_exponents={
            name: exponents[exponent_key(name)].value
            for name in sorted(stages.reduced.calculation.rig.built_in_factors)
            if exponent_key(name) in exponents
        },
        errors=transferred.errors,
        typical_prandtl_and_schmidt=_typical_prandtl_and_schmidt(runs, typical_run, stages.properties),
        is_laminar_plate=is_laminar_plate,
    )


def _typical_prandtl_and_schmidt(runs: RecordedRuns, run: int, properties: Properties) -> tuple[float, float] | None:
    """Return Pr and Sc of one run. Friction runs have only one; the other is taken for the air of a room."""
    in_run = {name: runs.values(name)[run] for name in properties.materials.columns.values()}
    in_air = properties.for_substance(fluid=AIR).materials.with_run_values(in_run)
    values = []
    for mode in (HEAT, MASS):
        if mode.prandtl_or_schmidt in runs.results:
            values.append(float(runs.values(mode.prandtl_or_schmidt)[run]))
        elif mode is HEAT or in_air.has_property("diffusivity"):
            values.append(float(transport_properties(in_air, mode, ROOM_TEMPERATURE, ATMOSPHERE)[0]))
        else:
            return None
    return values[0], values[1]


def _record_reference(
    reference: ReferenceComparison | None, reduced: Reduced, fitted: FitResults
) -> RecordedReference | None:
    if reference is None:
        return None
    reynolds = reduced.values(reduced.abscissa)
    compared = reynolds[reduced.included & (reynolds > 0) & np.isfinite(reference.values)]
    line = None
    if fitted.fits and reference.local is None and len(compared):
        line_reynolds = np.geomspace(compared.min(), compared.max(), _REFERENCE_POINTS)
        line = line_reynolds, reference.choice.evaluate(line_reynolds, mean_prandtl_or_schmidt(fitted.fits))[0]
    return RecordedReference(
        title=reference.title,
        reynolds_ranges=[correlation.reynolds for correlation in reference.choice.references],
        scatters=[correlation.scatter for correlation in reference.choice.references],
        deviations=reference.deviations,
        line=line,
    )


def _collect_findings(stages: StageOutputs) -> list[Finding]:
    """Return the warnings and then the notes, each once, in the order of the stages that raised them."""
    collected = [
        *stages.reduced.readings.findings,
        *stages.reduced.findings,
        *stages.fitted.findings,
        *stages.transferred.findings,
    ]
    for stage in (stages.reference, stages.baseline, *stages.predictions, stages.monte_carlo_check):
        if stage:
            collected += stage.findings
    collected += stages.skipped_prediction_warnings
    if stages.stagnation:
        collected.append(stages.stagnation.finding)
    collected += stages.instruments.findings
    distinct = {(finding.code, finding.message): finding for finding in collected}
    return sorted(distinct.values(), key=lambda finding: finding.severity != "warning")
