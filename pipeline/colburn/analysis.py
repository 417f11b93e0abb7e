"""The analysis of a campaign: read the data, reduce it, fit it and transfer it. ``Result.write`` makes the report."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

import pandas as pd
import pandera.pandas as pa

from colburn.base.arrays import numpy_defaults
from colburn.base.errors import InputError
from colburn.base.wording import did_you_mean, join_words
from colburn.campaign.instruments_file import Instruments, apply_instruments_file
from colburn.campaign.keys import Campaign, MonteCarloSection
from colburn.campaign.loading import CampaignFile, load_campaign, validate_keys
from colburn.campaign.properties import Properties
from colburn.compare.baseline import compare_with_baseline
from colburn.compare.literature import compare_with_reference
from colburn.compare.stagnation import compare_with_stagnation_line
from colburn.fit.curves import fit_curves
from colburn.fit.wilson import remove_series_resistances
from colburn.ingest.readings import campaign_schema, ingest
from colburn.methods import method_named, refuse_keys_of_other_methods
from colburn.predict.curve_choice import curves_for_prediction
from colburn.predict.prediction import predict_all
from colburn.predict.tested_rig import describe_tested_rig
from colburn.reduce.calculation import Rig
from colburn.reduce.method import Method
from colburn.reduce.property_columns import with_property_keys
from colburn.reduce.reduction import reduce
from colburn.reduce.rig import campaign_for_ingest, rig_and_properties
from colburn.reduce.shapes import SHAPES
from colburn.result import Result
from colburn.results.monte_carlo_check import run_monte_carlo_check
from colburn.results.recording import StageOutputs, record_analysis
from colburn.transfer.by_analogy import transfer


@numpy_defaults()
def analyse(
    campaign: str | PathLike[str] | Mapping[str, Any],
    runs: pd.DataFrame | None = None,
    *,
    monte_carlo: int | None = None,
) -> Result:
    """Reduce the runs of a campaign, fit a correlation, and transfer it by the heat and mass transfer analogy.

    No output file is written; use ``Result.write`` for that. The default analogy is that of Chilton and Colburn (1934).
    Uncertainties are propagated as in JCGM 100 (2008), and the optional Monte Carlo check follows JCGM 101 (2008).

    Parameters
    ----------
    campaign : str, path-like or mapping
        The path of a campaign file, or a mapping with the same keys. Paths in a mapping are relative to the working
        folder.
    runs : pandas.DataFrame, optional
        The readings, to be used in place of the campaign's sheets. Write the units in the column names, as in
        "velocity [m/s]".
    monte_carlo : int, optional
        The number of trials for a Monte Carlo check of the uncertainties, from 100 to 1,000,000. It overrides
        ``trials`` under ``[monte_carlo]``. By default the check is made only if the campaign has that table.

    Returns
    -------
    Result
        The reduced runs, the fitted and the transferred correlation, and the warnings and notes.

    Raises
    ------
    InputError
        If a file cannot be read, or if the campaign, its data or ``monte_carlo`` is refused. The error's ``problems``
        give each cause, with its file, line and column where they are known.
    """
    file, instruments = apply_instruments_file(load_campaign(campaign))
    try:
        return Result(record_analysis(_run_stages(file, instruments, runs, monte_carlo)))
    except InputError as error:
        raise file.add_locations(instruments.add_locations(with_property_keys(error, file.campaign))) from None


def schema(campaign: str | PathLike[str] | Mapping[str, Any], runs: pd.DataFrame | None = None) -> pa.DataFrameSchema:
    """Return the pandera schema that validates the readings of a campaign.

    It holds the bounds of each input and the relations between inputs, such as that a heated surface is warmer than
    the fluid. It applies to any data frame that has one column for each input, under the input's name and in SI, as
    ``Result.readings`` has. The frame may leave out the campaign's constants and helpers. A relation is checked only
    if the frame has all its columns.

    Parameters
    ----------
    campaign : str, path-like or mapping
        The path of a campaign file, or a mapping with the same keys. The headers of its sheets decide which inputs
        are used. If it has no sheets and ``runs`` is not given, the schema has every input that the method can take.
    runs : pandas.DataFrame, optional
        The readings, to be used in place of the campaign's sheets, as in ``analyse``.

    Returns
    -------
    pandera.DataFrameSchema
        Its method ``validate`` returns the frame, or raises a pandera error that lists the values at fault.

    Raises
    ------
    InputError
        If the campaign is refused, a sheet cannot be read, or an input is missing.
    """
    file, _ = apply_instruments_file(load_campaign(campaign))
    try:
        method, rig, properties = _method_rig_and_properties(file.campaign)
        request = method.request(rig, properties.materials)
        return campaign_schema(campaign_for_ingest(file.campaign), file.folder, request, runs)
    except InputError as error:
        raise file.add_locations(with_property_keys(error, file.campaign)) from None


def _run_stages(
    file: CampaignFile, instruments: Instruments, frame: pd.DataFrame | None, trials: int | None
) -> StageOutputs:
    campaign, fit_options = file.campaign, file.campaign.fit
    method, rig, properties = _method_rig_and_properties(campaign)

    readings = ingest(campaign_for_ingest(campaign), file.folder, method.request(rig, properties.materials), frame)
    reduced = reduce(readings, method, rig, properties)
    properties = properties.with_run_values(reduced.calculation.inputs)
    fitted = fit_curves(reduced, fit_options)
    reduced = remove_series_resistances(reduced, fitted)
    transferred = transfer(reduced, fitted, campaign, properties)
    properties.materials.clear_state_cache()

    baseline = None
    runs_for_reference = reduced.included
    if fit_options.baseline is not None and reduced.has_coefficient:
        baseline = compare_with_baseline(fit_options.baseline, reduced, fitted)
    if baseline:
        runs_for_reference = baseline.is_baseline_run  # an enhanced surface is not expected to agree with the reference
    tested_rig = describe_tested_rig(campaign, properties, reduced)
    predictions, skipped_prediction_warnings = predict_all(curves_for_prediction(fitted), tested_rig, campaign.predict)

    monte_carlo_options = _monte_carlo_options(campaign, trials)
    is_wetted = method.surface == "wetted"
    reference = compare_with_reference(reduced, fit_options.reference, is_wetted, runs_for_reference)
    stagnation_comparison = compare_with_stagnation_line(reduced)
    check = None
    if monte_carlo_options:
        check = run_monte_carlo_check(monte_carlo_options, reduced, fitted, transferred)
    return StageOutputs(
        file=file,
        instruments=instruments,
        properties=properties,
        tested_rig=tested_rig,
        reduced=reduced,
        fitted=fitted,
        transferred=transferred,
        reference=reference,
        stagnation=stagnation_comparison,
        baseline=baseline,
        predictions=predictions,
        skipped_prediction_warnings=skipped_prediction_warnings,
        monte_carlo_check=check,
    )


def _method_rig_and_properties(campaign: Campaign) -> tuple[Method, Rig, Properties]:
    """Look up the campaign's method and shape. Refuse a shape or a key that the method does not accept."""
    method = method_named(campaign.method)
    shape = method.shapes[0]
    if "shape" in campaign.model_fields_set:
        shape = campaign.shape
    if shape not in method.shapes:
        reason = f"the method {method.name} is for {join_words(method.shapes, 'or')}, not {shape}."
        if shape not in SHAPES:
            reason += did_you_mean(shape, method.shapes)
        raise InputError(reason, key=("shape",))
    refuse_keys_of_other_methods(campaign, method)
    return method, *rig_and_properties(campaign, method, SHAPES[shape])


def _monte_carlo_options(campaign: Campaign, trials: int | None) -> MonteCarloSection | None:
    """Return the campaign's [monte_carlo] table, with its number of trials replaced if the caller gave one."""
    if trials is None:
        return campaign.monte_carlo
    options = campaign.monte_carlo or MonteCarloSection()
    return validate_keys(MonteCarloSection, {"trials": trials, "seed": options.seed})
