"""The vertices of `rules` as tensors with components."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from loopgraph.algebra.rules import fields_around, vertex_terms
from loopgraph.currents.gammas import gammas
from loopgraph.currents.labellings import Labellings
from loopgraph.kinematics.numbers import Array, Tensor
from loopgraph.kinematics.regions import Kinematics

Corner = tuple[int, int, bool]  # a region, its height, and whether it carries flavour


class Vertex(NamedTuple):
    """All that a vertex's tensor depends on. A line has an upper index at one of its two ends."""

    fields: str
    upper: tuple[bool, ...]
    sign: int
    regions: tuple[int, ...]  # none for a vertex that holds no momentum


@cache
def vertex(corners: tuple[Corner, ...], upper: tuple[bool, ...], boson: str) -> Vertex | None:
    """The vertex with these corners after its slots, if the theory has it.

    The sign is the share that the vertex, and its lines with upper indices, have in the Euler
    characteristic of `loopgraph.graphs.ghosts.signs`.
    """
    regions, heights, marked = zip(*corners, strict=True)
    fields = fields_around(heights, boson, marked)
    if not (terms := vertex_terms(fields)):
        return None
    lines = sum(min(heights[slot], heights[slot - 1]) for slot, up in enumerate(upper) if up)
    sign = -1 if (min(heights) + lines) % 2 else 1
    return Vertex(fields, upper, sign, () if terms[0].slot is None else regions)


@cache
def indices(one: tuple[int, ...], other: tuple[int, ...], result: tuple[int, ...]) -> str:
    """The einsum notation for axes that are named by numbers; z is the batch."""
    letter = {name: chr(97 + i) for i, name in enumerate(dict.fromkeys(one + other))}
    return "{}z,{}z->{}z".format(
        *("".join(map(letter.__getitem__, a)) for a in (one, other, result))
    )


@cache
def _coefficients(
    fields: str, upper: tuple[bool, ...], signs: tuple[int, ...], corner: int | None
) -> Array:
    """The constant part of a vertex, or on a further axis the factor of a corner's momentum."""
    if (slot := vertex_terms(fields)[0].gamma) is not None:
        # Clockwise round the face, a product of matrices runs against the quark's arrow.
        matrices = gammas(signs)[0] * np.array(signs if upper[slot] else [1])[:, None, None]
        return np.moveaxis(matrices, range(3), (slot, fields.index("Q"), fields.index("q")))
    sizes = [len(signs) if field == "g" else 1 for field in fields]
    sizes += [] if corner is None else [len(signs)]
    raised = (*upper, False)

    def metric(a: int, b: int) -> Array:
        diagonal = np.diag(signs if raised[a] == raised[b] else [1] * len(signs))
        return diagonal.reshape([size if axis in (a, b) else 1 for axis, size in enumerate(sizes)])

    total = np.zeros(sizes, int)
    for term in vertex_terms(fields):
        if (term.slot is None) == (corner is None):
            part, pairs = term.coefficient, term.metrics
            if term.slot is not None and corner is not None:
                part, pairs = part * term.corners[corner], (*pairs, (term.slot, len(fields)))
            for pair in pairs:
                part = part * metric(*pair)
            total += part
    return total


class Vertices:
    """Builds vertex tensors at some points. A line without an index has an axis of length 1."""

    def __init__(self, kinematics: Kinematics, regions: Labellings) -> None:
        self.kinematics, self.regions = kinematics, regions
        self._constants: dict[tuple[object, ...], Array] = {}
        self._corners: dict[tuple[object, ...], Array] = {}

    def tensor(self, vertex: Vertex) -> Tensor:
        """The components of a vertex."""
        if not vertex.regions:
            return self.kinematics.numbers.tensor(self._constant(vertex, None))
        a, b, c = (self._corner(vertex, corner) for corner in range(3))
        return self.kinematics.numbers.tensor(a + b + c)

    def _constant(self, vertex: Vertex, corner: int | None) -> Array:
        key = *vertex[:3], corner
        if key not in self._constants:
            numbers = _coefficients(*vertex[:2], tuple(self.kinematics.signs), corner)
            self._constants[key] = self.kinematics.constant(vertex.sign * numbers)
        return self._constants[key]

    def _corner(self, vertex: Vertex, corner: int) -> Array:
        key = *vertex[:3], corner, vertex.regions[corner]
        if key not in self._corners:
            momentum = self.regions.momentum(vertex.regions[corner])
            self._corners[key] = self._constant(vertex, corner)[..., 0] @ momentum
        return self._corners[key]

    def leg(self, leg: int, lower: bool = False) -> Tensor:
        """The polarization of a leg, counted from 0; the number 1 for a ghost or a scalar."""
        kinematics = self.kinematics
        vector = kinematics.polarizations[leg]
        if vector is None:
            return self.constant([1])
        return kinematics.numbers.tensor(vector * kinematics.metric if lower else vector)

    def constant(self, array: Sequence[int] | Array) -> Tensor:
        """Integers as a tensor."""
        return self.kinematics.numbers.tensor(self.kinematics.constant(array))
