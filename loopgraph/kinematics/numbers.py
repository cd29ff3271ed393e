"""Tensors over the three kinds of number: floating, modulo a prime, and exact.

Every array has the points of a batch on its last axis.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from operator import add
from typing import Any

import flint
import numpy as np

from loopgraph.errors import InputError, whole_number
from loopgraph.kinematics.point import Array

Tensor = Any


class Floats:
    """Real or complex floating point. A tensor is a plain array."""

    def entries(self, array: Array) -> Array:
        """An array of the numbers that tensors are built from."""
        return array

    def tensor(self, array: Array) -> Tensor:
        """An array of `entries` as a tensor."""
        return array

    def contract(self, indices: str, one: Tensor, other: Tensor) -> Tensor:
        """Multiply and sum, in the notation of `numpy.einsum`."""
        return np.einsum(indices, one, other)

    def total(self, tensors: Sequence[Tensor]) -> Tensor:
        """The sum of one or more tensors."""
        return reduce(add, tensors)

    def divide(self, tensor: Tensor, by: Array) -> Tensor:
        """Divide by one of `entries` for each point."""
        return tensor * (1 / by)

    def folded(self, scalar: Tensor, parts: int) -> Tensor:
        """Cut the batch of a tensor without indices into equal parts, and add them."""
        return scalar.reshape(parts, -1).sum(axis=0)

    def values(self, scalar: Tensor) -> Array:
        """What the user gets for a tensor without indices."""
        return scalar


class Modular(Floats):
    """The integers modulo a prime."""

    def __init__(self, modulus: int) -> None:
        self.modulus = whole_number("modulus", modulus, 2)
        if not flint.fmpz(self.modulus).is_probable_prime():
            raise InputError(f"the modulus must be a prime, and {modulus} is not")
        large = flint.fmpz_mod_ctx(self.modulus) if self.modulus >= 2**63 else None
        self._entry = np.frompyfunc(large or (lambda x: flint.nmod(x, self.modulus)), 1, 1)

    def entries(self, array: Array) -> Array:
        return self._entry(array)

    def divide(self, tensor: Tensor, by: Array) -> Tensor:
        if not all(map(int, by)):
            raise InputError(
                f"the modulus {self.modulus} divides L! or the denominator of a weight"
            )
        return super().divide(tensor, by)

    def values(self, scalar: Tensor) -> Array:
        return np.array([int(value) for value in scalar], object)


_integers = np.frompyfunc(flint.fmpz, 1, 1)
_lcm = np.frompyfunc(flint.fmpz.lcm, 2, 1)
_ONE = _integers(np.ones(1, object))


class Exact(Floats):
    """The rationals. A tensor is an integer array and one denominator for each point.

    That takes one gcd for each sum of tensors, where fractions would take one for each entry.
    """

    def entries(self, array: Array) -> Array:
        return _integers(array)

    def tensor(self, array: Array) -> Tensor:
        return array, _ONE

    def contract(self, indices: str, one: Tensor, other: Tensor) -> Tensor:
        return np.einsum(indices, one[0], other[0]), one[1] * other[1]

    def total(self, tensors: Sequence[Tensor]) -> Tensor:
        if len(tensors) == 1:
            return tensors[0]
        common = reduce(_lcm, (below for _, below in tensors))
        return reduce(add, (above * (common // below) for above, below in tensors)), common

    def divide(self, tensor: Tensor, by: Array) -> Tensor:
        return tensor[0], tensor[1] * by

    def folded(self, scalar: Tensor, parts: int) -> Tensor:
        return self.total(list(zip(*(side.reshape(parts, -1) for side in scalar), strict=True)))

    def values(self, scalar: Tensor) -> Array:
        ratios = map(flint.fmpq, *np.broadcast_arrays(*scalar))
        return np.array([Fraction(int(ratio.p), int(ratio.q)) for ratio in ratios], object)
