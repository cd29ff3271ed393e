"""Pages as matplotlib figures and files. Neither pyplot nor a display is involved."""

import io
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from threading import RLock
from typing import IO, Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.path import Path as Outline
from matplotlib.transforms import Affine2D

from loopgraph.drawing.geometry import Array
from loopgraph.drawing.scene import Path, font
from loopgraph.drawing.sheet import Page

DPI = 200
MOST_PIXELS, LONGEST_SIDE = 60_000_000, 30_000  # of a PNG

# No Type 3 fonts, which journals refuse, and nothing that differs from one run to the next.
_SETTINGS: Any = {"pdf.fonttype": 42, "svg.hashsalt": "loopgraph", "savefig.bbox": "standard"}
_SETTINGS["savefig.facecolor"] = "auto"  # the paper that the ink was chosen for
_SETTINGS["text.usetex"] = False  # which needs LaTeX, and would read titles as its commands
_IN_USE = RLock()
_UNDATED: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}


@contextmanager
def settings() -> Iterator[None]:
    """Our settings for matplotlib, which has one set for the whole process.

    Threads take turns, or one would put back another's settings in the place of the user's.
    """
    with _IN_USE, mpl.rc_context(_SETTINGS):
        yield


class DiagramFigure(Figure):
    """A Figure that shows itself in a notebook even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        stream = io.BytesIO()
        save(self, stream, "png", dpi=110)
        return stream.getvalue()


class _Ink(PathCollection):
    """The paths of a page. Line widths and texts grow and shrink with them.

    They fill their Axes if `scale` is None. A number is their size on paper, and ``"shared"`` is
    the largest size at which all such pictures of the figure fit their Axes.
    """

    def __init__(self, page: Page, ax: Axes, scale: float | str | None) -> None:
        scene, self._ax, self._scale = page.scene, ax, scale
        self._centre, self._zoom = (page.low + page.high) / 2, Affine2D()
        self._widths = np.array([path.width for path in scene.paths])
        self._paths_of_scene = scene.paths
        super().__init__(
            [_outline(path) for path in scene.paths],
            facecolors=["none" if path.width else path.colour for path in scene.paths],
            edgecolors=[path.colour if path.width else "none" for path in scene.paths],
            capstyle="round",
            joinstyle="round",
            transform=self._zoom + ax.transData,
            snap=False,
        )
        self._texts = [
            (
                ax.text(
                    text.baseline.real,
                    text.baseline.imag,
                    text.source,
                    transform=self._zoom + ax.transData,
                    fontproperties=font(text.size),
                    color=text.colour,
                    ha="center",
                    va="baseline",
                    parse_math=text.math,
                    usetex=False,
                    in_layout=False,
                ),
                text.size,
            )
            for text in scene.texts
        ]

    def _filling(self, renderer: RendererBase) -> float:
        """The scale at which the picture fills its Axes."""
        locator = self._ax.get_axes_locator()
        self._ax.apply_aspect(None if locator is None else locator(self._ax, renderer))
        origin, unit = self._ax.transData.transform([(0, 0), (1, 0)])
        return round(float(np.hypot(*(unit - origin)) / renderer.points_to_pixels(1.0)), 6)

    def draw(self, renderer: RendererBase) -> None:
        scale = filling = self._filling(renderer)
        if self._scale == "shared":
            inks = self._ax.figure.figure.findobj(_Ink)
            scale = min(ink._filling(renderer) for ink in inks if ink._scale == "shared")
        elif self._scale is not None:
            scale = float(self._scale)
        x, y = self._centre.real, self._centre.imag
        self._zoom.clear().translate(-x, -y).scale(scale / filling).translate(x, y)
        self.set_linewidth(list(scale * self._widths))
        units = self._widths if mpl.rcParams["lines.scale_dashes"] else 0 * self._widths + 1 / scale
        dashes: Any = [
            (0, _dashes(path) / unit) if path.gap else "solid"
            for path, unit in zip(self._paths_of_scene, units, strict=True)
        ]
        self.set_linestyle(dashes)
        for artist, size in self._texts:
            artist.set_fontsize(max(scale * size, 1))
        super().draw(renderer)


def _dashes(path: Path) -> Array:
    """The lengths that are drawn and left out. A dot needs some length, or it is not drawn."""
    lengths = path.gap * np.array(path.dashes)
    lengths[::2] += 0.01
    lengths[1::2] -= 0.01
    return lengths


def _outline(path: Path) -> Outline:
    codes = np.full(len(path.controls), Outline.CURVE4)
    codes[0] = Outline.MOVETO
    return Outline(np.column_stack([path.controls.real, path.controls.imag]), codes)


def paint(page: Page, ax: Axes, scale: float | str | None = None) -> None:
    """Put a page in the middle of an Axes."""
    ink = _Ink(page, ax, scale)
    ax.add_collection(ink, autolim=False)
    ink.set(clip_on=scale is None, in_layout=False)
    ax.set(xlim=(page.low.real, page.high.real), ylim=(page.low.imag, page.high.imag), aspect=1)
    ax.set_axis_off()


def figure(page: Page) -> Figure:
    """A new figure of the size of a page."""
    inches = (page.high - page.low) * page.scale / 72
    new = DiagramFigure(figsize=(inches.real, inches.imag), facecolor=page.paper)
    new.set_layout_engine("none")
    paint(page, new.add_axes((0, 0, 1, 1)))
    return new


def save(drawn: Figure, stream: IO[Any], kind: str, dpi: float = DPI) -> None:
    """Write a figure as ``png``, ``svg`` or ``pdf``."""
    inches = drawn.get_size_inches()
    dpi = min(dpi, LONGEST_SIDE / inches.max(), np.sqrt(MOST_PIXELS / inches.prod()))
    with settings():
        drawn.savefig(stream, format=kind, dpi=dpi, metadata=_UNDATED[kind])


def save_book(pages: Iterable[Page], stream: IO[bytes]) -> Figure:
    """Write pages into one PDF, holding one at a time, and return the first."""
    from matplotlib.backends.backend_pdf import PdfPages

    figures = map(figure, pages)
    first = next(figures)
    with settings(), PdfPages(stream, metadata=_UNDATED["pdf"]) as book:
        book.savefig(first)
        for later in figures:
            book.savefig(later)
    return first
