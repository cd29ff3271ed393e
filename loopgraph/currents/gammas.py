"""Gamma matrices with integer entries, for any metric, so that quark loops can stay exact."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

Matrices = NDArray[np.int64]  # [index, row, column]

_X, _J, _Z = np.array([[[0, 1], [1, 0]], [[0, 1], [-1, 0]], [[1, 0], [0, -1]]])


@cache
def gammas(signs: tuple[int, ...]) -> tuple[Matrices, int]:
    """Matrices with {gamma_mu, gamma_nu} = 2 s eta_(mu nu), and that s, which is +1 or -1.

    The opposite metric may have smaller real matrices, as in Minkowski's four dimensions. A loop
    has two matrices for each line, so s on each line makes up for it. In such an even product no
    gamma_5 shows, and the trace is that of d dimensions, times the size of the matrices over 4.
    """
    plus = signs.count(1)
    minus = signs.count(-1)
    if _size(plus, minus) <= _size(minus, plus):
        s = 1
        for_plus, for_minus = _generators(plus, minus)
    else:
        s = -1
        for_minus, for_plus = _generators(minus, plus)
    unused = {1: iter(for_plus), -1: iter(for_minus)}
    return np.array([next(unused[sign]) for sign in signs]), s


def _size(plus: int, minus: int) -> int:
    squares_to_one, others = _generators(plus, minus)
    return len((squares_to_one + others)[0])


def _generators(plus: int, minus: int) -> tuple[list[Matrices], list[Matrices]]:
    """Anticommuting real matrices: `plus` whose square is 1, and `minus` whose square is -1."""
    if plus <= 1 and not minus:
        return [np.eye(1, dtype=np.int64)] * plus, []
    if plus and minus:  # one of each kind doubles the size
        ones, others = _generators(plus - 1, minus - 1)
        unit = np.eye(len((ones + others)[0]) if ones or others else 1, dtype=np.int64)
        return (
            [np.kron(_X, unit), *(np.kron(_Z, matrix) for matrix in ones)],
            [np.kron(_J, unit), *(np.kron(_Z, matrix) for matrix in others)],
        )
    if plus:  # a factor with square 1 reverses the squares of the others
        (first,), others = _generators(1, plus - 1)
        return [first, *(first @ matrix for matrix in others)], []
    if minus < 4:
        return [], _generators(1, minus)[1]
    ones, others = _generators(4, minus - 4)  # the product of four reverses their own squares
    volume = ones[0] @ ones[1] @ ones[2] @ ones[3]
    return [], [*(matrix @ volume for matrix in ones), *others]
