"""The report of ``colburn compare``."""

import hashlib
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from colburn.base.arrays import Array
from colburn.base.stored_summary import StoredSummary, SummaryLine, SummaryWarning
from colburn.base.typesetting import Typesetter
from colburn.base.version import __version__
from colburn.base.wording import format_number
from colburn.compare.agreement import common_factors, common_offset, j_at, j_name
from colburn.fit.correlation import Correlation
from colburn.fit.curves import Curve
from colburn.physics.analogies import j_factor
from colburn.physics.transfer_modes import MOMENTUM
from colburn.plots import style
from colburn.report import rounding, text_summary
from colburn.report.assembly import rendered
from colburn.report.common_blocks import SIMULATED, estimate_cells
from colburn.report.document import Block, Cell, Document, Heading, Math, Notice, Paragraph, Table, Verbatim
from colburn.report.equations import equation
from colburn.report.figures import Figures
from colburn.results import stored
from colburn.results.campaign_comparison import CampaignComparison


def _fitted_runs(
    stored: stored.StoredResults, tested: Curve[Correlation], offset: float, factors: dict[str, Array]
) -> tuple[np.ndarray, np.ndarray]:
    """Re and j from the runs.csv beside the results; none if it is not there."""
    law, side = tested.fit, tested.fit.mode
    try:
        wanted = {law.abscissa, side.number, side.prandtl_or_schmidt, "in_fit", "curve", *law.factor_ranges}
        runs = pd.read_csv(stored.path.with_name("runs.csv"), usecols=wanted.__contains__, dtype={"curve": str})
        runs = runs[runs["in_fit"] & (runs["curve"] == tested.name if tested.name else True)]
        runs = runs.iloc[style.thinned(np.arange(len(runs)))]
        reynolds, number = runs[law.abscissa].to_numpy(float), runs[side.number].to_numpy(float)
        for name, exponent in law.factors.items():
            number = offset + (number - offset) * (factors[name] / runs[name].to_numpy(float)) ** (
                exponent.value if exponent else 0
            )
        if side is MOMENTUM:
            return reynolds, number / 2
        if law.abscissa == "Ra":
            return reynolds, number - offset
        return reynolds, j_factor(number - offset, reynolds, runs[side.prandtl_or_schmidt].to_numpy(float))
    except (OSError, ValueError, KeyError):
        return np.zeros(0), np.zeros(0)


def _draw(comparison: CampaignComparison, ax: Axes) -> None:
    with style.drawing(ax, comparison.simulated):
        symbols = {
            one.label: one.fit.number if one.fit.abscissa == "Ra" else style.LABELS[one.fit.mode.j or "Cf/2"]
            for one in comparison.tested
        }
        offset, factors = common_offset(comparison.tested), common_factors(comparison.tested)
        less = f", less the offset of {offset:g}" if offset else ""
        style.log_axes(ax, comparison.abscissa, ", ".join(dict.fromkeys(symbols.values())) + less)
        for series, tested in enumerate(comparison.tested):
            grid, colour = np.geomspace(*tested.fit.reynolds_range, 40), style.COLOURS[series % len(style.COLOURS)]
            j = j_at(tested.fit, grid, offset, factors).estimate(positive=True)
            ax.fill_between(grid, *j.interval, color=colour, alpha=0.18, linewidth=0)
            label = f"{symbols[tested.label]}, {style.users_text(tested.label, f'campaign {series + 1}')}"
            ax.plot(
                grid,
                j.value,
                style.DASHES[series % len(style.DASHES)],
                color=colour,
                marker=style.MARKERS[series % len(style.MARKERS)],
                markevery=[],
                label=label,
            )
            x, y = _fitted_runs(comparison.campaigns[tested.campaign], tested, offset, factors)
            style.markers(ax, x, y, None, series, "", crowded=len(x) > style.CROWD)
        style.legend(ax)


def _blocks(comparison: CampaignComparison, figures: Figures) -> Iterator[Block]:
    yield from [SIMULATED] if comparison.simulated else []
    yield from (Notice("Caution.", text, severe=True) for text in comparison.cautions)
    for pair in comparison.pairs:
        yield Heading(Verbatim(" and ".join(pair.names)), listed=False)
        yield Notice(f"Verdict: {pair.verdict}.", pair.statement, severe=pair.verdict != "holds")
        if pair.ratios:
            yield Table(
                [comparison.abscissa, f"{pair.quotient} ± u", "95 % interval"],
                [[format_number(re), *estimate_cells(ratio)] for re, ratio in pair.ratios.items()],
                "rrr",
                "The ratio of the two, with its standard uncertainty u, where their ranges overlap.",
            )
        if pair.n:
            yield Paragraph(
                f"The measured exponent of Pr and Sc is n = {rounding.with_u(pair.n.value, pair.n.u)} (95 %: "
                f"{rounding.interval(pair.n)}). "
                f"{'Chilton-Colburn takes 1/3' if comparison.abscissa == 'Re' else 'The analogy at equal Ra takes 0'}."
            )
    yield figures.add(
        "j-factors", "Each campaign's runs and fit, with its 95 % confidence band.", lambda ax: _draw(comparison, ax)
    )
    yield Heading("The campaigns", listed=False)
    rows: list[list[Cell]] = [
        [one.label, j_name(one.fit), Math(equation(one.fit).notation), text_summary.validity(one.fit)]
        for one in comparison.tested
    ]
    yield Table(["Campaign", "Factor", "Correlation", "Range"], rows, "lllw", "The correlations that are compared.")
    digests = [[Verbatim(name), Verbatim(stored.sha256)] for name, stored in comparison.campaigns.items()]
    yield Table(["Campaign", "SHA-256 of results.json"], digests, "wc", "The results that were read.")
    yield Paragraph(
        "The errors of a built-in property, and of instruments with the same name, are taken as common to the "
        f"campaigns; all others as independent. Computed with colburn {__version__}.",
        small=True,
    )


def comparison_summary(comparison: CampaignComparison) -> StoredSummary:
    return StoredSummary(
        title="Does the analogy hold?",
        simulated=comparison.simulated,
        lines=[
            SummaryLine(name=" and ".join(pair.names), text=f'the verdict is "{pair.verdict}"')
            for pair in comparison.pairs
        ],
        warnings=[SummaryWarning(code="", text=text) for text in comparison.cautions],
    )


def comparison_files(comparison: CampaignComparison) -> dict[str, Iterable[bytes]]:
    figures = Figures()
    identifier = (
        hashlib.sha256("".join(stored.sha256 for stored in comparison.campaigns.values()).encode())
        .hexdigest()[:10]
        .upper()
    )
    document = Document(
        kind="Comparison",
        title="Does the analogy hold?",
        identifier=identifier,
        simulated=comparison.simulated,
        blocks=list(_blocks(comparison, figures)),
        typesetter=Typesetter(name for one in comparison.tested for name in (one.campaign, one.label)),
    )
    return rendered(document, figures)


def comparison_lines(comparison: CampaignComparison) -> list[str]:
    lines = []
    for pair in comparison.pairs:
        lines += [
            " and ".join(pair.names) + (" [simulated data]" if comparison.simulated else ""),
            f"  {pair.statement}",
        ]
        lines += (
            [f"  measured n = {rounding.with_u(pair.n.value, pair.n.u)}  (95 %: {rounding.interval(pair.n)})"]
            if pair.n
            else []
        )
    return lines
