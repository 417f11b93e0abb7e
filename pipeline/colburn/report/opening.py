"""The first page, which must not mislead a reader who stops there. It answers four questions."""

from collections.abc import Iterator

import numpy as np

from colburn import plots
from colburn.base.findings import Finding
from colburn.base.us_units import shown_unit
from colburn.base.wording import format_count, format_range, join_words
from colburn.plots.marks import MOST_CURVES, WORST_CURVES
from colburn.plots.style import MOST_POINTS
from colburn.report import assumptions, correlation_blocks, rigs, rounding
from colburn.report.blocks import SIMULATED, estimate_cells, notice
from colburn.report.document import Block, Cell, Heading, Paragraph, Steps, Table, Verbatim
from colburn.report.duplicate_findings import merge_duplicate_findings
from colburn.report.figures import Figures
from colburn.report.quantities import converted, heading, unit_of
from colburn.results.record import AnalysisRecord, AnalysisResult, record_of

_RUNS_IN_FRONT, _WARNINGS_IN_FRONT, _MOST_FINDINGS = 8, 6, 60
_NOTES_IN_FRONT = ("no-fit", "uncertainty-missing", "analogy-error")


def _question(text: str) -> Heading:
    return Heading(text, 2, listed=False)


def _warnings(stages: AnalysisRecord) -> list[Finding]:
    return merge_duplicate_findings([finding for finding in stages.findings if finding.severity == "warning"])


def _notes(stages: AnalysisRecord, code: str) -> Iterator[Block]:
    yield from [notice(finding) for finding in stages.notes if finding.code == code][:_WARNINGS_IN_FRONT]


def _area_scanned(stages: AnalysisRecord) -> Iterator[Block]:
    reduced = stages.reduced
    if (scan := reduced.scan) and scan.local and stages.rig.scan_mean == "scanned":
        scanned = scan.position[scan.counted & reduced.included[scan.run_of_row]]
        if scan.coordinate == "angle":
            places, unit = np.degrees(scanned), "°"
        else:
            shown = shown_unit("mm", stages.units)
            places, unit = shown.from_si(1e3 * scanned), f" {shown.text}"
        yield Paragraph(
            f"Each run is the mean over the area scanned, at {scan.coordinate} "
            f"{format_range(places.min(), places.max(), 4)}{unit}. {reduced.abscissa} is based on the shape's length."
        )


def _runs_alone(stages: AnalysisRecord) -> Table:
    counterpart, reduced = stages.transferred, stages.reduced
    names = [name for name in (reduced.measured, counterpart.headline) if name]
    runs, rows = np.flatnonzero(reduced.included), []
    for run in runs[:_RUNS_IN_FRONT]:
        cells: list[Cell] = [Verbatim(reduced.names[run])]
        for name in names:
            estimate = counterpart.runs[name].at(run).estimate(positive=True)
            cells += estimate_cells(converted(estimate, unit_of(name, stages.units)))
        rows.append(cells)
    header = [cell for name in names for cell in (heading(name, stages.units), "95 % interval")]
    caption = f"The measured {reduced.mode.name}{' transfer' if reduced.mode.prandtl_or_schmidt else ''}"
    if counterpart.headline:
        caption += f", and its counterpart {correlation_blocks.carried_to(stages)}"
    rest = " The other runs follow under Results." if len(runs) > _RUNS_IN_FRONT else ""
    return Table(["Run", *header], rows, "l" + "rr" * len(names), f"{caption}.{rest}")


def _found(stages: AnalysisRecord) -> Iterator[Block]:
    yield _question("What was found")
    yield from _area_scanned(stages)
    if stages.fit and stages.transfer:
        yield from correlation_blocks.one_law(stages, stages.fit, stages.transfer)
    elif stages.fitted.fits:
        yield from correlation_blocks.several_laws(stages)
    else:
        yield _runs_alone(stages)
    yield from correlation_blocks.ratios(stages, slice(1, 2), MOST_CURVES)
    yield from _notes(stages, "no-fit")


def _percentages(fractions: list[float]) -> str:
    return " to ".join(dict.fromkeys(rounding.percent(end) for end in (min(fractions), max(fractions))))


def _how_sure(stages: AnalysisRecord) -> Iterator[Block]:
    yield _question("How sure it is")
    if stages.fit and stages.transfer:
        yield from correlation_blocks.certainty(stages.fit, stages.transfer)
    elif fits := stages.fitted.fits:
        middles = [fit.predict(fit.centre[0]) for fit in fits]
        yield Paragraph(
            f"In the middle of a curve's range, the standard uncertainty of {fits[0].number} is "
            f"{_percentages([middle.u / middle.value for middle in middles])}. The runs lie "
            f"{_percentages([fit.mean_deviation for fit in fits])} from their curve on average. C and m are "
            "correlated, so a line is known better than they suggest."
        )
    else:
        reduced = stages.reduced
        measured = stages.transferred.runs[reduced.measured].at(reduced.included)
        relative = np.atleast_1d(measured.u / measured.value)
        if relative.max() > 1e-8:
            size = _percentages([relative.min(), relative.max()])
            yield Paragraph(f"The standard uncertainty of {reduced.measured}, which follows the ±, is {size}.")
        else:
            yield Paragraph(f"Nothing that {reduced.measured} depends on has an uncertainty, so none can be given.")
    yield from rigs.resistances(stages)
    yield from _notes(stages, "uncertainty-missing")


def _biases(stages: AnalysisRecord) -> Iterator[Block]:
    warnings = _warnings(stages)
    yield _question("What could bias it")
    yield from map(notice, warnings[:_WARNINGS_IN_FRONT])
    if rest := warnings[_WARNINGS_IN_FRONT:]:
        codes = join_words(list(dict.fromkeys(finding.code for finding in rest)))
        yield Paragraph(f"Further findings has {format_count(len(rest), 'more warning')}: {codes}.")
    yield from _notes(stages, "analogy-error")
    yield from assumptions.largest(stages, warned=bool(warnings))


def _next_steps(stages: AnalysisRecord) -> Iterator[Block]:
    steps = []
    if count := len(_warnings(stages)):
        which, them = ("the warning", "it") if count == 1 else (f"the {count} warnings", "them")
        steps.append(f"Warnings. Settle {which} above before the result is used, or quote {them} with it.")
    yield _question("What to do next")
    yield Steps([*steps, *assumptions.cures(stages), f"Instruments. {stages.budgets.advice}"])


def first_page(result: AnalysisResult, figures: Figures) -> Iterator[Block]:
    stages = record_of(result)
    yield from [SIMULATED] if stages.simulated else []
    for answer in (_found, _how_sure, _biases, _next_steps):
        yield from answer(stages)
    if stages.has_reynolds:
        caption = f"The runs{' and the fit' if stages.fitted.fits else ''}."
        caption += " Bars, where drawn, are ±2 standard uncertainties, shared errors included."
        if len(stages.reduced.names) > MOST_POINTS:
            caption += f" This and later figures show a random {MOST_POINTS:,} of the runs."
        if len(stages.curves) > MOST_CURVES:
            caption += f" The {WORST_CURVES} curves that most need a look are named."
        yield figures.add("fit", caption, lambda ax: plots.fit(result, ax))


def further_findings(stages: AnalysisRecord) -> Iterator[Block]:
    """What the first page had no room for."""
    found = _warnings(stages)[_WARNINGS_IN_FRONT:]
    for code in _NOTES_IN_FRONT:
        found += [finding for finding in stages.notes if finding.code == code][_WARNINGS_IN_FRONT:]
    found += [finding for finding in stages.notes if finding.code not in _NOTES_IN_FRONT]
    if found:
        yield Heading("Further findings")
        yield from map(notice, found[:_MOST_FINDINGS])
    if len(found) > _MOST_FINDINGS:
        yield Paragraph(f"The other {len(found) - _MOST_FINDINGS:,} are in results.xlsx and results.json.", small=True)
