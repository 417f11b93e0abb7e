"""Where the uncertainty comes from, and the check of it by simulation."""

from collections.abc import Iterator
from functools import partial

from colburn import plots
from colburn.report import rounding
from colburn.report.common_blocks import estimate_cells
from colburn.report.document import Block, Heading, Paragraph, Table
from colburn.report.figures import Figures
from colburn.report.first_page_selection import _behind
from colburn.results.record import AnalysisRecord, AnalysisResult, record_of
from colburn.results.uncertainty_budgets import Budgets

_WORTH_A_ROW, _MOST_ROWS = 0.005, 30


def _share(fraction: float) -> str:
    if not fraction:
        return "–"
    return f"{fraction * 100:.1f}" if fraction >= 0.0005 else "< 0.1"


def _kind(found: Budgets, source: str) -> str:
    kinds = {share.kind for budget in found.budgets for share in budget.shares if share.source == source}
    return "both" if len(kinds) > 1 else kinds.pop()


def _shares(found: Budgets) -> Table:
    budgets, named = found.budgets, found.source_names(_WORTH_A_ROW)[:_MOST_ROWS]
    small = [source for source in found.source_names() if source not in named]
    if len(small) == 1:
        named, small = named + small, []
    rows = [[source, _kind(found, source), *(_share(one.share_of(source)) for one in budgets)] for source in named]
    if small:
        rest = [sum(one.share_of(source) for source in small) for one in budgets]
        rows.append([f"{len(small)} smaller sources together", "", *map(_share, rest)])
    totals = [rounding.percent(one.u) if one.relative else rounding.number(one.u, 2) for one in budgets]
    rows.append(["Combined standard uncertainty", "", *totals])
    caption = (
        "Each source's share of the variance, in %, and whether its error is systematic, random or both. For a value "
        "that every run has, the share is the mean over the runs."
    )
    return Table(["Source", "Kind", *(one.quantity for one in budgets)], rows, "wl" + "r" * len(budgets), caption)


def _monte_carlo(stages: AnalysisRecord) -> Iterator[Block]:
    if not (stages.simulation and stages.simulation.trials):
        return
    options, rows = stages.simulation.options, []
    for trial in stages.simulation.trials:
        simulated = estimate_cells(trial.simulated) if trial.failed < 0.99 else ["–", "–"]
        rows.append([trial.quantity, *estimate_cells(trial.linear), *simulated, "yes" if trial.agrees else "no"])
    yield Heading("Monte Carlo check", 2)
    yield Table(
        ["Quantity", "Linear", "95 % interval", "Simulated", "95 % interval", "Agree"],
        rows,
        "wrrrrl",
        f"The linear results beside {options.trials:,} trials through the whole chain, with seed {options.seed}. "
        "Values are in SI.",
    )


def uncertainty(result: AnalysisResult, figures: Figures) -> Iterator[Block]:
    stages = record_of(result)
    yield Heading("Uncertainty budget")
    if stages.budgets.budgets:
        yield _shares(stages.budgets)
        caption = "The main shares of each variance, each parted into its systematic and its random error."
        yield figures.add("budget", caption, partial(plots.budget, result), left=2.1)
    else:
        yield Paragraph("No uncertainty is stated, so there is no budget.")
    yield from _monte_carlo(stages)
    yield from others(stages)


def others(stages: AnalysisRecord) -> Iterator[Block]:
    if prices := _behind(stages):
        rows = [[price.claim, price.text, price.remedy] for price in prices]
        caption = (
            "What else the reduction assumes. None of it is in the intervals. A bias is the largest over the runs."
        )
        yield Heading("Other assumptions", 2)
        yield Table(["Assumption", "Possible bias", "Cure"], rows, "wlw", caption)
