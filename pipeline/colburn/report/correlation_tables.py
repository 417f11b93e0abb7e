"""The tables of correlations that several chapters use."""

from collections.abc import Iterator

from colburn.base.wording import format_number
from colburn.fit.correlation import Correlation
from colburn.fit.curves import Curve
from colburn.fit.fitted_correlation import Fit
from colburn.report import text_summary
from colburn.report.common_blocks import LONGEST_TABLE, estimate_cells
from colburn.report.document import Block, Cell, Math, Table, Verbatim
from colburn.report.equations import factor_letters
from colburn.report.quantities import heading
from colburn.results.priority import curves_by_priority
from colburn.results.record import AnalysisRecord
from colburn.uncertainty.quantity import Estimate


def _estimates(law: Correlation) -> dict[str, Estimate]:
    named = {"C": law.C, "m": law.m, "n": law.n if law.has_n else None}
    named |= {f"exponent of {name}": estimate for name, estimate in law.factors.items()}
    return {name: estimate for name, estimate in named.items() if estimate}


def carried_to(stages: AnalysisRecord) -> str:
    return f"for {stages.transferred.target.title}, by {stages.transferred.rule.title}"


def curves_to_list(stages: AnalysisRecord, most: int, of_more: int) -> tuple[list[Curve[Fit | None]], str]:
    """All the curves; or of more than ``most``, the worst few and a sentence that says so."""
    if len(stages.curves) <= most:
        return stages.curves, ""
    told = f" These are the {of_more} of {len(stages.curves):,} that most need a look; all are in results.xlsx."
    return [stages.curves[number] for number in curves_by_priority(stages, of_more)], told


def _table_of(curves: list[Curve[Fit | None]], role: str, caption: str) -> Table:
    laws = {curve.name: curve[role] for curve in curves}
    names = list(dict.fromkeys(name for law in laws.values() if law for name in _estimates(law)))
    rows: list[list[Cell]] = []
    for name, law in laws.items():
        found = _estimates(law) if law else {}
        cells = [estimate_cells(found[key])[0] if key in found else "–" for key in names]
        rows.append([Verbatim(name), *cells, text_summary.validity(law) if law else "no correlation"])
    letters = {f"exponent of {x}": p for law in laws.values() if law for x, p in factor_letters(law).items()}
    header = [Math(letters.get(name, name)) for name in names]
    return Table(["Curve", *header, "Valid for"], rows, "l" + "r" * len(names) + "w", caption)


def ratios(stages: AnalysisRecord, places: slice, most: int = LONGEST_TABLE) -> Iterator[Block]:
    """Each curve over the baseline, at some of its lowest, middle and highest Re."""
    found = (
        [(name, one) for name, curve in stages.baseline.curves.items() for one in curve[places]]
        if stages.baseline
        else []
    )
    if not (stages.baseline and found):
        return
    names = list(dict.fromkeys(key for _, one in found for key in one.ratios))
    rows = [
        [
            Verbatim(name or "fit"),
            format_number(one.reynolds),
            *(cell for key in names for cell in (estimate_cells(one.ratios[key]) if key in one.ratios else "––")),
        ]
        for name, one in found[:most]
    ]
    caption = f"The ratios to the baseline, {stages.baseline.title}, at equal {stages.reduced.abscissa}."
    if len(found) > most:
        caption += f" These are the first {most} of {len(found):,}; all are in results.json."
    header = [cell for key in names for cell in (heading(key, stages.units), "95 % interval")]
    yield Table(["Curve", stages.reduced.abscissa, *header], rows, "lr" + "r" * len(header), caption)
