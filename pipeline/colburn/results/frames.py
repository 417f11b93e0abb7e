"""The data frames of a result: one row for each run (runs.csv), and one for each point of a scan (local.csv)."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd

from colburn.base.arrays import Array, Index
from colburn.base.quantities import QUANTITIES
from colburn.physics.transfer_modes import HEAT
from colburn.reduce.factors import factor_key
from colburn.reduce.scans import Scan
from colburn.results.record import AnalysisRecord
from colburn.results.result_table import ResultTable
from colburn.uncertainty.propagation import Values, propagate
from colburn.uncertainty.quantity import Uncertain

# The columns of the runs table that hold no result, and that a campaign may or may not have.
_OTHER_COLUMNS = (
    *("run", "file", "line", "curve", "in_fit", "excluded", "warnings", "remarks", "data"),
    *("stagnation_ratio", "deviation_from_fit", "deviation_from_reference"),
)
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
)
# A factor with one of these names always gets a prefix, so that its column is not taken for that result.
_RESULTS_WITH_A_UNIT = (
    *("h", "h_m", "UA", "U", "duty", "hot_duty", "cold_duty", "base_excess", "wall_shear", "drag", "pressure_drop"),
    *("heat_flux", "heat_rate", "mass_flux", "mass_rate", "molar_flux", "molar_rate"),
)
_POINT_RESULTS = ("depth", "Re", "Re_x", "Cf", "h", "h_m", "Nu", "Nu_x", "Sh", "Sh_x")


def runs_table(record: AnalysisRecord) -> ResultTable:
    """Build the table that has one row for each run."""
    reduced, rows = record.reduced, record.readings.rows
    table = ResultTable({"run": rows.names, **_file_and_line_columns(record, rows.first_row)})
    results = record.transferred.runs
    for quantity in (*(QUANTITIES[name] for name in _RUN_RESULTS), *record.method.results):
        if quantity.name in results:
            table.add_with_uncertainty(quantity, results[quantity.name], reduced.valid)
    if "Cf_implied" in results:
        is_valid = reduced.valid & ~record.rig.shape.is_laminar_passage(reduced.values("Re"))
        name = "Cf_implied" if "Cf" in reduced.runs else "Cf"
        table.add_with_uncertainty(QUANTITIES[name], results["Cf_implied"], is_valid)

    ratios = ResultTable()
    if record.baseline:
        for name, ratio in record.baseline.run_ratios.items():
            ratios.add_with_uncertainty(QUANTITIES[name], ratio, reduced.valid)
    reserved = {*table.columns, *ratios.columns, *_OTHER_COLUMNS}
    for factor, header in factor_headers(record.rig.factors, reserved).items():
        table.columns[header] = reduced.values(factor_key(factor))
    table.columns |= ratios.columns | _comparison_columns(record) | _status_columns(record)
    table.quantities |= ratios.quantities
    return _marked_if_simulated(record, table)


def factor_headers(factors: Collection[str], reserved: Collection[str]) -> dict[str, str]:
    """Return the header of each factor's column: its name, or ``factor_`` and its name if Colburn uses that name.

    >>> factor_headers(["pitch", "h", "Pr"], reserved=["Re", "Pr"])
    {'pitch': 'pitch', 'h': 'factor_h', 'Pr': 'factor_Pr'}
    """
    headers: dict[str, str] = {}
    for factor in factors:
        header = factor
        if factor in reserved or factor in _RESULTS_WITH_A_UNIT:
            header = f"factor_{factor}"
            while header in factors or header in headers.values():
                header = f"factor_{header}"
        headers[factor] = header
    return headers


def _marked_if_simulated(record: AnalysisRecord, table: ResultTable) -> ResultTable:
    """Give a table of simulated data a last column that says so."""
    if record.simulated:
        table.columns["data"] = "simulated"
    return table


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


def _comparison_columns(record: AnalysisRecord) -> dict[str, Array]:
    """Return the columns that compare each run with the stagnation line, its fit and the reference."""
    columns: dict[str, Array] = {}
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


def local_table(record: AnalysisRecord) -> ResultTable | None:
    """Build the table that has one row for each point of a scan, or return None if there is no scan."""
    scan, rows = record.reduced.scan, record.readings.rows
    if scan is None:
        return None
    run_names = pd.Categorical.from_codes(rows.run_of_row, rows.names)
    table = ResultTable({"run": run_names, **_file_and_line_columns(record, np.arange(len(rows)))})
    table.add(QUANTITIES[scan.coordinate], scan.position)
    if profile := record.reduced.fitted_profile:
        table.add(QUANTITIES["temperature"], profile.measured)
        table.add(QUANTITIES["fitted_temperature"], profile.fitted)
    else:
        _add_local_results(table, record, scan)
    return _marked_if_simulated(record, table)


def _add_local_results(table: ResultTable, record: AnalysisRecord, scan: Scan) -> None:
    """Add the columns of a scan that gives a local coefficient at each point."""
    reduced = record.reduced
    number = reduced.mode.number
    is_along_heated_wall = reduced.mode is HEAT and scan.coordinate == "position"
    points = _point_results(record, is_along_heated_wall)
    valid = reduced.valid[record.readings.rows.run_of_row] & scan.in_mean

    if scan.span is not None:
        table.add(QUANTITIES["span_position"], scan.span)
    for name in _POINT_RESULTS:
        if name in points:
            table.add_with_uncertainty(QUANTITIES[name], points[name], valid)
    if record.reference and record.reference.local is not None:
        compared_number = number
        if f"{number}_x" in points:
            compared_number = f"{number}_x"
        table.columns[f"{compared_number}_reference"] = np.where(valid, record.reference.local, np.nan)
    if record.stagnation:
        length_ratio: Array = 1
        if is_along_heated_wall:
            length_ratio = scan.position / points["characteristic_length"].value
        table.columns[f"{number}_reference"] = record.stagnation.local * length_ratio
    table.columns["area_weight"] = scan.weights
    if not scan.in_mean.all():
        table.columns["rim"] = ~scan.in_mean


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
