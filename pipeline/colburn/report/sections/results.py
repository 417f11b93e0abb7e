"""The results of each run."""

from collections.abc import Iterator
from functools import partial

from colburn import plots
from colburn.plots.local_values import RUNS_NAMED
from colburn.reduce.scans import Scan
from colburn.report.common_blocks import SOME_RUNS
from colburn.report.document import Block, Figure, Heading, Paragraph
from colburn.report.figures import Figures
from colburn.report.run_tables import run_table
from colburn.results.record import AnalysisResult, record_of


def results(result: AnalysisResult, figures: Figures) -> Iterator[Block]:
    stages = record_of(result)
    side, scan = stages.reduced.mode, stages.reduced.scan
    yield Heading("Results")
    names = [
        *stages.method.results,
        stages.reduced.abscissa,
        side.prandtl_or_schmidt,
        side.coefficient,
        side.number,
        side.j,
        *(["Cf"] if side.prandtl_or_schmidt and "Cf" in stages.reduced.runs else []),
    ]
    deviations = {"deviation_from_fit": "From the\nfit", "deviation_from_reference": "From the\nreference"}
    yield from run_table(result, names, deviations, "Each run, with its standard uncertainty where there is one.")
    if stages.has_reynolds and not stages.rig.shape.buoyant:
        beside = ", beside the measured Cf/2" if side.prandtl_or_schmidt and "Cf" in stages.reduced.runs else ""
        yield figures.add(
            "j-factor",
            f"Colburn's j factor{beside}. Bars, where drawn, are ±2 standard uncertainties.",
            partial(plots.j_factor, result),
        )
    if scan and not scan.local:
        yield from fin(result, figures)
    elif scan and (drawn := list(_local_figures(result, scan, figures))):
        yield Heading("Local values", 2)
        yield Paragraph(f"For their course over the surface, see {figures.cited(drawn)}. Every point is in local.csv.")
        yield from drawn


def _local_figures(result: AnalysisResult, scan: Scan, figures: Figures) -> Iterator[Figure]:
    stages, columns = record_of(result), [] if result.local is None else list(result.local)
    side, transferred = stages.reduced.mode, stages.transferred.target.mode.coefficient
    number = f"{side.number}_x" if f"{side.number}_x" in columns else side.number
    across = "" if scan.span is None else ", averaged across the span"
    some = SOME_RUNS if stages.reduced.included.sum() > RUNS_NAMED else ""
    for name in (name for name in (side.coefficient, number, transferred) if name in columns):
        what = f"{'Transferred local' if name == transferred else 'Local'} {name}"
        if scan.span is not None:
            caption = f"{what} in run {stages.reduced.names[stages.typical_run]}."
            yield figures.add(f"map-{name}", caption, partial(plots.local_map, result, quantity=name))
        if scan.span is None or name == number:
            caption = f"{what} against {scan.coordinate}{across}.{some}"
            yield figures.add(f"profile-{name}", caption, partial(plots.local_profile, result, quantity=name))


def fin(result: AnalysisResult, figures: Figures) -> Iterator[Block]:
    some = SOME_RUNS if record_of(result).reduced.included.sum() > RUNS_NAMED else ""
    caption = f"The temperatures read, and the profiles fitted to them.{some}"
    drawn = figures.add("fin-profile", caption, partial(plots.fin_profile, result))
    yield Heading("Temperatures along the fin", 2)
    yield Paragraph(f"{figures.cited([drawn])} shows them. Every point is in local.csv, beside its fitted temperature.")
    yield drawn
