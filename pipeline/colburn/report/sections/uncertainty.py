"""The chapter "Uncertainty budget": the sources of uncertainty, the Monte Carlo check, and the other assumptions."""

from collections.abc import Iterator
from functools import partial

from colburn import plots
from colburn.report import rounding
from colburn.report.common_blocks import estimate_cells
from colburn.report.document import Block, Heading, Paragraph, Table
from colburn.report.figures import Figures
from colburn.report.first_page_selection import remaining_assumptions
from colburn.results.record import AnalysisRecord
from colburn.results.uncertainty_budgets import Budgets
from colburn.uncertainty.budget import Budget

_MAX_SOURCE_ROWS = 30
_MIN_SHARE_FOR_OWN_ROW = 0.005
_MIN_PRINTED_SHARE = 0.0005  # a smaller fraction of the variance would be rounded to 0.0 %
_MAX_FAILED_FRACTION = 0.99  # of the Monte Carlo trials; if so many fail, no simulated value is shown
_SOURCE_LABEL_MARGIN = 2.1  # inches


def chapter(record: AnalysisRecord, figures: Figures) -> Iterator[Block]:
    yield Heading("Uncertainty budget")
    if record.budgets.budgets:
        yield _budget_table(record.budgets)
        caption = "The main contributions to each variance, divided into systematic and random parts."
        yield figures.add("budget", caption, partial(plots.budget, record), left_margin=_SOURCE_LABEL_MARGIN)
    else:
        yield Paragraph("No uncertainty is stated, so there is no budget.")
    yield from _monte_carlo_section(record)
    yield from _other_assumptions_section(record)


def _budget_table(all_budgets: Budgets) -> Table:
    """Return a table with a row for each main source of uncertainty, and a column for each quantity."""
    budgets = all_budgets.budgets
    main_sources = all_budgets.source_names(_MIN_SHARE_FOR_OWN_ROW)[:_MAX_SOURCE_ROWS]
    small_sources = [source for source in all_budgets.source_names() if source not in main_sources]
    if len(small_sources) == 1:
        main_sources.append(small_sources.pop())

    rows = []
    for source in main_sources:
        shares = [_format_share(budget.share_of(source)) for budget in budgets]
        rows.append([source, _error_kind(budgets, source), *shares])
    if small_sources:
        shares = [_format_share(sum(map(budget.share_of, small_sources))) for budget in budgets]
        rows.append([f"{len(small_sources)} smaller sources together", "", *shares])
    rows.append(["Combined standard uncertainty", "", *map(_format_combined_uncertainty, budgets)])

    header = ["Source", "Kind", *(budget.quantity for budget in budgets)]
    caption = (
        "The contribution of each source to the variance, in %, and whether its error is systematic, random or both. "
        "For a quantity with a value in every run, the contribution is the mean over the runs."
    )
    return Table(header, rows, "wl" + "r" * len(budgets), caption)


def _format_share(fraction: float) -> str:
    """Format a fraction of the variance in per cent."""
    if not fraction:
        return "–"
    if fraction >= _MIN_PRINTED_SHARE:
        return f"{fraction * 100:.1f}"
    return "< 0.1"


def _format_combined_uncertainty(budget: Budget) -> str:
    if budget.relative:
        return rounding.percent(budget.u)
    return rounding.number(budget.u, 2)


def _error_kind(budgets: list[Budget], source: str) -> str:
    """Return whether a source's error is "systematic", "random" or "both"."""
    kinds: set[str] = set()
    for budget in budgets:
        kinds.update(share.kind for share in budget.entries if share.source == source)
    if len(kinds) > 1:
        return "both"
    return kinds.pop()


def _monte_carlo_section(record: AnalysisRecord) -> Iterator[Block]:
    simulation = record.monte_carlo_check
    if not (simulation and simulation.comparisons):
        return
    rows = []
    for trial in simulation.comparisons:
        simulated = ["–", "–"]
        if trial.failed_fraction < _MAX_FAILED_FRACTION:
            simulated = estimate_cells(trial.simulated)
        agreement = "yes" if trial.agrees else "no"
        rows.append([trial.quantity, *estimate_cells(trial.linear), *simulated, agreement])
    yield Heading("Monte Carlo check", level=2)
    yield Table(
        ["Quantity", "Linear", "95 % interval", "Simulated", "95 % interval", "Agree"],
        rows,
        "wrrrrl",
        f"Linear propagation of uncertainty compared with {simulation.options.trials:,} Monte Carlo trials of the "
        f"whole calculation, with seed {simulation.options.seed}. Values are in SI units.",
    )


def _other_assumptions_section(record: AnalysisRecord) -> Iterator[Block]:
    assumptions = remaining_assumptions(record)
    if not assumptions:
        return
    rows = [[assumption.claim, assumption.text, assumption.remedy] for assumption in assumptions]
    caption = (
        "Other assumptions of the data reduction. Their effects are not included in the stated uncertainty. Each bias "
        "is the largest over the runs."
    )
    yield Heading("Other assumptions", level=2)
    yield Table(["Assumption", "Estimated bias", "Remedy"], rows, "wlw", caption)
