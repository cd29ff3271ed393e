"""A drawing taken apart into the tensors whose contraction is its numerator."""

from collections.abc import Iterator
from typing import NamedTuple

from loopgraph.feynman.planar import Drawing
from loopgraph.feynman.theories import VECTOR, End, Theory
from loopgraph.feynman.vertex_values import LOWER, UPPER, Place


class Node(NamedTuple):
    """A vertex without spinors, or all vertices of a spinor line, last one first.

    `vector_lines` are the internal vector lines that end there, once for each such end.
    """

    places: tuple[Place, ...]
    vector_lines: tuple[int, ...]

    @property
    def is_spinor_line(self) -> bool:
        """Whether its value is a Dirac trace."""
        return self.places[0].arriving is not None


class Propagator(NamedTuple):
    """An internal line: the regions on its two sides, and whether it is a vector."""

    before: int
    after: int
    is_vector: bool


class _SpinorVertex(NamedTuple):
    """A vertex on a spinor line, whose `place` does not yet say which way the line runs."""

    place: Place
    ends: tuple[End, ...]
    vector_lines: list[int]


def take_apart(drawing: Drawing) -> tuple[list[Node], list[Propagator]]:
    """Return the nodes and the internal lines of a drawing."""
    theory, word, species = drawing.theory, drawing.legs, drawing.species
    legs = len(word)
    vectors = theory.letters_of(VECTOR)
    spinors = {letter for letter, field in theory.field_of.items() if field.is_spinor}

    nodes = []
    propagators = []
    spinor_vertices = {}  # by each of their two spinor ends
    for ends, regions in zip(drawing.vertices, drawing.regions, strict=True):
        letters = "".join([theory.letter(end, word, species) for end in ends])
        roles = tuple([line if line < legs else (UPPER, LOWER)[side] for line, side in ends])
        vector_lines = []
        for i, role in enumerate(roles):
            is_vector = letters[i] in vectors
            if role < 0 and is_vector:
                vector_lines.append(ends[i][0])
            if role == UPPER:
                propagators.append(Propagator(regions[i - 1], regions[i], is_vector))

        place = Place(letters, roles, regions)
        if spinors.isdisjoint(letters):
            nodes.append(Node((place,), tuple(vector_lines)))
            continue
        for end, letter in zip(ends, letters, strict=True):
            if letter in spinors:
                spinor_vertices[end] = _SpinorVertex(place, ends, vector_lines)
    nodes += _spinor_lines(spinor_vertices, theory)
    return nodes, propagators


def _spinor_lines(waiting: dict[End, _SpinorVertex], theory: Theory) -> Iterator[Node]:
    """Walk against the arrows, and yield each line. This empties `waiting`."""
    # A walk starts at an end by which a line leaves its vertex. On a Majorana loop any end will do.
    exits = []
    for end, vertex in waiting.items():
        letter = vertex.place.letters[vertex.ends.index(end)]
        if letter == theory.field_of[letter].key[-1]:
            exits.append(end)

    # The legs are the lowest lines, so an open line is started at its Q, and not in its middle.
    for end in sorted(exits):
        places = []
        vector_lines = []
        while end in waiting:
            vertex = waiting.pop(end)
            (entry,) = [other for other in vertex.ends if other in waiting]
            del waiting[entry]
            arriving = vertex.ends.index(entry)
            leaving = vertex.ends.index(end)
            places.append(vertex.place._replace(arriving=arriving, leaving=leaving))
            vector_lines += vertex.vector_lines
            line, side = entry
            end = (line, 1 - side)
        if places:
            yield Node(tuple(places), tuple(vector_lines))


def most_index_loops(nodes: list[Node]) -> int:
    """Bound how often the trace of the metric can occur in one term of the contraction.

    Each trace runs round a loop of vector lines, and no two share a line. So there are no more of
    them than the vector lines between the nodes have independent loops.
    """
    loops = 0
    groups: list[set[int]] = []  # for each linked set of nodes so far, its lines with a loose end
    for node in nodes:
        loose: set[int] = set()
        for line in node.vector_lines:
            if line in loose:
                loops += 1
            else:
                for group in groups:
                    if line in group:
                        loose |= group
                        groups.remove(group)
                        break
            loose ^= {line}
        groups.append(loose)
    return loops
