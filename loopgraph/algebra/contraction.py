"""The numerators of diagrams, by contracting Lorentz indices one vertex at a time.

No components appear. Part-way through, the lines that are still open each carry a vector, or a
metric to another open line, or no index at all. That list is a *state*, and it multiplies a
scalar in dot products and d. The scalars can be numbers, arrays or polynomials.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np

from loopgraph.algebra.rules import fields_around, vertex_terms
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.routing import momentum
from loopgraph.graphs.shape import Shape

Scalar = Any
Vector = tuple[int, ...]  # coefficients of e_1 ... e_n, k_1 ... k_(n-1), l_1 ... l_L
Pair = tuple[int, int]
Product = tuple[int, tuple[Pair, ...], Scalar]  # a coefficient, dot products, and a scalar

# An entry of a state is a vector's number, or ~position of the other end of a metric, or:
_NO_INDEX = 2**30
_SLOT = -1000  # _SLOT - s stands for slot s of the vertex that is being added
TRACE = (-1, -1)  # the "dot product" that is d


class Contractor:
    """Contracts diagrams with one number of legs and loops, given how to take dot products."""

    def __init__(
        self, legs: int, loops: int, dot: Callable[[Vector, Vector], Scalar], d: Scalar
    ) -> None:
        self.legs, self.loops = legs, loops
        size = 2 * legs - 1 + loops
        self._vectors = [tuple(int(i == leg) for i in range(size)) for leg in range(legs)]
        self._numbers = {vector: number for number, vector in enumerate(self._vectors)}
        self.dot = cache(lambda p: d if p == TRACE else dot(*(self._vectors[i] for i in p)))
        self._regions = np.array([momentum(r, 0, legs, loops) for r in range(legs + loops)])
        self._terms = cache(self._vertex)

    def combine(self, products: list[Product]) -> Scalar:
        """The sum of the products."""
        total = None
        for coefficient, pairs, value in products:
            for pair in pairs:
                value = value * self.dot(pair)
            value = value if coefficient == 1 else value * coefficient
            total = value if total is None else total + value
        return total

    def numerator(
        self, diagrams: Sequence[tuple[Diagram, Scalar]], labels: Sequence[int]
    ) -> Scalar:
        """The sum of factor * numerator over diagrams of one shape, region i being `labels[i]`.

        Diagrams are added as soon as the vertices that remain have the same fields.
        """
        shape, scalar = diagrams[0][0].shape, diagrams[0][0].theory == "phi3"
        order = [shape.darts[vertex] for vertex in vertex_order(shape)]
        corners = [[shape.right[dart] for dart in darts] for darts in order]
        products: dict[tuple[tuple[str, ...], tuple[int, ...]], list[Product]] = {}
        for diagram, factor in diagrams:
            heights = diagram.heights
            around = (fields_around(tuple(heights[c] for c in own), scalar) for own in corners)
            products.setdefault((tuple(around), ()), []).append((1, (), factor))
        waiting: list[int] = []  # for each open line, the dart at its unfinished end
        for darts, own in zip(order, corners, strict=True):
            step = _Step(shape, darts, waiting)
            regions = tuple(labels[corner] for corner in own)
            states = [(key, self.combine(group)) for key, group in products.items()]
            products = {}
            for (fields, state), value in states:
                rest = fields[1:]
                for coefficient, pairs, new in step.apply(state, self._terms(fields[0], regions)):
                    products.setdefault((rest, new), []).append((coefficient, pairs, value))
            waiting = step.waiting
        return self.combine(products[(), ()])

    def _vertex(self, fields: str, regions: tuple[int, ...]) -> list[tuple[int, list[Pair]]]:
        """The terms of a vertex, as a coefficient and pairs of slots or vectors."""
        terms = []
        for term in vertex_terms(fields):
            coefficient = term.coefficient
            pairs = [(_SLOT - a, _SLOT - b) for a, b in term.metrics]
            if term.slot is not None:
                parts = np.dot(term.corners, self._regions[list(regions)])
                vector = (0,) * self.legs + tuple(parts.tolist())
                if next(filter(None, vector), 1) < 0:  # so that p and -p share their states
                    coefficient, vector = -coefficient, tuple(-x for x in vector)
                if vector not in self._numbers:
                    self._numbers[vector] = len(self._vectors)
                    self._vectors.append(vector)
                pairs.append((_SLOT - term.slot, self._numbers[vector]))
            terms.append((coefficient, pairs))
        return terms


class _Step:
    """How one vertex meets the open lines."""

    def __init__(self, shape: Shape, darts: range, waiting: list[int]) -> None:
        self.kept = [place for place, dart in enumerate(waiting) if dart not in darts]
        self.waiting = [waiting[place] for place in self.kept]
        #: What a metric to each open line becomes: its new position, or a slot.
        self.moved = {~old: ~new for new, old in enumerate(self.kept)}
        self.arriving = []
        self.fixed = {}  # what the other slots lead to
        for slot, dart in enumerate(darts):
            far = shape.links[dart]
            if dart in waiting:
                self.arriving.append((_SLOT - slot, waiting.index(dart)))
                self.moved[~waiting.index(dart)] = _SLOT - slot
            elif far < 0:
                self.fixed[_SLOT - slot] = ~far
            elif far in darts:
                self.fixed[_SLOT - slot] = _SLOT - darts.index(far)
            else:
                self.fixed[_SLOT - slot] = ~len(self.waiting)
                self.waiting.append(far)
        self.opened = [_NO_INDEX] * (len(self.waiting) - len(self.kept))

    def apply(
        self, state: tuple[int, ...], terms: list[tuple[int, list[Pair]]]
    ) -> Iterator[tuple[int, tuple[Pair, ...], tuple[int, ...]]]:
        """For each term: its coefficient, the dot products that it completes, and the new state."""
        entries = [self.moved[entry] if entry < 0 else entry for entry in state]
        base = [entries[place] for place in self.kept] + self.opened
        ends = self.fixed | {slot: entries[place] for slot, place in self.arriving}
        bridges = [(slot, end) for slot, end in ends.items() if slot < end <= _SLOT]
        for coefficient, pairs in terms:
            new, dots = base.copy(), []
            for one, other in bridges:  # a metric that joins two slots of this vertex
                touched = [pair for pair in pairs if one in pair or other in pair]
                pairs = [pair for pair in pairs if pair not in touched]
                if len(touched) == 1:
                    dots.append(TRACE)
                else:
                    a, b = (end for pair in touched for end in pair if end not in (one, other))
                    pairs.append((a, b))
            for a, b in pairs:
                a, b = ends.get(a, a), ends.get(b, b)
                if a >= 0 and b >= 0:
                    dots.append((a, b) if a < b else (b, a))
                if a < 0:
                    new[~a] = b
                if b < 0:
                    new[~b] = a
            yield coefficient, tuple(dots), tuple(new)


def vertex_order(shape: Shape) -> list[int]:
    """An order of the vertices that keeps few lines open, above all towards the end."""
    neighbours = [
        [far >> 2 for far in map(shape.links.__getitem__, darts) if far >= 0 and far not in darts]
        for darts in shape.darts
    ]

    def backwards_from(last: int) -> tuple[float, list[int]]:
        change = {vertex: len(own) for vertex, own in enumerate(neighbours)}
        order, width, cost, vertex = [], 0, 0.0, last
        while True:
            order.append(vertex)
            width += change.pop(vertex)
            cost += 6.0**width / 1.5 ** len(order)
            for other in neighbours[vertex]:
                if other in change:
                    change[other] -= 2
            if not change:
                return cost, order[::-1]
            vertex = min(change, key=change.__getitem__)

    return min(map(backwards_from, range(len(neighbours))))[1]
