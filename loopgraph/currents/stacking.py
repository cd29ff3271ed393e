"""All the ways to label the faces of a skeleton, side by side where a batch has its points.

The tensors of one point are so small that a product costs mostly its call. So one walk with the
L! labellings on the last axis is several times faster than L! walks.
"""

from itertools import permutations
from math import factorial

import numpy as np

from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.regions import Kinematics

FEWEST = 3  # faces. With two, the chains that separate walks share are worth more


class Stacking:
    """The momenta and squares of the regions of `kinematics`, and of further *stacked* faces.

    A stacked face stands for another true face in each labelling.
    """

    def __init__(self, kinematics: Kinematics) -> None:
        self._kinematics = kinematics
        #: For each region, the true one in each labelling.
        self._true: list[tuple[int, ...]] = []
        for region in range(kinematics.legs + kinematics.loops):
            self._true.append((region,))
        self._squares: dict[tuple[int, int], Array] = {}

    def copies(self, faces: int) -> int:
        """How many labellings lie side by side in a walk round so many faces.

        Only a skeleton with most of the faces is stacked, so that no two such can meet.
        """
        kinematics = self._kinematics
        if faces >= FEWEST and 2 * faces > kinematics.loops and kinematics.size == 1:
            return factorial(faces)
        return 1

    def labels(self, faces: list[int]) -> list[tuple[int, ...]]:
        """The regions for each of the walks that together cover every order of some faces."""
        orders = list(permutations(faces))
        if self.copies(len(faces)) == 1:
            return orders
        stacked = list(zip(*orders, strict=True))
        self._true += [face for face in stacked if face not in self._true]
        return [tuple(map(self._true.index, stacked))]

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
