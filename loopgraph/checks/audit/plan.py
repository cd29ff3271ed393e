"""Cutting an audit into pieces that need nothing from one another."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

from loopgraph import feynman
from loopgraph.checks.audit.demands import demands, spelling_of
from loopgraph.errors import TooLargeError
from loopgraph.feynman import FeynmanGraph
from loopgraph.graphs import size
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.sums import DiagramSum
from loopgraph.progress import track

PIECE = 400  # diagrams, roughly: a piece ends only where the shape changes


class Piece(NamedTuple):
    """Some diagrams of the sum, and the Feynman graphs with drawings of their `shapes`.

    `only` has the spellings of the diagrams that are wanted, if not all are.
    """

    indices: Sequence[int]
    diagrams: list[Diagram]
    shapes: list[str]
    graphs: list[FeynmanGraph]
    only: frozenset[str] | None = None


@dataclass
class _Outline:
    start: int
    stop: int
    shapes: list[str] = field(default_factory=list)
    graphs: list[FeynmanGraph] = field(default_factory=list)


class Plan(Sequence[Piece]):
    """The pieces of an audit. The diagrams of each are made when it is asked for.

    Every shape of either side belongs to exactly one piece. Shapes that the sum lacks come last.
    Of a selection nothing can be missing, so only its own diagrams are looked for.
    """

    def __init__(self, total: DiagramSum) -> None:
        self._whole = total._parts[0].whole is not None
        self._total = total = total if self._whole else total.where(sorted(total.indices))
        self._outlines: list[_Outline] = []
        graphs = _graphs(total)
        if not self._whole:
            sizes = {len(diagram.shape.line_darts) for diagram in total}
            graphs = tuple(graph for graph in graphs if len(graph.lines) in sizes)
        owners: dict[str, _Outline] = {}
        outline = _Outline(-PIECE, 0)
        for _, run in groupby(track(total, "planning", len(total)), lambda d: d.shape):
            if outline.stop - outline.start >= PIECE:
                self._outlines.append(outline := _Outline(outline.stop, outline.stop))
            diagrams = list(run)
            outline.stop += len(diagrams)
            if (shape := spelling_of(diagrams[0]).shape) not in owners:
                owners[shape] = outline
                outline.shapes.append(shape)
        lacking = None
        for shapes, alike in _by_topology(graphs):
            for shape in shapes:
                if shape not in owners:
                    if not self._whole:
                        continue
                    if lacking is None or len(lacking.graphs) >= PIECE:
                        self._outlines.append(lacking := _Outline(0, 0))
                    owners[shape] = lacking
                    lacking.shapes.append(shape)
                own = owners[shape].graphs
                if not own or own[-1] is not alike[-1]:
                    own += alike

    def __len__(self) -> int:
        return len(self._outlines)

    def __getitem__(self, number: Any) -> Any:
        outline = self._outlines[number]
        diagrams = self._total[outline.start : outline.stop]
        only = None if self._whole else frozenset(spelling_of(d).text for d in diagrams)
        indices = self._total.indices[outline.start : outline.stop]
        return Piece(indices, diagrams, outline.shapes, outline.graphs, only)


def piece_without(total: DiagramSum, diagram: Diagram) -> Piece:
    """The piece that audits one diagram which the sum does not have."""
    spelling, lines = spelling_of(diagram), len(diagram.lines)
    candidates = [graph for graph in _graphs(total) if len(graph.lines) == lines]
    graphs = [
        graph
        for shapes, alike in _by_topology(candidates)
        if spelling.shape in shapes
        for graph in alike
    ]
    return Piece((), [], [spelling.shape], graphs, frozenset([spelling.text]))


def _graphs(total: DiagramSum) -> tuple[FeynmanGraph, ...]:
    """The Feynman graphs of the same request. Each side keeps its own default size limit."""
    kernel = total.kind == "kernel"
    size.check_size(total.loops, total.legs, total.theory, kernel, total.limit)
    graphs = partial(
        feynman.graphs,
        total.loops,
        total.word,
        theory=total.theory,
        one_pi=kernel,
        snails=total.snails,
        on_shell=total.on_shell,
    )
    if total.limit != size.LIMIT:
        return graphs(limit=total.limit)
    try:
        return graphs()
    except TooLargeError as error:
        raise TooLargeError(f"{error}, to any value but its default {size.LIMIT:,}") from None


def _by_topology(graphs: Sequence[FeynmanGraph]) -> Iterator[tuple[list[str], list[FeynmanGraph]]]:
    """Runs of graphs that differ in their species only, with the shapes that draw them."""
    for _, run in groupby(track(graphs, "drawing"), lambda graph: list(map(sorted, graph.lines))):
        alike = list(run)
        yield sorted({demand.spelling.shape for demand in demands(_plainest(alike))}), alike


def _plainest(alike: list[FeynmanGraph]) -> FeynmanGraph:
    """One without quark loops, which leave only some of the drawings at leading colour."""
    return min(alike, key=lambda graph: graph.quark_loops)
