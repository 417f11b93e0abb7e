"""What the record keeps of the readings: each input, the start of each sheet, and where each row came from."""

from dataclasses import dataclass

import numpy as np

from colburn.base.arrays import Array, Index, Mask
from colburn.base.units import Unit
from colburn.campaign.keys import InputEntry
from colburn.ingest.input_reading import Reading
from colburn.ingest.log_channels import Log
from colburn.ingest.readings import Readings
from colburn.ingest.requirements import Input
from colburn.ingest.run_names import sheet_name
from colburn.sheets.conversion import holds_times
from colburn.sheets.table import Column

MAX_RECORDED_LINES = 60  # of all the sheets together, which are kept as they were written


@dataclass(frozen=True, eq=False, kw_only=True)
class RecordedInput:
    """One input or helper, and how it was read."""

    name: str
    spec: Input | None  # None for a helper or a factor
    entry: InputEntry  # what the campaign says about it
    values: Array  # for each row, in SI
    first_value: float  # that of the first row, or the first sample of a time series
    si_unit: str
    unit: Unit  # in which it was written
    source_description: str
    column_labels: list[str]  # of all the sheets
    cell_ranges: list[str]  # in the first sheet
    is_clock_time: bool
    has_measured_scatter: bool  # it is the mean of a log or of repeated readings


@dataclass(frozen=True, kw_only=True)
class RecordedColumn:
    """The first cells of a column that was used, as they were written."""

    label: str
    unit: str  # in which it was read; empty for clock times
    texts: list[str]


@dataclass(frozen=True, kw_only=True)
class RecordedSheet:
    """One sheet, with its first lines."""

    name: str  # the file, with its worksheet or cell range
    short_name: str
    description: str  # of how it was read
    line_count: int
    runs_in_columns: bool
    first_lines: list[int]  # the number of each recorded line
    first_runs: list[str]  # the name of its run
    columns: list[RecordedColumn]


@dataclass(frozen=True, eq=False, kw_only=True)
class RecordedReadings:
    """The readings of a campaign. A row is one run, or one point of a scan."""

    inputs: dict[str, RecordedInput]
    passed_schema: Mask  # of the rows
    sheets: list[RecordedSheet]
    logs: dict[int, Log]  # by run
    from_files: bool  # false for a data frame, or for constants alone
    run_of_row: Index
    first_row: Index  # of each run
    sheet_of_row: Index
    line_of_row: Index | None  # the number of the line in its sheet; None if there are no sheets


def record_readings(readings: Readings) -> RecordedReadings:
    """Return the readings as plain data, without the tables from which they were read."""
    rows = readings.rows
    line_of_row = None
    if rows.tables:
        line_of_row = np.concatenate([table.lines for table in rows.tables])[rows.line_of_row]
    return RecordedReadings(
        inputs={name: _record_input(reading, readings) for name, reading in readings.inputs.items()},
        passed_schema=readings.passed_schema,
        sheets=[_record_sheet(sheet, readings) for sheet in range(len(rows.tables))],
        logs=readings.logs,
        from_files=bool(readings.files),
        run_of_row=rows.run_of_row,
        first_row=rows.first_row,
        sheet_of_row=rows.sheet_of_row,
        line_of_row=line_of_row,
    )


def _record_input(reading: Reading, readings: Readings) -> RecordedInput:
    cell_ranges = []
    if reading.columns:
        cell_ranges = [readings.rows.tables[0].column_range(column) for column in reading.columns[0]]
    return RecordedInput(
        name=reading.name,
        spec=reading.spec,
        entry=reading.entry,
        values=reading.value_by_row(len(readings.rows)),
        first_value=float(np.asarray(reading.quantity.value).flat[0]),
        si_unit=reading.si_unit,
        unit=reading.unit,
        source_description=reading.source_description,
        column_labels=list(dict.fromkeys(column.label for columns in reading.columns for column in columns)),
        cell_ranges=cell_ranges,
        is_clock_time=bool(reading.times),
        has_measured_scatter=reading.u_mean is not None,
    )


def _record_sheet(sheet: int, readings: Readings) -> RecordedSheet:
    rows = readings.rows
    table, start = rows.tables[sheet], rows.sheet_starts[sheet]
    count = int(np.clip(MAX_RECORDED_LINES - start, 0, len(table)))
    unit_by_column: dict[Column, str] = {}
    for reading in readings.inputs.values():
        if count and reading.columns:
            unit_by_column |= dict.fromkeys(reading.columns[sheet], reading.units[sheet].text)
    columns = []
    for column in sorted(unit_by_column, key=lambda column: column.number):
        unit = "" if holds_times(column) else unit_by_column[column]
        columns.append(RecordedColumn(label=column.label, unit=unit, texts=column.first_texts(count)))
    return RecordedSheet(
        name=table.name,
        short_name=sheet_name(table),
        description=table.description,
        line_count=len(table),
        runs_in_columns=table.runs_in_columns,
        first_lines=table.lines[:count].tolist(),
        first_runs=[rows.names[run] for run in rows.run_of_line[start : start + count]],
        columns=columns,
    )
