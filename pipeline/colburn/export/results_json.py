"""Write results.json from an analysis, and read it back for predictions and comparisons."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from colburn.base import limits
from colburn.base.errors import InputError, Problem
from colburn.base.files import path_for_message
from colburn.base.wording import join_words
from colburn.fit.correlation import Correlation
from colburn.fit.curves import Curve
from colburn.fit.fitted_correlation import Fit
from colburn.fit.single_point import SinglePointCorrelation
from colburn.physics.convection import FORCED, NATURAL
from colburn.physics.transfer_modes import HEAT, MASS, MODE_BY_FITTED_NUMBER, MOMENTUM
from colburn.predict.tested_rig import TestedRig
from colburn.reduce.factors import factor_key
from colburn.reduce.shapes import SHAPES
from colburn.results.campaign_comparison import CampaignComparison, mode_of
from colburn.results.record import AnalysisRecord
from colburn.results.stored import StoredResults
from colburn.sheets.encoding import read_bytes
from colburn.uncertainty.quantity import Source, Uncertain

JsonObject = dict[str, Any]
FORMAT = 1  # the version of the layout of results.json
# The keys that identify an error source in results.json, each with its field of ``Source``.
_SOURCE_FIELDS = {"name": "name", "kind": "kind", "origin": "origin", "part": "part", "sample": "sample_name"}
_NO_CORRELATION = "this campaign has no correlation. Its warning or note no-fit gives the reason."


def results_as_dict(record: AnalysisRecord) -> JsonObject:
    """Return the content of results.json, in JSON types."""
    friction, curves = None, []
    if record.is_divided:
        curves = [_curve_entry(record, curve) for curve in record.curves]
    else:
        friction = _fit_entry(record.curves[0].friction)
    content = {
        "format": FORMAT,
        "title": record.title,
        "method": record.method.name,
        "simulated": record.simulated,
        "fit": _fit_entry(record.fit),
        "transfer": _transfer_entry(record, record.transfer),
        "friction": friction,
        "wilson": _wilson_entry(record.fit),
        "curves": curves,
        "exponent_tests": [test.to_dict() for test in record.exponent_tests],
        "baseline": _baseline_entry(record),
        "single_test": _single_point_entry(record.single_point),
        "analogy_error": [error.to_dict() for error in record.analogy.errors],
        "assumptions": [bias.to_dict() for bias in record.bias_estimates],
        "reference": _reference_entry(record),
        "budget": _budget_entry(record),
        "advice": record.budgets.advice,
        "monte_carlo": _monte_carlo_entry(record),
        "predictions": [prediction.to_dict() for prediction in record.predictions],
        "findings": [finding.to_dict() for finding in record.findings],
        "setup": record.tested_rig.model_dump(mode="json", exclude_none=True),
        "provenance": record.provenance.to_dict(),
    }
    return _to_json_types(content)


def as_json(content: Any) -> str:
    """Return JSON text in ASCII, so that it reads the same in any locale and contains no control characters."""
    return json.dumps(_to_json_types(content), indent=1, allow_nan=False) + "\n"


def _to_json_types(value: Any) -> Any:
    """Convert NumPy values and tuples to JSON types, at any depth. A number that is not finite becomes None."""
    if isinstance(value, dict):
        return {key: _to_json_types(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        # A list of run names can be very long, so strings skip the call.
        return [item if type(item) is str else _to_json_types(item) for item in value]
    if isinstance(value, np.generic | np.ndarray):
        return _to_json_types(value.tolist())
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def _curve_entry(record: AnalysisRecord, curve: Curve[Fit | None]) -> JsonObject:
    return {
        "name": curve.name,
        "group": curve.group,
        "regime": curve.regime,
        "fit": _fit_entry(curve.fit),
        "transfer": _transfer_entry(record, curve.transfer),
        "friction": _fit_entry(curve.friction),
        "wilson": _wilson_entry(curve.fit),
    }


def _fit_entry(fit: Correlation | None) -> JsonObject | None:
    if fit is None:
        return None
    return fit.to_dict() | {"built_in": sorted(fit.built_in_factors), "propagation": _propagation_entry(fit)}


def _propagation_entry(fit: Correlation) -> JsonObject:
    """Return the effect of each error source on each parameter. A later use of the fit gets its interval from these."""
    parameters = {name: fit.parameters[name] for name in (*fit.parameter_names, "ln_ratio")}
    sources: dict[Source, None] = {}  # used as a set that keeps its order
    for parameter in parameters.values():
        sources |= dict.fromkeys(parameter.components)
    source_entries = []
    for source in sources:
        entry = {key: getattr(source, field) for key, field in _SOURCE_FIELDS.items()}
        entry["dof"] = source.dof
        entry["effects"] = {name: parameter.components.get(source, 0.0) for name, parameter in parameters.items()}
        source_entries.append(entry)
    return {"values": {name: parameter.value for name, parameter in parameters.items()}, "sources": source_entries}


def _transfer_entry(record: AnalysisRecord, transferred: Correlation | None) -> JsonObject | None:
    if transferred is None:
        return None
    return transferred.to_dict() | {"target": record.analogy.target}


def _wilson_entry(fit: Fit | None) -> JsonObject | None:
    """Return the constant resistance in K/W, and the factor b of the other stream's resistance in SI."""
    if fit is None or not fit.series_resistances:
        return None
    return {name: value.estimate().to_dict() for name, value in fit.series_resistances.items()}


def _single_point_entry(correlation: SinglePointCorrelation | None) -> JsonObject | None:
    if correlation is None:
        return None
    entry = _fit_entry(correlation)
    assert entry is not None
    return entry | {"at_any_reynolds": correlation.at_any_reynolds}


def _baseline_entry(record: AnalysisRecord) -> JsonObject | None:
    if record.baseline is None:
        return None
    ratios = []
    for curve, enhancements in record.baseline.curve_ratios.items():
        ratios += [{"curve": curve or None} | enhancement.to_dict() for enhancement in enhancements]
    return {"name": record.baseline.title, "ratios": ratios}


def _reference_entry(record: AnalysisRecord) -> JsonObject | None:
    if record.reference is None:
        return None
    deviations = record.reference.deviations[record.runs.included]
    return {"name": record.reference.title, "mean_deviation": np.nanmean(deviations)}


def _budget_entry(record: AnalysisRecord) -> JsonObject:
    entry = {}
    for budget in record.budgets.budgets:
        sources = [asdict(share) for share in budget.entries]
        entry[budget.quantity] = {"u": budget.u, "relative": budget.relative, "sources": sources}
    return entry


def _monte_carlo_entry(record: AnalysisRecord) -> JsonObject | None:
    if record.monte_carlo_check is None:
        return None
    results = {}
    for trial in record.monte_carlo_check.comparisons:
        results[trial.quantity] = {
            "linear": trial.linear.to_dict(),
            "simulated": trial.simulated.to_dict(),
            "failed": trial.failed_fraction,
            "agrees": trial.agrees,
        }
    return record.monte_carlo_check.options.model_dump() | {"results": results}


def read_results(path: Path) -> StoredResults:
    """Read a results.json, given its path or its folder. Raise InputError if it is damaged or has no correlation."""
    if path.is_dir():
        path = path / "results.json"
    data, digest = read_bytes(path, limits.FILE_BYTES)
    try:
        content = json.loads(data)
        if content["format"] <= FORMAT:
            curves = _read_curves(content)
            if any(curve.fit for curve in curves):
                return _stored_results(path, digest, content, curves)
            cause = _NO_CORRELATION
        else:
            cause = f"this file has format {content['format']}, from a later Colburn. Upgrade Colburn to open it."
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        cause = "this is not a results.json written by Colburn, or it is damaged. Run the campaign again."
    raise InputError(Problem(cause, path_for_message(path)))


def _stored_results(
    path: Path, digest: str, content: JsonObject, curves: list[Curve[Correlation | None]]
) -> StoredResults:
    warning_codes = {str(finding["code"]) for finding in content["findings"] if finding["severity"] == "warning"}
    return StoredResults(
        path=path,
        sha256=digest,
        title=str(content["title"]),
        simulated=bool(content["simulated"]),
        tested_rig=TestedRig.model_validate(content["setup"]),
        curves=curves,
        warnings=sorted(warning_codes),
    )


def _read_curves(content: JsonObject) -> list[Curve[Correlation | None]]:
    """Return the stored curves. A campaign that is not divided has one, without a name."""
    if entry := content.get("single_test"):
        fields = vars(_read_correlation(entry))
        return [Curve(fit=SinglePointCorrelation(**fields, at_any_reynolds=bool(entry["at_any_reynolds"])))]
    entries = content.get("curves")
    if not entries:
        entries = [{"name": "", "group": None, "regime": (0, None), "fit": content["fit"]}]
    return [_read_curve(entry) for entry in entries]


def _read_curve(entry: JsonObject) -> Curve[Correlation | None]:
    regime = float(entry["regime"][0]), float(entry["regime"][1] or np.inf)  # infinity is stored as null
    fit = None
    if entry["fit"]:
        fit = _read_correlation(entry["fit"])
    return Curve(name=str(entry["name"]), group=entry["group"], regime=regime, fit=fit)


def _read_correlation(entry: JsonObject) -> Correlation:
    mode = MODE_BY_FITTED_NUMBER[entry["number"]]
    factors, ranges = entry.get("factors", {}), entry["range"]
    exponents = {"m": entry["m"], "n": entry["n"]}
    exponents |= {factor_key(name): estimate for name, estimate in factors.items()}
    parameter_names = ("ln_C", "m", "n", "ln_ratio", *map(factor_key, factors))

    convection = NATURAL if NATURAL.abscissa in ranges else FORCED
    reynolds_range = _read_range(ranges[convection.abscissa])
    prandtl_or_schmidt_range = (1.0, 1.0)
    if mode.prandtl_or_schmidt:
        prandtl_or_schmidt_range = _read_range(ranges[mode.prandtl_or_schmidt])
    for low, high in (reynolds_range, prandtl_or_schmidt_range):
        if not 0 < low <= high:
            raise ValueError("a range must be positive and in increasing order")

    return Correlation(
        mode=mode,
        parameters=_read_parameters(entry["propagation"], parameter_names),
        fixed=frozenset(name for name, estimate in exponents.items() if dict(estimate).get("held")),
        offset=float(entry["offset"]),
        reynolds_range=reynolds_range,
        prandtl_or_schmidt_range=prandtl_or_schmidt_range,
        factor_ranges={name: _read_range(ranges["factors"][name]) for name in factors},
        built_in_factors=frozenset(entry.get("built_in", ())),
        convection=convection,
    )


def _read_range(stored_range: Sequence[float]) -> tuple[float, float]:
    low, high = stored_range
    return float(low), float(high)


def _read_parameters(propagation: JsonObject, names: Sequence[str]) -> dict[str, Uncertain]:
    """Rebuild the parameters, each with the effect of every error source on it."""
    effects_by_source = {}
    for entry in propagation["sources"]:
        identity = {field: entry[key] for key, field in _SOURCE_FIELDS.items()}
        source = Source(**identity, dof=float(entry["dof"] or np.inf))  # infinity is stored as null
        effects_by_source[source] = entry["effects"]
    parameters = {}
    for name in names:
        nonzero = {source: float(effects[name]) for source, effects in effects_by_source.items() if effects[name]}
        parameters[name] = Uncertain(float(propagation["values"][name]), nonzero)
    return parameters


def read_comparison(paths: Sequence[Path]) -> CampaignComparison:
    """Read the results of several campaigns for a comparison, in the order heat, mass, friction."""
    campaigns = [read_results(path) for path in paths]
    for stored in campaigns:
        if not stored.fits:
            raise InputError(Problem(_NO_CORRELATION, path_for_message(stored.path)))
    campaigns.sort(key=lambda stored: (HEAT, MASS, MOMENTUM).index(mode_of(stored)))
    _check_comparable(campaigns)

    folder_names = [stored.path.resolve().parent.name for stored in campaigns]
    campaign_by_name = {}
    for number, (name, stored) in enumerate(zip(folder_names, campaigns, strict=True), start=1):
        if folder_names.count(name) > 1:
            name = f"{name} ({number})"
        campaign_by_name[name] = stored
    return CampaignComparison(campaign_by_name)


def _check_comparable(campaigns: list[StoredResults]) -> None:
    """Raise InputError unless the campaigns are distinct and give two or more curves for one shape and kind of flow."""
    has_duplicates = len({stored.path.resolve() for stored in campaigns}) < len(campaigns)
    curve_count = sum(len(stored.fits) for stored in campaigns)
    if has_duplicates or curve_count < 2:
        raise InputError("A comparison needs two or more different campaigns, or curves.")
    shapes = {stored.tested_rig.shape for stored in campaigns if SHAPES[stored.tested_rig.shape].has_references}
    if len(shapes) > 1:
        raise InputError(
            f"The campaigns are of different shapes, {join_words(sorted(shapes))}. The analogy holds only between "
            "tests of the same shape."
        )
    if len({stored.tested_rig.natural for stored in campaigns}) > 1:
        raise InputError(
            "The campaigns differ in convection or orientation. The analogy holds only between tests with the same "
            "kind of flow."
        )
