"""The uncertainty budget as a bar chart."""

import textwrap
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.patches import Rectangle

from colburn.base.typesetting import Typesetter
from colburn.plots import style
from colburn.results.record import AnalysisRecord, AnalysisResult, record_of

_MAX_SOURCES, _MIN_ROWS = 12, 6
_MIN_FRACTION = 0.005  # of the variance; a smaller contribution has no bar
_FULL_BAR_LENGTH, _BAR_HEIGHT = 0.62, 0.7  # as fractions of a column and of a row
_BAR_STYLES: dict[str, dict[str, Any]] = {
    "systematic": {"facecolor": style.COLOURS[0], "edgecolor": style.COLOURS[0], "linewidth": 0.5},
    "random": {"facecolor": "white", "edgecolor": style.COLOURS[0], "linewidth": 0.5, "hatch": "//////"},
}


def budget(result: AnalysisResult, ax: Axes | None = None) -> Axes:
    """Plot the uncertainty budget: the fraction of each result's variance that comes from each error source.

    The systematic part of a bar is solid, and the random part is hatched. At most 12 sources are shown, and
    contributions below 0.5 % are left out.

    Parameters
    ----------
    result : Result
        A result of `colburn.analyse`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    record = record_of(result)
    budgets = record.budgets.budgets
    sources = record.budgets.source_names(_MIN_FRACTION)[:_MAX_SOURCES]
    with style.styled_axes(ax, record.simulated) as ax:
        ax.vlines(range(len(budgets)), -1, _MAX_SOURCES, color=style.GREY, linewidth=0.6)
        _draw_bars(ax, record, sources)
        row_labels = [
            style.typeset_label(source, record.typesetter, f"source {row + 1}", 32)
            for row, source in enumerate(sources)
        ]
        ax.set_yticks(range(len(sources)), row_labels, size=8, family=style.font_families("".join(row_labels)))
        titles = [_column_title(result_budget.quantity, record.typesetter) for result_budget in budgets]
        ax.set_xticks(range(len(budgets)), titles, ha="left", size=8, family=style.font_families("".join(titles)))
        ax.set(xlim=(0, max(len(budgets), 1)), ylim=(max(len(sources), _MIN_ROWS) - 0.4, -0.6))
        ax.tick_params(length=0)
        ax.grid(False)
        style.add_legend(ax)
    return ax


def _draw_bars(ax: Axes, record: AnalysisRecord, sources: list[str]) -> None:
    """Draw a column of bars for each result, with a row for each source, and write each bar's percentage beside it."""
    bars: dict[str, list[Rectangle]] = {kind: [] for kind in _BAR_STYLES}
    for column, result_budget in enumerate(record.budgets.budgets):
        for row, source in enumerate(sources):
            fraction = result_budget.share_of(source)
            if fraction < _MIN_FRACTION:
                continue
            left = float(column)
            for kind in _BAR_STYLES:
                if length := _FULL_BAR_LENGTH * result_budget.share_of(source, kind):
                    bars[kind].append(Rectangle((left, row - _BAR_HEIGHT / 2), length, _BAR_HEIGHT))
                    left += length
            ax.text(left + 0.03, row, f"{fraction * 100:.0f}", va="center", size=7.5)
    for kind, bar_style in _BAR_STYLES.items():
        ax.add_collection(PatchCollection(bars[kind], **bar_style))
        ax.add_patch(Rectangle((0, 0), 0, 0, label=f"{kind}, % of the variance", **bar_style))  # for the legend


def _column_title(quantity: str, typesetter: Typesetter) -> str:
    lines = textwrap.wrap(quantity, 11, break_on_hyphens=False, max_lines=2, placeholder="…")
    return "\n".join(style.typeset_label(line, typesetter, "…") for line in lines)
