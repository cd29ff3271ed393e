"""From the diagrams of a kernel with one external momentum to the integrals of `triangle`."""

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from math import lcm, prod

import flint
import numpy as np
from flint import fmpq_poly

from loopgraph.algebra.contraction import UNIT as MASS_UNIT
from loopgraph.algebra.contraction import Vector
from loopgraph.algebra.denominators import by_denominator
from loopgraph.algebra.dots import DotRing, Poly, WholePoly
from loopgraph.algebra.numerators import numerator
from loopgraph.errors import InputError
from loopgraph.graphs.sums import DiagramSum
from loopgraph.integration.propagators import triangle
from loopgraph.integration.propagators.values import DIMENSION, UNIT, Polynomial, combination
from loopgraph.progress import track


class _Squares(DotRing):
    """Dot products in the squares of the lines, so that each term of a numerator is an integral.

    The legs have the momenta k and -k, and a third has none. A variable is half the square of a
    line, and k^2 = 2, which keeps every coefficient whole. All polarizations are k, or if `across`
    one unit vector e at right angles to k, with a variable for each e.l.
    """

    def __init__(self, legs: int, loops: int, across: bool, couplings: tuple[str, ...]) -> None:
        self.lines = triangle.lines(loops)
        self.with_e = [f"e{face}" for face in range(loops)]
        symbols = (MASS_UNIT, "xi", "z", *couplings)
        self.names = (*(f"s{a}{b}" for a, b in self.lines), *self.with_e, *symbols, "eps")
        self.context = flint.fmpz_mpoly_ctx.get(self.names, "lex")
        self.rationals = flint.fmpq_mpoly_ctx.get(self.names, "lex")
        *variables, eps = self.context.gens()
        self.d, self.zero, one = 4 - 2 * eps, 0 * eps, eps**0
        self.symbols = {"d": self.d, **dict(zip(symbols, variables[-len(symbols) :], strict=True))}
        del variables[-len(symbols) :]
        half = dict(zip([(0, 1), *self.lines], [one, *variables], strict=False))

        def between(a: int, b: int) -> WholePoly:
            return half.get((min(a, b), max(a, b)), self.zero)

        # Row 0 holds the products of e, and row a those of the momentum of region a: -k, l_1, ...
        regions = range(1, loops + 2)
        first = [one, self.zero, *variables[len(self.lines) :]]
        self._gram = [first] + [
            [first[a], *(between(0, a) + between(0, b) - between(a, b) for b in regions)]
            for a in regions
        ]
        e, minus_k, *faces = np.eye(loops + 2, dtype=int)
        momenta = [-minus_k, minus_k][: legs - 1]
        self._rows = np.array([*[e if across else -minus_k] * legs, *momenta, *faces])

    def dot(self, one: Vector, other: Vector) -> WholePoly:
        """The product of two vectors of a `Contractor`."""
        left, right = (enumerate(np.dot(vector, self._rows).tolist()) for vector in (one, other))
        return sum((x * y * self._gram[a][b] for (a, x), (b, y) in product(left, right)), self.zero)

    def summed(self, above: Poly) -> Poly:
        """The sum of a numerator, which is quadratic in e, over the d - 1 directions of e."""
        gram, rational = self._gram, lambda p: flint.fmpq_mpoly(p, self.rationals)
        total = rational(self.d - 1) * above.subs(dict.fromkeys(self.with_e, 0))
        for (a, one), (b, other) in product(enumerate(self.with_e, 2), repeat=2):
            across = rational(2 * gram[a][b] - gram[1][a] * gram[1][b]) / 2
            total += above.derivative(one).derivative(other) * across / 2
        return total

    def with_scale(self, above: Poly, power: int) -> Poly:
        """Drop the terms that leave a face with one line at most, if each line has `power` below.

        They are scaleless, and it is far quicker to drop them here than one by one.
        """
        squares = dict(zip(self.lines, self.rationals.gens(), strict=False))
        for face in range(2, len(self.with_e) + 2):
            own = [square**power for line, square in squares.items() if face in line]
            for cancelled in combinations(own, len(own) - 1):
                above %= prod(cancelled)
        return above


_ring = cache(_Squares)


def integrated(kernel: DiagramSum, *, across: bool = False) -> tuple[Polynomial, int | None]:
    """The integral of a kernel at k_1 = k, k_2 = -k and k^2 = 1, in units of g^2 N per loop.

    A third leg has no momentum. Every polarization is k, or with `across` the two are one unit
    vector at right angles to k.

    Returns
    -------
    The integral, and the mass dimension of the kernel, which is None if the integral is zero.

    Raises
    ------
    InputError
        If its terms differ in their mass dimension, so that k^2 = 1 would lose them.
    """
    if not len(kernel):
        return {}, None
    loops = kernel.loops
    ring = _ring(kernel.legs, loops, across, kernel.model.couplings)
    above, power = _one_fraction(kernel, ring)
    if across:
        above = ring.with_scale(ring.summed(above), power)
    parts: Polynomial = {}
    dimensions = set()
    for (masses, *powers), own in _integrals(above, ring, power).items():
        # Back from k^2 = 2, by the degree of the integrand in the momenta. Each loop has g^2 N / 2.
        dimension = kernel.model.mass_dimension(loops, kernel.word) - masses
        degree = dimension if across else dimension + sum(kernel._polarized)
        factor = Fraction(2) ** (-degree // 2 - loops)
        common = lcm(*(int(c.denom()) for c in own.values()))
        terms = (
            ((c * common * factor.numerator).numer(), triangle.integral(indices))
            for indices, c in track(own.items(), "integrating")
        )
        below = common * factor.denominator * (DIMENSION - 1 if across else UNIT)
        if value := combination(terms, below):
            parts[tuple(powers)] = value
            dimensions.add(dimension + 4 * loops)
    if len(dimensions) > 1:
        raise InputError(
            f"{kernel!r} has terms of the mass dimensions {sorted(dimensions)}, so it is no "
            "number times one power of p^2: set a coupling to 0, or take its integrals at a point"
        )
    return parts, min(dimensions, default=None)


def _one_fraction(kernel: DiagramSum, ring: _Squares) -> tuple[Poly, int]:
    """The kernel as one numerator, and the power of every line's variable below it."""
    region = (0, 1, *[0] * (kernel.legs - 2), *range(2, kernel.loops + 2))
    groups = by_denominator(kernel)
    denominators = [
        Counter(tuple(sorted((region[a], region[b]))) for a, b in group.denominator.lines)
        for group in groups
    ]
    power = max(max(own.values()) for own in denominators)
    total = ring.rationals.constant(0)
    for group, own in zip(track(groups, "contracting"), denominators, strict=True):
        squares = zip(ring.lines, ring.rationals.gens(), strict=False)
        missing = prod(square ** (power - own[line]) for line, square in squares)
        total += ring.with_scale(numerator(group, ring) * missing / 2 ** own.total(), power)
    return total, power


def _integrals(
    above: Poly, ring: _Squares, power: int
) -> dict[tuple[int, ...], dict[triangle.Indices, fmpq_poly]]:
    """For each choice of powers of the ring's symbols, the integrals and their coefficients."""
    found: dict[tuple[int, ...], dict[triangle.Indices, fmpq_poly]] = {}
    lines = len(ring.lines)
    for exponents, c in track(above.terms(), "collecting", len(above)):
        *powers, order = map(int, exponents)
        indices = triangle.canonical(tuple(power - n for n in powers[:lines]))
        of_symbols = tuple(powers[lines + len(ring.with_e) :])
        found.setdefault(of_symbols, {}).setdefault(indices, fmpq_poly())[order] += c
    return found
