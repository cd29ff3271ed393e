"""The plan of a sum: what `by_currents` does to a point, as a list of sums of products."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import cast

import numpy as np

from loopgraph.currents.rim import by_currents
from loopgraph.graphs.listing import Listing
from loopgraph.graphs.routing import forward
from loopgraph.kinematics.numbers import Array, Numbers, Tensor
from loopgraph.kinematics.regions import Kinematics
from loopgraph.plans.sizes import sizes_of
from loopgraph.plans.sums import LOOP, Sums
from loopgraph.plans.tape import Input, Integers, Nodes, Tape, unpacked

_UNIT = ("unit", 0, 0)  # the input that is `Kinematics.scale`


class _Unknown(Kinematics):
    """One point, each of whose numbers is an input of the tape."""

    def __init__(self, total: Listing, signs: Sequence[int], tape: Tape) -> None:
        self.tape, self.numbers = tape, cast(Numbers[Tensor], tape)
        self.legs, self.loops, self.size = total.legs, total.loops, 1
        self.scale = self._entries([tape.input(_UNIT)])
        self.signs, self.dimension = np.array(signs), len(signs)
        self.metric = self.constant(self.signs)
        regions = [self._vector("region", i) for i in range(1, self.legs + self.loops)]
        self.regions = self._entries([0 * self._vector("region", 0), *regions])
        self.polarizations = [
            self._entries(self._vector("polarization", leg)) if is_vector else None
            for leg, is_vector in enumerate(total.model.polarized(total.word))
        ]

    def _vector(self, name: str, which: int) -> Integers:
        return np.array([[self.tape.input((name, which, i))] for i in range(self.dimension)])

    def _entries(self, numbers: object) -> Array:
        return cast(Array, self.tape.known(np.asarray(numbers)))

    def constant(self, array: object) -> Array:
        return self.tape.entries(np.asarray(array)[..., None])

    def number(self, value: int) -> Array:
        return self._entries([self.tape.input(Fraction(value))])

    def dot(self, one: Array, other: Array) -> Array:
        return self.metric[:, 0] @ (one * other)

    def square(self, one: int, other: int) -> Array:
        return self._entries([self.tape.input(("square", *forward(one, other, self.legs)))])

    def finish(self, labelled: Tensor | None, degree: int, denominator: int = 1) -> Array:
        """The node of the result. The scales and L! are left to the point's own `finish`."""
        value = cast(Nodes, self.number(0) if labelled is None else labelled)
        return self.tape.values(self.tape.divide(value, self.number(denominator)))


class Plan(Sums):
    """The record of a sum, for vectors whose metric has these `signs`.

    Its inputs are the `constants`, then each component of each vector's polarization and of each
    region's momentum, and then one over the square of the line between each of the `pairs`. The
    last constant is the unit of mass, which has to be scaled if the momenta are.
    """

    def __init__(self, total: Listing, signs: Sequence[int], room: float) -> None:
        tape = Tape(room)
        result = int(by_currents(total, _Unknown(total, signs, tape))[0])
        given = tape.inputs.values()
        numbers = [x for x in given if isinstance(x, Fraction)]
        self.constants = [*numbers, Fraction(1)]
        self.mass_dimension = total.model.mass_dimension(total.loops, total.word)
        named = [x for x in given if isinstance(x, tuple)]
        self.pairs = [x[1:] for x in named if x[0] == "square"]
        inputs: list[Input] = [
            *numbers,
            _UNIT,
            *(x for x in named if x[0] == "polarization"),
            *sorted(x for x in named if x[0] == "region"),
            *(("inverse", *pair) for pair in self.pairs),
        ]
        self._length = len(signs)
        self.looped = np.array([_has_loop(x, total.legs) for x in inputs])
        self._keep_needed(tape, np.array([tape.input(x) for x in inputs]), result)

    def _keep_needed(self, tape: Tape, inputs: Integers, result: int) -> None:
        """Number afresh the inputs, the sums that lead to the result, and last the result."""
        counts, packed = tape.products()
        left, right, negative = (side.astype(np.int32) for side in unpacked(packed))
        owners = np.arange(len(counts), dtype=np.int32).repeat(counts)
        bounds = np.concatenate([[0], counts.cumsum()])[tape.ends].tolist()
        tensors = [slice(*pair) for pair in pairwise(bounds)]
        needed = np.arange(len(counts)) == abs(result)
        for own in reversed(tensors):
            kept = needed[owners[own]]
            needed[left[own][kept]] = needed[right[own][kept]] = True
        depths = np.zeros(len(counts), np.int32)
        depths[inputs] = self.looped * LOOP
        for own in tensors:
            deeper = np.maximum(depths[left[own]], depths[right[own]]) + 1
            np.maximum.at(depths, owners[own], deeper)
        sums, kept = np.flatnonzero(needed & (counts > 0)), needed[owners]
        renamed = np.zeros(len(counts), np.uint32)
        renamed[np.concatenate([inputs, sums])] = np.arange(len(inputs) + len(sums))
        self.counts = np.append(counts[sums], 1)
        self.depths = np.append(depths[sums], 2 * LOOP - 1)
        self.left = renamed[np.append(left[kept], abs(result))]
        self.right = renamed[np.append(right[kept], 1)]
        self.signs = 1 - 2 * np.append(negative[kept], result < 0).astype(np.int8)

    @cached_property
    def sizes(self) -> Sums:
        """The short list of `sizes_of`. It has the same inputs, but only one for each vector."""
        vectors = (self.inputs - len(self.constants) - len(self.pairs)) // self._length
        lengths = [1] * len(self.constants) + [self._length] * vectors + [1] * len(self.pairs)
        return sizes_of(self, np.arange(len(lengths)).repeat(lengths))


def _has_loop(meaning: Input, legs: int) -> bool:
    if isinstance(meaning, Fraction) or meaning[0] in ("polarization", "unit"):
        return False
    return (meaning[1] if meaning[0] == "region" else max(meaning[1:])) >= legs
