"""One style for every figure. Series differ in marker or dash as well as in colour, so they survive in grey."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import font_manager, ticker
from matplotlib.axes import Axes

from colburn.base.arrays import Array, Index
from colburn.base.typesetting import Typesetter
from colburn.base.units import Unit
from colburn.base.wording import printable

# Okabe and Ito's colours, the darker ones first.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
MARKERS = ("o", "s", "^", "D", "v", "P")
DASHES = ("-", "--", "-.", ":")
INK, GREY, BAND = "#1a1a1a", "#707070", "#c9d6e0"
LABELS = {
    "h": "$h$",
    "h_m": "$h_m$",
    "j_heat": "$j_H$",
    "j_mass": "$j_m$",
    "Cf/2": "$C_f$/2",
    "Nu_ratio": "Nu / Nu$_0$",
    "Sh_ratio": "Sh / Sh$_0$",
    "Cf_ratio": "$C_f$ / $C_{f,0}$",
    "performance": "thermal performance",
    "Re_x": "Re$_x$",
    "Sh_x": "Sh$_x$",
    "Nu_x": "Nu$_x$",
}
CROWD, _MOST_BARS, MOST_POINTS = 400, 60, 5000
_LEGEND_SIZE, _LEGEND_LINE = 8, 1.56  # points; and a line's height with its spacing, in units of that
_OTHER_SCRIPTS = (
    "Noto Sans CJK JP",
    "Noto Sans CJK SC",
    "Microsoft YaHei",
    "Yu Gothic",
    "Malgun Gothic",
    "PingFang SC",
    "Arial Unicode MS",
)
_SETTINGS: dict[Any, Any] = {
    "font.family": "DejaVu Sans",
    "font.size": 9,
    "text.usetex": False,
    "text.parse_math": True,
    "mathtext.fontset": "dejavusans",
    "lines.linewidth": 1.3,
    "lines.markersize": 4.5,
    "axes.linewidth": 0.7,
    "hatch.linewidth": 0.6,
    "svg.hashsalt": "colburn",
    "svg.fonttype": "path",
    "savefig.bbox": None,
    "figure.autolayout": False,
}


@contextmanager
def styled() -> Iterator[None]:
    """The house style, over the user's own settings."""
    with mpl.rc_context(_SETTINGS):
        yield


@contextmanager
def report_style() -> Iterator[None]:
    """The house style alone, so that a report looks the same whatever the user's matplotlibrc says."""
    defaults = {key: value for key, value in mpl.rcParamsDefault.items() if key not in ("backend", "interactive")}
    with mpl.rc_context(defaults | _SETTINGS):
        yield


@contextmanager
def drawing(ax: Axes | None, simulated: bool) -> Iterator[Axes]:
    """Axes in the house style, marked if the data is simulated."""
    with styled():
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots(layout="constrained")[1]
        ax.grid(color="#e6e6e6", linewidth=0.6)
        ax.set_axisbelow(True)
        ax.spines[["top", "right"]].set_visible(False)
        yield ax
        if simulated:
            ax.annotate(
                "simulated data",
                (1, 0),
                (0, -28),
                "axes fraction",
                "offset points",
                ha="right",
                va="top",
                size=8,
                color=GREY,
                style="italic",
            )


@cache
def _fonts() -> dict[str, frozenset[int]]:
    """The installed fonts that may be used for a user's text, and the characters that each has."""
    paths = {font.name: font.fname for font in font_manager.fontManager.ttflist if font.name in _OTHER_SCRIPTS}
    paths = {"DejaVu Sans": font_manager.findfont("DejaVu Sans")} | {
        name: paths[name] for name in _OTHER_SCRIPTS if name in paths
    }
    return {name: frozenset(font_manager.get_font(path).get_charmap()) for name, path in paths.items()}


def users_text(text: str, otherwise: str, longest: int = 30) -> str:
    """A user's words as a label that stays text; ``otherwise`` if no installed font can draw them."""
    text = printable(" ".join(text.split()))
    text = text if len(text) <= longest else f"{text[: longest // 2]}…{text[1 - longest // 2 :]}"
    if not text.isascii() and not all(any(ord(c) in font for font in _fonts().values()) for c in text):
        return otherwise
    text = text.replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text  # a legend would hide a label that begins with "_"


def prose(text: str, typesetter: Typesetter, otherwise: str, longest: int = 30) -> str:
    """The program's words, among which may be a user's, as a label with its symbols set."""
    label = ""
    for piece in typesetter.pieces(users_text(text, otherwise, longest)):
        upright = re.sub(r"[A-Za-z]{2,}", r"\\mathrm{\g<0>}", piece.text)
        label += f"${upright}$" if piece.kind == "symbol" else piece.text
    return label


def axis_label(quantity: str, unit: Unit) -> str:
    """A result's symbol over its unit."""
    symbol = LABELS.get(quantity, quantity.replace("_", " "))
    if not unit.text:
        return symbol
    return f"{symbol} / ({unit.text})" if "/" in unit.text else f"{symbol} / {unit.text}"


def families(text: str) -> list[str]:
    return ["DejaVu Sans"] if all(ord(c) < 0x500 or c in "…" for c in text) else list(_fonts())


def _legend_columns(labels: list[str]) -> int:
    longest = max(len(re.sub(r"\\mathrm|[$_^{}]", "", label)) for label in labels)
    return max(1, min(len(labels), 92 // (longest + 8)))


def legend_height(ax: Axes) -> float:
    """In inches. It is counted in lines, since to measure it would be to lay the legend out once more."""
    if (box := ax.get_legend()) is None:
        return 0.0
    labels = [text.get_text() for text in box.get_texts()]
    return math.ceil(len(labels) / _legend_columns(labels)) * _LEGEND_SIZE * _LEGEND_LINE / 72


def legend(ax: Axes) -> None:
    """Above the axes, where it cannot cover data."""
    labels = ax.get_legend_handles_labels()[1]
    if labels:
        font = {"family": families("".join(labels)), "size": _LEGEND_SIZE}
        ax.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1.01),
            ncols=_legend_columns(labels),
            frameon=False,
            prop=font,
            borderaxespad=0,
            borderpad=0.2,
            columnspacing=1.4,
        )


class _RoundNumbers(ticker.Locator):
    """Round ticks on a log axis, however little of a decade it spans."""

    def __call__(self) -> list[float]:
        assert self.axis
        low, high = sorted(self.axis.get_view_interval())
        decades = math.log10(high / low)
        if decades < 0.62:
            return list(ticker.MaxNLocator(6, steps=[1, 2, 5, 10], min_n_ticks=3).tick_values(low, high))
        steps = (1, 1.5, 2, 3, 5, 7) if decades < 1.15 else (1, 2, 5) if decades < 2.7 else (1,)
        powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1, 1 + int(decades // 9))
        return [step * 10.0**power for power in powers for step in steps if low <= step * 10.0**power <= high]


def _tick(value: float, _: float) -> str:
    if 1e-4 <= value < 1e6:
        return f"{value:,.6g}".replace(",", "\u2009" if value >= 1e4 else "")
    mantissa, power = f"{value:.3e}".split("e")
    tens = "10" + str(int(power)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return tens if float(mantissa) == 1 else f"{float(mantissa):g}×{tens}"


def log_axes(ax: Axes, x: str, y: str, *, log_y: bool = True) -> None:
    ax.set(xscale="log", yscale="log" if log_y else "linear", xlabel=LABELS.get(x, x), ylabel=LABELS.get(y, y))
    for axis in (ax.xaxis, ax.yaxis) if log_y else (ax.xaxis,):
        axis.set_major_locator(_RoundNumbers())
        axis.set_major_formatter(_tick)
        axis.set_minor_locator(ticker.NullLocator())


def thinned(rows: Index, most: int = MOST_POINTS) -> Index:
    """A seeded sample, where there are more points than a figure can show."""
    return rows if len(rows) <= most else np.sort(np.random.default_rng(0).choice(rows, most, replace=False))


def markers(
    ax: Axes, x: Array, y: Array, u: tuple[Array, Array] | None, series: int, label: str, *, crowded: bool, **look: Any
) -> None:
    """Points with bars of two standard uncertainties; many go without bars, and a crowd as an image."""
    usual: dict[str, Any] = {
        "marker": MARKERS[series % len(MARKERS)],
        "color": COLOURS[series % len(COLOURS)],
        "linestyle": "none",
        "zorder": 3,
    }
    look = usual | look
    if crowded:
        look.update(markersize=2, markeredgewidth=0.3, alpha=0.6, rasterized=True, zorder=min(look["zorder"], 1.5))
        ax.plot(x, y, label=label, **look)
        return
    if u is not None and len(x) <= _MOST_BARS:
        floors = [
            0.9 * values if scale == "log" else np.inf for values, scale in ((x, ax.get_xscale()), (y, ax.get_yscale()))
        ]
        across, up = ([np.minimum(2 * one, floor), 2 * one] for one, floor in zip(u, floors, strict=True))
        ax.errorbar(x, y, up, across, fmt="none", ecolor=look["color"], elinewidth=0.7, zorder=2.5)
    ax.plot(x, y, label=label, **look)
