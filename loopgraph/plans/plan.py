"""The plan of a sum: what `by_currents` does to a point, as a list of sums of products."""

from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from loopgraph.currents.rim import by_currents
from loopgraph.graphs.listing import Listing
from loopgraph.graphs.routing import forward
from loopgraph.kinematics.numbers import Array, Numbers, Tensor
from loopgraph.kinematics.regions import Kinematics
from loopgraph.plans.tape import Input, Integers, Nodes, Tape, unpacked

_LOOP = 2**30  # added to the depth of whatever depends on a loop momentum


class _Unknown(Kinematics):
    """One point, each of whose numbers is an input of the tape."""

    def __init__(self, total: Listing, signs: list[int], tape: Tape) -> None:
        self.tape, self.numbers = tape, cast(Numbers[Tensor], tape)
        self.word, self.legs, self.loops, self.size = total.word, total.legs, total.loops, 1
        self.signs, self.dimension = np.array(signs), len(signs)
        self.metric = self.constant(self.signs)
        regions = [self._vector("region", i) for i in range(1, self.legs + self.loops)]
        self.regions = self._entries([0 * self._vector("region", 0), *regions])
        self.polarizations = [
            self._entries(self._vector("polarization", leg)) if letter == "g" else None
            for leg, letter in enumerate(self.word)
        ]

    def _vector(self, name: str, which: int) -> Integers:
        return np.array([[self.tape.input((name, which, i))] for i in range(self.dimension)])

    def _entries(self, numbers: object) -> Array:
        return cast(Array, self.tape.known(np.asarray(numbers)))

    def constant(self, array: object) -> Array:
        return self.tape.entries(np.asarray(array)[..., None])

    def number(self, value: int) -> Array:
        return self._entries([self.tape.input(Fraction(value))])

    def square(self, one: int, other: int) -> Array:
        return self._entries([self.tape.input(("square", *forward(one, other, self.legs)))])

    def finish(self, labelled: Tensor | None, denominator: int = 1) -> Array:
        """The node of the result. The scales and L! are left to the point's own `finish`."""
        value = cast(Nodes, self.number(0) if labelled is None else labelled)
        return self.tape.values(self.tape.divide(value, self.number(denominator)))


class Program(NamedTuple):
    """Step i puts in register `targets[i]` the sum of products `starts[i]` to `starts[i + 1]`.

    The first registers hold the inputs, and the last step gives the result. The first `steady`
    steps use only the inputs that are not `looped`, and no later step overwrites what they leave.
    """

    targets: NDArray[np.uint32]
    starts: NDArray[np.uint32]
    left: NDArray[np.uint32]
    right: NDArray[np.uint32]
    signs: NDArray[np.int8]
    looped: NDArray[np.bool_]
    steady: int
    registers: int


class Plan:
    """The record of a sum, for vectors whose metric has these `signs`.

    Its inputs are the `constants`, then each component of each gluon's polarization and of each
    region's momentum, and then one over the square of the line between each of the `pairs`.
    """

    def __init__(self, total: Listing, signs: list[int], room: float) -> None:
        tape = Tape(room)
        result = int(by_currents(total, _Unknown(total, signs, tape))[0])
        given = tape.inputs.values()
        self.constants = [x for x in given if isinstance(x, Fraction)]
        named = [x for x in given if isinstance(x, tuple)]
        self.pairs = [x[1:] for x in named if x[0] == "square"]
        inputs: list[Input] = [
            *self.constants,
            *(x for x in named if x[0] == "polarization"),
            *sorted(x for x in named if x[0] == "region"),
            *(("inverse", *pair) for pair in self.pairs),
        ]
        self.inputs = len(inputs)
        self._looped = np.array([_has_loop(x, total.legs) for x in inputs])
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
        depths[inputs] = self._looped * _LOOP
        for own in tensors:
            deeper = np.maximum(depths[left[own]], depths[right[own]]) + 1
            np.maximum.at(depths, owners[own], deeper)
        sums, kept = np.flatnonzero(needed & (counts > 0)), needed[owners]
        renamed = np.zeros(len(counts), np.uint32)
        renamed[np.concatenate([inputs, sums])] = np.arange(len(inputs) + len(sums))
        self._counts = np.append(counts[sums], 1)
        self._depths = np.append(depths[sums], 2 * _LOOP - 1)
        self._left = renamed[np.append(left[kept], abs(result))]
        self._right = renamed[np.append(right[kept], 1)]
        self._signs = 1 - 2 * np.append(negative[kept], result < 0).astype(np.int8)

    def __len__(self) -> int:
        """The number of multiply-adds."""
        return len(self._left)

    def _in_order(self, order: Integers) -> tuple[Integers, Integers, Integers, NDArray[np.int8]]:
        """The starts, the two factors and the signs, with the sums renumbered in some order."""
        counts, inputs = self._counts[order], self.inputs
        starts = np.concatenate([[0], counts.cumsum()])
        moved = (self._counts.cumsum()[order] - starts[1:]).repeat(counts) + np.arange(starts[-1])
        renamed = np.arange(inputs + len(order))
        renamed[inputs + order] = inputs + np.arange(len(order))
        return starts, renamed[self._left[moved]], renamed[self._right[moved]], self._signs[moved]

    @cached_property
    def _layers(self) -> list[tuple[slice, Integers, Integers, Integers]]:
        """The sums of each depth, which NumPy can do at once. `left` may point to an opposite."""
        order, inputs = self._depths.argsort(kind="stable"), self.inputs
        starts, left, right, signs = self._in_order(order)
        left += (signs < 0) * (inputs + len(order))
        bounds = [0, *(np.flatnonzero(np.diff(self._depths[order])) + 1).tolist(), len(order)]
        return [
            (slice(inputs + a, inputs + b), left[own], right[own], starts[a:b] - starts[a])
            for a, b in pairwise(bounds)
            for own in [slice(starts[a], starts[b])]
        ]

    def by_numpy(self, inputs: Array) -> Array:
        """The result for floats [input, ...], with nothing compiled."""
        values = np.empty((2 * (self.inputs + len(self._counts)), *inputs.shape[1:]), inputs.dtype)
        opposites = values[len(values) // 2 :]
        values[: self.inputs], opposites[: self.inputs] = inputs, -inputs
        for own, left, right, starts in self._layers:
            products = values.take(left, axis=0, mode="clip")  # the mode that checks least
            products *= values.take(right, axis=0, mode="clip")
            sums = np.add.reduceat(products, starts, out=values[own])
            np.negative(sums, out=opposites[own])
        return sums[-1]

    @cached_property
    def program(self) -> Program:
        """The plan for compiled code, in few enough registers to stay in the processor's cache."""
        steady, inputs = int((self._depths < _LOOP).sum()), self.inputs
        starts, left, right, signs = self._in_order((self._depths > _LOOP).argsort(kind="stable"))
        steps = len(starts) - 1
        last_use, users = (
            np.zeros(inputs + steps, np.int64),
            np.arange(steps).repeat(np.diff(starts)),
        )
        np.maximum.at(last_use, left, users)
        np.maximum.at(last_use, right, users)
        last_use = last_use[inputs:]
        last_use[:steady][last_use[:steady] >= steady] = steps  # kept for the next point
        registers = np.array([*range(inputs), *_registers(last_use, inputs)], np.uint32)
        arrays = registers[inputs:], starts.astype(np.uint32), registers[left], registers[right]
        return Program(*arrays, signs, self._looped, steady, int(registers.max()) + 1)


def _has_loop(meaning: Input, legs: int) -> bool:
    if isinstance(meaning, Fraction) or meaning[0] == "polarization":
        return False
    return (meaning[1] if meaning[0] == "region" else max(meaning[1:])) >= legs


def _registers(last_use: Integers, used: int) -> list[int]:
    """A register for each step: the one most lately freed, or else one more than those `used`."""
    chosen: list[int] = []
    free: list[int] = []
    by_end = last_use[:-1].argsort(kind="stable")
    ending, bounds = by_end.tolist(), last_use[by_end].searchsorted(range(len(last_use) + 1))
    for start, stop in pairwise(bounds.tolist()):
        if stop > start:  # a step reads all its factors before it writes
            free += [chosen[step] for step in ending[start:stop]]
        if not free:
            free, used = [used], used + 1
        chosen.append(free.pop())
    return chosen
