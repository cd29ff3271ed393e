"""All the ways to label the faces of a skeleton, side by side where a batch has its points.

The tensors of one point are so small that a product costs mostly its call. So one walk with the
L! labellings on the last axis is several times faster than L! walks.
"""

from itertools import permutations
from math import factorial

import numpy as np

from loopgraph.kinematics.numbers import Array, Tensor
from loopgraph.kinematics.regions import Kinematics

FEWEST = 3  # faces. With two, the chains that separate walks share are worth more


class Labellings:
    """The momenta and squares of the regions of `kinematics`, and of further *stacked* faces.

    A stacked face stands for another true face in each labelling.
    """

    def __init__(self, kinematics: Kinematics) -> None:
        self._kinematics = kinematics
        self._true: list[tuple[int, ...]] = [
            (r,) for r in range(kinematics.legs + kinematics.loops)
        ]
        self._squares: dict[tuple[int, int], Array] = {}

    def of(self, faces: list[int]) -> list[tuple[int, ...]]:
        """The labels of the walks that cover every order of some faces."""
        orders = list(permutations(faces))
        if not self._stacks(len(faces)):
            return orders
        stacked = list(zip(*orders, strict=True))
        self._true += [face for face in stacked if face not in self._true]
        return [tuple(map(self._true.index, stacked))]

    def _stacks(self, faces: int) -> bool:
        return faces >= FEWEST and self._kinematics.size == 1

    def summed(self, tensor: Tensor, faces: int) -> Tensor:
        """The result of a walk round so many faces, as that of one point."""
        numbers = self._kinematics.numbers
        return numbers.folded(tensor, factorial(faces)) if self._stacks(faces) else tensor

    def momentum(self, region: int) -> Array:
        """The momentum of a region."""
        return _side_by_side([self._kinematics.regions[true] for true in self._true[region]])

    def square(self, one: int, other: int) -> Array:
        """p^2 of the line between two regions."""
        if (one, other) not in self._squares:
            pairs = np.broadcast(self._true[one], self._true[other])
            squares = [self._kinematics.square(int(a), int(b)) for a, b in pairs]
            self._squares[one, other] = _side_by_side(squares)
        return self._squares[one, other]


def _side_by_side(arrays: list[Array]) -> Array:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays, axis=-1)
