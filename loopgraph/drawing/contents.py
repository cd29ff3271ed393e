"""From what a user asks for to pages: which diagrams, in which view, on how many sheets."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from math import ceil, sqrt
from numbers import Integral
from typing import Any, NamedTuple, TypeAlias

import networkx as nx

from loopgraph.drawing import captions, steps
from loopgraph.drawing.legend import legend
from loopgraph.drawing.picture import Look, audit_key, flavoured_lines, picture
from loopgraph.drawing.scene import GREY, Scene, Text, lined_up, paragraph
from loopgraph.drawing.sheet import Page, Panel, table
from loopgraph.drawing.style import Colours, check_parts, checked, positive
from loopgraph.errors import InputError, TooLargeError, flag, one_of, whole_number
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.drawings import diagrams_of, is_graph
from loopgraph.graphs.sewing import Step
from loopgraph.graphs.sums import DiagramSum
from loopgraph.graphs.theories import UNSTATED
from loopgraph.progress import track
from loopgraph.theories.theory import Theory
from loopgraph.wording import counted

VIEWS = ("plain", "audit", "sewing", "history")
MOST_PICTURES = 50_000  # in one file
PICTURES_ON_ONE_SHEET, STRIPS_ON_ONE_SHEET = 240, 48

Single: TypeAlias = Diagram | nx.MultiGraph | Step
Drawable: TypeAlias = Single | DiagramSum | Iterable[Single]
Selection = int | slice | Iterable[int] | Callable[[Any], object] | None


@dataclass(frozen=True)
class Options:
    """The checked options of `draw` and `tikz`."""

    view: str | None = None
    momenta: bool = False
    select: Selection = None
    topologies: bool = False
    title: str | None = None
    columns: int | None = None
    page: int | None = None
    captions: bool = True
    leg_names: Sequence[str] | None = None
    math: bool = False
    colour: Colours = None
    linewidth: float | None = None
    scale: float | str | None = None
    legend: bool | None = None

    def __post_init__(self) -> None:
        if self.view is not None:
            one_of("view", self.view, VIEWS)
        for name in ("momenta", "topologies", "captions", "math"):
            flag(name, getattr(self, name))
        if self.legend is not None:
            flag("legend", self.legend)
        for name in ("columns", "page"):
            if getattr(self, name) is not None:
                whole_number(name, getattr(self, name), 1)
        if not isinstance(self.title, str | None):
            raise InputError(f"title must be a string, not {self.title!r}")
        names = self.leg_names
        if not isinstance(names, list | tuple | None) or not all(
            isinstance(name, str) and "\n" not in name for name in names or ()
        ):
            raise InputError(f"leg_names must be a list of one-line strings, not {names!r}")
        self.texts()
        checked(self.colour)
        if self.linewidth is not None:
            positive("linewidth", self.linewidth)
        if self.scale not in (None, "shared"):
            positive("scale", self.scale)

    def texts(self) -> list[Text]:
        """All that the user has written: the names of the legs, and the lines of the title."""
        lines = *(self.leg_names or ()), *(self.title or "").splitlines()
        return [Text.of_user(line, 12, self.math) for line in lines]


class _Strip(NamedTuple):
    """One sewing or one route of sewings, and the positions of the diagrams that it explains."""

    steps: tuple[Step, ...]
    indices: Sequence[int]


class Contents:
    """Everything that is to be drawn. Nothing is laid out until a page is asked for.

    Attributes
    ----------
    entries
        For each picture, the positions of its diagrams; or for each strip, its steps.
    models
        The theories of the diagrams.
    leg_letters
        The letters that their legs have.
    pages
        How many pages these fill.
    narrow
        Whether the pages are pictures for the text of an article, and not sheets of paper.
    """

    def __init__(self, thing: Drawable, options: Options, in_article: bool = False) -> None:
        self.options = options
        self.source: Any = _source(thing)
        self.is_sum = isinstance(thing, DiagramSum)
        self.models = _models(self.source)
        self.leg_letters = _leg_letters(self.source)
        fields = [field for model in self.models for field in model.all_fields]
        check_parts(options.colour, fields)
        of_steps = not self.is_sum and isinstance(self.source[0], Step)
        usual = "plain" if not of_steps else "sewing" if isinstance(thing, Step) else "history"
        self.view = options.view or usual
        #: The index that each position has in its whole sum, which pictures show.
        self.indices = thing.indices if isinstance(thing, DiagramSum) else range(len(self.source))
        self.chosen = _chosen(self.source, self.indices, options.select)
        self.in_strips = of_steps or self.view in ("sewing", "history")
        self.look = Look(
            momenta=options.momenta,
            audit=self.view == "audit",
            bare=options.topologies,
            names=self._names(),
            keeps_flavour=self._has_flavoured_legs(),
        )
        self.scale = 1.0 if options.scale in (None, "shared") else float(options.scale or 1)
        self.entries: Sequence[Any] = self._step_strips() if of_steps else self._diagram_entries()
        if self.in_strips and options.columns is not None:
            raise InputError("columns does not apply to sewings and histories: each is one row")
        self.narrow = in_article and options.columns is None and options.page is None
        across = 1 if self.in_strips else (3 if options.momenta else 4) - self.narrow
        self.columns = options.columns or across
        self.per_page = 4 if self.in_strips else self.columns * (self.columns + 1)
        if len(self.entries) <= 1.5 * self.per_page:  # not worth a second page
            self.per_page = len(self.entries)
        self.pages = ceil(len(self.entries) / self.per_page)
        if (options.page or 1) > self.pages:
            raise InputError(f"no page {options.page}: the pages run from 1 to {self.pages}")

    @property
    def fits_one_sheet(self) -> bool:
        """Whether `sheet` shows all that was asked for."""
        most = STRIPS_ON_ONE_SHEET if self.in_strips else PICTURES_ON_ONE_SHEET
        return self.options.page is not None or self.pages == 1 or len(self.entries) <= most

    def sheet(self) -> Page:
        """Everything on one sheet if it fits, and otherwise one page that says which it is."""
        if self.options.page is not None or not self.fits_one_sheet:
            return self.page(self.options.page or 1)
        count = len(self.entries)
        square = count if count < 5 else ceil(count / max(round(sqrt(count / 1.3)), 1))
        columns = 1 if self.in_strips else self.options.columns or square
        columns = min(columns, self.columns) if self.narrow else columns
        scene = self._scene(track(self.entries, "drawing", count), columns, "")
        return Page.cropped(scene, self.scale)

    def page(self, number: int) -> Page:
        """One page, cropped."""
        return Page.cropped(self._page(number), self.scale)

    def book(self) -> Iterable[Page]:
        """Sheets of A4, or one cropped sheet if a page is enough."""
        if self.pages == 1 or self.options.page is not None:
            return [self.sheet()]
        if len(self.entries) > MOST_PICTURES:
            raise TooLargeError(
                f"too large: {len(self.entries):,} pictures, and one file takes {MOST_PICTURES:,}. "
                "Select some of the diagrams, or one page"
            )
        numbers = track(range(1, self.pages + 1), "drawing pages", self.pages)
        on_paper = Page.cropped if self.narrow else Page.a4
        return (on_paper(self._page(number), self.scale) for number in numbers)

    def _has_flavoured_legs(self) -> bool:
        """Whether some leg is a quark or a photon."""
        return any(self.leg_letters & set(model.before_flavour) for model in self.models)

    def _names(self) -> list[Text]:
        names = self.options.leg_names
        if names is None:
            return []
        if self.in_strips:
            raise InputError("leg names do not apply to sewings, whose divisions number the legs")
        legs = self.source.legs if self.is_sum else max(d.legs for d in self.source)
        if len(names) != legs:
            raise InputError(f"got {counted(len(names), 'leg name')} for {legs} legs")
        return self.options.texts()[:legs]

    def _diagram_entries(self) -> Sequence[Any]:
        if not self.options.topologies and not self.in_strips:
            return self.chosen  # a range if nothing was selected, so a long sum costs nothing
        groups: dict[Hashable, list[int]] = {}
        strips = []
        for index, diagram in track(self.listed(), "sorting", len(self.chosen)):
            group = groups.setdefault(
                self._topology(diagram) if self.options.topologies else index, []
            )
            if self.in_strips and not group:
                singly = self.view == "sewing"
                runs = [(s,) for s in diagram.sewings] if singly else steps.routes(diagram.history)
                if not runs:
                    raise InputError(f"there is no sewing to draw: none gives {diagram!r}")
                strips += [_Strip(run, group) for run in runs]
            group.append(index)
        return strips or list(groups.values())

    def _topology(self, diagram: Diagram) -> Hashable:
        """What the diagrams of one bare picture share: the shape, and the strokes that it keeps."""
        kept = flavoured_lines(diagram) if self.look.keeps_flavour else {}
        return diagram.shape, tuple(kept.items())

    def listed(self) -> Iterable[tuple[int, Diagram]]:
        """The chosen diagrams, each with its position."""
        if self.options.select is None:
            return enumerate(self.source)
        many = 100 * len(self.chosen) > len(self.source)  # then all at once is the quicker way
        source = list(self.source) if many else self.source
        return ((index, source[index]) for index in self.chosen)

    def _step_strips(self) -> list[_Strip]:
        given = [self.source[index] for index in self.chosen]
        singly = self.view == "sewing" or (self.view != "history" and len(given) == 1)
        self.view = "sewing" if singly else "history"
        return [
            _Strip(run, ()) for run in ([(s,) for s in given] if singly else steps.routes(given))
        ]

    def _page(self, number: int) -> Scene:
        start = (number - 1) * self.per_page
        entries = self.entries[start : start + self.per_page]
        kind = "strips" if self.in_strips else "pictures"
        note = f"page {number} of {self.pages}: {len(entries)} of {len(self.entries)} {kind}"
        if self.narrow:  # the pictures follow each other in the text, under one title
            return self._scene(entries, self.columns, "", titled=number == 1)
        return self._scene(entries, self.columns, note)

    def _scene(self, entries: Iterable[Any], columns: int, note: str, titled: bool = True) -> Scene:
        if self.in_strips:
            rows = [self._strip(strip) for strip in entries]
        else:
            panels = [self._panel([e] if isinstance(e, int) else e) for e in entries]
            rows = [panels[i : i + columns] for i in range(0, len(panels), columns)]
        if not self.options.captions:
            rows = [[panel._replace(caption=[]) for panel in row] for row in rows]
        body = table(rows, 8 if self.in_strips else 16)
        lines = self.title().splitlines() if titled else []
        heading = paragraph(Text.of_user(line, 12, self.options.math) for line in lines)
        key = audit_key() if self.look.audit else Scene()
        fields = Scene()
        if self._has_legend():
            fields = legend(self.models, self.leg_letters, body.size().real)
        return lined_up(
            [heading, body, fields, key, paragraph([Text(note, 9, GREY)] * bool(note))], -1j, 12
        )

    def _has_legend(self) -> bool:
        """As the user says, or else if some lines have strokes that a reader cannot know."""
        if self.options.legend is not None:
            return self.options.legend
        return not self.look.bare and any(model.argument not in UNSTATED for model in self.models)

    def title(self) -> str:
        """The user's title, or else the name and size of a sum."""
        if self.options.title is not None or not self.is_sum:
            return self.options.title or ""
        title = counted(len(self.source), "diagram")
        if len(self.chosen) != len(self.source):
            title = f"{len(self.chosen)} of {title}"
        if self.options.topologies and not self.in_strips:
            title += " in " + counted(len(self.entries), "topology")
        return f"{self.source!r}: {title}"

    def _panel(self, indices: Sequence[int]) -> Panel:
        diagrams = [self.source[index] for index in indices]
        caption = []
        if self.is_sum:
            caption += captions.weights(diagrams, [self.indices[i] for i in indices])
        elif len(diagrams) > 1:
            caption.append(Text(counted(len(diagrams), "diagram")))
        if self.look.audit:
            caption.append(captions.factors(diagrams[0]))
        return Panel(picture(diagrams[0], self.look), caption)

    def _strip(self, strip: _Strip) -> list[Panel]:
        if self.view == "sewing":
            panels = steps.stages(strip.steps[0], self.look)
        else:
            panels = steps.strip(strip.steps, self.look)
        if self.is_sum and self.options.captions:
            numbers = captions.ranges([self.indices[i] for i in strip.indices])
            panels.insert(0, Panel(paragraph([Text(numbers)]), []))
        return panels


def _source(thing: Drawable) -> DiagramSum | list[Any]:
    """A sum as it is, and anything else as a list of diagrams or a list of steps."""
    if isinstance(thing, DiagramSum):
        return thing
    alone = isinstance(thing, nx.Graph | str | bytes) or not isinstance(thing, Iterable)
    given: Any = [thing] if alone else thing
    items: list[Any] = []
    for item in given:
        if not isinstance(item, Diagram | Step) and not is_graph(item):
            raise InputError(
                f"cannot draw {type(item).__name__!r}: expected a diagram, its graph, a sewing "
                "step, a list of these, or a kernel or integrand"
            )
        items += diagrams_of(item) if is_graph(item) else [item]
    if not items:
        raise InputError("there is nothing to draw: the list is empty")
    if len({isinstance(item, Step) for item in items}) > 1:
        raise InputError("cannot draw diagrams and sewing steps in one figure")
    return items


def _models(source: DiagramSum | list[Any]) -> list[Theory]:
    """The theories of a sum, of some diagrams or of some steps, each once."""
    if isinstance(source, DiagramSum):
        return source._models
    diagrams = (item.child if isinstance(item, Step) else item for item in source)
    return list(dict.fromkeys(diagram.model for diagram in diagrams))


def _leg_letters(source: DiagramSum | list[Any]) -> set[str]:
    """The letters on the legs of a sum, of some diagrams or of the results of some steps."""
    if isinstance(source, DiagramSum):
        return set(source.word)
    letters: set[str] = set()
    for item in source:
        diagram = item.child if isinstance(item, Step) else item
        letters.update(diagram.word)
    return letters


def _chosen(
    source: DiagramSum | list[Any], indices: Sequence[int], select: Selection
) -> Sequence[int]:
    """The positions that `select` picks."""
    single = isinstance(select, Integral) or not isinstance(select, Iterable)
    if isinstance(select, str) or (single and not _is_rule(select)):
        raise InputError(
            f"select takes indices, a slice or a function of a diagram, not {select!r}"
        )
    everything = range(len(source))
    chosen: Sequence[int]
    if select is None:
        chosen = everything
    elif isinstance(select, slice):
        try:
            chosen = everything[select]
        except (TypeError, ValueError) as error:
            raise InputError(f"cannot select {select!r}: {error}") from None
    elif callable(select):
        chosen = [
            i for i, item in enumerate(track(source, "selecting", len(source))) if select(item)
        ]
    else:
        given: Any = [select] if single else select
        chosen = list(dict.fromkeys(_position(index, indices) for index in given))
    if not chosen:
        raise InputError(
            "there is nothing to draw: "
            + (
                f"none of the {len(source)} diagrams was selected"
                if source
                else f"{source!r} is empty"
            )
        )
    return chosen


def _is_rule(select: object) -> bool:
    return select is None or callable(select) or isinstance(select, slice | Integral)


def _position(index: Any, indices: Sequence[int]) -> int:
    """Where the diagram with an index stands. A negative one counts from the end."""
    if isinstance(index, bool) or not isinstance(index, Integral):
        raise InputError(f"an index must be a whole number, not {index!r}")
    if -len(indices) <= int(index) < 0:
        return int(index) % len(indices)
    if int(index) not in indices:
        run = f"the indices run from 0 to {len(indices) - 1}"
        raise InputError(
            f"no diagram {index}: {run if isinstance(indices, range) else 'it is not selected'}"
        )
    return indices.index(int(index))
