"""The public functions: `draw`, `tikz` and `preview`."""

import io
import os
import warnings
from collections.abc import Iterable, Sequence
from math import log

from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.typing import ColorType

from loopgraph.drawing import atlas, mpl_pen, tikz_pen
from loopgraph.drawing.contents import Contents, Drawable, Options, Selection
from loopgraph.drawing.sheet import Page
from loopgraph.drawing.style import Colours, Style
from loopgraph.errors import InputError, TooLargeError
from loopgraph.files import PathLike, check_writable, whole_file
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.sewing import Step
from loopgraph.graphs.sums import DiagramSum

KINDS = ("png", "svg", "pdf", "tex", "tikz", "html")
PREVIEWED = 12
QUICK_TO_LIST = 200_000


def draw(
    thing: Drawable,
    path: PathLike | None = None,
    *,
    ax: Axes | None = None,
    view: str | None = None,
    momenta: bool = False,
    select: Selection = None,
    topologies: bool = False,
    title: str | None = None,
    columns: int | None = None,
    page: int | None = None,
    captions: bool = True,
    leg_names: Sequence[str] | None = None,
    math: bool = False,
    colour: Colours = None,
    linewidth: float | None = None,
    scale: float | str | None = None,
    legend: bool | None = None,
) -> Figure:
    """Draw diagrams or sewings, without crossings and with the legs clockwise.

    Parameters
    ----------
    thing
        A diagram, a MultiGraph like `Diagram.graph`, a `Step`, a history, a list of diagrams, or
        a kernel or integrand.
    path
        A file to write: ``.png``, ``.svg``, ``.pdf``, ``.tex`` (a whole document) or ``.tikz``
        (pictures to input). The last three take any number of pages. ``.html`` is an atlas: one
        page for a browser, with every view of every diagram.
    ax
        Draw into these Axes instead of a new figure.
    view
        ``"plain"``; ``"audit"`` for loop values, the largest loop, r, S and g; ``"sewing"`` for
        the stages of each last sewing; ``"history"`` for each route up from a comb.
    momenta
        Label each line with its momentum.
    select
        An index, several, a slice, or a function that is true for the diagrams to draw. Indices
        count from 0, as the commands print them.
    topologies
        One picture, in plain lines, for all diagrams that differ in their fields only.
    title
        Plain text to put on top. A sum has its name there unless this is given.
    columns
        The number of pictures in a row.
    page
        Draw only this page of a long sum, counting from 1.
    captions
        False leaves out the text under the pictures.
    leg_names
        A label for each leg, in place of its number.
    math
        Set what stands between dollars in the title and the leg names as mathematics.
    colour
        A matplotlib colour for the lines and letters, or a dict of colours for parts such as
        ``"ghost"``, ``"paper"`` and the key of a field. By default they follow matplotlib's style.
    linewidth
        Of a gluon line, in points at natural size: 0.7 by default. Other lines follow it.
    scale
        The size, where 1 is natural. With `ax`, a picture fills its Axes unless this is given,
        and ``"shared"`` gives all such pictures of the figure the largest scale at which all fit.
    legend
        Whether to show the stroke, kind and key of each field under the pictures. By default
        there is a legend in any theory but ``ym``, ``gluon``, ``phi3`` and ``qcd``.

    Returns
    -------
    The figure. If the file has several pages, this is the first. A sum that is too long for one
    sheet, drawn with no file, gives its first page and a warning.

    Examples
    --------
    >>> import loopgraph as lg
    >>> figure = lg.draw(lg.kernel(1, 2), select=lambda d: d.sign < 0, title="Ghost loops")
    >>> [text.get_text() for text in figure.axes[0].texts][:4]
    ['Ghost loops', '1', '2', '#1: weight 1, sign \N{MINUS SIGN}1']
    """
    kind = None if path is None else _kind(path)
    if not isinstance(ax, Axes | None):
        raise InputError(f"ax must be one matplotlib Axes, not {type(ax).__name__}")
    options = Options(
        *(view, momenta, select, topologies, title, columns, page),
        *(captions, leg_names, math, colour, linewidth, scale, legend),
    )
    if ax is not None and kind in ("tex", "tikz", "html"):
        raise InputError(f"a matplotlib Axes cannot be saved as .{kind}: leave out ax or the path")
    style = Style.in_force(colour, linewidth, None if ax is None else _paper_under(ax))
    if path is not None and kind == "html":
        return mpl_pen.figure(style.on(atlas.write(thing, options, path)))
    if path is not None and kind in ("tex", "tikz"):
        pages = list(_tex_pages(thing, options, kind == "tex"))
        with whole_file(path) as stream:
            stream.write(_tex(pages, options, kind == "tex"))
        return mpl_pen.figure(style.on(pages[0]))
    contents = Contents(thing, options)
    if path is not None and ax is None and kind == "pdf":
        with whole_file(path, binary=True) as stream:
            return mpl_pen.save_book(map(style.on, contents.book()), stream)
    if not contents.fits_one_sheet:
        problem = f"these {len(contents.entries):,} pictures fill {contents.pages:,} pages"
        advice = (
            "write a .pdf or .html file to get them all, or pick a page or some of the diagrams"
        )
        if path is not None:
            raise InputError(f"{problem}, too many for one sheet: {advice}")
        warnings.warn(f"{problem}, and only the first is drawn: {advice}", stacklevel=2)
    if ax is None:
        figure = mpl_pen.figure(style.on(contents.sheet()))
    else:
        mpl_pen.paint(style.on(contents.sheet()), ax, scale)
        figure = ax.figure.figure  # the whole figure, also for the Axes of a subfigure
    if path is not None and kind is not None:
        with whole_file(path, binary=True) as stream:
            mpl_pen.save(figure, stream, kind)
    return figure


def tikz(
    thing: Drawable,
    *,
    standalone: bool = False,
    view: str | None = None,
    momenta: bool = False,
    select: Selection = None,
    topologies: bool = False,
    title: str | None = None,
    columns: int | None = None,
    page: int | None = None,
    captions: bool = True,
    leg_names: Sequence[str] | None = None,
    math: bool = False,
    colour: Colours = None,
    linewidth: float | None = None,
    scale: float | None = None,
    legend: bool | None = None,
) -> str:
    r"""What `draw` shows, as TikZ: one ``tikzpicture`` for each page.

    Parameters
    ----------
    standalone
        Make a whole document for pdflatex or lualatex. Without this, the text needs
        ``\usepackage{tikz}``, and each picture shrinks to fit the page unless `scale` is given.
    thing, view, momenta, select, topologies, title, columns, page
        As for `draw`.
    captions, leg_names, math, colour, linewidth, scale, legend
        As for `draw`.

    Examples
    --------
    >>> import loopgraph as lg
    >>> print(lg.tikz(lg.kernel(1, 3)[0]).splitlines()[0])
    \begin{tikzpicture}[x=1bp,y=1bp,line cap=round,line join=round,
    """
    options = Options(
        *(view, momenta, select, topologies, title, columns, page),
        *(captions, leg_names, math, colour, linewidth, scale, legend),
    )
    return _tex(_tex_pages(thing, options, standalone), options, standalone)


def preview(thing: Diagram | DiagramSum | Step) -> str | None:
    """The SVG that a notebook shows, or None for what is empty or too large to draw quickly.

    Of a long sum it shows the first diagrams, and says so.

    Examples
    --------
    >>> import loopgraph as lg
    >>> "the first 12 of 27 diagrams" in preview(lg.kernel(2, 2))
    True
    >>> preview(lg.integrand(3, 7)) is None
    True
    """
    options = Options()
    try:
        if isinstance(thing, DiagramSum):
            wholes = (part.whole for part in thing._parts if part.whole is not None)
            if any(whole.log_size > log(QUICK_TO_LIST) for whole in wholes) or not len(thing):
                return None
            if len(thing) > PREVIEWED:
                title = f"{thing!r}: the first {PREVIEWED} of {len(thing)} diagrams"
                options = Options(select=slice(PREVIEWED), title=title)
        sheet = Contents(thing, options).sheet()
    except TooLargeError:
        return None
    stream = io.StringIO()
    mpl_pen.save(mpl_pen.figure(Style.in_force(None, None).on(sheet)), stream, "svg")
    return stream.getvalue()


def _kind(path: PathLike) -> str:
    """The type of a file that can be written."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be the name of a file, not {type(path).__name__}")
    kind = os.path.splitext(path)[1][1:].lower()
    if kind not in KINDS:
        endings = ", ".join(f".{known}" for known in KINDS)
        raise InputError(f"cannot write {path}: unknown file type; the name must end in {endings}")
    check_writable(path)
    return kind


def _paper_under(ax: Axes) -> ColorType:
    """The colour of the Axes' subfigure, or of the whole figure if that shows through."""
    own = ax.figure.get_facecolor()
    return own if to_rgba(own)[3] else ax.figure.figure.get_facecolor()


def _tex_pages(thing: Drawable, options: Options, standalone: bool) -> Iterable[Page]:
    for text in options.texts():  # what TeX cannot print is refused before any work
        tikz_pen.spelled(text)
    return Contents(thing, options, in_article=not standalone).book()


def _tex(pages: Iterable[Page], options: Options, standalone: bool) -> str:
    pages = map(Style.for_tex(options.colour, options.linewidth).on, pages)
    if standalone:
        return tikz_pen.document(pages, options.math)
    return tikz_pen.pictures(list(pages), fitted=options.scale is None)
