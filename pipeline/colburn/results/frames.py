"""The tables of runs and of points."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from colburn.base.arrays import Array, Index, Mask
from colburn.physics.transfer_modes import HEAT
from colburn.predict.prediction import UNITS
from colburn.reduce.calculation import Calculation
from colburn.reduce.factors import key
from colburn.results.record import AnalysisRecord
from colburn.uncertainty.propagation import propagate
from colburn.uncertainty.quantity import Uncertain

_MARKS = ("run", "file", "line", "curve", "in_fit", "excluded", "warnings", "remarks", "data")
RESULTS = (
    "Re",
    "Gr",
    "Ra",
    "Pr",
    "Sc",
    "Le",
    "h",
    "h_m",
    "Nu",
    "Sh",
    "St",
    "St_m",
    "j_heat",
    "j_mass",
    "Cf",
    "Cf_implied",
)


def _places(stages: AnalysisRecord, rows: Index) -> dict[str, Array]:
    all_rows = stages.readings.rows
    if not all_rows.tables:
        logs = stages.readings.logs
        files = [logs[run].name if run in logs else "" for run in all_rows.run_of_row[rows].tolist()]
        return {"file": files, "line": pd.array([None] * len(rows), dtype="Int64")}
    names = pd.Categorical.from_codes(all_rows.table_of(rows), [table.name for table in all_rows.tables])
    lines = np.concatenate([table.lines for table in all_rows.tables])
    return {"file": names, "line": lines[all_rows.line_of_row[rows]]}


def _with_uncertainties(results: Mapping[str, Uncertain], names: tuple[str, ...], valid: Mask) -> dict[str, Array]:
    columns = {}
    for name in (name for name in names if name in results):
        shown = valid & np.isfinite(results[name].value)
        if shown.any():
            columns[name] = np.where(shown, results[name].value, np.nan)
            columns[f"u_{name}"] = np.where(shown, np.sqrt(results[name].variance()), np.nan)
    return columns


def runs_table(stages: AnalysisRecord) -> pd.DataFrame:
    reduced, rows = stages.reduced, stages.readings.rows
    count = len(rows.names)
    columns = _with_uncertainties(stages.transferred.runs, (*RESULTS, *stages.method.results), reduced.valid)
    if "Cf_implied" in columns:
        laminar = stages.rig.shape.is_laminar_passage(columns["Re"])
        for prefix in ("", "u_"):
            implied = np.where(laminar, np.nan, columns.pop(f"{prefix}Cf_implied"))
            if not np.all(laminar):
                columns[prefix + ("Cf_implied" if "Cf" in reduced.runs else "Cf")] = implied
    for name in stages.rig.factors:
        columns[f"factor_{name}" if name in (*columns, *_MARKS, *UNITS) else name] = reduced.values(key(name))
    if stages.baseline:
        columns |= _with_uncertainties(stages.baseline.runs, tuple(stages.baseline.runs), reduced.valid)
    if stages.stagnation:
        columns["stagnation_ratio"] = stages.stagnation.ratios
    if stages.fitted.divided:
        columns["curve"] = np.full(count, "", dtype=object)
        for curve in stages.fitted.curves:
            columns["curve"][curve.runs] = curve.name
    if stages.fitted.fits:
        columns["deviation_from_fit"] = stages.by_run(lambda fit: fit.deviations)
    if stages.reference:
        columns["deviation_from_reference"] = stages.reference.deviations
    reasons = np.full(count, "", dtype=object)
    reasons[list(rows.reasons)] = list(rows.reasons.values())
    marks = {"in_fit": stages.in_fit, "excluded": reasons, "warnings": _warnings(stages)}
    marks |= {"remarks": stages.readings.remarks} if stages.readings.remarks else {}
    origin = {"data": "simulated"} if stages.simulated else {}
    return pd.DataFrame(
        {"run": rows.names, **_places(stages, rows.first_row), **columns, **marks, **origin}, copy=False
    )


def _warnings(stages: AnalysisRecord) -> Array:
    """The codes of the warnings that name each run."""
    names = stages.reduced.names
    codes = np.full(len(names), "", dtype=object)
    runs_by_code: dict[str, list[str]] = {}
    for finding in stages.findings:
        if finding.severity == "warning" and finding.runs:
            runs_by_code.setdefault(finding.code, []).extend(finding.runs)
    for code, runs in runs_by_code.items():
        named = np.fromiter(map(set(runs).__contains__, names), bool, len(names))
        codes[named] = np.where(codes[named] == "", code, codes[named] + f" {code}")
    return codes


def local_table(stages: AnalysisRecord) -> pd.DataFrame | None:
    """Along a heated wall Re and Nu are based on the position. Any other scan keeps the shape's length for them, and on
    a plate adds Re_x, Nu_x and Sh_x."""
    reduced, rows = stages.reduced, stages.readings.rows
    if (scan := reduced.scan) is None:
        return None
    if not scan.local:
        return _points_table(stages, {scan.coordinate: scan.position} | _fitted_temperatures(reduced.calculation))
    points, heat = dict(stages.transferred.points), reduced.mode is HEAT and scan.coordinate == "position"
    groups = [name for name in ("Re", "Nu", "Sh") if name in points]
    if groups and (heat or stages.rig.shape.leading_edge):
        names = {name: name if heat else f"{name}_x" for name in groups}
        points |= propagate(
            lambda x: {new: x[old] * x["position"] / x["characteristic_length"] for old, new in names.items()},
            points,
            totals=names.values(),
        )
    points |= {"depth": points["net_depth"]} if "net_depth" in points else {}
    valid = reduced.valid[rows.run_of_row] & scan.counted
    columns = {scan.coordinate: scan.position} | ({} if scan.span is None else {"span_position": scan.span})
    columns |= _with_uncertainties(points, ("depth", "Re", "Re_x", "Cf", "h", "h_m", "Nu", "Nu_x", "Sh", "Sh_x"), valid)
    if stages.reference and stages.reference.local is not None:
        columns[f"{reduced.mode.number}{'_x' if f'{reduced.mode.number}_x' in points else ''}_reference"] = np.where(
            valid, stages.reference.local, np.nan
        )
    if stages.stagnation:
        on_position = scan.position / points["characteristic_length"].value if heat else 1
        columns[f"{reduced.mode.number}_reference"] = stages.stagnation.local * on_position
    columns |= {"area_weight": scan.weights} | ({} if scan.counted.all() else {"rim": ~scan.counted})
    return _points_table(stages, columns)


def _fitted_temperatures(work: Calculation) -> dict[str, Array]:
    return {"temperature": work.inputs["surface_temperature"], "fitted_temperature": work["fitted_temperature"]}


def _points_table(stages: AnalysisRecord, columns: Mapping[str, Array]) -> pd.DataFrame:
    rows = stages.readings.rows
    run = pd.Categorical.from_codes(rows.run_of_row, rows.names)
    origin = {"data": "simulated"} if stages.simulated else {}
    return pd.DataFrame({"run": run, **_places(stages, np.arange(len(rows))), **columns, **origin}, copy=False)
