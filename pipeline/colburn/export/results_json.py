"""results.json: written from an analysis, and read back for predictions and comparisons."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from colburn.base import limits
from colburn.base.errors import InputError, Problem
from colburn.base.files import shown_name
from colburn.base.wording import join_words
from colburn.compare.baseline import Baseline
from colburn.export import results_json
from colburn.fit.correlation import Correlation
from colburn.fit.curves import Curve
from colburn.fit.fitted_correlation import Fit
from colburn.fit.single_point import SinglePointCorrelation
from colburn.physics.transfer_modes import HEAT, MASS, MODE_BY_FITTED_NUMBER, MOMENTUM
from colburn.predict.tested_rig import TestedRig
from colburn.reduce.factors import key as factor_key
from colburn.reduce.shapes import SHAPES
from colburn.results.campaign_comparison import CampaignComparison, mode_of
from colburn.results.record import AnalysisRecord
from colburn.results.stored import StoredResults
from colburn.results.traceability import provenance
from colburn.sheets.encoding import read_bytes
from colburn.uncertainty.quantity import Source, Uncertain

FORMAT = 1
_SOURCE_KEYS = ("name", "kind", "origin", "part", "sample")


def _sources(fit: Correlation) -> dict[str, Any]:
    """Each error's effect on the parameters, from which any later use of the fit gets its interval."""
    names = [*fit.varied, "ln_ratio"]
    sources = dict.fromkeys(source for name in names for source in fit.parameters[name].effects)
    return {
        "values": {name: fit.parameters[name].value for name in names},
        "sources": [
            {key: getattr(source, key) for key in (*_SOURCE_KEYS, "dof")}
            | {"effects": {name: fit.parameters[name].effects.get(source, 0.0) for name in names}}
            for source in sources
        ],
    }


def _law(fit: Correlation | None) -> dict[str, Any] | None:
    return fit.to_dict() | {"built_in": sorted(fit.built_in), "propagation": _sources(fit)} if fit else None


def _carried(stages: AnalysisRecord, law: Correlation | None) -> dict[str, Any] | None:
    return law.to_dict() | {"target": stages.transferred.target.title} if law else None


def _wilson(fit: Fit | None) -> dict[str, Any] | None:
    """The resistance in K/W, and the factor b of the other stream's in SI."""
    return {name: size.estimate().to_dict() for name, size in fit.series.items()} if fit and fit.series else None


def _curves(stages: AnalysisRecord) -> list[dict[str, Any]]:
    return [
        {"name": curve.name, "group": curve.group, "regime": curve.regime}
        | {"fit": _law(curve.fit), "transfer": _carried(stages, carried), "friction": _law(curve.friction)}
        | {"wilson": _wilson(curve.fit)}
        for curve, carried in zip(stages.fitted.curves, stages.transferred.correlations, strict=True)
    ]


def _baseline(baseline: Baseline) -> dict[str, Any]:
    ratios = [{"curve": name or None} | one.to_dict() for name, found in baseline.curves.items() for one in found]
    return {"name": baseline.title, "ratios": ratios}


def results_record(stages: AnalysisRecord) -> dict[str, Any]:
    fitted, counterpart, reference, simulation = stages.fitted, stages.transferred, stages.reference, stages.simulation
    record = {
        "format": FORMAT,
        "title": stages.title,
        "method": stages.method.name,
        "simulated": stages.simulated,
        "fit": _law(stages.fit),
        "transfer": _carried(stages, stages.transfer),
        "friction": None if fitted.divided else _law(fitted.curves[0].friction),
        "wilson": _wilson(stages.fit),
        "curves": _curves(stages) if fitted.divided else [],
        "exponent_tests": [test.to_dict() for test in fitted.tests],
        "baseline": stages.baseline and _baseline(stages.baseline),
        "single_test": fitted.single_point
        and {**(_law(fitted.single_point) or {}), "at_any_reynolds": fitted.single_point.at_any_reynolds},
        "analogy_error": [error.to_dict() for error in counterpart.errors],
        "assumptions": [price.to_dict() for price in stages.bias_estimates],
        "reference": reference
        and {"name": reference.title, "mean_deviation": np.nanmean(reference.deviations[stages.reduced.included])},
        "budget": {
            budget.quantity: {
                "u": budget.u,
                "relative": budget.relative,
                "sources": [asdict(share) for share in budget.shares],
            }
            for budget in stages.budgets.budgets
        },
        "advice": stages.budgets.advice,
        "monte_carlo": simulation
        and simulation.options.model_dump()
        | {
            "results": {
                trial.quantity: {
                    "linear": trial.linear.to_dict(),
                    "simulated": trial.simulated.to_dict(),
                    "failed": trial.failed,
                    "agrees": trial.agrees,
                }
                for trial in simulation.trials
            }
        },
        "predictions": [prediction.to_dict() for prediction in stages.predictions],
        "findings": [finding.to_dict() for finding in stages.findings],
        "setup": stages.tested_rig.model_dump(mode="json", exclude_none=True),
        "provenance": provenance(stages),
    }
    return plain(record)


def plain(value: Any) -> Any:
    """Plain JSON types throughout; what is not finite becomes null."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [item if type(item) is str else plain(item) for item in value]
    if isinstance(value, np.generic | np.ndarray):
        return plain(value.tolist())
    return None if isinstance(value, float) and not math.isfinite(value) else value


def as_json(record: Any) -> str:
    """In ASCII, so that it reads the same under any locale and shows no control character."""
    return json.dumps(plain(record), indent=1, allow_nan=False) + "\n"


def read_results(path: Path) -> StoredResults:
    """Open a results.json, or the one in a folder. It must hold a fit."""
    path = path / "results.json" if path.is_dir() else path
    data, digest = read_bytes(path, limits.FILE_BYTES)
    try:
        record = json.loads(data)
        laws = _laws(record) if record["format"] <= FORMAT else []
        if not laws:
            cause = f"it has format {record['format']}, from a later Colburn. Upgrade to open it."
        elif not any(law.fit for law in laws):
            cause = "this campaign has no correlation (see its finding no-fit)."
        else:
            warnings = sorted({str(found["code"]) for found in record["findings"] if found["severity"] == "warning"})
            return StoredResults(
                path=path,
                sha256=digest,
                title=str(record["title"]),
                simulated=bool(record["simulated"]),
                tested_rig=TestedRig.model_validate(record["setup"]),
                curves=laws,
                warnings=warnings,
            )
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        cause = "this is not a results.json written by Colburn, or it is damaged. Run the campaign again."
    raise InputError(Problem(cause, shown_name(path)))


def _laws(record: dict[str, Any]) -> list[Curve[Correlation | None]]:
    if single := record.get("single_test"):
        return [
            Curve(
                fit=SinglePointCorrelation(
                    **vars(_correlation(single)), at_any_reynolds=bool(single["at_any_reynolds"])
                )
            )
        ]
    return [
        Curve(
            name=str(curve["name"]),
            group=curve["group"],
            regime=(float(curve["regime"][0]), float(curve["regime"][1] or np.inf)),
            fit=curve["fit"] and _correlation(curve["fit"]),
        )
        for curve in record.get("curves") or [{"name": "", "group": None, "regime": (0, None), "fit": record["fit"]}]
    ]


def _correlation(fit: dict[str, Any]) -> Correlation:
    side, stored = MODE_BY_FITTED_NUMBER[fit["number"]], fit["propagation"]
    sources = {
        Source(**{key: row[key] for key in _SOURCE_KEYS}, dof=float(row["dof"] or np.inf)): row["effects"]
        for row in stored["sources"]
    }
    parameters = {
        name: Uncertain(
            float(stored["values"][name]),
            {source: float(effects[name]) for source, effects in sources.items() if effects[name]},
        )
        for name in ("ln_C", "m", "n", "ln_ratio", *map(factor_key, fit.get("factors", ())))
    }
    exponents = {"m": fit["m"], "n": fit["n"]} | {factor_key(name): one for name, one in fit.get("factors", {}).items()}
    held = frozenset(name for name, estimate in exponents.items() if dict(estimate).get("held"))
    abscissa = "Ra" if "Ra" in fit["range"] else "Re"
    factors = {name: fit["range"]["factors"][name] for name in fit.get("factors", ())}
    (re_low, re_high), (low, high) = (
        map(float, ends)
        for ends in (
            fit["range"][abscissa],
            fit["range"][side.prandtl_or_schmidt] if side.prandtl_or_schmidt else (1, 1),
        )
    )
    if not (0 < re_low <= re_high and 0 < low <= high):
        raise ValueError("range")
    return Correlation(
        mode=side,
        parameters=parameters,
        fixed=held,
        offset=float(fit["offset"]),
        reynolds_range=(re_low, re_high),
        prandtl_or_schmidt_range=(low, high),
        factor_ranges={name: (float(least), float(most)) for name, (least, most) in factors.items()},
        built_in=frozenset(fit.get("built_in", ())),
        abscissa=abscissa,
        outer=None,
    )


def compare(paths: Sequence[Path]) -> CampaignComparison:
    """Open processed campaigns, heat first, then mass, then friction."""
    found = list(map(results_json.read_results, paths))
    if lacking := [stored.path for stored in found if not stored.fits]:
        raise InputError(Problem("this campaign has no correlation (see its finding no-fit).", shown_name(lacking[0])))
    found.sort(key=lambda stored: (HEAT, MASS, MOMENTUM).index(mode_of(stored)))
    if len({stored.path.resolve() for stored in found}) < len(found) or sum(len(stored.fits) for stored in found) < 2:
        raise InputError("A comparison needs two or more different campaigns, or curves.")
    if len(shapes := {stored.tested_rig.shape for stored in found if SHAPES[stored.tested_rig.shape].is_known}) > 1:
        raise InputError(
            f"The campaigns are of different shapes, {join_words(sorted(shapes))}. The analogy holds only for "
            "one shape."
        )
    if len({stored.tested_rig.natural for stored in found}) > 1:
        raise InputError("The campaigns differ in convection or orientation. The analogy holds only for one flow.")
    names = [stored.path.resolve().parent.name for stored in found]
    return CampaignComparison(
        {
            name if names.count(name) == 1 else f"{name} ({i + 1})": stored
            for i, (name, stored) in enumerate(zip(names, found, strict=True))
        }
    )
