"""Gluino loops in the currents, which sum over letters and never follow a line.

Two things about such a loop are not local. A Majorana spinor has no arrow to order its matrices by,
and the factor -tr 1 is due once for each loop. Both are settled beforehand. Every loop is a cycle
of one skeleton, and the cycles that a skeleton can have together are the borders of the sets of its
faces. So there is one walk for each set, which knows its cycles and lets no other line be a gluino.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations
from string import ascii_letters
from typing import NamedTuple

from loopgraph.errors import TooLargeError
from loopgraph.graphs.shape import Shape
from loopgraph.theories.fields import SPINOR
from loopgraph.theories.theory import Theory
from loopgraph.theories.vertices import turns


class Cycles(NamedTuple):
    """The border of a set of faces, which is the gluino lines of one walk.

    Attributes
    ----------
    forward, backward
        The darts on the border that have the set on their right, and those that have it on their
        left. A quark would arrive by the first and leave by the second, and so does a Majorana.
    marks
        One dart of each cycle, at which it gets its factor.
    """

    forward: frozenset[int] = frozenset()
    backward: frozenset[int] = frozenset()
    marks: frozenset[int] = frozenset()


class Directed(NamedTuple):
    """A theory in which every spinor has an arrow.

    Attributes
    ----------
    arriving, leaving
        The letters at the two ends of what were Majorana spinors. Their loops run one way only.
    """

    model: Theory
    arriving: str = ""
    leaving: str = ""

    def banned(self, darts: Sequence[int], cycles: Cycles) -> tuple[str, ...]:
        """For each of some darts, the letters that it cannot have in the walk for these cycles."""
        gluinos = self.model.letters(SPINOR)
        others = "".join(letter for letter in self.model.field_of if letter not in gluinos)
        banned = []
        for dart in darts:
            if dart in cycles.forward:
                banned.append(others + self.leaving)
            elif dart in cycles.backward:
                banned.append(others + self.arriving)
            else:
                banned.append(gluinos)
        return tuple(banned)


@lru_cache(maxsize=64)
def directed(model: Theory) -> Directed:
    """The theory with a second letter for each Majorana spinor, and its vertices both ways round.

    Examples
    --------
    >>> from loopgraph import theory
    >>> vertices = directed(theory("n1")).model.vertices
    >>> vertices["fag"], vertices["afg"]
    ('slash(e3)', '-(slash(e3))')
    """
    majoranas = [field.key for field in model.all_fields if field.is_majorana]
    if not majoranas:
        return Directed(model)
    unused = [letter for letter in ascii_letters if letter not in model.field_of]
    if len(unused) < len(majoranas):
        raise TooLargeError("too large: currents need an unused letter for each Majorana spinor")
    second = dict(zip(majoranas, unused, strict=False))

    fields = {key + second.get(key, ""): kind for key, kind in model.fields.items()}
    vertices = {}
    for word, rule in model.vertices.items():
        letter = next((letter for letter in word if letter in second), None)
        if letter is None:
            vertices[word] = rule
            continue
        before, between, after = word.split(letter)
        as_listed = before + letter + between + second[letter] + after
        other_way = before + second[letter] + between + letter + after
        vertices[as_listed] = rule
        if other_way not in turns(as_listed):
            vertices[other_way] = f"-({rule})"
    with_arrows = Theory(fields, vertices, name=model.name, truncated=model.truncated, Ds=model.Ds)
    return Directed(with_arrows, "".join(second), "".join(second.values()))


@lru_cache(maxsize=4096)
def cycles_of(shape: Shape) -> list[Cycles]:
    """The borders of the sets of a skeleton's faces, as far as they pass no vertex twice."""
    darts = [dart for own in shape.darts for dart in own]
    found = []
    for size in range(shape.loops + 1):
        for inside in combinations(range(1, shape.loops + 1), size):
            forward = [d for d in darts if shape.right[d] in inside and shape.left[d] not in inside]
            at_vertex = {shape.node_of(dart): dart for dart in forward}
            if len(at_vertex) == len(forward):
                backward = frozenset(shape.links[dart] for dart in forward)
                found.append(Cycles(frozenset(forward), backward, _marks(shape, at_vertex)))
    return found


def _marks(shape: Shape, at_vertex: dict[int, int]) -> frozenset[int]:
    """One dart of each cycle, given the dart by which each vertex on them leads to the next."""
    marks = []
    unvisited = dict(at_vertex)
    while unvisited:
        vertex = min(unvisited)
        marks.append(unvisited[vertex])
        while vertex in unvisited:
            vertex = shape.node_of(shape.links[unvisited.pop(vertex)])
    return frozenset(marks)
