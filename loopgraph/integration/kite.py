"""Massless integrals with one external momentum, at one and two loops, exact in d = 4 - 2 eps.

The outer regions are 0 and 1, a unit distance apart, and the faces are x and y. The indices of
an integral are the powers of 1/(x0)^2, 1/(x1)^2, and at two loops also of 1/(y0)^2, 1/(y1)^2 and
1/(xy)^2. Each loop has the Euclidean measure d^d l / (pi^(d/2) eta), where
eta = Gamma(1 - eps)^2 Gamma(1 + eps) / Gamma(1 - 2 eps).
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from math import comb, factorial, prod
from typing import Any, NamedTuple

import flint
import sympy

Ratio = Any  # an element of FIELD
Linear = tuple[int, int]  # (n, m) stands for n + m eps

FIELD, EPS = sympy.field("eps", sympy.ZZ)
DIMENSION = 4 - 2 * EPS

#: The gamma functions of the sunrise over eta^2, as {m: the power of Gamma(1 + m eps)}.
SUNRISE = {-2: 2, 2: 1, -1: -1, 1: -2, -3: -1}


class Value(NamedTuple):
    """`plain` + `sunrise` * (the product that `SUNRISE` describes), both rational in eps."""

    plain: Ratio = FIELD.zero
    sunrise: Ratio = FIELD.zero


def combination(terms: Iterable[tuple[Ratio, Value]]) -> Value:
    """The sum of coefficient * value."""
    pairs = list(terms)
    return Value(*(_total([(FIELD(c), value[part]) for c, value in pairs]) for part in (0, 1)))


def _total(products: list[tuple[Ratio, Ratio]]) -> Ratio:
    """A sum of products. Those with one denominator are added first, which saves most gcds."""
    over: dict[Any, Any] = {}
    for a, b in products:
        if a and b:
            below = a.denom * b.denom
            over[below] = over.get(below, 0) + a.numer * b.numer
    return sum((FIELD.new(above, below) for below, above in over.items()), FIELD.zero)


@cache
def _bubble(a: int, b: Linear, rank: int = 0, traces: int = 0) -> Ratio:
    """G(a, b, rank, traces), with each Gamma(n + m eps) in it divided by Gamma(1 + m eps).

    The integral of (2 l.v)^n / (l^2a (l - q)^2b) is (q^2)^(d/2 - a - b) times the sum over j of
    G(a, b, n, j) n! / (j! (n - 2j)!) (q^2 v^2)^j (2 q.v)^(n - 2j).
    """
    n, m = b
    if a <= 0 or (n <= 0 and not m):
        return FIELD.zero
    above = (a + n - traces - 2, m + 1), (2 - a + rank - traces, -1), (2 - n + traces, -1 - m)
    below = (a, 0), b, (4 - a - n + rank, -2 - m)
    eps, one = EPS.numer, FIELD.ring.one

    def rising(arguments: Iterable[Linear]) -> Any:
        return prod((k + m * eps for n, m in arguments for k in range(1, n)), start=one)

    def falling(arguments: Iterable[Linear]) -> Any:
        return prod((k + m * eps for n, m in arguments for k in range(n, 1)), start=one)

    return FIELD.new(rising(above) * falling(below), falling(above) * rising(below))


@cache
def integral(indices: tuple[int, ...]) -> Value:
    """The integral with these two or five indices. A negative index is a numerator."""
    if len(indices) == 2:
        return Value(_bubble(indices[0], (indices[1], 0)))
    x0, x1, y0, y1, xy = indices
    if min(indices) > 0:
        return _triangle_rule(x0, x1, y0, y1, xy)
    if xy <= 0:  # x lies between 0 and 1, so that y is left with whole powers
        terms = _one_face(x0, x1, -xy)
        return combination((c, integral((y0 - i, y1 - j))) for (_, i, j), c in terms.items())
    if x1 <= 0:  # x is an insertion between y and 0
        terms = _one_face(xy, x0, -x1)
        return combination(
            (c, Value(sunrise=_bubble(y1 - j, (y0 + xy + x0 - 2 - i, 1))))
            for (i, j, _), c in terms.items()
        )
    return integral((x1, x0, y1, y0, xy) if x0 <= 0 else (y0, y1, x0, x1, xy))


def _triangle_rule(x0: int, x1: int, y0: int, y1: int, xy: int) -> Value:
    """Integration by parts in x, which lowers y0 + y1 + xy by one."""
    below = DIMENSION - x0 - x1 - 2 * xy
    terms = [
        (x0, (x0 + 1, x1, y0, y1, xy - 1)),
        (-x0, (x0 + 1, x1, y0 - 1, y1, xy)),
        (x1, (x0, x1 + 1, y0, y1, xy - 1)),
        (-x1, (x0, x1 + 1, y0, y1 - 1, xy)),
    ]
    return combination((factor / below, integral(indices)) for factor, indices in terms)


@cache
def _one_face(a: int, b: int, c: int) -> dict[tuple[int, ...], Ratio]:
    """The integral over x of (xC)^2c / ((xA)^2a (xB)^2b), over (AB)^(d - 2a - 2b).

    It is a polynomial: the keys are the powers of (AB)^2, (AC)^2 and (BC)^2.
    """
    ab, ac, bc = flint.fmpz_mpoly_ctx.get(("ab", "ac", "bc"), "lex").gens()
    found: dict[tuple[int, ...], list[tuple[Ratio, Ratio]]] = {}
    for squares in range(c + 1):  # (xC)^2 = l^2 - 2 l.v + v^2, with l = x - A and v = C - A
        for rank in range(c - squares + 1):
            ways = (-1) ** rank * comb(c, squares) * comb(c - squares, rank)
            for j in range(rank // 2 + 1):
                pairings = factorial(rank) // (factorial(j) * factorial(rank - 2 * j))
                shape = ab ** (squares + j) * ac ** (c - squares - rank + j)
                shape *= ways * pairings * (ab + ac - bc) ** (rank - 2 * j)
                bubble = _bubble(a - squares, (b, 0), rank, j)
                for powers, factor in shape.terms():
                    key = tuple(map(int, powers))
                    found.setdefault(key, []).append((FIELD(int(factor)), bubble))
    return {powers: _total(products) for powers, products in found.items()}
