"""What tensors are made of: polynomials in dot products, or the numbers of one point.

A space has numbered basis vectors with known dot products: e_i, k_i and l_j for symbols, and
the coordinate axes for numbers. Regions are numbered as in `loopgraph.graphs.routing`.
"""

from fractions import Fraction
from itertools import combinations_with_replacement
from numbers import Rational, Real
from typing import Any

import flint

from loopgraph.errors import InputError, PoleError
from loopgraph.graphs import routing
from loopgraph.kinematics.names import dot_name
from loopgraph.kinematics.numbers import numbers_for
from loopgraph.kinematics.point import Point, signature
from loopgraph.kinematics.regions import Kinematics

Scalar = Any  # a python-flint polynomial or rational, a float or a complex number
Vector = list[Scalar]  # one coefficient for each basis vector
Line = tuple[int, int]  # the two regions beside a propagator


def _rational(number: Any) -> flint.fmpq:
    if not isinstance(number, Rational):
        raise InputError(f"a symbolic or exact tensor takes integers and fractions, not {number!r}")
    return flint.fmpq(int(number.numerator), int(number.denominator))


class Symbols:
    """Polynomials in d and dot products, with k_n eliminated. Denominators are kept as lines."""

    point = None
    keeps_lines = True
    loops = 2

    def __init__(self, legs: int) -> None:
        self.legs = legs
        self.basis = [f"e{leg + 1}" for leg in range(legs)] + routing.momentum_names(legs, 2)
        names = [dot_name(a, b) for a, b in combinations_with_replacement(self.basis, 2)]
        self._ring = flint.fmpq_mpoly_ctx.get((*names, "d"), "lex")
        variables = dict(zip((*names, "d"), self._ring.gens(), strict=True))
        self.d = variables["d"]
        self.dots = [[variables[dot_name(a, b)] for b in self.basis] for a in self.basis]

    def number(self, number: Any) -> Scalar:
        """A number as a coefficient."""
        return self._ring.constant(_rational(number))

    def polarization(self, leg: int) -> Vector:
        """e_leg, counted from 1."""
        return [self.number(int(name == f"e{leg}")) for name in self.basis]

    def momentum(self, start: int, end: int) -> Vector:
        """The momentum of region `start` less that of region `end`."""
        entries = (0,) * self.legs + routing.momentum(start, end, self.legs, self.loops)
        return [self.number(entry) for entry in entries]

    def square(self, line: Line) -> Scalar:
        """p^2 of a line."""
        vector = [(i, x) for i, x in enumerate(self.momentum(*line)) if x]
        return sum(x * y * self.dots[i][j] for i, x in vector for j, y in vector)

    def inverse(self, line: Line) -> Scalar:
        """What a propagator adds to a coefficient: nothing, since its line stands for it."""
        return self.number(1)


class Numbers:
    """The numbers of one point. With `keeps_lines`, terms remember their propagators."""

    def __init__(self, point: Point) -> None:
        self.point, self.legs, self.loops = point, point.legs, point.loops
        self.keeps_lines = False
        self.signs = signature(point.metric, point.dimension)
        self.d = point.dimension
        self.dots = [
            [sign * (i == j) for j in range(point.dimension)] for i, sign in enumerate(self.signs)
        ]
        outer = [0 * point.momenta[0]]
        for momentum in point.momenta[:-1]:
            outer.append(outer[-1] - momentum)
        self._regions = [self._vector(region) for region in (*outer, *point.loop_momenta)]
        kind = numbers_for(point.exact)
        self._poles = Kinematics(point, [False] * point.legs, kind, slice(0, 1), self.d)

    def number(self, number: Any) -> Scalar:
        """A number as a coefficient."""
        if self.point.exact:
            return _rational(number)
        return float(number) if isinstance(number, Real) else complex(number)

    def plain(self, scalar: Scalar) -> Fraction | float | complex:
        """A coefficient as the user gets it."""
        return Fraction(int(scalar.p), int(scalar.q)) if self.point.exact else scalar

    def _vector(self, array: Any) -> Vector:
        return [self.number(entry) for entry in array.tolist()]

    def polarization(self, leg: int) -> Vector:
        """e_leg, counted from 1."""
        vector = self.point.polarizations[leg - 1]
        if vector is None:
            raise InputError(f"leg {leg} is a gluon, but the point gives it no polarization")
        return self._vector(vector)

    def momentum(self, start: int, end: int) -> Vector:
        """The momentum of region `start` less that of region `end`."""
        return [x - y for x, y in zip(self._regions[start], self._regions[end], strict=True)]

    def inverse(self, line: Line) -> Scalar:
        """1/p^2 of a line."""
        try:
            self._poles.square(*line)
        except PoleError:
            name = routing.momentum_text(*line, self.legs).removeprefix("-")
            advice = "; amputated=True leaves out a current's own" * (max(line) < self.legs)
            raise PoleError(
                f"the point is on a pole: the propagator 1/({name})^2 is infinite{advice}"
            ) from None
        return 1 / sum(s * x * x for s, x in zip(self.signs, self.momentum(*line), strict=True))


Space = Symbols | Numbers
