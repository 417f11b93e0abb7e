"""The uncertainty budget as bars."""

import textwrap
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.patches import Rectangle

from colburn.plots import style
from colburn.results.record import AnalysisResult, record_of

_SOURCES_SHOWN, _LEAST, _FULL_BAR = 12, 0.005, 0.62
_LOOKS: dict[str, dict[str, Any]] = {
    "systematic": {"facecolor": style.COLOURS[0], "edgecolor": style.COLOURS[0], "linewidth": 0.5},
    "random": {"facecolor": "white", "edgecolor": style.COLOURS[0], "linewidth": 0.5, "hatch": "//////"},
}


def budget(result: AnalysisResult, ax: Axes | None = None) -> Axes:
    """Each source's share of each variance: its systematic part solid, and its random part hatched."""
    stages = record_of(result)
    budgets, sources = stages.budgets.budgets, stages.budgets.source_names(_LEAST)[:_SOURCES_SHOWN]
    bars: dict[str, list[Rectangle]] = {kind: [] for kind in _LOOKS}
    with style.drawing(ax, stages.simulated) as ax:
        ax.vlines(range(len(budgets)), -1, _SOURCES_SHOWN, color=style.GREY, linewidth=0.6)
        for column, one in enumerate(budgets):
            for row, source in enumerate(sources):
                if (whole := one.share_of(source)) < _LEAST:
                    continue
                start = float(column)
                for kind, drawn in bars.items():
                    if width := _FULL_BAR * one.share_of(source, kind):
                        drawn.append(Rectangle((start, row - 0.35), width, 0.7))
                        start += width
                ax.text(start + 0.03, row, f"{whole * 100:.0f}", va="center", size=7.5)
        for kind, look in _LOOKS.items():
            ax.add_collection(PatchCollection(bars[kind], **look))
            ax.add_patch(Rectangle((0, 0), 0, 0, label=f"{kind}, % of the variance", **look))
        names = [style.prose(name, stages.typesetter, f"source {i + 1}", 32) for i, name in enumerate(sources)]
        ax.set_yticks(range(len(sources)), names, size=8, family=style.families("".join(names)))
        titles = [
            "\n".join(
                style.prose(line, stages.typesetter, "…")
                for line in textwrap.wrap(one.quantity, 11, break_on_hyphens=False, max_lines=2, placeholder="…")
            )
            for one in budgets
        ]
        ax.set_xticks(range(len(budgets)), titles, ha="left", size=8, family=style.families("".join(titles)))
        ax.set(xlim=(0, max(len(budgets), 1)), ylim=(max(len(sources), 6) - 0.4, -0.6))
        ax.tick_params(length=0)
        ax.grid(False)
        style.legend(ax)
    return ax
