"""The numerators of diagrams, by contracting Lorentz indices one vertex at a time.

No components appear. The *states* of `loopgraph.algebra.stages` each multiply a scalar in dot
products and d, and the scalars can be numbers, arrays or polynomials.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import count
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from loopgraph.algebra.rules import SPINOR_TRACE, fields_around, vertex_terms
from loopgraph.algebra.runs import gauge_lines
from loopgraph.algebra.stages import SLOT, TRACE, Gamma, Junction, Pair, Stage, State, Terms
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.routing import momentum
from loopgraph.graphs.shape import Shape
from loopgraph.graphs.theories import THEORIES


class Ring(Protocol):
    """What can be added, and multiplied by its own kind and by integers."""

    def __add__(self, other: Any, /) -> Any: ...
    def __mul__(self, other: Any, /) -> Any: ...


Scalar = TypeVar("Scalar", bound=Ring)
Vector = tuple[int, ...]  # coefficients of e_1 ... e_n, k_1 ... k_(n-1), l_1 ... l_L
Product = tuple[int, tuple[Pair, ...], Scalar]  # a coefficient, dot products, and a scalar

_Z, _XI = (2**28, 2**28), (2**29, 2**29)  # the "dot products" that are nf/N and xi


class Contractor(Generic[Scalar]):
    """Contracts diagrams with one number of legs and loops, given how to take dot products.

    `z` and `xi` are needed for diagrams that have these parameters as symbols.
    """

    def __init__(
        self,
        legs: int,
        loops: int,
        dot: Callable[[Vector, Vector], Scalar],
        d: Ring,
        z: Scalar | None = None,
        xi: Scalar | None = None,
    ) -> None:
        self.legs, self.loops = legs, loops
        size = 2 * legs - 1 + loops
        self._vectors = [tuple(int(i == leg) for i in range(size)) for leg in range(legs)]
        self._numbers = {vector: number for number, vector in enumerate(self._vectors)}
        named: dict[Pair, Any] = {TRACE: d, _Z: z, _XI: xi}
        self.dot: Callable[[Pair], Scalar] = cache(
            lambda pair: named[pair] if pair in named else dot(*(self._vectors[i] for i in pair))
        )
        self._regions = np.array([momentum(r, 0, legs, loops) for r in range(legs + loops)])
        self._terms = cache(self._vertex)

    def combine(self, products: list[Product[Scalar]]) -> Scalar:
        """The sum of one or more products."""
        values = []
        for coefficient, pairs, value in products:
            for pair in pairs:
                value = value * self.dot(pair)
            values.append(value if coefficient == 1 else value * coefficient)
        return sum(values[1:], values[0])

    def numerator(
        self, diagrams: Sequence[tuple[Diagram, Scalar]], labels: Sequence[int]
    ) -> Scalar:
        """The sum of factor * numerator over a run of diagrams, region i being `labels[i]`.

        The run and its factors are as `loopgraph.algebra.runs` gives them. Diagrams are added
        as soon as the vertices that remain have the same fields.
        """
        first = diagrams[0][0]
        stages, boson = list(self._stages(first, labels)), THEORIES[first.theory].boson
        flavours = (_Z,) * (first.quark_loops if first.parameters.nf_over_n is None else 0)
        products: dict[tuple[tuple[str, ...], State], list[Product[Scalar]]] = {}
        for diagram, factor in diagrams:
            heights = diagram.heights
            around = (fields_around(tuple(heights[c] for c in own), boson) for _, own in stages)
            start = SPINOR_TRACE**first.quark_loops, flavours, factor
            products.setdefault((tuple(around), ()), []).append(start)
        for stage, _ in stages:
            states = [(key, self.combine(group)) for key, group in products.items()]
            products = {}
            for (fields, state), value in states:
                rest = fields[1:]
                for coefficient, pairs, new in stage(state, fields[0]):
                    products.setdefault((rest, new), []).append((coefficient, pairs, value))
        return self.combine(products[(), ()])

    def _stages(self, diagram: Diagram, labels: Sequence[int]) -> Iterator[tuple[Stage, list[int]]]:
        """Each stage, with the corners whose heights decide its fields."""
        shape, waiting = diagram.shape, list[int]()
        right, left = ([labels[region] for region in side] for side in (shape.right, shape.left))
        rings = {min(ring) >> 2: ring for ring in map(partial(darts_round, shape), diagram.quarks)}
        blocks = vertex_order(shape, [[dart >> 2 for dart in ring] for ring in rings.values()])
        place = {vertex: position for position, block in enumerate(blocks) for vertex in block}
        # A line that has a gauge term gets a vertex with two lines, just before its later end.
        links, spare, middles = list(shape.links), count(len(shape.links), 2), []
        for dart in gauge_lines(diagram):
            middle, far = next(spare), links[dart]
            links += [dart, far]
            links[dart], links[far] = middle, middle + 1
            middles.append((max(place[dart >> 2], place[far >> 2]), middle, dart))
        for position, block in enumerate(blocks):
            for _, middle, dart in (own for own in middles if own[0] == position):
                terms = partial(self._gluon_line, diagram, right[dart], left[dart])
                yield (step := Junction(links, range(middle, middle + 2), waiting, terms)), []
                waiting = step.waiting
            if min(block) in rings:
                ring = rings[min(block)]
                gluons = [dart - 1 if dart % 4 else dart + 2 for dart in ring]
                slashed = [self._momentum((1, -1), (left[dart], right[dart])) for dart in ring]
                gammas, waiting = Gamma.round_a_loop(links, gluons, slashed, waiting)
                yield from ((gamma, []) for gamma in gammas)
                continue
            darts = shape.darts[block[0]]
            terms = partial(self._terms, tuple(right[dart] for dart in darts))
            yield (step := Junction(links, darts, waiting, terms)), [shape.right[d] for d in darts]
            waiting = step.waiting

    def _momentum(self, coefficients: Sequence[int], regions: Sequence[int]) -> tuple[int, int]:
        """A sum of region momenta as a sign and a vector's number: p and -p share their states."""
        parts = np.dot(coefficients, self._regions[list(regions)])
        sign = -1 if next(filter(None, parts), 1) < 0 else 1
        vector = (0,) * self.legs + tuple((sign * parts).tolist())
        if vector not in self._numbers:
            self._numbers[vector] = len(self._vectors)
            self._vectors.append(vector)
        return sign, self._numbers[vector]

    def _vertex(self, regions: tuple[int, ...], fields: str) -> Terms:
        terms = []
        for term in vertex_terms(fields):
            sign, pairs = 1, [(SLOT - a, SLOT - b) for a, b in term.metrics]
            if term.slot is not None:
                sign, vector = self._momentum(term.corners, regions)
                pairs.append((SLOT - term.slot, vector))
            terms.append((sign * term.coefficient, pairs))
        return terms

    def _gluon_line(self, diagram: Diagram, right: int, left: int, _: str) -> Terms:
        """p^2 eta - xi p p, times the denominator of xi."""
        xi, p = diagram.parameters.xi, self._momentum((1, -1), (right, left))[1]
        metric, gauge = [(SLOT, SLOT - 1), (p, p)], [(SLOT, p), (SLOT - 1, p)]
        if xi is None:
            return [(1, metric), (-1, [*gauge, _XI])]
        return [(xi.denominator, metric), (-xi.numerator, gauge)]


def darts_round(shape: Shape, face: int) -> list[int]:
    """The darts that have a face on their right, clockwise round it."""
    own = {d >> 2: d for darts in shape.darts for d in darts if shape.right[d] == face}
    ring = [min(own.values())]
    while len(ring) < len(own):
        ring.append(own[shape.links[ring[-1]] >> 2])
    return ring


def vertex_order(shape: Shape, together: Sequence[list[int]] = ()) -> list[list[int]]:
    """An order of the vertices that keeps few lines open, above all towards the end.

    It is a list of blocks: single vertices, and the lists in `together`.
    """
    grouped = {vertex for block in together for vertex in block}
    blocks = [[v] for v in range(len(shape.darts)) if v not in grouped] + list(together)
    home = {vertex: number for number, block in enumerate(blocks) for vertex in block}
    neighbours = [
        [
            home[far >> 2]
            for vertex in block
            for far in map(shape.links.__getitem__, shape.darts[vertex])
            if far >= 0 and home[far >> 2] != number
        ]
        for number, block in enumerate(blocks)
    ]

    def backwards_from(last: int) -> tuple[float, list[int]]:
        change = {block: len(own) for block, own in enumerate(neighbours)}
        order, width, cost, block = [], 0, 0.0, last
        while True:
            order.append(block)
            width += change.pop(block)
            cost += 6.0**width / 1.5 ** len(order)
            for other in neighbours[block]:
                if other in change:
                    change[other] -= 2
            if not change:
                return cost, order[::-1]
            block = min(change, key=change.__getitem__)

    return [blocks[number] for number in min(map(backwards_from, range(len(blocks))))[1]]
