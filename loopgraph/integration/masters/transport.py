"""Solving dg/dx = eps (A/x + B/(1 + x)) g, for g real at x > 0 and regular at x = -1.

Each part of -1 < x <= 1 is mapped to 0 < y <= 1/2, where the equation has the form
dg/dy = eps (P/y + Q/(y - 1)) g, and power series in y gain a bit with each term.
"""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, product
from math import factorial
from typing import Any

import flint
import gmpy2
import numpy as np
from numpy.typing import NDArray

from loopgraph.integration.masters.series import Series, number
from loopgraph.kinematics.precise import working_bits
from loopgraph.progress import track

Matrix = NDArray[np.float64]
Word = tuple[int, ...]  # 0 for dy/y and 1 for dy/(y - 1), from the last integration to the first


class Solution:
    """The solution through some order at the working precision, as series [power, master].

    A and B hold small multiples of 1/2, whose products are exact as floats. `known` has the series
    c of some masters that are c times a power of x. The two conditions give all other constants.
    """

    def __init__(self, a: Matrix, b: Matrix, known: dict[int, Series], order: int) -> None:
        self.a, self.b, self.order = a, b, order
        self._halfway = [_evolution(p, q, Fraction(1, 2), order + 1) for p, q in ((a, b), (b, a))]
        # A pole at x = -1 is absent if B g(-1) = 0. The constants of one order enter the real
        # part of that at their own order, and the imaginary part at the next, as pi B A.
        matrix = np.vstack([np.identity(len(a))[list(known)], b, b @ a])
        least_squares = _left_inverse(matrix)
        self.at_zero = np.zeros((order + 2, len(a)), object)
        for k in range(order + 1):
            own, following = self._at_minus_one()[k : k + 2] @ b.T
            wanted = [series[k] for series in known.values()]
            wanted += [-x.real for x in own] + [-x.imag / gmpy2.const_pi() for x in following]
            self.at_zero[k] = _product(least_squares, np.array(wanted))
            misses = np.array(_product(matrix, self.at_zero[k])) - wanted
            if abs(misses).max() * 2 ** (working_bits() // 2) > 1:
                raise ArithmeticError("no solution is real for x > 0 and regular at x = -1")
        self.below_zero, self.at_minus_one = self._below_zero(), self._at_minus_one()

    def __call__(self, x: Fraction) -> Series:
        """The solution at x + i0, for -1 < x <= 1."""
        a, b = self.a, self.b
        if x > 0:
            return _applied(_evolution(a, -a - b, x / (1 + x), self.order), self.at_zero)
        if x >= Fraction(-1, 2):
            return _applied(_evolution(a, b, -x, self.order), self.below_zero)
        return _applied(_evolution(b, a, 1 + x, self.order), self.at_minus_one)

    def _below_zero(self) -> Series:
        """The constants after half a turn round x = 0, which gives exp(i pi eps A)."""
        powers = (np.linalg.matrix_power(self.a, k) for k in range(len(self.at_zero)))
        turn = [x * ((1j * gmpy2.const_pi()) ** k / factorial(k)) for k, x in enumerate(powers)]
        return _applied(turn, self.at_zero)

    def _at_minus_one(self) -> Series:
        """The constants at x = -1 that give the same solution at x = -1/2 as those at 0."""
        from_zero, from_minus_one = self._halfway
        found = _applied(from_zero, self._below_zero())
        for k in range(1, len(found)):
            found[k] -= _product(np.hstack(from_minus_one[k:0:-1]), found[:k].ravel())
        return found


def _applied(matrices: list[Series], vectors: Series) -> Series:
    """A series of matrices times a series of vectors."""
    sides = ((np.hstack(matrices[k::-1]), vectors[: k + 1].ravel()) for k in range(len(matrices)))
    return np.array([_product(matrix, vector) for matrix, vector in sides])


def _product(matrix: Series | Matrix, vector: Series) -> list[Any]:
    """``matrix @ vector``, without the work for zeros."""
    return [
        sum((x * y for x, y in zip(row, vector, strict=True) if x != 0), number(0))
        for row in matrix.tolist()
    ]


def _left_inverse(matrix: Matrix) -> Series:
    """The matrix that gives the least-squares solution of a system. It is found exactly."""
    exact = flint.fmpq_mat([[flint.fmpq(*x.as_integer_ratio()) for x in row] for row in matrix])
    inverse = (exact.transpose() * exact).solve(exact.transpose())
    return np.array([list(map(number, row)) for row in inverse.tolist()])


def _evolution(p: Matrix, q: Matrix, y: Fraction, order: int) -> list[Series]:
    """The matrix that solves the equation in y, and tends to y^(eps P): a sum over words."""
    logarithm, bits = gmpy2.log(number(y)), working_bits()
    powers = list(
        accumulate(range(1, bits), lambda x, _: x * y.numerator // y.denominator, initial=1 << bits)
    )

    def value(word: Word) -> Any:
        parts = _iterated(word, bits)[: word.count(0) + 1] @ np.array(powers, object)
        return sum(part * logarithm**j for j, part in enumerate(parts)) / 4**bits

    found, matrices = [], np.identity(len(p))[None]  # the product of P and Q for each word
    for k in range(order + 1):
        words = track(product((0, 1), repeat=k), "master integrals", 2**k)
        values = np.array([value(word) for word in words])
        found.append(np.reshape(_product(matrices.reshape(2**k, -1).T, values), p.shape))
        matrices = np.concatenate([p @ matrices, q @ matrices])
    return found


@lru_cache(256)
def _iterated(word: Word, bits: int) -> NDArray[np.object_]:
    """An iterated integral from 0, as the coefficients [j, n] of ln(y)^j y^n.

    They are whole numbers in units of 2^-bits, which is faster than floats of that length.
    """
    found = np.zeros((len(word) + 1, bits), object)
    if not word:
        found[0, 0] = 1 << bits
        return found
    slope = _iterated(word[1:], bits)  # y times the derivative
    if word[0]:
        slope = slope - np.cumsum(slope, axis=1)  # times y/(y - 1) = -y - y^2 - ...
    for j in reversed(range(len(word))):
        found[j + 1, 0] = slope[j, 0] // (j + 1)
        found[j, 1:] = (slope[j, 1:] - (j + 1) * found[j + 1, 1:]) // np.arange(
            1, bits, dtype=object
        )
    return found
