"""The one-loop masters with five null legs through eps^0, in closed form.

The measure is that of `four_legs`. Bubble i lies between the regions i and i + 2, and box i lacks
the region i.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import Any

import flint
import gmpy2
import numpy as np

from loopgraph.integration.family import Family
from loopgraph.integration.masters.series import Series, exponential, log_minus, number
from loopgraph.integration.reduction.laporta import Reducer


@cache
def reducer() -> Reducer:
    """The reducer to five bubbles with a dot, five boxes and the pentagon."""
    bubbles = [tuple(np.roll([2, 0, 1, 0, 0], i).tolist()) for i in range(5)]
    boxes = [tuple(np.roll([0, 1, 1, 1, 1], i).tolist()) for i in range(5)]
    return Reducer(Family.on_shell(5, 1), [*bubbles, *boxes, (1, 1, 1, 1, 1)])


def values(invariants: Sequence[Fraction]) -> list[tuple[int, Series]]:
    """Each master's leading power of eps and three terms, at s12, s23, s34, s45, s51."""
    s = 2 * list(invariants)
    bubbles = [-_power(x) / number(x) for x in invariants]
    boxes = [_box(s[i + 1], s[i + 2], s[i + 4]) for i in range(5)]
    # In four dimensions the pentagon is a sum of boxes. The rest is of order eps.
    distances = [[{2: s[i], 3: s[j]}.get((j - i) % 5, 0) for j in range(5)] for i in range(5)]
    matrix = flint.fmpq_mat([[flint.fmpq(*x.as_integer_ratio()) for x in row] for row in distances])
    shares = matrix.solve(flint.fmpq_mat(5, 1, [1] * 5)).entries()
    pentagon = sum(box * number(share) for box, share in zip(boxes, shares, strict=True))
    return [(-1, x) for x in bubbles] + [(-2, x) for x in (*boxes, pentagon)]


def _power(s: Fraction) -> Series:
    """(-s)^(-eps)."""
    return exponential([-log_minus(s)], 2)


def _box(s: Fraction, t: Fraction, mass: Fraction) -> Series:
    """eps^2 times the box in which one leg has the square `mass`."""
    log_s, log_t, log_mass = map(log_minus, (s, t, mass))
    found = _power(s) + _power(t) - _power(mass)
    found[2] -= _continued(mass / s, log_mass - log_s) + _continued(mass / t, log_mass - log_t)
    found[2] -= (log_s - log_t) ** 2 / 2 + _zeta_2()
    return found * number(2 / (s * t))


def _continued(ratio: Fraction, logarithm: Any) -> Any:
    """Li2(1 - ratio). If the ratio is negative, its `logarithm` tells the side of the cut."""
    if ratio >= Fraction(1, 2):
        return gmpy2.li2(number(1 - ratio))
    return _zeta_2() - gmpy2.li2(number(ratio)) - logarithm * gmpy2.log(number(1 - ratio))


def _zeta_2() -> Any:
    return gmpy2.const_pi() ** 2 / 6
