"""The rules of a theory as tensors with components.

A tensor has an axis for each slot of a vector or a spinor. A vector's line has an upper index at
one of its ends and a lower one at the other, so that summing over it needs no metric.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache, reduce
from operator import add
from typing import NamedTuple

import numpy as np

from loopgraph.algebra.runs import number_for
from loopgraph.currents.gammas import gammas
from loopgraph.currents.stacking import Stacking
from loopgraph.graphs.theories import Parameters
from loopgraph.kinematics.numbers import Array, Numbers, Tensor
from loopgraph.kinematics.regions import Kinematics
from loopgraph.theories.fields import SPINORS, VECTOR, VECTORS
from loopgraph.theories.rules import Rule, Term, Vector, gauge_propagator, in_corners, propagator
from loopgraph.theories.theory import Couplings, Theory

#: A sum of region momenta, as pairs of a corner and its coefficient.
Corners = tuple[tuple[int, int], ...]


class Vertex(NamedTuple):
    """All that a tensor depends on but the momenta. A line's numerator has a word of two letters.

    Attributes
    ----------
    upper
        Whether each slot has an upper index.
    sign
        A factor, which costs nothing here.
    """

    word: str
    upper: tuple[bool, ...]
    sign: int = 1


class _Variables(NamedTuple):
    """The factors of a term that change from point to point.

    Attributes
    ----------
    vectors
        Each momentum that carries the index of a slot, with that slot.
    dots
        The products of two momenta.
    units
        The power of the unit of mass.
    linear_in
        A corner whose momentum is summed with the last axis of the term's constant.
    """

    vectors: tuple[tuple[int, Corners], ...]
    dots: tuple[tuple[Corners, Corners], ...]
    units: int
    linear_in: int | None = None

    @property
    def corners(self) -> tuple[int, ...]:
        """The corners whose momenta they hold."""
        if self.linear_in is not None:
            return (self.linear_in,)
        sums = [own for _, own in self.vectors] + [own for pair in self.dots for own in pair]
        return tuple(sorted({corner for own in sums for corner, _ in own}))


class _Layout:
    """Where the slots of a vertex lie in its tensor, for a metric with these `signs`."""

    def __init__(self, model: Theory, vertex: Vertex, signs: tuple[int, ...]) -> None:
        self.vertex = vertex
        self.signs = signs
        fields = [model.field_of[letter] for letter in vertex.word]
        self.axes = [i for i, field in enumerate(fields) if field.kind in VECTORS + SPINORS]
        self.spinors = [i for i, field in enumerate(fields) if field.kind in SPINORS]
        self.gamma_slot = len(vertex.word)
        if self.spinors:
            # [row, column, index]. Products run against the arrow, so the row is where it leaves.
            self.gammas = gammas(signs)[0].transpose(1, 2, 0)
            first = self.spinors[0]
            if vertex.word[first] == fields[first].arriving:
                self.gammas = self.gammas.transpose(1, 0, 2)

    def spread(self, slots: list[int]) -> tuple[slice | None, ...]:
        """The index that gives an array over some slots, in their order, an axis for every slot."""
        return tuple(slice(None) if slot in slots else None for slot in self.axes)

    def constant(self, one: int, other: int) -> Array:
        """The metric between two slots, or the gamma matrix that has the index of one."""
        one, other = sorted((one, other))
        upper = self.vertex.upper
        if other == self.gamma_slot:
            matrices = self.gammas * np.array(self.signs if upper[one] else [1])
            slots = [*self.spinors, one]
            return matrices.transpose(np.argsort(slots))[self.spread(slots)]
        diagonal = self.signs if upper[one] == upper[other] else [1] * len(self.signs)
        return np.diag(diagonal)[self.spread([one, other])]

    def on_slot(self, slot: int) -> Array:
        """The matrix that puts a momentum, which meets its last axis, on the index of a slot."""
        if slot == self.gamma_slot:
            return self.gammas[self.spread(self.spinors)]
        diagonal = [1] * len(self.signs) if self.vertex.upper[slot] else self.signs
        return np.diag(diagonal)[self.spread([slot])]


def _corners(momentum: Vector) -> Corners:
    assert isinstance(momentum, tuple)
    return tuple((corner, x) for corner, x in enumerate(in_corners(momentum)) if x)


def _split(term: Term, layout: _Layout, units: int) -> Iterator[tuple[_Variables, Array]]:
    """A term as one or more products of variables and of an array of whole numbers."""
    constant = np.full((1,) * len(layout.axes), term.coefficient * layout.vertex.sign, object)
    vectors = []
    dots = []
    for one, other in term.products:
        if isinstance(one, int) and isinstance(other, int):
            constant = constant * layout.constant(one, other)
        elif isinstance(one, int):
            vectors.append((one, _corners(other)))
        else:
            dots.append((_corners(one), _corners(other)))
    if len(vectors) == 1 and not dots:
        # A term that is linear in the momenta falls into one matrix for each corner. Those of all
        # terms are added beforehand, and vertices that have a region in common share its part.
        ((slot, corners),) = vectors
        for corner, x in corners:
            yield _Variables((), (), units, corner), x * constant[..., None] * layout.on_slot(slot)
    else:
        yield _Variables(tuple(sorted(vectors)), tuple(sorted(dots)), units), constant


@lru_cache(maxsize=4096)
def _parts(
    model: Theory, rule: Rule, vertex: Vertex, signs: tuple[int, ...]
) -> tuple[_Layout, dict[tuple[int, ...], dict[_Variables, Array]]]:
    """The terms of a rule by the corners that they depend on, and there by their variables."""
    layout = _Layout(model, vertex, signs)
    parts: dict[tuple[int, ...], dict[_Variables, Array]] = defaultdict(dict)
    for term in rule.terms:
        units = model.missing_masses(vertex.word, term) if len(vertex.word) > 2 else 0
        for variables, constant in _split(term, layout, units):
            part = parts[variables.corners]
            part[variables] = part.get(variables, 0) + constant
    return layout, parts


@lru_cache(maxsize=4096)
def corners_seen(model: Theory, word: str, couplings: Couplings) -> tuple[bool, ...]:
    """Whether the rule of a vertex depends on the momentum of the corner after each slot."""
    seen = [False] * len(word)
    for term in model.rule(word, couplings).terms:
        for momentum in term.momenta:
            for corner, _ in _corners(momentum):
                seen[corner] = True
    return tuple(seen)


class Vertices:
    """Builds the tensors of one sum at some points, in the kind of number `numbers`."""

    def __init__(
        self,
        model: Theory,
        parameters: Parameters,
        kinematics: Kinematics,
        numbers: Numbers[Tensor],
        regions: Stacking,
    ) -> None:
        self.model = model
        self.parameters = parameters
        self.kinematics = kinematics
        self.numbers = numbers
        self.regions = regions
        self._prepared = cache(self._prepare)
        self._momentum = cache(self._sum_of_regions)
        self._shared_parts: dict[tuple[Vertex, int, int], Array] = {}

    def rule(self, word: str) -> Rule:
        """The rule of a vertex. For two letters it is the numerator of a line, over p^2 or p^4."""
        if len(word) > 2:
            return self.model.rule(word, self.parameters.couplings)
        kind = self.model.field_of[word[0]].kind
        return gauge_propagator(self.parameters.xi) if kind == VECTOR else propagator(kind)

    def _prepare(
        self, vertex: Vertex
    ) -> tuple[_Layout, int, dict[tuple[int, ...], list[tuple[_Variables, Array]]]]:
        """The layout, the denominator and the `_parts`, with constants in this kind of number."""
        rule = self.rule(vertex.word)
        for symbol in sorted(rule.symbols):
            number_for(symbol, None)
        layout, parts = _parts(self.model, rule, vertex, tuple(self.kinematics.signs))
        converted = {}
        for corners, terms in parts.items():
            converted[corners] = [(x, self.kinematics.constant(c)) for x, c in terms.items()]
        return layout, rule.denominator, converted

    def tensor(self, vertex: Vertex, regions: tuple[int, ...]) -> Tensor:
        """The components of a vertex whose rule is not zero, given the region after each slot."""
        layout, denominator, parts = self._prepared(vertex)
        arrays = []
        for corners, terms in parts.items():
            if len(corners) != 1:
                arrays.append(self._sum(layout, terms, regions))
                continue
            key = vertex, corners[0], regions[corners[0]]
            if key not in self._shared_parts:
                self._shared_parts[key] = self._sum(layout, terms, regions)
            arrays.append(self._shared_parts[key])
        tensor = self.numbers.tensor(reduce(add, arrays))
        if denominator == 1:
            return tensor
        return self.numbers.divide(tensor, self.kinematics.number(denominator))

    def _sum(
        self, layout: _Layout, terms: list[tuple[_Variables, Array]], regions: tuple[int, ...]
    ) -> Array:
        """Some terms of a vertex, added up."""
        kinematics = self.kinematics

        def momentum(corners: Corners, lower: bool = False) -> Array:
            return self._momentum(tuple([(regions[corner], x) for corner, x in corners]), lower)

        products = []
        for (vectors, dots, units, linear_in), product in terms:
            if linear_in is not None:
                product = product[..., 0] @ self.regions.momentum(regions[linear_in])
            for _ in range(units):
                product = product * kinematics.scale
            for one, other in dots:
                product = product * kinematics.dot(momentum(one), momentum(other))
            for slot, corners in vectors:
                if slot == layout.gamma_slot:
                    slashed = kinematics.constant(layout.gammas)[..., 0] @ momentum(corners)
                    product = product * slashed[layout.spread(layout.spinors)]
                else:
                    vector = momentum(corners, lower=not layout.vertex.upper[slot])
                    product = product * vector[layout.spread([slot])]
            products.append(product)
        return reduce(add, products)

    def _sum_of_regions(self, terms: tuple[tuple[int, int], ...], lower: bool) -> Array:
        """The components of a sum of pairs of a region and its coefficient."""
        if lower:
            return self._momentum(terms, False) * self.kinematics.metric
        if not terms:  # the sum of all incoming momenta
            return self.regions.momentum(0)
        parts = []
        for region, coefficient in terms:
            part = self.regions.momentum(region)
            parts.append(part if coefficient == 1 else part * self.kinematics.constant(coefficient))
        return reduce(add, parts)

    def number(self, value: int) -> Tensor:
        """A whole number, as a tensor without an index."""
        return self.numbers.tensor(self.kinematics.number(value))
