"""The readings as they were recorded: sheets, logs, remarks and exclusions."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from colburn import plots
from colburn.plots.log_traces import MOST_LOGS, WORST_LOGS, log_unit
from colburn.report import rounding
from colburn.report.common_blocks import LONGEST_TABLE, shown_rows
from colburn.report.document import Block, Heading, Paragraph, Table, Verbatim
from colburn.report.figures import Figures
from colburn.report.run_tables import wide_table
from colburn.results.priority import runs_by_priority
from colburn.results.record import AnalysisRecord, AnalysisResult, record_of
from colburn.sheets.conversion import holds_times
from colburn.sheets.grid import letters

_WIDEST = 40


def _sheet(stages: AnalysisRecord, sheet: int, count: int) -> Iterator[Block]:
    """The first rows of one sheet, in the columns that were used."""
    rows, inputs = stages.readings.rows, stages.readings.inputs.values()
    table, start = rows.tables[sheet], rows.starts[sheet]
    units = {column: one.units[sheet].text for one in inputs if one.columns for column in one.columns[sheet]}
    columns = sorted(units, key=lambda column: column.number)[:_WIDEST]
    if not columns:
        return
    header = ["Run", "Column" if table.sideways else "Line"]
    for column in columns:
        has_unit = units[column] in column.label or holds_times(column)
        header.append(Verbatim(column.label if has_unit else f"{column.label} [{units[column]}]"))
    cells, body = [column.first_texts(count) for column in columns], []
    for i in range(count):
        line = letters(int(table.lines[i])) if table.sideways else str(table.lines[i])
        row = [rows.names[rows.run_of_line[start + i]], line, *(texts[i] for texts in cells)]
        body.append([Verbatim(text) for text in row])
    yield from wide_table(header, body, Verbatim(f"The readings in {table.name}."))


def _sheets(stages: AnalysisRecord) -> Iterator[Block]:
    rows = stages.readings.rows
    count = len(rows.run_of_line)
    room = len(shown_rows(count))
    for sheet, (table, start) in enumerate(zip(rows.tables, rows.starts, strict=False)):
        if (shown := min(len(table), room - start)) > 0:
            yield from _sheet(stages, sheet, shown)
    if room < count and rows.tables:
        yield Paragraph(
            f"These are the first {room} of {count:,} rows. The rest are in the sheets listed under Provenance.",
            small=True,
        )


def _windows(stages: AnalysisRecord) -> Iterator[Block]:
    logs, names = stages.readings.logs, stages.readings.rows.names
    steady = [one for one in stages.readings.inputs.values() if one.entry.channel and one.noise is not None]
    units = {reading.name: log_unit(stages, reading.name) for reading in steady}
    runs, caption = list(logs), "The logs, and the window used in each."
    if len(shown := shown_rows(len(logs))) < len(logs):
        runs = runs_by_priority(stages, len(shown), among=np.array(runs)).tolist()
        caption = f"The {len(runs)} of {len(logs):,} logs that most need a look, and the window used in each."
    body = []
    for run in runs:
        log, means = logs[run], []
        for name, unit in units.items():
            means.append(rounding.with_u(float(unit.from_si(log.traces[name].mean)), log.traces[name].u / unit.scale))
        time, file = log.time[log.window], Verbatim(log.name.rpartition("/")[2])
        body.append([Verbatim(names[run]), file, f"{time[0]:.6g} to {time[-1]:.6g}", *means])
    header = [f"{name} [{unit.text.replace('deg', '°') or '-'}]" for name, unit in units.items()]
    yield from wide_table(["Run", "Log", "Window [s]", *header], body, caption, names=2)


def _traces(result: AnalysisResult, figures: Figures) -> Iterator[Block]:
    readings = record_of(result).readings
    channels = [reading for reading in readings.inputs.values() if reading.entry.channel]
    for number, reading in enumerate(channels, start=1):
        caption = f"The log of {reading.name} in each run, with the window that was used."
        if len(readings.logs) > MOST_LOGS:
            caption = f"The logs of {reading.name}. The {WORST_LOGS} that most need a look show their window."
        name = f"trace-{reading.name.replace('_', '-') if reading.spec else number}"
        yield figures.add(name, caption, partial(plots.trace, result, name=reading.name))


def _about_runs(title: str, column: str, said: list[tuple[str, str]], caption: str) -> Iterator[Block]:
    if said:
        rest = f" These are the first {LONGEST_TABLE}; all are in runs.csv." if len(said) > LONGEST_TABLE else ""
        rows = [[Verbatim(run), Verbatim(text)] for run, text in said[:LONGEST_TABLE]]
        yield Heading(title, 2)
        yield Table(["Run", column], rows, "lw", caption + rest)


def readings(result: AnalysisResult, figures: Figures) -> Iterator[Block]:
    stages = record_of(result)
    rows = stages.readings.rows
    if rows.tables or stages.readings.logs:
        yield Heading("Readings as recorded")
    yield from _sheets(stages)
    if stages.readings.logs:
        yield from _windows(stages)
        yield from _traces(result, figures)
    remarks = [(name, text) for name, text in zip(rows.names, stages.readings.remarks or (), strict=False) if text]
    yield from _about_runs("Remarks in the sheets", "Remark", remarks, "What was noted beside the readings.")
    reasons = [(rows.names[run], reason) for run, reason in sorted(rows.reasons.items())]
    yield from _about_runs("Excluded runs", "Reason", reasons, "The runs that were left out, and why.")
