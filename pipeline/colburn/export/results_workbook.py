"""Write results.xlsx. Numbers are stored as numbers, units are in the headers, and no text becomes a formula."""

import io
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import xlsxwriter
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from colburn.base.quantities import QUANTITIES
from colburn.base.spreadsheet_text import cell_text
from colburn.base.wording import join_words, printable
from colburn.export.csv_file import column_headers
from colburn.fit.correlation import Correlation
from colburn.report.equations import equation
from colburn.results.record import AnalysisRecord
from colburn.results.result_table import ResultTable

Row = Sequence[Any]
_MAX_ROWS = 10_000
_MAX_NAMED_RUNS = 500  # in the row of one warning or note
_DATA_SHEETS = ("runs", "local")
# The data sheets may be long, so their column widths are fitted to only the first rows.
_AUTOFIT_ROWS = 20
_MAX_DATA_COLUMN_PIXELS = 420
_MAX_TEXT_COLUMN_PIXELS = 900


def as_workbook(record: AnalysisRecord, runs: ResultTable, local: ResultTable | None) -> bytes:
    """Return the content of results.xlsx."""
    buffer = io.BytesIO()
    autofit_row = min(_AUTOFIT_ROWS, len(record.runs.names))
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"title": printable(record.title)})
        header_format = book.add_format({"bold": True, "bottom": 1})
        for name, rows in _worksheets(record, runs, local):
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for row_number, row in enumerate(rows):
                text_format = header_format if row_number == 0 else None
                _write_row(sheet, row_number, row, text_format)
                if row_number == autofit_row:
                    sheet.autofit(_MAX_DATA_COLUMN_PIXELS)
            if name not in _DATA_SHEETS:
                if record.simulated:
                    sheet.write_string(row_number + 2, 0, "Simulated data")
                sheet.autofit(_MAX_TEXT_COLUMN_PIXELS)
    return buffer.getvalue()


def _write_row(sheet: Worksheet, row_number: int, row: Row, text_format: Format | None) -> None:
    """Write each value with its own type. None, empty text and numbers that are not finite leave the cell empty."""
    for column, value in enumerate(row):
        if isinstance(value, bool):
            sheet.write_boolean(row_number, column, value)
        elif isinstance(value, str) and value:
            sheet.write_string(row_number, column, _escape_markup(value), text_format)
        elif isinstance(value, int | float) and math.isfinite(value):
            sheet.write_number(row_number, column, value)


def _escape_markup(text: str) -> str:
    """Add a space after text of the form <r>...</r>, which XlsxWriter would otherwise treat as its own markup."""
    text = cell_text(text)
    if text.startswith("<r>") and text.endswith("</r>"):
        return f"{text} "
    return text


def _worksheets(
    record: AnalysisRecord, runs: ResultTable, local: ResultTable | None
) -> Iterator[tuple[str, Iterable[Row]]]:
    """Yield the name and the rows of each worksheet. The first row is the header."""
    yield "runs", _data_rows(runs, "runs.csv")
    if local is not None:
        yield "local", _data_rows(local, "local.csv")
    yield "fit", _fit_rows(record)
    yield "budget", _budget_rows(record)
    yield "findings", _finding_rows(record)
    yield "assumptions", _assumption_rows(record)
    if any(prediction.results for prediction in record.predictions):
        yield "predictions", _prediction_rows(record)


def _data_rows(table: ResultTable, csv_name: str) -> Iterator[Row]:
    yield column_headers(table, cell_text)
    frame = table.to_frame(copy=False)
    columns = [column.iloc[:_MAX_ROWS].tolist() for _, column in frame.items()]
    yield from zip(*columns, strict=True)
    if len(frame) > _MAX_ROWS:
        yield [f"These are the first {_MAX_ROWS:,} of {len(frame):,} rows. All are in {csv_name}."]


def _fit_rows(record: AnalysisRecord) -> Iterator[Row]:
    yield ["correlation", "quantity", "value", "u", "95 % low", "95 % high", "remark"]
    for curve in record.curves:
        for label, correlation in (("fit", curve.fit), ("transfer", curve.transfer)):
            if curve.name:
                label += f", {curve.name}"
            if correlation is None:
                yield _remark_row(label, "none", 'see the worksheet "findings"')
            else:
                yield from _correlation_rows(label, correlation)


def _correlation_rows(label: str, correlation: Correlation) -> Iterator[Row]:
    """Yield the parameters, the ranges of validity and the equation of one correlation."""
    for name, estimate in correlation.estimates_by_label.items():
        if not estimate:
            continue
        if estimate.held:
            yield [label, name, estimate.value, None, None, None, "fixed"]
        else:
            yield [label, name, estimate.value, estimate.u, *estimate.interval]
    yield [label, "offset", correlation.offset]

    ranges = [
        (correlation.abscissa, correlation.reynolds_range),
        (correlation.mode.prandtl_or_schmidt, correlation.prandtl_or_schmidt_range),
        *((correlation.factor_label(name), limits) for name, limits in correlation.factor_ranges.items()),
    ]
    for name, (low, high) in ranges:
        if name:  # a friction correlation has no Pr or Sc
            yield [label, f"lowest {name}", low]
            yield [label, f"highest {name}", high]

    forms = equation(correlation)
    yield _remark_row(label, "equation", forms.text)
    yield _remark_row(label, "LaTeX", forms.latex)


def _remark_row(label: str, quantity: str, remark: str) -> Row:
    """Return a row of the worksheet "fit" that has text and no numbers."""
    return [label, quantity, None, None, None, None, remark]


def _budget_rows(record: AnalysisRecord) -> Iterator[Row]:
    header = ["quantity", "source", "kind", "standard uncertainty", "unit", "share of variance [%]"]
    yield [*header, "standard uncertainty of the source", "unit of the source"]
    for budget in record.budgets.budgets:
        if budget.relative:
            scale, unit = 100, "%"
        else:
            scale, unit = 1, "1"
        for entry in budget.entries:
            effect = [entry.u * scale, unit, 100 * entry.share]
            yield [budget.quantity, entry.source, entry.kind, *effect, entry.u_source, entry.source_unit]


def _finding_rows(record: AnalysisRecord) -> Iterator[Row]:
    yield ["code", "severity", "runs", "message"]
    for finding in record.findings:
        yield [finding.code, finding.severity, join_words(finding.runs, max_items=_MAX_NAMED_RUNS), finding.message]


def _assumption_rows(record: AnalysisRecord) -> Iterator[Row]:
    yield ["name", "assumption", "bias [%]", "direction", "basis", "cure"]  # the released header of the remedy
    for estimate in record.bias_estimates:
        percent = None
        if estimate.bias is not None:
            percent = 100 * estimate.magnitude
        yield [estimate.name, estimate.claim, percent, estimate.direction, estimate.basis, estimate.remedy]


def _prediction_rows(record: AnalysisRecord) -> Iterator[Row]:
    yield ["prediction", "quantity", "unit", "value", "u", "95 % low", "95 % high"]
    for prediction in record.predictions:
        for name, estimate in prediction.results.items():
            unit = QUANTITIES[name].unit or "1"
            yield [prediction.name, name, unit, estimate.value, estimate.u, *estimate.interval]
