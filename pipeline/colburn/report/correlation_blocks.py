"""The correlations in the report: on the first page, beside a baseline, and ready to paste."""

from collections.abc import Iterator
from functools import partial

from colburn import plots
from colburn.base.wording import format_count, format_number, format_range
from colburn.fit.correlation import Correlation
from colburn.fit.curves import Curve
from colburn.fit.fitted_correlation import Fit
from colburn.plots.marks import MOST_CURVES, WORST_CURVES
from colburn.report import rounding, text_summary
from colburn.report.blocks import LONGEST_TABLE, estimate_cells
from colburn.report.document import Block, Cell, Code, Display, Heading, Math, Paragraph, Table, Verbatim
from colburn.report.equations import equation, factor_letters, general_form, python_function
from colburn.report.figures import Figures
from colburn.report.quantities import heading
from colburn.results.priority import curves_by_priority
from colburn.results.record import AnalysisRecord, AnalysisResult, record_of
from colburn.uncertainty.quantity import Estimate

_PASTED = 8  # curves whose code is printed


def _estimates(law: Correlation) -> dict[str, Estimate]:
    named = {"C": law.C, "m": law.m, "n": law.n if law.has_n else None}
    named |= {f"exponent of {name}": estimate for name, estimate in law.factors.items()}
    return {name: estimate for name, estimate in named.items() if estimate}


def _named(name: str, after: str = "") -> Cell:
    return Math(name, after) if len(name) == 1 else f"{name} {after}".strip()


def _parameters(fit: Correlation, carried: Correlation) -> Table:
    """The counterpart's parameters are listed apart only where they differ."""
    own, other = ({name: estimate_cells(one) for name, one in _estimates(law).items()} for law in (fit, carried))
    rows: list[list[Cell]] = []
    for name in own | other:
        if own.get(name) == other.get(name):
            rows.append([_named(name), *own[name]])
        else:
            rows += [
                [_named(name, f"in {law.number}"), *cells[name]]
                for law, cells in ((fit, own), (carried, other))
                if name in cells
            ]
    caption = "The parameters, each with its standard uncertainty u."
    return Table(["Parameter", "Value ± u", "95 % interval"], rows, "lrr", caption)


def carried_to(stages: AnalysisRecord) -> str:
    return f"for {stages.transferred.target.title}, by {stages.transferred.rule.title}"


def one_law(stages: AnalysisRecord, fit: Correlation, carried: Correlation) -> Iterator[Block]:
    excluded = len(stages.readings.rows.reasons)
    others = f" ({excluded} more excluded)" if excluded else ""
    yield Paragraph(
        f"Fitted to {format_count(int(stages.in_fit.sum()), 'run')}{others}, and valid for "
        f"{text_summary.validity(fit)}:"
    )
    yield Display(Math(equation(fit).notation))
    yield Paragraph(f"Its counterpart, not measured, {carried_to(stages)}; {text_summary.validity(carried)}:")
    yield Display(Math(equation(carried).notation))


def certainty(fit: Correlation, carried: Correlation) -> Iterator[Block]:
    middle = fit.predict(fit.centre[0])
    yield Paragraph(
        f"At {fit.abscissa} {rounding.number(fit.centre[0], 3)}, in the middle of the range, {fit.number} is "
        f"{rounding.with_u(middle.value, middle.u)}, and lies within {rounding.interval(middle)} at 95 %. C and m are "
        "correlated, so the line is known better than they suggest, and the equations carry extra digits to "
        "reproduce it."
    )
    yield _parameters(fit, carried)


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


def several_laws(stages: AnalysisRecord) -> Iterator[Block]:
    fit, exponents = stages.fitted.fits[0], [float(one.parameters["m"].value) for one in stages.fitted.fits]
    curves, rest = curves_to_list(stages, MOST_CURVES, WORST_CURVES)
    spread = f", in which m is {format_range(min(exponents), max(exponents))}" if rest else ""
    yield Paragraph(f"The runs make {format_count(len(stages.curves), 'curve')} of this form{spread}:")
    yield Display(Math(general_form(fit)))
    yield _table_of(curves, "fit", f"The curves, each parameter with its standard uncertainty.{rest}")


def several_counterparts(stages: AnalysisRecord) -> Iterator[Block]:
    if stages.fitted.divided and stages.fitted.fits:
        curves, rest = curves_to_list(stages, LONGEST_TABLE, MOST_CURVES)
        yield _table_of(curves, "transfer", f"The curves' counterparts, not measured, {carried_to(stages)}.{rest}")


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


def baseline(result: AnalysisResult, figures: Figures) -> Iterator[Block]:
    stages = record_of(result)
    if stages.baseline is None:
        return
    yield Heading("Enhancement")
    text = "An error that a run shares with the baseline cancels in their ratio."
    if "performance" in stages.baseline.runs:
        text += " The thermal performance is the ratio of transfer over the cube root of the ratio of friction."
    yield Paragraph(text)
    yield from ratios(stages, slice(None))
    for name in (
        name
        for name in stages.baseline.runs
        if name in result.runs and (name != "Cf_ratio" or len(stages.baseline.runs) == 1)
    ):
        caption = (
            f"{'Thermal performance' if name == 'performance' else name} of each run. Bars are ±2 standard "
            "uncertainties."
        )
        yield figures.add(name.replace("_", "-"), caption, partial(plots.enhancement, result, quantity=name))


def to_paste(stages: AnalysisRecord) -> Iterator[Block]:
    laws = [
        (curve.name, law)
        for curve, carried in zip(stages.fitted.curves[:_PASTED], stages.transferred.correlations, strict=False)
        for law in (curve.fit, carried, curve.friction)
        if law
    ]
    if laws:
        mark = ["# From simulated data"] if stages.simulated else []
        yield Heading("The correlations, ready to paste")
        yield Paragraph("As text and as LaTeX:")
        lines = [f"{f'{name}: ' if name else ''}{equation(law).text}\n    {equation(law).latex}" for name, law in laws]
        yield Code("\n".join(lines))
        yield Paragraph("As Python functions, which refuse a point outside the tested range:")
        yield Code("\n".join([*mark, "\n\n".join(python_function(law, name) for name, law in laws)]))
