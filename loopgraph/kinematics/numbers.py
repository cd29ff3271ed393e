"""Tensors over the three kinds of number: floating, modulo a prime, and exact.

Every array has the points of a batch on its last axis.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from operator import add
from typing import Generic, TypeAlias, TypeVar, cast

import flint
import numpy as np
from numpy.typing import NDArray

from loopgraph.errors import InputError, whole_number

Array: TypeAlias = NDArray  # of floats or complex numbers, or of exact numbers as objects
Ratios: TypeAlias = tuple[Array, Array]  # integer entries, and one denominator for each point
Tensor: TypeAlias = Array | Ratios

T = TypeVar("T")


class Numbers(ABC, Generic[T]):
    """The operations on the tensors `T` of one kind of number."""

    @abstractmethod
    def entries(self, array: Array) -> Array:
        """An array of the numbers that tensors are built from."""

    @abstractmethod
    def tensor(self, array: Array) -> T:
        """An array of `entries` as a tensor."""

    @abstractmethod
    def contract(self, indices: str, one: T, other: T) -> T:
        """Multiply and sum, in the notation of `numpy.einsum`."""

    @abstractmethod
    def total(self, tensors: Sequence[T]) -> T:
        """The sum of one or more tensors."""

    @abstractmethod
    def divide(self, tensor: T, by: Array) -> T:
        """Divide by one of `entries` for each point."""

    @abstractmethod
    def folded(self, tensor: T, parts: int) -> T:
        """Cut the batch of a tensor into equal parts, and add them."""

    @abstractmethod
    def values(self, scalar: T) -> Array:
        """What the user gets for a tensor without indices."""


class Floats(Numbers[Array]):
    """Real or complex floating point. A tensor is a plain array."""

    def entries(self, array: Array) -> Array:
        return array

    def tensor(self, array: Array) -> Array:
        return array

    def contract(self, indices: str, one: Array, other: Array) -> Array:
        return np.einsum(indices, one, other)

    def total(self, tensors: Sequence[Array]) -> Array:
        return reduce(add, tensors)

    def divide(self, tensor: Array, by: Array) -> Array:
        return tensor * (1 / by)

    def folded(self, tensor: Array, parts: int) -> Array:
        return tensor.reshape(*tensor.shape[:-1], parts, -1).sum(axis=-2)

    def values(self, scalar: Array) -> Array:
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

    def divide(self, tensor: Array, by: Array) -> Array:
        if not all(map(int, by)):
            raise InputError(
                f"the modulus {self.modulus} divides L!, or the denominator of a weight, xi, nf/N "
                "or a rule"
            )
        return super().divide(tensor, by)

    def values(self, scalar: Array) -> Array:
        return np.array([int(value) for value in scalar], object)


_integers = np.frompyfunc(flint.fmpz, 1, 1)
_lcm = np.frompyfunc(flint.fmpz.lcm, 2, 1)
_ONE: Array = np.asarray(_integers(np.ones(1, object)))


class Exact(Numbers[Ratios]):
    """The rationals. A tensor is an integer array and one denominator for each point.

    That takes one gcd for each sum of tensors, where fractions would take one for each entry.
    """

    def entries(self, array: Array) -> Array:
        return _integers(array)

    def tensor(self, array: Array) -> Ratios:
        return array, _ONE

    def contract(self, indices: str, one: Ratios, other: Ratios) -> Ratios:
        return np.einsum(indices, one[0], other[0]), one[1] * other[1]

    def total(self, tensors: Sequence[Ratios]) -> Ratios:
        if len(tensors) == 1:
            return tensors[0]
        common: Array = reduce(_lcm, (below for _, below in tensors))
        return reduce(add, (above * (common // below) for above, below in tensors)), common

    def divide(self, tensor: Ratios, by: Array) -> Ratios:
        return tensor[0], tensor[1] * by

    def folded(self, tensor: Ratios, parts: int) -> Ratios:
        above, below = tensor
        # A numerator without momenta is held once for the whole batch.
        above = np.broadcast_to(above, (*above.shape[:-1], len(below)))
        pieces = zip(np.split(above, parts, -1), np.split(below, parts), strict=True)
        return self.total(list(pieces))

    def values(self, scalar: Ratios) -> Array:
        ratios = map(flint.fmpq, *np.broadcast_arrays(*scalar))
        return np.array([Fraction(int(ratio.p), int(ratio.q)) for ratio in ratios], object)


def numbers_for(exact: bool, modulus: int | None = None) -> Numbers[Tensor]:
    """The kind of number for a point. It is given back only the tensors that it has made."""
    kind = Modular(modulus) if modulus is not None else Exact() if exact else Floats()
    return cast(Numbers[Tensor], kind)
