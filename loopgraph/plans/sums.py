"""A list of sums of products, and the forms in which NumPy and numba run through it."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loopgraph.kinematics.numbers import Array
from loopgraph.plans.tape import Integers

LOOP = 2**30  # added to the depth of whatever depends on a loop momentum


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


@dataclass(eq=False, repr=False)
class Sums:
    """Nodes that are numbered in order: first the inputs, then the sums. The last is the result.

    Attributes
    ----------
    looped
        For each input, whether it depends on a loop momentum.
    counts, depths
        For each sum, the number of its products, and a number above those of its factors.
    left, right, signs
        For each product, its two nodes and its sign.
    """

    looped: NDArray[np.bool_]
    counts: Array
    depths: Array
    left: Array
    right: Array
    signs: NDArray[np.int8]

    @property
    def inputs(self) -> int:
        """The number of inputs."""
        return len(self.looped)

    def __len__(self) -> int:
        """The number of multiply-adds."""
        return len(self.left)

    def _in_order(self, order: Integers) -> tuple[Integers, Integers, Integers, NDArray[np.int8]]:
        """The starts, the two factors and the signs, with the sums renumbered in some order."""
        counts, inputs = self.counts[order], self.inputs
        starts = np.concatenate([[0], counts.cumsum()])
        moved = (self.counts.cumsum()[order] - starts[1:]).repeat(counts) + np.arange(starts[-1])
        renamed = np.arange(inputs + len(order))
        renamed[inputs + order] = inputs + np.arange(len(order))
        return starts, renamed[self.left[moved]], renamed[self.right[moved]], self.signs[moved]

    @cached_property
    def _layers(self) -> list[tuple[slice, Integers, Integers, Integers]]:
        """The sums of each depth, which NumPy can do at once. `left` may point to an opposite."""
        order, inputs = self.depths.argsort(kind="stable"), self.inputs
        starts, left, right, signs = self._in_order(order)
        left += (signs < 0) * (inputs + len(order))
        bounds = [0, *(np.flatnonzero(np.diff(self.depths[order])) + 1).tolist(), len(order)]
        return [
            (slice(inputs + a, inputs + b), left[own], right[own], starts[a:b] - starts[a])
            for a, b in pairwise(bounds)
            for own in [slice(starts[a], starts[b])]
        ]

    def by_numpy(self, inputs: Array) -> Array:
        """All nodes for floats [input, ...], in the order of their depths. Nothing is compiled."""
        values = np.empty((2 * (self.inputs + len(self.counts)), *inputs.shape[1:]), inputs.dtype)
        opposites = values[len(values) // 2 :]
        values[: self.inputs], opposites[: self.inputs] = inputs, -inputs
        for own, left, right, starts in self._layers:
            products = values.take(left, axis=0, mode="clip")  # the mode that checks least
            products *= values.take(right, axis=0, mode="clip")
            sums = np.add.reduceat(products, starts, out=values[own])
            np.negative(sums, out=opposites[own])
        return values[: len(opposites)]

    @cached_property
    def program(self) -> Program:
        """The plan for compiled code, in few enough registers to stay in the processor's cache."""
        steady, inputs = int((self.depths < LOOP).sum()), self.inputs
        starts, left, right, signs = self._in_order((self.depths > LOOP).argsort(kind="stable"))
        steps = len(starts) - 1
        users = np.arange(steps).repeat(np.diff(starts))
        last_use = np.arange(inputs + steps) - inputs + 1  # a sum that none uses ends at once
        np.maximum.at(last_use, left, users)
        np.maximum.at(last_use, right, users)
        last_use = last_use[inputs:]
        last_use[:steady][last_use[:steady] >= steady] = steps  # kept for the next point
        registers = np.array([*range(inputs), *_registers(last_use, inputs)], np.uint32)
        arrays = registers[inputs:], starts.astype(np.uint32), registers[left], registers[right]
        return Program(*arrays, signs, self.looped, steady, int(registers.max()) + 1)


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
