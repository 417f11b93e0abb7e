"""The ingest stage: find the files, read the inputs, validate them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from colburn.base.arrays import Array, Mask
from colburn.base.errors import InputError, Problem
from colburn.base.files import Place
from colburn.base.findings import Finding
from colburn.campaign.formula import parse_formula
from colburn.campaign.keys import Campaign
from colburn.ingest import log_files, run_names, sanity_checks
from colburn.ingest.column_matching import headers_sought
from colburn.ingest.input_plan import Plan, make_plan
from colburn.ingest.input_reading import Reading
from colburn.ingest.input_values import Gatherer
from colburn.ingest.log_channels import Log, merged_findings
from colburn.ingest.requirements import InputRequest
from colburn.ingest.rows import Rows
from colburn.ingest.scan_points import with_places
from colburn.ingest.schema import refuse_input, validate
from colburn.sheets.headers import RUN_NAMES
from colburn.sheets.reader import read_table
from colburn.sheets.table import Table, table_from_frame
from colburn.uncertainty.quantity import Uncertain


@dataclass(eq=False, kw_only=True)
class Readings:
    """``chosen`` names the inputs that go to the method. Faults in single rows wait in ``rows.problems``, so
    that the next stage can add its own before they are all raised together."""

    rows: Rows
    inputs: dict[str, Reading]
    chosen: list[str]
    standard: dict[str, Uncertain]  # the temperature of each standard flow, named after it
    logs: dict[int, Log]
    remarks: list[str] | None  # on each run
    groups: list[str] | None  # of each run
    simulated: bool
    findings: list[Finding] = field(default_factory=list)

    @property
    def files(self) -> dict[str, str]:
        """The SHA-256 of each file read, by its path from the campaign file."""
        read: list[Table | Log] = [*self.rows.tables, *self.logs.values()]
        return {file.file: file.sha256 for file in read if file.sha256}

    def refuse(self, failing: Mask, names: Sequence[str], cause: Callable[[int], str]) -> None:
        """Refuse the rows that are not refused yet, on account of those of these inputs that are in use."""
        blamed = [self.inputs[name] for name in names if name in self.inputs]
        rows = np.flatnonzero(failing & ~self.rows.unusable)
        if blamed:
            refuse_input(self.rows, blamed, rows, cause)
        else:
            self.rows.refuse(rows, cause)

    def history(self, run: int) -> dict[str, Array]:
        """Each input through the window of a run's log: a series if it is a channel or follows from one."""
        log, values = self.logs[run], dict[str, Array]()
        for name, reading in self.inputs.items():
            formula = parse_formula(reading.entry.formula) if reading.entry.formula else None
            if name in log.traces and not reading.entry.at:
                room = reading.unit.offset if reading.unit.basis else 0.0
                values[name] = log.traces[name].values[log.window] + room
            elif formula and any(np.ndim(values[other]) for other in formula.names):
                values[name] = reading.unit.to_si(formula(values))
            else:
                values[name] = np.broadcast_to(reading.quantity.value, len(self.rows))[self.rows.first_row[run]]
        standard = {
            name: np.broadcast_to(x.value, len(self.rows))[self.rows.first_row[run]]
            for name, x in self.standard.items()
        }
        return {name: values[name] for name in self.chosen} | standard

    def shown(self, name: str, row: int) -> str:
        """A reading in the user's unit."""
        reading = self.inputs[name]
        values = reading.quantity.value
        value = np.nanmean(values[:, row]) if np.ndim(values) == 2 else np.broadcast_to(values, len(self.rows))[row]
        return reading.unit_at(self.rows, row).show(value)


def ingest(campaign: Campaign, folder: Path, request: InputRequest, frame: pd.DataFrame | None) -> Readings:
    tables = [table_from_frame(frame)] if frame is not None else _sheets(campaign, folder, request)
    plan = make_plan(request, with_places(campaign.inputs, request.inputs, tables), tables)
    try:
        rows = _rows(campaign, folder, plan, tables)
        about_names = run_names.exclude(rows, campaign.exclude, campaign.sheet.run)
    except InputError as error:
        raise InputError([*plan.problems, *error.problems]) from None
    rows.problems[:0] = plan.problems
    logs = log_files.read_logs(campaign, folder, plan, rows, request)
    series = any(plan.known[name].series for name in plan.chosen)
    gatherer = Gatherer(plan=plan, rows=rows, logs=logs, series=series, date_order=campaign.sheet.date_order)
    inputs = gatherer.gather()
    for name in (name for name in plan.chosen if name in inputs and not plan.is_logged(name)):
        if plan.known[name].series or plan.known[name].uses_decrease:
            rows.problems.append(Problem(f'[inputs] {name}: it must come from a log, as {{ channel = "..." }}.'))
            del inputs[name]
    validate(inputs, request.relations, rows, request.fluid)
    if plan.problems or not inputs.keys() >= {*plan.chosen, *request.helpers}:
        raise InputError(rows.problems)
    findings = [
        *about_names,
        *(finding for table in tables for finding in table.findings),
        *plan.findings,
        *gatherer.findings,
        *merged_findings({rows.names[run]: log for run, log in logs.items() if run not in rows.reasons}),
        *log_files.doubtful_logs(logs, rows, inputs.get("duration") if request.cumulative else None),
        *sanity_checks.duplicate_runs(inputs, rows),
        *sanity_checks.unusual_values(inputs, plan, request.fluid),
        *sanity_checks.dimensional_factors(inputs, plan, request.helpers),
        *sanity_checks.missing_uncertainties(campaign, plan, inputs),
    ]
    return Readings(
        rows=rows,
        inputs=inputs,
        chosen=plan.chosen,
        standard=gatherer.standard,
        logs=logs,
        remarks=run_names.remarks(rows),
        groups=run_names.groups(rows, campaign.fit.group),
        simulated=campaign.simulated or any(t.simulated for t in tables) or any(log.simulated for log in logs.values()),
        findings=findings,
    )


def _rows(campaign: Campaign, folder: Path, plan: Plan, tables: list[Table]) -> Rows:
    """With no sheet there is one run, or one for each log."""
    points = max((len(entry.at) for entry in plan.entries.values() if entry.at), default=1)
    if not tables:
        file = campaign.log and campaign.log.file
        count = len(log_files.matching(folder, file, "[log] file")) if isinstance(file, str) else 1
        names = [str(run + 1) for run in range(count)]
        return Rows(tables=[], names=names, run_of_line=np.arange(count), scanned=points > 1, points=points)
    axes = [name for name in plan.chosen if plan.known[name].coordinate or name == "span_position"]
    return run_names.name_rows(
        tables,
        campaign.sheet,
        taken=[column for sheets in plan.columns.values() for columns in sheets for column in columns],
        scanned=any(not (name in plan.entries and plan.entries[name].at) for name in axes),
        points=points,
        apart=campaign.fit.group is not None,
    )


def _sheets(campaign: Campaign, folder: Path, request: InputRequest) -> list[Table]:
    names = [*headers_sought(campaign.inputs, request.inputs), *RUN_NAMES, *log_files.log_columns(campaign.log)]
    names += [name for name in (campaign.sheet.run, campaign.fit.group, *request.helpers) if isinstance(name, str)]
    tables: dict[Place, Table] = {}
    problems = []
    for pattern in campaign.data or ():
        try:
            places = log_files.matching(folder, pattern, "data")
        except InputError as error:
            problems += error.problems
            continue
        for place in places:
            try:
                if (key := Place(place.path.resolve(), place.part)) not in tables:
                    tables[key] = read_table(place, campaign.sheet.options, names, folder)
            except InputError as error:
                problems += error.problems
    originals: dict[tuple[str, str], Table] = {}
    for place, table in tables.items():
        if (original := originals.setdefault((table.sha256, place.part), table)) is not table:
            cause = f"this is a duplicate of {original.label}, so its runs would count twice. Take one out of data."
            problems.append(Problem(cause, table.label))
    if problems:
        raise InputError(problems)
    return list(tables.values())
