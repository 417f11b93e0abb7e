"""The data frames of a result: one row for each run (runs.csv), and one for each point of a scan (local.csv)."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from colburn.base.arrays import Array, Index
from colburn.base.quantities import QUANTITIES
from colburn.results.record import AnalysisRecord
from colburn.results.result_table import ResultTable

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
# In the released format of runs.csv, a factor with one of these names has a prefix even if there is no such result.
_RESULTS_WITH_A_UNIT = (
    *("h", "h_m", "UA", "U", "duty", "hot_duty", "cold_duty", "base_excess", "wall_shear", "drag", "pressure_drop"),
    *("heat_flux", "heat_rate", "mass_flux", "mass_rate", "molar_flux", "molar_rate"),
)


def runs_table(record: AnalysisRecord) -> ResultTable:
    """Build the table that has one row for each run."""
    runs = record.runs
    table = ResultTable({"run": runs.names, **_file_and_line_columns(record, record.readings.first_row)})
    for quantity in (*(QUANTITIES[name] for name in _RUN_RESULTS), *record.method.results):
        if quantity.name in runs.results:
            table.add_with_uncertainty(quantity, runs.results[quantity.name], runs.valid)
    if "Cf_implied" in runs.results:  # its column is named Cf, unless friction was also measured
        name = "Cf_implied" if "Cf" in runs.measured else "Cf"
        table.add_with_uncertainty(QUANTITIES[name], runs.results["Cf_implied"], runs.valid)

    ratios = ResultTable()
    if record.baseline:
        for name, ratio in record.baseline.run_ratios.items():
            ratios.add_with_uncertainty(QUANTITIES[name], ratio, runs.valid)
    reserved = {*table.columns, *ratios.columns, *_OTHER_COLUMNS}
    for factor, header in factor_headers(runs.factors, reserved).items():
        table.columns[header] = runs.factors[factor]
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


def stored_factor_headers(factors: Collection[str], headers: Collection[str]) -> dict[str, str]:
    """Return the factor in each of those columns of a runs.csv that hold one."""
    prefixed = [factor for factor, header in factor_headers(factors, factors).items() if header in headers]
    return {header: factor for factor, header in factor_headers(factors, prefixed).items()}


def _marked_if_simulated(record: AnalysisRecord, table: ResultTable) -> ResultTable:
    """Give a table of simulated data a last column that says so."""
    if record.simulated:
        table.columns["data"] = "simulated"
    return table


def _file_and_line_columns(record: AnalysisRecord, rows: Index | slice) -> dict[str, Array]:
    """Return the file and the line from which each of these rows was read."""
    readings = record.readings
    if readings.line_of_row is None:
        log_names = {run: log.name for run, log in readings.logs.items()}
        files = [log_names.get(run, "") for run in readings.run_of_row[rows].tolist()]
        return {"file": files, "line": pd.array([None] * len(files), dtype="Int64")}
    sheet_names = pd.Categorical.from_codes(readings.sheet_of_row[rows], [sheet.name for sheet in readings.sheets])
    return {"file": sheet_names, "line": readings.line_of_row[rows]}


def curve_of_each_run(record: AnalysisRecord) -> Array:
    """Return the name of the curve to which each run belongs, or "" if it belongs to none."""
    names = np.full(len(record.runs.names), "", dtype=object)
    for curve in record.curves:
        names[curve.run_indices] = curve.name
    return names


def _comparison_columns(record: AnalysisRecord) -> dict[str, Array]:
    """Return the columns that compare each run with the stagnation line, its fit and the reference."""
    columns: dict[str, Array] = {}
    if record.stagnation:
        columns["stagnation_ratio"] = record.stagnation.ratios
    if record.is_divided:
        columns["curve"] = curve_of_each_run(record)
    if record.fits:
        columns["deviation_from_fit"] = record.fit_values_by_run(lambda fit: fit.deviations)
    if record.reference:
        columns["deviation_from_reference"] = record.reference.deviations
    return columns


def _status_columns(record: AnalysisRecord) -> dict[str, Array]:
    """Return the columns that say whether each run was fitted, why it was excluded, and its warnings and remarks."""
    runs = record.runs
    exclusion_reasons = np.full(len(runs.names), "", dtype=object)
    exclusion_reasons[list(runs.exclusion_reasons)] = list(runs.exclusion_reasons.values())
    columns = {"in_fit": runs.in_fit, "excluded": exclusion_reasons, "warnings": _warning_codes(record)}
    if runs.remarks:
        columns["remarks"] = runs.remarks
    return columns


def _warning_codes(record: AnalysisRecord) -> Array:
    """Return, for each run, the codes of the warnings that name it, separated by spaces."""
    run_names = record.runs.names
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
    if record.scan is None:
        return None
    run_names = pd.Categorical.from_codes(record.readings.run_of_row, record.runs.names)
    columns = {"run": run_names, **_file_and_line_columns(record, slice(None)), **record.scan.table.columns}
    return _marked_if_simulated(record, ResultTable(columns, record.scan.table.quantities))


def readings_table(record: AnalysisRecord) -> pd.DataFrame:
    """Build the table of the readings that passed the schema, with one column for each input."""
    columns = {name: reading.values for name, reading in record.readings.inputs.items()}
    return pd.DataFrame(columns)[record.readings.passed_schema].copy()
