"""A table with a row for each run; of very many, their range and the worst few."""

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from colburn.report import rounding
from colburn.report.common_blocks import shown_rows
from colburn.report.document import Block, Cell, Math, Table, Verbatim
from colburn.report.quantities import heading, unit_of
from colburn.results.priority import runs_by_priority
from colburn.results.record import AnalysisResult, record_of

_OVERVIEW = {"lowest of all": 0.0, "median of all": 0.5, "highest of all": 1.0}
_PAGE_WIDTH, _WIDEST_CELL, _PADDING = 132, 30, 2  # in characters


def _overview(runs: pd.DataFrame, scales: Mapping[str, float], deviations: Sequence[str]) -> list[list[str]]:
    included = (runs["excluded"] == "").to_numpy()
    ends = {name: runs[name][included].quantile(list(_OVERVIEW.values())) for name in (*scales, *deviations)}
    return [
        [
            label,
            *(rounding.number(ends[name][share] / scale) for name, scale in scales.items()),
            *(rounding.percent(ends[name][share], signed=True) for name in deviations),
        ]
        for label, share in _OVERVIEW.items()
    ]


def run_table(
    result: AnalysisResult, names: Sequence[str], deviations: Mapping[str, str], caption: str
) -> Iterator[Block]:
    """``names`` are results, and ``deviations`` columns of fractions with their headings, where the runs have them."""
    stages, runs = record_of(result), result.runs
    scales = {name: unit_of(name, stages.units).scale for name in names if name in runs}
    deviations = {name: text for name, text in deviations.items() if name in runs}
    shown, rows, curve = runs, [], ["Curve"] * stages.fitted.divided
    if (count := len(shown_rows(len(runs)))) < len(runs):
        shown, rows = runs.iloc[runs_by_priority(stages, count)], _overview(runs, scales, list(deviations))
        rows = [[label, *[""] * len(curve), *cells] for label, *cells in rows]
        caption += f" These are the range of the {len(runs):,} runs, and the {len(shown)} that most need a look."
        caption += " All are in runs.csv."
    for run in shown.to_dict("records"):
        cells: list[str] = [Verbatim(run["run"] + (" (excluded)" if run["excluded"] else ""))]
        cells += [run["curve"] or "–"] if curve else []
        cells += [rounding.with_u(run[name] / scale, run[f"u_{name}"] / scale) for name, scale in scales.items()]
        rows.append(cells + [rounding.percent(run[name], signed=True) for name in deviations])
    header: list[Cell] = [
        Math("C_f", "implied") if name == "Cf_implied" else heading(name, stages.units, stacked=True) for name in scales
    ]
    yield from wide_table(["Run", *curve, *header, *deviations.values()], rows, caption, names=1 + len(curve))


def _longest_word(cell: Cell) -> int:
    """A unit in brackets counts as one."""
    words = re.findall(r"\[.*?\]|\S+", cell.after if isinstance(cell, Math) else cell)
    return max(map(len, words), default=0)


def wide_table(header: Sequence[Cell], rows: Sequence[Sequence[str]], caption: str, names: int = 1) -> Iterator[Table]:
    """As many parts as it takes, each with the first column. The first ``names`` columns are text."""
    lengths = [list(map(_longest_word, header)), *([len(cell) for cell in row] for row in rows)]
    widths = np.minimum(np.max(lengths, axis=0), _WIDEST_CELL) + _PADDING
    parts = int(np.ceil(widths[1:].sum() / (_PAGE_WIDTH - widths[0]))) or 1
    for part, columns in enumerate(np.array_split(np.arange(1, len(header)), parts)):
        chosen = [0, *columns]
        yield Table(
            [header[i] for i in chosen],
            [[row[i] for i in chosen] for row in rows],
            "".join("l" if i < names else "r" for i in chosen),
            "The further columns of the table before." if part else caption,
        )
