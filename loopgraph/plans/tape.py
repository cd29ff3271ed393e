"""A kind of number that computes nothing, and writes down what it is asked to compute.

Each entry of a tensor is a *node*, known by its number: 0 is zero, 1 is one, and -n is minus node
n. A node is an input, or else a sum of products of two earlier nodes. Zeros leave no trace, and
a sum that was written before is not written again.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property
from math import prod
from typing import TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from loopgraph.kinematics.numbers import Array, Numbers

Integers: TypeAlias = NDArray[np.int64]
#: A constant, or the name of an array of the point and a place in it.
Input: TypeAlias = Fraction | tuple[str, int, int]

# A product is packed into 8 bytes: a mark, the later node, the earlier node, and a sign bit.
_PACKED, _MARK, _HALF = np.dtype("<i8"), 1 << 62, 32


class TapeFull(Exception):
    """The record has more nodes than it was given room for."""


class Nodes:
    """An array of nodes, as sums over the last axis of `left` times `right`.

    The sums are written only when their `numbers` are needed, so that a total of several
    contractions becomes one long sum.
    """

    def __init__(self, tape: Tape, left: Integers, right: Integers) -> None:
        self.tape, self._factors, self._added = tape, (left, right), False

    @cached_property
    def numbers(self) -> Integers:
        """The node of each entry."""
        return self.tape.written(*vars(self).pop("_factors"))

    def factors(self) -> tuple[Integers, Integers]:
        """The products that this adds to a total. A second total gets their sums."""
        if "numbers" in vars(self) or self._added:
            return self.numbers[..., None], np.ones((*self.numbers.shape, 1), np.int64)
        self._added = True
        return self._factors

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, index: object) -> Nodes:
        return self.tape.known(self.numbers[index])  # type: ignore[call-overload]

    def __array_function__(
        self, function: Callable[..., Integers], _: object, given: tuple[list[Nodes]], options: dict
    ) -> Nodes:
        """For `numpy.concatenate`."""
        return self.tape.known(function([nodes.numbers for nodes in given[0]], **options))

    def __add__(self, other: Nodes) -> Nodes:
        return self.tape.total([self, other])

    def __sub__(self, other: Nodes) -> Nodes:
        return self + self.tape.known(-other.numbers)

    def __mul__(self, other: Nodes) -> Nodes:
        left, right = _alike(self.numbers, other.numbers)
        return Nodes(self.tape, left[..., None], right[..., None])

    def __matmul__(self, other: Nodes) -> Nodes:
        factors = _alike(self.numbers[..., None, :], other.numbers.T)
        return self.tape.known(self.tape.written(*factors))


def _alike(one: Integers, other: Integers) -> tuple[Integers, Integers]:
    """Two arrays in their common shape; for small ones this beats `numpy.broadcast_arrays`."""
    return one + 0 * other, other + 0 * one


class Tape(Numbers[Nodes]):
    """The record, of at most `room` nodes. Entries and tensors are both `Nodes`."""

    def __init__(self, room: float) -> None:
        self._room = room
        self._nodes: dict[bytes | Input, int] = {b"": 0, Fraction(1): 1}
        self._places: dict[tuple[object, ...], tuple[Integers, Integers]] = {}
        #: The meaning of each node that is an input.
        self.inputs: dict[int, Input] = {0: Fraction(0), 1: Fraction(1)}
        #: The number of nodes after each tensor. Those of one tensor do not depend on each other.
        self.ends = [2]

    def known(self, numbers: Integers) -> Nodes:
        """Nodes that are already written."""
        nodes = Nodes.__new__(Nodes)
        nodes.tape, nodes.numbers = self, numbers
        return nodes

    def input(self, meaning: Input) -> int:
        """The node of an input."""
        if isinstance(meaning, Fraction) and meaning <= 0:
            return -self.input(-meaning) if meaning else 0
        node = self._nodes.setdefault(meaning, len(self._nodes))
        self.inputs[node] = meaning
        return node

    def written(self, left: Integers, right: Integers) -> Integers:
        """The nodes for the sums of `left` times `right` over their last axis."""
        shape, width = left.shape[:-1], left.shape[-1]
        signs = np.sign(left * right).reshape(-1, width)
        left, right = abs(left).reshape(-1, width), abs(right).reshape(-1, width)
        packed = np.maximum(left, right) << _HALF | np.minimum(left, right) << 1 | _MARK
        # Equal and opposite sums get the same bytes: products in order, and the first one added.
        packed = (packed | (signs < 0)) * (signs != 0)
        packed.sort()
        packed, filled = packed[:, ::-1], packed[:, ::-1] != 0
        first = packed[:, 0]
        negative = first & 1
        packed = packed ^ (negative[:, None] & filled)
        later, earlier, _ = unpacked(first)
        new = (earlier > 1) | filled[:, 1:2].any(axis=1)  # the rest are zero, or a node times one
        nodes = self._nodes
        sums = packed[new].astype(_PACKED, order="C").view(f"S{8 * width}")  # drops the zeros
        later[new] = [nodes.setdefault(one, len(nodes)) for one in sums.ravel().tolist()]
        if len(nodes) > self._room:
            raise TapeFull
        if len(nodes) > self.ends[-1]:
            self.ends.append(len(nodes))
        return np.where(negative, -later, later).reshape(shape)

    def products(self) -> tuple[Integers, Integers]:
        """The number of products in each node, and all of them, packed."""
        sums = [one if isinstance(one, bytes) else b"" for one in self._nodes]
        lengths = np.fromiter(map(len, sums), np.int64, len(sums))
        return lengths // 8, np.frombuffer(b"".join(sums), _PACKED)

    def entries(self, array: Array) -> Array:
        numbers = np.zeros(array.shape, np.int64)
        for value in set(array.ravel().tolist()):
            numbers[array == value] = self.input(Fraction(value))
        return cast(Array, self.known(numbers))

    def tensor(self, array: Array) -> Nodes:
        return cast(Nodes, array)

    def contract(self, indices: str, one: Nodes, other: Nodes) -> Nodes:
        key = indices, one.numbers.shape, other.numbers.shape
        if key not in self._places:
            sizes = zip(indices.split("-")[0], (*key[1], 1, *key[2]), strict=True)
            if prod(dict(sorted(sizes)).values()) > self._room:
                raise TapeFull
            self._places[key] = _places(*key)
        left, right = self._places[key]
        return Nodes(self, one.numbers.take(left), other.numbers.take(right))

    def total(self, tensors: Sequence[Nodes]) -> Nodes:
        if len(tensors) == 1:
            return tensors[0]
        sides = list(zip(*(tensor.factors() for tensor in tensors), strict=True))
        if len(shapes := {left.shape[:-1] for left in sides[0]}) > 1:
            shape = np.broadcast_shapes(*shapes)
            sides = [tuple(np.broadcast_to(x, (*shape, x.shape[-1])) for x in own) for own in sides]
        return Nodes(self, *(np.concatenate(side, axis=-1) for side in sides))

    def divide(self, tensor: Nodes, by: Array) -> Nodes:
        """A divisor is a constant or a square, whose inverse is one more input."""
        inverses = [self._inverse(node) for node in cast(Nodes, by).numbers.tolist()]
        if inverses in ([1], [-1]):
            return self.known(tensor.numbers * inverses[0])
        return tensor * self.known(np.array(inverses))

    def _inverse(self, node: int) -> int:
        meaning = self.inputs[abs(node)]
        inverse = 1 / meaning if isinstance(meaning, Fraction) else ("inverse", *meaning[1:])
        return self.input(inverse) * (1 if node > 0 else -1)

    def folded(self, tensor: Nodes, parts: int) -> Nodes:
        """There is one point, so the parts are the whole last axis."""
        return Nodes(self, *_alike(tensor.numbers[..., None, :], np.ones(1, np.int64)))

    def values(self, scalar: Nodes) -> Array:
        return scalar.numbers


def unpacked(packed: Integers) -> tuple[Integers, Integers, Integers]:
    """The two nodes of some products, and 1 where a product is to be subtracted."""
    return (packed & (_MARK - 1)) >> _HALF, (packed & (2**_HALF - 1)) >> 1, packed & 1


def _places(
    indices: str, one: tuple[int, ...], other: tuple[int, ...]
) -> tuple[Integers, Integers]:
    """Where the two factors of each product of a contraction lie: [*result, product]."""
    first, second, result = indices.replace("->", ",").split(",")
    every = result + "".join(sorted(set(first + second) - set(result)))

    def spread(letters: str, shape: tuple[int, ...]) -> Integers:
        own = "".join(letter for letter in every if letter in letters)
        places = np.einsum(f"{letters}->{own}", np.arange(np.prod(shape)).reshape(shape))
        return places[tuple(slice(None) if letter in own else None for letter in every)]

    left, right = _alike(spread(first, one), spread(second, other))
    shape = *left.shape[: len(result)], -1
    return left.reshape(shape), right.reshape(shape)
