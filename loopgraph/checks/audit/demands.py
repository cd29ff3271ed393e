"""What the enumerator demands of each diagram, and the text by which diagrams are matched.

Both sides are spelt by the walk in this module, so the match owes nothing to the canonical form
of the recursion.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from loopgraph.feynman import Drawing, FeynmanGraph
from loopgraph.feynman.theories import field_at
from loopgraph.graphs.diagram import ARROWS, Diagram

End = tuple[int, str]  # a line, and the field that the vertex has on it
Corners = Sequence[Sequence[int]]  # for each vertex, the region after each of its ends

_NO_ARROWS = str.maketrans("", "", "<>")


class Spelling(NamedTuple):
    """A diagram as text that does not depend on its numbering, and its faces as they are met."""

    text: str
    faces: tuple[int, ...]

    @property
    def shape(self) -> str:
        """The text without the ghosts and quarks."""
        return self.text.translate(_NO_ARROWS)


class Demand(NamedTuple):
    """One drawing of a Feynman graph, as the diagram that the recursion has to contain."""

    spelling: Spelling
    drawing: Drawing
    automorphisms: int | None  # of the underlying graph: known where no line has an arrow
    flips: int | None

    def weight(self, weights: str) -> Fraction:
        """The weight in one of the two weightings."""
        drawing = self.drawing
        return (
            drawing.planar_weight if weights == "planar" else drawing.feynman_weight or Fraction()
        )

    def loop_values(self) -> tuple[int, ...]:
        """The loop values, read off the drawing, in the order of the spelling's faces."""
        values = loop_values(self.drawing.regions, len(self.drawing.legs))
        return tuple(values[face] for face in self.spelling.faces)


def demands(graph: FeynmanGraph) -> Iterator[Demand]:
    """The diagrams that draw a Feynman graph."""
    drawings = graph.drawings()
    arrows = {"ghost", "quark"} & set(graph.species)
    counts = (None, None) if arrows else (graph.automorphisms, len(drawings))
    legs = len(graph.legs)
    for drawing in drawings:
        ends = [
            [(end[0], field_at(end, graph.legs, graph.species)) for end in vertex]
            for vertex in drawing.vertices
        ]
        yield Demand(_spell(ends, drawing.regions, legs), drawing, *counts)


def spelling_of(diagram: Diagram) -> Spelling:
    """Spell a diagram of the recursion."""
    shape = diagram.shape
    ends = [[(shape.line_of[dart], diagram.field(dart)) for dart in own] for own in shape.darts]
    return _spell(ends, corners_of(diagram), diagram.legs)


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
    text, regions = "", []
    for vertex, entry in queue:
        words = []
        for slot in (*range(entry, len(vertices[vertex])), *range(entry)):
            line, field = vertices[vertex][slot]
            if line not in names:
                round_, letter = divmod(len(names) - legs, 26)
                names[line] = chr(ord("a") + letter) * (round_ + 1)
                onward = [place for place in places[line] if place[0] not in seen]
                seen.update(far for far, _ in onward)
                queue += onward
            words.append(names[line] + ARROWS[field])
            regions.append(corners[vertex][slot])
        text += f"({' '.join(words)})"
    return Spelling(text, tuple(region for region in dict.fromkeys(regions) if region >= legs))


def loop_values(corners: Corners, legs: int, *, keep_quartic: bool = False) -> dict[int, int]:
    """The value of each face, from the ends of the vacuum lines that it has on the largest loop.

    With `keep_quartic`, a quartic vertex stays in the vacuum diagram even if it had two legs.
    """
    on_rim: Counter[int] = Counter()
    touched: set[int] = set()
    for regions in corners:
        beside = [sorted((regions[slot - 1], region)) for slot, region in enumerate(regions)]
        loop_lines = [(low, face) for low, face in beside if face >= legs]
        if len(loop_lines) > 2 or (keep_quartic and len(regions) == 4):
            touched.update(regions)
            on_rim.update(face for low, face in loop_lines if low < legs)
    faces = sorted({region for regions in corners for region in regions if region >= legs})
    return {face: int(face in touched and on_rim[face] != 2) for face in faces}
