"""What the enumerator demands of each diagram, and the text by which diagrams are matched.

Both sides are spelt by the walk in this module, so the match owes nothing to the canonical form
of the recursion.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import count
from typing import NamedTuple

from loopgraph.feynman import FeynmanGraph
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.shape import Shape, line_name

End = tuple[int, int]  # a line, and the place of its mark in a list
Corners = Sequence[Sequence[int]]  # for each vertex, the region after each of its ends
Nested = tuple[tuple[int, ...], ...]

_MARK = re.compile("[<>]|:.")


class Spelling(NamedTuple):
    """A shape as text that does not depend on its numbering, and its faces as they are met.

    The text has a place for the mark on each end, so all labellings share it.
    """

    form: str
    faces: tuple[int, ...]


class Demand(NamedTuple):
    """One drawing of a Feynman graph, as the diagram that the recursion has to contain."""

    text: str
    loop_values: tuple[int, ...]  # read off the drawing, in the order of the spelling's faces
    sign: int
    planar_weight: Fraction
    feynman_weight: Fraction | None
    automorphisms: int | None  # of the underlying graph: known where all darts have one letter
    flips: int | None
    graph: FeynmanGraph
    drawing: int  # its place in ``graph.drawings()``, which is far larger than all this

    def weight(self, weights: str) -> Fraction:
        """The weight in one of the two weightings."""
        return self.planar_weight if weights == "planar" else self.feynman_weight or Fraction()


def has_one_letter(graph: FeynmanGraph) -> bool:
    """Whether all ends are alike, so that the graph can be drawn wherever its topology can."""
    return len({graph.letter(end) for vertex in graph.vertices for end in vertex}) == 1


def demands(graph: FeynmanGraph, marks: Mapping[str, str]) -> Iterator[Demand]:
    """The diagrams that draw a Feynman graph. `marks` says how each letter is printed."""
    if not (drawings := graph.drawings()):
        return
    ends = (end for vertex in drawings[0].vertices for end in vertex)
    arrows = {end: marks[graph.letter(end)] for end in ends}
    aut, flips = (graph.automorphisms, len(drawings)) if has_one_letter(graph) else (None, None)
    for number, drawing in enumerate(drawings):
        lines = tuple([tuple([line for line, _ in vertex]) for vertex in drawing.vertices])
        form, values = _read(lines, drawing.regions, len(graph.legs))
        text = form.format(*[arrows[end] for vertex in drawing.vertices for end in vertex])
        weights = drawing.planar_weight, drawing.feynman_weight
        yield Demand(text, values, drawing.sign, *weights, aut, flips, graph, number)


@lru_cache(maxsize=1024)
def _read(lines: Nested, regions: Nested, legs: int) -> tuple[str, tuple[int, ...]]:
    """The form and the loop values of a drawing, which the graphs of one topology share."""
    places = count()
    form, faces = _spell([[(line, next(places)) for line in own] for own in lines], regions, legs)
    values = loop_values(regions, legs)
    return form, tuple(values[face] for face in faces)


@lru_cache(maxsize=64)
def spelling_of(shape: Shape) -> Spelling:
    """Spell a shape of the recursion."""
    ends = [[(shape.line_of[dart], dart) for dart in own] for own in shape.darts]
    return _spell(ends, [[shape.right[dart] for dart in own] for own in shape.darts], shape.legs)


def text_of(diagram: Diagram) -> str:
    """Spell a diagram of the recursion."""
    return spelling_of(diagram.shape).form.format(*diagram._marks())


def without_marks(text: str) -> str:
    """The text of a diagram without its letters: that of its shape."""
    return _MARK.sub("", text)


def corners_of(diagram: Diagram) -> Corners:
    """The regions around each vertex of a diagram."""
    return [[diagram.shape.right[dart] for dart in own] for own in diagram.shape.darts]


def _spell(vertices: Sequence[Sequence[End]], corners: Corners, legs: int) -> Spelling:
    """Walk breadth first from leg 1, and read each vertex clockwise from where it is entered."""
    places: dict[int, list[tuple[int, int]]] = {}
    for vertex, ends in enumerate(vertices):
        for slot, (line, _) in enumerate(ends):
            places.setdefault(line, []).append((vertex, slot))
    names = {leg: str(leg + 1) for leg in range(legs)}
    queue, seen = [places[0][0]], {places[0][0][0]}
    text, regions = "", list[int]()
    for vertex, entry in queue:
        words, ends, around = [], vertices[vertex], corners[vertex]
        for line, arrow in (*ends[entry:], *ends[:entry]):
            if line not in names:
                names[line] = line_name(len(names), legs)
                for place in places[line]:
                    if place[0] not in seen:
                        seen.add(place[0])
                        queue.append(place)
            words.append(f"{names[line]}{{{arrow}}}")
        regions += (*around[entry:], *around[:entry])
        text += f"({' '.join(words)})"
    return Spelling(text, tuple(region for region in dict.fromkeys(regions) if region >= legs))


def loop_values(corners: Corners, legs: int, *, keep_quartic: bool = False) -> dict[int, int]:
    """The value of each face, from the ends of the vacuum lines that it has on the largest loop.

    With `keep_quartic`, a quartic vertex stays in the vacuum diagram even if it had two legs.
    """
    on_rim: Counter[int] = Counter()
    touched: set[int] = set()
    for regions in corners:
        sides = zip((regions[-1], *regions), regions, strict=False)
        beside = [(left, right) if left < right else (right, left) for left, right in sides]
        loop_lines = [(low, face) for low, face in beside if face >= legs]
        if len(loop_lines) > 2 or (keep_quartic and len(regions) == 4):
            touched.update(regions)
            on_rim.update(face for low, face in loop_lines if low < legs)
    faces = sorted({region for regions in corners for region in regions if region >= legs})
    return {face: int(face in touched and on_rim[face] != 2) for face in faces}
