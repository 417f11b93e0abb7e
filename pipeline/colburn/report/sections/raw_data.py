"""The chapter "Raw data": the sheets and logs as they were recorded, the remarks, and the excluded runs."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from colburn import plots
from colburn.plots.log_traces import MAX_HIGHLIGHTED_LOGS, PRIORITY_LOG_COUNT, log_unit
from colburn.report import rounding
from colburn.report.common_blocks import MAX_TABLE_ROWS, rows_to_show
from colburn.report.document import Block, Heading, Paragraph, Table, Verbatim
from colburn.report.figures import Figures
from colburn.report.run_tables import split_to_page_width
from colburn.results.priority import runs_by_priority
from colburn.results.record import AnalysisRecord
from colburn.results.recorded_readings import RecordedSheet
from colburn.sheets.grid import column_letters

_MAX_COLUMNS = 40
_MAX_COMMENT_LENGTH = 2_000  # characters


def chapter(record: AnalysisRecord, figures: Figures) -> Iterator[Block]:
    readings, runs = record.readings, record.runs
    if readings.sheets or readings.logs:
        yield Heading("Raw data")
    yield from _sheet_tables(record.readings.sheets)
    if readings.logs:
        yield from _log_table(record)
        yield from _log_figures(record, figures)
    remarks = [(run, text) for run, text in zip(runs.names, runs.remarks or (), strict=False) if text]
    yield from _comment_section("Remarks in the sheets", "Remark", remarks, "Remarks recorded with the readings.")
    reasons = [(runs.names[run], reason) for run, reason in sorted(runs.exclusion_reasons.items())]
    yield from _comment_section("Excluded runs", "Reason", reasons, "The excluded runs, with the reason for each.")


def _sheet_tables(sheets: list[RecordedSheet]) -> Iterator[Block]:
    """Yield a table for each sheet, until the limit on the number of rows is reached."""
    total = sum(sheet.line_count for sheet in sheets)
    limit = remaining = rows_to_show(total)
    for sheet in sheets:
        if remaining > 0 and sheet.columns:
            yield from _sheet_table(sheet, min(sheet.line_count, remaining))
        remaining -= sheet.line_count
    if limit < total:
        yield Paragraph(
            f'These are the first {limit} of {total:,} rows. The rest are in the files listed under "Provenance".',
            small=True,
        )


def _sheet_table(sheet: RecordedSheet, row_count: int) -> Iterator[Block]:
    """Yield the first rows of one sheet, with only the columns that were used."""
    columns = sheet.columns[:_MAX_COLUMNS]
    if sheet.runs_in_columns:
        header = ["Run", "Column"]
        positions = [column_letters(line) for line in sheet.first_lines]
    else:
        header = ["Run", "Line"]
        positions = [str(line) for line in sheet.first_lines]
    for column in columns:
        if column.unit in column.label:
            header.append(Verbatim(column.label))
        else:
            header.append(Verbatim(f"{column.label} [{column.unit}]"))

    body = []
    for i in range(row_count):
        cells = [sheet.first_runs[i], positions[i], *(column.texts[i] for column in columns)]
        body.append([Verbatim(cell) for cell in cells])
    yield from split_to_page_width(header, body, Verbatim(f"The readings in {sheet.name}."))


def _log_table(record: AnalysisRecord) -> Iterator[Block]:
    """Yield the time window that was used in each log, and the mean of each steady channel over that window."""
    logs, run_names = record.readings.logs, record.runs.names
    units = {}
    for reading in record.readings.inputs.values():
        if reading.entry.channel and reading.has_measured_scatter:
            units[reading.name] = log_unit(record, reading.name)

    runs = list(logs)
    caption = "The logs, and the time window used in each."
    row_count = rows_to_show(len(logs))
    if row_count < len(logs):
        runs = runs_by_priority(record, row_count, among=np.array(runs)).tolist()
        caption = (
            f"The {len(runs)} of {len(logs):,} logs that should be checked first, and the time window used in each."
        )

    body = []
    for run in runs:
        log = logs[run]
        file_name = log.name.rpartition("/")[2]
        times = log.time[log.window]
        cells = [Verbatim(run_names[run]), Verbatim(file_name), f"{times[0]:.6g} to {times[-1]:.6g}"]
        for name, unit in units.items():
            trace = log.traces[name]
            cells.append(rounding.with_uncertainty(float(unit.from_si(trace.mean)), trace.u_mean / unit.scale))
        body.append(cells)

    header = ["Run", "Log", "Window [s]"]
    for name, unit in units.items():
        unit_text = unit.text.replace("deg", "°") or "-"
        header.append(f"{name} [{unit_text}]")
    yield from split_to_page_width(header, body, caption, text_columns=2)


def _log_figures(record: AnalysisRecord, figures: Figures) -> Iterator[Block]:
    """Yield a figure of each logged input against time."""
    readings = record.readings
    logged_inputs = [reading for reading in readings.inputs.values() if reading.entry.channel]
    for number, reading in enumerate(logged_inputs, start=1):
        if len(readings.logs) > MAX_HIGHLIGHTED_LOGS:
            caption = (
                f"The logs of {reading.name}. The time window is marked on the {PRIORITY_LOG_COUNT} that should "
                "be checked "
                "first."
            )
        else:
            caption = f"The log of {reading.name} in each run, with the time window that was used."
        figure_name = f"trace-{number}"
        if reading.spec:  # only the name of a built-in input is safe to use in a file name
            figure_name = f"trace-{reading.name.replace('_', '-')}"
        yield figures.add(figure_name, caption, partial(plots.trace, record, name=reading.name))


def _comment_section(title: str, column: str, comments: list[tuple[str, str]], caption: str) -> Iterator[Block]:
    """Yield a table of runs, each with the user's comment on it, if there are any."""
    if not comments:
        return
    if len(comments) > MAX_TABLE_ROWS:
        caption += f" These are the first {MAX_TABLE_ROWS}; all are in runs.csv."
    rows = []
    for run, text in comments[:MAX_TABLE_ROWS]:
        if len(text) > _MAX_COMMENT_LENGTH:
            text = f"{text[:_MAX_COMMENT_LENGTH]}… (The whole text is in runs.csv.)"
        rows.append([Verbatim(run), Verbatim(text)])
    yield Heading(title, level=2)
    yield Table(["Run", column], rows, "lw", caption)
