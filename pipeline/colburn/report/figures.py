"""Draw the figures of a report. Matplotlib draws each one once, as SVG, and Typst converts that to PDF and PNG."""

import io
import struct
import warnings
import zlib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field

import typst
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas

from colburn.base.progress import announce
from colburn.plots.style import legend_height, report_style
from colburn.report.document import Figure

# Sizes in inches.
_WIDTH = 6.4
_PLOT_HEIGHT = 2.6
_LEFT_MARGIN = 0.85
_RIGHT_MARGIN = 0.25
_TOP_MARGIN = 0.14  # without the legend
_BOTTOM_MARGIN = 0.56

_PNG_DPI = 300
_RASTER_DPI = 200  # for the parts of an SVG that have too many points to be kept as vectors
_METRES_PER_INCH = 0.0254
_PNG_HEADER_BYTES = 33  # the signature and the IHDR chunk, after which the resolution chunk may be put
_SINGLE_IMAGE_TEMPLATE = b"#set page(width: auto, height: auto, margin: 0pt)\n#image(bytes(sys.inputs.svg))"


@dataclass
class Figures:
    """The figures of one report, in the order in which they were added. ``svg`` holds each one by its name.

    With ``save_files``, each is also converted to PDF and PNG. Typst does not need the Python interpreter, so it
    converts one figure in a second thread while the next is drawn.
    """

    save_files: bool = True
    svg: dict[str, bytes] = field(default_factory=dict)
    _conversions: dict[str, Future[dict[str, bytes]]] = field(default_factory=dict)
    _converter: ThreadPoolExecutor = field(default_factory=lambda: ThreadPoolExecutor(1))

    def add(
        self, name: str, caption: str, draw: Callable[[Axes], object], *, left_margin: float = _LEFT_MARGIN
    ) -> Figure:
        """Draw a figure, and return the block that shows it in the report. ``left_margin`` is in inches."""
        announce(f"drawing {name}")
        self.svg[name] = _draw_svg(draw, left_margin)
        if self.save_files:
            self._conversions[name] = self._converter.submit(_convert_to_all_formats, self.svg[name])
        return Figure(name, caption)

    def cross_reference(self, figures: Sequence[Figure]) -> str:
        """Return a reference to consecutive figures, such as "Figure 3" or "Figures 3 to 5"."""
        first = list(self.svg).index(figures[0].name) + 1
        if len(figures) == 1:
            return f"Figure {first}"
        return f"Figures {first} to {first + len(figures) - 1}"

    def files(self) -> Iterator[tuple[str, bytes]]:
        """Wait for the conversions to end, and yield the name and the content of each figure file."""
        self._converter.shutdown()
        for name, conversion in self._conversions.items():
            for suffix, content in conversion.result().items():
                yield f"figures/{name}.{suffix}", content


def _draw_svg(draw: Callable[[Axes], object], left_margin: float) -> bytes:
    """Draw a figure as SVG. Fixed margins are three times as fast as Matplotlib's automatic layout."""
    with report_style(), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # such as a logarithmic axis with no positive values
        canvas = Canvas(figsize=(_WIDTH, _PLOT_HEIGHT))
        ax = canvas.add_subplot()
        draw(ax)
        _turn_off_clipping(ax)
        top_margin = _TOP_MARGIN + legend_height(ax)
        height = _PLOT_HEIGHT + _BOTTOM_MARGIN + top_margin
        canvas.set_figheight(height)
        canvas.subplots_adjust(
            left=left_margin / _WIDTH,
            bottom=_BOTTOM_MARGIN / height,
            right=1 - _RIGHT_MARGIN / _WIDTH,
            top=1 - top_margin / height,
        )
        buffer = io.BytesIO()
        no_metadata = dict.fromkeys(("Date", "Creator", "Type", "Format"))
        canvas.savefig(buffer, format="svg", dpi=_RASTER_DPI, metadata=no_metadata)
    return buffer.getvalue()


def _turn_off_clipping(ax: Axes) -> None:
    """Turn off clipping on autoscaled axes, which have nothing to cut off. It is the slowest part of making a PNG."""
    if ax.get_autoscale_on():
        for artist in (*ax.lines, *ax.collections, *ax.get_xgridlines(), *ax.get_ygridlines()):
            artist.set_clip_on(False)


def _convert_to_all_formats(svg: bytes) -> dict[str, bytes]:
    """Return a figure as SVG, PDF and PNG, by file suffix."""
    inputs = {"svg": svg.decode("utf-8")}
    pdf = typst.compile(_SINGLE_IMAGE_TEMPLATE, sys_inputs=inputs, ignore_system_fonts=True)
    png = typst.compile(_SINGLE_IMAGE_TEMPLATE, sys_inputs=inputs, ignore_system_fonts=True, format="png", ppi=_PNG_DPI)
    assert isinstance(png, bytes)
    return {"svg": svg, "pdf": pdf, "png": _add_resolution(png)}


def _add_resolution(png: bytes) -> bytes:
    """Insert the pHYs chunk, which Typst leaves out. A word processor needs it to know the size of the picture."""
    pixels_per_metre = round(_PNG_DPI / _METRES_PER_INCH)
    data = struct.pack(">IIB", pixels_per_metre, pixels_per_metre, 1)  # 1 means that the unit is the metre
    type_and_data = b"pHYs" + data
    chunk = struct.pack(">I", len(data)) + type_and_data + struct.pack(">I", zlib.crc32(type_and_data))
    return png[:_PNG_HEADER_BYTES] + chunk + png[_PNG_HEADER_BYTES:]
