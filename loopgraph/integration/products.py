"""Contracting diagrams when each dot product is a given polynomial."""

from fractions import Fraction
from math import lcm, prod
from typing import cast

import flint

from loopgraph.algebra.contraction import Vector
from loopgraph.algebra.denominators import Group
from loopgraph.algebra.dots import Poly, WholePoly
from loopgraph.algebra.numerators import Expander
from loopgraph.algebra.runs import whole_weights
from loopgraph.integration.coefficients import Ring


class Numerators:
    """The numerators of a sum, given the `dots` of e_1 ... e_n, k_1 ... k_(n-1), l_1 ... l_L.

    Integers are several times faster than fractions. So the metric is scaled to clear the
    denominators of the momenta's products, and each polarization to clear what is left of its own.
    """

    def __init__(self, ring: Ring, dots: list[list[Poly]], word: str, loops: int) -> None:
        self._ring, self._word, self._loops = ring, word, loops
        legs, scales, self._unit = len(word), [1] * len(dots), 1
        if ring.modulus is None:
            self._unit = _denominator([x for row in dots[legs:] for x in row[legs:]])
            for leg in reversed(range(legs)):
                later = zip(dots[leg][leg + 1 :], scales[leg + 1 :], strict=True)
                scales[leg] = _denominator([x * self._unit * scale for x, scale in later])
        self._scale = prod(scales)
        self._dots = {
            (i, j): self._whole(x * self._unit * scales[i] * scales[j])
            for i, row in enumerate(dots)
            for j, x in enumerate(row)
            if i != j or i >= legs
        }
        self._one = self._whole(ring.one)
        z, xi = (self._whole(ring.symbols.get(name, ring.zero)) for name in ("z", "xi"))
        self._expander = Expander(legs, loops, self.dot, self._whole(ring.symbols["d"]), z, xi)

    def _whole(self, poly: Poly) -> WholePoly:
        if self._ring.modulus is not None:
            return cast(WholePoly, poly)  # residues are whole as they are
        integers = flint.fmpz_mpoly_ctx.get(self._ring.names, "lex")
        return integers.from_dict({monomial: x.p for monomial, x in poly.terms()})

    def dot(self, one: Vector, other: Vector) -> WholePoly:
        """The scaled product of two vectors."""
        left, right = ([(i, x) for i, x in enumerate(vector) if x] for vector in (one, other))
        return sum((x * y * self._dots[i, j] for i, x in left for j, y in right), 0 * self._one)

    def over(self, group: Group) -> Poly:
        """The sum of sign * weight * numerator over one denominator."""
        ring, word, parts = self._ring, self._word, []
        # How many dot products each term has follows from its mass dimension.
        momenta = 2 * len(group.denominator.lines) + 4 - len(word) - 4 * self._loops
        count = 0 if "s" in word else (momenta + word.count("g")) // 2
        for run, labels in group.members:
            factors, below = whole_weights(run)
            constants = (self._one * factor for factor in factors)
            whole = self._expander.numerator(list(zip(run, constants, strict=True)), labels)
            part = cast(Poly, whole) if ring.modulus else flint.fmpq_mpoly(whole, ring.context)
            parts.append(ring.reduced(part) * ring.number(Fraction(1, below)))
        return ring.total(parts) / (self._unit**count * self._scale)


def _denominator(polys: list[Poly]) -> int:
    return lcm(*(int(x.q) for poly in polys for x in poly.coeffs()))
