"""Cutting an audit into pieces that need nothing from one another."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

from loopgraph import feynman
from loopgraph.checks.audit.demands import Demand, demands, has_one_letter, text_of, without_marks
from loopgraph.errors import TooLargeError
from loopgraph.feynman import FeynmanGraph
from loopgraph.graphs import size
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.sums import DiagramSum
from loopgraph.progress import track

PIECE = 400  # diagrams, roughly: a piece ends only where the shape changes


class Piece(NamedTuple):
    """Some diagrams of the sum, and all that the enumerator demands on their shapes."""

    indices: Sequence[int]
    diagrams: list[Diagram]
    demands: list[Demand]


@dataclass
class _Outline:
    start: int
    stop: int
    demands: list[Demand] = field(default_factory=list)


class Plan(Sequence[Piece]):
    """The pieces of an audit. The diagrams of each are made when it is asked for.

    Every shape of either side belongs to exactly one piece. Shapes that the sum lacks come last.
    Of a selection nothing can be missing, so only its own diagrams are looked for. The drawings
    of one Feynman graph lie in many pieces, so each graph is drawn here, once.
    """

    def __init__(self, total: DiagramSum) -> None:
        whole = total._parts[0].whole is not None
        self._total = total = total if whole else total.where(sorted(total.indices))
        self._outlines: list[_Outline] = []
        graphs = _graphs(total)
        owners: dict[str, _Outline] = {}
        outline = _Outline(-PIECE, 0)
        for shape, run in groupby(track(total, "planning", len(total)), lambda d: d.shape):
            if outline.stop - outline.start >= PIECE:
                self._outlines.append(outline := _Outline(outline.stop, outline.stop))
            outline.stop += len(list(run))
            # If this were not its spelling, its diagrams would be found surplus and missing.
            owners.setdefault(shape.form.format(*[""] * len(shape.links)), outline)
        lacking = None
        marks = total.model.marks
        for demand in _all_demands(graphs, marks) if whole else _demands_on(total, graphs, marks):
            if (bare := without_marks(demand.text)) not in owners:
                if lacking is None or len(lacking.demands) >= PIECE:
                    self._outlines.append(lacking := _Outline(0, 0))
                owners[bare] = lacking
            owners[bare].demands.append(demand)

    def __len__(self) -> int:
        return len(self._outlines)

    def __getitem__(self, number: Any) -> Any:
        outline = self._outlines[number]
        part = slice(outline.start, outline.stop)
        return Piece(self._total.indices[part], self._total[part], outline.demands)


def piece_without(total: DiagramSum, diagram: Diagram) -> Piece:
    """The piece that audits one diagram which the sum does not have."""
    return Piece((), [], list(_demands_on([diagram], _graphs(total), total.model.marks)))


def _graphs(total: DiagramSum) -> tuple[FeynmanGraph, ...]:
    """The Feynman graphs of the same request. Each side keeps its own default size limit."""
    kernel = total.kind == "kernel"
    size.check_size(total.loops, total.legs, total.model, kernel, total.limit)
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


def _all_demands(graphs: Sequence[FeynmanGraph], marks: Mapping[str, str]) -> Iterator[Demand]:
    return (demand for graph in track(graphs, "drawing") for demand in demands(graph, marks))


def _demands_on(
    diagrams: Iterable[Diagram], graphs: Sequence[FeynmanGraph], marks: Mapping[str, str]
) -> Iterator[Demand]:
    """The demands on these diagrams only. Of most topologies, no graph or just one is drawn."""
    lines = {text_of(diagram): len(diagram.shape.line_darts) for diagram in diagrams}
    shapes, sizes = set(map(without_marks, lines)), set(lines.values())
    candidates = track([graph for graph in graphs if len(graph.lines) in sizes], "drawing")
    for _, run in groupby(candidates, lambda graph: list(map(sorted, graph.lines))):
        alike = list(run)
        # A graph with one letter has all drawings of its topology, and can rule the others out.
        plain = next(filter(has_one_letter, alike), None)
        if plain is None or any(without_marks(d.text) in shapes for d in demands(plain, marks)):
            yield from (d for graph in alike for d in demands(graph, marks) if d.text in lines)
