"""The masters with four null legs at one and two loops, from their differential equation.

Each loop has the Euclidean measure d^d l / (pi^(d/2) eta), and a propagator is 1/p^2 in the
mostly-minus metric. Times a factor each, the masters obey dg/dx = eps (A/x + B/(1 + x)) g in
x = s23/s12. Here eta = Gamma(1 - eps)^2 Gamma(1 + eps) / Gamma(1 - 2 eps).

The basis is that of Henn, arXiv:1304.1806, as recalled. The reducer derives A and B, and so
shows that the equation has this form.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import cache, lru_cache
from typing import NamedTuple, TypeVar

import flint
import numpy as np

from loopgraph.algebra.dots import Poly
from loopgraph.integration.family import Family, Powers
from loopgraph.integration.masters.series import (
    Series,
    exponential,
    gammas,
    log_minus,
    number,
    times,
)
from loopgraph.integration.masters.transport import Matrix, Solution
from loopgraph.integration.reduction.laporta import Reducer
from loopgraph.integration.reduction.rebuilding import reduced
from loopgraph.kinematics.precise import working_bits

Invariant = TypeVar("Invariant", Fraction, Poly)


class Master(NamedTuple):
    """An integral, and the factor eps^poles s12^a s23^b (s12 + s23)^c that makes it one of the g.

    With a single scale, g is `constant` * (-s)^(-loops eps) * the `gammas` of `gamma_powers`.
    """

    powers: Powers
    poles: int
    abc: tuple[int, int, int]
    constant: float = 0
    gamma_powers: tuple[tuple[int, int], ...] = ()

    def turned(self) -> Master:
        """The image under s12 <-> s23: each leg moves on by one."""
        (a, b, c), own = self.abc, self.powers
        rim = [own[4 * face + (i - 1) % 4] for face in range(len(own) // 4) for i in range(4)]
        return self._replace(powers=(*rim, *own[len(rim) :]), abc=(b, a, c))

    def factor(self, s12: Invariant, s23: Invariant) -> Invariant:
        """The factor without its power of eps."""
        return s12 ** self.abc[0] * s23 ** self.abc[1] * (s12 + s23) ** self.abc[2]


_SUNRISE = (-2, 2), (2, 1), (-1, -1), (1, -2), (-3, -1)
_TRIANGLE = (-2, 3), (2, 1), (-1, -2), (1, -1), (-3, -1)
#: By loops: the masters that differ from their image under s12 <-> s23, and the one that does not.
_PAIRED = {
    1: [Master((2, 0, 1, 0), 1, (1, 0, 0), -1)],  # the bubble
    2: [
        Master((2, 0, 0, 0, 0, 0, 1, 0, 2), 2, (1, 0, 0), 1, _SUNRISE),
        Master((2, 0, 1, 0, 2, 0, 1, 0, 0), 2, (2, 0, 0), 1),  # two bubbles
        Master((0, 1, 0, 0, 1, 0, 1, 0, 2), 3, (1, 0, 0), -0.25, _TRIANGLE),  # with a bubble in it
        Master((1, 1, 1, 0, 0, 0, 0, 1, 2), 3, (1, 1, 0)),  # the box with a bubble in it
        Master((1, 1, 1, 0, 1, 0, 1, 1, 1), 4, (2, 1, 0)),  # the double box
        Master((1, 1, 1, 0, 1, -1, 1, 1, 1), 4, (2, 0, 0)),  # the same with a numerator
    ],
}
_SINGLE = {
    1: Master((1, 1, 1, 1), 2, (1, 1, 0)),  # the box
    2: Master((0, 1, 1, 0, 1, 0, 0, 1, 1), 4, (0, 0, 1)),  # the box with a diagonal
}


def basis(loops: int) -> list[Master]:
    """The masters, in an order that s12 <-> s23 reverses."""
    return [*_PAIRED[loops], _SINGLE[loops], *(m.turned() for m in reversed(_PAIRED[loops]))]


@cache
def reducer(loops: int) -> Reducer:
    """The reducer to the `basis`."""
    return Reducer(Family.on_shell(4, loops), [master.powers for master in basis(loops)])


def values(loops: int, s12: Fraction, s23: Fraction) -> list[tuple[int, Series]]:
    """Each master's leading power of eps, and 2 * loops + 1 terms from there on."""
    order, swap = 2 * loops, abs(s23) > abs(s12)
    large, small = (s23, s12) if swap else (s12, s23)
    pure = _solution(loops, working_bits())(small / large).T
    if small > 0 > large:  # the +i0 of the smaller invariant puts their ratio below the axis
        pure = pure.conjugate()
    scale = exponential([-loops * log_minus(large)], order)
    return [
        (-master.poles, times(g, scale) / number(master.factor(s12, s23)))
        for master, g in zip(basis(loops), pure[::-1] if swap else pure, strict=True)
    ]


@lru_cache(8)
def _solution(loops: int, precision: int) -> Solution:
    """The solution at the working `precision`, which is named only to keep each apart."""
    known = {
        place: master.constant * gammas(dict(master.gamma_powers), 2 * loops)
        for place, master in enumerate(basis(loops))
        if master.constant
    }
    return Solution(*equation(loops), known, 2 * loops)


@cache
def equation(loops: int) -> tuple[Matrix, Matrix]:
    """The matrices A and B.

    Examples
    --------
    >>> print(equation(1)[1].astype(int))
    [[0 0 0]
     [2 1 2]
     [0 0 0]]
    """
    masters = basis(loops)
    # The power of `row` tells the derivatives apart, so that all are reduced in one go.
    d, x, row = flint.fmpq_mpoly_ctx.get(("d", "x", "row")).gens()
    eps = 2 - d / 2
    slopes: dict[Powers, Poly] = {}
    factors = [eps**master.poles * master.factor(x**0, x) for master in masters]
    for place, (master, factor) in enumerate(zip(masters, factors, strict=True)):
        terms = [(powers, c * factor) for powers, c in _derivative(master.powers, x)]
        for powers, c in [*terms, (master.powers, x * (1 + x) * factor.derivative("x"))]:
            slopes[powers] = slopes.get(powers, 0) + c * row**place
    tops, bottom = reduced(reducer(loops), slopes, [Fraction(1), "x"])
    matrices = np.zeros((2, len(masters), len(masters)))  # of A + x (A + B)
    for column, (top, factor) in enumerate(zip(tops, factors, strict=True)):
        entries, rest = divmod(top, bottom * factor * eps)
        if rest or entries.degrees()[0] > 0 or entries.degrees()[1] > 1:
            raise ArithmeticError("the differential equation of the masters is not in eps-form")
        for (_, power, place), entry in entries.terms():
            matrices[power, place, column] = float(entry)
    return matrices[0], matrices[1] - matrices[0]


def _derivative(powers: Powers, x: Poly) -> Iterator[tuple[Powers, Poly]]:
    """x (1 + x) d/dx of an integral.

    It is half the effect of moving the region r1 along x (r1 - r0) + x (r1 - r2) + (r1 - r3),
    which keeps s12 as it is, and the legs null.
    """
    for place in filter(powers.__getitem__, range(1, len(powers), 4)):  # the lines beside r1
        raised = [a + (i == place) for i, a in enumerate(powers)]
        weight = flint.fmpq(-powers[place], 2)
        yield powers, weight * (2 * x + 1)
        yield tuple(raised), weight * x
        for step, factor in (-1, x), (1, x), (2, x**0):
            yield tuple(a - (i == place + step) for i, a in enumerate(raised)), -weight * factor
