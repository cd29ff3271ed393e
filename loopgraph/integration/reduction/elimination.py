"""Sparse Gaussian elimination modulo a prime, at one point or at many together.

A residue is a Python integer, or an array with a row for each prime and a column for each point.
Taking remainders is the slow step, so sums put it off: with arrays the primes are below 2^27, and
64 bits hold 512 products, far more than meet in one entry.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from heapq import heapify, heappop, heappush
from itertools import repeat
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

Lanes = NDArray[np.int64]
Residue = TypeVar("Residue", int, Lanes)
Label = TypeVar("Label", bound=Hashable)


def inverse(value: Residue, prime: Residue) -> Residue:
    """1/value. Raises ZeroDivisionError if it is zero at any point."""
    if isinstance(value, int):
        return pow(value, -1, prime)
    if not value.all():
        raise ZeroDivisionError("a pivot vanishes at one of the points")
    count = value.shape[-1]
    if count == 1 or value.size < 32:
        entries, primes = (x.ravel().tolist() for x in np.broadcast_arrays(value, prime))
        return np.reshape(list(map(pow, entries, repeat(-1), primes)), value.shape)
    # Montgomery's trick: 1/a and 1/b both follow from 1/(a b).
    one, other = value[:, : (count + 1) // 2], value[:, count // 2 :]
    both = inverse(one * other % prime, prime)
    return np.hstack([both * other, (both * one)[:, count % 2 :]]) % prime


class Echelon(Generic[Residue, Label]):
    """Linear equations, each solved for its highest unknown, with a record of how."""

    def __init__(self, prime: Residue) -> None:
        self.prime: Residue = prime
        self.nonzero: Callable[[Residue], object] = (
            bool if isinstance(prime, int) else np.count_nonzero
        )
        #: For each solved unknown, the lower terms of its equation, in which it has factor 1.
        self.rows: dict[int, dict[int, Residue]] = {}
        self._history: list[tuple[Label, int, Residue, dict[int, Residue]]] = []

    def reduce(self, terms: dict[int, Residue]) -> tuple[dict[int, Residue], dict[int, Residue]]:
        """What is left of a sum without the solved unknowns, and how much of each row went."""
        rows, prime, terms, taken = self.rows, self.prime, dict(terms), {}
        waiting = [-unknown for unknown in terms if unknown in rows]
        heapify(waiting)
        while waiting:
            head = -heappop(waiting)
            factor = terms.pop(head) % prime
            if not self.nonzero(factor):
                continue
            taken[head] = factor
            for unknown, entry in rows[head].items():
                if unknown in rows and unknown not in terms:
                    heappush(waiting, -unknown)
                terms[unknown] = terms.get(unknown, 0) - factor * entry
        left = ((unknown, x % prime) for unknown, x in terms.items())
        return {unknown: x for unknown, x in left if self.nonzero(x)}, taken

    def add(self, label: Label, terms: dict[int, Residue]) -> None:
        """Take in the equation that a sum is zero, unless it follows from the others."""
        left, taken = self.reduce(terms)
        if left:
            head = max(left)
            scale = inverse(left.pop(head), self.prime)
            self.rows[head] = {unknown: x * scale % self.prime for unknown, x in left.items()}
            self._history.append((label, head, scale, taken))

    def sources(self, taken: dict[int, Residue]) -> Iterator[tuple[Label, Residue]]:
        """A combination of rows as one of the equations that were added, from the last back."""
        prime, taken = self.prime, dict(taken)
        for label, head, scale, earlier in reversed(self._history):
            if head in taken and self.nonzero(factor := taken.pop(head) % prime * scale % prime):
                yield label, factor
                for row, entry in earlier.items():
                    taken[row] = taken.get(row, 0) - factor * entry
