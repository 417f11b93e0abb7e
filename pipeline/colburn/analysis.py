"""The stages, in order. The fifth, the report, is ``Result.write``."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

import pandas as pd

from colburn.base.arrays import numpy_defaults
from colburn.base.errors import InputError
from colburn.base.wording import did_you_mean, join_words
from colburn.campaign.instruments_file import Instruments, with_instruments
from colburn.campaign.keys import Campaign, MonteCarloSection
from colburn.campaign.loading import CampaignFile, load_campaign, validated
from colburn.campaign.properties import Properties
from colburn.compare.baseline import compare_with_baseline
from colburn.compare.literature import compare_with_reference
from colburn.compare.stagnation import stagnation
from colburn.fit.curves import fit_curves
from colburn.fit.wilson import remove_series_resistances
from colburn.ingest.readings import ingest
from colburn.methods import method_named
from colburn.predict.curve_choice import curves_for_prediction
from colburn.predict.prediction import predict_all
from colburn.predict.tested_rig import describe_tested_rig
from colburn.reduce.calculation import Rig
from colburn.reduce.method import Method
from colburn.reduce.reduction import reduce
from colburn.reduce.rig import rig_and_properties
from colburn.reduce.shapes import SHAPES
from colburn.result import Result
from colburn.results.monte_carlo_check import simulate
from colburn.results.record import AnalysisRecord
from colburn.results.uncertainty_budgets import budgets
from colburn.transfer.by_analogy import transfer


@numpy_defaults()
def analyse(
    campaign: str | PathLike[str] | Mapping[str, Any],
    runs: pd.DataFrame | None = None,
    *,
    monte_carlo: int | None = None,
) -> Result:
    """Reduce a campaign, fit it and carry it over. Nothing is written.

    ``campaign`` is the path of a campaign file, or a mapping with the same keys. A data frame of ``runs`` stands
    in for the sheets. ``monte_carlo`` is a number of trials. Refused input raises ``InputError``.
    """
    file, instruments = with_instruments(load_campaign(campaign))
    try:
        return Result(_record(file, instruments, runs, monte_carlo))
    except InputError as error:
        raise file.placed(instruments.placed(error)) from None


def _record(
    file: CampaignFile, instruments: Instruments, frame: pd.DataFrame | None, trials: int | None
) -> AnalysisRecord:
    campaign, options = file.campaign, file.campaign.fit
    method, rig, properties = _set_up(campaign)

    helpers = [name for name in rig.factors if name not in rig.built_in]
    readings = ingest(campaign, file.folder, method.request(rig, properties.materials, helpers), frame)
    reduced = reduce(readings, method, rig, properties)
    fitted = fit_curves(reduced, options)
    reduced = remove_series_resistances(reduced, fitted)
    counterpart = transfer(reduced, fitted, campaign, properties)
    properties.materials.forget_states()

    baseline = (
        None
        if options.baseline is None or not reduced.has_coefficient
        else compare_with_baseline(options.baseline, reduced, fitted)
    )
    plain = baseline.plain if baseline else reduced.included
    setup = describe_tested_rig(campaign, properties, reduced)
    predictions, unpredicted = predict_all(curves_for_prediction(fitted), setup, campaign.predict)

    simulation = campaign.monte_carlo
    if trials is not None:
        simulation = validated(MonteCarloSection, {"trials": trials, "seed": simulation.seed if simulation else 0})
    return AnalysisRecord(
        file=file,
        instruments=instruments,
        method=method,
        properties=properties,
        tested_rig=setup,
        reduced=reduced,
        fitted=fitted,
        transferred=counterpart,
        reference=compare_with_reference(reduced, options.reference, method.species == "water", plain),
        stagnation=stagnation(reduced),
        baseline=baseline,
        predictions=predictions,
        unpredicted=unpredicted,
        budgets=budgets(reduced, fitted, counterpart),
        simulation=simulate(simulation, reduced, fitted, counterpart) if simulation else None,
    )


def _set_up(campaign: Campaign) -> tuple[Method, Rig, Properties]:
    method = method_named(campaign.method)
    shape = campaign.shape if "shape" in campaign.model_fields_set else method.shapes[0]
    if shape not in method.shapes:
        hint = "" if shape in SHAPES else did_you_mean(shape, method.shapes)
        raise InputError(
            f"shape: the method {method.name} is for {join_words(method.shapes, 'or')}, not {shape}.{hint}"
        )
    return method, *rig_and_properties(campaign, method, SHAPES[shape])
