"""The vertices and spinor lines of one theory at one point, as tensors of whole numbers."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import islice
from math import lcm
from typing import NamedTuple

import numpy as np

from loopgraph.feynman.dirac import dirac_trace
from loopgraph.feynman.parser import Dots, Vector
from loopgraph.feynman.point import WholePoint
from loopgraph.feynman.rules import Interaction, clockwise_rule
from loopgraph.feynman.tensors import pack
from loopgraph.feynman.theories import VECTOR, Theory

# What an end of a vertex is attached to: a leg, by its line number, or else one of these.
# One end of each internal line has its index lowered, which supplies a vector's numerator.
UPPER, LOWER = -1, -2


class Place(NamedTuple):
    """All that fixes a vertex's value: each end's letter, role and next region, clockwise.

    A spinor line is followed in at the end `arriving`, and out at `leaving`.
    """

    letters: str
    roles: tuple[int, ...]
    regions: tuple[int, ...]
    arriving: int | None = None
    leaving: int | None = None


class Piece(NamedTuple):
    """A vertex or a spinor line is `array / divisor`, with an axis per open vector index.

    The first axis is the labelling of the faces. A spinor vertex has one more axis, the last, for
    the index of its Dirac matrix. No entry is larger than `bound`.
    """

    array: np.ndarray
    bound: int
    divisor: int


class VertexValues:
    """Makes each piece once. The parameters are those of `Evaluator`, checked."""

    def __init__(
        self,
        point: WholePoint,
        theory: Theory,
        lagrangian: Mapping[str, Interaction],
        couplings: Mapping[str, Fraction],
        xi: Fraction,
    ) -> None:
        self.vectors = theory.letters_of(VECTOR)
        self.dimension = len(point.signature)
        self._point = point
        self._theory = theory
        self._lagrangian = lagrangian
        self._couplings = couplings
        self._xi = xi
        self._signature = np.array(point.signature, dtype=object)
        self._regions = np.array(point.regions, dtype=object)
        self._rules: dict[tuple[str, int | None], tuple[dict[Dots, int], int]] = {}
        self._vertices: dict[Place, Piece] = {}
        self._spinor_lines: dict[tuple[tuple[Place, ...], tuple[int, ...]], Piece] = {}

    def vertex(self, place: Place) -> Piece:
        """Return the trace of a vertex that runs clockwise, with the point put into it."""
        if place not in self._vertices:
            self._vertices[place] = self._make_vertex(place)
        return self._vertices[place]

    def spinor_line(self, places: tuple[Place, ...], vector_lines: Sequence[int]) -> Piece:
        """Return the Dirac trace, with tr 1 = 4, of a line whose vertices are listed last first.

        `vector_lines` has the internal line at each vector end. One that comes back to this spinor
        line is summed over, and the others keep their axes, in their order.
        """
        # Both ends of a vector line share one axis, which makes the arrays far smaller.
        distinct = list(dict.fromkeys(vector_lines))
        axes = tuple(distinct.index(line) + 1 for line in vector_lines)
        if (places, axes) not in self._spinor_lines:
            self._spinor_lines[places, axes] = self._make_spinor_line(places, axes)
        return self._spinor_lines[places, axes]

    def _make_spinor_line(self, places: Sequence[Place], axes: tuple[int, ...]) -> Piece:
        """Take the trace of each vertex in turn, followed by pslash of the line that enters it.

        That is all of a loop. An open line is tr[vslash pslash_out M pslash_in], and so has two
        more matrices in front. `axes` has the axis of each internal vector end, counted from 1.
        """
        axis_count = len(set(axes))
        plain_shape = [-1] + [1] * axis_count + [self.dimension]  # of a vector without those axes
        slashed = []
        divisor = 1

        last, first = places[0], places[-1]
        assert first.arriving is not None and last.leaving is not None
        quark_leg = first.roles[first.arriving]
        if quark_leg >= 0:
            v = np.array(self._point.polarizations[quark_leg], dtype=object)
            p_out = -self._entering(last.regions, last.leaving)
            slashed += [v.reshape(plain_shape), p_out.reshape(plain_shape)]
            divisor *= self._point.momentum_scale

        remaining = iter(axes)
        for place in places:
            vertex = self.vertex(place)
            own_axes = list(islice(remaining, vertex.array.ndim - 2))
            slashed.append(_spread(vertex.array, own_axes, axis_count))

            assert place.arriving is not None
            slashed.append(self._entering(place.regions, place.arriving).reshape(plain_shape))
            divisor *= vertex.divisor * self._point.momentum_scale

        trace = dirac_trace(slashed, self._signature).astype(object)  # so that no sum overflows
        closed = tuple(axis for axis in set(axes) if axes.count(axis) == 2)
        return Piece(*pack(trace.sum(closed)), divisor)

    def _make_vertex(self, place: Place) -> Piece:
        letters, roles, regions, arriving, _ = place
        count, dimension = len(self._regions), len(self._signature)
        open_ends = [i for i, role in enumerate(roles) if role < 0 and letters[i] in self.vectors]
        axes = len(open_ends)
        if arriving is not None:
            axes += 1

        def vector(kind: str, end: int) -> np.ndarray:
            """Axes: the labelling, those of the vertex, and the vector's own index."""
            shape = [-1] + [1] * axes + [dimension]
            if kind == "k":
                return self._entering(regions, end).reshape(shape)
            if kind == "gamma":  # gamma.v leaves the components of v on the last axis
                shape[axes] = dimension
                return np.diag(self._signature).reshape(shape)
            if roles[end] >= 0:
                return np.array(self._point.polarizations[roles[end]], dtype=object).reshape(shape)
            shape[open_ends.index(end) + 1] = dimension
            if roles[end] == LOWER and self._xi:
                return self._vector_numerator(self._entering(regions, end)).reshape(shape)
            basis = self._signature if roles[end] == LOWER else abs(self._signature)
            return np.diag(basis).reshape(shape)

        terms, divisor = self._whole_rule(letters, arriving)
        products: dict[tuple[Vector, Vector], np.ndarray] = {}
        array = np.zeros((count,) + (dimension,) * axes, dtype=object)
        for dots, coefficient in terms.items():
            term: int | np.ndarray = coefficient
            for left, right in dots:
                if (left, right) not in products:
                    products[left, right] = (vector(*left) * vector(*right)) @ self._signature
                term = term * products[left, right]
            array += term
        return Piece(*pack(array), divisor)

    def _whole_rule(self, letters: str, arriving: int | None) -> tuple[dict[Dots, int], int]:
        """Return the rule for the point's scaled momenta, as whole numbers and their divisor."""
        if (letters, arriving) not in self._rules:
            rule = clockwise_rule(
                letters, self._theory, self._lagrangian, self._couplings, arriving
            )
            scaled = {}
            for dots, coefficient in rule.items():
                momenta = sum(kind == "k" for pair in dots for kind, _ in pair)
                scaled[dots] = Fraction(coefficient, self._point.momentum_scale**momenta)
            divisor = lcm(*(coefficient.denominator for coefficient in scaled.values()))
            whole = {dots: int(coefficient * divisor) for dots, coefficient in scaled.items()}
            self._rules[letters, arriving] = (whole, divisor)
        return self._rules[letters, arriving]

    def _entering(self, regions: tuple[int, ...], end: int) -> np.ndarray:
        """Return the momentum that enters a vertex at `end`, for each labelling."""
        return self._regions[:, regions[end]] - self._regions[:, regions[end - 1]]

    def _vector_numerator(self, p: np.ndarray) -> np.ndarray:
        """Return eta - xi p p/p^2 for each labelling, times p^2 and the denominator of xi."""
        square = ((p * p) @ self._signature)[:, None, None]
        metric = self._xi.denominator * square * np.diag(self._signature)
        return metric - self._xi.numerator * p[:, :, None] * p[:, None, :]


def _spread(array: np.ndarray, own_axes: list[int], axis_count: int) -> np.ndarray:
    """Move the inner axes of a spinor vertex to `own_axes`, among the `axis_count` of its line.

    The others get length 1. Two that go to the same place leave their diagonal.

    >>> _spread(np.zeros((6, 4, 4, 4)), [3, 1], 3).shape
    (6, 4, 1, 4, 4)
    """
    dirac_axis = axis_count + 1
    ordered = np.einsum(array, [0, *own_axes, dirac_axis], [0, *sorted(set(own_axes)), dirac_axis])
    return np.expand_dims(ordered, [axis for axis in range(1, dirac_axis) if axis not in own_axes])
