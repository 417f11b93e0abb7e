"""results.xlsx: real numbers, units in the headers, and text that stays text."""

import io
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import pandas as pd
import xlsxwriter

from colburn.base.wording import join_words, printable
from colburn.export.csv_file import heading
from colburn.predict.prediction import UNITS
from colburn.report.equations import equation
from colburn.results.record import AnalysisRecord, AnalysisResult, record_of

_MOST_ROWS = 10_000


def _frame(frame: pd.DataFrame, whole: str) -> Iterator[Sequence[Any]]:
    yield list(map(heading, frame.columns))
    yield from zip(*(column.iloc[:_MOST_ROWS].tolist() for _, column in frame.items()), strict=True)
    if len(frame) > _MOST_ROWS:
        yield [f"These are the first {_MOST_ROWS:,} of {len(frame):,} rows. All are in {whole}."]


def _fit(stages: AnalysisRecord) -> Iterator[Sequence[Any]]:
    yield ["correlation", "quantity", "value", "u", "95 % low", "95 % high", "remark"]
    laws = [
        (f"{role}, {one.name}" if one.name else role, one[role])
        for one in stages.curves
        for role in ("fit", "transfer")
    ]
    for role, law in laws:
        if law is None:
            yield [role, "none", *[None] * 4, "see the findings"]
            continue
        for name, estimate in ({"C": law.C, "m": law.m, "n": law.n} | law.factors).items():
            if estimate:
                yield [
                    role,
                    name,
                    estimate.value,
                    *([None, None, None, "held"] if estimate.held else [estimate.u, *estimate.interval]),
                ]
        yield [role, "offset", law.offset]
        for name, ends in (
            (law.abscissa, law.reynolds_range),
            (law.mode.prandtl_or_schmidt, law.prandtl_or_schmidt_range),
            *law.factor_ranges.items(),
        ):
            yield from (
                [role, f"{end} {name}", value] for end, value in zip(("lowest", "highest"), ends, strict=True) if name
            )
        yield [role, "equation", *[None] * 4, equation(law).text]
        yield [role, "LaTeX", *[None] * 4, equation(law).latex]


def _sheets(result: AnalysisResult) -> Iterator[tuple[str, Iterable[Sequence[Any]]]]:
    stages = record_of(result)
    yield "runs", _frame(result.runs, "runs.csv")
    if result.local is not None:
        yield "local", _frame(result.local, "local.csv")
    yield "fit", _fit(stages)
    shares = [
        [
            budget.quantity,
            share.source,
            share.kind,
            share.u * (100 if budget.relative else 1),
            "%" if budget.relative else "1",
            100 * share.share,
        ]
        for budget in stages.budgets.budgets
        for share in budget.shares
    ]
    yield "budget", [["quantity", "source", "kind", "standard uncertainty", "unit", "share of variance [%]"], *shares]
    findings = [
        [finding.code, finding.severity, join_words(finding.runs, max_items=500), finding.message]
        for finding in stages.findings
    ]
    yield "findings", [["code", "severity", "runs", "message"], *findings]
    priced = [
        [price.name, price.claim, price.bias and 100 * price.size, price.direction, price.basis, price.remedy]
        for price in stages.bias_estimates
    ]
    yield "assumptions", [["name", "assumption", "bias [%]", "direction", "basis", "cure"], *priced]
    predicted = [
        [p.name, name, UNITS.get(name, "1"), e.value, e.u, *e.interval]
        for p in stages.predictions
        for name, e in p.results.items()
    ]
    if predicted:
        yield "predictions", [["prediction", "quantity", "unit", "value", "u", "95 % low", "95 % high"], *predicted]


def as_workbook(result: AnalysisResult) -> bytes:
    stages, buffer = record_of(result), io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"title": printable(stages.title)})
        bold = book.add_format({"bold": True, "bottom": 1})
        for name, rows in _sheets(result):
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for number, row in enumerate(rows):
                for column, value in enumerate(row):
                    if isinstance(value, bool):
                        sheet.write_boolean(number, column, value)
                    elif isinstance(value, str) and value:
                        sheet.write_string(number, column, _as_text(value), None if number else bold)
                    elif isinstance(value, int | float) and math.isfinite(value):
                        sheet.write_number(number, column, value)
                if number == min(20, len(result.runs)):
                    sheet.autofit(420)
            if name not in ("runs", "local"):
                if stages.simulated:
                    sheet.write_string(number + 2, 0, "Simulated data")
                sheet.autofit(900)
    return buffer.getvalue()


def _as_text(text: str) -> str:
    """XlsxWriter takes a string of the form <r>...</r> for markup of its own."""
    text = printable(text)
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text
