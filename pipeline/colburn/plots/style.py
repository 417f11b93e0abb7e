"""The style of every plot: colours, fonts, labels, legends, axes and markers.

Series differ in marker or dash as well as in colour, so that they can be told apart when printed in grey.
"""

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
from matplotlib.axis import Axis

from colburn.base.arrays import Array, Index
from colburn.base.quantities import QUANTITIES, Quantity
from colburn.base.typesetting import Typesetter
from colburn.base.units import Unit
from colburn.base.wording import printable
from colburn.physics.transfer_modes import MOMENTUM

# Okabe and Ito's colours, the darker ones first.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
MARKERS = ("o", "s", "^", "D", "v", "P")
DASHES = ("-", "--", "-.", ":")
BLACK, GREY, BAND_COLOUR = "#1a1a1a", "#707070", "#c9d6e0"
MAX_UNCROWDED_POINTS = 400  # more points than this are drawn small, and as an image
MAX_PLOTTED_POINTS = 5000  # of more points than this, a random sample is drawn

_MAX_ERROR_BARS = 60
_LEGEND_FONT_SIZE = 8  # points
_LEGEND_LINE_HEIGHT = 1.56  # with its spacing, as a multiple of the font size
_LEGEND_WIDTH, _LEGEND_SYMBOL_WIDTH = 92, 8  # characters
_POINTS_PER_INCH = 72
_MAIN_FONT = "DejaVu Sans"
_END_OF_CYRILLIC = 0x500  # the main font is used alone for Latin, Greek and Cyrillic, whose code points are below this
_FALLBACK_FONTS = (
    "Noto Sans CJK JP",
    "Noto Sans CJK SC",
    "Microsoft YaHei",
    "Yu Gothic",
    "Malgun Gothic",
    "PingFang SC",
    "Arial Unicode MS",
)
_RC_PARAMS: dict[Any, Any] = {
    "font.family": _MAIN_FONT,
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
def report_style() -> Iterator[None]:
    """Apply Colburn's style to matplotlib's defaults, so that a report does not depend on the user's matplotlibrc."""
    defaults = {key: value for key, value in mpl.rcParamsDefault.items() if key not in ("backend", "interactive")}
    with mpl.rc_context(defaults | _RC_PARAMS):
        yield


@contextmanager
def styled_axes(ax: Axes | None, simulated: bool) -> Iterator[Axes]:
    """Yield these axes, or new ones, with Colburn's style applied over the user's settings. Mark simulated data."""
    with mpl.rc_context(_RC_PARAMS):
        if ax is None:
            from matplotlib import pyplot

            _, ax = pyplot.subplots(layout="constrained")
        ax.grid(color="#e6e6e6", linewidth=0.6)
        ax.set_axisbelow(True)
        ax.spines[["top", "right"]].set_visible(False)
        yield ax
        if simulated:
            ax.annotate(
                "simulated data",
                xy=(1, 0),
                xytext=(0, -28),
                xycoords="axes fraction",
                textcoords="offset points",
                ha="right",
                va="top",
                size=8,
                color=GREY,
                style="italic",
            )


def series_colour(series: int) -> str:
    return COLOURS[series % len(COLOURS)]


@cache
def _characters_by_font() -> dict[str, frozenset[int]]:
    """Return the code points of each installed font that may be used for a user's text, in order of preference."""
    installed = {font.name: font.fname for font in font_manager.fontManager.ttflist}
    paths: dict[str, str] = {_MAIN_FONT: font_manager.findfont(_MAIN_FONT)}
    for name in _FALLBACK_FONTS:
        if name in installed:
            paths[name] = installed[name]
    return {name: frozenset(font_manager.get_font(path).get_charmap()) for name, path in paths.items()}


def _can_draw(character: str) -> bool:
    return any(ord(character) in code_points for code_points in _characters_by_font().values())


def font_families(text: str) -> list[str]:
    """Return the fonts that are needed to draw a text."""
    if all(ord(character) < _END_OF_CYRILLIC or character == "…" for character in text):
        return [_MAIN_FONT]
    return list(_characters_by_font())


def user_text_label(text: str, fallback: str, max_length: int = 30) -> str:
    """Return a user's text as a label that is not read as mathematics, or ``fallback`` if no font can draw it."""
    text = printable(" ".join(text.split()))
    if len(text) > max_length:
        half = max_length // 2
        text = f"{text[:half]}…{text[1 - half :]}"
    if not text.isascii() and not all(map(_can_draw, text)):
        return fallback
    text = text.replace("$", r"\$")
    if text.startswith("_"):  # a legend would hide this label
        return f" {text}"
    return text


def _as_mathematics(symbol: str) -> str:
    """Convert a symbol from the report's notation to matplotlib's. A group such as Re is upright."""
    with_upright_words = re.sub(r"[A-Za-z]{2,}", r"\\mathrm{\g<0>}", symbol)
    return f"${with_upright_words}$"


def quantity_label(quantity: Quantity) -> str:
    """Return a quantity's symbol, or its label if it has no symbol."""
    if len(quantity.symbol) > 1 and quantity.symbol.isalpha():  # plain text is faster to draw
        return quantity.symbol
    if quantity.symbol:
        return _as_mathematics(quantity.symbol)
    return quantity.label


def result_label(name: str) -> str:
    """Return the label of one of Colburn's results, or of Cf/2, from its name."""
    if name == MOMENTUM.fitted_number:
        return f"{result_label(MOMENTUM.number)}/2"
    return quantity_label(QUANTITIES[name])


def typeset_label(text: str, typesetter: Typesetter, fallback: str, max_length: int = 30) -> str:
    """Return Colburn's own text, which may contain a user's words, as a label with its symbols set as mathematics."""
    label = ""
    for piece in typesetter.pieces(user_text_label(text, fallback, max_length)):
        if piece.kind == "symbol":
            label += _as_mathematics(piece.text)
        else:
            label += piece.text
    return label


def axis_label(symbol: str, unit: Unit) -> str:
    """Return a label in the form "symbol / unit"."""
    if not unit.text:
        return symbol
    if "/" in unit.text:
        return f"{symbol} / ({unit.text})"
    return f"{symbol} / {unit.text}"


def _count_legend_columns(labels: list[str]) -> int:
    longest = max(len(re.sub(r"\\mathrm|[$_^{}]", "", label)) for label in labels)
    return max(1, min(len(labels), _LEGEND_WIDTH // (longest + _LEGEND_SYMBOL_WIDTH)))


def legend_height(ax: Axes) -> float:
    """Return the legend's height in inches. It is computed from the lines, because measuring needs a second layout."""
    legend_box = ax.get_legend()
    if legend_box is None:
        return 0.0
    labels = [text.get_text() for text in legend_box.get_texts()]
    line_count = math.ceil(len(labels) / _count_legend_columns(labels))
    return line_count * _LEGEND_FONT_SIZE * _LEGEND_LINE_HEIGHT / _POINTS_PER_INCH


def add_legend(ax: Axes) -> None:
    """Add the legend above the axes, where it cannot cover data."""
    _, labels = ax.get_legend_handles_labels()
    if not labels:
        return
    ax.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1.01),
        ncols=_count_legend_columns(labels),
        frameon=False,
        prop={"family": font_families("".join(labels)), "size": _LEGEND_FONT_SIZE},
        borderaxespad=0,
        borderpad=0.2,
        columnspacing=1.4,
    )


class _RoundLogLocator(ticker.Locator):
    """Ticks at round numbers on a log axis, even if it spans much less than a decade."""

    def __call__(self) -> list[float]:
        assert self.axis
        low, high = sorted(self.axis.get_view_interval())
        decades = math.log10(high / low)
        if decades < 0.62:  # the axis is nearly linear
            return list(ticker.MaxNLocator(6, steps=[1, 2, 5, 10], min_n_ticks=3).tick_values(low, high))
        exponent_step = 1 + int(decades // 9)
        ticks = []
        for exponent in range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1, exponent_step):
            ticks += [mantissa * 10.0**exponent for mantissa in _tick_mantissas(decades)]
        return [tick for tick in ticks if low <= tick <= high]


def _tick_mantissas(decades: float) -> tuple[float, ...]:
    """Return the ticks within one decade. A longer axis has fewer."""
    if decades < 1.15:
        return (1, 1.5, 2, 3, 5, 7)
    if decades < 2.7:
        return (1, 2, 5)
    return (1,)


def _format_tick(value: float, _position: float) -> str:
    if 1e-4 <= value < 1e4:
        return f"{value:.6g}"
    if 1e4 <= value < 1e6:
        return f"{value:,.6g}".replace(",", "\u2009")  # a thin space
    mantissa, exponent = f"{value:.3e}".split("e")
    power_of_ten = "10" + str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    if float(mantissa) == 1:
        return power_of_ten
    return f"{float(mantissa):g}×{power_of_ten}"


def set_log_axes(ax: Axes, x_label: str, y_label: str, *, log_y: bool = True) -> None:
    """Make the axes logarithmic, and label them."""
    y_scale = "linear"
    logarithmic_axes: list[Axis] = [ax.xaxis]
    if log_y:
        y_scale = "log"
        logarithmic_axes.append(ax.yaxis)
    ax.set(xscale="log", yscale=y_scale, xlabel=x_label, ylabel=y_label)
    for axis in logarithmic_axes:
        axis.set_major_locator(_RoundLogLocator())
        axis.set_major_formatter(_format_tick)
        axis.set_minor_locator(ticker.NullLocator())


def subsample(rows: Index) -> Index:
    """Return the rows, or a repeatable random sample of them if they are more than a plot can show."""
    if len(rows) <= MAX_PLOTTED_POINTS:
        return rows
    return np.sort(np.random.default_rng(0).choice(rows, MAX_PLOTTED_POINTS, replace=False))


def draw_markers(
    ax: Axes,
    x: Array,
    y: Array,
    uncertainties: tuple[Array, Array] | None,
    series: int,
    label: str,
    *,
    crowded: bool,
    **overrides: Any,
) -> None:
    """Draw points in the marker and colour of a series, with error bars of two standard uncertainties in x and y.

    Many points have no error bars. ``crowded`` points are small, and are drawn as an image. ``overrides`` are
    matplotlib line properties.
    """
    properties: dict[str, Any] = {
        "marker": MARKERS[series % len(MARKERS)],
        "color": series_colour(series),
        "linestyle": "none",
        "zorder": 3,
        **overrides,
    }
    if crowded:
        zorder = min(properties["zorder"], 1.5)
        properties.update(markersize=2, markeredgewidth=0.3, alpha=0.6, rasterized=True, zorder=zorder)
    elif uncertainties is not None and len(x) <= _MAX_ERROR_BARS:
        u_x, u_y = uncertainties
        x_bars = _error_bar_lengths(x, u_x, ax.get_xscale())
        y_bars = _error_bar_lengths(y, u_y, ax.get_yscale())
        ax.errorbar(x, y, y_bars, x_bars, fmt="none", ecolor=properties["color"], elinewidth=0.7, zorder=2.5)
    ax.plot(x, y, label=label, **properties)


def _error_bar_lengths(values: Array, uncertainty: Array, axis_scale: str) -> list[Array]:
    """Return the lengths below and above the values. On a log axis the lower bar must not reach zero."""
    length = 2 * uncertainty
    if axis_scale == "log":
        return [np.minimum(length, 0.9 * values), length]
    return [length, length]
