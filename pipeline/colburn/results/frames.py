"""The data frames of a result: one row for each run (runs.csv), and one for each point of a scan (local.csv)."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from colburn.base.arrays import Array, Index, Mask
from colburn.physics.transfer_modes import HEAT
from colburn.predict.prediction import RESULT_UNITS
from colburn.reduce.calculation import Calculation
from colburn.reduce.factors import factor_key
from colburn.reduce.scans import Scan
from colburn.results.record import AnalysisRecord
from colburn.uncertainty.propagation import Values, propagate
from colburn.uncertainty.quantity import Uncertain

# The columns of the runs table that do not hold a result.
_METADATA_COLUMNS = ("run", "file", "line", "curve", "in_fit", "excluded", "warnings", "remarks", "data")
_RUN_RESULTS = (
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
_POINT_RESULTS = ("depth", "Re", "Re_x", "Cf", "h", "h_m", "Nu", "Nu_x", "Sh", "Sh_x")


def runs_table(record: AnalysisRecord) -> pd.DataFrame:
    """Build the table that has one row for each run."""
    reduced, rows = record.reduced, record.readings.rows
    result_names = (*_RUN_RESULTS, *record.method.results)
    results = _value_and_uncertainty_columns(record.transferred.runs, result_names, reduced.valid)
    if "Cf_implied" in results:
        _finish_implied_friction_columns(record, results)
    for factor in record.rig.factors:
        header = factor
        if factor in (*results, *_METADATA_COLUMNS, *RESULT_UNITS):
            header = f"factor_{factor}"
        results[header] = reduced.values(factor_key(factor))
    columns = {
        "run": rows.names,
        **_file_and_line_columns(record, rows.first_row),
        **results,
        **_comparison_columns(record),
        **_status_columns(record),
    }
    return _data_frame(record, columns)


def _data_frame(record: AnalysisRecord, columns: dict[str, Array]) -> pd.DataFrame:
    """Make a data frame of these columns. Simulated data gets a last column that says so."""
    if record.simulated:
        columns = columns | {"data": "simulated"}
    return pd.DataFrame(columns, copy=False)


def _file_and_line_columns(record: AnalysisRecord, row_indices: Index) -> dict[str, Array]:
    """Return the file and the line from which each of these rows was read."""
    rows = record.readings.rows
    if not rows.tables:
        log_names = {run: log.name for run, log in record.readings.logs.items()}
        files = [log_names.get(run, "") for run in rows.run_of_row[row_indices].tolist()]
        return {"file": files, "line": pd.array([None] * len(row_indices), dtype="Int64")}
    table_names = pd.Categorical.from_codes(rows.sheet_of(row_indices), [table.name for table in rows.tables])
    lines = np.concatenate([table.lines for table in rows.tables])
    return {"file": table_names, "line": lines[rows.line_of_row[row_indices]]}


def _value_and_uncertainty_columns(
    results: Mapping[str, Uncertain], names: tuple[str, ...], valid: Mask
) -> dict[str, Array]:
    """Return the columns ``name`` and ``u_name`` for each named result that has a value in at least one valid row."""
    columns = {}
    for name in names:
        if name not in results:
            continue
        has_value = valid & np.isfinite(results[name].value)
        if has_value.any():
            columns[name] = np.where(has_value, results[name].value, np.nan)
            columns[f"u_{name}"] = np.where(has_value, np.sqrt(results[name].variance()), np.nan)
    return columns


def _finish_implied_friction_columns(record: AnalysisRecord, columns: dict[str, Array]) -> None:
    """Remove the Cf that the analogy implies from runs in a laminar passage, where the analogy does not apply.

    The column is named Cf_implied if friction was also measured, and otherwise Cf.
    """
    is_laminar = record.rig.shape.is_laminar_passage(columns["Re"])
    values, uncertainties = columns.pop("Cf_implied"), columns.pop("u_Cf_implied")
    if np.all(is_laminar):
        return
    header = "Cf_implied" if "Cf" in record.reduced.runs else "Cf"
    columns[header] = np.where(is_laminar, np.nan, values)
    columns[f"u_{header}"] = np.where(is_laminar, np.nan, uncertainties)


def _comparison_columns(record: AnalysisRecord) -> dict[str, Array]:
    """Return the columns that compare each run with the baseline, the stagnation line, its fit and the reference."""
    columns: dict[str, Array] = {}
    if record.baseline:
        ratios = record.baseline.run_ratios
        columns |= _value_and_uncertainty_columns(ratios, tuple(ratios), record.reduced.valid)
    if record.stagnation:
        columns["stagnation_ratio"] = record.stagnation.ratios
    if record.fitted.is_divided:
        columns["curve"] = np.full(len(record.readings.rows.names), "", dtype=object)
        for curve in record.fitted.curves:
            columns["curve"][curve.run_indices] = curve.name
    if record.fitted.fits:
        columns["deviation_from_fit"] = record.fit_values_by_run(lambda fit: fit.deviations)
    if record.reference:
        columns["deviation_from_reference"] = record.reference.deviations
    return columns


def _status_columns(record: AnalysisRecord) -> dict[str, Array]:
    """Return the columns that say whether each run was fitted, why it was excluded, and its warnings and remarks."""
    rows = record.readings.rows
    exclusion_reasons = np.full(len(rows.names), "", dtype=object)
    exclusion_reasons[list(rows.exclusion_reasons)] = list(rows.exclusion_reasons.values())
    columns = {"in_fit": record.in_fit, "excluded": exclusion_reasons, "warnings": _warning_codes(record)}
    if record.readings.remarks:
        columns["remarks"] = record.readings.remarks
    return columns


def _warning_codes(record: AnalysisRecord) -> Array:
    """Return, for each run, the codes of the warnings that name it, separated by spaces."""
    run_names = record.reduced.names
    runs_by_code: dict[str, set[str]] = {}
    for finding in record.findings:
        if finding.severity == "warning" and finding.runs:
            runs_by_code.setdefault(finding.code, set()).update(finding.runs)
    codes = np.full(len(run_names), "", dtype=object)
    for code, warned_runs in runs_by_code.items():
        is_warned = np.fromiter(map(warned_runs.__contains__, run_names), bool, len(run_names))
        codes[is_warned] = np.where(codes[is_warned] == "", code, codes[is_warned] + f" {code}")
    return codes


def local_table(record: AnalysisRecord) -> pd.DataFrame | None:
    """Build the table that has one row for each point of a scan, or return None if there is no scan."""
    scan, rows = record.reduced.scan, record.readings.rows
    if scan is None:
        return None
    if scan.has_local_coefficients:
        results = _local_result_columns(record, scan)
    else:
        results = _fitted_temperature_columns(record.reduced.calculation)
    columns = {
        "run": pd.Categorical.from_codes(rows.run_of_row, rows.names),
        **_file_and_line_columns(record, np.arange(len(rows))),
        scan.coordinate: scan.position,
        **results,
    }
    return _data_frame(record, columns)


def _fitted_temperature_columns(work: Calculation) -> dict[str, Array]:
    """Return the measured and the fitted temperature at each point along a fin."""
    return {"temperature": work.inputs["surface_temperature"], "fitted_temperature": work["fitted_temperature"]}


def _local_result_columns(record: AnalysisRecord, scan: Scan) -> dict[str, Array]:
    """Return the columns of a scan that gives a local coefficient at each point."""
    reduced = record.reduced
    number = reduced.mode.number
    is_along_heated_wall = reduced.mode is HEAT and scan.coordinate == "position"
    points = _point_results(record, is_along_heated_wall)
    valid = reduced.valid[record.readings.rows.run_of_row] & scan.in_mean

    columns: dict[str, Array] = {}
    if scan.span is not None:
        columns["span_position"] = scan.span
    columns |= _value_and_uncertainty_columns(points, _POINT_RESULTS, valid)
    if record.reference and record.reference.local is not None:
        compared_number = number
        if f"{number}_x" in points:
            compared_number = f"{number}_x"
        columns[f"{compared_number}_reference"] = np.where(valid, record.reference.local, np.nan)
    if record.stagnation:
        length_ratio: Array = 1
        if is_along_heated_wall:
            length_ratio = scan.position / points["characteristic_length"].value
        columns[f"{number}_reference"] = record.stagnation.local * length_ratio
    columns["area_weight"] = scan.weights
    if not scan.in_mean.all():
        columns["rim"] = ~scan.in_mean
    return columns


def _point_results(record: AnalysisRecord, is_along_heated_wall: bool) -> dict[str, Uncertain]:
    """Return the results at each point of a scan.

    Along a heated wall, Re, Nu and Sh are based on the position x. Any other scan keeps the characteristic length L
    for them, and on a plate it adds Re_x, Nu_x and Sh_x.
    """
    points = dict(record.transferred.points)
    numbers = [name for name in ("Re", "Nu", "Sh") if name in points]
    if numbers and is_along_heated_wall:
        points |= _based_on_position(points, numbers, suffix="")
    elif numbers and record.rig.shape.leading_edge:
        points |= _based_on_position(points, numbers, suffix="_x")
    if "net_depth" in points:
        points["depth"] = points["net_depth"]
    return points


def _based_on_position(points: Mapping[str, Uncertain], numbers: Sequence[str], suffix: str) -> dict[str, Uncertain]:
    """Convert dimensionless numbers from the characteristic length to the position, as in Nu_x = Nu x/L."""

    def model(values: Values) -> Values:
        return {name + suffix: values[name] * values["position"] / values["characteristic_length"] for name in numbers}

    return propagate(model, points, combined_only=[name + suffix for name in numbers])


def readings_table(record: AnalysisRecord) -> pd.DataFrame:
    """Build the table of the readings that passed the schema, with one column for each input."""
    readings = record.readings
    columns = {name: reading.value_by_row(len(readings.rows)) for name, reading in readings.inputs.items()}
    return pd.DataFrame(columns)[readings.passed_schema]
