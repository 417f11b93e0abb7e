"""The report of ``colburn compare``, and its summaries for the terminal and the lab's overview."""

import hashlib
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from colburn.base.arrays import Array
from colburn.base.spreadsheet_text import csv_text
from colburn.base.stored_summary import StoredSummary, SummaryLine, SummaryWarning
from colburn.base.typesetting import Typesetter
from colburn.base.version import __version__
from colburn.base.wording import format_number
from colburn.compare.agreement import Agreement, common_factors, common_offset, compared_symbol, j_at
from colburn.fit.correlation import Correlation
from colburn.fit.curves import Curve
from colburn.physics.analogies import j_factor
from colburn.physics.convection import Convection
from colburn.physics.transfer_modes import MOMENTUM
from colburn.plots import style
from colburn.report import rounding
from colburn.report.assembly import render_files
from colburn.report.common_blocks import SIMULATED_NOTICE, estimate_cells
from colburn.report.document import Block, Cell, Document, Heading, Math, Notice, Paragraph, Table, Verbatim
from colburn.report.equations import equation
from colburn.report.figures import Figures
from colburn.report.text_summary import validity_range
from colburn.results.campaign_comparison import CampaignComparison
from colburn.results.frames import stored_factor_headers

_TITLE = "Does the analogy hold?"
_POINTS_PER_LINE = 40


def comparison_files(comparison: CampaignComparison) -> dict[str, Iterable[bytes]]:
    """Render the comparison report as HTML and PDF, and return these and the figure files by name."""
    figures = Figures()
    digests = "".join(stored.sha256 for stored in comparison.campaigns.values())
    user_names = []
    for curve in comparison.curves:
        user_names += [curve.campaign, curve.label]
    document = Document(
        kind="Comparison",
        title=_TITLE,
        identifier=hashlib.sha256(digests.encode()).hexdigest()[:10].upper(),
        simulated=comparison.simulated,
        blocks=list(_report_blocks(comparison, figures)),
        typesetter=Typesetter(user_names),
    )
    return render_files(document, figures)


def comparison_summary(comparison: CampaignComparison) -> StoredSummary:
    """Return the verdicts and the cautions that manifest.json stores for the lab's overview."""
    return StoredSummary(
        title=_TITLE,
        simulated=comparison.simulated,
        lines=[
            SummaryLine(name=" and ".join(pair.names), text=f'the verdict is "{pair.verdict}"')
            for pair in comparison.pairs
        ],
        warnings=[SummaryWarning(code="", text=text) for text in comparison.warnings],
    )


def comparison_lines(comparison: CampaignComparison) -> list[str]:
    """Return the result for each pair of curves, as lines for the terminal."""
    lines = []
    for pair in comparison.pairs:
        title = " and ".join(pair.names)
        if comparison.simulated:
            title += " [simulated data]"
        if comparison.out_of_date:
            title += " [out of date]"
        lines += [title, f"  {pair.statement}"]
        if pair.n:
            value = rounding.with_uncertainty(pair.n.value, pair.n.u)
            lines.append(f"  measured n = {value}  (95 %: {rounding.interval(pair.n)})")
    return lines


def _report_blocks(comparison: CampaignComparison, figures: Figures) -> Iterator[Block]:
    if comparison.simulated:
        yield SIMULATED_NOTICE
    for caution in comparison.warnings:
        yield Notice("Caution.", caution, severe=True)
    for pair in comparison.pairs:
        yield from _pair_section(pair, comparison.convection)
    caption = "The runs and the fit of each campaign, with the 95 % confidence band of the fit."
    yield figures.add("j-factors", caption, partial(_draw_j_factors, comparison))
    yield from _campaigns_section(comparison)


def _pair_section(pair: Agreement, convection: Convection) -> Iterator[Block]:
    """Yield the verdict on two curves, their ratio, and the exponent of Pr and Sc that they imply."""
    yield Heading(Verbatim(" and ".join(pair.names)), numbered=False)
    yield Notice(f"Verdict: {pair.verdict}.", pair.statement, severe=pair.verdict != "holds")
    if pair.ratios:
        yield Table(
            [convection.abscissa, f"{pair.ratio_name} ± u", "95 % interval"],
            [[format_number(reynolds), *estimate_cells(ratio)] for reynolds, ratio in pair.ratios.items()],
            "rrr",
            "Ratio of the two correlations where their ranges overlap, with its standard uncertainty u.",
        )
    if pair.n:
        expected = f"The {convection.analogy} uses {rounding.fixed_value(convection.analogy_n)}."
        yield Paragraph(
            f"The measured exponent of Pr and Sc is n = {rounding.with_uncertainty(pair.n.value, pair.n.u)} "
            f"(95 % interval: {rounding.interval(pair.n)}). {expected}"
        )


def _campaigns_section(comparison: CampaignComparison) -> Iterator[Block]:
    yield Heading("Campaigns compared", numbered=False)
    rows: list[list[Cell]] = [
        [curve.label, compared_symbol(curve.fit), Math(equation(curve.fit).notation), validity_range(curve.fit)]
        for curve in comparison.curves
    ]
    yield Table(["Campaign", "Factor", "Correlation", "Range"], rows, "lllw", "The correlations that are compared.")
    digests = [[Verbatim(name), Verbatim(stored.sha256)] for name, stored in comparison.campaigns.items()]
    yield Table(["Campaign", "SHA-256 of results.json"], digests, "wc", "The result files that were read.")
    yield Paragraph(
        "The errors of built-in properties, and of instruments with the same name, are treated as fully correlated "
        f"between the campaigns. All other errors are treated as independent. Computed with colburn {__version__}.",
        small=True,
    )


def _draw_j_factors(comparison: CampaignComparison, ax: Axes) -> None:
    """Draw each curve with its confidence band and its runs, all at the same offset and the same factors."""
    with style.styled_axes(ax, comparison.simulated):
        symbols = {curve.label: _plotted_symbol(curve.fit) for curve in comparison.curves}
        offset, factors = common_offset(comparison.curves), common_factors(comparison.curves)
        y_label = ", ".join(dict.fromkeys(symbols.values()))
        if offset:
            y_label += f", minus the offset of {offset:g}"
        style.set_log_axes(ax, comparison.convection.abscissa, y_label)
        for index, curve in enumerate(comparison.curves):
            colour = style.COLOURS[index % len(style.COLOURS)]
            reynolds = np.geomspace(*curve.fit.reynolds_range, _POINTS_PER_LINE)
            j = j_at(curve.fit, reynolds, offset, factors).estimate(positive=True)
            ax.fill_between(reynolds, *j.interval, color=colour, alpha=0.18, linewidth=0)
            curve_name = style.user_text_label(curve.label, f"campaign {index + 1}")
            ax.plot(
                reynolds,
                j.value,
                style.DASHES[index % len(style.DASHES)],
                color=colour,
                marker=style.MARKERS[index % len(style.MARKERS)],
                markevery=[],  # the marker is only for the legend
                label=f"{symbols[curve.label]}, {curve_name}",
            )
            runs_path = comparison.campaigns[curve.campaign].path.with_name("runs.csv")
            try:
                runs, run_factors = _read_fitted_runs(runs_path, curve)
                run_reynolds, run_j = _j_of_runs(runs, run_factors, curve.fit, offset, factors)
            except (OSError, ValueError, KeyError):  # runs.csv is missing or damaged, so only the line is drawn
                run_reynolds, run_j = np.zeros(0), np.zeros(0)
            style.draw_markers(
                ax, run_reynolds, run_j, None, index, "", crowded=len(run_reynolds) > style.MAX_UNCROWDED_POINTS
            )
        style.add_legend(ax)


def _plotted_symbol(correlation: Correlation) -> str:
    """Return the symbol of the j factor or of Cf/2; in natural convection, Nu or Sh."""
    if not correlation.convection.has_j_factor:
        return correlation.number
    return style.result_label(correlation.mode.j_factor or "Cf/2")


def _read_fitted_runs(path: Path, curve: Curve[Correlation]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Read from runs.csv the results and the factors of the curve's fitted runs, or of a sample if there are many."""
    fit = curve.fit
    stored_headers = pd.read_csv(path, nrows=0).columns
    factor_columns = {}
    for header, factor in stored_factor_headers(fit.factor_ranges, stored_headers).items():
        if header not in stored_headers:  # the releases wrote no apostrophe before a header that looks like a formula
            header = csv_text(header)
        factor_columns[header] = factor
    columns = {fit.abscissa, fit.mode.number, fit.mode.prandtl_or_schmidt, "in_fit", "curve", *factor_columns}
    runs = pd.read_csv(path, usecols=lambda name: name in columns, converters={"curve": str})
    is_in_curve = runs["in_fit"]
    if curve.name:
        is_in_curve = is_in_curve & runs["curve"].isin([curve.name, csv_text(curve.name)])
    runs = runs[is_in_curve]
    runs = runs.iloc[style.subsample(np.arange(len(runs)))]
    return runs, runs[list(factor_columns)].rename(columns=factor_columns)


def _j_of_runs(
    runs: pd.DataFrame, run_factors: pd.DataFrame, correlation: Correlation, offset: float, factors: dict[str, Array]
) -> tuple[np.ndarray, np.ndarray]:
    """Return Re and j of each run, corrected to the given values of the factors.

    For friction, Cf/2 takes the place of j. In natural convection, Ra and Nu or Sh take the places of Re and j.
    """
    mode = correlation.mode
    reynolds = runs[correlation.abscissa].to_numpy(float)
    measured = runs[mode.number].to_numpy(float)
    for name, estimate in correlation.factors.items():
        exponent = estimate.value if estimate else 0
        measured = offset + (measured - offset) * (factors[name] / run_factors[name].to_numpy(float)) ** exponent
    if mode is MOMENTUM:
        return reynolds, measured / 2
    if not correlation.convection.has_j_factor:
        return reynolds, measured - offset
    return reynolds, j_factor(measured - offset, reynolds, runs[mode.prandtl_or_schmidt].to_numpy(float))
