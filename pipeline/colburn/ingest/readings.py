"""The ingest stage: find the files, read the inputs and validate them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
import pandera.pandas as pa

from colburn.base.arrays import Array, Mask
from colburn.base.errors import InputError, Problem
from colburn.base.files import relative_path
from colburn.base.findings import Finding
from colburn.campaign.formula import parse_formula
from colburn.campaign.keys import Campaign
from colburn.ingest import log_files, run_names, sanity_checks
from colburn.ingest.duplicate_runs import check_duplicate_runs
from colburn.ingest.exclusions import apply_exclusions, findings_on_sheets
from colburn.ingest.fill import fill_empty_cells
from colburn.ingest.input_plan import InputPlan
from colburn.ingest.input_reading import Reading
from colburn.ingest.input_selection import read_and_plan
from colburn.ingest.input_values import InputReader
from colburn.ingest.log_channels import Log
from colburn.ingest.name_clashes import factor_name_problem
from colburn.ingest.requirements import InputRequest
from colburn.ingest.rows import Cause, Rows
from colburn.ingest.scan_points import is_scan_coordinate
from colburn.ingest.schema import schema_of_method, schema_of_plan
from colburn.ingest.sheet_files import check_unmatched_files, read_sheets
from colburn.ingest.stable_names import StableNames
from colburn.ingest.validation import refuse_input, validate
from colburn.sheets.table import Table, table_from_frame
from colburn.uncertainty.quantity import Uncertain


@dataclass(eq=False, kw_only=True)
class Readings:
    """All of a campaign's inputs in SI: the result of the ingest stage.

    Problems in single rows are kept in ``rows.problems``, so that the next stage can add its own before all are
    raised together.
    """

    rows: Rows
    inputs: dict[str, Reading]  # including the helpers
    passed_schema: Mask  # of the rows; only a row of an excluded run can fail without a refusal
    clash_problems: list[Problem]  # on each column with two meanings; they may explain a refusal
    method_inputs: list[str]  # the inputs that are passed to the method
    # The temperature of each standard flow, as "<flow>_standard_temperature".
    standard_temperatures: dict[str, Uncertain]
    logs: dict[int, Log]  # by run
    remarks: list[str] | None  # one for each run
    groups: list[str] | None  # one for each run
    simulated: bool
    ambiguous_factors: list[str] = field(default_factory=list)  # listed, and also inputs that may not have been meant
    findings: list[Finding] = field(default_factory=list)

    @property
    def files(self) -> dict[str, str]:
        """Return the SHA-256 of each file that was read, by its path relative to the campaign file."""
        sources: list[Table | Log] = [*self.rows.tables, *self.logs.values()]
        return {source.file: source.sha256 for source in sources if source.sha256} | self.rows.unusable_logs

    def raise_problems(self) -> None:
        """Raise InputError if any row has been refused."""
        if self.rows.problems:
            raise InputError(self.clash_problems + self.rows.problems)

    def refuse(self, failing: Mask, names: Sequence[str], cause: Cause) -> None:
        """Refuse the failing rows that are not refused yet, and point to those of the named inputs that are in use."""
        readings = [self.inputs[name] for name in names if name in self.inputs]
        rows = np.flatnonzero(failing & ~self.rows.unusable)
        if readings:
            refuse_input(self.rows, readings, rows, cause)
        else:
            self.rows.refuse(rows, cause)

    def inputs_over_window(self, run: int) -> dict[str, Array]:
        """Return each of the method's inputs over the window of a run's log.

        An input that is a channel, or is computed from one, is a time series. Any other is a single value.
        """
        log = self.logs[run]
        values: dict[str, Array] = {}
        for name, reading in self.inputs.items():
            formula = parse_formula(reading.entry.formula) if reading.entry.formula else None
            if name in log.traces and not reading.entry.at:
                values[name] = log.traces[name].values[log.window].copy()
                if reading.unit.basis:  # the offset of a gauge pressure is the atmospheric pressure
                    values[name] += reading.unit.offset
            elif formula and any(np.ndim(values[operand]) for operand in formula.names):
                values[name] = reading.unit.to_si(formula(values))
            else:
                values[name] = self._value_in_run(reading.quantity, run)
        standard_temperatures = {
            name: self._value_in_run(quantity, run) for name, quantity in self.standard_temperatures.items()
        }
        return {name: values[name] for name in self.method_inputs} | standard_temperatures

    def _value_in_run(self, quantity: Uncertain, run: int) -> Array:
        return np.broadcast_to(quantity.value, len(self.rows))[self.rows.first_row[run]]

    def format_value(self, name: str, row: int) -> str:
        """Format an input's value in one row, in the user's unit. A time series is represented by its mean."""
        reading = self.inputs[name]
        unit, values = reading.unit_at(self.rows, row), reading.quantity.value
        if np.ndim(values) == 2:
            return unit.format_value(np.nanmean(values[:, row]))
        return unit.format_value(np.broadcast_to(values, len(self.rows))[row])


def ingest(campaign: Campaign, folder: Path, request: InputRequest, frame: pd.DataFrame | None) -> Readings:
    """Read and validate the inputs that a method requests, from the campaign's files or from a data frame."""
    tables, plan = _tables_and_plan(campaign, folder, request, frame)
    try:
        rows = _make_rows(campaign, folder, plan, tables)
        findings = fill_empty_cells(campaign.sheet.fill or (), plan, rows)
        findings += apply_exclusions(rows, campaign.exclude, campaign.sheet.run)
    except InputError as error:
        raise InputError([*plan.problems, *error.problems]) from None
    rows.problems = plan.problems + rows.problems

    logs = log_files.read_logs(campaign, folder, plan, rows, request)
    reader = InputReader(
        plan=plan,
        rows=rows,
        logs=logs,
        keeps_time_series=any(plan.specs[name].series for name in plan.method_inputs),
        date_order=campaign.sheet.date_order,
    )
    inputs = reader.read_all()
    _refuse_inputs_that_need_a_log(inputs, plan, rows)
    passed_schema = validate(inputs, plan, request, rows)
    rows.problems = _explain_factor_names(rows.problems, plan, request) + rows.problems
    clash_problems = [clash.refused_input_problem() for clash in plan.clashes]
    if plan.problems or not inputs.keys() >= {*plan.method_inputs, *request.factors}:
        raise InputError(clash_problems + rows.problems)

    findings += findings_on_sheets(rows)
    if frame is None:
        files_read = [table.file for table in tables] + [log.file for log in logs.values()]
        findings += check_unmatched_files(campaign, folder, files_read)
    findings += plan.findings
    findings += reader.findings
    findings += log_files.check_logs(logs, rows, inputs, request)
    findings += check_duplicate_runs(inputs, rows)
    findings += sanity_checks.check_unusual_values(inputs, plan, request.fluid)
    findings += sanity_checks.check_factors_dimensionless(inputs, plan, request.factors)
    findings += sanity_checks.check_missing_uncertainties(campaign, plan, inputs)
    groups, group_findings = run_names.read_groups(rows, campaign)
    findings += group_findings
    has_simulated_file = any(table.simulated for table in tables) or any(log.simulated for log in logs.values())
    return Readings(
        rows=rows,
        inputs=inputs,
        passed_schema=passed_schema,
        clash_problems=clash_problems,
        method_inputs=plan.method_inputs,
        ambiguous_factors=plan.ambiguous_factors,
        standard_temperatures=reader.standard_temperatures,
        logs=logs,
        remarks=run_names.read_remarks(rows),
        groups=groups,
        simulated=campaign.simulated or has_simulated_file,
        findings=findings,
    )


def campaign_schema(
    campaign: Campaign, folder: Path, request: InputRequest, frame: pd.DataFrame | None
) -> pa.DataFrameSchema:
    """Return the schema that ``ingest`` applies. The headers of the sheets select its inputs."""
    tables, plan = _tables_and_plan(campaign, folder, request, frame)
    if plan.problems and tables:
        raise InputError(plan.problems)
    if plan.problems:  # the readings are still to come as a data frame, so it is not known which inputs will be used
        constants = [name for name, entry in campaign.inputs.items() if entry.value is not None]
        schema = schema_of_method(request, constants)
    else:
        schema = schema_of_plan(plan, request)
    schema.coerce = True  # unlike the reader, a user may have columns of whole numbers
    return schema


def _tables_and_plan(
    campaign: Campaign, folder: Path, request: InputRequest, frame: pd.DataFrame | None
) -> tuple[list[Table], InputPlan]:
    if frame is not None:
        return read_and_plan(request, campaign, lambda headers: [table_from_frame(frame)])
    return read_and_plan(request, campaign, lambda headers: read_sheets(campaign, folder, request, headers))


def _explain_factor_names(problems: list[Problem], plan: InputPlan, request: InputRequest) -> list[Problem]:
    """Return a problem for each factor that has the name of an input, and whose values have been refused."""
    refused_columns = {problem.column for problem in problems}
    refused_keys = {problem.key[:2] for problem in problems}
    explained = {clash.spec.name for clash in plan.clashes}
    explanations = []
    for name in request.factors:
        labels = {column.label for columns in plan.columns.get(name, []) for column in columns}
        is_refused = labels & refused_columns or ("inputs", name) in refused_keys
        if name in plan.specs and name not in explained and is_refused:
            explanations.append(factor_name_problem(plan.specs[name]))
    return explanations


def _refuse_inputs_that_need_a_log(inputs: dict[str, Reading], plan: InputPlan, rows: Rows) -> None:
    """Refuse, and remove from ``inputs``, each input that must be a time series but does not come from a log."""
    for name in plan.method_inputs:
        spec = plan.specs[name]
        if (spec.series or spec.uses_decrease) and name in inputs and not plan.is_logged(name):
            rows.problems.append(Problem('it must come from a log, as { channel = "..." }.', key=("inputs", name)))
            del inputs[name]


def _make_rows(campaign: Campaign, folder: Path, plan: InputPlan, tables: list[Table]) -> Rows:
    """Return the campaign's rows and runs. With no sheet there is one run, or one run for each log."""
    points_per_line = max((len(entry.at) for entry in plan.entries.values() if entry.at), default=1)
    if not tables:
        logs = [("", "")]
        if campaign.log and campaign.log.patterns:
            files = log_files.find_logs(folder, campaign.log.patterns)
            logs = [(relative_path(file.path, folder), file.worksheet_or_range) for file in files]
        runs = np.arange(len(logs))
        return Rows(
            tables=[],
            names=[str(run + 1) for run in runs],
            stable_names=StableNames(sheets=logs, sheet_of_run=runs, own_names=["1"] * len(logs)),
            is_numbered=np.ones(len(logs), dtype=bool),
            run_of_line=runs,
            is_scan=points_per_line > 1,
            points_per_line=points_per_line,
        )
    coordinates = {name for name in plan.method_inputs if is_scan_coordinate(plan.specs[name])}
    given_by_at = {name for name, entry in plan.entries.items() if entry.at}
    return run_names.identify_runs(
        tables,
        campaign,
        input_columns=plan.used_columns(),
        lines_are_points=bool(coordinates - given_by_at),
        points_per_line=points_per_line,
    )
