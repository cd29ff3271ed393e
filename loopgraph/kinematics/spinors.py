"""Spinors and polarizations.

A null momentum is the product of an angle spinor and a square spinor, as the matrix
[[k0 + k3, k1 - i k2], [k1 + i k2, k0 - k3]]. The split metric has 1 in the place of i.
"""

import random
from collections.abc import Callable
from fractions import Fraction
from itertools import combinations
from math import hypot, sqrt
from typing import Any

import numpy as np

from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.precise import root
from loopgraph.kinematics.vectors import signature

ANGLE, SQUARE = 0, 1  # the places of a leg's two spinors
SPINOR_OF = {"-": ANGLE, "+": SQUARE}  # the one that is the state of each helicity
Pivot = tuple[int, int]  # a row and a column of a momentum's matrix


def determinant(one: Array | list[Any], other: Array | list[Any]) -> Any:
    return one[0] * other[1] - one[1] * other[0]


def bracket(spinors: Array, kind: int, i: int, j: int) -> Any:
    """<ij> for `ANGLE` and [ji] for `SQUARE`, of legs that are counted from 0."""
    return determinant(spinors[i, kind], spinors[j, kind])


def vector_of(matrix: Array, metric: str) -> Array:
    """The vector of a matrix. That of the product of two spinors is <angle|gamma|square] / 2."""
    (a, b), (c, d) = matrix
    return np.array([a + d, b + c, (c - b) * (1 if metric == "split" else -1j), a - d]) / 2


def _matrix_of(k: Array, metric: str) -> Array:
    across = k[2] * (1 if metric == "split" else 1j)
    return np.array([[k[0] + k[3], k[1] - across], [k[1] + across, k[0] - k[3]]])


def pivot_of(k: Array, metric: str, negligible: Any) -> Pivot:
    """Where the spinors of a momentum meet in its matrix, which fixes their phase.

    The usual ones meet in k0 + k3. Where that is `negligible` beside the largest entry, as it is
    along -z, they meet in the largest.
    """
    sizes = abs(_matrix_of(k, metric))
    if sizes[0, 0] > negligible * sizes.max():
        return 0, 0
    return divmod(int(sizes.argmax()), 2)


def spinors_of(k: Array, metric: str, pivot: Pivot) -> Array:
    """The two spinors of a null momentum of fractions, or of working numbers.

    They are the column and the row of its matrix that meet in `pivot`.
    """
    matrix = _matrix_of(k, metric)
    row, column = pivot
    entry = matrix[row, column]
    share = 1 if isinstance(entry, Fraction) else root(entry)
    return np.array([matrix[:, column] / share, matrix[row] * share / entry])


def random_spinors(
    helicities: str, spinor: Callable[[], Array], generator: random.Random, exact: bool
) -> Array:
    """Random spinors that conserve momentum, as an array [leg, angle or square, component]."""
    legs = len(helicities)
    if not exact and legs > 3:
        return _real_spinors(legs, generator)
    a, b = spinor(), spinor()
    while not determinant(a, b):
        b = spinor()
    free = [(spinor(), spinor()) for _ in range(legs - 2)]
    with_a = sum(determinant(b, angle) * square for angle, square in free) / determinant(a, b)
    with_b = sum(determinant(angle, a) * square for angle, square in free) / determinant(a, b)
    spinors = np.array([*free, (a, with_a), (b, with_b)])
    # At three legs all [ij] are now zero, which suits --+. Its mirror image needs <ij> = 0.
    return spinors[:, ::-1] if legs == 3 and helicities.count("+") > 1 else spinors


def _real_spinors(legs: int, generator: random.Random) -> Array:
    """The spinors of a collision: legs 1 and 2 have positive energy, and the others negative."""

    def null() -> Array:
        direction = [generator.gauss(0, 1) for _ in range(3)]
        length = hypot(*direction)
        return generator.uniform(0.5, 1.5) * np.array([length, *direction]) / length

    signs, outgoing, beam = signature("minkowski", 4), [null() for _ in range(legs - 2)], null()
    total = np.sum(outgoing, axis=0)
    beam *= (total * total) @ signs / (2 * (total * beam) @ signs)
    spinors = []
    for k in (beam, total - beam, *(-k for k in outgoing)):
        upper = np.sqrt(complex(k[0] + k[3]))
        spinors.append([[upper, complex(k[1], sign * k[2]) / upper] for sign in (1, -1)])
    return np.array(spinors)


def generic(spinors: Array, outer: Array, metric: str, margin: float) -> bool:
    """Whether no bracket and no tree propagator vanishes, unless it has to."""
    legs, signs = len(spinors), signature(metric, 4)
    for i, j in combinations(range(legs), 2):
        brackets = [abs(bracket(spinors, kind, i, j)) for kind in (0, 1)]
        if (max if legs == 3 else min)(brackets) <= margin:
            return False
        if 1 < j - i < legs - 1 and abs((outer[i] - outer[j]) ** 2 @ signs) <= margin:
            return False
    return bool(abs(spinors).max(axis=-1).min() > margin)


def reference_for(pair: Array, spinor: Callable[[], Array], margin: float) -> Array:
    """Two reference spinors for a leg, drawn by `spinor` until they would suit either helicity."""
    while True:
        drawn = spinor()
        reference = np.array([drawn, drawn.conj()])
        below = map(determinant, reference, pair)
        if min(map(abs, below)) > min(abs(pair).max(axis=1)) * (margin and sqrt(margin)):
            return reference


def polarization(helicity: str, pair: Array, reference: Array, metric: str) -> Array:
    """The polarization over sqrt(2), from the two spinors of a leg and those of its reference."""
    if helicity == "+":
        above = np.outer(reference[ANGLE], pair[SQUARE])
        return vector_of(above, metric) / determinant(reference[ANGLE], pair[ANGLE])
    above = np.outer(pair[ANGLE], reference[SQUARE])
    return vector_of(above, metric) / determinant(reference[SQUARE], pair[SQUARE])
